//! `km-tree`: the covering set of a net.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clap::{Parser, ValueEnum, value_parser};

use super::common::{self, Common, Exit};
use super::outputs::{self, Stdout};
use super::pictures::Pictures;
use super::{certificates, terminal};
use crate::analysis::{self, Early, Options};
use crate::error::Result;
use crate::karp_miller::{Construction, Proved, Tree};
use crate::limits::{Limits, Stop};
use crate::net::{Net, ReadOptions};
use crate::report::certificate::Asked;
use crate::report::file::write_whole;
use crate::report::km_tree::{Report, assess, headline};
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

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// Without the subtrees that others cover
    Pruned,
    /// Karp and Miller's own tree
    Full,
    /// The coverability graph, in which equal labels merge
    Graph,
}

/// Runs `km-tree` on the process's arguments.
pub fn km_tree() -> ExitCode {
    common::main(run)
}

impl Args {
    fn options(&self) -> Options {
        let construction = self.tree.map(|kind| match kind {
            Kind::Pruned => Construction::Pruned,
            Kind::Full => Construction::Full,
            Kind::Graph => Construction::Graph,
        });
        let max_nodes = self.max_nodes.map(|nodes| usize::try_from(nodes).unwrap_or(usize::MAX));
        let mut options = construction.into_iter().fold(Options::default(), Options::construction);
        options = max_nodes.into_iter().fold(options, Options::max_nodes);
        options = if self.covering { options.list_covering() } else { options };
        options.settings.exits_next = !self.report_bounds && self.certificate.is_none();
        if self.certificate.is_some() { options.certified() } else { options }
    }
}

fn run(args: Args) -> Result<Exit> {
    let files = args.pictures.paths().into_iter().chain([&args.branches, &args.certificate]);
    let stdout = outputs::check([&args.path], files, args.common.json)?;
    let limits = args.common.limits();
    let net = Net::read_with(
        &args.path,
        &ReadOptions { net: args.net.clone(), ignored_labels: args.ignore_label.clone() },
        &limits,
    )?;
    net.warnings().iter().for_each(terminal::warning);
    if let Some(path) = &args.verify {
        return certificates::verify(path, &net, Asked::Nothing, &args.common, &limits);
    }

    let announced = AtomicBool::new(false);
    let announce = |(bounded, peak): Early| {
        if stdout == Stdout::Text {
            announced.store(true, Relaxed);
            // The report will meet the same error.
            let _ = common::print_early(&headline(&net, Some(bounded), peak));
        }
    };
    let searching = certificates::leaving_time(&limits, args.certificate.is_some());
    let analysis = analysis::analyse_watched(&net, &args.options(), &searching, &announce)
        .map_err(|error| error.in_file(args.path.display()))?;
    let (tree, construction) = (analysis.tree(), analysis.construction);
    let (time, mut stop) = (limits.elapsed(), analysis.stop());
    analysis.refusal.iter().for_each(terminal::warning);
    if !tree.is_accelerated() {
        terminal::warning(
            "acceleration is unsound with inhibitor arcs, zero tests, resets or transfers, so the net is explored without it: the result is exact if that ends",
        );
    }

    let mut assessment = None;
    if (args.report_bounds || args.pictures.has_page()) && tree.is_accelerated() {
        let mut audited = tree.audit(&net, &limits)?;
        let place_bounds =
            analysis.place_intervals().iter().map(|range| range.end().finite()).collect();
        audited.narrow(
            &net,
            Proved { place_bounds, markings: analysis.markings().cloned() },
            &limits,
        );
        stop = stop.or(audited.stop);
        assessment = Some(assess(&net, tree, audited));
    }
    if let Some(path) = &args.branches {
        stop = stop.or(write_branches(path, &net, tree, &limits)?);
    }
    let mut certified = true;
    if let Some(path) = &args.certificate {
        let written = certificates::write_checked(
            path,
            &net,
            |limits| analysis.proofs(&net, limits),
            &limits,
        )?;
        (stop, certified) = (stop.or(written.stop), written.holds);
    }

    let bounds = args.report_bounds.then_some(assessment.as_ref());
    let report = Report {
        net: &net,
        analysis: &analysis,
        is_announced: announced.into_inner(),
        tree,
        construction,
        stop,
        time,
        list_covering: args.covering,
        bounds,
    };
    match stdout {
        Stdout::Text => common::print(|out| report.write_text(out))?,
        Stdout::Json => common::print_json(stop, &report)?,
        Stdout::File => {}
    }
    let page = || html::km_tree::page(&args.path, &report, assessment.as_ref());
    let search = picture::tree::Search { net: &net, tree, construction };
    args.pictures.write(|room| search.diagram(room), page)?;
    Ok(Exit::of(stop, certified && assessment.is_none_or(|assessment| assessment.holds())))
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
