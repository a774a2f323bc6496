//! Making one child at a time, for the full tree and the graph.

use super::Halt;
use super::growth::Growth;
use super::rules::{Draft, Misfit, Rules};
use super::store::Acceleration;
use crate::limits::Limits;

/// What to do with a label as it was fired.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Drop,
    Keep,
    Accelerate,
}

/// A label in the making, with the reasons for its new ω's.
#[derive(Default)]
pub(super) struct Child {
    fired: Draft,
    label: Draft,
    pub accelerations: Vec<Acceleration>,
}

impl Child {
    pub fn label(&self) -> (&[u64], u64) {
        (&self.label.row, self.label.key)
    }

    /// Fires a candidate transition from a node, widening the layout until the result fits.
    /// `None` means that the transition is disabled after all.
    pub fn make(
        &mut self,
        growth: &mut Growth,
        rules: &Rules,
        (node, transition): (u32, u32),
        wanted: impl Fn(&Growth, &[u64]) -> Use,
        limits: &Limits,
    ) -> Result<Option<Use>, Halt> {
        let mut attempt = |growth: &Growth| -> Result<Option<Use>, Misfit> {
            let row = growth.store.row(node);
            self.fired.copy(row, growth.key(node));
            if !rules.fire(transition, &growth.store.layout, row, &mut self.fired)? {
                return Ok(None);
            }
            self.accelerations.clear();
            self.label.copy(&self.fired.row, self.fired.key);
            let wanted = wanted(growth, &self.fired.row);
            if wanted == Use::Accelerate {
                growth.accelerate(
                    node,
                    &self.fired.row,
                    &mut self.label,
                    &mut self.accelerations,
                )?;
            }
            Ok(Some(wanted))
        };
        loop {
            match attempt(growth) {
                Err(misfit) => drop(growth.resolve(misfit, limits)?),
                Ok(made) => {
                    growth.store.fired[transition as usize] |= made.is_some();
                    return Ok(made);
                }
            }
        }
    }
}
