//! Finkel's 1993 pruning, to show that `models/finkel-trap.pnml` is the trap that it claims to be.

use super::reference::Label;
use super::{Options, build};
use crate::limits::Limits;
use crate::net::Net;
use crate::order::{Count, dense_le};
use crate::random::Rng;

/// A node: the numbers on its branch, itself last.
struct Node {
    branch: Vec<usize>,
    label: Label,
    expanded: bool,
}

/// The labels that are left, with waiting nodes taken in a random order.
fn finkel(net: &Net, rng: &mut Rng) -> Vec<Label> {
    let mut tree = vec![Node { branch: vec![0], label: net.initial_marking(), expanded: false }];
    let mut numbers = 1..;
    loop {
        let waiting: Vec<usize> = (0..tree.len()).filter(|&i| !tree[i].expanded).collect();
        let Some(&at) = waiting.get(rng.below(waiting.len())) else {
            return tree.into_iter().map(|node| node.label).collect();
        };
        let Node { mut branch, label: fired, .. } = tree.remove(at);
        if tree.iter().any(|node| node.expanded && dense_le(&fired, &node.label)) {
            continue;
        }
        let (mut label, whole_branch) = (fired.clone(), branch.clone());
        for below in tree
            .iter()
            .filter(|n| whole_branch.starts_with(&n.branch) && dense_le(&n.label, &fired))
        {
            (0..label.len())
                .filter(|&p| below.label[p] < fired[p])
                .for_each(|p| label[p] = Count::Omega);
            branch.truncate(below.branch.len());
        }
        // The faulty step: a smaller node goes with its whole subtree, on which others may rely.
        let smaller = tree.iter().filter(|node| node.expanded && dense_le(&node.label, &label));
        let smaller: Vec<Vec<usize>> = smaller.map(|node| node.branch.clone()).collect();
        tree.retain(|node| !smaller.iter().any(|cut| node.branch.starts_with(cut)));
        for label in (0..net.transitions.len()).filter_map(|t| net.fire(t, &label).unwrap()) {
            let branch = branch.iter().copied().chain(numbers.next()).collect();
            tree.push(Node { branch, label, expanded: false });
        }
        tree.push(Node { branch, label, expanded: true });
    }
}

#[test]
fn finkels_pruning_can_miss_the_unbounded_place_that_ours_finds() {
    let net = Net::read("models/finkel-trap.pnml").unwrap();
    let is_unbounded = |seed| finkel(&net, &mut Rng::new(seed)).concat().contains(&Count::Omega);
    assert!((0..2_000).any(is_unbounded) && !(0..2_000).all(is_unbounded));
    let tree = build(&net, &Options::default(), &Limits::new()).unwrap();
    assert_eq!(tree.is_bounded(), Some(false));
}
