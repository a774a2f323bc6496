//! What every JSON object has around its own keys.

use serde::Serialize;
use serde_json::{Value, json};

use crate::error::Error;
use crate::limits::Stop;

#[derive(Serialize)]
pub(crate) struct Envelope<'a, T> {
    schema: u32,
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<&'static str>,
    #[serde(flatten)]
    body: T,
    warnings: &'a [String],
}

impl<'a, T: Serialize> Envelope<'a, T> {
    pub fn new(stop: Option<Stop>, warnings: &'a [String], body: T) -> Self {
        let status = if stop.is_some() { "incomplete" } else { "complete" };
        Self { schema: 1, status, limit: stop.map(Stop::name), body, warnings }
    }
}

impl<'a> Envelope<'a, Value> {
    pub fn of_error(error: &Error, warnings: &'a [String]) -> Self {
        let error = json!({
            "message": error.message(),
            "file": error.file(),
            "line": error.line(),
            "column": error.column(),
        });
        Self { status: "error", ..Self::new(None, warnings, json!({"error": error})) }
    }
}
