//! How long a controlled bad sequence can be.
//!
//! This follows Figueira, Figueira, Schmitz and Schnoebelen, "Ackermannian and Primitive-Recursive
//! Bounds with Dickson's Lemma" (LICS 2011), called "the paper" below. A sequence x₀, x₁, … is
//! *bad* when no element is below a later one, and *t-controlled* by f when ‖xᵢ‖∞ < f(i+t). A
//! [`Ladder`] holds ℓ ≤ L ≤ M, where L is the greatest length of such a sequence over a [`Type`].
//!
//! ```
//! use dickson::bounds::{Control, Ladder, Type};
//!
//! let control: Control = "2x+1".parse()?;
//! let pairs = Ladder::new(&"{2}".parse()?, &control, 1u32)?;
//! assert_eq!(pairs.lower().to_string(), "39");
//! assert_eq!(pairs.upper().to_string(), "201");
//!
//! let wide = Ladder::new(&Type::power(5000), &control, 1u32)?;
//! assert_eq!(wide.class(), 5000);
//! assert_eq!(wide.upper().exact(), None);
//! assert!(wide.upper().is_at_least(u64::MAX));
//! # Ok::<(), dickson::Error>(())
//! ```

mod control;
mod evaluate;
mod expression;
mod formula;
mod hierarchy;
mod iterates;
mod ladder;
mod lexicographic;
mod magnitude;
mod parse;
pub(crate) mod search;
#[cfg(test)]
mod tests;
mod tower;
mod types;

pub use control::Control;
pub use evaluate::evaluate;
pub use ladder::Ladder;
pub use magnitude::Magnitude;
pub use types::Type;

pub(crate) use evaluate::scale;
pub(crate) use ladder::{Norm, Shown};
pub(crate) use lexicographic::Lexicographic;
pub(crate) use parse::natural;
pub(crate) use tower::EXACT_DIGITS;
