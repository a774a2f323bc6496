//! Certificates about a counter machine: a run into a target, an invariant that misses it, a basis.
//!
//! The checker imports the machine's model alone, and has its own account of what a step does.

mod basis;
pub(crate) mod evidence;
mod invariant;
mod names;
mod run;
mod sets;

use std::io::{self, Write};

use self::evidence::{Evidence, Question};
use self::names::Names;
use super::envelope::{self, Fingerprint};
use super::{Checked, Failure, require};
use crate::ica::machine::{Action, Configuration, Errors, Machine, Target};
use crate::limits::Limits;

/// What an accepted certificate has shown.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shown {
    pub errors: Errors,
    /// A target, and whether it is reachable.
    pub answer: Option<(Target, bool)>,
    pub basis_size: Option<usize>,
}

/// Writes the certificate file.
pub(crate) fn write(out: &mut dyn Write, machine: &Machine, evidence: &Evidence) -> io::Result<()> {
    envelope::write(out, 1, &fingerprint(machine), evidence)
}

/// Reads a certificate file and checks it.
pub(crate) fn verify(machine: &Machine, text: &str, limits: &Limits) -> Checked<Shown> {
    check(machine, &envelope::read(text, &fingerprint(machine), limits)?, limits)
}

/// Accepts the evidence only if every part of it holds.
pub(crate) fn check(machine: &Machine, evidence: &Evidence, limits: &Limits) -> Checked<Shown> {
    let errors = Errors::named(&evidence.errors)
        .ok_or_else(|| Failure::Rejected("its errors are neither 'after' nor 'around'".into()))?;
    let checker = Checker { machine, names: Names::new(machine), errors, evidence, limits };
    let basis = evidence.basis.as_ref().map(|basis| {
        basis::check(machine, &checker.names, errors, basis, limits).map_err(|e| e.within("basis"))
    });
    let basis = basis.transpose()?;
    let answer = match &evidence.question {
        Some(question) => Some(checker.answer(question, basis.as_deref())?),
        None => {
            let only_basis = evidence.run.is_none() && evidence.invariant.is_none();
            require(only_basis && basis.is_some(), || "it states no question".into())?;
            None
        }
    };
    Ok(Shown { errors, answer, basis_size: basis.map(|elements| elements.len()) })
}

struct Checker<'a> {
    machine: &'a Machine,
    names: Names<'a>,
    errors: Errors,
    evidence: &'a Evidence<'a>,
    limits: &'a Limits,
}

impl Checker<'_> {
    fn answer(
        &self,
        question: &Question,
        basis: Option<&[Configuration]>,
    ) -> Checked<(Target, bool)> {
        let Self { machine, ref names, errors, evidence, limits } = *self;
        let target = names.target(question)?;
        require(!target.states.is_empty(), || "its target has no state".into())?;
        match (question.reachable, &evidence.run, &evidence.invariant, basis) {
            (true, Some(run), None, _) => run::check(machine, names, errors, run, &target, limits)?,
            (false, None, Some(invariant), _) => {
                let elements =
                    invariant::check(machine, names, errors, invariant, &target, limits)?;
                self.require_apart(&elements, &target)?;
            }
            (false, None, None, Some(basis)) => self.require_apart(basis, &target)?,
            _ => return Err(Failure::Rejected("its evidence does not fit its verdict".into())),
        }
        Ok((target, question.reachable))
    }

    /// Neither the initial configuration nor anything above an element is in the target.
    fn require_apart(&self, elements: &[Configuration], target: &Target) -> Checked {
        let initial = Some(&self.machine.initial).filter(|initial| target.contains(initial));
        match initial.or_else(|| elements.iter().find(|element| target.is_met_above(element))) {
            Some(met) => {
                let met = self.machine.configuration_text(met);
                Err(Failure::Rejected(format!("the target is met at {met}")))
            }
            None => Ok(()),
        }
    }
}

/// Covers all that decides the runs of a machine. Letters and final states are left out.
fn fingerprint(machine: &Machine) -> Fingerprint {
    let mut hash = Fingerprint::new("machine");
    hash.number(machine.counters.len() as u64);
    for (name, value) in machine.counters.iter().zip(machine.initial.values(machine.counters.len()))
    {
        hash.text(name);
        hash.number(value);
    }
    hash.text(&machine.states[machine.initial.state]);
    for rule in &machine.rules {
        hash.text(&machine.states[rule.from]);
        hash.text(&machine.states[rule.to]);
        hash.number(rule.actions.len() as u64);
        for &(counter, action) in &rule.actions {
            hash.number(counter as u64);
            hash.number(action == Action::Zero);
            hash.number(action.effect());
        }
    }
    hash
}
