//! `dickson eval`.

use clap::Args;

use crate::bounds::{self, Control};
use crate::cli::common::{Exit, print, print_json};
use crate::error::Result;
use crate::report::bounds::magnitude_json;

const EXAMPLES: &str = "\
Examples:
  dickson eval 'F_3(1)'
  dickson eval 'F_2^3(2)'
  dickson eval 'A_3(4)'
  dickson eval 'G_2(3)' --control 2x+1";

/// Evaluate F_k, its iterates, F_omega, A_k or G_k: exactly, or between two proved bounds
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Numbers and those functions, with +, * and ^
    expression: String,
    /// The control that G_k is built on
    #[arg(long, value_name = "F", default_value = "x+1")]
    control: Control,
}

impl Arguments {
    pub fn run(self, json: bool) -> Result<Exit> {
        let value = bounds::evaluate(&self.expression, &self.control)?;
        if json {
            print_json(None, &magnitude_json("value", &value))?;
        } else if value.exact().is_some() {
            print(|out| writeln!(out, "{value}"))?;
        } else {
            print(|out| writeln!(out, "{value}, which has more than 20,000 digits"))?;
        }
        Ok(Exit::Answered)
    }
}
