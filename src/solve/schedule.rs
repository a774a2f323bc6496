//! Shares the threads among the methods of all problems, in turns.
//!
//! A free thread takes the method that has had the least for its share. On one thread, turns are
//! charged by their work, so that a run repeats exactly. On several they are charged by the clock,
//! once the head start is over. How long a run goes on is always a matter of work, so that a busy
//! machine does not cut it short.
//! A *parallel* method takes all threads at once, and its share is against all others together.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::task::{Context, Poll, Waker};
use std::time::Instant;

use super::methods::{EVEN, Method, Task};
use super::problem::Problem;
use super::worker::{Meter, Worker, lock};
use super::{Effort, Watch};
use crate::error::{Error, ErrorKind};
use crate::limits::{Limits, Stop};

/// The work of a first turn and of the longest. Turns grow with the work done, so that a quick
/// answer waits for no slow method, and a long run loses little to cold caches.
const TURN: (u64, u64) = (50_000, 10_000_000);
/// The same for a parallel method, whose threads take longer to start.
const PARALLEL_TURN: (u64, u64) = (3_000_000, 40_000_000);
/// Easy questions are answered within this much work, before any thread is started.
const HEAD_START: u64 = 1_000_000;
/// A turn that brings a goal nearer is charged this many times less.
const FRUITFUL_DISCOUNT: u64 = 5;
const NANOSECONDS_PER_WORK: u64 = 3;
/// Without a deadline, a method's running out of memory or of bits leaves the others this much
/// work, and a multiple of all so far. Some never end, and the user should hear of the limit.
const AFTER_FAILURE: (u64, u64) = (100_000_000, 2);
/// The resolution of the virtual clocks.
const TICKS: u64 = 64;

/// A method at work on a problem.
struct Entrant<'a> {
    task: Task<'a>,
    problem: Arc<Problem<'a>>,
    meter: Arc<Meter<'a>>,
    is_parallel: bool,
    spent: u64,
    /// What it has been charged, over its share.
    clock: u64,
    /// About how many bytes its turns have allocated.
    bytes: u64,
}

#[derive(Default)]
struct Queue<'a> {
    idle: Vec<Entrant<'a>>,
    running: usize,
    is_taken_whole: bool,
    /// The clock of the last turn, and the one that parallel methods are measured against.
    now: u64,
    serial_clock: u64,
    /// The work of all turns, and the work at which the run ends.
    spent: u64,
    until: u64,
    stop: Option<Stop>,
    failure: Option<Error>,
}

struct Scheduler<'s, 'a> {
    root: &'s Arc<Problem<'a>>,
    methods: &'s [Method],
    limits: Limits,
    is_over: Arc<AtomicBool>,
    watch: Watch<'s>,
    /// The version of the root's facts that `watch` has seen.
    watched: Mutex<Option<u64>>,
    queue: Mutex<Queue<'a>>,
    changed: Condvar,
}

/// Gives turns until the run is over. Returns a limit and an error that ended some method.
pub(super) fn run(
    root: &Arc<Problem>,
    methods: &[Method],
    limits: &Limits,
    watch: Watch,
) -> (Option<Stop>, Option<Error>) {
    let is_over = Arc::new(AtomicBool::new(false));
    let scheduler = Scheduler {
        root,
        methods,
        limits: limits.clone().interrupt_on(is_over.clone()),
        is_over,
        watch,
        watched: Mutex::new(None),
        queue: Mutex::new(Queue { until: u64::MAX, ..Queue::default() }),
        changed: Condvar::new(),
    };
    scheduler.admit(root);
    scheduler.show_facts();
    scheduler.take_turns(HEAD_START);
    std::thread::scope(|scope| {
        for _ in (1..limits.thread_count()).take_while(|_| !scheduler.is_over.load(Relaxed)) {
            // A thread that cannot start leaves its turns to the others.
            drop(
                std::thread::Builder::new().spawn_scoped(scope, || scheduler.take_turns(u64::MAX)),
            );
        }
        scheduler.take_turns(u64::MAX);
    });
    let Queue { mut idle, stop, failure, .. } = std::mem::take(&mut *lock(&scheduler.queue));
    // A parallel method finds its limits passed, and hands over what it has.
    idle.iter_mut().filter(|entrant| entrant.is_parallel).for_each(|entrant| drop(entrant.poll()));
    scheduler.show_facts();
    if root.settings.exits_next {
        std::mem::forget(idle);
    }
    (stop, failure)
}

impl Entrant<'_> {
    fn poll(&mut self) -> Poll<crate::error::Result<()>> {
        self.task.as_mut().poll(&mut Context::from_waker(Waker::noop()))
    }

    fn is_ready(&self) -> bool {
        let waits_at = self.meter.waits_at.load(Relaxed);
        waits_at == 0 || waits_at <= self.problem.version()
    }
}

impl<'a> Scheduler<'_, 'a> {
    /// Queues the methods that suit a problem, in the order of their first turns.
    fn admit(&self, problem: &Arc<Problem<'a>>) {
        let entrant = |method: &Method| {
            let meter =
                Arc::new(Meter { share: method.share_on(problem).into(), ..Meter::default() });
            let threads = if method.is_parallel { self.limits.thread_count() } else { 1 };
            let limits = self.limits.clone().threads(threads);
            let task =
                (method.start)(Worker { problem: problem.clone(), limits, meter: meter.clone() });
            problem.methods.fetch_add(1, Relaxed);
            let (problem, is_parallel) = (problem.clone(), method.is_parallel);
            Entrant { task, problem, meter, is_parallel, spent: 0, clock: 0, bytes: 0 }
        };
        let suited = self.methods.iter().filter(|method| method.suits(problem));
        let entrants: Vec<_> = suited.map(entrant).collect();
        lock(&self.queue).idle.extend(entrants);
    }

    fn take_turns(&self, pause_at: u64) {
        let is_timed = pause_at > HEAD_START && self.limits.thread_count() > 1;
        while let Some(mut entrant) = self.next(pause_at) {
            let (was_parallel, start) = (entrant.is_parallel, is_timed.then(Instant::now));
            let outcome = self.turn(&mut entrant);
            std::mem::take(&mut *lock(&entrant.meter.started)).iter().for_each(|p| self.admit(p));
            self.charge(&mut entrant, start);
            self.show_facts();
            let kept = match outcome {
                Poll::Pending => Some(entrant),
                Poll::Ready(result) => {
                    result.unwrap_or_else(|error| self.note(error));
                    self.dismiss(entrant);
                    None
                }
            };
            let mut queue = lock(&self.queue);
            queue.idle.extend(kept);
            queue.running -= 1;
            queue.is_taken_whole &= !was_parallel;
            self.changed.notify_all();
        }
    }

    fn turn(&self, entrant: &mut Entrant<'a>) -> Poll<crate::error::Result<()>> {
        match self.limits.check() {
            Err(Stop::Memory) if self.evict_larger_than(entrant) => return Poll::Pending,
            Err(stop) if !entrant.is_parallel => return Poll::Ready(Err(stop.into())),
            _ => {}
        }
        let (least, most) = if entrant.is_parallel { PARALLEL_TURN } else { TURN };
        entrant.meter.allowance.store((entrant.spent / 4).clamp(least, most), Relaxed);
        entrant.meter.waits_at.store(0, Relaxed);
        let before = self.limits.memory_in_use();
        let is_wanted = entrant.problem.is_wanted() || entrant.is_parallel;
        let outcome = if is_wanted { entrant.poll() } else { Poll::Ready(Ok(())) };
        entrant.bytes = (entrant.bytes + self.limits.memory_in_use()).saturating_sub(before);
        match entrant.problem.lift(&self.limits) {
            Ok(()) => outcome,
            Err(stop) => Poll::Ready(Err(stop.into())),
        }
    }

    /// Ends the idle method that holds the most memory, unless this one holds more.
    fn evict_larger_than(&self, entrant: &Entrant) -> bool {
        let mut queue = lock(&self.queue);
        let largest = (0..queue.idle.len()).max_by_key(|&at| queue.idle[at].bytes);
        let Some(at) = largest.filter(|&at| queue.idle[at].bytes > entrant.bytes) else {
            return false;
        };
        let mut evicted = queue.idle.remove(at);
        drop(queue);
        if evicted.is_parallel {
            drop(evicted.poll());
        }
        self.note(Stop::Memory.into());
        self.dismiss(evicted);
        true
    }

    fn dismiss(&self, entrant: Entrant) {
        entrant.problem.methods.fetch_sub(1, Relaxed);
        if self.is_over.load(Relaxed) && self.root.settings.exits_next {
            std::mem::forget(entrant);
        }
    }

    /// Moves the clocks on after a turn, by its time if it has a `start`, and else by its work.
    fn charge(&self, entrant: &mut Entrant, start: Option<Instant>) {
        let Meter { work, rest, share, is_fruitful, .. } = &*entrant.meter;
        let work = work.swap(0, Relaxed).max(TURN.0 / 10);
        let threads = if entrant.is_parallel { self.limits.thread_count() as u64 } else { 1 };
        let time = |start: Instant| start.elapsed().as_nanos() as u64 / NANOSECONDS_PER_WORK;
        let cost = start.map_or(work, |start| time(start) * threads);
        entrant.spent = entrant.spent.saturating_add(cost);
        entrant.problem.spent.fetch_add(cost, Relaxed);
        let is_fruitful = is_fruitful.swap(false, Relaxed) && !entrant.is_parallel;
        let charged =
            rest.swap(0, Relaxed) + cost / if is_fruitful { FRUITFUL_DISCOUNT } else { 1 };
        let ticks =
            charged.saturating_mul(TICKS * entrant.problem.dilution()) / share.load(Relaxed);
        entrant.clock = entrant.clock.saturating_add(ticks);
        let mut queue = lock(&self.queue);
        queue.spent = queue.spent.saturating_add(work);
        if !entrant.is_parallel {
            queue.serial_clock += cost * TICKS / EVEN;
        }
    }

    /// The next method to have a turn. It waits while only other threads have work.
    fn next(&self, pause_at: u64) -> Option<Entrant<'a>> {
        let mut queue = lock(&self.queue);
        loop {
            if queue.spent >= queue.until {
                self.is_over.store(true, Relaxed);
            }
            if self.is_over.load(Relaxed) || queue.spent >= pause_at {
                self.changed.notify_all();
                return None;
            }
            if let Some(at) = queue.neediest() {
                let mut entrant = queue.idle.remove(at);
                queue.running += 1;
                queue.is_taken_whole = entrant.is_parallel;
                if !entrant.is_parallel {
                    // One that is new or has waited gets no claim on the time that it missed.
                    queue.now = queue.now.max(entrant.clock);
                    entrant.clock = queue.now;
                }
                return Some(entrant);
            }
            if queue.running == 0 {
                self.is_over.store(true, Relaxed);
            } else {
                queue = self.changed.wait(queue).unwrap_or_else(PoisonError::into_inner);
            }
        }
    }

    /// A deadline or an interrupt ends the run. Anything else ends only the method that met it.
    fn note(&self, error: Error) {
        let mut queue = lock(&self.queue);
        let (least, multiple) = AFTER_FAILURE;
        let patience = least + queue.spent.saturating_mul(1 + multiple);
        let kind = error.kind();
        match kind {
            ErrorKind::Stopped(Stop::Interrupted) if self.is_over.load(Relaxed) => {}
            ErrorKind::Stopped(stop @ (Stop::Timeout | Stop::Interrupted)) => {
                queue.stop = Some(stop);
                self.is_over.store(true, Relaxed);
            }
            ErrorKind::Stopped(stop) => queue.stop = queue.stop.or(Some(stop)),
            _ => drop(queue.failure.get_or_insert(error)),
        }
        let is_grave = matches!(kind, ErrorKind::Stopped(Stop::Memory) | ErrorKind::Overflow);
        if is_grave && self.limits.remaining().is_none() {
            queue.until = queue.until.min(patience);
        }
    }

    /// Lets the front see the facts, if they have changed, and ends the run if it has enough.
    fn show_facts(&self) {
        let mut watched = lock(&self.watched);
        let mut facts = self.root.facts();
        if *watched == Some(facts.version) {
            return;
        }
        let effort = match facts.contradiction {
            Some(_) => Effort::ENOUGH,
            None => (self.watch)(&mut facts),
        };
        *watched = Some(facts.version);
        let is_done = facts.unsettled_goals().next().is_none();
        self.limits.progress(|| format!("{} goals open", facts.unsettled_goals().count()));
        drop(facts);
        match effort {
            Effort::Unlimited if !is_done => {}
            Effort::AtMost(work @ 1..) if !is_done => {
                let mut queue = lock(&self.queue);
                queue.until = queue.until.min(queue.spent.saturating_add(work));
            }
            _ => self.is_over.store(true, Relaxed),
        }
    }
}

impl Queue<'_> {
    fn neediest(&self) -> Option<usize> {
        let least = |is_parallel: bool| {
            let of_kind =
                (0..self.idle.len()).filter(|&at| self.idle[at].is_parallel == is_parallel);
            of_kind.filter(|&at| self.idle[at].is_ready()).min_by_key(|&at| self.idle[at].clock)
        };
        if self.is_taken_whole {
            return None;
        }
        let serial = least(false);
        let is_alone = serial.is_none() && self.running == 0;
        let is_due = |&at: &usize| is_alone || self.idle[at].clock <= self.serial_clock;
        least(true).filter(is_due).or(serial)
    }
}

#[cfg(test)]
mod tests {
    use std::borrow::Cow;
    use std::sync::atomic::AtomicU64;

    use super::super::methods::{ALL, Scope};
    use super::super::{Facts, Goals, Settings};
    use super::*;
    use crate::net::Net;

    /// The sleeps stand for a busy machine. Counted as time, one would use up the whole effort.
    #[test]
    fn an_effort_is_used_up_by_work_alone() {
        static TURNS: AtomicU64 = AtomicU64::new(0);
        let sluggish = Method {
            scope: Scope::Every,
            is_parallel: false,
            applies: |_| true,
            start: |worker| {
                Box::pin(async move {
                    loop {
                        std::thread::sleep(std::time::Duration::from_millis(100));
                        TURNS.fetch_add(1, Relaxed);
                        worker.spend(TURN.1).await?;
                    }
                })
            },
            ..ALL[0]
        };
        let net = Net::parse("vars p rules p >= 1 -> p' = p - 1; init p = 1").unwrap();
        let goals = Goals { count: true, ..Goals::default() };
        let settings = Settings::default();
        let root = Arc::new(Problem::root(Cow::Borrowed(&net), goals, &settings));
        let watch = |_: &mut Facts| Effort::AtMost(3 * TURN.1);
        run(&root, &[sluggish], &Limits::new().threads(2), &watch);
        assert_eq!(TURNS.load(Relaxed), 3);
    }
}
