//! The words and figures that the text and the page of a campaign share.

use crate::contest::campaign::Job;
use crate::contest::campaign::record::{Judgement, Lengths, Mark, Outcome, Record};
use crate::contest::campaign::summary::{Comparison, Group, Totals};
use crate::contest::examination::Examination::StateSpace;
use crate::report::text::{counted, grouped};

pub(super) const GROUP_COLUMNS: [&str; 9] =
    ["job", "tool", "runs", "solved", "correct", "wrong", "undecided", "new", "wall"];

pub(super) const RUN_COLUMNS: [&str; 8] =
    ["instance", "job", "tool", "result", "wall", "cpu", "memory", "answer"];
pub(super) const NEWS: &str = "Answered where the oracle has '?'";

pub(super) fn run(record: &Record) -> [String; 8] {
    [
        printable(&record.instance),
        record.job.to_string(),
        printable(&record.tool),
        result(record).into(),
        seconds(record.wall_seconds),
        seconds(record.cpu_seconds),
        format!("{} MiB", grouped(record.peak_mib.round())),
        answer(record),
    ]
}

pub(super) fn group(Group { job, tool, totals }: &Group) -> Vec<String> {
    let Totals { runs, solved, correct, wrong, undecided, new, .. } = *totals;
    let counts = [runs, solved, correct, wrong, undecided, new].map(grouped);
    let names = [job.to_string(), printable(tool)];
    names.into_iter().chain(counts).chain([seconds(totals.wall_seconds)]).collect()
}

pub(super) fn seconds(seconds: f64) -> String {
    format!("{seconds:.*} s", if seconds < 10.0 { 3 } else { 1 })
}

/// A name from a file system or a results file must not steer the terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

/// The run in a word.
fn result(record: &Record) -> &'static str {
    match record.outcome {
        _ if record.count(Mark::Wrong) > 0 => "WRONG",
        _ if record.is_solved() && record.count(Mark::Correct) > 0 => "correct",
        _ if record.is_solved() && record.count(Mark::New) > 0 => "new",
        Outcome::Finished if !record.is_solved() => "partial",
        outcome => outcome.name(),
    }
}

/// The answer to a single question, or how many of several were answered.
fn answer(record: &Record) -> String {
    let judgements = record.judgements();
    let answered = judgements.iter().filter(|judgement| judgement.answer.is_some()).count();
    let first = judgements.iter().find_map(|judgement| Some((judgement.key, judgement.answer?)));
    let states = record.answers.get("STATES").filter(|_| answered == judgements.len());
    let text = match (record.job, first) {
        (_, None) => String::new(),
        (job, _) if job == Job::Examination(StateSpace) || job.formula_file().is_some() => {
            match states {
                Some(states) => format!("{} markings", number(states)),
                None => format!("{answered} of {}", judgements.len()),
            }
        }
        (_, Some(("covering_size", size))) => format!("covering set of {}", number(size)),
        (_, Some(("basis_size", size))) => format!("basis of {}", number(size)),
        (_, Some(("largest_bound", bound))) => format!("largest bound {}", number(bound)),
        (_, Some(("outcome", "refuse"))) => "refused".into(),
        (_, Some((_, value))) => value.into(),
    };
    let certified = record.certified.then_some("certified");
    let lengths = record.lengths.as_ref().map(lengths);
    let parts = [Some(text.as_str()), lengths.as_deref(), certified, record.note.as_deref()]
        .into_iter()
        .flatten();
    let mut text = parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ");
    if let Some(target) = record.target.as_ref().filter(|target| target.len() <= 24) {
        text = format!("{target}: {text}");
    }
    printable(text.trim_end_matches([' ', ':']))
}

/// An observed length with its bound.
pub(super) fn lengths(lengths: &Lengths) -> String {
    let bound = match (&lengths.bound, lengths.bound_log10, lengths.class) {
        (Some(bound), ..) => format!(", bound {}", number(bound)),
        (_, Some(log), _) => format!(", bound of {}", counted(log as usize + 1, "digit")),
        (.., Some(k)) => format!(", bound in 𝔉_{k}"),
        _ => String::new(),
    };
    format!("length {}{bound}", grouped(lengths.observed))
}

fn number(value: &str) -> String {
    if value.bytes().all(|byte| byte.is_ascii_digit()) { grouped(value) } else { value.into() }
}

/// One sentence for each answer with this mark.
pub(super) fn marked(records: &[Record], mark: Mark) -> Vec<String> {
    let sentence = |record: &Record, Judgement { key, answer, expected, .. }| {
        let Record { instance, job, tool, .. } = record;
        let by = if record.is_own() { String::new() } else { format!(" by {tool}") };
        let target = record.target.as_ref().map(|target| format!(" '{target}'"));
        let (target, answer) = (target.unwrap_or_default(), answer.unwrap_or_default());
        let tail = match expected {
            Some(expected) => format!(", expected {expected}"),
            None => if record.certified { ", certified" } else { "" }.into(),
        };
        printable(&format!("{instance} ({job}{target}{by}): {key} = {answer}{tail}"))
    };
    let mut sentences = Vec::new();
    for record in records {
        // Only a question that the oracle leaves open makes news; without one, all would.
        let has_oracle =
            record.job.formula_file().is_none() || record.expected.values().any(Option::is_some);
        let is_shown = |j: &Judgement| {
            j.mark == mark
                && (j.mark != Mark::New || has_oracle && record.expected.contains_key(j.key))
        };
        sentences
            .extend(record.judgements().into_iter().filter(is_shown).map(|j| sentence(record, j)));
    }
    sentences
}

/// The outcome of our own runs in one sentence.
pub(super) fn headline(totals: &Totals) -> String {
    let Totals { correct, wrong, undecided, new, .. } = *totals;
    let [correct, wrong, undecided, new] = [correct, wrong, undecided, new].map(grouped);
    let (solved, runs) = (grouped(totals.solved), counted(totals.runs, "run"));
    let others =
        [(totals.certified, "certified"), (totals.refused, "refused"), (totals.crashed, "crashed")];
    let others = others.iter().filter(|(count, _)| *count > 0);
    let others: String = others.map(|(n, word)| format!(", {} {word}", grouped(n))).collect();
    let unchecked = if totals.compared == 0 { " None was compared with an oracle." } else { "" };
    format!(
        "{solved} of {runs} solved{others}. \
         Answers: {correct} correct, {wrong} wrong, {undecided} undecided, {new} new.{unchecked}"
    )
}

/// A heading, and a sentence for each ratio that exists.
pub(super) fn comparison(of: &Comparison) -> (String, Vec<String>) {
    let (peer, job) = (printable(of.peer), of.job);
    let mut lines = vec![format!(
        "Both solved {}, dickson alone {}, {peer} alone {}.",
        of.both_solved, of.only_ours, of.only_peer
    )];
    if let (Some(mean), Some(least)) = (of.speedup, of.least_speedup) {
        let instance = printable(of.least_speedup_instance.unwrap_or_default());
        lines.push(format!("Speed: {mean:.2} times its speed; least {least:.2}, on {instance}."));
    }
    lines.extend(of.memory_ratio.map(|ratio| format!("Memory: {ratio:.2} times its peak.")));
    lines.extend(of.long_run_speedup.map(|mean| {
        let runs = counted(of.long_runs, "run");
        format!("Where it needs over a second ({runs}): at least {mean:.2} times its speed.")
    }));
    (format!("Beside {peer} on {job}, by geometric mean"), lines)
}
