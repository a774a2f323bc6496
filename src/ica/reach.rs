//! Decides which searches a request needs, and runs them.
//!
//! The saturation goes first, for a moment, since it tells all there is to know of a small machine.
//! A question that is still open goes to the directed search. If the whole basis is wanted, the
//! saturation then goes on to its end; the directed search has come first only so that a limit is
//! more likely to leave a verdict.

use super::directed::{self, Finding};
use super::machine::{Errors, Machine, Target};
use super::outcome::{Answer, Outcome};
use super::run::Run;
use super::saturation::Saturation;
use super::witnesses::Witnesses;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::sequence::Auditor;

/// How many steps the saturation tries before the directed search.
const OPENING_STEPS: usize = 40_000;
/// How many steps the directed search gets when the saturation would answer the question anyway.
const PROBE_STEPS: u64 = 200_000;
/// How many witnesses go to the audit at a time.
const ROUNDS_A_BATCH: usize = 4_096;

/// What [`reach`] is asked. By default: the basis, and whether a final state can be reached.
#[derive(Clone, Debug, Default)]
pub struct Options {
    errors: Errors,
    target: Option<Target>,
    whole_basis: bool,
    audit: bool,
    witnesses: bool,
}

impl Options {
    /// Chooses when counters may grow spuriously.
    #[must_use]
    pub fn errors(self, errors: Errors) -> Self {
        Self { errors, ..self }
    }

    /// Asks for this target in place of the final states, and lets the search stop at its verdict.
    /// The target has to come from the machine that is searched.
    #[must_use]
    pub fn target(self, target: Target) -> Self {
        Self { target: Some(target), ..self }
    }

    /// Computes the whole basis even when there is a target.
    #[must_use]
    pub fn whole_basis(self, whole_basis: bool) -> Self {
        Self { whole_basis, ..self }
    }

    /// Checks the witness sequence as it grows.
    pub(crate) fn audit(self, audit: bool) -> Self {
        Self { audit, ..self }
    }

    /// Keeps the witness sequence.
    pub(crate) fn witnesses(self, witnesses: bool) -> Self {
        Self { witnesses, ..self }
    }
}

/// Computes what a machine can reach. A limit gives a partial outcome, and a counter that passes
/// 64 bits an error.
pub fn reach<'a>(machine: &'a Machine, options: &Options, limits: &Limits) -> Result<Outcome<'a>> {
    reach_after(OPENING_STEPS, machine, options, limits)
}

pub(crate) fn reach_after<'a>(
    opening_steps: usize,
    machine: &'a Machine,
    options: &Options,
    limits: &Limits,
) -> Result<Outcome<'a>> {
    let question = options.target.clone().or_else(|| machine.acceptance());
    if question.as_ref().is_some_and(|target| !target.fits(machine)) {
        return Err(Error::usage("the target is for another machine"));
    }
    let mut work = Work {
        machine,
        options,
        question: question.as_ref(),
        saturation: Saturation::new(machine, options.errors, question.as_ref()),
        record: Record {
            auditor: options.audit.then(|| Auditor::new(machine.counters.len())),
            witnesses: options.witnesses.then(Witnesses::default),
        },
        answer: None,
    };
    let stop = match limits.install(|| work.run(opening_steps, limits))? {
        Ok(()) => None,
        Err(error) => match error.kind() {
            ErrorKind::Stopped(stop) => Some(stop),
            _ => return Err(error),
        },
    };
    work.answer_from_saturation()?;
    let Work { saturation, record: Record { auditor, witnesses }, answer, .. } = work;
    let (reached, findings) = (saturation.into_reached(), auditor.map(Auditor::finish));
    let errors = options.errors;
    Ok(Outcome { machine, errors, question, answer, reached, findings, witnesses, stop })
}

struct Work<'a> {
    machine: &'a Machine,
    options: &'a Options,
    question: Option<&'a Target>,
    saturation: Saturation<'a>,
    record: Record,
    answer: Option<Answer>,
}

impl Work<'_> {
    fn run(&mut self, opening_steps: usize, limits: &Limits) -> Result<()> {
        let whole_basis = self.options.whole_basis || self.options.target.is_none();
        self.saturate(opening_steps, limits)?;
        self.answer_from_saturation()?;
        self.search(if whole_basis { PROBE_STEPS } else { u64::MAX }, limits)?;
        if whole_basis { self.saturate(usize::MAX, limits) } else { Ok(()) }
    }

    /// Runs rounds for as long as they fit in `steps`. Meanwhile a second thread, if there is one,
    /// takes in the witnesses of the rounds before.
    fn saturate(&mut self, mut steps: usize, limits: &Limits) -> Result<()> {
        let Self { saturation, record, .. } = self;
        let (mut earlier, mut later) = (Witnesses::default(), Witnesses::default());
        loop {
            let mut rounds = || run_rounds(saturation, &mut steps, &mut later, limits);
            let more = match record.is_wanted() {
                true => rayon::join(rounds, || record.take_in(&earlier)).0,
                false => rounds(),
            };
            earlier = std::mem::take(&mut later);
            if !matches!(more, Ok(true)) {
                record.take_in(&earlier);
                return more.map(drop);
            }
        }
    }

    fn answer_from_saturation(&mut self) -> Result<()> {
        let (Some(target), None) = (self.question, &self.answer) else { return Ok(()) };
        if target.contains(&self.machine.initial) {
            self.answer = Some(self.replayed(&[], target)?);
        } else if let Some(rules) = self.saturation.rules_to_target() {
            self.answer = Some(self.replayed(&rules, target)?);
        } else if self.saturation.is_complete() {
            self.answer = Some(Answer::OutsideBasis);
        }
        Ok(())
    }

    fn search(&mut self, steps: u64, limits: &Limits) -> Result<()> {
        let (Some(target), None) = (self.question, &self.answer) else { return Ok(()) };
        self.answer =
            match directed::search(self.machine, self.options.errors, target, steps, limits)? {
                Some(Finding::Run(rules)) => Some(self.replayed(&rules, target)?),
                Some(Finding::NoRun(exclusion)) => Some(Answer::Excluded(exclusion)),
                None => None,
            };
        Ok(())
    }

    fn replayed(&self, rules: &[u32], target: &Target) -> Result<Answer> {
        let run = Run::following(self.machine, rules, target);
        if !run.reaches(self.machine, self.options.errors, target) {
            return Err(Error::invalid("internal error: the run that was found does not replay"));
        }
        Ok(Answer::Run(run))
    }
}

/// Runs a batch of rounds within `steps`, and says whether more may follow.
fn run_rounds(
    saturation: &mut Saturation,
    steps: &mut usize,
    witnesses: &mut Witnesses,
    limits: &Limits,
) -> Result<bool> {
    for _ in 0..ROUNDS_A_BATCH {
        let left = steps.checked_sub(saturation.next_work());
        let Some(left) = left.filter(|_| !saturation.is_complete()) else { return Ok(false) };
        *steps = left;
        saturation.round(limits)?.into_iter().for_each(|witness| witnesses.push(witness));
    }
    Ok(true)
}

/// What is made of the witnesses.
struct Record {
    auditor: Option<Auditor>,
    witnesses: Option<Witnesses>,
}

impl Record {
    fn is_wanted(&self) -> bool {
        self.auditor.is_some() || self.witnesses.is_some()
    }

    fn take_in(&mut self, batch: &Witnesses) {
        if let Some(auditor) = &mut self.auditor {
            for witness in batch.iter() {
                auditor.push(witness.state as u32, &witness.counters);
            }
        }
        if let Some(witnesses) = &mut self.witnesses {
            witnesses.append(batch);
        }
    }
}
