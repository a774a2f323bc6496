//! Arithmetic that is exact while numbers are small, and then rounds to towers of twos in one
//! chosen direction.
//!
//! Invariant: an operation rounds only when its true result is at least 2^`exact_bits`. So a
//! monotone computation that is rounded up and still ends in a plain number was exact throughout,
//! and one that does not has a true value past that cap.

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive, Zero};

/// Every value with at most this many decimal digits is computed exactly.
pub(crate) const EXACT_DIGITS: usize = 20_000;
/// Comfortably above 2 · 10^`EXACT_DIGITS`.
pub(super) const EXACT_BITS: u64 = 66_500;
/// The binary places to which a logarithm is computed.
const PLACES: u32 = 64;

/// 2^2^…^`top`, with `height` twos.
///
/// `top` is below 2^`exact_bits`, and at least `exact_bits` unless `height` is 0. Hence the
/// derived order is the order of the values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Tower {
    pub height: BigUint,
    pub top: BigUint,
}

impl Tower {
    pub fn plain(&self) -> Option<&BigUint> {
        self.height.is_zero().then_some(&self.top)
    }

    pub fn is(&self, n: u32) -> bool {
        self.plain().and_then(ToPrimitive::to_u32) == Some(n)
    }
}

/// The direction of rounding, and the size at which it starts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rounding {
    pub up: bool,
    /// At least 64. Tests lower it, to compare rounded results with exact ones.
    pub exact_bits: u64,
}

impl Rounding {
    pub const UP: Self = Self { up: true, exact_bits: EXACT_BITS };
    pub const DOWN: Self = Self { up: false, exact_bits: EXACT_BITS };

    pub fn number(self, n: impl Into<BigUint>) -> Tower {
        self.tower(BigUint::ZERO, n.into())
    }

    fn tower(self, mut height: BigUint, mut top: BigUint) -> Tower {
        while top.bits() > self.exact_bits {
            top = self.whole_log2(&top).into();
            height += 1u32;
        }
        while !height.is_zero()
            && let Some(small) = top.to_u64().filter(|&top| top < self.exact_bits)
        {
            top = BigUint::one() << small;
            height -= 1u32;
        }
        Tower { height, top }
    }

    /// The logarithm of a positive number, rounded to a whole one.
    pub fn whole_log2(self, n: &BigUint) -> u64 {
        n.bits() - 1 + u64::from(self.up && n.count_ones() > 1)
    }

    /// Applies x ↦ 2^x, `times` times.
    pub fn exp2(self, times: impl Into<BigUint>, x: Tower) -> Tower {
        self.tower(x.height + times.into(), x.top)
    }

    fn log2(self, x: &Tower) -> Tower {
        match x.plain() {
            Some(n) => self.number(self.whole_log2(n)),
            None => Tower { height: &x.height - 1u32, top: x.top.clone() },
        }
    }

    /// max(a, b) ≤ a + b ≤ 2·max(a, b), and adding 1 to the top at least doubles a tower.
    pub fn add(self, a: &Tower, b: &Tower) -> Tower {
        let (small, large) = if a <= b { (a, b) } else { (b, a) };
        match large.plain() {
            Some(n) => self.number(n + &small.top),
            None if self.up && !small.is(0) => self.tower(large.height.clone(), &large.top + 1u32),
            None => large.clone(),
        }
    }

    /// Subtracts down to 0 at most. `n` is below 2^(`exact_bits` − 1), so it takes off less than
    /// half of a tower, while taking 1 off the top takes at least half.
    pub fn minus(self, a: Tower, n: &BigUint) -> Tower {
        match a.plain() {
            Some(a) => self.number(a - n.min(a)),
            None if self.up || n.is_zero() => a,
            None => self.tower(a.height, a.top - 1u32),
        }
    }

    pub fn mul(self, a: &Tower, b: &Tower) -> Tower {
        match (a.plain(), b.plain()) {
            (Some(a), Some(b)) => self.number(a * b),
            _ if a.is(0) || b.is(0) => self.number(0u32),
            _ => self.exp2(1u32, self.add(&self.log2(a), &self.log2(b))),
        }
    }

    /// With 0^0 = 1.
    pub fn pow(self, base: &Tower, exponent: &Tower) -> Tower {
        if exponent.is(0) {
            return self.number(1u32);
        }
        if base.is(0) || base.is(1) {
            return base.clone();
        }
        let (Some(b), Some(e)) = (base.plain(), exponent.plain()) else {
            return self.exp2(1u32, self.mul(&self.log2(base), exponent));
        };
        match e.to_u32().filter(|&e| u64::from(e) * (b.bits() - 1) < self.exact_bits) {
            Some(e) => self.number(b.pow(e)),
            None => self.tower(BigUint::one(), self.shift(e * self.fine_log2(b), PLACES.into())),
        }
    }

    /// [`Self::mul`], where `None` is a number beyond towers. A zero still cancels it.
    pub fn product(self, a: Option<Tower>, b: Option<Tower>) -> Option<Tower> {
        match (a, b) {
            (Some(zero), _) | (_, Some(zero)) if zero.is(0) => Some(zero),
            (a, b) => Some(self.mul(&a?, &b?)),
        }
    }

    /// [`Self::pow`], where `None` is a number beyond towers.
    pub fn power(self, base: Option<Tower>, exponent: Option<Tower>) -> Option<Tower> {
        match (base, exponent) {
            (_, Some(zero)) if zero.is(0) => Some(self.number(1u32)),
            (Some(base), _) if base.is(0) || base.is(1) => Some(base),
            (base, exponent) => Some(self.pow(&base?, &exponent?)),
        }
    }

    /// 2^`PLACES` · log₂ n. Each squaring of the mantissa, which stays in [1, 2], yields one bit.
    fn fine_log2(self, n: &BigUint) -> BigUint {
        let working = 2 * u64::from(PLACES);
        let one = BigUint::one() << working;
        let mut log = BigUint::from(n.bits() - 1);
        let mut mantissa = self.shift(n << working, n.bits() - 1);
        for _ in 0..PLACES {
            mantissa = self.shift(&mantissa * &mantissa, working);
            log <<= 1u32;
            if mantissa.bits() > working + 1 {
                mantissa = self.shift(mantissa, 1);
                log += 1u32;
            }
        }
        log + u32::from(self.up && mantissa > one)
    }

    /// Divides by 2^`bits`.
    fn shift(self, n: BigUint, bits: u64) -> BigUint {
        let inexact = n.trailing_zeros().is_some_and(|zeros| zeros < bits);
        (n >> bits) + u32::from(self.up && inexact)
    }
}
