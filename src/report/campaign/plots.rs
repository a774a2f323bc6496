//! The three plots of a campaign. Each is `None` when it would be empty.

use std::collections::BTreeSet;

use super::cells::{self, seconds};
use crate::contest::campaign::record::{Lengths, Record};
use crate::contest::campaign::summary::{Group, LEAST_SECONDS, Summary, pairs};
use crate::contest::campaign::{Job, Settings};
use crate::report::picture::plot::{Axis, Mark, Plot, Series};

fn time(record: &Record) -> f64 {
    record.wall_seconds.max(LEAST_SECONDS)
}

fn logarithmic(label: &str) -> Axis {
    Axis { label: label.into(), logarithmic: true }
}

fn dots(name: &str, points: impl Iterator<Item = ((f64, f64), String)>) -> Series {
    let (points, hints) = points.unzip();
    Series { name: name.into(), mark: Mark::Dots, points, hints }
}

fn guide(name: &str, points: Vec<(f64, f64)>) -> Series {
    Series { name: name.into(), mark: Mark::Dashed, points, hints: Vec::new() }
}

pub(super) fn cactus(records: &[Record], summary: &Summary) -> Option<Plot> {
    let curve = |&Group { job, tool, .. }: &Group| {
        let is_member = |run: &&Record| run.job == job && run.tool == tool && run.is_solved();
        let mut runs: Vec<&Record> = records.iter().filter(is_member).collect();
        runs.sort_by(|a, b| time(a).total_cmp(&time(b)));
        let hint = |run: &Record| format!("{}: {}", run.instance, seconds(run.wall_seconds));
        let ranked = (1u32..).zip(runs).map(|(rank, run)| ((rank.into(), time(run)), hint(run)));
        dots(&format!("{tool}, {job}"), ranked)
    };
    records.iter().any(Record::is_solved).then(|| Plot {
        x: Axis { label: "runs solved".into(), logarithmic: false },
        y: logarithmic("wall time of a run, in seconds"),
        series: summary.groups.iter().map(curve).collect(),
    })
}

pub(super) fn scatter(records: &[Record], settings: &Settings) -> Option<Plot> {
    let limit = settings.timeout_seconds.max(LEAST_SECONDS);
    let charged = |run: &Record| if run.is_solved() { time(run) } else { limit };
    let shown = |run: &Record| {
        let time = if run.is_solved() { seconds(run.wall_seconds) } else { "unsolved".into() };
        format!("{} {time}", run.tool)
    };
    let point = |(ours, theirs): (&Record, &Record)| {
        let hint = format!("{}: {}, {}", ours.instance, shown(ours), shown(theirs));
        ((charged(theirs), charged(ours)), hint)
    };
    let peers: BTreeSet<&str> = records.iter().filter(|r| !r.is_own()).map(|r| &*r.tool).collect();
    let series = peers.iter().map(|peer| dots(peer, pairs(records, peer).into_iter().map(point)));
    let mut series: Vec<Series> = series.collect();
    let times = series.iter().flat_map(|series| &series.points).flat_map(|&(x, y)| [x, y]);
    let (low, high) = (times.clone().reduce(f64::min)?, times.reduce(f64::max)?);
    let ends = [low.log10().floor(), high.log10().ceil()].map(|log| 10f64.powf(log));
    series.push(guide("equal times", ends.map(|end| (end, end)).to_vec()));
    let x = logarithmic("the peer's wall time, in seconds");
    Some(Plot { x, y: logarithmic("dickson's wall time, in seconds"), series })
}

/// Bounds span thousands of digits, so the axis shows their logarithm, and that logarithmically.
pub(super) fn lengths(records: &[Record]) -> Option<Plot> {
    let runs: Vec<(&Record, &Lengths)> =
        records.iter().filter_map(|run| Some((run, run.lengths.as_ref()?))).collect();
    let longest = runs.iter().map(|(_, lengths)| lengths.observed).max()? as f64;
    let digits = |log10: f64| log10 + 1.0;
    let exact = runs.iter().filter_map(|(_, lengths)| lengths.bound_log10);
    let beyond = 10.0 * exact.map(digits).fold(1e4, f64::max);
    let point = |&(run, lengths): &(&Record, &Lengths)| {
        let height = lengths.bound_log10.map_or(beyond, digits);
        (
            (lengths.observed as f64, height),
            format!("{}: {}", run.instance, cells::lengths(lengths)),
        )
    };
    let group = |name, job: Option<Job>| {
        let members = runs.iter().filter(|(run, l)| l.bound_log10.map(|_| run.job) == job);
        dots(name, members.map(point))
    };
    let span = longest.log10().ceil().max(1.0);
    let equal = (0..=50).map(|i| span * f64::from(i) / 50.0).map(|x| (10f64.powf(x), digits(x)));
    let mut series = vec![
        group("longest branch of a tree", Some(Job::Tree)),
        group("rounds of a saturation", Some(Job::Basis)),
        group("bound too large to write out", None),
        guide("bound equal to the length", equal.collect()),
    ];
    series.retain(|series| !series.points.is_empty());
    Some(Plot { x: logarithmic("observed length"), y: logarithmic("digits of the bound"), series })
}
