//! The documents of `km-tree` and `km-check`.

use clap::ValueEnum;

use super::{Document, Parts, unless_stopped};
use crate::certificate::{self, Failure};
use crate::contest::examination::{self as contest, Examination, Request};
use crate::error::{Error, Result};
use crate::format::formula::Property;
use crate::limits::Limits;
use crate::net::Net;
use crate::order::Count;
use crate::report::certificate::{Asked, Verification};
use crate::report::km_check::Report;
use crate::report::picture::excerpt::Room;
use crate::report::picture::tree::Search;
use crate::report::{self, km_tree};
use crate::solve::Settings;
use crate::{analysis, cover, properties, reach, workflow};

/// The SVG of a net, with `marking` in place of its initial one if that is given.
pub fn picture(net: &Net, marking: Option<&[Count]>) -> String {
    let mut net = net.clone();
    for (place, &count) in net.places.iter_mut().zip(marking.unwrap_or_default()) {
        (place.initial, place.initial_least) = (count, count.finite().unwrap_or(0));
    }
    report::picture::net::diagram(&net, &Default::default()).0.svg()
}

/// As `km-tree`.
///
/// # Errors
///
/// As [`analysis::analyse`].
pub fn tree(
    net: &Net,
    mut options: analysis::Options,
    parts: Parts,
    limits: &Limits,
) -> Result<Document> {
    options = if parts.elements { options.list_covering() } else { options };
    options = if parts.certificate { options.certified() } else { options };
    let analysis = &analysis::analyse(net, &options, limits)?;
    let (tree, construction) = (analysis.tree(), analysis.construction);
    let (time, mut stop) = (limits.elapsed(), analysis.stop());
    let audit =
        (parts.bounds && tree.is_accelerated()).then(|| km_tree::audit(net, analysis, limits));
    let (assessment, reached) =
        unless_stopped(audit.transpose().map_err(Error::from), &mut stop)?.flatten().unzip();
    stop = stop.or(reached.flatten());
    let certificate = parts.certificate.then(|| analysis.certificate(net, limits));
    let certificate = unless_stopped(certificate.unwrap_or(Ok(None)), &mut stop)?.flatten();
    let report = km_tree::Report {
        net,
        analysis,
        tree,
        construction,
        stop,
        time,
        list_covering: parts.elements,
        is_announced: false,
        bounds: parts.bounds.then_some(assessment.as_ref()),
    };
    let warnings = [net.warnings(), analysis.refusal.as_slice()].concat();
    let document = Document::new(stop, &warnings, &report, |out| report.write_text(out))?;
    let picture = Some(Search { net, tree, construction }.diagram(Room::SVG).svg());
    Ok(Document { picture, certificate, ..document })
}

fn answered(net: &Net, answer: &impl Report, limits: &Limits) -> Result<Document> {
    let time = limits.elapsed();
    let text = |out: &mut dyn std::io::Write| answer.write_text(net, time, out);
    Document::new(answer.limit(), net.warnings(), answer.json(net, time), text)
}

/// As `km-check --cover`, with the certificate.
///
/// # Errors
///
/// As [`cover::decide`].
pub fn cover(net: &Net, target: &cover::Target, limits: &Limits) -> Result<Document> {
    let answer = cover::decide(net, target, &cover::Options::default(), limits)?;
    Ok(Document { certificate: answer.certificate(net), ..answered(net, &answer, limits)? })
}

/// As `km-check --reach` or `--always`.
///
/// # Errors
///
/// As [`reach::decide`].
pub fn reach(
    net: &Net,
    question: &reach::Question,
    parts: Parts,
    limits: &Limits,
) -> Result<Document> {
    let options = reach::Options::default();
    let options = if parts.certificate { options.certified() } else { options };
    let answer = reach::decide(net, question, &options, limits)?;
    Ok(Document { certificate: answer.certificate(net), ..answered(net, &answer, limits)? })
}

/// As `km-check --sound`.
///
/// # Errors
///
/// As [`workflow::soundness`].
pub fn soundness(net: &Net, limits: &Limits) -> Result<Document> {
    answered(net, &workflow::soundness(net, limits)?, limits)
}

/// As `km-check --properties`.
///
/// # Errors
///
/// As [`properties::decide`].
pub fn properties(net: &Net, limits: &Limits) -> Result<Document> {
    answered(net, &properties::decide(net, limits)?, limits)
}

/// As `km-check --fire`, for the transitions with these indices.
///
/// # Errors
///
/// As [`reach::play`].
pub fn fire(net: &Net, transitions: &[usize], limits: &Limits) -> Result<Document> {
    answered(net, &reach::play(net, transitions.iter().copied())?, limits)
}

/// As `km-check --examination`. `formulas` is the text of the contest's XML file. Without it,
/// UpperBounds asks about each place.
///
/// # Errors
///
/// If there is no such examination, or its formulas are missing or malformed.
pub fn examination(
    net: &Net,
    name: &str,
    formulas: Option<&str>,
    limits: &Limits,
) -> Result<Document> {
    let unknown = |_| Error::usage(format!("there is no examination '{name}'"));
    let examination = Examination::from_str(name, true).map_err(unknown)?;
    let bounds = examination == Examination::UpperBounds;
    let properties = match (examination.file(), formulas) {
        (None, None) => Vec::new(),
        (None, Some(_)) => return Err(Error::usage(format!("{name} takes no formulas"))),
        (Some(_), Some(text)) => Property::parse_all(text, net, bounds, limits)?,
        (Some(_), None) if bounds => Property::for_each_place(net),
        (Some(file), None) => return Err(Error::usage(format!("{name} needs the text of {file}"))),
    };
    let request = Request { examination, properties, settings: Settings::default() };
    let outcome = contest::examine(net, &request, limits, &|_, _| {})?;
    let json = report::examination::json(examination, &outcome.answers, outcome.reason);
    let mut lines =
        outcome.answers.iter().filter_map(|a| report::examination::line(examination, a));
    Document::new(outcome.stop, net.warnings(), json, |out| {
        lines.try_for_each(|l| writeln!(out, "{l}"))
    })
}

/// As `km-check --verify`. A rejected certificate is a document too, in which `valid` is false.
///
/// # Errors
///
/// If the text is no certificate, or at a limit.
pub fn verify(net: &Net, certificate: &str, limits: &Limits) -> Result<Document> {
    let report = match certificate::net::verify(net, certificate, limits) {
        Ok(proofs) => Verification::accepted(net, proofs, Asked::Nothing, limits)?,
        Err(Failure::Rejected(reason)) => Verification::rejected(net, reason),
        Err(Failure::Error(error)) => return Err(error),
    };
    Document::new(None, net.warnings(), report.json(), |out| report.write_text(out))
}
