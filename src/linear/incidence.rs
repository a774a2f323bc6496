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

/// The distinct effects that add a token somewhere. No other can raise a non-negative sum.
#[derive(Clone)]
pub(super) struct Incidence {
    /// `None` for ω. Such a place is in no column.
    pub initial: Vec<Option<u64>>,
    pub columns: Vec<Column>,
    /// `(transition, column)`, sorted.
    uses: Vec<(usize, usize)>,
    /// The columns that add to each place.
    feeders: Vec<Vec<usize>>,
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
                effect.retain(|&(place, change)| change != 0 && initial[place].is_some());
                if effect.iter().any(|entry| entry.1 > 0) {
                    let next = known.len();
                    uses.push((t, *known.entry(effect).or_insert(next)));
                }
            }
        }
        let mut columns = vec![Column { effect: Vec::new(), transitions: Vec::new() }; known.len()];
        known.into_iter().for_each(|(effect, column)| columns[column].effect = effect);
        uses.iter().for_each(|&(t, column)| columns[column].transitions.push(t));
        let mut feeders = vec![Vec::new(); initial.len()];
        for (index, column) in columns.iter().enumerate() {
            column.effect.iter().filter(|e| e.1 > 0).for_each(|e| feeders[e.0].push(index));
        }
        Self { initial, columns, uses, feeders }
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

    /// The invariant with these weights and traps, if it is one. The traps are taken on trust.
    /// The work is added to `work`.
    pub fn checked(
        &self,
        weights: Vec<(usize, u64)>,
        traps: Vec<Trap>,
        work: &mut u64,
    ) -> Option<Invariant> {
        let in_traps = traps.iter().flat_map(|trap| trap.places.iter().map(|&p| (p, trap.weight)));
        let mut y = vec![0_u64; self.initial.len()];
        let (mut support, mut total) = (Vec::new(), 0_u64);
        for (place, weight) in weights.iter().copied().chain(in_traps) {
            if y[place] == 0 {
                support.push(place);
            }
            y[place] = y[place].checked_add(weight)?;
            total = total.checked_add(self.initial[place]?.checked_mul(weight)?)?;
        }
        let mut seen = vec![false; self.columns.len()];
        *work += (y.len() / 8 + seen.len() / 32) as u64;
        for &index in support.iter().flat_map(|&place| &self.feeders[place]) {
            let Column { effect, transitions } = &self.columns[index];
            if !std::mem::replace(&mut seen[index], true) && !transitions.is_empty() {
                let add = |sum: i128, &(p, n): &(usize, i128)| {
                    sum.checked_add(n.checked_mul(y[p].into())?)
                };
                effect.iter().try_fold(0, add).filter(|&change| change <= 0)?;
                *work += 2 * effect.len() as u64;
            }
        }
        let bound = traps.iter().try_fold(total, |rest, trap| rest.checked_sub(trap.weight))?;
        Some(Invariant { weights, bound, traps })
    }
}

/// Sums saturate upward, which only makes the check stricter.
fn effects(transition: &Transition) -> impl Iterator<Item = Effect> {
    let guard = |place| {
        let at = transition.pre.binary_search_by_key(&place, |arc| arc.0);
        at.map_or(0, |at| i128::from(transition.pre[at].1))
    };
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
