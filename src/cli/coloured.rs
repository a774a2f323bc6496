//! Whether a command unfolds a coloured net, and what it does with one that is too large.

use std::path::Path;

use super::common::{self, Exit};
use super::outputs::Stdout;
use crate::coloured::{ColouredNet, Question};
use crate::error::Result;
use crate::format::Model;
use crate::limits::{Limits, Stop};
use crate::net::{Net, Predicate, ReadOptions};
use crate::report::km_check::Report;
use crate::report::km_check::coloured::{Bounds, Target, Wording};
use crate::solve::Inquirer;

/// The solver is as quick on an unfolding of this many nodes as the methods that need none.
const SMALL: usize = 30_000;

/// When a coloured net is unfolded at once.
#[derive(Clone, Copy)]
pub(super) enum Unfold {
    Always,
    IfPossible,
    IfSmall,
}

/// The net, or else the view of a coloured net that is not unfolded, beside that net.
pub(super) fn read(
    path: &Path,
    options: &ReadOptions,
    unfold: Unfold,
    limits: &Limits,
) -> Result<(Net, Option<ColouredNet>)> {
    let model = Model::read(path, options, limits)?;
    let (unfolding, net) = match (model, unfold) {
        (Model::Coloured(net), Unfold::IfPossible) => (net.unfold(limits), net),
        (Model::Coloured(net), Unfold::IfSmall) => (net.unfold_within(SMALL, limits), net),
        (model, _) => return Ok((model.unfolded(limits)?, None)),
    };
    match unfolding {
        Err(Stop::Size | Stop::Memory) => Ok((net.view()?, Some(net))),
        unfolding => Ok((unfolding?, None)),
    }
}

/// A coloured net that is too large to unfold.
pub(super) struct Folded<'a> {
    pub net: &'a ColouredNet,
    pub view: &'a Net,
    pub stdout: Stdout,
    pub limits: &'a Limits,
}

impl Folded<'_> {
    /// Says whether a target on the view can be reached.
    pub fn decide(&self, target: Predicate, wording: Wording) -> Result<Exit> {
        let mut inquirer =
            Inquirer::new(self.net, vec![Question::Reach(target)], true, self.limits);
        let stop = inquirer.finish(&mut |_| false)?;
        self.print(&Target { wording, inquiry: &inquirer.inquiries[0], stop })
    }

    /// Gives the bounds of the places and the dead transitions. `unknown` has the keys of the JSON.
    pub fn survey(&self, unknown: &serde_json::Value) -> Result<Exit> {
        let places = (0..self.net.places.len()).map(|place| Question::Bound(vec![place]));
        let transitions =
            (0..self.net.transitions.len()).map(|t| Question::Reach(self.view.enabling(t)));
        let mut inquirer =
            Inquirer::new(self.net, places.chain(transitions).collect(), false, self.limits);
        let stop = inquirer.finish(&mut |_| false)?.unwrap_or(Stop::Size);
        let (places, transitions) = inquirer.inquiries.split_at(self.net.places.len());
        self.print(&Bounds { places, transitions, stop, unknown })
    }

    fn print(&self, report: &impl Report) -> Result<Exit> {
        let time = self.limits.elapsed();
        match self.stdout {
            Stdout::Text => common::print(|out| report.write_text(self.view, time, out))?,
            Stdout::Json => common::print_json(report.limit(), &report.json(self.view, time))?,
            Stdout::File => {}
        }
        Ok(Exit::of(report.limit(), true))
    }
}
