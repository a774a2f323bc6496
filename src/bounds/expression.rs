//! Arithmetic expressions: what a user types, and what a bracket's two sides are written in.
//! They print in a form that reads back.

use std::fmt;

use num_bigint::BigUint;
use num_traits::{One, Zero};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Expression {
    Number(BigUint),
    Variable,
    Sum(Box<Self>, Box<Self>),
    Minus(Box<Self>, BigUint),
    Product(Box<Self>, Box<Self>),
    Power(Box<Self>, Box<Self>),
    Apply { function: Named, times: Box<Self>, argument: Box<Self> },
}

/// A function with a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Named {
    F(u64),
    FOmega,
    A(u64),
    G(u64),
    /// x ↦ 2^x, whose iterates are towers.
    Exp2,
}

impl Expression {
    pub fn number(n: impl Into<BigUint>) -> Self {
        Self::Number(n.into())
    }

    pub fn plus(self, other: Self) -> Self {
        Self::Sum(self.into(), other.into())
    }

    pub fn less(self, n: &BigUint) -> Self {
        match self {
            _ if n.is_zero() => self,
            Self::Minus(inner, m) => Self::Minus(inner, m + n),
            _ => Self::Minus(self.into(), n.clone()),
        }
    }

    pub fn times(self, other: Self) -> Self {
        if self.is_one() { other } else { Self::Product(self.into(), other.into()) }
    }

    pub fn raised_to(self, exponent: Self) -> Self {
        if exponent.is_one() { self } else { Self::Power(self.into(), exponent.into()) }
    }

    fn is_one(&self) -> bool {
        matches!(self, Self::Number(n) if n.is_one())
    }

    /// Writes the expression, in parentheses if it binds less tightly than `context`.
    fn write(&self, context: u8, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let binding = match self {
            Self::Sum(..) | Self::Minus(..) => SUM,
            Self::Product(..) => PRODUCT,
            Self::Power(..) | Self::Apply { .. } => POWER,
            Self::Number(_) | Self::Variable => ATOM,
        };
        if binding < context {
            return write!(f, "({self})");
        }
        let mut infix = |a: &Self, left, sign, b: &Self, right| {
            a.write(left, f)?;
            f.write_str(sign)?;
            b.write(right, f)
        };
        match self {
            Self::Number(n) => write!(f, "{n}"),
            Self::Variable => f.write_str("x"),
            Self::Sum(a, b) => infix(a, SUM, "+", b, PRODUCT),
            Self::Minus(a, n) => write!(f, "{a}-{n}"),
            Self::Product(a, b) => {
                let adjacent = matches!((&**a, &**b), (Self::Number(_), Self::Variable));
                infix(a, PRODUCT, if adjacent { "" } else { "*" }, b, POWER)
            }
            Self::Power(a, b) => infix(a, ATOM, "^", b, POWER),
            Self::Apply { function, times, argument } => {
                write!(f, "{function}")?;
                if !times.is_one() {
                    f.write_str("^")?;
                    times.write(ATOM, f)?;
                }
                write!(f, "({argument})")
            }
        }
    }
}

const SUM: u8 = 0;
const PRODUCT: u8 = 1;
const POWER: u8 = 2;
const ATOM: u8 = 3;

impl Named {
    pub fn iterated(self, times: Expression, argument: Expression) -> Expression {
        Expression::Apply { function: self, times: times.into(), argument: argument.into() }
    }

    pub fn of(self, argument: Expression) -> Expression {
        self.iterated(Expression::number(1u32), argument)
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(SUM, f)
    }
}

impl fmt::Display for Named {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::F(level) => write!(f, "F_{level}"),
            Self::FOmega => f.write_str("F_omega"),
            Self::A(level) => write!(f, "A_{level}"),
            Self::G(level) => write!(f, "G_{level}"),
            Self::Exp2 => f.write_str("exp2"),
        }
    }
}
