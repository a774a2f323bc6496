//! The node store of quasi-reduced multi-valued decision diagrams, and its collection.
//!
//! A node of level k is a set of vectors of k values. Its edges are sorted by value, and lead to
//! nodes of level k − 1 that are not empty. Nodes are numbered within their level, and equal sets
//! have equal numbers.
//!
//! On a *downward* level the sets are downward closed. There an edge also stands for the lower
//! values that no edge has, and each child strictly includes the next.

use std::ops::Range;

use super::cache::{Cache, mix};
use crate::limits::Stop;

pub(super) type Node = u32;
/// The empty set, on every level.
pub(super) const EMPTY: Node = 0;
/// The set of the empty vector, on level 0.
pub(super) const UNIT: Node = 1;
/// The value above all others.
pub(super) const OMEGA: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Edge {
    pub value: u32,
    pub child: Node,
}

/// The nodes of one level. One node at a time is built, behind the others' edges.
#[derive(Clone)]
pub(super) struct Level {
    pub is_downward: bool,
    /// Where each node's edges start, and where the last one's end.
    starts: Vec<u32>,
    edges: Vec<Edge>,
    /// The high half of a node's hash, and the node, with linear probing.
    unique: Vec<(u32, Node)>,
    pub unions: Cache<2>,
    /// The results of the other operations on two sets, with the operation last.
    pub others: Cache<3>,
}

impl Level {
    fn new(is_downward: bool) -> Self {
        let (unions, others) = Default::default();
        Self {
            is_downward,
            starts: vec![0, 0],
            edges: Vec::new(),
            unique: vec![(0, EMPTY); 8],
            unions,
            others,
        }
    }

    /// The number of nodes, with the empty one.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn span(&self, node: Node) -> Range<usize> {
        self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize
    }

    #[inline]
    pub fn edge(&self, index: usize) -> Edge {
        self.edges[index]
    }

    #[inline]
    pub fn edges(&self, node: Node) -> &[Edge] {
        &self.edges[self.span(node)]
    }

    /// Starts a node, and drops what an interrupted operation has left of another.
    #[inline]
    pub fn begin(&mut self) {
        self.edges.truncate(self.starts[self.len()] as usize);
    }

    /// Adds an edge above those so far, unless it leads to nothing.
    #[inline]
    pub fn push(&mut self, value: u32, child: Node) {
        if child != EMPTY {
            self.edges.push(Edge { value, child });
        }
    }

    /// As [`Level::push`] on a downward level, where it replaces an edge with the same child.
    #[inline]
    pub fn push_downward(&mut self, value: u32, child: Node) {
        let start = self.starts[self.len()] as usize;
        match self.edges[start..].last_mut() {
            Some(last) if last.child == child => last.value = value,
            _ => self.push(value, child),
        }
    }

    /// The node with the edges that were pushed.
    pub fn finish(&mut self) -> Result<Node, Stop> {
        let start = self.starts[self.len()] as usize;
        let new = &self.edges[start..];
        if new.is_empty() {
            return Ok(EMPTY);
        }
        let word = |edge: &Edge| u64::from(edge.value) << 32 | u64::from(edge.child);
        let hash = (mix(new.iter().map(word).fold(0, mix), 0) >> 32) as u32;
        let mut at = self.home(hash);
        while let (other, node) = self.unique[at]
            && node != EMPTY
        {
            if other == hash && self.edges(node) == new {
                self.edges.truncate(start);
                return Ok(node);
            }
            at = (at + 1) & (self.unique.len() - 1);
        }
        let node = self.len() as Node;
        self.starts.push(i32::try_from(self.edges.len()).map_err(|_| Stop::Size)? as u32);
        self.unique[at] = (hash, node);
        if 8 * self.len() > 5 * self.unique.len() {
            self.grow();
        }
        Ok(node)
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.unique.len() as u64) >> 32) as usize
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![(0, EMPTY); 2 * self.unique.len()];
        for entry in std::mem::replace(&mut self.unique, larger) {
            if entry.1 != EMPTY {
                let mut at = self.home(entry.0);
                while self.unique[at].1 != EMPTY {
                    at = (at + 1) & (self.unique.len() - 1);
                }
                self.unique[at] = entry;
            }
        }
    }

    pub fn bytes(&self) -> usize {
        let nodes = 4 * self.starts.len() + 8 * (self.edges.len() + self.unique.len());
        nodes + self.unions.bytes() + self.others.bytes()
    }
}

#[derive(Clone)]
pub(super) struct Forest {
    pub levels: Vec<Level>,
}

/// For each level and node, whether it is in use.
pub(super) type Marks = Vec<Vec<bool>>;

impl Forest {
    pub fn new(height: usize, is_downward: impl Fn(usize) -> bool) -> Self {
        let mut levels: Vec<_> = (0..=height).map(is_downward).map(Level::new).collect();
        levels[0].starts.push(0);
        Self { levels }
    }

    /// The level of the roots.
    pub fn height(&self) -> usize {
        self.levels.len() - 1
    }

    /// Marks for the nodes that `roots` lead to. `more` may add to each level's, from the top down.
    pub fn marks(&self, roots: &[Node], mut more: impl FnMut(usize, &mut [bool])) -> Marks {
        let mut marks: Marks = self.levels.iter().map(|level| vec![false; level.len()]).collect();
        roots.iter().for_each(|&root| marks[self.height()][root as usize] = true);
        for level in (1..=self.height()).rev() {
            let (below, here) = marks.split_at_mut(level);
            more(level, &mut here[0]);
            for node in marked(&here[0]) {
                for edge in self.levels[level].edges(node) {
                    below[level - 1][edge.child as usize] = true;
                }
            }
        }
        marks
    }

    /// A forest of the marked nodes alone, and each node's number there, by level.
    pub fn collected(&self, marks: &Marks) -> Result<(Self, Vec<Vec<Node>>), Stop> {
        let mut kept = Self::new(self.height(), |level| self.levels[level].is_downward);
        let mut numbers = vec![vec![EMPTY, UNIT]];
        for (level, old) in self.levels.iter().enumerate().skip(1) {
            let (new, mut here) = (&mut kept.levels[level], vec![EMPTY; old.len()]);
            for node in marked(&marks[level]) {
                for edge in old.edges(node) {
                    new.push(edge.value, numbers[level - 1][edge.child as usize]);
                }
                here[node as usize] = new.finish()?;
            }
            numbers.push(here);
        }
        Ok((kept, numbers))
    }

    /// A forest of this one set, and the set there.
    pub fn extract(&self, root: Node) -> Result<(Self, Node), Stop> {
        let (forest, numbers) = self.collected(&self.marks(&[root], |_, _| ()))?;
        Ok((forest, numbers[self.height()][root as usize]))
    }

    pub fn bytes(&self) -> usize {
        self.levels.iter().map(Level::bytes).sum()
    }
}

fn marked(marks: &[bool]) -> impl Iterator<Item = Node> {
    (1..marks.len()).filter(|&node| marks[node]).map(|node| node as Node)
}
