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
    /// What verified sub-invariants show.
    pub invariants: Option<JointValues>,
    /// What they show together with the proved place bounds.
    pub place_bounds: Option<JointValues>,
    /// The number of reachable markings, if that is finite and known.
    pub markings: Option<BigUint>,
}

/// Along a branch all places but `free` take at most `values` joint values.
#[derive(Clone, Debug, Default)]
pub(crate) struct JointValues {
    pub values: BigUint,
    pub free: usize,
    /// The invariants that this rests on, one to a line.
    pub invariants: Vec<String>,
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
        if self.places > 0 {
            let reason = "a place that has become ω stays so".into();
            let ty = Type::staircase(dimension(self.places));
            assessment.add_sharper("omega-counting", reason, Vec::new(), ty);
        }
        let joint = [
            ("sub-invariants", "invariants", &self.invariants),
            ("place-bounds", "the proved place bounds", &self.place_bounds),
        ];
        for (name, cause, joint) in joint {
            let Some(joint) = joint.as_ref().filter(|joint| joint.free < self.places) else {
                continue;
            };
            let reason = match joint.free {
                0 => format!("{cause} let no place grow"),
                free => format!("{cause} let only {free} of {} places grow", self.places),
            };
            let ty = Type::staircase(dimension(joint.free)).times(joint.values.clone());
            assessment.add_sharper(name, reason, joint.invariants.clone(), ty);
        }
        if let Some(markings) = &self.markings {
            let reason = "no branch repeats one of the reachable markings".into();
            let ty = Type::power(0).times(markings.clone());
            assessment.add_sharper("markings", reason, Vec::new(), ty);
        }
        assessment.add_tree(self.nodes, self.transitions as u64);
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
