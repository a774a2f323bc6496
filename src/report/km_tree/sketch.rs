//! The report of a run that was ended before it could hand over its tree.

use std::io::{self, Write};

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};

use super::json::{count, serialize_bounds};
use super::text::{headline, peak, write_place_bounds};
use crate::analysis::Sketch;
use crate::limits::Stop;
use crate::net::Net;
use crate::report::bounds::row;
use crate::report::text::{counted, quoted};

pub(crate) struct SoFar<'a> {
    pub net: &'a Net,
    pub sketch: &'a Sketch,
    /// The keys that were asked for and are not known.
    pub unknown: &'a Value,
}

impl SoFar<'_> {
    pub fn headline(&self) -> String {
        headline(self.net, self.sketch.bounded, peak(&self.sketch.intervals))
    }

    /// All but the headline.
    pub fn write_rows(&self, out: &mut dyn Write, stop: Stop) -> io::Result<()> {
        let Self { net, sketch, .. } = self;
        row(out, "incomplete", format_args!("stopped by {stop}"))?;
        let places = Vec::from_iter(net.place_labels().into_iter().map(quoted));
        write_place_bounds(out, &sketch.intervals, &places)?;
        let rows = [
            ("never fire", sketch.dead.as_ref().map(|dead| counted(dead.len(), "transition"))),
            ("reachable", sketch.markings.as_ref().map(|n| counted(n, "marking"))),
            ("covering", sketch.covering_size.as_ref().map(|n| counted(n, "maximal marking"))),
        ];
        rows.into_iter()
            .try_for_each(|(label, text)| row(out, label, text.as_deref().unwrap_or("unknown")))
    }
}

impl Serialize for SoFar<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { net, sketch, unknown } = *self;
        let ids = |dead: &Vec<usize>| Vec::from_iter(dead.iter().map(|&t| net.transitions[t].id()));
        let mut fields = unknown.as_object().cloned().unwrap_or_default();
        fields.shift_remove("place_bounds");
        let known = [
            ("places", json!(net.places.len())),
            ("transitions", json!(net.transitions.len())),
            ("bounded", json!(sketch.bounded)),
            ("dead_transitions", json!(sketch.dead.as_ref().map(ids))),
            ("markings", json!(sketch.markings.as_ref().map(count))),
            ("covering_size", json!(sketch.covering_size.as_ref().map(count))),
        ];
        fields.extend(known.map(|(key, value)| (key.into(), value)));
        let mut map = serializer.serialize_map(None)?;
        fields.iter().try_for_each(|(key, value)| map.serialize_entry(key, value))?;
        serialize_bounds(&mut map, net, &sketch.intervals)?;
        map.end()
    }
}

/// The keys of a run that has proved nothing.
pub(crate) fn unknown_json(list_covering: bool, report_bounds: bool) -> Value {
    let mut unknown = json!({
        "tree": {"nodes": null, "longest_branch": null, "complete": false},
        "markings": null,
        "pumps": [],
        "bounded": null,
        "place_bounds": null,
        "dead_transitions": null,
        "covering_size": null,
    });
    if list_covering {
        unknown["covering"] = Value::Null;
    }
    if report_bounds {
        unknown["bounds"] = json!({"bad": null, "controlled": null, "within": null});
    }
    unknown
}
