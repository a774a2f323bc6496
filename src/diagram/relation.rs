//! Sets of rules, as a diagram in which rules share their common beginnings and ends.
//!
//! Rules that do the same on the upper levels are thus fired together, and their results are
//! joined where they part, low down, where the sets are small.

use std::ops::Range;

use foldhash::HashMap;

use super::encoding::MOST_TOKENS;
use super::forest::OMEGA;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Effect {
    Add(i32),
    /// A token enters a unit, which must be empty.
    Enter(u32),
    /// A unit gets a second token.
    Overfill,
    /// The count becomes ω.
    Pump,
}

/// What a rule does on one level, where it needs a value in `least..=most`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Action {
    pub least: u32,
    pub most: u32,
    pub effect: Effect,
}

/// `(level, action)`, from the top down.
pub(super) type Rule = Vec<(usize, Action)>;

impl Action {
    pub const KEEP: Self = Self { least: 0, most: OMEGA, effect: Effect::Add(0) };

    #[inline]
    pub fn admits(&self, value: u32) -> bool {
        self.least <= value && value <= self.most
    }

    /// What becomes of a value that it admits, if the encoding can hold that.
    #[inline]
    pub fn apply(&self, value: u32) -> Option<u32> {
        match self.effect {
            Effect::Add(change) if value != OMEGA => {
                Some(value.wrapping_add_signed(change)).filter(|&after| after <= MOST_TOKENS)
            }
            Effect::Add(_) | Effect::Pump => Some(OMEGA),
            Effect::Enter(after) => (value == 0).then_some(after),
            Effect::Overfill => None,
        }
    }

    /// The action that undoes this one on finite values.
    pub fn reversed(&self) -> Option<Self> {
        let (most, change) = match self.effect {
            Effect::Add(change) => (self.most, change),
            Effect::Enter(after) => (0, after as i32),
            Effect::Overfill | Effect::Pump => return None,
        };
        let [least, most] = [self.least, most].map(|value| value.saturating_add_signed(change));
        Some(Self { least, most, effect: Effect::Add(-change) })
    }
}

/// What a rule needs, without what it does.
pub(super) fn guard(rule: &Rule) -> Rule {
    let test =
        |&(level, action): &(usize, Action)| (level, Action { effect: Effect::Add(0), ..action });
    rule.iter().map(test).filter(|entry| entry.1 != Action::KEEP).collect()
}

/// A node of a [`Relation`].
pub(super) type Tail = u32;

/// An action, and what its rules do below.
pub(super) type Branch = (Action, Tail);

/// The rest of some rules, from the highest level on which one of them acts.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Fork {
    /// 0 where the rules have ended.
    pub level: usize,
    /// How many rules have ended, on level 0.
    pub ended: usize,
    /// The branches that admit one value, sorted by it. The others come after them.
    pub branches: Vec<Branch>,
    pointed: usize,
}

impl Fork {
    /// The indices of the branches that admit `value`, among others that do not.
    #[inline]
    pub fn candidates(&self, value: u32) -> [Range<usize>; 2] {
        let pointed = &self.branches[..self.pointed];
        let first = pointed.partition_point(|branch| branch.0.least < value);
        let count = pointed[first..].iter().take_while(|branch| branch.0.least == value).count();
        [first..first + count, self.pointed..self.branches.len()]
    }
}

#[derive(Default)]
pub(super) struct Relation {
    pub forks: Vec<Fork>,
    known: HashMap<Fork, Tail>,
}

impl Relation {
    /// Adds rules, which are sorted. It recurses once for each level.
    pub fn add(&mut self, rules: &[&[(usize, Action)]]) -> Tail {
        let level = rules.last().and_then(|rule| rule.first()).map_or(0, |first| first.0);
        let mut fork = Fork { level, ..Fork::default() };
        if level == 0 {
            fork.ended = rules.len();
        } else {
            let lower =
                rules.partition_point(|rule| rule.first().is_none_or(|first| first.0 < level));
            if lower > 0 {
                fork.branches.push((Action::KEEP, self.add(&rules[..lower])));
            }
            for group in rules[lower..].chunk_by(|a, b| a[0] == b[0]) {
                let rests: Vec<_> = group.iter().map(|rule| &rule[1..]).collect();
                fork.branches.push((group[0][0].1, self.add(&rests)));
            }
            fork.branches.sort_by_key(|branch| (branch.0.least != branch.0.most, branch.0.least));
            fork.pointed = fork.branches.partition_point(|branch| branch.0.least == branch.0.most);
        }
        *self.known.entry(fork).or_insert_with_key(|fork| {
            self.forks.push(fork.clone());
            self.forks.len() as Tail - 1
        })
    }
}
