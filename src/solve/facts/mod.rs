//! What the methods have proved about one net, and which goals are still open.
//!
//! Invariant: facts only grow. One that contradicts an earlier one is never recorded, and ends the
//! run instead.

mod evidence;
mod record;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use num_bigint::BigUint;

use super::{Evidence, Goal, Goals, Recurrence, Technique, Wanted};
use crate::certificate::net::{Proof, Run};
use crate::karp_miller::Tree;
use crate::linear::Invariant;
use crate::net::{Net, Predicate};
use crate::order::{Count, Sparse};

/// Whether something can happen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Fate {
    #[default]
    Open,
    Happens,
    Never,
}

impl Fate {
    /// Whether it happens, if that is known.
    pub fn happens(self) -> Option<bool> {
        (self != Self::Open).then_some(self == Self::Happens)
    }
}

/// What is known of one thing that may happen.
#[derive(Clone, Debug, Default)]
pub(crate) struct Finding {
    pub fate: Fate,
    pub by: Option<Technique>,
    /// The run that makes it happen, if runs are kept and the method has one.
    pub run: Option<Run>,
}

/// A sum of places, with the interval that its maximum lies in.
pub(crate) struct Sum {
    pub places: Vec<usize>,
    pub lower: Count,
    pub upper: Count,
    /// Smaller maxima than this are all the same to the question.
    pub floor: Count,
    /// A run that ends with `lower` tokens, if it is kept.
    pub run: Option<Run>,
    pub lower_by: Technique,
    pub upper_by: Option<Technique>,
    /// The maximum, if it is known and no count can hold it.
    pub past_64_bits: Option<BigUint>,
}

impl Sum {
    /// The least value that would be news.
    pub fn wanted(&self) -> Count {
        let next = self.lower.finite().and_then(|n| n.checked_add(1));
        next.map_or(Count::Omega, Count::Finite).max(self.floor)
    }

    /// The maximum, if both ends have met.
    pub fn value(&self) -> Option<Count> {
        (self.lower == self.upper).then_some(self.lower)
    }

    pub fn unit_weights(&self) -> Vec<(usize, u64)> {
        self.places.iter().map(|&place| (place, 1)).collect()
    }
}

/// The size of a finite reachability graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Census {
    pub markings: BigUint,
    pub firings: BigUint,
}

/// Lists the elements of a covering set, on the places that are not hidden.
pub(crate) trait Listing: Send + Sync {
    fn elements(&self) -> Box<dyn Iterator<Item = Sparse> + '_>;

    /// The number of nodes, if a decision diagram holds them.
    fn nodes(&self) -> Option<usize> {
        None
    }
}

/// The minimal covering set, as a method other than the tree holds it.
pub(crate) struct CoveringSet {
    pub size: BigUint,
    /// It is there if elements are wanted.
    pub listing: Option<Box<dyn Listing>>,
    /// It is there if certificates are wanted.
    pub proof: Option<Proof>,
    pub by: Technique,
}

/// How often each transition fires in a solution of the state equation, and the part of the goal
/// that this solution meets.
pub(crate) struct Guide {
    pub counts: Vec<(usize, f64)>,
    pub case: Option<Predicate>,
}

/// All that is proved about one net.
#[derive(Default)]
pub(crate) struct Facts {
    pub sums: Vec<Sum>,
    /// By transition.
    pub firing: Vec<Fate>,
    /// The transitions that never fire, in the order of their proofs.
    pub dead: Vec<usize>,
    /// Whether some member of each group can fire.
    pub groups: Vec<(Vec<usize>, Finding)>,
    /// A predicate may be replaced by a simpler one that the same reachable markings meet.
    pub targets: Vec<(Arc<Predicate>, Finding)>,
    pub deadlock: Option<usize>,
    /// Whether a marking can be reached from which each recurrence is lost.
    pub losses: Vec<(Recurrence, Finding)>,
    /// A group that shows the net not to be live.
    pub dying_group: Option<usize>,
    /// Set once the reachable markings are known to be finitely many.
    pub bounded: Option<Technique>,
    pub census: Option<(Census, Technique)>,
    pub covering: Option<CoveringSet>,
    /// The wanted tree, once it has stopped growing.
    pub tree: Option<Tree>,
    /// Whether it takes long enough for a person to notice.
    pub is_tree_slow: bool,
    /// The linear invariants that have proved something.
    pub invariants: Vec<Invariant>,
    pub guides: BTreeMap<Goal, Arc<Guide>>,
    /// The places and transitions that the last reduction for all goals left.
    pub reduced_size: Option<(usize, usize)>,
    /// Why the checker refused runs that should have held.
    pub rejections: Vec<String>,
    pub wants_covering: Wanted,
    pub hidden_places: usize,
    pub(super) contradiction: Option<String>,
    /// Counts the changes, and those of them that brought a goal nearer.
    pub(super) version: u64,
    pub(super) progress: u64,
    evidence: Evidence,
    proofs: evidence::Proofs,
    /// The goals that the question no longer needs, and those that a reduced net has taken over.
    withdrawn: BTreeSet<Goal>,
    delegated: BTreeSet<Goal>,
    /// The groups of each transition, and how many members of each group may still fire.
    groups_of: Vec<Vec<usize>>,
    survivors: Vec<usize>,
    /// The target from which each recurrence is lost.
    dead_ends: Vec<usize>,
}

impl Facts {
    /// What is known before any method has run.
    pub fn new(net: &Net, goals: Goals, evidence: Evidence) -> Self {
        let mut groups_of = vec![Vec::new(); net.transitions.len()];
        for (group, members) in goals.groups.iter().enumerate() {
            members.iter().for_each(|&t| groups_of[t].push(group));
        }
        let sum = |(places, floor): (Vec<usize>, Count)| {
            let lower = total(places.iter().map(|&p| net.places[p].initial));
            let run = keeps_run(evidence, lower).then(|| Run::from_largest(net, Vec::new()));
            let (upper, lower_by) = (Count::Omega, Technique::InitialState);
            Sum { places, lower, upper, floor, run, lower_by, upper_by: None, past_64_bits: None }
        };
        let unasked = [(Goal::Count, !goals.count), (Goal::Tree, !goals.tree)];
        let mut facts = Self {
            sums: goals.sums.into_iter().map(sum).collect(),
            firing: vec![Fate::Open; net.transitions.len()],
            survivors: goals.groups.iter().map(Vec::len).collect(),
            groups: goals.groups.into_iter().map(|group| (group, Finding::default())).collect(),
            targets: goals.targets.into_iter().map(|p| (p.into(), Finding::default())).collect(),
            deadlock: goals.deadlock,
            dead_ends: goals.recurrences.iter().map(|entry| entry.1).collect(),
            losses: goals.recurrences.into_iter().map(|r| (r.0, Finding::default())).collect(),
            wants_covering: goals.covering,
            hidden_places: goals.hidden_places,
            withdrawn: unasked.into_iter().filter(|entry| entry.1).map(|entry| entry.0).collect(),
            evidence,
            groups_of,
            ..Self::default()
        };
        facts.settle_the_trivial();
        facts
    }

    /// Whether a goal is asked for and not yet settled, whoever works on it.
    pub fn is_unsettled(&self, goal: Goal) -> bool {
        let is_open = |finding: &Finding| finding.fate == Fate::Open;
        let unsettled = match goal {
            Goal::Raise(sum) => {
                let sum = &self.sums[sum];
                let only_omega_counts = sum.floor.is_omega() && self.bounded.is_some();
                !sum.lower.is_omega()
                    && sum.wanted() <= sum.upper
                    && !only_omega_counts
                    && sum.past_64_bits.is_none()
            }
            Goal::Fire(t) => {
                let mut groups = self.groups_of[t].iter().map(|&group| &self.groups[group].1);
                self.firing[t] == Fate::Open && groups.any(is_open)
            }
            Goal::Reach(target) => is_open(&self.targets[target].1),
            Goal::Recur(recurrence) => is_open(&self.losses[recurrence].1),
            Goal::Count => self.census.is_none(),
            Goal::Cover => {
                let is_whole = self.tree.as_ref().is_some_and(|tree| tree.stop().is_none());
                self.wants_covering != Wanted::Nothing && self.covering.is_none() && !is_whole
            }
            Goal::Tree => self.tree.is_none(),
        };
        unsettled && !self.withdrawn.contains(&goal)
    }

    /// Whether the methods on this net should work on a goal.
    pub fn is_open(&self, goal: Goal) -> bool {
        self.is_unsettled(goal) && !self.delegated.contains(&goal)
    }

    fn goals(&self) -> impl Iterator<Item = Goal> + use<> {
        let transitions = if self.groups.is_empty() { 0 } else { self.firing.len() };
        ([Goal::Tree, Goal::Cover, Goal::Count].into_iter())
            .chain((0..self.losses.len()).map(Goal::Recur))
            .chain((0..self.targets.len()).map(Goal::Reach))
            .chain((0..self.sums.len()).map(Goal::Raise))
            .chain((0..transitions).map(Goal::Fire))
    }

    pub fn open_goals(&self) -> impl Iterator<Item = Goal> {
        self.goals().filter(|&goal| self.is_open(goal))
    }

    pub fn unsettled_goals(&self) -> impl Iterator<Item = Goal> {
        self.goals().filter(|&goal| self.is_unsettled(goal))
    }

    /// Whether a target is there only to show a recurrence lost.
    pub(super) fn is_dead_end(&self, target: usize) -> bool {
        self.dead_ends.contains(&target) && self.deadlock != Some(target)
    }

    /// Whether some sum is known to have no bound.
    pub fn is_unbounded(&self) -> bool {
        self.sums.iter().any(|sum| sum.lower.is_omega())
    }

    /// Whether the net is bounded, given sums that hold all its places between them.
    pub fn boundedness(&self, sums: &[Sum]) -> Option<bool> {
        let is_bounded = self.bounded.is_some() || sums.iter().all(|sum| !sum.upper.is_omega());
        (is_bounded || self.is_unbounded()).then_some(is_bounded)
    }

    /// Whether a fact from above needs parts of an invariant, and any fact from below a run.
    pub fn certifies(&self) -> bool {
        self.evidence == Evidence::Certificates
    }

    /// Whether a target that is reached needs its run.
    pub fn keeps_runs(&self) -> bool {
        self.evidence >= Evidence::Runs
    }

    /// Stops the work on a goal that the question no longer needs.
    pub fn withdraw(&mut self, goal: Goal) {
        self.version += u64::from(self.withdrawn.insert(goal));
    }

    pub(super) fn delegate(&mut self, goal: Goal) {
        self.version += u64::from(self.delegated.insert(goal));
    }
}

fn keeps_run(evidence: Evidence, value: Count) -> bool {
    evidence == Evidence::Certificates || evidence == Evidence::Runs && value.is_omega()
}

/// A sum of counts. Past 64 bits it saturates, which is right for a lower bound only.
pub(crate) fn total(mut counts: impl Iterator<Item = Count>) -> Count {
    let sum = counts.try_fold(0_u64, |sum, count| Some(sum.saturating_add(count.finite()?)));
    sum.map_or(Count::Omega, Count::Finite)
}
