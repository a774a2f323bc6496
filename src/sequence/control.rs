//! The check of control: ‖xᵢ‖ < f(i+t), strictly, counting from i = 0.

use num_bigint::BigUint;

use crate::bounds::Control;

/// How a sequence's norms stand to a control.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ControlFindings {
    /// The least t that would do. Only a constant control can have none.
    pub least_start: Option<BigUint>,
    /// The first element that the claimed t does not control.
    pub violation: Option<Violation>,
}

/// `norm` ≥ `limit` = f(`index` + t).
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Violation {
    pub index: usize,
    pub norm: BigUint,
    pub limit: BigUint,
}

impl ControlFindings {
    /// `norms` gives the norm at each index, each small enough for `bounds` to hold exactly.
    pub fn of(
        control: &Control,
        start: &BigUint,
        norms: impl DoubleEndedIterator<Item = BigUint> + ExactSizeIterator + Clone,
    ) -> Self {
        let least_start = least_start(control, norms.clone());
        let controlled = least_start.as_ref().is_some_and(|least| least <= start);
        let violation =
            if controlled { None } else { next_violation(control, start, &mut norms.enumerate()) };
        Self { least_start, violation }
    }
}

pub(super) fn least_start(
    control: &Control,
    norms: impl DoubleEndedIterator<Item = BigUint> + ExactSizeIterator + Clone,
) -> Option<BigUint> {
    let needed = |index: usize, norm: &BigUint| {
        control.first_above(norm).map(|x| x.max(index.into()) - index)
    };
    // Where norms outrun the control, the last needs most, and starting there saves every search.
    let mut start = match norms.clone().enumerate().next_back() {
        Some((index, norm)) => needed(index, &norm)?,
        None => BigUint::ZERO,
    };
    let mut norms = norms.enumerate();
    while let Some(Violation { index, norm, .. }) = next_violation(control, &start, &mut norms) {
        start = needed(index, &norm)?;
    }
    Some(start)
}

/// The control is monotone, so it is evaluated only when a norm reaches its last value.
fn next_violation(
    control: &Control,
    start: &BigUint,
    norms: &mut impl Iterator<Item = (usize, BigUint)>,
) -> Option<Violation> {
    let mut limit = BigUint::ZERO;
    for (index, norm) in norms {
        if norm >= limit {
            limit = control.at(&(start + index))?;
            if norm >= limit {
                return Some(Violation { index, norm, limit });
            }
        }
    }
    None
}
