//! The runs behind the nodes of a tree, and its certificate: the covering set, and a pump for each
//! unbounded place.

use super::store::Store;
use super::{Tree, explore};
use crate::certificate::net::{Covering, Node, Proof, Run, Step};
use crate::limits::{Limits, Stop};
use crate::net::{Class, Net};
use crate::order::{Count, Sparse};

/// The nodes of a tree, which may still be growing. Labels have the places for capacities.
#[derive(Clone, Copy)]
pub(crate) struct Branches<'a>(pub(super) &'a Store);

impl<'a> Branches<'a> {
    pub fn len(self) -> usize {
        self.0.len()
    }

    pub fn label(self, node: usize) -> Sparse {
        self.0.layout.unpack(self.0.row(node as u32))
    }

    /// Reads single counts of a label.
    pub fn counts(self, node: usize) -> impl Fn(usize) -> Count + 'a {
        let row = self.0.row(node as u32);
        move |place| self.0.layout.get(row, place)
    }

    /// The transition that leads to a node other than the root.
    pub fn transition(self, node: usize) -> usize {
        self.0.nodes[node].transition as usize
    }

    /// Whether some label is known to enable a transition. All are known once the tree has ended.
    pub fn fires(self, transition: usize) -> bool {
        self.0.fired[transition]
    }

    /// Each place that an acceleration made ω, with its node, from the `first` such on.
    pub fn omegas(self, first: usize) -> impl ExactSizeIterator<Item = (usize, usize)> + 'a {
        self.0.accelerations[first..]
            .iter()
            .map(|acceleration| (acceleration.place as usize, acceleration.node as usize))
    }

    /// The largest count of each place. It must be called in a pool of threads, like the next.
    pub fn peaks(self) -> Vec<Count> {
        let peak = self.0.peak();
        (0..self.0.layout.dimension()).map(|place| self.0.layout.get(&peak, place)).collect()
    }

    /// The largest sum of places that are never ω.
    pub fn most_tokens(self, places: &[usize], limits: &Limits) -> Result<u128, Stop> {
        explore::most_tokens(self.0, places, limits)
    }

    /// The branch to a node as a run, with a pump for each of its accelerations.
    pub fn run_to(self, net: &Net, last: usize) -> Run {
        let mut nodes: Vec<_> = self.0.lineage(last as u32).map(|node| node as usize).collect();
        nodes.reverse();
        let fired: Vec<_> = nodes[1..].iter().map(|&n| Step::Fire(self.transition(n))).collect();
        let mut steps = Vec::new();
        for depth in 1..nodes.len() {
            steps.push(fired[depth - 1].clone());
            for ancestor in self.ancestors_used(nodes[depth]) {
                let cycle = &fired[nodes.partition_point(|&node| node < ancestor)..depth];
                steps.push(Step::pump(Step::folded(cycle)));
            }
        }
        Run::from_largest(net, steps)
    }

    fn ancestors_used(self, node: usize) -> Vec<usize> {
        let accelerations = &self.0.accelerations[self
            .0
            .accelerations
            .partition_point(|acceleration| (acceleration.node as usize) < node)..];
        let own =
            accelerations.iter().take_while(|acceleration| acceleration.node as usize == node);
        let mut ancestors: Vec<_> =
            own.map(|acceleration| acceleration.ancestor as usize).collect();
        ancestors.dedup();
        ancestors
    }
}

impl Tree {
    pub(crate) fn branches(&self) -> Branches<'_> {
        Branches(&self.store)
    }

    /// The covering set of a whole tree with the branches that lead to it, or with all nodes where
    /// only the exact markings are closed under firing.
    pub(crate) fn covering_proof(&self, net: &Net, limits: &Limits) -> Result<Proof, Stop> {
        let exact = net.without_capacities().class() == Class::NonMonotone;
        limits.reserve(self.node_count() * (size_of::<Node>() + 16))?;
        let (mut kept, mut elements) = (vec![exact; self.node_count()], Vec::new());
        for node in self.covering_nodes() {
            limits.check()?;
            kept[node] = true;
            elements.push(self.label(node));
        }
        for node in (0..kept.len()).rev() {
            if let Some((parent, _)) = self.parent(node) {
                kept[parent] |= kept[node];
            }
        }
        let (mut numbers, mut nodes) = (vec![0; kept.len()], Vec::new());
        for node in (0..kept.len()).filter(|&node| kept[node]) {
            limits.check()?;
            let Some((parent, fire)) = self.parent(node) else { continue };
            let above = self.branches().ancestors_used(node).into_iter().map(|a| numbers[a]);
            nodes.push(Node { from: numbers[parent], fire, above: above.collect() });
            numbers[node] = nodes.len();
        }
        Ok(Proof::Covering(Covering { elements, tree: nodes }))
    }

    /// Runs that pump the unbounded places, each with those that it is the one for.
    pub(crate) fn pump_runs(
        &self,
        net: &Net,
        limits: &Limits,
    ) -> Result<Vec<(Vec<usize>, Run)>, Stop> {
        let omegas = |node| {
            self.marking(node).iter().filter(|e| e.1.is_omega()).map(|e| e.0).collect::<Vec<_>>()
        };
        let unbounded = self.place_bounds().iter().filter(|&&b| b == Some(Count::Omega)).count();
        let (mut unshown, mut firsts) = (vec![false; net.places.len()], Vec::new());
        for node in 0..self.node_count() {
            if firsts.len() == unbounded {
                break;
            }
            limits.check()?;
            let new =
                omegas(node).into_iter().filter(|&p| !std::mem::replace(&mut unshown[p], true));
            firsts.extend(new.map(|p| (node, p)));
        }
        let mut pumps = Vec::new();
        for (node, place) in firsts.into_iter().rev() {
            if unshown[place] {
                limits.check()?;
                let new = omegas(node).into_iter().filter(|&p| std::mem::take(&mut unshown[p]));

                let Run { initial, steps } = self.branches().run_to(net, node);
                pumps.push((new.collect(), Run { initial, steps: Step::folded(&steps) }));
            }
        }
        pumps.reverse();
        Ok(pumps)
    }
}
