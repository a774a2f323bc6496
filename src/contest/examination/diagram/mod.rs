//! All reachable markings as a decision diagram. Where that is small, it answers every question.

mod forest;
mod order;
mod reachable;
mod saturation;

use num_bigint::BigUint;

use super::answer::{Census, Examination, Technique};
use super::board::Goal;
use super::plain::PlainNet;
use super::schedule::{Engine, Shared, Turn};
use super::trail::Witness;
use crate::limits::{Limits, Stop};
use crate::net::Net;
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

/// Saturations under different orders, which take turns.
pub(super) struct Diagrams {
    layout: Option<(PlainNet, Hypergraph)>,
    untried: std::slice::Iter<'static, Heuristic>,
    racers: Vec<Saturation>,
}

impl Diagrams {
    /// Team 0 or 1.
    pub fn new(team: usize) -> Self {
        Self { layout: None, untried: TEAMS[team].iter(), racers: Vec::new() }
    }

    pub fn suit(net: &Net) -> bool {
        let exact = net.places.iter().all(|place| place.has_fixed_start());
        let neighbours: usize =
            net.transitions.iter().map(|t| (t.pre.len() + t.post.len()).pow(2)).sum();
        exact
            && net.places.len() <= MOST_PLACES
            && neighbours <= MOST_NEIGHBOURS
            && PlainNet::suits(net)
    }
}

impl Engine for Diagrams {
    fn advance(&mut self, board: &Shared, work: u64, limits: &Limits) -> Result<Turn, Stop> {
        let (rules, graph) = self.layout.get_or_insert_with(|| {
            let rules = PlainNet::new(&board.lock());
            let graph = Hypergraph::new(&rules);
            (rules, graph)
        });
        let too_many = |&place: &usize| rules.initial[place] > MOST_TOKENS;
        if board.lock().is_exhausted || graph.places.iter().any(too_many) {
            return Ok(Turn::Finished);
        }
        if let Some(&heuristic) = self.untried.next() {
            let order = graph.order(heuristic, limits)?;
            if self.racers.iter().all(|racer| racer.places != order) {
                self.racers.push(Saturation::new(rules, order));
            }
        }
        let Some(racer) = self.racers.iter_mut().min_by_key(|racer| racer.work) else {
            return Ok(Turn::Finished);
        };
        let before = racer.work;
        match attempt(racer, work.max(before / 3).max(FIRST_ATTEMPT), limits) {
            Ok(root) => {
                let reachable = Reachable::new(rules, &racer.forest, root, &racer.places, limits)?;
                conclude(&reachable, rules, board, limits).map(|()| Turn::Finished)
            }
            Err(Halt::OutOfWork) => {
                Ok(Turn::Paused(racer.work - before + std::mem::take(&mut graph.work)))
            }
            Err(Halt::TooManyTokens) => Ok(Turn::Finished),
            Err(Halt::Stop(stop)) => Err(stop),
        }
    }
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

fn conclude(
    reachable: &Reachable,
    rules: &PlainNet,
    board: &Shared,
    limits: &Limits,
) -> Result<(), Stop> {
    let (examination, own_places, goals) = {
        let board = board.lock();
        (board.examination, board.own_places, board.open_goals())
    };
    if examination == Examination::StateSpace {
        let census = census(reachable, rules, own_places, limits)?;
        board.lock().census = Some((census, BY));
        return Ok(());
    }
    board.lock().is_exhausted = true;
    // A diagram holds no runs, so with a certificate it gives upper bounds only.
    let attests = board.lock().evidence.is_none();
    board.lock().justify(|| vec![reachable.certified()]);
    let paths = reachable.paths::<bool>(limits)?;
    for goal in goals {
        limits.check()?;
        match goal {
            Goal::Raise(sum) => {
                let places = board.lock().sums[sum].formula.places.clone();
                if let Ok(most) = u64::try_from(reachable.most(&places)) {
                    let mut board = board.lock();
                    board.cap(sum, most, BY);
                    if attests {
                        board.reach(sum, most.into(), Witness::Absent, BY);
                    }
                }
            }
            Goal::Fire(t) if !reachable.enabling(t, &paths, limits)? => {
                board.lock().rule_out(t, BY)
            }
            Goal::Fire(t) if attests => board.lock().observe(&[t], &[], || Witness::Absent, BY),
            Goal::Fire(_) => {}
        }
    }
    Ok(())
}

fn census(
    reachable: &Reachable,
    rules: &PlainNet,
    own_places: usize,
    limits: &Limits,
) -> Result<Census, Stop> {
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
    let places: Vec<_> = (0..own_places).collect();
    let most_in_place = places.iter().map(|&place| reachable.most(&[place])).fold(0, u128::max);
    Ok(Census([markings, firings, most_in_place.into(), reachable.most(&places).into()]))
}
