//! The report for a script.

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::json;

use super::Report;
use crate::karp_miller::{Construction, Marking, Tree};
use crate::net::Net;
use crate::report::bounds;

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
