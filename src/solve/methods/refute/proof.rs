//! The record of a case analysis, for its certificate.

use std::collections::HashMap;

use crate::certificate::Int;
use crate::certificate::net::{Cases, Inequality, Literal, Nogood, Part, Reason, Term};
use crate::linear::Conflict;

#[derive(Default)]
pub(super) struct Log {
    /// The invariants and traps that the nogoods rest on, each once.
    parts: Vec<Part>,
    numbers: HashMap<(Vec<(usize, i128)>, i128), usize>,
    nogoods: Vec<Nogood>,
    /// The markings of one or two tokens that some nogood takes to be uncoverable.
    pub obstacles: Vec<Vec<(usize, u64)>>,
}

impl Log {
    pub fn add(&mut self, never: Vec<Literal>, by: Reason) {
        self.nogoods.push(Nogood { never, by, times: Vec::new(), sum_of: Vec::new() });
    }

    /// `never` has the literal of each of the conflict's comparisons.
    pub fn add_sum(&mut self, never: Vec<Literal>, conflict: &Conflict) {
        let mut sum_of = Vec::new();
        if !conflict.weights.is_empty() {
            sum_of.push((self.inequality(conflict.weights.clone(), conflict.bound), Int::new(1)));
        }
        for trap in &conflict.traps {
            let weights = trap.places.iter().map(|&place| (place, -1)).collect();
            sum_of.push((self.inequality(weights, -1), Int::new(trap.weight)));
        }
        let times = conflict.comparisons.iter().map(|entry| Int::new(entry.1)).collect();
        self.nogoods.push(Nogood { never, by: Reason::Sum, times, sum_of });
    }

    fn inequality(&mut self, weights: Vec<(usize, i128)>, bound: i128) -> usize {
        *self.numbers.entry((weights, bound)).or_insert_with_key(|(weights, bound)| {
            let weights =
                weights.iter().map(|&(place, weight)| (place, Int::new(weight))).collect();
            self.parts.push(Part::Inequality(Inequality::inductive(weights, Int::new(*bound))));
            self.parts.len() - 1
        })
    }

    /// All parts, given one that excludes the obstacles.
    pub fn finish(mut self, terms: Vec<Term>, avoided: Option<Part>) -> Vec<Part> {
        self.parts.extend(avoided);
        self.parts.push(Part::Cases(Cases { terms, nogoods: self.nogoods }));
        self.parts
    }
}
