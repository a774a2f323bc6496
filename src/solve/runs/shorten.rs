//! A shorter run to the same target, for a person to read.
//!
//! A breadth-first search finds a shortest one where that is cheap; stubborn sets keep the lengths
//! of shortest runs. Otherwise the run loses its loops, and every firing that it can do without.

use std::collections::HashMap;

use crate::certificate::net::{self as certificate, Fact, Proof, Run, Step};
use crate::limits::{Limits, Stop};
use crate::net::{Adjacency, Net, Predicate};
use crate::order::{Count, Sparse, entry_at, sparse};
use crate::random::Rng;
use crate::solve::firing::SparseFiring;
use crate::solve::markings::Reached;
use crate::solve::stubborn::Stubborn;

/// The work for each of the two ways: some milliseconds, which nobody notices.
const WORK: u64 = 3_000_000;
/// A longer run is left as its repetitions have it.
const MOST_FIRINGS: usize = 1 << 20;

/// A run to the target that has passed the checker, as `run` has, and is no longer.
pub(crate) fn shortened(net: &Net, run: Run, target: &Predicate, limits: &Limits) -> Run {
    let mut fired = Vec::new();
    if unroll(&run.steps, &mut fired).is_none() {
        return run;
    }
    let mut start: Vec<Count> = net.places.iter().map(|place| place.initial_least.into()).collect();
    run.initial.iter().for_each(|(p, count)| start[*p] = count.saturated());
    let mut search = Shortening { firing: SparseFiring::new(net), start: sparse(&start), target };
    let shortest = search.breadth_first(fired.len(), limits).ok().flatten();
    let Some(fired) = shortest.or_else(|| search.thinned(search.without_loops(&fired)?)) else {
        return run;
    };
    let steps = Step::folded(&Vec::from_iter(fired.into_iter().map(Step::Fire)));
    let shorter = Run { initial: run.initial.clone(), steps };
    let proof = Proof::Run { shows: vec![Fact::Reachable(target.into())], run: shorter.clone() };
    if certificate::check(net, &[proof], limits).is_ok() { shorter } else { run }
}

fn unroll(steps: &[Step], fired: &mut Vec<usize>) -> Option<()> {
    for step in steps {
        match step {
            Step::Fire(t) => fired.push(*t),
            Step::Repeat { repeat, steps } => {
                let times =
                    usize::try_from(repeat.finite()?).ok().filter(|&n| n <= MOST_FIRINGS)?;
                (0..times).try_for_each(|_| unroll(steps, fired))?;
            }
        }
    }
    (fired.len() <= MOST_FIRINGS).then_some(())
}

struct Shortening<'a> {
    firing: SparseFiring<'a>,
    start: Sparse,
    target: &'a Predicate,
}

impl Shortening<'_> {
    fn meets(&self, marking: &Sparse) -> bool {
        self.target.holds(&|p| entry_at(marking, p))
    }

    /// A shortest run, unless it is too dear to find or has no fewer firings than `known`.
    fn breadth_first(&mut self, known: usize, limits: &Limits) -> Result<Option<Vec<usize>>, Stop> {
        let (net, mut reached, mut work) = (self.firing.net, Reached::new(&self.start, limits)?, 0);
        let adjacency = Adjacency::new(net);
        let mut stubborn = Stubborn::new(net, &adjacency);
        // The depth of the nodes that are being expanded, and the first node that lies deeper.
        let (mut depth, mut deeper) = (0, 1);
        for node in 0_u32.. {
            if node as usize == deeper {
                (depth, deeper) = (depth + 1, reached.len());
            }
            if node as usize == reached.len() || depth >= known || work >= WORK {
                break;
            }
            let marking = reached.get(node);
            if self.meets(&marking) {
                return Ok(Some(reached.path_to(node)));
            }
            let mut enabled = self.firing.candidates(&marking, &mut work);
            stubborn.toward(self.target, &marking, &mut enabled, &mut work);
            enabled.sort_unstable();
            for t in enabled {
                work += 50 + 3 * marking.len() as u64;
                if let Ok(Some(next)) = self.firing.fire(t, &marking) {
                    reached.add(&next, (node, t), limits)?;
                }
            }
        }
        Ok(None)
    }

    /// The firings without those between two visits of one marking. Markings are told apart by a
    /// hash, as the result is replayed.
    fn without_loops(&self, fired: &[usize]) -> Option<Vec<usize>> {
        let hash = |marking: &Sparse| {
            let mix = |hash: u64, n: u64| Rng::new(hash ^ n).next_u64();
            marking
                .iter()
                .fold(0, |hash, &(p, n)| mix(mix(hash, p as u64), n.finite().unwrap_or(0)))
        };
        let mut marking = self.start.clone();
        let mut hashes = vec![hash(&marking)];
        for &t in fired {
            marking = self.firing.try_fire(t, &marking)?;
            hashes.push(hash(&marking));
        }
        let last_visit: HashMap<_, _> = hashes.iter().zip(0..).collect();
        let visits = std::iter::successors(Some(last_visit[&hashes[0]]), |&at: &usize| {
            hashes.get(at + 1).map(|hash| last_visit[hash])
        });
        Some(visits.filter_map(|at| fired.get(at).copied()).collect())
    }

    /// Leaves out stretches of falling length, each with the later firings that it enabled.
    fn thinned(&self, mut fired: Vec<usize>) -> Option<Vec<usize>> {
        let (mut width, mut work) = (fired.len() / 2, 0);
        while width > 0 && work < 10 * WORK {
            let mut at = 0;
            while at < fired.len() && work < 10 * WORK {
                let rest = fired[..at].iter().chain(fired.iter().skip(at + width));
                let (mut marking, mut kept) = (self.start.clone(), Vec::new());
                for &t in rest {
                    work += 40 + 2 * marking.len() as u64;
                    if let Some(next) = self.firing.try_fire(t, &marking) {
                        marking = next;
                        kept.push(t);
                    }
                }
                if self.meets(&marking) { fired = kept } else { at += width }
            }
            width /= 2;
        }
        Some(fired)
    }
}
