//! Plays the token game with a record, and notes each goal that it meets on the way.

use super::archive::Archive;
use super::game::Game;
use super::monitor::Monitor;
use super::pumps::Pumps;
use super::trace::{Move, steps};
use crate::certificate::net::Run;
use crate::limits::{Limits, Stop};
use crate::order::Count;
use crate::solve::plain::OMEGA;
use crate::solve::query::Query;
use crate::solve::worker::Worker;
use crate::solve::{Facts, Fate, Goal, Technique};

/// What an ω adds to a sum: more than any finite counts can.
const INFINITE: i128 = 1 << 96;
/// The most moves in a trace.
const LONGEST: usize = 1 << 22;
const LONGEST_ASIDE: usize = 500;

/// A sum of places in the current marking.
#[derive(Clone, Default)]
struct Gauge {
    at_first: i128,
    value: i128,
    wanted: i128,
    /// The best value on this trace that the facts do not have yet, and the moves to it.
    record: Option<(i128, usize)>,
}

pub(super) struct Walker {
    pub game: Game,
    pub trace: Vec<Move>,
    /// The goals that were open at the last look at the facts.
    pub goals: Vec<Goal>,
    /// Counts the goals met, the pumps and the first firings.
    pub finds: u64,
    /// Whether the trace cannot go on.
    pub is_over: bool,
    pub archive: Option<Archive>,
    technique: Technique,
    gauges: Vec<Gauge>,
    gauges_of: Vec<Vec<usize>>,
    records: Vec<usize>,
    has_fired: Vec<bool>,
    /// The transitions that this trace was the first to fire, and the moves to the last of them.
    first_fired: (Vec<usize>, usize),
    /// The goals that this trace enabled without firing them, and the moves to there.
    enabled_only: Vec<(usize, usize)>,
    /// How long a trace may be for that. In a certificate each takes a run of its own.
    longest_aside: usize,
    monitor: Monitor,
    /// The targets that this trace has met, and the moves to each.
    hits: Vec<(usize, usize)>,
    /// How many traces there have been, the version of the facts that it has seen, and the work
    /// that has been charged.
    traces: u64,
    version: Option<u64>,
    charged: u64,
    /// Absent once the net is known to be bounded.
    pumps: Option<Pumps>,
    pump_checks: u64,
    pump_work: u64,
}

fn worth(tokens: i64) -> i128 {
    if tokens == OMEGA { INFINITE } else { tokens.into() }
}

impl Walker {
    pub fn new(worker: &Worker, technique: Technique) -> Self {
        let game = Game::new(worker.layout());
        let facts = worker.facts();
        let gauge = |places: &[usize]| Gauge {
            at_first: places.iter().map(|&place| worth(game.rules.initial[place])).sum(),
            ..Gauge::default()
        };
        Self {
            gauges: facts.sums.iter().map(|sum| gauge(&sum.places)).collect(),
            gauges_of: vec![Vec::new(); game.tokens.len()],
            pumps: Some(Pumps::new(game.tokens.len())),
            has_fired: vec![false; facts.firing.len()],
            monitor: Monitor::new(Vec::new(), &game.rules.initial),
            game,
            trace: Vec::new(),
            goals: Vec::new(),
            finds: 0,
            is_over: false,
            archive: None,
            technique,
            records: Vec::new(),
            first_fired: (Vec::new(), 0),
            pump_checks: 0,
            enabled_only: Vec::new(),
            longest_aside: if facts.certifies() { LONGEST_ASIDE } else { LONGEST },
            hits: Vec::new(),
            traces: 0,
            version: None,
            charged: 0,
            pump_work: 0,
        }
    }

    /// Charges the work since the last call, which may end the turn, and catches up with the facts.
    /// Gives the work at which this turn ends, or `None` once no goal is left that a run could meet.
    pub async fn next_turn(&mut self, worker: &Worker<'_>) -> Result<Option<u64>, Stop> {
        worker.spend(self.game.work - std::mem::replace(&mut self.charged, self.game.work)).await?;
        if self.game.rules.is_outdated(worker.facts().dead.len()) {
            let (archive, trace) = (self.archive.take(), std::mem::take(&mut self.trace));
            *self = Self { archive, trace, ..Self::new(worker, self.technique) };
        }
        let facts = worker.facts();
        if self.version.replace(facts.version) != Some(facts.version) {
            self.consult(&facts);
        }
        Ok((!self.goals.is_empty()).then(|| self.game.work + worker.allowance()))
    }

    pub fn consult(&mut self, facts: &Facts) {
        let is_local =
            |goal: &Goal| matches!(goal, Goal::Raise(_) | Goal::Fire(_) | Goal::Reach(_));
        self.goals = facts.open_goals().filter(is_local).collect();
        self.gauges_of.iter_mut().for_each(Vec::clear);
        self.gauges.iter_mut().for_each(|gauge| gauge.wanted = i128::MAX);
        self.game.watched.fill(false);
        let mut targets = Vec::new();
        for &goal in &self.goals {
            match goal {
                Goal::Raise(index) => {
                    let sum = &facts.sums[index];
                    sum.places.iter().for_each(|&place| self.gauges_of[place].push(index));
                    self.gauges[index].wanted = sum.wanted().finite().map_or(INFINITE, i128::from);
                }
                Goal::Fire(transition) => self.game.watched[transition] = true,
                Goal::Reach(target) => targets.push((target, facts.targets[target].0.clone())),
                _ => {}
            }
        }
        if targets != self.monitor.targets {
            self.game.work += 60 * targets.iter().map(|t| t.1.atoms().count() as u64).sum::<u64>();
            self.monitor = Monitor::new(targets, &self.game.rules.initial);
        }
        for (has_fired, &fate) in self.has_fired.iter_mut().zip(&facts.firing) {
            *has_fired = fate == Fate::Happens;
        }
        self.pumps.take_if(|_| facts.bounded.is_some());
        self.game.work += (self.has_fired.len() + self.gauges_of.len()) as u64;
    }

    /// The open targets, each with its index.
    pub fn targets(&self) -> &[(usize, std::sync::Arc<crate::net::Predicate>)] {
        &self.monitor.targets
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
        self.trace.clear();
        self.gauges.iter_mut().for_each(|gauge| gauge.value = gauge.at_first);
        self.game.work += self.gauges.len() as u64 / 2 + self.monitor.restart();
        self.traces += 1;
        self.is_over = false;
    }

    /// Restarts and follows an earlier trace as far as it can. Its pumps may come out differently.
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
        while self.value(sum) > before && self.trace.len() < LONGEST / 64 {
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
            archive.note(transition, &self.game.marked, self.trace.len());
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
            self.is_over || self.trace.len() >= LONGEST || !self.game.fire(transition, times);
        if self.is_over {
            return;
        }
        self.trace.push(Move::Fire { transition: transition as u32, times: times as u64 });
        self.game.work += 8;
        if !std::mem::replace(&mut self.has_fired[transition], true) {
            self.first_fired.0.push(transition);
            self.first_fired.1 = self.trace.len();
            self.finds += 1;
        }
        self.note_sightings();
        // Losses go first, so that no sum passes through a value that it does not reach.
        for gains in [false, true] {
            for at in 0..self.game.rules.effect[transition].len() {
                let (place, change) = self.game.rules.effect[transition][at];
                if (change > 0) == gains && self.game.tokens[place] != OMEGA {
                    self.gauge(place, (change * times).into());
                    self.monitor.shift(place, 0, change * times);
                }
            }
        }
        self.note_hits();
    }

    fn note_hits(&mut self) {
        self.game.work += self.monitor.settle();
        while let Some(root) = self.monitor.risen.pop() {
            let (target, predicate) = &self.monitor.targets[root];
            if predicate.holds(&|place| self.game.count(place)) {
                self.hits.push((*target, self.trace.len()));
                self.monitor.mute(root);
                self.finds += 1;
            }
        }
    }

    /// A transition that is enabled is as good as fired.
    fn note_sightings(&mut self) {
        while let Some(t) = self.game.sighted.pop() {
            if self.game.is_enabled(t) && self.trace.len() <= self.longest_aside {
                self.game.watched[t] = false;
                if !std::mem::replace(&mut self.has_fired[t], true) {
                    self.enabled_only.push((t, self.trace.len()));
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
                gauge.record = Some((gauge.value, self.trace.len()));
                gauge.wanted = if gauge.value >= INFINITE { i128::MAX } else { gauge.value + 1 };
                self.finds += 1;
            }
        }
    }

    /// Accelerates the shortest pump among the last `most` moves.
    pub fn pump_within(&mut self, most: usize) {
        // An ω fails every upper bound, so where those matter only one trace in four has any.
        let is_allowed = !self.is_over && (!self.monitor.is_exact || self.traces.is_multiple_of(4));
        let Some(pumps) = self.pumps.as_mut().filter(|_| is_allowed) else { return };
        let before = self.game.work;
        let found =
            pumps.find(&mut self.game, &self.trace[self.trace.len().saturating_sub(most)..]);
        self.pump_work += self.game.work - before;
        let Some((length, places)) = found else { return };
        self.trace.push(Move::Pump { length: length as u32 });
        for place in places {
            self.gauge(place, INFINITE - worth(self.game.tokens[place]));
            self.monitor.shift(place, self.game.tokens[place], OMEGA);
            self.game.set(place, OMEGA);
        }
        self.note_hits();
        self.finds += 1;
    }

    /// Whether a firing adds to no finite count, and so can help no goal.
    pub fn is_idle(&self, transition: usize) -> bool {
        !self.monitor.is_exact
            && self.game.rules.effect[transition]
                .iter()
                .all(|&(p, n)| n < 0 || self.game.tokens[p] == OMEGA)
    }

    /// Puts the news of this trace among the facts. It must come before the next restart.
    pub fn report(&mut self, worker: &Worker) -> Result<(), Stop> {
        let (by, trace) = (self.technique, &self.trace);
        let run = |moves: &[Move]| Some(Run::from_largest(worker.net(), steps(moves)));
        for (target, length) in self.hits.drain(..) {
            if let Some(query) = Query::unless_met(&worker.problem, Goal::Reach(target)) {
                query.accept(&worker.problem, by, || Ok(run(&trace[..length])), &worker.limits)?;
            }
        }
        if self.records.is_empty() && self.first_fired.0.is_empty() && self.enabled_only.is_empty()
        {
            return Ok(());
        }
        let mut facts = worker.facts();
        for sum in self.records.drain(..) {
            let Some((value, length)) = self.gauges[sum].record.take() else { continue };
            let finite = Count::Finite(value.try_into().unwrap_or(u64::MAX));
            let value = if value >= INFINITE { Count::Omega } else { finite };
            if value > facts.sums[sum].lower {
                facts.reach(sum, value, by, || run(&trace[..length]));
                let best = facts.is_open(Goal::Raise(sum)).then(|| &trace[..length]);
                worker.problem.shared.best_traces.set(sum, best);
            }
        }
        let (fired, length) = std::mem::take(&mut self.first_fired);
        facts.observe(&fired, by, || run(&trace[..length]));
        for (t, length) in self.enabled_only.drain(..) {
            facts.observe(&[t], by, || run(&[&trace[..length], &[Move::once(t)]].concat()));
        }
        Ok(())
    }
}
