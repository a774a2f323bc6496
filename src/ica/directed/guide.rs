//! What is known of the way to the target: who cannot get there, and how far the others are.

use std::collections::VecDeque;

use super::potential::Potential;
use super::relaxation::Relaxation;
use crate::ica::closed::ClosedSet;
use crate::ica::machine::{Configuration, Machine, Target};
use crate::limits::{Limits, Stop};

/// How many bounds on the distance are kept. The oldest goes first.
const MOST_BOUNDS: usize = 24;
/// How many invariants are kept. None can go, since the proof rests on them.
const MOST_INVARIANTS: usize = 2_000;
/// The arithmetic that linear programs may use before the search has earned them any.
const FIRST_CREDIT: i64 = 200_000_000;
/// The arithmetic that each element taken by the search earns them.
const CREDIT_AN_ELEMENT: i64 = 200;
/// A program that taught nothing costs this many times its arithmetic.
const PENALTY: i64 = 16;

pub(super) struct Guide<'a> {
    relaxation: Option<Relaxation<'a>>,
    credit: i64,
    by_states: Potential,
    bounds: VecDeque<Potential>,
    pub invariants: Vec<Potential>,
    /// All that can reach the target lies in this set, once the backward search has ended.
    pub region: Option<ClosedSet>,
}

impl<'a> Guide<'a> {
    pub fn new(machine: &'a Machine, target: &'a Target) -> Self {
        let [by_states, cut_off] = Potential::of_states(machine, target);
        Self {
            relaxation: Relaxation::new(machine, target),
            credit: FIRST_CREDIT,
            by_states,
            bounds: VecDeque::new(),
            invariants: Vec::from_iter(cut_off.offsets.contains(&1).then_some(cut_off)),
            region: None,
        }
    }

    /// At most the number of steps from here to the target, or nothing if there is no way.
    pub fn distance(&self, configuration: &Configuration) -> Option<u64> {
        if self.region.as_ref().is_some_and(|region| !region.contains(configuration)) {
            return None;
        }
        let mut potentials = self.invariants.iter().chain(&self.bounds).chain([&self.by_states]);
        potentials.try_fold(0, |most, potential| Some(potential.distance(configuration)?.max(most)))
    }

    /// A better distance than `known`, if a linear program can be afforded and finds one.
    pub fn sharpen(
        &mut self,
        configuration: &Configuration,
        known: u64,
        limits: &Limits,
    ) -> Result<Option<u64>, Stop> {
        self.credit = self.credit.saturating_add(CREDIT_AN_ELEMENT);
        let affordable = self.credit > 0 && self.invariants.len() < MOST_INVARIANTS;
        if self.relaxation.is_none() || !affordable {
            return Ok(Some(known));
        }
        // What was learnt since the element was opened may do.
        match self.distance(configuration) {
            Some(distance) if distance <= known => self.learn(configuration, known, limits),
            better => Ok(better),
        }
    }

    fn learn(
        &mut self,
        configuration: &Configuration,
        known: u64,
        limits: &Limits,
    ) -> Result<Option<u64>, Stop> {
        let Some(relaxation) = &mut self.relaxation else { return Ok(Some(known)) };
        let (potential, work) = relaxation.best_at(configuration, limits)?;
        let distance = potential.as_ref().map_or(Some(0), |found| found.distance(configuration));
        let Some(potential) = potential.filter(|_| distance.is_none_or(|d| d > known)) else {
            self.credit -= PENALTY * work as i64;
            return Ok(Some(known));
        };
        self.credit -= work as i64;
        if potential.is_invariant() {
            self.invariants.push(potential);
        } else {
            self.bounds.truncate(MOST_BOUNDS - 1);
            self.bounds.push_front(potential);
        }
        Ok(distance)
    }
}
