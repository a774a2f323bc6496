//! The full tree of Karp and Miller, as section 7.3 of the paper gives it.
//!
//! It departs from the paper in one point: a label is accelerated against all the ancestors below
//! it, not against one. Otherwise an increasing pair on a branch need not gain an ω.

use super::Halt;
use super::child::{Child, Use};
use super::growth::Growth;
use super::rules::Rules;
use crate::limits::Limits;

/// Grows the whole tree, depth first.
pub(super) fn grow(growth: &mut Growth, rules: &Rules, limits: &Limits) -> Result<(), Halt> {
    let (mut pending, mut enabled) = (vec![0], Vec::new());
    let mut child = Child::default();
    while let Some(node) = pending.pop() {
        limits.check()?;
        limits.progress(|| growth.store.progress());
        rules.candidates(&growth.store.layout, growth.store.row(node), &mut enabled);
        enabled.sort_unstable();
        let first_child = pending.len();
        for &transition in &enabled {
            let wanted = |growth: &Growth, fired: &[u64]| match growth.branch_covers(node, fired) {
                true => Use::Drop,
                false => Use::Accelerate,
            };
            if let Some(Use::Accelerate) =
                child.make(growth, rules, (node, transition), wanted, limits)?
            {
                pending.push(growth.push(
                    node,
                    transition,
                    child.label(),
                    &child.accelerations,
                    limits,
                )?);
            }
        }
        pending[first_child..].reverse();
    }
    Ok(())
}
