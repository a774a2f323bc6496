//! The exact incidence matrix, against which every proposed invariant is checked.
//!
//! An affine transition x′ = A·x + b with guard g has several columns: its effect at g, and the
//! effect (A − I)·e of each further token. Its effect anywhere is the first plus a non-negative
//! combination of the others.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::invariant::{Invariant, Trap};
use super::simplex::Entries;
use crate::net::{Net, Transition};

/// `(place, change)`, sorted by place, without zeros.
type Effect = Vec<(usize, i128)>;

/// The distinct effects, and the initial counts.
#[derive(Clone)]
pub(super) struct Incidence {
    /// The largest counts, with `None` for ω, and the least.
    pub initial: Vec<Option<u64>>,
    pub least: Vec<u64>,
    pub columns: Vec<Column>,
    /// `(transition, column)`, sorted.
    uses: Vec<(usize, usize)>,
    /// The columns that add to each place, and those that take from it.
    feeders: Vec<Vec<usize>>,
    drains: Vec<Vec<usize>>,
}

#[derive(Clone)]
pub(super) struct Column {
    pub effect: Effect,
    /// The transitions with this effect, but for those known never to fire.
    pub transitions: Vec<usize>,
}

impl Incidence {
    pub fn new(net: &Net) -> Self {
        let initial: Vec<_> = net.places.iter().map(|place| place.initial.finite()).collect();
        let mut known: HashMap<Effect, usize> = HashMap::default();
        let mut uses = Vec::new();
        for (t, transition) in net.transitions.iter().enumerate() {
            for mut effect in effects(transition) {
                effect.retain(|entry| entry.1 != 0);
                if !effect.is_empty() {
                    let next = known.len();
                    uses.push((t, *known.entry(effect).or_insert(next)));
                }
            }
        }
        let mut columns = vec![Column { effect: Vec::new(), transitions: Vec::new() }; known.len()];
        known.into_iter().for_each(|(effect, column)| columns[column].effect = effect);
        uses.iter().for_each(|&(t, column)| columns[column].transitions.push(t));
        let mut feeders = vec![Vec::new(); initial.len()];
        let mut drains = feeders.clone();
        for (index, column) in columns.iter().enumerate() {
            for &(place, change) in &column.effect {
                if change > 0 { feeders[place].push(index) } else { drains[place].push(index) }
            }
        }
        let least = net.places.iter().map(|place| place.initial_least).collect();
        Self { initial, least, columns, uses, feeders, drains }
    }

    /// The column of a plain transition that changes something.
    pub fn column_of(&self, transition: usize) -> Option<usize> {
        let at = self.uses.binary_search_by_key(&transition, |entry| entry.0).ok()?;
        Some(self.uses[at].1)
    }

    pub fn feeders(&self, place: usize) -> &[usize] {
        &self.feeders[place]
    }

    pub fn float_columns(&self) -> Vec<Entries> {
        let floats = |column: &Column| column.effect.iter().map(|&(p, n)| (p, n as f64)).collect();
        self.columns.iter().map(floats).collect()
    }

    /// Leaves out a transition, and returns the columns that no other has.
    pub fn remove(&mut self, transition: usize) -> Vec<usize> {
        let first = self.uses.partition_point(|entry| entry.0 < transition);
        let own = self.uses[first..].iter().take_while(|entry| entry.0 == transition);
        let unused = |&column: &usize| {
            self.columns[column].transitions.retain(|&other| other != transition);
            self.columns[column].transitions.is_empty()
        };
        own.map(|entry| entry.1).filter(unused).collect()
    }

    /// The columns that are in use and can raise a weighted sum, each with what it adds to that.
    /// Past the places, index `places + c` stands for how often column `c` is taken.
    pub fn changes(&self, weights: &[(usize, i128)], work: &mut u64) -> Option<Vec<(usize, i128)>> {
        let places = self.initial.len();
        let mut y = vec![0; places];
        let mut touched = Vec::new();
        for &(index, weight) in weights {
            match index.checked_sub(places) {
                Some(column) => touched.push(column),
                None if weight > 0 => touched.extend(&self.feeders[index]),
                None => touched.extend(&self.drains[index]),
            }
            y.get_mut(index).into_iter().for_each(|y| *y = weight);
        }
        let mut seen = vec![false; self.columns.len()];
        touched.retain(|&column| {
            !std::mem::replace(&mut seen[column], true)
                && !self.columns[column].transitions.is_empty()
        });
        *work += (places / 4 + seen.len() / 32) as u64;
        let counters = &weights[weights.partition_point(|entry| entry.0 < places)..];
        let change = |column: usize| {
            let own = counters.binary_search_by_key(&(places + column), |entry| entry.0);
            // An entry that has saturated is too small, which matters under a negative weight.
            let add = |sum: i128, &(p, n): &(usize, i128)| {
                sum.checked_add(n.checked_mul(y[p]).filter(|_| n < i128::MAX || y[p] == 0)?)
            };
            let effect = &self.columns[column].effect;
            *work += 2 * effect.len() as u64;
            Some((column, effect.iter().try_fold(own.map_or(0, |at| counters[at].1), add)?))
        };
        touched.into_iter().map(change).collect()
    }

    /// The most that a weighted sum ever comes to, if no column raises it. The weights are sorted.
    pub fn ceiling(&self, weights: &[(usize, i128)], work: &mut u64) -> Option<i128> {
        let never_rises = self.changes(weights, work)?.iter().all(|change| change.1 <= 0);
        self.most_at_first(weights).filter(|_| never_rises)
    }

    /// The most that a weighted sum starts with.
    pub fn most_at_first(&self, weights: &[(usize, i128)]) -> Option<i128> {
        let places = weights.iter().filter(|entry| entry.0 < self.initial.len());
        places.copied().try_fold(0_i128, |sum, (place, weight)| {
            let count = if weight > 0 { self.initial[place]? } else { self.least[place] };
            sum.checked_add(weight.checked_mul(count.into())?)
        })
    }

    /// The invariant with these weights and traps, if it is one. The traps are taken on trust.
    pub fn checked(
        &self,
        weights: Vec<(usize, u64)>,
        traps: Vec<Trap>,
        work: &mut u64,
    ) -> Option<Invariant> {
        let own = weights.iter().map(|&(p, weight)| (p, weight.into()));
        let total = self.ceiling(&summed(own.chain(traps.iter().flat_map(Trap::terms)))?, work)?;
        let bound = traps.iter().fold(total, |rest, trap| rest - i128::from(trap.weight));
        Some(Invariant { weights, bound: bound.try_into().ok()?, traps })
    }
}

/// The terms sorted by index, with each index once and no zeros.
pub(super) fn summed(terms: impl Iterator<Item = (usize, i128)>) -> Option<Vec<(usize, i128)>> {
    let mut terms: Vec<_> = terms.collect();
    terms.sort_unstable();
    let sum = |same: &[(usize, i128)]| {
        Some((same[0].0, same.iter().try_fold(0, |sum, term| term.1.checked_add(sum))?))
    };
    let sums = terms.chunk_by(|a, b| a.0 == b.0).map(sum);
    sums.filter(|term| term.is_none_or(|term| term.1 != 0)).collect()
}

/// Sums saturate upward.
fn effects(transition: &Transition) -> impl Iterator<Item = Effect> {
    let guard = |place| i128::from(transition.needs(place));
    let mut at_guard = transition.effect();
    let mut by_source: BTreeMap<usize, BTreeMap<usize, i128>> = BTreeMap::new();
    for update in &transition.updates {
        let mut change = update.constant - guard(update.place);
        *by_source.entry(update.place).or_default().entry(update.place).or_default() -= 1;
        for &(source, coefficient) in &update.terms {
            let coefficient = i128::from(coefficient);
            change = change.saturating_add(coefficient.saturating_mul(guard(source)));
            *by_source.entry(source).or_default().entry(update.place).or_default() += coefficient;
        }
        at_guard.push((update.place, change));
    }
    at_guard.sort_unstable();
    std::iter::once(at_guard).chain(by_source.into_values().map(Effect::from_iter))
}
