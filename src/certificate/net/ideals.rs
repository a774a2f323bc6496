//! Downward-closed sets of ω-markings as decision diagrams, and their closure under rules by the
//! textbook saturation. It is the checker's own, and is written to be read.
//!
//! An edge `(n, child)` says that `child` may follow any count up to n. Counts rise along a node,
//! and each child strictly includes the next. Equal sets are one node.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use num_bigint::BigInt;

use crate::limits::{Limits, Stop};

/// Above any sum of counts.
pub(super) const OMEGA: i128 = i128::MAX;
const NOTHING: usize = 0;
/// The set of the marking without places.
const END: usize = 1;

/// What a rule needs on one place, and what it adds. Either may be ω.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Touch {
    pub needs: i128,
    pub adds: i128,
}

/// By the depth of the place.
pub(super) type Rule = BTreeMap<usize, Touch>;

type Edges = Rc<[(i128, usize)]>;
/// A depth, what a rule does there, and the index of the link for the deeper places.
type Link = (usize, Touch, Option<usize>);

pub(super) struct Ideals<'a> {
    caps: Vec<i128>,
    limits: &'a Limits,
    links: Vec<Link>,
    /// The first links of the rules that start at each depth.
    starts: Vec<Vec<usize>>,
    nodes: Vec<Edges>,
    numbers: HashMap<Edges, usize>,
    unions: HashMap<(usize, usize), usize>,
    images: HashMap<(usize, usize), usize>,
    /// By a node and a set: how many maximal markings of the first are not in the second.
    counts: HashMap<(usize, usize), BigInt>,
    calls: usize,
}

impl<'a> Ideals<'a> {
    pub fn new(caps: Vec<i128>, rules: &[Rule], limits: &'a Limits) -> Self {
        let (mut links, mut known) = (Vec::new(), HashMap::default());
        let mut starts = vec![Vec::new(); caps.len()];
        for rule in rules.iter().filter(|rule| rule.values().any(|touch| touch.adds > 0)) {
            let first = rule.iter().rev().fold(None, |next, (&depth, &touch)| {
                Some(*known.entry((depth, touch, next)).or_insert_with_key(|&link: &Link| {
                    links.push(link);
                    links.len() - 1
                }))
            });
            first.into_iter().for_each(|first| starts[links[first].0].push(first));
        }
        let (nodes, (numbers, unions, images, counts)) =
            (vec![Edges::default(); 2], Default::default());
        Self { caps, limits, links, starts, nodes, numbers, unions, images, counts, calls: 0 }
    }

    /// All that the rules make of a marking, with finite counts cut down to the caps.
    pub fn closure(&mut self, marking: &[i128]) -> Result<usize, Stop> {
        marking.iter().enumerate().rev().try_fold(END, |child, (depth, &count)| {
            let node = self.node(vec![(self.cut(depth, count), child)])?;
            self.saturate(depth, node)
        })
    }

    /// The depth of a place that is at its cap in some maximal marking.
    pub fn at_a_cap(&self, root: usize) -> Option<usize> {
        let mut layer = HashSet::from_iter([root]);
        self.caps.iter().position(|&cap| {
            let edges: Vec<_> = layer.iter().flat_map(|&node| self.nodes[node].iter()).collect();
            layer = edges.iter().map(|edge| edge.1).collect();
            edges.iter().any(|edge| edge.0 == cap)
        })
    }

    /// The number of maximal markings on the places that are shown, by depth.
    pub fn count_maximal(&mut self, root: usize, is_shown: &[bool]) -> Result<BigInt, Stop> {
        let root = self.project(root, is_shown, &mut HashMap::default())?;
        self.count_outside(root, NOTHING)
    }

    fn cut(&self, depth: usize, count: i128) -> i128 {
        if count == OMEGA { count } else { count.min(self.caps[depth]) }
    }

    fn poll(&mut self) -> Result<(), Stop> {
        self.calls += 1;
        if self.calls.is_multiple_of(1024) { self.limits.check() } else { Ok(()) }
    }

    /// The node of edges with rising counts, each of whose children includes the next.
    fn node(&mut self, mut edges: Vec<(i128, usize)>) -> Result<usize, Stop> {
        self.poll()?;
        edges.retain(|edge| edge.1 != NOTHING);
        edges.dedup_by(|higher, lower| {
            let is_same = higher.1 == lower.1;
            *lower = if is_same { *higher } else { *lower };
            is_same
        });
        if edges.is_empty() {
            return Ok(NOTHING);
        }
        Ok(*self.numbers.entry(edges.into()).or_insert_with_key(|edges| {
            self.nodes.push(edges.clone());
            self.nodes.len() - 1
        }))
    }

    /// What may follow a count.
    fn after(&self, node: usize, count: i128) -> usize {
        let edges = &self.nodes[node];
        edges.get(edges.partition_point(|edge| edge.0 < count)).map_or(NOTHING, |edge| edge.1)
    }

    fn union(&mut self, a: usize, b: usize) -> Result<usize, Stop> {
        let (a, b) = (a.min(b), a.max(b));
        if a == NOTHING || a == b {
            return Ok(b);
        }
        if let Some(&union) = self.unions.get(&(a, b)) {
            return Ok(union);
        }
        let mut edges = [&self.nodes[a][..], &self.nodes[b]].concat();
        edges.sort_unstable();
        edges.dedup_by_key(|edge| edge.0);
        for (count, child) in &mut edges {
            *child = self.union(self.after(a, *count), self.after(b, *count))?;
        }
        let union = self.node(edges)?;
        self.unions.insert((a, b), union);
        Ok(union)
    }

    /// Closes a node whose children are closed under the rules that start deeper.
    fn saturate(&mut self, depth: usize, mut node: usize) -> Result<usize, Stop> {
        loop {
            let before = node;
            for index in 0..self.starts[depth].len() {
                let fired = self.fire(self.starts[depth][index], depth, node)?;
                node = self.union(node, fired)?;
            }
            if node == before {
                return Ok(node);
            }
        }
    }

    /// What the rest of a rule makes of a node, with the children closed.
    fn fire(&mut self, link: usize, depth: usize, node: usize) -> Result<usize, Stop> {
        let (at, touch, next) = self.links[link];
        let (touch, next) =
            if at == depth { (touch, next) } else { (Touch::default(), Some(link)) };
        let mut edges: Vec<(i128, usize)> = Vec::new();
        for &(count, child) in self.nodes[node].clone().iter().filter(|edge| edge.0 >= touch.needs)
        {
            let count = if count == OMEGA || touch.adds == OMEGA {
                OMEGA
            } else {
                self.cut(depth, count + touch.adds)
            };
            // Of two edges with one count, the earlier has the larger child.
            if edges.last().is_none_or(|last| last.0 < count) {
                edges.push((
                    count,
                    next.map_or(Ok(child), |next| self.image(next, depth + 1, child))?,
                ));
            }
        }
        self.node(edges)
    }

    fn image(&mut self, link: usize, depth: usize, node: usize) -> Result<usize, Stop> {
        if let Some(&image) = self.images.get(&(link, node)) {
            return Ok(image);
        }
        let fired = self.fire(link, depth, node)?;
        let image = if fired == NOTHING { fired } else { self.saturate(depth, fired)? };
        self.images.insert((link, node), image);
        Ok(image)
    }

    /// The set without tokens on the places that are not shown.
    fn project(
        &mut self,
        node: usize,
        is_shown: &[bool],
        known: &mut HashMap<usize, usize>,
    ) -> Result<usize, Stop> {
        let Some((&shows, deeper)) = is_shown.split_first() else { return Ok(node) };
        if let Some(&projected) = known.get(&node) {
            return Ok(projected);
        }
        let mut edges =
            if shows { self.nodes[node].to_vec() } else { vec![(0, self.after(node, 0))] };
        for edge in &mut edges {
            edge.1 = self.project(edge.1, deeper, known)?;
        }
        let projected = self.node(edges)?;
        known.insert(node, projected);
        Ok(projected)
    }

    fn count_outside(&mut self, node: usize, other: usize) -> Result<BigInt, Stop> {
        if node == other || node == END {
            return Ok(u8::from(node != other).into());
        }
        if let Some(count) = self.counts.get(&(node, other)) {
            return Ok(count.clone());
        }
        self.poll()?;
        let (edges, mut total) = (self.nodes[node].clone(), BigInt::ZERO);
        for (index, &(count, child)) in edges.iter().enumerate() {
            // A marking is not maximal if its tail may also follow a higher count.
            let higher = edges.get(index + 1).map_or(NOTHING, |edge| edge.1);
            let excluded = self.union(higher, self.after(other, count))?;
            total += self.count_outside(child, excluded)?;
        }
        self.counts.insert((node, other), total.clone());
        Ok(total)
    }
}
