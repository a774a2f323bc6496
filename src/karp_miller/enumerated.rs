//! The pruned tree of a bounded net, by plain enumeration.
//!
//! Enumerating is many times faster for each node than searching an antichain, so it is tried first.
//! It is given up when a pump shows the net unbounded, or when a review finds that subsumption or
//! acceleration would save most of the work. Reviews come at fixed numbers of nodes, so the choice
//! does not depend on the threads.

use std::time::Duration;

use super::covered::Ranking;
use super::explore::{self, Explorer, Goal, Progress};
use super::grown::{Covering, Grown};
use super::pruned::Pruned;
use super::rules::Rules;
use super::store::Store;
use super::{Halt, conserved};
use crate::limits::{Limits, Stop};
use crate::linear;
use crate::random::Rng;

/// The nodes at the first review, and the factor to each next one.
const FIRST_REVIEW: usize = 1 << 16;
const REVIEW_FACTOR: usize = 11;
/// The percentage of covered markings at which enumeration is given up. It is high up to
/// [`CHEAP_NODES`], since so few cost about a second, and little is lost if it goes no further.
const WASTEFUL_PERCENT: (usize, usize) = (75, 33);
const CHEAP_NODES: usize = 1 << 22;
/// A review asks of about this many nodes whether they are covered.
const SAMPLE: usize = 100;
/// It gives the depth-first search one in this many nodes to find a deep pump or to end, and at
/// least this many.
const PROBE: (usize, usize) = (128, 2048);
/// How long a stopped enumeration may spend on checking its first nodes for pumps.
const PUMP_CHECK_GRACE: Duration = Duration::from_millis(100);

/// An enumeration that can pause. Where its methods give `None`, the antichain search should take
/// over.
pub(super) struct Enumeration<'a> {
    rules: &'a Rules<'a>,
    explorer: Explorer<'a>,
    ended: Option<Result<(), Halt>>,
    /// Once the tree is large enough for them to be worth finding.
    conserved: Option<Vec<bool>>,
    review: usize,
}

impl<'a> Enumeration<'a> {
    pub fn new(rules: &'a Rules<'a>, max_nodes: usize, threads: usize) -> Self {
        let explorer = Explorer::new(rules, Goal::Covering, max_nodes, threads);
        Self { rules, explorer, ended: None, conserved: None, review: FIRST_REVIEW }
    }

    pub fn store(&self) -> &Store {
        self.explorer.store()
    }

    /// Goes on to about this many nodes. Says whether there is more to do.
    pub fn advance(&mut self, nodes: usize, limits: &Limits) -> Option<bool> {
        let rules = self.rules;
        self.until(conserved::WORTH_FINDING, limits)?;
        if self.conserved.is_none() && self.store().len() >= conserved::WORTH_FINDING {
            let (going, found) = rayon::join(
                || self.until(FIRST_REVIEW.min(nodes), limits),
                || conserved::places(rules, rules.usable().iter().copied(), limits),
            );
            going?;
            self.conserved = Some(found);
        }
        loop {
            match self.conserved.as_ref().filter(|conserved| conserved.contains(&false)) {
                Some(conserved) if self.store().len() >= self.review => {
                    if is_wasteful(self.store(), self.review, conserved, rules, limits) == Ok(true)
                    {
                        return None;
                    }
                    self.review = self.review.saturating_mul(REVIEW_FACTOR);
                }
                _ if self.ended.is_some() || self.store().len() >= nodes => {
                    return Some(self.ended.is_none());
                }
                Some(_) => self.until(self.review.min(nodes), limits)?,
                None => {
                    self.explorer.trust_bounded();
                    self.until(nodes, limits)?;
                }
            }
        }
    }

    /// Goes on to this many nodes or to the end.
    fn until(&mut self, nodes: usize, limits: &Limits) -> Option<()> {
        if self.ended.is_none() {
            self.ended = match self.explorer.run(limits, |len| len < nodes) {
                Ok(Progress::Going) => None,
                Ok(Progress::Pump) => return None,
                Ok(Progress::Done) => Some(Ok(())),
                Err(halt) => Some(Err(halt)),
            };
        }
        Some(())
    }

    /// The tree as it ended, or else as `stop` leaves it.
    pub fn finish(self, stop: Stop, limits: &Limits) -> Option<Grown> {
        let Self { rules, explorer, ended, conserved, .. } = self;
        let conserved = conserved.unwrap_or_else(|| vec![false; rules.net.places.len()]);
        let store = explorer.finish();
        match ended.unwrap_or(Err(stop.into())) {
            Ok(()) => {
                let covered =
                    rank(&store, store.len(), &conserved, rules, limits).and_then(|all| {
                        all.map_or(Ok(Vec::new()), |all| all.covered_at_the_end(limits))
                    });
                let only_takes =
                    |t: usize| rules.effect(t as u32).iter().all(|change| change.1 < 0);
                let skipped = |t: usize| {
                    store.fired[t] && !rules.effect(t as u32).is_empty() && only_takes(t)
                };
                let has_every_marking = !(0..store.fired.len()).any(skipped);
                let maximal = covered.map(Covering::AllBut).map_err(Halt::Stop);
                Some(Grown { has_every_marking, ..Grown::new(store, maximal) })
            }
            // An overflow may come of a pump that was missed.
            Err(Halt::Overflow(_)) => None,
            Err(Halt::Stop(stop)) => {
                let settled = match conserved.contains(&false) {
                    true => free_of_pumps(&store, stop, rules, limits)?,
                    false => store.len(),
                };
                Some(Grown { settled, ..Grown::new(store, Err(stop.into())) })
            }
        }
    }
}

/// The first `count` nodes, unless an invariant shows that none covers another.
fn rank<'a>(
    store: &'a Store,
    count: usize,
    conserved: &[bool],
    rules: &Rules,
    limits: &Limits,
) -> Result<Option<Ranking<'a>>, Stop> {
    let mut conserved = conserved.to_vec();
    if count >= conserved::WORTH_FINDING && conserved.contains(&false) {
        // The transitions that are really taken often conserve more than all that might be.
        let mut taken = vec![false; store.fired.len()];
        store.nodes[1..count].iter().for_each(|node| taken[node.transition as usize] = true);
        let taken = rules.usable().iter().copied().filter(|&t| taken[t as usize]);
        conserved = conserved::places(rules, taken, limits);
    }
    conserved
        .contains(&false)
        .then(|| Ranking::new(store, count, &conserved, rules, limits))
        .transpose()
}

/// Whether the antichain search promises to need far fewer nodes, judging by the first `count`.
fn is_wasteful(
    store: &Store,
    count: usize,
    conserved: &[bool],
    rules: &Rules,
    limits: &Limits,
) -> Result<bool, Stop> {
    let mut rng = Rng::new(0);
    let mut sample: Vec<_> = (0..SAMPLE).map(|_| rng.below(count) as u32).collect();
    sample.sort_unstable();
    sample.dedup();
    let percent = match rank(store, count, conserved, rules, limits)? {
        None => 0,
        Some(first) => first.covered(&sample, limits)?.len() * 100 / sample.len(),
    };
    let (early, late) = WASTEFUL_PERCENT;
    if percent > if count <= CHEAP_NODES { early } else { late } {
        return Ok(true);
    }
    if percent <= late && linear::positive_invariant(rules.net, limits).is_some() {
        return Ok(false);
    }
    let mut probe = Pruned::new(rules, (count / PROBE.0).max(PROBE.1));
    while probe.store().accelerations.is_empty() {
        match probe.step(limits) {
            Ok(true) => {}
            outcome => return Ok(outcome.is_ok()),
        }
    }
    Ok(true)
}

/// How many of the first nodes of a stopped enumeration are above none of their ancestors.
/// `None` if one is, and it is not too late to start again with acceleration.
fn free_of_pumps(store: &Store, stop: Stop, rules: &Rules, limits: &Limits) -> Option<usize> {
    let grace = Limits::new().timeout(PUMP_CHECK_GRACE);
    let limits = if stop == Stop::Nodes { limits } else { &grace };
    if linear::positive_invariant(rules.net, limits).is_some() {
        return Some(store.len());
    }
    let ends = |&node: &u32| explore::is_pump(store, node) || limits.check().is_err();
    let first = (1..store.len() as u32).find(ends).map_or(store.len(), |node| node as usize);
    (first == store.len() || stop != Stop::Nodes || limits.check().is_err()).then_some(first)
}
