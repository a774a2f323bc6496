//! The answers in a command's output: the contest's result lines, or one of our JSON objects.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::job::Job;
use super::record::{Answers, Lengths};
use crate::contest::oracle::{normalised, question_key, result_line};
use crate::order::Count;

/// A longer bound is shown by its number of digits.
const SHOWN_DIGITS: usize = 18;

/// The answers of a run, even of one that was killed.
pub(super) fn answers(job: Job, output: &str) -> Answers {
    if job.is_examination() {
        // A line without its end may have lost digits.
        let lines = output.split_inclusive('\n').filter(|line| line.ends_with('\n'));
        let results = lines.filter_map(result_line);
        let answer =
            |(id, value): (_, Option<_>)| Some((question_key(job.name(), id).into(), value?));
        results.filter_map(answer).collect()
    } else {
        Output::parse(output).answers(job)
    }
}

/// The keys of `km-tree`, `km-check` and `ica-reach` that a campaign looks at.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Output {
    status: String,
    sound: Option<bool>,
    pub limit: Option<String>,
    verdict: Option<String>,
    pub reason: Option<String>,
    places: Option<u64>,
    transitions: Option<u64>,
    bounded: Option<bool>,
    place_bounds: Option<BTreeMap<String, Option<Count>>>,
    dead_transitions: Option<Vec<IgnoredAny>>,
    /// A count past 64 bits is a string.
    covering_size: Value,
    markings: Value,
    rounds: Option<u64>,
    basis_size: Option<u64>,
    bounds: Value,
}

impl Output {
    /// Anything but such an object has no answers.
    pub fn parse(output: &str) -> Self {
        serde_json::from_str(output).unwrap_or_default()
    }

    fn answers(&self, job: Job) -> Answers {
        fn text(value: Option<impl ToString>) -> Option<String> {
            normalised(&value?.to_string())
        }
        let count = |value: &Value| normalised(value.to_string().trim_matches('"'));
        let complete = self.status == "complete";
        let mut answers = match job {
            Job::Sound => vec![("sound", text(self.sound))],
            _ => vec![("verdict", text(self.verdict.as_ref()))],
        };
        if job == Job::Tree {
            answers.push(("places", text(self.places)));
            answers.push(("transitions", text(self.transitions)));
            answers.push(("bounded", text(self.bounded)));
            let largest = self.largest_bound();
            answers.push(("covering_size", count(&self.covering_size)));
            answers.push(("markings", count(&self.markings)));
            answers.push(("largest_bound", text(largest)));
            answers.push(("one_safe", text(largest.map(|bound| bound <= Count::Finite(1)))));
            answers.push(("quasi_live", text(self.dead_transitions.as_ref().map(Vec::is_empty))));
        }
        if job == Job::Basis && complete {
            answers.push(("rounds", text(self.rounds)));
            answers.push(("basis_size", text(self.basis_size)));
        }
        answers.into_iter().filter_map(|(key, value)| Some((key.into(), value?))).collect()
    }

    fn largest_bound(&self) -> Option<Count> {
        let mut bounds = self.place_bounds.as_ref()?.values();
        if self.bounded == Some(false) {
            return Some(Count::Omega);
        }
        bounds.try_fold(Count::ZERO, |largest, &bound| Some(largest.max(bound?)))
    }

    /// The observed length with the best of the paper's bound and the sharper ones.
    pub fn lengths(&self) -> Option<Lengths> {
        let sharper = self.bounds["sharper"].as_array().into_iter().flatten();
        let ladders = sharper.chain([&self.bounds]);
        let exact = ladders.clone().filter_map(|ladder| ladder["upper"].as_str());
        let least = exact.min_by_key(|digits| (digits.len(), *digits));
        Some(Lengths {
            observed: self.bounds["length"].as_u64()?,
            bound_log10: least.and_then(log10),
            bound: least.filter(|digits| digits.len() <= SHOWN_DIGITS).map(String::from),
            class: ladders.filter_map(|ladder| ladder["class"].as_u64()).min(),
        })
    }
}

/// The decimal logarithm of a number of any length, which serves only to place it in a plot.
fn log10(digits: &str) -> Option<f64> {
    let (leading, rest) = digits.split_at_checked(15).unwrap_or((digits, ""));
    Some(leading.parse::<f64>().ok()?.max(1.0).log10() + rest.len() as f64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::contest::examination::Examination::UpperBounds;

    fn pairs(job: Job, output: &str) -> Vec<String> {
        answers(job, output).iter().map(|(key, value)| format!("{key}={value}")).collect()
    }

    #[test]
    fn only_whole_result_lines_count() {
        let output = "noise\nFORMULA a inf TECHNIQUES X\nFORMULA b CANNOT_COMPUTE\nFORMULA c 12";
        assert_eq!(pairs(Job::Examination(UpperBounds), output), ["a=+inf"]);
    }

    #[test]
    fn a_partial_tree_answers_only_what_it_proves() {
        let output = r#"{"status": "incomplete", "bounded": false, "covering_size": null,
            "place_bounds": {"p": null, "q": "omega"}, "dead_transitions": null}"#;
        assert_eq!(
            pairs(Job::Tree, output),
            ["bounded=false", "largest_bound=+inf", "one_safe=false"]
        );
        assert!(pairs(Job::Cover, r#"{"status": "complete", "verdict": "unknown"}"#).is_empty());
    }

    #[test]
    fn a_count_past_64_bits_is_an_answer() {
        let output = r#"{"covering_size": "36893488147419103232", "markings": 5}"#;
        assert_eq!(pairs(Job::Tree, output), ["covering_size=36893488147419103232", "markings=5"]);
    }

    #[test]
    fn the_sharpest_exact_bound_is_kept() {
        let huge = "1".to_owned() + &"0".repeat(400);
        let output = serde_json::json!({"bounds": {"length": 5, "upper": null, "class": 9,
            "sharper": [{"upper": huge, "class": 2}]}});
        let lengths =
            Lengths { observed: 5, bound_log10: Some(400.0), bound: None, class: Some(2) };
        assert_eq!(Output::parse(&output.to_string()).lengths(), Some(lengths));
    }
}
