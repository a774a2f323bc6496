//! Reads facts off the nodes of a tree.

use crate::certificate::net::{Part, Step};
use crate::error::Result;
use crate::karp_miller::Branches;
use crate::order::{Count, Sparse};
use crate::solve::query::Query;
use crate::solve::worker::Worker;
use crate::solve::{Fate, Goal, Technique, total};

/// The most counts that a certificate lists.
const MOST_LISTED: usize = 10_000_000;

/// Some nodes, as often as they are asked for.
type Nodes<'n> = &'n dyn Fn() -> Box<dyn Iterator<Item = usize> + 'n>;

pub(in crate::solve::methods) struct Reading<'w, 'a> {
    worker: &'w Worker<'a>,
    by: Technique,
    /// Which tree is being read, and how many of its nodes and of its accelerations have been.
    start: usize,
    nodes: usize,
    omegas: usize,
}

impl<'w, 'a> Reading<'w, 'a> {
    pub fn new(worker: &'w Worker<'a>, by: Technique) -> Self {
        Self { worker, by, start: 0, nodes: 0, omegas: 0 }
    }

    /// Records what the new nodes of a growing tree show from below, and returns the work.
    pub fn news(&mut self, tree: Branches, start: usize) -> Result<u64> {
        if std::mem::replace(&mut self.start, start) != start {
            (self.nodes, self.omegas) = (0, 0);
        }
        let (net, new) =
            (self.worker.net(), std::mem::replace(&mut self.nodes, tree.len())..tree.len());
        let mut facts = self.worker.facts();
        for node in new.start.max(1)..if facts.groups.is_empty() { 0 } else { new.end } {
            if facts.firing[tree.transition(node)] != Fate::Happens {
                facts.observe(&[tree.transition(node)], self.by, || Some(tree.run_to(net, node)));
            }
        }
        let mut first_omega = vec![None; net.places.len()];
        for (place, node) in tree.omegas(self.omegas) {
            first_omega[place].get_or_insert(node);
            self.omegas += 1;
        }
        for sum in 0..facts.sums.len() {
            if let Some(node) = facts.sums[sum].places.iter().find_map(|&place| first_omega[place])
            {
                facts.reach(sum, Count::Omega, self.by, || Some(tree.run_to(net, node)));
            }
        }
        let targets = facts.targets.len();
        drop(facts);
        // With many targets, reading each label would cost more than making it.
        let only =
            (targets == 1).then(|| Query::open(&self.worker.problem, Goal::Reach(0))).flatten();
        let Some(query) = only else { return Ok(0) };
        self.find(tree, &query, new.clone())?;
        Ok(new.len() as u64 * (5 + query.predicate.atoms().count() as u64))
    }

    /// Looks for a node that meets the query, records it, and says whether there was one.
    fn find(
        &self,
        tree: Branches,
        query: &Query,
        nodes: impl Iterator<Item = usize>,
    ) -> Result<bool> {
        let Worker { problem, limits, .. } = self.worker;
        for (seen, node) in nodes.enumerate() {
            if seen % 256 == 0 {
                limits.check()?;
            }
            if query.predicate.holds(&tree.counts(node)) {
                let run = || tree.run_to(&problem.net, node);
                // How often to repeat an affine loop is left to the other methods.
                match problem.class == crate::net::Class::StronglyIncreasing
                    && problem.facts().keeps_runs()
                {
                    true => drop(query.try_run(problem, self.by, run(), limits)?),
                    false => query.accept(problem, self.by, || Ok(Some(run())), limits)?,
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Records all that a whole tree shows. Every reachable marking lies below one of the `nodes`,
    /// or is one if it has `every_marking`. `part` makes an invariant of their labels.
    pub fn close<'n>(
        &mut self,
        tree: Branches,
        nodes: Nodes<'n>,
        part: impl FnOnce(Vec<Sparse>) -> Part,
        every_marking: bool,
    ) -> Result<()> {
        let (worker, by) = (self.worker, self.by);
        self.news(tree, 0)?;
        let certifies = worker.facts().certifies();
        let labels = if certifies { self.labels(tree, nodes)? } else { Some(Vec::new()) };
        let is_proved = labels.is_some();
        worker.facts().justify(|| Vec::from_iter(labels.map(part)));
        self.firings(tree)?;
        let peaks = worker.limits.install(|| tree.peaks())?;
        let sums = worker.facts().sums.len();
        for sum in 0..sums {
            let (places, is_open) = {
                let facts = worker.facts();
                (facts.sums[sum].places.clone(), facts.is_unsettled(Goal::Raise(sum)))
            };
            let most = match total(places.iter().map(|&p| peaks[p])) {
                most if places.len() == 1 => most,
                Count::Finite(_) if is_open => {
                    let most =
                        worker.limits.install(|| tree.most_tokens(&places, &worker.limits))??;
                    let past_64_bits = (most >= u64::MAX.into() && !certifies).then(|| most.into());
                    worker.facts().sums[sum].past_64_bits = past_64_bits;
                    Count::Finite(most.try_into().unwrap_or(u64::MAX))
                }
                _ => continue,
            };
            let is_peak =
                |&node: &usize| total(places.iter().map(|&p| tree.counts(node)(p))) == most;
            let mut facts = worker.facts();
            facts.reach(sum, most, by, || {
                Some(tree.run_to(worker.net(), (0..tree.len()).find(is_peak)?))
            });
            // The largest number may stand for a larger sum.
            let exact =
                most.finite().filter(|&most| is_proved && (most < u64::MAX || places.len() == 1));
            exact.into_iter().for_each(|most| facts.cap(sum, most, by));
        }
        let targets = worker.facts().targets.len();
        for query in
            (0..targets).filter_map(|target| Query::open(&worker.problem, Goal::Reach(target)))
        {
            let is_decisive = is_proved && (every_marking || query.predicate.is_monotone());
            if !self.find(tree, &query, nodes())? && is_decisive {
                query.refute(&mut worker.facts(), by);
            }
        }
        let mut facts = worker.facts();
        (0..facts.firing.len())
            .filter(|&t| is_proved && !tree.fires(t))
            .for_each(|t| facts.rule_out(t, by));
        if !peaks.contains(&Count::Omega) {
            facts.bound(by);
        }
        Ok(())
    }

    /// Records the transitions that some label enables, which need not be among the edges.
    fn firings(&self, tree: Branches) -> Result<()> {
        let (net, mut facts) = (self.worker.net(), self.worker.facts());
        let mut left: Vec<_> = (0..facts.firing.len()).filter(|&t| tree.fires(t)).collect();
        if !facts.certifies() {
            facts.observe(&left, self.by, || None);
            return Ok(());
        }
        left.retain(|&t| facts.is_unsettled(Goal::Fire(t)));
        drop(facts);
        for t in left {
            let enabling = net.enabling(t);
            self.worker.limits.check()?;
            if let Some(node) = (0..tree.len()).find(|&node| enabling.holds(&tree.counts(node))) {
                let mut run = tree.run_to(net, node);
                run.steps.push(Step::Fire(t));
                self.worker.facts().observe(&[t], self.by, || Some(run));
            }
        }
        Ok(())
    }

    /// The labels of the nodes, unless they are too many to list.
    fn labels(&self, tree: Branches, nodes: Nodes) -> Result<Option<Vec<Sparse>>> {
        let (mut labels, mut listed) = (Vec::new(), 0);
        for label in nodes().map(|node| tree.label(node)) {
            self.worker.limits.check()?;
            listed += label.len();
            if listed > MOST_LISTED {
                return Ok(None);
            }
            labels.push(label);
        }
        Ok(Some(labels))
    }
}
