//! Machines, their configurations, and the questions asked of them.

use crate::order::Count;

/// A counter machine whose counters may grow spuriously.
#[derive(Clone, Debug)]
pub struct Machine {
    pub(crate) counters: Vec<String>,
    pub(crate) states: Vec<String>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) initial: Configuration,
    pub(crate) finals: Vec<usize>,
    pub(crate) warnings: Vec<String>,
}

/// One step from a state to a state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rule {
    pub from: usize,
    pub to: usize,
    pub letter: Option<String>,
    /// Sorted by counter, each counter at most once.
    pub actions: Vec<(usize, Action)>,
}

/// What a rule does to one counter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Inc(u64),
    Dec(u64),
    Zero,
}

/// A state with a value for each counter.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Configuration {
    pub state: usize,
    /// Sorted by counter, without zeros. An ω stands only in the corner of a downward-closed set.
    pub counters: Vec<(usize, Count)>,
}

/// When counters may grow spuriously.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Errors {
    /// After each step, so the first step sees the initial values exactly.
    #[default]
    After,
    /// Before and after each step, as Demri and Lazić have it.
    Around,
}

/// The configurations asked for. [`Machine::target`] makes one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    /// Sorted. There are several only in the question of emptiness, which has no bounds.
    pub(crate) states: Vec<usize>,
    /// Sorted by counter, each counter at most once.
    pub(crate) bounds: Vec<Bound>,
}

/// `counter <= value`, or `counter = value` when exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bound {
    pub counter: usize,
    pub value: u64,
    pub exact: bool,
}

impl Machine {
    /// The names of the counters, in the order of their declaration.
    pub fn counters(&self) -> &[String] {
        &self.counters
    }

    /// The names of the states, in the order of their first mention.
    pub fn states(&self) -> &[String] {
        &self.states
    }

    /// What the reader found suspicious, such as a state that no rule enters.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The question of emptiness, if there are final states.
    pub(crate) fn acceptance(&self) -> Option<Target> {
        (!self.finals.is_empty()).then(|| Target { states: self.finals.clone(), bounds: vec![] })
    }

    /// For each state, the indices of the rules of which it is the given end.
    pub(crate) fn rules_by(&self, end: impl Fn(&Rule) -> usize) -> Vec<Vec<usize>> {
        let mut rules = vec![Vec::new(); self.states.len()];
        for (index, rule) in self.rules.iter().enumerate() {
            rules[end(rule)].push(index);
        }
        rules
    }

    /// The d of the control d·x+1: the largest increment, and at least 1.
    pub(crate) fn largest_increment(&self) -> u64 {
        let actions = self.rules.iter().flat_map(|rule| &rule.actions);
        actions.fold(1, |d, &(_, action)| if let Action::Inc(n) = action { d.max(n) } else { d })
    }

    /// A rule as the machine language writes it.
    pub(crate) fn rule_text(&self, rule: &Rule) -> String {
        let mut text = format!("{} -> {}", self.states[rule.from], self.states[rule.to]);
        if let Some(letter) = &rule.letter {
            text += &format!(" [{letter}]");
        }
        if !rule.actions.is_empty() {
            text += &format!(" : {}", self.actions_text(rule));
        }
        text
    }

    /// The actions of a rule as the machine language writes them.
    pub(crate) fn actions_text(&self, rule: &Rule) -> String {
        let actions = rule.actions.iter().map(|&(counter, action)| {
            let name = &self.counters[counter];
            match action {
                Action::Inc(1) => format!("inc {name}"),
                Action::Dec(1) => format!("dec {name}"),
                Action::Inc(n) => format!("inc {name} {n}"),
                Action::Dec(n) => format!("dec {name} {n}"),
                Action::Zero => format!("zero {name}"),
            }
        });
        actions.collect::<Vec<_>>().join(", ")
    }

    /// A configuration as an `init` line writes it, without its zeros.
    pub(crate) fn configuration_text(&self, configuration: &Configuration) -> String {
        let state = self.states[configuration.state].clone();
        let counters = configuration.counters.iter();
        counters
            .fold(state, |text, (counter, n)| text + &format!(" {}={n}", self.counters[*counter]))
    }

    /// A target as `--target` takes it. The states of several alternatives are joined by "or".
    pub(crate) fn target_text(&self, target: &Target) -> String {
        let states: Vec<&str> = target.states.iter().map(|&state| &*self.states[state]).collect();
        target.bounds.iter().fold(states.join(" or "), |text, bound| {
            let relation = if bound.exact { "=" } else { "<=" };
            text + &format!(" {}{relation}{}", self.counters[bound.counter], bound.value)
        })
    }
}

impl Errors {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::After => "after",
            Self::Around => "around",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        [Self::After, Self::Around].into_iter().find(|errors| errors.name() == name)
    }
}

impl Configuration {
    /// The configuration with these values, one for each counter.
    pub fn from_values(state: usize, values: &[u64]) -> Self {
        let nonzero = values.iter().enumerate().filter(|&(_, &value)| value > 0);
        Self { state, counters: nonzero.map(|(counter, &value)| (counter, value.into())).collect() }
    }

    /// The finite counters that are not zero.
    pub fn finite(&self) -> impl Iterator<Item = (usize, u64)> + '_ {
        self.counters.iter().filter_map(|&(counter, value)| Some((counter, value.finite()?)))
    }

    /// A value for each of `dimension` counters.
    pub fn values(&self, dimension: usize) -> Vec<u64> {
        let mut values = vec![0; dimension];
        self.finite().for_each(|(counter, value)| values[counter] = value);
        values
    }

    pub fn get(&self, counter: usize) -> Count {
        let found = self.counters.binary_search_by_key(&counter, |entry| entry.0);
        found.map_or(Count::ZERO, |at| self.counters[at].1)
    }

    pub fn norm(&self) -> u64 {
        self.finite().map(|(_, value)| value).max().unwrap_or(0)
    }

    pub fn is_below(&self, other: &Self) -> bool {
        self.state == other.state
            && self.counters.iter().all(|&(counter, value)| value <= other.get(counter))
    }
}

impl Target {
    /// Whether the machine has all the states and counters that are named here.
    pub(crate) fn fits(&self, machine: &Machine) -> bool {
        self.states.iter().all(|&state| state < machine.states.len())
            && self.bounds.iter().all(|bound| bound.counter < machine.counters.len())
    }

    /// Whether this very configuration is asked for.
    pub(crate) fn contains(&self, configuration: &Configuration) -> bool {
        let reached = |bound: &Bound| configuration.get(bound.counter) == bound.value.into();
        self.is_met_above(configuration) && self.bounds.iter().filter(|b| b.exact).all(reached)
    }

    /// Whether some configuration at or above this one is asked for. Spurious increments make up
    /// for a counter that is too low, so `x=3` asks no more here than `x<=3`.
    pub(crate) fn is_met_above(&self, least: &Configuration) -> bool {
        self.states.binary_search(&least.state).is_ok()
            && self.bounds.iter().all(|bound| least.get(bound.counter) <= bound.value.into())
    }

    /// The corners of the downward closure of the target, one for each of its states.
    pub(crate) fn corners(&self, dimension: usize) -> impl Iterator<Item = Configuration> + '_ {
        let mut values = vec![Count::Omega; dimension];
        self.bounds.iter().for_each(|bound| values[bound.counter] = bound.value.into());
        let counters: Vec<_> =
            values.into_iter().enumerate().filter(|entry| entry.1 != Count::ZERO).collect();
        self.states.iter().map(move |&state| Configuration { state, counters: counters.clone() })
    }
}

impl Action {
    /// What an error-free step adds to the counter.
    pub fn effect(self) -> i128 {
        match self {
            Self::Inc(n) => n.into(),
            Self::Dec(n) => -i128::from(n),
            Self::Zero => 0,
        }
    }
}
