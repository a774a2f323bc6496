//! The pruned tree, after Valmari and Hansen, "Old and New Algorithms for Minimal Coverability
//! Sets" (2014).
//!
//! The *maximal* nodes are those whose label no other exceeds. A successor that one of them covers
//! is dropped, and only they are expanded. No node is ever removed from the tree, so branches stay
//! whole for acceleration, and nothing depends on a subtree that was cut: that is the step at which
//! Finkel's pruning loses markings.
//!
//! Invariant: every successor of a maximal node that is not waiting is covered by a maximal node.
//! When none waits, the maximal labels are the minimal covering set.
//!
//! Nodes are expanded in batches. The threads search the index, which does not change meanwhile,
//! and then the surviving children are committed in order. The batches do not depend on the number
//! of threads, so neither does the tree.

use std::collections::BinaryHeap;
use std::ops::Range;

use rayon::prelude::*;

use super::Halt;
use super::growth::Growth;
use super::rules::{Draft, Misfit, Rules, hash_of};
use super::store::{Leap, Store};
use crate::limits::Limits;
use crate::order::{Count, Index, Position, Side, Table};

/// The most nodes in a batch.
const LARGEST_BATCH: usize = 256;
/// A batch is at most this fraction of the maximal nodes, so little is expanded in vain.
const BATCH_DIVISOR: usize = 64;
/// The nodes that one task expands.
const TASK_NODES: usize = 8;

/// The search, which can be advanced a batch at a time.
pub(super) struct Pruned {
    view: View,
    is_maximal: Vec<bool>,
    waiting: BinaryHeap<(Priority, u32)>,
    batch: Vec<u32>,
    tasks: Vec<Task>,
}

/// What the threads read while they expand.
struct View {
    growth: Growth,
    maximal: Index,
    /// Every node, by label. Most dropped successors are equal to one.
    known: Table,
}

type Priority = (u32, u64);

impl Pruned {
    pub fn new(growth: Growth) -> Self {
        let (layout, root) = (&growth.store.layout, growth.store.row(0));
        let (mut maximal, mut known) = (Index::new(layout.words()), Table::new());
        maximal.push(root, 0, layout.high());
        known.insert_new(hash_of(growth.key(0)), 0);
        Self {
            view: View { growth, maximal, known },
            is_maximal: vec![true],
            waiting: BinaryHeap::from([((0, 0), 0)]),
            batch: Vec::new(),
            tasks: Vec::new(),
        }
    }

    pub fn store(&self) -> &Store {
        &self.view.growth.store
    }

    /// The tree, and its maximal nodes.
    pub fn finish(self) -> (Store, Vec<u32>) {
        let maximal = (0..).zip(self.is_maximal).filter_map(|(node, is)| is.then_some(node));
        (self.view.growth.store, maximal.collect())
    }

    /// Expands one batch. False means that the tree was complete.
    pub fn step(&mut self, rules: &Rules, limits: &Limits) -> Result<bool, Halt> {
        limits.check()?;
        limits.progress(|| self.store().progress());
        self.choose_batch();
        if self.batch.is_empty() {
            return Ok(false);
        }
        self.expand_batch(rules, limits)?;
        self.commit(limits)?;
        Ok(true)
    }

    fn choose_batch(&mut self) {
        let size = (self.view.maximal.len() / BATCH_DIVISOR).clamp(1, LARGEST_BATCH);
        let waiting = std::iter::from_fn(|| self.waiting.pop().map(|entry| entry.1));
        self.batch.clear();
        self.batch.extend(waiting.filter(|&node| self.is_maximal[node as usize]).take(size));
        self.tasks.resize_with(self.batch.len().div_ceil(TASK_NODES), Task::default);
    }

    /// Fills the tasks, again after widening if some label did not fit.
    fn expand_batch(&mut self, rules: &Rules, limits: &Limits) -> Result<(), Halt> {
        loop {
            let expand =
                |(task, nodes): (&mut Task, _)| task.expand(nodes, &self.view, rules, limits);
            match &mut self.tasks[..] {
                [only] => expand((only, &self.batch[..]))?,
                tasks => tasks
                    .par_iter_mut()
                    .zip(self.batch.par_chunks(TASK_NODES))
                    .try_for_each(expand)?,
            }
            if self.tasks.iter().all(|task| task.misfits.is_empty()) {
                return Ok(());
            }
            for &misfit in self.tasks.iter().flat_map(|task| &task.misfits) {
                if let Some(recode) = self.view.growth.resolve(misfit, limits)? {
                    self.view.maximal.recode(&recode);
                }
            }
        }
    }

    /// Adds the children that the other children of the batch do not cover.
    fn commit(&mut self, limits: &Limits) -> Result<(), Halt> {
        let View { growth, maximal, known } = &mut self.view;
        let high = &growth.store.layout.high().to_vec();
        let first_new = growth.store.len() as u32;
        let (mut fresh, mut covered) = (Index::new(high.len()), Vec::new());
        for task in &self.tasks {
            task.fired.iter().for_each(|&t| growth.store.fired[t as usize] = true);
            known.reserve(task.children.len(), limits)?;
            for (child, row) in task.children.iter().zip(task.rows.chunks_exact(high.len())) {
                let found = known.find(hash_of(child.key), |node| growth.store.row(node) == row);
                let Err(vacancy) = found else { continue };
                if !self.is_maximal[child.parent as usize]
                    || fresh.find(Side::Above, row, high).is_some()
                {
                    continue;
                }
                let leaps = &task.leaps[child.leaps.clone()];
                let node =
                    growth.push(child.parent, child.transition, (row, child.key), leaps, limits)?;
                known.insert(vacancy, node);
                self.is_maximal.push(true);
                self.waiting.push((child.priority(node), node));
                for &(position, victim) in &task.victims[child.victims.clone()] {
                    maximal.remove(position);
                    self.is_maximal[victim as usize] = false;
                }
                fresh.for_each(Side::Below, row, high, |at, victim| covered.push((at, victim)));
                for (position, victim) in covered.drain(..) {
                    fresh.remove(position);
                    self.is_maximal[victim as usize] = false;
                }
                fresh.push(row, node, high);
            }
        }
        for node in (first_new..growth.store.len() as u32).filter(|&n| self.is_maximal[n as usize])
        {
            maximal.push(growth.store.row(node), node, high);
        }
        maximal.tidy(high);
        Ok(())
    }
}

/// A successor that no maximal node covered when its batch began.
struct Child {
    parent: u32,
    transition: u32,
    key: u64,
    omegas: u32,
    tokens: u64,
    leaps: Range<usize>,
    /// The maximal nodes that it covers.
    victims: Range<usize>,
}

impl Child {
    fn priority(&self, node: u32) -> Priority {
        static MODE: std::sync::LazyLock<u32> =
            std::sync::LazyLock::new(|| std::env::var("MODE").map_or(0, |m| m.parse().unwrap()));
        match *MODE {
            0 => (self.omegas, self.tokens),
            1 => (self.omegas, 0),
            2 => (self.omegas, u64::from(!node)),
            3 => (0, 0),
            _ => (self.omegas, self.tokens << 32 | u64::from(!node)),
        }
    }
}

/// The expansion of a few nodes, in buffers that are reused.
#[derive(Default)]
struct Task {
    children: Vec<Child>,
    rows: Vec<u64>,
    leaps: Vec<Leap>,
    victims: Vec<(Position, u32)>,
    /// Transitions that were enabled for the first time.
    fired: Vec<u32>,
    misfits: Vec<Misfit>,
    enabled: Vec<u32>,
    before: Vec<u64>,
    draft: Draft,
}

impl Task {
    fn expand(
        &mut self,
        nodes: &[u32],
        view: &View,
        rules: &Rules,
        limits: &Limits,
    ) -> Result<(), Halt> {
        self.children.clear();
        self.rows.clear();
        self.leaps.clear();
        self.victims.clear();
        self.fired.clear();
        self.misfits.clear();
        let store = &view.growth.store;
        for &node in nodes {
            limits.check()?;
            rules.candidates(&store.layout, store.row(node), &mut self.enabled);
            for i in 0..self.enabled.len() {
                if let Err(misfit) = self.try_child(node, self.enabled[i], view, rules) {
                    self.misfits.push(misfit);
                }
            }
        }
        Ok(())
    }

    fn try_child(
        &mut self,
        parent: u32,
        transition: u32,
        view: &View,
        rules: &Rules,
    ) -> Result<(), Misfit> {
        let View { growth, maximal, known } = view;
        let (store, draft) = (&growth.store, &mut self.draft);
        let (layout, row) = (&store.layout, store.row(parent));
        let is_gain = !rules.gains_nothing(transition, layout, row);
        if is_gain {
            draft.copy(row, growth.key(parent));
            if !rules.fire(transition, layout, row, draft)? {
                return Ok(());
            }
        }
        if !store.fired[transition as usize] {
            self.fired.push(transition);
        }
        if !is_gain
            || known.find(hash_of(draft.key), |node| store.row(node) == draft.row).is_ok()
            || maximal.find(Side::Above, &draft.row, layout.high()).is_some()
        {
            return Ok(());
        }
        let (first_leap, first_victim) = (self.leaps.len(), self.victims.len());
        // A new ω can bring further ancestors below the label.
        while {
            let known_leaps = self.leaps.len();
            self.before.clone_from(&draft.row);
            growth.accelerate(parent, &self.before, draft, &mut self.leaps)?;
            self.leaps.len() > known_leaps
        } {}
        maximal
            .for_each(Side::Below, &draft.row, layout.high(), |at, id| self.victims.push((at, id)));
        let (mut omegas, mut tokens) = (0, 0u64);
        layout.for_each_entry(&draft.row, |_, count| match count {
            Count::Finite(n) => tokens = tokens.saturating_add(n),
            Count::Omega => omegas += 1,
        });
        self.rows.extend_from_slice(&draft.row);
        let (leaps, victims) = (first_leap..self.leaps.len(), first_victim..self.victims.len());
        self.children.push(Child {
            parent,
            transition,
            key: draft.key,
            omegas,
            tokens,
            leaps,
            victims,
        });
        Ok(())
    }
}
