//! `dickson check`.

use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};
use num_bigint::BigUint;

use super::options::Variant;
use crate::bounds::{self, Control};
use crate::cli::common::{Exit, print, print_json};
use crate::cli::terminal;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::report::theory::check::{self, Answer};
use crate::sequence::{self, Order, Question, Recording};

const EXAMPLES: &str = "\
Examples:
  echo '(2,2) (1,5) (4,0) (1,1)' | dickson check -
  dickson check run.csv --control 2x+1 --start 3 --r 1
  km-tree net.pnml --branches tree.jsonl && dickson check tree.jsonl

The exit status is 4 if a control, a start or an r is given, by a flag or by the file, and does not hold.";

/// Check a recorded sequence: its increasing chains, its control, and its length against the bounds
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// CSV, JSON Lines or plain tuples, or - for standard input
    file: PathBuf,
    /// The control f to check [default: the file's, or else x+1]
    #[arg(long, value_name = "F")]
    control: Option<Control>,
    /// The start t to check [default: the file's, or else the least that would do]
    #[arg(long, value_name = "T", value_parser = bounds::natural)]
    start: Option<BigUint>,
    /// Check that no increasing chain has more than R elements [default: the file's]
    #[arg(long, short, value_parser = value_parser!(u64).range(1..))]
    r: Option<u64>,
    /// How elements are compared
    #[arg(long, value_enum, default_value_t = Ordering::Product)]
    order: Ordering,
    #[command(flatten)]
    variant: Variant,
}

#[derive(Clone, Copy, ValueEnum)]
enum Ordering {
    /// In every coordinate
    Product,
    /// By the first coordinate that differs
    #[value(alias = "lexicographic")]
    Lex,
}

impl Arguments {
    pub fn run(self, json: bool, limits: &Limits) -> Result<Exit> {
        let recording = {
            let text = super::read_text(&self.file, limits)?;
            let recording =
                sequence::read(&text.text, limits).map_err(|error| error.in_file(&text.name))?;
            recording
                .warnings
                .iter()
                .for_each(|warning| terminal::warning(format_args!("{}: {warning}", text.name)));
            recording
        };
        let question = self.question(&recording)?;
        let mut examination = match sequence::examine(&recording, &question, limits) {
            Ok(examination) => examination,
            Err(error) => {
                let ErrorKind::Stopped(stop) = error.kind() else { return Err(error) };
                if json {
                    print_json(Some(stop), &check::unfinished_json(&recording))?;
                } else {
                    print(|out| check::write_unfinished(out, &recording, stop))?;
                }
                return Ok(Exit::Stopped);
            }
        };
        examination.assessment.notes.extend(self.variant.notes());
        let answer =
            Answer { recording: &recording, question: &question, examination: &examination };
        if json {
            print_json(None, &answer.json())?
        } else {
            print(|out| answer.write(out))?
        }
        Ok(Exit::of(None, examination.assessment.holds()))
    }

    /// The flags, completed by what the file says of itself.
    fn question(&self, recording: &Recording) -> Result<Question> {
        let header = recording.header.clone();
        // A file's r is a claim about the product order.
        let (order, r) = match self.order {
            Ordering::Product => (Order::Product, self.r.or(header.r)),
            Ordering::Lex => (Order::Lexicographic, self.r),
        };
        let start = self.start.clone().or(header.start);
        let default = || start.is_some().then(|| Control::linear(1));
        let (control, start) =
            match (self.control.clone().or(header.control).or_else(default), start) {
                (Some(control), Some(start)) => {
                    let (control, start) = self.variant.restate(control, start)?;
                    (Some(control), Some(start))
                }
                _ if self.variant.stepwise => return Err(Error::usage("--stepwise needs --start")),
                (Some(control), None) => (Some(self.variant.on_values(control)?), None),
                (None, _) if self.variant.is_on_values() => (None, None),
                (None, _) => return Err(Error::usage("--norm bits needs --control or --start")),
            };
        Ok(Question { order, norm: self.variant.norm(), r, control, start })
    }
}
