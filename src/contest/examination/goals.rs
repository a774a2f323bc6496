//! From an examination to the solver's goals.

use std::collections::BTreeMap;

use super::{Examination, Request};
use crate::error::{Error, Result};
use crate::format::formula::Asks;
use crate::net::{Adjacency, Group, Net, Predicate};
use crate::order::Count;
use crate::solve::{Facts, Goals};

/// An examination of one net.
pub(super) struct Sitting<'a> {
    /// With a place for the room in each capacity.
    pub net: &'a Net,
    pub request: &'a Request,
    /// The user's places or transitions, if the examination is about each.
    pub nodes: Vec<Group<'a>>,
    /// For StableMarking, what says whether each place changes.
    pub changes: Vec<Change>,
    /// The targets as they were asked, before any method simplified them.
    pub targets: Vec<Predicate>,
}

#[derive(Clone, Copy)]
pub(super) enum Change {
    /// Just when a transition of this group fires.
    Group(usize),
    /// An affine update may leave a count as it is, so a marking with another count is the target.
    Target(usize),
}

impl<'a> Sitting<'a> {
    pub fn new(own: &'a Net, net: &'a Net, request: &'a Request) -> Result<(Self, Goals)> {
        let mut goals =
            Goals { hidden_places: net.places.len() - own.places.len(), ..Goals::default() };
        let nodes = match request.examination {
            Examination::OneSafe | Examination::StableMarking => own.user_places(),
            Examination::QuasiLiveness | Examination::Liveness => own.user_transitions(),
            _ => Vec::new(),
        };
        let members = || nodes.iter().map(|node| Vec::from_iter(node.members.clone()));
        let mut changes = Vec::new();
        match request.examination {
            Examination::OneSafe => {
                goals.sums = members().map(|places| (places, Count::Finite(2))).collect()
            }
            Examination::QuasiLiveness => goals.groups = members().collect(),
            Examination::Liveness => _ = goals.stay_live(net, members().collect()),
            Examination::ReachabilityDeadlock => _ = goals.reach_deadlock(net),
            Examination::StableMarking => {
                refuse_ranged_start(own, "StableMarking needs one initial marking, but")?;
                let around = Adjacency::new(net);
                changes =
                    members().map(|places| change(net, &around, &places, &mut goals)).collect();
            }
            Examination::StateSpace => {
                if !own.initial_marking().contains(&Count::Omega) {
                    refuse_ranged_start(own, "markings cannot be counted, since")?;
                }
                let all = 0..own.places.len();
                let sums = [all.clone().collect()].into_iter().chain(all.map(|place| vec![place]));
                (goals.sums, goals.count) =
                    (sums.map(|places| (places, Count::ZERO)).collect(), true);
            }
            _ => {
                for property in &request.properties {
                    match &property.asks {
                        Asks::Bound(places) => goals.sums.push((places.clone(), Count::ZERO)),
                        Asks::Reach { target, .. } => _ = goals.reach(net, target.clone()),
                    }
                }
            }
        }
        Ok((Self { net, request, nodes, changes, targets: goals.targets.clone() }, goals))
    }

    /// For the most tokens in any place, a place matters only while it may beat the best so far.
    pub fn steer(&self, facts: &mut Facts) {
        if let (Examination::StateSpace, [_, places @ ..]) =
            (self.request.examination, &mut facts.sums[..])
        {
            let best = places.iter().map(|sum| sum.lower).max().and_then(Count::finite);
            let floor =
                best.and_then(|best| best.checked_add(1)).map_or(Count::Omega, Count::Finite);
            places.iter_mut().for_each(|sum| sum.floor = floor);
        }
    }
}

fn refuse_ranged_start(net: &Net, why: &str) -> Result<()> {
    match net.places.iter().find(|place| !place.has_fixed_start()) {
        Some(place) => {
            Err(Error::unsupported(format!("{why} '{}' has several initial counts", place.id)))
        }
        None => Ok(()),
    }
}

/// Adds the goal that says whether the sum of some places ever changes.
fn change(net: &Net, around: &Adjacency, places: &[usize], goals: &mut Goals) -> Change {
    let (mut gains, mut is_updated) = (BTreeMap::<usize, i128>::new(), false);
    for &place in places {
        for &t in around.raisers[place].iter().chain(&around.lowerers[place]) {
            let transition = &net.transitions[t];
            let given = transition
                .post
                .binary_search_by_key(&place, |arc| arc.0)
                .map_or(0, |at| transition.post[at].1);
            *gains.entry(t).or_default() += i128::from(given) - i128::from(transition.needs(place));
            is_updated |= transition.update_of(place).is_some();
        }
    }
    if is_updated {
        let start: i128 = places.iter().map(|&p| i128::from(net.places[p].initial_least)).sum();
        let terms = || places.iter().map(|&p| (p, 1));
        let other =
            [Predicate::at_least(terms(), start + 1), Predicate::at_most(terms(), start - 1)];
        return Change::Target(goals.reach(net, Predicate::any(other)));
    }
    goals.groups.push(gains.into_iter().filter(|gain| gain.1 != 0).map(|gain| gain.0).collect());
    Change::Group(goals.groups.len() - 1)
}
