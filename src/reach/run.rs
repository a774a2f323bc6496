//! A run, as the library hands it out.

use num_bigint::BigInt;
use num_traits::One;

use crate::certificate::net::{self as certificate, Step};
use crate::order::Count;

/// A firing sequence. It is held with its repetitions, so it may be far longer than memory.
#[derive(Clone, Debug, PartialEq)]
pub struct Run(pub(crate) certificate::Run);

impl Run {
    /// The counts that it starts with where the net allows several, by place. Any other place
    /// starts with its least count. A count past 64 bits is given as the largest that fits.
    pub fn initial(&self) -> Vec<(usize, Count)> {
        self.0.initial.iter().map(|(place, count)| (*place, count.saturated())).collect()
    }

    /// The indices of the transitions that it fires, in order. The loop of a pump comes once.
    pub fn transitions(&self) -> impl Iterator<Item = usize> {
        // Each open repetition, with its next step and the rounds that are left.
        let mut open = vec![(&self.0.steps[..], 0, BigInt::one())];
        std::iter::from_fn(move || {
            loop {
                let (steps, next, rounds) = open.last_mut()?;
                *next += 1;
                match steps.get(*next - 1) {
                    Some(Step::Fire(t)) => return Some(*t),
                    Some(Step::Repeat { repeat, steps }) => {
                        open.push((steps, 0, repeat.finite().cloned().unwrap_or_else(BigInt::one)));
                    }
                    None if *rounds > BigInt::one() && !steps.is_empty() => {
                        (*next, *rounds) = (0, &*rounds - 1)
                    }
                    None => drop(open.pop()),
                }
            }
        })
    }
}
