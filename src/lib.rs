//! Petri nets, vector addition systems and incrementing counter automata, with the bounds that
//! Dickson's Lemma puts on their algorithms.
//!
//! | From a file to | See |
//! |---|---|
//! | whether a net is bounded, its place bounds, dead transitions and covering set | [`analysis`] |
//! | a Karp–Miller tree alone | [`karp_miller`] |
//! | a verdict on whether a target can be covered | [`cover`] |
//! | a run to a deadlock or to any formula, or a proof that there is none | [`reach`] |
//! | whether a net is safe, live or reversible, and its invariants | [`properties`] |
//! | whether a workflow net is sound | [`workflow`] |
//! | the reachable configurations of a counter automaton | [`ica`] |
//! | a bound on the length of bad sequences | [`bounds`] |
//! | the longest increasing chain and the least control of a sequence | [`sequence`] |
//! | the longest run of a loop program, and a check of its ranks | [`loops`] |
//! | any of these as the JSON, text and picture of a command | [`document`] |
//!
//! Every search takes [`Limits`]. One that meets a limit gives what it has proved, and no more.

pub mod analysis;
pub mod bounds;

#[doc(hidden)]
pub mod cli;

mod certificate;

mod coloured;

mod contest;

pub mod cover;

mod diagram;

pub mod document;

mod error;

mod format;

pub mod ica;

mod input;

pub mod karp_miller;

mod limits;

pub mod loops;

mod linear;

#[doc(hidden)]
pub mod measured;

pub mod net;

mod order;

mod polytope;

pub mod properties;
mod random;
pub mod reach;

mod reduce;

mod report;

pub mod sequence;

mod solve;
mod sys;
pub mod workflow;

pub use error::{Error, ErrorKind, Result};
pub use limits::{Limits, Stop};
pub use num_bigint::{BigInt, BigUint};
pub use order::Count;
