//! The answer to `--reach` or `--always`.

use std::time::Duration;

use serde_json::{Value, json};

use super::{Report, decision};
use crate::input::excerpt;
use crate::limits::Stop;
use crate::net::Net;
use crate::reach::Answer;
use crate::report::evidence::Rows;

impl Report for Answer {
    fn headline(&self, _: &Net) -> String {
        format!("{}: {}", self.verdict().name(), excerpt(&self.question.text))
    }

    fn rows(&self, net: &Net, time: Duration) -> Rows {
        decision::rows(&self.decision, net, true, time)
    }

    fn json(&self, net: &Net, time: Duration) -> Value {
        let question = json!({"verdict": self.verdict().name(), "formula": self.question.text});
        decision::json(&self.decision, net, question, time)
    }

    fn limit(&self) -> Option<Stop> {
        self.stop()
    }
}
