//! The answers on a coloured net that is too large to unfold. Their `net` is its view.

use std::time::Duration;

use serde_json::{Map, Value, json};

use super::{Report, time_row};
use crate::coloured::Inquiry;
use crate::input::excerpt;
use crate::limits::Stop;
use crate::net::Net;
use crate::order::Count;
use crate::report::evidence::Rows;
use crate::report::text::{counted, grouped, listed};

/// How many firings, places or transitions the text lists.
const MOST_LISTED: usize = 40;

/// How a question is put.
pub(crate) struct Wording {
    pub text: String,
    /// Its key and value in the JSON.
    pub json: (&'static str, Value),
    /// The verdicts if the target is reached, and if it cannot be.
    pub verdicts: [&'static str; 2],
}

impl Wording {
    pub fn of_formula(question: &crate::reach::Question) -> Self {
        let verdicts =
            if question.is_always { ["violated", "holds"] } else { ["reachable", "unreachable"] };
        Self { text: excerpt(&question.text), json: ("formula", json!(question.text)), verdicts }
    }

    pub fn of_target(view: &Net, target: &crate::cover::Target) -> Self {
        let words = crate::report::evidence::Wording::new(view);
        let json = ("target", json!(words.target_json(target)));
        Self { text: words.target(target), json, verdicts: ["coverable", "uncoverable"] }
    }
}

/// The answer on one target.
pub(crate) struct Target<'a> {
    pub wording: Wording,
    pub inquiry: &'a Inquiry,
    pub stop: Option<Stop>,
}

impl Target<'_> {
    fn verdict(&self) -> &'static str {
        self.inquiry
            .is_reached()
            .map_or("unknown", |reached| self.wording.verdicts[usize::from(!reached)])
    }

    fn reason(&self) -> Option<String> {
        self.stop.map(|stop| format!("stopped by {stop}"))
    }
}

impl Report for Target<'_> {
    fn headline(&self, _: &Net) -> String {
        format!("{}: {}", self.verdict(), self.wording.text)
    }

    fn rows(&self, net: &Net, time: Duration) -> Rows {
        let fired = self.inquiry.run.as_ref().map(|run| match run.len() {
            0 => "nothing".into(),
            length => format!("{}  ({})", listed(run, MOST_LISTED), counted(length, "firing")),
        });
        let by = self.inquiry.is_reached().map(|reached| match reached {
            true => "a walk on the coloured net".into(),
            false => "the skeleton, which counts tokens without their colours".into(),
        });
        let rows = [("reason", self.reason()), ("fire", fired), ("found by", by)];
        let rows = rows.into_iter().filter_map(|(label, text)| Some((label, text?)));
        rows.chain([size_row(net), time_row(time)]).collect()
    }

    fn json(&self, net: &Net, time: Duration) -> Value {
        json!({
            "verdict": self.verdict(),
            self.wording.json.0: self.wording.json.1,
            "reason": self.reason(),
            "engine": self.inquiry.is_reached().map(|reached| if reached { "walk" } else { "skeleton" }),
            "run": self.inquiry.run.as_ref().map(|run| json!({"steps": run})),
            "marking": null,
            "places": net.user_places().len(),
            "transitions": net.transitions.len(),
            "seconds": time.as_secs_f64(),
        })
    }

    fn limit(&self) -> Option<Stop> {
        self.stop
    }
}

/// What `km-tree` knows of each coloured place and transition.
pub(crate) struct Bounds<'a> {
    pub places: &'a [Inquiry],
    pub transitions: &'a [Inquiry],
    pub stop: Stop,
    /// The JSON of a run that has proved nothing.
    pub unknown: &'a Value,
}

impl Bounds<'_> {
    fn is_bounded(&self) -> Option<bool> {
        self.places.iter().all(|place| !place.upper.is_omega()).then_some(true)
    }

    fn transitions(&self, fires: Option<bool>) -> impl Iterator<Item = usize> {
        (0..self.transitions.len()).filter(move |&t| self.transitions[t].is_reached() == fires)
    }
}

impl Report for Bounds<'_> {
    fn headline(&self, net: &Net) -> String {
        let name = if net.name.is_empty() { "The net" } else { &net.name };
        let verdict = self.is_bounded().map_or("may be unbounded", |_| "is bounded");
        format!("{name} {verdict}. Incomplete: stopped by {}.", self.stop)
    }

    fn rows(&self, net: &Net, time: Duration) -> Rows {
        let bound = |(label, place): (&str, &Inquiry)| match (grouped(place.lower), place.upper) {
            (lower, _) if !place.is_open() => format!("{label} {lower}"),
            (lower, Count::Finite(upper)) => format!("{label} {lower} to {}", grouped(upper)),
            (lower, Count::Omega) => format!("{label} at least {lower}"),
        };
        let bounds = net.place_labels().into_iter().zip(self.places).map(bound);
        let mut rows = vec![("bounds", listed(bounds, MOST_LISTED))];
        let labels = net.transition_labels();
        for (label, fires) in [("never fire", Some(false)), ("undecided", None)] {
            let names: Vec<_> = self.transitions(fires).map(|t| labels[t]).collect();
            rows.extend((!names.is_empty()).then(|| (label, listed(names, MOST_LISTED))));
        }
        rows.extend([size_row(net), time_row(time)]);
        rows
    }

    fn json(&self, net: &Net, time: Duration) -> Value {
        let places = || net.places.iter().map(|place| place.id.clone()).zip(self.places);
        let bounds =
            places().map(|(id, place)| (id, json!((!place.is_open()).then_some(place.lower))));
        let open = places().filter(|entry| entry.1.is_open());
        let intervals = open
            .map(|(id, place)| (id, json!({"lower": place.lower, "upper": place.upper.finite()})));
        let dead: Vec<_> = self.transitions(Some(false)).map(|t| net.transitions[t].id()).collect();
        let mut all = self.unknown.clone();
        for (key, value) in [
            ("places", json!(self.places.len())),
            ("transitions", json!(self.transitions.len())),
            ("bounded", json!(self.is_bounded())),
            ("place_bounds", Map::from_iter(bounds).into()),
            ("place_intervals", Map::from_iter(intervals).into()),
            ("dead_transitions", json!(self.transitions(None).next().is_none().then_some(dead))),
            ("seconds", json!(time.as_secs_f64())),
        ] {
            all[key] = value;
        }
        all
    }

    fn limit(&self) -> Option<Stop> {
        Some(self.stop)
    }
}

fn size_row(net: &Net) -> (&'static str, String) {
    let places = counted(net.user_places().len(), "coloured place");
    let transitions = counted(net.transitions.len(), "transition");
    ("net", format!("{places}, {transitions}; too large to unfold"))
}
