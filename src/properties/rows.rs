//! From the facts to the rows of the table.
//!
//! The first sum is that of all places and the others are the user's places. The first target is
//! the deadlocks. The first recurrence is liveness, and the second, if any, the way back.

use crate::analysis::pumps_of;
use crate::certificate::net as certificate;
use crate::limits::Limits;
use crate::net::{Net, Predicate};
use crate::order::{Count, sparse};
use crate::reach::Run;
use crate::solve::{Facts, Fate, Finding, Technique, end_of, shortened};

/// One property, with why it holds or not.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub holds: Option<bool>,
    pub reason: Reason,
    pub run: Option<Run>,
}

/// Places and transitions are the user's, by their position among those.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    Unknown,
    /// The net has several initial markings, so there is none to come back to.
    NoSingleStart,
    /// A method has looked at all that can happen, or has found an example without a run.
    By(Technique),
    /// The run fills these places of the net without bound.
    Pump(Vec<usize>),
    /// The place can hold two tokens.
    Crowded(usize),
    /// The run ends in a deadlock.
    Deadlock,
    /// These transitions never fire.
    Dead(Vec<usize>),
    /// After the run, this transition never fires again.
    Dies(usize),
    /// After the run, the initial marking never comes back.
    NoWayBack,
    /// It follows from other rows, as this clause says.
    Follows(&'static str),
}

/// Each row's truth as a method gave it.
fn found(facts: &Facts) -> [Option<bool>; 6] {
    let all = |cases: &mut dyn Iterator<Item = Option<bool>>| {
        cases.min_by_key(|case| case.map_or(1, |holds| 2 * u8::from(holds))).unwrap_or(Some(true))
    };
    let one = Count::Finite(1);
    let mut safe = facts.sums[1..]
        .iter()
        .map(|sum| if sum.lower > one { Some(false) } else { (sum.upper <= one).then_some(true) });
    let recurs = |at: usize| facts.losses.get(at)?.1.fate.happens().map(|is_lost| !is_lost);
    [
        facts.boundedness(&facts.sums[..1]),
        all(&mut safe),
        facts.targets[0].1.fate.happens(),
        all(&mut facts.groups.iter().map(|group| group.1.fate.happens())),
        recurs(0),
        recurs(1),
    ]
}

/// For each row that no method gave, what the others say of it.
fn implied(facts: &Facts) -> [Option<(bool, &'static str)>; 6] {
    let [bounded, safe, _, quasi_live, live, reversible] = found(facts);
    let is = |case: Option<bool>, truth: bool| case == Some(truth);
    let comes_round = is(reversible, true) && is(quasi_live, true);
    let is_live = is(live, true) || comes_round;
    [
        is(safe, true).then_some((true, "it is safe")),
        is(bounded, false).then_some((false, "it is unbounded")),
        (is_live && !facts.groups.is_empty()).then_some((false, "it is live")),
        is(live, true).then_some((true, "it is live")),
        comes_round.then_some((true, "it is reversible, and every transition can fire")),
        (is(live, false) && is(quasi_live, true) && facts.losses.len() > 1)
            .then_some((false, "every transition can fire at first, and some not later")),
    ]
}

pub(super) fn truths(facts: &Facts) -> [Option<bool>; 6] {
    let (found, implied) = (found(facts), implied(facts));
    std::array::from_fn(|at| found[at].or(implied[at].map(|implied| implied.0)))
}

pub(super) fn of(own: &Net, net: &Net, facts: &Facts, limits: &Limits) -> [Row; 6] {
    let (found, implied) = (found(facts), implied(facts));
    let by = |technique: Option<Technique>| {
        (technique.map_or(Reason::By(Technique::Topological), Reason::By), None)
    };
    let short = |run: &certificate::Run, target: &Predicate| {
        Some(Run(shortened(net, run.clone(), target, limits)))
    };
    let deadlock = facts.targets[0].1.run.as_ref().and_then(|run| short(run, &net.deadlocks()));
    let to_same_end = |run: &certificate::Run| {
        let end: Vec<_> =
            end_of(net, run, limits).ok()?.iter().map(|count| count.saturated()).collect();
        short(run, &net.exactly(&sparse(&end)))
    };
    let lost = |finding: &Finding, reason: Reason| match finding.run.as_ref().and_then(to_same_end)
    {
        Some(run) => (reason, Some(run)),
        None => by(finding.by),
    };
    let dead = Vec::from_iter(
        (0..facts.groups.len()).filter(|&at| facts.groups[at].1.fate == Fate::Never),
    );
    let crowded = facts.sums[1..].iter().position(|sum| sum.lower > Count::Finite(1));
    let reason = |at: usize, holds: bool| match (at, holds) {
        (0, true) => by(facts.bounded.or(facts.sums[0].upper_by)),
        (0, false) => match pumps_of(own, &facts.sums, limits).pop() {
            Some(pump) => (Reason::Pump(pump.places), Some(pump.run)),
            None => by(Some(facts.sums[0].lower_by)),
        },
        (1, true) => by(facts.sums[1..].iter().filter_map(|sum| sum.upper_by).max()),
        (1, false) => (crowded.map_or(Reason::Unknown, Reason::Crowded), None),
        (2, true) | (4, false) if deadlock.is_some() => (Reason::Deadlock, deadlock.clone()),
        (2, _) => by(facts.targets[0].1.by),
        (3 | 4, false) if !dead.is_empty() => (Reason::Dead(dead.clone()), None),
        (3, _) => by(facts.groups.iter().filter_map(|group| group.1.by).max()),
        (4, _) => match facts.dying_group {
            Some(group) => lost(&facts.losses[0].1, Reason::Dies(group)),
            None => by(facts.losses[0].1.by),
        },
        (_, false) if deadlock.as_ref().is_some_and(|run| !run.0.steps.is_empty()) => {
            (Reason::NoWayBack, deadlock.clone())
        }
        _ => lost(&facts.losses[1].1, Reason::NoWayBack),
    };
    std::array::from_fn(|at| match (found[at], implied[at]) {
        (Some(holds), _) => {
            let (reason, run) = reason(at, holds);
            Row { holds: Some(holds), reason, run }
        }
        (None, Some((holds, why))) => {
            Row { holds: Some(holds), reason: Reason::Follows(why), run: None }
        }
        (None, None) if at == 5 && facts.losses.len() == 1 => {
            Row { holds: None, reason: Reason::NoSingleStart, run: None }
        }
        (None, None) => Row { holds: None, reason: Reason::Unknown, run: None },
    })
}
