//! Which transitions are worth trying from a node: far fewer than are enabled there.
//!
//! Let a node n come from its parent p by t, and let u be enabled at n. Call u *tied* to t if t
//! gives tokens that u needs, or u takes tokens that t needs. If it is not, then u is enabled at p,
//! and p·u·t is the same marking as n·u. Now let n be the first node of the queue with an edge to
//! that marking. Then p·u is a node of n's level that does not come before n, and its parent does
//! not come after p. So it is n itself or a later sibling.
//!
//! Hence it is enough to try the transitions tied to t, and those with the same effect as the ones
//! that led to n and its later siblings. Every marking is still found, at its least depth, but most
//! only once. This is a sleep set in Godefroid's sense that needs no storage. And every transition
//! is still tried at the first node that enables it, because there it is tied.

use std::sync::OnceLock;

use crate::karp_miller::rules::{Rules, Watcher};

/// With more ties than this, finding the enabled transitions from the marking is cheaper.
const MOST_TIES: usize = 1024;

pub(super) struct Commuting<'a> {
    rules: &'a Rules<'a>,
    /// For each place, the transitions that need tokens there, and those that leave fewer.
    needing: Vec<Vec<u32>>,
    taking: Vec<Vec<u32>>,
    /// Rings of the transitions with equal effects.
    next_twin: Vec<u32>,
    ties: Vec<OnceLock<Option<Box<[Watcher]>>>>,
}

impl<'a> Commuting<'a> {
    pub fn new(rules: &'a Rules<'a>) -> Self {
        let net = rules.net;
        let mut needing = vec![Vec::new(); net.places.len()];
        let mut taking = needing.clone();
        for &t in rules.usable() {
            net.transitions[t as usize].pre.iter().for_each(|&(p, _)| needing[p].push(t));
            rules
                .effect(t)
                .iter()
                .filter(|change| change.1 < 0)
                .for_each(|&(p, _)| taking[p].push(t));
        }
        let mut next_twin: Vec<u32> = (0..net.transitions.len() as u32).collect();
        let mut by_effect = rules.usable().to_vec();
        by_effect.sort_by_key(|&t| rules.effect(t));
        for twins in by_effect.chunk_by(|&a, &b| rules.effect(a) == rules.effect(b)) {
            let successors = twins.iter().cycle().skip(1);
            twins.iter().zip(successors).for_each(|(&t, &next)| next_twin[t as usize] = next);
        }
        let ties = next_twin.iter().map(|_| OnceLock::new()).collect();
        Self { rules, needing, taking, next_twin, ties }
    }

    /// The transition and the others with its effect.
    #[inline(always)]
    pub fn twins(&self, transition: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(transition), move |&t| {
            Some(self.next_twin[t as usize]).filter(|&next| next != transition)
        })
    }

    /// The transitions tied to this one, unless they are too many.
    pub fn tied(&self, transition: u32) -> Option<&[Watcher]> {
        self.ties[transition as usize].get_or_init(|| self.find_tied(transition)).as_deref()
    }

    fn find_tied(&self, transition: u32) -> Option<Box<[Watcher]>> {
        let gains = self.rules.effect(transition).iter().filter(|change| change.1 > 0);
        let fed = gains.map(|&(p, _)| &self.needing[p]);
        let needs = self.rules.net.transitions[transition as usize].pre.iter();
        let lists = fed.chain(needs.map(|&(p, _)| &self.taking[p]));
        if lists.clone().any(|list| list.len() > MOST_TIES) {
            return None;
        }
        let mut tied: Vec<u32> = lists.flatten().copied().collect();
        tied.sort_unstable();
        tied.dedup();
        let transitions = &self.rules.net.transitions;
        let filled = &transitions[transition as usize].post;
        // A place that was just filled tells nothing, and one that few need tends to be empty.
        let odds = |&p: &usize| {
            (filled.binary_search_by_key(&p, |arc| arc.0).is_ok(), self.needing[p].len())
        };
        let tie = |&tied: &u32| {
            let place = transitions[tied as usize].pre.iter().map(|arc| arc.0).min_by_key(odds)?;
            Some(Watcher { transition: tied, place: place as u32 })
        };
        (tied.len() <= MOST_TIES).then(|| tied.iter().filter_map(tie).collect())
    }
}
