//! The answers of `km-check`, as text and as JSON.

pub(crate) mod coloured;
mod cover;
mod decision;
mod play;
mod properties;
mod reach;
mod scenes;
mod workflow;

use std::io::{self, Write};
use std::time::Duration;

use serde_json::Value;

pub(crate) use scenes::Staged;

use super::evidence::Rows;
use crate::limits::Stop;
use crate::net::Net;

/// An answer about `net`, which took `time`.
pub(crate) trait Report {
    /// The first line of the text.
    fn headline(&self, net: &Net) -> String;

    /// The labelled lines that follow it.
    fn rows(&self, net: &Net, time: Duration) -> Rows;

    fn json(&self, net: &Net, time: Duration) -> Value;

    /// The limit that left it incomplete.
    fn limit(&self) -> Option<Stop>;

    fn write_text(&self, net: &Net, time: Duration, out: &mut dyn Write) -> io::Result<()> {
        let rows = self.rows(net, time);
        writeln!(out, "{}{}", self.headline(net), if rows.is_empty() { "" } else { "\n" })?;
        let width = rows.iter().map(|row| row.0.len()).fold(10, usize::max);
        rows.iter().try_for_each(|(label, text)| writeln!(out, "  {label:<width$} {text}"))
    }
}

fn time_row(time: Duration) -> (&'static str, String) {
    ("time", format!("{:.3} s", time.as_secs_f64()))
}
