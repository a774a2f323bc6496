//! What the solver can be asked. A question is any mix of these.

use crate::net::{Net, Predicate};
use crate::order::Count;

/// One thing to settle, by its index among its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Goal {
    /// The most tokens in a sum of places.
    Raise(usize),
    /// Whether this transition can fire.
    Fire(usize),
    /// Whether a target can be reached.
    Reach(usize),
    /// Whether a [`Recurrence`] holds.
    Recur(usize),
    /// The numbers of markings and firings.
    Count,
    /// The minimal covering set.
    Cover,
    /// The pruned tree itself.
    Tree,
}

/// Something that stays possible from every reachable marking.
#[derive(Clone, Debug)]
pub(crate) enum Recurrence {
    /// To fire some transition of each group of [`Goals::groups`].
    Live,
    /// To reach one of these markings.
    Home(Predicate),
}

/// How much of the minimal covering set is wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Wanted {
    #[default]
    Nothing,
    Size,
    Elements,
}

/// The goals of a question.
#[derive(Clone, Debug, Default)]
pub(crate) struct Goals {
    /// Sorted places, and the least maximum of their sum that is of any interest.
    pub sums: Vec<(Vec<usize>, Count)>,
    /// Groups of transitions. For each, whether some member can fire.
    pub groups: Vec<Vec<usize>>,
    pub targets: Vec<Predicate>,
    /// The target that is just the set of deadlocks, which has reductions of its own.
    pub deadlock: Option<usize>,
    /// Each with a target from whose markings it is lost.
    pub recurrences: Vec<(Recurrence, usize)>,
    pub count: bool,
    pub covering: Wanted,
    pub tree: bool,
    /// How many of the last places are the room in capacities. They count in no covering set.
    pub hidden_places: usize,
}

impl Goals {
    /// Adds a target, and gives its index.
    pub fn reach(&mut self, net: &Net, predicate: Predicate) -> usize {
        // Comparing with the deadlocks is not worth it for what more tokens cannot make false.
        if self.deadlock.is_none() && !predicate.is_monotone() && is_deadlock(net, &predicate) {
            self.deadlock = Some(self.targets.len());
        }
        self.targets.push(predicate);
        self.targets.len() - 1
    }

    /// Adds the deadlocks as a target, unless they are one, and gives its index.
    pub fn reach_deadlock(&mut self, net: &Net) -> usize {
        *self.deadlock.get_or_insert_with(|| {
            self.targets.push(net.deadlocks());
            self.targets.len() - 1
        })
    }

    /// Asks whether the groups are live, and gives the index of that recurrence.
    pub fn stay_live(&mut self, net: &Net, groups: Vec<Vec<usize>>) -> usize {
        self.groups = groups;
        let deadlock = self.reach_deadlock(net);
        self.recurrences.push((Recurrence::Live, deadlock));
        self.recurrences.len() - 1
    }

    /// Asks whether `home` can be reached from every reachable marking, and gives the index of
    /// that recurrence.
    pub fn come_home(&mut self, net: &Net, home: Predicate) -> usize {
        self.targets.push(Predicate::all([net.deadlocks(), home.negated()]));
        self.recurrences.push((Recurrence::Home(home), self.targets.len() - 1));
        self.recurrences.len() - 1
    }
}

/// In a plain net the deadlocks only bound counts from above, which rules most predicates out at once.
fn is_deadlock(net: &Net, predicate: &Predicate) -> bool {
    let looks_up = |atom: &crate::net::Comparison| atom.weights.iter().any(|entry| entry.1 > 0);
    let is_plain = net.class() == crate::net::Class::Plain;
    !(is_plain && predicate.atoms().any(looks_up)) && *predicate == net.deadlocks()
}
