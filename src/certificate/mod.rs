//! Evidence that needs no trust in a search: its file format, and its checker.
//!
//! Nothing here imports an engine or the packed structures of `order`. The checker reads only the
//! model, so a fault in a search can give a rejected certificate but never an accepted wrong one.

pub(crate) mod envelope;

mod failure;

pub(crate) mod index;

pub(crate) mod machine;

pub(crate) mod net;

mod number;

mod pairs;

pub(crate) use failure::{Checked, Failure, require};
pub(crate) use number::{Amount, Int};
