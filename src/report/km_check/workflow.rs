//! The answer to `--sound`.

use std::time::Duration;

use serde_json::{Value, json};

use super::{Report, time_row};
use crate::certificate::Amount;
use crate::limits::Stop;
use crate::net::Net;
use crate::report::evidence::{Rows, Wording};
use crate::workflow::{Answer, Flaw};

impl Answer {
    fn wording<'a>(&'a self, net: &'a Net) -> Wording<'a> {
        Wording::new(self.started.as_ref().unwrap_or(net))
    }

    /// Where the run ends, unless it pumps.
    fn end(&self, wording: &Wording) -> Option<Vec<Amount>> {
        let run = self.run().filter(|_| matches!(self.flaw(), Some(Flaw::Stuck | Flaw::Endless)));
        run.map(|run| wording.end_of(&run.0))
    }

    /// The name of the condition that fails, and a sentence on the verdict.
    fn reason(&self, wording: &Wording) -> (Option<&'static str>, String) {
        let end = self.end(wording).unwrap_or_default();
        let is_final = |&place: &usize| end.get(place).is_some_and(|count| *count > Amount::ZERO);
        let (condition, sentence) = match (self.flaw(), self.misfit(), self.stop()) {
            (Some(Flaw::Stuck), ..) if self.final_places.iter().any(is_final) => (
                "proper_completion",
                "a case can get stuck with a token in a final place and others left over, so it does not end properly".into(),
            ),
            (Some(Flaw::Stuck), ..) => ("option_to_complete", "a case can get stuck in a deadlock before it has ended".into()),
            (Some(Flaw::Unbounded(places)), ..) => {
                ("bounded", format!("the net is unbounded: tokens can pile up in {}", wording.places(places)))
            }
            (Some(Flaw::Dead(dead)), ..) => {
                ("no_dead_transitions", format!("a transition is dead: {} can never fire", wording.transitions(dead)))
            }
            (Some(_), ..) => ("option_to_complete", "a case can come to where it goes on for ever and can never end".into()),
            (None, Some(misfit), _) => return (None, format!("it is no workflow net: {misfit}")),
            (None, None, Some(stop)) => return (None, format!("stopped by {stop}")),
            _ if self.is_sound().is_none() => return (None, "every method that suits this net has ended".into()),
            _ => return (None, "every case can end, with nothing left over, and every transition can fire".into()),
        };
        (Some(condition), sentence)
    }
}

impl Report for Answer {
    fn headline(&self, net: &Net) -> String {
        let verdict = match self.is_sound() {
            Some(true) => "sound",
            Some(false) => "unsound",
            None if self.misfit().is_some() => "not asked",
            None => "unknown",
        };
        format!("{verdict}: {}", self.reason(&self.wording(net)).1)
    }

    fn rows(&self, net: &Net, time: Duration) -> Rows {
        let wording = self.wording(net);
        let mut rows: Rows = self.run().iter().flat_map(|run| wording.run(&run.0)).collect();
        rows.extend(self.end(&wording).map(|end| ("ends in", wording.marking(&end))));
        rows.extend(self.by.map(|by| ("found by", by.phrase().into())));
        rows.extend(self.misfit().is_none().then(|| time_row(time)));
        rows
    }

    fn json(&self, net: &Net, time: Duration) -> Value {
        let wording = self.wording(net);
        let (condition, reason) = self.reason(&wording);
        json!({
            "sound": self.is_sound(),
            "workflow_net": self.misfit().is_none(),
            "reason": reason,
            "condition": condition,
            "run": self.run().map(|run| wording.run_with_ids(&run.0)),
            "marking": self.end(&wording).map(|end| wording.marking_json(&end)),
            "places": net.places.len(),
            "transitions": net.transitions.len(),
            "seconds": time.as_secs_f64(),
        })
    }

    fn limit(&self) -> Option<Stop> {
        self.stop()
    }
}
