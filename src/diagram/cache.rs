//! The results of an operation on the nodes of one level.
//!
//! Nothing is forgotten between collections: a lost result can cost saturation exponential time.

use super::forest::Node;

/// A hash table with linear probing. The first word of a key is never 0.
#[derive(Clone, Default)]
pub(super) struct Cache<const WORDS: usize> {
    slots: Vec<([u32; WORDS], Node)>,
    len: usize,
}

/// Stirs one more word into a hash, whose high bits are the good ones.
#[inline]
pub(super) fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl<const WORDS: usize> Cache<WORDS> {
    /// The slot that has the key, or the free one where it belongs.
    #[inline]
    fn find(&self, key: [u32; WORDS]) -> usize {
        let hash = key.iter().fold(0, |hash, &word| mix(hash, word.into()));
        let mut at = (hash >> (64 - self.slots.len().trailing_zeros())) as usize;
        while self.slots[at].0 != key && self.slots[at].0[0] != 0 {
            at = (at + 1) & (self.slots.len() - 1);
        }
        at
    }

    #[inline]
    pub fn get(&self, key: [u32; WORDS]) -> Option<Node> {
        if self.len == 0 {
            return None;
        }
        let (found, result) = self.slots[self.find(key)];
        (found[0] != 0).then_some(result)
    }

    #[inline]
    pub fn put(&mut self, key: [u32; WORDS], result: Node) {
        if 8 * self.len >= 5 * self.slots.len() {
            self.grow();
        }
        let at = self.find(key);
        self.slots[at] = (key, result);
        self.len += 1;
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![([0; WORDS], 0); (2 * self.slots.len()).max(16)];
        for entry in std::mem::replace(&mut self.slots, larger) {
            if entry.0[0] != 0 {
                let at = self.find(entry.0);
                self.slots[at] = entry;
            }
        }
    }

    pub fn entries(&self) -> impl Iterator<Item = ([u32; WORDS], Node)> {
        self.slots.iter().copied().filter(|entry| entry.0[0] != 0)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}
