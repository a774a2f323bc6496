//! A saturation from the initial marking, under one order of the places.

use super::budget::{Budget, Halt, with_stack};
use super::encoding::{Encoding, MOST_TOKENS};
use super::forest::{Forest, Node, OMEGA};
use super::markings::Markings;
use super::pumps::Pump;
use super::relation::Rule;
use super::saturation::{ANYWHERE, Saturation};
use super::trace::Tracer;
use crate::limits::Stop;
use crate::net::Net;
use crate::order::Count;

/// Once it has ended, it can tell how it found each marking.
pub(crate) struct Exploration {
    encoding: Encoding,
    forest: Forest,
    /// Those of the transitions, then those of the pumps.
    rules: Vec<Option<Rule>>,
    pub(super) saturation: Saturation,
    start: Node,
    /// The set that it started from beside the initial marking, and the saturation that found it.
    earlier: Option<Box<(Markings, Self)>>,
    tracer: Option<Tracer>,
    /// The steps that the last trace had, if they were too few. A trace starts anew after a pause.
    too_few: u64,
}

impl Exploration {
    /// Of the reachable markings. `levels` is as for [`Encoding::new`].
    pub(super) fn new(net: &Net, levels: Vec<Vec<usize>>) -> Result<Self, Stop> {
        let encoding = Encoding::new(net, levels);
        let (forest, rules) = (Forest::new(encoding.height(), |_| false), encoding.rules(net));
        Self::with(encoding, forest, rules, Vec::new())
    }

    /// Of what transitions and pumps can cover, with each finite count cut down to its place's cap.
    pub(super) fn downward(
        net: &Net,
        levels: Vec<Vec<usize>>,
        pumps: &[Pump],
        caps: &[u32],
    ) -> Result<Self, Stop> {
        let encoding = Encoding::new(net, levels);
        let forest = Forest::new(encoding.height(), |level| !encoding.is_unit(level));
        Self::with_pumps(net, encoding, forest, pumps, caps)
    }

    /// The same with more pumps or higher caps, from all that an earlier one has covered. Markings
    /// with many ω's then absorb most of what a saturation from the start would have to try.
    pub(super) fn onward(
        net: &Net,
        earlier: (Markings, Self),
        pumps: &[Pump],
        caps: &[u32],
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let Markings { encoding, forest, root } = earlier.0.clone();
        let (height, mut next) =
            (forest.height(), Self::with_pumps(net, encoding, forest, pumps, caps)?);
        next.start = with_stack(height, || next.forest.union(height, next.start, root, budget))?;
        Ok(Self { earlier: Some(Box::new(earlier)), ..next })
    }

    fn with_pumps(
        net: &Net,
        encoding: Encoding,
        forest: Forest,
        pumps: &[Pump],
        caps: &[u32],
    ) -> Result<Self, Stop> {
        let mut rules = encoding.rules(net);
        rules.extend(pumps.iter().map(|pump| pump.rule(&encoding)));
        let caps = encoding
            .levels
            .iter()
            .map(|places| if let [place] = places[..] { caps[place] } else { MOST_TOKENS })
            .collect();
        Self::with(encoding, forest, rules, caps)
    }

    fn with(
        encoding: Encoding,
        mut forest: Forest,
        rules: Vec<Option<Rule>>,
        caps: Vec<u32>,
    ) -> Result<Self, Stop> {
        let height = encoding.height();
        let mut saturation =
            with_stack(height, || Ok::<_, Stop>(Saturation::new(height, rules.iter().flatten())))?;
        let mut initial = encoding.initial_vector();
        initial
            .iter_mut()
            .zip(&caps)
            .filter(|entry| *entry.0 != OMEGA)
            .for_each(|(value, &cap)| *value = cap.min(*value));
        saturation.caps = caps;
        let start = forest.singleton(&initial)?;
        Ok(Self {
            encoding,
            forest,
            rules,
            saturation,
            start,
            earlier: None,
            tracer: None,
            too_few: 0,
        })
    }

    /// The number of its transitions and pumps.
    pub(super) fn rule_count(&self) -> usize {
        self.rules.len()
    }

    /// All that it can reach.
    pub(super) fn advance(&mut self, budget: &mut Budget) -> Result<Markings, Halt> {
        let mut sets = [self.start, ANYWHERE];
        let root = with_stack(self.forest.height(), || {
            self.saturation.close(&mut self.forest, &mut sets, budget)
        });
        self.start = sets[0];
        Ok(Markings::new(self.encoding.clone(), &self.forest, root?)?)
    }

    /// The logarithm of about how many markings it has found so far.
    pub(super) fn found(&self) -> f64 {
        // Each level's counts are divided by the largest, whose logarithm is kept.
        let mut counts = vec![(vec![0.0, 1.0], 0.0)];
        for nodes in &self.forest.levels[1..] {
            let (below, scale) = &counts[counts.len() - 1];
            let count = |node| {
                nodes.edges(node as Node).iter().map(|edge| below[edge.child as usize]).sum()
            };
            let mut here: Vec<f64> = (0..nodes.len()).map(count).collect();
            let largest = here.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            here.iter_mut().for_each(|count| *count /= largest);
            counts.push((here, scale + largest.ln()));
        }
        let logs = self
            .saturation
            .found()
            .map(|(level, node)| counts[level].0[node as usize].ln() + counts[level].1);
        let add = |a: f64, b: f64| a.max(b) + (-(a - b).abs()).exp().ln_1p();
        logs.fold(0.0, add)
    }

    /// Transitions that lead to a marking that it has found.
    pub fn run_to(&mut self, marking: &[Count], budget: &mut Budget) -> Result<Vec<usize>, Halt> {
        let (height, vector) = (self.encoding.height(), self.encoding.vector(marking));
        let mut own = Budget::new(budget.until.max(self.too_few.saturating_mul(2)), budget.limits);
        let run = with_stack(height, || self.trace(vector, &mut own));
        self.too_few = if run.is_ok() { 0 } else { own.spent() };
        budget.spend(own.spent() as usize)?;
        run
    }

    fn trace(&mut self, mut vector: Vec<u32>, budget: &mut Budget) -> Result<Vec<usize>, Halt> {
        let (mut next, mut stretches) = (Some(self), Vec::new());
        while let Some(Self { forest, rules, saturation, start, earlier, tracer, .. }) = next {
            let tracer = tracer.get_or_insert_with(|| Tracer::new(rules));
            stretches.push(tracer.trace(saturation, forest, (*start, &mut vector), budget)?);
            let has_it =
                |set: &Markings| set.forest.contains(set.forest.height(), set.root, &vector);
            next =
                earlier.as_mut().filter(|earlier| has_it(&earlier.0)).map(|earlier| &mut earlier.1);
        }
        Ok(stretches.into_iter().rev().flatten().collect())
    }
}
