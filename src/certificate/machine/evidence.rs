//! What a certificate about a machine holds. States and counters go by name, and rules by their
//! position in the machine's file, counted from 1.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::certificate::pairs;
use crate::order::Count;

pub(crate) type Name<'a> = Cow<'a, str>;

/// A number for some names. Those left out have 0.
pub(crate) type Named<'a, V> = Vec<(Name<'a>, V)>;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Evidence<'a> {
    /// `after` or `around`.
    pub errors: Name<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub question: Option<Question<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run: Option<Run<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub invariant: Option<Invariant<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub basis: Option<Basis<'a>>,
}

/// A target with its verdict, which rests on the run, or else on the invariant or the basis.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Question<'a> {
    pub states: Vec<Name<'a>>,
    #[serde(with = "pairs")]
    pub at_most: Named<'a, u64>,
    #[serde(with = "pairs")]
    pub exactly: Named<'a, u64>,
    pub reachable: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Run<'a> {
    #[serde(default, with = "pairs", skip_serializing_if = "Vec::is_empty")]
    pub spurious_before: Named<'a, u64>,
    pub segments: Vec<Segment<'a>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Segment<'a> {
    pub repeat: u64,
    pub steps: Vec<Step<'a>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Step<'a> {
    pub rule: usize,
    /// The spurious increments after the rule.
    #[serde(default, with = "pairs", skip_serializing_if = "Vec::is_empty")]
    pub spurious: Named<'a, u64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Element<'a> {
    pub state: Name<'a>,
    #[serde(with = "pairs")]
    pub counters: Named<'a, Count>,
}

/// An upward-closed set that holds all that one step or more can reach, and misses the target:
/// whatever is above an element, outside the region, or makes a potential positive.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Invariant<'a> {
    pub potentials: Vec<Potential<'a>>,
    /// The corners of a downward-closed set. Without it, nothing is outside.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub region: Option<Vec<Element<'a>>>,
    pub elements: Vec<Element<'a>>,
}

/// The function `weights · counters + offsets[state]`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Potential<'a> {
    #[serde(with = "pairs")]
    pub weights: Named<'a, u64>,
    #[serde(with = "pairs")]
    pub offsets: Named<'a, i64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Basis<'a> {
    pub elements: Vec<Element<'a>>,
    /// For each element, the node of the tree that is equal to it.
    pub nodes: Vec<usize>,
    /// Node 0 is the initial configuration, and entry i makes node i+1 from an earlier node by a
    /// rule: the least configuration that the rule leads to.
    pub tree: Vec<(usize, usize)>,
}
