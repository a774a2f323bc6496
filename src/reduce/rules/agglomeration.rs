//! A place goes, and each transition that feeds it is joined to each that takes from it: Berthelot's
//! agglomerations, in the form of Haddad and Pradat-Peyre (2006).
//!
//! *Post*: the takers need nothing else, so they may as well fire at once. *Pre*: the feeders give
//! nothing else, so they may as well wait until the token is needed. A transition that is moved in
//! this way touches no special place, and for reachability no observed one.
//!
//! Both keep every question. For deadlock and liveness a feeder that waits must be the only taker of
//! its places, and for liveness the only feeder. Without that it is Thierry-Mieg's free agglomeration.
//! A run lifts by splitting the joined transitions. One to a deadlock then fires the feeders that
//! were still waiting.

use super::initial;
use crate::limits::Stop;
use crate::net::Transition;
use crate::reduce::Question;
use crate::reduce::graph::{Arcs, Graph, Link, size};

/// The most transitions that a wide agglomeration makes of one place, as in ITS-Tools.
const WIDEST: usize = 32;
/// No agglomeration takes the net past its first size, or a small net past this many arcs.
const SMALL: usize = 2_000;

/// How much an agglomeration may add.
#[derive(Clone, Copy, PartialEq)]
enum Growth {
    /// One transition for two. Chains go first, or each link would be joined to all that feed it.
    Chain,
    FewerTransitions,
    Wide,
}

/// A hidden place whose transitions either feed it or take from it.
pub(super) struct Buffer {
    pub place: usize,
    pub feeders: Vec<Link>,
    pub takers: Vec<Link>,
}

pub(super) fn post(graph: &mut Graph) -> Result<(), Stop> {
    sweep(graph, Growth::Chain, try_post)?;
    sweep(graph, Growth::FewerTransitions, try_post)
}

pub(super) fn pre(graph: &mut Graph) -> Result<(), Stop> {
    sweep(graph, Growth::Chain, try_pre)?;
    sweep(graph, Growth::FewerTransitions, try_pre)
}

pub(super) fn wide(graph: &mut Graph) -> Result<(), Stop> {
    sweep(graph, Growth::Wide, try_post)?;
    sweep(graph, Growth::Wide, try_pre)
}

fn sweep(graph: &mut Graph, growth: Growth, rule: fn(&mut Graph, &Buffer)) -> Result<(), Stop> {
    // Joining along a chain can copy ever more arcs, so a sweep ends when it has copied its share.
    let until = graph.work_done() + 8 * (graph.size + SMALL) as u64;
    for p in graph.live_places() {
        let takers = graph.places[p].takers;
        if growth == Growth::Chain && takers != 1 {
            continue;
        }
        let Some(buffer) = Buffer::at(graph, p) else { continue };
        let feeders = buffer.feeders.len();
        let allowed = match growth {
            Growth::Chain => feeders <= 1,
            Growth::FewerTransitions => feeders * takers <= feeders + takers,
            Growth::Wide => feeders * takers <= WIDEST,
        };
        let total =
            |links: &[Link]| links.iter().map(|l| size(graph.arcs(l.transition))).sum::<usize>();
        let (feeding, taking) = (total(&buffer.feeders), total(&buffer.takers));
        let joined = (feeding * takers + taking * feeders).saturating_sub(3 * feeders * takers);
        if allowed && graph.size + joined <= graph.first_size.max(SMALL) + feeding + taking {
            let edits = graph.edits;
            rule(graph, &buffer);
            graph.spend(if graph.edits > edits { joined } else { 0 })?;
        }
        if graph.work_done() > until {
            break;
        }
    }
    Ok(())
}

fn try_post(graph: &mut Graph, buffer: &Buffer) {
    let Buffer { place, feeders, takers } = buffer;
    let each = takers[0].pre;
    // Several takers would have to share out the tokens of one firing in every way.
    let fits = |given: u64| given == each || (takers.len() == 1 && given.is_multiple_of(each));
    if takers.iter().all(|link| link.pre == each && can_hurry(graph, link.transition))
        && feeders.iter().all(|link| fits(link.post))
        && let Some(joined) = buffer.joined(graph, feeders, takers)
        && (graph.places[*place].least == 0 || initial::empty(graph, buffer))
    {
        if feeders.is_empty() {
            takers.iter().for_each(|link| graph.remove_dead(link.transition));
        }
        buffer.replace(graph, joined);
    }
}

fn try_pre(graph: &mut Graph, buffer: &Buffer) {
    let Buffer { place, feeders, takers } = buffer;
    let Some(each) = feeders.first().map(|link| link.post) else { return };
    let fits = |taken: u64| taken == each || (feeders.len() == 1 && taken.is_multiple_of(each));
    let persists = |link: &Link| {
        let pre = &graph.arcs(link.transition).pre;
        !pre.is_empty() && pre.iter().all(|arc| graph.places[arc.0].takers == 1)
    };
    let keeps_question = match graph.question {
        Question::Coverability | Question::Reachability => true,
        Question::Deadlock => feeders.iter().all(persists),
        Question::Liveness => feeders.len() == 1 && persists(&feeders[0]),
    };
    if keeps_question
        && graph.places[*place].least == 0
        && feeders.iter().all(|link| link.post == each && can_wait(graph, link.transition))
        && takers.iter().all(|link| fits(link.pre))
        && let Some(joined) = buffer.joined(graph, feeders, takers)
    {
        if graph.question == Question::Deadlock {
            feeders.iter().for_each(|link| graph.defer(link.transition));
        }
        buffer.replace(graph, joined);
    }
}

/// Whether `t` takes from one place only, and may fire earlier than it does.
pub(super) fn can_hurry(graph: &Graph, t: usize) -> bool {
    graph.arcs(t).pre.len() == 1 && is_unseen(graph, t)
}

/// Whether `t` gives to one place only, and may fire later than it does.
pub(super) fn can_wait(graph: &Graph, t: usize) -> bool {
    graph.arcs(t).post.len() == 1 && is_unseen(graph, t)
}

/// Either move only adds tokens to the other places, which coverability does not mind.
fn is_unseen(graph: &Graph, t: usize) -> bool {
    let Transition { pre, post, .. } = graph.arcs(t);
    let observed = || pre.iter().chain(post).any(|arc| graph.places[arc.0].observed);
    graph.is_ordinary(t) && (graph.question == Question::Coverability || !observed())
}

/// A feeder and a taker as one transition, with how often each fires in it.
pub(super) struct Joined {
    arcs: Transition,
    parts: [(usize, u64); 2],
}

impl Buffer {
    /// It has a taker.
    pub fn at(graph: &Graph, place: usize) -> Option<Self> {
        let node = &graph.places[place];
        if !node.is_hidden()
            || node.takers == 0
            || graph.links(place).any(|l| l.pre.min(l.post) > 0)
        {
            return None;
        }
        let (feeders, takers) = graph.links(place).partition(|link| link.post > 0);
        Some(Self { place, feeders, takers })
    }

    /// Each of these feeders with each of these takers, unless a weight overflows. In each pair one
    /// weight divides the other, and one transition is ordinary and has no other arc on that side.
    pub fn joined(&self, graph: &Graph, feeders: &[Link], takers: &[Link]) -> Option<Vec<Joined>> {
        let join = |(feeder, taker): (&Link, &Link)| {
            let (first, second) = (graph.arcs(feeder.transition), graph.arcs(taker.transition));
            let times = [taker.pre.div_ceil(feeder.post), feeder.post.div_ceil(taker.pre)];
            let arcs = Transition {
                pre: self.sum([&first.pre, &second.pre], times)?,
                post: self.sum([&first.post, &second.post], times)?,
                inhibitors: [&first.inhibitors[..], &second.inhibitors].concat(),
                updates: [&first.updates[..], &second.updates].concat(),
                ..Transition::default()
            };
            Some(Joined {
                arcs,
                parts: [(feeder.transition, times[0]), (taker.transition, times[1])],
            })
        };
        feeders
            .iter()
            .flat_map(|feeder| takers.iter().map(move |taker| (feeder, taker)))
            .map(join)
            .collect()
    }

    /// The sum of the multiples, without this place.
    fn sum(&self, lists: [&Arcs; 2], times: [u64; 2]) -> Option<Arcs> {
        let mut terms = Arcs::with_capacity(lists[0].len() + lists[1].len());
        for (list, times) in lists.into_iter().zip(times) {
            for &(p, n) in list.iter().filter(|arc| arc.0 != self.place) {
                terms.push((p, n.checked_mul(times)?));
            }
        }
        terms.sort();
        let add = |arcs: &[(usize, u64)]| {
            Some((arcs[0].0, arcs[0].1.checked_add(arcs.get(1).map_or(0, |arc| arc.1))?))
        };
        terms.chunk_by(|a, b| a.0 == b.0).map(add).collect()
    }

    fn replace(&self, graph: &mut Graph, joined: Vec<Joined>) {
        for link in self.feeders.iter().chain(&self.takers) {
            graph.remove_transition(link.transition);
        }
        joined.into_iter().for_each(|joined| joined.add_to(graph));
        graph.remove_places(&[self.place]);
    }
}

impl Joined {
    pub fn add_to(self, graph: &mut Graph) {
        let rank = graph.transitions[self.parts[0].0].rank;
        let parts = self.parts.map(|(t, times)| (graph.transitions[t].sequence, times));
        let sequence = graph.lifting.sequences.join(parts);
        graph.add_transition(self.arcs, sequence, rank);
    }
}
