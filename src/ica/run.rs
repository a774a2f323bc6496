//! Faulty runs: made from a sequence of rules, and replayed against the literal semantics.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::machine::{Action, Configuration, Errors, Machine, Target};

/// The longest loop that is folded into a repetition.
const LONGEST_LOOP: usize = 32;

/// Spurious increments, as amounts for some counters.
pub(crate) type Increments = Vec<(usize, u64)>;

/// A run from the initial configuration.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Run {
    /// What happens before the first step, which only [`Errors::Around`] allows.
    pub spurious_before: Increments,
    pub segments: Vec<Segment>,
}

/// Some steps, taken a number of times.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Segment {
    pub steps: Vec<Step>,
    pub times: u64,
}

/// A rule, and the spurious increments after it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Step {
    pub rule: usize,
    pub spurious: Increments,
}

impl Run {
    /// Follows `rules` into the target with the fewest spurious increments: each comes just before
    /// the decrement that needs it, or at the end for a value that the target asks for.
    pub(super) fn following(machine: &Machine, rules: &[u32], target: &Target) -> Self {
        let mut values = machine.initial.values(machine.counters.len());
        let mut spurious_before = Vec::new();
        // Runs have millions of steps but few different ones, so steps are numbered.
        let (mut numbers, mut distinct) = (HashMap::default(), Vec::new());
        let mut steps = Vec::with_capacity(rules.len());
        for position in 0..=rules.len() {
            let spurious = match rules.get(position) {
                Some(&rule) => take_with_help(&machine.rules[rule as usize].actions, &mut values),
                None => shortfall(target, &values),
            };
            let Some(previous) = position.checked_sub(1) else {
                spurious_before = spurious;
                continue;
            };
            let step = Step { rule: rules[previous] as usize, spurious };
            steps.push(*numbers.entry(step).or_insert_with_key(|step| {
                distinct.push(step.clone());
                distinct.len() as u32 - 1
            }));
        }
        Self { spurious_before, segments: fold(&steps, &distinct) }
    }

    pub fn length(&self) -> u64 {
        self.segments.iter().map(Segment::length).sum()
    }

    /// Every step in turn, with the repetitions unrolled.
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.segments.iter().flat_map(Segment::unrolled)
    }

    /// The letters that the run reads.
    pub fn word<'a>(&'a self, machine: &'a Machine) -> impl Iterator<Item = &'a str> {
        self.steps().filter_map(|step| machine.rules[step.rule].letter.as_deref())
    }

    /// The sum of all spurious increments.
    pub fn spurious_total(&self) -> u128 {
        let sum =
            |increments: &Increments| increments.iter().map(|e| u128::from(e.1)).sum::<u128>();
        let of_segment = |segment: &Segment| {
            segment.steps.iter().map(|s| sum(&s.spurious)).sum::<u128>() * u128::from(segment.times)
        };
        sum(&self.spurious_before) + self.segments.iter().map(of_segment).sum::<u128>()
    }

    /// The configuration after each segment, found by taking every step as a Minsky machine would.
    /// The list ends early at a step that cannot be taken.
    pub fn replay<'a>(&'a self, machine: &'a Machine) -> impl Iterator<Item = Configuration> + 'a {
        let mut state = machine.initial.state;
        let mut values: BTreeMap<usize, u64> = machine.initial.finite().collect();
        let started = raise(&mut values, &self.spurious_before);
        self.segments.iter().map_while(move |segment| {
            started?;
            for step in segment.unrolled() {
                let rule = Some(&machine.rules[step.rule]).filter(|rule| rule.from == state)?;
                for &(counter, action) in &rule.actions {
                    let value = values.entry(counter).or_default();
                    *value = match action {
                        Action::Inc(n) => value.checked_add(n)?,
                        Action::Dec(n) => value.checked_sub(n)?,
                        Action::Zero => (*value == 0).then_some(0)?,
                    };
                }
                raise(&mut values, &step.spurious)?;
                state = rule.to;
            }
            values.retain(|_, value| *value > 0);
            let counters = values.iter().map(|(&counter, &n)| (counter, n.into())).collect();
            Some(Configuration { state, counters })
        })
    }

    /// Whether this is a run of the machine that ends in the target.
    pub(super) fn reaches(&self, machine: &Machine, errors: Errors, target: &Target) -> bool {
        let may_err_first = errors == Errors::Around && self.length() > 0;
        let ends = std::iter::once(machine.initial.clone()).chain(self.replay(machine));
        (may_err_first || self.spurious_before.is_empty())
            && ends.skip(self.segments.len()).any(|end| target.contains(&end))
    }
}

impl Segment {
    pub fn length(&self) -> u64 {
        self.steps.len() as u64 * self.times
    }

    fn unrolled(&self) -> impl Iterator<Item = &Step> {
        (0..self.times).flat_map(|_| &self.steps)
    }
}

fn raise(values: &mut BTreeMap<usize, u64>, increments: &Increments) -> Option<()> {
    for &(counter, amount) in increments {
        let value = values.entry(counter).or_default();
        *value = value.checked_add(amount)?;
    }
    Some(())
}

/// Applies the actions, and returns the increments without which they could not be applied.
fn take_with_help(actions: &[(usize, Action)], values: &mut [u64]) -> Increments {
    let mut needed = Vec::new();
    for &(counter, action) in actions {
        let value = values[counter];
        match action {
            Action::Inc(n) => values[counter] = value.saturating_add(n),
            Action::Dec(n) => {
                needed.extend((n > value).then(|| (counter, n - value)));
                values[counter] = value.saturating_sub(n);
            }
            Action::Zero => {}
        }
    }
    needed
}

fn shortfall(target: &Target, values: &[u64]) -> Increments {
    let low = target.bounds.iter().filter(|b| b.exact && values[b.counter] < b.value);
    low.map(|bound| (bound.counter, bound.value - values[bound.counter])).collect()
}

/// Folds loops from left to right, taking at each point the one that covers the most steps.
fn fold(mut steps: &[u32], distinct: &[Step]) -> Vec<Segment> {
    let mut segments = Vec::new();
    while !steps.is_empty() {
        let (mut period, mut times) = (1, 1);
        for length in 1..=LONGEST_LOOP.min(steps.len() / 2) {
            // A loop that goes on this long is the best one, so the steps are read about once.
            if period * times >= 2 * LONGEST_LOOP {
                break;
            }
            let turns = steps.chunks_exact(length).take_while(|&c| c == &steps[..length]).count();
            if turns > 1 && length * turns > (period * times).max(2) {
                (period, times) = (length, turns);
            }
        }
        let body = steps[..period].iter().map(|&step| distinct[step as usize].clone()).collect();
        segments.push(Segment { steps: body, times: times as u64 });
        steps = &steps[period * times..];
    }
    segments
}
