//! Checks a minimal covering set: it is closed under firing, no element lies below another, and a
//! branch of a Karp–Miller tree leads to each, so that each is a limit of reachable markings.

use std::collections::BTreeSet;

use super::evidence::{Covering, Node};
use super::sets::{self, Marking, Reading};
use crate::certificate::failure::{Checked, Failure, require};
use crate::certificate::index::{Downward, at_most, entry};
use crate::limits::{Limits, Stop};
use crate::net::{Class, Net};
use crate::order::Count;

pub(super) fn check(net: &Net, covering: &Covering, limits: &Limits) -> Checked {
    let Covering { elements, tree } = covering;
    let class = net.class();
    let mut labels = vec![sets::largest_initial(net)];
    for (node, number) in tree.iter().zip(1..) {
        limits.check()?;
        let label = label(net, class, tree, &labels, node, limits);
        labels.push(label.map_err(|failure| failure.within(format_args!("node {number}")))?);
    }
    let reached = Downward::new(labels.iter().map(Vec::as_slice), limits)?;
    let listed = Downward::new(elements.iter().map(Vec::as_slice), limits)?;
    require(listed.len() == elements.len(), || "an element is listed twice".into())?;
    sets::check_each(elements, limits, |element| {
        require(reached.has_member(element), || "no node of the tree has it".into())?;
        require(!listed.has_member_above(element), || "it lies below another".into())
    })?;
    let transitions = 0..net.transitions.len();
    if class == Class::NonMonotone {
        let covered =
            |label: &Marking| require(listed.contains(label), || "it is not covered".into());
        sets::check_closed(net, &labels, &reached, Reading::Exact, transitions, limits)
            .and_then(|()| sets::check_each(&labels, limits, covered))
            .map_err(|failure| failure.within("the markings of the tree"))
    } else {
        let scope = &vec![true; net.places.len()];
        sets::check_closed(net, elements, &listed, Reading::Ideal { scope }, transitions, limits)
    }
}

impl Covering {
    /// How many elements are maximal on the first `places` places, without those for capacities.
    pub fn maximal_on(&self, places: usize, limits: &Limits) -> Result<usize, Stop> {
        let own = |element: &Marking| element.partition_point(|entry| entry.0 < places);
        if self.elements.iter().all(|element| own(element) == element.len()) {
            return Ok(self.elements.len());
        }
        let cut: BTreeSet<_> = self.elements.iter().map(|e| &e[..own(e)]).collect();
        let index = Downward::new(cut.iter().copied(), limits)?;
        let maximal =
            |element| limits.check().map(|()| usize::from(!index.has_member_above(element)));
        cut.into_iter().map(maximal).sum()
    }
}

/// The label of `node`, given those of the nodes before it.
fn label(
    net: &Net,
    class: Class,
    tree: &[Node],
    labels: &[Marking],
    node: &Node,
    limits: &Limits,
) -> Checked<Marking> {
    let rejected = |reason: &str| Failure::Rejected(reason.into());
    let parent = labels.get(node.from).ok_or_else(|| rejected("its parent is no earlier node"))?;
    let fired = sets::successor(net, &net.transitions[node.fire], parent, Reading::Exact)?;
    let mut label = fired.ok_or_else(|| rejected("its transition is not enabled"))?;
    for &ancestor in &node.above {
        limits.check()?;
        require(class <= Class::StronglyIncreasing, || {
            "acceleration is unsound for this net".into()
        })?;
        let mut on_branch = node.from;
        while on_branch > ancestor {
            on_branch = tree[on_branch - 1].from;
        }
        require(on_branch == ancestor && at_most(&labels[ancestor], &label), || {
            format!("node {ancestor} is no ancestor below it")
        })?;
        for (p, count) in &mut label {
            if entry(&labels[ancestor], *p) != Some(count) {
                *count = Count::Omega;
            }
        }
    }
    Ok(label)
}
