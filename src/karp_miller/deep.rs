//! Long branches of the full tree, for the bounds report.
//!
//! Every node is made by the rule of `full`, so every branch here is a branch of that tree, or the
//! start of one. Only the order differs, and the search ends when its effort is spent.

use super::Halt;
use super::child::{Child, Use};
use super::growth::Growth;
use super::rules::{Rules, hash_of};
use super::store::{MOST_NODES, Store};
use crate::limits::{Limits, Stop};
use crate::net::Net;
use crate::order::Table;
use crate::random::Rng;

/// The effort, in comparisons of one word, is about a hundredth of a second. It grows with the tree
/// that was audited, by a small part of what that audit took.
const BASE_WORK: usize = 10_000_000;
const WORK_PER_AUDITED_NODE: usize = 20;
const MOST_WORK: usize = 100_000_000;
/// What making one child costs, apart from the comparisons with its ancestors.
const WORK_PER_CHILD: usize = 100;

/// A part of the full tree, and whether it is the whole.
pub(super) fn grow(net: &Net, audited_nodes: usize, limits: &Limits) -> (Store, bool) {
    let work = MOST_WORK.min(BASE_WORK + WORK_PER_AUDITED_NODE * audited_nodes);
    let mut search = Search { rules: Rules::new(net), work, limits };
    // A search that enters each label once does not lose itself in the last few levels.
    let mut first = Growth::new(net, MOST_NODES);
    if search.descend(&mut first, Some(Table::new())).is_err() {
        return (first.store, false);
    }
    let mut second = Growth::new(net, MOST_NODES);
    let whole = search.descend(&mut second, None).is_ok();
    let height = |store: &Store| store.lineage(store.deepest).count();
    let is_higher = whole || height(&second.store) > height(&first.store);
    (if is_higher { second.store } else { first.store }, whole)
}

struct Search<'a> {
    rules: Rules<'a>,
    work: usize,
    limits: &'a Limits,
}

/// A node of the current branch, with the transitions that are still to be tried there.
struct Frame {
    node: u32,
    untried: Vec<u32>,
    /// Those that give an ω. It covers so much that the branch soon ends, so they come last.
    accelerating: Vec<u32>,
}

impl Search<'_> {
    /// Depth first, in a seeded random order. With `seen`, no label is made twice.
    fn descend(&mut self, growth: &mut Growth, mut seen: Option<Table>) -> Result<(), Halt> {
        let (mut child, mut rng) = (Child::default(), Rng::new(0));
        let mut branch = vec![self.frame(growth, 0, &mut rng)?];
        loop {
            let depth = branch.len();
            let Some(frame) = branch.last_mut() else { return Ok(()) };
            let may_wait = !frame.untried.is_empty();
            let Some(transition) = frame.untried.pop().or_else(|| frame.accelerating.pop()) else {
                branch.pop();
                continue;
            };
            self.spend(WORK_PER_CHILD + depth * growth.store.layout.words())?;
            let node = frame.node;
            let wanted = |growth: &Growth, fired: &[u64]| match growth.branch_covers(node, fired) {
                true => Use::Drop,
                false => Use::Accelerate,
            };
            let made = child.make(growth, &self.rules, (node, transition), wanted, self.limits)?;
            if made != Some(Use::Accelerate) {
                continue;
            }
            if may_wait && !child.accelerations.is_empty() {
                frame.accelerating.push(transition);
                continue;
            }
            let (row, key) = child.label();
            if let Some(seen) = &mut seen {
                seen.reserve(1, self.limits)?;
                match seen.find(hash_of(key), |other| growth.store.row(other) == row) {
                    Ok(_) => continue,
                    Err(vacancy) => seen.insert(vacancy, growth.store.len() as u32),
                }
            }
            let new =
                growth.push(node, transition, (row, key), &child.accelerations, self.limits)?;
            branch.push(self.frame(growth, new, &mut rng)?);
        }
    }

    fn frame(&mut self, growth: &Growth, node: u32, rng: &mut Rng) -> Result<Frame, Stop> {
        let mut untried = Vec::new();
        self.rules.candidates(&growth.store.layout, growth.store.row(node), &mut untried);
        self.spend(self.rules.usable().len() + 4 * untried.len())?;
        (1..untried.len()).for_each(|i| untried.swap(i, rng.below(i + 1)));
        Ok(Frame { node, untried, accelerating: Vec::new() })
    }

    fn spend(&mut self, work: usize) -> Result<(), Stop> {
        self.work = self.work.checked_sub(work).ok_or(Stop::Nodes)?;
        self.limits.check()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::karp_miller::{Construction, Options, Proved, build, reference};
    use crate::net::generate::plain_net;
    use crate::order::{Count, sparse};

    #[test]
    fn a_small_full_tree_is_found_whole_and_obeys_the_tightest_bound() {
        let (limits, mut compared, mut gains) = (Limits::new().threads(1), 0, BTreeSet::new());
        for seed in 0..400 {
            let mut net = plain_net(&mut Rng::new(seed), 4);
            match seed % 4 {
                0 => net.places[0].capacity = Some(4),
                1 => net.places[0].initial = Count::Omega,
                _ => {}
            }
            let searched = net.without_capacities();
            let Some(labels) = reference::full_tree(&searched, 300) else { continue };
            let (store, whole) = grow(&searched, 0, &limits);
            let mut expected: Vec<_> = labels.iter().map(|label| sparse(label)).collect();
            let mut found: Vec<_> =
                (0..store.len() as u32).map(|node| store.layout.unpack(store.row(node))).collect();
            expected.sort();
            found.sort();
            assert!(whole && found == expected, "{net:?}");

            let options = Options::default().construction(Construction::Graph);
            let tree = build(&net, &options, &limits).unwrap();
            let proved = Proved {
                place_bounds: tree.place_bounds().iter().map(|bound| (*bound)?.finite()).collect(),
                markings: (tree.is_bounded() == Some(true)).then(|| tree.node_count().into()),
            };
            let mut audited = tree.audit(&net, &limits).unwrap();
            audited.narrow(&net, proved, &limits);
            let facts = &audited.facts;
            let distinct = BTreeSet::from_iter(&labels).len();
            for joint in facts.invariants.iter().chain(&facts.place_bounds) {
                assert!(joint.free > 0 || joint.values >= distinct.into(), "{net:?}");
            }
            let mut assessment = audited.facts.assess("", audited.audit.findings);
            let (deep, _) = audited.deep.unwrap();
            assessment.add_deep(deep.nodes as u64, whole, &deep.findings);
            assert!(assessment.holds(), "{net:?}");
            gains.extend(assessment.gains().first().map(|sharper| sharper.name));
            compared += 1;
        }
        assert!(compared > 300 && gains.len() == 4, "{compared} {gains:?}");
    }
}
