//! Results as one HTML file that needs no network.

pub(crate) mod page;
pub(crate) mod table;
