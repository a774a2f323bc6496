//! Petri nets and their affine extensions: the model, its firing rule and its file formats.

mod adjacency;
mod firing;
mod model;
mod number;
mod pnml;
mod predicate;
mod read;
mod siphon;
mod spec;
pub(crate) mod write;

#[cfg(test)]
pub(crate) mod generate;
#[cfg(test)]
mod outline;

pub(crate) use adjacency::Adjacency;
pub(crate) use model::{Class, Update};
pub use model::{Net, Place, Transition};
pub(crate) use predicate::{Comparison, Predicate};
pub use read::ReadOptions;
