//! Reads a sequence from JSON Lines, plain tuples or a table such as CSV, told from the content.
//! In all three, empty lines and lines that start with `#` are skipped.

mod builder;
mod json;
mod table;
mod tuples;

use super::recording::Recording;
use crate::error::{Error, Result};
use crate::limits::Limits;
use builder::Builder;

/// The reader of one format, which is fed the lines in order.
trait Format {
    fn line(&mut self, line: &str, builder: &mut Builder) -> Result<()>;

    /// Warnings about what was read, where the file may have meant something else.
    fn doubts(&self, _recording: &Recording) -> Vec<String> {
        Vec::new()
    }
}

/// What a spreadsheet puts in a cell that has no value. Such a row is no comment.
const CELL_ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];

/// Comments, Markdown fences, and rows of empty cells.
fn is_skipped(line: &str) -> bool {
    let comment = line.starts_with('#') && !CELL_ERRORS.iter().any(|error| line.starts_with(error));
    comment || line.starts_with("```") || line.chars().all(|c| ",;\t\" ".contains(c))
}

pub(crate) fn read(text: &str, limits: &Limits) -> Result<Recording> {
    let meaningful = |line: &&str| !is_skipped(line);
    let mut lines = text.lines().map(str::trim).filter(meaningful);
    let first = lines.next().ok_or_else(|| Error::invalid("there is no sequence in this input"))?;
    // Titles and headers come first, so the last line is the one to judge by.
    let last = lines.clone().next_back().unwrap_or(first);
    let mut format: Box<dyn Format> = if first.starts_with('{') {
        Box::new(json::Json::default())
    } else if tuples::ends_a_tuple(last) {
        Box::new(tuples::Tuples)
    } else {
        let has_cells = |line: &&str| line.contains([',', ';', '\t', '|', ' ']);
        Box::new(table::Table::like(lines.rfind(has_cells).unwrap_or(first), last))
    };
    let mut builder = Builder::new(text, limits);
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| meaningful(&line.trim())) {
        format.line(line, &mut builder).map_err(|error| error.at_line(number))?;
    }
    let mut recording = builder.finish()?;
    let doubts = format.doubts(&recording);
    recording.warnings.extend(doubts);
    Ok(recording)
}
