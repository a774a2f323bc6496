//! What the theory claims of Karp–Miller trees and of forward saturation.

use num_bigint::BigUint;

use super::assessment::{Assessment, Claim};
use super::auditor::Findings;
use crate::bounds::{Control, Type};

/// The figures of a net and of its tree, whole or partial.
#[derive(Clone, Debug, Default)]
pub(crate) struct KarpMillerFacts {
    /// k, the number of places.
    pub places: usize,
    /// |Δ|.
    pub transitions: usize,
    /// ‖Δ‖∞, the largest change of one place by one firing. For an affine net, ‖b‖∞.
    pub largest_change: u64,
    /// For an affine net x′ = Ax+b, the largest sum of a row of A. For a plain net, 0 or 1.
    pub growth: u128,
    /// ‖v₀‖∞, with ω counting 0.
    pub initial_norm: u64,
    pub nodes: u64,
    /// `(N, u)`, if verified sub-invariants bound all but u places, to N joint values at most.
    pub invariants: Option<(BigUint, usize)>,
}

impl KarpMillerFacts {
    /// Branches are (k+1)-bad, since each increasing pair gains an ω.
    ///
    /// In a plain net ‖wᵢ‖ ≤ t + i·d < d(i+t) + 1, where d = max(1, ‖Δ‖∞). In an affine one
    /// ‖wᵢ₊₁‖ ≤ g‖wᵢ‖ + d with g ≥ 2, so ‖wᵢ‖ ≤ gⁱ(t+d) < (d+1)·g^(i+t).
    pub fn claim(&self) -> Claim {
        let control = match self.growth {
            0 | 1 => Control::linear(self.largest_change),
            growth => Control::exponential(u128::from(self.largest_change) + 1, growth),
        };
        let (ty, r) = (Type::power(dimension(self.places)), self.places as u64 + 1);
        Claim { ty, r, control, start: self.initial_norm.into() }
    }

    /// `observed` is a phrase such as "9 nodes, 3 branches, 2 accelerations".
    pub fn assess(&self, observed: &str, findings: Findings) -> Assessment {
        let observed = format!("{observed}; n counts the nodes of the longest branch");
        let mut assessment = Assessment::new("every branch", observed, self.claim(), findings);
        assessment.add_tree(self.nodes, self.transitions as u64);
        if self.places > 0 {
            let reason = "ω-places only grow along a branch".into();
            assessment.add_sharper(
                "omega-counting",
                reason,
                Type::staircase(dimension(self.places)),
            );
        }
        if let Some((values, free)) = self.invariants.as_ref().filter(|pair| pair.1 < self.places) {
            let reason = match free {
                0 => "verified sub-invariants bound every place".into(),
                _ => format!(
                    "verified sub-invariants bound all but {free} of {} places",
                    self.places
                ),
            };
            let ty = Type::staircase(dimension(*free)).times(values.clone());
            assessment.add_sharper("sub-invariants", reason, ty);
        }
        assessment
    }
}

/// The figures of an incrementing counter automaton.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SaturationFacts {
    /// |Q|.
    pub states: usize,
    /// k.
    pub counters: usize,
    pub largest_increment: u64,
    /// ‖v₀‖∞.
    pub initial_norm: u64,
}

impl SaturationFacts {
    /// The witnesses v₁, v₂, … are bad over |Q|×{k}. They start one step after v₀, so t = ‖v₀‖∞ + 1.
    pub fn claim(&self) -> Claim {
        Claim {
            ty: Type::power(dimension(self.counters)).times(self.states),
            r: 1,
            control: Control::linear(self.largest_increment),
            start: BigUint::from(self.initial_norm) + 1u32,
        }
    }

    /// `findings` is the audit of the witness sequence, tagged by state.
    pub fn assess(&self, findings: Findings) -> Assessment {
        let observed = "one new minimal element from each round; n counts the rounds".into();
        Assessment::new("the witness sequence", observed, self.claim(), findings)
    }
}

/// The readers' limits keep every model far below 2^32 dimensions.
pub(super) fn dimension(count: usize) -> u32 {
    u32::try_from(count).unwrap_or(u32::MAX)
}
