//! What an analysis has proved.

use std::ops::RangeInclusive;
use std::time::Duration;

use num_bigint::BigUint;

use super::pumps_of;
use crate::certificate::Failure;
use crate::certificate::net::{self as certificate, Fact, Proof};
use crate::error::Result;
use crate::karp_miller::{Construction, Marking, Tree};
use crate::limits::{Limits, Stop};
use crate::linear::Invariant;
use crate::net::Net;
use crate::order::Count;
use crate::reach::Run;
use crate::solve::{CoveringSet, Fate, Solution, Sum};

/// How long the pumps may take once a limit has been reached.
const GRACE: Duration = Duration::from_millis(400);

/// The answers about a net. What is not proved is `None`.
pub struct Analysis {
    pub(crate) tree: Tree,
    pub(crate) construction: Construction,
    /// Whether diagrams alone have answered. The tree is then only its root.
    pub(crate) is_symbolic: bool,
    pub(crate) stop: Option<Stop>,
    pub(super) bounded: Option<bool>,
    intervals: Vec<RangeInclusive<Count>>,
    place_bounds: Vec<Option<Count>>,
    /// Whether each transition can fire.
    pub(crate) firing: Vec<Option<bool>>,
    pub(super) markings: Option<BigUint>,
    /// If a method other than the tree found it.
    pub(crate) covering: Option<CoveringSet>,
    pumps: Vec<Pump>,
    /// Those that the methods happened to need, over the places of `Net::without_capacities`.
    pub(crate) invariants: Vec<Invariant>,
    /// Of the bounds and the transitions, if the tree is partial and certificates were wanted.
    proofs: Vec<Proof>,
    /// Why the tree could not be built, if it was not for a limit.
    pub(crate) refusal: Option<String>,
}

/// Why some places have no bound: a run in which some loops can be repeated for ever.
#[derive(Clone, Debug, PartialEq)]
pub struct Pump {
    pub(crate) places: Vec<usize>,
    pub(crate) run: Run,
}

impl Pump {
    /// The indices of the places that it fills.
    pub fn places(&self) -> &[usize] {
        &self.places
    }

    /// The run.
    pub fn run(&self) -> &Run {
        &self.run
    }

    fn proof(&self) -> Proof {
        let shows = self.places.iter().map(|&place| Fact::Unbounded(vec![place])).collect();
        Proof::Run { shows, run: self.run.0.clone() }
    }
}

impl Analysis {
    /// What a tree proves alone.
    pub(super) fn of_tree(
        net: &Net,
        tree: Tree,
        construction: Construction,
        limits: &Limits,
    ) -> Result<Self> {
        let runs = tree.pump_runs(
            net,
            &limits.lifted().timeout(limits.remaining().unwrap_or(Duration::MAX).max(GRACE)),
        );
        let bounds = tree.place_bounds().iter().zip(&net.places);
        let intervals = bounds
            .map(|(bound, place)| bound.unwrap_or(place.initial)..=bound.unwrap_or(Count::Omega));
        let fires = |t: usize| {
            Some(tree.branches().fires(t)).filter(|&fires| fires || tree.stop().is_none())
        };
        let is_counted = net.places.iter().all(|place| place.has_fixed_start());
        Ok(Self {
            construction,
            is_symbolic: false,
            stop: tree.stop().or(runs.as_ref().err().copied()),
            bounded: tree.is_bounded(),
            intervals: intervals.collect(),
            place_bounds: tree.place_bounds().to_vec(),
            firing: (0..net.transitions.len()).map(fires).collect(),
            markings: tree.marking_count().filter(|_| is_counted).map(BigUint::from),
            covering: None,
            pumps: runs
                .unwrap_or_default()
                .into_iter()
                .map(|(places, run)| Pump { places, run: Run(run) })
                .collect(),
            invariants: Vec::new(),
            proofs: Vec::new(),
            refusal: None,
            tree,
        })
    }

    /// What all methods prove together, beside a partial tree.
    pub(super) fn of_facts(
        net: &Net,
        tree: Tree,
        solution: &mut Solution,
        limits: &Limits,
    ) -> Self {
        let Solution { facts, stop, failure } = solution;
        let place_bounds: Vec<_> = facts.sums.iter().map(Sum::value).collect();
        let is_complete = !place_bounds.contains(&None)
            && !facts.firing.contains(&Fate::Open)
            && facts.covering.is_some();
        let dead = (!facts.dead.is_empty()).then(|| Fact::Dead(facts.dead.clone()));
        let above = facts.sums.iter().filter_map(Sum::upper_fact).chain(dead).collect();
        let below =
            facts.sums.iter().filter(|sum| !sum.lower.is_omega()).filter_map(Sum::lower_proof);
        let proofs =
            below.chain(facts.firing_proofs().iter().cloned()).chain(facts.invariant_proof(above));
        Self {
            construction: Construction::Pruned,
            is_symbolic: false,
            stop: stop.or(tree.stop()).filter(|_| !is_complete),
            bounded: facts.boundedness(&facts.sums),
            intervals: facts.sums.iter().map(|sum| sum.lower..=sum.upper).collect(),
            place_bounds,
            firing: facts.firing.iter().map(|fate| fate.happens()).collect(),
            markings: None,
            pumps: pumps_of(net, &facts.sums, &limits.lifted().timeout(GRACE)),
            invariants: Vec::new(),
            proofs: if facts.certifies() { proofs.collect() } else { Vec::new() },
            refusal: failure.as_ref().map(|error| error.message().into()).filter(|_| !is_complete),
            covering: facts.covering.take(),
            tree,
        }
    }

    /// The limit that left some answer unknown, or `None` if all are known.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// The tree, as far as it was built.
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// Whether every place is bounded.
    pub fn is_bounded(&self) -> Option<bool> {
        self.bounded
    }

    /// For each place, the most tokens that it ever holds, or ω.
    pub fn place_bounds(&self) -> &[Option<Count>] {
        &self.place_bounds
    }

    /// For each place, the interval that its bound is proved to lie in.
    pub fn place_intervals(&self) -> &[RangeInclusive<Count>] {
        &self.intervals
    }

    /// The indices of the transitions that never fire.
    pub fn dead_transitions(&self) -> Option<Vec<usize>> {
        (!self.firing.contains(&None)).then(|| self.proved_dead().collect())
    }

    /// Those that are known never to fire, even while others are open.
    pub(crate) fn proved_dead(&self) -> impl Iterator<Item = usize> {
        (0..self.firing.len()).filter(|&t| self.firing[t] == Some(false))
    }

    /// The number of reachable markings, if that is finite and was found on the way.
    pub fn markings(&self) -> Option<&BigUint> {
        self.markings.as_ref()
    }

    /// The size of the minimal covering set.
    pub fn covering_size(&self) -> Option<BigUint> {
        self.tree
            .covering_size()
            .map(BigUint::from)
            .or(self.covering.as_ref().map(|set| set.size.clone()))
    }

    /// The size of the decision diagram that holds the minimal covering set, if one does.
    pub(crate) fn diagram_nodes(&self) -> Option<usize> {
        self.covering.as_ref()?.listing.as_ref()?.nodes()
    }

    /// The minimal covering set, one marking at a time, if it is known and can be listed. See
    /// [`Options::list_covering`](super::Options::list_covering).
    pub fn covering(&self) -> Option<Box<dyn Iterator<Item = Marking> + '_>> {
        if let Some(markings) = self.tree.covering() {
            return Some(Box::new(markings));
        }
        Some(Box::new(self.covering.as_ref()?.listing.as_ref()?.elements().map(Marking)))
    }

    /// The reasons for the unbounded places. Each such place is in one of them.
    pub fn pumps(&self) -> &[Pump] {
        &self.pumps
    }

    /// All the evidence, which has yet to be checked.
    pub(crate) fn proofs(
        &self,
        net: &Net,
        limits: &Limits,
    ) -> std::result::Result<Vec<Proof>, Stop> {
        let covering = match self.tree.stop() {
            None => Some(self.tree.covering_proof(net, limits)?),
            Some(_) => self.covering.as_ref().and_then(|set| set.proof.clone()),
        };
        let rest = self.proofs.iter().filter(|_| covering.is_none()).cloned().collect::<Vec<_>>();
        Ok(covering.into_iter().chain(self.pumps.iter().map(Pump::proof)).chain(rest).collect())
    }

    /// The text of a certificate that has passed the checker, or `None` if there is no evidence.
    /// `net` is the net that was analysed. See [`Options::certified`](super::Options::certified).
    ///
    /// # Errors
    ///
    /// At a limit, or if the checker rejects the evidence.
    pub fn certificate(&self, net: &Net, limits: &Limits) -> Result<Option<String>> {
        let proofs = self.proofs(net, limits)?;
        if !proofs.is_empty() {
            certificate::check(net, &proofs, limits).map_err(Failure::into_error)?;
        }
        Ok(certificate::text(net, &proofs))
    }
}

impl std::fmt::Debug for Analysis {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Analysis")
            .field("bounded", &self.bounded)
            .field("place_intervals", &self.intervals)
            .field("covering_size", &self.covering_size())
            .field("stop", &self.stop)
            .finish_non_exhaustive()
    }
}
