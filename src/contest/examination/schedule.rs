//! Shares the threads among engines that work in turns.
//!
//! A free thread takes the engine that has had the least for its share. On one thread, turns are
//! charged by their work, so that a run repeats exactly. On several they are charged by the clock.
//!
//! The coverability portfolio asks one question and ends at the first proof. Here no single result
//! ends the race, and engines have unequal shares, feed each other and wait for each other.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::answer::Answer;
use super::board::Board;
use super::verdicts::answers;
use crate::error::ErrorKind;
use crate::limits::{Limits, Stop};

/// The work that an engine is offered in its first turn, and in its longest.
const FIRST_TURN: u64 = 50_000;
const LONGEST_TURN: u64 = 10_000_000;
/// An engine that gets somewhere is charged this many times less.
const FRUITFUL_DISCOUNT: u64 = 5;
const NANOSECONDS_PER_WORK: u64 = 3;

/// A method that can be suspended.
pub(super) trait Engine: Send {
    /// Does about `work`, and puts what it proves on the board.
    fn advance(&mut self, board: &Shared, work: u64, limits: &Limits) -> Result<Turn, Stop>;
}

/// How a turn ended.
pub(super) enum Turn {
    /// After this much work.
    Paused(u64),
    /// The same, but a goal was met or closed.
    Fruitful(u64),
    /// There is nothing to do until another engine has had a turn.
    Waiting,
    Finished,
}

/// The board, for several threads.
pub(super) struct Shared<'a>(Mutex<Board<'a>>);

impl<'a> Shared<'a> {
    pub fn lock(&self) -> MutexGuard<'_, Board<'a>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// An engine and its claim on the threads.
pub(super) struct Entrant<'a> {
    engine: Box<dyn Engine + 'a>,
    share: u64,
    spent: u64,
    is_waiting: bool,
}

impl<'a> Entrant<'a> {
    pub fn new(engine: impl Engine + 'a, share: u64) -> Self {
        Self { engine: Box::new(engine), share, spent: 0, is_waiting: false }
    }
}

/// The engines at work on one examination. Each answer is announced once, as soon as it is known.
pub(super) struct Race<'a> {
    pub board: Shared<'a>,
    queue: Mutex<Queue<'a>>,
    threads: usize,
    limits: Limits,
    over: Arc<AtomicBool>,
    announce: &'a (dyn Fn(&Answer) + Sync),
}

#[derive(Default)]
struct Queue<'a> {
    idle: Vec<Entrant<'a>>,
    spent: u64,
    announced: Vec<bool>,
    stop: Option<Stop>,
}

impl<'a> Race<'a> {
    pub fn new(
        board: Board<'a>,
        entrants: Vec<Entrant<'a>>,
        limits: &Limits,
        announce: &'a (dyn Fn(&Answer) + Sync),
    ) -> Self {
        let over = Arc::new(AtomicBool::new(false));
        Self {
            board: Shared(Mutex::new(board)),
            queue: Mutex::new(Queue { idle: entrants, ..Queue::default() }),
            threads: limits.thread_count(),
            limits: limits.clone().threads(1).interrupt_on(over.clone()),
            over,
            announce,
        }
    }

    /// What a piece of work is charged.
    pub fn charge(&self, work: u64, time: Duration) -> u64 {
        if self.threads == 1 { work } else { time.as_nanos() as u64 / NANOSECONDS_PER_WORK }
    }

    /// Gives turns until the engines have had `total` in all, or none is left, or the race is over.
    /// Returns false once it is over: every formula is decided, or a limit is reached.
    pub fn run(&self, total: u64) -> bool {
        if self.queue().spent < total {
            self.take_stock();
            let threads = self.threads.min(self.queue().idle.len());
            std::thread::scope(|scope| {
                for _ in (1..threads).filter(|_| !self.over.load(Relaxed)) {
                    // A thread that cannot start leaves its turns to the others.
                    drop(
                        std::thread::Builder::new().spawn_scoped(scope, || self.take_turns(total)),
                    );
                }
                self.take_turns(total);
            });
        }
        !self.over.load(Relaxed)
    }

    /// The board, and the limit that left a formula undecided.
    pub fn finish(self) -> (Board<'a>, Option<Stop>) {
        self.take_stock();
        let queue = self.queue.into_inner().unwrap_or_else(PoisonError::into_inner);
        let board = self.board.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        (board, queue.stop.filter(|_| queue.announced.contains(&false)))
    }

    /// Notes a limit that an engine has met. The others go on after a limit on nodes, and after
    /// running out of memory if the time is limited.
    pub fn halt(&self, stop: Stop) {
        if !self.over.load(Relaxed) {
            self.queue().stop = Some(stop);
        }
        if stop != Stop::Nodes && (stop != Stop::Memory || self.limits.remaining().is_none()) {
            self.over.store(true, Relaxed);
        }
    }

    fn queue(&self) -> MutexGuard<'_, Queue<'a>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take_turns(&self, total: u64) {
        while let Some(mut entrant) = self.next(total) {
            let (work, start) =
                ((entrant.spent / 4).clamp(FIRST_TURN, LONGEST_TURN), Instant::now());
            let advance = |()| entrant.engine.advance(&self.board, work, &self.limits);
            let turn = self.limits.check().and_then(advance);
            let done =
                if let Ok(Turn::Paused(done) | Turn::Fruitful(done)) = turn { done } else { 0 };
            let cost = self.charge(done.max(FIRST_TURN), start.elapsed());
            self.take_stock();
            entrant.is_waiting = matches!(turn, Ok(Turn::Waiting));
            entrant.spent = entrant.spent.saturating_add(match turn {
                Ok(Turn::Waiting) => cost.max(work),
                Ok(Turn::Fruitful(_)) => cost / FRUITFUL_DISCOUNT,
                _ => cost,
            });
            let mut queue = self.queue();
            queue.spent = queue.spent.saturating_add(cost);
            queue.idle.iter_mut().for_each(|other| other.is_waiting &= entrant.is_waiting);
            match turn {
                Ok(Turn::Paused(_) | Turn::Fruitful(_) | Turn::Waiting) => queue.idle.push(entrant),
                Ok(Turn::Finished) => {}
                Err(stop) => {
                    drop((queue, entrant));
                    self.halt(stop);
                }
            }
        }
    }

    fn next(&self, total: u64) -> Option<Entrant<'a>> {
        let Queue { idle, spent, .. } = &mut *self.queue();
        let ready = (0..idle.len()).filter(|&at| !idle[at].is_waiting);
        let neediest = ready.min_by_key(|&at| idle[at].spent / idle[at].share)?;
        (*spent < total && !self.over.load(Relaxed)).then(|| idle.remove(neediest))
    }

    fn take_stock(&self) {
        let mut queue = self.queue();
        let (answers, has_overflown) = {
            let board = self.board.lock();
            (
                answers(&board),
                board.failure.as_ref().is_some_and(|e| e.kind() == ErrorKind::Overflow),
            )
        };
        queue.announced.resize(answers.len(), false);
        for (answer, announced) in answers.iter().zip(&mut queue.announced) {
            if answer.value.is_some() && !std::mem::replace(announced, true) {
                (self.announce)(answer);
            }
        }
        let open = queue.announced.iter().filter(|&&announced| !announced).count();
        self.limits.progress(|| format!("{open} of {} formulas open", answers.len()));
        // After an overflow some formula may have no answer, which only a deadline would end.
        if open == 0 || has_overflown && self.limits.remaining().is_none() {
            self.over.store(true, Relaxed);
        }
    }
}
