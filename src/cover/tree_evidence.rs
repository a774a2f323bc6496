//! The certificate of a Karp–Miller tree: its covering set, and a pump for each unbounded place.

use super::path::folded;
use crate::certificate::Amount;
use crate::certificate::net::{Covering, Fact, Node, Proof, Run, Step};
use crate::karp_miller::Tree;
use crate::limits::{Limits, Stop};
use crate::net::{Class, Net};
use crate::order::Count;

/// All that the tree proves. Of a partial tree that is only the pumps.
pub(crate) fn tree_proofs(net: &Net, tree: &Tree, limits: &Limits) -> Result<Vec<Proof>, Stop> {
    let mut proofs = pumps(net, tree, limits)?;
    if tree.stop().is_none() {
        proofs.insert(0, Proof::Covering(covering(net, tree, limits)?));
    }
    Ok(proofs)
}

/// The covering set with the branches that lead to it, or with all nodes where only the exact
/// markings are closed under firing.
fn covering(net: &Net, tree: &Tree, limits: &Limits) -> Result<Covering, Stop> {
    let exact = net.without_capacities().class() == Class::NonMonotone;
    limits.reserve(tree.node_count() * (size_of::<Node>() + 16))?;
    let (mut kept, mut elements) = (vec![exact; tree.node_count()], Vec::new());
    for node in tree.covering_nodes() {
        limits.check()?;
        kept[node] = true;
        elements.push(tree.label(node));
    }
    for node in (0..kept.len()).rev() {
        if let Some((parent, _)) = tree.parent(node) {
            kept[parent] |= kept[node];
        }
    }
    let (mut numbers, mut nodes) = (vec![0; kept.len()], Vec::new());
    for node in (0..kept.len()).filter(|&node| kept[node]) {
        limits.check()?;
        let Some((parent, fire)) = tree.parent(node) else { continue };
        let above = ancestors_used(tree, node).into_iter().map(|ancestor| numbers[ancestor]);
        nodes.push(Node { from: numbers[parent], fire, above: above.collect() });
        numbers[node] = nodes.len();
    }
    Ok(Covering { elements, tree: nodes })
}

/// One run serves all the places that are ω at its end.
fn pumps(net: &Net, tree: &Tree, limits: &Limits) -> Result<Vec<Proof>, Stop> {
    let omegas = |node| {
        tree.marking(node).iter().filter(|e| e.1.is_omega()).map(|e| e.0).collect::<Vec<_>>()
    };
    let unbounded =
        tree.place_bounds().iter().filter(|&&bound| bound == Some(Count::Omega)).count();
    let (mut unshown, mut firsts) = (vec![false; net.places.len()], Vec::new());
    for node in 0..tree.node_count() {
        if firsts.len() == unbounded {
            break;
        }
        limits.check()?;
        let new = omegas(node).into_iter().filter(|&p| !std::mem::replace(&mut unshown[p], true));
        firsts.extend(new.map(|p| (node, p)));
    }
    let open = net.places.iter().enumerate().filter(|(_, p)| !p.has_fixed_start());
    let initial: Vec<_> = open.map(|(p, place)| (p, place.initial.into())).collect();
    let mut proofs = Vec::new();
    for (node, place) in firsts.into_iter().rev() {
        limits.check()?;
        if unshown[place] {
            let new = omegas(node).into_iter().filter(|&p| std::mem::take(&mut unshown[p]));
            let shows = new.map(|p| Fact::Unbounded(vec![p])).collect();
            let steps: Vec<_> = branch(tree, node).into_iter().flat_map(steps).collect();
            proofs.push(Proof::Run {
                shows,
                run: Run { initial: initial.clone(), steps: folded(&steps) },
            });
        }
    }
    proofs.reverse();
    Ok(proofs)
}

fn steps(Edge { fire, cycles }: Edge) -> impl Iterator<Item = Step> {
    let pump = |cycle: Vec<usize>| {
        let steps: Vec<_> = cycle.into_iter().map(Step::Fire).collect();
        Step::Repeat { repeat: Amount::Omega, steps: folded(&steps) }
    };
    [Step::Fire(fire)].into_iter().chain(cycles.into_iter().map(pump))
}

fn ancestors_used(tree: &Tree, node: usize) -> Vec<usize> {
    let mut ancestors: Vec<_> = tree.accelerations(node).map(|(ancestor, _)| ancestor).collect();
    ancestors.dedup();
    ancestors
}

/// The firing that made a node, and for each of its accelerations the firings since the ancestor.
pub(super) struct Edge {
    pub fire: usize,
    pub cycles: Vec<Vec<usize>>,
}

/// The edges from the root to a node.
pub(super) fn branch(tree: &Tree, last: usize) -> Vec<Edge> {
    let parent = |&node: &usize| tree.parent(node).map(|(parent, _)| parent);
    let mut nodes: Vec<_> = std::iter::successors(Some(last), parent).collect();
    nodes.reverse();
    let fired: Vec<_> = nodes.iter().filter_map(|&node| Some(tree.parent(node)?.1)).collect();
    let edge = |depth: usize| {
        let cycle =
            |ancestor| fired[nodes.partition_point(|&node| node < ancestor)..depth].to_vec();
        let cycles = ancestors_used(tree, nodes[depth]).into_iter().map(cycle).collect();
        Edge { fire: fired[depth - 1], cycles }
    };
    (1..nodes.len()).map(edge).collect()
}
