//! For tests: seeded random machines, and their faulty runs enumerated one configuration at a time.

use std::collections::VecDeque;

use super::machine::{Action, Configuration, Errors, Machine, Target};
use crate::random::Rng;

/// The shape of a random machine.
#[derive(Clone, Copy)]
pub(crate) struct Size {
    pub states: usize,
    pub counters: usize,
    pub rules: usize,
    /// The largest initial value.
    pub start: usize,
}

pub(crate) const TINY: Size = Size { states: 4, counters: 3, rules: 8, start: 3 };

/// The text of a machine of at most this size.
pub(crate) fn random_text(rng: &mut Rng, size: Size) -> String {
    let (states, counters) = (1 + rng.below(size.states), rng.below(size.counters + 1));
    let mut text: String = (0..counters).map(|c| format!("counters c{c}\n")).collect();
    text += "init q0";
    text.extend((0..counters).map(|c| format!(" c{c}={}", rng.below(size.start + 1))));
    for rule in 0..=rng.below(size.rules) {
        let mut actions = Vec::new();
        for counter in 0..counters {
            match rng.below(8) {
                0 | 1 => actions.push(format!("inc c{counter} {}", 1 + rng.below(2))),
                2 | 3 => actions.push(format!("dec c{counter} {}", 1 + rng.below(2))),
                4 => actions.push(format!("zero c{counter}")),
                _ => {}
            }
        }
        let (from, to) = (rng.below(states.min(rule + 1)), rng.below(states));
        text += &format!("\nq{from} -> q{to} [r{rule}] : {}", actions.join(", "));
    }
    text
}

pub(crate) fn random_machine(rng: &mut Rng, size: Size) -> Machine {
    Machine::parse(&random_text(rng, size)).unwrap()
}

pub(crate) fn random_target(rng: &mut Rng, machine: &Machine) -> Target {
    let mut text = machine.states[rng.below(machine.states.len())].clone();
    for counter in &machine.counters {
        if let Some(relation) = ["<=", "<=", "="].get(rng.below(4)) {
            text += &format!(" {counter}{relation}{}", rng.below(4));
        }
    }
    machine.target(&text).unwrap()
}

/// The side of the box in which runs are enumerated.
const SIDE: u64 = 14;

/// For each configuration in the box, the fewest steps, one at least, that reach it.
pub(crate) struct Enumeration<'a> {
    machine: &'a Machine,
    steps: Vec<Option<u64>>,
}

impl<'a> Enumeration<'a> {
    /// Nothing if the box is too small for the machine.
    pub fn new(machine: &'a Machine, errors: Errors) -> Option<Self> {
        let cells = machine.states.len() * SIDE.pow(machine.counters.len() as u32) as usize;
        let mut all = Self { machine, steps: vec![None; cells] };
        let initial =
            all.cell(machine.initial.state, &machine.initial.values(machine.counters.len()));
        let mut queue = VecDeque::from([(initial.unwrap(), 0)]);
        let mut fired_from = vec![false; cells];
        while let Some((cell, depth)) = queue.pop_front() {
            if std::mem::replace(&mut fired_from[cell], true) {
                continue;
            }
            if errors == Errors::Around {
                all.one_higher(cell).into_iter().for_each(|above| queue.push_front((above, depth)));
            }
            let mut landings = all.error_free_steps(cell);
            while let Some(next) = landings.pop() {
                if all.steps[next].is_none() {
                    all.steps[next] = Some(depth + 1);
                    queue.push_back((next, depth + 1));
                    landings.extend(all.one_higher(next));
                }
            }
        }
        all.has_room().then_some(all)
    }

    /// Whether all that was ever minimal stays further from the walls than one step goes.
    fn has_room(&self) -> bool {
        let mut first = self.steps.clone();
        for (cell, steps) in self.steps.iter().enumerate().filter(|entry| entry.1.is_some()) {
            for above in self.one_higher(cell) {
                first[above].take_if(|own| Some(*own) == *steps);
            }
        }
        let mut once_minimal = (0..first.len()).filter(|&cell| first[cell].is_some());
        once_minimal.all(|cell| self.configuration(cell).norm() + 2 < SIDE)
    }

    /// The reached configurations with nothing reached just below them, sorted.
    pub fn basis(&self) -> Vec<Configuration> {
        let mut minimal: Vec<bool> = self.steps.iter().map(Option::is_some).collect();
        for cell in (0..self.steps.len()).filter(|&cell| self.steps[cell].is_some()) {
            self.one_higher(cell).into_iter().for_each(|above| minimal[above] = false);
        }
        let cells = (0..minimal.len()).filter(|&cell| minimal[cell]);
        let mut basis: Vec<_> = cells.map(|cell| self.configuration(cell)).collect();
        basis.sort();
        basis
    }

    /// The last i with Y_i ≠ Y_{i−1}.
    pub fn rounds(&self) -> u64 {
        self.reached().filter(|(c, _)| *c != self.machine.initial).map(|e| e.1).max().unwrap_or(0)
    }

    pub fn shortest_run(&self, target: &Target) -> Option<u64> {
        let asked = |configuration: &Configuration| {
            let values = configuration.values(self.machine.counters.len());
            target.states.contains(&configuration.state)
                && target.bounds.iter().all(|bound| match bound.exact {
                    true => values[bound.counter] == bound.value,
                    false => values[bound.counter] <= bound.value,
                })
        };
        let all = self.reached().chain([(self.machine.initial.clone(), 0)]);
        all.filter(|(configuration, _)| asked(configuration)).map(|entry| entry.1).min()
    }

    fn reached(&self) -> impl Iterator<Item = (Configuration, u64)> {
        let cells = self.steps.iter().enumerate();
        cells.filter_map(|(cell, steps)| steps.map(|steps| (self.configuration(cell), steps)))
    }

    fn error_free_steps(&self, cell: usize) -> Vec<usize> {
        let (state, values) = self.unpack(cell);
        let rules = self.machine.rules.iter().filter(|rule| rule.from == state);
        let steps = rules.filter_map(|rule| {
            let mut values = values.clone();
            for &(counter, action) in &rule.actions {
                match action {
                    Action::Inc(n) => values[counter] += n,
                    Action::Dec(n) if values[counter] >= n => values[counter] -= n,
                    Action::Zero if values[counter] == 0 => {}
                    _ => return None,
                }
            }
            self.cell(rule.to, &values)
        });
        steps.collect()
    }

    fn one_higher(&self, cell: usize) -> Vec<usize> {
        let strides = (0..self.machine.counters.len()).map(|i| SIDE.pow(i as u32) as usize);
        let with_room = strides.filter(|stride| (cell / stride) as u64 % SIDE < SIDE - 1);
        with_room.map(|stride| cell + stride).collect()
    }

    fn cell(&self, state: usize, values: &[u64]) -> Option<usize> {
        let digit = |cell: u64, &value: &u64| (value < SIDE).then_some(cell * SIDE + value);
        values.iter().rev().try_fold(state as u64, digit).map(|cell| cell as usize)
    }

    fn unpack(&self, cell: usize) -> (usize, Vec<u64>) {
        let dimension = self.machine.counters.len() as u32;
        let values = (0..dimension).map(|i| cell as u64 / SIDE.pow(i) % SIDE);
        (cell / SIDE.pow(dimension) as usize, values.collect())
    }

    fn configuration(&self, cell: usize) -> Configuration {
        let (state, values) = self.unpack(cell);
        Configuration::from_values(state, &values)
    }
}
