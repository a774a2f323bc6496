//! A tree against what Dickson's Lemma allows for its net.

use std::io::{self, Write};
use std::time::Duration;

use num_bigint::BigUint;

use super::audit::{self, Audit};
use super::{Tree, preorder};
use crate::limits::{Limits, Stop};
use crate::linear::{self, Invariant};
use crate::net::Net;
use crate::sequence::{KarpMillerFacts, Writer};

/// How long an audit may go on after a limit has been reached.
const GRACE: Duration = Duration::from_millis(400);
/// The nodes that are audited or written in any case.
const FEW_NODES: usize = 1 << 12;

/// An audit, with the figures that its bounds depend on.
pub(crate) struct Audited {
    pub audit: Audit,
    pub facts: KarpMillerFacts,
    /// The limit that kept the audit to the first nodes.
    pub stop: Option<Stop>,
}

impl Tree {
    /// Audits every branch, or after a limit as many of the first nodes as a moment allows.
    pub(crate) fn audit(&self, net: &Net, limits: &Limits) -> Result<Audited, Stop> {
        let net = net.without_capacities();
        let both = |nodes, limits: &Limits| {
            let invariants =
                || joint_values(&linear::sub_invariants(&net, limits), self.dimension());
            limits.install(|| rayon::join(|| audit::run(&self.store, nodes, limits), invariants))
        };
        // The engine's tables are freed by now, but a run that has met its limit should end.
        let limits = &match self.stop() {
            Some(Stop::Memory) => limits.clone().timeout(GRACE),
            _ => limits.clone(),
        };
        let (audit, invariants, stop) = match both(self.settled, limits)? {
            (Ok(audit), invariants) => (audit, invariants, None),
            (Err(stop), _) => {
                let unlimited = Limits::new().threads(limits.thread_count());
                let grace = unlimited.clone().timeout(GRACE);
                let (few, invariants) = both(self.settled.min(FEW_NODES), &unlimited)?;
                let sizes =
                    (1..).map(|i| FEW_NODES << (2 * i)).take_while(|n| n / 4 < self.settled);
                let larger = |n: usize| {
                    grace
                        .install(|| audit::run(&self.store, n.min(self.settled), &grace))
                        .flatten()
                        .ok()
                };
                (sizes.map_while(larger).last().unwrap_or(few?), invariants, Some(stop))
            }
        };
        let stop = stop.filter(|_| audit.nodes < self.node_count());
        let facts = KarpMillerFacts {
            nodes: audit.nodes as u64,
            invariants: Some(invariants),
            ..facts(&net)
        };
        Ok(Audited { audit, facts, stop })
    }

    /// Writes the labels in depth-first order, and says how many: after a limit, only the first few.
    pub(crate) fn write_branches(
        &self,
        net: &Net,
        out: &mut dyn Write,
        limits: &Limits,
    ) -> io::Result<usize> {
        let net = net.without_capacities();
        let columns: Vec<&str> = net.places.iter().map(|place| place.id()).collect();
        let mut writer = Writer::new(out, &columns, &facts(&net).claim())?;
        let in_time = limits.check().and(limits.reserve_if_large(8 * self.settled)).is_ok();
        let nodes = if in_time { self.settled } else { self.settled.min(16 * FEW_NODES) };
        let mut branch = Vec::new();
        for (written, node) in preorder::of(&self.store, nodes).into_iter().enumerate() {
            if in_time && written % 1024 == 1023 && limits.check().is_err() {
                return Ok(written);
            }
            let parent = self.store.nodes[node as usize].parent;
            while branch.pop_if(|last| *last != parent).is_some() {}
            writer.element(branch.len(), None, &self.label(node as usize))?;
            branch.push(node);
        }
        Ok(nodes)
    }
}

fn facts(net: &Net) -> KarpMillerFacts {
    let updates = || net.transitions.iter().flat_map(|transition| &transition.updates);
    let effects = net.transitions.iter().flat_map(|transition| transition.effect());
    let changes = effects.map(|change| change.1).chain(updates().map(|update| update.constant));
    let row_sums = updates().map(|update| update.terms.iter().map(|term| u128::from(term.1)).sum());
    KarpMillerFacts {
        places: net.places.len(),
        transitions: net.transitions.len(),
        largest_change: changes.map(|change| change.unsigned_abs() as u64).max().unwrap_or(0),
        growth: row_sums.max().unwrap_or(0),
        initial_norm: net
            .places
            .iter()
            .filter_map(|place| place.initial.finite())
            .max()
            .unwrap_or(0),
        ..KarpMillerFacts::default()
    }
}

/// `(N, u)`: the invariants bound all places but u, which together take at most N values.
///
/// Each place is charged to the tightest invariant that weighs it. A group of m places that holds
/// at most b tokens has at most C(b+m, m) values, and at most the product of the places' ranges.
pub(super) fn joint_values(invariants: &[Invariant], places: usize) -> (BigUint, usize) {
    let mut most = vec![None; places];
    for (place, bound) in invariants.iter().flat_map(Invariant::place_bounds) {
        most[place] = Some(bound.min(most[place].unwrap_or(bound)));
    }
    let unbounded = most.iter().filter(|bound| bound.is_none()).count();
    let mut tightest_first: Vec<&Invariant> = invariants.iter().collect();
    tightest_first.sort_by_key(|invariant| invariant.place_bounds().map(|bound| bound.1).max());
    let mut values = BigUint::from(1u32);
    for invariant in tightest_first {
        let (mut size, mut tokens, mut ranges) = (0, 0, BigUint::from(1u32));
        for (place, alone) in invariant.place_bounds() {
            if let Some(bound @ 1..) = most[place].take() {
                (size, tokens) = (size + 1, tokens.max(alone));
                ranges *= u128::from(bound) + 1;
            }
        }
        let (few, many) = (tokens.min(size), u128::from(tokens.max(size)));
        let choices = (1..=few).fold(BigUint::from(1u32), |n, i| n * (many + u128::from(i)) / i);
        values *= choices.min(ranges);
    }
    (values, unbounded)
}
