//! The terms of guards and arcs, and their values under a binding that may be partial.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

use crate::limits::Stop;

/// The most variables of a transition, so that a set of them is one `u128`.
pub(crate) const MOST_VARIABLES: usize = 128;
/// The most colours in one multiset. Each becomes a place, and an unfolding may not have more.
pub(super) const MOST_COLOURS: usize = 4_000_000;

/// A colour of a basic sort, a natural number, or a truth value as 0 or 1.
#[derive(Clone, Debug)]
pub(crate) enum Scalar {
    Constant(u64),
    Variable(usize),
    /// `(of + by) mod size`: a successor or a predecessor.
    Shift {
        of: Box<Scalar>,
        by: u64,
        size: u64,
    },
    /// The class of a colour in a partition, which covers its sort.
    Class(Box<Scalar>, Arc<BTreeMap<u64, u64>>),
    Not(Box<Scalar>),
    All(Vec<Scalar>),
    Any(Vec<Scalar>),
    /// Whether the two compare in one of these ways.
    Compare(Box<Scalar>, &'static [Ordering], Box<Scalar>),
    Same(Box<Bag>, Box<Bag>),
    Cardinality(Box<Bag>),
    /// How often the first multiset has the one colour of the second.
    Multiplicity(Box<Bag>, Box<Bag>),
}

/// A multiset of colours.
#[derive(Clone, Debug)]
pub(crate) enum Bag {
    /// One colour, by its components and the sizes of their sorts.
    Tuple(Vec<(Scalar, u64)>),
    /// Each colour of a sort of this size, once.
    All(u64),
    Sum(Vec<Bag>),
    /// No count goes below 0.
    Difference(Box<Bag>, Box<Bag>),
    Times(Scalar, Box<Bag>),
    /// All tuples with a component from each multiset, whose sort has that size.
    Product(Vec<(Bag, u64)>),
}

/// Values for some of a transition's variables.
#[derive(Clone, Debug, Default)]
pub(crate) struct Binding {
    pub values: Vec<u32>,
    /// Bit `i` says that variable `i` has its value.
    pub bound: u128,
}

/// Why a term has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unknown {
    Unbound,
    /// A count is past 64 bits, or a multiset has too many colours.
    TooLarge,
}

/// `(colour, count)`.
pub(super) type Tokens = Vec<(u64, u64)>;

impl From<Unknown> for Stop {
    fn from(_: Unknown) -> Self {
        Self::Size
    }
}

impl Binding {
    pub fn has(&self, variable: usize) -> bool {
        self.bound >> variable & 1 == 1
    }

    pub fn set(&mut self, variable: usize, value: u64) {
        self.values[variable] = value as u32;
        self.bound |= 1 << variable;
    }
}

impl Scalar {
    pub const TRUE: Self = Self::Constant(1);

    /// `(self + by) mod size`, with shifts of shifts and of constants folded.
    pub fn shifted(self, by: u64, size: u64) -> Self {
        match self {
            Self::Constant(value) => Self::Constant((value + by) % size),
            Self::Shift { of, by: first, .. } => Self::Shift { of, by: (first + by) % size, size },
            other => Self::Shift { of: other.into(), by: by % size, size },
        }
    }

    /// A conjunction or a disjunction has its value as soon as one part decides it.
    pub fn value(&self, binding: &Binding) -> Result<u64, Unknown> {
        Ok(match self {
            Self::Constant(value) => *value,
            Self::Variable(variable) if binding.has(*variable) => binding.values[*variable].into(),
            Self::Variable(_) => return Err(Unknown::Unbound),
            Self::Shift { of, by, size } => (of.value(binding)? + by) % size,
            Self::Class(of, classes) => classes[&of.value(binding)?],
            Self::Not(inner) => 1 - inner.value(binding)?,
            Self::All(parts) => decided(parts, 0, binding)?,
            Self::Any(parts) => decided(parts, 1, binding)?,
            Self::Compare(left, ways, right) => {
                ways.contains(&left.value(binding)?.cmp(&right.value(binding)?)).into()
            }
            Self::Same(left, right) => (left.tokens(binding)? == right.tokens(binding)?).into(),
            Self::Cardinality(bag) => bag.cardinality(binding)?,
            Self::Multiplicity(bag, one) => {
                let (tokens, one) = (bag.tokens(binding)?, one.tokens(binding)?);
                tokens.iter().find(|token| token.0 == one[0].0).map_or(0, |token| token.1)
            }
        })
    }
}

fn decided(parts: &[Scalar], decisive: u64, binding: &Binding) -> Result<u64, Unknown> {
    let mut otherwise = Ok(1 - decisive);
    for part in parts {
        match part.value(binding) {
            Ok(value) if value == decisive => return Ok(decisive),
            Ok(_) => {}
            unknown => otherwise = unknown,
        }
    }
    otherwise
}

impl Bag {
    pub const EMPTY: Self = Self::Sum(Vec::new());

    /// This many black tokens.
    pub fn black(count: u64) -> Self {
        Self::Times(Scalar::Constant(count), Self::Tuple(Vec::new()).into())
    }

    /// Sorted by colour, with positive counts.
    pub(super) fn tokens(&self, binding: &Binding) -> Result<Tokens, Unknown> {
        let mut tokens = Vec::new();
        self.tokens_into(binding, &mut tokens)?;
        Ok(tokens)
    }

    /// As [`Bag::tokens`], into a list that is used again.
    pub(super) fn tokens_into(
        &self,
        binding: &Binding,
        tokens: &mut Tokens,
    ) -> Result<(), Unknown> {
        tokens.clear();
        self.append(binding, 1, tokens)?;
        tokens.sort_unstable();
        let mut overflow = false;
        tokens.dedup_by(|later, kept| {
            let (sum, carry) = kept.1.overflowing_add(if later.0 == kept.0 { later.1 } else { 0 });
            (kept.1, overflow) = (sum, overflow | carry);
            later.0 == kept.0
        });
        if overflow { Err(Unknown::TooLarge) } else { Ok(()) }
    }

    /// The number of tokens. Only a difference needs the colours for that.
    pub fn cardinality(&self, binding: &Binding) -> Result<u64, Unknown> {
        let add = |a: u64, b: u64| a.checked_add(b).ok_or(Unknown::TooLarge);
        match self {
            Self::Tuple(_) => Ok(1),
            Self::All(size) => Ok(*size),
            Self::Sum(parts) => {
                parts.iter().try_fold(0, |sum, part| add(sum, part.cardinality(binding)?))
            }
            Self::Difference(..) => {
                self.tokens(binding)?.iter().try_fold(0, |sum, token| add(sum, token.1))
            }
            Self::Times(times, bag) => multiply(times.value(binding)?, bag.cardinality(binding)?),
            Self::Product(parts) => {
                parts.iter().try_fold(1, |n, part| multiply(n, part.0.cardinality(binding)?))
            }
        }
    }

    fn append(&self, binding: &Binding, times: u64, out: &mut Tokens) -> Result<(), Unknown> {
        let room = |out: &Tokens, more: u64| match more.saturating_add(out.len() as u64) {
            total if total > MOST_COLOURS as u64 => Err(Unknown::TooLarge),
            _ => Ok(()),
        };
        match self {
            Self::Tuple(fields) => {
                let digit = |colour, (field, size): &(Scalar, u64)| {
                    Ok(colour * size + field.value(binding)?)
                };
                out.push((fields.iter().try_fold(0, digit)?, times));
            }
            Self::All(size) => {
                room(out, *size)?;
                out.extend((0..*size).map(|colour| (colour, times)));
            }
            Self::Sum(parts) => {
                parts.iter().try_for_each(|part| part.append(binding, times, out))?
            }
            Self::Difference(whole, part) => {
                let (whole, part) = (whole.tokens(binding)?, part.tokens(binding)?);
                room(out, whole.len() as u64)?;
                for (colour, count) in whole {
                    let taken = part.binary_search_by_key(&colour, |token| token.0);
                    let left = count.saturating_sub(taken.map_or(0, |at| part[at].1));
                    out.extend((left > 0).then_some((colour, multiply(left, times)?)));
                }
            }
            Self::Times(factor, bag) => match multiply(times, factor.value(binding)?)? {
                0 => {}
                times => bag.append(binding, times, out)?,
            },
            Self::Product(parts) => {
                let mut product = vec![(0, times)];
                for (part, size) in parts {
                    let next = part.tokens(binding)?;
                    room(out, product.len() as u64 * next.len() as u64)?;
                    let pairs = product.iter().flat_map(|a| next.iter().map(move |b| (a, b)));
                    let pairs = pairs.map(|(a, b)| Ok((a.0 * size + b.0, multiply(a.1, b.1)?)));
                    product = pairs.collect::<Result<_, _>>()?;
                }
                out.extend(product);
            }
        }
        Ok(())
    }
}

fn multiply(a: u64, b: u64) -> Result<u64, Unknown> {
    a.checked_mul(b).ok_or(Unknown::TooLarge)
}
