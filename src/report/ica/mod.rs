//! What `ica-reach` prints and writes.

mod certificate;
mod json;
mod run;
mod text;

#[cfg(test)]
mod tests;

use std::io::{self, Write};

pub(crate) use certificate::evidence;
pub(crate) use json::{shown_json, unknown_json};
pub(crate) use text::{errors, write_evidence, write_shown};

use crate::ica::Outcome;
use crate::sequence::{Assessment, Writer};

/// An outcome with what the user asked to see of it. It serialises as the JSON output.
pub(crate) struct Report<'a> {
    /// What the machine's file is called.
    pub name: &'a str,
    pub outcome: &'a Outcome<'a>,
    pub assessment: Option<&'a Assessment>,
    pub list_basis: bool,
}

/// Writes the witnesses that the outcome has kept, for `dickson check`.
pub(crate) fn write_sequence(out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
    let machine = outcome.machine;
    let mut writer = Writer::new(out, &machine.counters, &outcome.facts().claim())?;
    for (index, witness) in outcome.witnesses.iter().flat_map(|kept| kept.iter()).enumerate() {
        writer.element(index, Some(&machine.states[witness.state]), &witness.counters)?;
    }
    Ok(())
}

/// Sets the audit, if there was one, against the bounds.
pub(crate) fn assess(outcome: &mut Outcome) -> Option<Assessment> {
    let findings = outcome.findings.take()?;
    let mut assessment = outcome.facts().assess(findings);
    let note = match outcome.rounds() {
        Some(_) => "The audit is of the whole saturation, with nothing pruned.",
        None => "The audit is of the rounds that were finished, with nothing pruned.",
    };
    assessment.notes.push(note.into());
    Some(assessment)
}
