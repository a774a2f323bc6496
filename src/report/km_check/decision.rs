//! What the answers on a target and on a formula have in common.

use std::time::Duration;

use serde_json::{Value, json};

use super::time_row;
use crate::limits::Stop;
use crate::net::{Class, Net};
use crate::report::evidence::{Rows, Wording};
use crate::report::text::counted;
use crate::solve::{Decision, Fate};

pub(super) fn rows(decision: &Decision, net: &Net, shows_end: bool, time: Duration) -> Rows {
    let wording = Wording::new(net);
    let mut rows = Vec::from_iter(reason(decision, net).map(|reason| ("reason", reason)));
    rows.extend(decision.proof.iter().flat_map(|proof| wording.evidence(proof)));
    rows.extend(
        decision
            .run()
            .filter(|_| shows_end)
            .map(|run| ("ends in", wording.marking(&wording.end_of(run)))),
    );
    let check = match (&decision.proof, shows_end && decision.run().is_some()) {
        (None, _) => "; --certificate asks for evidence",
        (_, true) => "; the run was replayed",
        _ => "; its certificate passed the checker",
    };
    rows.extend(decision.by.map(|by| ("found by", format!("{}{check}", by.phrase()))));
    rows.extend([("net", sizes(decision, net)), time_row(time)]);
    rows
}

/// The keys of `question`, and then those of every decision.
pub(super) fn json(decision: &Decision, net: &Net, mut question: Value, time: Duration) -> Value {
    let (wording, (places, transitions)) = (Wording::new(net), decision.reduced_size);
    let common = [
        ("reason", json!(reason(decision, net))),
        ("engine", json!(decision.by.map(crate::cover::Engine::name_of))),
        ("run", json!(decision.run().map(|run| wording.run_with_ids(run)))),
        ("marking", json!(decision.run().map(|run| wording.marking_json(&wording.end_of(run))))),
        ("places", json!(net.places.len())),
        ("transitions", json!(net.transitions.len())),
        ("reduced", json!({"places": places, "transitions": transitions})),
        ("seconds", json!(time.as_secs_f64())),
    ];
    common.into_iter().for_each(|(key, value)| question[key] = value);
    question
}

/// Why the verdict is unknown.
fn reason(decision: &Decision, net: &Net) -> Option<String> {
    let undecidable = "with inhibitor arcs or zero tests the question is undecidable in general";
    let monotone = net.without_capacities().class() < Class::NonMonotone;
    (decision.fate == Fate::Open).then(|| match decision.stop {
        Some(stop) if monotone => format!("stopped by {stop}"),
        Some(stop @ Stop::Nodes) => {
            format!("no invariant was found, and no run within {stop}; {undecidable}")
        }
        Some(stop) => format!("stopped by {stop}; {undecidable}"),
        None => "the chosen searches ended without a proof".into(),
    })
}

fn sizes(decision: &Decision, net: &Net) -> String {
    let whole = (net.places.len(), net.transitions.len());
    let size = |(places, transitions)| {
        format!("{}, {}", counted(places, "place"), counted(transitions, "transition"))
    };
    match decision.reduced_size {
        left if left.0 < whole.0 || left.1 < whole.1 => {
            format!("{}; reduced to {}", size(whole), size(left))
        }
        _ => size(whole),
    }
}
