//! Picks the engine that is sound and fastest for a net, and runs it to its end.

use std::borrow::Cow;

use super::grown::{Covering, Grown};
use super::growth::Growth;
use super::pruned::Pruned;
use super::rules::Rules;
use super::store::{MOST_NODES, Store};
use super::tree::Tree;
use super::{Construction, Halt, Options, enumerated, full, graph, maximal};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Limits, Stop};
use crate::linear;
use crate::net::{Class, Net};
use crate::order::Count;

/// Without acceleration nothing says that a run will end, so by default it stops here.
const UNACCELERATED_NODES: usize = 10_000_000;

/// What enumerating one marking costs, in the units of `Options::max_work`.
const WORK_PER_MARKING: u64 = 40;

pub(super) fn run(net: &Net, options: &Options, limits: &Limits) -> Result<Tree> {
    let searched = prepare(net)?;
    let accelerated = searched.class() <= Class::StronglyIncreasing;
    let default_nodes = if accelerated { MOST_NODES } else { UNACCELERATED_NODES };
    let max_nodes = options.max_nodes.unwrap_or(default_nodes).min(MOST_NODES);
    let search = Search { rules: Rules::new(&searched), options, max_nodes, limits };
    let grown = match options.construction {
        Construction::Pruned if accelerated => search.pruned(),
        Construction::Full if accelerated => search.full(),
        _ => search.graph(accelerated),
    };
    if let Err(halt @ Halt::Overflow(_)) = grown.maximal {
        return Err(halt.into_error(&searched));
    }
    Ok(Tree::new(grown, net.places.len(), accelerated, limits))
}

/// The net that the engines search.
pub(super) fn prepare(net: &Net) -> Result<Cow<'_, Net>> {
    let net = net.without_capacities();
    refuse_tests_of_open_places(&net)?;
    Ok(net)
}

/// A place with several initial counts starts at its largest, which stands for the smaller ones
/// only as long as more tokens never disable anything.
fn refuse_tests_of_open_places(net: &Net) -> Result<()> {
    if net.class() != Class::NonMonotone {
        return Ok(());
    }
    let mut open: Vec<bool> = net.places.iter().map(|p| !p.has_fixed_start()).collect();
    let mut feeds = vec![Vec::new(); open.len()];
    for update in net.transitions.iter().flat_map(|transition| &transition.updates) {
        update.terms.iter().for_each(|term| feeds[term.0].push(update.place));
    }
    let mut pending: Vec<usize> = (0..open.len()).filter(|&p| open[p]).collect();
    while let Some(p) = pending.pop() {
        pending.extend(feeds[p].iter().filter(|&&fed| !std::mem::replace(&mut open[fed], true)));
    }
    let inhibiting = net.transitions.iter().flat_map(|t| &t.inhibitors).map(|arc| arc.0);
    let capped = (0..open.len()).filter(|&p| net.places[p].capacity.is_some());
    match inhibiting.chain(capped).find(|&p| open[p]) {
        None => Ok(()),
        Some(p) => Err(Error::new(
            ErrorKind::Unsupported,
            format!(
                "a zero test or upper bound on '{}' depends on an initial count that is not fixed, \
             so no tree is exact; km-check may still decide a target",
                net.places[p].id
            ),
        )),
    }
}

struct Search<'a> {
    rules: Rules<'a>,
    options: &'a Options,
    max_nodes: usize,
    limits: &'a Limits,
}

impl Search<'_> {
    fn full(&self) -> Grown {
        let mut growth = Growth::new(self.rules.net, self.max_nodes);
        let ended = full::grow(&mut growth, &self.rules, self.limits);
        self.with_maximal_nodes(growth.store, ended)
    }

    fn graph(&self, accelerated: bool) -> Grown {
        let Self { rules, limits, .. } = self;
        let mut growth = Growth::new(rules.net, self.max_nodes);
        let mut edges = (self.options.construction == Construction::Graph).then(graph::root_only);
        let may_pump = accelerated && linear::positive_invariant(rules.net, limits).is_none();
        let ended = graph::grow(&mut growth, rules, may_pump, limits, |from, transition, to| {
            edges.as_mut().map_or(Ok(()), |edges| graph::record(edges, from, transition, to))
        });
        Grown { graph: edges, ..self.with_maximal_nodes(growth.store, ended) }
    }

    fn with_maximal_nodes(&self, store: Store, ended: std::result::Result<(), Halt>) -> Grown {
        let maximal = ended.and_then(|()| Ok(maximal::of_tree(&store, self.limits)?));
        Grown::new(store, maximal)
    }

    fn pruned(&self) -> Grown {
        let net = self.rules.net;
        let enumerable =
            net.class() == Class::Plain && !net.initial_marking().contains(&Count::Omega);
        let affordable = self.options.max_work.map_or(u64::MAX, |work| 1 + work / WORK_PER_MARKING);
        let max_nodes = affordable.min(self.max_nodes as u64) as usize;
        let enumerate = || enumerated::grow(&self.rules, max_nodes, self.limits);
        let enumerated = (enumerable && self.options.until.is_empty()).then(enumerate).flatten();
        enumerated.unwrap_or_else(|| self.subsumed())
    }

    fn subsumed(&self) -> Grown {
        let mut pruned = Pruned::new(&self.rules, self.max_nodes);
        let mut looked_at = 0;
        let ended = loop {
            let store = pruned.store();
            if (looked_at..store.len() as u32).any(|node| store.covers(node, &self.options.until)) {
                break Err(Stop::Interrupted.into());
            }
            looked_at = store.len() as u32;
            if self.options.max_work.is_some_and(|most| pruned.work() > most) {
                break Err(Stop::Nodes.into());
            }
            match pruned.step(self.limits) {
                Ok(true) => {}
                outcome => break outcome.map(drop),
            }
        };
        let (store, maximal) = pruned.finish();
        Grown::new(store, ended.map(|()| Covering::Listed(maximal)))
    }
}
