//! From a run as a method found it to one that can be checked and read.

mod concrete;
mod shorten;

pub(crate) use concrete::end_of;
pub(super) use concrete::{balance, concrete};
pub(crate) use shorten::shortened;
