//! Petri nets and their affine extensions: the model, its firing rule and its file formats.

mod adjacency;
mod builder;
pub(crate) mod drawing;
mod firing;
pub(crate) mod folding;
mod model;
mod names;
mod predicate;
mod siphon;
pub(crate) mod write;

#[cfg(test)]
pub(crate) mod generate;

pub(crate) use adjacency::Adjacency;
pub use builder::Builder;
pub(crate) use folding::Group;
pub(crate) use folding::Unit;
pub(crate) use model::{Class, Update};
pub use model::{Net, Place, Transition};
pub(crate) use names::Names;
pub(crate) use predicate::{Comparison, Predicate};

pub use crate::format::ReadOptions;
