//! What the engines have proved so far, and what is still open.
//!
//! Every examination comes down to two kinds of goal: to raise a sum of places, and to fire a
//! transition. A run meets a goal, and an invariant shows that nothing can.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::answer::{Census, Examination, Technique};
use super::evidence::Evidence;
use super::formulas::Formula;
use super::trail::{Move, Witness};
use crate::certificate::net::Part;
use crate::error::Error;
use crate::net::{Net, Transition};
use crate::order::Count;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Goal {
    /// To bring the sum with this index to [`Sum::wanted`].
    Raise(usize),
    Fire(usize),
}

/// A sum of places, with the interval that its maximum lies in.
pub(super) struct Sum {
    pub formula: Formula,
    pub lower: Count,
    pub upper: Count,
    /// The best trail that a walk has found. The next ones may start along it.
    pub best: Arc<[Move]>,
    /// A run that ends with `lower` tokens.
    pub witness: Witness,
    /// Smaller values than this decide nothing.
    floor: Count,
    /// By [`BELOW`] and [`ABOVE`].
    pub techniques: [Option<Technique>; 2],
}

impl Sum {
    /// The least value that would be news.
    pub fn wanted(&self) -> Count {
        let next = self.lower.finite().and_then(|n| n.checked_add(1));
        next.map_or(Count::Omega, Count::Finite).max(self.floor)
    }

    pub fn is_open(&self) -> bool {
        !self.lower.is_omega() && self.wanted() <= self.upper
    }

    pub fn unit_weights(&self) -> Vec<(usize, u64)> {
        self.formula.places.iter().map(|&place| (place, 1)).collect()
    }
}

/// What is known of a transition, or of a place's ever changing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    Open,
    Happens,
    Never,
}

/// How often each transition fires in a solution of the state equation.
pub(super) type Counts = Arc<[(usize, f64)]>;

pub(super) struct Board<'a> {
    pub net: &'a Net,
    /// How many of the places are the user's. The rest are the room in capacities.
    pub own_places: usize,
    pub examination: Examination,
    pub sums: Vec<Sum>,
    pub firing: Vec<Fate>,
    /// Only for StableMarking, and only for the user's own places.
    pub change: Vec<Fate>,
    /// The transitions that never fire, in the order of their proofs.
    pub dead: Vec<usize>,
    /// Whether the number of reachable markings is proved finite.
    pub bounded: bool,
    /// Whether a finished diagram or tree has given all the upper bounds that there are.
    pub is_exhausted: bool,
    pub census: Option<(Census, Technique)>,
    /// Why no tree can be built, such as an overflow.
    pub failure: Option<Error>,
    pub guides: BTreeMap<Goal, Counts>,
    /// Present if a certificate is wanted.
    pub evidence: Option<Evidence>,
    /// For each place of `change`, how many transitions that may fire can change it.
    changers: Vec<usize>,
    /// Those that settled a transition or a change, by [`BELOW`] and [`ABOVE`].
    pub techniques: [BTreeSet<Technique>; 2],
}

pub(super) const BELOW: usize = 0;
pub(super) const ABOVE: usize = 1;

/// The places that a firing changes, or may change by an affine update.
pub(super) fn touched(transition: &Transition) -> impl Iterator<Item = usize> {
    let shifted = transition.effect().into_iter().map(|entry| entry.0);
    shifted.chain(transition.updates.iter().map(|update| update.place))
}

impl<'a> Board<'a> {
    /// `net` is `own` with a place for the room in each capacity.
    pub fn new(own: &Net, net: &'a Net, examination: Examination, formulas: &[Formula]) -> Self {
        let everything = || Formula { id: String::new(), places: (0..own.places.len()).collect() };
        let (formulas, floor) = match examination {
            Examination::UpperBounds => (formulas.to_vec(), Count::ZERO),
            Examination::OneSafe => (Formula::for_each_place(own), Count::Finite(2)),
            Examination::StateSpace => (vec![everything()], Count::Omega),
            Examination::QuasiLiveness | Examination::StableMarking => (Vec::new(), Count::ZERO),
        };
        let sum = |formula: Formula| {
            let lower = total(formula.places.iter().map(|&p| net.places[p].initial));
            let techniques = [Some(Technique::InitialState), None];
            let (best, witness) = (Arc::default(), Witness::Trail(Arc::default()));
            Sum { formula, lower, upper: Count::Omega, best, witness, floor, techniques }
        };
        let mut changers = Vec::new();
        if examination == Examination::StableMarking {
            changers.resize(net.places.len(), 0);
            net.transitions.iter().flat_map(touched).for_each(|place| changers[place] += 1);
            changers.truncate(own.places.len());
        }
        Self {
            net,
            own_places: own.places.len(),
            census: None,
            is_exhausted: false,
            failure: None,
            examination,
            sums: formulas.into_iter().map(sum).collect(),
            firing: vec![Fate::Open; net.transitions.len()],
            change: changers
                .iter()
                .map(|&n| if n == 0 { Fate::Never } else { Fate::Open })
                .collect(),
            dead: Vec::new(),
            bounded: false,
            guides: BTreeMap::new(),
            evidence: None,
            changers,
            techniques: Default::default(),
        }
    }

    pub fn is_open(&self, goal: Goal) -> bool {
        match (goal, self.examination) {
            (Goal::Raise(sum), _) => self.sums[sum].is_open(),
            (Goal::Fire(t), Examination::QuasiLiveness) => self.firing[t] == Fate::Open,
            (Goal::Fire(t), Examination::StableMarking) => {
                let undecided = |place: usize| self.change.get(place) == Some(&Fate::Open);
                self.firing[t] == Fate::Open && touched(&self.net.transitions[t]).any(undecided)
            }
            (Goal::Fire(_), _) => false,
        }
    }

    pub fn open_goals(&self) -> Vec<Goal> {
        let transitions = if self.sums.is_empty() { self.firing.len() } else { 0 };
        let goals = (0..self.sums.len()).map(Goal::Raise).chain((0..transitions).map(Goal::Fire));
        goals.filter(|&goal| self.is_open(goal)).collect()
    }

    /// Records that a run ends with `value` tokens in a sum.
    pub fn reach(&mut self, sum: usize, value: Count, witness: Witness, by: Technique) {
        let sum = &mut self.sums[sum];
        if value > sum.lower {
            if let Witness::Trail(moves) = &witness {
                sum.best = moves.clone();
            }
            (sum.lower, sum.witness, sum.techniques[BELOW]) = (value, witness, Some(by));
        }
    }

    /// Records that a run fires these transitions, and changes these places besides.
    pub fn observe(
        &mut self,
        fired: &[usize],
        changed: &[usize],
        witness: impl FnOnce() -> Witness,
        by: Technique,
    ) {
        let mut news = Vec::new();
        for &t in fired {
            news.extend(self.is_open(Goal::Fire(t)).then_some(t));
            self.firing[t] = Fate::Happens;
            if !self.change.is_empty() {
                self.net.transitions[t]
                    .effect()
                    .iter()
                    .for_each(|entry| _ = self.see_change(entry.0));
            }
        }
        let changed: Vec<_> = changed.iter().copied().filter(|&p| self.see_change(p)).collect();
        if !news.is_empty() || !changed.is_empty() {
            self.techniques[BELOW].insert(by);
            if let Some(evidence) = &mut self.evidence {
                evidence.add_run(news, changed, witness());
            }
        }
    }

    fn see_change(&mut self, place: usize) -> bool {
        let fate = self.change.get_mut(place).filter(|fate| **fate == Fate::Open);
        fate.map(|fate| *fate = Fate::Happens).is_some()
    }

    /// Adds to the invariant, if a certificate is wanted. The parts may rest on all that is on the
    /// board, and must come before the facts that they show.
    pub fn justify(&mut self, parts: impl FnOnce() -> Vec<Part>) {
        if let Some(evidence) = &mut self.evidence {
            evidence.add_parts(parts());
        }
    }

    /// Whether a bound of `most` on a sum would be of any use.
    pub fn would_narrow(&self, sum: usize, most: u64) -> bool {
        let sum = &self.sums[sum];
        Count::Finite(most) < sum.upper
            && (sum.floor == Count::ZERO || Count::Finite(most) < sum.floor)
    }

    pub fn cap(&mut self, sum: usize, most: u64, by: Technique) {
        if self.would_narrow(sum, most) {
            self.sums[sum].upper = Count::Finite(most);
            self.sums[sum].techniques[ABOVE] = Some(by);
        }
    }

    /// Records that a transition never fires.
    pub fn rule_out(&mut self, t: usize, by: Technique) {
        if self.firing[t] != Fate::Open {
            return;
        }
        if self.is_open(Goal::Fire(t)) {
            self.techniques[ABOVE].insert(by);
        }
        self.firing[t] = Fate::Never;
        self.dead.push(t);
        for place in touched(&self.net.transitions[t]) {
            if let Some(changers) = self.changers.get_mut(place) {
                *changers -= 1;
                if *changers == 0 {
                    self.hold_steady(place, by);
                }
            }
        }
    }

    /// Records that a place never changes.
    pub fn hold_steady(&mut self, place: usize, by: Technique) {
        if let Some(fate) = self.change.get_mut(place) {
            *fate = Fate::Never;
            self.techniques[ABOVE].insert(by);
        }
    }
}

/// A sum of counts. Past 64 bits it saturates, which is right for a lower bound only.
pub(super) fn total(mut counts: impl Iterator<Item = Count>) -> Count {
    let sum = counts.try_fold(0_u64, |sum, count| Some(sum.saturating_add(count.finite()?)));
    sum.map_or(Count::Omega, Count::Finite)
}
