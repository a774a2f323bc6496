//! Types: multisets of dimensions, which stand for sums of powers of ℕ.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};

use super::parse::{index, number, whole};
use crate::error::{Error, Result};
use crate::input::Parsed;
use crate::input::lexer::Lexer;

/// A multiset of dimensions. `2x{3}+{1}` stands for ℕ³ + ℕ³ + ℕ, and `{5..0}` is `{5,4,3,2,1,0}`.
///
/// An r-bad sequence over a type is as long as a bad one over r times that type.
///
/// ```
/// use dickson::bounds::Type;
/// assert_eq!("{2}+{2,2}".parse::<Type>()?, Type::power(2).times(3u32));
/// # Ok::<(), dickson::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Type {
    /// Ascending and disjoint. Adjacent runs differ in multiplicity.
    runs: Vec<Run>,
}

/// Each dimension of `low..=high`, a positive number of times.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Run {
    low: u64,
    high: u64,
    multiplicity: BigUint,
}

impl Type {
    /// {k}, the type of ℕ^k.
    pub fn power(k: u32) -> Self {
        Self::run(k.into(), k.into())
    }

    /// {k, k−1, …, 0}.
    pub(crate) fn staircase(k: u32) -> Self {
        Self::run(0, k.into())
    }

    fn run(low: u64, high: u64) -> Self {
        Self { runs: vec![Run { low, high, multiplicity: BigUint::one() }] }
    }

    /// r copies of this type.
    #[must_use]
    pub fn times(&self, r: impl Into<BigUint>) -> Self {
        let r = r.into();
        let scaled = |run: &Run| Run { multiplicity: &run.multiplicity * &r, ..*run };
        Self { runs: self.runs.iter().filter(|_| !r.is_zero()).map(scaled).collect() }
    }

    /// The union of multisets, found by a sweep over the dimensions where multiplicity changes.
    pub(crate) fn sum(types: impl IntoIterator<Item = Self>) -> Self {
        let mut changes = BTreeMap::<u64, BigInt>::new();
        for run in types.into_iter().flat_map(|ty| ty.runs) {
            let multiplicity = BigInt::from(run.multiplicity);
            *changes.entry(run.high + 1).or_default() -= &multiplicity;
            *changes.entry(run.low).or_default() += multiplicity;
        }
        let (mut runs, mut low, mut current) = (Vec::new(), 0, BigInt::ZERO);
        for (dimension, change) in changes.into_iter().filter(|(_, change)| !change.is_zero()) {
            if !current.is_zero() {
                runs.push(Run {
                    low,
                    high: dimension - 1,
                    multiplicity: current.magnitude().clone(),
                });
            }
            (low, current) = (dimension, current + change);
        }
        Self { runs }
    }

    /// Each dimension with its multiplicity, from the lowest up.
    pub(crate) fn dimensions(&self) -> impl Iterator<Item = (u64, &BigUint)> {
        self.runs.iter().flat_map(|run| (run.low..=run.high).map(|k| (k, &run.multiplicity)))
    }

    /// The highest dimension, with its multiplicity.
    pub(crate) fn highest(&self) -> Option<(u64, &BigUint)> {
        self.runs.last().map(|run| (run.high, &run.multiplicity))
    }

    /// The number of summands.
    pub(crate) fn size(&self) -> BigUint {
        self.runs.iter().map(|run| &run.multiplicity * (run.high - run.low + 1)).sum()
    }

    /// The same summands, each cut down to one coordinate at most.
    pub(crate) fn flattened(&self) -> Self {
        let points = self.runs.first().filter(|run| run.low == 0);
        let points = points.map(|run| run.multiplicity.clone()).unwrap_or_default();
        Self::sum([Self::power(1).times(self.size() - &points), Self::power(0).times(points)])
    }

    /// The paper's τ⟨k,t⟩ = τ − {k} + k(f(t)−1)×{k−1}, for a k in τ and `width` = f(t) ≥ 1.
    pub(crate) fn descend(&self, k: u64, width: &BigUint) -> Self {
        let mut parts = vec![Self::run(k.max(1) - 1, k.max(1) - 1).times((width - 1u32) * k)];
        for run in &self.runs {
            let part = |low, high, less: u32| Self::run(low, high).times(&run.multiplicity - less);
            if (run.low..=run.high).contains(&k) {
                parts.extend((run.low < k).then(|| part(run.low, k - 1, 0)));
                parts.extend((k < run.high).then(|| part(k + 1, run.high, 0)));
                parts.push(part(k, k, 1));
            } else {
                parts.push(part(run.low, run.high, 0));
            }
        }
        Self::sum(parts)
    }

    /// The type as text, with multiplicities written by `number`.
    pub(crate) fn written(&self, number: impl Fn(&BigUint) -> String) -> String {
        let run = |&Run { low, high, ref multiplicity }: &Run| {
            let factor =
                if multiplicity.is_one() { String::new() } else { number(multiplicity) + "x" };
            if high - low > 3 {
                return format!("{factor}{{{high}..{low}}}");
            }
            let dimensions: Vec<String> = (low..=high).rev().map(|k| k.to_string()).collect();
            format!("{factor}{{{}}}", dimensions.join(","))
        };
        let runs: Vec<String> = self.runs.iter().rev().map(run).collect();
        if runs.is_empty() { "{}".into() } else { runs.join("+") }
    }
}

impl FromStr for Type {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        whole(text, "the type", "'+'", |lexer| {
            let mut terms = vec![term(lexer)?];
            while lexer.eat("+") {
                terms.push(term(lexer)?);
            }
            Ok(Self::sum(terms))
        })
    }
}

/// `{2,1}`, `3x{2}` or `{9..0}`.
fn term(lexer: &mut Lexer) -> Parsed<Type> {
    let multiplicity = number(lexer)?;
    if multiplicity.is_some() {
        lexer.eat_any(&["x", "X", "×", "*"]);
    }
    if !lexer.eat("{") {
        return Err(lexer.expected("dimensions in braces, as in '{2}' or '3x{2}+{1}'"));
    }
    let mut runs = Vec::new();
    while !lexer.eat("}") {
        if !runs.is_empty() && !lexer.eat(",") {
            return Err(lexer.expected("',' or '}'"));
        }
        let first = index(lexer, "a dimension")?;
        let ranged = lexer.eat_any(&["...", "..", "…", ",...,", ",…,"]);
        let last = if ranged { index(lexer, "a dimension")? } else { first };
        runs.push(Type::run(first.min(last), first.max(last)));
    }
    Ok(Type::sum(runs).times(multiplicity.unwrap_or_else(BigUint::one)))
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.written(BigUint::to_string))
    }
}
