//! A campaign as a table, CSV, JSON or a page with plots.

mod cells;
pub(crate) mod csv;
pub(crate) mod html;
pub(crate) mod json;
mod plots;
pub(crate) mod text;
