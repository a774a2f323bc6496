//! From the flags to the list of tasks.

use std::path::{Path, PathBuf};

use super::args::Args;
use crate::cli::terminal;
use crate::contest::campaign::suite::{self, Instance};
use crate::contest::campaign::{Job, Task, plan};
use crate::contest::oracle::Oracle;
use crate::error::{Error, Result};
use crate::input::read_text;
use crate::limits::Limits;
use crate::report::text::listed;

/// The tasks for the suites at `roots`. A shard may get none.
pub(super) fn tasks(args: &Args, roots: &[PathBuf], limits: &Limits) -> Result<Vec<Task>> {
    if roots.iter().any(|root| root == Path::new("-")) {
        return Err(Error::usage(
            "a suite cannot come from standard input; name a folder or a file",
        ));
    }
    let mut instances = suite::discover(roots)?;
    if instances.is_empty() {
        let message = "no instance here: expected contest folders or archives, .pnml, .spec, .lola, .net, .tts or .ica";
        return Err(Error::invalid(message).in_file(listed(roots.iter().map(|r| r.display()), 3)));
    }
    if let Some(list) = &args.list {
        keep_listed(&mut instances, list, limits)?;
    }
    let fits = |instance: &Instance, any: &[String]| any.iter().any(|text| instance.matches(text));
    instances
        .retain(|i| (args.filter.is_empty() || fits(i, &args.filter)) && !fits(i, &args.exclude));
    if instances.is_empty() {
        return Err(Error::usage("--filter, --exclude and --list leave no instance"));
    }

    let mut jobs = args.job.clone();
    jobs.extend(args.examination.iter().copied().map(Job::Examination));
    // Some bundled models are there to explode, so the tour takes what has a known answer.
    let is_tour = jobs.is_empty() && args.suites.is_empty();
    if is_tour {
        jobs = Job::PLAIN.to_vec();
    }
    jobs.sort();
    jobs.dedup();
    instances.retain(|i| jobs.is_empty() || jobs.iter().any(|job| job.applies_to(i.kind)));
    if instances.is_empty() {
        return Err(Error::usage(format!(
            "no instance suits {}: cover needs .spec or .tts files, reach and basis need machines \
             (reach also takes .lola with .formula), and the other jobs need nets",
            listed(&jobs, 9)
        )));
    }

    let mut own: Vec<_> = roots.iter().filter_map(|root| suite::own_oracle(root)).collect();
    own.dedup();
    let oracle = read_oracle(if args.oracle.is_empty() { &own } else { &args.oracle }, limits)?;
    let is_known = |i: &Instance| oracle.entry(&i.name, Some(&i.path)).is_some();
    if !args.oracle.is_empty() && !instances.iter().any(is_known) {
        terminal::warning(
            "the oracle names none of these instances, so every answer counts as new",
        );
    }
    if let Some(shard) = args.shard {
        instances = shard.select(instances);
    }
    let mut tasks = plan(&instances, &jobs, args.report_bounds, &oracle);
    tasks.retain(|task| !is_tour || task.has_known_answer());
    if args.report_bounds && !tasks.is_empty() && !tasks.iter().any(|task| task.job.has_lengths()) {
        terminal::warning("only the jobs tree and basis have bounds to report: add one with --job");
    }
    Ok(tasks)
}

pub(super) fn read_oracle(paths: &[PathBuf], limits: &Limits) -> Result<Oracle> {
    let mut oracle = Oracle::default();
    paths.iter().try_for_each(|path| oracle.load(path, limits))?;
    oracle.warnings.iter().for_each(terminal::warning);
    Ok(oracle)
}

fn keep_listed(instances: &mut Vec<Instance>, list: &Path, limits: &Limits) -> Result<()> {
    let file = read_text(list, limits)?;
    let names = file.text.lines().filter_map(|line| line.split('\t').next()).map(str::trim);
    let is_name =
        |name: &&str| !matches!(*name, "" | "instance" | "file") && !name.starts_with('#');
    let names: Vec<&str> = names.filter(is_name).collect();
    let absent = names.iter().filter(|name| !instances.iter().any(|i| i.is_called(name)));
    let absent = listed(absent, 5);
    if !absent.is_empty() {
        terminal::warning(format!("{}: not in the suite: {absent}", file.name));
    }
    instances.retain(|instance| names.iter().any(|name| instance.is_called(name)));
    Ok(())
}
