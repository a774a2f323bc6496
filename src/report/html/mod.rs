//! Results as one HTML file that needs no network.

mod bounds;
mod figures;
pub(crate) mod ica_reach;
pub(crate) mod km_tree;
pub(crate) mod page;
mod player;
pub(crate) mod table;
mod vectors;
