//! Nets in the formats that other tools read.
//!
//! A written net has the same coverable markings as the original, on the original's places.
//! Capacities become complement places. What a format cannot say is refused by name.

mod lola;
mod mist;
mod pnml;
mod spec;

use std::collections::HashSet;

pub(crate) use lola::{lola, lola_formula};
pub(crate) use mist::mist_difference;
pub(crate) use pnml::pnml;
pub(crate) use spec::spec;

use super::model::{Class, Net, Transition};
use crate::error::{Error, Result};
use crate::order::Count;

fn refusal(format: &str, feature: &str) -> Error {
    Error::unsupported(format!("{feature} cannot be written as {format}"))
}

fn uncapped(net: &Net, format: &str) -> Result<Net> {
    let net = net.without_capacities().into_owned();
    match net.places.iter().find(|place| place.capacity.is_some()) {
        Some(place) => Err(refusal(format, &format!("the capacity of '{}'", place.id))),
        None => Ok(net),
    }
}

/// The net with one initial marking and additive transitions only. A place that may start with
/// any count gets a transition that fills it, and one with a range starts full. Both keep the
/// coverable markings only if more tokens never disable a transition.
fn with_one_marking(net: &Net, format: &str) -> Result<Net> {
    let mut net = uncapped(net, format)?;
    if net.transitions.iter().any(|transition| !transition.updates.is_empty()) {
        return Err(refusal(format, "resets, transfers and other affine updates"));
    }
    let monotone = net.class() == Class::Plain;
    let mut ids = Ids::of(&net);
    for (p, place) in net.places.iter_mut().enumerate() {
        if !place.has_fixed_start() && !monotone {
            return Err(refusal(format, "a zero test together with several initial markings"));
        }
        if place.initial.is_omega() {
            let id = ids.fresh(format!("fill_{}", place.id));
            net.transitions.push(Transition { id, post: vec![(p, 1)], ..Default::default() });
        }
        place.initial_least = place.initial.finite().unwrap_or(place.initial_least);
        place.initial = Count::Finite(place.initial_least);
    }
    Ok(net)
}

/// The ids that are taken.
struct Ids(HashSet<String>);

impl Ids {
    fn of(net: &Net) -> Self {
        let places = net.places.iter().map(|place| place.id.clone());
        Self(places.chain(net.transitions.iter().map(|t| t.id.clone())).collect())
    }

    fn fresh(&mut self, mut id: String) -> String {
        while !self.0.insert(id.clone()) {
            id.push('_');
        }
        id
    }
}

fn joined(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    items.into_iter().collect::<Vec<_>>().join(separator)
}

#[cfg(test)]
mod tests;
