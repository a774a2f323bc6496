//! An oracle as a table with one row for each file, as a script or a spreadsheet writes it.
//!
//! No column is passed over in silence, and no cell that is not a value of its column is compared.

use std::fs;
use std::path::Path;

use csv::{ReaderBuilder, StringRecord, Trim};

use super::value::{is_count, normalised};
use super::{Oracle, without_gz};
use crate::error::{Error, Result};
use crate::input::excerpt;

const INSTANCE_COLUMNS: [&str; 2] = ["file", "instance"];

#[derive(Clone, Copy)]
enum Sort {
    Count,
    Truth,
    OneOf(&'static [&'static str]),
    Text,
}

const COLUMNS: [(&str, Sort); 13] = [
    (
        "verdict",
        Sort::OneOf(&["coverable", "uncoverable", "reachable", "unreachable", "holds", "violated"]),
    ),
    ("covering_size", Sort::Count),
    ("bounded", Sort::Truth),
    ("largest_bound", Sort::Count),
    ("markings", Sort::Count),
    ("places", Sort::Count),
    ("transitions", Sort::Count),
    ("deadlock", Sort::Truth),
    ("sound", Sort::Truth),
    ("outcome", Sort::OneOf(&["read", "refuse", "choose"])),
    ("rounds", Sort::Count),
    ("basis_size", Sort::Count),
    ("target", Sort::Text),
];

/// A heading without its case, spaces and punctuation.
fn letters(heading: &str) -> String {
    heading.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}

fn names_instances(heading: &str) -> bool {
    INSTANCE_COLUMNS.contains(&letters(heading).as_str())
}

/// The separator of the cells, if `header` is the first line of a table.
pub(super) fn separator(header: &str) -> Option<u8> {
    let has_instances = |&mark: &u8| header.split(char::from(mark)).any(names_instances);
    b"\t,;".iter().copied().find(has_instances)
}

impl Oracle {
    /// Adds the rows, and returns the headings of the columns that hold no answers.
    pub(super) fn add_table(
        &mut self,
        text: &str,
        separator: u8,
        folder: &Path,
    ) -> Result<Vec<String>> {
        let mut builder = ReaderBuilder::new();
        builder.delimiter(separator).comment(Some(b'#')).trim(Trim::All).flexible(true);
        let mut reader = builder.from_reader(text.as_bytes());
        let damaged = |cause: csv::Error| Error::invalid(cause.to_string());
        let headings = reader.headers().map_err(damaged)?.clone();
        let instance = headings.iter().position(names_instances).unwrap_or(0);
        let (mut columns, mut unread) = (Vec::new(), Vec::new());
        for (at, heading) in headings.iter().enumerate().filter(|column| column.0 != instance) {
            match COLUMNS.iter().find(|column| letters(column.0) == letters(heading)) {
                Some((key, _)) if columns.iter().any(|(_, taken, _)| taken == key) => {
                    return Err(Error::invalid(format!("two columns are called '{key}'")));
                }
                Some(&(key, sort)) => columns.push((at, key, sort)),
                None => unread.push(format!("'{}'", excerpt(heading))),
            }
        }
        for row in reader.records() {
            let row = row.map_err(damaged)?;
            if row.iter().all(str::is_empty) {
                continue;
            }
            let added = if row.len() == headings.len() {
                self.add_row(&row[instance], &row, &columns, folder)
            } else {
                let (found, wanted) = (row.len(), headings.len());
                Err(Error::invalid(format!("{found} cells in a table of {wanted} columns")))
            };
            added.map_err(|error| error.at_line(line_of(&row, text)))?;
        }
        Ok(unread)
    }

    fn add_row(
        &mut self,
        file: &str,
        row: &StringRecord,
        columns: &[(usize, &str, Sort)],
        folder: &Path,
    ) -> Result<()> {
        let name = without_gz(file);
        if let Ok(path) = fs::canonicalize(folder.join(file)) {
            self.by_path.insert(path, name.to_owned());
        }
        let target =
            columns.iter().find(|column| column.1 == "target").map(|column| &row[column.0]);
        let target = target.filter(|target| !matches!(*target, "" | "-"));
        let entry = self.entries.entry(name.to_owned()).or_default();
        for &(at, key, sort) in columns.iter().filter(|column| column.1 != "target") {
            let value = normalised(&row[at]).map(|value| sort.read(value, key)).transpose()?;
            match (key, target, value) {
                ("verdict", Some(target), verdict) => entry.targets.push((target.into(), verdict)),
                (_, _, Some(value)) => drop(entry.facts.insert(key.into(), Some(value))),
                (_, _, None) => {}
            }
        }
        Ok(())
    }
}

/// A row's position is where the reader stood, before any blank lines and comments.
fn line_of(row: &StringRecord, text: &str) -> usize {
    let start = row.position().map_or(1, |position| position.line() as usize);
    let skipped = text.lines().skip(start - 1);
    start + skipped.take_while(|line| line.is_empty() || line.starts_with('#')).count()
}

impl Sort {
    fn read(self, value: String, key: &str) -> Result<String> {
        let wanted = match (self, value.as_str()) {
            (Self::Truth, "true" | "t" | "yes" | "1") => return Ok("true".into()),
            (Self::Truth, "false" | "f" | "no" | "0") => return Ok("false".into()),
            (Self::Truth, _) => "true or false".into(),
            (Self::Count, count) if !is_count(count) => "a count".into(),
            (Self::OneOf(words), word) if !words.contains(&word) => words.join(", "),
            _ => return Ok(value),
        };
        let value = excerpt(&value);
        Err(Error::invalid(format!("'{value}' in the column '{key}': expected {wanted}, or ?")))
    }
}
