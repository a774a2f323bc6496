//! From a rule's guards and assignments to a transition.
//!
//! `x' = x ± n` becomes arcs, so that a rule has an [`Update`] only where it needs one.

use crate::format::number::too_large;
use crate::input::{Parsed, excerpt};
use crate::net::{Place, Transition, Update};

/// `least ≤ place ≤ most`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Constraint {
    pub place: usize,
    pub least: u64,
    pub most: Option<u64>,
    pub offset: usize,
}

/// Sorts a conjunction by place, and intersects the constraints on each place.
pub(super) fn intersect(constraints: &mut Vec<Constraint>) {
    constraints.sort_by_key(|constraint| constraint.place);
    constraints.dedup_by(|later, kept| {
        let same = later.place == kept.place;
        if same {
            kept.least = kept.least.max(later.least);
            kept.most = kept.most.into_iter().chain(later.most).min();
            kept.offset = later.offset;
        }
        same
    });
}

/// The right side of `x' = …`.
pub(super) enum Assignment {
    /// `x + n`.
    Shift(i128),
    Affine(Update),
}

/// One rule. Its lists are used again for the next, to spare allocations.
#[derive(Default)]
pub(super) struct Rule {
    pub offset: usize,
    pub guards: Vec<Constraint>,
    pub assignments: Vec<(usize, Assignment)>,
}

impl Rule {
    /// Sorts the assignments by place and keeps the last for each. Returns a place that had several.
    pub fn drop_overridden(&mut self) -> Option<usize> {
        self.assignments.reverse();
        self.assignments.sort_by_key(|assignment| assignment.0);
        let repeated = self.assignments.windows(2).find(|pair| pair[0].0 == pair[1].0);
        let repeated = repeated.map(|pair| pair[0].0);
        self.assignments.dedup_by_key(|assignment| assignment.0);
        repeated
    }

    /// Empties the rule into a transition, after [`Rule::drop_overridden`].
    pub fn take_transition(&mut self, id: String, places: &[Place]) -> Parsed<Transition> {
        let offset = self.offset;
        // A decrement implies its guard. Other assignments get an empty one, to be met below.
        self.guards.extend(self.assignments.iter().map(|&(place, ref assignment)| {
            let least = match assignment {
                Assignment::Shift(shift) => u64::try_from(-shift).unwrap_or(0),
                Assignment::Affine(_) => 0,
            };
            Constraint { place, least, most: None, offset }
        }));
        intersect(&mut self.guards);
        let mut transition = Transition { id, ..Transition::default() };
        let mut assignments = self.assignments.drain(..).peekable();
        for Constraint { place, least, most, .. } in self.guards.drain(..) {
            let overflow = |what: &str| {
                too_large(offset, &format!("this rule's {what} '{}'", excerpt(&places[place].id)))
            };
            if least > 0 {
                transition.pre.push((place, least));
            }
            if let Some(most) = most {
                let too_many = most.checked_add(1).ok_or_else(|| overflow("bound on"))?;
                transition.inhibitors.push((place, too_many));
            }
            let shift = match assignments.next_if(|assignment| assignment.0 == place) {
                None => 0,
                Some((_, Assignment::Shift(shift))) => shift,
                Some((_, Assignment::Affine(update))) => {
                    transition.updates.push(update);
                    continue;
                }
            };
            let left =
                u64::try_from(i128::from(least) + shift).map_err(|_| overflow("count of"))?;
            transition.post.extend((left > 0).then_some((place, left)));
        }
        Ok(transition)
    }
}
