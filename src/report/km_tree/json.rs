//! The report for a script.

use std::ops::RangeInclusive;

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::json;

use super::Report;
use crate::analysis::{Analysis, Pump};
use crate::certificate::net::Run;
use crate::karp_miller::{Construction, Marking};
use crate::net::Net;
use crate::order::Count;
use crate::report::bounds;
use crate::report::evidence::Wording;

impl Serialize for Report<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { net, analysis, tree, .. } = *self;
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
            "complete": tree.stop().is_none(),
        });
        if analysis.is_symbolic {
            let (nodes, complete) = (analysis.diagram_nodes(), analysis.stop().is_none());
            shape = json!({"construction": "symbolic", "nodes": nodes, "longest_branch": null, "complete": complete});
        }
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
        map.serialize_entry("markings", &analysis.markings().map(count))?;
        map.serialize_entry("pumps", &Pumps(net, analysis.pumps()))?;
        map.serialize_entry("bounded", &analysis.is_bounded())?;
        serialize_bounds(&mut map, net, analysis.place_intervals())?;
        map.serialize_entry("dead_transitions", &analysis.dead_transitions().map(ids))?;
        map.serialize_entry("covering_size", &analysis.covering_size().as_ref().map(count))?;
        if self.list_covering {
            map.serialize_entry(
                "covering",
                &analysis.covering().map(|_| CoveringSet(net, analysis)),
            )?;
        }
        if let Some(assessment) = self.bounds {
            let none = || json!({"bad": null, "controlled": null, "within": null});
            map.serialize_entry("bounds", &assessment.map_or_else(none, bounds::json))?;
        }
        map.serialize_entry("seconds", &self.time.as_secs_f64())?;
        map.end()
    }
}

/// The keys `place_bounds` and `place_intervals`.
pub(super) fn serialize_bounds<M: SerializeMap>(
    map: &mut M,
    net: &Net,
    intervals: &[RangeInclusive<Count>],
) -> Result<(), M::Error> {
    let is_open = |range: &RangeInclusive<Count>| range.start() < range.end();
    let bounds = intervals.iter().map(|range| (!is_open(range)).then(|| range.start()));
    map.serialize_entry("place_bounds", &ById(net, bounds.enumerate().collect()))?;
    let open = intervals.iter().enumerate().filter(|entry| is_open(entry.1));
    let open =
        open.map(|(p, range)| (p, Interval { lower: *range.start(), upper: range.end().finite() }));
    map.serialize_entry("place_intervals", &ById(net, open.collect()))
}

#[derive(serde::Serialize)]
struct Interval {
    lower: Count,
    upper: Option<u64>,
}

/// A number, or a decimal string past 64 bits.
pub(in crate::report) fn count(count: &num_bigint::BigUint) -> serde_json::Value {
    u64::try_from(count).map_or_else(|_| json!(count.to_string()), |count| json!(count))
}

/// An object from the ids of places to values.
struct ById<'a, T>(&'a Net, Vec<(usize, T)>);

impl<T: Serialize> Serialize for ById<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.1.iter().map(|(p, value)| (self.0.places[*p].id(), value)))
    }
}

/// Written one run at a time. Together they can have millions of steps, and a limit may have passed.
struct Pumps<'a>(&'a Net, &'a [Pump]);

impl Serialize for Pumps<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(serde::Serialize)]
        struct Entry<'a> {
            places: Vec<&'a str>,
            run: Option<Run<&'a str>>,
        }
        let wording = Wording::new(self.0);
        serializer.collect_seq(self.1.iter().map(|pump| Entry {
            places: pump.places().iter().map(|&p| self.0.places[p].id()).collect(),
            run: wording.run_with_ids(&pump.run().0),
        }))
    }
}

/// Written one marking at a time, since there may be millions.
struct CoveringSet<'a>(&'a Net, &'a Analysis);

impl Serialize for CoveringSet<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let by_id = |marking: Marking| ById(self.0, marking.to_vec());
        serializer.collect_seq(self.1.covering().into_iter().flatten().map(by_id))
    }
}
