//! The ways to add a fact. Each draws the consequences, and looks for a contradiction.
//!
//! A run comes as a closure, since most are not kept. A fact that needs a run and has none is left
//! out. The parts of an invariant go to [`Facts::justify`] before the facts that they show.

use std::sync::Arc;

use super::{Census, CoveringSet, Facts, Fate, Finding, Guide, keeps_run};
use crate::certificate::net::Run;
use crate::net::Predicate;
use crate::order::Count;
use crate::solve::{Goal, Recurrence, Technique};

impl Facts {
    /// Records that a run ends with `value` tokens in a sum.
    pub fn reach(
        &mut self,
        sum: usize,
        value: Count,
        by: Technique,
        run: impl FnOnce() -> Option<Run>,
    ) {
        if value <= self.sums[sum].lower {
            return;
        }
        if value > self.sums[sum].upper || value.is_omega() && self.bounded.is_some() {
            let other = self.sums[sum].upper_by.or(self.bounded);
            return self.contradict("the bound of a sum of places", by, other);
        }
        let is_kept = keeps_run(self.evidence, value);
        let run = is_kept.then(run).flatten();
        if run.is_some() == is_kept {
            let sum = &mut self.sums[sum];
            (sum.lower, sum.run, sum.lower_by) = (value, run, by);
            self.advance();
        }
    }

    /// Whether a bound of `most` on a sum would be news.
    pub fn would_narrow(&self, sum: usize, most: u64) -> bool {
        Count::Finite(most) < self.sums[sum].upper
    }

    /// Records that a sum never exceeds `most`.
    pub fn cap(&mut self, sum: usize, most: u64, by: Technique) {
        if Count::Finite(most) < self.sums[sum].lower {
            self.contradict("the bound of a sum of places", by, Some(self.sums[sum].lower_by));
        } else if self.would_narrow(sum, most) {
            (self.sums[sum].upper, self.sums[sum].upper_by) = (Count::Finite(most), Some(by));
            self.advance();
        }
    }

    /// Records that the reachable markings are finitely many.
    pub fn bound(&mut self, by: Technique) {
        if let Some(pumped) = self.sums.iter().find(|sum| sum.lower.is_omega()) {
            self.contradict("boundedness", by, Some(pumped.lower_by));
        } else if self.bounded.is_none() {
            self.bounded = Some(by);
            self.version += 1;
        }
    }

    /// Records that one run fires all these transitions.
    pub fn observe(&mut self, fired: &[usize], by: Technique, run: impl FnOnce() -> Option<Run>) {
        if fired.iter().any(|&t| self.firing[t] == Fate::Never) {
            return self.contradict("whether a transition can fire", by, None);
        }
        let is_news = |t: &usize| self.is_unsettled(Goal::Fire(*t));
        let news: Vec<_> = fired.iter().copied().filter(is_news).collect();
        if self.certifies() && !news.is_empty() {
            let Some(run) = run() else { return };
            self.proofs.add_firing_run(news.clone(), run);
        }
        fired.iter().for_each(|&t| self.firing[t] = Fate::Happens);
        for t in news {
            for &group in &self.groups_of[t] {
                self.groups[group].1 = Finding { fate: Fate::Happens, by: Some(by), run: None };
            }
            self.advance();
        }
    }

    /// Records that a transition never fires.
    pub fn rule_out(&mut self, t: usize, by: Technique) {
        match self.firing[t] {
            Fate::Happens => return self.contradict("whether a transition can fire", by, None),
            Fate::Never => return,
            Fate::Open => self.progress += u64::from(self.is_unsettled(Goal::Fire(t))),
        }
        self.firing[t] = Fate::Never;
        self.dead.push(t);
        self.version += 1;
        for group in self.groups_of[t].clone() {
            self.survivors[group] -= 1;
            if self.survivors[group] == 0 {
                self.bury(group, by);
            }
        }
    }

    fn bury(&mut self, group: usize, by: Technique) {
        self.groups[group].1 = Finding { fate: Fate::Never, by: Some(by), run: None };
        for recurrence in 0..self.losses.len() {
            if matches!(self.losses[recurrence].0, Recurrence::Live) {
                self.lose(recurrence, Some(group), by, None);
            }
        }
    }

    /// Records that a target is reached. If runs are kept, this one has passed the checker.
    pub fn hit(&mut self, target: usize, by: Technique, run: Option<Run>) {
        if !self.is_news(Goal::Reach(target), Fate::Happens, by) {
            return;
        }
        for recurrence in 0..self.losses.len() {
            if self.dead_ends[recurrence] == target && !self.holds_trivially(recurrence) {
                self.lose(recurrence, None, by, run.clone());
            }
        }
        self.targets[target].1 = Finding { fate: Fate::Happens, by: Some(by), run };
    }

    /// Records that a target is never reached.
    pub fn exclude(&mut self, target: usize, by: Technique) {
        if self.is_news(Goal::Reach(target), Fate::Never, by) {
            self.targets[target].1 = Finding { fate: Fate::Never, by: Some(by), run: None };
        }
    }

    /// Replaces a target by one that the same reachable markings meet. That has no certificate.
    pub fn simplify(&mut self, target: usize, simpler: Predicate, by: Technique) {
        match simpler.truth() {
            Some(false) => self.exclude(target, by),
            _ if *self.targets[target].0 == simpler => {}
            _ => {
                self.targets[target].0 = simpler.into();
                self.version += 1;
            }
        }
    }

    /// Records that a recurrence is lost after some run. For liveness, `group` never fires again.
    pub fn lose(
        &mut self,
        recurrence: usize,
        group: Option<usize>,
        by: Technique,
        run: Option<Run>,
    ) {
        if self.is_news(Goal::Recur(recurrence), Fate::Happens, by) {
            self.losses[recurrence].1 = Finding { fate: Fate::Happens, by: Some(by), run };
            self.dying_group = self.dying_group.or(group);
        }
    }

    /// Records that a recurrence holds.
    pub fn recur(&mut self, recurrence: usize, by: Technique) {
        if self.is_news(Goal::Recur(recurrence), Fate::Never, by) {
            self.losses[recurrence].1 = Finding { fate: Fate::Never, by: Some(by), run: None };
        }
    }

    /// Records the size of the reachability graph.
    pub fn count(&mut self, census: Census, by: Technique) {
        match &self.census {
            Some((known, _)) if *known == census => {}
            Some((_, other)) => self.contradict("the number of markings", by, Some(*other)),
            None => {
                self.census = Some((census, by));
                self.bound(by);
                self.advance();
            }
        }
    }

    /// Records the minimal covering set.
    pub fn cover(&mut self, set: CoveringSet) {
        match &self.covering {
            Some(known) if known.size == set.size => {}
            Some(known) => self.contradict("the covering set", set.by, Some(known.by)),
            None => {
                self.covering = Some(set);
                self.advance();
            }
        }
    }

    /// Records the wanted tree, whole or not.
    pub fn plant(&mut self, tree: crate::karp_miller::Tree) {
        let known = self.covering.as_ref().zip(tree.covering_size());
        if let Some((known, _)) = known.filter(|(known, size)| known.size != (*size).into()) {
            self.contradict("the covering set", Technique::CoverabilityTree, Some(known.by));
        }
        self.tree = Some(tree);
        self.advance();
    }

    /// Leaves a solution of the state equation for the walks to follow.
    pub fn guide(&mut self, goal: Goal, counts: Vec<(usize, f64)>, case: Option<Predicate>) {
        if self.is_open(goal) {
            self.guides.insert(goal, Arc::new(Guide { counts, case }));
            self.version += 1;
        }
    }

    /// Settles what takes no method: groups without a member, and targets without a marking.
    pub(super) fn settle_the_trivial(&mut self) {
        const BY: Technique = Technique::Topological;
        for group in 0..self.groups.len() {
            if self.survivors[group] == 0 {
                self.bury(group, BY);
            }
        }
        for target in 0..self.targets.len() {
            if self.targets[target].0.truth() == Some(false) {
                self.exclude(target, BY);
            }
        }
        for recurrence in 0..self.losses.len() {
            if self.holds_trivially(recurrence) {
                self.recur(recurrence, BY);
            }
        }
    }

    fn holds_trivially(&self, recurrence: usize) -> bool {
        matches!(self.losses[recurrence].0, Recurrence::Live) && self.groups.is_empty()
    }

    fn is_news(&mut self, goal: Goal, fate: Fate, by: Technique) -> bool {
        let (known, what) = match goal {
            Goal::Reach(target) => (&self.targets[target].1, "whether a target can be reached"),
            Goal::Recur(recurrence) => (&self.losses[recurrence].1, "what always stays possible"),
            _ => return false,
        };
        let is_news = known.fate == Fate::Open;
        if is_news {
            self.advance();
        } else if known.fate != fate {
            self.contradict(what, by, known.by);
        }
        is_news
    }

    fn advance(&mut self) {
        self.version += 1;
        self.progress += 1;
    }

    fn contradict(&mut self, what: &str, by: Technique, other: Option<Technique>) {
        let other = other.map_or("an earlier one", Technique::phrase);
        self.contradiction.get_or_insert_with(|| format!("{what}: {} and {other}", by.phrase()));
        self.version += 1;
    }
}
