//! The product order on vectors of ω-numbers, and the structures that search it.

mod count;

pub use count::Count;
