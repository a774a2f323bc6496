//! The answer to a coverability question.

use std::time::Duration;

use serde_json::{Value, json};

use super::{Report, decision};
use crate::cover::Answer;
use crate::limits::Stop;
use crate::net::Net;
use crate::report::evidence::{Rows, Wording};

impl Report for Answer {
    fn headline(&self, net: &Net) -> String {
        format!("{}: {}", self.verdict().name(), Wording::new(net).target(&self.target))
    }

    fn rows(&self, net: &Net, time: Duration) -> Rows {
        decision::rows(&self.decision, net, false, time)
    }

    fn json(&self, net: &Net, time: Duration) -> Value {
        let question = json!({"verdict": self.verdict().name(), "target": Wording::new(net).target_json(&self.target)});
        decision::json(&self.decision, net, question, time)
    }

    fn limit(&self) -> Option<Stop> {
        self.stop()
    }
}
