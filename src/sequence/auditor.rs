//! The check of badness, on labels alone.

use std::collections::BTreeMap;

use crate::order::{Chains, Count};

/// The largest finite entry of a label. An ω counts 0.
pub(crate) fn norm(label: &[(usize, Count)]) -> u64 {
    label.iter().filter_map(|entry| entry.1.finite()).max().unwrap_or(0)
}

/// What was seen in one sequence, or in all the branches of a tree.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Findings {
    /// The number of elements of the sequence, or of the longest branch.
    pub length: u64,
    /// The most elements in an increasing chain: the least r for which all is r-bad.
    pub longest_chain: u64,
    /// The largest norm at each index.
    pub norms: Vec<u64>,
}

impl Findings {
    /// Notes an element at `index`, at which an increasing chain of `chain` elements ends.
    #[inline]
    pub fn record(&mut self, index: usize, norm: u64, chain: u32) {
        if index >= self.norms.len() {
            self.norms.resize(index + 1, 0);
            self.length = self.norms.len() as u64;
        }
        self.norms[index] = self.norms[index].max(norm);
        self.longest_chain = self.longest_chain.max(chain.into());
    }
}

/// Audits a sequence as it grows. With [`Auditor::truncate`] it walks a tree, branch by branch.
///
/// Elements with different tags lie in different summands, and are never comparable.
#[derive(Debug)]
pub(crate) struct Auditor {
    dimension: usize,
    summands: BTreeMap<u32, Chains>,
    /// The tag of each element of the current sequence.
    tags: Vec<u32>,
    findings: Findings,
}

impl Auditor {
    pub fn new(dimension: usize) -> Self {
        Self {
            dimension,
            summands: BTreeMap::new(),
            tags: Vec::new(),
            findings: Findings::default(),
        }
    }

    /// Appends an element, and returns the length of the longest chain that ends at it.
    pub fn push(&mut self, tag: u32, label: &[(usize, Count)]) -> u32 {
        let chains = self.summands.entry(tag).or_insert_with(|| Chains::new(self.dimension));
        let chain = chains.push(label).length;
        self.findings.record(self.tags.len(), norm(label), chain);
        self.tags.push(tag);
        chain
    }

    /// Goes back to the first `length` elements. What was found in the rest is kept.
    pub fn truncate(&mut self, length: usize) {
        for tag in self.tags.drain(length.min(self.tags.len())..) {
            self.summands.entry(tag).and_modify(Chains::pop);
        }
    }

    pub fn finish(self) -> Findings {
        self.findings
    }
}
