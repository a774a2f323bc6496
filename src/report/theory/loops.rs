//! The answer of `dickson loop`. Choices are numbered from 1, in the order of their lines.

use std::io::{self, Write};

use num_bigint::BigInt;
use num_traits::Signed;
use serde_json::{Map, Value, json};

use super::elements::{element_json, element_text, integer_json};
use crate::loops::{Analysis, Counterexample, Program, Step};
use crate::report::bounds::{self, brief_number, row};
use crate::report::text::{counted, grouped, listed};

/// A long run is shown by this many steps around its start, the pair's start, and its end.
const CONTEXT: usize = 4;

pub(crate) struct Answer<'a> {
    pub program: &'a Program,
    pub input: &'a [BigInt],
    pub analysis: &'a Analysis,
}

impl Answer<'_> {
    pub fn json(&self) -> Value {
        let analysis = self.analysis;
        let step = |step: &Step| {
            let choice = step.choice.map(|choice| choice + 1);
            json!({"choice": choice, "values": self.values_json(&step.values), "ranks": element_json(None, &step.ranks)})
        };
        let counterexample = analysis.counterexample.as_ref().map(|found| {
            let run: Value = found.run.iter().map(step).collect();
            json!({"cycle": found.is_cycle, "pair": [found.earlier, found.run.len() - 1], "run": run})
        });
        let choices = |run: &Vec<u32>| run.iter().map(|choice| choice + 1).collect::<Value>();
        json!({
            "input": self.values_json(self.input),
            "configurations": analysis.configurations,
            "terminates": analysis.terminates(),
            "longest_run": analysis.longest_run.as_ref().map(Vec::len),
            "longest_run_at_least": analysis.iterations,
            "bad": analysis.bad(),
            "class": analysis.assessment.as_ref().map(|assessment| assessment.ladder.class()),
            "counterexample": counterexample,
            "bounds": analysis.assessment.as_ref().map(bounds::json),
            "choices": analysis.longest_run.as_ref().map(choices),
        })
    }

    fn values_json(&self, values: &[BigInt]) -> Map<String, Value> {
        self.program.variables.iter().cloned().zip(values.iter().map(integer_json)).collect()
    }

    fn values(&self, values: &[BigInt]) -> String {
        let named = self.program.variables.iter().zip(values);
        listed(named.map(|(name, value)| format!("{name}={}", integer(value))), 12)
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (program, analysis) = (self.program, self.analysis);
        let (choices, ranks) =
            (counted(program.choice_count(), "choice"), counted(program.rank_count(), "rank"));
        writeln!(out, "A loop with {choices} and {ranks}, from {}", self.values(self.input))?;
        row(out, "explored", counted(analysis.configurations, "configuration"))?;
        row(out, "longest run", self.longest_run())?;
        let ranks = match analysis.bad() {
            Some(true) => "ok: the rank tuples of every run are a bad sequence",
            Some(false) => "FAILED: on the run below, no rank falls between the two marked steps",
            None => "unknown",
        };
        row(out, "ranks", ranks)?;
        if let Some(found) = &analysis.counterexample {
            writeln!(out)?;
            self.write_run(out, found)?;
        }
        if let Some(assessment) = &analysis.assessment {
            writeln!(out)?;
            bounds::write(out, assessment)?;
            writeln!(
                out,
                "\nThis check covers this input only: it is no proof of termination for any other."
            )?;
            let class = assessment.ladder.class();
            writeln!(
                out,
                "If the ranks are bad from every input, the running time is bounded in 𝔉_{class}."
            )?;
        }
        match analysis.stop {
            Some(_) if analysis.outgrown => {
                writeln!(
                    out,
                    "\nIncomplete: a value grew past the built-in limit of a million digits."
                )
            }
            Some(stop) => writeln!(out, "\nIncomplete: stopped by {stop}."),
            None => Ok(()),
        }
    }

    fn longest_run(&self) -> String {
        let iterations = counted(self.analysis.iterations, "iteration");
        let repeated = |same: &[u32]| match same.len() {
            1 => (same[0] + 1).to_string(),
            times => format!("{} (×{})", same[0] + 1, grouped(times)),
        };
        match (&self.analysis.longest_run, self.analysis.terminates()) {
            (Some(run), _) if run.is_empty() => iterations,
            (Some(run), _) => format!(
                "{iterations}, by the choices {}",
                listed(run.chunk_by(u32::eq).map(repeated), 10)
            ),
            (None, Some(false)) => "none: the program can cycle, and so run for ever".into(),
            (None, _) => format!("unknown, but at least {iterations}"),
        }
    }

    fn write_run(&self, out: &mut dyn Write, found: &Counterexample) -> io::Result<()> {
        let last = found.run.len() - 1;
        let shown =
            |at: usize| [0, found.earlier, last].iter().any(|&near| at.abs_diff(near) < CONTEXT);
        for (at, step) in found.run.iter().enumerate() {
            if !shown(at) {
                if shown(at - 1) {
                    row(out, "  …", "")?;
                }
                continue;
            }
            let mark = if at == found.earlier || at == last { '*' } else { ' ' };
            let choice = step
                .choice
                .map_or_else(|| "input".into(), |choice| format!("choice {}", choice + 1));
            let ranks: Vec<String> = step.ranks.iter().map(integer).collect();
            let (values, ranks) = (self.values(&step.values), element_text(None::<u64>, &ranks));
            row(
                out,
                &format!("{mark} step {at}"),
                format_args!("{choice:<9} {values}   ranks {ranks}"),
            )?;
        }
        if found.run[found.earlier].ranks.iter().any(Signed::is_negative) {
            writeln!(out, "\nA rank that is already below 0 does not count as falling.")?;
        }
        Ok(())
    }
}

fn integer(value: &BigInt) -> String {
    match value.bits() {
        ..=64 => value.to_string(),
        _ => format!(
            "{}{}",
            if value.is_negative() { "-" } else { "" },
            brief_number(value.magnitude())
        ),
    }
}
