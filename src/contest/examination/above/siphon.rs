//! The largest siphon that starts empty. It stays empty, and what needs it never fires.

use crate::certificate::net::Part;
use crate::contest::examination::answer::Technique;
use crate::contest::examination::board::{Board, Fate};

/// Puts on the board what follows from the places that no run can mark. It takes linear time.
pub(in crate::contest::examination) fn rule_out_starved(board: &mut Board) {
    let (markable, possible) = board.net.firing_order(|t| board.firing[t] != Fate::Never);
    let mut is_starved: Vec<_> = board.firing.iter().map(|&fate| fate != Fate::Never).collect();
    possible.into_iter().for_each(|t| is_starved[t] = false);
    let starved: Vec<_> = (0..is_starved.len()).filter(|&t| is_starved[t]).collect();
    let is_empty = |&sum: &usize| {
        board.would_narrow(sum, 0) && board.sums[sum].formula.places.iter().all(|&p| !markable[p])
    };
    let zero: Vec<_> = (0..board.sums.len()).filter(is_empty).collect();
    if !starved.is_empty() || !zero.is_empty() {
        board
            .justify(|| vec![Part::Empty((0..markable.len()).filter(|&p| !markable[p]).collect())]);
        starved.into_iter().for_each(|t| board.rule_out(t, Technique::Topological));
        zero.into_iter().for_each(|sum| board.cap(sum, 0, Technique::Topological));
    }
}
