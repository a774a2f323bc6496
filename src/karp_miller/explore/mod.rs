//! Breadth-first enumeration of the markings of a plain net, on all cores.
//!
//! This is the pruned tree of a net that turns out to be bounded: no label is ever accelerated, so
//! a hash table can stand in for the antichain index. It works in batches of three steps:
//!
//! 1. pieces of the queue are expanded in parallel, and the successors sorted by hash into shards;
//! 2. the shards drop known markings in parallel, each in a table of its own, the first comer winning;
//! 3. the new markings join the queue in the order in which one thread would have found them.
//!
//! So no table is shared, and the tree does not depend on the number of threads.

mod census;
mod code;
mod commuting;
mod lockstep;
mod piece;
mod shard;
mod widths;

use std::collections::VecDeque;

pub(super) use census::{count_firings, most_tokens};
use code::Code;
use commuting::Commuting;
use piece::Piece;
use shard::Shard;
use widths::Widths;

use super::Halt;
use super::rules::{Rules, hash_of, key_of};
use super::store::{Node, Store, make_room};
use crate::limits::{Limits, Stop};
use crate::order::swar;
use crate::random::Rng;

/// The most nodes in a piece, and the fewest that are worth a task.
const LARGEST_PIECE: usize = 2048;
const SMALLEST_PIECE: usize = 96;
const PIECES_PER_THREAD: usize = 8;
/// About the most nodes that a batch adds, so that a turn of the solver can end in time.
const MOST_NEW: usize = 1 << 17;
/// The batches for which the other threads stand by at a time.
const STINT: usize = 8;
/// In rows of more words, a field that grows moves alone. Shorter rows are packed anew.
const LONG_ROW: usize = 5;
/// The ancestors that the search for a pump may look at to begin with.
const FIRST_PUMP_CREDIT: isize = 4096;
/// It earns one more for this many new nodes.
const NODES_PER_PUMP_CREDIT: usize = 16;

/// Which markings to enumerate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Reachable,
    /// Enough to cover the rest: a transition that only consumes is never taken.
    Covering,
}

/// The state of an enumeration after a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Progress {
    Going,
    Done,
    /// A marking exceeds one of its ancestors, so the net is unbounded.
    Pump,
}

pub(super) struct Explorer<'a> {
    view: View<'a>,
    widths: Widths,
    shards: Vec<Shard>,
    pieces: Vec<Piece>,
    threads: usize,
    max_nodes: usize,
    pump_credit: isize,
    rng: Rng,
}

/// What the threads read while they expand.
struct View<'a> {
    rules: &'a Rules<'a>,
    store: Store,
    code: Code,
    commuting: Commuting<'a>,
    /// The first node that is not yet expanded.
    next: usize,
    /// The keys of the nodes from `next` on.
    keys: VecDeque<u64>,
}

impl<'a> Explorer<'a> {
    /// The net must be plain, and its initial marking finite.
    pub fn new(rules: &'a Rules<'a>, goal: Goal, max_nodes: usize, threads: usize) -> Self {
        let mut widths = Widths::new(rules);
        let (layout, net) = (widths.layout(), rules.net);
        let initial = crate::order::sparse(&net.initial_marking());
        let key = initial.iter().fold(0u64, |key, &(p, count)| key.wrapping_add(key_of(p, count)));
        let mut root = vec![0; layout.words()];
        layout.pack(&initial, &mut root);

        let shard_count = threads.next_power_of_two();
        let mut shards: Vec<Shard> = (0..shard_count).map(|_| Shard::new()).collect();
        let home = shard::of(hash_of(key), shard_count);
        shards[home].add_root(hash_of(key));
        let code = Code::new(rules, &layout, goal);
        let mut store = Store::new(layout, shard_count, net.transitions.len());
        store.shards[home] = root;
        store.nodes.push(Node { parent: 0, transition: 0, slot: home as u32 });

        let commuting = Commuting::new(rules);
        let view = View { rules, store, code, commuting, next: 0, keys: VecDeque::from([key]) };
        let (pieces, pump_credit, rng) = (Vec::new(), FIRST_PUMP_CREDIT, Rng::new(0));
        Self { view, widths, shards, pieces, threads, max_nodes, pump_credit, rng }
    }

    pub fn store(&self) -> &Store {
        &self.view.store
    }

    /// Stops looking for pumps, once an invariant has shown that there are none.
    pub fn trust_bounded(&mut self) {
        self.pump_credit = isize::MIN;
    }

    pub fn finish(self) -> Store {
        let mut store = self.view.store;
        for piece in &self.pieces {
            store.fired.iter_mut().zip(&piece.fired).for_each(|(fired, here)| *fired |= here);
        }
        store.deepest = store.len() as u32 - 1;
        store
    }

    /// Expands batches while `wanted` says so, given the number of nodes.
    pub fn run(
        &mut self,
        limits: &Limits,
        mut wanted: impl FnMut(usize) -> bool,
    ) -> Result<Progress, Halt> {
        loop {
            let is_wide = self.view.keys.len() >= 8 * SMALLEST_PIECE;
            let mut stint = || {
                (0..STINT).find_map(|_| match wanted(self.store().len()) {
                    true => {
                        Some(self.step(limits)).filter(|step| !matches!(step, Ok(Progress::Going)))
                    }
                    false => Some(Ok(Progress::Going)),
                })
            };
            if let Some(outcome) = if is_wide { lockstep::standing_by(stint) } else { stint() } {
                return outcome;
            }
        }
    }

    fn step(&mut self, limits: &Limits) -> Result<Progress, Halt> {
        limits.check()?;
        limits.progress(|| self.store().progress());
        let known = self.store().len();
        let batch = self.view.keys.len().min(self.largest_batch());
        if batch == 0 {
            return Ok(Progress::Done);
        }
        let pieces = self.expand(batch, limits)?;
        self.drop_known(pieces, limits)?;
        self.enqueue(batch, pieces, limits)?;
        Ok(if self.sample_for_pump(known) { Progress::Pump } else { Progress::Going })
    }

    /// Smaller for a net whose markings may have many wide successors, or have had many new ones.
    fn largest_batch(&self) -> usize {
        let worst_words = self.view.rules.usable().len() * self.store().layout.words();
        let expanded = self.view.next + 1;
        let by_growth = expanded.min(MOST_NEW / self.store().len().div_ceil(expanded));
        ((1 << 28) / worst_words.max(1))
            .min(by_growth)
            .clamp(1, self.threads * PIECES_PER_THREAD * LARGEST_PIECE)
    }

    /// Fills pieces with the successors of the next `batch` nodes, and says how many pieces.
    fn expand(&mut self, batch: usize, limits: &Limits) -> Result<usize, Halt> {
        let most = if self.threads == 1 { 1 } else { self.threads * PIECES_PER_THREAD };
        let count = (batch / SMALLEST_PIECE).clamp(1, most);
        while self.pieces.len() < count {
            self.pieces.push(Piece::new(self.view.store.fired.len(), self.shards.len()));
        }
        loop {
            let (view, start) = (&self.view, self.view.next);
            let expand = |(i, piece): (usize, &mut Piece)| {
                piece.expand(view, start + batch * i / count..start + batch * (i + 1) / count);
            };
            match &mut self.pieces[..count] {
                [only] => expand((0, only)),
                pieces => lockstep::share(pieces.iter_mut().enumerate(), expand),
            }
            let misfits = self.pieces[..count].iter().flat_map(|piece| &piece.misfits);
            let misfits: Vec<(usize, u128)> = misfits.copied().collect();
            if misfits.is_empty() {
                return Ok(count);
            }
            self.widen(&misfits, limits)?;
        }
    }

    fn widen(&mut self, misfits: &[(usize, u128)], limits: &Limits) -> Result<(), Halt> {
        let View { store, code, rules, .. } = &mut self.view;
        let mut counts = Vec::new();
        for &(place, count) in misfits {
            let count = u64::try_from(count).map_err(|_| Halt::Overflow(place))?;
            self.widths.need(place, count);
            counts.push((place, count.into()));
        }
        if store.layout.words() > LONG_ROW {
            store.widen(&counts, limits)?;
        } else {
            self.widths.repack(store, limits)?;
        }
        *code = Code::new(rules, &store.layout, code.goal);
        Ok(())
    }

    fn drop_known(&mut self, pieces: usize, limits: &Limits) -> Result<(), Stop> {
        let (pieces, store) = (&self.pieces[..pieces], &mut self.view.store);
        let words = store.layout.words();
        let admit = |(i, (shard, rows)): (usize, (&mut Shard, &mut Vec<u64>))| {
            shard.stop = shard
                .admit(pieces.iter().map(|piece| &piece.buckets[i]), rows, words, limits)
                .err();
        };
        let shards = self.shards.iter_mut().zip(&mut store.shards).enumerate();
        if is_small(pieces) {
            shards.for_each(admit)
        } else {
            lockstep::share(shards, admit)
        }
        self.shards.iter().find_map(|shard| shard.stop).map_or(Ok(()), Err)
    }

    fn enqueue(&mut self, batch: usize, pieces: usize, limits: &Limits) -> Result<(), Stop> {
        let View { store, keys, next, .. } = &mut self.view;
        keys.drain(..batch);
        *next += batch;
        let (shards, pieces) = (&self.shards, &mut self.pieces[..pieces]);
        let keep_new =
            |(i, piece): (usize, &mut Piece)| piece.keep_new(|shard| shards[shard].verdicts(i));
        let is_small = is_small(pieces);
        if is_small {
            pieces.iter_mut().enumerate().for_each(keep_new);
        } else {
            lockstep::share(pieces.iter_mut().enumerate(), keep_new);
        }
        let (new, pieces) = (pieces.iter().map(|piece| piece.successors.len()).sum(), &*pieces);
        make_room(&mut store.nodes, new, limits)?;
        let mut appends: [&mut (dyn FnMut() + Send); 2] = [
            &mut || {
                pieces.iter().for_each(|piece| store.nodes.extend_from_slice(&piece.successors))
            },
            &mut || pieces.iter().for_each(|piece| keys.extend(&piece.keys)),
        ];
        if is_small {
            appends.iter_mut().for_each(|append| append());
        } else {
            lockstep::share(appends.iter_mut(), |append| append());
        }
        if store.len() > self.max_nodes {
            store.nodes.truncate(self.max_nodes);
            return Err(Stop::Nodes);
        }
        Ok(())
    }

    /// Compares a few of the nodes from `first` on with their ancestors. In an unbounded net
    /// pumps soon abound, and one that is missed only costs time.
    fn sample_for_pump(&mut self, first: usize) -> bool {
        let store = &self.view.store;
        let new = store.len() - first;
        self.pump_credit +=
            (store.len() / NODES_PER_PUMP_CREDIT - first / NODES_PER_PUMP_CREDIT) as isize;
        for _ in 0..new {
            if self.pump_credit <= 0 {
                break;
            }
            let node = (first + self.rng.below(new)) as u32;
            if is_pump(store, node) {
                return true;
            }
            self.pump_credit -= store.lineage(node).count() as isize;
        }
        false
    }
}

/// Whether the successors are too few to be worth waking another thread.
fn is_small(pieces: &[Piece]) -> bool {
    pieces.iter().map(|piece| piece.successors.len()).sum::<usize>() < 8 * SMALLEST_PIECE
}

/// Whether the label of `node` is above that of an ancestor. No two labels are equal.
pub(super) fn is_pump(store: &Store, node: u32) -> bool {
    let (row, high) = (store.row(node), store.layout.high());
    store.lineage(node).skip(1).any(|ancestor| swar::le(store.row(ancestor), row, high))
}
