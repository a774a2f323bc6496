//! The rules, and the order in which they are tried.
//!
//! A rule is one pass over the net, in about linear time. The passes come in tiers, from those that
//! cost little and only shrink the net to those that search or may enlarge it. A tier has its turn
//! when those before it change nothing.

mod agglomeration;
mod composed;
mod constant;
pub(super) mod cycles;
mod dominated;
mod duplicate;
mod equation;
mod fill;
pub(super) mod implicit;
mod initial;
mod neutral;
mod partial;
mod slice;
mod source;
pub(super) mod starved;
mod terminating;

use super::Question::{self, Coverability, Deadlock, Liveness, Reachability};
use super::graph::Graph;
use crate::limits::Stop;

/// All passes together may visit this many arcs, and as many for each arc of the net. Few nets take
/// more than a dozen rounds of the first tier, and they shrink meanwhile.
const BASE_WORK: u64 = 3_000_000;
const WORK_PER_ARC: u64 = 120;

pub(super) struct Rule {
    pub name: &'static str,
    pub apply: fn(&mut Graph) -> Result<(), Stop>,
    keeps: &'static [Question],
    lifts_invariants: bool,
    tier: usize,
    /// How often it may run.
    turns: usize,
}

const ALL: &[Question] = &[Coverability, Reachability, Deadlock, Liveness];
const MARKINGS: &[Question] = &[Coverability, Reachability];

pub(super) const RULES: [Rule; 19] = [
    Rule::new(0, "starved", starved::apply, ALL).with_invariants(),
    Rule::new(0, "fill", fill::apply, MARKINGS).with_invariants(),
    Rule::new(0, "slice", slice::apply, MARKINGS).with_invariants(),
    Rule::new(0, "constant", constant::apply, ALL).with_invariants(),
    Rule::new(0, "source", source::apply, &[Deadlock, Liveness]),
    Rule::new(0, "duplicate", duplicate::apply, ALL).with_invariants(),
    Rule::new(0, "dominated", dominated::apply, ALL).with_invariants(),
    Rule::new(0, "neutral", neutral::apply, ALL).with_invariants(),
    Rule::new(0, "cycles", cycles::apply, ALL),
    Rule::new(0, "post-agglomeration", agglomeration::post, ALL),
    Rule::new(0, "pre-agglomeration", agglomeration::pre, ALL),
    Rule::new(0, "terminating", terminating::apply, &[Deadlock]),
    Rule::new(1, "implicit", implicit::apply, ALL).with_invariants(),
    Rule::new(1, "composed", composed::apply, &[Coverability, Reachability, Deadlock]),
    Rule::new(2, "wide agglomeration", agglomeration::wide, ALL),
    Rule::new(3, "dead by the equation", equation::dead, ALL).at_most(1),
    Rule::new(3, "implicit by the equation", equation::implicit, ALL).at_most(2),
    // These two remove no node, so nothing else would end them.
    Rule::new(4, "partial post-agglomeration", partial::post, MARKINGS).at_most(3),
    Rule::new(4, "partial pre-agglomeration", partial::pre, MARKINGS).at_most(3),
];

impl Rule {
    const fn new(
        tier: usize,
        name: &'static str,
        apply: fn(&mut Graph) -> Result<(), Stop>,
        keeps: &'static [Question],
    ) -> Self {
        Self { name, apply, keeps, lifts_invariants: false, tier, turns: usize::MAX }
    }

    const fn with_invariants(self) -> Self {
        Self { lifts_invariants: true, ..self }
    }

    const fn at_most(self, turns: usize) -> Self {
        Self { turns, ..self }
    }

    /// An exact list of markings lifts from a projection only if the net is monotone. Until it is,
    /// invariants allow the first rule alone.
    pub fn suits(&self, graph: &Graph) -> bool {
        let lifts = self.lifts_invariants && (graph.monotone || self.name == RULES[0].name);
        self.keeps.contains(&graph.question) && (lifts || !graph.invariants)
    }
}

pub(super) fn apply(graph: &mut Graph, dead: &[usize]) -> Result<(), Stop> {
    // An invariant may speak of the room under a capacity, which no place here stands for.
    if graph.invariants && graph.places.iter().any(|place| place.capped) {
        return Ok(());
    }
    dead.iter().for_each(|&t| graph.remove_dead(t));
    graph.refresh();
    let budget = BASE_WORK + WORK_PER_ARC * graph.size as u64;
    // For each rule: its turns, and the count of edits when it last began.
    let mut history = [(0, None); RULES.len()];
    let mut tier = 0;
    while RULES.iter().any(|rule| rule.tier == tier) {
        let edits = graph.edits;
        for (rule, (turns, began)) in RULES.iter().zip(&mut history) {
            if graph.lifting.not_live || graph.work_done() > budget {
                return Ok(());
            }
            if rule.tier == tier
                && *turns < rule.turns
                && *began != Some(graph.edits)
                && rule.suits(graph)
            {
                (*turns, *began) = (*turns + 1, Some(graph.edits));
                graph.pass(rule.apply)?;
            }
        }
        tier = if graph.edits == edits { tier + 1 } else { 0 };
    }
    Ok(())
}
