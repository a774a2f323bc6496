//! Picks the engine that is sound and fastest for a net, and runs it a turn at a time.

use super::enumerated::Enumeration;
use super::evidence::Branches;
use super::graph::Frontier;

use super::grown::{Covering, Grown};
use super::growth::Growth;
use super::pruned::Pruned;
use super::rules::Rules;
use super::store::{MOST_NODES, Store};
use super::tree::Tree;
use super::{Construction, Halt, Options, full, graph, maximal};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Limits, Stop};
use crate::linear;
use crate::net::{Class, Net};
use crate::order::Count;

/// Without acceleration nothing says that a run will end, so by default it stops here.
const UNACCELERATED_NODES: usize = 10_000_000;

/// What enumerating one marking costs, in units of a few nanoseconds.
pub(super) fn work_per_marking(store: &Store) -> u64 {
    30 + 6 * store.layout.words() as u64
}

pub(super) fn run(net: &Net, options: &Options, limits: &Limits) -> Result<Tree> {
    let searched = net.without_capacities();
    refuse_tests_of_open_places(&searched)?;
    let rules = Rules::new(&searched);
    let mut search = Search::new(&rules, options.max_nodes);
    match options.construction {
        Construction::Graph => search.engine = Engine::Ended(search.graph(limits).into()),
        Construction::Full if search.is_accelerated => {
            let mut growth = Growth::new(&searched, search.max_nodes);
            let ended = full::grow(&mut growth, &rules, limits);
            search.engine = Engine::Ended(with_maximal_nodes(growth.store, ended, limits).into());
        }
        _ => drop(search.advance(u64::MAX, limits)),
    }
    search.finish(net.places.len(), Stop::Interrupted, limits)
}

/// A place with several initial counts starts at its largest, which stands for the smaller ones
/// only as long as more tokens never disable anything.
pub(crate) fn refuse_tests_of_open_places(net: &Net) -> Result<()> {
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

/// The pruned tree of a net without capacities, while it grows. Its methods must be called in a
/// pool of threads.
pub(crate) struct Search<'a> {
    rules: &'a Rules<'a>,
    max_nodes: usize,
    is_accelerated: bool,
    engine: Engine<'a>,
    /// How often an engine has started from the root.
    starts: usize,
}

enum Engine<'a> {
    /// None has started.
    Idle,
    Enumerating(Box<Enumeration<'a>>),
    Subsuming(Box<Pruned<'a>>),
    Exploring(Box<Frontier<'a>>),
    Ended(Box<Grown>),
}

impl<'a> Search<'a> {
    pub fn new(rules: &'a Rules<'a>, max_nodes: Option<usize>) -> Self {
        let is_accelerated = rules.net.class() <= Class::StronglyIncreasing;
        let default_nodes = if is_accelerated { MOST_NODES } else { UNACCELERATED_NODES };
        let max_nodes = max_nodes.unwrap_or(default_nodes).clamp(1, MOST_NODES);
        Self { rules, max_nodes, is_accelerated, engine: Engine::Idle, starts: 0 }
    }

    /// The nodes so far, with a number that changes whenever they are given up for others.
    pub fn branches(&self) -> Option<(Branches<'_>, usize)> {
        let store = match &self.engine {
            Engine::Idle => return None,
            Engine::Enumerating(enumeration) => enumeration.store(),
            Engine::Subsuming(pruned) => pruned.store(),
            Engine::Exploring(frontier) => &frontier.growth.store,
            Engine::Ended(grown) => &grown.store,
        };
        Some((Branches(store), self.starts))
    }

    /// Whether every marking becomes a node, for now.
    pub fn is_enumerating(&self) -> bool {
        matches!(self.engine, Engine::Enumerating(_) | Engine::Exploring(_))
    }

    /// Does about `work`, and says how much it was, or `None` once the tree has ended.
    pub fn advance(&mut self, work: u64, limits: &Limits) -> Option<u64> {
        loop {
            let ended = match &mut self.engine {
                Engine::Ended(_) => return None,
                Engine::Idle => {
                    self.start(limits);
                    continue;
                }
                Engine::Enumerating(enumeration) => {
                    let (before, cost) =
                        (enumeration.store().len(), work_per_marking(enumeration.store()));
                    let more = usize::try_from(work / cost).unwrap_or(usize::MAX);
                    match enumeration.advance(before.saturating_add(more), limits) {
                        Some(true) => {
                            return Some((enumeration.store().len() - before) as u64 * cost);
                        }
                        Some(false) => Ok(()),
                        None => {
                            self.subsume();
                            continue;
                        }
                    }
                }
                Engine::Subsuming(pruned) => {
                    let before = pruned.work();
                    loop {
                        match pruned.step(limits) {
                            Ok(true) if pruned.work() - before < work => {}
                            Ok(true) => return Some(pruned.work() - before),
                            outcome => break outcome.map(drop),
                        }
                    }
                }
                Engine::Exploring(frontier) => match frontier.advance(work, limits) {
                    Ok((firings, true)) => return Some(firings * graph::WORK_PER_FIRING),
                    outcome => outcome.map(drop),
                },
            };
            self.end(ended, limits);
        }
    }

    /// The tree on the first `places` places. One that has not ended is cut short by `stop`.
    pub fn finish(mut self, places: usize, stop: Stop, limits: &Limits) -> Result<Tree> {
        loop {
            match self.engine {
                Engine::Ended(grown) => {
                    return match grown.maximal {
                        Err(halt @ Halt::Overflow(_)) => Err(halt.into_error(self.rules.net)),
                        _ => Ok(Tree::new(*grown, places, self.is_accelerated, limits)),
                    };
                }
                Engine::Idle => self.subsume(),
                _ => self.end(Err(stop.into()), limits),
            }
        }
    }

    fn start(&mut self, limits: &Limits) {
        let Self { rules, max_nodes, .. } = *self;
        if !self.is_accelerated {
            self.engine = Engine::Exploring(Frontier::new(rules, max_nodes, false).into());
        } else if rules.net.class() == Class::Plain
            && !rules.net.initial_marking().contains(&Count::Omega)
        {
            let enumeration = Enumeration::new(rules, max_nodes, limits.thread_count());
            self.engine = Engine::Enumerating(enumeration.into());
        } else {
            self.subsume();
        }
    }

    fn subsume(&mut self) {
        self.engine = Engine::Subsuming(Pruned::new(self.rules, self.max_nodes).into());
        self.starts += 1;
    }

    fn end(&mut self, ended: std::result::Result<(), Halt>, limits: &Limits) {
        let grown = match std::mem::replace(&mut self.engine, Engine::Idle) {
            Engine::Idle => None,
            Engine::Ended(grown) => Some(*grown),
            Engine::Enumerating(enumeration) => {
                let stop = if let Err(Halt::Stop(stop)) = ended { stop } else { Stop::Interrupted };
                enumeration.finish(stop, limits)
            }
            Engine::Subsuming(pruned) => {
                let (store, maximal) = pruned.finish();
                Some(Grown::new(store, ended.map(|()| Covering::Listed(maximal))))
            }
            Engine::Exploring(frontier) => {
                let grown = with_maximal_nodes(frontier.growth.store, ended, limits);
                Some(Grown { has_every_marking: true, ..grown })
            }
        };
        match grown {
            Some(grown) => self.engine = Engine::Ended(grown.into()),
            None => self.subsume(),
        }
    }

    /// The coverability graph, in one go.
    fn graph(&self, limits: &Limits) -> Grown {
        let net = self.rules.net;
        let may_pump = self.is_accelerated && linear::positive_invariant(net, limits).is_none();
        let mut frontier = Frontier::new(self.rules, self.max_nodes, may_pump);
        let mut edges = graph::root_only();
        let ended = loop {
            match frontier.step(limits, |from, t, to| graph::record(&mut edges, from, t, to)) {
                Ok(true) => {}
                outcome => break outcome.map(drop),
            }
        };
        let grown = with_maximal_nodes(frontier.growth.store, ended, limits);
        Grown { graph: Some(edges), has_every_marking: true, ..grown }
    }
}

fn with_maximal_nodes(
    store: Store,
    ended: std::result::Result<(), Halt>,
    limits: &Limits,
) -> Grown {
    let maximal = ended.and_then(|()| Ok(maximal::of_tree(&store, limits)?));
    Grown::new(store, maximal)
}
