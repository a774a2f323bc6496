//! The skeleton of a coloured net: the place/transition net that counts tokens and forgets colours.
//!
//! Follows Wallner and Wolf, "Skeleton abstraction for universal temporal properties" (2021). Each
//! run of the coloured net is a run of its skeleton with the same totals, so what the skeleton
//! cannot reach, the coloured net cannot. A transition whose arcs carry different numbers of tokens
//! under different bindings becomes one transition for each case.

use std::collections::BTreeSet;

use super::model::{ColouredNet, ColouredTransition};
use super::term::{Bag, Binding, Scalar, Unknown};
use crate::limits::{Limits, Stop};
use crate::net::{Net, Predicate, Transition};

/// The most partial bindings that are tried for one transition, to find its cases.
const MOST_TRIALS: usize = 1 << 18;

type Arcs = Vec<(usize, u64)>;

impl ColouredNet {
    /// The skeleton, or [`Stop::Size`] if the cases of some transition are too many to find.
    pub fn skeleton(&self, limits: &Limits) -> Result<Net, Stop> {
        let mut net = self.counted()?;
        let groups = net.folding.iter_mut().flat_map(|folding| &mut folding.transitions);
        net.transitions.clear();
        for (group, transition) in groups.zip(&self.transitions) {
            let mut cases =
                Cases { net: self, transition, found: BTreeSet::new(), trials: 0, limits };
            cases.extend(&mut Binding { values: vec![0; transition.variables.len()], bound: 0 })?;
            group.members = net.transitions.len()..net.transitions.len() + cases.found.len();
            for (pre, post) in cases.found {
                let id = net.transitions.len().to_string();
                net.transitions.push(Transition { id, pre, post, ..Transition::default() });
            }
        }
        Ok(net)
    }

    /// A predicate on the skeleton that holds wherever this one on the view does.
    pub fn weaken_predicate(&self, predicate: &Predicate, skeleton: &Net) -> Predicate {
        self.translate(predicate, skeleton, &|t| self.surely_enabling(t).negated())
    }

    /// Totals that enable a transition whatever the colours are. There are such if it has no guard,
    /// and each input arc takes tokens of any one colour, freely chosen.
    fn surely_enabling(&self, transition: usize) -> Predicate {
        let transition = &self.transitions[transition];
        let mut used = BTreeSet::new();
        let mut enough = |(place, bag): &(usize, Bag)| {
            let (count, fields) = match bag {
                Bag::Times(Scalar::Constant(count @ 1..), bag) => (*count, &**bag),
                bag => (1, bag),
            };
            let Bag::Tuple(fields) = fields else { return None };
            let is_free =
                |field: &(Scalar, u64)| matches!(field.0, Scalar::Variable(v) if used.insert(v));
            let colours: u64 = self.radices(*place).iter().product();
            // With more than `count - 1` tokens for each colour, some colour has `count`.
            let most = (count - 1).checked_mul(colours).filter(|_| fields.iter().all(is_free))?;
            Some(Predicate::at_least([(*place, 1)], i128::from(most) + 1))
        };
        match transition.guard.value(&Binding::default()) {
            Ok(1) => Predicate::all(
                transition.pre.iter().map(|arc| enough(arc).unwrap_or(Predicate::FALSE)),
            ),
            _ => Predicate::FALSE,
        }
    }
}

/// The weights that the arcs of a transition can have together.
struct Cases<'a> {
    net: &'a ColouredNet,
    transition: &'a ColouredTransition,
    found: BTreeSet<(Arcs, Arcs)>,
    trials: usize,
    limits: &'a Limits,
}

impl Cases<'_> {
    /// Binds further variables only while some weight depends on them.
    fn extend(&mut self, binding: &mut Binding) -> Result<(), Stop> {
        self.trials += 1;
        if self.trials > MOST_TRIALS {
            return Err(Stop::Size);
        }
        self.limits.check()?;
        let ColouredTransition { variables, guard, pre, post } = self.transition;
        if guard.value(binding) == Ok(0) {
            return Ok(());
        }
        match weights(pre, binding).and_then(|pre| Ok((pre, weights(post, binding)?))) {
            Ok(case) => _ = self.found.insert(case),
            Err(Unknown::TooLarge) => return Err(Stop::Size),
            Err(Unknown::Unbound) => {
                let (bound, next) = (binding.bound, binding.bound.trailing_ones() as usize);
                for value in 0..self.net.basics[variables[next].basic].size() {
                    binding.set(next, value);
                    self.extend(binding)?;
                    binding.bound = bound;
                }
            }
        }
        Ok(())
    }
}

fn weights(bags: &[(usize, Bag)], binding: &Binding) -> Result<Arcs, Unknown> {
    let arcs = bags.iter().map(|(place, bag)| Ok((*place, bag.cardinality(binding)?)));
    arcs.filter(|arc| !matches!(arc, Ok((_, 0)))).collect()
}
