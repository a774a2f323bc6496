//! `km-bench`: run a suite, merge results files, or convert one net.

mod args;
mod select;

use std::path::PathBuf;
use std::process::ExitCode;

use args::Args;

use super::common::{self, Common, Exit};
use super::outputs::{self, Stdout};
use super::terminal;
use crate::contest::campaign::summary::Totals;
use crate::contest::campaign::{
    Campaign, Event, Format, Journal, Peer, Progress, ROLE_VARIABLE, Results, Settings, scratch,
    suite,
};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::report::campaign::text::{self, Rows};
use crate::report::campaign::{csv, html, json};
use crate::report::file::write_whole;
use crate::report::text::counted;

const SECONDS_PER_RUN: f64 = 60.0;

/// The command `km-bench`, which also stands in for the commands that it measures.
pub fn km_bench() -> ExitCode {
    match std::env::var(ROLE_VARIABLE).as_deref() {
        Ok("km-tree") => super::km_tree(),
        Ok("km-check") => super::km_check(),
        Ok("ica-reach") => super::ica_reach(),
        _ => common::main(run),
    }
}

fn run(args: Args) -> Result<Exit> {
    // The limits are for each run. The campaign itself heeds only Ctrl-C.
    let limits = Common { timeout: None, max_memory: None, ..args.common.clone() }.polled_limits();
    let stdout = check_outputs(&args, &args.suites)?;
    if let Some(format) = args.convert {
        return convert(&args.suites, format, &limits);
    }
    let (settings, progress) = match args.merge.split_first() {
        Some((first, others)) => merge(&args, Results::merge(first, others)?, stdout, &limits)?,
        None => campaign(&args, stdout, &limits)?,
    };
    let own = Totals::of(progress.records.iter().filter(|record| record.is_own()));
    if own.runs > 0 && own.compared == 0 {
        terminal::warning("no answer was compared with an oracle, so none could be found wrong");
    }
    report(&args, &settings, &progress, stdout)?;
    Ok(Exit::of(progress.stop, own.wrong == 0))
}

/// Only `--out` may name one of the files that are merged, since it keeps their runs.
fn check_outputs(args: &Args, nets: &[PathBuf]) -> Result<Stdout> {
    outputs::check(&args.merge, [&args.csv, &args.html], args.common.json)?;
    let own: Vec<_> = args.suites.iter().filter_map(|root| suite::own_oracle(root)).collect();
    let inputs = args.oracle.iter().chain(&own).chain(&args.list).chain(nets);
    outputs::check(inputs, [&args.out, &args.csv, &args.html], args.common.json)
}

fn convert(inputs: &[PathBuf], format: Format, limits: &Limits) -> Result<Exit> {
    let [input] = inputs else { return Err(Error::usage("--convert takes exactly one net")) };
    let text = format.render(input, limits)?;
    common::print(|out| out.write_all(text.as_bytes())).map(|()| Exit::Answered)
}

fn campaign(args: &Args, stdout: Stdout, limits: &Limits) -> Result<(Settings, Progress)> {
    let bundled = args.suites.is_empty().then(scratch).transpose()?;
    let mut roots = args.suites.clone();
    if let Some(scratch) = &bundled {
        suite::unpack_bundled(scratch.path())?;
        roots.push(scratch.path().to_owned());
    }
    let tasks = select::tasks(args, &roots, limits)?;
    check_outputs(args, &Vec::from_iter(tasks.iter().map(|task| task.instance.path.clone())))?;
    let settings = settings(args, limits);
    let peer = |command| Peer::new(command, args.peer_name.as_deref(), args.peer_answer.clone());
    let peer = args.peer.as_deref().map(peer).transpose()?;
    let opened = args.out.as_deref().map(|path| Journal::open(path, &settings)).transpose()?;
    let (journal, earlier) = opened.unzip();
    let earlier = earlier.unwrap_or_default();

    let others = earlier.iter().filter(|record| !record.is_own()).map(|record| &*record.tool);
    let peer_name = others.chain(peer.iter().map(|peer| &*peer.name)).max_by_key(|name| name.len());
    let runs = tasks.iter().map(|t| [&*t.instance.name, t.job.name(), peer_name.unwrap_or("")]);
    let rows = (stdout == Stdout::Text).then(|| Rows::fitting(runs, peer_name.is_some()));
    rows.iter().try_for_each(|rows| common::print(|out| rows.heading(out)))?;
    let watch = |event: Event| match event {
        Event::Running { index, task, tool } => {
            let (count, name) = (tasks.len(), &task.instance.name);
            limits.progress(|| format!("[{}/{count}] {name}: {}, {tool}", index + 1, task.job));
            Ok(())
        }
        Event::Recorded(record) => {
            rows.iter().try_for_each(|rows| common::print(|out| rows.row(out, record)))
        }
    };
    let campaign =
        Campaign { tasks: &tasks, settings: &settings, peer: peer.as_ref(), journal, earlier };
    let progress = campaign.run(limits, watch)?;
    Ok((settings, progress))
}

fn settings(args: &Args, limits: &Limits) -> Settings {
    Settings {
        timeout_seconds: args.common.timeout.map_or(SECONDS_PER_RUN, |time| time.as_secs_f64()),
        max_memory_mib: args.common.max_memory,
        memory_in_force_mib: args.common.max_memory.or(Some((limits.memory_bytes() >> 20).max(1))),
        threads: args.common.threads,
        report_bounds: args.report_bounds || args.suites.is_empty(),
        certify: args.certify,
        arguments: args.arguments.clone(),
    }
}

fn merge(
    args: &Args,
    mut results: Results,
    stdout: Stdout,
    limits: &Limits,
) -> Result<(Settings, Progress)> {
    let oracle = select::read_oracle(&args.oracle, limits)?;
    for record in &mut results.records {
        if let Some(entry) = oracle.entry(&record.instance, None) {
            record.judge_anew(&record.job.expected(entry, record.target.as_deref()));
        }
    }
    if let Some(path) = &args.out {
        // Runs that only the old file holds must not be lost.
        if path.is_file() {
            results.absorb(path)?;
        }
        write_whole(path, |out| results.write(out))?;
    }
    let Results { settings, records } = results;
    if stdout == Stdout::Text {
        let runs = records.iter().map(|r| [&*r.instance, r.job.name(), &r.tool]);
        let rows = Rows::fitting(runs, records.iter().any(|record| !record.is_own()));
        common::print(|out| {
            rows.heading(out)?;
            records.iter().try_for_each(|record| rows.row(out, record))
        })?;
    }
    Ok((settings, Progress { records, ..Progress::default() }))
}

fn report(args: &Args, settings: &Settings, progress: &Progress, stdout: Stdout) -> Result<()> {
    let Progress { records, resumed, stop } = progress;
    if let Some(path) = &args.csv {
        write_whole(path, |out| csv::write(out, records))?;
    }
    if let Some(path) = &args.html {
        let page = html::page(settings, records, stop.is_none());
        write_whole(path, |out| out.write_all(page.as_bytes()))?;
    }
    if stdout == Stdout::Json {
        return common::print_json(*stop, &json::Report::new(settings, records, *resumed));
    }
    if stdout == Stdout::File {
        return Ok(());
    }
    common::print(|out| {
        text::summary(out, records)?;
        if let Some(path) = args.out.as_ref().filter(|_| *resumed > 0) {
            writeln!(out, "Taken from {}: {}.", path.display(), counted(resumed, "run"))?;
        }
        match (stop, &args.out) {
            (None, _) => Ok(()),
            (Some(stop), None) => writeln!(out, "Incomplete: stopped by {stop}."),
            (Some(stop), _) => {
                writeln!(out, "Incomplete: stopped by {stop}. Run it again to resume.")
            }
        }
    })
}
