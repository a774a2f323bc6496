//! The hierarchies F, A, G and o, each level of which iterates the level below.
//!
//! | | level 1 | level k+1 |
//! |---|---|---|
//! | o(x) = x + ℓ(x) | x + f(x) | o_k^f(x) (x) |
//! | G(x) = x + M(x) | x + f(x) | G_k^((k+1)(f(x)−1)) (x+1) |
//! | A | 2x | A_k^x (1) |
//!
//! Level 0 of o and G is x+1, and F is o for f(x) = x+1. An iteration takes single steps while its
//! value is a plain number, which lasts a few steps since each at least squares it, and does the
//! rest by a closed form chosen by [`Growth`]. `None` means that the true value is past the cap
//! on exact numbers, and that no tower was found for it.

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::tower::{Rounding, Tower};

/// From this level on, one application that does not stall outgrows every tower.
///
/// With f(x) ≥ 2, G₅(x) ≥ o₅(x) ≥ o₄(o₄(x)) ≥ o₄(2) ≥ o₃(2048), a tower of over 2048 twos, and
/// A₅(3) = A₃(65536). Both hierarchies rise with their level.
const TOO_HIGH: u64 = 7;

/// A monotone function g on the natural numbers.
pub(super) trait Function {
    fn at(&self, x: &Tower, round: Rounding) -> Option<Tower>;
    fn growth(&self) -> Growth;
}

/// What is known of g(y) once y is past the cap on exact numbers, and so above every constant in g.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Growth {
    /// g(y) = slope·y + offset, for every y.
    Linear { slope: BigUint, offset: BigUint },
    /// A polynomial with natural coefficients, of degree 2 or more, and g(y) ≤ y^power.
    Polynomial { degree: u64, power: u64 },
    /// exp2^height(y) ≤ g(y) ≤ exp2^height(y^power), with height ≥ 1.
    Exponential { height: u64, power: u64 },
    /// Too fast for the forms above.
    Faster,
}

impl Growth {
    /// Of y ↦ y + g(y), which is at most y·g(y).
    fn plus_argument(self) -> Self {
        match self {
            Self::Linear { slope, offset } => Self::Linear { slope: slope + 1u32, offset },
            Self::Polynomial { degree, power } => Self::Polynomial { degree, power: power + 1 },
            Self::Exponential { height, power } => Self::Exponential { height, power: power + 1 },
            Self::Faster => Self::Faster,
        }
    }

    /// Of level 2, given that of level 1, which is g. It is g^n(z) with y ≤ n ≤ 2g(y), z ≤ y+1.
    fn next_level(self) -> Self {
        match self {
            // The slope is 2 or more and z ≥ 1, so 2^y ≤ g^n(z) ≤ y^(2n+2) ≤ 2^(y^5), as n ≤ y³.
            Self::Linear { .. } => Self::Exponential { height: 1, power: 5 },
            // Here z ≥ y, so y^(2^y) ≤ g^n(z) ≤ (y+1)^(power^n), and n ≤ y^(power+1).
            Self::Polynomial { power, .. } => Self::Exponential { height: 2, power: power + 2 },
            Self::Exponential { .. } | Self::Faster => Self::Faster,
        }
    }
}

/// g^times(x). Unless g is linear, it has no fixed point on the way.
pub(super) fn iterate(
    g: &dyn Function,
    times: &Tower,
    x: &Tower,
    round: Rounding,
) -> Option<Tower> {
    let growth = g.growth();
    if let Growth::Linear { slope, offset } = &growth {
        return Some(iterate_linear(slope, offset, times, x, round));
    }
    let (mut steps, mut y) = (0u32, x.clone());
    // The closed form for exponentials raises y to a power, which shows only in a low tower.
    let stepped_below =
        BigUint::from(if matches!(growth, Growth::Exponential { .. }) { 3u32 } else { 1 });
    while y.height < stepped_below && !times.is(steps) {
        y = g.at(&y, round)?;
        steps += 1;
    }
    let left = round.minus(times.clone(), &steps.into());
    if left.is(0) {
        return Some(y);
    }
    match growth {
        // With e the degree and c = g(1): y^e ≤ g(y), and c·g(y) ≤ c²y^e ≤ (cy)^e.
        Growth::Polynomial { degree, .. } => {
            let factor =
                if round.up { g.at(&round.number(1u32), round)? } else { round.number(1u32) };
            Some(round.pow(&round.mul(&factor, &y), &round.pow(&round.number(degree), &left)))
        }
        // With e the power: (2^z)^(2e) ≤ 2^(z^(2e)), and (2^(y^e))^(2e) ≤ 2^(y^(2e)). So
        // g(y)^(2e) ≤ exp2^height(y^(2e)), and the power is paid once for the whole iteration.
        Growth::Exponential { height, power } => {
            let top = round.pow(&y, &round.number(if round.up { 2 * power } else { 1 }));
            Some(round.exp2(left.plain()? * height, top))
        }
        Growth::Linear { .. } | Growth::Faster => None,
    }
}

/// For g(x) = ax + b with a ≥ 1: g^n(x) = aⁿx + b(aⁿ−1)/(a−1).
fn iterate_linear(a: &BigUint, b: &BigUint, n: &Tower, x: &Tower, round: Rounding) -> Tower {
    let (slope, offset) = (round.number(a.clone()), round.number(b.clone()));
    if a.is_one() {
        return round.add(x, &round.mul(n, &offset));
    }
    if n.is(0) {
        return x.clone();
    }
    let power = round.pow(&slope, &round.minus(n.clone(), &BigUint::one()));
    if let (Some(power), Some(x)) = (power.plain(), x.plain()) {
        let power = power * a;
        return round.number(&power * x + (&power - 1u32) / (a - 1u32) * b);
    }
    // aⁿ⁻¹(ax + b) ≤ g^n(x) ≤ aⁿ⁻¹(ax + b + b/(a−1)).
    let slack =
        if round.up { num_integer::Integer::div_ceil(b, &(a - 1u32)) } else { BigUint::ZERO };
    round.mul(&power, &round.add(&round.mul(&slope, x), &round.number(b + slack)))
}

/// x ↦ x+1.
struct Successor;

impl Function for Successor {
    fn at(&self, x: &Tower, round: Rounding) -> Option<Tower> {
        Some(round.add(x, &round.number(1u32)))
    }

    fn growth(&self) -> Growth {
        Growth::Linear { slope: BigUint::one(), offset: BigUint::one() }
    }
}

/// A hierarchy, with its control f. It is applied only where f(x) ≥ max(1, x).
#[derive(Clone, Copy)]
pub(super) enum Hierarchy<'a> {
    Lexicographic(&'a dyn Function),
    Upper(&'a dyn Function),
    /// Its levels start at 1.
    Ackermann,
}

impl Hierarchy<'_> {
    pub const FAST_GROWING: Self = Self::Lexicographic(&Successor);

    /// Applies one level `times` times.
    pub fn iterate(self, level: u64, times: &Tower, x: &Tower, round: Rounding) -> Option<Tower> {
        iterate(&Level(self, level), times, x, round)
    }
}

struct Level<'a>(Hierarchy<'a>, u64);

impl Function for Level<'_> {
    fn at(&self, x: &Tower, round: Rounding) -> Option<Tower> {
        let Self(hierarchy, level) = *self;
        let successor = || round.add(x, &round.number(1u32));
        let (times, from) = match hierarchy {
            _ if level.is_zero() => return Some(successor()),
            Hierarchy::Ackermann if level == 1 => return Some(round.add(x, x)),
            // Above level 1, A stalls at 0 ↦ 1, 1 ↦ 2 and 2 ↦ 4.
            Hierarchy::Ackermann if *x <= round.number(2u32) => {
                return Some(round.exp2(1u32, x.clone()));
            }
            Hierarchy::Ackermann => (x.clone(), round.number(1u32)),
            Hierarchy::Lexicographic(f) | Hierarchy::Upper(f) => match f.at(x, round)? {
                // Where f(x) = 1 only the zero vector is controlled, and every level stalls.
                width if level == 1 || width.is(1) => return Some(round.add(x, &width)),
                width if matches!(hierarchy, Hierarchy::Lexicographic(_)) => (width, x.clone()),
                width => {
                    let values = round.minus(width, &BigUint::one());
                    (round.mul(&round.number(level), &values), successor())
                }
            },
        };
        if level >= TOO_HIGH {
            return None;
        }
        hierarchy.iterate(level - 1, &times, &from, round)
    }

    fn growth(&self) -> Growth {
        let first = || match self.0 {
            Hierarchy::Ackermann => Growth::Linear { slope: 2u32.into(), offset: BigUint::ZERO },
            Hierarchy::Lexicographic(f) | Hierarchy::Upper(f) => f.growth().plus_argument(),
        };
        match self.1 {
            0 => Successor.growth(),
            1 => first(),
            2 => first().next_level(),
            _ => Growth::Faster,
        }
    }
}
