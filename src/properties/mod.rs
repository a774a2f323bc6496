//! The usual properties of a net, each decided alone and with its reason, and its invariants.
//!
//! ```
//! use dickson::properties::{self, Property};
//! use dickson::{Limits, net::Net};
//!
//! let net = Net::read("models/philosophers.pnml")?;
//! let table = properties::decide(&net, &Limits::new())?;
//! assert_eq!(table.holds(Property::Safe), Some(true));
//! assert_eq!(table.holds(Property::Deadlock), Some(true));
//! assert_eq!(table.holds(Property::Live), Some(false));
//! # Ok::<(), dickson::Error>(())
//! ```

mod rows;

use num_bigint::BigInt;

pub(crate) use rows::{Reason, Row};

use crate::error::Result;
use crate::limits::{Limits, Stop};
use crate::linear;
use crate::net::Net;
use crate::order::Count;
use crate::reach::Run;
use crate::solve::{self, Effort, Evidence, Facts, Goal, Goals, Settings};

/// A row of the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Property {
    /// The reachable markings are finitely many.
    Bounded,
    /// No place ever holds two tokens.
    Safe,
    /// Some reachable marking enables nothing.
    Deadlock,
    /// Every transition can fire.
    QuasiLive,
    /// Every transition can fire again from every reachable marking.
    Live,
    /// The initial marking can be reached from every reachable marking.
    Reversible,
}

impl Property {
    /// In the order of the table.
    pub const ALL: &[Self] =
        &[Self::Bounded, Self::Safe, Self::Deadlock, Self::QuasiLive, Self::Live, Self::Reversible];

    /// Its key in the JSON output.
    pub fn name(self) -> &'static str {
        ["bounded", "safe", "deadlock", "quasi_live", "live", "reversible"][self as usize]
    }
}

/// Weights by index, none of them 0.
pub type Invariant = Vec<(usize, BigInt)>;

/// What [`decide`] found.
#[derive(Clone, Debug)]
pub struct Table {
    /// In the order of [`Property::ALL`].
    pub(crate) rows: [Row; 6],
    place_invariants: Option<Vec<Invariant>>,
    transition_invariants: Option<Vec<Invariant>>,
    stop: Option<Stop>,
}

impl Table {
    /// Whether the net has a property, if that is known.
    pub fn holds(&self, property: Property) -> Option<bool> {
        self.rows[property as usize].holds
    }

    /// The run that a row rests on, if it has one: a pump, or a run to two tokens, to a deadlock,
    /// or to a marking after which something is lost.
    pub fn run(&self, property: Property) -> Option<&Run> {
        self.rows[property as usize].run.as_ref()
    }

    /// A basis of the weightings of places that no firing changes, unless a limit came first.
    pub fn place_invariants(&self) -> Option<&[Invariant]> {
        self.place_invariants.as_deref()
    }

    /// A basis of the firing counts that change no place, unless a limit came first.
    pub fn transition_invariants(&self) -> Option<&[Invariant]> {
        self.transition_invariants.as_deref()
    }

    /// The limit that left something unknown. On an unbounded net a row may stay unknown without one.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }
}

/// Decides as many rows as it can. Without a timeout, an unbounded net gets a few seconds, since
/// no method need end on it.
///
/// # Errors
///
/// If every method fails and a count has left 64 bits.
pub fn decide(net: &Net, limits: &Limits) -> Result<Table> {
    decide_with(net, Settings::default(), limits, &|_| {})
}

/// As [`decide`]. `announce` hears the truth of each row, whenever the facts change.
pub(crate) fn decide_with(
    own: &Net,
    settings: Settings,
    limits: &Limits,
    announce: &(dyn Fn([Option<bool>; 6]) + Sync),
) -> Result<Table> {
    // The invariants go first, but a slow basis may take only a part of the time.
    let share = |parts| {
        limits.remaining().into_iter().fold(limits.clone(), |l, left| l.timeout(left / parts))
    };
    let invariants =
        [linear::place_invariants(own, &share(8)), linear::transition_invariants(own, &share(8))];
    let net = &*own.without_capacities();
    let mut goals =
        Goals { hidden_places: net.places.len() - own.places.len(), ..Goals::default() };
    goals.sums.push(((0..own.places.len()).collect(), Count::Omega));
    goals.sums.extend(
        own.user_places().into_iter().map(|place| (place.members.collect(), Count::Finite(2))),
    );
    goals.stay_live(net, own.user_transitions().into_iter().map(|t| t.members.collect()).collect());
    if own.places.iter().all(|place| place.has_fixed_start()) {
        goals.come_home(net, net.starts());
    }
    let watch = |facts: &mut Facts| {
        let holds = rows::truths(facts);
        announce(holds);
        withdraw_decided(facts, holds);
        match () {
            () if !holds.contains(&None) => Effort::ENOUGH,
            () if holds[Property::Bounded as usize] == Some(false) => Effort::patient(net, limits),
            () => Effort::Unlimited,
        }
    };
    let solution = solve::solve(
        net,
        goals,
        &Settings { evidence: Evidence::Runs, ..settings },
        limits,
        &watch,
    )?;
    let rows = rows::of(own, net, &solution.facts, limits);
    let stop = solution.stop_unless(rows.iter().all(|row| row.holds.is_some()))?;
    let stop = stop.or(invariants.iter().find_map(|basis| basis.as_ref().err().copied()));
    let [place_invariants, transition_invariants] = invariants.map(std::result::Result::ok);
    Ok(Table { rows, place_invariants, transition_invariants, stop })
}

/// Stops the work on what no open row needs.
fn withdraw_decided(facts: &mut Facts, holds: [Option<bool>; 6]) {
    let is_known = |property: Property| holds[property as usize].is_some();
    let is_needless = |goal: &Goal| match *goal {
        Goal::Raise(0) => is_known(Property::Bounded),
        Goal::Raise(_) => is_known(Property::Safe),
        Goal::Fire(_) => is_known(Property::QuasiLive),
        Goal::Reach(0) => is_known(Property::Deadlock),
        Goal::Recur(0) => is_known(Property::Live),
        _ => is_known(Property::Reversible),
    };
    Vec::from_iter(facts.unsettled_goals().filter(is_needless))
        .into_iter()
        .for_each(|goal| facts.withdraw(goal));
}
