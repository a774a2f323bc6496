//! Nets whose reachable markings are the lattice points of a polytope, but for a few.
//!
//! Every reachable marking lies in m₀ + C·ℤᵀ and is not negative. [`descent`] proves the converse,
//! or gives up. The markings can then be counted and their sums maximised at a cost that does not
//! grow with the number of tokens. All arithmetic is exact.

mod cones;
mod descent;
mod search;
mod system;
mod tableau;
mod vertices;

#[cfg(test)]
mod tests;

use num_bigint::BigUint;

use crate::limits::{Limits, Stop};
use crate::net::{Class, Net};
use descent::Outcome;
use search::Region;
use system::System;
use vertices::Counter;

/// A vertex is named by the places that are empty there, in 128 bits.
const MOST_PLACES: usize = 128;
const MOST_TRANSITIONS: usize = 256;
/// With counts and weights below this and entries below [`tableau::LARGEST`], 128 bits are enough.
const MOST_TOKENS: u64 = 1 << 36;

/// A count for each place of the [`System`].
type Point = Vec<i128>;

/// An allowance of work, in entries of a tableau. When it ends, the result is [`Stop::Size`].
pub(crate) struct Work<'a> {
    pub done: u64,
    most: u64,
    limits: &'a Limits,
}

/// The reachable markings of a net.
pub(crate) struct Polytope {
    region: Region,
    /// The lattice points that cannot be reached.
    exceptions: Vec<Point>,
    counter: Counter,
    is_antichain: bool,
}

impl<'a> Work<'a> {
    pub fn new(most: u64, limits: &'a Limits) -> Self {
        Self { done: 0, most, limits }
    }

    fn spend(&mut self, work: usize) -> Result<(), Stop> {
        const POLL_EVERY: u64 = 1 << 16;
        let before = self.done;
        self.done += work as u64;
        if self.done > self.most {
            return Err(Stop::Size);
        }
        if before / POLL_EVERY == self.done / POLL_EVERY { Ok(()) } else { self.limits.check() }
    }
}

impl Polytope {
    /// Whether the net is plain and small, with one initial marking.
    pub fn suits(net: &Net) -> bool {
        let mut arcs = net.transitions.iter().flat_map(|t| t.pre.iter().chain(&t.post));
        net.places.len() <= MOST_PLACES
            && net.transitions.len() <= MOST_TRANSITIONS
            && net.class() == Class::Plain
            && net.places.iter().all(|p| p.has_fixed_start() && p.initial_least < MOST_TOKENS)
            && arcs.all(|arc| arc.1 < MOST_TOKENS)
    }

    /// Proves what the markings of a net that [suits](Polytope::suits) are, or ends in [`Stop::Size`].
    pub fn of(net: &Net, work: &mut Work) -> Result<Self, Stop> {
        let mut system = System::new(net, work.limits)?;
        let places = net.places.len();
        // Counters may be all that makes the lattice points finitely many.
        let is_antichain = system.start.len() == places || system.region(places, work).is_ok();
        while system.start.len() <= MOST_PLACES {
            let mut region = system.region(system.start.len(), work)?;
            match descent::prove(&mut region, &system, work)? {
                Outcome::Trap(trap) => system.add_trap(&trap),
                Outcome::AllBut(exceptions) => {
                    let counter = Counter::new(&region, work)?;
                    return Ok(Self { region, exceptions, counter, is_antichain });
                }
            }
        }
        Err(Stop::Size)
    }

    /// Whether it is sure that no marking lies below another.
    pub fn is_antichain(&self) -> bool {
        self.is_antichain
    }

    /// The number of markings that cover `least`.
    pub fn count(&mut self, least: &[(usize, u64)], work: &mut Work) -> Result<BigUint, Stop> {
        let least = dense(least, self.region.start.len());
        let unreached = self.exceptions.iter().filter(|point| covers(point, &least)).count();
        let all = self.counter.count(&difference(&least, &self.region.start), work)?;
        (all - unreached).try_into().map_err(|_| Stop::Size)
    }

    /// Whether some marking covers `least`.
    pub fn can_cover(&mut self, least: &[(usize, u64)], work: &mut Work) -> Result<bool, Stop> {
        let least = dense(least, self.region.start.len());
        Ok(self.region.find(&least, &self.exceptions, work)?.is_some())
    }

    /// The most tokens that the places hold together.
    pub fn maximum(&self, places: &[usize], work: &mut Work) -> Result<u64, Stop> {
        self.region.maximum(places, &self.exceptions, work)?.try_into().map_err(|_| Stop::Size)
    }
}

fn dense(arcs: &[(usize, u64)], length: usize) -> Point {
    let mut point = vec![0; length];
    arcs.iter().for_each(|&(p, n)| point[p] = n.into());
    point
}

fn difference(one: &[i128], other: &[i128]) -> Point {
    one.iter().zip(other).map(|(a, b)| a - b).collect()
}

fn covers(point: &[i128], least: &[i128]) -> bool {
    point.iter().zip(least).all(|(a, b)| a >= b)
}
