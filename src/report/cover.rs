//! The answer to a coverability question, as text and as JSON.

use std::io::{self, Write};
use std::time::Duration;

use serde_json::{Value, json};

use super::evidence::Wording;
use super::text::counted;
use crate::certificate::net::Proof;
use crate::cover::{Answer, Engine, Target, Verdict};
use crate::limits::Stop;
use crate::net::{Class, Net};

pub(crate) struct Report<'a> {
    pub net: &'a Net,
    pub target: &'a Target,
    pub answer: &'a Answer,
    pub elapsed: Duration,
}

impl Report<'_> {
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let wording = Wording::new(self.net);
        let verdict = self.answer.verdict().name();
        writeln!(out, "{verdict}: {}\n", wording.target(&self.target.alternatives))?;
        let mut rows = Vec::from_iter(self.reason().map(|reason| ("reason", reason)));
        if let Some(proof) = &self.answer.proof {
            rows.extend(wording.evidence(proof));
            let finder = self.answer.engine.map_or("the reductions alone", describe);
            rows.push(("found by", format!("{finder}; its certificate passed the checker")));
        }
        rows.push(("net", self.sizes()));
        rows.push(("time", format!("{:.3} s", self.elapsed.as_secs_f64())));
        rows.iter().try_for_each(|(label, text)| writeln!(out, "  {label:<10} {text}"))
    }

    pub fn json(&self) -> Value {
        let (wording, answer) = (Wording::new(self.net), self.answer);
        let (places, transitions) = answer.reduced_size;
        let witness = answer.proof.as_ref().filter(|proof| matches!(proof, Proof::Run { .. }));
        json!({
            "verdict": answer.verdict().name(),
            "reason": self.reason(),
            "target": wording.target_json(&self.target.alternatives),
            "engine": answer.proof.as_ref().map(|_| answer.engine.map_or("reductions", Engine::name)),
            "run": witness.map(|proof| wording.run_json(proof)),
            "places": self.net.places.len(),
            "transitions": self.net.transitions.len(),
            "reduced": {"places": places, "transitions": transitions},
            "seconds": self.elapsed.as_secs_f64(),
        })
    }

    /// Why the verdict is unknown.
    fn reason(&self) -> Option<String> {
        let undecidable =
            "with inhibitor arcs or zero tests the question is undecidable in general";
        let monotone = self.net.without_capacities().class() < Class::NonMonotone;
        (self.answer.verdict() == Verdict::Unknown).then(|| match self.answer.stop() {
            Some(stop @ Stop::Nodes) => {
                format!("no invariant was found, and no run within {stop}; {undecidable}")
            }
            Some(stop) if monotone => format!("stopped by {stop}"),
            Some(stop) => format!("stopped by {stop}; {undecidable}"),
            None => "the chosen searches ended without a proof".into(),
        })
    }

    fn sizes(&self) -> String {
        let whole = (self.net.places.len(), self.net.transitions.len());
        let size = |(places, transitions)| {
            format!("{}, {}", counted(places, "place"), counted(transitions, "transition"))
        };
        match self.answer.reduced_size {
            left if left.0 < whole.0 || left.1 < whole.1 => {
                format!("{}; reduced to {}", size(whole), size(left))
            }
            _ => size(whole),
        }
    }
}

fn describe(engine: Engine) -> &'static str {
    match engine {
        Engine::Equation => "the state equation",
        Engine::Forward => "forward search",
        Engine::Backward => "backward search",
        Engine::Tree => "the pruned Karp–Miller tree",
        Engine::Explore => "exact exploration",
    }
}
