//! Holds a command to its limits, whatever its threads are busy with.
//!
//! Computations poll their [`Limits`], and normally stop by themselves a little before the memory
//! limit or just after the deadline. If they do not, a thread of its own prints the *report so far*
//! and ends the process. A thread whose allocation is refused waits for that, for ever. So a report
//! so far must take no lock under which another thread allocates: see [`Latest`].
//!
//! Either the command or the supervisor gets to report, and a report is never cut short.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use super::common::{self, Exit};
use crate::error::Result;
use crate::limits::{Limits, Memory, Stop};
use crate::sys::heap::{self, Gate};
use crate::sys::loan::Loan;

/// How long a command has to stop by itself, of the second that the manual promises.
const GRACE: Duration = Duration::from_millis(750);
/// The system needs about this long to take back a GiB, which comes out of the grace.
const RELEASE_PER_GIB: Duration = Duration::from_millis(50);
/// `timeout` signals a process and then its group. Within this time that is one Ctrl-C.
const ECHO: Duration = Duration::from_millis(100);
/// How often the supervisor looks: far from the memory limit, and near it.
const PERIOD: (Duration, Duration) = (Duration::from_millis(20), Duration::from_millis(2));
/// The program itself takes a few MiB. Under a smaller limit only the polls stop it.
const LEAST_CEILING: u64 = 24 << 20;
/// Under `ulimit`, stacks and new threads need room that the allocator does not see.
const HEADROOM: u64 = 4 << 20;
/// Under `ulimit`, an eighth is kept back for the report, up to this much.
const LARGEST_RESERVE: u64 = 256 << 20;

static SUPERVISOR: OnceLock<Supervisor> = OnceLock::new();
static REPORT_SO_FAR: Loan<Stop, Result<Exit>> = Loan::new();
static OUTPUT: Mutex<()> = Mutex::new(());
static REPORTER: OnceLock<Side> = OnceLock::new();

thread_local! {
    static SIDE: Cell<Side> = const { Cell::new(Side::Command) };
    static IS_EXEMPT: Cell<bool> = const { Cell::new(false) };
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Command,
    Supervisor,
}

struct Supervisor {
    limits: Limits,
    ceiling: Memory,
    thread: OnceLock<Thread>,
    /// Some thread waits for memory that it will not get.
    has_refused: AtomicBool,
    /// Address space that is never touched, and freed for the report.
    reserve: Mutex<Vec<u8>>,
}

/// Starts to enforce `limits`, and returns those that computations should poll. It sets
/// `is_heard` a moment after an interrupt.
pub(super) fn start(limits: Limits, is_heard: Arc<AtomicBool>) -> Limits {
    let mut ceiling = limits.ceiling();
    ceiling.resident = ceiling.resident.max(LEAST_CEILING);
    let mut reserve = Vec::new();
    if ceiling.mappings() < u64::MAX {
        heap::try_reserve(&mut reserve, (ceiling.mappings() / 8).min(LARGEST_RESERVE) as usize);
    }
    if ceiling.address_space < 16 * LARGEST_RESERVE {
        heap::share_one_arena();
    }
    let supervisor = SUPERVISOR.get_or_init(|| Supervisor {
        limits: limits.clone(),
        ceiling,
        thread: OnceLock::new(),
        has_refused: AtomicBool::new(false),
        reserve: Mutex::new(reserve),
    });
    // Without the thread, the polls are all that is left.
    if let Ok(handle) = thread::Builder::new().spawn(move || supervisor.watch(&is_heard)) {
        supervisor.thread.get_or_init(|| handle.thread().clone());
        heap::set_gate(supervisor);
    }
    limits.below_ceiling()
}

/// Runs `work`. Should that overrun a limit, `report` is the command's last act. The innermost
/// guard counts, and without one the command says only that it was stopped. So `work` should go
/// on to the next guard or to the report, and not return an answer.
pub(super) fn guard<T>(
    report: &(dyn Fn(Stop) -> Result<Exit> + Sync),
    work: impl FnOnce() -> T,
) -> T {
    let was_exempt = IS_EXEMPT.replace(true);
    REPORT_SO_FAR.during(report, || {
        IS_EXEMPT.set(was_exempt);
        work()
    })
}

/// Makes this thread's side the one that reports. If the other is, this never returns.
pub(super) fn begin_report() {
    let output = lock(&OUTPUT);
    let reporter = *REPORTER.get_or_init(|| SIDE.get());
    drop(output);
    if reporter != SIDE.get() {
        wait_for_the_end();
    }
    SUPERVISOR.get().map(Supervisor::free_reserve);
}

/// Prints a part of the answer whole, and before the report or not at all.
pub(super) fn before_report<T>(print: impl FnOnce() -> T) -> T {
    let output = lock(&OUTPUT);
    if REPORTER.get().is_some_and(|&side| side != SIDE.get()) {
        drop(output);
        wait_for_the_end();
    }
    exempt(print)
}

/// Runs a short step that holds a lock which the report needs. Its allocations are not refused.
pub(super) fn exempt<T>(step: impl FnOnce() -> T) -> T {
    let was_exempt = IS_EXEMPT.replace(true);
    let result = step();
    IS_EXEMPT.set(was_exempt);
    result
}

/// A value that workers replace and a report so far reads. Nothing is allocated under its lock.
pub(super) struct Latest<T>(Mutex<Arc<T>>);

impl<T> Latest<T> {
    pub fn new(value: T) -> Self {
        Self(Mutex::new(Arc::new(value)))
    }

    pub fn set(&self, value: T) {
        let value = Arc::new(value);
        let _old = std::mem::replace(&mut *lock(&self.0), value);
    }

    pub fn get(&self) -> Arc<T> {
        lock(&self.0).clone()
    }
}

fn is_exempt() -> bool {
    IS_EXEMPT.get() || REPORTER.get() == Some(&SIDE.get())
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn wait_for_the_end() -> ! {
    loop {
        thread::sleep(Duration::from_secs(1));
    }
}

impl Supervisor {
    fn watch(&self, is_heard: &AtomicBool) {
        SIDE.set(Side::Supervisor);
        IS_EXEMPT.set(true);
        let mut due = None;
        let stop = loop {
            let allocated = heap::in_use().unwrap_or(0);
            let is_near = allocated > self.ceiling.resident / 2;
            let period = if is_near { PERIOD.1 } else { PERIOD.0 };
            thread::park_timeout(period);
            due = due.or_else(|| Some((self.limits.due()?, Instant::now() - period)));
            if self.has_refused.load(SeqCst) || !self.ceiling.has_room(0, 0) {
                break due.map_or(Stop::Memory, |(stop, _)| stop);
            }
            let is_old =
                |(stop, since): (_, Instant)| stop == Stop::Interrupted && since.elapsed() > ECHO;
            is_heard.store(due.is_some_and(is_old), SeqCst);
            let release = RELEASE_PER_GIB * (allocated >> 30) as u32;
            match due {
                Some((stop, since)) if since.elapsed() + release.min(GRACE / 2) >= GRACE => {
                    break stop;
                }
                _ => {}
            }
        };
        self.has_refused.store(true, SeqCst);
        is_heard.store(true, SeqCst);
        common::finish(|| REPORT_SO_FAR.call(stop).unwrap_or(Err(stop.into())))
    }

    fn wake(&self) {
        self.thread.get().map(Thread::unpark);
    }

    /// Says whether there was any left.
    fn free_reserve(&self) -> bool {
        std::mem::take(&mut *lock(&self.reserve)).capacity() > 0
    }
}

impl Gate for Supervisor {
    fn admits(&self, bytes: usize, is_growth: bool) -> bool {
        let bytes = bytes as u64;
        if is_exempt() {
            return true;
        }
        if self.has_refused.load(SeqCst) {
            return false;
        }
        // Small blocks take up to four times their size, with what lies between them.
        let most = heap::in_use().unwrap_or(0).saturating_add(bytes).saturating_mul(4);
        if most < self.ceiling.resident && self.ceiling.mappings() == u64::MAX {
            return true;
        }
        // Growth is let through, and watched as it is touched.
        if bytes > self.ceiling.resident / 16 {
            self.wake();
        }
        self.ceiling.has_room(bytes.saturating_add(HEADROOM), if is_growth { 0 } else { bytes })
    }

    fn refused(&self) {
        if !is_exempt() {
            self.has_refused.store(true, SeqCst);
            self.wake();
            wait_for_the_end();
        }
        if !self.free_reserve() {
            common::finish_without_memory();
        }
    }
}
