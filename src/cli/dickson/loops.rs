//! `dickson loop`.

use std::path::PathBuf;

use clap::Args;

use crate::cli::common::{Exit, print, print_json};
use crate::error::Result;
use crate::limits::Limits;
use crate::loops;
use crate::report::theory::loops::Answer;

const EXAMPLES: &str = "\
Examples:
  dickson loop models/choice.loop --input a=1000,b=7
  dickson loop models/lex.loop --input a=3,b=3

A program has its variables, a guard, one choice a line, and its ranking functions:
  vars a b
  while a > 0 and b > 1
    a, b := a - 1, a
    a, b := b - 2, a + 1
  rank a
  rank b

The exit status is 4 if the rank tuples of some run are not a bad sequence.";

/// Explore every run of a loop program from one input, and check its ranking functions on them
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The program, or - for standard input
    file: PathBuf,
    /// The initial values, such as a=5,b=7 [default: those in the program's `vars` line]
    #[arg(long, value_name = "VALUES", value_delimiter = ',')]
    input: Vec<String>,
}

impl Arguments {
    pub fn run(self, json: bool, limits: &Limits) -> Result<Exit> {
        let text = super::read_text(&self.file, limits)?;
        let program = loops::parse(&text.text).map_err(|error| error.in_file(&text.name))?;
        let input = program.input(&self.input)?;
        let analysis = loops::analyse(&program, &input, limits)?;
        let answer = Answer { program: &program, input: &input, analysis: &analysis };
        if json {
            print_json(analysis.stop, &answer.json())?
        } else {
            print(|out| answer.write(out))?
        }
        let holds = analysis.bad() != Some(false)
            && analysis.assessment.iter().all(|assessment| assessment.holds());
        Ok(Exit::of(analysis.stop, holds))
    }
}
