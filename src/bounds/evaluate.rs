//! The value of an expression without x, such as `F_3(1)`, `A_4^2(3)` or `G_2(5) + 1`.

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive, Zero};

use super::control::Control;
use super::expression::{Expression, Named};
use super::hierarchy::{self, Function, Growth, Hierarchy};
use super::iterates;
use super::magnitude::{Magnitude, short, written};
use super::parse;
use super::tower::{Rounding, Tower};
use super::types::Type;
use crate::error::{Error, Result};

/// Evaluates an expression over numbers, `+`, `*`, `^`, and the functions `F_k`, `F_omega`, `A_k`,
/// `G_k` and `exp2`. `F_2^3(1)` iterates. Only `G_k` depends on `control`.
///
/// ```
/// use dickson::bounds::{Control, evaluate};
/// let value = |text| evaluate(text, &Control::linear(1)).map(|value| value.to_string());
/// assert_eq!(value("F_3(1)")?, "2047");
/// assert_eq!(value("F_3(2)")?, "between 2^402653212 and 2^402653213");
/// # Ok::<(), dickson::Error>(())
/// ```
///
/// # Errors
/// If the text is malformed, mentions x, or applies `G_k` where the control breaks a hypothesis.
pub fn evaluate(text: &str, control: &Control) -> Result<Magnitude> {
    let expression = parse::expression(text)?;
    let evaluator = Evaluator { control };
    evaluator.validate(&expression)?;
    Ok(evaluator.magnitude(&expression))
}

/// The least j with n ≤ F_j(max(t, 1)). It is a scale for n, and bounds nothing.
pub(crate) fn scale(n: u64, start: &BigUint) -> u64 {
    let round = Rounding::UP;
    let (once, x) = (round.number(1u32), round.number(start.clone().max(BigUint::one())));
    let value = |j| Hierarchy::FAST_GROWING.iterate(j, &once, &x, round);
    (0..).take_while(|&j| value(j).is_some_and(|value| value < round.number(n))).count() as u64
}

/// F_ω(x) = F_x(x).
struct Diagonal;

impl Function for Diagonal {
    fn at(&self, x: &Tower, round: Rounding) -> Option<Tower> {
        Hierarchy::FAST_GROWING.iterate(x.plain()?.to_u64()?, &round.number(1u32), x, round)
    }

    fn growth(&self) -> Growth {
        Growth::Faster
    }
}

pub(super) struct Evaluator<'a> {
    pub control: &'a Control,
}

impl Evaluator<'_> {
    fn validate(&self, expression: &Expression) -> Result<()> {
        let exact = |part| self.value(part, Rounding::UP).and_then(|value| value.plain().cloned());
        match expression {
            Expression::Number(_) => Ok(()),
            Expression::Variable => {
                Err(Error::usage("x has no value here: give each function a number, as in F_2(5)"))
            }
            Expression::Minus(a, n) => match self.validate(a).map(|()| exact(a))? {
                Some(a) if a < *n => Err(Error::usage(format!("{expression} is negative"))),
                _ => Ok(()),
            },
            Expression::Sum(a, b) | Expression::Product(a, b) | Expression::Power(a, b) => {
                self.validate(a).and_then(|()| self.validate(b))
            }
            Expression::Apply { function, times, argument } => {
                self.validate(times).and_then(|()| self.validate(argument))?;
                if let Named::G(_) = function {
                    let positive = exact(argument).is_none_or(|x| !x.is_zero());
                    self.control.check_hypotheses(&u32::from(positive).into())?;
                }
                Ok(())
            }
        }
    }

    pub fn value(&self, expression: &Expression, round: Rounding) -> Option<Tower> {
        let value = |part| self.value(part, round);
        Some(match expression {
            Expression::Number(n) => round.number(n.clone()),
            Expression::Variable => return None,
            Expression::Sum(a, b) => round.add(&value(a)?, &value(b)?),
            Expression::Minus(a, n) => round.minus(value(a)?, n),
            Expression::Product(a, b) => round.product(value(a), value(b))?,
            Expression::Power(a, b) => round.power(value(a), value(b))?,
            Expression::Apply { function, times, argument } => {
                let (times, x) = (value(times)?, value(argument)?);
                let (hierarchy, level) = match *function {
                    Named::F(level) => (Hierarchy::FAST_GROWING, level),
                    Named::A(level) => (Hierarchy::Ackermann, level),
                    Named::G(level) => (Hierarchy::Upper(&self.control.formula), level),
                    Named::FOmega => return hierarchy::iterate(&Diagonal, &times, &x, round),
                    Named::Exp2 => return Some(round.exp2(times.plain()?.clone(), x)),
                };
                hierarchy.iterate(level, &times, &x, round)?
            }
        })
    }

    fn magnitude(&self, expression: &Expression) -> Magnitude {
        Magnitude::compute(
            |round| self.value(expression, round),
            |round| self.beyond(expression, round),
        )
    }

    /// One side of a bracket. Only the side asked for is worked out, so the cost stays polynomial.
    fn side(&self, expression: &Expression, round: Rounding) -> Expression {
        match self.value(expression, round) {
            Some(tower) => written(tower, round),
            None => self.beyond(expression, round),
        }
    }

    /// Every operation is monotone, so each part may be replaced by its own bound.
    pub fn beyond(&self, expression: &Expression, round: Rounding) -> Expression {
        let side = |part| self.side(part, round);
        let exact = |part| self.value(part, Rounding::UP).and_then(|value| value.plain().cloned());
        let (function, times, argument) = match expression {
            Expression::Number(_) | Expression::Variable => return expression.clone(),
            Expression::Sum(a, b) => return side(a).plus(side(b)),
            Expression::Minus(a, n) => return side(a).less(n),
            Expression::Product(a, b) => return side(a).times(side(b)),
            Expression::Power(a, b) => return side(a).raised_to(side(b)),
            Expression::Apply { function, times, argument } => (*function, &**times, &**argument),
        };
        let (Some(p), Some(x)) = (exact(times), exact(argument)) else {
            return function.iterated(side(times), side(argument));
        };
        match (function, x.to_u32()) {
            (Named::F(level @ 1..), _) if p.is_one() => {
                Named::F(level - 1).iterated(short(&x + 1u32, round), short(x, round))
            }
            (Named::FOmega, Some(level)) if p.is_one() => Named::F(level.into()).of(side(argument)),
            (Named::A(level), _) if round.up => {
                Named::F(level).iterated(side(times), side(argument))
            }
            (Named::A(level @ 4..), _) if p.is_one() => below_ackermann(level, &x),
            (Named::G(level), _) => {
                let ty = Type::power(level as u32).times(p);
                let bound = if round.up { iterates::above } else { iterates::below };
                bound(&ty, self.control, &x)
            }
            _ => function.iterated(side(times), side(argument)),
        }
    }
}

/// An iterate of F below A_k(x), for k ≥ 4 and x ≥ 3.
///
/// Claim: A_(j+1)(2y+3) ≥ 2·F_j(y) + 3 for j ≥ 1. For j = 1 this is 2^(2y+3) ≥ 4y+5. Further up,
/// A_(j+2)(2y+3) = A_(j+1)^(y+1)(A_(j+2)(y+2)), whose inner value is at least 2^(y+2) ≥ 2y+3.
/// For a small x, use A_k(x) = A_(k−1)^(x−3)(A_k(3)) and A_k(3) = A_(k−2)(A_(k−1)(3)) ≥ A_(k−2)(16).
fn below_ackermann(k: u64, x: &BigUint) -> Expression {
    let six = Expression::number(6u32);
    match x.to_u32() {
        Some(..=3) => Named::F(k - 3).of(six),
        Some(x @ 4..=6) => Named::F(k - 2).iterated(Expression::number(x - 3), six),
        _ => Named::F(k - 1).of(short((x - 3u32) / 2u32, Rounding::DOWN)),
    }
}
