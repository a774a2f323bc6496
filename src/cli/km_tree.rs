//! `km-tree`: the covering set of a net.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, ValueEnum, value_parser};

use super::common::{self, Common, Exit};
use super::outputs::{self, Stdout};
use super::pictures::Pictures;
use super::{certificates, terminal};
use crate::error::Result;
use crate::karp_miller::{self, Construction, Options, Tree};
use crate::limits::{Limits, Stop};
use crate::net::{Net, ReadOptions};
use crate::report::file::write_whole;
use crate::report::km_tree::{Report, assess};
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
    /// The construction. All give the same answers
    #[arg(long, value_enum, default_value_t = Kind::Pruned)]
    tree: Kind,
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

fn run(args: Args) -> Result<Exit> {
    let files = args.pictures.paths().into_iter().chain([&args.branches, &args.certificate]);
    let stdout = outputs::check([&args.path], files, args.common.json)?;
    let limits = args.common.limits();
    let net = Net::read_with(
        &args.path,
        &ReadOptions { net: args.net, ignored_labels: args.ignore_label },
        &limits,
    )?;
    net.warnings().iter().for_each(terminal::warning);
    if let Some(path) = &args.verify {
        return certificates::verify(path, &net, None, &args.common, &limits);
    }

    let construction = match args.tree {
        Kind::Pruned => Construction::Pruned,
        Kind::Full => Construction::Full,
        Kind::Graph => Construction::Graph,
    };
    let options = Options::default().construction(construction);
    let max_nodes = args.max_nodes.map(|nodes| usize::try_from(nodes).unwrap_or(usize::MAX));
    let options = max_nodes.into_iter().fold(options, Options::max_nodes);
    let tree = karp_miller::build(&net, &options, &limits)
        .map_err(|error| error.in_file(args.path.display()))?;
    let (time, mut stop) = (limits.elapsed(), tree.stop());
    if !tree.is_accelerated() {
        terminal::warning(
            "acceleration is unsound with inhibitor arcs, zero tests, resets or transfers, so the net is explored without it: the result is exact if that ends",
        );
    }

    let mut assessment = None;
    if (args.report_bounds || args.pictures.has_page()) && tree.is_accelerated() {
        let mut audited = tree.audit(&net, &limits)?;
        let place_bounds = tree.place_bounds().iter().map(|bound| (*bound)?.finite()).collect();
        audited.narrow(&net, karp_miller::Proved { place_bounds, markings: None }, &limits);
        stop = stop.or(audited.stop);
        assessment = Some(assess(&net, &tree, audited));
    }
    if let Some(path) = &args.branches {
        stop = stop.or(write_branches(path, &net, &tree, &limits)?);
    }
    let mut certified = true;
    if let Some(path) = &args.certificate {
        let written = certificates::write_for_tree(path, &net, &tree, &limits)?;
        (stop, certified) = (stop.or(written.stop), written.holds);
    }

    let bounds = args.report_bounds.then_some(assessment.as_ref());
    let report = Report {
        net: &net,
        tree: &tree,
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
    let search = picture::tree::Search { net: &net, tree: &tree, construction };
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
