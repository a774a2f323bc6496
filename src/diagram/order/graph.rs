//! The levels to be ordered, and the groups of them that a transition touches.

use crate::net::Net;

#[derive(Clone)]
pub(super) struct Hypergraph {
    /// The places of each vertex.
    pub vertices: Vec<Vec<usize>>,
    pub vertex_of: Vec<Option<usize>>,
    /// Distinct, each with two vertices or more.
    pub edges: Vec<Vec<usize>>,
    pub edges_of: Vec<Vec<usize>>,
    /// A vertex that has been taken out of the edges, to be put at one end.
    pub hub: Option<usize>,
}

impl Hypergraph {
    /// A vertex for each unit, and for each other place that can change, in the order of the file.
    pub fn new(net: &Net, changes: &[bool], units: &[Vec<usize>]) -> Self {
        let mut is_alone = changes.to_vec();
        units.iter().flatten().for_each(|&place| is_alone[place] = false);
        let alone = (0..is_alone.len()).filter(|&place| is_alone[place]).map(|place| vec![place]);
        let mut vertices: Vec<_> = units.iter().cloned().chain(alone).collect();
        vertices.sort_unstable();
        let mut vertex_of = vec![None; changes.len()];
        for (vertex, places) in vertices.iter().enumerate() {
            places.iter().for_each(|&place| vertex_of[place] = Some(vertex));
        }
        let mut graph =
            Self { vertices, vertex_of, edges: Vec::new(), edges_of: Vec::new(), hub: None };
        let changing =
            net.transitions.iter().filter(|transition| transition.pre != transition.post);
        let edges = changing
            .map(|t| graph.edge(t.pre.iter().chain(&t.post).chain(&t.inhibitors).map(|arc| arc.0)));
        graph.edges = edges.collect();
        graph.index_edges();
        graph
    }

    /// The graph without a vertex that most edges have, such as a program's shared state. That
    /// hides how the others hang together.
    pub fn without_hub(&self) -> Option<Self> {
        let hub = (0..self.vertices.len()).max_by_key(|&vertex| self.edges_of[vertex].len())?;
        (2 * self.edges_of[hub].len() > self.edges.len()).then_some(())?;
        let mut graph = Self { hub: Some(hub), ..self.clone() };
        self.vertices[hub].iter().for_each(|&place| graph.vertex_of[place] = None);
        graph.edges.iter_mut().for_each(|edge| edge.retain(|&vertex| vertex != hub));
        graph.index_edges();
        Some(graph)
    }

    fn index_edges(&mut self) {
        self.edges.retain(|edge| edge.len() > 1);
        self.edges.sort_unstable();
        self.edges.dedup();
        self.edges_of = incident(self.vertices.len(), &self.edges);
    }

    /// The vertices of some places.
    pub fn edge(&self, places: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut edge: Vec<_> = places.filter_map(|place| self.vertex_of[place]).collect();
        edge.sort_unstable();
        edge.dedup();
        edge
    }

    /// The vertices connected to `from`, nearest first, with their distances.
    pub fn distances(&self, from: usize) -> Vec<(usize, i64)> {
        let (mut vertices, mut edges) =
            (vec![false; self.vertices.len()], vec![false; self.edges.len()]);
        let (mut found, mut next) = (vec![(from, 0)], 0);
        vertices[from] = true;
        while let Some(&(vertex, distance)) = found.get(next) {
            next += 1;
            for &edge in
                self.edges_of[vertex].iter().filter(|&&e| !std::mem::replace(&mut edges[e], true))
            {
                let new = self.edges[edge]
                    .iter()
                    .filter(|&&v| !std::mem::replace(&mut vertices[v], true));
                found.extend(new.map(|&other| (other, distance + 1)));
            }
        }
        found
    }
}

/// The edges of each vertex.
pub(super) fn incident(vertices: usize, edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut edges_of = vec![Vec::new(); vertices];
    for (index, edge) in edges.iter().enumerate() {
        edge.iter().for_each(|&vertex| edges_of[vertex].push(index));
    }
    edges_of
}

/// Each vertex's position in an order.
pub(super) fn positions(order: &[usize]) -> Vec<usize> {
    let mut position = vec![0; order.len()];
    order.iter().enumerate().for_each(|(at, &vertex)| position[vertex] = at);
    position
}

/// The lowest and the highest of some positions.
pub(super) fn extent(positions: impl Iterator<Item = usize>) -> (usize, usize) {
    positions.fold((usize::MAX, 0), |(low, high), at| (low.min(at), high.max(at)))
}

/// The sum of the edges' spans.
pub(super) fn total_span(edges: &[Vec<usize>], order: &[usize]) -> usize {
    let position = positions(order);
    edges
        .iter()
        .map(|edge| extent(edge.iter().map(|&v| position[v])))
        .map(|(low, high)| high - low)
        .sum()
}
