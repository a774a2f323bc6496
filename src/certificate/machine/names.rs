//! From the names of a file to the machine's own states, counters and rules.

use foldhash::HashMap;

use super::evidence::{Element, Name, Question};
use crate::certificate::{Checked, Failure, require};
use crate::ica::machine::{Bound, Configuration, Machine, Rule, Target};
use crate::limits::Limits;
use crate::order::Count;

pub(super) struct Names<'a> {
    machine: &'a Machine,
    states: HashMap<&'a str, usize>,
    counters: HashMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    pub fn new(machine: &'a Machine) -> Self {
        let index = |names: &'a [String]| names.iter().map(String::as_str).zip(0..).collect();
        Self { machine, states: index(&machine.states), counters: index(&machine.counters) }
    }

    pub fn rule(&self, number: usize) -> Checked<&'a Rule> {
        let rule = number.checked_sub(1).and_then(|index| self.machine.rules.get(index));
        rule.ok_or_else(|| Failure::Rejected(format!("the machine has no rule {number}")))
    }

    pub fn by_counter<V: Copy>(&self, named: &[(Name, V)]) -> Checked<Vec<(usize, V)>> {
        sorted(&self.counters, "counter", named)
    }

    pub fn by_state<V: Copy>(&self, named: &[(Name, V)]) -> Checked<Vec<(usize, V)>> {
        sorted(&self.states, "state", named)
    }

    pub fn target(&self, question: &Question) -> Checked<Target> {
        let states: Vec<_> = question.states.iter().map(|name| (name.clone(), ())).collect();
        let lists = [(&question.at_most, false), (&question.exactly, true)].into_iter();
        let bounds = lists.flat_map(|(list, exact)| {
            list.iter().map(move |(name, value)| (name.clone(), (*value, exact)))
        });
        let bounds = self.by_counter(&bounds.collect::<Vec<_>>())?.into_iter();
        Ok(Target {
            states: self.by_state(&states)?.into_iter().map(|entry| entry.0).collect(),
            bounds: bounds
                .map(|(counter, (value, exact))| Bound { counter, value, exact })
                .collect(),
        })
    }

    /// Configurations in which ω may stand.
    pub fn corners(&self, elements: &[Element], limits: &Limits) -> Checked<Vec<Configuration>> {
        let corner = |element: &Element| {
            limits.check()?;
            let mut counters = self.by_counter(&element.counters)?;
            counters.retain(|entry| entry.1 != Count::ZERO);
            Ok(Configuration { state: find(&self.states, "state", &element.state)?, counters })
        };
        elements.iter().map(corner).collect()
    }

    pub fn configurations(
        &self,
        elements: &[Element],
        limits: &Limits,
    ) -> Checked<Vec<Configuration>> {
        let finite = elements.iter().flat_map(|e| &e.counters).all(|entry| !entry.1.is_omega());
        require(finite, || "an element holds an ω".into())?;
        self.corners(elements, limits)
    }
}

fn find(index: &HashMap<&str, usize>, noun: &str, name: &str) -> Checked<usize> {
    let unknown =
        || Failure::Rejected(format!("the machine has no {noun} '{}'", name.escape_debug()));
    index.get(name).copied().ok_or_else(unknown)
}

fn sorted<V: Copy>(
    index: &HashMap<&str, usize>,
    noun: &str,
    named: &[(Name, V)],
) -> Checked<Vec<(usize, V)>> {
    let entries = named.iter().map(|(name, value)| Ok((find(index, noun, name)?, *value)));
    let mut entries = entries.collect::<Checked<Vec<_>>>()?;
    entries.sort_unstable_by_key(|entry| entry.0);
    let distinct = entries.windows(2).all(|pair| pair[0].0 != pair[1].0);
    require(distinct, || format!("a {noun} is named twice in one list"))?;
    Ok(entries)
}
