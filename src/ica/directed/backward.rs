//! A downward-closed set that holds every configuration from which the target can be reached.
//!
//! Read backward, a machine is a vector addition system with states, in which a zero test resets
//! its counter. This is Karp and Miller's construction on that system, with one antichain for the
//! whole search. It ends with a set that holds the target and is closed under predecessors.
//! Acceleration is exact without zero tests; with them it may add too much, which only prunes less.
//!
//! Ancestors are consulted only when a corner replaces another, so the construction is not known
//! to end. It runs in slices beside the forward search, which always does.

use crate::ica::closed::ClosedSet;
use crate::ica::machine::{Configuration, Machine, Target};
use crate::ica::step::predecessor;
use crate::limits::{Limits, Stop};
use crate::order::Count;

/// How many ancestors can be passed in the time of one step.
const ANCESTORS_A_STEP: u64 = 16;
/// A corner has an ω for each counter without a bound, so a wide one counts as several steps.
const ENTRIES_A_STEP: u64 = 16;

struct Node {
    corner: Configuration,
    parent: Option<u32>,
    replaced: bool,
}

pub(super) struct Backward<'a> {
    machine: &'a Machine,
    incoming: Vec<Vec<usize>>,
    region: ClosedSet,
    nodes: Vec<Node>,
    /// Depth first, which finds the loops early.
    pending: Vec<u32>,
    work: u64,
}

impl<'a> Backward<'a> {
    pub fn new(machine: &'a Machine, target: &Target, limits: &Limits) -> Result<Self, Stop> {
        let dimension = machine.counters.len();
        let mut search = Self {
            machine,
            incoming: machine.rules_by(|rule| rule.to),
            region: ClosedSet::downward(machine.states.len(), dimension),
            nodes: Vec::new(),
            pending: Vec::new(),
            work: 0,
        };
        for corner in target.corners(dimension) {
            search.add(corner, None, limits)?;
        }
        Ok(search)
    }

    /// Works until about `steps` steps have been spent in all. Says whether the set is closed.
    pub fn advance_to(&mut self, steps: u64, limits: &Limits) -> Result<bool, Stop> {
        while self.work < steps {
            let Some(node) = self.pending.pop() else { return Ok(true) };
            let state = self.nodes[node as usize].corner.state;
            for position in 0..self.incoming[state].len() {
                let Node { corner, replaced: false, .. } = &self.nodes[node as usize] else {
                    break;
                };
                let rule = &self.machine.rules[self.incoming[state][position]];
                if let Some(earlier) = predecessor(rule, corner) {
                    self.add(earlier, Some(node), limits)?;
                }
            }
        }
        Ok(self.pending.is_empty())
    }

    pub fn into_region(self) -> ClosedSet {
        self.region
    }

    fn add(
        &mut self,
        mut corner: Configuration,
        parent: Option<u32>,
        limits: &Limits,
    ) -> Result<(), Stop> {
        self.work += 1 + corner.counters.len() as u64 / ENTRIES_A_STEP;
        limits.check()?;
        if self.region.contains(&corner) {
            return Ok(());
        }
        if self.nodes.len() == self.nodes.capacity() {
            limits.reserve(self.nodes.len() * size_of::<Node>())?;
        }
        let node = u32::try_from(self.nodes.len()).map_err(|_| Stop::Size)?;
        if self.insert(&corner, node) && self.accelerate(&mut corner, parent) {
            self.insert(&corner, node);
        }
        self.nodes.push(Node { corner, parent, replaced: false });
        self.pending.push(node);
        Ok(())
    }

    /// Says whether the corner replaced another.
    fn insert(&mut self, corner: &Configuration, node: u32) -> bool {
        let mut any = false;
        self.region.insert(corner, node, |old| {
            any = true;
            if old != node {
                self.nodes[old as usize].replaced = true;
            }
        });
        any
    }

    /// Sets to ω what has grown since an ancestor below the corner. Says whether anything has.
    fn accelerate(&mut self, corner: &mut Configuration, mut ancestor: Option<u32>) -> bool {
        let (mut changed, mut passed) = (false, 0);
        while let Some(Node { corner: earlier, parent, .. }) =
            ancestor.map(|a| &self.nodes[a as usize])
        {
            if earlier.is_below(corner) {
                for (counter, value) in &mut corner.counters {
                    if !value.is_omega() && earlier.get(*counter) < *value {
                        (*value, changed) = (Count::Omega, true);
                    }
                }
            }
            (ancestor, passed) = (*parent, passed + 1);
        }
        self.work += passed / ANCESTORS_A_STEP;
        changed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_corners_use_up_a_turn_sooner() {
        let nodes_after_a_turn = |counters: usize| {
            let mut text: String = (0..counters).map(|c| format!("counters c{c}\n")).collect();
            text.extend((0..500).map(|state| format!("s{state} -> s{}\n", state + 1)));
            let machine = Machine::parse(&(text + "init s0")).unwrap();
            let (target, limits) = (machine.target("s500").unwrap(), Limits::new());
            let mut search = Backward::new(&machine, &target, &limits).unwrap();
            assert_eq!(search.advance_to(100, &limits), Ok(false));
            search.nodes.len()
        };
        assert!(nodes_after_a_turn(1) > 50);
        assert!(nodes_after_a_turn(1_000) < 5);
    }
}
