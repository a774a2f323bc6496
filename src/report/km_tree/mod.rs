//! What `km-tree` prints.

mod json;
mod sketch;
mod text;
pub(super) mod why;

pub(super) use json::count as json_count;
use std::time::Duration;

pub(crate) use sketch::{SoFar, unknown_json};

use super::text::{counted, grouped};
use crate::analysis::Analysis;
use crate::karp_miller::{self, Audited, Construction, Proved, Tree};
use crate::limits::{Limits, Stop};
use crate::net::Net;
use crate::sequence::Assessment;

/// One run, ready to be printed.
pub(crate) struct Report<'a> {
    pub net: &'a Net,
    pub analysis: &'a Analysis,
    pub tree: &'a Tree,
    pub construction: Construction,
    pub stop: Option<Stop>,
    pub time: Duration,
    pub list_covering: bool,
    /// Whether the first line has been printed already.
    pub is_announced: bool,
    /// `Some(None)` if bounds were asked for and the theory gives none for this net.
    pub bounds: Option<Option<&'a Assessment>>,
}

/// Audits the tree, and gives the limit that kept that to its first nodes, if one did.
pub(crate) fn audit(
    net: &Net,
    analysis: &Analysis,
    limits: &Limits,
) -> Result<(Assessment, Option<Stop>), Stop> {
    let mut audited = analysis.tree().audit(net, limits)?;
    let place_bounds =
        analysis.place_intervals().iter().map(|range| range.end().finite()).collect();
    audited.narrow(net, Proved { place_bounds, markings: analysis.markings().cloned() }, limits);
    let stop = audited.stop;
    Ok((assess(net, analysis.tree(), audited), stop))
}

/// Sets an audit against the bounds, and says what it did not reach.
pub(crate) fn assess(net: &Net, tree: &Tree, audited: Audited) -> Assessment {
    let Audited { audit, facts, deep, .. } = audited;
    let (mut nodes, branches) =
        (counted(tree.node_count(), "node"), counted(audit.branches, "branch"));
    if audit.nodes < tree.node_count() {
        nodes = format!("the first {} of {nodes}", grouped(audit.nodes));
    }
    let accelerations = tree.accelerated().take_while(|&node| node < audit.nodes).count();
    let observed = format!("{nodes}, {branches}, {}", counted(accelerations, "acceleration"));
    let mut assessment = facts.assess(&observed, audit.findings);
    if let Some((deep, whole)) = deep {
        assessment.add_deep(deep.nodes as u64, whole, &deep.findings);
    }
    if tree.stop().is_some() {
        assessment.notes.push(
            "The tree is unfinished, and the checks are of its part. The bounds hold for the whole."
                .into(),
        );
    }
    if tree.dimension() > net.places.len() {
        assessment.notes.push("The dimension k counts each capacity as one more.".into());
    }
    assessment
}

impl Report<'_> {
    fn components(&self) -> Option<(usize, usize)> {
        self.tree.graph().filter(|_| self.stop.is_none()).map(karp_miller::components)
    }
}
