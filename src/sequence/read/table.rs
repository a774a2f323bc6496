//! Rows of cells, set apart by commas, semicolons, tabs, bars or spaces.
//!
//! Leading rows without a number are titles, and the last of them is the header. A row that has a
//! number is never skipped, so a damaged first row is an error and not a header.

use std::collections::HashMap;

use super::builder::is_omega;
use super::{Builder, Format};
use crate::error::{Error, Result};
use crate::input::excerpt;
use crate::sequence::Recording;

const TAG_NAMES: [&str; 3] = ["tag", "summand", "state"];
const INDEX_NAMES: [&str; 3] = ["index", "step", ""];

pub(super) struct Table {
    /// `None` for any run of spaces.
    delimiter: Option<char>,
    /// Whether the last row starts with a word, as a tagged row does.
    ends_tagged: bool,
    header: Vec<String>,
    /// Fixed at the first row of data.
    roles: Option<Roles>,
}

/// The columns that are no coordinates.
#[derive(Clone, Copy)]
struct Roles {
    tag: Option<usize>,
    /// Whether the header names the tag column. If not, a tag must be a word.
    tag_is_named: bool,
    index: Option<usize>,
}

fn is_numeric(cell: &str) -> bool {
    cell.starts_with(|c: char| c.is_ascii_digit() || "+-−.".contains(c))
        && !cell.contains(|c: char| c.is_alphabetic() && !"eE".contains(c))
}

fn is_among(name: &str, names: &[&str]) -> bool {
    names.iter().any(|known| name.eq_ignore_ascii_case(known))
}

fn is_word(cell: &str) -> bool {
    cell.starts_with(|c: char| c.is_alphabetic() || c == '_') && !is_omega(cell)
}

impl Table {
    /// A reader for a table whose last row of several cells is `row`, and which ends in `last`.
    pub fn like(row: &str, last: &str) -> Self {
        let splits =
            |&delimiter: &char| cells(row, Some(delimiter)).len() > 1 || row.ends_with(delimiter);
        let delimiter = [';', ',', '\t', '|'].into_iter().find(splits);
        let ends_tagged = cells(last, delimiter).first().is_some_and(|cell| is_word(cell));
        Self { delimiter, ends_tagged, header: Vec::new(), roles: None }
    }

    /// Tells `v,w`, a header, from `w,w` and, where rows are tagged, `idle,w`.
    fn is_heading(&self, cells: &[&str]) -> bool {
        let leading_tag = (self.ends_tagged && cells.len() > 1).then_some(0);
        let tag = self.header.iter().position(|name| is_among(name, &TAG_NAMES)).or(leading_tag);
        let only_omegas = (0..).zip(cells).all(|(at, cell)| Some(at) == tag || is_omega(cell));
        let is_prose = self.delimiter.is_none()
            && is_word(cells[0])
            && cells[1..].iter().any(|cell| is_word(cell));
        is_prose || !only_omegas && !cells.iter().any(|cell| is_numeric(cell))
    }

    fn assign_roles(&self, first: &[&str], builder: &mut Builder) -> Roles {
        // A heading that is narrower than the data is a title.
        let header = if self.header.len() >= first.len() { &self.header[..] } else { &[] };
        let index = header
            .first()
            .filter(|name| first.len() > 1 && is_among(name, &INDEX_NAMES))
            .map(|name| {
                builder.recording.warnings.push(format!(
                    "the first column, '{name}', is taken to number the rows and is ignored"
                ));
                0
            });
        let named_tag = header.iter().position(|name| is_among(name, &TAG_NAMES));
        let leading = usize::from(index.is_some());
        let tag = named_tag.or(first.get(leading).filter(|cell| is_word(cell)).map(|_| leading));
        let coordinates = (0..).zip(header).filter(|(at, _)| ![tag, index].contains(&Some(*at)));
        builder.recording.columns = coordinates.map(|(_, name)| name.clone()).collect();
        Roles { tag, tag_is_named: named_tag.is_some(), index }
    }
}

impl Format for Table {
    fn line(&mut self, line: &str, builder: &mut Builder) -> Result<()> {
        let cells = cells(line, self.delimiter);
        let roles = match self.roles {
            _ if cells.is_empty() => return Ok(()),
            Some(roles) => roles,
            None if self.is_heading(&cells) => {
                self.header = cells.into_iter().map(String::from).collect();
                return Ok(());
            }
            None => *self.roles.insert(self.assign_roles(&cells, builder)),
        };
        let tag = roles.tag.and_then(|at| cells.get(at).copied());
        if tag.is_some_and(|tag| !roles.tag_is_named && is_numeric(tag)) {
            let word = builder.recording.summands.first().and_then(|first| first.tag.as_deref());
            return Err(Error::invalid(format!(
                "this row starts with a number, but the first starts with '{}', which is none; \
                 if that column holds tags, name it 'tag' in a header",
                excerpt(word.unwrap_or_default())
            )));
        }
        let entries =
            (0..).zip(&cells).filter(|(at, _)| ![roles.tag, roles.index].contains(&Some(*at)));
        entries.enumerate().try_for_each(|(column, (_, cell))| builder.entry(column, cell))?;
        builder.element(None, tag.filter(|tag| !tag.is_empty()))
    }

    fn doubts(&self, recording: &Recording) -> Vec<String> {
        let mut doubts = Vec::new();
        if let Some(empty) = recording.columns.get(recording.dimension()) {
            doubts.push(format!("the column '{}' has no values, and is left out", excerpt(empty)));
        }
        let last_tag = recording.summand(recording.rows.len() - 1).tag.as_deref();
        if let Some(tag) = last_tag.filter(|tag| is_among(tag, &["total", "totals", "sum"])) {
            doubts.push(format!("the last row is read as an element with the tag '{tag}'"));
        }
        let mut by_outline = HashMap::new();
        let mut tags = recording.summands.iter().filter_map(|summand| summand.tag.as_deref());
        if let Some((a, b)) =
            tags.find_map(|tag| Some((by_outline.insert(outline(tag), tag)?, tag)))
        {
            let (a, b) = (excerpt(a), excerpt(b));
            doubts
                .push(format!("the tags '{a}' and '{b}' look alike, and are read as two summands"));
        }
        doubts
    }
}

/// A tag without its case, its final full stop, and its accented Latin letters in either encoding.
fn outline(tag: &str) -> String {
    let mut outline = String::new();
    for c in tag.trim_end_matches('.').chars().flat_map(char::to_lowercase) {
        match c {
            '\u{300}'..='\u{36f}' => _ = outline.pop(),
            'à'..='ſ' => {}
            _ => outline.push(c),
        }
    }
    outline
}

/// The cells of a row, without quotes, padding, or the empty ones at its end.
fn cells(line: &str, delimiter: Option<char>) -> Vec<&str> {
    let mut quoted = false;
    let splits = |c: char| {
        quoted ^= c == '"';
        !quoted && delimiter.map_or(c == ' ' || c == '\t', |delimiter| c == delimiter)
    };
    let cells = line.split(splits).filter(|cell| delimiter.is_some() || !cell.is_empty());
    let mut cells: Vec<&str> = cells.map(|cell| cell.trim().trim_matches('"').trim()).collect();
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}
