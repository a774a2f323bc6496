//! What stays possible from every reachable marking: a return to some markings, and liveness.
//!
//! A net is live just if each bottom component of its reachability graph enables every transition.
//! They are found by forward and backward closures, after Xie and Beerel, "Implicit enumeration of
//! strongly connected components", 1999.

use super::budget::{Budget, Halt, with_stack};
use super::encoding::Encoding;
use super::forest::{EMPTY, Forest, Node};
use super::markings::Markings;
use super::relation::Rule;
use super::saturation::{ANYWHERE, Saturation};
use super::select::Selection;
use crate::net::Net;
use crate::order::Count;
use crate::random::Rng;

/// A marking from which something is no longer possible, and for liveness the group that is not.
type Loss = (Vec<Count>, Option<usize>);

/// The closure that is under way.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// All that leads home.
    Home,
    /// All that the pivot leads to.
    Future,
    /// The part of its future that leads back to the pivot.
    Component,
    /// All that leads to a bottom component.
    Basin,
}

/// The search for a loss, which can pause.
pub(crate) struct Recurring {
    encoding: Encoding,
    forest: Forest,
    rules: Vec<Option<Rule>>,
    /// The search for the home markings, until it has ended.
    home: Option<Selection>,
    groups: Vec<Vec<usize>>,
    phase: Phase,
    /// That of the phase, once it has begun.
    saturation: Option<Saturation>,
    /// The closure's start, the set that it stays within, and the markings that are not known to
    /// lead to a good component. No firing leaves the last.
    sets: [Node; 3],
    rng: Rng,
}

impl Recurring {
    /// Whether the selected markings can be reached from each of those that they are selected
    /// from, which are all the reachable ones.
    pub fn home(net: &Net, home: Selection) -> Self {
        Self {
            phase: Phase::Home,
            home: Some(home.clone()),
            ..Self::live(net, &home.markings, Vec::new())
        }
    }

    /// Whether some transition of each group can always fire again.
    pub fn live(net: &Net, reachable: &Markings, groups: Vec<Vec<usize>>) -> Self {
        let Markings { encoding, forest, root } = reachable.clone();
        // The first pivot is the initial marking, whose future is known.
        let (rules, phase, sets) = (encoding.rules(net), Phase::Component, [EMPTY, root, root]);
        Self {
            encoding,
            forest,
            rules,
            home: None,
            groups,
            phase,
            saturation: None,
            sets,
            rng: Rng::new(0),
        }
    }

    pub fn advance(&mut self, net: &Net, budget: &mut Budget) -> Result<Option<Loss>, Halt> {
        if let Some(home) = &mut self.home {
            self.sets[0] = home.whole(budget)?;
            std::mem::swap(&mut self.forest, &mut home.markings.forest);
            self.home = None;
        } else if self.phase == Phase::Component && self.sets[0] == EMPTY {
            self.sets[0] = self.forest.singleton(&self.encoding.initial_vector())?;
        }
        with_stack(self.forest.height(), || self.search(net, budget))
    }

    fn search(&mut self, net: &Net, budget: &mut Budget) -> Result<Option<Loss>, Halt> {
        loop {
            let closure = self.close(budget)?;
            let ([pivot, within, open], height) = (self.sets, self.forest.height());
            if self.phase == Phase::Future {
                (self.phase, self.sets[1]) = (Phase::Component, closure);
                continue;
            }
            let rest = self.forest.difference(height, within, closure, budget)?;
            if rest != EMPTY {
                let vector = self.forest.pick(rest, |_, edges| self.rng.below(edges.len()));
                if self.phase == Phase::Home {
                    return Ok(Some((self.encoding.marking(&vector), None)));
                }
                let open = if self.phase == Phase::Basin { rest } else { open };
                (self.phase, self.sets) =
                    (Phase::Future, [self.forest.singleton(&vector)?, ANYWHERE, open]);
                continue;
            }
            if self.phase == Phase::Component {
                let component = Markings::new(self.encoding.clone(), &self.forest, closure)?;
                let enabled = component.enabled(net, budget.limits)?;
                if let Some(group) =
                    self.groups.iter().position(|group| group.iter().all(|&t| !enabled[t]))
                {
                    return Ok(Some((
                        self.encoding.marking(&self.forest.pick(pivot, |_, _| 0)),
                        Some(group),
                    )));
                }
            }
            if closure == open {
                return Ok(None);
            }
            (self.phase, self.sets) = (Phase::Basin, [closure, open, open]);
        }
    }

    /// The closure of this phase.
    fn close(&mut self, budget: &mut Budget) -> Result<Node, Halt> {
        let saturation = match &mut self.saturation {
            Some(saturation) => saturation,
            None => {
                let reversed = |rule: &Rule| {
                    rule.iter().map(|&(level, action)| Some((level, action.reversed()?))).collect()
                };
                let directed = |rule: &Rule| {
                    if self.phase == Phase::Future { Some(rule.clone()) } else { reversed(rule) }
                };
                let rules: Vec<Rule> = self.rules.iter().flatten().filter_map(directed).collect();
                budget.spend(rules.iter().map(Vec::len).sum())?;
                self.saturation.insert(Saturation::new(self.forest.height(), &rules))
            }
        };
        let closure = saturation.close(&mut self.forest, &mut self.sets, budget)?;
        self.saturation = None;
        Ok(closure)
    }
}
