//! The sequence behind ℓ, one element at a time.
//!
//! Summands are used from the lowest dimension up. Within one, each element is the largest
//! controlled vector that is lexicographically below the last.

use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};

use super::control::Control;
use super::ladder::Ladder;
use super::tower::EXACT_DIGITS;
use crate::error::{Error, ErrorKind, Result};

pub(crate) struct Lexicographic<'a> {
    control: &'a Control,
    /// i + t for the next element.
    argument: BigUint,
    /// The dimension of each summand still to come.
    summands: Box<dyn Iterator<Item = u64> + 'a>,
    /// How many summands have been begun.
    begun: u64,
    vector: Vec<BigUint>,
}

impl<'a> Lexicographic<'a> {
    pub fn new(ladder: &'a Ladder) -> Self {
        // No run outlives 2^64 summands.
        let copies = |(k, n): (u64, &BigUint)| (0..n.to_u64().unwrap_or(u64::MAX)).map(move |_| k);
        Self {
            control: &ladder.control,
            argument: ladder.start.clone(),
            summands: Box::new(ladder.ty.dimensions().flat_map(copies)),
            begun: 0,
            vector: Vec::new(),
        }
    }

    /// The next element, with the number of its summand counted from 0.
    pub fn advance(&mut self) -> Result<Option<(u64, &[BigUint])>> {
        let kept = if let Some(last) = self.vector.iter().rposition(|entry| !entry.is_zero()) {
            self.vector[last] -= 1u32;
            last + 1
        } else if let Some(dimension) = self.summands.next() {
            self.begun += 1;
            self.vector.resize(dimension as usize, BigUint::ZERO);
            0
        } else {
            return Ok(None);
        };
        if kept < self.vector.len() {
            let width = self.control.at(&self.argument).ok_or_else(|| {
                let message = format!("the next element has more than {EXACT_DIGITS} digits");
                Error::new(ErrorKind::Overflow, message)
            })?;
            self.vector[kept..].fill(width - 1u32);
        }
        self.argument += 1u32;
        Ok(Some((self.begun - 1, &self.vector)))
    }
}
