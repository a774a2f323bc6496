//! Recorded sequences: their badness and control, and how their length compares with the bounds.
//!
//! Every engine and every user's file goes through the one [`Auditor`], which sees only labels.
//! Its [`Findings`] and a [`Claim`] make an [`Assessment`], which `report::bounds` renders.

mod applications;
mod assessment;
mod auditor;
mod control;
mod examine;
mod numbers;
mod read;
mod recording;
mod structure;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use applications::{KarpMillerFacts, SaturationFacts};
pub(crate) use assessment::{Assessment, Claim, Sharper};
pub(crate) use auditor::{Auditor, Findings, norm};
pub(crate) use control::ControlFindings;
pub(crate) use examine::{Examination, Order, Question, examine};
pub(crate) use numbers::Numbers;
pub(crate) use read::read;
pub(crate) use recording::Recording;
pub(crate) use structure::Regions;
pub(crate) use write::Writer;
