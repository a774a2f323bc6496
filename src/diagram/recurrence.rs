//! Reversibility and liveness, from the bottom components of the reachability graph.
//!
//! A net is live just if each bottom component enables every transition. They are found by forward
//! and backward closures, after Xie and Beerel, "Implicit enumeration of strongly connected
//! components", 1999. The first pivot is the initial marking, which settles reversibility.

use super::budget::{Budget, Halt, with_stack};
use super::encoding::Encoding;
use super::forest::{EMPTY, Forest, Node};
use super::markings::Markings;
use super::relation::Rule;
use super::saturation::{ANYWHERE, Saturation};
use crate::net::Net;
use crate::order::Count;
use crate::random::Rng;

/// What has been found out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Finding {
    /// A marking that cannot return to the initial one, if there is one. This comes first.
    Return(Option<Vec<Count>>),
    /// A marking from which a transition can never fire, if there is one. This comes last.
    Starvation(Option<(Vec<Count>, usize)>),
}

/// The closure that is under way.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// All that the pivot leads to.
    Future,
    /// The part of its future that leads back to the pivot.
    Component,
    /// All that leads to a bottom component.
    Basin,
}

/// The search, which can pause.
pub(crate) struct Recurrence {
    encoding: Encoding,
    forest: Forest,
    rules: Vec<Option<Rule>>,
    saturation: Saturation,
    phase: Phase,
    /// The closure's start, the set that it stays within, and the markings that are not known to
    /// lead to a good component. No firing leaves the last.
    sets: [Node; 3],
    is_first: bool,
    rng: Rng,
}

impl Recurrence {
    /// `reachable` is all that the net can reach.
    pub fn new(net: &Net, reachable: &Markings) -> Self {
        let Markings { encoding, forest, root } = reachable.clone();
        let (rules, saturation) = (encoding.rules(net), Saturation::default());
        let (phase, sets) = (Phase::Component, [EMPTY, root, root]);
        Self { encoding, forest, rules, saturation, phase, sets, is_first: true, rng: Rng::new(0) }
    }

    /// The next finding.
    pub fn advance(&mut self, net: &Net, budget: &mut Budget) -> Result<Finding, Halt> {
        with_stack(self.forest.height(), || {
            if self.is_first && self.sets[0] == EMPTY {
                let initial = self.forest.singleton(&self.encoding.initial_vector())?;
                self.enter(Phase::Component, initial, self.sets[2]);
            }
            loop {
                if let Some(finding) = self.step(net, budget)? {
                    return Ok(finding);
                }
            }
        })
    }

    fn step(&mut self, net: &Net, budget: &mut Budget) -> Result<Option<Finding>, Halt> {
        let closure = self.saturation.close(&mut self.forest, &mut self.sets, budget)?;
        let ([pivot, within, open], height) = (self.sets, self.forest.height());
        if self.phase == Phase::Future {
            self.enter(Phase::Component, pivot, closure);
            return Ok(None);
        }
        let rest = self.forest.difference(height, within, closure, budget)?;
        let rest_vector =
            (rest != EMPTY).then(|| self.forest.pick(rest, |_, edges| self.rng.below(edges.len())));
        let finding = std::mem::take(&mut self.is_first).then(|| {
            Finding::Return(rest_vector.as_ref().map(|vector| self.encoding.marking(vector)))
        });
        if self.phase == Phase::Basin {
            self.sets[2] = rest;
        }
        if let Some(vector) = rest_vector {
            let pivot = self.forest.singleton(&vector)?;
            self.enter(Phase::Future, pivot, ANYWHERE);
        } else if finding.is_none() {
            if self.phase == Phase::Component {
                let component = Markings::new(self.encoding.clone(), &self.forest, closure)?;
                if let Some(starved) =
                    component.enabled(net, budget.limits)?.iter().position(|&is| !is)
                {
                    let marking = self.encoding.marking(&self.forest.pick(pivot, |_, _| 0));
                    return Ok(Some(Finding::Starvation(Some((marking, starved)))));
                }
            }
            if closure == open {
                return Ok(Some(Finding::Starvation(None)));
            }
            self.enter(Phase::Basin, closure, open);
        }
        Ok(finding)
    }

    fn enter(&mut self, phase: Phase, start: Node, within: Node) {
        (self.phase, self.sets[0], self.sets[1]) = (phase, start, within);
        let reversed = |rule: &Rule| {
            rule.iter().map(|&(level, action)| Some((level, action.reversed()?))).collect()
        };
        let directed =
            |rule: &Rule| if phase == Phase::Future { Some(rule.clone()) } else { reversed(rule) };
        let rules: Vec<Rule> = self.rules.iter().flatten().filter_map(directed).collect();
        self.saturation = Saturation::new(self.forest.height(), &rules);
    }
}
