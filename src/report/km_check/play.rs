//! Where `--fire` has led.

use std::time::Duration;

use serde_json::{Value, json};

use super::Report;
use crate::certificate::Amount;
use crate::limits::Stop;
use crate::net::Net;
use crate::reach::{Lack, Played};
use crate::report::evidence::{Rows, Wording};
use crate::report::text::counted;

impl Played {
    fn amounts(&self) -> Vec<Amount> {
        self.marking().iter().map(|&count| count.into()).collect()
    }

    /// A sentence for each thing that the blocked transition lacks.
    fn missing(&self, wording: &Wording) -> Vec<String> {
        let sentence = |lack: &Lack| {
            let (Lack::Tokens(p, _) | Lack::Inhibited(p, _) | Lack::Room(p, _) | Lack::Negative(p)) =
                *lack;
            let (place, held) = (wording.place(p), self.marking()[p]);
            match *lack {
                Lack::Tokens(_, n) => {
                    format!("it needs {} in {place}, which has {held}", counted(n, "token"))
                }
                Lack::Inhibited(_, 1) => format!("it needs {place} empty, which has {held}"),
                Lack::Inhibited(_, n) => {
                    format!("it needs fewer than {n} tokens in {place}, which has {held}")
                }
                Lack::Room(_, most) => {
                    format!("it would take {place}, which has {held}, past its capacity of {most}")
                }
                Lack::Negative(_) => format!("it would make the count of {place} negative"),
            }
        };
        self.blocked.iter().flat_map(|blocked| &blocked.1).map(sentence).collect()
    }
}

impl Report for Played {
    fn headline(&self, net: &Net) -> String {
        let fired = counted(self.fired(), "firing");
        match self.blocked() {
            None => format!("played: {fired}"),
            Some(t) => format!("not enabled: {}, after {fired}", Wording::new(net).transition(t)),
        }
    }

    fn rows(&self, net: &Net, _: Duration) -> Rows {
        let wording = Wording::new(net);
        let labels = std::iter::once("missing").chain(std::iter::repeat(""));
        let enabled = match self.enabled() {
            [] => "nothing: this is a deadlock".into(),
            enabled => wording.transitions(enabled),
        };
        let rest = [("marking", wording.marking(&self.amounts())), ("enabled", enabled)];
        labels.zip(self.missing(&wording)).chain(rest).collect()
    }

    fn json(&self, net: &Net, _: Duration) -> Value {
        let wording = Wording::new(net);
        let ids = |transitions: &[usize]| {
            Vec::from_iter(transitions.iter().map(|&t| net.transitions[t].id()))
        };
        let blocked = |t: usize| json!({"transition": net.transitions[t].id(), "missing": self.missing(&wording)});
        json!({
            "marking": wording.marking_json(&self.amounts()),
            "enabled": ids(self.enabled()),
            "fired": ids(&self.fired),
            "blocked": self.blocked().map(blocked),
        })
    }

    fn limit(&self) -> Option<Stop> {
        None
    }
}
