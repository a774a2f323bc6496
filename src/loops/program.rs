//! A loop program over the integers: one guard, a choice of simultaneous assignments, and ranks.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

use crate::error::{Error, Result};
use crate::input::excerpt;

/// No value may have more bits than this, so that one multiplication stays short.
pub(super) const MOST_BITS: u64 = 1 << 22;

#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub variables: Vec<String>,
    /// The value of each variable that the input may leave out.
    pub(super) defaults: Vec<Option<BigInt>>,
    pub(super) guard: Condition,
    pub(super) choices: Vec<Choice>,
    pub(super) ranks: Vec<Term>,
}

#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub guard: Condition,
    pub updates: Vec<(usize, Term)>,
}

#[derive(Clone, Debug)]
pub(super) enum Term {
    Constant(BigInt),
    Variable(usize),
    Binary(Operator, Box<Term>, Box<Term>),
    Power(Box<Term>, u32),
    Abs(Box<Term>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    /// By a positive constant, rounding down.
    Divide,
    /// The remainder of that division.
    Modulo,
    Min,
    Max,
}

#[derive(Clone, Debug, Default)]
pub(super) enum Condition {
    #[default]
    True,
    /// Holds when the two terms compare in one of the listed ways.
    Compare(Term, &'static [Ordering], Term),
    Not(Box<Condition>),
    And(Box<Condition>, Box<Condition>),
    Or(Box<Condition>, Box<Condition>),
}

impl Term {
    /// `None` if a value on the way would pass [`MOST_BITS`].
    pub fn value(&self, values: &[BigInt]) -> Option<BigInt> {
        let value = match self {
            Self::Constant(n) => n.clone(),
            Self::Variable(at) => values[*at].clone(),
            Self::Abs(term) => term.value(values)?.abs(),
            Self::Power(base, exponent) => {
                let fits = |base: &BigInt| base.bits() * u64::from(*exponent) <= MOST_BITS;
                base.value(values).filter(fits)?.pow(*exponent)
            }
            Self::Binary(operator, a, b) => {
                let (a, b) = (a.value(values)?, b.value(values)?);
                match operator {
                    Operator::Add => a + b,
                    Operator::Subtract => a - b,
                    Operator::Multiply if a.bits() + b.bits() > MOST_BITS => return None,
                    Operator::Multiply => a * b,
                    Operator::Divide => a.div_floor(&b),
                    Operator::Modulo => a.mod_floor(&b),
                    Operator::Min => a.min(b),
                    Operator::Max => a.max(b),
                }
            }
        };
        (value.bits() <= MOST_BITS).then_some(value)
    }
}

impl Condition {
    pub fn holds(&self, values: &[BigInt]) -> Option<bool> {
        Some(match self {
            Self::True => true,
            Self::Compare(a, ways, b) => ways.contains(&a.value(values)?.cmp(&b.value(values)?)),
            Self::Not(condition) => !condition.holds(values)?,
            Self::And(a, b) => a.holds(values)? && b.holds(values)?,
            Self::Or(a, b) => a.holds(values)? || b.holds(values)?,
        })
    }
}

impl Program {
    pub fn choice_count(&self) -> usize {
        self.choices.len()
    }

    pub fn rank_count(&self) -> usize {
        self.ranks.len()
    }

    /// The first configuration, from settings such as `a=5`.
    pub fn input(&self, settings: &[String]) -> Result<Vec<BigInt>> {
        let mut given = vec![None; self.variables.len()];
        for setting in settings.iter().filter(|setting| !setting.trim().is_empty()) {
            let refuse =
                |cause: &str| Error::usage(format!("the input '{}' {cause}", excerpt(setting)));
            let (name, value) =
                setting.split_once('=').ok_or_else(|| refuse("is not of the form a=5"))?;
            let at = self.variables.iter().position(|variable| variable == name.trim());
            let at = at.ok_or_else(|| {
                refuse(&format!("names none of the variables {}", self.variables.join(", ")))
            })?;
            let value = value.trim().parse().map_err(|_| refuse("does not give an integer"))?;
            if given[at].replace(value).is_some() {
                return Err(refuse("sets a variable for the second time"));
            }
        }
        let missing =
            |name| Error::usage(format!("'{name}' has no value; give one, as in --input {name}=3"));
        let values = given.into_iter().zip(&self.defaults).zip(&self.variables);
        values
            .map(|((given, default), name)| given.or(default.clone()).ok_or_else(|| missing(name)))
            .collect()
    }
}
