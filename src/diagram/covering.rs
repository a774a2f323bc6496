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
use super::markings::Markings;
use super::pumps::{Pump, Pumps};
use super::race::Race;
use crate::limits::Stop;
use crate::linear::{Invariant, widest_sub_invariant};
use crate::net::{Class, Net};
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
    /// The one that weighs the most places, once it is needed.
    invariant: Option<Invariant>,
    /// The last round's result, from which walks start.
    covered: Option<Markings>,
    /// The steps that walks have taken since they last found a pump.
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

    /// The count that finite counts of a place are cut down to.
    pub fn cap(&self, place: usize) -> u64 {
        self.caps[place].into()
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
            let capped = covered.at(&self.caps);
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

    fn learn(&mut self, net: &Net, budget: &mut Budget) -> Result<(), Halt> {
        let Some(mut lesson) = self.lesson.take() else { return Ok(()) };
        while let Some((place, runs)) = lesson.open.pop() {
            let marking = lesson.covered.sample(place, self.caps[place], &mut self.rng);
            budget.spend(lesson.covered.size() / 2)?;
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
            let invariant = self.invariant.get_or_insert_with(|| {
                widest_sub_invariant(net, budget.limits).unwrap_or_default()
            });
            let highest = lesson.capped.iter().map(|&place| self.caps[place]).fold(0, u32::max);
            for &(place, _) in &invariant.weights {
                self.caps[place] = self.caps[place].max(highest);
            }
            lesson.capped.extend(
                invariant
                    .weights
                    .iter()
                    .map(|entry| entry.0)
                    .filter(|&place| self.caps[place] == highest),
            );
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
}
