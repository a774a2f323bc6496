//! Bounds and dead transitions from the state equation with traps.
//!
//! Each dead transition tightens the equation, so the questions are asked again for as long as
//! transitions die. A solution that refutes nothing is left on the board as a guide for walks.

use std::collections::VecDeque;

use super::siphon::rule_out_starved;
use crate::contest::examination::answer::{Examination, Technique};
use crate::contest::examination::board::{Board, Fate, Goal};
use crate::contest::examination::schedule::{Engine, Shared, Turn};
use crate::cover::linear_parts;
use crate::limits::{Limits, Stop};
use crate::linear::{Invariant, Maximum, Separation, StateEquation};
use crate::net::{Class, Net};

#[derive(Clone, Copy)]
enum Question {
    Bounded,
    Maximum(usize),
    Fires(usize),
}

pub(in crate::contest::examination) struct Equation<'a> {
    net: &'a Net,
    equation: Option<StateEquation<'a>>,
    agenda: VecDeque<Question>,
    /// How many of the board's dead transitions the equation knows, and knew when the agenda began.
    dead_known: usize,
    dead_at_outset: Option<usize>,
    /// The transitions that need each place, and the sums that it is the first of.
    takers: Vec<Vec<usize>>,
    sums_of: Vec<Vec<usize>>,
    work: u64,
}

impl<'a> Equation<'a> {
    pub fn new(net: &'a Net) -> Self {
        let (agenda, takers, sums_of) = (VecDeque::new(), Vec::new(), Vec::new());
        Self {
            net,
            equation: None,
            agenda,
            dead_known: 0,
            dead_at_outset: None,
            takers,
            sums_of,
            work: 0,
        }
    }

    fn index(&mut self, board: &Board) {
        self.takers = vec![Vec::new(); self.net.places.len()];
        self.sums_of = self.takers.clone();
        for (t, transition) in self.net.transitions.iter().enumerate() {
            transition.pre.iter().for_each(|arc| self.takers[arc.0].push(t));
        }
        for (index, sum) in board.sums.iter().enumerate() {
            sum.formula.places.iter().take(1).for_each(|&place| self.sums_of[place].push(index));
        }
    }

    /// The goals come first. Then any transition that no run has fired may yet prove dead.
    fn draw_up_agenda(&mut self, board: &mut Board) {
        if self.dead_at_outset == Some(board.dead.len()) {
            return;
        }
        rule_out_starved(board);
        self.dead_at_outset = Some(board.dead.len());
        let question = |goal| match goal {
            Goal::Raise(sum) => Question::Maximum(sum),
            Goal::Fire(t) => Question::Fires(t),
        };
        self.agenda.extend(board.open_goals().into_iter().map(question));
        self.agenda.push_back(Question::Bounded);
        if !matches!(board.examination, Examination::QuasiLiveness | Examination::StateSpace) {
            let others = (0..board.firing.len()).filter(|&t| !board.is_open(Goal::Fire(t)));
            self.agenda.extend(others.map(Question::Fires));
        }
    }

    /// The next question that is still open.
    fn next(&mut self, board: &mut Board, equation: &mut StateEquation) -> Option<Question> {
        if self.agenda.is_empty() {
            self.draw_up_agenda(board);
        }
        board.dead[self.dead_known..].iter().for_each(|&t| equation.assume_dead(t));
        self.dead_known = board.dead.len();
        std::iter::from_fn(|| self.agenda.pop_front()).find(|question| match *question {
            Question::Bounded => !board.bounded,
            Question::Maximum(sum) => board.sums[sum].is_open(),
            Question::Fires(t) => board.firing[t] == Fate::Open,
        })
    }

    /// Returns whether the question was answered.
    fn ask(
        &mut self,
        question: Question,
        equation: &mut StateEquation,
        board: &Shared,
        work: u64,
        limits: &Limits,
    ) -> Result<bool, Stop> {
        let mut guide = None;
        match question {
            Question::Bounded => {
                let all: Vec<_> = (0..self.net.places.len()).map(|place| (place, 1)).collect();
                match equation.maximize(&all, work, limits)? {
                    Maximum::Bounded { .. } => board.lock().bounded = true,
                    answer => return Ok(answer == Maximum::Unbounded),
                }
            }
            Question::Maximum(sum) => {
                let weights = board.lock().sums[sum].unit_weights();
                match equation.maximize(&weights, work, limits)? {
                    Maximum::Bounded { most, proof } => {
                        self.exploit(&proof, &mut board.lock());
                        self.round_down(sum, most, &mut board.lock());
                    }
                    answer => return Ok(answer == Maximum::Unbounded),
                }
                guide = Some(Goal::Raise(sum));
            }
            Question::Fires(t) => {
                match equation.separate(&self.net.transitions[t].pre, work, limits)? {
                    Separation::Excluded(proof) => self.exploit(&proof, &mut board.lock()),
                    Separation::Feasible => guide = Some(Goal::Fire(t)),
                    Separation::Unknown => return Ok(false),
                }
            }
        }
        let mut board = board.lock();
        if let Some(goal) = guide.filter(|&goal| board.is_open(goal)) {
            board.guides.insert(goal, equation.firing_counts().into());
        }
        Ok(true)
    }

    /// A sum moves only in multiples of the divisor that all changes to it share. No certificate can
    /// say that.
    fn round_down(&mut self, sum: usize, most: u64, board: &mut Board) {
        if board.evidence.is_some()
            || !board.sums[sum].is_open()
            || self.net.class() != Class::Plain
        {
            return;
        }
        let places = &board.sums[sum].formula.places;
        let gain = |arcs: &[(usize, u64)]| -> i128 {
            arcs.iter()
                .filter(|arc| places.binary_search(&arc.0).is_ok())
                .map(|arc| i128::from(arc.1))
                .sum()
        };
        let live =
            self.net.transitions.iter().zip(&board.firing).filter(|pair| *pair.1 != Fate::Never);
        let divisor =
            live.fold(0, |divisor, (t, _)| num_integer::gcd(divisor, gain(&t.post) - gain(&t.pre)));
        let start: i128 = places
            .iter()
            .filter_map(|&p| self.net.places[p].initial.finite())
            .map(i128::from)
            .sum();
        self.work += 8 * self.net.transitions.len() as u64;
        if divisor > 1 {
            board.cap(
                sum,
                most - ((i128::from(most) - start) % divisor) as u64,
                Technique::StateEquation,
            );
        }
    }

    /// Draws every conclusion from an invariant, not only the one that it was found for.
    fn exploit(&mut self, proof: &Invariant, board: &mut Board) {
        let (mut dead, mut bounds) = (Vec::new(), Vec::new());
        for &(place, _) in &proof.weights {
            let open = self.takers[place].iter().filter(|&&t| board.firing[t] == Fate::Open);
            dead.extend(open.filter(|&&t| proof.excludes(&self.net.transitions[t].pre)));
            for &sum in &self.sums_of[place] {
                let most = proof.most(&board.sums[sum].unit_weights());
                bounds.extend(
                    most.filter(|&most| board.would_narrow(sum, most)).map(|most| (sum, most)),
                );
            }
            self.work += 8 + 4 * self.takers[place].len() as u64;
        }
        if !dead.is_empty() || !bounds.is_empty() {
            board.justify(|| {
                let mut parts = Vec::new();
                linear_parts(proof, &mut parts);
                parts
            });
            dead.into_iter().for_each(|t| board.rule_out(t, Technique::StateEquation));
            bounds
                .into_iter()
                .for_each(|(sum, most)| board.cap(sum, most, Technique::StateEquation));
        }
    }
}

impl Engine for Equation<'_> {
    fn advance(&mut self, board: &Shared, work: u64, limits: &Limits) -> Result<Turn, Stop> {
        let start = self.work + self.equation.as_ref().map_or(0, StateEquation::work_done);
        let mut equation = self.equation.take().unwrap_or_else(|| {
            self.index(&board.lock());
            StateEquation::new(self.net).with_traps()
        });
        let turn = loop {
            let before = equation.work_done();
            if self.work + before >= start + work {
                break Turn::Paused(self.work + before - start);
            }
            let Some(question) = self.next(&mut board.lock(), &mut equation) else {
                break Turn::Waiting;
            };
            let answered = self.ask(question, &mut equation, board, work, limits)?;
            if !answered && equation.work_done() >= before + work {
                self.agenda.push_front(question);
            }
        };
        self.equation = Some(equation);
        Ok(turn)
    }
}
