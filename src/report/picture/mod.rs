//! Pictures: graphs as DOT and SVG, and plots.

pub(crate) mod plot;
