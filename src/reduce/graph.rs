//! A net that rules can edit.
//!
//! Invariant: places keep their original indices, and transitions are only appended. The arcs of a
//! live transition name live places only. A place's links may still name removed transitions.

use std::cell::Cell;

use super::lift::Lifting;
use super::sequences::Sequence;
use super::{Keep, Question};
use crate::limits::{Limits, Stop};
use crate::net::{Net, Transition};
use crate::order::Count;
use crate::random::Rng;

/// Work between two looks at the limits.
const POLL_EVERY: u64 = 1 << 14;

/// `(place, weight)`, sorted by place.
pub(super) type Arcs = Vec<(usize, u64)>;

pub(super) struct Graph<'a> {
    pub question: Question,
    pub invariants: bool,
    pub places: Vec<PlaceNode>,
    pub transitions: Vec<TransitionNode>,
    pub lifting: Lifting,
    pub limits: &'a Limits,
    /// No inhibitor arc and no capacity, as of the last [`Graph::refresh`].
    pub monotone: bool,
    /// Live nodes and their arcs.
    pub size: usize,
    pub first_size: usize,
    /// Grows with every edit.
    pub edits: u64,
    /// In arcs visited.
    work: Cell<u64>,
}

pub(super) struct PlaceNode {
    pub alive: bool,
    pub observed: bool,
    /// It starts with any count in `least..=initial`.
    pub least: u64,
    pub initial: Count,
    pub capped: bool,
    /// An affine update writes it.
    pub updated: bool,
    /// It has a capacity or an inhibitor arc, or an update reads or writes it.
    pub special: bool,
    /// How many live transitions need a token here.
    pub takers: usize,
    links: Vec<Link>,
}

/// The arcs between a place and one transition.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Link {
    pub transition: usize,
    pub pre: u64,
    pub post: u64,
}

pub(super) struct TransitionNode {
    pub alive: bool,
    pub arcs: Transition,
    /// What it stands for.
    pub sequence: Sequence,
    /// Where it belongs in the file's order.
    pub rank: usize,
}

impl<'a> Graph<'a> {
    pub fn new(net: &Net, keep: &Keep, limits: &'a Limits) -> Result<Self, Stop> {
        let places = net.places.iter().enumerate().map(|(p, place)| PlaceNode {
            alive: true,
            observed: keep.observed.get(p) == Some(&true),
            least: place.initial_least,
            initial: place.initial,
            capped: place.capacity.is_some(),
            updated: false,
            special: false,
            takers: 0,
            links: Vec::new(),
        });
        let mut graph = Self {
            question: keep.question,
            invariants: keep.invariants,
            places: places.collect(),
            transitions: Vec::with_capacity(net.transitions.len()),
            lifting: Lifting::new(net),
            limits,
            monotone: false,
            size: net.places.len(),
            first_size: 0,
            edits: 0,
            work: Cell::new(0),
        };
        for (t, Transition { pre, post, inhibitors, updates, .. }) in
            net.transitions.iter().enumerate()
        {
            graph.spend(1 + pre.len() + post.len())?;
            let (inhibitors, updates) = (inhibitors.clone(), updates.clone());
            let plain = Transition { pre: pre.clone(), post: post.clone(), ..Default::default() };
            graph.add_transition(Transition { inhibitors, updates, ..plain }, t, t);
        }
        graph.first_size = graph.size;
        graph.refresh();
        Ok(graph)
    }

    /// Applies a rule once.
    pub fn pass<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T, Stop>) -> Result<T, Stop> {
        // Stepping over a removed node costs a fraction of visiting an arc.
        self.spend(self.size + (self.places.len() + self.transitions.len()) / 8)?;
        let edits = self.edits;
        let result = rule(self)?;
        if self.edits > edits {
            self.refresh();
        }
        Ok(result)
    }

    /// Counts work, and polls the limits.
    pub fn spend(&self, work: usize) -> Result<(), Stop> {
        let before = self.work.replace(self.work.get() + work as u64);
        if before / POLL_EVERY == self.work.get() / POLL_EVERY {
            Ok(())
        } else {
            self.limits.check()
        }
    }

    pub fn work_done(&self) -> u64 {
        self.work.get()
    }

    /// Forgets removed transitions, and finds out which places are still special.
    pub fn refresh(&mut self) {
        self.monotone = true;
        for place in self.places.iter_mut().filter(|place| place.alive) {
            place.links.retain(|link| self.transitions[link.transition].alive);
            (place.special, place.updated) = (place.capped, false);
            self.monotone &= !place.capped;
        }
        for node in self.transitions.iter().filter(|node| node.alive) {
            self.monotone &= node.arcs.inhibitors.is_empty();
            node.arcs.updates.iter().for_each(|update| self.places[update.place].updated = true);
            special_places(&node.arcs).for_each(|p| self.places[p].special = true);
        }
    }

    pub fn live_places(&self) -> Vec<usize> {
        (0..self.places.len()).filter(|&p| self.places[p].alive).collect()
    }

    pub fn live_transitions(&self) -> Vec<usize> {
        (0..self.transitions.len()).filter(|&t| self.transitions[t].alive).collect()
    }

    pub fn arcs(&self, t: usize) -> &Transition {
        &self.transitions[t].arcs
    }

    /// The live transitions with an ordinary arc at `p`, in order.
    pub fn links(&self, p: usize) -> impl Iterator<Item = Link> + Clone {
        self.places[p].links.iter().copied().filter(|link| self.transitions[link.transition].alive)
    }

    /// Those among the first `most` links, so that a place with many does not slow its neighbours.
    pub fn first_links(&self, p: usize, most: usize) -> impl Iterator<Item = Link> {
        let first = self.places[p].links.iter().take(most).copied();
        first.filter(|link| self.transitions[link.transition].alive)
    }

    /// At least the number of links.
    pub fn degree(&self, p: usize) -> usize {
        self.places[p].links.len()
    }

    /// Whether more tokens in `p` never change the answer for the worse.
    pub fn is_monotone_in(&self, p: usize) -> bool {
        let place = &self.places[p];
        match self.question {
            Question::Coverability => self.monotone || !place.special,
            Question::Reachability => !place.observed && !place.special,
            Question::Deadlock | Question::Liveness => false,
        }
    }

    /// Whether `t` has ordinary arcs only, and none at a special place.
    pub fn is_ordinary(&self, t: usize) -> bool {
        let arcs = self.arcs(t);
        is_plain(arcs) && arcs.pre.iter().chain(&arcs.post).all(|arc| !self.places[arc.0].special)
    }

    pub fn add_transition(&mut self, arcs: Transition, sequence: Sequence, rank: usize) {
        let transition = self.transitions.len();
        for &(p, pre) in &arcs.pre {
            self.places[p].takers += 1;
            self.places[p].links.push(Link { transition, pre, post: 0 });
        }
        for &(p, post) in &arcs.post {
            match self.places[p].links.last_mut() {
                Some(link) if link.transition == transition => link.post = post,
                _ => self.places[p].links.push(Link { transition, pre: 0, post }),
            }
        }
        self.size += size(&arcs);
        self.edits += 1;
        self.transitions.push(TransitionNode { alive: true, arcs, sequence, rank });
    }

    /// Returns its arcs, which are none if it is gone already.
    pub fn remove_transition(&mut self, t: usize) -> Transition {
        let arcs = std::mem::take(&mut self.transitions[t].arcs);
        if std::mem::take(&mut self.transitions[t].alive) {
            arcs.pre.iter().for_each(|arc| self.places[arc.0].takers -= 1);
            self.size -= size(&arcs);
            self.edits += 1;
        }
        arcs
    }

    /// Removes the places with their arcs. What an update reads there counts as 0.
    pub fn remove_places(&mut self, places: &[usize]) {
        let mut touched = Vec::new();
        for &p in places {
            touched.extend(self.links(p).map(|link| link.transition));
            let place = &mut self.places[p];
            (place.links, place.takers) = (Vec::new(), 0);
            self.size -= usize::from(std::mem::take(&mut place.alive));
            self.edits += 1;
        }
        if places.iter().any(|&p| self.places[p].special) {
            touched = self.live_transitions();
        }
        touched.sort_unstable();
        touched.dedup();
        let alive = |p: usize| self.places[p].alive;
        for t in touched {
            let arcs = &mut self.transitions[t].arcs;
            self.size -= size(arcs);
            arcs.updates.retain(|update| alive(update.place));
            let terms = arcs.updates.iter_mut().map(|update| &mut update.terms);
            for list in terms.chain([&mut arcs.pre, &mut arcs.post, &mut arcs.inhibitors]) {
                list.retain(|arc| alive(arc.0));
            }
            self.size += size(arcs);
            self.work.set(self.work.get() + size(arcs) as u64);
        }
    }

    /// Removes the tests at `p` for at most `tokens`. None of their transitions may lower it.
    pub fn remove_tests(&mut self, p: usize, tokens: u64) {
        let place = &mut self.places[p];
        for link in place.links.iter_mut().filter(|link| (1..=tokens).contains(&link.pre)) {
            let TransitionNode { alive: true, arcs, .. } = &mut self.transitions[link.transition]
            else {
                continue;
            };
            (link.pre, link.post) = (0, link.post - link.pre);
            self.size -= 1 + usize::from(link.post == 0);
            for (list, n) in [(&mut arcs.pre, 0), (&mut arcs.post, link.post)] {
                let at = list.partition_point(|arc| arc.0 < p);
                list.splice(at..=at, (n > 0).then_some((p, n)));
            }
            place.takers -= 1;
            self.edits += 1;
        }
        place.links.retain(|link| link.pre > 0 || link.post > 0);
    }

    /// Notes that a run to a deadlock has to end by firing `t` for as long as it can.
    pub fn defer(&mut self, t: usize) {
        let TransitionNode { arcs, sequence, .. } = &self.transitions[t];
        self.lifting.suffix.push((*sequence, arcs.pre.clone()));
    }

    /// Puts a net without places in this one's stead, with one transition that always can fire.
    pub fn replace_by_live_net(&mut self) {
        self.live_transitions().into_iter().for_each(|t| drop(self.remove_transition(t)));
        let mut unobserved = self.live_places();
        unobserved.retain(|&p| !self.places[p].observed);
        self.remove_places(&unobserved);
        self.add_transition(Transition::default(), self.lifting.sequences.empty(), 0);
    }

    /// Removes a transition that never fires, or only finitely often if the question is liveness.
    pub fn remove_dead(&mut self, t: usize) {
        self.lifting.not_live |= self.question == Question::Liveness;
        self.remove_transition(t);
    }
}

impl PlaceNode {
    pub fn has_fixed_start(&self) -> bool {
        self.initial == Count::Finite(self.least)
    }

    pub fn start_with(&mut self, tokens: u64) {
        (self.least, self.initial) = (tokens, Count::Finite(tokens));
    }

    /// Whether a rule may move its tokens, or do without it.
    pub fn is_hidden(&self) -> bool {
        self.alive && !self.observed && !self.special && self.has_fixed_start()
    }
}

impl Link {
    pub fn change(self) -> i128 {
        i128::from(self.post) - i128::from(self.pre)
    }
}

pub(super) fn is_plain(arcs: &Transition) -> bool {
    arcs.inhibitors.is_empty() && arcs.updates.is_empty()
}

/// Whether a firing changes nothing.
pub(super) fn is_idle(arcs: &Transition) -> bool {
    arcs.pre == arcs.post && arcs.updates.is_empty()
}

/// The places that inhibit a transition, and those that its updates read or write.
pub(super) fn special_places(arcs: &Transition) -> impl Iterator<Item = usize> {
    let read = arcs.updates.iter().flat_map(|update| &update.terms).chain(&arcs.inhibitors);
    read.map(|arc| arc.0).chain(arcs.updates.iter().map(|update| update.place))
}

pub(super) fn size(arcs: &Transition) -> usize {
    1 + arcs.pre.len() + arcs.post.len() + arcs.inhibitors.len() + arcs.updates.len()
}

/// [`Transition::effect`], without allocating.
pub(super) fn changes(arcs: &Transition) -> impl Iterator<Item = (usize, i128)> {
    let (mut pre, mut post) = (arcs.pre.iter().peekable(), arcs.post.iter().peekable());
    let merged = std::iter::from_fn(move || {
        let p = pre.peek().into_iter().chain(post.peek()).map(|arc| arc.0).min()?;
        let tokens = |arc: Option<&(usize, u64)>| arc.map_or(0, |arc| i128::from(arc.1));
        Some((p, tokens(post.next_if(|arc| arc.0 == p)) - tokens(pre.next_if(|arc| arc.0 == p))))
    });
    merged.filter(|&(p, change)| change != 0 && arcs.update_of(p).is_none())
}

/// A fixed random number for each node, from which linear hashes are made.
pub(super) fn scattered(node: usize) -> u64 {
    Rng::new(node as u64).next_u64() | 1
}
