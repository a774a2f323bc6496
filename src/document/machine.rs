//! The documents of `ica-reach`.

use super::{Document, Parts, unless_stopped, written};
use crate::certificate::{Failure, machine as certificate};
use crate::error::{Error, Result};
use crate::ica::{Machine, Options, reach};
use crate::limits::Limits;
use crate::report::ica::{self as report, Report};
use crate::report::picture::{self, excerpt::Room};

/// As `ica-reach`.
///
/// # Errors
///
/// As [`reach`].
pub fn saturation(
    machine: &Machine,
    options: Options,
    parts: Parts,
    limits: &Limits,
) -> Result<Document> {
    let options = options.whole_basis(parts.elements || parts.bounds).audit(parts.bounds);
    let mut outcome = reach(machine, &options, limits)?;
    let (assessment, mut stop) = (report::assess(&mut outcome), outcome.stop);
    let evidence = if parts.certificate { report::evidence(&outcome, limits) } else { Ok(None) };
    let evidence = unless_stopped(evidence.map_err(Error::from), &mut stop)?.flatten();
    let certificate =
        evidence.map(|evidence| written(|out| certificate::write(out, machine, &evidence)));
    let report = Report {
        name: "machine",
        outcome: &outcome,
        assessment: assessment.as_ref(),
        list_basis: parts.elements,
    };
    Ok(Document {
        picture: Some(picture::machine::diagram(&outcome, Room::SVG).svg()),
        certificate: certificate.transpose()?,
        ..Document::new(stop, machine.warnings(), &report, |out| report.write(out))?
    })
}

/// As `ica-reach --verify`. A rejected certificate is a document too, in which `valid` is false.
///
/// # Errors
///
/// If the text is no certificate, or at a limit.
pub fn verify_machine(machine: &Machine, certificate: &str, limits: &Limits) -> Result<Document> {
    let checked = match certificate::verify(machine, certificate, limits) {
        Ok(shown) => Ok(shown),
        Err(Failure::Rejected(reason)) => Err(reason),
        Err(Failure::Error(error)) => return Err(error),
    };
    let json = report::shown_json(machine, &checked);
    Document::new(None, machine.warnings(), json, |out| report::write_shown(out, machine, &checked))
}
