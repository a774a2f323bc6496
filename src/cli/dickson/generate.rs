//! `dickson generate`.

use std::io::{self, Write};

use clap::Args;
use num_bigint::BigUint;

use super::options::Sequences;
use crate::bounds::{Ladder, Lexicographic};
use crate::cli::common::{Exit, print};
use crate::cli::terminal;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::report::bounds::relation;
use crate::report::theory::elements::{element_json, element_text};

/// A longer sequence is announced on standard error before it is printed.
const LONG: u64 = 100_000_000;

const EXAMPLES: &str = "\
Examples:
  dickson generate --type '{2}' --control x+1 --start 3
  dickson generate --type '{3}' --r 2 --start 1 --first 1000 | dickson check -";

/// Print the longest lexicographic sequence, whose length is ℓ, in a form that `check` reads
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    sequences: Sequences,
    /// Print only the first N elements
    #[arg(long, value_name = "N")]
    first: Option<u64>,
}

impl Arguments {
    pub fn run(self, json: bool, limits: &Limits) -> Result<Exit> {
        let Sequences { ty, control, start, r } = self.sequences;
        let ladder = Ladder::new(&ty.times(r), &control, start)?;
        limits.reserve(
            ty.highest().map_or(0, |(k, _)| k as usize).saturating_mul(4 * size_of::<BigUint>()),
        )?;
        if self.first.is_none() && ladder.lower().is_at_least(LONG) {
            terminal::warning(format_args!(
                "the sequence is long, {}; --first cuts it short",
                relation("ℓ", ladder.lower())
            ));
        }
        let tagged = ty.size() > 1u32.into();
        let mut stream =
            Stream { ladder: &ladder, r, tagged, json, limits, printed: 0, failure: None };
        print(|out| stream.write(out, self.first.unwrap_or(u64::MAX)))?;
        match stream.failure {
            Some(error) if json && matches!(error.kind(), ErrorKind::Stopped(_)) => {
                Ok(Exit::Stopped)
            }
            Some(error) => Err(error),
            None => Ok(Exit::Answered),
        }
    }
}

struct Stream<'a> {
    ladder: &'a Ladder,
    /// This many consecutive summands share a tag, which makes a bad sequence an r-bad one.
    r: u64,
    tagged: bool,
    json: bool,
    limits: &'a Limits,
    printed: u64,
    failure: Option<Error>,
}

impl Stream<'_> {
    /// The JSON object has its status last, since only then is it known.
    fn write(&mut self, out: &mut dyn Write, most: u64) -> io::Result<()> {
        if !self.json {
            return self.write_elements(out, most);
        }
        write!(out, "{{\"schema\":1,\"sequence\":[")?;
        self.write_elements(out, most)?;
        let status = if self.failure.is_some() { "incomplete" } else { "complete" };
        write!(out, "],\"length\":{},\"status\":\"{status}\"", self.printed)?;
        if let Some(ErrorKind::Stopped(stop)) = self.failure.as_ref().map(Error::kind) {
            write!(out, ",\"limit\":\"{}\"", stop.name())?;
        }
        writeln!(out, ",\"warnings\":{}}}", serde_json::json!(terminal::warnings()))
    }

    fn write_elements(&mut self, out: &mut dyn Write, most: u64) -> io::Result<()> {
        let mut sequence = Lexicographic::new(self.ladder);
        while self.printed < most {
            let next = self.limits.check().map_err(Error::from).and_then(|()| sequence.advance());
            let Some((summand, vector)) = next.unwrap_or_else(|error| {
                self.failure = Some(error);
                None
            }) else {
                break;
            };
            let tag = self.tagged.then_some(summand / self.r);
            if self.json {
                write!(
                    out,
                    "{}{}",
                    if self.printed > 0 { "," } else { "" },
                    element_json(tag, vector)
                )?;
            } else {
                writeln!(out, "{}", element_text(tag, vector))?;
            }
            self.printed += 1;
        }
        Ok(())
    }
}
