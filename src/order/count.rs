//! Natural numbers with ω on top.

use std::fmt;

use serde::de::{Error, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A number of tokens, or ω for "as many as you like". In JSON, a number or `"omega"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Count {
    /// Exactly this many.
    Finite(u64),
    /// Above every number.
    Omega,
}

impl Count {
    /// No tokens.
    pub const ZERO: Self = Self::Finite(0);

    /// The number, unless this is ω.
    pub fn finite(self) -> Option<u64> {
        match self {
            Self::Finite(n) => Some(n),
            Self::Omega => None,
        }
    }

    /// Whether this is ω.
    pub fn is_omega(self) -> bool {
        self == Self::Omega
    }
}

impl Default for Count {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<u64> for Count {
    fn from(n: u64) -> Self {
        Self::Finite(n)
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finite(n) => n.fmt(f),
            Self::Omega => f.pad("ω"),
        }
    }
}

impl Serialize for Count {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Finite(n) => serializer.serialize_u64(n),
            Self::Omega => serializer.serialize_str("omega"),
        }
    }
}

impl<'de> Deserialize<'de> for Count {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct CountVisitor;
        impl Visitor<'_> for CountVisitor {
            type Value = Count;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a natural number below 2^64, or \"omega\"")
            }

            fn visit_u64<E: Error>(self, n: u64) -> Result<Count, E> {
                Ok(Count::Finite(n))
            }

            fn visit_str<E: Error>(self, text: &str) -> Result<Count, E> {
                match text {
                    "omega" => Ok(Count::Omega),
                    _ => Err(E::invalid_value(Unexpected::Str(text), &self)),
                }
            }
        }
        deserializer.deserialize_any(CountVisitor)
    }
}
