//! Results as one HTML file that needs no network.

mod figures;
pub(crate) mod ica_reach;
pub(crate) mod km_check;
pub(crate) mod km_tree;
mod ladder;
mod math;
mod norms;
pub(crate) mod page;
mod player;
pub(crate) mod table;
mod vectors;
