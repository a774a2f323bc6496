//! The text output: the verdict first, then the basis, then the bounds.

use std::io::{self, Write};

use super::{Report, run};
use crate::certificate::machine::Shown;
use crate::ica::{Answer, Errors, Exclusion, Machine, Outcome, Verdict};
use crate::report::bounds;
use crate::report::text::{counted, grouped, listed};

/// A basis of up to this size is listed unasked.
const SMALL_BASIS: usize = 24;
/// The most states that get a line with the size of their basis.
const MOST_STATES: usize = 24;
/// The most rounds in the table of growth, and the length of its longest bar.
const GROWTH_ROWS: usize = 12;
const BAR: u64 = 40;

impl Report<'_> {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (outcome, machine) = (self.outcome, self.outcome.machine);
        let sizes = [
            counted(machine.states.len(), "state"),
            counted(machine.counters.len(), "counter"),
            counted(machine.rules.len(), "rule"),
        ];
        writeln!(out, "{}: {}; {}", self.name, sizes.join(", "), errors(outcome.errors))?;
        if let Some(stop) = outcome.stop {
            writeln!(out, "INCOMPLETE: stopped by {stop}")?;
        }
        write_verdict(out, outcome)?;
        writeln!(out)?;
        self.write_basis(out)?;
        if let Some(assessment) = self.assessment {
            write_growth(out, outcome)?;
            writeln!(out)?;
            bounds::write(out, assessment)?;
        }
        Ok(())
    }

    fn write_basis(&self, out: &mut dyn Write) -> io::Result<()> {
        let (outcome, machine) = (self.outcome, self.outcome.machine);
        let basis = &outcome.reached.basis;
        let elements = counted(basis.size(), "minimal configuration");
        let rounds = counted(outcome.reached.growth.len(), "round");
        let Some(unreachable) = outcome.unreachable_states() else {
            return match outcome.stop {
                Some(_) => writeln!(out, "Basis: unknown; {elements} so far, after {rounds}"),
                None => writeln!(out, "Basis: not needed for the verdict; --basis computes it"),
            };
        };
        let listing = self.list_basis || basis.size() <= SMALL_BASIS;
        let advice = if listing { "" } else { " (--basis lists them)" };
        writeln!(out, "Basis: {elements}, after {rounds}{advice}")?;
        let mut states = (0..machine.states.len()).filter(|&state| basis.size_in(state) > 0);
        if listing {
            for element in states.flat_map(|state| basis.sorted_in(state)) {
                writeln!(out, "  {}", machine.configuration_text(&element))?;
            }
        } else {
            let width = grouped(basis.size()).len();
            for state in states.by_ref().take(MOST_STATES) {
                let size = grouped(basis.size_in(state));
                writeln!(out, "  {size:>width$} in {}", machine.states[state])?;
            }
            if let more @ 1.. = states.count() {
                writeln!(out, "  and the rest in {}", counted(more, "more state"))?;
            }
        }
        let most = if self.list_basis { usize::MAX } else { MOST_STATES };
        let unreachable =
            if unreachable.is_empty() { "none".into() } else { listed(unreachable, most) };
        writeln!(out, "Unreachable states: {unreachable}")
    }
}

pub(crate) fn errors(errors: Errors) -> &'static str {
    match errors {
        Errors::After => "errors after each step",
        Errors::Around => "errors before and after each step",
    }
}

fn write_verdict(out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
    let machine = outcome.machine;
    let (Some(target), Some(verdict)) = (&outcome.question, outcome.verdict()) else {
        return Ok(());
    };
    let emptiness = machine.acceptance().as_ref() == Some(target);
    let (noun, language) = match verdict {
        _ if !emptiness => ("Target", ""),
        Verdict::Reachable => ("Final state", ", so the language is not empty"),
        Verdict::Unreachable => ("Final state", ", so the language is empty"),
        Verdict::Unknown => ("Final state", ""),
    };
    writeln!(out, "\n{noun} {}: {}{language}", machine.target_text(target), verdict.name())?;
    write_evidence(out, outcome)
}

/// The run, or why there is none.
pub(crate) fn write_evidence(out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
    let machine = outcome.machine;
    match &outcome.answer {
        Some(Answer::Run(run)) if run.length() == 0 => {
            writeln!(out, "The initial configuration meets it, with no step and the empty word.")
        }
        Some(Answer::Run(found)) => {
            let errors = match found.spurious_total() {
                0 => "no spurious increment".into(),
                total => counted(total, "spurious increment"),
            };
            let steps = counted(found.length(), "step");
            writeln!(out, "A shortest run has {steps}. This one, replayed, has {errors}.")?;
            run::write(out, machine, found)
        }
        Some(Answer::OutsideBasis) => {
            writeln!(
                out,
                "Neither the initial configuration nor anything above the basis meets it."
            )
        }
        Some(Answer::Excluded(exclusion)) => write_exclusion(out, exclusion),
        None => Ok(()),
    }
}

fn write_exclusion(out: &mut dyn Write, exclusion: &Exclusion) -> io::Result<()> {
    match exclusion.element_count() {
        0 => writeln!(out, "No first step leads toward it."),
        kept => writeln!(out, "A search toward it ended after {}.", counted(kept, "configuration")),
    }?;
    let region = exclusion.region.as_ref().map(|region| counted(region.size(), "ideal"));
    let invariants = Some(exclusion.invariants.len()).filter(|&count| count > 0);
    let backward = region.map(|ideals| format!("a backward search ({ideals})"));
    let linear = invariants.map(|count| counted(count, "linear invariant"));
    match backward.into_iter().chain(linear).collect::<Vec<_>>().join(" and ") {
        reasons if reasons.is_empty() => Ok(()),
        reasons => writeln!(out, "All else cannot reach it, as shown by {reasons}."),
    }
}

fn write_growth(out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
    let sizes = &outcome.reached.growth;
    let Some(&peak) = sizes.iter().max() else { return Ok(()) };
    writeln!(out, "\nGrowth of the basis, which has {} at most", counted(peak, "element"))?;
    let [rounds, size] = [sizes.len(), peak as usize].map(|largest| grouped(largest).len());
    for (round, elements) in outcome.growth(GROWTH_ROWS) {
        let bar = "▇".repeat((u64::from(elements) * BAR).div_ceil(peak.into()) as usize);
        writeln!(out, "  round {:>rounds$}  {:>size$} {bar}", grouped(round), grouped(elements))?;
    }
    Ok(())
}

/// What a certificate has shown, or why it was rejected.
pub(crate) fn write_shown(
    out: &mut dyn Write,
    machine: &Machine,
    checked: &Result<Shown, String>,
) -> io::Result<()> {
    let shown = match checked {
        Ok(shown) => shown,
        Err(reason) => return writeln!(out, "The certificate is rejected: {reason}."),
    };
    writeln!(out, "The certificate is valid. With {}, it shows:\n", errors(shown.errors))?;
    if let Some((target, reachable)) = &shown.answer {
        writeln!(out, "  {} is {}", machine.target_text(target), Verdict::of(*reachable).name())?;
    }
    if let Some(size) = shown.basis_size {
        writeln!(out, "  the basis, of {}", counted(size, "configuration"))?;
    }
    Ok(())
}
