//! The downward closure of the reachable markings of a plain net, over ℕ ∪ {ω}.
//!
//! Each round saturates with the transitions and the pumps that are known, and cuts every finite
//! count down to a cap. So it ends, and all that it finds can be covered. If no maximal marking of
//! the result is at a cap, then every firing that was cut led below an ω: the set is closed, and
//! exact. Otherwise the runs to such markings are searched for new pumps. Where they have hardly any, the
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

/// A round that only tells empty places from marked ones is quick, and shows most pumps.
const FIRST_CAP: u32 = 1;
/// The runs that are searched for each place at its cap, at most, in one round.
const RUNS_PER_PLACE: usize = 8;
/// Walks end when they have taken this many steps for each place without finding a pump, or this
/// many for each place in all. Those that they miss are cheaper to find from a diagram.
const WALKING: [u64; 2] = [300, 6_000];
/// The steps that a later round has before other orders get as many: about a tenth of a second.
const ALONE: u64 = 1_000_000;

/// The search, which can pause.
pub(crate) struct Covering {
    pumps: Pumps,
    caps: Vec<u32>,
    /// The first round tries several orders. A later one keeps the winner's, unless it drags on.
    race: Race,
    pumps_in_race: usize,
    round: Option<Exploration>,
    /// The steps that this round has had under the winner's order, and in a new race.
    steps: [u64; 2],
    lesson: Option<Lesson>,
    /// The steps of this round's walks: since they last found a pump, and in all.
    walked: [u64; 2],
    rng: Rng,
    /// The one that weighs the most places, once it is needed.
    invariant: Option<Invariant>,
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
            pumps_in_race: 0,
            round: None,
            steps: [0; 2],
            walked: [0; 2],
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
            self.trace(net, budget)?;
            self.walk(net, budget)?;
            if let Some(Lesson { covered, exploration, capped, pumps_before, .. }) =
                self.lesson.take()
            {
                // A pump or two more seldom change the set, and a round costs as much anyway.
                if 32 * self.pumps.all.len() <= 33 * pumps_before {
                    self.raise_caps(net, &capped, budget)?;
                }
                let earlier = (covered, exploration);
                self.round =
                    Some(Exploration::onward(net, earlier, &self.pumps.all, &self.caps, budget)?);
            }
            let (covered, exploration) = self.saturate(net, budget)?;
            let capped = covered.at(&self.caps);
            if capped.is_empty() {
                return Ok((covered, exploration));
            }
            let open = capped.iter().map(|&place| (place, RUNS_PER_PLACE)).collect();
            let pumps_before = exploration.rule_count() - net.transitions.len();
            self.lesson = Some(Lesson { covered, exploration, capped, open, pumps_before });
        }
    }

    fn saturate(
        &mut self,
        net: &Net,
        budget: &mut Budget,
    ) -> Result<(Markings, Exploration), Halt> {
        let result = loop {
            let before = budget.spent();
            let is_raced = self.steps[0] > self.steps[1] + ALONE;
            let result = match self.round.take_if(|_| !is_raced) {
                None => self.run_race(net, budget),
                Some(mut round) => match round.advance(budget) {
                    Ok(covered) => Ok((covered, round)),
                    // The winner's units held only for the markings of its own round.
                    Err(Halt::Stop(Stop::Size)) => continue,
                    Err(halt) => {
                        self.round = Some(round);
                        Err(halt)
                    }
                },
            };
            self.steps[usize::from(is_raced)] += budget.spent() - before;
            break result?;
        };
        (self.race, self.round, self.steps) = (Race::default(), None, [0; 2]);
        Ok(result)
    }

    fn run_race(
        &mut self,
        net: &Net,
        budget: &mut Budget,
    ) -> Result<(Markings, Exploration), Halt> {
        // It starts anew when the pumps have grown by an eighth.
        if 8 * self.pumps.all.len() > 9 * self.pumps_in_race {
            self.pumps_in_race = self.pumps.all.len();
            self.race.restart();
        }
        let start = |levels| Exploration::downward(net, levels, &self.pumps.all, &self.caps);
        let before = budget.spent();
        let result = self.race.run(net, budget, &start);
        // A first round that drags on may lack pumps, so the walks keep a share.
        self.walked = self.walked.map(|steps| steps.saturating_sub((budget.spent() - before) / 4));
        result
    }

    /// Learns from the runs to the markings that are at a cap.
    fn trace(&mut self, net: &Net, budget: &mut Budget) -> Result<(), Halt> {
        let Some(lesson) = &mut self.lesson else { return Ok(()) };
        while let Some(&(place, runs)) = lesson.open.last() {
            let marking = lesson.covered.sample(place, self.caps[place], &mut self.rng);
            budget.spend(lesson.covered.size() / 2)?;
            let (run, known) = (lesson.exploration.run_to(&marking, budget)?, self.pumps.all.len());
            self.pumps.learn(net, &run, budget)?;
            lesson.open.pop();
            if self.pumps.all.len() > known {
                lesson.open.extend((runs > 1).then_some((place, runs - 1)));
                self.walked = [0; 2];
            }
            budget.proceed()?;
        }
        Ok(())
    }

    /// Learns from walks that start in what is known to be covered.
    fn walk(&mut self, net: &Net, budget: &mut Budget) -> Result<(), Halt> {
        let is_due = |walked: [u64; 2]| {
            walked.iter().zip(WALKING).all(|(&steps, most)| steps < most * net.places.len() as u64)
        };
        while self.round.is_none() && is_due(self.walked) {
            let (before, known) = (budget.spent(), self.pumps.all.len());
            let start = match &self.lesson {
                Some(Lesson { covered: Markings { encoding, forest, root }, .. }) => {
                    encoding.marking(&forest.pick(*root, |_, edges| self.rng.below(edges.len())))
                }
                None => net.initial_marking(),
            };
            self.pumps.walk(net, start, &mut self.rng, budget)?;
            self.walked = self.walked.map(|steps| steps + budget.spent() - before);
            if self.pumps.all.len() > known {
                self.walked[0] = 0;
            }
            budget.proceed()?;
        }
        Ok(())
    }

    /// A place that an invariant bounds needs no pump, so its cap keeps up with the highest.
    fn raise_caps(&mut self, net: &Net, capped: &[usize], budget: &Budget) -> Result<(), Stop> {
        let mut highest = 0;
        for &place in capped {
            self.caps[place] *= 2;
            highest = self.caps[place].max(highest);
        }
        let invariant = self
            .invariant
            .get_or_insert_with(|| widest_sub_invariant(net, budget.limits).unwrap_or_default());
        invariant
            .weights
            .iter()
            .for_each(|&(place, _)| self.caps[place] = self.caps[place].max(highest));
        if highest > MOST_TOKENS { Err(Stop::Size) } else { Ok(()) }
    }
}
