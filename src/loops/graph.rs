//! The configurations reachable from one input, found breadth first. Runs are its paths from
//! node 0, so runs that meet are explored once.

use std::cell::Cell;
use std::collections::VecDeque;
use std::hash::BuildHasher;

use foldhash::HashMap;
use num_bigint::BigInt;

use super::program::Program;
use crate::limits::{Limits, Stop};

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub choice: u32,
    pub target: u32,
}

pub(super) enum Shape {
    /// With the nodes in an order that every edge follows.
    Acyclic(Vec<u32>),
    /// With a node on a cycle.
    Cycle(u32),
}

pub(super) struct Graph<'a> {
    pub program: &'a Program,
    /// The values of the variables, node after node.
    values: Vec<BigInt>,
    /// The length of the shortest run to each node.
    pub depths: Vec<u32>,
    /// Nodes by the hash of their values. A key that is taken passes on to the next.
    by_hash: HashMap<u64, u32>,
    edges: Vec<Edge>,
    /// Where the edges of each expanded node end. Nodes are expanded in order.
    edge_ends: Vec<usize>,
    words: usize,
    outgrown: Cell<bool>,
}

impl<'a> Graph<'a> {
    pub fn new(program: &'a Program, input: &[BigInt]) -> Self {
        let (values, depths, by_hash, edges, edge_ends, words, outgrown) = Default::default();
        let mut graph =
            Self { program, values, depths, by_hash, edges, edge_ends, words, outgrown };
        graph.node(input.to_vec(), 0);
        graph
    }

    pub fn len(&self) -> usize {
        self.depths.len()
    }

    /// About how many machine words the nodes take: the measure of work done.
    pub fn words(&self) -> usize {
        self.words
    }

    pub fn is_complete(&self) -> bool {
        self.edge_ends.len() == self.len()
    }

    pub fn outgrown(&self) -> bool {
        self.outgrown.get()
    }

    pub fn values(&self, node: u32) -> &[BigInt] {
        let width = self.program.variables.len();
        &self.values[node as usize * width..][..width]
    }

    pub fn ranks(&self, node: u32) -> Result<Vec<BigInt>, Stop> {
        self.program.ranks.iter().map(|rank| self.fitting(rank.value(self.values(node)))).collect()
    }

    pub fn edges(&self, node: u32) -> &[Edge] {
        let end = |node: usize| self.edge_ends.get(node).copied().unwrap_or(self.edges.len());
        &self.edges[(node as usize).checked_sub(1).map_or(0, end)..end(node as usize)]
    }

    fn fitting<T>(&self, value: Option<T>) -> Result<T, Stop> {
        self.outgrown.set(self.outgrown() || value.is_none());
        value.ok_or(Stop::Size)
    }

    /// Expands nodes until none is left or the graph is twice its size.
    pub fn double(&mut self, limits: &Limits) -> Result<(), Stop> {
        let goal = 2 * self.words;
        while !self.is_complete() && self.words < goal {
            limits.progress(|| format!("{} configurations", self.len()));
            self.expand(self.edge_ends.len() as u32, limits)?;
            self.edge_ends.push(self.edges.len());
        }
        Ok(())
    }

    fn expand(&mut self, node: u32, limits: &Limits) -> Result<(), Stop> {
        if !self.fitting(self.program.guard.holds(self.values(node)))? {
            return Ok(());
        }
        for (number, choice) in (0..).zip(&self.program.choices) {
            limits.check()?;
            let before = self.values(node);
            if !self.fitting(choice.guard.holds(before))? {
                continue;
            }
            let mut after = before.to_vec();
            for (variable, term) in &choice.updates {
                after[*variable] = self.fitting(term.value(before))?;
            }
            if self.by_hash.len() == self.by_hash.capacity() {
                u32::try_from(4 * self.len()).map_err(|_| Stop::Size)?;
                limits.reserve(self.len() * 64)?;
            }
            let target = self.node(after, self.depths[node as usize] + 1);
            self.edges.push(Edge { choice: number, target });
        }
        Ok(())
    }

    /// The node with these values, which is added if it is new.
    fn node(&mut self, values: Vec<BigInt>, depth: u32) -> u32 {
        let mut key = self.by_hash.hasher().hash_one(&values);
        while let Some(&node) = self.by_hash.get(&key) {
            if self.values(node) == values {
                return node;
            }
            key = key.wrapping_add(1);
        }
        let node = self.len() as u32;
        self.by_hash.insert(key, node);
        self.words += 4 + values.iter().map(|value| 4 + value.bits() as usize / 64).sum::<usize>();
        self.values.extend(values);
        self.depths.push(depth);
        node
    }

    /// How many edges enter each node.
    pub fn in_degrees(&self) -> Vec<u32> {
        let mut degrees = vec![0; self.len()];
        self.edges.iter().for_each(|edge| degrees[edge.target as usize] += 1);
        degrees
    }

    /// Kahn's topological sort.
    pub fn shape(&self, limits: &Limits) -> Result<Shape, Stop> {
        limits.reserve(self.len() * 32)?;
        let mut waiting = self.in_degrees();
        let mut order = Vec::from_iter((waiting[0] == 0).then_some(0));
        for next in 0.. {
            let Some(&node) = order.get(next) else { break };
            for edge in self.edges(node) {
                waiting[edge.target as usize] -= 1;
                order.extend((waiting[edge.target as usize] == 0).then_some(edge.target));
            }
        }
        if order.len() == self.len() {
            return Ok(Shape::Acyclic(order));
        }
        // Each node left over has an edge from another, so a long enough walk back is on a cycle.
        let (mut source, mut last) = (vec![0; self.len()], 0);
        for node in (0..self.len() as u32).filter(|&node| waiting[node as usize] > 0) {
            self.edges(node).iter().for_each(|edge| source[edge.target as usize] = node);
            last = node;
        }
        Ok(Shape::Cycle((0..self.len()).fold(last, |node, _| source[node as usize])))
    }

    /// The choices of a longest path, given the order of an acyclic graph.
    pub fn longest_run(&self, order: &[u32]) -> Vec<u32> {
        let mut heights = vec![0u32; self.len()];
        let highest = |node, heights: &[u32]| {
            self.edges(node).iter().rev().max_by_key(|edge| heights[edge.target as usize])
        };
        for &node in order.iter().rev() {
            heights[node as usize] =
                highest(node, &heights).map_or(0, |edge| heights[edge.target as usize] + 1);
        }
        let run =
            std::iter::successors(highest(0, &heights), |edge| highest(edge.target, &heights));
        run.map(|edge| edge.choice).collect()
    }

    /// A shortest path of one edge or more, where there is one.
    pub fn path(&self, from: u32, to: u32) -> Vec<Edge> {
        let mut reached_by: Vec<Option<(u32, Edge)>> = vec![None; self.len()];
        let mut queue = VecDeque::from([from]);
        while let Some(node) = queue.pop_front().filter(|_| reached_by[to as usize].is_none()) {
            for &edge in self.edges(node) {
                if reached_by[edge.target as usize].is_none() {
                    reached_by[edge.target as usize] = Some((node, edge));
                    queue.push_back(edge.target);
                }
            }
        }
        let before =
            |&(source, _): &(u32, Edge)| reached_by[source as usize].filter(|_| source != from);
        let mut path: Vec<Edge> =
            std::iter::successors(reached_by[to as usize], before).map(|step| step.1).collect();
        path.reverse();
        path
    }
}
