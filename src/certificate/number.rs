//! Integers of any size. In JSON they are numbers while they fit in 64 bits, and decimal strings
//! past that, since most JSON readers round long numbers.

use std::fmt;

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use serde::de::{Error, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::order::Count;

/// Reading a decimal number takes quadratic time.
const MOST_DIGITS: usize = 20_000;

/// An integer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Int(pub BigInt);

/// An integer or ω.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Amount {
    Finite(BigInt),
    Omega,
}

impl Int {
    pub fn new(n: impl Into<BigInt>) -> Self {
        Self(n.into())
    }
}

impl Amount {
    pub const ZERO: Self = Self::Finite(BigInt::ZERO);

    pub fn new(n: impl Into<BigInt>) -> Self {
        Self::Finite(n.into())
    }

    /// The count, or the largest one if it does not fit.
    pub fn saturated(&self) -> Count {
        self.finite().map_or(Count::Omega, |n| Count::Finite(n.to_u64().unwrap_or(u64::MAX)))
    }

    pub fn finite(&self) -> Option<&BigInt> {
        match self {
            Self::Finite(n) => Some(n),
            Self::Omega => None,
        }
    }
}

impl From<Count> for Amount {
    fn from(count: Count) -> Self {
        count.finite().map_or(Self::Omega, Self::new)
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finite(n) => n.fmt(f),
            Self::Omega => f.pad("ω"),
        }
    }
}

fn serialize_integer<S: Serializer>(n: &BigInt, serializer: S) -> Result<S::Ok, S::Error> {
    match n.to_i64() {
        Some(small) => serializer.serialize_i64(small),
        None => serializer.collect_str(n),
    }
}

impl Serialize for Int {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize_integer(&self.0, serializer)
    }
}

impl Serialize for Amount {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Finite(n) => serialize_integer(n, serializer),
            Self::Omega => Count::Omega.serialize(serializer),
        }
    }
}

struct AmountVisitor;

impl Visitor<'_> for AmountVisitor {
    type Value = Amount;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an integer, as a decimal string if it is past 64 bits")
    }

    fn visit_u64<E: Error>(self, n: u64) -> Result<Amount, E> {
        Ok(Amount::new(n))
    }

    fn visit_i64<E: Error>(self, n: i64) -> Result<Amount, E> {
        Ok(Amount::new(n))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Amount, E> {
        if text.len() > MOST_DIGITS {
            return Err(E::custom(format!("a number has more than {MOST_DIGITS} digits")));
        }
        if text == "omega" {
            return Ok(Amount::Omega);
        }
        text.parse().map(Amount::Finite).map_err(|_| E::invalid_value(Unexpected::Str(text), &self))
    }
}

impl<'de> Deserialize<'de> for Amount {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AmountVisitor)
    }
}

impl<'de> Deserialize<'de> for Int {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Amount::deserialize(deserializer)? {
            Amount::Finite(n) => Ok(Self(n)),
            Amount::Omega => Err(D::Error::invalid_value(Unexpected::Str("omega"), &AmountVisitor)),
        }
    }
}
