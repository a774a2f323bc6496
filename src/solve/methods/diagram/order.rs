//! Orders of the places, on which the size of a diagram depends more than on anything else.
//!
//! No heuristic is best on all nets (Amparore, Donatelli, Beccuti, Garbi and Miner, "Decision
//! diagrams for Petri nets: a comparison of variable ordering algorithms", 2018), so several race.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::limits::{Limits, Stop};
use crate::solve::plain::PlainNet;

const FORCE_ROUNDS: usize = 60;

#[derive(Clone, Copy)]
pub(super) enum Heuristic {
    /// The order of the file, which often keeps each component's places together.
    File,
    Greedy {
        upside_down: bool,
    },
    GreedyThenForce,
    Sloan {
        weight: i64,
    },
}

/// The places that can change, and the groups of them that a transition touches.
pub(super) struct Hypergraph {
    pub places: Vec<usize>,
    groups: Vec<Vec<usize>>,
    /// The groups of each of the net's places.
    groups_of: Vec<Vec<usize>>,
    pub work: u64,
}

impl Hypergraph {
    pub fn new(rules: &PlainNet) -> Self {
        let mut changes = vec![false; rules.initial.len()];
        rules.effect.iter().flatten().for_each(|entry| changes[entry.0] = true);
        let group = |&t: &usize| {
            let touched = rules.needs[t].iter().chain(&rules.effect[t]).map(|arc| arc.0);
            let mut group: Vec<_> = touched.filter(|&place| changes[place]).collect();
            group.sort_unstable();
            group.dedup();
            group
        };
        let changing = rules.live.iter().filter(|&&t| !rules.effect[t].is_empty());
        let mut groups: Vec<_> = changing.map(group).collect();
        groups.sort_unstable();
        groups.dedup();
        let mut groups_of = vec![Vec::new(); changes.len()];
        for (index, group) in groups.iter().enumerate() {
            group.iter().for_each(|&place| groups_of[place].push(index));
        }
        let places = (0..changes.len()).filter(|&place| changes[place]).collect();
        Self { places, groups, groups_of, work: 20 * rules.size }
    }

    /// The places from the lowest level up.
    pub fn order(&mut self, heuristic: Heuristic, limits: &Limits) -> Result<Vec<usize>, Stop> {
        let order = match heuristic {
            Heuristic::File => self.places.clone(),
            Heuristic::Greedy { .. } => self.greedy(limits)?,
            Heuristic::GreedyThenForce => {
                self.greedy(limits).and_then(|order| self.force(order, limits))?
            }
            Heuristic::Sloan { weight } => self.sloan(weight, limits)?,
        };
        let mut order = self.upright(order);
        if let Heuristic::Greedy { upside_down: true } = heuristic {
            order.reverse();
        }
        Ok(order)
    }

    /// The lowest and the highest level of each group.
    fn extents(&self, order: &[usize]) -> impl Iterator<Item = (usize, usize)> {
        let mut level = vec![0; self.groups_of.len()];
        order.iter().enumerate().for_each(|(at, &place)| level[place] = at);
        let widen = move |(low, high): (usize, usize), at: usize| (low.min(at), high.max(at));
        self.groups
            .iter()
            .map(move |group| group.iter().map(|&p| level[p]).fold((usize::MAX, 0), widen))
    }

    fn total_span(&self, order: &[usize]) -> usize {
        self.extents(order).map(|(low, high)| high - low).sum()
    }

    /// Turns an order so that the transitions' tops are low, which is what saturation likes.
    fn upright(&self, mut order: Vec<usize>) -> Vec<usize> {
        if self.extents(&order).map(|(low, high)| low + high + 1).sum::<usize>()
            > order.len() * self.groups.len()
        {
            order.reverse();
        }
        order
    }

    /// Aloul, Markov and Sakallah's FORCE: each place moves to the centre of its groups.
    fn force(&mut self, mut order: Vec<usize>, limits: &Limits) -> Result<Vec<usize>, Stop> {
        let mut best = (self.total_span(&order), order.clone());
        let (mut position, mut stale) = (vec![0.0; self.groups_of.len()], 0);
        let mean = |members: &[usize], values: &[f64]| {
            members.iter().map(|&member| values[member]).sum::<f64>() / members.len() as f64
        };
        for _ in 0..FORCE_ROUNDS {
            limits.check()?;
            order.iter().enumerate().for_each(|(at, &place)| position[place] = at as f64);
            let centres: Vec<_> = self.groups.iter().map(|group| mean(group, &position)).collect();
            order
                .iter()
                .for_each(|&place| position[place] = mean(&self.groups_of[place], &centres));
            order.sort_by(|&a, &b| position[a].total_cmp(&position[b]));
            self.work +=
                (8 * order.len() + 2 * self.groups.iter().map(Vec::len).sum::<usize>()) as u64;
            let span = self.total_span(&order);
            stale += 1;
            if span < best.0 {
                (best, stale) = ((span, order.clone()), 0);
            } else if stale == 5 {
                break;
            }
        }
        Ok(best.1)
    }

    /// After Noack: the next place is the one whose groups are, on average, the most complete.
    fn greedy(&mut self, limits: &Limits) -> Result<Vec<usize>, Stop> {
        const WHOLE: u64 = 1 << 20;
        let (mut pull, mut placed) =
            (vec![0; self.groups_of.len()], vec![false; self.groups_of.len()]);
        let mut queue: BinaryHeap<_> = self.places.iter().map(|&p| (0, Reverse(p))).collect();
        let mut order = Vec::new();
        while let Some((_, Reverse(place))) = queue.pop() {
            if std::mem::replace(&mut placed[place], true) {
                continue;
            }
            limits.check()?;
            order.push(place);
            for group in self.groups_of[place].iter().map(|&group| &self.groups[group]) {
                for &other in group.iter().filter(|&&other| !placed[other]) {
                    pull[other] += WHOLE / (group.len() as u64 - 1);
                    queue.push((pull[other] / self.groups_of[other].len() as u64, Reverse(other)));
                }
                self.work += 8 * group.len() as u64;
            }
        }
        Ok(order)
    }

    /// Sloan's profile reduction: the next place is the one that opens the fewest new places, with
    /// a pull away from one end of the net toward the other.
    fn sloan(&mut self, weight: i64, limits: &Limits) -> Result<Vec<usize>, Stop> {
        let size = self.groups_of.len();
        let (mut order, mut placed) = (Vec::new(), vec![false; size]);
        let (mut seen, mut open) = (vec![false; size], vec![false; self.groups.len()]);
        let mut priority = vec![0; size];
        for at in 0..self.places.len() {
            if placed[self.places[at]] {
                continue;
            }
            limits.check()?;
            let far =
                |graph: &Self, from| graph.distances(from).last().map_or(from, |entry| entry.0);
            let end = far(self, far(self, self.places[at]));
            let component = self.distances(end);
            for &(place, distance) in &component {
                priority[place] = distance - weight * self.groups_of[place].len() as i64;
            }
            let mut queue =
                BinaryHeap::from_iter(component.last().map(|entry| (0, Reverse(entry.0))));
            while let Some((_, Reverse(place))) = queue.pop() {
                if std::mem::replace(&mut placed[place], true) {
                    continue;
                }
                order.push(place);
                for &group in &self.groups_of[place] {
                    let opens = !std::mem::replace(&mut open[group], true);
                    let members = self.groups[group].iter().filter(|&&other| !placed[other]);
                    let closes = members.clone().count() == 1;
                    for &other in members {
                        priority[other] += weight * (i64::from(opens) + i64::from(closes));
                        if opens || closes || !std::mem::replace(&mut seen[other], true) {
                            queue.push((priority[other], Reverse(other)));
                        }
                    }
                    self.work += 10 * self.groups[group].len() as u64;
                }
            }
        }
        Ok(order)
    }

    /// The places connected to `from`, nearest first, with their distances.
    fn distances(&self, from: usize) -> Vec<(usize, i64)> {
        let (mut places, mut groups) =
            (vec![false; self.groups_of.len()], vec![false; self.groups.len()]);
        let (mut found, mut next) = (vec![(from, 0)], 0);
        places[from] = true;
        while let Some(&(place, distance)) = found.get(next) {
            next += 1;
            for &group in
                self.groups_of[place].iter().filter(|&&g| !std::mem::replace(&mut groups[g], true))
            {
                let new = self.groups[group]
                    .iter()
                    .filter(|&&p| !std::mem::replace(&mut places[p], true));
                found.extend(new.map(|&other| (other, distance + 1)));
            }
        }
        found
    }
}
