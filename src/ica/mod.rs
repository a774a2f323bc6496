//! Incrementing counter automata: Minsky machines whose counters may grow spuriously.
//!
//! Such errors make the reachable set upward-closed, and so computable. [`reach`] gives its minimal
//! elements, and decides whether a target can be reached.
//!
//! ```
//! use dickson::Limits;
//! use dickson::ica::{Machine, Options, Verdict, reach};
//!
//! let machine = Machine::parse(
//!     "counters n half
//!      init halving n=3
//!      halving -> halving [pair] : dec n 2, inc half
//!      halving -> even : zero n",
//! )?;
//! let options = Options::default().target(machine.target("even half<=2")?).whole_basis(true);
//! let outcome = reach(&machine, &options, &Limits::new())?;
//! assert_eq!(outcome.verdict(), Some(Verdict::Reachable));
//! assert!(outcome.word().unwrap().eq(["pair", "pair"]));
//! assert!(outcome.basis().unwrap().any(|element| element == ("even", vec![0, 2])));
//! # Ok::<(), dickson::Error>(())
//! ```

mod closed;
mod derivation;
mod directed;
pub(crate) mod machine;
mod outcome;
mod reach;
mod read;
mod run;
mod saturation;
mod step;
mod witnesses;

#[cfg(test)]
pub(crate) mod reference;
#[cfg(test)]
mod tests;

pub(crate) use derivation::ROOT;
pub(crate) use directed::Exclusion;
pub use machine::{Errors, Machine, Target};
pub(crate) use outcome::Answer;
pub use outcome::{Outcome, Verdict};
#[cfg(test)]
pub(crate) use reach::reach_after;
pub use reach::{Options, reach};
pub(crate) use run::{Run, Segment, Step};
