//! The searches of the portfolio. Each runs in slices, and none is trusted: what it finds goes to
//! the certificate checker.

mod backward;
mod equation;
mod explore;
mod firing;
mod forward;
mod markings;
mod pairs;
mod pruning;
mod realise;
mod relaxation;
mod tree;

pub(super) use backward::Backward;
pub(super) use equation::Equation;
pub(crate) use equation::linear_parts;
pub(super) use explore::Explore;
pub(super) use forward::Forward;
pub(crate) use pairs::Pairs;
pub(super) use tree::PrunedTree;

use super::path::Path;
use crate::certificate::net::Part;
use crate::error::Result;
use crate::limits::Limits;

/// Effort is counted as *work*, in units of a few nanoseconds as in [`crate::linear`], and never
/// by the clock, so that one thread always takes the same turns.
pub(super) trait Search: Send {
    /// Does a small piece of the search, and adds its cost to `work`.
    fn step(&mut self, work: &mut u64, limits: &Limits) -> Result<Option<Finding>>;
}

/// How a search ends.
pub(super) enum Finding {
    Path(Path),
    /// An inductive invariant that excludes the target.
    Invariant(Vec<Part>),
    /// The search cannot tell.
    Nothing,
}

/// About what a query costs in an antichain of `len` vectors with `dimension` entries.
fn lookup_work(len: usize, dimension: usize) -> u64 {
    (40 + dimension / 32 + 2 * len.isqrt()) as u64
}
