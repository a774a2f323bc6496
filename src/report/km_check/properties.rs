//! The table of `--properties`.

use std::time::Duration;

use num_bigint::BigInt;
use serde_json::{Map, Value, json};

use super::{Report, time_row};
use crate::certificate::Int;
use crate::limits::Stop;
use crate::net::{Group, Net};
use crate::properties::{Invariant, Property, Reason, Row, Table};
use crate::report::evidence::{Rows, Wording};
use crate::report::km_tree::why;
use crate::report::text::{counted, listed, quoted};

/// How many invariants of each kind, and how many dead transitions, the text lists.
const MOST_LISTED: usize = 12;

const LABELS: [&str; 6] = ["bounded", "safe", "deadlock", "dead transitions", "live", "reversible"];

/// What each row means when it holds, and when it does not.
const MEANINGS: [[&str; 2]; 6] = [
    ["the markings are finitely many", "some place has no bound"],
    ["no place ever holds two tokens", "some place can hold two tokens"],
    ["some reachable marking enables nothing", "every reachable marking enables something"],
    ["every transition can fire", "some transition never fires"],
    ["every transition can always fire again", "some transition can cease to fire for good"],
    ["the initial marking can always come back", "the initial marking cannot always come back"],
];

fn label(node: &Group) -> String {
    quoted(node.name.unwrap_or(node.id))
}

impl Table {
    fn sentence(&self, at: usize, net: &Net, wording: &Wording) -> String {
        let Row { holds, reason, run } = &self.rows[at];
        let after = match run {
            Some(run) if !run.0.steps.is_empty() => {
                format!("after {}", wording.steps(&run.0.steps))
            }
            _ => "from the start".into(),
        };
        let transition = |t: usize| match net.folding {
            Some(_) => label(&net.user_transitions()[t]),
            None => wording.transition(t),
        };
        match reason {
            Reason::Unknown => match self.stop() {
                Some(stop) => format!("stopped by {stop}"),
                None => "no method settled it, and on an unbounded net none is sure to".into(),
            },
            Reason::NoSingleStart => "the net has several initial markings".into(),
            Reason::By(by) => {
                format!("{}, by {}", MEANINGS[at][usize::from(*holds != Some(true))], by.phrase())
            }
            Reason::Pump(places) => match run {
                Some(run) => why::pump(net, places, &run.0),
                None => format!("{} has no bound", wording.places(places)),
            },
            Reason::Crowded(place) if net.folding.is_some() => {
                format!("{} can hold two tokens", label(&net.user_places()[*place]))
            }
            Reason::Crowded(place) => format!("{} can hold two tokens", wording.place(*place)),
            Reason::Deadlock => format!("{after}, nothing can fire"),
            Reason::Dead(dead) => format!(
                "{} can never fire",
                listed(dead.iter().map(|&t| transition(t)), MOST_LISTED)
            ),
            Reason::Dies(t) => format!("{after}, {} can never fire again", transition(*t)),
            Reason::NoWayBack => format!("{after}, the initial marking cannot come back"),
            Reason::Follows(why) => (*why).into(),
        }
    }
}

/// The weighted sum of the initial marking, if that is one number.
fn value(net: &Net, invariant: &Invariant) -> Option<BigInt> {
    let term = |(p, weight): &(usize, BigInt)| {
        net.places[*p].has_fixed_start().then(|| weight * net.places[*p].initial_least)
    };
    invariant.iter().map(term).sum()
}

fn listing(
    label: &'static str,
    basis: Option<&[Invariant]>,
    line: impl Fn(&Invariant) -> String,
) -> Rows {
    let lines: Vec<_> = match basis {
        None => vec!["unknown".into()],
        Some([]) => vec!["none".into()],
        Some(basis) => {
            let more = basis.len().checked_sub(MOST_LISTED).filter(|&more| more > 0);
            let more = more
                .map(|more| format!("and {}; --json lists all", counted(more, "more invariant")));
            basis.iter().take(MOST_LISTED).map(line).chain(more).collect()
        }
    };
    std::iter::once(label).chain(std::iter::repeat("")).zip(lines).collect()
}

impl Report for Table {
    fn headline(&self, net: &Net) -> String {
        let name = if net.name.is_empty() { "The net" } else { &net.name };
        format!(
            "{name} ({}, {})",
            counted(net.places.len(), "place"),
            counted(net.transitions.len(), "transition")
        )
    }

    fn rows(&self, net: &Net, time: Duration) -> Rows {
        let wording = Wording::new(net);
        let row = |at: usize| {
            let word = match (self.rows[at].holds, Property::ALL[at] == Property::QuasiLive) {
                (None, _) => "unknown",
                (Some(true), true) => "none",
                (Some(false), true) => "some",
                (Some(true), _) => "yes",
                (Some(false), _) => "no",
            };
            (LABELS[at], format!("{word:<8}{}", self.sentence(at, net, &wording)))
        };
        let mut rows: Rows = (0..LABELS.len()).map(row).collect();
        rows.extend(listing("place invariants", self.place_invariants(), |invariant| {
            let value =
                value(net, invariant).map_or("its initial value".into(), |value| value.to_string());
            format!(
                "{} = {value}",
                wording.sum(invariant.iter().map(|(p, n)| (wording.place(*p), n.clone())))
            )
        }));
        rows.extend(listing("transition invariants", self.transition_invariants(), |invariant| {
            wording.sum(invariant.iter().map(|(t, n)| (wording.transition(*t), n.clone())))
        }));
        rows.push(time_row(time));
        rows
    }

    fn json(&self, net: &Net, time: Duration) -> Value {
        let (wording, mut json) = (Wording::new(net), json!({}));
        let (mut reasons, mut runs) = (Map::new(), Map::new());
        for (at, &property) in Property::ALL.iter().enumerate() {
            json[property.name()] = json!(self.holds(property));
            reasons.insert(property.name().into(), self.sentence(at, net, &wording).into());
            runs.extend(
                self.run(property)
                    .map(|run| (property.name().into(), json!(wording.run_with_ids(&run.0)))),
            );
        }
        let vectors = |basis: &[Invariant], id: &dyn Fn(usize) -> String| -> Vec<Map<_, _>> {
            basis
                .iter()
                .map(|invariant| {
                    invariant.iter().map(|(at, n)| (id(*at), json!(Int(n.clone())))).collect()
                })
                .collect()
        };
        let values = |basis: &[Invariant]| {
            Vec::from_iter(basis.iter().map(|invariant| value(net, invariant).map(Int)))
        };
        json["place_invariants"] =
            json!(self.place_invariants().map(|b| vectors(b, &|p| net.places[p].id.clone())));
        json["place_invariant_values"] = json!(self.place_invariants().map(values));
        json["transition_invariants"] = json!(
            self.transition_invariants().map(|b| vectors(b, &|t| net.transitions[t].id.clone()))
        );
        (json["reasons"], json["runs"]) = (reasons.into(), runs.into());
        (json["places"], json["transitions"]) =
            (net.places.len().into(), net.transitions.len().into());
        json["seconds"] = time.as_secs_f64().into();
        json
    }

    fn limit(&self) -> Option<Stop> {
        self.stop()
    }
}
