//! The report for a person.

use std::io::{self, Write};
use std::ops::RangeInclusive;

use super::{Report, why};
use crate::karp_miller::Construction;
use crate::limits::Stop;
use crate::net::Net;
use crate::order::Count;
use crate::report::bounds::{self, row};
use crate::report::text::{counted, grouped, listed, quoted};

/// Lists of places and transitions are cut after this many.
const LISTED: usize = 12;
/// A covering set of up to this many markings is shown without being asked for.
const SMALL_COVERING: usize = 8;

/// `idle=1 buffer=ω`, without zeros.
fn marking_text(marking: &[(usize, Count)], places: &[String]) -> String {
    let entries: Vec<String> =
        marking.iter().map(|&(p, count)| format!("{}={count}", places[p])).collect();
    if entries.is_empty() { "(no tokens)".into() } else { entries.join(" ") }
}

/// The verdict, given whether the net is bounded and the largest bound of a place.
fn verdict(bounded: Option<bool>, peak: Option<Count>) -> String {
    match (bounded, peak) {
        (None, _) => "may be bounded or not: unknown.".into(),
        (Some(false), _) => "is unbounded.".into(),
        (Some(true), None) => "is bounded.".into(),
        (Some(true), Some(most)) if most > Count::Finite(1) => {
            format!("is bounded, by {} tokens in a place.", grouped(most))
        }
        (Some(true), Some(_)) => "is bounded, and safe.".into(),
    }
}

/// The first line.
pub(crate) fn headline(net: &Net, bounded: Option<bool>, peak: Option<Count>) -> String {
    let name = if net.name.is_empty() { "The net" } else { &net.name };
    let (places, transitions) =
        (counted(net.places.len(), "place"), counted(net.transitions.len(), "transition"));
    format!("{name} ({places}, {transitions}) {}", verdict(bounded, peak))
}

impl Report<'_> {
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { net, analysis, .. } = self;
        let places: Vec<String> = net.place_labels().into_iter().map(quoted).collect();
        if !self.is_announced {
            writeln!(
                out,
                "{}",
                headline(net, analysis.is_bounded(), peak(self.analysis.place_intervals()))
            )?;
        }
        let labels = std::iter::once("why").chain(std::iter::repeat(""));
        labels
            .zip(why::lines(net, analysis))
            .try_for_each(|(label, line)| row(out, label, line))?;
        let is_endless = !self.tree.is_accelerated() && analysis.is_bounded() == Some(false);
        match self.stop {
            Some(Stop::Nodes) if is_endless => {
                row(out, "incomplete", "without acceleration, no tree of an unbounded net ends")?
            }
            Some(stop) => row(out, "incomplete", format_args!("stopped by {stop}"))?,
            None => {}
        }
        write_place_bounds(out, analysis.place_intervals(), &places)?;
        let transitions = net.transition_labels();
        let dead = match analysis.dead_transitions() {
            None => match Vec::from_iter(analysis.proved_dead().map(|t| quoted(transitions[t]))) {
                dead if dead.is_empty() => "unknown".into(),
                dead => format!("{}; others unknown", listed(dead, LISTED)),
            },
            Some(dead) if dead.is_empty() => "none".into(),
            Some(dead) => listed(dead.iter().map(|&t| quoted(transitions[t])), LISTED),
        };
        row(out, "never fire", dead)?;
        if let Some(markings) = analysis.markings().filter(|_| self.tree.stop().is_some()) {
            row(out, "reachable", counted(markings, "marking"))?;
        }
        self.write_covering(out, &places)?;
        self.write_tree(out)?;
        match self.bounds {
            None => Ok(()),
            Some(None) => writeln!(
                out,
                "\nDickson's Lemma gives no bound here: without acceleration, branches need not be bad."
            ),
            Some(Some(assessment)) => writeln!(out).and_then(|()| bounds::write(out, assessment)),
        }
    }

    pub(in crate::report) fn verdict(&self) -> String {
        verdict(self.analysis.is_bounded(), peak(self.analysis.place_intervals()))
    }

    fn write_covering(&self, out: &mut dyn Write, places: &[String]) -> io::Result<()> {
        let Some(size) = self.analysis.covering_size() else {
            return row(out, "covering", "unknown");
        };
        let lines =
            || self.analysis.covering().into_iter().flatten().map(|m| marking_text(&m, places));
        let is_small = size <= SMALL_COVERING.into() && lines().all(|line| line.len() < 100);
        let shown = self.list_covering || is_small && self.analysis.covering().is_some();
        let hint = if shown { "" } else { "; --covering lists them" };
        row(out, "covering", format_args!("{}{hint}", counted(size, "maximal marking")))?;
        lines().take_while(|_| shown).try_for_each(|line| row(out, "", line))
    }

    fn write_tree(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { tree, time, .. } = self;
        if self.analysis.is_symbolic {
            let nodes =
                self.analysis.diagram_nodes().map_or("unfinished".into(), |n| counted(n, "node"));
            return row(out, "diagram", format_args!("{nodes}, in {:.3} s", time.as_secs_f64()));
        }
        let label = match self.construction {
            _ if !tree.is_accelerated() => "explored",
            Construction::Pruned => "pruned tree",
            Construction::Full => "full tree",
            Construction::Graph => "graph",
        };
        let how = if tree.is_accelerated() { "" } else { " without acceleration" };
        let rest =
            if tree.stop().is_some() && self.stop.is_none() { ", left unfinished" } else { "" };
        let (nodes, height) = (counted(tree.node_count(), "node"), grouped(tree.height()));
        row(
            out,
            label,
            format_args!(
                "{nodes}{how}{rest}, longest branch {height}, in {:.3} s",
                time.as_secs_f64()
            ),
        )?;
        let Some(graph) = tree.graph() else { return Ok(()) };
        let edges = counted(graph.edge_count(), "edge");
        match self.components() {
            None => row(out, "", edges),
            Some((all, terminal)) => {
                let all = counted(all, "strongly connected component");
                row(out, "", format_args!("{edges}, {all}, {} terminal", grouped(terminal)))
            }
        }
    }
}

/// The largest bound of a place, if it is known.
pub(super) fn peak(intervals: &[RangeInclusive<Count>]) -> Option<Count> {
    let peak = intervals.iter().map(|range| *range.start()).max().unwrap_or(Count::ZERO);
    intervals.iter().all(|range| *range.end() <= peak).then_some(peak)
}

/// The places by their bound, from the largest.
pub(super) fn write_place_bounds(
    out: &mut dyn Write,
    intervals: &[RangeInclusive<Count>],
    places: &[String],
) -> io::Result<()> {
    let mut by_bound: Vec<_> =
        intervals.iter().map(|range| (*range.start(), *range.end())).zip(places).collect();
    by_bound
        .sort_by_key(|&((lower, upper), _)| std::cmp::Reverse((lower.is_omega(), upper, lower)));
    let mut groups = by_bound.chunk_by(|a, b| a.0 == b.0);
    for group in groups.by_ref().take(LISTED / 2) {
        let label = match group[0].0 {
            (Count::Omega, _) => "unbounded".into(),
            (lower, upper) if lower == upper => format!("at most {}", grouped(upper)),
            (Count::ZERO, Count::Omega) => "unknown".into(),
            (lower, Count::Omega) => format!("{} or more", grouped(lower)),
            (lower, upper) => format!("{} to {}", grouped(lower), grouped(upper)),
        };
        let fitting = group.iter().scan(0, |width, entry| {
            *width += entry.1.chars().count() + 2;
            (*width < 72).then_some(())
        });
        row(out, &label, listed(group.iter().map(|entry| entry.1), fitting.count().max(1)))?;
    }
    match groups.map(<[_]>::len).sum() {
        0 => Ok(()),
        more => {
            row(out, "the rest", format_args!("{}; --json lists all", counted(more, "more place")))
        }
    }
}
