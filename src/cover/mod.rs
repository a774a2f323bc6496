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
mod target;

pub use answer::{Answer, Verdict};
pub use target::Target;

use crate::certificate::net::Fact;
use crate::certificate::{self, Failure};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::net::Net;
use crate::solve::{self, Evidence, Settings, Technique};

/// A search that `--engine` can pick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Engine {
    Equation,
    Forward,
    Backward,
    Tree,
    Explore,
}

impl Engine {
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

    pub fn technique(self) -> Technique {
        match self {
            Self::Equation => Technique::StateEquation,
            Self::Forward => Technique::ForwardSearch,
            Self::Backward => Technique::BackwardSearch,
            Self::Tree => Technique::CoverabilityTree,
            Self::Explore => Technique::Explicit,
        }
    }

    /// What the JSON output gives under `"engine"`.
    pub fn name_of(technique: Technique) -> &'static str {
        match technique {
            Technique::InitialState | Technique::Topological | Technique::StructuralReduction => {
                "reductions"
            }
            Technique::StateEquation | Technique::CaseAnalysis => Self::Equation.name(),
            Technique::BackwardSearch | Technique::Induction => Self::Backward.name(),
            Technique::CoverabilityTree => Self::Tree.name(),
            Technique::Explicit | Technique::StubbornSets => Self::Explore.name(),
            Technique::DecisionDiagrams => "diagram",
            _ => Self::Forward.name(),
        }
    }
}

/// How [`decide`] searches.
#[derive(Clone, Debug)]
pub struct Options(pub(crate) Settings);

impl Options {
    /// Gives up the exact exploration of a net with inhibitor arcs or zero tests, which may never
    /// end, after this many markings. The default is five million.
    #[must_use]
    pub fn max_nodes(mut self, nodes: usize) -> Self {
        self.0.max_nodes = Some(nodes);
        self
    }
}

impl Default for Options {
    fn default() -> Self {
        Self(Settings { evidence: Evidence::Certificates, ..Settings::default() })
    }
}

/// Whether some reachable marking of `net` lies in `target`. A limit gives [`Verdict::Unknown`].
///
/// # Errors
///
/// If the target was made for another net, or if every search fails and a count has left 64 bits.
pub fn decide(net: &Net, target: &Target, options: &Options, limits: &Limits) -> Result<Answer> {
    let (predicate, markings) = (target.predicate(), target.markings());
    let mut places = target.alternatives.iter().flatten().flat_map(|bound| &bound.0);
    if places.any(|term| term.0 >= net.places.len()) {
        return Err(Error::usage("the target is for another net"));
    }
    let claim = |is_covered| match (markings.clone(), is_covered) {
        (Some(markings), true) => Fact::Coverable(markings),
        (Some(markings), false) => Fact::Uncoverable(markings),
        (None, true) => Fact::Reachable((&predicate).into()),
        (None, false) => Fact::Unreachable((&predicate).into()),
    };
    Ok(Answer {
        target: target.clone(),
        decision: solve::decide(net, &predicate, claim, &options.0, limits)?,
    })
}

/// Checks the text of a certificate against `net`, with no search, and says what it settles.
///
/// # Errors
///
/// If the text is no certificate of coverability, if it is rejected, or if a limit is reached.
pub fn verify(net: &Net, certificate: &str, limits: &Limits) -> Result<(Target, Verdict)> {
    let proofs = certificate::net::verify(net, certificate, limits).map_err(Failure::into_error)?;
    let settled = proofs.iter().flat_map(|proof| proof.shows()).find_map(Verdict::of);
    settled.ok_or_else(|| Error::invalid("the certificate holds, but is not about a target"))
}
