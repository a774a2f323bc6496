//! Limits on time, memory and threads, which every long computation polls.

mod available;
mod memory;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

pub(crate) use memory::Memory;

use crate::sys::heap;

/// How often the memory in use is read from the operating system.
const MEMORY_PROBE_MICROS: u64 = 2_000;
/// How often progress is reported.
const PROGRESS_MICROS: u64 = 250_000;

/// Why a computation ended before its answer was complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit passed.
    Timeout,
    /// The memory limit was reached.
    Memory,
    /// The limit on nodes was reached.
    Nodes,
    /// The caller asked to stop, as Ctrl-C does.
    Interrupted,
    /// A number or a structure grew past a built-in limit, which no setting lifts.
    Size,
}

impl Stop {
    /// The limit's name, as the JSON output gives it under `"limit"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Timeout => "timeout",
            Self::Memory => "max-memory",
            Self::Nodes => "max-nodes",
            Self::Interrupted => "interrupt",
            Self::Size => "size",
        }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Timeout => "the time limit (--timeout)",
            Self::Memory => "the memory limit (--max-memory)",
            Self::Nodes => "the node limit (--max-nodes)",
            Self::Interrupted => "an interrupt",
            Self::Size => "a built-in size limit",
        })
    }
}

type ProgressSink = Arc<dyn Fn(&str) + Send + Sync>;

/// What a computation may spend. By default: any time, most of the available memory, all cores.
///
/// ```
/// use std::time::Duration;
/// let limits = dickson::Limits::new().timeout(Duration::from_secs(10)).threads(1);
/// ```
#[derive(Clone)]
pub struct Limits {
    deadline: Option<Instant>,
    memory: Memory,
    threads: usize,
    interrupts: Vec<Arc<AtomicBool>>,
    progress: Option<ProgressSink>,
    clock: Arc<Clock>,
}

/// When the periodic duties are next due, in microseconds from `start`.
struct Clock {
    start: Instant,
    next_probe: AtomicU64,
    next_progress: AtomicU64,
}

impl Limits {
    /// The default limits.
    pub fn new() -> Self {
        Self {
            deadline: None,
            // Past a `ulimit` an allocation aborts, and a vector asks for as much again as it holds.
            memory: Memory::of_machine().sparing_mappings(2),
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            interrupts: Vec::new(),
            progress: None,
            clock: Arc::new(Clock {
                start: Instant::now(),
                next_probe: AtomicU64::new(0),
                next_progress: AtomicU64::new(2 * PROGRESS_MICROS),
            }),
        }
    }

    /// Stops once `time` has passed, counted from this call. An earlier deadline stays.
    #[must_use]
    pub fn timeout(mut self, time: Duration) -> Self {
        self.deadline = self.deadline.into_iter().chain(Instant::now().checked_add(time)).min();
        self
    }

    /// Stops before the resident memory of the whole process passes `mebibytes`.
    #[must_use]
    pub fn max_memory_mib(mut self, mebibytes: u64) -> Self {
        self.memory.resident = mebibytes.saturating_mul(1 << 20);
        self
    }

    /// Stops before the resident memory of the whole process has grown by `mebibytes` from now.
    #[must_use]
    pub fn extra_memory_mib(self, mebibytes: u64) -> Self {
        self.max_memory_mib(mebibytes.saturating_add(Memory::in_use().resident >> 20))
    }

    /// Uses at most `threads` threads, and at least one.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads.clamp(1, 256);
        self
    }

    /// Stops once `flag` is set. Flags given earlier still count.
    #[must_use]
    pub fn interrupt_on(mut self, flag: Arc<AtomicBool>) -> Self {
        self.interrupts.push(flag);
        self
    }

    pub(crate) fn report_progress_to(mut self, sink: ProgressSink) -> Self {
        self.progress = Some(sink);
        self
    }

    /// The same limits without deadline or interrupts, for reporting on a stopped run.
    pub(crate) fn lifted(&self) -> Self {
        Self { deadline: None, interrupts: Vec::new(), ..self.clone() }
    }

    pub(crate) fn thread_count(&self) -> usize {
        self.threads
    }

    /// The memory limit, or a `ulimit` if that is less.
    pub(crate) fn memory_bytes(&self) -> u64 {
        self.memory.resident.min(self.ceiling().mappings())
    }

    /// The bytes that the process has allocated, or where they are not counted, those resident.
    pub(crate) fn memory_in_use(&self) -> u64 {
        heap::in_use().unwrap_or_else(|| Memory::in_use().resident)
    }

    /// What the process must never pass.
    pub(crate) fn ceiling(&self) -> Memory {
        Memory { resident: self.memory.resident, ..Memory::of_machine() }
    }

    /// The limits for a process that is ended at its ceiling. They are met early enough for a
    /// solver to drop its largest method and go on.
    pub(crate) fn below_ceiling(mut self) -> Self {
        self.memory = self.ceiling().sparing_mappings(3);
        self.memory.resident -= self.memory.resident / 10;
        self
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.clock.start.elapsed()
    }

    /// The time left, if there is a deadline.
    pub(crate) fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Whether work may go on. It costs one reading of the clock, so hot loops call it in batches.
    pub(crate) fn check(&self) -> Result<(), Stop> {
        let now = Instant::now();
        self.due_at(now).map_or(Ok(()), Err)?;
        let micros = (now - self.clock.start).as_micros() as u64;
        if micros >= self.clock.next_probe.load(Relaxed) {
            // A failed probe stays due, so that every thread sees it.
            self.reserve(0)?;
            self.clock.next_probe.store(micros + MEMORY_PROBE_MICROS, Relaxed);
        }
        Ok(())
    }

    /// An interrupt, or the deadline if it has passed.
    pub(crate) fn due(&self) -> Option<Stop> {
        self.due_at(Instant::now())
    }

    fn due_at(&self, now: Instant) -> Option<Stop> {
        if self.interrupts.iter().any(|flag| flag.load(Relaxed)) {
            return Some(Stop::Interrupted);
        }
        self.deadline.filter(|&deadline| now >= deadline).map(|_| Stop::Timeout)
    }

    /// Whether `bytes` more would fit. Call it before any large allocation.
    pub(crate) fn reserve(&self, bytes: usize) -> Result<(), Stop> {
        if self.memory.admits(bytes as u64) { Ok(()) } else { Err(Stop::Memory) }
    }

    /// As [`Limits::reserve`], but free for sizes that the periodic check catches in time.
    pub(crate) fn reserve_if_large(&self, bytes: usize) -> Result<(), Stop> {
        if bytes < 1 << 20 { Ok(()) } else { self.reserve(bytes) }
    }

    /// Shows a line of progress, if anyone is watching and one is due.
    pub(crate) fn progress(&self, line: impl FnOnce() -> String) {
        let Some(sink) = &self.progress else { return };
        let micros = self.elapsed().as_micros() as u64;
        if micros >= self.clock.next_progress.load(Relaxed) {
            self.clock.next_progress.store(micros + PROGRESS_MICROS, Relaxed);
            sink(&line());
        }
    }

    /// Runs `work` in a rayon pool of exactly the allowed number of threads.
    pub(crate) fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, Stop> {
        if rayon::current_thread_index().is_some() && rayon::current_num_threads() == self.threads {
            return Ok(work());
        }
        // Threads fail to start only when there is no room for their stacks.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
        Ok(pool.map_err(|_| Stop::Memory)?.install(work))
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Limits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Limits")
            .field("remaining", &self.remaining())
            .field("memory", &self.memory.resident)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_limit_gives_its_own_reason() {
        assert_eq!(Limits::new().check(), Ok(()));
        assert_eq!(Limits::new().timeout(Duration::ZERO).check(), Err(Stop::Timeout));
        assert_eq!(Limits::new().max_memory_mib(64).reserve(65 << 20), Err(Stop::Memory));
        let flag = Arc::new(AtomicBool::new(true));
        assert_eq!(Limits::new().interrupt_on(flag).check(), Err(Stop::Interrupted));
    }

    #[test]
    fn a_later_timeout_does_not_extend_an_earlier_one() {
        let limits = Limits::new().timeout(Duration::ZERO).timeout(Duration::MAX);
        assert_eq!(limits.check(), Err(Stop::Timeout));
    }
}
