//! Token counts and weights as the readers meet them: exact to 64 bits, and never wrapped.

use crate::error::ErrorKind;
use crate::input::{Fault, Parsed, excerpt};

/// The value of a non-empty string of ASCII digits.
pub(super) fn from_digits(digits: &str, offset: usize) -> Parsed<u64> {
    digits.parse().map_err(|_| too_large(offset, &format!("the number {}", excerpt(digits))))
}

pub(super) fn too_large(offset: usize, what: &str) -> Fault {
    Fault::new(ErrorKind::Overflow, offset, format!("overflow: {what} does not fit in 64 bits"))
}
