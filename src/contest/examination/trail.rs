//! Firing sequences as the engines record them.

use std::sync::Arc;

use crate::certificate::Amount;
use crate::certificate::net::{Run, Step};
use crate::net::Net;
use crate::random::Rng;

/// One step of a sequence that starts at the largest initial marking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    Fire {
        transition: u32,
        times: u64,
    },
    /// The firings among the last `length` moves lower no finite count. They are repeated for
    /// ever, which makes ω of each count that they raise.
    Pump {
        length: u32,
    },
}

impl Move {
    pub fn once(transition: usize) -> Self {
        Self::Fire { transition: transition as u32, times: 1 }
    }

    pub fn transition(self) -> Option<usize> {
        let Self::Fire { transition, .. } = self else { return None };
        Some(transition as usize)
    }

    fn firing(&self) -> Option<Step> {
        let &Self::Fire { transition, times } = self else { return None };
        let step = Step::Fire(transition as usize);
        Some(if times == 1 {
            step
        } else {
            Step::Repeat { repeat: Amount::new(times), steps: vec![step] }
        })
    }
}

/// A beginning of the moves, which more often than not has nearly all of them.
pub(super) fn most_of<'m>(moves: &'m [Move], rng: &mut Rng) -> &'m [Move] {
    &moves[..moves.len() - (rng.below(moves.len() + 1) >> rng.below(8))]
}

/// The end of the moves that holds the last `laps` firings of their last transition.
pub(super) fn last_laps(moves: &[Move], laps: usize) -> &[Move] {
    let last = moves.last().and_then(|step| step.transition());
    let mut ends = (0..moves.len()).rev().filter(|&at| moves[at].transition() == last);
    &moves[ends.nth(laps).map_or(0, |at| at + 1)..]
}

/// The run behind a lower bound.
#[derive(Clone, Debug)]
pub(super) enum Witness {
    Trail(Arc<[Move]>),
    Run(Run),
    /// The method gives none, or none is wanted.
    Absent,
}

impl Witness {
    pub fn run(&self, net: &Net) -> Option<Run> {
        match self {
            Self::Trail(moves) => Some(run(net, moves)),
            Self::Run(run) => Some(run.clone()),
            Self::Absent => None,
        }
    }
}

fn run(net: &Net, moves: &[Move]) -> Run {
    let step = |(at, step): (usize, &Move)| match *step {
        Move::Fire { .. } => step.firing(),
        Move::Pump { length } => {
            let steps = moves[at - length as usize..at].iter().filter_map(Move::firing).collect();
            Some(Step::Repeat { repeat: Amount::Omega, steps })
        }
    };
    let places = net.places.iter().enumerate();
    let raised = places.filter(|(_, place)| !place.has_fixed_start());
    Run {
        initial: raised.map(|(p, place)| (p, place.initial.into())).collect(),
        steps: moves.iter().enumerate().filter_map(step).collect(),
    }
}
