//! The pieces of a certificate that speak of any set of markings, and not only of covering.

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};

use crate::certificate::failure::{Checked, Failure};
use crate::certificate::number::Int;
use crate::certificate::pairs;
use crate::net::{Comparison, Predicate};

/// Numbers in a comparison have at most this many bits, so that no sum of them overflows.
const MOST_BITS: u64 = 100;

/// A set of markings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[serde(bound(serialize = "N: Serialize", deserialize = "N: Deserialize<'de>"))]
pub(crate) enum Condition<N = usize> {
    /// Σ weight·count ≥ `at_least`.
    Sum {
        #[serde(with = "pairs")]
        weights: Vec<(N, Int)>,
        at_least: Int,
    },
    All(Vec<Condition<N>>),
    Any(Vec<Condition<N>>),
}

/// The number of a term, counted from 1, or its negative for "the term is false".
pub(crate) type Literal = i64;

/// A case analysis: statements about a marking, and sets of them that never hold together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[serde(bound(serialize = "N: Serialize", deserialize = "N: Deserialize<'de>"))]
pub(crate) struct Cases<N = usize> {
    pub terms: Vec<Term<N>>,
    pub nogoods: Vec<Nogood>,
}

/// As a [`Condition`], but made of earlier terms.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[serde(bound(serialize = "N: Serialize", deserialize = "N: Deserialize<'de>"))]
pub(crate) enum Term<N = usize> {
    Sum {
        #[serde(with = "pairs")]
        weights: Vec<(N, Int)>,
        at_least: Int,
    },
    All(Vec<Literal>),
    Any(Vec<Literal>),
}

/// Literals that no reachable marking makes all true.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Nogood {
    pub never: Vec<Literal>,
    pub by: Reason,
    /// For [`Reason::Sum`]: a multiplier for each literal, and for some earlier inequalities.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub times: Vec<Int>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sum_of: Vec<(usize, Int)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Reason {
    /// With the terms and the earlier nogoods, unit propagation leads to a contradiction.
    Propagation,
    /// The comparisons and the inequalities add up to one that no natural numbers meet.
    Sum,
    /// They are lower bounds on single places, and an earlier part excludes that marking.
    Exclusion,
    /// They bound one sum from both sides, and its steps pass over all that lies between.
    Divisibility,
}

fn widened(weights: &[(usize, i128)]) -> Vec<(usize, Int)> {
    weights.iter().map(|&(p, weight)| (p, Int::new(weight))).collect()
}

impl From<&Comparison> for Term {
    fn from(atom: &Comparison) -> Self {
        Self::Sum { weights: widened(&atom.weights), at_least: Int::new(atom.at_least) }
    }
}

impl From<&Predicate> for Condition {
    fn from(predicate: &Predicate) -> Self {
        match predicate {
            Predicate::Atom(Comparison { weights, at_least }) => {
                Self::Sum { weights: widened(weights), at_least: Int::new(*at_least) }
            }
            Predicate::All(parts) => Self::All(parts.iter().map(Self::from).collect()),
            Predicate::Any(parts) => Self::Any(parts.iter().map(Self::from).collect()),
        }
    }
}

/// The numbers of a comparison, unless one is too large.
pub(super) fn narrowed(weights: &[(usize, Int)], at_least: &Int) -> Checked<Comparison> {
    let narrow = |n: &Int| {
        let too_large = || Failure::Rejected(format!("a number has more than {MOST_BITS} bits"));
        n.0.to_i128().filter(|_| n.0.bits() <= MOST_BITS).ok_or_else(too_large)
    };
    let weights = weights.iter().map(|(p, weight)| Ok((*p, narrow(weight)?)));
    Ok(Comparison { weights: weights.collect::<Checked<_>>()?, at_least: narrow(at_least)? })
}

impl Condition {
    pub fn holds(&self, count: &impl Fn(usize) -> BigInt) -> bool {
        match self {
            Self::Sum { weights, at_least } => {
                weights.iter().map(|(p, weight)| count(*p) * &weight.0).sum::<BigInt>()
                    >= at_least.0
            }
            Self::All(parts) => parts.iter().all(|part| part.holds(count)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(count)),
        }
    }

    /// The same set in the model's normal form.
    pub fn predicate(&self) -> Checked<Predicate> {
        let each = |parts: &[Self]| parts.iter().map(Self::predicate).collect::<Checked<Vec<_>>>();
        Ok(match self {
            Self::Sum { weights, at_least } => {
                let Comparison { weights, at_least } = narrowed(weights, at_least)?;
                Predicate::at_least(weights, at_least)
            }
            Self::All(parts) => Predicate::all(each(parts)?),
            Self::Any(parts) => Predicate::any(each(parts)?),
        })
    }
}
