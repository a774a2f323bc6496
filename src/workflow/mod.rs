//! Soundness of workflow nets.
//!
//! A workflow net has one source place, and a case starts with one token there. It is *sound* if
//! every transition can fire, and the case can end from every reachable marking. It ends in one of
//! the net's final markings, or if it has none, with tokens on sink places alone and at most one on
//! each. An unbounded net is unsound.
//!
//! ```
//! use dickson::workflow::{self, Flaw};
//! use dickson::{Limits, net::Builder};
//!
//! let mut builder = Builder::new("order");
//! let [start, paid, done] = ["start", "paid", "done"].map(|id| builder.place(id, 0));
//! let [pay, ship] = ["pay", "ship"].map(|id| builder.transition(id));
//! builder.input(start, pay, 1).output(pay, paid, 1).input(paid, ship, 2).output(ship, done, 1);
//!
//! let answer = workflow::soundness(&builder.build()?, &Limits::new())?;
//! assert_eq!((answer.is_sound(), answer.flaw()), (Some(false), Some(&Flaw::Stuck)));
//! assert_eq!(answer.run().map(|run| run.transitions().collect()), Some(vec![pay]));
//! # Ok::<(), dickson::Error>(())
//! ```

mod shape;

#[cfg(test)]
mod tests;

use crate::analysis::pumps_of;
use crate::certificate::net as certificate;
use crate::error::Result;
use crate::limits::{Limits, Stop};
use crate::net::{Net, Predicate};
use crate::order::{Count, sparse};
use crate::reach::Run;
use crate::solve::{
    self, Effort, Evidence, Facts, Fate, Goals, Settings, Technique, end_of, shortened,
};
use shape::Workflow;

/// Once a net is known to be unsound, the work that may go into a flaw that is easier to follow.
const FOR_A_DEADLOCK: u64 = 300_000;

/// Why a workflow net is unsound.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// After the run nothing can fire, and the case has not ended.
    Stuck,
    /// After the run transitions can still fire, but the case can never end.
    Endless,
    /// The run can fill the places with these indices without bound.
    Unbounded(Vec<usize>),
    /// The transitions with these indices never fire. There may be more.
    Dead(Vec<usize>),
}

/// What [`soundness`] found.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    sound: Option<bool>,
    flaw: Option<Flaw>,
    run: Option<Run>,
    stop: Option<Stop>,
    misfit: Option<String>,
    /// The net with one token in its source, unless it is no workflow net.
    pub(crate) started: Option<Net>,
    /// Whether the file had another initial marking.
    pub(crate) is_restarted: bool,
    /// The places that hold tokens in some marking that ends a case.
    pub(crate) final_places: Vec<usize>,
    pub(crate) by: Option<Technique>,
}

impl Answer {
    /// Whether the net is sound. It is `None` after a limit, and for a net that is no workflow net.
    pub fn is_sound(&self) -> Option<bool> {
        self.sound
    }

    /// Which condition fails.
    pub fn flaw(&self) -> Option<&Flaw> {
        self.flaw.as_ref()
    }

    /// The run that goes wrong, from one token in the source. It is a shortest one where that is
    /// cheap to find.
    pub fn run(&self) -> Option<&Run> {
        self.run.as_ref()
    }

    /// Why the net is no workflow net, as a sentence.
    pub fn misfit(&self) -> Option<&str> {
        self.misfit.as_deref()
    }

    /// The limit that left the answer unknown.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }
}

/// Decides whether `net` is a sound workflow net. Its own initial marking is not looked at.
///
/// # Errors
///
/// If every method fails and a count has left 64 bits.
pub fn soundness(net: &Net, limits: &Limits) -> Result<Answer> {
    decide(net, Settings::default(), limits)
}

pub(crate) fn decide(read: &Net, settings: Settings, limits: &Limits) -> Result<Answer> {
    let Workflow { net: own, ends, final_places } = match Workflow::of(read) {
        Ok(workflow) => workflow,
        Err(misfit) => return Ok(Answer { misfit: Some(misfit), ..Answer::default() }),
    };
    let net = &*own.without_capacities();
    let mut goals = Goals {
        sums: vec![((0..own.places.len()).collect(), Count::Omega)],
        groups: own.user_transitions().into_iter().map(|group| group.members.collect()).collect(),
        hidden_places: net.places.len() - own.places.len(),
        ..Goals::default()
    };
    goals.come_home(net, ends);
    let stuck = goals.targets[0].clone();
    let watch = |facts: &mut Facts| match verdict(facts) {
        Some(false) if facts.losses[0].1.fate == Fate::Open => Effort::AtMost(FOR_A_DEADLOCK),
        Some(_) => Effort::ENOUGH,
        None => Effort::Unlimited,
    };
    let solution = solve::solve(
        net,
        goals,
        &Settings { evidence: Evidence::Runs, ..settings },
        limits,
        &watch,
    )?;
    let (facts, sound) = (&solution.facts, verdict(&solution.facts));
    let (loss, stop) = (&facts.losses[0].1, solution.stop_unless(sound.is_some())?);
    let (flaw, run, by) = if let Some(run) = &loss.run {
        let (flaw, run) = going_wrong(net, run.clone(), &stuck, limits);
        (Some(flaw), Some(Run(run)), loss.by)
    } else if let Some(pump) = pumps_of(&own, &facts.sums, limits).pop() {
        (Some(Flaw::Unbounded(pump.places)), Some(pump.run), Some(facts.sums[0].lower_by))
    } else if let Some((_, dead)) = facts.groups.iter().find(|group| group.1.fate == Fate::Never) {
        let groups = facts.groups.iter().filter(|group| group.1.fate == Fate::Never);
        (Some(Flaw::Dead(groups.flat_map(|group| group.0.clone()).collect())), None, dead.by)
    } else {
        ((loss.fate == Fate::Happens).then_some(Flaw::Endless), None, loss.by)
    };
    let is_restarted = own.places != read.places;
    Ok(Answer {
        sound,
        flaw,
        run,
        stop,
        misfit: None,
        is_restarted,
        final_places,
        by,
        started: Some(own),
    })
}

fn verdict(facts: &Facts) -> Option<bool> {
    let can_end = facts.losses[0].1.fate.happens().map(|is_lost| !is_lost);
    let fire = facts.groups.iter().map(|group| group.1.fate.happens());
    let conditions: Vec<_> =
        [can_end, facts.boundedness(&facts.sums)].into_iter().chain(fire).collect();
    if conditions.contains(&Some(false)) {
        Some(false)
    } else {
        (!conditions.contains(&None)).then_some(true)
    }
}

/// The flaw at the end of a run after which the case cannot end, and a shorter run to such a one.
fn going_wrong(
    net: &Net,
    run: certificate::Run,
    stuck: &Predicate,
    limits: &Limits,
) -> (Flaw, certificate::Run) {
    let Ok(end) = end_of(net, &run, &limits.lifted()) else { return (Flaw::Endless, run) };
    let end: Vec<_> = end.iter().map(|count| count.saturated()).collect();
    match stuck.holds(&|place| end[place]) {
        true => (Flaw::Stuck, shortened(net, run, stuck, limits)),
        false => (Flaw::Endless, shortened(net, run, &net.exactly(&sparse(&end)), limits)),
    }
}
