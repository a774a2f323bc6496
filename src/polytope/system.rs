//! A net with further places that block no firing, but whose signs cut off lattice points.
//!
//! Where the marking tells how often a transition has fired, a *counter* holds that number. The
//! *surplus* of a marked trap holds all of its tokens but one.

use super::search::Region;
use super::tableau::Tableau;
use super::{Point, Work, dense, difference};
use crate::limits::{Limits, Stop};
use crate::linear::counted_transitions;
use crate::net::Net;

pub(super) struct System {
    pub start: Point,
    /// Each needs only places that are marked at the start, or fed by an earlier one.
    pub firings: Vec<Firing>,
    /// The net's own places, which come first.
    places: usize,
}

/// What a transition takes and gives.
pub(super) struct Firing {
    pub pre: Point,
    pub post: Point,
}

impl Firing {
    pub fn effect(&self) -> Point {
        difference(&self.post, &self.pre)
    }
}

impl System {
    /// The net with its counters.
    pub fn new(net: &Net, limits: &Limits) -> Result<Self, Stop> {
        let (places, (_, order)) = (net.places.len(), net.firing_order(|_| true));
        let transitions = order.iter().map(|&t| net.transitions[t].clone()).collect();
        let live = Net { places: net.places.clone(), transitions, ..Net::default() };
        let firings = live
            .transitions
            .iter()
            .map(|t| Firing { pre: dense(&t.pre, places), post: dense(&t.post, places) });
        let start = net.places.iter().map(|place| place.initial_least.into()).collect();
        let mut system = Self { start, firings: firings.collect(), places };
        for (t, counted) in counted_transitions(&live, limits)?.into_iter().enumerate() {
            // A place that starts empty and has no other feeder does a counter's work.
            let is_own = |p: usize| {
                let feeds = |firing: &Firing| firing.post[p] > firing.pre[p];
                system.start[p] == 0
                    && system.firings.iter().enumerate().all(|(u, f)| feeds(f) == (u == t))
            };
            if counted && !(0..places).any(is_own) {
                system.add_place(0, (0..order.len()).map(|u| i128::from(u == t)).collect());
            }
        }
        Ok(system)
    }

    /// The lattice points on the first so many places, or [`Stop::Size`] if they have no end.
    pub fn region(&self, places: usize, work: &mut Work) -> Result<Region, Stop> {
        let effects = self.firings.iter().map(|firing| firing.effect()[..places].to_vec());
        let tableau = Tableau::of_lattice(effects.collect(), places, work)?;
        Region::new(tableau, self.start[..places].to_vec(), work)
    }

    fn add_place(&mut self, tokens: i128, changes: Vec<i128>) {
        self.start.push(tokens);
        for (firing, change) in self.firings.iter_mut().zip(changes) {
            firing.pre.push((-change).max(0));
            firing.post.push(change.max(0));
        }
    }

    pub fn add_trap(&mut self, trap: &[usize]) {
        let sum = |point: &Point| trap.iter().map(|&p| point[p]).sum::<i128>();
        let changes = self.firings.iter().map(|firing| sum(&firing.effect())).collect();
        self.add_place(sum(&self.start) - 1, changes);
    }

    /// A minimal trap that is marked at the start and empty at `point`.
    pub fn emptied_trap(&self, point: &Point, work: &mut Work) -> Result<Option<Vec<usize>>, Stop> {
        let empty = (0..self.places).filter(|&p| point[p] == 0).collect();
        let Some(mut trap) = self.marked_trap_in(empty, work)? else { return Ok(None) };
        for p in trap.clone() {
            let others = trap.iter().copied().filter(|&q| q != p).collect();
            trap = self.marked_trap_in(others, work)?.unwrap_or(trap);
        }
        Ok(Some(trap))
    }

    /// The largest trap among the places, if it is marked at the start.
    fn marked_trap_in(
        &self,
        mut places: Vec<usize>,
        work: &mut Work,
    ) -> Result<Option<Vec<usize>>, Stop> {
        let touches = |arcs: &Point, places: &[usize]| places.iter().any(|&p| arcs[p] > 0);
        let drains =
            |f: &Firing, places: &[usize]| touches(&f.pre, places) && !touches(&f.post, places);
        while let Some(firing) = self.firings.iter().find(|firing| drains(firing, &places)) {
            work.spend(self.firings.len() * places.len())?;
            places.retain(|&p| firing.pre[p] == 0);
        }
        Ok(touches(&self.start, &places).then_some(places))
    }
}
