//! The bounds report that every command shares: an assessment as text and as JSON.

mod json;
mod numbers;
mod text;
pub(crate) mod words;

pub(crate) use json::{json, ladder_json, magnitude_json};
pub(crate) use numbers::{at_most, brief_number, brief_type, relation};
pub(crate) use text::{row, write, write_ladder};
