//! A run as a table: each rule, the spurious increments after it, and where that leads.

use std::io::{self, Write};

use crate::ica::{Machine, Run, Segment};
use crate::report::text::{counted, grouped};

/// How many segments are shown at each end of a long run.
const AT_EACH_END: usize = 25;
/// The most letters of the word that are shown.
const MOST_LETTERS: usize = 60;
/// A column is padded to its widest entry, but no further than this.
const WIDEST: usize = 60;

/// The step, the rule, the spurious increments and the configuration.
type Row = [String; 4];

pub(super) fn write(out: &mut dyn Write, machine: &Machine, run: &Run) -> io::Result<()> {
    let length = run.word(machine).count();
    if machine.rules.iter().any(|rule| rule.letter.is_some()) {
        let word = run.word(machine).take(MOST_LETTERS).collect::<Vec<_>>().join(" ");
        match length {
            0 => writeln!(out, "It reads the empty word."),
            1..=MOST_LETTERS => writeln!(out, "It reads: {word}"),
            _ => writeln!(out, "It reads {}: {word} …", counted(length, "letter")),
        }?;
    }
    writeln!(out)?;
    let rows = rows(machine, run);
    let width = |column: usize| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(WIDEST)
    };
    let [steps, rules, errors] = [0, 1, 2].map(width);
    for [step, rule, spurious, reached] in &rows {
        let spurious = if errors == 0 { String::new() } else { format!("{spurious:<errors$}  ") };
        let line = format!("  {step:>steps$}  {rule:<rules$}  {spurious}{reached}");
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

fn rows(machine: &Machine, run: &Run) -> Vec<Row> {
    let spurious = if run.spurious_total() > 0 { "then spurious" } else { "" };
    let start = machine.configuration_text(&machine.initial);
    let mut rows = vec![["step", "rule", spurious, "configuration"].map(String::from)];
    rows.push(["0".into(), String::new(), String::new(), start]);
    if !run.spurious_before.is_empty() {
        let before = increments(machine, &run.spurious_before);
        rows.push([String::new(), "before the first step".into(), before, String::new()]);
    }
    let total = run.segments.len();
    let hidden = if total > 3 * AT_EACH_END { AT_EACH_END..total - AT_EACH_END } else { 0..0 };
    let mut taken = 0;
    for (position, (segment, end)) in run.segments.iter().zip(run.replay(machine)).enumerate() {
        taken += segment.length();
        let (step, end) = (grouped(taken), machine.configuration_text(&end));
        if position + 1 == hidden.end {
            rows.push([step, "… (--json lists every step)".into(), String::new(), end]);
        } else if !hidden.contains(&position) {
            rows.extend(segment_rows(machine, segment, step, end));
        }
    }
    rows
}

/// The last row tells how many steps have been taken by then, and where they have led.
fn segment_rows(machine: &Machine, segment: &Segment, taken: String, end: String) -> Vec<Row> {
    let (mut rows, mut indent) = (Vec::new(), "");
    if segment.times > 1 {
        let heading = format!("{} times:", grouped(segment.times));
        rows.push([String::new(), heading, String::new(), String::new()]);
        indent = "  ";
    }
    for step in &segment.steps {
        let rule = format!("{indent}{}", machine.rule_text(&machine.rules[step.rule]));
        rows.push([String::new(), rule, increments(machine, &step.spurious), String::new()]);
    }
    if let Some(last) = rows.last_mut() {
        (last[0], last[3]) = (taken, end);
    }
    rows
}

fn increments(machine: &Machine, increments: &[(usize, u64)]) -> String {
    let each = increments.iter().map(|&(counter, n)| format!("{}+{n}", machine.counters[counter]));
    each.collect::<Vec<_>>().join(" ")
}
