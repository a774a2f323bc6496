//! A numbered set of sparse markings, at about two bytes for each marked place.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use crate::certificate::net::{Run, Step};
use crate::limits::{Limits, Stop};
use crate::order::{Count, Sparse, Table, varint};

/// A marking is written as the gap to each marked place and its count, with 0 for ω.
pub(super) struct Markings {
    bytes: Vec<u8>,
    /// Where each marking starts, and where the last one ends.
    starts: Vec<usize>,
    table: Table,
}

impl Markings {
    pub fn new() -> Self {
        Self { bytes: Vec::new(), starts: vec![0], table: Table::new() }
    }

    /// The marking's number, and whether it is new.
    pub fn insert(
        &mut self,
        marking: &[(usize, Count)],
        limits: &Limits,
    ) -> Result<(u32, bool), Stop> {
        self.table.reserve(1, limits)?;
        let (start, mut previous) = (self.bytes.len(), 0);
        for &(place, count) in marking {
            varint::write(
                &mut self.bytes,
                (place - std::mem::replace(&mut previous, place)) as u64,
            );
            varint::write(&mut self.bytes, count.finite().unwrap_or(0));
        }
        let written = &self.bytes[start..];
        let hash = (FixedState::default().hash_one(written) >> 32) as u32;
        match self.table.find(hash, |number| self.written(number) == written) {
            Ok(number) => {
                self.bytes.truncate(start);
                Ok((number, false))
            }
            Err(vacancy) => {
                let number = self.starts.len() as u32 - 1;
                self.table.insert(vacancy, number);
                self.starts.push(self.bytes.len());
                Ok((number, true))
            }
        }
    }

    pub fn get(&self, number: u32) -> Sparse {
        let mut numbers = varint::read(self.written(number));
        let (mut marking, mut place) = (Sparse::new(), 0);
        while let (Some(gap), Some(count)) = (numbers.next(), numbers.next()) {
            place += gap as usize;
            marking.push((place, if count == 0 { Count::Omega } else { Count::Finite(count) }));
        }
        marking
    }

    pub fn iter(&self) -> impl Iterator<Item = Sparse> {
        (0..self.starts.len() as u32 - 1).map(|number| self.get(number))
    }

    fn written(&self, number: u32) -> &[u8] {
        &self.bytes[self.starts[number as usize]..self.starts[number as usize + 1]]
    }
}

/// Markings that were reached from one, each with the firing that first led to it.
pub(super) struct Reached {
    markings: Markings,
    origins: Vec<(u32, u32)>,
}

impl Reached {
    /// The start is node 0.
    pub fn new(start: &[(usize, Count)], limits: &Limits) -> Result<Self, Stop> {
        let mut markings = Markings::new();
        markings.insert(start, limits)?;
        Ok(Self { markings, origins: vec![(0, 0)] })
    }

    pub fn len(&self) -> usize {
        self.origins.len()
    }

    pub fn get(&self, node: u32) -> Sparse {
        self.markings.get(node)
    }

    /// The node of a marking that a parent and a transition lead to, if it is new.
    pub fn add(
        &mut self,
        marking: &[(usize, Count)],
        (parent, t): (u32, usize),
        limits: &Limits,
    ) -> Result<Option<u32>, Stop> {
        if self.len() >= i32::MAX as usize {
            return Err(Stop::Size);
        }
        let (node, is_new) = self.markings.insert(marking, limits)?;
        self.origins.extend(is_new.then_some((parent, t as u32)));
        Ok(is_new.then_some(node))
    }

    /// The transitions from the start to a node.
    pub fn path_to(&self, last: u32) -> Vec<usize> {
        let nodes = std::iter::successors(Some(last), |&node| Some(self.origins[node as usize].0));
        let mut path: Vec<_> = nodes
            .take_while(|&node| node > 0)
            .map(|node| self.origins[node as usize].1 as usize)
            .collect();
        path.reverse();
        path
    }

    /// The same as a run, in a net with one initial marking.
    pub fn run_to(&self, last: u32) -> Run {
        Run { initial: Vec::new(), steps: self.path_to(last).into_iter().map(Step::Fire).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_marking_comes_back_as_it_went_in_and_is_stored_once() {
        let counts = [1, 127, 128, u64::MAX].map(Count::Finite).into_iter().chain([Count::Omega]);
        let mut all: Vec<Sparse> =
            counts.map(|count| vec![(0, count), (128, count), (70_000, count)]).collect();
        all.push(Vec::new());
        let (mut markings, limits) = (Markings::new(), Limits::new());
        for new in [true, false] {
            for (number, marking) in (0..).zip(&all) {
                assert_eq!(markings.insert(marking, &limits), Ok((number, new)));
            }
        }
        assert_eq!(markings.iter().collect::<Vec<_>>(), all);
    }
}
