//! What a sequence file holds: one sequence, or the branches of a tree in preorder.

use foldhash::HashSet;
use num_bigint::BigUint;

use super::applications::dimension;
use super::numbers::Numbers;
use crate::bounds::{Control, Type};
use crate::order::Count;

/// Sparse labels, stored end to end.
#[derive(Clone, Debug, Default)]
pub(super) struct Labels {
    pub entries: Vec<(usize, Count)>,
    pub ends: Vec<usize>,
}

impl Labels {
    pub fn push(&mut self, entries: impl IntoIterator<Item = (usize, Count)>) {
        self.entries.extend(entries.into_iter().filter(|entry| entry.1 != Count::ZERO));
        self.ends.push(self.entries.len());
    }

    pub fn get(&self, row: usize) -> &[(usize, Count)] {
        &self.entries[row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row]]
    }
}

/// Where an element stands. Its index is at most one more than that of the row before.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub index: u32,
    pub summand: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Summand {
    /// `None` in a file without tags.
    pub tag: Option<String>,
    pub dimension: usize,
}

/// What a file says of itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    pub ty: Option<Type>,
    pub r: Option<u64>,
    pub control: Option<Control>,
    pub start: Option<BigUint>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Recording {
    pub header: Header,
    /// The names of the coordinates, or none.
    pub columns: Vec<String>,
    pub summands: Vec<Summand>,
    pub rows: Vec<Row>,
    /// One for each row. Entries are codes of `numbers`.
    pub(super) labels: Labels,
    pub numbers: Numbers,
    pub warnings: Vec<String>,
}

impl Recording {
    pub fn label(&self, row: usize) -> &[(usize, Count)] {
        self.labels.get(row)
    }

    pub fn summand(&self, row: usize) -> &Summand {
        &self.summands[self.rows[row].summand as usize]
    }

    /// The highest dimension of a summand.
    pub fn dimension(&self) -> usize {
        self.summands.iter().map(|summand| summand.dimension).max().unwrap_or(0)
    }

    /// The type that the header gives, or else one summand for each tag.
    pub fn ty(&self) -> Type {
        let seen = self.summands.iter().map(|summand| Type::power(dimension(summand.dimension)));
        self.header.ty.clone().unwrap_or_else(|| Type::sum(seen))
    }

    /// If there is an ω, a type with a summand for each tag and set of ω-coordinates, whose
    /// dimension counts the other coordinates. An ω lies above every number and yet has norm 0, so
    /// ω, 1, 0 is a bad and controlled sequence that is too long for [`Self::ty`].
    pub(super) fn ty_with_omegas(&self) -> Option<Type> {
        let omegas =
            |row| self.label(row).iter().filter(|entry| entry.1.is_omega()).map(|entry| entry.0);
        let patterns: HashSet<(u32, Vec<usize>)> = (0..self.rows.len())
            .map(|row| (self.rows[row].summand, omegas(row).collect()))
            .collect();
        let summand = |(summand, omegas): &(u32, Vec<usize>)| {
            Type::power(dimension(self.summands[*summand as usize].dimension - omegas.len()))
        };
        patterns
            .iter()
            .any(|(_, omegas)| !omegas.is_empty())
            .then(|| Type::sum(patterns.iter().map(summand)))
    }

    /// The number of elements of the longest branch.
    pub fn length(&self) -> usize {
        self.rows.iter().map(|row| row.index as usize + 1).max().unwrap_or(0)
    }

    pub fn branches(&self) -> usize {
        self.rows.chunk_by(|a, b| a.index < b.index).count()
    }

    /// The rows of the branch that ends at `last`.
    pub(super) fn branch_to(&self, last: usize) -> Vec<usize> {
        let mut branch = vec![last];
        for row in (0..last).rev() {
            if self.rows[row].index < self.rows[branch[branch.len() - 1]].index {
                branch.push(row);
            }
        }
        branch.reverse();
        branch
    }
}
