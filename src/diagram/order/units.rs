//! Units: sets of places with at most one token among them, each of which can be one level.
//!
//! They come from the file's NUPN units (Garavel, "Nested-unit Petri nets", 2019), or from a
//! backtracking search for invariants with one token and all weights 1.

use std::collections::BTreeSet;

use crate::diagram::budget::{Budget, Halt};
use crate::net::{Net, Place};
use crate::order::Count;

/// Steps for the search from one marked place, for each place of the net.
const STEPS_PER_PLACE: u64 = 30;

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
    let mut effects: Vec<_> =
        net.transitions.iter().map(|transition| transition.effect()).collect();
    effects.sort_unstable();
    effects.dedup();
    let mut touching = vec![Vec::new(); net.places.len()];
    for (t, effect) in effects.iter().enumerate() {
        effect.iter().for_each(|&(place, change)| touching[place].push((t, change)));
    }
    let is_barred = |(place, touching): (&Place, &Vec<(usize, i128)>)| {
        place.initial != Count::ZERO || touching.iter().any(|arc| arc.1.abs() > 1)
    };
    let bars = net.places.iter().zip(&touching).map(|entry| u32::from(is_barred(entry))).collect();
    let mut search = Search {
        balance: vec![0; effects.len()],
        effects,
        touching,
        bars,
        members: Vec::new(),
        uneven: BTreeSet::new(),
    };
    let mut sets = Vec::new();
    for place in
        (0..net.places.len()).filter(|&place| net.places[place].initial == Count::Finite(1))
    {
        match budget.slice(STEPS_PER_PLACE * (100 + net.places.len() as u64), |budget| {
            search.around(place, budget)
        }) {
            Ok(set) => sets.extend(set),
            Err(Halt::Paused) => {}
            Err(halt) => return Err(halt),
        }
        while !search.members.is_empty() {
            search.retract();
        }
    }
    Ok(sets)
}

struct Search {
    effects: Vec<Vec<(usize, i128)>>,
    touching: Vec<Vec<(usize, i128)>>,
    /// For each place, how many reasons there are not to take it.
    bars: Vec<u32>,
    members: Vec<usize>,
    /// Each transition's effect on the members.
    balance: Vec<i128>,
    /// `(number of places, transition)` for those whose balance is not 0.
    uneven: BTreeSet<(usize, usize)>,
}

impl Search {
    fn around(&mut self, start: usize, budget: &mut Budget) -> Result<Option<Vec<usize>>, Halt> {
        self.count(start, 1);
        self.members.push(start);
        // For each member after the first, the places that could have been taken in its stead.
        let mut untried: Vec<Vec<usize>> = Vec::new();
        loop {
            budget.proceed()?;
            let mut fewest: Option<Vec<usize>> = None;
            for &(size, t) in &self.uneven {
                budget.spend(1 + size / 4)?;
                let evens =
                    |arc: &&(usize, i128)| self.bars[arc.0] == 0 && arc.1 == -self.balance[t];
                let choices: Vec<_> =
                    self.effects[t].iter().filter(evens).map(|arc| arc.0).collect();
                // A transition may take the token away for good.
                let is_needed = !choices.is_empty() || self.balance[t] > 0;
                if is_needed && fewest.as_ref().is_none_or(|fewest| choices.len() < fewest.len()) {
                    fewest = Some(choices);
                }
                if fewest.as_ref().is_some_and(|fewest| fewest.len() <= 1) {
                    break;
                }
            }
            let Some(mut choices) = fewest else { return Ok(Some(self.members.clone())) };
            // A place that few transitions touch is the likeliest to be a state of one process.
            choices.sort_by_key(|&place| std::cmp::Reverse(self.touching[place].len()));
            while choices.is_empty() {
                let Some(earlier) = untried.pop() else { return Ok(None) };
                choices = earlier;
                self.retract();
            }
            self.members.extend(choices.pop());
            let place = self.members[self.members.len() - 1];
            self.count(place, 1);
            untried.push(choices);
            budget.spend(self.touching[place].len())?;
        }
    }

    fn retract(&mut self) {
        if let Some(place) = self.members.pop() {
            self.count(place, -1);
        }
    }

    /// Counts a place in or out. Places that a transition fills or drains along with it are barred.
    fn count(&mut self, place: usize, sign: i32) {
        for &(t, change) in &self.touching[place] {
            self.balance[t] += change * i128::from(sign);
            let entry = (self.effects[t].len(), t);
            if self.balance[t] == 0 {
                self.uneven.remove(&entry)
            } else {
                self.uneven.insert(entry)
            };
            for arc in self.effects[t].iter().filter(|arc| arc.1 == change) {
                self.bars[arc.0] = self.bars[arc.0].wrapping_add_signed(sign);
            }
        }
    }
}
