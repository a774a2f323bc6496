//! Hands one goal at a time to the coverability portfolio, with twice the work at each return.

use std::collections::BTreeMap;

use crate::certificate::net::{Proof, Step, Target};
use crate::contest::examination::answer::Technique;
use crate::contest::examination::board::{Board, Fate, Goal, touched};
use crate::contest::examination::schedule::{Engine, Shared, Turn};
use crate::contest::examination::trail::Witness;
use crate::cover::{self, Options, Portfolio, Question};
use crate::limits::{Limits, Stop};
use crate::net::Net;

/// The work of a first try, for each transition and at the least.
const WORK_PER_TRANSITION: u64 = 1_000;
const LEAST_WORK: u64 = 300_000;
/// A sum that can be shared out among its places in more ways is left to other engines.
const MOST_ALTERNATIVES: usize = 5_000;

pub(in crate::contest::examination) struct Queries {
    options: Options,
    /// The work that each goal has had, or `u64::MAX` once it is given up.
    spent: BTreeMap<Goal, u64>,
    /// The net without the transitions known to be dead, and the indices of those left.
    pruned: Option<(Net, Vec<usize>)>,
    dead_known: usize,
}

impl Queries {
    pub fn new(engines: &[cover::Engine]) -> Self {
        let mut options = Options::default();
        options.engines = engines.to_vec();
        Self { options, spent: BTreeMap::new(), pruned: None, dead_known: 0 }
    }
}

/// Affine transitions stay even if dead: without them, a capacity could turn into one more place.
fn pruned(board: &Board) -> (Net, Vec<usize>) {
    let stays =
        |&t: &usize| board.firing[t] != Fate::Never || !board.net.transitions[t].updates.is_empty();
    let live: Vec<_> = (0..board.firing.len()).filter(stays).collect();
    let transitions = live.iter().map(|&t| board.net.transitions[t].clone()).collect();
    (Net { places: board.net.places.clone(), transitions, ..Net::default() }, live)
}

/// The least markings that meet a goal, if there are few. With inhibitor arcs or updates, covering
/// a transition's inputs is needed for it to fire, but may not be enough.
fn target(board: &Board, goal: Goal) -> Option<Target> {
    let sum = match goal {
        Goal::Fire(t) => return Some(vec![board.net.transitions[t].pre.clone()]),
        Goal::Raise(sum) => &board.sums[sum],
    };
    let (places, mut alternatives) = (&sum.formula.places, Vec::new());
    let mut shares = vec![(Vec::new(), 0, sum.wanted().finite()?)];
    while let Some((marking, next, left)) = shares.pop() {
        let last = next + 1 == places.len();
        if alternatives.len() + shares.len() > MOST_ALTERNATIVES
            || !last && left > MOST_ALTERNATIVES as u64
        {
            return None;
        }
        for tokens in if last { left..=left } else { 0..=left } {
            let marking =
                [&marking[..], &[(places[next], tokens)][..usize::from(tokens > 0)]].concat();
            if tokens == left {
                alternatives.push(marking)
            } else {
                shares.push((marking, next + 1, left - tokens))
            }
        }
    }
    Some(alternatives)
}

/// Puts a proof about the pruned net on the board. Returns whether it met or closed the goal.
fn record(board: &mut Board, goal: Goal, wanted: u64, proof: Proof, live: &[usize]) -> bool {
    match proof {
        Proof::Invariant { parts, .. } => {
            board.justify(|| parts);
            match goal {
                Goal::Fire(t) => board.rule_out(t, Technique::BackwardSearch),
                Goal::Raise(sum) => board.cap(sum, wanted - 1, Technique::BackwardSearch),
            }
        }
        Proof::Run { mut run, .. } => {
            let mut fired = Vec::new();
            rename(&mut run.steps, live, &mut fired);
            match goal {
                Goal::Fire(t) if needs_only_its_inputs(board.net, t) => {
                    run.steps.push(Step::Fire(t));
                    fired.push(t);
                    board.observe(&fired, &[], || Witness::Run(run), Technique::DirectedSearch);
                }
                Goal::Fire(_) => return false,
                Goal::Raise(sum) => {
                    board.reach(sum, wanted.into(), Witness::Run(run), Technique::DirectedSearch)
                }
            }
        }
        Proof::Covering(_) => return false,
    }
    true
}

fn rename(steps: &mut [Step], live: &[usize], fired: &mut Vec<usize>) {
    for step in steps {
        match step {
            Step::Fire(t) => {
                *t = live[*t];
                fired.push(*t);
            }
            Step::Repeat { steps, .. } => rename(steps, live, fired),
        }
    }
}

fn needs_only_its_inputs(net: &Net, t: usize) -> bool {
    let transition = &net.transitions[t];
    transition.inhibitors.is_empty()
        && transition.updates.iter().all(|update| update.constant >= 0)
        && touched(transition).all(|place| net.places[place].capacity.is_none())
}

impl Engine for Queries {
    fn advance(&mut self, board: &Shared, work: u64, limits: &Limits) -> Result<Turn, Stop> {
        let locked = board.lock();
        let spent = |goal: &Goal| self.spent.get(goal).copied().unwrap_or(0);
        let goals = locked.open_goals();
        let Some(goal) = goals.into_iter().min_by_key(spent).filter(|goal| spent(goal) < u64::MAX)
        else {
            return Ok(Turn::Finished);
        };
        let Some(target) = target(&locked, goal) else {
            self.spent.insert(goal, u64::MAX);
            return Ok(Turn::Paused(work));
        };
        if std::mem::replace(&mut self.dead_known, locked.dead.len()) < locked.dead.len() {
            self.pruned = None;
        }
        let (net, live) = &*self.pruned.get_or_insert_with(|| pruned(&locked));
        drop(locked);
        let wanted = target[0].iter().fold(0, |sum, entry| entry.1.saturating_add(sum));
        let setup = WORK_PER_TRANSITION * live.len() as u64;
        let budget = spent(&goal).saturating_mul(2).max(LEAST_WORK + setup);
        let question = Question::new(net, target);
        let mut portfolio = Portfolio::new(&question, &self.options);
        let mut done = 0;
        let settled = loop {
            done += LEAST_WORK;
            match portfolio.advance(LEAST_WORK, limits)? {
                Some(proof) => break Some(record(&mut board.lock(), goal, wanted, proof, live)),
                None if portfolio.is_exhausted() => break Some(false),
                None if done >= budget => break None,
                None => {}
            }
        };
        let total = if settled == Some(false) { u64::MAX } else { spent(&goal) + done };
        self.spent.insert(goal, total);
        Ok(if settled == Some(true) {
            Turn::Fruitful(done + setup)
        } else {
            Turn::Paused(done + setup)
        })
    }
}
