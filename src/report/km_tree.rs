//! What `km-tree` prints.

use std::io::{self, Write};
use std::time::Duration;

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::json;

use super::bounds::{self, row};
use super::text::{counted, grouped, listed};
use crate::karp_miller::{self, Audited, Construction, Marking, Tree};
use crate::limits::Stop;
use crate::net::Net;
use crate::order::Count;
use crate::sequence::Assessment;

/// Lists of places and transitions are cut after this many.
const LISTED: usize = 12;
/// A covering set of up to this many markings is shown without being asked for.
const SMALL_COVERING: usize = 8;

/// One run, ready to be printed.
pub(crate) struct Report<'a> {
    pub net: &'a Net,
    pub tree: &'a Tree,
    pub construction: Construction,
    pub stop: Option<Stop>,
    pub time: Duration,
    pub list_covering: bool,
    /// `Some(None)` if bounds were asked for and the theory gives none for this net.
    pub bounds: Option<Option<&'a Assessment>>,
}

/// Sets an audit against the bounds, and says what it did not reach.
pub(crate) fn assess(net: &Net, tree: &Tree, audited: Audited) -> Assessment {
    let Audited { audit, facts, .. } = audited;
    let observed = format!(
        "{}, {}, {}",
        counted(audit.nodes, "node"),
        counted(audit.branches, "branch"),
        counted(tree.accelerated_nodes(), "acceleration")
    );
    let mut assessment = facts.assess(&observed, audit.findings);
    if audit.nodes < tree.node_count() {
        let note = format!(
            "This is about the first {} of {}.",
            grouped(audit.nodes),
            counted(tree.node_count(), "node")
        );
        assessment.notes.push(note);
    } else if tree.stop().is_some() {
        assessment.notes.push("This is about the partial tree.".into());
    }
    if tree.dimension() > net.places.len() {
        assessment.notes.push("The dimension k counts each capacity as one more.".into());
    }
    assessment
}

/// `idle=1 buffer=ω`, without zeros.
pub(crate) fn marking_text(marking: &[(usize, Count)], places: &[&str]) -> String {
    let entries: Vec<String> =
        marking.iter().map(|&(p, count)| format!("{}={count}", places[p])).collect();
    if entries.is_empty() { "(no tokens)".into() } else { entries.join(" ") }
}

impl Report<'_> {
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { net, tree, .. } = self;
        let places = net.place_labels();
        let size = format!(
            "{}, {}",
            counted(places.len(), "place"),
            counted(net.transitions.len(), "transition")
        );
        let name = if net.name.is_empty() { "The net" } else { &net.name };
        writeln!(out, "{name} ({size}) {}", self.verdict())?;
        if let Some(stop) = self.stop {
            row(out, "incomplete", format_args!("stopped by {stop}"))?;
        }
        self.write_place_bounds(out, &places)?;
        let transitions = net.transition_labels();
        row(
            out,
            "dead",
            match tree.dead_transitions() {
                None => "unknown".into(),
                Some(dead) if dead.is_empty() => "no transition".into(),
                Some(dead) => format!(
                    "{}: {}",
                    counted(dead.len(), "transition"),
                    listed(dead.iter().map(|&t| transitions[t]), LISTED)
                ),
            },
        )?;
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

    pub(super) fn verdict(&self) -> String {
        match (self.tree.is_bounded(), self.tree.place_bounds().iter().flatten().max()) {
            (None, _) => "may be bounded or not: unknown.".into(),
            (Some(false), _) => "is unbounded.".into(),
            (Some(true), Some(&most)) if most > Count::Finite(1) => {
                format!("is bounded, by {} tokens in a place.", grouped(most))
            }
            (Some(true), _) => "is bounded, and safe.".into(),
        }
    }

    /// The places by their bound, from the largest.
    fn write_place_bounds(&self, out: &mut dyn Write, places: &[&str]) -> io::Result<()> {
        let mut by_bound: Vec<_> = self.tree.place_bounds().iter().zip(places).collect();
        by_bound.sort_by_key(|&(bound, _)| std::cmp::Reverse(bound));
        let mut groups = by_bound.chunk_by(|a, b| a.0 == b.0);
        for group in groups.by_ref().take(LISTED / 2) {
            let label = match group[0].0 {
                None => "unknown".into(),
                Some(Count::Omega) => "unbounded".into(),
                Some(Count::Finite(n)) => format!("at most {}", grouped(n)),
            };
            let fitting = group.iter().scan(0, |width, entry| {
                *width += entry.1.chars().count() + 2;
                (*width < 72).then_some(())
            });
            row(out, &label, listed(group.iter().map(|entry| entry.1), fitting.count().max(1)))?;
        }
        match groups.map(<[_]>::len).sum() {
            0 => Ok(()),
            more => row(
                out,
                "the rest",
                format_args!("{}; --json lists all", counted(more, "more place")),
            ),
        }
    }

    fn write_covering(&self, out: &mut dyn Write, places: &[&str]) -> io::Result<()> {
        let (Some(size), Some(covering)) = (self.tree.covering_size(), self.tree.covering()) else {
            return row(out, "covering", "unknown");
        };
        let lines = covering.map(|marking| marking_text(&marking, places));
        let few: Vec<String> = self
            .tree
            .covering()
            .into_iter()
            .flatten()
            .take(SMALL_COVERING)
            .map(|m| marking_text(&m, places))
            .collect();
        let shown = self.list_covering
            || (size <= SMALL_COVERING && few.iter().all(|line| line.len() < 100));
        let hint = if shown { "" } else { "; --covering lists them" };
        row(out, "covering", format_args!("{}{hint}", counted(size, "maximal marking")))?;
        lines.take(if shown { size } else { 0 }).try_for_each(|line| row(out, "", line))
    }

    fn write_tree(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { tree, time, .. } = self;
        let label = match self.construction {
            _ if !tree.is_accelerated() => "explored",
            Construction::Pruned => "pruned tree",
            Construction::Full => "full tree",
            Construction::Graph => "graph",
        };
        let how = if tree.is_accelerated() { "" } else { " without acceleration" };
        let (nodes, height) = (counted(tree.node_count(), "node"), grouped(tree.height()));
        row(
            out,
            label,
            format_args!("{nodes}{how}, longest branch {height}, in {:.3} s", time.as_secs_f64()),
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

    fn components(&self) -> Option<(usize, usize)> {
        self.tree.graph().filter(|_| self.stop.is_none()).map(karp_miller::components)
    }
}

impl Serialize for Report<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { net, tree, .. } = *self;
        let mut shape = json!({
            "construction": match self.construction {
                Construction::Pruned => "pruned",
                Construction::Full => "full",
                Construction::Graph => "graph",
            },
            "accelerated": tree.is_accelerated(),
            "nodes": tree.node_count(),
            "longest_branch": tree.height(),
            "accelerations": tree.accelerated_nodes(),
        });
        if let Some(graph) = tree.graph() {
            let components = self.components();
            shape["edges"] = json!(graph.edge_count());
            shape["components"] = json!(components.map(|counts| counts.0));
            shape["terminal_components"] = json!(components.map(|counts| counts.1));
        }
        let ids = |dead: Vec<usize>| {
            dead.into_iter().map(|t| net.transitions[t].id()).collect::<Vec<_>>()
        };
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("places", &net.places.len())?;
        map.serialize_entry("transitions", &net.transitions.len())?;
        map.serialize_entry("tree", &shape)?;
        map.serialize_entry("bounded", &tree.is_bounded())?;
        let place_bounds: Vec<_> = tree.place_bounds().iter().enumerate().collect();
        map.serialize_entry("place_bounds", &ById(net, place_bounds))?;
        map.serialize_entry("dead_transitions", &tree.dead_transitions().map(ids))?;
        map.serialize_entry("covering_size", &tree.covering_size())?;
        if self.list_covering {
            map.serialize_entry("covering", &tree.covering_size().map(|_| CoveringSet(net, tree)))?;
        }
        if let Some(assessment) = self.bounds {
            let none = || json!({"bad": null, "controlled": null, "within": null});
            map.serialize_entry("bounds", &assessment.map_or_else(none, bounds::json))?;
        }
        map.serialize_entry("seconds", &self.time.as_secs_f64())?;
        map.end()
    }
}

/// An object from the ids of places to values.
struct ById<'a, T>(&'a Net, Vec<(usize, T)>);

impl<T: Serialize> Serialize for ById<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.1.iter().map(|(p, value)| (self.0.places[*p].id(), value)))
    }
}

/// Written one marking at a time, since there may be millions.
struct CoveringSet<'a>(&'a Net, &'a Tree);

impl Serialize for CoveringSet<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let by_id = |marking: Marking| ById(self.0, marking.to_vec());
        serializer.collect_seq(self.1.covering().into_iter().flatten().map(by_id))
    }
}
