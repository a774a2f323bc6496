//! A backtracking search for sets of places that no transition adds a token to.
//!
//! These are the invariants with all weights 1 and one marked place, such as the states of a process.

use std::collections::BTreeSet;

use super::budget::{Budget, Halt};
use crate::limits::Stop;
use crate::net::{Net, Place};
use crate::order::Count;

/// Steps for the search from one marked place, for each node of the net.
const STEPS_PER_NODE: u64 = 30;

pub(crate) struct ConservingSets {
    effects: Vec<Vec<(usize, i128)>>,
    touching: Vec<Vec<(usize, i128)>>,
    /// For each place, how many reasons there are not to take it.
    bars: Vec<u32>,
    members: Vec<usize>,
    /// How many of the sets so far have each place.
    uses: Vec<u32>,
    /// Each transition's effect on the members.
    balance: Vec<i128>,
    /// `(number of places, transition)` for those whose balance is not 0.
    uneven: BTreeSet<(usize, usize)>,
}

impl ConservingSets {
    /// The net has no affine update.
    pub fn new(net: &Net) -> Self {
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
        let bars =
            net.places.iter().zip(&touching).map(|entry| u32::from(is_barred(entry))).collect();
        Self {
            balance: vec![0; effects.len()],
            effects,
            touching,
            bars,
            members: Vec::new(),
            uses: vec![0; net.places.len()],
            uneven: BTreeSet::new(),
        }
    }

    /// A set in which `start` is the only marked place, if the budget finds one. It prefers the
    /// places that the fewest earlier sets have.
    pub fn around(
        &mut self,
        start: usize,
        budget: &mut Budget,
    ) -> Result<Option<Vec<usize>>, Stop> {
        let steps = STEPS_PER_NODE * (100 + (self.bars.len() + self.effects.len()) as u64);
        let found = budget.slice(steps, |budget| self.search(start, budget));
        found.iter().flatten().flatten().for_each(|&place| self.uses[place] += 1);
        while !self.members.is_empty() {
            self.retract();
        }
        match found {
            Err(Halt::Stop(stop)) => Err(stop),
            found => Ok(found.unwrap_or(None)),
        }
    }

    fn search(&mut self, start: usize, budget: &mut Budget) -> Result<Option<Vec<usize>>, Halt> {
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
            choices.sort_by_key(|&place| {
                std::cmp::Reverse((self.uses[place], self.touching[place].len()))
            });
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
