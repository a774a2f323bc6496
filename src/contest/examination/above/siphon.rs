//! The largest siphon that starts empty. It stays empty, and what needs it never fires.

use crate::certificate::net::Part;
use crate::contest::examination::answer::Technique;
use crate::contest::examination::board::{Board, Fate};
use crate::order::Count;

/// Puts on the board what follows from the places that no run can mark. It takes linear time.
pub(in crate::contest::examination) fn rule_out_starved(board: &mut Board) {
    let net = board.net;
    let mut takers = vec![Vec::new(); net.places.len()];
    let mut lacking = vec![0; net.transitions.len()];
    let mut empty: Vec<_> = net.places.iter().map(|place| place.initial == Count::ZERO).collect();
    let live = |t: &usize| board.firing[*t] != Fate::Never;
    for t in (0..net.transitions.len()).filter(live) {
        for &(place, _) in net.transitions[t].pre.iter().filter(|arc| empty[arc.0]) {
            takers[place].push(t);
            lacking[t] += 1;
        }
    }
    let mut ready: Vec<_> = (0..lacking.len()).filter(|t| lacking[*t] == 0 && live(t)).collect();
    while let Some(t) = ready.pop() {
        let transition = &net.transitions[t];
        let updated = transition.updates.iter().map(|update| update.place);
        for place in transition.post.iter().map(|arc| arc.0).chain(updated) {
            empty[place] = false;
            for taker in std::mem::take(&mut takers[place]) {
                lacking[taker] -= 1;
                ready.extend((lacking[taker] == 0).then_some(taker));
            }
        }
    }
    let starved: Vec<_> = (0..lacking.len()).filter(|&t| lacking[t] > 0).collect();
    let is_empty = |&sum: &usize| {
        board.would_narrow(sum, 0) && board.sums[sum].formula.places.iter().all(|&p| empty[p])
    };
    let zero: Vec<_> = (0..board.sums.len()).filter(is_empty).collect();
    if !starved.is_empty() || !zero.is_empty() {
        board.justify(|| vec![Part::Empty((0..empty.len()).filter(|&p| empty[p]).collect())]);
        starved.into_iter().for_each(|t| board.rule_out(t, Technique::Topological));
        zero.into_iter().for_each(|sum| board.cap(sum, 0, Technique::Topological));
    }
}
