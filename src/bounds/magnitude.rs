//! Natural numbers that may be too large to write down.

use std::fmt;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::expression::{Expression, Named};
use super::tower::{Rounding, Tower};

/// A number inside a bracket is written out up to this size, and rounded to a power past it.
const WRITTEN_BITS: u64 = 80;
/// A tower is written out up to this height, and as `exp2^height(top)` past it.
const WRITTEN_HEIGHT: u32 = 4;

/// A natural number: exact if it has at most 20,000 digits, and otherwise between two proved
/// bounds, which are powers, towers or iterates F_a^p(x).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Magnitude(Form);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Form {
    Exact(BigUint),
    /// The number is known to have more than 20,000 digits.
    Bracket(Expression, Expression),
}

impl Magnitude {
    /// Runs a monotone computation rounded up and down. Where towers do not reach, `beyond` gives
    /// each side of the bracket.
    pub(super) fn compute(
        value: impl Fn(Rounding) -> Option<Tower>,
        beyond: impl Fn(Rounding) -> Expression,
    ) -> Self {
        let most = value(Rounding::UP);
        if let Some(exact) = most.as_ref().and_then(Tower::plain) {
            return Self(Form::Exact(exact.clone()));
        }
        Self(match most.and_then(|most| Some((value(Rounding::DOWN)?, most))) {
            Some((least, most)) => {
                Form::Bracket(written(least, Rounding::DOWN), written(most, Rounding::UP))
            }
            None => Form::Bracket(beyond(Rounding::DOWN), beyond(Rounding::UP)),
        })
    }

    /// The number, if it is small enough to be computed.
    pub fn exact(&self) -> Option<&BigUint> {
        match &self.0 {
            Form::Exact(n) => Some(n),
            Form::Bracket(..) => None,
        }
    }

    /// The two sides of the bracket, when the number is not exact. Each is an expression that
    /// [`evaluate`](super::evaluate) reads.
    pub fn bracket(&self) -> Option<(String, String)> {
        match &self.0 {
            Form::Exact(_) => None,
            Form::Bracket(least, most) => Some((least.to_string(), most.to_string())),
        }
    }

    /// Whether `n` ≤ this number. The answer is exact, also for a bracket.
    pub fn is_at_least(&self, n: u64) -> bool {
        self.exact().is_none_or(|exact| exact.to_u64().is_none_or(|exact| n <= exact))
    }

    /// A short expression that bounds the number on one side.
    pub(super) fn side(&self, round: Rounding) -> Expression {
        match &self.0 {
            Form::Exact(n) => short(n.clone(), round),
            Form::Bracket(least, most) => if round.up { most } else { least }.clone(),
        }
    }
}

/// A short expression that bounds `n` on one side.
pub(super) fn short(n: BigUint, round: Rounding) -> Expression {
    written(round.number(n), round)
}

pub(super) fn written(Tower { mut height, mut top }: Tower, round: Rounding) -> Expression {
    if top.bits() > WRITTEN_BITS {
        top = round.whole_log2(&top).into();
        height += 1u32;
    }
    let top = Expression::Number(top);
    match height.to_u32().filter(|&height| height <= WRITTEN_HEIGHT) {
        Some(height) => (0..height).fold(top, |top, _| Expression::number(2u32).raised_to(top)),
        None => Named::Exp2.iterated(short(height, round), top),
    }
}

impl fmt::Display for Magnitude {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Form::Exact(n) => n.fmt(f),
            Form::Bracket(least, most) if least == most => least.fmt(f),
            Form::Bracket(least, most) => write!(f, "between {least} and {most}"),
        }
    }
}
