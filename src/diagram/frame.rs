//! A node under construction, with the values from which rules are still to be fired.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::budget::Budget;
use super::forest::{EMPTY, Forest, Node};
use crate::limits::Stop;

/// A diagram is no way to hold more counts of one place than this.
const MOST_EDGES: usize = 1 << 17;

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub value: u32,
    pub child: Node,
    is_queued: bool,
}

/// The state of the one call that is active on a level. It outlives a pause.
#[derive(Clone, Default)]
pub(super) struct Frame {
    /// The call's arguments, or zeros.
    pub call: [u32; 3],
    /// How many edges of the argument have been taken up.
    pub taken: usize,
    /// The value and the child that are being fired from, and how many branches are done.
    pub firing: Option<(u32, Node, usize)>,
    /// Sorted by value.
    pub entries: Vec<Entry>,
    queue: BinaryHeap<Reverse<u32>>,
}

impl Frame {
    pub fn start(&mut self, call: [u32; 3]) {
        (self.call, self.taken, self.firing) = (call, 0, None);
        self.entries.clear();
        self.queue.clear();
    }

    /// The first entry that is not below `value`.
    #[inline]
    fn position(&self, value: u32) -> usize {
        match self.entries.last() {
            Some(last) if last.value >= value => {
                // The values of a wide node are mostly consecutive.
                let guess = value.wrapping_sub(self.entries[0].value) as usize;
                match self.entries.get(guess) {
                    Some(entry) if entry.value == value => guess,
                    _ => self.entries.partition_point(|entry| entry.value < value),
                }
            }
            _ => self.entries.len(),
        }
    }

    /// The lowest entry that has grown since it was last fired from.
    #[inline]
    pub fn next(&mut self) -> Option<Entry> {
        loop {
            let Reverse(value) = self.queue.pop()?;
            let at = self.position(value);
            if let Some(entry) = self.entries.get_mut(at).filter(|entry| entry.value == value) {
                entry.is_queued = false;
                return Some(*entry);
            }
        }
    }

    /// Adds the vectors that start with `value` and go on in `child`, and tells if one is new.
    #[inline]
    pub fn add(
        &mut self,
        forest: &mut Forest,
        level: usize,
        (value, child): (u32, Node),
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let at = self.position(value);
        let next = self.entries.get(at);
        let is_present = next.is_some_and(|entry| entry.value == value);
        let old = next
            .filter(|_| is_present || forest.levels[level].is_downward)
            .map_or(EMPTY, |entry| entry.child);
        let new = forest.union(level - 1, old, child, budget)?;
        if new == old {
            return Ok(false);
        }
        if !is_present {
            if self.entries.len() == MOST_EDGES {
                return Err(Stop::Size);
            }
            budget.spend((self.entries.len() - at) / 64)?;
            self.entries.insert(at, Entry { value, child, is_queued: false });
        }
        let entry = &mut self.entries[at];
        entry.child = new;
        if !std::mem::replace(&mut entry.is_queued, true) {
            self.queue.push(Reverse(value));
        }
        // The lower entries grow too, but a rule makes no more of them than of this one.
        if forest.levels[level].is_downward {
            for lower in (0..at).rev() {
                let old = self.entries[lower].child;
                let new = forest.union(level - 1, old, child, budget)?;
                if new == self.entries[lower + 1].child {
                    self.entries.remove(lower);
                } else if new == old {
                    break;
                } else {
                    self.entries[lower].child = new;
                }
            }
        }
        Ok(true)
    }

    /// The nodes of the level below that it holds.
    pub fn children(&mut self) -> impl Iterator<Item = &mut Node> {
        let firing = self.firing.iter_mut().map(|firing| &mut firing.1);
        self.entries.iter_mut().map(|entry| &mut entry.child).chain(firing)
    }
}
