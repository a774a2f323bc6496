//! Decides what always stays possible, from the terminal components of the reachability graph.
//!
//! A recurrence holds just when every terminal component bears it out. The search is Tarjan's, and
//! the first bad component ends it, also in an unbounded net. For liveness, and for a home that
//! holds only deadlocks, stubborn sets are enough if no terminal component ignores a transition
//! that its root enables (Valmari, "Stubborn sets for reduced state space generation", 1991).

use crate::certificate::net::{Run, Step};
use crate::error::Result;
use crate::limits::Stop;
use crate::net::{Net, Predicate};
use crate::order::{Sparse, entry_at, sparse};
use crate::solve::firing::SparseFiring;
use crate::solve::markings::Markings;
use crate::solve::problem::Problem;
use crate::solve::stubborn::Stubborn;
use crate::solve::worker::Worker;
use crate::solve::{Fate, Goal, Recurrence, Technique};

/// The low link of a marking whose component is closed.
const CLOSED: u32 = u32::MAX;
/// With several recurrences open, each search gets this much work at a time.
const STRETCH: u64 = 20_000;

pub(super) fn applies(problem: &Problem) -> bool {
    problem.has_fixed_start() && super::has_goal(problem, |goal| matches!(goal, Goal::Recur(_)))
}

pub(super) async fn run(worker: Worker<'_>) -> Result<()> {
    let recurrences: Vec<_> = worker.facts().losses.iter().map(|loss| loss.0.clone()).collect();
    let mut searches = Vec::new();
    for (index, recurrence) in recurrences.iter().enumerate() {
        searches.push(Tarjan::new(&worker, index, recurrence)?);
    }
    while !searches.is_empty() {
        searches.retain(|search| worker.facts().is_open(Goal::Recur(search.index)));
        for search in &mut searches {
            while search.work < STRETCH && search.step()? {}
            worker.spend(std::mem::take(&mut search.work)).await?;
        }
    }
    Ok(())
}

/// Whether each transition needs a token that no marking of `home` has.
fn holds_only_deadlocks(net: &Net, home: &Predicate) -> bool {
    home.disjuncts().iter().all(|case| {
        let mut most = vec![i128::MAX; net.places.len()];
        for part in case.conjuncts() {
            if let Predicate::Atom(atom) = part
                && let [(place, -1)] = atom.weights[..]
            {
                most[place] = -atom.at_least;
            }
        }
        net.transitions.iter().all(|t| t.pre.iter().any(|&(p, n)| most[p] < n.into()))
    })
}

/// A marking on the path of the search.
struct Frame {
    node: u32,
    /// The transition that led here.
    entry: u32,
    /// Where its untried transitions begin in `pending`.
    pending: usize,
    /// Whether something below it leads into a closed component, and whether it fires all.
    leaks: bool,
    is_full: bool,
}

struct Tarjan<'w, 'a> {
    worker: &'w Worker<'a>,
    index: usize,
    recurrence: &'w Recurrence,
    firing: SparseFiring<'w>,
    stubborn: Option<Stubborn<'w>>,
    markings: Markings,
    low: Vec<u32>,
    /// The markings whose component is open, in order.
    open: Vec<u32>,
    path: Vec<Frame>,
    pending: Vec<u32>,
    /// The marking of the last frame.
    current: Sparse,
    fired: Vec<bool>,
    work: u64,
}

impl<'w, 'a> Tarjan<'w, 'a> {
    fn new(worker: &'w Worker<'a>, index: usize, recurrence: &'w Recurrence) -> Result<Self> {
        let net = worker.net();
        let is_reduced = match recurrence {
            Recurrence::Live => true,
            Recurrence::Home(home) => holds_only_deadlocks(net, home),
        };
        let mut search = Self {
            worker,
            index,
            recurrence,
            firing: SparseFiring::new(net),
            stubborn: is_reduced.then(|| Stubborn::new(net, worker.problem.adjacency())),
            markings: Markings::new(),
            low: Vec::new(),
            open: Vec::new(),
            path: Vec::new(),
            pending: Vec::new(),
            current: Vec::new(),
            fired: vec![false; net.transitions.len()],
            work: 0,
        };
        let start = sparse(&net.initial_marking());
        search.markings.insert(&start, &worker.limits)?;
        search.enter(start, 0);
        Ok(search)
    }

    /// The candidates that a marking fires, unless it is made to fire all.
    fn chosen(&mut self, marking: &Sparse) -> Vec<usize> {
        let mut enabled = self.firing.candidates(marking, &mut self.work);
        self.stubborn.iter_mut().for_each(|s| s.independent(marking, &mut enabled, &mut self.work));
        enabled
    }

    fn enter(&mut self, marking: Sparse, entry: u32) {
        let node = self.low.len() as u32;
        self.low.push(node);
        self.open.push(node);
        self.path.push(Frame {
            node,
            entry,
            pending: self.pending.len(),
            leaks: false,
            is_full: false,
        });
        let chosen = self.chosen(&marking);
        self.pending.extend(chosen.into_iter().map(|t| t as u32));
        self.current = marking;
    }

    /// Follows one firing, or leaves one marking. Says whether there is more to do.
    fn step(&mut self) -> Result<bool> {
        let Some(frame) = self.path.last_mut() else { return Ok(false) };
        self.work += 50 + 3 * self.current.len() as u64;
        if self.pending.len() == frame.pending {
            return self.leave();
        }
        let t = self.pending.pop().unwrap_or_default();
        let Some(next) = self.firing.fire(t as usize, &self.current)? else { return Ok(true) };
        self.fired[t as usize] = true;
        if self.low.len() >= self.worker.problem.most_markings() {
            return Err(Stop::Nodes.into());
        }
        match self.markings.insert(&next, &self.worker.limits)? {
            (_, true) => self.enter(next, t),
            (known, _) if self.low[known as usize] == CLOSED => frame.leaks = true,
            (known, _) => self.low[frame.node as usize] = known.min(self.low[frame.node as usize]),
        }
        Ok(true)
    }

    fn leave(&mut self) -> Result<bool> {
        let Some(&Frame { node, leaks, is_full, .. }) = self.path.last() else { return Ok(false) };
        let (low, first) =
            (self.low[node as usize], self.open.partition_point(|&other| other < node));
        if low == node && !leaks {
            let (enabled, fired, is_home) = self.survey(first)?;
            let mut ignored = self.firing.candidates(&self.current, &mut self.work);
            ignored.retain(|&t| enabled[t] && !fired[t] && !is_full);
            if !ignored.is_empty() {
                let all = self.firing.candidates(&self.current, &mut self.work);
                self.pending.extend(all.into_iter().map(|t| t as u32));
                self.path.last_mut().into_iter().for_each(|frame| frame.is_full = true);
                return Ok(true);
            }
            if self.is_lost(&enabled, is_home) {
                self.path.clear();
                return Ok(false);
            }
        }
        if low == node {
            self.open.drain(first..).for_each(|member| self.low[member as usize] = CLOSED);
        }
        self.path.pop();
        let Some(parent) = self.path.last_mut() else {
            self.conclude();
            return Ok(false);
        };
        parent.leaks |= leaks || low == node;
        self.low[parent.node as usize] = low.min(self.low[parent.node as usize]);
        self.current = self.markings.get(parent.node);
        Ok(true)
    }

    /// Of the open markings from `first` on: the transitions that they enable, those that they
    /// choose, and whether one is at home.
    fn survey(&mut self, first: usize) -> Result<(Vec<bool>, Vec<bool>, bool)> {
        let mut enabled = vec![false; self.fired.len()];
        let (mut chosen, mut is_home) = (enabled.clone(), false);
        self.work += enabled.len() as u64 / 8;
        for at in first..self.open.len() {
            if (at - first) % 1024 == 1023 {
                self.worker.limits.check()?;
            }
            let marking = self.markings.get(self.open[at]);
            for t in self.firing.candidates(&marking, &mut self.work) {
                enabled[t] = enabled[t] || self.firing.fire(t, &marking)?.is_some();
            }
            self.chosen(&marking).into_iter().for_each(|t| chosen[t] = true);
            if let Recurrence::Home(home) = self.recurrence {
                is_home = is_home || home.holds(&|p| entry_at(&marking, p));
            }
        }
        Ok((enabled, chosen, is_home))
    }

    fn technique(&self) -> Technique {
        if self.stubborn.is_some() { Technique::StubbornSets } else { Technique::Explicit }
    }

    /// Records it if the recurrence is lost in a terminal component, whose root ends the path.
    fn is_lost(&self, enabled: &[bool], is_home: bool) -> bool {
        let mut facts = self.worker.facts();
        let is_idle = |group: &(Vec<usize>, _)| !group.0.iter().any(|&t| enabled[t]);
        let (group, is_lost) = match self.recurrence {
            Recurrence::Live => {
                (facts.groups.iter().position(is_idle), facts.groups.iter().any(is_idle))
            }
            Recurrence::Home(_) => (None, !is_home),
        };
        if is_lost {
            let steps = self.path[1..].iter().map(|frame| Step::Fire(frame.entry as usize));
            let run =
                facts.keeps_runs().then(|| Run { initial: Vec::new(), steps: steps.collect() });
            facts.lose(self.index, group, self.technique(), run);
        }
        is_lost
    }

    /// With nothing ignored, every transition that can fire has fired.
    fn conclude(&self) {
        let (mut facts, by) = (self.worker.facts(), self.technique());
        facts.recur(self.index, by);
        if !facts.certifies() {
            let (fired, dead): (Vec<_>, Vec<_>) =
                (0..self.fired.len()).partition(|&t| self.fired[t]);
            facts.observe(&fired, by, || None);
            dead.into_iter().for_each(|t| facts.rule_out(t, by));
            let is_live = matches!(self.recurrence, Recurrence::Live)
                && facts.firing.contains(&Fate::Happens);
            facts
                .deadlock
                .filter(|_| is_live && !facts.groups.is_empty())
                .into_iter()
                .for_each(|target| facts.exclude(target, by));
        }
        if self.stubborn.is_none() {
            facts.bound(by);
        }
    }
}
