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

use super::groups::{Groups, Standing};
use super::growth::Growth;
use super::rules::{Draft, Misfit, Rules, hash_of};
use super::store::{Acceleration, Store};
use super::{Halt, conserved};
use crate::limits::{Limits, Stop};
use crate::order::{Count, Table, swar};

/// The most nodes in a batch.
const LARGEST_BATCH: usize = 512;
/// A batch is at most this fraction of the maximal nodes, so little is expanded in vain.
const BATCH_DIVISOR: usize = 64;
/// The nodes that one task expands.
const TASK_NODES: usize = 16;

/// The search, which can be advanced a batch at a time.
pub(super) struct Pruned<'a> {
    view: View<'a>,
    is_grouped: bool,
    successors: u64,
    waiting: BinaryHeap<(Promise, u32)>,
    batch: Vec<u32>,
    tasks: Vec<Task>,
}

/// What the threads read while they expand.
struct View<'a> {
    rules: &'a Rules<'a>,
    growth: Growth,
    maximal: Groups,
    /// Every node, by label. Most dropped successors are equal to one.
    known: Table,
}

/// The ω's and the other tokens of a label. The largest go first, as they are the likeliest to
/// cover others before those are expanded.
type Promise = (u32, u32);

impl<'a> Pruned<'a> {
    pub fn new(rules: &'a Rules<'a>, max_nodes: usize) -> Self {
        let (growth, mut known) = (Growth::new(rules.net, max_nodes), Table::new());
        known.insert_new(hash_of(growth.key(0)), 0);
        let maximal = Groups::with_root(rules);
        Self {
            view: View { rules, growth, maximal, known },
            is_grouped: false,
            successors: 0,
            waiting: BinaryHeap::from([((0, 0), 0)]),
            batch: Vec::new(),
            tasks: Vec::new(),
        }
    }

    pub fn store(&self) -> &Store {
        &self.view.growth.store
    }

    /// The effort so far, in units of a few nanoseconds.
    pub fn work(&self) -> u64 {
        let width = 8 + self.store().layout.words() as u64;
        (self.successors * 8 + self.store().len() as u64 * 50) * width
    }

    /// The tree, and its maximal nodes.
    pub fn finish(self) -> (Store, Vec<u32>) {
        let View { growth, maximal, .. } = self.view;
        let maximal =
            (0..growth.store.len() as u32).filter(|&node| maximal.is_maximal(node)).collect();
        (growth.store, maximal)
    }

    /// Expands one batch. False means that the tree was complete.
    pub fn step(&mut self, limits: &Limits) -> Result<bool, Halt> {
        limits.check()?;
        limits.progress(|| self.store().progress());
        if !self.is_grouped && self.store().len() >= conserved::WORTH_FINDING {
            self.group_by_conserved_places(limits)?;
        }
        self.choose_batch();
        if self.batch.is_empty() {
            return Ok(false);
        }
        self.expand_batch(limits)?;
        self.commit(limits)?;
        Ok(true)
    }

    fn group_by_conserved_places(&mut self, limits: &Limits) -> Result<(), Stop> {
        let View { rules, growth, maximal, .. } = &mut self.view;
        let conserved = conserved::places(rules, rules.usable().iter().copied(), limits);
        self.is_grouped = true;
        maximal.regroup(rules, &conserved, &growth.store, limits)
    }

    fn choose_batch(&mut self) {
        let maximal = &self.view.maximal;
        let size = (maximal.len() / BATCH_DIVISOR).clamp(1, LARGEST_BATCH);
        let waiting = std::iter::from_fn(|| self.waiting.pop().map(|entry| entry.1));
        self.batch.clear();
        self.batch.extend(waiting.filter(|&node| maximal.is_maximal(node)).take(size));
        self.tasks.resize_with(self.batch.len().div_ceil(TASK_NODES), Task::default);
    }

    /// Fills the tasks, again after widening if some label did not fit.
    fn expand_batch(&mut self, limits: &Limits) -> Result<(), Halt> {
        loop {
            let expand = |(task, nodes): (&mut Task, _)| task.expand(nodes, &self.view, limits);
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

    /// Adds the children that earlier children of the batch do not cover.
    fn commit(&mut self, limits: &Limits) -> Result<(), Stop> {
        let View { growth, maximal, known, .. } = &mut self.view;
        let words = growth.store.layout.words();
        for task in &self.tasks {
            limits.check()?;
            self.successors += task.successors;
            task.fired.iter().for_each(|&t| growth.store.fired[t as usize] = true);
            known.reserve(task.children.len(), limits)?;
            for (child, row) in task.children.iter().zip(task.rows.chunks_exact(words)) {
                let Child { parent, transition, key, promise, .. } = *child;
                let found =
                    known.find(hash_of(key), |node| swar::equal(growth.store.row(node), row));
                let Err(vacancy) = found else { continue };
                if maximal.is_maximal(parent)
                    && maximal.standing(&growth.store, (parent, transition), row)
                        != Standing::Covered
                {
                    let node = growth.push(
                        parent,
                        transition,
                        (row, key),
                        &task.accelerations[child.accelerations.clone()],
                        limits,
                    )?;
                    known.insert(vacancy, node);
                    maximal.add(&growth.store, true, limits)?;
                    self.waiting.push((promise, node));
                }
            }
        }
        Ok(())
    }
}

/// A successor that no maximal node covered when its batch began.
struct Child {
    parent: u32,
    transition: u32,
    key: u64,
    promise: Promise,
    accelerations: Range<usize>,
}

/// The expansion of a few nodes, in buffers that are reused.
#[derive(Default)]
#[repr(align(128))]
struct Task {
    children: Vec<Child>,
    rows: Vec<u64>,
    accelerations: Vec<Acceleration>,
    /// Transitions that were enabled for the first time.
    fired: Vec<u32>,
    misfits: Vec<Misfit>,
    successors: u64,
    enabled: Vec<u32>,
    before: Vec<u64>,
    draft: Draft,
}

impl Task {
    fn expand(&mut self, nodes: &[u32], view: &View, limits: &Limits) -> Result<(), Stop> {
        self.children.clear();
        self.rows.clear();
        self.accelerations.clear();
        self.fired.clear();
        self.misfits.clear();
        self.successors = 0;
        let store = &view.growth.store;
        for &node in nodes {
            limits.check()?;
            let row = store.row(node);
            view.rules.candidates(&store.layout, row, &mut self.enabled);
            self.enabled.iter().for_each(|&transition| view.maximal.prefetch(node, transition));
            self.successors += self.enabled.len() as u64;
            for i in 0..self.enabled.len() {
                match self.try_child(node, self.enabled[i], view) {
                    Err(misfit) => self.misfits.push(misfit),
                    // A child that covers its parent will cover the parent's other children too.
                    Ok(true) if swar::le(row, &self.draft.row, store.layout.high()) => break,
                    Ok(_) => {}
                }
            }
        }
        Ok(())
    }

    /// Says whether the successor, which is left in `draft`, became a child.
    fn try_child(&mut self, parent: u32, transition: u32, view: &View) -> Result<bool, Misfit> {
        let View { rules, growth, maximal, known } = view;
        let (store, draft) = (&growth.store, &mut self.draft);
        let (layout, row) = (&store.layout, store.row(parent));
        let is_gain = !rules.gains_nothing(transition, layout, row);
        if is_gain {
            draft.copy(row, growth.key(parent));
            if !rules.fire(transition, layout, row, draft)? {
                return Ok(false);
            }
        }
        if !store.fired[transition as usize] {
            self.fired.push(transition);
        }
        if !is_gain
            || known
                .find(hash_of(draft.key), |node| swar::equal(store.row(node), &draft.row))
                .is_ok()
        {
            return Ok(false);
        }
        let first_acceleration = self.accelerations.len();
        match maximal.standing(store, (parent, transition), &draft.row) {
            Standing::Covered => return Ok(false),
            Standing::Alone => {}
            // A new ω can bring further ancestors below the label.
            Standing::Uncovered => loop {
                let known_accelerations = self.accelerations.len();
                self.before.clone_from(&draft.row);
                growth.accelerate(parent, &self.before, draft, &mut self.accelerations)?;
                if self.accelerations.len() == known_accelerations {
                    break;
                }
            },
        }
        let mut promise: Promise = (0, 0);
        layout.for_each_entry(&draft.row, |_, count| match count {
            Count::Omega => promise.0 += 1,
            Count::Finite(n) => {
                promise.1 = promise.1.saturating_add(n.try_into().unwrap_or(u32::MAX))
            }
        });
        self.rows.extend_from_slice(&draft.row);
        let accelerations = first_acceleration..self.accelerations.len();
        self.children.push(Child { parent, transition, key: draft.key, promise, accelerations });
        Ok(true)
    }
}
