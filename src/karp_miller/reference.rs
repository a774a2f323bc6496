//! Slow, literal constructions on dense markings, against which the engines are tested.

use std::collections::BTreeSet;

use crate::net::Net;
use crate::order::{Count, dense_le};

pub(super) type Label = Vec<Count>;

/// The labels of the full tree, one for each node, unless they are more than `most`.
pub(super) fn full_tree(net: &Net, most: usize) -> Option<Vec<Label>> {
    let (mut labels, mut branches) = (Vec::new(), vec![vec![net.initial_marking()]]);
    while let Some(branch) = branches.pop() {
        let label = branch.last()?;
        for t in 0..net.transitions.len() {
            let Some(fired) = net.fire(t, label).ok()? else { continue };
            if branch.iter().any(|ancestor| dense_le(&fired, ancestor)) {
                continue;
            }
            let grew = |p: usize| branch.iter().any(|a| dense_le(a, &fired) && a[p] < fired[p]);
            let child = (0..fired.len()).map(|p| if grew(p) { Count::Omega } else { fired[p] });
            branches.push([&branch[..], &[child.collect()]].concat());
        }
        labels.push(label.clone());
        if labels.len() > most || branch.len() > 200 {
            return None;
        }
    }
    Some(labels)
}

/// The reachable markings and the number of firings, unless the markings are more than `most`.
pub(super) fn reachable(net: &Net, most: usize) -> Option<(Vec<Label>, u64)> {
    let mut markings = vec![net.initial_marking()];
    let (mut seen, mut firings) = (BTreeSet::from([net.initial_marking()]), 0);
    for at in 0..most {
        let Some(marking) = markings.get(at).cloned() else { return Some((markings, firings)) };
        for t in 0..net.transitions.len() {
            let Some(next) = net.fire(t, &marking).ok()? else { continue };
            firings += 1;
            if seen.insert(next.clone()) {
                markings.push(next);
            }
        }
    }
    None
}

pub(super) fn maximal(labels: &[Label]) -> BTreeSet<Label> {
    let distinct: BTreeSet<&Label> = labels.iter().collect();
    let is_maximal = |a: &&&Label| !distinct.iter().any(|b| *a != b && dense_le(a, b));
    distinct.iter().filter(is_maximal).map(|&label| label.clone()).collect()
}
