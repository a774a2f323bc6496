//! A tree against what Dickson's Lemma allows for its net.

use std::io::{self, Write};
use std::time::Duration;

use num_bigint::BigUint;

use super::audit::{self, Audit};
use super::{Tree, deep, joint, preorder};
use crate::limits::{Limits, Stop};
use crate::linear::{self, Invariant};
use crate::net::Net;
use crate::sequence::{JointValues, KarpMillerFacts, Writer};

/// How long an audit may go on after a limit has been reached.
const GRACE: Duration = Duration::from_millis(300);
/// The nodes that are audited or written in any case.
const FEW_NODES: usize = 1 << 12;

/// An audit, with the figures that its bounds depend on.
pub(crate) struct Audited {
    pub audit: Audit,
    pub facts: KarpMillerFacts,
    /// The limit that kept the audit to the first nodes.
    pub stop: Option<Stop>,
    /// The audit of deep branches of the full tree, and whether they are all of it.
    pub deep: Option<(Audit, bool)>,
    invariants: Vec<Invariant>,
}

/// What any method has proved of a net.
#[derive(Default)]
pub(crate) struct Proved {
    /// For each place, a count that it never exceeds.
    pub place_bounds: Vec<Option<u64>>,
    /// The number of reachable markings, if it is finite.
    pub markings: Option<BigUint>,
}

impl Audited {
    /// Narrows the gap between the tree and its bounds: from above by what is proved, and from
    /// below by deep branches.
    pub fn narrow(&mut self, net: &Net, proved: Proved, limits: &Limits) {
        let (searched, mut most) = (net.without_capacities(), proved.place_bounds);
        most.resize(net.places.len(), None);
        for (most, place) in most.iter_mut().zip(&net.places) {
            // A place that starts at ω has that one value on every branch.
            let constant = place.initial.is_omega().then_some(0);
            *most = [*most, place.capacity, constant].into_iter().flatten().min();
        }
        // The room that a capacity leaves follows from its place, and so adds no values either.
        most.resize(searched.places.len(), Some(0));
        let joint = joint::values(&searched, &self.invariants, &most);
        let gains = |old: &JointValues| (joint.free, &joint.values) < (old.free, &old.values);
        self.facts.place_bounds = self.facts.invariants.iter().all(gains).then_some(joint);
        self.facts.markings = proved.markings;
        // A tree that a limit has cut off needs deep branches most.
        let limits = &match limits.check() {
            Ok(()) => limits.clone(),
            Err(_) => Limits::new().threads(1).timeout(GRACE / 2),
        };
        let (store, whole) = deep::grow(&searched, self.audit.nodes, limits);
        let audit = limits.install(|| audit::run(&store, store.len(), limits)).flatten();
        self.deep = audit.ok().map(|audit| (audit, whole));
    }
}

impl Tree {
    /// Audits every branch, or after a limit as many of the first nodes as a moment allows.
    pub(crate) fn audit(&self, net: &Net, limits: &Limits) -> Result<Audited, Stop> {
        let net = net.without_capacities();
        let both = |nodes, limits: &Limits| {
            let invariants = || linear::sub_invariants(&net, limits);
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
                let invariants =
                    linear::sub_invariants(&net, &unlimited.clone().timeout(GRACE / 2));
                let first = || audit::run(&self.store, self.settled.min(FEW_NODES), &unlimited);
                let (few, grace) = (unlimited.install(first)?, unlimited.clone().timeout(GRACE));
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
            invariants: Some(joint::values(&net, &invariants, &[])),
            ..facts(&net)
        };
        Ok(Audited { audit, facts, stop, invariants, deep: None })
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
