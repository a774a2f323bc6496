//! Linear over-approximations of the reachable markings: invariants, traps and the state equation.
//!
//! A floating-point simplex method only proposes. Each proposal is scaled to integers and checked
//! exactly before it leaves this module, so rounding can lose an answer and never give a wrong one.
//! Inhibitor arcs and capacities are ignored, which only adds runs.
//!
//! Effort is counted as *work*, in matrix entries touched, so that a budget ends a search at the
//! same point on every machine.

mod incidence;
mod integers;
mod invariant;
mod least_sum;
mod parity;
mod semiflows;
mod simplex;
mod sparse;
mod state_equation;
mod structural;
mod traps;

#[cfg(test)]
mod tests;

pub(crate) use invariant::Invariant;
pub(crate) use least_sum::LeastSum;
pub(crate) use semiflows::{counted_transitions, place_invariants, transition_invariants};
pub(crate) use state_equation::{Conflict, Cut, Maximum, Separation, StateEquation, Verdict};
pub(crate) use structural::{positive_invariant, sub_invariants, widest_sub_invariant};
