//! Saturations under different orders, of which the first to end gives the reachable markings.
//!
//! The best-scored orders enter first, each way up. A racer's *laps* double in length, and after
//! each it is ranked by the markings that it has found, among those that have run as far. Its share
//! of the work falls with its rank, and never to nothing. Several threads may run racers at once.

use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::HashSet;

use super::budget::{Budget, Halt};
use super::encoding::MOST_TOKENS;
use super::exploration::Exploration;
use super::markings::Markings;
use super::order::{Order, Orders};
use crate::limits::Stop;
use crate::net::Net;

/// The steps of a first lap: about 10 ms.
const FIRST_LAP: u64 = 100_000;
/// New orders and first laps get one step in so many.
const ENTRY_SHARE: u64 = 3;
/// More orders seldom help.
const MOST_ORDERS: usize = 60;
const MOST_RACERS: usize = 40;
/// The recursion needs a stack in proportion.
const MOST_PLACES: usize = 1 << 17;
/// The most pairs of arcs that share a transition, which ordering takes time in proportion to.
const MOST_NEIGHBOURS: usize = 1 << 28;

/// The race for the reachable markings of one net.
#[derive(Default)]
pub(crate) struct Race {
    field: Mutex<Field>,
    /// Its lock is held while an order is made.
    entries: Mutex<Entries>,
}

#[derive(Default)]
struct Field {
    racers: Vec<Racer>,
    /// The steps in all, and those on new orders and first laps.
    spent: u64,
    spent_on_entries: u64,
    is_closed: bool,
}

struct Racer {
    /// `None` while it runs, and once it is out.
    exploration: Option<Exploration>,
    is_out: bool,
    spent: u64,
    /// The logarithm of the markings found by the end of each lap.
    laps: Vec<f64>,
}

#[derive(Default)]
struct Entries {
    orders: Option<Orders>,
    made: usize,
    seen: HashSet<Vec<Vec<usize>>>,
    waiting: Vec<Order>,
    entered: Vec<Order>,
}

impl Race {
    /// Whether a diagram can hold the net's markings. It can have inhibitor arcs and capacities.
    pub fn suits(net: &Net) -> bool {
        let fits = |place: &crate::net::Place| {
            place.has_fixed_start() && place.initial_least <= MOST_TOKENS.into()
        };
        Self::can_order(net) && net.places.iter().all(fits)
    }

    pub(super) fn can_order(net: &Net) -> bool {
        let neighbours = net
            .transitions
            .iter()
            .map(|t| (t.pre.len() + t.post.len() + t.inhibitors.len()).pow(2));
        net.places.len() <= MOST_PLACES
            && neighbours.sum::<usize>() <= MOST_NEIGHBOURS
            && net.transitions.iter().all(|transition| transition.updates.is_empty())
    }

    /// The reachable markings of a net that [suits](Race::suits), and the saturation that found them.
    /// [`Stop::Size`] means that every racer is out.
    pub fn advance(&self, net: &Net, budget: &mut Budget) -> Result<(Markings, Exploration), Halt> {
        self.run(net, budget, &|levels| Exploration::new(net, levels))
    }

    /// About how many markings the leader has found.
    pub fn found(&self) -> f64 {
        let field = lock(&self.field);
        field.racers.iter().flat_map(|racer| &racer.laps).copied().fold(0.0, f64::max).exp()
    }

    /// Sends the racers back to the start, under the same orders.
    pub(super) fn restart(&mut self) {
        let mut entries = lock(&self.entries);
        let entered = std::mem::take(&mut entries.entered);
        entries.waiting.splice(0..0, entered);
        *lock(&self.field) = Field::default();
    }

    /// As [`Race::advance`], with any kind of saturation.
    pub(super) fn run(
        &self,
        net: &Net,
        budget: &mut Budget,
        start: &dyn Fn(Vec<Vec<usize>>) -> Result<Exploration, Stop>,
    ) -> Result<(Markings, Exploration), Halt> {
        loop {
            let before = budget.spent();
            let mut field = lock(&self.field);
            let is_due = !field.is_closed && ENTRY_SHARE * field.spent_on_entries <= field.spent;
            match field.next().filter(|&index| !is_due || field.racers[index].laps.is_empty()) {
                Some(index) => {
                    let racer = &mut field.racers[index];
                    let (exploration, left) = (
                        racer.exploration.take(),
                        (FIRST_LAP << racer.laps.len()).saturating_sub(racer.spent),
                    );
                    drop(field);
                    if let Some(winner) = exploration
                        .map(|it| self.lap(index, it, left, budget))
                        .transpose()?
                        .flatten()
                    {
                        return Ok(winner);
                    }
                }
                None if field.is_closed => {
                    let is_over = field.racers.iter().all(|racer| racer.is_out);
                    return Err(if is_over { Stop::Size.into() } else { Halt::Paused });
                }
                None => {
                    drop(field);
                    let exploration = self.next_order(net, budget)?.map(start).transpose()?;
                    budget.spend(
                        net.transitions.iter().map(|t| 2 * (t.pre.len() + t.post.len())).sum(),
                    )?;
                    let mut field = lock(&self.field);
                    field.is_closed |=
                        exploration.is_none() || field.racers.len() + 1 >= MOST_RACERS;
                    field.racers.extend(exploration.map(|it| Racer {
                        exploration: Some(it),
                        is_out: false,
                        spent: 0,
                        laps: Vec::new(),
                    }));
                    field.spent += budget.spent() - before;
                    field.spent_on_entries += budget.spent() - before;
                }
            }
            budget.proceed()?;
        }
    }

    /// Runs a racer for the `left` steps of its lap, or as far as the budget goes.
    fn lap(
        &self,
        index: usize,
        mut exploration: Exploration,
        left: u64,
        budget: &mut Budget,
    ) -> Result<Option<(Markings, Exploration)>, Stop> {
        let before = budget.spent();
        let result = budget.slice(left, |budget| exploration.advance(budget));
        let spent = budget.spent() - before;
        let found =
            (spent >= left && matches!(result, Err(Halt::Paused))).then(|| exploration.found());
        let mut field = lock(&self.field);
        field.spent += spent;
        field.spent_on_entries += if field.racers[index].laps.is_empty() { spent } else { 0 };
        let racer = &mut field.racers[index];
        racer.spent += spent;
        racer.laps.extend(found);
        racer.is_out = !matches!(result, Err(Halt::Paused));
        match result {
            Ok(markings) => return Ok(Some((markings, exploration))),
            Err(Halt::Paused) => racer.exploration = Some(exploration),
            Err(Halt::Stop(Stop::Size)) => {}
            Err(Halt::Stop(stop)) => return Err(stop),
        }
        Ok(None)
    }

    /// The best order that has not entered, after two more have been made.
    fn next_order(&self, net: &Net, budget: &mut Budget) -> Result<Option<Vec<Vec<usize>>>, Stop> {
        let Entries { orders, made, seen, waiting, entered } = &mut *lock(&self.entries);
        let orders = match orders {
            Some(orders) => orders,
            None => orders.insert(Orders::new(net, budget)?),
        };
        // The first order and its reverse enter at once: for most nets, any will do.
        let wanted = *made + if seen.len() <= 2 { 0 } else { 1 };
        while *made < MOST_ORDERS && (*made < wanted || waiting.is_empty()) {
            *made += 1;
            let order = orders.next(budget)?;
            let reverse = Order { levels: order.levels.iter().rev().cloned().collect(), ..order };
            waiting.extend(
                [order, reverse].into_iter().filter(|order| seen.insert(order.levels.clone())),
            );
        }
        let best = (0..waiting.len()).min_by_key(|&at| waiting[at].score);
        entered.extend(best.map(|at| waiting.remove(at)));
        Ok(best.and(entered.last()).map(|order| order.levels.clone()))
    }
}

impl Field {
    /// The racer that is furthest behind its share, which is 1/k^1.5 for rank k.
    fn next(&self) -> Option<usize> {
        let lead = |racer: &Racer| {
            let Some(lap) = racer.laps.len().checked_sub(1) else { return 0.0 };
            let is_ahead = |other: &&Racer| {
                !other.is_out && other.laps.get(lap).is_some_and(|&found| found > racer.laps[lap])
            };
            let rank = 1 + self.racers.iter().filter(is_ahead).count();
            racer.spent as f64 * (rank as f64).powf(1.5)
        };
        let idle = self.racers.iter().enumerate().filter(|entry| entry.1.exploration.is_some());
        idle.map(|(index, racer)| (lead(racer), index))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|entry| entry.1)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
