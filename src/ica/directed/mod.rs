//! The search for one target, which leaves out what provably cannot reach it.
//!
//! A forward A* search is guided by the state equation, as in Blondin, Haase and Offtermatt's
//! FastForward. Beside it a backward search over-approximates what can reach the target; if that
//! ends, the forward search starts again inside its result. The two take turns by counts of
//! work, so the outcome does not depend on the clock.

mod backward;
mod forward;
mod guide;
mod potential;
mod relaxation;

use self::backward::Backward;
use self::forward::{Forward, Progress};
use self::guide::Guide;
pub(crate) use self::potential::Potential;
use super::closed::ClosedSet;
use super::machine::{Configuration, Errors, Machine, Target};
use crate::error::Result;
use crate::limits::Limits;

/// How many steps a search takes in its first turn, and in its longest. Each turn doubles the total.
const TURN: (u64, u64) = (4, 2_048);
/// The backward search matches the forward one up to this many steps, and then gets an eighth.
const EVEN_SHARE: u64 = 1 << 20;

pub(super) enum Finding {
    /// The rules of a shortest run of one step or more.
    Run(Vec<u32>),
    NoRun(Exclusion),
}

/// Why no run of one step or more ends in the target. Call a configuration *excluded* when it is
/// outside the region or makes an invariant positive; no excluded one reaches the target. Each
/// step from the initial configuration or from an element is excluded or ends above an element,
/// and no element meets the target.
pub(crate) struct Exclusion {
    /// With the depth as a last counter.
    seen: ClosedSet,
    dimension: usize,
    pub region: Option<ClosedSet>,
    pub invariants: Vec<Potential>,
}

impl Exclusion {
    pub fn element_count(&self) -> usize {
        self.seen.size()
    }

    pub fn elements(&self) -> impl Iterator<Item = Configuration> + '_ {
        self.seen.elements().map(|(_, mut element)| {
            element.counters.retain(|&(counter, _)| counter < self.dimension);
            element
        })
    }
}

/// Searches for about `budget` forward steps at most.
pub(super) fn search(
    machine: &Machine,
    errors: Errors,
    target: &Target,
    budget: u64,
    limits: &Limits,
) -> Result<Option<Finding>> {
    let mut guide = Guide::new(machine, target);
    let mut backward = Some(Backward::new(machine, target, limits)?);
    let mut forward = Forward::new(machine, errors, target);
    let mut steps = 0;
    while steps < budget {
        let turn = steps.clamp(TURN.0, TURN.1);
        steps += turn;
        let share = steps.min(EVEN_SHARE) + steps.saturating_sub(EVEN_SHARE) / 8;
        if let Some(search) = &mut backward
            && search.advance_to(share, limits)?
        {
            guide.region = backward.take().map(Backward::into_region);
            forward = Forward::new(machine, errors, target);
        }
        match forward.advance(turn, &mut guide, limits)? {
            Progress::Found(rules) => return Ok(Some(Finding::Run(rules))),
            Progress::Exhausted => {
                let Guide { region, invariants, .. } = guide;
                let (seen, dimension) = (forward.into_seen(), machine.counters.len());
                return Ok(Some(Finding::NoRun(Exclusion { seen, dimension, region, invariants })));
            }
            Progress::Paused => {
                limits.progress(|| format!("toward the target: {} elements", forward.elements()));
            }
        }
    }
    Ok(None)
}
