//! The library's way in: a list of tuples, and three facts about it.

use num_bigint::BigUint;

use super::auditor::Auditor;
use super::control::least_start;
use crate::bounds::Control;
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::order::{Count, sparse};

/// What [`check`] found in a sequence.
#[derive(Clone, Debug)]
pub struct Summary {
    longest_chain: usize,
    norms: Vec<u64>,
}

/// Checks a sequence of tuples under the product order.
///
/// # Errors
///
/// If the tuples differ in dimension, or a limit is reached.
pub fn check(
    tuples: impl IntoIterator<Item = impl AsRef<[u64]>>,
    limits: &Limits,
) -> Result<Summary> {
    let mut tuples = tuples.into_iter().peekable();
    let dimension = tuples.peek().map_or(0, |first| first.as_ref().len());
    let mut auditor = Auditor::new(dimension.max(1));
    for (index, tuple) in tuples.enumerate() {
        limits.check()?;
        let entries: Vec<_> = tuple.as_ref().iter().copied().map(Count::Finite).collect();
        if entries.len() != dimension {
            return Err(Error::invalid(format!(
                "element {index} has dimension {}, but earlier ones have {dimension}",
                entries.len()
            )));
        }
        auditor.push(0, &sparse(&entries));
    }
    let findings = auditor.finish();
    Ok(Summary { longest_chain: findings.longest_chain as usize, norms: findings.norms })
}

impl Summary {
    /// The number of elements.
    pub fn length(&self) -> usize {
        self.norms.len()
    }

    /// The most elements in an increasing chain. The sequence is bad if this is at most 1.
    pub fn longest_chain(&self) -> usize {
        self.longest_chain
    }

    /// The least t with ‖xᵢ‖∞ < f(i+t) for every i. Only a constant control can have none.
    pub fn least_start(&self, control: &Control) -> Option<BigUint> {
        least_start(control, self.norms.iter().map(|&norm| norm.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tuples_may_be_none_or_empty_but_not_ragged() {
        let facts = |tuples: &[&[u64]]| {
            check(tuples, &Limits::new()).map(|found| (found.length(), found.longest_chain()))
        };
        assert_eq!(facts(&[]).unwrap(), (0, 0));
        assert_eq!(facts(&[&[], &[]]).unwrap(), (2, 2));
        assert!(facts(&[&[1], &[1, 2]]).unwrap_err().message().contains("element 1"));
    }
}
