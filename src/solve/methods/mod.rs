//! The methods, each an `async fn` of a [`Worker`] in a file or folder of its own.

mod backward;
mod components;
mod conserving;
mod count;
mod covering;
mod diagram;
mod directed;
mod enumerate;
mod equation;
mod explore;
mod forward;
mod induction;
mod pairs;
mod refute;
mod semiflow;
mod simplify;
mod siphon;
mod split;
mod stubborn_search;
mod tree;
mod walk;

use std::pin::Pin;
use std::sync::{Arc, Mutex, OnceLock};

#[cfg(test)]
pub(super) use pairs::Pairs;

use super::Goal;
use super::Technique::{self, *};
use super::plain::PlainNet;
use super::problem::{Problem, Role};
use super::worker::Worker;
use crate::error::Result;
use crate::linear;
use crate::net::Class;

/// A method, started and suspended.
pub(super) type Task<'a> = Pin<Box<dyn Future<Output = Result<()>> + Send + 'a>>;

/// The share of a parallel method that gets as much as all others together.
pub(super) const EVEN: u64 = 16;

/// How a method is listed.
#[derive(Clone, Copy)]
pub(super) struct Method {
    pub technique: Technique,
    /// Its claim on the threads, against the others'.
    pub share: u64,
    pub scope: Scope,
    /// Whether it takes all threads at once. It gets a last turn when the run ends.
    pub is_parallel: bool,
    pub applies: fn(&Problem) -> bool,
    pub start: for<'a> fn(Worker<'a>) -> Task<'a>,
}

/// The problems that a method works on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Every,
    /// It serves all goals at once, so it gains nothing from a focus unless that is much smaller.
    AllGoals,
    /// It heads for a problem's only goal.
    OneGoal,
}

macro_rules! method {
    ($technique:ident, $share:expr, $scope:ident, $applies:expr, $run:path) => {
        Method {
            technique: $technique,
            share: $share,
            scope: Scope::$scope,
            is_parallel: false,
            applies: $applies,
            start: |worker| Box::pin($run(worker)),
        }
    };
}

const fn parallel(method: Method) -> Method {
    Method { is_parallel: true, ..method }
}

/// In the order of their first turns. A method that soon ends can have a large share.
pub(super) static ALL: &[Method] = &[
    parallel(method!(CoverabilityTree, EVEN, Every, tree::is_wanted, tree::whole)),
    parallel(method!(Explicit, EVEN, Every, enumerate::is_wanted, enumerate::count)),
    method!(Topological, 8, Every, |_| true, siphon::run),
    method!(StructuralReduction, 4, Every, split::applies, split::run),
    method!(StateEquation, 8, AllGoals, |_| true, equation::run),
    method!(ForwardSearch, 4, OneGoal, covering::applies, forward::run),
    method!(BackwardSearch, 6, OneGoal, |_| true, backward::run),
    method!(RandomWalk, 4, AllGoals, is_plain, walk::random),
    method!(Topological, 24, AllGoals, pairs::applies, pairs::run),
    method!(Topological, 16, AllGoals, conserving::applies, conserving::run),
    method!(CaseAnalysis, 8, AllGoals, |_| true, refute::run),
    method!(DirectedSearch, 4, AllGoals, is_plain, walk::chase),
    method!(ParikhWalk, 3, AllGoals, is_plain, walk::guided),
    method!(LatticePoints, 64, AllGoals, count::polytope::applies, count::polytope::run),
    method!(ReductionEquations, 32, Every, count::equations::applies, count::equations::run),
    method!(StubbornSets, 6, OneGoal, stubborn_search::applies, stubborn_search::run),
    method!(StubbornSets, 12, Every, components::applies, components::run),
    method!(DecisionDiagrams, 4, AllGoals, diagram::applies, diagram::run),
    method!(CoverabilityTree, 4, AllGoals, tree::applies, tree::run),
    method!(Explicit, 4, OneGoal, explore::applies, explore::run),
    method!(Induction, 20, AllGoals, induction::applies, induction::run),
    method!(StateEquation, 4, AllGoals, simplify::applies, simplify::run),
    method!(DirectedSearch, 2, OneGoal, directed::applies, directed::wary),
    method!(DirectedSearch, 1, OneGoal, directed::applies, directed::learning),
    method!(RandomWalk, 3, AllGoals, is_plain, walk::scouting),
    method!(BestFirstSearch, 4, AllGoals, is_plain, walk::novel),
    method!(RandomWalk, 4, AllGoals, |problem| problem.class != Class::Plain, walk::general),
    method!(StateEquation, 8, Every, semiflow::applies, semiflow::run),
    method!(Explicit, 4, AllGoals, enumerate::applies, enumerate::run),
    method!(DecisionDiagrams, 4, AllGoals, diagram::applies, diagram::run),
    method!(DecisionDiagrams, 4, AllGoals, diagram::covering::applies, diagram::covering::run),
];

impl Method {
    /// Where one goal is all that is asked, the searches for it come before the others.
    pub fn share_on(&self, problem: &Problem) -> u64 {
        self.share * if self.scope == Scope::OneGoal && problem.role == Role::Whole { 4 } else { 1 }
    }

    pub fn suits(&self, problem: &Problem) -> bool {
        let only = &problem.settings.only;
        let is_chosen = only.is_empty()
            || only.contains(&self.technique)
            || self.scope == Scope::Every
                && matches!(self.technique, Topological | StructuralReduction);
        let is_in_scope = match self.scope {
            Scope::Every => true,
            Scope::AllGoals => problem.role != Role::Focus { smaller: false },
            Scope::OneGoal => problem.only_goal().is_some(),
        };
        is_chosen && is_in_scope && (self.applies)(problem)
    }
}

fn is_plain(problem: &Problem) -> bool {
    *problem.shared.is_plain.get_or_init(|| PlainNet::suits(&problem.net))
}

fn has_goal(problem: &Problem, wanted: impl FnMut(Goal) -> bool) -> bool {
    problem.facts().open_goals().any(wanted)
}

/// What the methods on one problem work out once and all use.
#[derive(Default)]
pub(super) struct Shared {
    is_plain: OnceLock<bool>,
    diagram: diagram::SharedRace,
    equation: OnceLock<linear::StateEquation>,
    /// The pairs of places that are never marked together, once all are known.
    pairs: OnceLock<pairs::Pairs>,
    layout: Mutex<Option<Arc<PlainNet>>>,
    best_traces: walk::BestTraces,
}

impl Worker<'_> {
    /// A copy of the problem's state equation, to be solved in this method's own way.
    fn equation(&self) -> linear::StateEquation {
        self.problem.shared.equation.get_or_init(|| linear::StateEquation::new(self.net())).clone()
    }

    /// The plain net without most of the transitions that are known to be dead.
    fn layout(&self) -> Arc<PlainNet> {
        let mut layout = super::worker::lock(&self.problem.shared.layout);
        let dead = self.facts().dead.len();
        layout.take_if(|layout| layout.is_outdated(dead));
        let fresh = || {
            let firing = self.facts().firing.clone();
            PlainNet::new(self.net(), &firing).into()
        };
        layout.get_or_insert_with(fresh).clone()
    }
}
