//! Random walks, each with its own bias and length.
//!
//! No one bias suits all nets, so each walk draws one, as in Holzmann, Joshi and Groce, "Swarm
//! verification", 2008. The lengths follow Luby, Sinclair and Zuckerman's universal restarts.

use super::archive::Archive;
use super::planner::Planner;
use super::trace::{last_laps, most_of};
use super::walker::Walker;
use crate::limits::{Limits, Stop};
use crate::random::Rng;
use crate::solve::worker::Worker;
use crate::solve::{Goal, Technique};

/// The shortest patience: how many steps a walk goes on after its last find.
const PATIENCE: u64 = 64;
/// How many plans in a row a scout may fail to follow.
const FAILED_PLANS: usize = 3;
const POLL_WORK: u64 = 1 << 20;

/// Which of a few enabled transitions a walk prefers.
#[derive(Clone, Copy)]
enum Bias {
    /// By a ranking that is drawn for the walk from this seed.
    Ranked(u64),
    Newest,
    Oldest,
    RareInAllWalks,
    RareInThisWalk,
}

#[derive(Clone, Copy)]
struct Style {
    bias: Bias,
    /// How many enabled transitions are drawn for each step.
    choices: usize,
    /// In how many steps out of 4 the transition fires as often as it can.
    bulk: usize,
    patience: u64,
}

/// Walks from the initial marking, or from the best trace for some sum.
pub(in crate::solve::methods) async fn run(worker: Worker<'_>) -> crate::Result<()> {
    Ok(Walk::run(&worker, None, Rng::new(0)).await?)
}

/// Shorter walks, from wherever earlier ones met something new.
pub(in crate::solve::methods) async fn scouting(worker: Worker<'_>) -> crate::Result<()> {
    Ok(Walk::run(&worker, Some(Planner::default()), Rng::new(3)).await?)
}

struct Walk {
    /// Present if walks start from the archive, and head for what has never fired.
    scout: Option<Planner>,
    rng: Rng,
    walks: u64,
    firings: Vec<u64>,
    /// The last walk in which each transition fired, and how often it did.
    recent: Vec<(u64, u64)>,
}

impl Walk {
    async fn run(worker: &Worker<'_>, scout: Option<Planner>, rng: Rng) -> Result<(), Stop> {
        let (mut walker, transitions) =
            (Walker::new(worker, Technique::RandomWalk), worker.net().transitions.len());
        let (firings, recent) = (vec![0; transitions], vec![(0, 0); transitions]);
        let mut this = Self { scout, rng, walks: 0, firings, recent };
        while let Some(end) = walker.next_turn(worker).await? {
            while walker.game.work < end {
                let style = this.draw_style();
                let until = end + 3 * worker.allowance();
                let started = this.start(&mut walker, until, worker);
                let walked =
                    started.and_then(|()| this.walk(&mut walker, style, until, &worker.limits));
                walker.report(worker).and(walked)?;
            }
        }
        Ok(())
    }

    fn draw_style(&mut self) -> Style {
        self.walks += 1;
        let ranked = Bias::Ranked(self.rng.next_u64());
        let biases = [
            ranked,
            ranked,
            Bias::Newest,
            Bias::Oldest,
            Bias::RareInAllWalks,
            Bias::RareInThisWalk,
        ];
        Style {
            bias: biases[self.rng.below(biases.len())],
            choices: [1, 2, 3, 6, 16, 48][self.rng.below(6)],
            bulk: [0, 0, 1, 4][self.rng.below(4)],
            patience: PATIENCE
                << self.walks.trailing_zeros().min(if self.scout.is_some() { 6 } else { 14 }),
        }
    }

    /// Starts afresh, or near the end of the best run for some sum.
    fn start(&mut self, walker: &mut Walker, until: u64, worker: &Worker) -> Result<(), Stop> {
        let limits = &worker.limits;
        if self.scout.is_some() {
            return self.start_scouting(walker, until, limits);
        }
        match walker.goals.get(self.rng.below(2 * walker.goals.len())) {
            Some(&Goal::Raise(sum)) => {
                let best = worker.problem.shared.best_traces.get(sum);
                if self.rng.below(3) > 0 {
                    return walker.replay(most_of(&best, &mut self.rng), limits);
                }
                walker.replay(&best, limits)?;
                let lap = last_laps(&best, 1 + self.rng.below(3));
                walker.repeat_while_rising(lap, sum, limits)
            }
            _ => walker.replay(&[], limits),
        }
    }

    /// Starts from the archive, and at times goes on by plan to transitions that have never fired.
    fn start_scouting(
        &mut self,
        walker: &mut Walker,
        until: u64,
        limits: &Limits,
    ) -> Result<(), Stop> {
        let (places, transitions) = (walker.game.tokens.len(), self.firings.len());
        walker.archive.take_if(|archive| archive.is_spent(limits));
        let archive = walker.archive.get_or_insert_with(|| Archive::new(places, transitions));
        archive.file(&walker.trace);
        let (trace, length) = archive.pick(&mut self.firings, &mut self.rng);
        walker.replay(&trace[..length], limits)?;
        let Some(planner) = self.scout.as_mut().filter(|_| self.rng.below(3) == 0) else {
            return Ok(());
        };
        planner.reprice(&mut walker.game, &mut self.rng);
        // Leaving most of them out keeps a near one that is dead from drawing every plan.
        let kept = 1 << self.rng.below(6);
        let mut unfired: Vec<_> =
            (0..transitions).map(|t| !walker.has_fired(t) && self.rng.below(kept) == 0).collect();
        let mut left = if unfired.contains(&true) { FAILED_PLANS } else { 0 };
        while left > 0
            && walker.game.work < until
            && let Some(aim) = planner.plan(&mut walker.game, |t| unfired[t])
        {
            limits.check()?;
            if planner.follow(walker, usize::MAX, 1) {
                (unfired[aim], left) = (false, FAILED_PLANS);
            } else {
                planner.discourage(&mut self.rng);
                left -= 1;
            }
        }
        Ok(())
    }

    fn walk(
        &mut self,
        walker: &mut Walker,
        style: Style,
        until: u64,
        limits: &Limits,
    ) -> Result<(), Stop> {
        let (mut finds, mut next_poll) = (walker.finds, walker.game.work + POLL_WORK);
        let patience = style.patience.max(walker.trace.len() as u64 / 4);
        let mut left = patience;
        while left > 0 && !walker.is_over && !walker.game.enabled.is_empty() {
            let transition = self.choose(walker, style);
            if walker.has_fired(transition) && walker.is_idle(transition) {
                walker.game.bar(transition);
                continue;
            }
            let bulk = style.bulk > 0 && self.rng.below(4) < style.bulk;
            walker.fire(transition, if bulk { 1 << 32 } else { 1 });
            self.firings[transition] += 1;
            self.recent[transition] = (self.walks, self.in_this_walk(transition) + 1);
            left -= 1;
            if std::mem::replace(&mut finds, walker.finds) < finds && walker.game.work < until {
                left = patience;
            }
            if walker.game.work > next_poll {
                limits.check()?;
                next_poll += POLL_WORK;
            }
        }
        Ok(())
    }

    fn in_this_walk(&self, transition: usize) -> u64 {
        let (walk, firings) = self.recent[transition];
        if walk == self.walks { firings } else { 0 }
    }

    fn choose(&mut self, walker: &mut Walker, style: Style) -> usize {
        let game = &mut walker.game;
        let choices = style.choices.min(2 * game.enabled.len() - 1);
        game.work += 2 * choices as u64;
        let mut best = (u64::MAX, 0);
        for _ in 0..choices {
            let t = game.enabled[self.rng.below(game.enabled.len())];
            let rank = match style.bias {
                Bias::Ranked(seed) => Rng::new(seed ^ t as u64).next_u64(),
                Bias::Newest => u64::MAX - game.since[t],
                Bias::Oldest => game.since[t],
                Bias::RareInAllWalks => self.firings[t],
                Bias::RareInThisWalk => self.in_this_walk(t),
            };
            if rank <= best.0 {
                best = (rank, t);
            }
        }
        best.1
    }
}
