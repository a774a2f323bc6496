//! The state equation with traps, after Esparza et al.'s Petrinizer, over the rationals.
//! Where it has a solution, that is tried as a run.

use std::collections::BTreeMap;

use super::realise::realise;
use super::{Finding, Search};
use crate::certificate::Int;
use crate::certificate::net::{Inequality, Part, Target};
use crate::error::Result;
use crate::limits::Limits;
use crate::linear::{Invariant, Separation, StateEquation};
use crate::net::{Class, Net, Transition};

/// The work of one step.
const SLICE: u64 = 200_000;

pub(in crate::cover) struct Equation<'a> {
    net: &'a Net,
    target: &'a Target,
    equation: StateEquation<'a>,
    /// The alternatives of the target that are not excluded yet.
    open: Vec<&'a [(usize, u64)]>,
    parts: Vec<Part>,
}

impl<'a> Equation<'a> {
    /// `drained` is `net` with further transitions that only take tokens.
    pub fn new(net: &'a Net, drained: &'a Net, target: &'a Target) -> Self {
        let open = target.iter().map(Vec::as_slice).collect();
        Self {
            net,
            target,
            equation: StateEquation::new(drained).with_traps(),
            open,
            parts: Vec::new(),
        }
    }
}

impl Search for Equation<'_> {
    fn step(&mut self, work: &mut u64, limits: &Limits) -> Result<Option<Finding>> {
        let Some(alternative) = self.open.last() else {
            return Ok(Some(Finding::Invariant(std::mem::take(&mut self.parts))));
        };
        let before = self.equation.work_done();
        let separation = self.equation.separate(alternative, SLICE, limits)?;
        let spent = self.equation.work_done() - before;
        *work += spent + self.open.len() as u64;
        match separation {
            Separation::Excluded(invariant) => {
                self.open.retain(|alternative| !invariant.excludes(alternative));
                linear_parts(&invariant, &mut self.parts);
                Ok(None)
            }
            Separation::Unknown if spent >= SLICE => Ok(None),
            Separation::Unknown => Ok(Some(Finding::Nothing)),
            Separation::Feasible => {
                let plain = |t: &Transition| t.class() == Class::Plain;
                let usable =
                    |entry: &(usize, f64)| self.net.transitions.get(entry.0).is_some_and(plain);
                let counts = self.equation.firing_counts().into_iter().filter(usable);
                let path = realise(self.net, self.target, counts, work, limits)?;
                Ok(Some(path.map_or(Finding::Nothing, Finding::Path)))
            }
        }
    }
}

/// Appends the parts that prove `invariant`. The last one is the invariant itself.
pub(crate) fn linear_parts(invariant: &Invariant, parts: &mut Vec<Part>) {
    let Invariant { weights, bound, traps } = invariant;
    let mut total: BTreeMap<_, _> = weights.iter().map(|&(p, n)| (p, u128::from(n))).collect();
    let (mut at_most, mut sum_of) = (u128::from(*bound), Vec::new());
    for trap in traps {
        trap.places.iter().for_each(|&p| *total.entry(p).or_default() += u128::from(trap.weight));
        at_most += u128::from(trap.weight);
        sum_of.push((parts.len(), Int::new(trap.weight)));
        let marked = trap.places.iter().map(|&p| (p, Int::new(-1))).collect();
        parts.push(Part::Inequality(Inequality::inductive(marked, Int::new(-1))));
    }
    sum_of.push((parts.len(), Int::new(1)));
    let total = total.into_iter().map(|(p, n)| (p, Int::new(n))).collect();
    parts.push(Part::Inequality(Inequality::inductive(total, Int::new(at_most))));
    if !traps.is_empty() {
        let weights = weights.iter().map(|&(p, n)| (p, Int::new(n))).collect();
        parts.push(Part::Inequality(Inequality {
            weights,
            at_most: Int::new(*bound),
            sum_of,
            divisor: None,
        }));
    }
}
