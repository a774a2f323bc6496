//! Walks until some siphon has run empty. What needs it never fires again, so the net is not live.

use super::game::Game;
use super::trace::{Move, steps};
use crate::certificate::net::Run;
use crate::error::Result;
use crate::random::Rng;
use crate::solve::problem::Problem;
use crate::solve::worker::Worker;
use crate::solve::{Goal, Recurrence, Technique};

/// The firings of the shortest walk. The lengths follow Luby's sequence, up to 2^12 times this.
const SHORTEST: usize = 64;

fn liveness(problem: &Problem) -> Option<usize> {
    problem.facts().losses.iter().position(|loss| matches!(loss.0, Recurrence::Live))
}

pub(in crate::solve::methods) fn applies(problem: &Problem) -> bool {
    liveness(problem).is_some() && problem.has_fixed_start() && super::super::is_plain(problem)
}

pub(in crate::solve::methods) async fn run(worker: Worker<'_>) -> Result<()> {
    let Some(recurrence) = liveness(&worker.problem) else { return Ok(()) };
    let (mut game, mut rng, mut trace) = (Game::new(worker.layout()), Rng::new(4), Vec::new());
    for walk in (1_u64..).take_while(|_| worker.facts().is_open(Goal::Recur(recurrence))) {
        game.restart();
        trace.clear();
        // Each walk favours some transitions, since a fair one seldom drains anything.
        let (ranking, choices, in_bulk) = (rng.next_u64(), 1 << rng.below(5), rng.below(2) == 0);
        for _ in 0..SHORTEST << walk.trailing_zeros().min(12) {
            let drawn =
                (0..choices).filter_map(|_| game.enabled.get(rng.below(game.enabled.len())));
            let Some(&t) = drawn.min_by_key(|&&t| Rng::new(ranking ^ t as u64).next_u64()) else {
                break;
            };
            let times =
                if in_bulk { game.most_times(t).min(1 << 20) } else { game.most_times(t).min(1) };
            if times == 0 || !game.fire(t, times) {
                return Ok(());
            }
            game.work += 8 + 2 * choices;
            trace.push(Move::Fire { transition: t as u32, times: times as u64 });
        }
        let possible = possible(&mut game);
        {
            let mut facts = worker.facts();
            let group = facts.groups.iter().position(|group| !group.0.iter().any(|&t| possible[t]));
            if group.is_some() {
                let run =
                    facts.keeps_runs().then(|| Run { initial: Vec::new(), steps: steps(&trace) });
                facts.lose(recurrence, group, Technique::RandomWalk, run);
            }
        }
        worker.spend(std::mem::take(&mut game.work)).await?;
    }
    Ok(())
}

/// The transitions that could fire from here if no firing took a token away, and each that adds
/// to a place could fill it.
fn possible(game: &mut Game) -> Vec<bool> {
    let (mut missing, mut ready) = (game.missing.clone(), game.enabled.clone());
    let mut filled = vec![false; game.tokens.len()];
    while let Some(t) = ready.pop() {
        for &(place, change) in &game.rules.effect[t] {
            if change > 0 && !std::mem::replace(&mut filled[place], true) {
                let takers = game.rules.around.takers[place].iter().rev();
                for &(taker, _) in takers.take_while(|arc| arc.1 as i64 > game.tokens[place]) {
                    missing[taker] -= 1;
                    ready.extend((missing[taker] == 0).then_some(taker));
                }
            }
        }
    }
    game.work += 2 * game.rules.size;
    missing.into_iter().map(|missing| missing == 0).collect()
}
