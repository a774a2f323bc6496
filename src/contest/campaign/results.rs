//! The results file: a header line and then one JSON line for each run, appended as it ends.
//!
//! A line counts once its newline is written. So a kill can only leave a torn last line, which is
//! dropped, and that run is made again. A lock keeps two campaigns from doubling each other's rows.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::record::Record;
use super::settings::Settings;
use crate::error::{Error, Result};

const FORMAT: &str = "km-bench results";
const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
struct Header<S> {
    format: String,
    version: u64,
    settings: S,
}

/// Runs made under the same settings.
#[derive(Debug)]
pub(crate) struct Results {
    pub settings: Settings,
    pub records: Vec<Record>,
}

impl Results {
    /// The runs of all these files, sorted.
    pub fn merge(first: &Path, others: &[PathBuf]) -> Result<Self> {
        let mut merged = Self::read(first)?;
        merged.sort();
        others.iter().try_for_each(|path| merged.absorb(path))?;
        Ok(merged)
    }

    /// Adds the runs of another file. Of a run that is in both, the one here is kept.
    pub fn absorb(&mut self, path: &Path) -> Result<()> {
        let Self { settings, records } = Self::read(path)?;
        if !settings.agrees_with(&self.settings) {
            let message = format!("made with `{settings}`, the others with `{}`", self.settings);
            return Err(Error::invalid(message).in_file(path.display()));
        }
        self.records.extend(records);
        self.sort();
        Ok(())
    }

    fn sort(&mut self) {
        let order = |a: &Record, b: &Record| {
            (a.subject(), !a.is_own(), &a.tool).cmp(&(b.subject(), !b.is_own(), &b.tool))
        };
        self.records.sort_by(order);
        self.records.dedup_by(|a, b| order(a, b).is_eq());
    }

    fn read(path: &Path) -> Result<Self> {
        let bytes = fs::read(path).map_err(|cause| Error::io(path, &cause))?;
        Self::parse(&bytes).map_err(|error| error.in_file(path.display()))
    }

    fn parse(bytes: &[u8]) -> Result<Self> {
        let mut lines = whole_lines(bytes).split_inclusive(|&byte| byte == b'\n');
        let header =
            serde_json::from_slice::<Header<serde_json::Value>>(lines.next().unwrap_or(b""));
        let header = header.ok().filter(|header| header.format == FORMAT);
        let header = header.ok_or_else(|| Error::invalid("this is no results file of km-bench"))?;
        if header.version > VERSION {
            return Err(Error::unsupported(format!(
                "results of version {} need a newer km-bench: this one reads version {VERSION}",
                header.version
            )));
        }
        let damaged = |line, cause| Error::invalid(format!("damaged line: {cause}")).at_line(line);
        let settings =
            serde_json::from_value(header.settings).map_err(|cause| damaged(1, cause))?;
        let records = lines.zip(2..).filter(|(line, _)| !line.trim_ascii().is_empty());
        let records = records
            .map(|(line, number)| serde_json::from_slice(line).map_err(|e| damaged(number, e)));
        Ok(Self { settings, records: records.collect::<Result<_>>()? })
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&header_line(&self.settings)?)?;
        self.records.iter().try_for_each(|record| out.write_all(&line(record)?))
    }
}

fn whole_lines(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1)]
}

fn line(value: &impl Serialize) -> io::Result<Vec<u8>> {
    Ok((serde_json::to_string(value)? + "\n").into_bytes())
}

fn header_line(settings: &Settings) -> io::Result<Vec<u8>> {
    line(&Header { format: FORMAT.into(), version: VERSION, settings })
}

/// A results file that is locked and open for appending.
pub(crate) struct Journal {
    file: File,
    path: PathBuf,
}

impl Journal {
    /// Opens or starts the file, and returns the runs that it holds.
    pub fn open(path: &Path, settings: &Settings) -> Result<(Self, Vec<Record>)> {
        let failed = |cause| Error::io(path, &cause);
        let named = |error: Error| error.in_file(path.display());
        if path == Path::new("-") || fs::metadata(path).is_ok_and(|meta| !meta.is_file()) {
            return Err(named(Error::usage("--out needs a regular file, to resume from")));
        }
        let file = OpenOptions::new().read(true).append(true).create(true).open(path);
        let mut journal = Self { file: file.map_err(failed)?, path: path.to_owned() };
        // Some cluster file systems have no locks at all, which is no reason to refuse work.
        if let Err(TryLockError::WouldBlock) = journal.file.try_lock() {
            let message = "another km-bench is writing here: give each shard its own --out";
            return Err(named(Error::invalid(message)));
        }
        let mut bytes = Vec::new();
        journal.file.read_to_end(&mut bytes).map_err(failed)?;
        let header = header_line(settings).map_err(failed)?;
        // A torn header may differ from this one, from its settings on.
        let opening = header.iter().skip(1).position(|&byte| byte == b'{').unwrap_or(0);
        if !bytes.contains(&b'\n') && header.starts_with(&bytes[..bytes.len().min(opening)]) {
            journal
                .file
                .set_len(0)
                .and_then(|()| journal.file.write_all(&header))
                .map_err(failed)?;
            return Ok((journal, Vec::new()));
        }
        let earlier = Results::parse(&bytes).map_err(named)?;
        if !earlier.settings.agrees_with(settings) {
            return Err(named(Error::usage(format!(
                "these results were made with `{}`, not `{settings}`: resume with the same \
                 settings, or choose another --out",
                earlier.settings
            ))));
        }
        journal.file.set_len(whole_lines(&bytes).len() as u64).map_err(failed)?;
        Ok((journal, earlier.records))
    }

    pub(super) fn append(&mut self, record: &Record) -> Result<()> {
        line(record)
            .and_then(|line| self.file.write_all(&line))
            .and_then(|()| self.file.sync_data())
            .map_err(|cause| Error::io(&self.path, &cause))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::contest::campaign::scratch;

    const STORED: &str = include_str!("../../../tests/fixtures/results-v1.jsonl");

    #[test]
    fn version_1_is_read_and_written_unchanged() {
        let mut written = Vec::new();
        Results::parse(STORED.as_bytes()).unwrap().write(&mut written).unwrap();
        assert_eq!(String::from_utf8(written).unwrap(), STORED);
    }

    #[test]
    fn a_newer_version_and_a_damaged_line_are_named() {
        let parse = |from, to| Results::parse(STORED.replacen(from, to, 1).as_bytes()).unwrap_err();
        assert!(parse("\"version\":1", "\"version\":2").message().contains("version 2"));
        assert_eq!(parse("\"outcome\"", "\"outcom").line(), Some(2));
    }

    #[test]
    fn a_file_cut_at_any_byte_resumes_to_the_same_file() {
        let whole = Results::parse(STORED.as_bytes()).unwrap();
        let scratch = scratch().unwrap();
        let line_ends = STORED.match_indices('\n').flat_map(|(at, _)| [at, at + 1]);
        for cut in (0..STORED.len()).step_by(41).chain(line_ends).collect::<BTreeSet<_>>() {
            let path = scratch.path().join(cut.to_string());
            fs::write(&path, &STORED.as_bytes()[..cut]).unwrap();
            let (mut journal, kept) = Journal::open(&path, &whole.settings).unwrap();
            assert_eq!(kept.len(), STORED[..cut].matches('\n').count().saturating_sub(1));
            whole.records[kept.len()..].iter().for_each(|run| journal.append(run).unwrap());
            assert_eq!(fs::read_to_string(&path).unwrap(), STORED);
        }
    }

    #[test]
    fn a_foreign_or_busy_file_is_left_alone() {
        let settings = Results::parse(STORED.as_bytes()).unwrap().settings;
        let scratch = scratch().unwrap();
        let path = scratch.path().join("results");
        fs::write(&path, "notes without a newline").unwrap();
        assert!(Journal::open(&path, &settings).is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), "notes without a newline");
        let path = scratch.path().join("busy");
        fs::write(&path, STORED).unwrap();
        let _first = Journal::open(&path, &settings).unwrap();
        assert!(Journal::open(&path, &settings).err().unwrap().message().contains("another"));
    }
}
