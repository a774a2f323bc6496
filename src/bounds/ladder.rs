//! ℓ ≤ L ≤ M for one type, control and start.
//!
//! M takes the least dimension first, as the paper's maximising strategy does, so over a mixed type t + M is the
//! composition of the G_k^r from the lowest dimension up. Likewise t + ℓ composes the o_k^r.

use num_bigint::BigUint;
use num_traits::One;

use super::control::Control;
use super::expression::{Expression, Named};
use super::hierarchy::{self, Hierarchy};
use super::iterates;
use super::magnitude::{Magnitude, short};
use super::tower::{Rounding, Tower};
use super::types::Type;
use crate::error::Result;

/// A lower bound ℓ and an upper bound M on L, the greatest length of a controlled bad sequence.
#[derive(Clone, Debug)]
pub struct Ladder {
    pub(crate) ty: Type,
    pub(crate) control: Control,
    pub(crate) start: BigUint,
    pub(crate) norm: Norm,
    lower: Magnitude,
    upper: Magnitude,
}

/// What the control limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Norm {
    /// The largest entry.
    Max,
    /// The sum of the entries.
    Sum,
}

/// Where an observed length n stands on a [`Ladder`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shown {
    /// n ≤ ℓ, which shows n ≤ L.
    WithinLower,
    /// ℓ < n ≤ M, which by itself says nothing of L.
    WithinUpper,
    /// n > M.
    Exceeded,
}

impl Ladder {
    /// The bounds for sequences over `ty` with ‖xᵢ‖∞ < `control`(i + `start`).
    ///
    /// # Errors
    /// If the control is constant, or 0 at `start`. The message names the hypothesis.
    pub fn new(ty: &Type, control: &Control, start: impl Into<BigUint>) -> Result<Self> {
        let start = start.into();
        control.check_hypotheses(&start)?;
        Ok(Self::of_valid(ty.clone(), control.clone(), start))
    }

    /// For a control that meets the hypotheses by construction.
    pub(crate) fn of_valid(ty: Type, control: Control, start: BigUint) -> Self {
        let bound = |hierarchy, is_lower: bool| {
            let beyond = |round: Rounding| match ty.highest() {
                _ if !round.up => iterates::below(&ty, &control, &start).less(&start),
                Some((k, r)) if is_lower && *r == ty.size() && iterates::is_successor(&control) => {
                    Named::F(k).iterated(short(r.clone(), round), short(start.clone(), round))
                }
                _ => iterates::above(&ty, &control, &start),
            };
            Magnitude::compute(|round| length(hierarchy, &ty, &start, round), beyond)
        };
        let lower = bound(Hierarchy::Lexicographic(&control.formula), true);
        let upper = bound(Hierarchy::Upper(&control.formula), false);
        Self { ty, control, start, norm: Norm::Max, lower, upper }
    }

    /// The ladder for a control on `norm`. A sum is at least its largest term, so M stands. The
    /// lexicographic sequence is too large for the sum norm, so ℓ keeps one coordinate a summand.
    pub(crate) fn under(self, norm: Norm) -> Self {
        if norm == Norm::Max {
            return self;
        }
        let flat = Self::of_valid(self.ty.flattened(), self.control.clone(), self.start.clone());
        Self { norm, lower: flat.lower, ..self }
    }

    /// ℓ, the length of the lexicographic construction.
    pub fn lower(&self) -> &Magnitude {
        &self.lower
    }

    /// M, the paper's upper bound. It is in general larger than L.
    pub fn upper(&self) -> &Magnitude {
        &self.upper
    }

    /// The n such that M, as a function of the start, is in the class 𝔉_n.
    pub fn class(&self) -> u64 {
        match self.ty.highest() {
            Some((k @ 1.., _)) => self.control.level() + k - 1,
            _ => 0,
        }
    }

    /// L, when the two bounds meet.
    pub(crate) fn settled(&self) -> Option<&BigUint> {
        self.lower.exact().filter(|_| self.lower == self.upper)
    }

    /// The descent τ → τ⟨k,t⟩ that M counts the steps of: each k, with the type that it leaves.
    /// It ends early if f(t) has too many digits.
    pub(crate) fn descent(&self) -> impl Iterator<Item = (u64, Type)> {
        (0u64..).scan(self.ty.clone(), |ty, step| {
            let (k, _) = ty.dimensions().next()?;
            *ty = ty.descend(k, &self.control.at(&(&self.start + step))?);
            Some((k, ty.clone()))
        })
    }

    pub(crate) fn place(&self, n: u64) -> Shown {
        match (self.lower.is_at_least(n), self.upper.is_at_least(n)) {
            (true, _) => Shown::WithinLower,
            (false, true) => Shown::WithinUpper,
            (false, false) => Shown::Exceeded,
        }
    }

    /// The paper's iterates below L, if the control allows one, and above M. A type without a
    /// positive dimension has neither.
    pub(crate) fn pointwise(&self) -> Option<(Option<String>, String)> {
        let (lower, upper) = iterates::pointwise(&self.ty, &self.control, &self.start)?;
        let lower = lower.filter(|_| self.norm == Norm::Max);
        Some((lower.map(|lower| lower.to_string()), upper.to_string()))
    }

    /// Σ_{i<M} degree^i: the most nodes in a tree of that degree whose branches obey this ladder.
    pub(crate) fn tree_size(&self, degree: u64) -> Magnitude {
        let height =
            |round| length(Hierarchy::Upper(&self.control.formula), &self.ty, &self.start, round);
        // The sum is M iterations of x ↦ degree·x + 1 from 0, between degree^(M−1) and degree^M.
        let value = |round: Rounding| match degree {
            0 => Some(round.number(self.upper.is_at_least(1))),
            _ => {
                let step = Control::linear(degree).formula;
                hierarchy::iterate(&step, &height(round)?, &round.number(0u32), round)
            }
        };
        Magnitude::compute(value, |round| match self.upper.side(round) {
            height if degree == 1 => height,
            height if round.up => Expression::number(degree).raised_to(height),
            height => Expression::number(degree).raised_to(height.less(&BigUint::one())),
        })
    }
}

pub(super) fn length(
    hierarchy: Hierarchy,
    ty: &Type,
    t: &BigUint,
    round: Rounding,
) -> Option<Tower> {
    // However many dimensions there are, the first few already end this with `None`.
    let end = ty.dimensions().try_fold(round.number(t.clone()), |x, (k, multiplicity)| {
        hierarchy.iterate(k, &round.number(multiplicity.clone()), &x, round)
    })?;
    Some(round.minus(end, t))
}
