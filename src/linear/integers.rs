//! From a vector of floats to the small integer vector that it stands for.

/// Integers up to here are exact as floats, with bits to spare for telling them from noise.
const LARGEST: f64 = 1e14;
/// The largest denominator that one entry may add.
const LARGEST_DENOMINATOR: f64 = 1e7;

/// The errors to allow for, as shares of the largest entry, from the likeliest on.
const PRECISIONS: [f64; 4] = [1e-11, 1e-13, 1e-15, 1e-8];

/// Positive multiples of `values` whose entries are nearly natural numbers, rounded. Negative
/// entries become 0. These are guesses, to be checked by the caller.
pub(super) fn guesses(values: &[f64]) -> impl Iterator<Item = Vec<u64>> {
    PRECISIONS.into_iter().filter_map(|precision| scaled(values, precision))
}

fn scaled(values: &[f64], precision: f64) -> Option<Vec<u64>> {
    let largest = values.iter().copied().fold(0.0, f64::max);
    let mut scale = 1.0;
    for value in values {
        let error = scale * precision * largest;
        scale *= denominator((value * scale).max(0.0), error)?;
        if scale * largest > LARGEST {
            return None;
        }
    }
    let rounded: Vec<u64> = values.iter().map(|value| (value * scale).round() as u64).collect();
    let divisor = rounded.iter().fold(0, |divisor, &n| num_integer::gcd(divisor, n)).max(1);
    Some(rounded.into_iter().map(|n| n / divisor).collect())
}

/// The denominator of the first convergent of `value` that is within `error` of it.
fn denominator(value: f64, error: f64) -> Option<f64> {
    let (mut earlier, mut current, mut rest) = (0.0, 1.0, value.fract());
    while current <= LARGEST_DENOMINATOR {
        let multiple = value * current;
        if (multiple - multiple.round()).abs() <= error * current {
            return Some(current);
        }
        rest = rest.recip();
        (earlier, current) = (current, rest.floor() * current + earlier);
        rest = rest.fract();
    }
    None
}

#[cfg(test)]
mod tests {
    fn scaled(values: &[f64]) -> Option<Vec<u64>> {
        super::guesses(values).next()
    }

    #[test]
    fn fractions_get_their_common_denominator() {
        assert_eq!(scaled(&[0.5, 1.0 / 3.0 + 1e-13, -1e-11, 2.0]), Some(vec![3, 2, 0, 12]));
        assert_eq!(scaled(&[4.0, 6.0]), Some(vec![2, 3]));
    }

    #[test]
    fn what_is_no_small_fraction_is_refused() {
        assert_eq!(scaled(&[f64::INFINITY]), None);
        assert_eq!(scaled(&[1e15, 1.0]), None);
    }
}
