//! What a method holds: its problem, its limits, and the way to end its turn.
//!
//! A method is an `async fn` of a [`Worker`], so it reads as a plain loop and can still be
//! suspended anywhere. No runtime is involved: the scheduler polls it once for each turn.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Poll;

use super::Facts;
use super::problem::{Locked, Problem};
use crate::limits::{Limits, Stop};
use crate::net::Net;

/// The work between two looks at the limits: some tens of microseconds.
const POLL: u64 = 20_000;

/// A method's view of the solver.
pub(super) struct Worker<'a> {
    pub problem: Arc<Problem<'a>>,
    pub limits: Limits,
    pub(super) meter: Arc<Meter<'a>>,
}

/// What a method and the scheduler tell each other about a turn.
#[derive(Default)]
pub(super) struct Meter<'a> {
    /// The work that the turn may take, and that it has taken.
    pub allowance: AtomicU64,
    pub work: AtomicU64,
    /// Work that is charged although it was not done.
    pub rest: AtomicU64,
    pub share: AtomicU64,
    pub is_fruitful: AtomicBool,
    /// One more than the version of the facts that the method has nothing to add to, or 0.
    pub waits_at: AtomicU64,
    pub started: Mutex<Vec<Arc<Problem<'a>>>>,
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Worker<'a> {
    pub fn net(&self) -> &Net {
        &self.problem.net
    }

    /// Locks the facts. The guard cannot be held across a turn's end.
    pub fn facts(&self) -> FactsGuard<'_> {
        let facts = self.problem.facts();
        FactsGuard { progress: facts.progress, facts, is_fruitful: &self.meter.is_fruitful }
    }

    /// The work that a whole turn may take.
    pub fn allowance(&self) -> u64 {
        self.meter.allowance.load(Relaxed)
    }

    /// Counts work, in units of a few nanoseconds that are the same on every machine. It polls the
    /// limits, and ends the turn when that is used up.
    pub async fn spend(&self, work: u64) -> Result<(), Stop> {
        let before = self.meter.work.load(Relaxed);
        let done = before.saturating_add(work);
        self.meter.work.store(done, Relaxed);
        if done >= self.allowance() {
            end_turn().await;
        } else if done / POLL == before / POLL {
            return Ok(());
        }
        self.limits.check()
    }

    /// Lets the other methods catch up as if this one had done `work`.
    pub async fn rest(&self, work: u64) -> Result<(), Stop> {
        self.meter.rest.store(work, Relaxed);
        end_turn().await;
        self.limits.check()
    }

    /// Waits until `ready` finds something to do in the facts. If they stop changing, the method
    /// ends here.
    pub async fn wait_for<T>(&self, mut ready: impl FnMut(&Facts) -> Option<T>) -> Result<T, Stop> {
        loop {
            {
                let facts = self.problem.facts();
                if let Some(found) = ready(&facts) {
                    return Ok(found);
                }
                self.meter.waits_at.store(facts.version + 1, Relaxed);
            }
            end_turn().await;
            self.limits.check()?;
        }
    }

    /// Changes the method's claim on the threads.
    pub fn set_share(&self, share: u64) {
        self.meter.share.store(share, Relaxed);
    }

    /// Has the scheduler start the methods on a further problem.
    pub fn start(&self, problem: Arc<Problem<'a>>) {
        lock(&self.meter.started).push(problem);
    }
}

async fn end_turn() {
    let mut has_ended = false;
    let poll = |_: &mut std::task::Context| match std::mem::replace(&mut has_ended, true) {
        true => Poll::Ready(()),
        false => Poll::Pending,
    };
    std::future::poll_fn(poll).await;
}

/// The locked facts. A method that brings a goal nearer through it gets more turns.
pub(super) struct FactsGuard<'a> {
    facts: Locked<'a>,
    progress: u64,
    is_fruitful: &'a AtomicBool,
}

impl Deref for FactsGuard<'_> {
    type Target = Facts;

    fn deref(&self) -> &Facts {
        &self.facts
    }
}

impl DerefMut for FactsGuard<'_> {
    fn deref_mut(&mut self) -> &mut Facts {
        &mut self.facts
    }
}

impl Drop for FactsGuard<'_> {
    fn drop(&mut self) {
        self.is_fruitful.fetch_or(self.facts.progress > self.progress, Relaxed);
    }
}
