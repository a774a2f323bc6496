//! Known answers: the contest's `.out` files, and tables with one row for each file.
//!
//! Both are read into one vocabulary of keys and values, which the answers of a run share.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::input::read_text;
use crate::limits::Limits;

/// Values by key, such as `verdict` or a formula's id. In an oracle, `None` marks a question that
/// is asked but has no known answer.
pub(crate) type Known = BTreeMap<String, Option<String>>;

pub(crate) const INFINITE: &str = "+inf";
/// The columns of a table that hold answers. Any other column is commentary.
const COLUMNS: [&str; 9] = [
    "verdict",
    "covering_size",
    "bounded",
    "largest_bound",
    "places",
    "transitions",
    "outcome",
    "rounds",
    "basis_size",
];

/// What is known about one instance.
#[derive(Clone, Debug, Default)]
pub(crate) struct Entry {
    /// From a table's columns.
    pub facts: Known,
    /// A machine's targets with their verdicts, in the table's order.
    pub targets: Vec<(String, Option<String>)>,
    /// By the examination's name.
    pub examinations: BTreeMap<String, Known>,
}

#[derive(Debug, Default)]
pub(crate) struct Oracle {
    /// By the instance's name, without `.gz`.
    entries: BTreeMap<String, Entry>,
    /// Names by the file that they stand for, where it lies beside its table.
    by_path: BTreeMap<PathBuf, String>,
}

impl Oracle {
    /// Adds a table, a file in the contest's format, or a folder of either.
    pub fn load(&mut self, path: &Path, limits: &Limits) -> Result<()> {
        if !path.is_dir() {
            let file = read_text(path, limits)?;
            let folder = path.parent().unwrap_or(Path::new(""));
            return self.add(&file.text, folder).map_err(|error| error.in_file(&file.name));
        }
        let entries = fs::read_dir(path).map_err(|cause| Error::io(path, &cause))?;
        let is_oracle = |file: &PathBuf| {
            file.extension().is_some_and(|ending| ending == "out")
                || file.ends_with("expected.tsv")
                || (file.ends_with("oracle") && file.is_dir())
        };
        let mut files: Vec<_> = entries.flatten().map(|e| e.path()).filter(is_oracle).collect();
        if files.is_empty() {
            let message = "no oracle here: expected .out files or an expected.tsv";
            return Err(Error::invalid(message).in_file(path.display()));
        }
        files.sort();
        files.iter().try_for_each(|file| self.load(file, limits))
    }

    fn add(&mut self, text: &str, folder: &Path) -> Result<()> {
        let lines = text.lines().enumerate().map(|(i, line)| (i + 1, line));
        let mut lines = lines.filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'));
        match lines.clone().next() {
            Some((_, header)) if matches!(header.split('\t').next(), Some("file" | "instance")) => {
                let columns: Vec<&str> = header.split('\t').map(str::trim).collect();
                lines.skip(1).try_for_each(|(number, row)| {
                    self.add_row(&columns, row, folder).map_err(|error| error.at_line(number))
                })
            }
            Some(_) => {
                let mut heading = None;
                lines.try_for_each(|(number, line)| {
                    self.add_contest_line(line, &mut heading).map_err(|error| error.at_line(number))
                })
            }
            None => Err(Error::invalid("the oracle is empty")),
        }
    }

    fn add_row(&mut self, columns: &[&str], row: &str, folder: &Path) -> Result<()> {
        let cells: Vec<&str> = row.split('\t').map(str::trim).collect();
        if cells.len() != columns.len() {
            let (found, wanted) = (cells.len(), columns.len());
            return Err(Error::invalid(format!("{found} cells in a table of {wanted} columns")));
        }
        let name = without_gz(cells[0]);
        if let Ok(path) = fs::canonicalize(folder.join(cells[0])) {
            self.by_path.insert(path, name.to_owned());
        }
        let cell = |wanted| columns.iter().position(|&column| column == wanted).map(|i| cells[i]);
        let target = cell("target").filter(|target| !matches!(*target, "" | "-"));
        let entry = self.entries.entry(name.to_owned()).or_default();
        for key in COLUMNS {
            match (key, target, cell(key).and_then(normalised)) {
                ("verdict", Some(target), verdict) => entry.targets.push((target.into(), verdict)),
                (_, _, Some(value)) => drop(entry.facts.insert(key.into(), Some(value))),
                (_, _, None) => {}
            }
        }
        Ok(())
    }

    /// A file has a heading `INSTANCE EXAMINATION` and then result lines, once or many times.
    fn add_contest_line<'a>(
        &mut self,
        line: &'a str,
        heading: &mut Option<(&'a str, &'a str)>,
    ) -> Result<()> {
        let words: Vec<&str> = line.split_whitespace().collect();
        match (result_line(line), *heading, &words[..]) {
            (Some((key, value)), Some((instance, examination)), _) => {
                let entry = self.entries.entry(instance.into()).or_default();
                let known = entry.examinations.entry(examination.into()).or_default();
                known.insert(question_key(examination, key).into(), value);
            }
            (None, _, &[instance, examination]) => *heading = Some((instance, examination)),
            _ => {
                return Err(Error::invalid(
                    "expected a heading 'INSTANCE EXAMINATION' followed by FORMULA or STATE_SPACE \
                     lines, or a tab-separated table whose first column is 'file'",
                ));
            }
        }
        Ok(())
    }

    /// The entry for the file at `path`, or else the only one whose name ends as `name` does.
    pub fn entry(&self, name: &str, path: Option<&Path>) -> Option<&Entry> {
        let beside_table = path.and_then(|path| self.by_path.get(&fs::canonicalize(path).ok()?));
        let name = beside_table.map_or(without_gz(name), String::as_str);
        self.entries.get(name).or_else(|| {
            let is_alike = |key| Path::new(key).ends_with(name) || Path::new(name).ends_with(key);
            let mut alike = self.entries.iter().filter(|(key, _)| is_alike(*key));
            alike.next().filter(|_| alike.next().is_none()).map(|(_, entry)| entry)
        })
    }
}

fn without_gz(name: &str) -> &str {
    name.strip_suffix(".gz").unwrap_or(name)
}

/// The key and value of a `FORMULA` or `STATE_SPACE` line.
pub(crate) fn result_line(line: &str) -> Option<(&str, Option<String>)> {
    let mut words = line.split_whitespace();
    words.next().filter(|word| matches!(*word, "FORMULA" | "STATE_SPACE"))?;
    Some((words.next()?, normalised(words.next()?)))
}

/// An examination with one question has it under its own name, whatever id a tool gives it.
pub(crate) fn question_key<'a>(examination: &'a str, id: &'a str) -> &'a str {
    if matches!(examination, "OneSafe" | "QuasiLiveness" | "StableMarking") {
        examination
    } else {
        id
    }
}

/// One spelling for each value, or `None` for the ways of saying "not known".
pub(crate) fn normalised(value: &str) -> Option<String> {
    match value.to_lowercase().as_str() {
        "" | "?" | "-" | "-1" | "unknown" | "cannot_compute" | "do_not_compete" => None,
        "inf" | "+inf" | "omega" | "ω" | "∞" => Some(INFINITE.into()),
        value => Some(value.into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn oracle(text: &str) -> Result<Oracle> {
        let mut oracle = Oracle::default();
        oracle.add(text, Path::new("nowhere")).map(|()| oracle)
    }

    #[test]
    fn contest_files_give_values_infinity_and_open_questions() {
        let text = "N UpperBounds\nFORMULA N-00 inf TECHNIQUES X\nFORMULA N-01 ? TECHNIQUES X\n\
                    N StateSpace\r\nSTATE_SPACE TRANSITIONS -1 TECHNIQUES X\n\
                    N OneSafe\nFORMULA N-OneSafe TRUE";
        let oracle = oracle(text).unwrap();
        let known = &oracle.entry("2025/N", None).unwrap().examinations;
        assert_eq!(known["UpperBounds"]["N-00"].as_deref(), Some("+inf"));
        assert_eq!(known["UpperBounds"]["N-01"], None);
        assert_eq!(known["StateSpace"]["TRANSITIONS"], None);
        assert_eq!(known["OneSafe"]["OneSafe"].as_deref(), Some("true"));
    }

    #[test]
    fn a_table_gives_a_machine_several_targets() {
        let text = "file\trounds\ttarget\tverdict\nm.ica\t4\tq x<=1\treachable\nm.ica\t-\tr\t?\n";
        let oracle = oracle(text).unwrap();
        let entry = oracle.entry("m.ica.gz", None).unwrap();
        assert_eq!(entry.facts, Known::from([("rounds".into(), Some("4".into()))]));
        assert_eq!(
            entry.targets,
            [("q x<=1".into(), Some("reachable".into())), ("r".into(), None)]
        );
    }

    #[test]
    fn an_ambiguous_name_has_no_entry() {
        let oracle = oracle("file\tplaces\na/k.spec\t1\nb/k.spec\t2\nb/j.spec\t3").unwrap();
        assert!(oracle.entry("k.spec", None).is_none());
        assert!(oracle.entry("a/k.spec", None).is_some() && oracle.entry("j.spec", None).is_some());
    }

    #[test]
    fn a_malformed_line_is_named() {
        assert_eq!(oracle("file\tverdict\n\na.spec\n").unwrap_err().line(), Some(3));
        assert_eq!(oracle("FORMULA x 1 TECHNIQUES X").unwrap_err().line(), Some(1));
    }
}
