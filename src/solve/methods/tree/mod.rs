//! The pruned Karp–Miller tree. A whole one settles every goal that more tokens cannot hurt, and a
//! growing one may hold runs that no walk has found.

mod reading;

pub(super) use reading::Reading;

use super::{EVEN, has_goal};
use crate::certificate::net::Part;
use crate::error::Result;
use crate::karp_miller::{self, Rules, Search, Tree};
use crate::limits::Stop;
use crate::net::Class;
use crate::solve::problem::Problem;
use crate::solve::worker::Worker;
use crate::solve::{Facts, Goal, Technique};

const BY: Technique = Technique::CoverabilityTree;
/// A wanted tree of up to this many nodes is built whole, whatever else is known.
const WHOLE_NODES: usize = 10_000_000;
/// With more markings, no memory would hold an enumeration.
const BEYOND_ENUMERATION: u64 = 2_000_000_000;
/// The wanted tree has nearly all the time for this much work, in which most that ever end do.
/// Then it has half, and once it seems larger than that size, a ninth.
const HEAD_START: u64 = 200_000_000;
/// A tree that needs more work keeps a person waiting.
const SLOW: u64 = 60_000_000;
const SHARES: [u64; 3] = [40 * EVEN, EVEN, EVEN / 8];

pub(super) fn is_wanted(problem: &Problem) -> bool {
    problem.facts().is_open(Goal::Tree)
}

pub(super) fn applies(problem: &Problem) -> bool {
    let facts_allow = |goal| match goal {
        Goal::Reach(target) => {
            problem.class > Class::StronglyIncreasing || is_monotone(problem, target)
        }
        goal => matches!(goal, Goal::Raise(_) | Goal::Fire(_)),
    };
    let goals: Vec<_> = problem.facts().open_goals().collect();
    !goals.contains(&Goal::Tree)
        && !has_goal(problem, |goal| goal == Goal::Count)
        && goals.into_iter().any(facts_allow)
}

fn is_monotone(problem: &Problem, target: usize) -> bool {
    problem.facts().targets[target].0.is_monotone()
}

/// The tree as one method among others.
pub(super) async fn run(worker: Worker<'_>) -> Result<()> {
    karp_miller::refuse_tests_of_open_places(worker.net())?;
    let (rules, limits) = (Rules::new(worker.net()), &worker.limits);
    let mut search = Search::new(&rules, Some(worker.problem.most_markings()));
    let mut reading = Reading::new(&worker, BY);
    while let Some(work) = limits.install(|| search.advance(worker.allowance(), limits))? {
        let read =
            search.branches().map_or(Ok(0), |(branches, start)| reading.news(branches, start))?;
        if search.is_enumerating() && worker.problem.shared.diagram.exceeds(WHOLE_NODES) {
            worker.set_share(1);
        }
        worker.spend(work + read).await?;
    }
    let tree = limits
        .install(|| search.finish(worker.net().places.len(), Stop::Interrupted, limits))??;
    match tree.stop() {
        None => close(&worker, &tree),
        Some(stop) => Reading::new(&worker, BY).news(tree.branches(), 0).and(Err(stop.into())),
    }
}

/// The tree as a goal: on all threads, and handed over however it ends.
pub(super) async fn whole(worker: Worker<'_>) -> Result<()> {
    let ending = grow(&worker).await;
    worker.facts().withdraw(Goal::Tree);
    ending
}

async fn grow(worker: &Worker<'_>) -> Result<()> {
    let (rules, limits) = (Rules::new(worker.net()), &worker.limits);
    let mut search = Search::new(&rules, worker.problem.settings.max_nodes);
    let mut ending = karp_miller::refuse_tests_of_open_places(worker.net());
    let (mut reading, mut spent, mut stop) = (Reading::new(worker, BY), 0, Stop::Size);
    while ending.is_ok()
        && let Some(work) = limits.install(|| search.advance(worker.allowance(), limits))?
        && let Some((branches, start)) = search.branches()
    {
        spent += work;
        if spent > SLOW && !std::mem::replace(&mut worker.facts().is_tree_slow, true) {
            worker.facts().version += 1;
        }
        let is_large = branches.len() > WHOLE_NODES;
        let seems_large = is_large
            || search.is_enumerating() && worker.problem.shared.diagram.exceeds(WHOLE_NODES);
        worker.set_share(SHARES[if seems_large { 2 } else { usize::from(spent > HEAD_START) }]);
        ending = reading.news(branches, start).map(drop);
        if let Err(limit) = worker.spend(work).await {
            (stop, ending) = (limit, Err(limit.into()));
        } else if is_in_vain(
            &worker.facts(),
            worker.problem.class,
            is_large,
            search.is_enumerating(),
        ) {
            break;
        }
    }
    let places = worker.net().places.len() - worker.facts().hidden_places;
    let tree = limits.install(|| search.finish(places, stop, limits))??;
    if tree.stop().is_none() {
        worker.facts().waive_evidence();
        ending = close(worker, &tree);
    } else if ending.is_ok() {
        // A net that allows no acceleration has no other way to its covering set.
        let is_endless =
            worker.problem.class > Class::StronglyIncreasing && worker.facts().is_unbounded();
        let limit =
            tree.stop().filter(|&stop| stop != Stop::Size).or(is_endless.then_some(Stop::Nodes));
        ending = Reading::new(worker, BY)
            .news(tree.branches(), 0)
            .and(limit.map_or(Ok(()), |l| Err(l.into())));
    }
    worker.facts().plant(tree);
    ending
}

/// Whether the tree is known to be too large, or too large to be worth more than what is known.
fn is_in_vain(facts: &Facts, class: Class, is_large: bool, is_enumerating: bool) -> bool {
    let exceeds = |count: &num_bigint::BigUint, most: u64| *count > most.into();
    let is_beyond =
        facts.census.as_ref().is_some_and(|c| exceeds(&c.0.markings, BEYOND_ENUMERATION));
    facts.covering.as_ref().is_some_and(|set| is_large || exceeds(&set.size, WHOLE_NODES as u64))
        || is_enumerating && is_beyond && is_large
        || class > Class::StronglyIncreasing && facts.is_unbounded()
}

/// Records all that a whole tree shows.
fn close(worker: &Worker, tree: &Tree) -> Result<()> {
    let is_exact = worker.problem.class > Class::StronglyIncreasing;
    let nodes = || -> Box<dyn Iterator<Item = usize>> {
        if is_exact { Box::new(0..tree.node_count()) } else { Box::new(tree.covering_nodes()) }
    };
    let part = |labels| match worker.problem.class {
        Class::NonMonotone => Part::Markings(labels),
        _ if is_exact && worker.problem.has_fixed_start() => Part::Markings(labels),
        _ => Part::Below { places: (0..worker.net().places.len()).collect(), ideals: labels },
    };
    let has_every_marking = is_exact && worker.problem.has_fixed_start();
    Reading::new(worker, BY).close(tree.branches(), &nodes, part, has_every_marking)
}
