//! The bounds report that every command shares: an assessment as text and as JSON.

mod json;
mod numbers;
mod text;

pub(crate) use json::{json, ladder_json, magnitude_json};
pub(crate) use numbers::{brief_number, brief_type, relation};
pub(crate) use text::{badness, control, row, standing, write, write_ladder};
