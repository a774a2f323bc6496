//! The answers of the `dickson` command, as text and as JSON.

pub(crate) mod bound;
pub(crate) mod check;
pub(crate) mod elements;
pub(crate) mod loops;
