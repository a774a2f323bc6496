//! `km-tree`: the covering set of a net.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clap::{Parser, ValueEnum, value_parser};
use serde_json::Value;

use super::coloured::{self, Folded, Unfold};
use super::common::{self, Common, Exit};
use super::outputs::{self, Stdout};
use super::pictures::Pictures;
use super::supervisor::{self, Latest};
use super::{certificates, terminal};
use crate::analysis::{self, Analysis, Options, Sketch};
use crate::error::{Error, ErrorKind, Result};
use crate::karp_miller::{Construction, Tree};
use crate::limits::{Limits, Stop};
use crate::net::{Net, ReadOptions};
use crate::report::certificate::Asked;
use crate::report::file::write_whole;
use crate::report::km_tree::{Report, SoFar, audit, unknown_json};
use crate::report::text::grouped;
use crate::report::{html, picture};

const EXAMPLES: &str = "\
Examples:
  km-tree net.pnml --report-bounds      bounds, dead transitions, and what Dickson's Lemma allows
  km-tree net.spec --covering --json    the whole minimal covering set, for a script
  km-tree Kanban-PT-00005.tgz           a contest instance, as it is published
  km-tree net.pnml --html tree.html     a page to explore the tree in a browser";

/// Builds a Karp–Miller tree: a net's minimal covering set, place bounds and dead transitions
#[derive(Parser)]
#[command(name = "km-tree", after_help = EXAMPLES)]
struct Args {
    /// PNML or .spec, gzipped or not, a contest folder or archive, or - for standard input
    #[arg(value_name = "NET")]
    path: PathBuf,
    /// Let this construction alone answer [default: the pruned tree, and every other method beside it]
    #[arg(long, value_enum)]
    tree: Option<Kind>,
    /// Stop at this many nodes [default: none, or 10 million where acceleration is unsound]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    max_nodes: Option<u64>,
    /// Check every branch, and compare the tree with the bounds from Dickson's Lemma
    #[arg(long)]
    report_bounds: bool,
    /// List the whole minimal covering set
    #[arg(long)]
    covering: bool,
    /// Write the branches as JSON Lines, which `dickson check` reads
    #[arg(long, value_name = "FILE")]
    branches: Option<PathBuf>,
    /// Write the evidence for the covering set and for each unbounded place
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Check a certificate against the net, and build no tree
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["certificate", "tree", "max_nodes", "report_bounds", "covering", "branches"])]
    #[arg(conflicts_with_all = ["dot", "svg", "html"])]
    verify: Option<PathBuf>,
    /// The net to read from a PNML file that has several
    #[arg(long, value_name = "ID")]
    net: Option<String>,
    /// Pass over a PNML label or attribute that is not known, and has no bearing on the net
    #[arg(long, value_name = "NAME")]
    ignore_label: Vec<String>,
    #[command(flatten)]
    pictures: Pictures,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    /// Without the subtrees that others cover
    Pruned,
    /// Karp and Miller's own tree
    Full,
    /// The coverability graph, in which equal labels merge
    Graph,
    /// No tree: the covering set as a decision diagram
    Symbolic,
}

/// Runs `km-tree` on the process's arguments.
pub fn km_tree() -> ExitCode {
    common::main(run)
}

impl Args {
    fn unfold(&self) -> Unfold {
        let mut files = self.pictures.paths().into_iter().chain([
            &self.branches,
            &self.certificate,
            &self.verify,
        ]);
        let needs_tree = self.tree.is_some() || self.report_bounds || files.any(Option::is_some);
        if needs_tree { Unfold::Always } else { Unfold::IfPossible }
    }

    fn options(&self) -> Options {
        let construction = self.tree.and_then(|kind| match kind {
            Kind::Pruned => Some(Construction::Pruned),
            Kind::Full => Some(Construction::Full),
            Kind::Graph => Some(Construction::Graph),
            Kind::Symbolic => None,
        });
        let max_nodes = self.max_nodes.map(|nodes| usize::try_from(nodes).unwrap_or(usize::MAX));
        let mut options = construction.into_iter().fold(Options::default(), Options::construction);
        options = max_nodes.into_iter().fold(options, Options::max_nodes);
        options = if self.tree == Some(Kind::Symbolic) { options.symbolic() } else { options };
        options = if self.covering { options.list_covering() } else { options };
        options.settings.exits_next = !self.report_bounds && self.certificate.is_none();
        if self.certificate.is_some() { options.certified() } else { options }
    }
}

fn run(args: Args) -> Result<Exit> {
    let draws = args.pictures.paths().into_iter().any(Option::is_some);
    let needs_tree =
        draws || args.report_bounds || args.branches.is_some() || args.max_nodes.is_some();
    if needs_tree && args.tree == Some(Kind::Symbolic) {
        return Err(Error::usage(
            "--tree symbolic builds no tree, so it takes none of --max-nodes, --report-bounds, --branches, --dot, --svg and --html",
        ));
    }
    let files = args.pictures.paths().into_iter().chain([&args.branches, &args.certificate]);
    let stdout = outputs::check([&args.path], files, args.common.json)?;
    let limits = &args.common.limits();
    let unknown = &match args.verify {
        Some(_) => serde_json::json!({"valid": null}),
        None => unknown_json(args.covering, args.report_bounds),
    };
    common::or_unknown(unknown, || {
        let options =
            ReadOptions { net: args.net.clone(), ignored_labels: args.ignore_label.clone() };
        let (net, coloured) = &coloured::read(&args.path, &options, args.unfold(), limits)?;
        net.warnings().iter().for_each(terminal::warning);
        if let Some(coloured) = coloured {
            return Folded { net: coloured, view: net, stdout, limits }.survey(unknown);
        }
        match &args.verify {
            Some(path) => certificates::verify(path, net, Asked::Nothing, &args.common, limits),
            None => {
                Session { args: &args, net, stdout, limits, is_announced: AtomicBool::new(false) }
                    .search(unknown)
            }
        }
    })
}

/// A net that has been read, with all that was asked about it.
struct Session<'a> {
    args: &'a Args,
    net: &'a Net,
    stdout: Stdout,
    limits: &'a Limits,
    /// Whether the first line has been printed.
    is_announced: AtomicBool,
}

impl Session<'_> {
    fn search(&self, unknown: &Value) -> Result<Exit> {
        let Self { args, net, stdout, limits, .. } = *self;
        let latest = Latest::new(Sketch::of_net(net));
        let tell = |so_far: &SoFar| match self.is_announced.swap(true, Relaxed) {
            true => Ok(()),
            false => common::print_early(&so_far.headline()),
        };
        let announce = |sketch: Sketch| {
            latest.set(sketch);
            let sketch = &*latest.get();
            if stdout == Stdout::Text && sketch.is_early && sketch.bounded.is_some() {
                // The report will meet the same error.
                let _ = tell(&SoFar { net, sketch, unknown });
            }
        };
        let cut_short = |stop| {
            let so_far = SoFar { net, sketch: &latest.get(), unknown };
            if args
                .pictures
                .paths()
                .iter()
                .chain(&[&args.branches, &args.certificate])
                .any(|path| path.is_some())
            {
                terminal::warning(format_args!("no file is written: stopped by {stop}"));
            }
            match stdout {
                Stdout::Text => tell(&so_far)
                    .and_then(|()| common::print(|out| so_far.write_rows(out, stop)))?,
                Stdout::Json => common::print_json(Some(stop), &so_far)?,
                Stdout::File => {}
            }
            Ok(Exit::Stopped)
        };
        let searching = certificates::leaving_time(limits, args.certificate.is_some());
        supervisor::guard(&cut_short, || {
            match analysis::analyse_watched(net, &args.options(), &searching, &announce) {
                Ok(analysis) => self.conclude(&analysis),
                Err(error) if let ErrorKind::Stopped(stop) = error.kind() => cut_short(stop),
                Err(error) => Err(error.in_file(args.path.display())),
            }
        })
    }

    /// Audits the tree, writes the files and prints the report.
    fn conclude(&self, analysis: &Analysis) -> ! {
        let Self { args, net, stdout, limits, .. } = *self;
        let (tree, construction, time) = (analysis.tree(), analysis.construction, limits.elapsed());
        analysis.refusal.iter().for_each(terminal::warning);
        if !tree.is_accelerated() {
            terminal::warning(
                "acceleration is unsound with inhibitor arcs, zero tests, resets or transfers, so the net is explored without it: the result is exact if that ends",
            );
        }
        let (assessment, is_certified) = (OnceLock::new(), AtomicBool::new(true));
        let report = |later: Option<Stop>| {
            let is_unaudited = tree.is_accelerated() && assessment.get().is_none();
            let shows_bounds = args.report_bounds && (stdout == Stdout::Json || !is_unaudited);
            Report {
                net,
                analysis,
                is_announced: self.is_announced.load(Relaxed),
                tree,
                construction,
                stop: analysis.stop().or(later),
                time,
                list_covering: args.covering,
                bounds: shows_bounds.then_some(assessment.get()),
            }
        };
        let print = |later| {
            let report = report(later);
            match stdout {
                Stdout::Text => common::print(|out| report.write_text(out))?,
                Stdout::Json => common::print_json(report.stop, &report)?,
                Stdout::File => {}
            }
            let holds = assessment.get().is_none_or(|assessment| assessment.holds());
            Ok(Exit::of(report.stop, holds && is_certified.load(Relaxed)))
        };
        common::finish_after(&print, || {
            let mut stop = None;
            if (args.report_bounds || args.pictures.has_page()) && tree.is_accelerated() {
                let (assessed, reached) = audit(net, analysis, limits)?;
                assessment.get_or_init(|| assessed);
                stop = reached;
            }
            if let Some(path) = &args.branches {
                stop = stop.or(write_branches(path, net, tree, limits)?);
            }
            if let Some(path) = &args.certificate {
                let written = certificates::write_checked(
                    path,
                    net,
                    |limits| analysis.proofs(net, limits),
                    limits,
                )?;
                is_certified.store(written.holds, Relaxed);
                stop = stop.or(written.stop);
            }
            let page = || html::km_tree::page(&args.path, &report(stop), assessment.get());
            let search = picture::tree::Search { net, tree, construction };
            args.pictures.write(|room| search.diagram(room), page).map(|()| stop)
        })
    }
}

/// Says which limit, if any, kept the file to a part of the tree.
fn write_branches(path: &Path, net: &Net, tree: &Tree, limits: &Limits) -> Result<Option<Stop>> {
    let mut written = tree.node_count();
    write_whole(path, |out| tree.write_branches(net, out, limits).map(|nodes| written = nodes))?;
    if written == tree.node_count() {
        return Ok(None);
    }
    let (written, all) = (grouped(written), grouped(tree.node_count()));
    terminal::warning(format_args!("{} has only {written} of the {all} nodes", path.display()));
    Ok(Some(limits.check().err().unwrap_or(Stop::Memory)))
}
