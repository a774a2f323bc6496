//! Pictures: graphs as DOT and SVG, and plots.
//!
//! A net, a tree or a machine is first cut down to a [`diagram::Diagram`] of bounded size, so
//! drawing takes about the same time whatever the size of the result.

mod covered;
pub(crate) mod diagram;
mod dot;
mod drawn;
pub(crate) mod excerpt;
mod free;
mod geometry;
pub(crate) mod graph;
mod layout;
pub(crate) mod machine;
pub(crate) mod net;
mod plane;
pub(crate) mod plot;
pub(crate) mod scene;
pub(crate) mod svg;
pub(crate) mod tree;
