//! Shares the threads among the engines, until one of them has a proof that passes the checker.
//!
//! A free thread gives a slice of work to the engine that has done the least. With one thread the
//! turns, and so the proof, are always the same.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::engines::{Finding, Search};
use super::question::Question;
use super::{Engine, Options};
use crate::certificate::Failure;
use crate::certificate::net::Proof;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Limits, Stop};

/// The work of an engine's first turn. Turns grow with the work done, up to the longest.
const SHORTEST_TURN: u64 = 50_000;
const LONGEST_TURN: u64 = 3_000_000;
/// The work between two looks at the limits.
const POLL: u64 = 20_000;
/// Easy questions are answered within this much work, before any thread is started.
const HEAD_START: u64 = 1_000_000;

/// The engines at work on one question.
pub(crate) struct Portfolio<'a> {
    question: &'a Question<'a>,
    options: Options,
    state: Mutex<State<'a>>,
    /// Held while a finding is checked. The other threads wait, and leave their cores to that.
    checking: Mutex<()>,
}

#[derive(Default)]
struct State<'a> {
    waiting: Vec<Entrant<'a>>,
    /// Those that were at work when the race ended. Freeing them can take seconds, so it waits.
    ended: Vec<Entrant<'a>>,
    outcome: Outcome,
}

/// What the engines have come to.
#[derive(Default)]
pub(super) struct Outcome {
    /// The proof, and its engine unless the reductions were enough.
    pub proof: Option<(Proof, Option<Engine>)>,
    pub stop: Option<Stop>,
    /// An overflow that made an engine give up.
    pub error: Option<Error>,
    /// Why the checker refused evidence that should have held.
    pub rejections: Vec<String>,
}

struct Entrant<'a> {
    /// `None` stands for the reductions alone.
    engine: Option<Engine>,
    /// Made at the first turn.
    search: Option<Box<dyn Search + 'a>>,
    work: u64,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Portfolio<'a> {
    pub fn new(question: &'a Question<'a>, options: &Options) -> Self {
        let engines = options.engines.iter().copied().filter(|&engine| question.suits(engine));
        let entrant = |engine| Entrant { engine, search: None, work: 0 };
        let waiting = [None].into_iter().chain(engines.map(Some)).map(entrant).collect();
        let state = Mutex::new(State { waiting, ..State::default() });
        Self { question, options: options.clone(), state, checking: Mutex::default() }
    }

    /// Does about `work` more on this thread, and hands over the checked proof once there is one.
    pub fn advance(
        &mut self,
        work: u64,
        limits: &Limits,
    ) -> std::result::Result<Option<Proof>, Stop> {
        self.take_turns(work, limits)?;
        Ok(lock(&self.state).outcome.proof.take().map(|(proof, _)| proof))
    }

    /// Whether every engine has ended.
    pub fn is_exhausted(&self) -> bool {
        lock(&self.state).waiting.is_empty()
    }

    #[cfg(test)]
    pub(super) fn rejections(&self) -> Vec<String> {
        lock(&self.state).outcome.rejections.clone()
    }

    /// Runs to the end, on all the threads that the limits allow.
    pub(super) fn finish(self, limits: &Limits) -> Outcome {
        let over = Arc::new(AtomicBool::new(false));
        let limits = &limits.clone().interrupt_on(over.clone());
        let take_turns = |work| {
            let stop = self.take_turns(work, limits).err();
            let outcome = &mut lock(&self.state).outcome;
            if (stop.is_some() || outcome.proof.is_some()) && !over.swap(true, Relaxed) {
                outcome.stop = stop;
            }
        };
        take_turns(HEAD_START);
        let threads = limits.thread_count().min(lock(&self.state).waiting.len());
        std::thread::scope(|scope| {
            for _ in 1..threads {
                // If a thread cannot start, the others take its turns.
                let _ = std::thread::Builder::new().spawn_scoped(scope, || take_turns(u64::MAX));
            }
            take_turns(u64::MAX);
        });
        let State { waiting, ended, outcome } = std::mem::take(&mut *lock(&self.state));
        if self.options.exits_next {
            std::mem::forget((waiting, ended));
        }
        outcome
    }

    fn take_turns(&self, mut work: u64, limits: &Limits) -> std::result::Result<(), Stop> {
        while work > 0
            && let Some(mut entrant) = self.next_entrant()
        {
            let before = entrant.work;
            let finding = self.run(&mut entrant, limits);
            work = work.saturating_sub(entrant.work - before);
            let judged = match finding {
                Ok(None) => {
                    lock(&self.state).waiting.push(entrant);
                    continue;
                }
                Ok(Some(finding)) => self.judge(finding, entrant.engine, limits),
                Err(error) => self.record(error),
            };
            let mut state = lock(&self.state);
            if judged.is_err() || state.outcome.proof.is_some() {
                state.ended.push(entrant);
            }
            judged?;
        }
        Ok(())
    }

    fn next_entrant(&self) -> Option<Entrant<'a>> {
        drop(lock(&self.checking));
        let State { waiting, ended, outcome } = &mut *lock(&self.state);
        if outcome.proof.is_some() {
            ended.append(waiting);
        }
        let next = (0..waiting.len()).min_by_key(|&i| waiting[i].work)?;
        Some(waiting.remove(next))
    }

    /// One turn.
    fn run(&self, entrant: &mut Entrant<'a>, limits: &Limits) -> Result<Option<Finding>> {
        limits.check()?;
        let Entrant { engine, search, work } = entrant;
        let Some(engine) = *engine else { return Ok(Some(self.question.evident())) };
        limits.progress(|| format!("searching, {} s", limits.elapsed().as_secs()));
        let search = match search {
            Some(search) => search,
            None => search.insert(self.question.start(engine, &self.options, limits)?),
        };
        let (until, mut polled) = (*work + (*work / 4).clamp(SHORTEST_TURN, LONGEST_TURN), *work);
        while *work < until {
            if let Some(finding) = search.step(work, limits)? {
                return Ok(Some(finding));
            }
            if *work >= polled + POLL {
                limits.check()?;
                polled = *work;
            }
        }
        Ok(None)
    }

    fn judge(
        &self,
        finding: Finding,
        engine: Option<Engine>,
        limits: &Limits,
    ) -> std::result::Result<(), Stop> {
        let _checking = lock(&self.checking);
        if lock(&self.state).outcome.proof.is_some() {
            return Ok(());
        }
        match self.question.prove(finding, limits) {
            Ok(proof) => lock(&self.state).outcome.proof = proof.map(|proof| (proof, engine)),
            Err(Failure::Rejected(reason)) => lock(&self.state).outcome.rejections.push(reason),
            Err(Failure::Error(error)) => self.record(error)?,
        }
        Ok(())
    }

    /// The time limit or an interrupt ends all engines. Anything else ends only the one that met
    /// it, whose memory may let the others go on.
    fn record(&self, error: Error) -> std::result::Result<(), Stop> {
        let outcome = &mut lock(&self.state).outcome;
        match error.kind() {
            ErrorKind::Stopped(Stop::Nodes) => outcome.stop = outcome.stop.or(Some(Stop::Nodes)),
            ErrorKind::Stopped(Stop::Memory) => outcome.stop = Some(Stop::Memory),
            ErrorKind::Stopped(stop) => return Err(stop),
            _ => outcome.error = Some(error),
        }
        Ok(())
    }
}
