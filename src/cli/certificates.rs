//! `--certificate` and `--verify` for the commands that read a net.

use std::path::Path;

use super::common::{self, Common, Exit};
use super::terminal;
use crate::certificate::net::{self as certificate, Proof};
use crate::certificate::{Failure, require};
use crate::cover::{Target, Verdict};
use crate::error::{Error, Result};
use crate::input;
use crate::limits::Limits;
use crate::net::Net;
use crate::report::certificate::Verification;
use crate::report::file::write_whole;

/// Refuses `-`, where the certificate would run into the report.
pub(super) fn file_name(text: &str) -> std::result::Result<std::path::PathBuf, String> {
    match text {
        "" | "-" => Err("a certificate needs a file of its own".into()),
        _ => Ok(text.into()),
    }
}

pub(super) fn write(path: &Path, net: &Net, proofs: &[Proof]) -> Result<()> {
    write_whole(path, |out| certificate::write(out, net, proofs))
}

/// Checks the certificate at `path`, and prints what it settles. If a target is `asked`, the
/// certificate has to settle just that one.
pub(super) fn verify(
    path: &Path,
    net: &Net,
    asked: Option<&Target>,
    common: &Common,
    limits: &Limits,
) -> Result<Exit> {
    let file = input::read_text(path, limits)?;
    let checked = certificate::verify(net, &file.text, limits).and_then(|proofs| {
        let facts = proofs.iter().flat_map(Proof::shows);
        let settled: Vec<_> = facts.filter_map(Verdict::of).map(|(target, _)| target).collect();
        let settles = |target: &Target| settled.iter().any(|other| other.is_same_as(target));
        require(asked.is_none_or(settles), || "it does not settle the target of --cover".into())?;
        if asked.is_none() && !settled.is_empty() && Target::of(net).is_ok_and(|own| !settles(&own))
        {
            terminal::warning("the certificate is about another target than the net's own");
        }
        Ok(proofs)
    });
    let (report, exit) = match checked {
        Ok(proofs) => (Verification::accepted(net, proofs), Exit::Answered),
        Err(Failure::Rejected(reason)) => (Verification::rejected(net, reason), Exit::CheckFailed),
        Err(Failure::Error(error)) => return Err(Error::in_file(error, &file.name)),
    };
    if common.json {
        common::print_json(None, &report.json())?;
    } else {
        common::print(|out| report.write_text(out))?;
    }
    Ok(exit)
}
