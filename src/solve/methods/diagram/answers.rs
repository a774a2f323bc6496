//! Settles each goal from the diagram of all reachable markings.
//!
//! Counts, maxima and dead transitions are read off at once. The other goals need a search of their
//! own, and these take turns, so that a hard one holds up no other.

use std::collections::VecDeque;

use super::covering::record_covering;
use super::{BY, finish, turn};
use crate::certificate::net::{Layer, Part, Run, Step};
use crate::diagram::{Budget, Exploration, Halt, Markings, Maximal, Recurring, Selection};
use crate::limits::Stop;
use crate::linear::positive_invariant;
use crate::net::Predicate;
use crate::order::Count;
use crate::solve::query::Query;
use crate::solve::worker::Worker;
use crate::solve::{Census, Facts, Goal, Recurrence};

/// Each search has a copy of the diagram, so only so many are under way at once.
const MOST_SEARCHES: usize = 8;

enum Search {
    Select(Selection),
    Recur(Box<Recurring>),
    Cover(Maximal),
}

enum Outcome {
    /// The marking that a goal asks about, if there is one, and for liveness the group that it starves.
    Marking(Option<(Vec<Count>, Option<usize>)>),
    Maximal(Markings),
}

pub(super) async fn give(
    worker: &Worker<'_>,
    markings: Markings,
    mut exploration: Exploration,
) -> Result<(), Stop> {
    if worker.facts().certifies() {
        let finite = |edges: Vec<(Count, usize)>| {
            edges.into_iter().filter_map(|(count, next)| Some((count.finite()?, next))).collect()
        };
        let layers = markings.layers(&worker.limits)?.into_iter();
        let layers = layers
            .map(|(place, nodes)| Layer { place, nodes: nodes.into_iter().map(finite).collect() });
        let part = Part::Diagram(layers.collect());
        worker.facts().justify(|| vec![part]);
    }
    worker.facts().bound(BY);
    read_off(worker, &markings)?;
    if worker.facts().is_open(Goal::Count) {
        let firings = markings.firings(worker.net(), &[], &worker.limits)?;
        let census = Census { markings: markings.count(&[], &worker.limits)?, firings };
        worker.facts().count(census, BY);
    }
    let (mut waiting, mut searches) =
        (VecDeque::from_iter(worker.facts().open_goals()), VecDeque::new());
    loop {
        let (goal, mut search) = match waiting.pop_front_if(|_| searches.len() < MOST_SEARCHES) {
            Some(goal) => match start(worker, goal, &markings)? {
                Some(search) => (goal, search),
                None => continue,
            },
            None => match searches.pop_front() {
                Some(entry) => entry,
                None => return Ok(()),
            },
        };
        match turn(worker, |budget| search.advance(worker, budget)).await? {
            Ok(Outcome::Marking(found)) => settle(worker, goal, found, &mut exploration).await?,
            Ok(Outcome::Maximal(maximal)) => record_covering(worker, maximal, &markings, None)?,
            Err(Halt::Paused) if worker.facts().is_open(goal) => searches.push_back((goal, search)),
            Err(_) => {}
        }
    }
}

/// Records the finite maxima and the transitions' fates. Where a run is needed, the goal stays open.
/// Every reachable marking lies below one of `markings`, and each of those can be covered.
pub(super) fn read_off(worker: &Worker, markings: &Markings) -> Result<(), Stop> {
    let (bounds, sums) = (markings.bounds(), worker.facts().sums.len());
    for sum in (0..sums).filter(|&sum| worker.facts().is_unsettled(Goal::Raise(sum))) {
        let weights = worker.facts().sums[sum].unit_weights();
        let most = match weights[..] {
            [(place, _)] => bounds[place].finite(),
            _ => markings.maximum(&weights, &worker.limits)?.and_then(|most| most.try_into().ok()),
        };
        if let Some(most) = most {
            let mut facts = worker.facts();
            facts.cap(sum, most, BY);
            facts.reach(sum, most.into(), BY, || None);
        }
    }
    if !worker.facts().groups.is_empty() {
        let enabled = markings.enabled(worker.net(), &worker.limits)?;
        let (live, dead): (Vec<_>, Vec<_>) = (0..enabled.len()).partition(|&t| enabled[t]);
        let mut facts = worker.facts();
        dead.into_iter().for_each(|t| facts.rule_out(t, BY));
        facts.observe(&live, BY, || None);
    }
    Ok(())
}

/// The search that a goal still needs.
fn start(worker: &Worker, goal: Goal, markings: &Markings) -> Result<Option<Search>, Stop> {
    let (net, limits) = (worker.net(), &worker.limits);
    let select = |predicate: &Predicate| Selection::new(markings, predicate).ok();
    if !worker.facts().is_open(goal) {
        return Ok(None);
    }
    Ok(match goal {
        Goal::Cover => {
            let hidden = worker.facts().hidden_places;
            // An equation that weighs every place leaves no marking below another.
            let is_kept = |weights: Vec<u64>| {
                let change =
                    |(place, change): (usize, i128)| change.checked_mul(weights[place].into());
                net.transitions.iter().all(|t| {
                    t.effect()
                        .into_iter()
                        .try_fold(0_i128, |sum, entry| sum.checked_add(change(entry)?))
                        == Some(0)
                })
            };
            if hidden == 0 && positive_invariant(net, limits).is_some_and(is_kept) {
                return record_covering(worker, markings.clone(), markings, None).map(|()| None);
            }
            Some(Search::Cover(Maximal::new(markings, net.places.len() - hidden, limits)?))
        }
        Goal::Recur(recurrence) => {
            let recurrence = worker.facts().losses[recurrence].0.clone();
            match recurrence {
                Recurrence::Home(home) => {
                    select(&home).map(|home| Search::Recur(Recurring::home(net, home).into()))
                }
                Recurrence::Live => {
                    let groups =
                        worker.facts().groups.iter().map(|group| group.0.clone()).collect();
                    Some(Search::Recur(Recurring::live(net, markings, groups).into()))
                }
            }
        }
        Goal::Raise(sum) => {
            let (places, upper) = {
                let sum = &worker.facts().sums[sum];
                (sum.places.clone(), sum.upper.finite())
            };
            upper
                .and_then(|most| {
                    select(&Predicate::at_least(places.iter().map(|&p| (p, 1)), most.into()))
                })
                .map(Search::Select)
        }
        _ => Query::open(&worker.problem, goal)
            .and_then(|query| select(&query.predicate))
            .map(Search::Select),
    })
}

impl Search {
    fn advance(&mut self, worker: &Worker, budget: &mut Budget) -> Result<Outcome, Halt> {
        Ok(match self {
            Self::Select(selection) => {
                Outcome::Marking(selection.advance(budget)?.map(|marking| (marking, None)))
            }
            Self::Recur(recurring) => Outcome::Marking(recurring.advance(worker.net(), budget)?),
            Self::Cover(maximal) => Outcome::Maximal(maximal.advance(budget)?),
        })
    }
}

async fn settle(
    worker: &Worker<'_>,
    goal: Goal,
    found: Option<(Vec<Count>, Option<usize>)>,
    exploration: &mut Exploration,
) -> Result<(), Stop> {
    let Some((marking, group)) = found else {
        match goal {
            Goal::Recur(recurrence) => worker.facts().recur(recurrence, BY),
            Goal::Reach(target) => worker.facts().exclude(target, BY),
            _ => {}
        }
        return Ok(());
    };
    let is_wanted = |facts: &Facts| facts.keeps_runs() && facts.is_open(goal);
    let fired = finish(worker, is_wanted, |budget| exploration.run_to(&marking, budget)).await?;
    let run = fired
        .map(|fired| Run::from_largest(worker.net(), fired.into_iter().map(Step::Fire).collect()));
    match (goal, Query::open(&worker.problem, goal)) {
        (Goal::Recur(recurrence), _) => worker.facts().lose(recurrence, group, BY, run),
        (_, Some(query)) => query.accept(&worker.problem, BY, || Ok(run), &worker.limits)?,
        (_, None) => {}
    }
    Ok(())
}
