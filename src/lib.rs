//! Petri nets, vector addition systems and incrementing counter automata, with the bounds that
//! Dickson's Lemma puts on their algorithms.

pub mod bounds;

#[doc(hidden)]
pub mod cli;

mod certificate;

mod contest;

pub mod cover;

mod error;

pub mod ica;

mod input;

pub mod karp_miller;

mod limits;

mod loops;

mod linear;

pub mod net;

mod order;

mod random;

mod report;

mod sequence;

mod sys;

pub use error::{Error, ErrorKind, Result};
pub use limits::{Limits, Stop};
pub use order::Count;
