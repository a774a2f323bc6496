//! Huge numbers on one line.

use num_bigint::BigUint;

use crate::bounds::{Magnitude, Type};
use crate::report::text::grouped;

/// Longer numbers are cut down to their first digits.
const WHOLE_DIGITS: usize = 24;

/// `1,234,567`, or `1.2345…·10^617` with the digits cut and not rounded.
pub(crate) fn brief_number(n: &BigUint) -> String {
    let digits = n.to_string();
    match digits.len() {
        ..=WHOLE_DIGITS => grouped(digits),
        length => format!("{}.{}…·10^{}", &digits[..1], &digits[1..5], length - 1),
    }
}

/// `316`, or `between 2^100000 and 2^100001`.
fn brief(magnitude: &Magnitude) -> String {
    magnitude.exact().map_or_else(|| magnitude.to_string(), brief_number)
}

/// `316` or `2^100001`: the number, or the upper side of its bracket.
pub(crate) fn at_most(magnitude: &Magnitude) -> String {
    magnitude.bracket().map_or_else(|| brief(magnitude), |(_, most)| most)
}

/// `M = 316`, or `2^100000 ≤ M ≤ 2^100001`.
pub(crate) fn relation(name: &str, magnitude: &Magnitude) -> String {
    match magnitude.bracket() {
        Some((least, most)) if least != most => format!("{least} ≤ {name} ≤ {most}"),
        _ => format!("{name} = {}", brief(magnitude)),
    }
}

pub(crate) fn brief_type(ty: &Type) -> String {
    ty.written(|n| if n.bits() <= 64 { n.to_string() } else { format!("({})", brief_number(n)) })
}
