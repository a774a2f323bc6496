//! A control on the ranks, read off the updates. It holds for every input, and only t depends on it.
//!
//! Let y be the size of a configuration. Each term is at most a·y^e + b, which bounds first the
//! size after i iterations and then the ranks. When every update and rank rises with the variables,
//! only large positive values matter, so the size is the largest value and `a - 1` costs nothing.
//! Otherwise the size is the largest absolute value.

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Signed};

use super::program::{MOST_BITS, Operator, Program, Term};
use crate::bounds::Control;
use crate::error::{Error, Result};

/// The bound scale·y^degree + offset, for every natural y.
#[derive(Clone, Debug, Default)]
struct Estimate {
    scale: BigUint,
    degree: u32,
    offset: BigUint,
}

impl Estimate {
    fn max(self, other: Self) -> Self {
        let Self { scale, degree, offset } = other;
        Self {
            scale: self.scale.max(scale),
            degree: self.degree.max(degree),
            offset: self.offset.max(offset),
        }
    }

    fn plus(self, other: Self) -> Self {
        let Self { scale, degree, offset } = other;
        Self {
            scale: self.scale + scale,
            degree: self.degree.max(degree),
            offset: self.offset + offset,
        }
    }

    /// `None` if the figures grow out of hand.
    fn times(self, other: &Self) -> Option<Self> {
        let scale = &self.scale * (&other.scale + &other.offset) + &self.offset * &other.scale;
        let (degree, offset) =
            (self.degree.checked_add(other.degree)?, self.offset * &other.offset);
        (scale.bits().max(offset.bits()) < MOST_BITS / 64).then_some(Self { scale, degree, offset })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Size {
    /// Estimates bound a term from above.
    Largest,
    /// Estimates bound a term's absolute value.
    LargestAbsolute,
}

impl Size {
    fn of(self, value: &BigInt) -> BigUint {
        if self == Self::Largest && value.is_negative() {
            BigUint::ZERO
        } else {
            value.magnitude().clone()
        }
    }

    fn estimate(self, term: &Term) -> Option<Estimate> {
        let absolute = self == Self::LargestAbsolute;
        let is_natural = |term: &Term| matches!(term, Term::Constant(n) if !n.is_negative());
        match term {
            Term::Constant(n) => Some(Estimate { offset: self.of(n), ..Estimate::default() }),
            Term::Variable(_) => {
                Some(Estimate { scale: BigUint::one(), degree: 1, offset: BigUint::ZERO })
            }
            Term::Abs(term) if absolute => self.estimate(term),
            Term::Power(base, exponent) if absolute => {
                let (base, one) = (
                    self.estimate(base)?,
                    Estimate { offset: BigUint::one(), ..Estimate::default() },
                );
                (0..*exponent).try_fold(one, |power, _| power.times(&base))
            }
            Term::Abs(_) | Term::Power(..) => None,
            Term::Binary(operator, a, b) => match operator {
                Operator::Divide => self.estimate(a),
                Operator::Modulo => self.estimate(b),
                Operator::Min | Operator::Max => Some(self.estimate(a)?.max(self.estimate(b)?)),
                Operator::Subtract if !absolute => self.estimate(a).filter(|_| is_natural(b)),
                Operator::Add | Operator::Subtract => {
                    Some(self.estimate(a)?.plus(self.estimate(b)?))
                }
                Operator::Multiply if absolute || is_natural(a) || is_natural(b) => {
                    self.estimate(a)?.times(&self.estimate(b)?)
                }
                Operator::Multiply => None,
            },
        }
    }

    /// One estimate for all the terms, and for a variable that is left alone.
    fn estimate_all<'a>(self, mut terms: impl Iterator<Item = &'a Term>) -> Option<Estimate> {
        terms.try_fold(self.estimate(&Term::Variable(0))?, |all, term| {
            Some(all.max(self.estimate(term)?))
        })
    }
}

/// The control and its start. `shifted` says that every rank is raised by 1.
pub(super) fn derive(
    program: &Program,
    input: &[BigInt],
    shifted: bool,
) -> Result<(Control, BigUint)> {
    let too_fast =
        || Error::unsupported("the program's constants are too large to derive a control from");
    let estimates = |size: Size| {
        let updates =
            program.choices.iter().flat_map(|choice| &choice.updates).map(|update| &update.1);
        Some((size, size.estimate_all(updates)?, size.estimate_all(program.ranks.iter())?))
    };
    let (size, step, rank) = estimates(Size::Largest)
        .or_else(|| estimates(Size::LargestAbsolute))
        .ok_or_else(too_fast)?;
    let (growth, start) =
        growth(&step, input.iter().map(|value| size.of(value)).max().unwrap_or_default());
    let offset = rank.offset + 1u32 + u32::from(shifted);
    let control = format!("{}*({growth})^{}+{offset}", rank.scale, rank.degree)
        .parse::<Control>()
        .map_err(|_| too_fast())?;
    control.check_hypotheses(&start)?;
    Ok((control, start))
}

/// An expression Y and a t such that the size after i iterations is at most Y(i+t).
fn growth(step: &Estimate, size: BigUint) -> (String, BigUint) {
    let Estimate { scale: a, degree: e, offset: b } = step;
    let log2 = |n: BigUint| BigUint::from((n.max(BigUint::one()) - 1u32).bits());
    if *e >= 2 {
        // From z = max(y, a+b, 2) on, a·z^e + b ≤ z^(e+1).
        (format!("2^{}^x", u64::from(*e) + 1), log2(log2(size.max(a + b).max(2u32.into()))))
    } else if a.is_one() {
        (format!("{}x", b.max(&BigUint::one())), size)
    } else {
        // aⁱ·y + b(aⁱ − 1)/(a − 1) ≤ aⁱ(y + b).
        (format!("{a}^x"), log2(size + b))
    }
}
