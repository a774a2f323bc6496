//! The reduced net, and the way from its runs and invariants to those of the original.

use num_bigint::BigInt;
use num_traits::Signed;

use super::Question;
use super::graph::{Arcs, Graph};
use super::sequences::{Sequence, Sequences};
use crate::certificate::Amount;
use crate::certificate::net::{Part, Run, Step};
use crate::limits::{Limits, Stop};
use crate::net::{Net, Place, Transition, Unit};

/// What the rules note down for the way back.
#[derive(Clone, Debug)]
pub(super) struct Lifting {
    pub sequences: Sequences,
    /// Places that start with as many tokens as they may.
    pub fullest: Vec<usize>,
    /// What leads to the reduced net's initial marking, with how often each is repeated.
    pub prefix: Vec<(Sequence, Amount)>,
    /// What leads on from the reduced net's deadlock. From the last to the first, each is fired for
    /// as long as there are these tokens for it to take.
    pub suffix: Vec<(Sequence, Arcs)>,
    /// Invariants that show why transitions were dead.
    pub premises: Vec<Part>,
    /// How many of the removed places never hold a token.
    pub empty_places: usize,
    pub not_live: bool,
}

impl Lifting {
    pub fn new(net: &Net) -> Self {
        Self {
            sequences: Sequences::new(net.transitions.len()),
            fullest: Vec::new(),
            prefix: Vec::new(),
            suffix: Vec::new(),
            premises: Vec::new(),
            empty_places: 0,
            not_live: false,
        }
    }
}

/// A net with the same answer as the original's.
#[derive(Clone, Debug)]
pub(crate) struct Reduction {
    /// Nothing else here needs it.
    pub net: Net,
    /// The original index of each place, in order.
    places: Vec<usize>,
    transitions: Vec<Sequence>,
    lifting: Lifting,
}

impl Reduction {
    pub(super) fn new(original: &Net, mut graph: Graph) -> Self {
        let emptied = graph.question == Question::Liveness && graph.live_transitions().is_empty();
        if graph.lifting.not_live || (emptied && !original.transitions.is_empty()) {
            graph.replace_by_live_net();
        }
        let (places, mut live) = (graph.live_places(), graph.live_transitions());
        live.sort_by_key(|&t| graph.transitions[t].rank);
        let mut net = graph.extract(original, &places, &live);
        if graph.lifting.not_live {
            // The one transition now waits for ever.
            net.transitions[0].pre.push((net.places.len(), 1));
            let ids = net.places.iter().map(|place| place.id.as_str());
            net.places.push(Place::new(format!("{}'", ids.max().unwrap_or_default()), 0));
        }
        let transitions = live.iter().map(|&t| graph.transitions[t].sequence).collect();
        Self { net, places, transitions, lifting: graph.lifting }
    }

    /// The index of a place in the reduced net. Every observed place has one.
    pub fn place(&self, original: usize) -> Option<usize> {
        self.places.binary_search(&original).ok()
    }

    /// A run of the original with the same counts on the observed places, or larger ones for
    /// coverability. A deadlock lifts to a deadlock, if the run to it holds no ω.
    pub fn lift_run(&self, original: &Net, run: Run, limits: &Limits) -> Result<Run, Stop> {
        let Lifting { sequences, fullest, prefix, .. } = &self.lifting;
        let fullest = fullest.iter().map(|&p| (p, original.places[p].initial.into()));
        let chosen = run.initial.into_iter().filter_map(|(p, n)| Some((*self.places.get(p)?, n)));
        let mut initial: Vec<_> = fullest.chain(chosen).collect();
        initial.retain(|entry| !original.places[entry.0].has_fixed_start());
        initial.sort_by_key(|entry| entry.0);
        initial.dedup_by_key(|entry| entry.0);
        let mut steps = Vec::new();
        for (sequence, times) in prefix {
            sequences.write(*sequence, times.clone(), &mut steps, limits)?;
        }
        self.lift_steps(run.steps, &mut steps, limits)?;
        let mut run = Run { initial, steps };
        self.finish(original, &mut run, limits)?;
        Ok(run)
    }

    fn lift_steps(
        &self,
        steps: Vec<Step>,
        lifted: &mut Vec<Step>,
        limits: &Limits,
    ) -> Result<(), Stop> {
        for step in steps {
            match step {
                Step::Fire(t) => {
                    self.lifting.sequences.write_once(self.transitions[t], lifted, limits)?
                }
                Step::Repeat { repeat, steps: round } => {
                    let mut steps = Vec::new();
                    self.lift_steps(round, &mut steps, limits)?;
                    lifted.extend((!steps.is_empty()).then_some(Step::Repeat { repeat, steps }));
                }
            }
        }
        Ok(())
    }

    /// Fires the suffix. No firing updates the places that it takes from, so effects give their counts.
    fn finish(&self, original: &Net, run: &mut Run, limits: &Limits) -> Result<(), Stop> {
        if self.lifting.suffix.is_empty() {
            return Ok(());
        }
        let effects: Vec<_> = original.transitions.iter().map(Transition::effect).collect();
        let mut marking: Vec<BigInt> =
            original.places.iter().map(|p| p.initial_least.into()).collect();
        for (p, count) in &run.initial {
            marking[*p] = count.finite().ok_or(Stop::Size)?.clone();
        }
        let mut counted = 0;
        for (sequence, takes) in self.lifting.suffix.iter().rev() {
            limits.check()?;
            add_effects(&run.steps[counted..], &1.into(), &effects, &mut marking)?;
            counted = run.steps.len();
            let times =
                takes.iter().map(|&(p, n)| &marking[p] / n).min().filter(BigInt::is_positive);
            if let Some(times) = times {
                self.lifting.sequences.write(
                    *sequence,
                    Amount::Finite(times),
                    &mut run.steps,
                    limits,
                )?;
            }
        }
        Ok(())
    }

    /// Parts about the original that show the same of the observed places. They rest on whatever
    /// shows the dead transitions dead, and `sum_of` counts from the first of them.
    ///
    /// Each transition of the original is dead, or changes none of the places that are left, or
    /// changes them as a transition of the reduced net does and needs at least as much.
    pub fn lift_invariant(&self, original: &Net, parts: Vec<Part>) -> Vec<Part> {
        let Lifting { premises, empty_places, .. } = &self.lifting;
        let projected = self.places.len() + empty_places < original.places.len();
        // Places past the last stand for the room under a capacity, and then nothing was removed.
        let restore = |p: &mut usize| *p = self.places.get(*p).copied().unwrap_or(*p);
        let lifted = parts.into_iter().map(|part| {
            let mut part = match part {
                // Only monotone nets are projected, so what lies below the markings is closed too.
                Part::Markings(ideals) if projected => {
                    Part::Below { places: (0..self.places.len()).collect(), ideals }
                }
                part => part,
            };
            part.references().for_each(|premise| *premise += premises.len());
            match &mut part {
                Part::Empty(places) => places.iter_mut().for_each(restore),
                Part::Inequality(inequality) => {
                    inequality.weights.iter_mut().for_each(|entry| restore(&mut entry.0));
                }
                Part::Cases(cases) => {
                    for term in &mut cases.terms {
                        if let crate::certificate::net::Term::Sum { weights, .. } = term {
                            weights.iter_mut().for_each(|entry| restore(&mut entry.0));
                        }
                    }
                }
                Part::Avoids(basis) => basis.iter_mut().flatten().for_each(|e| restore(&mut e.0)),
                Part::Below { places, ideals } => {
                    places.iter_mut().for_each(restore);
                    ideals.iter_mut().flatten().for_each(|entry| restore(&mut entry.0));
                }
                Part::Diagram(layers) => {
                    layers.iter_mut().for_each(|layer| restore(&mut layer.place))
                }
                Part::Markings(all) => all.iter_mut().flatten().for_each(|e| restore(&mut e.0)),
            }
            part
        });
        premises.iter().cloned().chain(lifted).collect()
    }
}

fn add_effects(
    steps: &[Step],
    times: &BigInt,
    effects: &[Vec<(usize, i128)>],
    marking: &mut [BigInt],
) -> Result<(), Stop> {
    for step in steps {
        match step {
            Step::Fire(t) => effects[*t].iter().for_each(|&(p, n)| marking[p] += times * n),
            Step::Repeat { repeat, steps } => {
                add_effects(steps, &(times * repeat.finite().ok_or(Stop::Size)?), effects, marking)?
            }
        }
    }
    Ok(())
}

impl Graph<'_> {
    /// The net of these nodes, which gives up the transitions' arcs.
    pub(super) fn extract(
        &mut self,
        original: &Net,
        places: &[usize],
        transitions: &[usize],
    ) -> Net {
        let mut numbers = vec![0; self.places.len()];
        places.iter().enumerate().for_each(|(new, &old)| numbers[old] = new);
        let place = |&p: &usize| Place {
            initial: self.places[p].initial,
            initial_least: self.places[p].least,
            ..original.places[p].clone()
        };
        let places = places.iter().map(place).collect();
        let transition = |(i, &t): (usize, &usize)| {
            let mut arcs = std::mem::take(&mut self.transitions[t].arcs);
            arcs.updates.iter_mut().for_each(|update| update.place = numbers[update.place]);
            let terms = arcs.updates.iter_mut().map(|update| &mut update.terms);
            let lists = terms.chain([&mut arcs.pre, &mut arcs.post, &mut arcs.inhibitors]);
            lists.flatten().for_each(|arc| arc.0 = numbers[arc.0]);
            Transition { id: format!("t{i}"), ..arcs }
        };
        let transitions = transitions.iter().enumerate().map(transition).collect();
        let unit = |unit: &Unit| {
            let kept = unit.places.iter().filter(|&&p| self.places[p].alive);
            Unit { places: kept.map(|&p| numbers[p]).collect(), parent: unit.parent }
        };
        let units = original.units.iter().map(unit).collect();
        Net { places, transitions, units, ..Net::default() }
    }
}
