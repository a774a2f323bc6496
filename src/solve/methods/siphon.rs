//! What needs no search: the initial marking, and the largest siphon that starts empty. That stays
//! empty, and what needs it never happens. It is found again as transitions die, in linear time.

use crate::certificate::net::{Part, Run};
use crate::error::Result;
use crate::net::Predicate;
use crate::solve::query::Query;
use crate::solve::worker::Worker;
use crate::solve::{Facts, Fate, Goal, Technique};

const BY: Technique = Technique::Topological;

pub(super) async fn run(worker: Worker<'_>) -> Result<()> {
    let (net, problem) = (worker.net(), &worker.problem);
    let targets = worker.facts().targets.len();
    for query in (0..targets).filter_map(|target| Query::open(problem, Goal::Reach(target))) {
        if query.predicate.holds(&|p| net.places[p].initial) {
            let run = || Ok(Some(Run::from_largest(net, Vec::new())));
            query.accept(problem, Technique::InitialState, run, &worker.limits)?;
        }
    }
    loop {
        let firing = worker.facts().firing.clone();
        let (markable, possible) = net.firing_order(|t| firing[t] != Fate::Never);
        let dead = conclude(&mut worker.facts(), &markable, possible);
        worker.spend(20 * (net.places.len() + net.transitions.len()) as u64).await?;
        worker.wait_for(|facts| (facts.dead.len() > dead).then_some(())).await?;
    }
}

/// Returns how many transitions are dead now.
fn conclude(facts: &mut Facts, markable: &[bool], possible: Vec<usize>) -> usize {
    let mut is_starved: Vec<_> = facts.firing.iter().map(|&fate| fate != Fate::Never).collect();
    possible.into_iter().for_each(|t| is_starved[t] = false);
    let starved: Vec<_> = (0..is_starved.len()).filter(|&t| is_starved[t]).collect();
    let is_empty = |&sum: &usize| {
        facts.would_narrow(sum, 0) && facts.sums[sum].places.iter().all(|&p| !markable[p])
    };
    let zero: Vec<_> = (0..facts.sums.len()).filter(is_empty).collect();
    let mut simpler = Vec::new();
    for target in (0..facts.targets.len()).filter(|&target| facts.is_open(Goal::Reach(target))) {
        let predicate = &facts.targets[target].0;
        if predicate.atoms().flat_map(|atom| &atom.weights).any(|entry| !markable[entry.0]) {
            let rest = predicate.map(&mut |atom| {
                let terms = atom.weights.iter().copied().filter(|entry| markable[entry.0]);
                Predicate::at_least(terms, atom.at_least)
            });
            // A certificate can say that nothing is left, but not that little is.
            let is_usable = rest.truth() == Some(false) || !facts.certifies();
            simpler.extend((is_usable && rest.truth() != Some(true)).then_some((target, rest)));
        }
    }
    let is_news = !starved.is_empty() || !zero.is_empty() || !simpler.is_empty();
    if is_news && markable.contains(&false) {
        facts
            .justify(|| vec![Part::Empty((0..markable.len()).filter(|&p| !markable[p]).collect())]);
    }
    starved.into_iter().for_each(|t| facts.rule_out(t, BY));
    zero.into_iter().for_each(|sum| facts.cap(sum, 0, BY));
    simpler.into_iter().for_each(|(target, rest)| facts.simplify(target, rest, BY));
    facts.dead.len()
}
