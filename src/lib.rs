//! Petri nets, vector addition systems and incrementing counter automata, with the bounds that
//! Dickson's Lemma puts on their algorithms.
//!
//! | From a file to | See |
//! |---|---|
//! | a net's covering set, place bounds and dead transitions | [`karp_miller`] |
//! | a verdict on whether a target can be covered | [`cover`] |
//! | the reachable configurations of a counter automaton | [`ica`] |
//! | a bound on the length of bad sequences | [`bounds`] |
//! | the longest increasing chain and the least control of a sequence | [`sequence`] |
//! | the longest run of a loop program, and a check of its ranks | [`loops`] |
//!
//! Every search takes [`Limits`]. One that meets a limit gives what it has proved, and no more.

pub mod bounds;

#[doc(hidden)]
pub mod cli;

mod certificate;

mod coloured;

mod contest;

pub mod cover;

mod diagram;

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

mod random;

mod reduce;

mod report;

pub mod sequence;

mod sys;

pub use error::{Error, ErrorKind, Result};
pub use limits::{Limits, Stop};
pub use order::Count;
