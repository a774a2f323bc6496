//! The flags of `km-bench`.

use std::path::PathBuf;

use clap::Parser;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::cli::common::Common;
use crate::contest::campaign::{Format, Job, Shard};
use crate::contest::examination::Examination;

const EXAMPLES: &str = "\
Examples:
  km-bench                                    the bundled models
  km-bench mcc --examination OneSafe --timeout 10 --out runs.jsonl
                                              run it again to resume
  km-bench nets --job tree --report-bounds --html report.html
  km-bench nets --peer 'mist --backward {spec}' \\
      --peer-answer 'concludes safe=uncoverable' --peer-answer 'concludes unsafe=coverable'
  km-bench mcc --shard 2/8 --out 2.jsonl      one part of eight
  km-bench --merge 1.jsonl 2.jsonl --csv all.csv

Exit status: 0 no wrong answer, 1 bad input, 2 usage, 3 interrupted, 4 a wrong answer.";

const PEER_HELP: &str = "\
Also run this shell command on each instance

{pnml}, {spec} and {lola} stand for the net written in that format, {formula} for a file with its \
target as a LoLA formula, {folder} for a contest instance as it was published, and {file} for the instance as \
it is. There are also {formulas}, {name}, {job}, {target} and {timeout}.";

/// Run a suite of nets and machines under limits, and compare the answers with an oracle
#[derive(Parser, Debug)]
#[command(
    name = "km-bench",
    after_help = EXAMPLES,
    mut_arg("timeout", |arg| arg.help("Give each run this long [default: 60]")),
    mut_arg("max_memory", |arg| arg.help("Give each run this much memory [default: most of what is available]")),
    mut_arg("threads", |arg| arg.help("Give each of our runs this many threads [default: all cores]")),
)]
pub(super) struct Args {
    /// Folders or files: contest instances, nets or machines [default: the bundled models]
    #[arg(value_name = "SUITE")]
    pub suites: Vec<PathBuf>,
    /// Known answers: the contest's .out files, a folder of them, or a table [default: the suite's
    /// own oracle/ or expected.tsv]
    #[arg(long, value_name = "PATH")]
    pub oracle: Vec<PathBuf>,
    /// What to run on each instance [default: UpperBounds for a contest instance, cover for .spec and
    /// .tts, reach for .lola with a .formula, tree for other nets, reach or basis for a machine]
    #[arg(long, value_delimiter = ',', value_parser = one_of(&Job::PLAIN, Job::name))]
    pub job: Vec<Job>,
    /// Run these examinations of the contest
    #[arg(long, value_name = "NAME", value_delimiter = ',', ignore_case = true)]
    pub examination: Vec<Examination>,
    /// Record each tree's longest branch and each saturation's rounds with their bounds; this
    /// adds the job tree for a contest instance
    #[arg(long)]
    pub report_bounds: bool,
    /// Have each run write its certificate, and verify that in a second process
    #[arg(long)]
    pub certify: bool,
    /// Further flags for each of our runs, such as `-- --tree graph`
    #[arg(last = true, value_name = "FLAGS")]
    pub arguments: Vec<String>,

    /// Only instances whose name contains this; * stands for any text
    #[arg(long, value_name = "PATTERN", help_heading = "Choosing instances")]
    pub filter: Vec<String>,
    /// No instances whose name contains this
    #[arg(long, value_name = "PATTERN", help_heading = "Choosing instances")]
    pub exclude: Vec<String>,
    /// Only the instances in the first column of this file
    #[arg(long, value_name = "FILE", help_heading = "Choosing instances")]
    pub list: Option<PathBuf>,
    /// Only part I of N, counted from 1
    #[arg(long, value_name = "I/N", help_heading = "Choosing instances")]
    pub shard: Option<Shard>,

    /// Also run this shell command on each instance, with {pnml}, {spec}, {lola} or {file} in it
    #[arg(long, value_name = "COMMAND", long_help = PEER_HELP, help_heading = "Peers")]
    pub peer: Option<String>,
    /// What to call the peer [default: the name of its program]
    #[arg(long, value_name = "NAME", requires = "peer", help_heading = "Peers")]
    pub peer_name: Option<String>,
    /// Take the peer to give ANSWER when it prints TEXT; the first that fits counts
    #[arg(long, value_name = "TEXT=ANSWER", requires = "peer", value_parser = phrase, help_heading = "Peers")]
    pub peer_answer: Vec<(String, String)>,
    /// Print one net as a peer would get it, and run nothing
    #[arg(long, value_name = "FORMAT", requires = "suites", conflicts_with = "json", value_parser = one_of(&Format::ALL, Format::name), help_heading = "Peers")]
    pub convert: Option<Format>,

    /// Append each run to this file as it ends, and skip the runs that it already holds
    #[arg(long, value_name = "FILE", help_heading = "Results")]
    pub out: Option<PathBuf>,
    /// Report on these results files, and run nothing; --out joins them into one
    #[arg(
        long,
        value_name = "FILE",
        num_args = 1..,
        conflicts_with_all = ["suites", "job", "examination", "filter", "exclude", "list", "shard", "peer"],
        help_heading = "Results"
    )]
    pub merge: Vec<PathBuf>,
    /// Write one row for each run
    #[arg(long, value_name = "FILE", help_heading = "Results")]
    pub csv: Option<PathBuf>,
    /// Write a self-contained page with plots
    #[arg(long, value_name = "FILE", help_heading = "Results")]
    pub html: Option<PathBuf>,

    #[command(flatten)]
    pub common: Common,
}

fn one_of<T: Copy + Send + Sync>(
    values: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values.iter().map(|&value| name(value))).try_map(move |text| {
        let named = values.iter().find(|&&value| name(value).eq_ignore_ascii_case(&text));
        named.copied().ok_or("unknown name")
    })
}

fn phrase(text: &str) -> Result<(String, String), &'static str> {
    let pair =
        text.rsplit_once('=').filter(|(text, answer)| !text.is_empty() && !answer.is_empty());
    let pair = pair.ok_or("expected TEXT=ANSWER, such as 'result: yes=coverable'")?;
    Ok((pair.0.into(), pair.1.trim().into()))
}
