//! Formulas over markings: as typed on a command line, in LoLA's files, and in the contest's XML.

mod contest;
mod text;

pub(crate) use contest::{Asks, Property};
pub(crate) use text::{lola_question, predicate};

use std::ops::Range;

use crate::net::{Net, Predicate};

/// How deep a formula may nest. A certificate has to hold it, and the stack its readers.
const MOST_DEPTH: usize = 56;

/// The markings that enable one of the transitions.
fn fireable(net: &Net, transitions: Range<usize>) -> Predicate {
    Predicate::any(transitions.map(|t| net.enabling(t)))
}
