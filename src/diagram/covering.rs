//! The downward closure of the reachable markings of a plain net, over ℕ ∪ {ω}.
//!
//! Each round saturates with the transitions and the pumps that are known, and cuts every finite
//! count down to a cap. So it ends, and all that it finds can be covered. If no maximal marking of
//! the result is at a cap, then every firing that was cut led below an ω: the set is closed, and
//! exact. Otherwise the runs to such markings are searched for new pumps. Where they have none, the
//! caps rise, and by Dickson's Lemma a long enough run has one.

use super::budget::{Budget, Halt};
use super::encoding::MOST_TOKENS;
use super::exploration::Exploration;
use super::forest::{Edge, Node};
use super::markings::Markings;
use super::pumps::{Pump, Pumps};
use super::race::Race;
use crate::limits::Stop;
use crate::linear::{Invariant, widest_sub_invariant};
use crate::net::{Class, Net};
use crate::order::Count;
use crate::random::Rng;

/// The least that a place with one token does not reach.
const FIRST_CAP: u32 = 2;
/// The runs that are searched for each place at its cap, at most, in one round.
const RUNS_PER_PLACE: usize = 8;

/// Walks go on for so many steps without a new pump, for each place and transition.
const WALKING: u64 = 100;

/// The search, which can pause.
pub(crate) struct Covering {
    pumps: Pumps,
    caps: Vec<u32>,
    race: Race,
    lesson: Option<Lesson>,
    rng: Rng,
    invariant: Option<Invariant>,
    covered: Option<Markings>,
    fruitless: u64,
}

/// A round's result that is not closed, from which pumps are being learnt.
struct Lesson {
    covered: Markings,
    exploration: Exploration,
    /// The places at their caps.
    capped: Vec<usize>,
    /// Those still to be traced, each with the number of runs that are left for it.
    open: Vec<(usize, usize)>,
    pumps_before: usize,
}

impl Covering {
    pub fn suits(net: &Net) -> bool {
        let fits = |place: &crate::net::Place| {
            place.initial.finite().is_none_or(|n| n < MOST_TOKENS.into())
        };
        net.class() == Class::Plain && Race::can_order(net) && net.places.iter().all(fits)
    }

    pub fn new(net: &Net) -> Self {
        let caps = vec![FIRST_CAP; net.places.len()];
        Self {
            pumps: Pumps::new(net),
            caps,
            race: Race::default(),
            lesson: None,
            invariant: None,
            covered: None,
            fruitless: 0,
            rng: Rng::new(0),
        }
    }

    /// The pumps that the set rests on.
    pub fn pumps(&self) -> &[Pump] {
        &self.pumps.all
    }

    /// Markings whose downward closure is the set, and the saturation that found them.
    pub fn advance(
        &mut self,
        net: &Net,
        budget: &mut Budget,
    ) -> Result<(Markings, Exploration), Halt> {
        loop {
            self.learn(net, budget)?;
            self.walk(net, budget)?;
            let start = |levels| Exploration::downward(net, levels, &self.pumps.all, &self.caps);
            let (covered, exploration) = self.race.run(net, budget, &start)?;
            let is_capped = |level: &usize| {
                !covered.encoding.is_unit(*level) && !self.at_cap(&covered, *level).is_empty()
            };
            let capped: Vec<_> = (1..=covered.forest.height())
                .filter(is_capped)
                .map(|level| covered.encoding.levels[level][0])
                .collect();
            if capped.is_empty() {
                return Ok((covered, exploration));
            }
            self.race = Race::after(&mut self.race, covered.encoding.levels[1..].to_vec());
            let (open, pumps_before) = (
                capped.iter().map(|&place| (place, RUNS_PER_PLACE)).collect(),
                self.pumps.all.len(),
            );
            self.lesson = Some(Lesson { covered, exploration, capped, open, pumps_before });
        }
    }

    /// Walks until a stretch of steps has found no pump.
    fn walk(&mut self, net: &Net, budget: &mut Budget) -> Result<(), Halt> {
        while self.fruitless < WALKING * (net.places.len() + net.transitions.len()) as u64 {
            let (before, known) = (budget.spent(), self.pumps.all.len());
            let start = match &self.covered {
                Some(covered) => covered.encoding.marking(
                    &covered.forest.pick(covered.root, |_, edges| self.rng.below(edges.len())),
                ),
                None => net.initial_marking(),
            };
            self.pumps.walk(net, start, &mut self.rng, budget)?;
            self.fruitless = if self.pumps.all.len() > known {
                0
            } else {
                self.fruitless + 20 + budget.spent() - before
            };
            budget.proceed()?;
        }
        Ok(())
    }

    /// The nodes of a counter's level that have an edge at its cap.
    fn at_cap(&self, covered: &Markings, level: usize) -> Vec<Node> {
        let (nodes, cap) =
            (&covered.forest.levels[level], self.caps[covered.encoding.levels[level][0]]);
        (1..nodes.len() as Node)
            .filter(|&node| nodes.edges(node).iter().any(|edge| edge.value == cap))
            .collect()
    }

    fn learn(&mut self, net: &Net, budget: &mut Budget) -> Result<(), Halt> {
        let Some(mut lesson) = self.lesson.take() else { return Ok(()) };
        while let Some((place, runs)) = lesson.open.pop() {
            let marking = self.marking_at_cap(&lesson.covered, place, budget)?;
            let mut tracing = Budget::unlimited(budget.limits);
            let (run, known) =
                (lesson.exploration.run_to(&marking, &mut tracing)?, self.pumps.all.len());
            budget.spend(tracing.spent() as usize)?;
            self.pumps.learn(net, &run, budget)?;
            if self.pumps.all.len() > known && runs > 1 {
                lesson.open.push((place, runs - 1));
            }
            if let Err(pause) = budget.proceed() {
                self.lesson = Some(lesson);
                return Err(pause);
            }
        }
        if self.pumps.all.len() > lesson.pumps_before {
            (self.covered, self.fruitless) = (Some(lesson.covered), 0);
        } else {
            // A place that an invariant bounds needs no pump, so it gains nothing from a low cap.
            let invariant = self.invariant.get_or_insert_with(|| widest_sub_invariant(net, budget.limits).unwrap_or_default());
            let highest = lesson.capped.iter().map(|&place| self.caps[place]).fold(0, u32::max);
            for &(place, _) in &invariant.weights {
                self.caps[place] = self.caps[place].max(highest);
            }
            lesson.capped.extend(invariant.weights.iter().map(|entry| entry.0).filter(|&place| self.caps[place] == highest));
            lesson.capped.sort_unstable();
            lesson.capped.dedup();
            for place in lesson.capped {
                self.caps[place] = Some(2 * self.caps[place])
                    .filter(|&cap| cap <= MOST_TOKENS)
                    .ok_or(Stop::Size)?;
            }
        }
        Ok(())
    }

    /// A random marking of the set with `place` at its cap, which could not have ω there instead.
    fn marking_at_cap(
        &mut self,
        covered: &Markings,
        place: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Count>, Stop> {
        let (forest, at) = (&covered.forest, covered.encoding.position[place].0);
        budget.spend(covered.size() / 2)?;
        // The nodes from which an edge at the cap can be reached.
        let mut leads = vec![Vec::new(); forest.levels.len()];
        leads[at] = vec![false; forest.levels[at].len()];
        self.at_cap(covered, at).into_iter().for_each(|node| leads[at][node as usize] = true);
        for (level, nodes) in forest.levels.iter().enumerate().skip(at + 1) {
            let leads_on = |node| {
                nodes.edges(node as Node).iter().any(|edge| leads[level - 1][edge.child as usize])
            };
            leads[level] = (0..nodes.len()).map(leads_on).collect();
        }
        let (mut vector, mut node, mut rival) =
            (vec![0; forest.levels.len()], covered.root, super::forest::EMPTY);
        for level in (1..=forest.height()).rev() {
            let edges = forest.levels[level].edges(node);
            let will_do = |edge: &&Edge| match level.cmp(&at) {
                std::cmp::Ordering::Greater => leads[level - 1][edge.child as usize],
                std::cmp::Ordering::Equal => edge.value == self.caps[place],
                std::cmp::Ordering::Less => {
                    !includes(forest, level - 1, forest.child(level, rival, edge.value), edge.child)
                }
            };
            let choices: Vec<_> = edges.iter().filter(will_do).collect();
            let edge = choices[self.rng.below(choices.len())];
            rival = if level == at {
                forest.child(level, node, super::forest::OMEGA)
            } else {
                forest.child(level, rival, edge.value)
            };
            (vector[level], node) = (edge.value, edge.child);
        }
        Ok(covered.encoding.marking(&vector))
    }
}

/// Whether `outer` has all the vectors of `inner`.
fn includes(forest: &super::forest::Forest, level: usize, outer: Node, inner: Node) -> bool {
    let (mut seen, mut stack) = (foldhash::HashSet::default(), vec![(level, outer, inner)]);
    while let Some((level, outer, inner)) = stack.pop() {
        if outer == super::forest::EMPTY {
            return false;
        }
        if outer != inner && seen.insert((level, outer, inner)) {
            let edges = forest.levels[level].edges(inner).iter();
            stack.extend(
                edges.map(|edge| (level - 1, forest.child(level, outer, edge.value), edge.child)),
            );
        }
    }
    true
}
