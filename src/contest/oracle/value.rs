//! The values of an oracle: one spelling for each, and when an answer agrees with one.

use num_bigint::BigUint;

pub(crate) const INFINITE: &str = "+inf";
/// The contest rounds large values to five digits. A tool's answer may be no coarser.
const CONTEST_DIGITS: usize = 5;
/// Past this an exponent is no number, so that no value takes long to expand.
const LARGEST_EXPONENT: u32 = 1_000_000;

/// One spelling for each value, or `None` for the ways of saying "not known".
pub(crate) fn normalised(value: &str) -> Option<String> {
    let value = value.trim().to_lowercase();
    match value.as_str() {
        "" | "?" | "-" | "-1" | "-1.0" | "unknown" | "cannot_compute" | "do_not_compete" => None,
        "na" | "n/a" | "#n/a" | "<na>" | "nan" | "null" | "none" => None,
        "inf" | "+inf" | "infinity" | "omega" | "ω" | "∞" => Some(INFINITE.into()),
        text => Some(whole_number(text).unwrap_or(value)),
    }
}

/// Whether a normalised value is a count, exact or rounded.
pub(super) fn is_count(value: &str) -> bool {
    value == INFINITE || Number::parse(value, 0).is_some()
}

/// Whether two normalised values are equal, at the precision of the coarser.
pub(crate) fn agrees(answer: &str, expected: &str) -> bool {
    match (Number::parse(answer, CONTEST_DIGITS), Number::parse(expected, 0)) {
        (Some(a), Some(b)) => {
            let distance = if a.value > b.value { a.value - b.value } else { b.value - a.value };
            distance * 2u8 <= a.unit.max(b.unit)
        }
        _ => answer == expected,
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The digits of `82`, `082`, `82.0` or `9,718`.
fn whole_number(text: &str) -> Option<String> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    let grouped = whole.split(',').skip(1).all(|group| group.len() == 3);
    let digits = whole.replace(',', "");
    (grouped && is_digits(&digits) && fraction.bytes().all(|byte| byte == b'0')).then(|| {
        Some(digits.trim_start_matches('0')).filter(|d| !d.is_empty()).unwrap_or("0").into()
    })
}

/// A natural number that is known to within half a `unit`.
struct Number {
    value: BigUint,
    unit: BigUint,
}

impl Number {
    /// Reads digits, or a form such as `2.0000e+0009`, which counts as having `least_digits`.
    fn parse(text: &str, least_digits: usize) -> Option<Self> {
        let Some((mantissa, exponent)) = text.split_once('e') else {
            return Some(Self {
                value: is_digits(text).then(|| text.parse().ok())??,
                unit: 1u8.into(),
            });
        };
        let exponent = exponent.parse::<u32>().ok().filter(|&n| n <= LARGEST_EXPONENT)? as usize;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = Some(format!("{whole}{fraction}")).filter(|digits| is_digits(digits))?;
        let digits = format!("{digits:0<least_digits$}");
        let places = digits.len() - whole.len();
        let power = |n: usize| Some(BigUint::from(10u8).pow(u32::try_from(n).ok()?));
        let unit = power(exponent.saturating_sub(places))?;
        let (scaled, divisor) =
            (digits.parse::<BigUint>().ok()?, power(places.saturating_sub(exponent))?);
        (&scaled % &divisor == BigUint::ZERO)
            .then(|| Self { value: scaled / divisor * &unit, unit })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spreadsheets_and_scripts_spell_a_value_in_many_ways() {
        let spellings =
            [("82.0", "82"), ("9,718", "9718"), ("00", "0"), ("TRUE", "true"), ("8,2", "8,2")];
        for (text, value) in spellings {
            assert_eq!(normalised(text).as_deref(), Some(value));
        }
        assert!(["NA", "NaN", "?", "-1", "None"].iter().all(|text| normalised(text).is_none()));
    }

    #[test]
    fn a_rounded_value_is_compared_at_its_own_precision() {
        let rounded = normalised("2.0000E+0009").unwrap();
        assert!(["2000000000", "2000049999", "1999950000"].iter().all(|n| agrees(n, &rounded)));
        assert!(["2000050001", "1999949999", "+inf"].iter().all(|n| !agrees(n, &rounded)));
        assert!(agrees("82", "8.2000e+01") && !agrees("83", "8.2000e+01"));
        assert!(!agrees("2000000001", "2000000000"));
        assert!(agrees("1.2346e+07", "12345678") && !agrees("1e+07", "12345678"));
    }
}
