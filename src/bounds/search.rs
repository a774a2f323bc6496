//! The true L, by exhaustive search. Only tiny cases finish.
//!
//! What may still follow a bad prefix is a downward-closed set, its *residual*, kept as the maximal
//! ω-vectors of each summand. Three facts cut the search down:
//!
//! - A larger element leaves a larger residual, so only maximal controlled elements are tried.
//! - A controlled element that is maximal in the whole residual can be moved to the front of any
//!   continuation, which stays bad and controlled. So it is taken without branching.
//! - A residual that was met before after a prefix at least as long has nothing new.

use foldhash::HashMap;
use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::ladder::{Ladder, Norm};
use crate::limits::{Limits, Stop};

const OMEGA: u64 = u64::MAX;

/// A vector, with the number of its summand.
pub(crate) type Element = (usize, Vec<u64>);

/// The longest sequence found, which is the longest there is unless the search was stopped.
#[derive(Debug)]
pub(crate) struct Longest {
    pub sequence: Vec<Element>,
    pub stop: Option<Stop>,
}

/// For each summand, its sorted maximal ω-vectors.
type Residual = Vec<Vec<Vec<u64>>>;

/// A prefix at which the search branches, and the elements not yet tried after it.
struct Branching {
    length: usize,
    residual: Residual,
    untried: Vec<Element>,
}

struct Search<'a> {
    ladder: &'a Ladder,
    limits: &'a Limits,
    prefix: Vec<Element>,
    best: Vec<Element>,
    seen: HashMap<Residual, usize>,
}

pub(crate) fn longest(ladder: &Ladder, limits: &Limits) -> Longest {
    let (prefix, best, seen) = Default::default();
    let mut search = Search { ladder, limits, prefix, best, seen };
    let stop = search.run().err();
    let Search { prefix, best, seen, .. } = search;
    // Freeing millions of small vectors would delay a stop by seconds.
    if stop.is_some() {
        rayon::spawn(|| drop(seen));
    }
    Longest { sequence: if prefix.len() > best.len() { prefix } else { best }, stop }
}

impl Search<'_> {
    fn run(&mut self) -> Result<(), Stop> {
        let mut stack = Vec::from_iter(self.extend(self.everything()?)?);
        while let Some(branching) = stack.last_mut() {
            let Some(element) = branching.untried.pop() else {
                stack.pop();
                continue;
            };
            let mut residual = branching.residual.clone();
            self.prefix.truncate(branching.length);
            self.take(element, &mut residual)?;
            stack.extend(self.extend(residual)?);
            self.limits.progress(|| format!("searching: L ≥ {}", self.best.len()));
        }
        Ok(())
    }

    /// The first residual, provided that a sequence of the least possible length would fit.
    fn everything(&self) -> Result<Residual, Stop> {
        let ty = &self.ladder.ty;
        let least = self.ladder.lower().exact().ok_or(Stop::Size)?;
        let bytes = least * (8 * ty.highest().map_or(0, |(k, _)| k) + 64);
        self.limits.reserve(bytes.to_isize().ok_or(Stop::Size)? as usize)?;
        let copies = |(k, n): (u64, &BigUint)| {
            std::iter::repeat_n(vec![vec![OMEGA; k as usize]], n.to_usize().unwrap_or(0))
        };
        Ok(ty.dimensions().flat_map(copies).collect())
    }

    /// Takes the forced elements, and returns the choice that follows them, if it is a new one.
    fn extend(&mut self, mut residual: Residual) -> Result<Option<Branching>, Stop> {
        while let Some(element) = self.forced(&residual)? {
            self.take(element, &mut residual)?;
        }
        let length = self.prefix.len();
        if length > self.best.len() {
            self.best.clone_from(&self.prefix);
        }
        let mut canonical = residual.clone();
        canonical.sort_unstable();
        if self.seen.get(&canonical).is_some_and(|&earlier| earlier >= length) {
            return Ok(None);
        }
        if self.seen.len() == self.seen.capacity() {
            self.limits.reserve(self.seen.len() * 80)?;
        }
        self.seen.insert(canonical, length);
        let untried = self.choices(&residual)?;
        Ok(Some(Branching { length, residual, untried }))
    }

    /// The largest norm allowed next. One past 64 bits would lead to more elements than fit.
    fn room(&self) -> Result<u64, Stop> {
        let width = self.ladder.control.at(&(&self.ladder.start + self.prefix.len()));
        width.and_then(|width| width.to_u64()).map(|width| width - 1).ok_or(Stop::Size)
    }

    fn forced(&self, residual: &Residual) -> Result<Option<Element>, Stop> {
        // The empty vector needs no room, however large the control is.
        let room = if residual.iter().flatten().all(Vec::is_empty) { 0 } else { self.room()? };
        let fits = |vector: &&Vec<u64>| match self.ladder.norm {
            Norm::Max => vector.iter().all(|&entry| entry <= room),
            Norm::Sum => total(vector) <= room,
        };
        let mut summands = residual.iter().enumerate();
        Ok(summands.find_map(|(tag, tops)| Some((tag, tops.iter().find(fits)?.clone()))))
    }

    /// The maximal controlled elements, leaving out summands that repeat an earlier one.
    fn choices(&self, residual: &Residual) -> Result<Vec<Element>, Stop> {
        let mut choices = Vec::new();
        for (tag, tops) in residual.iter().enumerate() {
            if tops.is_empty() || residual[..tag].contains(tops) {
                continue;
            }
            let (room, mut vectors) = (self.room()?, Vec::new());
            for top in tops {
                match self.ladder.norm {
                    Norm::Max => vectors.push(top.iter().map(|&entry| entry.min(room)).collect()),
                    Norm::Sum => self.with_sum(top, room, &mut vectors)?,
                }
            }
            choices.extend(self.maximal(vectors)?.into_iter().map(|vector| (tag, vector)));
        }
        Ok(choices)
    }

    /// Adds every vector below `top` whose entries add up to `sum`.
    fn with_sum(&self, top: &[u64], sum: u64, vectors: &mut Vec<Vec<u64>>) -> Result<(), Stop> {
        let mut partial = vec![Vec::new()];
        while let Some(vector) = partial.pop() {
            let (next, left) = (vector.len(), sum - total(&vector));
            if next == top.len() {
                vectors.push(vector);
                continue;
            }
            for entry in left.saturating_sub(total(&top[next + 1..]))..=left.min(top[next]) {
                self.limits.check()?;
                partial.push([&vector[..], &[entry]].concat());
            }
        }
        Ok(())
    }

    /// Appends `element`, and removes from the residual all that lies above it.
    fn take(&mut self, element: Element, residual: &mut Residual) -> Result<(), Stop> {
        let (tag, vector) = &element;
        let (split, mut tops): (Vec<_>, Vec<_>) =
            residual[*tag].drain(..).partition(|top| below(vector, top));
        for top in split {
            for (j, entry) in vector.iter().enumerate().filter(|(_, entry)| **entry > 0) {
                self.limits.check()?;
                tops.push([&top[..j], &[entry - 1], &top[j + 1..]].concat());
            }
        }
        residual[*tag] = self.maximal(tops)?;
        self.prefix.push(element);
        self.limits.check()
    }

    fn maximal(&self, mut vectors: Vec<Vec<u64>>) -> Result<Vec<Vec<u64>>, Stop> {
        vectors.sort_unstable_by(|a, b| b.cmp(a));
        let mut kept: Vec<Vec<u64>> = Vec::new();
        for vector in vectors {
            if kept.len() % 64 == 63 {
                self.limits.check()?;
            }
            if !kept.iter().any(|top| below(&vector, top)) {
                kept.push(vector);
            }
        }
        Ok(kept)
    }
}

fn below(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

fn total(vector: &[u64]) -> u64 {
    vector.iter().fold(0, |sum, &entry| sum.saturating_add(entry))
}
