//! `dickson`: bounds, the hierarchies, recorded sequences and loop programs.

mod bound;
mod check;
mod eval;
mod generate;
mod loops;
mod options;

use std::path::Path;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use serde_json::Value;

use super::common::{self, Common};
use super::terminal;
use crate::error::Result;
use crate::input::{self, Text};
use crate::limits::Limits;

const EXAMPLES: &str = "\
Examples:
  dickson bound --type '3x{2}' --control '2x+1' --start 1
  dickson eval 'F_3(1)'
  dickson generate --type '{2}' --start 3 | dickson check - --control x+1 --start 3
  dickson loop models/choice.loop --input a=5,b=7";

/// Turn a use of Dickson's Lemma into a bound on length or running time
#[derive(Parser)]
#[command(name = "dickson", after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    Bound(bound::Arguments),
    Eval(eval::Arguments),
    Check(check::Arguments),
    Generate(generate::Arguments),
    Loop(loops::Arguments),
}

/// Runs the `dickson` command.
pub fn dickson() -> ExitCode {
    common::main(|Arguments { command, common }| {
        let (json, limits) = (common.json, &common.limits());
        let keys: &[&str] = match command {
            Command::Bound(_) => &["lower", "upper", "exact"],
            Command::Eval(_) => &["value"],
            Command::Check(_) => &["length", "longest_chain", "bad", "controlled"],
            Command::Generate(_) => &[],
            Command::Loop(_) => &["longest_run", "bad"],
        };
        let unknown = keys.iter().map(|&key| (key, Value::Null)).collect();
        common::or_unknown(&unknown, || match command {
            Command::Bound(arguments) => arguments.run(json, limits),
            Command::Eval(arguments) => arguments.run(json),
            Command::Check(arguments) => arguments.run(json, limits),
            Command::Generate(arguments) => arguments.run(json, limits),
            Command::Loop(arguments) => arguments.run(json, limits),
        })
    })
}

fn read_text(path: &Path, limits: &Limits) -> Result<Text> {
    let text = input::read_text(path, limits)?;
    text.warning
        .iter()
        .for_each(|warning| terminal::warning(format_args!("{}: {warning}", text.name)));
    Ok(text)
}
