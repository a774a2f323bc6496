//! Random walks in a net with inhibitor arcs, resets or affine updates, and its pumps.
//!
//! A stretch of a walk that lowers no count, and raises none that it tests from above or that its
//! updates read or write, does the same again and again. What it raises becomes ω, which meets
//! every later lower bound and fails every upper one.

use crate::certificate::net::{Run, Step};
use crate::error::Result;
use crate::net::Net;
use crate::order::{Count, Sparse, entry_at, sparse};
use crate::random::Rng;
use crate::solve::firing::{SparseFiring, set_count};
use crate::solve::query::Query;
use crate::solve::worker::Worker;
use crate::solve::{Fate, Goal, Technique, total};

const BY: Technique = Technique::RandomWalk;
/// The firings of the shortest walk. The lengths follow Luby's sequence, up to 2^8 times this.
const SHORTEST: usize = 16;
/// A pump is looked for among this many firings, times the largest power of two in the length.
const LOOK_BACK: usize = 8;

pub(in crate::solve::methods) async fn run(worker: Worker<'_>) -> Result<()> {
    let (net, mut rng) = (worker.net(), Rng::new(5));
    let mut walk = Walk {
        firing: SparseFiring::new(net),
        markings: Vec::new(),
        fired: Vec::new(),
        pumps: Vec::new(),
    };
    // The walks would never end by themselves, so they share the limit on markings.
    let mut left = worker.problem.most_markings();
    for number in 1_u64.. {
        let mut start = net.initial_marking();
        for (count, place) in
            start.iter_mut().zip(&net.places).filter(|entry| !entry.1.has_fixed_start())
        {
            if rng.below(2) == 0 {
                *count = place
                    .initial
                    .min(place.initial_least.saturating_add(rng.below(4) as u64).into());
            }
        }
        (walk.markings, walk.fired, walk.pumps) = (vec![sparse(&start)], Vec::new(), Vec::new());
        let (ranking, choices, pumps) = (rng.next_u64(), 1 << rng.below(4), rng.below(4) > 0);
        let mut work = 100;
        for _ in 0..SHORTEST << number.trailing_zeros().min(8) {
            let Some(marking) = walk.markings.last() else { break };
            let enabled = walk.firing.candidates(marking, &mut work);
            let drawn = (0..choices).filter_map(|_| enabled.get(rng.below(enabled.len())));
            let Some(&t) = drawn.min_by_key(|&&t| Rng::new(ranking ^ t as u64).next_u64()) else {
                break;
            };
            work += 60 + 4 * marking.len() as u64;
            // A count that overflows ends only this try.
            if let Ok(Some(next)) = walk.firing.fire(t, marking) {
                walk.markings.push(next);
                walk.fired.push(t);
                if pumps {
                    walk.accelerate(net, &mut work);
                }
            }
        }
        work += walk.report(&worker)?;
        worker.spend(work).await?;
        let Some(rest) = left.checked_sub(walk.markings.len()) else { break };
        left = rest;
    }
    Ok(())
}

struct Walk<'a> {
    firing: SparseFiring<'a>,
    /// One more than there are firings.
    markings: Vec<Sparse>,
    fired: Vec<usize>,
    /// The stretches of firings that are repeated for ever, by their ends.
    pumps: Vec<std::ops::Range<usize>>,
}

impl Walk<'_> {
    /// Looks for a pump that ends here, and begins after the last one.
    fn accelerate(&mut self, net: &Net, work: &mut u64) {
        let end = self.fired.len();
        let first = end
            .saturating_sub(LOOK_BACK << end.trailing_zeros())
            .max(self.pumps.last().map_or(0, |p| p.end));
        for from in (first..end).rev() {
            let (before, after) = (&self.markings[from], &self.markings[end]);
            *work += 4;
            if before.iter().any(|&(p, held)| entry_at(after, p) < held) || before == after {
                continue;
            }
            let raised: Vec<_> = after
                .iter()
                .filter(|&&(p, held)| entry_at(before, p) < held)
                .map(|e| e.0)
                .collect();
            let is_raised = |place: usize| raised.binary_search(&place).is_ok();
            let looks_at_them = |&t: &usize| {
                let transition = &net.transitions[t];
                let mut updates = transition.updates.iter();
                transition.inhibitors.iter().any(|arc| is_raised(arc.0))
                    || updates
                        .any(|u| is_raised(u.place) || u.terms.iter().any(|term| is_raised(term.0)))
            };
            *work += 10 * (end - from) as u64;
            if raised.iter().all(|&p| net.places[p].capacity.is_none())
                && !self.fired[from..].iter().any(looks_at_them)
            {
                raised
                    .into_iter()
                    .for_each(|place| set_count(&mut self.markings[end], place, Count::Omega));
                return self.pumps.push(from..end);
            }
        }
    }

    /// The run to the marking after this many firings.
    fn run(&self, net: &Net, length: usize) -> Run {
        let firings =
            |range: std::ops::Range<usize>| self.fired[range].iter().map(|&t| Step::Fire(t));
        let (mut steps, mut done) = (Vec::new(), 0);
        for pump in self.pumps.iter().take_while(|pump| pump.end <= length) {
            steps.extend(firings(done..pump.start));
            steps.push(Step::pump(firings(pump.clone()).collect()));
            done = pump.end;
        }
        steps.extend(firings(done..length));
        let open = (0..net.places.len()).filter(|&p| !net.places[p].has_fixed_start());
        Run { initial: open.map(|p| (p, entry_at(&self.markings[0], p).into())).collect(), steps }
    }

    /// Records what the walk has met, and returns the work.
    fn report(&self, worker: &Worker) -> Result<u64> {
        let (net, mut facts) = (worker.net(), worker.facts());
        let is_new = |&t: &usize| facts.firing[t] != Fate::Happens;
        let fired: Vec<_> = self.fired.iter().copied().filter(is_new).collect();
        facts.observe(&fired, BY, || Some(self.run(net, self.fired.len())));
        let (goals, mut work) = (Vec::from_iter(facts.open_goals()), 0);
        drop(facts);
        for goal in goals {
            if let Goal::Raise(sum) = goal {
                let mut facts = worker.facts();
                let places = &facts.sums[sum].places;
                work += (4 * places.len() * self.markings.len()) as u64;
                let values = self
                    .markings
                    .iter()
                    .map(|marking| total(places.iter().map(|&p| entry_at(marking, p))));
                let best =
                    values.enumerate().max_by_key(|&(at, value)| (value, std::cmp::Reverse(at)));
                best.into_iter().for_each(|(at, value)| {
                    facts.reach(sum, value, BY, || Some(self.run(net, at)))
                });
            } else if let (Goal::Reach(_), Some(query)) = (goal, Query::open(&worker.problem, goal))
            {
                work += (4 * query.predicate.atoms().count() * self.markings.len()) as u64;
                let meets = |marking: &Sparse| query.predicate.holds(&|p| entry_at(marking, p));
                if let Some(at) = self.markings.iter().position(meets) {
                    drop(query.try_run(&worker.problem, BY, self.run(net, at), &worker.limits)?);
                }
            }
        }
        Ok(work)
    }
}
