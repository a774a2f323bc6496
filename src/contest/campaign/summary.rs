//! Totals of a campaign, and its ratios beside each peer.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::job::Job;
use super::record::{Mark, OWN_TOOL, Outcome, Record};

/// Shorter times count as this long, so that no ratio divides by zero.
pub(crate) const LEAST_SECONDS: f64 = 0.001;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Totals {
    pub correct: usize,
    pub wrong: usize,
    pub undecided: usize,
    pub new: usize,
    /// The values that met one of the oracle, cross-checks included.
    pub compared: usize,
    pub runs: usize,
    pub solved: usize,
    pub certified: usize,
    /// Not counting the files that the oracle says must be refused.
    pub refused: usize,
    pub crashed: usize,
    pub wall_seconds: f64,
}

impl Totals {
    pub fn of<'a>(records: impl IntoIterator<Item = &'a Record>) -> Self {
        let mut totals = Self::default();
        for record in records {
            totals.correct += record.count(Mark::Correct);
            totals.wrong += record.count(Mark::Wrong);
            totals.undecided += record.count(Mark::Undecided);
            totals.new += record.count(Mark::New);
            totals.compared += record.compared();
            totals.runs += 1;
            totals.solved += usize::from(record.is_solved());
            totals.certified += usize::from(record.certified);
            let refused = record.outcome == Outcome::Refused && !record.should_be_refused();
            totals.refused += usize::from(refused);
            totals.crashed += usize::from(record.outcome == Outcome::Crashed);
            totals.wall_seconds += record.wall_seconds;
        }
        totals.wall_seconds = (totals.wall_seconds * 1e3).round() / 1e3;
        totals
    }
}

/// The totals of one tool on one job.
#[derive(Debug, Serialize)]
pub(crate) struct Group<'a> {
    pub job: Job,
    pub tool: &'a str,
    #[serde(flatten)]
    pub totals: Totals,
}

/// Our runs beside a peer's on one job. Ratios are geometric means.
#[derive(Debug, Serialize)]
pub(crate) struct Comparison<'a> {
    pub job: Job,
    pub peer: &'a str,
    pub both_solved: usize,
    pub only_ours: usize,
    pub only_peer: usize,
    /// The peer's wall time over ours, where both solved.
    pub speedup: Option<f64>,
    pub least_speedup: Option<f64>,
    pub least_speedup_instance: Option<&'a str>,
    /// Our peak memory over the peer's, where both solved.
    pub memory_ratio: Option<f64>,
    /// The runs that we solved and on which the peer spent over a second, until it finished or met
    /// a limit.
    pub long_runs: usize,
    /// A lower bound, since a stopped peer counts with the time that it had.
    pub long_run_speedup: Option<f64>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Summary<'a> {
    /// Of our own runs.
    #[serde(flatten)]
    pub totals: Totals,
    pub groups: Vec<Group<'a>>,
    pub comparisons: Vec<Comparison<'a>>,
}

impl<'a> Summary<'a> {
    pub fn of(records: &'a [Record]) -> Self {
        let keys: BTreeSet<_> = records.iter().map(|r| (r.job, !r.is_own(), &*r.tool)).collect();
        let group = |&(job, _, tool): &(Job, bool, &'a str)| {
            let totals = Totals::of(records.iter().filter(|r| r.job == job && r.tool == tool));
            Group { job, tool, totals }
        };
        let of_peers = keys.iter().filter(|key| key.2 != OWN_TOOL);
        Self {
            totals: Totals::of(records.iter().filter(|record| record.is_own())),
            groups: keys.iter().map(group).collect(),
            comparisons: of_peers.map(|&(job, _, peer)| compare(records, job, peer)).collect(),
        }
    }
}

/// Each run of `peer`, after ours of the same task.
pub(crate) fn pairs<'a>(records: &'a [Record], peer: &str) -> Vec<(&'a Record, &'a Record)> {
    let own = records.iter().filter(|record| record.is_own());
    let own: BTreeMap<_, _> = own.map(|record| (record.subject(), record)).collect();
    let theirs = records.iter().filter(|record| record.tool == peer);
    theirs.filter_map(|theirs| Some((*own.get(&theirs.subject())?, theirs))).collect()
}

fn compare<'a>(records: &'a [Record], job: Job, peer: &'a str) -> Comparison<'a> {
    let mut pairs = pairs(records, peer);
    pairs.retain(|(ours, _)| ours.job == job);
    let solved_by = |by_us: bool, by_peer: bool| {
        pairs.iter().filter(move |(a, b)| a.is_solved() == by_us && b.is_solved() == by_peer)
    };
    let speedup = |(ours, theirs): &(&Record, &Record)| {
        theirs.wall_seconds.max(LEAST_SECONDS) / ours.wall_seconds.max(LEAST_SECONDS)
    };
    let memory = |(ours, theirs): &(&Record, &Record)| ours.peak_mib / theirs.peak_mib;
    let least = solved_by(true, true).min_by(|a, b| speedup(a).total_cmp(&speedup(b)));
    let stopped = solved_by(true, false)
        .filter(|(_, theirs)| matches!(theirs.outcome, Outcome::Timeout | Outcome::Memory));
    let long = solved_by(true, true).chain(stopped).filter(|pair| pair.1.wall_seconds > 1.0);
    Comparison {
        job,
        peer,
        both_solved: solved_by(true, true).count(),
        only_ours: solved_by(true, false).count(),
        only_peer: solved_by(false, true).count(),
        speedup: geometric_mean(solved_by(true, true).map(speedup)),
        least_speedup: least.map(speedup),
        least_speedup_instance: least.map(|(ours, _)| ours.instance.as_str()),
        memory_ratio: geometric_mean(solved_by(true, true).map(memory)),
        long_runs: long.clone().count(),
        long_run_speedup: geometric_mean(long.map(speedup)),
    }
}

fn geometric_mean(ratios: impl Iterator<Item = f64>) -> Option<f64> {
    let logs: Vec<f64> = ratios.map(f64::ln).filter(|log| log.is_finite()).collect();
    (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::contest::campaign::record::tests::record;

    #[test]
    fn ratios_are_geometric_means_over_what_both_solved() {
        let peer = [("a", 2, 10, "finished"), ("b", 32, 40, "finished"), ("c", 64, 9, "timeout")];
        let mut records = Vec::new();
        for (name, wall, peak, outcome) in peer.into_iter().chain([("d", 5, 9, "crashed")]) {
            records.push(record(json!({"instance": name})));
            records.push(record(json!({"instance": name, "tool": "peer", "answers": {},
                "wall_seconds": wall, "peak_mib": peak, "outcome": outcome})));
        }
        let summary = Summary::of(&records);
        assert_eq!((summary.totals.runs, summary.totals.new, summary.totals.crashed), (4, 4, 0));
        let comparison = &summary.comparisons[0];
        let near = |ratio: Option<f64>, value: f64| (ratio.unwrap() - value).abs() < 1e-9;
        assert_eq!((comparison.both_solved, comparison.only_ours, comparison.long_runs), (2, 2, 3));
        assert!(near(comparison.speedup, 8.0) && near(comparison.memory_ratio, 0.5));
        assert!(near(comparison.least_speedup, 2.0) && near(comparison.long_run_speedup, 16.0));
    }
}
