//! What the tests of the readers assert.

use super::outline::outline;
use crate::net::Net;

/// The text gives the net with this [`outline`], and no warning.
#[track_caller]
pub(super) fn reads(text: &str, expected: &str) {
    let net = Net::parse(text).unwrap();
    assert_eq!((outline(&net).as_str(), net.warnings()), (expected, &[][..]), "{text}");
}

#[track_caller]
pub(super) fn warns(text: &str, about: &str) {
    let net = Net::parse(text).unwrap();
    assert!(matches!(net.warnings(), [only] if only.contains(about)), "{:?}", net.warnings());
}

#[track_caller]
pub(super) fn refuses(text: &str, cause: &str) {
    let error = Net::parse(text).unwrap_err();
    assert!(error.message().contains(cause), "{error}");
}
