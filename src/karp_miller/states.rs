//! Exact counts of the reachability graph.

use super::explore::{self, Explorer, Goal, Progress};
use super::growth::Growth;
use super::rules::Rules;
use super::store::{MOST_NODES, Store};
use super::{Halt, graph, search};
use crate::error::{Error, Result};
use crate::limits::{Limits, Stop};
use crate::net::{Class, Net};
use crate::order::Count;

/// The size of a reachability graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StateSpace {
    Finite { markings: u64, firings: u64, most_in_place: u64, most_in_marking: u128 },
    Infinite,
}

/// Counts every marking and firing, unless a pump turns up. A limit is an error.
///
/// `meanwhile` is called between batches with the number of markings so far, and interrupts the
/// count by returning false.
pub(crate) fn count_states(
    net: &Net,
    limits: &Limits,
    meanwhile: impl FnMut(usize) -> bool + Send,
) -> Result<StateSpace> {
    if net.initial_marking().contains(&Count::Omega) {
        return Ok(StateSpace::Infinite);
    }
    if let Some(place) = net.places.iter().find(|p| !p.has_fixed_start()) {
        let cause =
            format!("markings cannot be counted from the several initial counts of '{}'", place.id);
        return Err(Error::unsupported(cause));
    }
    let searched = search::prepare(net)?;
    let count = || {
        let rules = Rules::new(&searched);
        let found = if searched.class() == Class::Plain {
            enumerate(&rules, limits, meanwhile)
        } else {
            walk_graph(&rules, limits, meanwhile)
        };
        let Some((store, firings)) = found? else { return Ok(StateSpace::Infinite) };
        let (peak, places) = (store.peak(), net.places.len());
        let counts = (0..places).map(|p| store.layout.value_field(p).get(&peak));
        Ok(StateSpace::Finite {
            markings: store.len() as u64,
            firings,
            most_in_place: counts.max().unwrap_or(0),
            most_in_marking: explore::most_tokens(&store, places, limits)?,
        })
    };
    limits.install(count)?.map_err(|halt: Halt| halt.into_error(&searched))
}

/// The markings and the number of firings, or `None` for infinitely many.
type Found = std::result::Result<Option<(Store, u64)>, Halt>;

fn enumerate(rules: &Rules, limits: &Limits, meanwhile: impl FnMut(usize) -> bool) -> Found {
    let mut explorer = Explorer::new(rules, Goal::Reachable, MOST_NODES, limits.thread_count());
    match explorer.run(limits, meanwhile)? {
        Progress::Going => return Err(Stop::Interrupted.into()),
        Progress::Pump => return Ok(None),
        Progress::Done => {}
    }
    let store = explorer.finish();
    let firings = explore::count_firings(&store, rules.net, limits)?;
    Ok(Some((store, firings)))
}

fn walk_graph(rules: &Rules, limits: &Limits, mut meanwhile: impl FnMut(usize) -> bool) -> Found {
    let (mut growth, mut firings, mut markings) = (Growth::new(rules.net, MOST_NODES), 0, 1);
    let accelerate = rules.net.class() <= Class::StronglyIncreasing;
    graph::grow(&mut growth, rules, accelerate, limits, |_, _, to| {
        (firings, markings) = (firings + 1, markings.max(to as usize + 1));
        if firings % 4096 != 0 || meanwhile(markings) { Ok(()) } else { Err(Stop::Interrupted) }
    })?;
    Ok(growth.store.leaps.is_empty().then_some((growth.store, firings)))
}
