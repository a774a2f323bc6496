//! The pieces of a certificate about a net.
//!
//! `N` names a place or a transition: an index in memory, an id in a file. A vector names each
//! place at most once, in any order, and is 0 where it names none.

use serde::{Deserialize, Serialize};

use super::condition::{Cases, Condition};
use crate::certificate::number::{Amount, Int};
use crate::certificate::pairs;
use crate::net::Net;
use crate::order::Count;

/// Alternatives, each a list of `(place, at least)`.
pub(crate) type Target<N = usize> = Vec<Vec<(N, u64)>>;

/// One piece of evidence.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[serde(bound(serialize = "N: Serialize", deserialize = "N: Deserialize<'de>"))]
pub(crate) enum Proof<N = usize> {
    /// Shows that something can happen.
    #[serde(rename = "witness")]
    Run { shows: Vec<Fact<N>>, run: Run<N> },
    /// Shows that something cannot happen. Each part holds initially, and every firing keeps it,
    /// given the parts before it.
    Invariant { shows: Vec<Fact<N>>, parts: Vec<Part<N>> },
    /// Shows what the minimal covering set is.
    Covering(Covering<N>),
    /// Shows the size of the minimal covering set, and how to build that set.
    #[serde(rename = "symbolic_covering")]
    Saturated(Saturated<N>),
}

/// A statement about the reachable markings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[serde(bound(serialize = "N: Serialize", deserialize = "N: Deserialize<'de>"))]
pub(crate) enum Fact<N = usize> {
    /// By a run without ω, whose last marking meets an alternative.
    Coverable(#[serde(with = "pairs::list")] Target<N>),
    /// By a run whose last marking has this many tokens in the places together, or more.
    AtLeast { places: Vec<N>, tokens: Int },
    /// By a run whose last marking has ω in one of the places: their sum has no bound.
    Unbounded(Vec<N>),
    /// By a run that fires each of these transitions.
    Fires(Vec<N>),
    /// By a run that changes the count of each of these places.
    Changes(Vec<N>),
    /// By an invariant that excludes every alternative.
    Uncoverable(#[serde(with = "pairs::list")] Target<N>),
    /// By an invariant: the places together never hold more.
    AtMost { places: Vec<N>, tokens: Int },
    /// By an invariant under which none of these transitions is enabled.
    Dead(Vec<N>),
    /// By an invariant under which no enabled transition changes one of these places.
    Stable(Vec<N>),
    /// By a run without ω, whose last marking meets the condition.
    Reachable(Condition<N>),
    /// By an invariant under which no marking meets the condition.
    Unreachable(Condition<N>),
}

/// A firing sequence. With ω in it, it stands for ever longer ones: a pump.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[serde(bound(serialize = "N: Serialize", deserialize = "N: Deserialize<'de>"))]
pub(crate) struct Run<N = usize> {
    /// The counts of the places that start above the least count that the net allows them. It is
    /// empty for a net with one initial marking.
    #[serde(with = "pairs")]
    pub initial: Vec<(N, Amount)>,
    pub steps: Vec<Step<N>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "a step is a transition's id or a repetition")]
pub(crate) enum Step<N = usize> {
    Fire(N),
    /// The steps, `repeat` ≥ 1 times over. With ω they are fired once and must lower no finite
    /// count, and each count that they raise becomes ω.
    Repeat {
        repeat: Amount,
        steps: Vec<Step<N>>,
    },
}

/// A set of markings that holds every reachable one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[serde(bound(serialize = "N: Serialize", deserialize = "N: Deserialize<'de>"))]
pub(crate) enum Part<N = usize> {
    /// These places have no token.
    Empty(Vec<N>),
    Inequality(Inequality<N>),
    /// The markings that cover none of these.
    Avoids(#[serde(with = "pairs::list")] Vec<Vec<(N, u64)>>),
    /// The markings that, on `places`, lie below one of `ideals`.
    Below {
        places: Vec<N>,
        #[serde(with = "pairs::list")]
        ideals: Vec<Vec<(N, Count)>>,
    },
    /// Exactly these markings, where more tokens can disable a transition. A place that is not
    /// sensitive in that way starts at its largest count and may hold less.
    Markings(#[serde(with = "pairs::list")] Vec<Vec<(N, Count)>>),
    /// The paths of a decision diagram from the first layer's first node. It says nothing of a
    /// place without a layer.
    Diagram(Vec<Layer<N>>),
    /// The markings in which no nogood holds.
    Cases(Cases<N>),
}

/// The nodes of a decision diagram that read one place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Layer<N = usize> {
    pub place: N,
    /// Each node's edges, as `(count, node of the next layer)` by rising count. Those of the last
    /// layer lead to 0.
    pub nodes: Vec<Vec<(u64, usize)>>,
}

/// Σ weight·count ≤ `at_most`. A marked trap has weights −1 and `at_most` −1.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[serde(bound(serialize = "N: Serialize", deserialize = "N: Deserialize<'de>"))]
pub(crate) struct Inequality<N = usize> {
    #[serde(with = "pairs")]
    pub weights: Vec<(N, Int)>,
    pub at_most: Int,
    /// `(earlier part, multiplier ≥ 0)`. If there are any, this inequality need not be inductive:
    /// it follows from their sum, divided by `divisor`, with both sides rounded down.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sum_of: Vec<(usize, Int)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub divisor: Option<Int>,
}

/// The minimal covering set, with the part of a Karp–Miller tree that leads to its elements.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[serde(bound(serialize = "N: Serialize", deserialize = "N: Deserialize<'de>"))]
pub(crate) struct Covering<N = usize> {
    #[serde(with = "pairs::list")]
    pub elements: Vec<Vec<(N, Count)>>,
    /// The nodes numbered from 1. Node 0 is the root, with the largest initial marking. Where more
    /// tokens can disable a transition, the tree holds every reachable marking.
    pub tree: Vec<Node<N>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Node<N = usize> {
    /// The parent, which is an earlier node.
    pub from: usize,
    pub fire: N,
    /// Ancestors below the new label. Where it exceeds one, it becomes ω.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub above: Vec<usize>,
}

/// What can be covered: all that transitions and pumps make of the largest initial marking.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Saturated<N = usize> {
    /// The number of maximal markings, on the net's own places.
    pub size: Int,
    /// Each place, in a good order for a diagram, with a count that it has in no maximal marking.
    /// Larger finite counts are cut down to it.
    pub caps: Vec<(N, u64)>,
    /// Sequences, each to be repeated for ever.
    pub pumps: Vec<Vec<Move<N>>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "a move is a transition's id or an earlier pump"
)]
pub(crate) enum Move<N = usize> {
    Fire(N),
    Pump { pump: usize },
}

impl<N> Proof<N> {
    /// The facts that a run or an invariant shows.
    pub fn shows(&self) -> &[Fact<N>] {
        match self {
            Self::Run { shows, .. } | Self::Invariant { shows, .. } => shows,
            Self::Covering(_) | Self::Saturated(_) => &[],
        }
    }
}

impl Inequality {
    /// One that no firing breaks.
    pub fn inductive(weights: Vec<(usize, Int)>, at_most: Int) -> Self {
        Self { weights, at_most, ..Self::default() }
    }
}

impl Run {
    /// The steps, from the largest initial marking.
    pub fn from_largest(net: &Net, steps: Vec<Step>) -> Self {
        let open = net.places.iter().enumerate().filter(|(_, place)| !place.has_fixed_start());
        Self { initial: open.map(|(p, place)| (p, place.initial.into())).collect(), steps }
    }
}

impl Step {
    /// The steps, repeated for ever.
    pub fn pump(steps: Vec<Self>) -> Self {
        Self::Repeat { repeat: Amount::Omega, steps }
    }

    /// The same steps, with blocks that come several times in a row written as repetitions.
    pub fn folded(mut steps: &[Self]) -> Vec<Self> {
        /// The longest block whose repeats are looked for.
        const LONGEST_PERIOD: usize = 32;
        let mut result = Vec::new();
        while let Some(first) = steps.first() {
            let rounds = |period: usize| {
                (
                    period,
                    steps.chunks(period).take_while(|block| *block == &steps[..period]).count(),
                )
            };
            let saved = |&(period, times): &(usize, usize)| period * (times - 1);
            match (1..=LONGEST_PERIOD.min(steps.len() / 2)).map(rounds).max_by_key(saved) {
                Some(best @ (period, times)) if saved(&best) >= 2 => {
                    let (repeat, block) = (Amount::new(times), Self::folded(&steps[..period]));
                    result.push(Self::Repeat { repeat, steps: block });
                    steps = &steps[period * times..];
                }
                _ => {
                    result.push(first.clone());
                    steps = &steps[1..];
                }
            }
        }
        result
    }
}

impl Part {
    /// That some of the places has a token.
    pub fn marked_trap(places: &[usize]) -> Self {
        let weights = places.iter().map(|&p| (p, Int::new(-1))).collect();
        Self::Inequality(Inequality::inductive(weights, Int::new(-1)))
    }

    /// The numbers of the earlier parts that it names.
    pub fn references(&mut self) -> impl Iterator<Item = &mut usize> {
        let lists = match self {
            Self::Inequality(inequality) => vec![&mut inequality.sum_of],
            Self::Cases(cases) => cases.nogoods.iter_mut().map(|n| &mut n.sum_of).collect(),
            _ => Vec::new(),
        };
        lists.into_iter().flatten().map(|premise| &mut premise.0)
    }
}
