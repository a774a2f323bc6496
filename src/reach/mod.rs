//! Decides whether a net can reach a marking in which a formula holds, and plays given runs.
//!
//! ```
//! use dickson::reach::{self, Options, Question, Verdict};
//! use dickson::{Limits, net::Net};
//!
//! let net = Net::read("models/philosophers.pnml")?;
//! let question = Question::reach(&net, "deadlock")?;
//! let answer = reach::decide(&net, &question, &Options::default(), &Limits::new())?;
//! assert_eq!(answer.verdict(), Verdict::Reachable);
//!
//! let run = answer.run().expect("a reachable marking has a run");
//! let played = reach::play(&net, run.transitions())?;
//! assert_eq!((played.fired(), played.enabled()), (5, &[][..]));
//! # Ok::<(), dickson::Error>(())
//! ```

mod play;
mod run;

pub(crate) use play::{Lack, sequence};
pub use play::{Played, play};
pub use run::Run;

use crate::certificate::net::{self as certificate, Condition, Fact};
use crate::error::{Error, Result};
use crate::format::formula;
use crate::limits::{Limits, Stop};
use crate::net::{Net, Predicate};
use crate::solve::{self, Decision, Evidence, Fate, Settings};

/// Whether a formula holds in some reachable marking of one net, or in all.
///
/// A formula is made of linear comparisons such as `2*a + b >= c`, `fireable(t)` and `deadlock`,
/// under `and`, `or` and `not`. A node is given by its id, or by a name that no other has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Question {
    /// The markings that a run should reach: for "always", those that break the formula.
    pub(crate) target: Predicate,
    pub(crate) is_always: bool,
    /// The formula as it was written, on one line.
    pub(crate) text: String,
}

impl Question {
    /// Can a marking be reached in which `formula` holds?
    ///
    /// # Errors
    ///
    /// If the formula is malformed or names no node of the net. The error has its column.
    pub fn reach(net: &Net, formula: &str) -> Result<Self> {
        Self::typed(net, formula, false)
    }

    /// Does `formula` hold in every reachable marking?
    ///
    /// # Errors
    ///
    /// As for [`Question::reach`].
    pub fn always(net: &Net, formula: &str) -> Result<Self> {
        Self::typed(net, formula, true)
    }

    /// Reads one `EF` or `AG` formula in LoLA's syntax.
    ///
    /// # Errors
    ///
    /// As for [`Question::reach`], and for any other temporal formula.
    pub fn lola(net: &Net, text: &str) -> Result<Self> {
        let (is_always, predicate) =
            formula::lola_question(net, text).map_err(|fault| fault.locate(text))?;
        Ok(Self::new(predicate, is_always, text))
    }

    fn typed(net: &Net, text: &str, is_always: bool) -> Result<Self> {
        let predicate = formula::predicate(net, text)
            .map_err(|fault| fault.locate_in_argument(text, "the formula"))?;
        Ok(Self::new(predicate, is_always, text))
    }

    fn new(predicate: Predicate, is_always: bool, text: &str) -> Self {
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        Self { target: if is_always { predicate.negated() } else { predicate }, is_always, text }
    }

    /// The verdict that a fact gives, if it is about this question.
    pub(crate) fn settled_by(&self, fact: &Fact) -> Option<Verdict> {
        let (predicate, fate) = match fact {
            Fact::Reachable(condition) => (condition.predicate().ok()?, Fate::Happens),
            Fact::Unreachable(condition) => (condition.predicate().ok()?, Fate::Never),
            _ => return None,
        };
        (predicate == self.target).then(|| Verdict::of(fate, self.is_always))
    }
}

/// The answer to a [`Question`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// A run leads to a marking in which the formula holds.
    Reachable,
    /// No run does.
    Unreachable,
    /// The formula holds in every reachable marking.
    Holds,
    /// A run leads to a marking in which it does not.
    Violated,
    /// Nothing was proved.
    Unknown,
}

impl Verdict {
    fn of(fate: Fate, is_always: bool) -> Self {
        match (fate, is_always) {
            (Fate::Open, _) => Self::Unknown,
            (Fate::Happens, false) => Self::Reachable,
            (Fate::Never, false) => Self::Unreachable,
            (Fate::Happens, true) => Self::Violated,
            (Fate::Never, true) => Self::Holds,
        }
    }

    /// The word for it, as the JSON output gives it under `"verdict"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Reachable => "reachable",
            Self::Unreachable => "unreachable",
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Unknown => "unknown",
        }
    }
}

/// How [`decide`] searches.
#[derive(Clone, Debug)]
pub struct Options(pub(crate) Settings);

impl Default for Options {
    fn default() -> Self {
        Self(Settings { evidence: Evidence::Runs, ..Settings::default() })
    }
}

impl Options {
    /// Accepts that no run exists only with a certificate that passes the checker. Some methods
    /// have none, so the answer can take longer.
    #[must_use]
    pub fn certified(mut self) -> Self {
        self.0.evidence = Evidence::Certificates;
        self
    }

    /// Gives up the exact exploration of a net with inhibitor arcs, resets or transfers after this
    /// many markings. The default is five million.
    #[must_use]
    pub fn max_nodes(mut self, nodes: usize) -> Self {
        self.0.max_nodes = Some(nodes);
        self
    }
}

/// What [`decide`] found.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) question: Question,
    pub(crate) decision: Decision,
}

impl Answer {
    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        Verdict::of(self.decision.fate, self.question.is_always)
    }

    /// The limit that left the verdict unknown.
    pub fn stop(&self) -> Option<Stop> {
        self.decision.stop
    }

    /// The run that reaches the formula or breaks it. It has been replayed, and is a shortest one
    /// where that is cheap to find.
    pub fn run(&self) -> Option<Run> {
        self.decision.run().cloned().map(Run)
    }

    /// The text of the certificate, if there is a run or the options asked for one. `net` is the
    /// net that was asked.
    pub fn certificate(&self, net: &Net) -> Option<String> {
        certificate::text(net, self.decision.proof.as_slice())
    }
}

/// Answers a question about `net`. A limit gives [`Verdict::Unknown`]. On an unbounded net no
/// method need end, so give a timeout.
///
/// # Errors
///
/// If the question was made for another net, or if every method fails and a count has left 64 bits.
pub fn decide(
    net: &Net,
    question: &Question,
    options: &Options,
    limits: &Limits,
) -> Result<Answer> {
    if !net.has_places_of(&question.target) {
        return Err(Error::usage("the question is for another net"));
    }
    let condition = || Condition::from(&question.target);
    let claim = |happens| {
        if happens { Fact::Reachable(condition()) } else { Fact::Unreachable(condition()) }
    };
    let decision = solve::decide(net, &question.target, claim, &options.0, limits)?;
    Ok(Answer { question: question.clone(), decision })
}

/// Checks the text of a certificate against `net`, with no search, and gives its verdict.
///
/// # Errors
///
/// If the text is no certificate, is rejected or is about another question, or at a limit.
pub fn verify(
    net: &Net,
    question: &Question,
    certificate: &str,
    limits: &Limits,
) -> Result<Verdict> {
    let proofs = certificate::verify(net, certificate, limits)
        .map_err(crate::certificate::Failure::into_error)?;
    let settled =
        proofs.iter().flat_map(|proof| proof.shows()).find_map(|fact| question.settled_by(fact));
    settled.ok_or_else(|| Error::invalid("the certificate holds, but is not about this question"))
}
