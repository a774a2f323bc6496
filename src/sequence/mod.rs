//! Recorded sequences: their badness and control, and how their length compares with the bounds.
//!
//! A sequence is *r-bad* when no increasing chain in it has more than r elements. Its dimension,
//! r, control and start are what [`bounds`](crate::bounds) needs to bound its length.
//!
//! ```
//! use dickson::{Limits, sequence};
//!
//! let found = sequence::check([[2, 2], [1, 5], [4, 0], [5, 1]], &Limits::new())?;
//! assert_eq!((found.length(), found.longest_chain()), (4, 2));
//! assert_eq!(found.least_start(&"x+1".parse()?), Some(4u32.into()));
//! # Ok::<(), dickson::Error>(())
//! ```

// Every engine and every user's file goes through the one `Auditor`, which sees only labels.
// Its `Findings` and a `Claim` make an `Assessment`, which `report::bounds` renders.

mod applications;
mod assessment;
mod auditor;
mod control;
mod examine;
mod numbers;
mod read;
mod recording;
mod structure;
mod summary;
#[cfg(test)]
mod tests;
mod write;

pub use summary::{Summary, check};

pub(crate) use applications::{JointValues, KarpMillerFacts, SaturationFacts};
pub(crate) use assessment::{Assessment, Claim, Deep, Sharper};
pub(crate) use auditor::{Auditor, Findings, norm};
pub(crate) use control::ControlFindings;
pub(crate) use examine::{Examination, Order, Question, examine};
pub(crate) use numbers::Numbers;
pub(crate) use read::read;
pub(crate) use recording::Recording;
pub(crate) use structure::Regions;
pub(crate) use write::Writer;
