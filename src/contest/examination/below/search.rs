//! Best-first search that goes where it has been the least, whatever the goals are.
//!
//! Firings wait in three queues: the novel ones, those that raise an open sum, and the rest. The
//! second is ranked by the sum, and the others by how rare the transition is. Markings are told
//! apart by a hash alone, which can only lose runs, and each find is played again from the start.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::game::Game;
use super::novelty::Novelty;
use super::player::Player;
use super::snapshots::Snapshots;
use crate::contest::examination::answer::Technique;
use crate::contest::examination::plain::{LARGE, OMEGA, PlainNet};
use crate::contest::examination::schedule::{Engine, Shared, Turn};
use crate::contest::examination::trail::Move;
use crate::limits::{Limits, Stop};
use crate::order::Table;
use crate::random::Rng;

/// The search starts over when it holds this many bytes.
const MOST_BYTES: usize = 1 << 28;
/// The queue that each step takes from, in rotation.
const ROTATION: [usize; 5] = [NOVEL, NOVEL, GAINING, NOVEL, STALE];
const NOVEL: usize = 0;
const GAINING: usize = 1;
const STALE: usize = 2;

/// A firing that waits: its rank, its transition, and the node that it starts from.
type Firing = Reverse<(u32, u32, u32)>;

#[derive(Default)]
pub(in crate::contest::examination) struct Search {
    player: Option<Player>,
    frontier: Option<Frontier>,
    restarts: u64,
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
    fn new(board: &Shared, seed: u64) -> Self {
        let (rules, sums) = {
            let board = board.lock();
            (
                PlainNet::new(&board),
                Vec::from_iter(board.sums.iter().map(|sum| sum.formula.places.clone())),
            )
        };
        let (transitions, mut rng) = (rules.effect.len(), Rng::new(seed));
        let keys: Vec<_> =
            rules.initial.iter().map(|&n| if n == OMEGA { 0 } else { rng.next_u64() }).collect();
        let add = |hash: u64, &(place, n): &(usize, i64)| {
            hash.wrapping_add(keys[place].wrapping_mul(n as u64))
        };
        let mut gains = vec![Vec::new(); transitions];
        for (sum, places) in sums.iter().enumerate() {
            for &t in places.iter().flat_map(|&place| &rules.raisers[place]) {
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
    fn step(&mut self, player: &mut Player, board: &Shared, limits: &Limits) -> Result<bool, Stop> {
        let node = if self.nodes.is_empty() {
            Some(Node { parent: 0, transition: 0, hash: 0 })
        } else {
            self.advance()
        };
        let Some(node) = node else { return Ok(false) };
        self.nodes.push(node);
        self.snapshots.take(&mut self.game);
        self.known.reserve(self.game.enabled.len(), limits)?;
        for at in 0..self.game.enabled.len() {
            let t = self.game.enabled[at];
            let peak = self.peak_after(t, player);
            if !player.has_fired(t) || peak.is_some_and(|(sum, value)| value >= player.wanted(sum))
            {
                let played = player.replay(&self.moves_through(t), limits);
                player.pump_within(usize::MAX);
                player.report(board);
                played?;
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
    fn peak_after(&self, t: usize, player: &Player) -> Option<(usize, i128)> {
        let open = self.gains[t].iter().filter(|gain| player.wanted(gain.0) < i128::MAX);
        let tokens = |sum: usize| {
            self.sums[sum].iter().map(|&place| i128::from(self.game.tokens[place])).sum::<i128>()
        };
        let values = open.map(|&(sum, gain)| (sum, tokens(sum) + i128::from(gain)));
        values.max_by_key(|&(sum, value)| value - player.wanted(sum))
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

    /// The path to the newest node, and then `last`.
    fn moves_through(&self, last: usize) -> Vec<Move> {
        let (mut moves, mut node) = (vec![Move::once(last)], self.nodes.len() - 1);
        while node > 0 {
            moves.push(Move::once(self.nodes[node].transition as usize));
            node = self.nodes[node].parent as usize;
        }
        moves.reverse();
        moves
    }
}

impl Engine for Search {
    fn advance(&mut self, board: &Shared, work: u64, limits: &Limits) -> Result<Turn, Stop> {
        let player = Player::seated(&mut self.player, board, Technique::BestFirstSearch);
        let start = player.game.work;
        self.frontier.take_if(|frontier| {
            frontier.bytes() > MOST_BYTES || limits.reserve(2 * frontier.bytes()).is_err()
        });
        self.restarts += u64::from(self.frontier.is_none());
        let frontier = self.frontier.get_or_insert_with(|| Frontier::new(board, self.restarts));
        while player.game.work < start + work {
            if frontier.nodes.len().is_multiple_of(16) {
                limits.check()?;
            }
            if !frontier.step(player, board, limits)? {
                return Ok(Turn::Finished);
            }
            player.game.work += std::mem::take(&mut frontier.game.work);
        }
        Ok(player.end_turn(start))
    }
}
