//! How each element of a forward search came about: its parent and the rule between them.

use crate::limits::{Limits, Stop};

/// The node of the initial configuration.
pub(crate) const ROOT: u32 = 0;

/// A tree of rules, in which a parent comes before its children.
#[derive(Clone, Debug)]
pub(crate) struct Derivation {
    links: Vec<(u32, u32)>,
}

impl Derivation {
    pub(super) fn new() -> Self {
        Self { links: vec![(ROOT, 0)] }
    }

    /// The number that the next node will get.
    pub fn next_node(&self) -> u32 {
        self.links.len() as u32
    }

    /// Makes room for `more` nodes. Running out of 32-bit numbers counts as running out of memory.
    pub(super) fn reserve(&mut self, more: usize, limits: &Limits) -> Result<(), Stop> {
        let needed = self.links.len() + more;
        if needed > self.links.capacity() {
            u32::try_from(2 * needed).map_err(|_| Stop::Size)?;
            limits.reserve(needed * size_of::<(u32, u32)>())?;
            self.links.reserve(more);
        }
        Ok(())
    }

    pub(super) fn push(&mut self, parent: u32, rule: u32) -> u32 {
        self.links.push((parent, rule));
        self.next_node() - 1
    }

    /// The parent and the rule of a node other than the root.
    pub fn link(&self, node: u32) -> (u32, u32) {
        self.links[node as usize]
    }

    /// The rules from the root down to a node.
    pub(super) fn rules_to(&self, mut node: u32) -> Vec<u32> {
        let mut rules = Vec::new();
        while node != ROOT {
            let (parent, rule) = self.link(node);
            rules.push(rule);
            node = parent;
        }
        rules.reverse();
        rules
    }
}
