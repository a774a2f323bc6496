//! `--certificate` and `--verify` for the commands that read a net.

use std::path::Path;
use std::time::Duration;

use super::common::{self, Common, Exit};
use super::terminal;
use crate::certificate::net::{self as certificate, Proof};
use crate::certificate::{Failure, require};
use crate::cover::{Target, Verdict, tree_proofs};
use crate::error::{ErrorKind, Result};
use crate::input;
use crate::karp_miller::Tree;
use crate::limits::{Limits, Stop};
use crate::net::Net;
use crate::report::certificate::Verification;
use crate::report::file::write_whole;

/// How long the pumps of a tree may take once a limit has stopped it.
const GRACE: Duration = Duration::from_millis(400);

pub(super) fn write(path: &Path, net: &Net, proofs: &[Proof]) -> Result<()> {
    write_whole(path, |out| certificate::write(out, net, proofs))
}

/// How writing a tree's certificate went.
pub(super) struct Written {
    /// The limit that prevented it.
    pub stop: Option<Stop>,
    /// False if the checker refused it.
    pub holds: bool,
}

/// Writes what the tree proves, once that has passed the checker.
pub(super) fn write_for_tree(
    path: &Path,
    net: &Net,
    tree: &Tree,
    limits: &Limits,
) -> Result<Written> {
    let skipped = |why: &str, stop, holds| {
        terminal::warning(format_args!("no certificate is written: {why}"));
        Ok(Written { stop, holds })
    };
    if tree.is_bounded().is_none() {
        return skipped("the partial tree proves nothing", None, true);
    }
    let limits = &match tree.stop() {
        None | Some(Stop::Nodes) => limits.clone(),
        Some(_) => limits.lifted().timeout(GRACE),
    };
    let proofs = tree_proofs(net, tree, limits).map_err(Failure::from);
    match proofs.and_then(|proofs| certificate::check(net, &proofs, limits).map(|()| proofs)) {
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
        Ok(proofs) => (Verification::accepted(net, proofs, limits)?, Exit::Answered),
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
