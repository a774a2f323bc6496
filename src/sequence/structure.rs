//! The inner structure of one sequence: increasing pairs and chains, goodness layers, regions.
//! Elements are named by their index in the sequence.

use std::collections::BTreeMap;

use super::auditor::Auditor;
use crate::limits::{Limits, Stop};
use crate::order::{Count, entry_at};

/// An element: its summand and its label.
pub(super) type Element<'a> = (u32, &'a [(usize, Count)]);

/// The first coordinate in which `b` is below `a`, with the entry of `b` there.
fn first_drop(a: &[(usize, Count)], b: &[(usize, Count)]) -> Option<(usize, u64)> {
    let drop = |&(column, count): &(usize, Count)| {
        Some(entry_at(b, column))
            .filter(|&lower| lower < count)?
            .finite()
            .map(|lower| (column, lower))
    };
    a.iter().find_map(drop)
}

fn increasing(a: Element, b: Element) -> bool {
    a.0 == b.0 && first_drop(a.1, b.1).is_none()
}

/// The increasing pair that ends first, and of those the one that starts first. `chains` has the
/// length of the longest chain that ends at each element.
pub(super) fn first_pair(elements: &[Element], chains: &[u32]) -> Option<(usize, usize)> {
    let j = chains.iter().position(|&chain| chain > 1)?;
    Some(((0..j).find(|&i| increasing(elements[i], elements[j]))?, j))
}

/// An increasing chain of the greatest length.
pub(super) fn longest_chain(elements: &[Element], chains: &[u32]) -> Vec<usize> {
    let most = chains.iter().max();
    let mut chain = Vec::from_iter(chains.iter().position(|chain| Some(chain) == most));
    for i in (0..chain.first().copied().unwrap_or(0)).rev() {
        let next = chain[chain.len() - 1];
        if chains[i] + 1 == chains[next] && increasing(elements[i], elements[next]) {
            chain.push(i);
        }
    }
    chain.reverse();
    chain
}

/// Layer p has the elements of goodness p: the longest chain that starts at them has p+1 elements.
///
/// Such a chain is one that ends at them once the sequence and every coordinate are reversed.
pub(super) fn layers(elements: &[Element], limits: &Limits) -> Result<Vec<Vec<usize>>, Stop> {
    // For each column in use, a finite stand-in for ω.
    let mut tops = BTreeMap::<usize, u64>::new();
    for &(column, count) in elements.iter().flat_map(|element| element.1) {
        let top = tops.entry(column).or_default();
        *top = (*top).max(count.finite().unwrap_or(0) + 1);
    }
    let mut auditor = Auditor::new(tops.len());
    let (mut layers, mut mirrored) = (Vec::<Vec<usize>>::new(), Vec::new());
    for (index, &(summand, label)) in elements.iter().enumerate().rev() {
        limits.check()?;
        mirrored.clear();
        mirrored.extend(tops.iter().enumerate().filter_map(|(at, (&column, top))| {
            entry_at(label, column).finite().map(|n| (at, Count::Finite(top - n)))
        }));
        let chain = auditor.push(summand, &mirrored) as usize;
        layers.resize(layers.len().max(chain), Vec::new());
        layers[chain - 1].push(index);
    }
    layers.iter_mut().for_each(|layer| layer.reverse());
    Ok(layers)
}

/// The paper's decomposition of what follows x₀.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Regions {
    /// `(j, s)` has the elements with x\[j\] = s < x₀\[j\], each put in its first such j.
    pub members: BTreeMap<(usize, u64), Vec<usize>>,
    /// The elements above x₀, which lie in no region. A bad sequence has none.
    pub above: Vec<usize>,
    /// How many elements lie in other summands than x₀, which the decomposition leaves alone.
    pub elsewhere: usize,
}

pub(super) fn regions(elements: &[Element]) -> Regions {
    let mut regions = Regions::default();
    for (index, &(summand, label)) in elements.iter().enumerate().skip(1) {
        match first_drop(elements[0].1, label) {
            _ if summand != elements[0].0 => regions.elsewhere += 1,
            Some(region) => regions.members.entry(region).or_default().push(index),
            None => regions.above.push(index),
        }
    }
    regions
}
