//! A sequence of rules that leads to a given vector of a saturated set.
//!
//! Each vector of a node was first added by some firing, from a vector that was there earlier.
//! The node's saturation is replayed, mostly from the caches, to find that firing. So no
//! breadth-first search is needed, and the sequence need not be a shortest one. On a downward
//! level it leads to the vector or above.

use std::sync::Arc;

use foldhash::HashMap;

use super::budget::{Budget, Halt};
use super::forest::{Forest, Node, OMEGA};
use super::relation::{Action, Effect, Rule, Tail};
use super::saturation::{ANYWHERE, Addition, CLOSE, Saturation};
use crate::limits::Stop;

/// A longer sequence is of no use as evidence.
const MOST_RULES: usize = 1 << 22;

pub(super) struct Tracer {
    /// The index of each rule.
    indices: HashMap<Rule, usize>,
    /// By level, node and tail.
    additions: HashMap<(usize, Node, Tail), Arc<[Addition]>>,
}

struct Walk<'a> {
    tracer: &'a mut Tracer,
    saturation: &'a mut Saturation,
    forest: &'a mut Forest,
    vector: &'a mut [u32],
    /// The rules that have been undone, the last one first.
    undone: Vec<usize>,
}

impl Tracer {
    pub fn new(rules: &[Option<Rule>]) -> Self {
        let indexed =
            rules.iter().enumerate().rev().filter_map(|(index, rule)| Some((rule.clone()?, index)));
        Self { indices: indexed.collect(), additions: HashMap::default() }
    }

    /// The rules that lead from `start` to `vector`, which is in its closure. The vector becomes
    /// the one of `start` that they lead from.
    pub fn trace(
        &mut self,
        saturation: &mut Saturation,
        forest: &mut Forest,
        (start, vector): (Node, &mut [u32]),
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Halt> {
        let height = forest.height();
        let mut walk = Walk { tracer: self, saturation, forest, vector, undone: Vec::new() };
        walk.undo(height, start, CLOSE, &mut Vec::new(), budget)?;
        walk.undone.reverse();
        Ok(walk.undone)
    }
}

impl Walk<'_> {
    /// Moves the vector, up to `level`, from the image of `node` under `tail` back into `node`.
    /// `rule` has the actions that led to `tail`.
    fn undo(
        &mut self,
        level: usize,
        node: Node,
        tail: Tail,
        rule: &mut Rule,
        budget: &mut Budget,
    ) -> Result<(), Halt> {
        if self.saturation.relation.forks[tail as usize].ended > 0 {
            self.undone.push(self.tracer.indices[rule]);
            return if self.undone.len() > MOST_RULES { Err(Stop::Size.into()) } else { Ok(()) };
        }
        if level == 0 {
            return Ok(());
        }
        let additions = match self.tracer.additions.get(&(level, node, tail)) {
            Some(additions) => additions.clone(),
            None => {
                let log = self.saturation.additions(
                    self.forest,
                    level,
                    [node, tail, ANYWHERE],
                    budget,
                )?;
                self.tracer.additions.entry((level, node, tail)).or_insert(log.into()).clone()
            }
        };
        loop {
            budget.spend(1 + additions.len() / 8)?;
            budget.proceed()?;
            let value = self.vector[level];
            let has_it = |addition: &&Addition| {
                (addition.to.value == value
                    || self.forest.levels[level].is_downward && addition.to.value > value)
                    && self.forest.contains(level - 1, addition.to.child, self.vector)
            };
            let first = additions.iter().find(has_it).expect("each vector of a node was added");
            let Addition { from, action, tail, begins, .. } = *first;
            self.vector[level] = if self.forest.levels[level].is_downward {
                least_before(action, value)
            } else {
                from.value
            };
            let mut own = Vec::new();
            let rule = if begins { &mut own } else { &mut *rule };
            rule.extend((action != Action::KEEP).then_some((level, action)));
            self.undo(level - 1, from.child, tail, rule, budget)?;
            if !begins {
                return Ok(());
            }
        }
    }
}

/// The least value from which an action leads to `value` or above.
fn least_before(action: Action, value: u32) -> u32 {
    match action.effect {
        Effect::Add(_) if value == OMEGA => OMEGA,
        Effect::Add(change) => value.saturating_add_signed(-change).max(action.least),
        _ => action.least,
    }
}
