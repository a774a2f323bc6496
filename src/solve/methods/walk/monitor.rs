//! Follows the truth of the open targets through a walk, at the cost of what each firing changes.
//!
//! Each distinct sum has a value, and each node of a predicate counts the parts that it lacks. The
//! arithmetic wraps and ω is only a large number, so what it reports must be confirmed.

use std::sync::Arc;

use foldhash::HashMap;

use crate::net::Predicate;
use crate::solve::plain::OMEGA;

/// A comparison: it holds when the value is at least `threshold`, or else just when it is not.
struct Leaf {
    threshold: i64,
    is_upward: bool,
    parent: u32,
}

#[derive(Clone, Default)]
struct State {
    values: Vec<i64>,
    /// A node holds when this is 0 or less.
    lacks: Vec<i32>,
}

#[derive(Default)]
pub(super) struct Monitor {
    /// Each target's index and predicate. Node i stands for the i-th of them.
    pub targets: Vec<(usize, Arc<Predicate>)>,
    /// Whether more tokens can hurt one of them.
    pub is_exact: bool,
    parents: Vec<u32>,
    /// By sum, from the lowest threshold up.
    leaves: Vec<Vec<Leaf>>,
    sums_of: Vec<Vec<(u32, i64)>>,
    at_first: State,
    now: State,
    /// The sums that have changed, with their values from before.
    changed: Vec<(u32, i64)>,
    is_changed: Vec<bool>,
    /// The targets that have come to hold.
    pub risen: Vec<usize>,
}

fn worth(tokens: i64) -> i64 {
    if tokens == OMEGA { 1 << 40 } else { tokens }
}

impl Monitor {
    pub fn new(targets: Vec<(usize, Arc<Predicate>)>, initial: &[i64]) -> Self {
        let mut monitor = Self { sums_of: vec![Vec::new(); initial.len()], ..Self::default() };
        monitor.parents = vec![u32::MAX; targets.len()];
        monitor.now.lacks = vec![1; targets.len()];
        let mut sums = HashMap::default();
        for (root, (_, predicate)) in (0..).zip(&targets) {
            monitor.add(predicate, root, &mut sums);
        }
        monitor.leaves.iter_mut().for_each(|leaves| leaves.sort_by_key(|leaf| leaf.threshold));
        monitor.is_changed = vec![false; sums.len()];
        monitor.now.values = vec![0; sums.len()];
        for sum in 0..sums.len() {
            for at in 0..monitor.leaves[sum].len() {
                let Leaf { threshold, is_upward, parent } = monitor.leaves[sum][at];
                if (threshold <= 0) == is_upward {
                    monitor.flip(parent, true);
                }
            }
        }
        initial.iter().enumerate().for_each(|(place, &tokens)| monitor.shift(place, 0, tokens));
        monitor.settle();
        monitor.risen.clear();
        let is_exact = targets.iter().any(|target| !target.1.is_monotone());
        Self { at_first: monitor.now.clone(), targets, is_exact, ..monitor }
    }

    fn add(
        &mut self,
        predicate: &Predicate,
        parent: u32,
        sums: &mut HashMap<Vec<(usize, i128)>, usize>,
    ) {
        let (parts, lacks) = match predicate {
            Predicate::All(parts) => (parts, parts.len() as i32),
            Predicate::Any(parts) => (parts, 1),
            Predicate::Atom(atom) => {
                let is_upward = atom.weights[0].1 > 0;
                let upward = if is_upward { atom.clone() } else { atom.negated() };
                let sum = *sums.entry(upward.weights).or_insert_with_key(|weights| {
                    let sum = self.leaves.len();
                    weights.iter().for_each(|&(p, n)| self.sums_of[p].push((sum as u32, n as i64)));
                    self.leaves.push(Vec::new());
                    sum
                });
                let threshold = upward.at_least.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
                return self.leaves[sum].push(Leaf { threshold, is_upward, parent });
            }
        };
        let node = self.parents.len() as u32;
        self.parents.push(parent);
        self.now.lacks.push(lacks);
        parts.iter().for_each(|part| self.add(part, node, sums));
    }

    /// Goes back to the initial marking, and returns the work.
    pub fn restart(&mut self) -> u64 {
        self.now.values.copy_from_slice(&self.at_first.values);
        self.now.lacks.copy_from_slice(&self.at_first.lacks);
        (self.now.values.len() / 8 + self.now.lacks.len() / 16) as u64
    }

    /// Notes a change of one count. [`Monitor::settle`] must follow the last of a firing.
    #[inline]
    pub fn shift(&mut self, place: usize, from: i64, to: i64) {
        for &(sum, weight) in &self.sums_of[place] {
            let value = &mut self.now.values[sum as usize];
            if !std::mem::replace(&mut self.is_changed[sum as usize], true) {
                self.changed.push((sum, *value));
            }
            *value = value.wrapping_add(weight.wrapping_mul(worth(to) - worth(from)));
        }
    }

    /// Brings the nodes up to date, and returns the work.
    #[inline]
    pub fn settle(&mut self) -> u64 {
        let mut work = 0;
        while let Some((sum, before)) = self.changed.pop() {
            let (sum, after) = (sum as usize, self.now.values[sum as usize]);
            self.is_changed[sum] = false;
            let crossed =
                |value: i64| self.leaves[sum].partition_point(|leaf| leaf.threshold <= value);
            let range = if before == after {
                0..0
            } else {
                crossed(before.min(after))..crossed(before.max(after))
            };
            work += 5 + 2 * range.len() as u64;
            for at in range {
                let Leaf { is_upward, parent, .. } = self.leaves[sum][at];
                self.flip(parent, is_upward == (after > before));
            }
        }
        self.risen.retain(|&root| self.now.lacks[root] <= 0);
        work
    }

    /// Tells a node that one of its parts has come to hold, or has ceased to.
    fn flip(&mut self, mut node: u32, holds: bool) {
        loop {
            let lacks = &mut self.now.lacks[node as usize];
            *lacks += if holds { -1 } else { 1 };
            if *lacks != i32::from(!holds) {
                return;
            }
            match self.parents[node as usize] {
                u32::MAX => return self.risen.extend(holds.then_some(node as usize)),
                parent => node = parent,
            }
        }
    }

    /// Makes a target false for good.
    pub fn mute(&mut self, root: usize) {
        self.now.lacks[root] += 2;
        self.at_first.lacks[root] += 2;
    }
}
