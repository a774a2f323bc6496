//! All reachable markings as a decision diagram. Where that is small, it answers every question.

mod forest;
mod order;
mod reachable;
mod saturation;

use num_bigint::BigUint;

use super::answer::{Census, Examination, Technique};
use super::board::Goal;
use super::rules::Rules;
use super::schedule::{Engine, Shared, Turn};
use super::trail::Witness;
use crate::limits::{Limits, Stop};
use crate::net::Net;
use order::Hypergraph;
use reachable::{Reachable, Tally};
use saturation::{Halt, MOST_TOKENS, Saturation};

const BY: Technique = Technique::DecisionDiagrams;
const MOST_PLACES: usize = 1 << 14;
/// The stack that the recursion may need for each level, in any build profile.
const STACK_PER_LEVEL: usize = 4 << 10;

/// Saturations under different orders, which take turns.
#[derive(Default)]
pub(super) struct Diagrams {
    layout: Option<(Rules, Hypergraph)>,
    orders: Vec<Vec<usize>>,
    tried: usize,
    racers: Vec<Saturation>,
}

impl Diagrams {
    pub fn suit(net: &Net) -> bool {
        let exact = net.places.iter().all(|place| place.initial == place.initial_least.into());
        exact && net.places.len() <= MOST_PLACES && Rules::suit(net)
    }
}

fn order(
    graph: &mut Hypergraph,
    number: usize,
    limits: &Limits,
) -> Result<Option<Vec<usize>>, Stop> {
    let first = graph.places.first().copied().unwrap_or(0);
    let number = std::env::var("ORD")
        .map_or(number, |s| s.split(',').nth(number).map_or(99, |s| s.parse().unwrap()));
    let mut order = match number / 2 {
        0 => graph.force(graph.places.clone(), limits)?,
        1 => graph.greedy(first, limits)?,
        2 => graph.sloan(1, limits)?,
        3 => graph.places.clone(),
        4 => {
            let o = graph.greedy(first, limits)?;
            graph.force(o, limits)?
        }
        5 => graph.sloan(16, limits)?,
        6 => {
            let o = graph.sloan(2, limits)?;
            graph.force(o, limits)?
        }
        _ => return Ok(None),
    };
    order = graph.upright(order);
    if number % 2 == 1 {
        order.reverse();
    }
    Ok(Some(order))
}

impl Engine for Diagrams {
    fn advance(&mut self, board: &Shared, work: u64, limits: &Limits) -> Result<Turn, Stop> {
        let (rules, graph) = self.layout.get_or_insert_with(|| {
            let rules = Rules::new(&board.lock());
            let graph = Hypergraph::new(&rules);
            (rules, graph)
        });
        if graph.places.iter().any(|&place| rules.initial[place] > MOST_TOKENS) {
            return Ok(Turn::Finished);
        }
        while let Some(order) = order(graph, self.tried, limits)? {
            self.tried += 1;
            if !self.orders.contains(&order) {
                self.orders.push(order.clone());
                self.racers.push(Saturation::new(rules, order));
            }
        }
        let Some(racer) = self.racers.iter_mut().min_by_key(|racer| racer.work) else {
            return Ok(Turn::Finished);
        };
        let before = racer.work;
        let stack = (1 << 18) + STACK_PER_LEVEL * racer.places.len();
        let attempt = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(stack);
            let thread = thread.spawn_scoped(scope, || racer.attempt(work.max(before / 2), limits));
            thread
                .map_err(|_| Stop::Memory)?
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        match attempt {
            Ok(root) => {
                let reachable = Reachable::new(rules, &racer.forest, root, &racer.places, limits)?;
                if std::env::var_os("DBG").is_some() {
                    eprintln!(
                        "DD work {} span {} nodes {}",
                        racer.work,
                        graph.total_span(&racer.places),
                        reachable.layers.iter().map(|l| l.nodes.len()).sum::<usize>()
                    );
                }
                conclude(&reachable, rules, board, limits).map(|()| Turn::Finished)
            }
            Err(Halt::OutOfWork) => Ok(Turn::Paused(racer.work - before)),
            Err(Halt::TooManyTokens) => Ok(Turn::Finished),
            Err(Halt::Stop(stop)) => Err(stop),
        }
    }
}

fn conclude(
    reachable: &Reachable,
    rules: &Rules,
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
    rules: &Rules,
    own_places: usize,
    limits: &Limits,
) -> Result<Census, Stop> {
    fn count<N: Tally>(
        reachable: &Reachable,
        rules: &Rules,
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
