//! `--certificate` and `--verify` for the commands that read a net.

use std::path::Path;
use std::time::Duration;

use super::common::{self, Common, Exit};
use super::terminal;
use crate::certificate::net::{self as certificate, Proof};
use crate::certificate::{Failure, require};
use crate::cover::{Target, Verdict};
use crate::error::{ErrorKind, Result};
use crate::input;
use crate::limits::{Limits, Stop};
use crate::net::Net;
use crate::report::certificate::{Asked, Verification};
use crate::report::file::write_whole;

/// How long a certificate may take once a limit has stopped the search.
const GRACE: Duration = Duration::from_millis(400);

/// Writes proofs that have passed the checker.
pub(super) fn write(path: &Path, net: &Net, proofs: &[Proof]) -> Result<()> {
    write_whole(path, |out| certificate::write(out, net, proofs))
}

/// The limits of a search. If a certificate is to follow, a tenth of the time is left for its check.
pub(super) fn leaving_time(limits: &Limits, certifies: bool) -> Limits {
    let left = limits.remaining().filter(|_| certifies);
    left.into_iter().fold(limits.clone(), |limits, left| limits.timeout(left - left / 10))
}

/// How writing a certificate went.
pub(super) struct Written {
    /// The limit that prevented it.
    pub stop: Option<Stop>,
    /// False if the checker refused it.
    pub holds: bool,
}

/// Makes proofs, and writes them once they have passed the checker.
pub(super) fn write_checked(
    path: &Path,
    net: &Net,
    proofs: impl FnOnce(&Limits) -> std::result::Result<Vec<Proof>, Stop>,
    limits: &Limits,
) -> Result<Written> {
    let skipped = |why: &str, stop, holds| {
        terminal::warning(format_args!("no certificate is written: {why}"));
        Ok(Written { stop, holds })
    };
    let is_late = limits.check().is_err() || limits.remaining().is_some_and(|left| left < GRACE);
    let limits = &if is_late { limits.lifted().timeout(GRACE) } else { limits.clone() };
    let checked = match proofs(limits) {
        Ok(proofs) if proofs.is_empty() => return skipped("no answer has one", None, true),
        Ok(proofs) => certificate::check(net, &proofs, limits).map(|()| proofs),
        Err(stop) => Err(stop.into()),
    };
    match checked {
        Ok(proofs) => write(path, net, &proofs).map(|()| Written { stop: None, holds: true }),
        Err(Failure::Rejected(reason)) => {
            skipped(&format!("the checker refused it: {reason}"), None, false)
        }
        Err(Failure::Error(error)) => match error.kind() {
            ErrorKind::Stopped(stop) => skipped(error.message(), Some(stop), true),
            _ => Err(error),
        },
    }
}

/// Checks the certificate at `path`, and prints what it settles. It has to settle what is `asked`.
pub(super) fn verify(
    path: &Path,
    net: &Net,
    asked: Asked,
    common: &Common,
    limits: &Limits,
) -> Result<Exit> {
    let file = input::read_text(path, limits)?;
    let checked = certificate::verify(net, &file.text, limits).and_then(|proofs| {
        let mut facts = proofs.iter().flat_map(Proof::shows);
        let settled: Vec<_> =
            facts.clone().filter_map(Verdict::of).map(|(target, _)| target).collect();
        let settles = |target: &Target| settled.iter().any(|other| other.is_same_as(target));
        match asked {
            Asked::Target(target) => {
                require(settles(target), || "it does not settle the target of --cover".into())?
            }
            Asked::Formula(question) => {
                require(facts.any(|fact| question.settled_by(fact).is_some()), || {
                    "it does not settle this formula".into()
                })?;
            }
            Asked::Nothing
                if !settled.is_empty() && Target::of(net).is_ok_and(|own| !settles(&own)) =>
            {
                terminal::warning("the certificate is about another target than the net's own");
            }
            Asked::Nothing => {}
        }
        Ok(proofs)
    });
    let (report, exit) = match checked {
        Ok(proofs) => (Verification::accepted(net, proofs, asked, limits)?, Exit::Answered),
        Err(Failure::Rejected(reason)) => (Verification::rejected(net, reason), Exit::CheckFailed),
        Err(Failure::Error(error)) => return Err(error.in_file(&file.name)),
    };
    if common.json {
        common::print_json(None, &report.json())?;
    } else {
        common::print(|out| report.write_text(out))?;
    }
    Ok(exit)
}
