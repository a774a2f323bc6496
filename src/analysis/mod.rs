//! Whether a net is bounded, the bound of each place, the dead transitions and the covering set, by
//! whichever method gets there first. This is what `km-tree` does.
//!
//! ```
//! use dickson::{Count, Limits, analysis, net::Net};
//!
//! let net = Net::parse(
//!     "vars stock sold rules stock >= 1 -> stock' = stock - 1, sold' = sold + 2;
//!      init stock = 1000000000000, sold = 0",
//! )?;
//! let options = analysis::Options::default().max_nodes(1000);
//! let analysis = analysis::analyse(&net, &options, &Limits::new())?;
//! assert_eq!(analysis.is_bounded(), Some(true));
//! assert_eq!(analysis.place_bounds()[1], Some(Count::Finite(2_000_000_000_000)));
//! assert!(analysis.tree().stop().is_some());
//! # Ok::<(), dickson::Error>(())
//! ```

mod pumps;
mod result;
mod sketch;
mod symbolic;

pub(crate) use pumps::pumps_of;
pub use result::{Analysis, Pump};
pub(crate) use sketch::Sketch;

use crate::error::Result;
use crate::karp_miller::{self, Construction};
use crate::limits::{Limits, Stop};
use crate::net::{Class, Net};
use crate::order::Count;
use crate::solve::{self, Effort, Evidence, Facts, Fate, Goal, Goals, Settings, Wanted};

/// The work that the other methods get once the tree has met a limit on nodes that the user set,
/// and that a count of the markings gets once all else is known: some hundredths of a second.
const AFTER_MAX_NODES: u64 = 20_000_000;
const FOR_THE_COUNT: u64 = 3_000_000;

/// Choices for [`analyse`].
#[derive(Clone, Debug, Default)]
pub struct Options {
    construction: Option<Construction>,
    is_symbolic: bool,
    lists_covering: bool,
    pub(crate) settings: Settings,
}

impl Options {
    /// Lets this construction alone answer. By default every method may.
    #[must_use]
    pub fn construction(mut self, construction: Construction) -> Self {
        self.construction = Some(construction);
        self
    }

    /// Lets decision diagrams alone answer, and builds no tree.
    #[must_use]
    pub fn symbolic(mut self) -> Self {
        self.is_symbolic = true;
        self
    }

    /// Stops the tree at this many nodes. The other methods then get a moment more.
    #[must_use]
    pub fn max_nodes(mut self, nodes: usize) -> Self {
        self.settings.max_nodes = Some(nodes);
        self
    }

    /// Accepts the covering set only from a method that can list it, and not just count it.
    #[must_use]
    pub fn list_covering(mut self) -> Self {
        self.lists_covering = true;
        self
    }

    /// Uses only the methods that have certificates, and keeps what [`Analysis::certificate`] needs.
    #[must_use]
    pub fn certified(mut self) -> Self {
        self.settings.evidence = Evidence::Certificates;
        self
    }
}

/// Finds out what the limits allow. The pruned tree goes first, and one of up to ten million nodes
/// is built whole.
///
/// # Errors
///
/// If a token count leaves 64 bits, or if a chosen construction cannot be exact on this net.
pub fn analyse(net: &Net, options: &Options, limits: &Limits) -> Result<Analysis> {
    analyse_watched(net, options, limits, &|_| {})
}

/// As [`analyse`]. `announce` hears what is proved, whenever that changes.
pub(crate) fn analyse_watched(
    own: &Net,
    options: &Options,
    limits: &Limits,
    announce: &(dyn Fn(Sketch) + Sync),
) -> Result<Analysis> {
    if let Some(construction) = options.construction {
        let chosen = karp_miller::Options::default().construction(construction);
        let chosen =
            options.settings.max_nodes.into_iter().fold(chosen, karp_miller::Options::max_nodes);
        let tree = karp_miller::build(own, &chosen, limits)?;
        announce(Sketch::of_tree(own, &tree));
        return Analysis::of_tree(own, tree, construction, limits);
    }
    let net = &*own.without_capacities();
    let goals = Goals {
        sums: (0..own.places.len()).map(|place| (vec![place], Count::ZERO)).collect(),
        groups: (0..net.transitions.len()).map(|t| vec![t]).collect(),
        count: own.places.iter().all(|place| place.has_fixed_start()),
        covering: if options.lists_covering { Wanted::Elements } else { Wanted::Size },
        tree: true,
        hidden_places: net.places.len() - own.places.len(),
        ..Goals::default()
    };
    let evidence = options.settings.evidence.max(Evidence::Runs);
    let settings = Settings { evidence, ..options.settings.clone() };
    if options.is_symbolic {
        return symbolic::analyse(own, net, goals, settings, limits);
    }
    let patience = (net.class() > Class::StronglyIncreasing).then(|| Effort::patient(net, limits));
    let watch = |facts: &mut Facts| {
        let effort = effort(facts, settings.max_nodes.is_some(), patience);
        announce(Sketch::of_facts(own, facts, effort != Effort::ENOUGH && facts.is_tree_slow));
        effort
    };
    let mut solution = solve::solve(net, goals, &settings, limits, &watch)?;
    let Some(tree) = solution.facts.tree.take() else {
        return Err(solution
            .failure
            .or(solution.stop.map(Into::into))
            .unwrap_or(Stop::Memory.into()));
    };
    let mut analysis = match tree.stop() {
        None => Analysis::of_tree(own, tree, Construction::Pruned, limits)?,
        Some(_) => Analysis::of_facts(own, tree, &mut solution, limits),
    };
    analysis.markings =
        analysis.markings.take().or(solution.facts.census.map(|census| census.0.markings));
    analysis.invariants = solution.facts.invariants;
    if analysis.markings.is_none() && analysis.stop.is_none() && analysis.bounded == Some(true) {
        analysis.markings = count(own, net, limits)?;
    }
    Ok(analysis)
}

/// `patience` is for a net that allows no acceleration.
fn effort(facts: &mut Facts, has_max_nodes: bool, patience: Option<Effort>) -> Effort {
    let is_accelerated = patience.is_none();
    let stop = match &facts.tree {
        None if facts.is_unsettled(Goal::Tree) => return Effort::Unlimited,
        None => return Effort::ENOUGH,
        Some(tree) => tree.stop(),
    };
    let is_cut_short = stop == Some(Stop::Nodes) && has_max_nodes;
    if is_cut_short || !is_accelerated {
        facts.withdraw(Goal::Cover);
    }
    if is_cut_short || !is_accelerated || facts.is_unbounded() {
        facts.withdraw(Goal::Count);
    }
    let is_known =
        facts.sums.iter().all(|sum| sum.value().is_some()) && !facts.firing.contains(&Fate::Open);
    match () {
        () if stop.is_none() || is_known && !facts.is_unsettled(Goal::Cover) => Effort::ENOUGH,
        () if is_cut_short => Effort::AtMost(AFTER_MAX_NODES),
        () => patience.unwrap_or(Effort::Unlimited),
    }
}

/// The number of markings, if it comes cheap. One thread makes that the same on every run.
fn count(own: &Net, net: &Net, limits: &Limits) -> Result<Option<num_bigint::BigUint>> {
    if !own.places.iter().all(|place| place.has_fixed_start()) {
        return Ok(None);
    }
    let (goals, watch) =
        (Goals { count: true, ..Goals::default() }, |_: &mut Facts| Effort::AtMost(FOR_THE_COUNT));
    let solution =
        solve::solve(net, goals, &Settings::default(), &limits.clone().threads(1), &watch)?;
    Ok(solution.facts.census.map(|census| census.0.markings))
}
