//! What may happen in a net if counts are ignored. The places that are left over form the largest
//! siphon that starts empty, and the transitions that are left over never fire.

use super::model::{Net, Transition};
use crate::order::Count;

impl Net {
    /// The places that may get a token, and the transitions that may fire, in breadth-first order.
    /// Only the `live` transitions take part. It takes linear time.
    pub(crate) fn firing_order(&self, live: impl Fn(usize) -> bool) -> (Vec<bool>, Vec<usize>) {
        let mut markable: Vec<_> = self.places.iter().map(|p| p.initial != Count::ZERO).collect();
        let mut consumers = vec![Vec::new(); self.places.len()];
        let (mut waiting, mut ready) = (vec![0; self.transitions.len()], Vec::new());
        for t in (0..self.transitions.len()).filter(|&t| live(t)) {
            for &(p, _) in self.transitions[t].pre.iter().filter(|arc| !markable[arc.0]) {
                consumers[p].push(t);
                waiting[t] += 1;
            }
            ready.extend((waiting[t] == 0).then_some(t));
        }
        let mut next = 0;
        while let Some(&t) = ready.get(next) {
            next += 1;
            let Transition { post, updates, .. } = &self.transitions[t];
            for p in post.iter().map(|arc| arc.0).chain(updates.iter().map(|update| update.place)) {
                markable[p] = true;
                for consumer in std::mem::take(&mut consumers[p]) {
                    waiting[consumer] -= 1;
                    ready.extend((waiting[consumer] == 0).then_some(consumer));
                }
            }
        }
        (markable, ready)
    }
}
