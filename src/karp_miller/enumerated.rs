//! The pruned tree of a bounded net, by plain enumeration.
//!
//! Enumerating is many times faster for each node than searching an antichain, so it is tried first.
//! It is given up when a pump shows the net unbounded, or when a review finds that subsumption or
//! acceleration would save most of the work. Reviews come at fixed numbers of nodes, so the choice
//! does not depend on the threads.

use std::time::Duration;

use super::explore::{self, Explorer, Goal, Progress};
use super::grown::{Covering, Grown};
use super::pruned::Pruned;
use super::rules::Rules;
use super::store::Store;
use super::{Halt, conserved, maximal};
use crate::limits::{Limits, Stop};
use crate::linear;

/// The nodes at the first review, and the factor to each next one.
const FIRST_REVIEW: usize = if cfg!(test) { 32 } else { 1 << 16 };
const REVIEW_FACTOR: usize = 16;
/// Enumeration goes on while at most one in this many markings is covered by another.
const TOLERATED_COVERED: usize = 3;
/// At a review, the depth-first search gets one in this many nodes to find a deep pump.
const PROBE_SHARE: usize = 32;
/// How long a stopped enumeration may spend on checking its first nodes for pumps.
const PUMP_CHECK_GRACE: Duration = Duration::from_millis(100);

/// The tree of all markings, or `None` if the antichain search should take over.
pub(super) fn grow(rules: &Rules, max_nodes: usize, limits: &Limits) -> Option<Grown> {
    let mut run = Run {
        explorer: Explorer::new(rules, Goal::Covering, max_nodes, limits.thread_count()),
        ended: None,
    };
    run.until(conserved::WORTH_FINDING, limits)?;
    let mut conserved = vec![false; rules.net.places.len()];
    if run.len() >= conserved::WORTH_FINDING {
        let usable = rules.usable().iter().copied();
        let (going, found) = rayon::join(
            || run.until(FIRST_REVIEW, limits),
            || conserved::places(rules, usable, limits),
        );
        going?;
        conserved = found;
    }
    let mut review = FIRST_REVIEW;
    while conserved.contains(&false) && run.len() >= review {
        if is_wasteful(run.explorer.store(), review, &conserved, rules, limits) == Ok(true) {
            return None;
        }
        review *= REVIEW_FACTOR;
        run.until(review, limits)?;
    }
    run.explorer.trust_bounded();
    run.until(usize::MAX, limits)?;
    let store = run.explorer.finish();
    match run.ended? {
        Ok(()) => {
            let covered = covered(&store, store.len(), &conserved, rules, limits);
            Some(Grown::new(store, covered.map(Covering::AllBut).map_err(Halt::Stop)))
        }
        // An overflow may come of a pump that was missed.
        Err(Halt::Overflow(_)) => None,
        Err(Halt::Stop(stop)) => {
            let settled = if conserved.contains(&false) {
                free_of_pumps(&store, stop, rules, limits)?
            } else {
                store.len()
            };
            Some(Grown { settled, ..Grown::new(store, Err(stop.into())) })
        }
    }
}

struct Run<'a> {
    explorer: Explorer<'a>,
    ended: Option<Result<(), Halt>>,
}

impl Run<'_> {
    fn len(&self) -> usize {
        self.explorer.store().len()
    }

    /// Goes on to this many nodes or to the end. `None` means that a pump turned up.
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
}

/// Those of the first `count` nodes that another of them covers.
fn covered(
    store: &Store,
    count: usize,
    conserved: &[bool],
    rules: &Rules,
    limits: &Limits,
) -> Result<Vec<u32>, Stop> {
    if count < conserved::WORTH_FINDING || !conserved.contains(&false) {
        return maximal::covered(store, count, conserved, limits);
    }
    // The transitions that are really taken often conserve more than all that might be.
    let mut taken = vec![false; store.fired.len()];
    store.nodes[1..count].iter().for_each(|node| taken[node.transition as usize] = true);
    let taken = rules.usable().iter().copied().filter(|&t| taken[t as usize]);
    maximal::covered(store, count, &conserved::places(rules, taken, limits), limits)
}

/// Whether the antichain search promises to need far fewer nodes, judging by the first `count`.
fn is_wasteful(
    store: &Store,
    count: usize,
    conserved: &[bool],
    rules: &Rules,
    limits: &Limits,
) -> Result<bool, Stop> {
    if covered(store, count, conserved, rules, limits)?.len() > count / TOLERATED_COVERED {
        return Ok(true);
    }
    if linear::positive_invariant(rules.net, limits).is_some() {
        return Ok(false);
    }
    let mut probe = Pruned::new(rules, count / PROBE_SHARE);
    while probe.store().leaps.is_empty() && probe.step(limits).is_ok_and(|going| going) {}
    Ok(!probe.store().leaps.is_empty())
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
