//! Decides whether a net can cover a target, with evidence that is checked before it is believed.
//!
//! ```
//! use dickson::cover::{self, Options, Target, Verdict};
//! use dickson::{Limits, net::Net};
//!
//! let net = Net::parse(
//!     "vars idle lock busy
//!      rules idle >= 1, lock >= 1 -> idle' = idle - 1, lock' = lock - 1, busy' = busy + 1;
//!            busy >= 1 -> idle' = idle + 1, lock' = lock + 1, busy' = busy - 1;
//!      init idle >= 1, lock = 1, busy = 0
//!      target busy >= 2",
//! )?;
//! let answer = cover::decide(&net, &Target::of(&net)?, &Options::default(), &Limits::new())?;
//! assert_eq!(answer.verdict(), Verdict::Uncoverable);
//!
//! let certificate = answer.certificate(&net).expect("a verdict has a certificate");
//! let (target, verdict) = cover::verify(&net, &certificate, &Limits::new())?;
//! assert_eq!((target, verdict), (Target::of(&net)?, Verdict::Uncoverable));
//! # Ok::<(), dickson::Error>(())
//! ```

mod answer;
mod engines;
mod path;
mod portfolio;
mod question;
mod reduce;
mod target;
mod tree_evidence;

#[cfg(test)]
mod tests;

pub use answer::{Answer, Verdict};
pub(crate) use engines::{Pairs, linear_parts};
pub(crate) use portfolio::Portfolio;
pub(crate) use question::Question;
pub use target::Target;
pub(crate) use tree_evidence::tree_proofs;

use crate::certificate::{self, Failure};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::net::Net;

/// A search of the portfolio.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Engine {
    Equation,
    Forward,
    Backward,
    Tree,
    Explore,
}

impl Engine {
    /// In the order of their first turns.
    pub const ALL: [Self; 5] =
        [Self::Equation, Self::Forward, Self::Backward, Self::Tree, Self::Explore];

    pub fn name(self) -> &'static str {
        match self {
            Self::Equation => "equation",
            Self::Forward => "forward",
            Self::Backward => "backward",
            Self::Tree => "tree",
            Self::Explore => "explore",
        }
    }
}

/// How [`decide`] searches.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) engines: Vec<Engine>,
    max_nodes: usize,
    /// The process ends after the answer, so the searches' memory is left to the system.
    pub(crate) exits_next: bool,
}

impl Options {
    pub(crate) const DEFAULT_MAX_NODES: usize = 5_000_000;

    /// Gives up the exact exploration of a net with inhibitor arcs or zero tests, which may never
    /// end, after this many markings. The default is five million.
    #[must_use]
    pub fn max_nodes(mut self, nodes: usize) -> Self {
        self.max_nodes = nodes;
        self
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engines: Engine::ALL.to_vec(),
            max_nodes: Self::DEFAULT_MAX_NODES,
            exits_next: false,
        }
    }
}

/// Whether some reachable marking of `net` lies in `target`. A limit gives [`Verdict::Unknown`].
///
/// # Errors
///
/// If the target was made for another net, or if every search fails and a count has left 64 bits.
pub fn decide(net: &Net, target: &Target, options: &Options, limits: &Limits) -> Result<Answer> {
    if target.alternatives.iter().flatten().any(|entry| entry.0 >= net.places.len()) {
        return Err(Error::usage("the target is for another net"));
    }
    let question = Question::new(net, target.alternatives.clone());
    Answer::new(Portfolio::new(&question, options).finish(limits), question.reduced_net())
}

/// Checks the text of a certificate against `net`, with no search, and says what it settles.
///
/// # Errors
///
/// If the text is no certificate of coverability, if it is rejected, or if a limit is reached.
pub fn verify(net: &Net, certificate: &str, limits: &Limits) -> Result<(Target, Verdict)> {
    let proofs =
        certificate::net::verify(net, certificate, limits).map_err(|failure| match failure {
            Failure::Rejected(reason) => {
                Error::invalid(format!("the certificate is rejected: {reason}"))
            }
            Failure::Error(error) => error,
        })?;
    let settled = proofs.iter().flat_map(|proof| proof.shows()).find_map(Verdict::of);
    settled.ok_or_else(|| Error::invalid("the certificate holds, but is not about a target"))
}
