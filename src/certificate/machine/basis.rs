//! Checks a basis: each element is reached, their upward closure is closed under steps, and no
//! element is above another. Only one set has all three properties.

use super::evidence::Basis;
use super::names::Names;
use super::sets::{Below, all_mirrored, least_after, mirrored, require_closed};
use crate::certificate::{Checked, Failure, require};
use crate::ica::machine::{Configuration, Errors, Machine};
use crate::limits::Limits;

/// Returns the elements.
pub(super) fn check(
    machine: &Machine,
    names: &Names,
    errors: Errors,
    basis: &Basis,
    limits: &Limits,
) -> Checked<Vec<Configuration>> {
    let elements = names.configurations(&basis.elements, limits)?;
    require(basis.nodes.len() == elements.len(), || "there is not one node an element".into())?;
    let reached = grow(machine, names, errors, &basis.tree, limits)?;
    for (element, &node) in elements.iter().zip(&basis.nodes) {
        require(node > 0 && reached.get(node) == Some(element), || {
            format!("node {node} does not show {} reached", machine.configuration_text(element))
        })?;
    }
    drop(reached);
    let mirrors = all_mirrored(machine, &elements, limits)?;
    let above = Below::new(&mirrors, limits)?;
    require(above.distinct_corners() == elements.len(), || "an element is listed twice".into())?;
    for (element, mirror) in elements.iter().zip(&mirrors) {
        limits.check()?;
        require(!above.exceeds(mirror), || {
            format!("{} is not minimal", machine.configuration_text(element))
        })?;
    }
    let inside = |next: &Configuration| above.contains(&mirrored(machine, next));
    require_closed(machine, errors, elements.iter(), inside, limits)?;
    Ok(elements)
}

/// The configuration of each node of the tree.
fn grow(
    machine: &Machine,
    names: &Names,
    errors: Errors,
    tree: &[(usize, usize)],
    limits: &Limits,
) -> Checked<Vec<Configuration>> {
    limits.reserve(tree.len() * size_of::<Configuration>())?;
    let mut nodes = Vec::with_capacity(tree.len() + 1);
    nodes.push(machine.initial.clone());
    for &(parent, rule) in tree {
        limits.check()?;
        let blocked =
            || Failure::Rejected(format!("rule {rule} cannot be taken from node {parent}"));
        let (source, exact) = (nodes.get(parent).ok_or_else(blocked)?, errors == Errors::After);
        let next = least_after(names.rule(rule)?, source, exact && parent == 0)?;
        nodes.push(next.ok_or_else(blocked)?);
    }
    Ok(nodes)
}
