//! The depth-first order of a tree's nodes, found without a stack.

use super::store::Store;

/// The first `count` nodes, each before its subtree, and siblings in the order of their numbers.
pub(super) fn of(store: &Store, count: usize) -> Vec<u32> {
    let nodes = &store.nodes[..count];
    // First the size of each subtree, and then the position of its next child.
    let mut cursor = vec![1u32; count];
    for (node, link) in nodes.iter().enumerate().skip(1).rev() {
        cursor[link.parent as usize] += cursor[node];
    }
    let mut order = vec![0; count];
    cursor[0] = 1;
    for (node, link) in nodes.iter().enumerate().skip(1) {
        let position = cursor[link.parent as usize];
        cursor[link.parent as usize] += cursor[node];
        cursor[node] = position + 1;
        order[position as usize] = node as u32;
    }
    order
}
