//! Control functions, their hypotheses, and the paper's variants of control.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::expression::Expression;
use super::formula::Formula;
use super::hierarchy::Function;
use super::parse;
use super::tower::{EXACT_BITS, EXACT_DIGITS, Rounding};
use crate::error::{Error, Result};

/// A monotone function f that limits how fast a sequence grows: ‖xᵢ‖∞ < f(i+t).
///
/// It is parsed from an expression in `x` with `+`, `*`, `^` and `F_n`.
///
/// ```
/// let control: dickson::bounds::Control = "2^x + 1".parse()?;
/// assert_eq!((control.to_string().as_str(), control.level()), ("2^x+1", 2));
/// # Ok::<(), dickson::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Control {
    pub(super) formula: Formula,
    level: u64,
    text: String,
}

impl Control {
    /// f(x) = d·x + 1, for steps that add at most d. A d of 0 counts as 1.
    pub fn linear(d: u64) -> Self {
        let d = d.max(1);
        let expression = Expression::number(d).times(Expression::Variable);
        let formula = Formula::Linear { slope: d.into(), offset: BigUint::one() };
        Self::new(formula, format!("{expression}+1"))
    }

    /// f(x) = factor·base^x, with factor ≥ 1 and base ≥ 2.
    pub(crate) fn exponential(factor: u128, base: u128) -> Self {
        let linear = |slope: u128, offset: u128| {
            Box::new(Formula::Linear { slope: slope.into(), offset: offset.into() })
        };
        let power = Formula::Power(linear(0, base), linear(1, 0));
        let text = Expression::number(base).raised_to(Expression::Variable);
        let text = Expression::number(factor).times(text).to_string();
        Self::new(Formula::Product(linear(0, factor), power.into()), text)
    }

    fn new(formula: Formula, text: String) -> Self {
        Self { level: formula.level(), formula, text }
    }

    /// The level γ such that f is in the class 𝔉_γ. Linear functions, x+1 included, count as 1.
    pub fn level(&self) -> u64 {
        self.level
    }

    /// f(x), unless it has more digits than are computed exactly.
    pub(crate) fn at(&self, x: &BigUint) -> Option<BigUint> {
        if let Formula::Linear { slope, offset } = &self.formula {
            return Some(slope * x + offset).filter(|value| value.bits() <= EXACT_BITS);
        }
        let value = self.formula.at(&Rounding::UP.number(x.clone()), Rounding::UP)?;
        value.height.is_zero().then_some(value.top)
    }

    /// The least x with f(x) > `norm`, which has at most [`EXACT_DIGITS`] digits. Only a constant
    /// control can have none.
    pub(crate) fn first_above(&self, norm: &BigUint) -> Option<BigUint> {
        let above = |x: &BigUint| self.at(x).is_none_or(|value| value > *norm);
        match &self.formula {
            _ if above(&BigUint::ZERO) => Some(BigUint::ZERO),
            Formula::Linear { slope, .. } if slope.is_zero() => None,
            Formula::Linear { slope, offset } => Some((norm - offset) / slope + 1u32),
            _ => {
                let power = |bits: u64| BigUint::one() << bits;
                let too_few = (0..=norm.bits().max(1).ilog2()).rev().fold(0, |bits, step| {
                    if above(&power(bits + (1 << step))) { bits } else { bits + (1 << step) }
                });
                let mut high = power(too_few + 1);
                for bit in (0..=too_few).rev().take(64) {
                    high = Some(&high - power(bit)).filter(above).unwrap_or(high);
                }
                if too_few >= 64 {
                    while let Some(step) = self.newton_step(&high, norm) {
                        high -= step;
                    }
                }
                while above(&(&high - 1u32)) {
                    high -= 1u32;
                }
                Some(high)
            }
        }
    }

    /// How far `x` can surely fall with f(x) staying above `norm`, if at all. Only a polynomial is
    /// exact at an x of 64 bits, and it is convex: to the left it falls no faster than it rises next.
    fn newton_step(&self, x: &BigUint, norm: &BigUint) -> Option<BigUint> {
        let (value, next) = (self.at(x)?, self.at(&(x + 1u32))?);
        Some((&value - norm - 1u32) / (next - value)).filter(|step| !step.is_zero())
    }

    /// Whether f meets the paper's hypotheses from `start` on. No smaller argument is ever used.
    pub(crate) fn check_hypotheses(&self, start: &BigUint) -> Result<()> {
        if start.bits() + 1 >= EXACT_BITS {
            Err(Error::usage(format!("the start t may have {EXACT_DIGITS} digits at most")))
        } else if self.formula.constant().is_some() {
            Err(Error::usage(format!(
                "the control {self} is constant, which breaks the hypothesis that f is increasing \
                 with f(x) ≥ x; try x+{self}"
            )))
        } else if self.at(start).is_some_and(|value| value.is_zero()) {
            Err(Error::usage(format!(
                "the control {self} breaks the hypothesis f(0) > 0, so no element is controlled \
                 at t = 0; try {self}+1, or a start of 1"
            )))
        } else {
            Ok(())
        }
    }

    /// The control on values that says that each fits in f(i+t) bits: 2^f.
    pub(crate) fn on_bits(&self) -> Result<Self> {
        let two = Formula::linear(BigUint::ZERO, 2u32.into())?;
        let text = if self.text == "x" { "2^x".into() } else { format!("2^({self})") };
        Ok(Self::new(Formula::power(two, self.formula.clone())?, text))
    }

    /// The control i ↦ f^(i+1)(`start`), to be used from 0, for a sequence whose bound on norms
    /// grows by one application of f at each step. It counts as one level higher than f.
    pub(crate) fn stepwise(&self, start: &BigUint) -> Result<Self> {
        self.check_hypotheses(start)?;
        let rises = |x: &BigUint| self.at(x).is_none_or(|value| value > *x);
        if !rises(start) || !self.at(start).is_none_or(|next| rises(&next)) {
            return Err(Error::usage(format!(
                "step-wise control needs the hypothesis f(x) > x from t on, which {self} breaks"
            )));
        }
        let formula = match &self.formula {
            Formula::Linear { slope, offset } if slope.is_one() => {
                Formula::linear(offset.clone(), offset + start)?
            }
            step => Formula::Orbit { step: step.clone().into(), from: start.clone() },
        };
        let text = format!("(x ↦ {self})^(x+1)({start})");
        Ok(Self { formula, level: self.level + 1, text })
    }
}

impl FromStr for Control {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let named = text.split_once('=').filter(|(name, _)| name.trim() == "f(x)");
        let expression = parse::expression(named.map_or(text, |(_, body)| body))?;
        Ok(Self::new(Formula::of(&expression)?, expression.to_string()))
    }
}

impl fmt::Display for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}
