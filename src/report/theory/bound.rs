//! The answer of `dickson bound`.

use std::io::{self, Write};

use num_bigint::BigUint;
use serde_json::{Value, json};

use super::elements::{element_json, element_text};
use crate::bounds::search::Longest;
use crate::bounds::{Ladder, Type};
use crate::limits::Stop;
use crate::report::bounds::{brief_number, brief_type, ladder_json, row, write_ladder};
use crate::report::text::grouped;

/// The text shows this many elements of a longest sequence, so many to a line.
const MOST_SHOWN: usize = 120;
const PER_LINE: usize = 8;

pub(crate) struct Answer {
    pub ladder: Ladder,
    pub longest: Option<Longest>,
    pub descent: Option<Vec<(u64, Type)>>,
    pub notes: Vec<String>,
}

impl Answer {
    /// L, if the bounds meet or a search has finished.
    fn exact(&self) -> Option<BigUint> {
        let found = self.longest.as_ref().filter(|longest| longest.stop.is_none());
        found.map(|longest| longest.sequence.len().into()).or(self.ladder.settled().cloned())
    }

    /// The elements of the sequence found, with a tag if the type has several summands.
    fn elements(&self) -> impl Iterator<Item = (Option<u64>, &[u64])> {
        let tagged = self.ladder.ty.size() > 1u32.into();
        let sequence = self.longest.iter().flat_map(|longest| &longest.sequence);
        sequence.map(move |(summand, vector)| (tagged.then_some(*summand as u64), &vector[..]))
    }

    pub fn json(&self) -> Value {
        let mut fields = Value::from(ladder_json(&self.ladder));
        fields["exact"] = json!(self.exact().map(|exact| exact.to_string()));
        if self.longest.is_some() {
            fields["sequence"] =
                self.elements().map(|(tag, vector)| element_json(tag, vector)).collect();
        }
        if let Some(descent) = &self.descent {
            fields["descent"] =
                descent.iter().map(|(k, ty)| json!({"k": k, "type": ty.to_string()})).collect();
        }
        fields["notes"] = json!(self.notes);
        fields
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        write_ladder(out, &self.ladder)?;
        self.write_exact(out)?;
        if let Some(descent) = &self.descent {
            writeln!(out, "\nThe descent τ → τ⟨k,t⟩ on the least k, which has M steps")?;
            row(out, "", brief_type(&self.ladder.ty))?;
            for (step, (k, ty)) in (0u32..).zip(descent) {
                let t = brief_number(&(&self.ladder.start + step));
                row(out, &format!("⟨{k},{t}⟩"), brief_type(ty))?;
            }
            if descent.last().map_or(&self.ladder.ty, |(_, ty)| ty).highest().is_some() {
                row(out, "…", "")?;
            }
        }
        if !self.notes.is_empty() {
            writeln!(out)?;
        }
        self.notes.iter().try_for_each(|note| writeln!(out, "{note}"))
    }

    fn write_exact(&self, out: &mut dyn Write) -> io::Result<()> {
        let stop = self.longest.as_ref().and_then(|longest| longest.stop);
        let found = self.elements().count();
        match (self.exact(), stop) {
            (Some(exact), _) => {
                let reason = if self.ladder.settled().is_some() {
                    "since ℓ = M"
                } else {
                    "by exhaustive search"
                };
                row(out, "exact", format_args!("L = {}, {reason}", brief_number(&exact)))?;
            }
            (None, Some(Stop::Size)) => {
                row(
                    out,
                    "exact",
                    "unknown: a longest sequence is too long for any memory to hold",
                )?;
            }
            (None, Some(stop)) if found == 0 => {
                row(
                    out,
                    "exact",
                    format_args!(
                        "unknown: the search is incomplete, stopped by {stop} at its start"
                    ),
                )?;
            }
            (None, Some(stop)) => {
                row(
                    out,
                    "exact",
                    format_args!(
                        "unknown: the search is incomplete, stopped by {stop} at L ≥ {}",
                        grouped(found)
                    ),
                )?;
            }
            (None, None) => {}
        }
        let shown = self
            .elements()
            .take(MOST_SHOWN)
            .map(|(tag, vector)| element_text(tag, vector).to_string());
        for (line, elements) in shown.collect::<Vec<_>>().chunks(PER_LINE).enumerate() {
            row(out, if line == 0 { "sequence" } else { "" }, elements.join("  "))?;
        }
        if found > MOST_SHOWN {
            row(
                out,
                "",
                format_args!("and {} more, which --json lists", grouped(found - MOST_SHOWN)),
            )?;
        }
        Ok(())
    }
}
