//! Puts a recording together, and holds the rules that every format shares.

use foldhash::HashMap;

use crate::bounds::{self, EXACT_DIGITS};
use crate::error::{Error, Result};
use crate::input::{Fault, excerpt};
use crate::limits::Limits;
use crate::order::{Count, Sparse};
use crate::sequence::recording::{Recording, Row, Summand};

/// The most coordinates of one element.
const MOST_COLUMNS: usize = 1 << 20;

pub(super) fn is_omega(text: &str) -> bool {
    let spellings = ["ω", "Ω", "omega", "w", "inf", "+inf", "infinity", "∞"];
    spellings.iter().any(|spelling| text.eq_ignore_ascii_case(spelling))
}

pub(super) struct Builder<'a> {
    pub recording: Recording,
    /// Whether elements name their entries, and so all have every column.
    pub named: bool,
    /// Whether the input is known to be a sequence, even if it has no element.
    pub declared: bool,
    summands: HashMap<String, u32>,
    /// The entries of the element being read.
    entries: Sparse,
    text: &'a str,
    limits: &'a Limits,
}

impl<'a> Builder<'a> {
    pub fn new(text: &'a str, limits: &'a Limits) -> Self {
        let (recording, summands, entries) = Default::default();
        Self { recording, named: false, declared: false, summands, entries, text, limits }
    }

    /// Makes an error point at `piece`, if that is a part of the input as it stands.
    pub fn blame(&self, piece: &str, error: Error) -> Error {
        let offset = piece.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr());
        if offset >= self.text.len() {
            return error;
        }
        Fault::from(error).or_at(offset).spanning(piece.len()).locate(self.text)
    }

    /// Adds an entry to the element being read.
    pub fn entry(&mut self, column: usize, text: &str) -> Result<()> {
        if column >= MOST_COLUMNS {
            return Err(Error::invalid(format!(
                "an element may have {MOST_COLUMNS} entries at most"
            )));
        }
        // Spreadsheets write 3 as 3.0 or 3.00, but 3.000 may be three thousand.
        let whole = text.strip_suffix(".0").or(text.strip_suffix(".00")).unwrap_or(text);
        let count = match whole.parse::<u64>() {
            Ok(n) => self.recording.numbers.encode(n.into()),
            Err(_) if is_omega(text) => Count::Omega,
            Err(_) => {
                let number = bounds::natural(whole).map_err(|_| self.blame(text, refusal(text)))?;
                self.recording.numbers.encode(number)
            }
        };
        self.entries.push((column, count));
        Ok(())
    }

    /// Ends the element being read. Without an index it follows the last.
    pub fn element(&mut self, index: Option<u64>, tag: Option<&str>) -> Result<()> {
        let rows = &self.recording.rows;
        let next = rows.last().map_or(0, |row| u64::from(row.index) + 1);
        let index = index.unwrap_or(next);
        if index > next {
            let cause = format!("index {index} skips an element; the next index is {next}");
            return Err(Error::invalid(cause));
        }
        let index = u32::try_from(index).map_err(|_| Error::invalid("the sequence is too long"))?;
        self.make_room()?;
        let summand = self.summand(tag)?;
        self.entries.sort_unstable();
        self.recording.labels.push(self.entries.drain(..));
        self.recording.rows.push(Row { index, summand });
        Ok(())
    }

    fn make_room(&self) -> Result<()> {
        let (rows, entries) = (self.recording.rows.len(), &self.recording.labels.entries);
        if entries.len() + self.entries.len() > entries.capacity() {
            self.limits.reserve(size_of_val(&entries[..]))?;
        }
        if rows % 64 == 0 {
            self.limits.check()?;
        }
        Ok(())
    }

    fn summand(&mut self, tag: Option<&str>) -> Result<u32> {
        let (summands, dimension) = (&mut self.recording.summands, self.entries.len());
        if summands.first().is_some_and(|first| first.tag.is_some() != tag.is_some()) {
            return Err(Error::invalid(match tag {
                Some(tag) => {
                    format!("this element has the tag '{}', but the first has none", excerpt(tag))
                }
                None => "this element has no tag, but the first has one".into(),
            }));
        }
        let Some(&known) = self.summands.get(tag.unwrap_or("")) else {
            self.summands.insert(tag.unwrap_or("").into(), summands.len() as u32);
            summands.push(Summand { tag: tag.map(String::from), dimension });
            return Ok(summands.len() as u32 - 1);
        };
        let expected = summands[known as usize].dimension;
        if expected != dimension && !self.named {
            let peers = if tag.is_some() { "earlier ones with its tag" } else { "earlier ones" };
            let cause =
                format!("this element has dimension {dimension}, but {peers} have {expected}");
            return Err(Error::invalid(cause));
        }
        Ok(known)
    }

    pub fn finish(self) -> Result<Recording> {
        let mut recording = self.recording;
        if recording.rows.is_empty() && !self.declared {
            return Err(Error::invalid(
                "found no element: expected tuples such as (1, 2), or rows of numbers",
            ));
        }
        if self.named {
            recording
                .summands
                .iter_mut()
                .for_each(|summand| summand.dimension = recording.columns.len());
        }
        if recording.columns.len() < recording.dimension() {
            recording.columns.clear();
        }
        recording.numbers.sort(recording.labels.entries.iter_mut().map(|entry| &mut entry.1));
        check_type(&recording)?;
        Ok(recording)
    }
}

/// The header's type must have a summand of its own, wide enough, for each tag.
fn check_type(recording: &Recording) -> Result<()> {
    let Some(ty) = &recording.header.ty else { return Ok(()) };
    let (tags, dimension) = (recording.summands.len(), recording.dimension());
    let fits =
        |(k, copies): (u64, &num_bigint::BigUint)| k >= dimension as u64 && *copies >= tags.into();
    if tags == 0 || ty.highest().is_some_and(fits) {
        return Ok(());
    }
    let ty = excerpt(&ty.to_string());
    Err(Error::invalid(format!(
        "the header's type {ty} does not hold the elements, of type {tags}x{{{dimension}}}"
    )))
}

fn refusal(text: &str) -> Error {
    let numeric = text.starts_with(|c: char| c.is_ascii_digit());
    let cause = match () {
        () if text.is_empty() => return Error::invalid("an entry is empty; write 0 for zero"),
        () if text.starts_with(['-', '−']) && text.contains(char::is_numeric) => {
            "is negative; entries are natural numbers or ω".into()
        }
        () if text.bytes().all(|byte| byte.is_ascii_digit()) => {
            format!("has more than {EXACT_DIGITS} digits")
        }
        () if numeric => {
            "is not a whole number in plain digits, without separators or an exponent".into()
        }
        () => "is not a natural number or ω".into(),
    };
    Error::invalid(format!("'{}' {cause}", excerpt(text)))
}
