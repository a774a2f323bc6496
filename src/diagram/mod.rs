//! Sets of markings as decision diagrams.
//!
//! | To get | See |
//! |---|---|
//! | the reachable markings, and runs to them | [`Race`], [`Exploration`] |
//! | their number, their maxima, the transitions that they enable | [`Markings`] |
//! | one that satisfies a predicate | [`Selection`] |
//! | home markings and liveness | [`Recurring`] |
//! | what can be covered, with ω | [`Covering`] |
//! | the maximal markings of a set | [`Maximal`] |
//!
//! Each search takes a [`Budget`] of steps, pauses when that is spent, and goes on in the next call.

mod budget;
mod cache;
mod conserving;
mod count;
mod covering;
mod encoding;
mod exploration;
mod forest;
mod frame;
mod markings;
mod maximal;
mod order;
mod pumps;
mod race;
mod recurrence;
mod relation;
mod sample;
mod saturation;
mod select;
mod sets;
mod trace;

#[cfg(test)]
mod tests;

pub(crate) use budget::{Budget, Halt};
pub(crate) use conserving::ConservingSets;
pub(crate) use covering::Covering;
pub(crate) use exploration::Exploration;
pub(crate) use markings::Markings;
pub(crate) use maximal::Maximal;
pub(crate) use pumps::Pump;
pub(crate) use race::Race;
pub(crate) use recurrence::Recurring;
pub(crate) use select::Selection;
