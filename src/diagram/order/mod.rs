//! Orders of the places, on which the size of a diagram depends more than on anything else.
//!
//! No heuristic is best on all nets (Amparore, Donatelli, Beccuti, Garbi and Miner, "Decision
//! diagrams for Petri nets: a comparison of variable ordering algorithms", 2018). So each way to
//! group the places into units is ordered by several recipes. The score of an order is the product
//! of the transitions' spans and the flows' spans, which is iRank.

mod flows;
mod graph;
mod refine;
mod sweep;
mod units;

use super::budget::{Budget, Halt};
use crate::limits::Stop;
use crate::net::Net;
use crate::random::Rng;
use flows::Flows;
use graph::{Hypergraph, extent, positions, total_span};
use refine::Springs;

/// The steps for any one heuristic, which keeps a turn well under a second.
const EFFORT: u64 = 1 << 21;
/// Sifting finds little after so many passes, and the flows change little after so many rounds.
const PASSES: usize = 4;
const ROUNDS: usize = 6;

#[derive(Clone, Copy)]
enum Start {
    /// It often keeps each component's places together.
    File,
    Noack,
    Sloan(i64),
}

#[derive(Clone, Copy, PartialEq)]
enum Finish {
    AsIs,
    /// Sifting, for the spans of the transitions.
    Spans,
    /// Sifting, for the score.
    Score,
    ForceThenScore,
}

/// Those that do well most often come first. A second helping starts from random vertices.
const RECIPES: [(Start, Finish); 10] = [
    (Start::Sloan(1), Finish::ForceThenScore),
    (Start::File, Finish::Score),
    (Start::Noack, Finish::Score),
    (Start::File, Finish::Spans),
    (Start::Sloan(16), Finish::Spans),
    (Start::File, Finish::ForceThenScore),
    (Start::Noack, Finish::ForceThenScore),
    (Start::Sloan(1), Finish::Score),
    (Start::Noack, Finish::AsIs),
    (Start::File, Finish::AsIs),
];

#[derive(Clone)]
pub(super) struct Order {
    /// The places of each level, from the bottom up.
    pub levels: Vec<Vec<usize>>,
    /// Lower is better.
    pub score: u128,
}

/// A supply of orders for one net.
pub(super) struct Orders {
    flows: Flows,
    /// One for each grouping, from the coarsest on.
    graphs: Vec<Hypergraph>,
    made: usize,
    rng: Rng,
}

impl Orders {
    pub fn new(net: &Net, budget: &mut Budget) -> Result<Self, Stop> {
        let mut may_fire = net.firing_order(|_| true).1;
        may_fire.sort_unstable();
        let transitions = may_fire.iter().map(|&t| net.transitions[t].clone()).collect();
        let (units, places) = (&net.units, net.places.clone());
        let inhibiting: Vec<_> =
            net.transitions.iter().flat_map(|t| &t.inhibitors).map(|arc| arc.0).collect();
        let net = &Net { places, transitions, ..Net::default() };
        let mut changes = vec![false; net.places.len()];
        net.transitions.iter().flat_map(|t| t.effect()).for_each(|entry| changes[entry.0] = true);
        let flows = if_cheap(budget, |budget| Flows::new(net, &changes, budget))?;
        let mut sets = if_cheap(budget, |budget| units::one_token_sets(net, budget))?;
        sets.sort_by_key(Vec::len);
        let mut may_join = changes.clone();
        inhibiting.into_iter().for_each(|place| may_join[place] = false);
        let groupings = [
            units::disjoint(net, &may_join, units.iter().map(|unit| &unit.places)),
            units::disjoint(net, &may_join, sets.iter()),
            units::disjoint(net, &may_join, sets.iter().rev()),
            Vec::new(),
        ];
        let mut graphs = groupings.map(|units| Hypergraph::new(net, &changes, &units)).to_vec();
        graphs
            .sort_by(|a, b| (a.vertices.len(), &a.vertices).cmp(&(b.vertices.len(), &b.vertices)));
        graphs.dedup_by(|a, b| a.vertices == b.vertices);
        graphs.splice(1..1, graphs[0].without_hub());
        Ok(Self { flows, graphs, made: 0, rng: Rng::new(0) })
    }

    /// Another order, which may have come before. The transitions' tops are low in it, which is
    /// what saturation mostly likes.
    pub fn next(&mut self, budget: &mut Budget) -> Result<Order, Stop> {
        // The coarsest grouping has every other turn.
        let (round, is_finer) = (self.made / 2, self.made % 2 == 1 && self.graphs.len() > 1);
        let finer = self.graphs.len() - 1;
        let (graph, recipe) = match is_finer {
            true => (&self.graphs[1 + round % finer], round / finer),
            false => (&self.graphs[0], if finer == 0 { self.made } else { round }),
        };
        self.made += 1;
        let size = graph.vertices.len();
        let first = if recipe < RECIPES.len() { 0 } else { self.rng.below(size) };
        let (start, finish) = RECIPES[recipe % RECIPES.len()];
        let mut order = match start {
            Start::File => (first..size).chain(0..first).collect(),
            Start::Noack => graph.noack(first, budget)?,
            Start::Sloan(weight) => graph.sloan(first, weight, budget)?,
        };
        if finish != Finish::AsIs {
            self.refine(graph, &mut order, finish, budget)?;
        }
        let position = positions(&order);
        let extents = graph.edges.iter().map(|edge| extent(edge.iter().map(|&v| position[v])));
        if extents.map(|(low, high)| low + high + 1).sum::<usize>() > size * graph.edges.len() {
            order.reverse();
        }
        order.sort_by_key(|&vertex| Some(vertex) == graph.hub);
        let spans = [&graph.edges, &self.flow_edges(graph, &order, budget)?]
            .map(|edges| total_span(edges, &order));
        let levels = order.iter().map(|&vertex| graph.vertices[vertex].clone()).collect();
        Ok(Order { levels, score: spans.iter().map(|span| (span + size) as u128).product() })
    }

    fn refine(
        &self,
        graph: &Hypergraph,
        order: &mut [usize],
        finish: Finish,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let until = budget.spent() + EFFORT;
        for round in 0..ROUNDS {
            let flows = if finish == Finish::Spans {
                Vec::new()
            } else {
                self.flow_edges(graph, order, budget)?
            };
            // The slope of a product in each factor is the other factor.
            let weights =
                [&flows, &graph.edges].map(|edges| (total_span(edges, order) + order.len()) as i64);
            let transitions = graph.edges.iter().map(|edge| (edge.clone(), weights[0]));
            let springs = Springs::new(
                order.len(),
                transitions.chain(flows.into_iter().map(|edge| (edge, weights[1]))),
            );
            if finish == Finish::ForceThenScore && round < 2 {
                springs.force(order, budget)?;
                continue;
            }
            for pass in 0..PASSES {
                if budget.spent() >= until || !springs.sift(order, budget)? && pass == 0 {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// The vertices of the flows that are shortest in this order.
    fn flow_edges(
        &self,
        graph: &Hypergraph,
        order: &[usize],
        budget: &mut Budget,
    ) -> Result<Vec<Vec<usize>>, Stop> {
        let places: Vec<_> =
            order.iter().flat_map(|&vertex| graph.vertices[vertex].iter().copied()).collect();
        let supports =
            if_cheap(budget, |budget| self.flows.shortest(&places, graph.vertex_of.len(), budget))?;
        Ok(supports
            .into_iter()
            .map(|places| graph.edge(places.into_iter()))
            .filter(|edge| edge.len() > 1)
            .collect())
    }
}

/// What `work` finds within [`EFFORT`], whatever is left of the budget, or nothing.
fn if_cheap<T: Default>(
    budget: &mut Budget,
    work: impl FnOnce(&mut Budget) -> Result<T, Halt>,
) -> Result<T, Stop> {
    let mut own = Budget::new(EFFORT, budget.limits);
    let found = work(&mut own);
    budget.spend(own.spent() as usize)?;
    match found {
        Ok(found) => Ok(found),
        Err(Halt::Paused) => Ok(T::default()),
        Err(Halt::Stop(stop)) => Err(stop),
    }
}
