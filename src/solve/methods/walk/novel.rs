//! Best-first search that goes where it has been the least, whatever the goals are.
//!
//! Firings wait in three queues: the novel ones, those that raise an open sum, and the rest. The
//! second is ranked by the sum, and the others by how rare the transition is. Markings are told
//! apart by a hash alone, which can only lose runs, and each find is played again from the start.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::game::Game;
use super::novelty::Novelty;
use super::snapshots::Snapshots;
use super::trace::Move;
use super::walker::Walker;
use crate::limits::Stop;
use crate::order::Table;
use crate::random::Rng;
use crate::solve::Technique;
use crate::solve::plain::{LARGE, OMEGA};
use crate::solve::worker::Worker;

/// The search starts over when it holds this many bytes.
const MOST_BYTES: usize = 1 << 28;
/// The queue that each step takes from, in rotation.
const ROTATION: [usize; 5] = [NOVEL, NOVEL, GAINING, NOVEL, STALE];
const NOVEL: usize = 0;
const GAINING: usize = 1;
const STALE: usize = 2;

/// A firing that waits: its rank, its transition, and the node that it starts from.
type Firing = Reverse<(u32, u32, u32)>;

pub(in crate::solve::methods) async fn run(worker: Worker<'_>) -> crate::Result<()> {
    let (mut walker, limits) = (Walker::new(&worker, Technique::BestFirstSearch), &worker.limits);
    let (mut frontier, mut restarts) = (Frontier::new(&worker, 1), 1);
    while let Some(end) = walker.next_turn(&worker).await? {
        if frontier.bytes() > MOST_BYTES || limits.reserve(2 * frontier.bytes()).is_err() {
            restarts += 1;
            frontier = Frontier::new(&worker, restarts);
        }
        while walker.game.work < end {
            if frontier.nodes.len().is_multiple_of(16) {
                limits.check()?;
            }
            if !frontier.step(&mut walker, &worker)? {
                return Ok(());
            }
            walker.game.work += std::mem::take(&mut frontier.game.work);
        }
    }
    Ok(())
}

struct Node {
    parent: u32,
    transition: u32,
    hash: u64,
}

struct Frontier {
    game: Game,
    nodes: Vec<Node>,
    snapshots: Snapshots,
    /// The hash of a marking is the sum of these over the firings that lead to it.
    hashes: Vec<u64>,
    known: Table,
    queues: [BinaryHeap<Firing>; 3],
    /// How many firings of each transition have joined each queue.
    joined: Vec<[u32; 3]>,
    novelty: Novelty,
    /// The open sums that each transition raises, and by how much.
    gains: Vec<Vec<(usize, i64)>>,
    sums: Vec<Vec<usize>>,
    rng: Rng,
}

impl Frontier {
    fn new(worker: &Worker, seed: u64) -> Self {
        let rules = worker.layout();
        let sums = Vec::from_iter(worker.facts().sums.iter().map(|sum| sum.places.clone()));
        let (transitions, mut rng) = (rules.effect.len(), Rng::new(seed));
        let keys: Vec<_> =
            rules.initial.iter().map(|&n| if n == OMEGA { 0 } else { rng.next_u64() }).collect();
        let add = |hash: u64, &(place, n): &(usize, i64)| {
            hash.wrapping_add(keys[place].wrapping_mul(n as u64))
        };
        let mut gains = vec![Vec::new(); transitions];
        for (sum, places) in sums.iter().enumerate() {
            for &t in places.iter().flat_map(|&place| &rules.around.raisers[place]) {
                gains[t].extend(Some((sum, rules.gain(t, places))).filter(|gain| gain.1 > 0));
                gains[t].dedup();
            }
        }
        let hashes = rules.effect.iter().map(|effect| effect.iter().fold(0, add)).collect();
        let mut game = Game::new(rules);
        game.restart();
        let (nodes, snapshots, queues) = Default::default();
        let (joined, novelty) = (vec![[0; 3]; transitions], Novelty::new(keys.len(), transitions));
        Self {
            game,
            nodes,
            snapshots,
            hashes,
            known: Table::new(),
            queues,
            joined,
            novelty,
            gains,
            sums,
            rng,
        }
    }

    fn bytes(&self) -> usize {
        self.snapshots.bytes()
            + 32 * self.nodes.len()
            + 24 * self.queues.iter().map(BinaryHeap::len).sum::<usize>()
    }

    /// Expands one marking. Returns false if none is left.
    fn step(&mut self, walker: &mut Walker, worker: &Worker) -> Result<bool, Stop> {
        let limits = &worker.limits;
        let node = if self.nodes.is_empty() {
            Some(Node { parent: 0, transition: 0, hash: 0 })
        } else {
            self.advance()
        };
        let Some(node) = node else { return Ok(false) };
        self.nodes.push(node);
        self.snapshots.take(&mut self.game);
        self.game.work += 40 * walker.targets().len() as u64;
        if walker.targets().iter().any(|target| target.1.holds(&|place| self.game.count(place))) {
            let played = walker.replay(&self.moves(), limits);
            walker.report(worker).and(played)?;
            walker.consult(&worker.facts());
        }
        self.known.reserve(self.game.enabled.len(), limits)?;
        for at in 0..self.game.enabled.len() {
            let t = self.game.enabled[at];
            let peak = self.peak_after(t, walker);
            if !walker.has_fired(t) || peak.is_some_and(|(sum, value)| value >= walker.wanted(sum))
            {
                let played = walker.replay(&[self.moves(), vec![Move::once(t)]].concat(), limits);
                walker.pump_within(usize::MAX);
                walker.report(worker).and(played)?;
            }
            self.offer(t, peak.map(|peak| peak.1));
        }
        Ok(true)
    }

    /// Brings the game to the next marking that waits.
    fn advance(&mut self) -> Option<Node> {
        let preferred = ROTATION[self.nodes.len() % ROTATION.len()];
        loop {
            let queue = [preferred, NOVEL, STALE, GAINING]
                .into_iter()
                .find(|&q| !self.queues[q].is_empty())?;
            let Reverse((_, transition, parent)) = self.queues[queue].pop()?;
            self.snapshots.restore(parent as usize, &mut self.game);
            self.game.work += 60;
            let small =
                |&(place, _): &(usize, i64)| !(LARGE..OMEGA).contains(&self.game.tokens[place]);
            if self.game.rules.effect[transition as usize].iter().all(small)
                && self.game.fire(transition as usize, 1)
            {
                let hash =
                    self.nodes[parent as usize].hash.wrapping_add(self.hashes[transition as usize]);
                return Some(Node { parent, transition, hash });
            }
        }
    }

    /// Of the open sums that a firing raises, the one that it brings nearest to news, with its value.
    fn peak_after(&self, t: usize, walker: &Walker) -> Option<(usize, i128)> {
        let open = self.gains[t].iter().filter(|gain| walker.wanted(gain.0) < i128::MAX);
        let tokens = |sum: usize| {
            self.sums[sum].iter().map(|&place| i128::from(self.game.tokens[place])).sum::<i128>()
        };
        let values = open.map(|&(sum, gain)| (sum, tokens(sum) + i128::from(gain)));
        values.max_by_key(|&(sum, value)| value - walker.wanted(sum))
    }

    /// Queues a firing from the newest node, unless it leads to a known marking.
    fn offer(&mut self, t: usize, raised_to: Option<i128>) {
        let parent = self.nodes.len() - 1;
        let hash = Rng::new(self.nodes[parent].hash.wrapping_add(self.hashes[t])).next_u64();
        let (high, low) = ((hash >> 32) as u32, hash as u32 >> 1);
        self.game.work += 25 + self.game.marked.len() as u64 / 3;
        let Err(vacancy) = self.known.find(high, |other| other == low) else { return };
        self.known.insert(vacancy, low);
        let (queue, rank) = match (self.novelty.note(t, &self.game.marked), raised_to) {
            (false, Some(value @ 2..)) => (GAINING, u32::MAX - value.min(u32::MAX.into()) as u32),
            (false, _) => (STALE, self.joined[t][STALE]),
            (true, _) => (NOVEL, self.joined[t][NOVEL]),
        };
        self.joined[t][queue] += 1 + self.rng.below(2) as u32;
        self.queues[queue].push(Reverse((rank, t as u32, parent as u32)));
    }

    /// The path to the newest node.
    fn moves(&self) -> Vec<Move> {
        let (mut moves, mut node) = (Vec::new(), self.nodes.len() - 1);
        while node > 0 {
            moves.push(Move::once(self.nodes[node].transition as usize));
            node = self.nodes[node].parent as usize;
        }
        moves.reverse();
        moves
    }
}
