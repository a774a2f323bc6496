//! The compact record that a walk keeps of itself. What leaves the walks is a run.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use crate::certificate::Amount;
use crate::certificate::net::Step;
use crate::random::Rng;
use crate::solve::worker::lock;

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

/// The moves as the steps of a run.
pub(super) fn steps(moves: &[Move]) -> Vec<Step> {
    let step = |(at, step): (usize, &Move)| match *step {
        Move::Fire { .. } => step.firing(),
        Move::Pump { length } => Some(Step::pump(
            moves[at - length as usize..at].iter().filter_map(Move::firing).collect(),
        )),
    };
    moves.iter().enumerate().filter_map(step).collect()
}

/// The best trace that a walk has found for each sum. The next ones may start along it.
#[derive(Default)]
pub(in crate::solve::methods) struct BestTraces(Mutex<BTreeMap<usize, Arc<[Move]>>>);

impl BestTraces {
    pub(super) fn get(&self, sum: usize) -> Arc<[Move]> {
        lock(&self.0).get(&sum).cloned().unwrap_or_default()
    }

    /// A sum that is settled needs none.
    pub(super) fn set(&self, sum: usize, trace: Option<&[Move]>) {
        match trace {
            Some(trace) => lock(&self.0).insert(sum, trace.into()),
            None => lock(&self.0).remove(&sum),
        };
    }
}
