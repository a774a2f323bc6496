//! The state equation of a machine, whose dual solutions are potentials.
//!
//! It asks how few rules, taken in any order and in fractions, flow from a state to the target's
//! and bring each counter down to its bound. There is a row for each state and then one for each
//! bound. Zero tests are ignored, which only adds runs.

use super::potential::Potential;
use crate::ica::machine::{Configuration, Machine, Rule, Target};
use crate::limits::{Limits, Stop};
use crate::linear::LeastSum;

/// The most work for one configuration. The next one goes on from where it ended.
const MOST_WORK: u64 = 20_000_000;

pub(super) struct Relaxation<'a> {
    machine: &'a Machine,
    target: &'a Target,
    goal: usize,
    program: LeastSum,
}

impl<'a> Relaxation<'a> {
    /// Without a bound on some counter it would know no more than the graph of the rules.
    pub fn new(machine: &'a Machine, target: &'a Target) -> Option<Self> {
        let ([goal], [_, ..]) = (&target.states[..], &target.bounds[..]) else { return None };
        let states = machine.states.len();
        let column = |rule: &Rule| {
            let flow = [(rule.from, 1.0), (rule.to, -1.0)].into_iter();
            let counters = rule.actions.iter().filter_map(|&(counter, action)| {
                let bound = target.bounds.binary_search_by_key(&counter, |b| b.counter).ok()?;
                (action.effect() != 0).then(|| (states + bound, -action.effect() as f64))
            });
            flow.filter(|_| rule.from != rule.to).chain(counters).collect()
        };
        let columns = machine.rules.iter().map(column).collect();
        let program = LeastSum::new(columns, states + target.bounds.len());
        Some(Self { machine, target, goal: *goal, program })
    }

    /// The potential that gives this configuration the greatest distance, if one is found and
    /// passes the exact check, and the work that was spent.
    pub fn best_at(
        &mut self,
        configuration: &Configuration,
        limits: &Limits,
    ) -> Result<(Option<Potential>, u64), Stop> {
        let (machine, bounds) = (self.machine, &self.target.bounds);
        let mut floors = vec![0.0; machine.states.len()];
        floors[configuration.state] += 1.0;
        floors[self.goal] -= 1.0;
        let values = configuration.values(machine.counters.len());
        floors.extend(
            bounds.iter().map(|b| (i128::from(values[b.counter]) - i128::from(b.value)) as f64),
        );
        let before = self.program.work_done();
        let multipliers = self.program.multipliers(&floors, MOST_WORK, limits)?;
        let checking = (floors.len() + values.len() + machine.rules.len()) as u64;
        let work = self.program.work_done() - before + 4 * checking;
        Ok((multipliers.and_then(|multipliers| self.potential(&multipliers)), work))
    }

    fn potential(&self, multipliers: &[u64]) -> Option<Potential> {
        let (of_states, of_bounds) = multipliers.split_at(self.machine.states.len());
        let offsets = of_states.iter().map(|&n| i64::try_from(n).ok()).collect::<Option<_>>()?;
        let mut weights = vec![0; self.machine.counters.len()];
        self.target.bounds.iter().zip(of_bounds).for_each(|(b, &n)| weights[b.counter] = n);
        Potential::checked(self.machine, self.target, weights, offsets)
    }
}
