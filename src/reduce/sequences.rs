//! Firing sequences of the original net, shared as a straight-line program.

use num_traits::One;

use crate::certificate::Amount;
use crate::certificate::net::Step;
use crate::limits::{Limits, Stop};

/// Steps that are written out between two looks at the limits.
const POLL_EVERY: usize = 1 << 12;

/// An original transition by its index, or one of the sequences that were added after them.
pub(super) type Sequence = usize;

#[derive(Clone, Debug)]
pub(super) struct Sequences {
    transitions: usize,
    /// Earlier sequences, each with how often it comes in a row.
    joined: Vec<Vec<(Sequence, u64)>>,
}

impl Sequences {
    pub fn new(transitions: usize) -> Self {
        Self { transitions, joined: vec![Vec::new()] }
    }

    pub fn empty(&self) -> Sequence {
        self.transitions
    }

    pub fn join(&mut self, parts: impl IntoIterator<Item = (Sequence, u64)>) -> Sequence {
        let parts = parts.into_iter().filter(|&(part, times)| times > 0 && part != self.empty());
        let parts: Vec<_> = parts.collect();
        match parts[..] {
            [] => self.empty(),
            [(only, 1)] => only,
            _ => {
                self.joined.push(parts);
                self.transitions + self.joined.len() - 1
            }
        }
    }

    /// Appends `sequence` to `steps`, `times` ≥ 1 times over.
    pub fn write(
        &self,
        sequence: Sequence,
        times: Amount,
        steps: &mut Vec<Step>,
        limits: &Limits,
    ) -> Result<(), Stop> {
        if !times.finite().is_some_and(One::is_one) {
            let mut round = Vec::new();
            self.write_once(sequence, &mut round, limits)?;
            steps.extend(
                (!round.is_empty()).then_some(Step::Repeat { repeat: times, steps: round }),
            );
            return Ok(());
        }
        self.write_once(sequence, steps, limits)
    }

    /// Sequences nest as deep as the net is long, so this keeps its own stack.
    pub fn write_once(
        &self,
        sequence: Sequence,
        steps: &mut Vec<Step>,
        limits: &Limits,
    ) -> Result<(), Stop> {
        let mut pending = vec![(sequence, 1)];
        while let Some((sequence, times)) = pending.pop() {
            if steps.len() % POLL_EVERY == POLL_EVERY - 1 {
                limits.check()?;
            }
            match sequence.checked_sub(self.transitions) {
                _ if times > 1 => self.write(sequence, Amount::new(times), steps, limits)?,
                Some(joined) => pending.extend(self.joined[joined].iter().rev()),
                None => steps.push(Step::Fire(sequence)),
            }
        }
        Ok(())
    }
}
