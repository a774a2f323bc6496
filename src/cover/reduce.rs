//! Shrinks a net to what decides one question, and maps evidence back.
//!
//! Three reductions, after the preprocessing of Geffroy, Leroux and Sutre's ICover: places that
//! stay empty go, with the transitions that wait for them; places that can be filled at will go;
//! and so does all that cannot help to cover the target. The last two need a monotone net.

use super::path::{Move, Path};
use crate::certificate::net::{Part, Target};
use crate::net::{Class, Net, Place, Transition, Update};
use crate::order::Count;

/// A net and a target with the same answer as the original's.
pub(super) struct Reduced {
    pub net: Net,
    pub target: Target,
    /// The transitions that went because they only take tokens from the places that are left.
    drains: Vec<Transition>,
    /// The original index of each place and transition.
    places: Vec<usize>,
    transitions: Vec<usize>,
    /// Original places that never hold a token.
    empty: Vec<usize>,
    /// Original transitions that, pumped in this order, fill the places that start at ω here.
    fillers: Vec<usize>,
}

impl Reduced {
    pub fn new(net: &Net, target: &Target) -> Self {
        let effects: Vec<_> = net.transitions.iter().map(Transition::effect).collect();
        let (markable, mut live) = net.firing_order(|_| true);
        live.sort_unstable();
        let monotone = live.iter().all(|&t| net.transitions[t].class() < Class::NonMonotone)
            && net.places.iter().all(|place| place.capacity.is_none());
        let mut target = target.clone();
        target.retain(|alternative| alternative.iter().all(|&(p, n)| n == 0 || markable[p]));
        let mut initial = net.initial_marking();
        let (mut kept, mut useful, mut fillers) = (markable.clone(), live.clone(), Vec::new());
        if monotone {
            fillers = fill(net, &effects, &live, &mut initial);
            drop_lasting_omegas(net, &live, &initial, &mut kept);
            (kept, useful) = slice(net, &effects, &live, &kept, &target);
        }

        let places: Vec<_> = (0..kept.len()).filter(|&p| kept[p]).collect();
        let mut numbers = vec![None; kept.len()];
        places.iter().enumerate().for_each(|(new, &old)| numbers[old] = Some(new));
        let restrict = |&t: &usize| restricted(&net.transitions[t], &numbers);
        let drains_kept = |t: &&usize| {
            useful.binary_search(t).is_err() && effects[**t].iter().any(|change| kept[change.0])
        };
        let place = |&p: &usize| Place { initial: initial[p], ..net.places[p].clone() };
        Self {
            net: Net {
                places: places.iter().map(place).collect(),
                transitions: useful.iter().map(restrict).collect(),
                ..Net::default()
            },
            target: target.iter().map(|alternative| renumbered(alternative, &numbers)).collect(),
            drains: live.iter().filter(drains_kept).map(restrict).collect(),
            empty: (0..markable.len()).filter(|&p| !markable[p]).collect(),
            places,
            transitions: useful,
            fillers,
        }
    }

    /// The net with all that can take a token, since a trap of it must be one of the original.
    pub fn with_drains(&self) -> Net {
        let mut net = self.net.clone();
        net.transitions.extend_from_slice(&self.drains);
        net
    }

    pub fn original_path(&self, mut path: Path) -> Path {
        path.pinned.iter_mut().for_each(|entry| entry.0 = self.places[entry.0]);
        for step in &mut path.moves {
            match step {
                Move::Fire(t) => *t = self.transitions[*t],
                Move::Pump(cycle) => cycle.iter_mut().for_each(|t| *t = self.transitions[*t]),
                Move::Repeat(round, _) => {
                    round.iter_mut().for_each(|(t, _)| *t = self.transitions[*t])
                }
            }
        }
        path.moves.splice(..0, self.fillers.iter().map(|&t| Move::Pump(vec![t])));
        path
    }

    pub fn original_invariant(&self, mut parts: Vec<Part>) -> Vec<Part> {
        let shift = usize::from(!self.empty.is_empty());
        let restore = |p: &mut usize| *p = self.places[*p];
        for part in &mut parts {
            match part {
                Part::Empty(places) => places.iter_mut().for_each(restore),
                Part::Inequality(inequality) => {
                    inequality.weights.iter_mut().for_each(|entry| restore(&mut entry.0));
                    inequality.sum_of.iter_mut().for_each(|premise| premise.0 += shift);
                }
                Part::Avoids(basis) => basis.iter_mut().flatten().for_each(|e| restore(&mut e.0)),
                Part::Below { places, ideals } => {
                    places.iter_mut().for_each(restore);
                    ideals.iter_mut().flatten().for_each(|entry| restore(&mut entry.0));
                }
                Part::Diagram(layers) => {
                    layers.iter_mut().for_each(|layer| restore(&mut layer.place))
                }
                Part::Markings(all) => all.iter_mut().flatten().for_each(|e| restore(&mut e.0)),
            }
        }
        if shift == 1 {
            parts.insert(0, Part::Empty(self.empty.clone()));
        }
        parts
    }
}

/// For each place, those of the `transitions` that wait for it.
fn consumers(net: &Net, transitions: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
    let mut consumers = vec![Vec::new(); net.places.len()];
    transitions
        .for_each(|t| net.transitions[t].pre.iter().for_each(|arc| consumers[arc.0].push(t)));
    consumers
}

/// Pumps each plain transition that is enabled in `marking` and takes only from its ω places.
fn fill(
    net: &Net,
    effects: &[Vec<(usize, i128)>],
    live: &[usize],
    marking: &mut [Count],
) -> Vec<usize> {
    let consumers = consumers(net, live.iter().copied());
    let (mut pending, mut fillers) = (std::collections::VecDeque::from(live.to_vec()), Vec::new());
    while let Some(t) = pending.pop_front() {
        let transition = &net.transitions[t];
        let mut finite =
            effects[t].iter().filter(|change| !marking[change.0].is_omega()).peekable();
        if transition.updates.is_empty()
            && transition.pre.iter().all(|&(p, n)| marking[p] >= Count::Finite(n))
            && finite.peek().is_some()
            && finite.all(|change| change.1 > 0)
        {
            fillers.push(t);
            for &(p, _) in &effects[t] {
                if !std::mem::replace(&mut marking[p], Count::Omega).is_omega() {
                    pending.extend(&consumers[p]);
                }
            }
        }
    }
    fillers
}

/// A place at ω that no update reads or writes stays at ω, and constrains nothing.
fn drop_lasting_omegas(net: &Net, live: &[usize], initial: &[Count], kept: &mut [bool]) {
    let mut lasting: Vec<_> = initial.iter().map(|count| count.is_omega()).collect();
    for update in live.iter().flat_map(|&t| &net.transitions[t].updates) {
        lasting[update.place] = false;
        update.terms.iter().for_each(|term| lasting[term.0] = false);
    }
    kept.iter_mut().zip(lasting).for_each(|(kept, lasting)| *kept &= !lasting);
}

/// The places among `candidates` whose tokens can lead to the target, and the transitions that
/// can raise one of them.
fn slice(
    net: &Net,
    effects: &[Vec<(usize, i128)>],
    live: &[usize],
    candidates: &[bool],
    target: &Target,
) -> (Vec<bool>, Vec<usize>) {
    let mut producers = vec![Vec::new(); candidates.len()];
    for &t in live {
        effects[t].iter().filter(|change| change.1 > 0).for_each(|&(p, _)| producers[p].push(t));
        net.transitions[t].updates.iter().for_each(|update| producers[update.place].push(t));
    }
    let (mut matters, mut useful) = (vec![false; candidates.len()], vec![false; effects.len()]);
    let mut pending: Vec<_> = target.iter().flatten().map(|entry| entry.0).collect();
    while let Some(p) = pending.pop() {
        if !candidates[p] || std::mem::replace(&mut matters[p], true) {
            continue;
        }
        for &t in &producers[p] {
            if !std::mem::replace(&mut useful[t], true) {
                let Transition { pre, updates, .. } = &net.transitions[t];
                pending.extend(
                    pre.iter().chain(updates.iter().flat_map(|u| &u.terms)).map(|arc| arc.0),
                );
                pending.extend(updates.iter().map(|update| update.place));
            }
        }
    }
    (matters, live.iter().copied().filter(|&t| useful[t]).collect())
}

fn renumbered(arcs: &[(usize, u64)], numbers: &[Option<usize>]) -> Vec<(usize, u64)> {
    arcs.iter().filter(|arc| arc.1 > 0).filter_map(|&(p, n)| Some((numbers[p]?, n))).collect()
}

fn restricted(transition: &Transition, numbers: &[Option<usize>]) -> Transition {
    let update = |update: &Update| {
        let (place, terms) = (numbers[update.place]?, renumbered(&update.terms, numbers));
        Some(Update { place, terms, constant: update.constant })
    };
    Transition {
        pre: renumbered(&transition.pre, numbers),
        post: renumbered(&transition.post, numbers),
        inhibitors: renumbered(&transition.inhibitors, numbers),
        updates: transition.updates.iter().filter_map(update).collect(),
        ..Transition::default()
    }
}
