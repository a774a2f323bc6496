//! From a rule's guards and assignments to a transition.
//!
//! `x' = x ± n` becomes arcs, so that a rule has an [`Update`] only where it needs one.

use crate::input::{Parsed, excerpt};
use crate::net::model::{Place, Transition, Update};
use crate::net::number::too_large;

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

/// One rule. Its lists are used again for the next, to spare allocations.
#[derive(Default)]
pub(super) struct Rule {
    pub offset: usize,
    pub guards: Vec<Constraint>,
    /// `(x, n)` for each `x' = x + n`.
    pub shifts: Vec<(usize, i128)>,
    pub updates: Vec<Update>,
}

impl Rule {
    /// Empties the rule into a transition. No place may be assigned twice.
    pub fn take_transition(&mut self, id: String, places: &[Place]) -> Parsed<Transition> {
        let offset = self.offset;
        // A decrement implies its guard. An increment gets an empty one, to be met in the loop below.
        self.guards.extend(self.shifts.iter().map(|&(place, shift)| Constraint {
            place,
            least: u64::try_from(-shift).unwrap_or(0),
            most: None,
            offset,
        }));
        intersect(&mut self.guards);
        self.shifts.sort_unstable();
        self.updates.sort_unstable_by_key(|update| update.place);
        let updates = std::mem::take(&mut self.updates);
        let mut transition = Transition { id, updates, ..Transition::default() };
        let mut shifts = self.shifts.drain(..).peekable();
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
            let shift = shifts.next_if(|shift| shift.0 == place).map_or(0, |shift| shift.1);
            let left =
                u64::try_from(i128::from(least) + shift).map_err(|_| overflow("count of"))?;
            if left > 0 && transition.update_of(place).is_none() {
                transition.post.push((place, left));
            }
        }
        Ok(transition)
    }
}
