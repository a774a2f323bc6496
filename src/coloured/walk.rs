//! Walks on a coloured net, which answer questions from below without unfolding it.
//!
//! Each walk pursues one open question, and watches them all. It picks a comparison that the
//! question lacks, and prefers the transitions whose counts of tokens move toward it.

use std::collections::BTreeMap;

use super::game::Game;
use super::model::ColouredNet;
use super::term::Binding;
use super::view::{Inquiry, Question};
use crate::limits::{Limits, Stop};
use crate::net::Predicate;
use crate::order::Count;

/// The least number of firings without progress after which a walk ends. Each walk draws a power of
/// two to multiply it by, such that every length gets the same share of the work.
const PATIENCE: u64 = 256;
/// Early in a walk each marking is tested against every target, and later one in so many.
const CLOSE_WATCH: u64 = 1 << 10;
const LATE_STRIDE: u64 = 8;
/// A walk ends here, so that its run fits in memory.
const MOST_FIRINGS: u64 = 1 << 24;

pub(crate) struct Walker<'a> {
    net: &'a ColouredNet,
    game: Game<'a>,
    /// How each transition changes the totals, under some binding.
    effects: Vec<Vec<(usize, f64)>>,
    /// The firings of this walk, if runs are kept.
    trace: Option<Vec<(usize, Vec<u32>)>>,
    walks: usize,
}

/// A weighted sum of totals that a walk tries to raise. Floats only steer here.
#[derive(Default)]
struct Aim<'p> {
    weights: BTreeMap<usize, f64>,
    /// The comparison that it is for.
    until: Option<&'p Predicate>,
}

impl<'a> Walker<'a> {
    pub fn new(net: &'a ColouredNet, keeps_runs: bool, limits: &'a Limits) -> Self {
        let effects = net.transitions.iter().map(|transition| {
            let binding =
                &Binding { values: vec![0; transition.variables.len()], bound: u128::MAX };
            let sides = [(&transition.pre, -1.0), (&transition.post, 1.0)].into_iter();
            let arcs = sides.flat_map(|(arcs, sign)| arcs.iter().map(move |arc| (arc, sign)));
            arcs.map(|((p, bag), sign)| (*p, sign * bag.cardinality(binding).unwrap_or(1) as f64))
                .collect()
        });
        let (game, trace) = (Game::new(net, limits), keeps_runs.then(Vec::new));
        Self { net, game, effects: effects.collect(), trace, walks: 0 }
    }

    /// The work so far, in steps of some tens of nanoseconds.
    pub fn steps(&self) -> u64 {
        self.game.effort.steps
    }

    /// One walk from the initial marking, which raises the `lower` ends of the inquiries. It ends
    /// at the latest when [`Walker::steps`] passes `until`.
    pub fn walk(&mut self, inquiries: &mut [Inquiry], until: u64) -> Result<(), Stop> {
        let open: Vec<usize> = (0..inquiries.len()).filter(|&at| inquiries[at].is_open()).collect();
        let Some(&focus) = open.get(self.walks % open.len().max(1)) else { return Ok(()) };
        self.walks += 1;
        let before = self.steps();
        self.game.restart()?;
        self.trace.iter_mut().for_each(Vec::clear);
        // A walk should cost more than its start.
        let least = PATIENCE.max((self.steps() - before) / 8);
        let patience = least << self.game.effort.rng.next_u64().trailing_zeros().min(16);
        let question = inquiries[focus].question.clone();
        let (mut aim, mut tiers) = (Aim::default(), Vec::new());
        let (mut best, mut stalled) = (f64::MIN, 0);
        for firings in 0..MOST_FIRINGS {
            self.observe(inquiries, firings < CLOSE_WATCH || firings % LATE_STRIDE == 0)?;
            if firings == 0 || aim.until.map_or(Ok(false), |atom| self.holds(atom))? {
                self.observe(inquiries, true)?;
                aim = self.aim(&question)?;
                (tiers, best) = (self.tiers(&aim), self.height(&aim));
            }
            let height = self.height(&aim);
            (best, stalled) = if height > best { (height, 0) } else { (best, stalled + 1) };
            let is_over = !inquiries[focus].is_open() || self.steps() > until;
            if is_over || stalled > patience || !self.step(&tiers)? {
                break;
            }
        }
        self.observe(inquiries, true)
    }

    /// Fires a transition of the first tier that has an enabled one.
    fn step(&mut self, tiers: &[Vec<usize>]) -> Result<bool, Stop> {
        for tier in tiers {
            let (before, after) = tier.split_at(self.game.effort.rng.below(tier.len()));
            for &transition in after.iter().chain(before) {
                if let Some(binding) = self.game.fire(transition)? {
                    self.trace
                        .iter_mut()
                        .for_each(|trace| trace.push((transition, binding.values.clone())));
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn observe(&mut self, inquiries: &mut [Inquiry], with_targets: bool) -> Result<(), Stop> {
        for inquiry in inquiries.iter_mut().filter(|inquiry| inquiry.is_open()) {
            match &inquiry.question {
                Question::Bound(places) => {
                    let sum =
                        places.iter().fold(0u64, |sum, &p| sum.saturating_add(self.game.totals[p]));
                    inquiry.lower = inquiry.lower.max(sum);
                }
                Question::Reach(target) if with_targets && self.holds(target)? => {
                    (inquiry.lower, inquiry.run) = (1, self.run());
                }
                Question::Reach(_) => {}
            }
        }
        Ok(())
    }

    fn run(&self) -> Option<Vec<String>> {
        let mut suffix = String::new();
        let id = |(transition, values): &(usize, Vec<u32>)| {
            self.net.write_binding(*transition, values, &mut suffix);
            [self.net.nodes.transitions[*transition].id(), &suffix].concat()
        };
        Some(self.trace.as_ref()?.iter().map(id).collect())
    }

    fn holds(&mut self, predicate: &Predicate) -> Result<bool, Stop> {
        let (parts, decisive) = match predicate {
            Predicate::All(parts) => (parts, false),
            Predicate::Any(parts) => (parts, true),
            Predicate::Atom(atom) => {
                self.game.effort.spend(1)?;
                return Ok(match self.net.flag_of(atom) {
                    Some((transition, wanted)) => self.game.is_enabled(transition)? == wanted,
                    None => atom.holds(&|p| Count::Finite(self.game.totals[p])),
                });
            }
        };
        for part in parts {
            if self.holds(part)? == decisive {
                return Ok(decisive);
            }
        }
        Ok(!decisive)
    }

    fn height(&self, aim: &Aim) -> f64 {
        aim.weights.iter().map(|(&p, weight)| weight * self.game.totals[p] as f64).sum()
    }

    fn aim<'p>(&mut self, question: &'p Question) -> Result<Aim<'p>, Stop> {
        let mut lacking = match question {
            Question::Reach(target) => target,
            Question::Bound(places) => {
                return Ok(Aim {
                    weights: places.iter().map(|&p| (p, 1.0)).collect(),
                    until: None,
                });
            }
        };
        let atom = loop {
            let parts = match lacking {
                Predicate::Atom(atom) => break atom,
                Predicate::All(parts) | Predicate::Any(parts) => parts,
            };
            let mut false_parts = Vec::new();
            for part in parts {
                false_parts.extend((!self.holds(part)?).then_some(part));
            }
            let Some(part) = false_parts.get(self.game.effort.rng.below(false_parts.len())) else {
                return Ok(Aim::default());
            };
            lacking = part;
        };
        let weights = match self.net.flag_of(atom) {
            None => atom.weights.iter().map(|&(p, weight)| (p, weight as f64)).collect(),
            // Fill the emptiest input place, or drain any.
            Some((transition, wanted)) => {
                let inputs = self.net.transitions[transition].pre.iter().map(|arc| arc.0);
                let (totals, rng) = (&self.game.totals, &mut self.game.effort.rng);
                let place = inputs.min_by_key(|&p| (wanted && totals[p] > 0, rng.next_u64()));
                place.map(|p| (p, if wanted { 1.0 } else { -1.0 })).into_iter().collect()
            }
        };
        Ok(Aim { weights, until: Some(lacking) })
    }

    /// The transitions, from the most to the least preferred, by one of several tastes.
    fn tiers(&mut self, aim: &Aim) -> Vec<Vec<usize>> {
        let gain = |effect: &Vec<(usize, f64)>| {
            effect.iter().filter_map(|(p, n)| Some(aim.weights.get(p)? * n)).sum()
        };
        let gains: Vec<f64> = self.effects.iter().map(gain).collect();
        let distances = self.distances(&gains);
        let rng = &mut self.game.effort.rng;
        let taste = rng.below(6);
        let mut tiers = BTreeMap::<_, Vec<usize>>::new();
        for (t, &gain) in gains.iter().enumerate() {
            let class = i8::from(gain < 0.0) - i8::from(gain > 0.0);
            let rank = match taste {
                0 => (0, 0),
                1 | 2 => (class, 0),
                3 => (class, distances[t]),
                4 => (class, rng.below(gains.len())),
                _ => (class.max(0), rng.below(3)),
            };
            tiers.entry(rank).or_default().push(t);
        }
        tiers.into_values().collect()
    }

    /// For each transition, over how many others its tokens come to one that gains.
    fn distances(&self, gains: &[f64]) -> Vec<usize> {
        let mut distances: Vec<_> =
            gains.iter().map(|&gain| if gain > 0.0 { 0 } else { usize::MAX }).collect();
        let mut wanted = vec![false; self.net.places.len()];
        for distance in 0.. {
            let layer =
                self.net.transitions.iter().zip(&distances).filter(|pair| *pair.1 == distance);
            layer.flat_map(|pair| &pair.0.pre).for_each(|arc| wanted[arc.0] = true);
            let pairs = self.net.transitions.iter().zip(&mut distances);
            let next = pairs
                .filter(|(t, own)| **own == usize::MAX && t.post.iter().any(|arc| wanted[arc.0]));
            if next.map(|pair| *pair.1 = distance + 1).count() == 0 {
                break;
            }
        }
        distances
    }
}
