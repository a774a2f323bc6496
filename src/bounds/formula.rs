//! A control function in normal form, and what can be read off its shape.
//!
//! Invariant: constants and linear parts are folded, so every other node depends on x and is not
//! linear. By induction, a formula that is not constant is monotone, and for x ≥ 1 it is strictly
//! increasing and at least as large as x and as each of its parts.

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive, Zero};

use super::expression::{Expression, Named};
use super::hierarchy::{self, Function, Growth, Hierarchy};
use super::tower::{EXACT_DIGITS, Rounding, Tower};
use crate::error::{Error, Result};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Formula {
    Linear {
        slope: BigUint,
        offset: BigUint,
    },
    Sum(Box<Self>, Box<Self>),
    Product(Box<Self>, Box<Self>),
    Power(Box<Self>, Box<Self>),
    /// With level ≥ 2 and times ≥ 1.
    F {
        level: u64,
        times: BigUint,
        argument: Box<Self>,
    },
    /// x ↦ step^(x+1)(from), where `step` at least doubles and the orbit rises strictly.
    Orbit {
        step: Box<Self>,
        from: BigUint,
    },
}

impl Formula {
    pub fn of(expression: &Expression) -> Result<Self> {
        match expression {
            Expression::Number(n) => Self::linear(BigUint::ZERO, n.clone()),
            Expression::Variable => Self::linear(BigUint::one(), BigUint::ZERO),
            Expression::Sum(a, b) => Self::sum(Self::of(a)?, Self::of(b)?),
            Expression::Product(a, b) => Self::product(Self::of(a)?, Self::of(b)?),
            Expression::Power(a, b) => Self::power(Self::of(a)?, Self::of(b)?),
            Expression::Apply { function: Named::F(level), times, argument } => {
                let times = Self::of(times)?.constant().cloned().ok_or_else(|| {
                    Error::usage("in a control, F_n is iterated a fixed number of times")
                })?;
                Self::fast_growing(*level, times, Self::of(argument)?)
            }
            Expression::Apply { function: Named::FOmega, .. } => Err(Error::usage(
                "F_omega is at no finite level of the hierarchy, and a control must be",
            )),
            Expression::Apply { function, .. } => Err(Error::usage(format!(
                "a control is built with +, *, ^ and F_n, not {function}"
            ))),
            Expression::Minus(..) => Err(Error::usage(
                "a control has no subtraction, which could break the hypothesis f(x) ≥ max(1, x); \
                 leave it out, since a larger control is still a control",
            )),
        }
    }

    pub fn linear(slope: BigUint, offset: BigUint) -> Result<Self> {
        let exact = |n| plain(Some(Rounding::UP.number(n)));
        Ok(Self::Linear { slope: exact(slope)?, offset: exact(offset)? })
    }

    pub fn constant(&self) -> Option<&BigUint> {
        match self {
            Self::Linear { slope, offset } if slope.is_zero() => Some(offset),
            _ => None,
        }
    }

    fn is(&self, n: u32) -> bool {
        self.constant().and_then(ToPrimitive::to_u32) == Some(n)
    }

    /// The constant that a formula without x evaluates to.
    fn folded(self) -> Result<Self> {
        Self::linear(BigUint::ZERO, plain(self.at(&Rounding::UP.number(0u32), Rounding::UP))?)
    }

    fn sum(a: Self, b: Self) -> Result<Self> {
        match (a, b) {
            (Self::Linear { slope, offset }, Self::Linear { slope: s, offset: o }) => {
                Self::linear(slope + s, offset + o)
            }
            (a, b) => Ok(Self::Sum(a.into(), b.into())),
        }
    }

    fn product(a: Self, b: Self) -> Result<Self> {
        let (a, b) = if b.constant().is_some() { (b, a) } else { (a, b) };
        match (a.constant(), b) {
            (Some(c), Self::Linear { slope, offset }) => Self::linear(c * slope, c * offset),
            _ if a.is(0) => Ok(a),
            (_, b) => Ok(Self::Product(a.into(), b.into())),
        }
    }

    pub fn power(base: Self, exponent: Self) -> Result<Self> {
        match (base.constant(), exponent.constant()) {
            (Some(_), Some(_)) => Self::Power(base.into(), exponent.into()).folded(),
            _ if exponent.is(0) => Self::linear(BigUint::ZERO, BigUint::one()),
            _ if exponent.is(1) || base.is(1) => Ok(base),
            _ if base.is(0) => {
                Err(Error::usage("a power of 0 breaks the hypothesis that f is monotone"))
            }
            _ => Ok(Self::Power(base.into(), exponent.into())),
        }
    }

    fn fast_growing(level: u64, times: BigUint, argument: Self) -> Result<Self> {
        let constant = |n| Self::linear(BigUint::ZERO, n);
        if times.is_zero() || level == 0 {
            Self::sum(argument, constant(times)?)
        } else if level == 1 {
            // F_1^p(y) = 2^p·y + 2^p − 1.
            let round = Rounding::UP;
            let factor = plain(Some(round.exp2(1u32, round.number(times))))?;
            Self::sum(constant(&factor - 1u32)?, Self::product(constant(factor)?, argument)?)
        } else if argument.constant().is_some() {
            Self::F { level, times, argument: argument.into() }.folded()
        } else {
            Ok(Self::F { level, times, argument: argument.into() })
        }
    }

    /// `(height, power, degree)` with exp2^height(y) ≤ f(y) ≤ exp2^height(y^power) for a large y,
    /// the left side failing only for constants. At height 0, f is a polynomial of that degree.
    ///
    /// The upper sides rest on exp2^h(a) · exp2^h(b) ≤ exp2^h(ab) for a, b ≥ 2.
    fn shape(&self) -> Option<(u32, u32, u32)> {
        Some(match self {
            Self::Linear { slope, .. } if slope.is_zero() => (0, 1, 0),
            Self::Linear { .. } => (0, 3, 1),
            Self::Sum(a, b) | Self::Product(a, b) => {
                let (a, b) = (a.shape()?, b.shape()?);
                let sum = matches!(self, Self::Sum(..));
                let degree = if sum { a.2.max(b.2) } else { a.2.checked_add(b.2)? };
                (a.0.max(b.0), a.1.checked_add(b.1)?, degree)
            }
            Self::Power(base, exponent) => match (base.shape()?, exponent.constant()) {
                ((height, power, degree), Some(c)) => {
                    let c = c.to_u32()?;
                    (height, power.checked_mul(c)?, degree.checked_mul(c)?)
                }
                // max(a, 2^b) ≤ a^b = 2^(b·log a).
                (a, None) => {
                    let b = exponent.shape()?;
                    (a.0.max(b.0.checked_add(1)?), a.1.checked_add(b.1)?, 0)
                }
            },
            // 2^y ≤ F_2(y) ≤ 2^(y²), so F_2^p(y) ≤ exp2^p(y⁴) as in `hierarchy::iterate`.
            Self::F { level: 2, times, argument } => {
                let (height, power, _) = argument.shape()?;
                (height.checked_add(times.to_u32()?)?, power.checked_mul(4)?, 0)
            }
            // 2^y ≤ step^(y+1)(from) ≤ y^(2y+4) ≤ 2^(y²).
            Self::Orbit { step, .. } if matches!(**step, Self::Linear { .. }) => (1, 2, 0),
            Self::F { .. } | Self::Orbit { .. } => return None,
        })
    }

    fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Linear { .. } | Self::Orbit { .. } => Vec::new(),
            Self::Sum(a, b) | Self::Product(a, b) | Self::Power(a, b) => vec![a, b],
            Self::F { argument, .. } => vec![argument],
        }
    }

    /// The γ ≥ 1 for which f is in 𝔉_γ by its shape.
    pub fn level(&self) -> u64 {
        let own = match self {
            Self::Linear { .. } => 1,
            Self::F { level, .. } => *level,
            Self::Orbit { step, .. } => step.level() + 1,
            _ => 2,
        };
        self.parts().into_iter().map(Self::level).fold(own, u64::max)
    }

    /// The largest n such that F_n is a part of f, whence f(x) ≥ F_n(x) for x ≥ 1.
    pub fn largest_f(&self) -> Option<u64> {
        let own = if let Self::F { level, .. } = self { Some(*level) } else { None };
        self.parts().into_iter().map(Self::largest_f).fold(own, Option::max)
    }

    /// Whether f(x) ≥ 2^x for x ≥ 3, by its shape.
    pub fn is_exponential(&self) -> bool {
        match self {
            Self::F { .. } | Self::Orbit { .. } => true,
            Self::Power(_, exponent) if exponent.constant().is_none() => true,
            _ => self.parts().into_iter().any(Self::is_exponential),
        }
    }

    /// A p with k·f(x) + x + 1 < F_γ^p(x) for all x, where γ is [`Self::level`] and k ≥ 1. For a
    /// linear f it is the least.
    pub fn majorant(&self, k: u64) -> BigUint {
        match self {
            // F_1^p(x) = 2^p·x + 2^p − 1, so 2^p ≥ k·slope + 1 and 2^p ≥ k·offset + 3.
            Self::Linear { slope, offset } => (slope * k).max(offset * k + 2u32).bits().into(),
            // With y ≥ max(f(x), k, x): k·f(x) + x + 1 ≤ y² + y + 1 < F_2(y).
            _ => self.steps().max(steps_to(&k.into())) + 1u32,
        }
    }

    /// A q with f(x) ≤ F_γ^q(x) for all x and all γ ≥ max(2, level). It rests on
    /// y² + 2y ≤ F_2(y) and y^y ≤ F_2(F_2(y)).
    fn steps(&self) -> BigUint {
        let parts = || self.parts().into_iter().map(Self::steps).max().unwrap_or_default();
        match self {
            Self::Linear { slope, offset } if slope.is_one() && offset.is_zero() => BigUint::ZERO,
            Self::Linear { slope, offset } => {
                steps_to(slope.max(offset)) + u32::from(!slope.is_zero())
            }
            Self::Sum(..) | Self::Product(..) => parts() + 1u32,
            Self::Power(..) => parts() + 2u32,
            Self::F { times, .. } => parts() + times,
            // With step ≤ F_δ^p and y ≥ max(x, p + from), the orbit is at most
            // F_δ^(p(x+1))(from) ≤ F_(δ+1)(y² + y).
            Self::Orbit { step, from } => steps_to(&(step.majorant(1) + from)) + 2u32,
        }
    }
}

/// A q with n ≤ F_2^q(0). The iterates are 1, 7, 2047, 2^2059 − 1, and then a tower.
fn steps_to(n: &BigUint) -> BigUint {
    [0, 1, 3, 11, 2059].into_iter().filter(|&bits| n.bits() > bits).count().into()
}

fn plain(value: Option<Tower>) -> Result<BigUint> {
    let message = || format!("a constant in a control may have {EXACT_DIGITS} digits at most");
    value.and_then(|value| value.plain().cloned()).ok_or_else(|| Error::usage(message()))
}

impl Function for Formula {
    fn at(&self, x: &Tower, round: Rounding) -> Option<Tower> {
        let number = |n: &BigUint| round.number(n.clone());
        Some(match self {
            Self::Linear { slope, offset } => {
                round.add(&round.mul(&number(slope), x), &number(offset))
            }
            Self::Sum(a, b) => round.add(&a.at(x, round)?, &b.at(x, round)?),
            Self::Product(a, b) => round.product(a.at(x, round), b.at(x, round))?,
            Self::Power(a, b) => round.power(a.at(x, round), b.at(x, round))?,
            Self::F { level, times, argument } => {
                let argument = argument.at(x, round)?;
                Hierarchy::FAST_GROWING.iterate(*level, &number(times), &argument, round)?
            }
            Self::Orbit { step, from } => {
                let times = round.add(x, &round.number(1u32));
                hierarchy::iterate(&**step, &times, &number(from), round)?
            }
        })
    }

    fn growth(&self) -> Growth {
        match (self, self.shape()) {
            (Self::Linear { slope, offset }, _) => {
                Growth::Linear { slope: slope.clone(), offset: offset.clone() }
            }
            (_, Some((0, power, degree))) => {
                Growth::Polynomial { degree: degree.into(), power: power.into() }
            }
            (_, Some((height, power, _))) => {
                Growth::Exponential { height: height.into(), power: power.into() }
            }
            (_, None) => Growth::Faster,
        }
    }
}
