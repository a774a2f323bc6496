//! Engines that look for invariants. What they find is an upper bound or a dead transition.

mod equation;
mod pairs;
mod query;
mod siphon;
mod tree;

pub(super) use equation::Equation;
pub(super) use pairs::Exclusion;
pub(super) use query::Queries;
pub(super) use siphon::rule_out_starved;
pub(super) use tree::Trees;
