//! Symmetric nets, the coloured nets of ISO/IEC 15909 with finite sorts, and their unfolding.
//!
//! Products are flattened: a sort is a list of basic sorts, and a variable ranges over one basic
//! sort. A colour is a number, whose digits in mixed radix are its components.

mod game;
mod model;
mod names;
mod search;
mod skeleton;
mod store;
mod term;
mod unfold;
mod view;
mod walk;

#[cfg(test)]
pub(crate) mod tests;

pub(crate) use model::{Basic, ColouredNet, ColouredPlace, ColouredTransition, Variable};
pub(crate) use term::{Bag, Binding, MOST_VARIABLES, Scalar};
pub(crate) use view::{Inquiry, Question};
pub(crate) use walk::Walker;
