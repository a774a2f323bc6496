//! Units: sets of places with at most one token among them, each of which can be one level.
//!
//! They come from the file's NUPN units (Garavel, "Nested-unit Petri nets", 2019), or from a
//! backtracking search for invariants with one token and all weights 1.

use crate::diagram::budget::{Budget, Halt};
use crate::diagram::conserving::ConservingSets;
use crate::net::{Net, Place};
use crate::order::Count;

/// The parts of `sets` that no earlier one has, as far as they can be units.
pub(super) fn disjoint<'a>(
    net: &Net,
    may_join: &[bool],
    sets: impl Iterator<Item = &'a Vec<usize>>,
) -> Vec<Vec<usize>> {
    let is_plain = |(place, &may): (&Place, _)| {
        may && place.capacity.is_none() && place.initial <= Count::Finite(1)
    };
    let mut is_free: Vec<bool> = net.places.iter().zip(may_join).map(is_plain).collect();
    let mut units = Vec::new();
    for set in sets {
        let mut unit: Vec<_> = set.iter().copied().filter(|&place| is_free[place]).collect();
        unit.sort_unstable();
        unit.dedup();
        if unit.len() > 1
            && unit.iter().filter(|&&place| net.places[place].initial != Count::ZERO).count() <= 1
        {
            unit.iter().for_each(|&place| is_free[place] = false);
            units.push(unit);
        }
    }
    units
}

/// For each place with one token, a set around it that no transition adds a token to, if the
/// budget finds one.
pub(super) fn one_token_sets(net: &Net, budget: &mut Budget) -> Result<Vec<Vec<usize>>, Halt> {
    let (mut search, mut sets) = (ConservingSets::new(net), Vec::new());
    for place in (0..net.places.len()).filter(|&p| net.places[p].initial == Count::Finite(1)) {
        sets.extend(search.around(place, budget)?);
    }
    Ok(sets)
}
