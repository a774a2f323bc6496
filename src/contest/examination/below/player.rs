//! Plays the token game with a record, and notes each goal that it meets on the way.

use super::archive::Archive;
use super::game::Game;
use super::pumps::Pumps;
use crate::contest::examination::answer::Technique;
use crate::contest::examination::board::{Board, Fate, Goal};
use crate::contest::examination::plain::{OMEGA, PlainNet};
use crate::contest::examination::schedule::{Shared, Turn};
use crate::contest::examination::trail::{Move, Witness};
use crate::limits::{Limits, Stop};
use crate::order::Count;

/// What an ω adds to a sum: more than any finite counts can.
const INFINITE: i128 = 1 << 96;
/// The most moves in a trail.
const LONGEST: usize = 1 << 22;
const LONGEST_ASIDE: usize = 500;

/// A sum of places in the current marking.
#[derive(Clone, Default)]
struct Gauge {
    at_first: i128,
    value: i128,
    wanted: i128,
    /// The best value on this trail that the board does not have yet, and the moves to it.
    record: Option<(i128, usize)>,
}

pub(super) struct Player {
    pub game: Game,
    pub trail: Vec<Move>,
    /// The goals that were open at the last look at the board.
    pub goals: Vec<Goal>,
    /// Counts the goals met, the pumps and the first firings.
    pub finds: u64,
    /// Whether the trail cannot go on.
    pub is_over: bool,
    pub archive: Option<Archive>,
    technique: Technique,
    gauges: Vec<Gauge>,
    gauges_of: Vec<Vec<usize>>,
    records: Vec<usize>,
    has_fired: Vec<bool>,
    /// The transitions that this trail was the first to fire, and the moves to the last of them.
    first_fired: (Vec<usize>, usize),
    /// The goals that this trail enabled without firing them, and the moves to there.
    enabled_only: Vec<(usize, usize)>,
    /// How long a trail may be for that. In a certificate each takes a run of its own.
    longest_aside: usize,
    /// Whether this turn has met a goal.
    is_fruitful: bool,
    /// Absent once the net is known to be bounded.
    pumps: Option<Pumps>,
    pump_checks: u64,
    pump_work: u64,
}

fn worth(tokens: i64) -> i128 {
    if tokens == OMEGA { INFINITE } else { tokens.into() }
}

impl Player {
    /// The player in `seat`, brought up to date with the board.
    pub fn seated<'s>(seat: &'s mut Option<Self>, board: &Shared, by: Technique) -> &'s mut Self {
        let board = board.lock();
        let old = seat.take_if(|player| player.game.rules.is_outdated(&board));
        let (archive, trail) = old.map(|old| (old.archive, old.trail)).unwrap_or_default();
        let player = seat.get_or_insert_with(|| Self { archive, trail, ..Self::new(&board, by) });
        player.consult(&board);
        player
    }

    fn new(board: &Board, technique: Technique) -> Self {
        let game = Game::new(PlainNet::new(board));
        let gauge = |places: &[usize]| Gauge {
            at_first: places.iter().map(|&place| worth(game.rules.initial[place])).sum(),
            ..Gauge::default()
        };
        Self {
            gauges: board.sums.iter().map(|sum| gauge(&sum.formula.places)).collect(),
            gauges_of: vec![Vec::new(); game.tokens.len()],
            pumps: Some(Pumps::new(game.tokens.len())),
            has_fired: vec![false; board.firing.len()],
            game,
            trail: Vec::new(),
            goals: Vec::new(),
            finds: 0,
            is_over: false,
            archive: None,
            technique,
            records: Vec::new(),
            first_fired: (Vec::new(), 0),
            pump_checks: 0,
            enabled_only: Vec::new(),
            longest_aside: if board.evidence.is_some() { LONGEST_ASIDE } else { LONGEST },
            is_fruitful: false,
            pump_work: 0,
        }
    }

    fn consult(&mut self, board: &Board) {
        self.goals = board.open_goals();
        self.gauges_of.iter_mut().for_each(Vec::clear);
        self.gauges.iter_mut().for_each(|gauge| gauge.wanted = i128::MAX);
        for (index, sum) in board.sums.iter().enumerate().filter(|(_, sum)| sum.is_open()) {
            sum.formula.places.iter().for_each(|&place| self.gauges_of[place].push(index));
            self.gauges[index].wanted = sum.wanted().finite().map_or(INFINITE, i128::from);
        }
        for (has_fired, &fate) in self.has_fired.iter_mut().zip(&board.firing) {
            *has_fired = fate == Fate::Happens;
        }
        self.game.watched.fill(false);
        for goal in &self.goals {
            if let &Goal::Fire(transition) = goal {
                self.game.watched[transition] = true;
            }
        }
        self.pumps.take_if(|_| board.bounded);
        self.game.work += (self.has_fired.len() + self.gauges_of.len()) as u64;
    }

    pub fn has_fired(&self, transition: usize) -> bool {
        self.has_fired[transition]
    }

    /// The value of an open sum in the current marking.
    pub fn value(&self, sum: usize) -> i128 {
        self.gauges[sum].value
    }

    /// The least value of a sum that would be news, or `i128::MAX` if none would.
    pub fn wanted(&self, sum: usize) -> i128 {
        self.gauges[sum].wanted
    }

    pub fn restart(&mut self) {
        self.game.restart();
        self.trail.clear();
        self.gauges.iter_mut().for_each(|gauge| gauge.value = gauge.at_first);
        self.game.work += self.gauges.len() as u64 / 2;
        self.is_over = false;
    }

    /// Restarts and follows an earlier trail as far as it can. Its pumps may come out differently.
    pub fn replay(&mut self, moves: &[Move], limits: &Limits) -> Result<(), Stop> {
        self.restart();
        for (at, &step) in moves.iter().enumerate() {
            if at % 1024 == 0 {
                limits.check()?;
            }
            match step {
                Move::Fire { transition, times } if self.can_fire(transition as usize, times) => {
                    self.apply(transition as usize, times as i64);
                }
                Move::Fire { .. } => break,
                Move::Pump { length } => self.pump_within(length as usize),
            }
        }
        Ok(())
    }

    /// Fires what it can of `lap`, again and again for as long as that raises a sum.
    pub fn repeat_while_rising(
        &mut self,
        lap: &[Move],
        sum: usize,
        limits: &Limits,
    ) -> Result<(), Stop> {
        let mut before = i128::MIN;
        while self.value(sum) > before && self.trail.len() < LONGEST / 64 {
            before = self.value(sum);
            for (at, &step) in lap.iter().enumerate() {
                if at % 1024 == 0 {
                    limits.check()?;
                }
                if let Move::Fire { transition, times } = step
                    && self.game.is_enabled(transition as usize)
                {
                    self.fire(transition as usize, times as i64);
                }
            }
            self.pump_within(lap.len());
        }
        Ok(())
    }

    fn can_fire(&self, transition: usize, times: u64) -> bool {
        self.game.is_enabled(transition)
            && (times == 1 || times <= self.game.most_times(transition) as u64)
    }

    /// Fires an enabled transition `times` over, or as often as it can.
    pub fn fire(&mut self, transition: usize, times: i64) {
        let times = if times > 1 { self.game.most_times(transition).clamp(1, times) } else { 1 };
        self.apply(transition, times);
        if let Some(archive) = self.archive.as_mut().filter(|_| !self.is_over) {
            archive.note(transition, &self.game.marked, self.trail.len());
            self.game.work += 2 + self.game.marked.len() as u64 / 3;
        }
        // Ends of twice the length are searched half as often, for half of the work at most.
        if self.pumps.is_some() && self.pump_work * 2 < self.game.work {
            self.pump_checks += 1;
            self.pump_within(4 << self.pump_checks.trailing_zeros().min(16));
        }
    }

    fn apply(&mut self, transition: usize, times: i64) {
        self.is_over =
            self.is_over || self.trail.len() >= LONGEST || !self.game.fire(transition, times);
        if self.is_over {
            return;
        }
        self.trail.push(Move::Fire { transition: transition as u32, times: times as u64 });
        self.game.work += 8;
        if !std::mem::replace(&mut self.has_fired[transition], true) {
            self.first_fired.0.push(transition);
            self.first_fired.1 = self.trail.len();
            self.finds += 1;
        }
        self.note_sightings();
        // Losses go first, so that no sum passes through a value that it does not reach.
        for gains in [false, true] {
            for at in 0..self.game.rules.effect[transition].len() {
                let (place, change) = self.game.rules.effect[transition][at];
                if (change > 0) == gains && self.game.tokens[place] != OMEGA {
                    self.gauge(place, (change * times).into());
                }
            }
        }
    }

    /// A transition that is enabled is as good as fired.
    fn note_sightings(&mut self) {
        while let Some(t) = self.game.sighted.pop() {
            if self.game.is_enabled(t) && self.trail.len() <= self.longest_aside {
                self.game.watched[t] = false;
                if !std::mem::replace(&mut self.has_fired[t], true) {
                    self.enabled_only.push((t, self.trail.len()));
                    self.finds += 1;
                }
            }
        }
    }

    fn gauge(&mut self, place: usize, change: i128) {
        for &sum in &self.gauges_of[place] {
            let gauge = &mut self.gauges[sum];
            gauge.value += change;
            if change > 0 && gauge.value >= gauge.wanted {
                self.records.extend(gauge.record.is_none().then_some(sum));
                gauge.record = Some((gauge.value, self.trail.len()));
                gauge.wanted = if gauge.value >= INFINITE { i128::MAX } else { gauge.value + 1 };
                self.finds += 1;
            }
        }
    }

    /// Accelerates the shortest pump among the last `most` moves.
    pub fn pump_within(&mut self, most: usize) {
        let Some(pumps) = self.pumps.as_mut().filter(|_| !self.is_over) else { return };
        let before = self.game.work;
        let found =
            pumps.find(&mut self.game, &self.trail[self.trail.len().saturating_sub(most)..]);
        self.pump_work += self.game.work - before;
        let Some((length, places)) = found else { return };
        self.trail.push(Move::Pump { length: length as u32 });
        for place in places {
            self.gauge(place, INFINITE - worth(self.game.tokens[place]));
            self.game.set(place, OMEGA);
        }
        self.finds += 1;
    }

    /// Whether a firing adds to no finite count, so that it can help no later one.
    pub fn is_idle(&self, transition: usize) -> bool {
        self.game.rules.effect[transition]
            .iter()
            .all(|&(p, n)| n < 0 || self.game.tokens[p] == OMEGA)
    }

    /// Puts the news of this trail on the board. It must come before the next restart.
    pub fn report(&mut self, board: &Shared) {
        if self.records.is_empty() && self.first_fired.0.is_empty() && self.enabled_only.is_empty()
        {
            return;
        }
        let mut board = board.lock();
        self.is_fruitful |= !self.records.is_empty()
            || !self.enabled_only.is_empty()
            || self.first_fired.0.iter().any(|&t| self.game.watched[t]);
        for sum in self.records.drain(..) {
            let Some((value, length)) = self.gauges[sum].record.take() else { continue };
            let finite = Count::Finite(value.try_into().unwrap_or(u64::MAX));
            let value = if value >= INFINITE { Count::Omega } else { finite };
            board.reach(sum, value, Witness::Trail(self.trail[..length].into()), self.technique);
        }
        let (fired, length) = std::mem::take(&mut self.first_fired);
        board.observe(&fired, &[], || Witness::Trail(self.trail[..length].into()), self.technique);
        for (t, length) in self.enabled_only.drain(..) {
            let witness =
                || Witness::Trail([&self.trail[..length], &[Move::once(t)]].concat().into());
            board.observe(&[t], &[], witness, self.technique);
        }
    }

    /// How the turn went that began when the game had done this much work.
    pub fn end_turn(&mut self, start: u64) -> Turn {
        let work = self.game.work - start;
        if std::mem::take(&mut self.is_fruitful) {
            Turn::Fruitful(work)
        } else {
            Turn::Paused(work)
        }
    }
}
