//! The net that every reader produces and every engine consumes.

use std::borrow::Cow;
use std::collections::HashSet;

use super::drawing::Drawing;
use super::folding::{Folding, Unit};
use crate::order::{Count, entry_at};

/// A Petri net with its initial marking. Places and transitions are numbered in file order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Net {
    pub(crate) name: String,
    /// Ids are distinct.
    pub(crate) places: Vec<Place>,
    /// Ids are distinct.
    pub(crate) transitions: Vec<Transition>,
    /// The file's own question, if it has one: alternatives, each a sorted list of
    /// `(place, at least)`.
    pub(crate) target: Vec<Vec<(usize, u64)>>,
    /// Why the file's target is no coverability question. It is refused only when it is asked.
    pub(crate) target_refusal: Option<String>,
    pub(crate) warnings: Vec<String>,
    /// The markings in which a case of a workflow may end. Each is a sorted list of
    /// `(place, count)` without zeros, and is not empty.
    pub(crate) final_markings: Vec<Vec<(usize, u64)>>,
    pub(crate) units: Vec<Unit>,
    pub(crate) drawing: Option<Drawing>,
    /// Set if this is the unfolding of a coloured net.
    pub(crate) folding: Option<Folding>,
}

/// A place of a [`Net`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub(crate) id: String,
    pub(crate) name: Option<String>,
    /// The place starts with any count in `initial_least..=initial`. Only `.spec` files set the
    /// two apart.
    pub(crate) initial: Count,
    pub(crate) initial_least: u64,
    /// Checked on the marking after a firing. The initial count is within it.
    pub(crate) capacity: Option<u64>,
}

/// A transition of a [`Net`].
//
// Every list is sorted by place and names a place once. Weights are positive.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Transition {
    pub(crate) id: String,
    pub(crate) name: Option<String>,
    /// Tokens needed and consumed. A read arc is in both `pre` and `post`.
    pub(crate) pre: Vec<(usize, u64)>,
    pub(crate) post: Vec<(usize, u64)>,
    /// `(p, n)`: enabled only while `p` holds fewer than `n` tokens.
    pub(crate) inhibitors: Vec<(usize, u64)>,
    /// Places whose new count is not `count - pre + post`. Their `pre` is only a guard, and they
    /// have no `post`.
    pub(crate) updates: Vec<Update>,
}

/// `place′ = Σ coefficient·source + constant`, over the marking before the firing. A negative
/// result disables the transition. A reset has no terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Update {
    pub place: usize,
    /// `(source, coefficient)`, sorted by source, with positive coefficients.
    pub terms: Vec<(usize, u64)>,
    /// Below 2^64 in magnitude.
    pub constant: i128,
}

/// Which algorithms are sound for a net, from the most to the fewest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Class {
    /// Every transition adds a constant vector.
    Plain,
    /// Affine with A ≥ I: acceleration is sound.
    StronglyIncreasing,
    /// Resets or transfers: monotone, so coverability is decided backward.
    Monotone,
    /// Inhibitor arcs, zero tests or capacities: more tokens can disable a transition.
    NonMonotone,
}

impl Net {
    /// The name that the file gives the net, which may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The places. Results refer to a place by its index here.
    pub fn places(&self) -> &[Place] {
        &self.places
    }

    /// The transitions. Results refer to a transition by its index here.
    pub fn transitions(&self) -> &[Transition] {
        &self.transitions
    }

    /// What the reader ignored, such as time or priorities.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn initial_marking(&self) -> Vec<Count> {
        self.places.iter().map(|place| place.initial).collect()
    }

    /// Capacities count as non-monotone here; [`Net::without_capacities`] removes them.
    pub(crate) fn class(&self) -> Class {
        let capped = self.places.iter().any(|place| place.capacity.is_some());
        let least = if capped { Class::NonMonotone } else { Class::Plain };
        self.transitions.iter().map(Transition::class).fold(least, Class::max)
    }

    /// What text output calls each place: the names if they are distinct, otherwise the ids.
    pub(crate) fn place_labels(&self) -> Vec<&str> {
        labels(self.places.iter().map(|place| (place.id(), place.name())))
    }

    /// What text output calls each transition: the names if they are distinct, otherwise the ids.
    pub(crate) fn transition_labels(&self) -> Vec<&str> {
        labels(self.transitions.iter().map(|transition| (transition.id(), transition.name())))
    }

    /// A net with the same runs, in which each capacity has become a place for the room that is
    /// left. These places come after the net's own, in the order of their capacities. A capacity
    /// stays on a place that has an affine update or no single initial count.
    pub(crate) fn without_capacities(&self) -> Cow<'_, Net> {
        if self.places.iter().all(|place| place.capacity.is_none()) {
            return Cow::Borrowed(self);
        }
        let mut net = self.clone();
        let updates = self.transitions.iter().flat_map(|transition| &transition.updates);
        let updated: HashSet<usize> = updates.map(|update| update.place).collect();
        let mut taken: HashSet<String> = self.places.iter().map(|place| place.id.clone()).collect();
        let mut room_of = vec![None; self.places.len()];
        for (p, place) in self.places.iter().enumerate() {
            let exact = place.has_fixed_start();
            if let Some(capacity) = place.capacity.filter(|_| exact && !updated.contains(&p)) {
                room_of[p] = Some(net.places.len());
                net.places[p].capacity = None;
                let room = capacity.saturating_sub(place.initial_least);
                let mut id = format!("room left in {}", place.id);
                while !taken.insert(id.clone()) {
                    id.push('\'');
                }
                net.places.push(Place::new(id, room));
            }
        }
        for transition in &mut net.transitions {
            for (p, change) in transition.effect() {
                let Some(room) = room_of[p] else { continue };
                let arcs = if change > 0 { &mut transition.pre } else { &mut transition.post };
                arcs.push((room, change.unsigned_abs() as u64));
            }
        }
        Cow::Owned(net)
    }
}

fn labels<'a>(nodes: impl Iterator<Item = (&'a str, Option<&'a str>)> + Clone) -> Vec<&'a str> {
    let names: Vec<&str> = nodes.clone().map(|(id, name)| name.unwrap_or(id)).collect();
    let distinct = names.iter().collect::<HashSet<_>>().len() == names.len();
    if distinct { names } else { nodes.map(|(id, _)| id).collect() }
}

impl Place {
    pub(crate) fn new(id: impl Into<String>, tokens: u64) -> Self {
        let initial = Count::Finite(tokens);
        Self { id: id.into(), name: None, initial, initial_least: tokens, capacity: None }
    }

    /// Whether the file gives the place just one initial count.
    pub(crate) fn has_fixed_start(&self) -> bool {
        self.initial == Count::Finite(self.initial_least)
    }

    /// The id, which no other place of the net has.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The name that an editor shows, if the file gives one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The initial count, or the largest one where the file allows several.
    pub fn initial(&self) -> Count {
        self.initial
    }
}

impl Transition {
    /// The id, which no other transition of the net has.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The name that an editor shows, if the file gives one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// `post - pre`, sorted by place, without zeros and without the places of `updates`.
    pub(crate) fn effect(&self) -> Vec<(usize, i128)> {
        let consumed = self.pre.iter().map(|&(p, n)| (p, -i128::from(n)));
        let produced = self.post.iter().map(|&(p, n)| (p, i128::from(n)));
        let mut effect: Vec<_> = consumed.chain(produced).collect();
        effect.sort_unstable();
        effect.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            kept.1 += if same { later.1 } else { 0 };
            same
        });
        effect.retain(|&(p, change)| change != 0 && self.update_of(p).is_none());
        effect
    }

    /// The tokens that it needs in a place.
    pub(crate) fn needs(&self, place: usize) -> u64 {
        entry_at(&self.pre, place)
    }

    pub(crate) fn update_of(&self, place: usize) -> Option<&Update> {
        let at = self.updates.binary_search_by_key(&place, |update| update.place).ok()?;
        Some(&self.updates[at])
    }

    pub(crate) fn class(&self) -> Class {
        let keeps_own = |update: &Update| update.terms.iter().any(|term| term.0 == update.place);
        if !self.inhibitors.is_empty() {
            Class::NonMonotone
        } else if self.updates.is_empty() {
            Class::Plain
        } else if self.updates.iter().all(keeps_own) {
            Class::StronglyIncreasing
        } else {
            Class::Monotone
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_place_for_the_room_left_gets_an_id_of_its_own() {
        let capped = |id| Place { capacity: Some(5), ..Place::new(id, 0) };
        let places = vec![capped("p"), capped("p'"), Place::new("room left in p", 0)];
        let net = Net { places, ..Net::default() }.without_capacities().into_owned();
        let ids: Vec<_> = net.places[2..].iter().map(Place::id).collect();
        assert_eq!(ids, ["room left in p", "room left in p'", "room left in p''"]);
    }
}
