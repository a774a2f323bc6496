//! Known answers: the contest's `.out` files, and tables with one row for each file.
//!
//! Both are read into one vocabulary of keys and values, which the answers of a run share.

mod table;
mod value;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

pub(crate) use value::{INFINITE, agrees, normalised};

use crate::error::{Error, Result};
use crate::input::{excerpt, read_text};
use crate::limits::Limits;

/// Values by key, such as `verdict` or a formula's id. In an oracle, `None` marks a question that
/// is asked but has no known answer.
pub(crate) type Known = BTreeMap<String, Option<String>>;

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
    /// What was passed over. The user should see it.
    pub warnings: Vec<String>,
}

impl Oracle {
    /// Adds a table, a file in the contest's format, or a folder of either.
    pub fn load(&mut self, path: &Path, limits: &Limits) -> Result<()> {
        if !path.is_dir() {
            let file = read_text(path, limits)?;
            let folder = path.parent().unwrap_or(Path::new(""));
            let unread = self.add(&file.text, folder).map_err(|error| error.in_file(&file.name))?;
            if !unread.is_empty() {
                let (name, unread) = (&file.name, unread.join(", "));
                self.warnings.push(format!("{name}: these columns are not compared: {unread}"));
            }
            return Ok(());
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

    /// Returns the columns that were not read.
    fn add(&mut self, text: &str, folder: &Path) -> Result<Vec<String>> {
        let lines = (1..).zip(text.lines());
        let lines = lines.filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'));
        let (_, first) =
            lines.clone().next().ok_or_else(|| Error::invalid("the oracle is empty"))?;
        if let Some(separator) = table::separator(first) {
            return self.add_table(text, separator, folder);
        }
        let mut heading = None;
        for (number, line) in lines {
            self.add_contest_line(line, &mut heading).map_err(|error| error.at_line(number))?;
        }
        Ok(Vec::new())
    }

    /// A file has a heading `INSTANCE EXAMINATION` and then result lines, once or many times.
    fn add_contest_line<'a>(
        &mut self,
        line: &'a str,
        heading: &mut Option<(&'a str, &'a str)>,
    ) -> Result<()> {
        let is_heading = |(instance, examination): &(&str, &str)| {
            !matches!(*instance, "FORMULA" | "STATE_SPACE")
                && examination.starts_with(char::is_uppercase)
                && examination.chars().all(char::is_alphabetic)
        };
        let words = line.trim().rsplit_once(char::is_whitespace).filter(is_heading);
        match (result_line(line), *heading, words) {
            (Some((key, Some(value))), _, _)
                if !matches!(value.as_str(), "true" | "false") && !value::is_count(&value) =>
            {
                let (key, value) = (excerpt(key), excerpt(&value));
                let cause = format!("'{value}' for {key}: expected TRUE, FALSE, a count or ?");
                return Err(Error::invalid(cause));
            }
            (Some((key, value)), Some((instance, examination)), _) => {
                let entry = self.entries.entry(without_gz(instance).into()).or_default();
                let known = entry.examinations.entry(examination.into()).or_default();
                known.insert(question_key(examination, key).into(), value);
            }
            (None, _, Some((instance, examination))) => {
                *heading = Some((instance.trim_end(), examination));
            }
            _ => {
                return Err(Error::invalid(
                    "expected a heading 'INSTANCE EXAMINATION' followed by FORMULA or STATE_SPACE \
                     lines, or a table with a column 'file'",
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

/// The key and value of a `FORMULA` or `STATE_SPACE` line. The key may have spaces in it.
pub(crate) fn result_line(line: &str) -> Option<(&str, Option<String>)> {
    let (word, rest) = line.trim().split_once(char::is_whitespace)?;
    let is_word = |&(at, _): &(usize, _)| rest[..at].ends_with(char::is_whitespace);
    let end = rest.rmatch_indices("TECHNIQUES").find(is_word).map_or(rest.len(), |found| found.0);
    let (key, value) = rest[..end].trim().rsplit_once(char::is_whitespace)?;
    matches!(word, "FORMULA" | "STATE_SPACE").then(|| (key.trim_end(), normalised(value)))
}

/// Whether the examination's questions are in a file beside the net, named after it.
pub(crate) fn has_formulas(examination: &str) -> bool {
    matches!(examination, "UpperBounds" | "ReachabilityCardinality" | "ReachabilityFireability")
}

/// An examination with one question has it under its own name, whatever id a tool gives it.
pub(crate) fn question_key<'a>(examination: &'a str, id: &'a str) -> &'a str {
    if has_formulas(examination) || examination == "StateSpace" { id } else { examination }
}

/// The keys under which `known` has the formulas that it does not have by id. A file of the contest
/// may have `N-2025-00` and `N-2024-14`. Its oracle drops the years, and numbers the formulas in the
/// order of their sorted ids: here as `N-01` and `N-00`. So `ids` are all those of the file.
pub(crate) fn renumbered(known: &Known, ids: &Known) -> BTreeMap<String, String> {
    let key = |(position, id): (usize, &String)| {
        let (name, year) = id.rsplit_once('-')?.0.rsplit_once('-')?;
        let is_year = year.parse::<u16>().is_ok_and(|year| (2000..2100).contains(&year));
        let key = format!("{name}-{position:02}");
        (is_year && known.contains_key(&key) && !known.contains_key(id)).then(|| (id.clone(), key))
    };
    ids.keys().enumerate().filter_map(key).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn oracle(text: &str) -> Result<Oracle> {
        let mut oracle = Oracle::default();
        oracle.add(text, Path::new("nowhere")).map(|_| oracle)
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
    fn headings_are_read_in_any_case_quoted_or_not_and_the_others_are_named() {
        let tables = [
            "file\tcovering size\tnote\nn\t82.0\tx",
            "\"File\",\"CoveringSize\",\"note\"\n\"n\",82,\"x, y\"",
            "note;INSTANCE;covering-size\nx;n;82",
        ];
        for table in tables {
            let mut oracle = Oracle::default();
            assert_eq!(oracle.add(table, Path::new("nowhere")).unwrap(), ["'note'"]);
            let facts = &oracle.entry("n", None).unwrap().facts;
            assert_eq!(*facts, Known::from([("covering_size".into(), Some("82".into()))]));
        }
    }

    #[test]
    fn an_id_may_have_spaces() {
        let three = Some(("in stock", Some("3".into())));
        assert_eq!(result_line("FORMULA in stock 3 TECHNIQUES A B"), three);
        assert_eq!(result_line("FORMULA in stock 3"), three);
    }

    #[test]
    fn formulas_with_years_are_numbered_in_the_order_of_their_ids() {
        let open = |ids: &[&str]| Known::from_iter(ids.iter().map(|&id| (id.into(), None)));
        let ids = open(&["N-2025-00", "N-2025-01", "N-2024-02"]);
        let keys = renumbered(&open(&["N-00", "N-01", "N-02"]), &ids);
        assert_eq!(
            [&keys["N-2024-02"], &keys["N-2025-00"], &keys["N-2025-01"]],
            ["N-00", "N-01", "N-02"]
        );
        assert!(renumbered(&ids, &ids).is_empty());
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
        assert_eq!(oracle("file\tplaces\n# c\na\tmany\n").unwrap_err().line(), Some(3));
        assert_eq!(oracle("N OneSafe\nFORMULA x maybe").unwrap_err().line(), Some(2));
        assert_eq!(oracle("FORMULA x 1 TECHNIQUES X").unwrap_err().line(), Some(1));
    }
}
