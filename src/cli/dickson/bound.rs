//! `dickson bound`.

use clap::{Args, value_parser};

use super::options::{Sequences, Variant};
use crate::bounds::{Ladder, search};
use crate::cli::common::{Exit, print, print_json};
use crate::cli::supervisor;
use crate::error::Result;
use crate::limits::Limits;
use crate::report::theory::bound::Answer;

/// Where ℓ = M there is nothing to search for, and a sequence is given only up to this length.
const MOST_LISTED: u64 = 100_000;

const EXAMPLES: &str = "\
Examples:
  dickson bound --type '3x{2}' --control '2x+1' --start 1
  dickson bound --type '{2}' --control x+1 --start 1 --exact --descent
  dickson bound --type '{5000}' --r 5001 --control '2^x+1' --start 3";

/// Bound the length of controlled bad sequences: ℓ ≤ L ≤ M, and the class of M
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    sequences: Sequences,
    #[command(flatten)]
    variant: Variant,
    /// Search for the true L and a longest sequence. Only tiny cases finish
    #[arg(long)]
    exact: bool,
    /// Show the first steps of the descent τ → τ⟨k,t⟩ that M counts [default: 10]
    #[arg(long, value_name = "STEPS", num_args = 0..=1, default_missing_value = "10")]
    #[arg(value_parser = value_parser!(u16).range(..=1000))]
    descent: Option<u16>,
}

impl Arguments {
    pub fn run(self, json: bool, limits: &Limits) -> Result<Exit> {
        let Sequences { ty, control, start, r } = self.sequences;
        let (control, start) = self.variant.restate(control, start)?;
        let ladder = Ladder::new(&ty.times(r), &control, start)?.under(self.variant.norm());
        let mut notes = self.variant.notes();
        if control.check_hypotheses(&0u32.into()).is_err() {
            notes.push("f(0) = 0 breaks the paper's hypothesis f(0) > 0, but from this t on f(0) is never used.".into());
        }
        let too_long = ladder.settled().is_some_and(|length| *length > MOST_LISTED.into());
        let report = |answer: &Answer, stop| {
            if json {
                print_json(stop, &answer.json())?
            } else {
                print(|out| answer.write(out))?
            }
            Ok(Exit::of(stop, true))
        };
        let known = Answer { ladder, longest: None, descent: None, notes };
        let search = || {
            supervisor::guard(&|stop| report(&known, Some(stop)), || {
                search::longest(&known.ladder, limits)
            })
        };
        let longest = (self.exact && !too_long).then(search);
        let mut stop = longest.as_ref().and_then(|longest| longest.stop);
        let descent = self.descent.map(|steps| {
            let in_time = |_: &_| limits.check().map_err(|reached| stop = Some(reached)).is_ok();
            known.ladder.descent().take(steps.into()).take_while(in_time).collect()
        });
        report(&Answer { longest, descent, ..known }, stop)
    }
}
