//! All reachable markings as a decision diagram. Where that is small, it answers every question.

mod forest;
mod order;
mod reachable;
mod saturation;

use num_bigint::BigUint;

use crate::limits::{Limits, Stop};
use crate::solve::plain::PlainNet;
use crate::solve::problem::Problem;
use crate::solve::worker::Worker;
use crate::solve::{Census, Goal, Technique};
use forest::Node;
use order::{Heuristic, Hypergraph};
use reachable::{Reachable, Tally};
use saturation::{Halt, MOST_TOKENS, Saturation};

const BY: Technique = Technique::DecisionDiagrams;
const MOST_PLACES: usize = 1 << 14;
/// The most pairs of arcs that share a transition.
const MOST_NEIGHBOURS: usize = 1 << 25;
const FIRST_ATTEMPT: u64 = 250_000;
/// The stack that the recursion may need for each level, in any build profile.
const STACK_PER_LEVEL: usize = 4 << 10;

/// The orders in two teams, so that two cores can work on them. The first most often does well.
static TEAMS: [[Heuristic; 3]; 2] = [
    [
        Heuristic::GreedyThenForce,
        Heuristic::Greedy { upside_down: false },
        Heuristic::Sloan { weight: 1 },
    ],
    [Heuristic::Sloan { weight: 16 }, Heuristic::File, Heuristic::Greedy { upside_down: true }],
];

pub(super) fn applies(problem: &Problem) -> bool {
    let net = &problem.net;
    let neighbours: usize =
        net.transitions.iter().map(|t| (t.pre.len() + t.post.len()).pow(2)).sum();
    problem.has_fixed_start()
        && net.places.len() <= MOST_PLACES
        && neighbours <= MOST_NEIGHBOURS
        && super::is_plain(problem)
}

pub(super) async fn first(worker: Worker<'_>) -> crate::Result<()> {
    Ok(race(&worker, &TEAMS[0]).await?)
}

pub(super) async fn second(worker: Worker<'_>) -> crate::Result<()> {
    Ok(race(&worker, &TEAMS[1]).await?)
}

/// Saturations under different orders, which take turns.
async fn race(worker: &Worker<'_>, team: &[Heuristic]) -> Result<(), Stop> {
    let (rules, limits, mut untried) = (&*worker.layout(), &worker.limits, team.iter());
    let (mut graph, mut racers) = (Hypergraph::new(rules), Vec::<Saturation>::new());
    if graph.places.iter().any(|&place| rules.initial[place] > MOST_TOKENS) {
        return Ok(());
    }
    while !worker.facts().is_unbounded() {
        if let Some(&heuristic) = untried.next() {
            let order = graph.order(heuristic, limits)?;
            if racers.iter().all(|racer| racer.places != order) {
                racers.push(Saturation::new(rules, order));
            }
        }
        let Some(racer) = racers.iter_mut().min_by_key(|racer| racer.work) else { break };
        let before = racer.work;
        match attempt(racer, worker.allowance().max(before / 3).max(FIRST_ATTEMPT), limits) {
            Ok(root) => {
                return conclude(
                    &Reachable::new(rules, &racer.forest, root, &racer.places, limits)?,
                    rules,
                    worker,
                );
            }
            Err(Halt::OutOfWork) => {
                worker.spend(racer.work - before + std::mem::take(&mut graph.work)).await?
            }
            Err(Halt::TooManyTokens) => break,
            Err(Halt::Stop(stop)) => return Err(stop),
        }
    }
    Ok(())
}

/// Goes on with a saturation, on a stack that is deep enough for it.
fn attempt(racer: &mut Saturation, work: u64, limits: &Limits) -> Result<Node, Halt> {
    let thread =
        std::thread::Builder::new().stack_size(STACK_PER_LEVEL * (64 + racer.places.len()));
    std::thread::scope(|scope| {
        let thread = thread.spawn_scoped(scope, || racer.attempt(work, limits));
        thread
            .map_err(|_| Stop::Memory)?
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn conclude(reachable: &Reachable, rules: &PlainNet, worker: &Worker) -> Result<(), Stop> {
    let (limits, goals) = (&worker.limits, Vec::from_iter(worker.facts().open_goals()));
    worker.facts().justify(|| vec![reachable.certified()]);
    worker.facts().bound(BY);
    let paths = reachable.paths::<bool>(limits)?;
    for goal in goals {
        limits.check()?;
        match goal {
            Goal::Count => {
                let census = census(reachable, rules, limits)?;
                worker.facts().count(census, BY);
            }
            Goal::Raise(sum) => {
                let places = worker.facts().sums[sum].places.clone();
                if let Ok(most) = u64::try_from(reachable.most(&places)) {
                    let mut facts = worker.facts();
                    facts.cap(sum, most, BY);
                    facts.reach(sum, most.into(), BY, || None);
                }
            }
            Goal::Fire(t) if !reachable.enabling(t, &paths, limits)? => {
                worker.facts().rule_out(t, BY)
            }
            Goal::Fire(t) => worker.facts().observe(&[t], BY, || None),
            _ => {}
        }
    }
    Ok(())
}

fn census(reachable: &Reachable, rules: &PlainNet, limits: &Limits) -> Result<Census, Stop> {
    fn count<N: Tally>(
        reachable: &Reachable,
        rules: &PlainNet,
        limits: &Limits,
    ) -> Result<[N; 2], Stop> {
        let (paths, mut firings) = (reachable.paths::<N>(limits)?, N::from(false));
        for &t in &rules.live {
            firings.add(&reachable.enabling(t, &paths, limits)?);
        }
        Ok([paths.total(), firings])
    }
    let [markings, firings] = match count::<u128>(reachable, rules, limits)? {
        counts if counts.contains(&u128::MAX) => count::<BigUint>(reachable, rules, limits)?,
        counts => counts.map(BigUint::from),
    };
    Ok(Census { markings, firings })
}
