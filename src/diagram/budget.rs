//! How long an operation may go on, and the stack that it needs.

use crate::limits::{Limits, Stop};

/// Steps between two readings of the clock: about a millisecond.
const POLL_STEPS: u64 = 1 << 14;
/// The stack that a recursion may need for each level, in any build profile.
const STACK_PER_LEVEL: usize = 4 << 10;
/// So many levels fit in the stack of any thread.
const SHALLOW: usize = 200;

/// Why an operation gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The steps are used up. The same call, made again, goes on from there.
    Paused,
    /// A limit was met. [`Stop::Size`] means that the markings do not fit the encoding.
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

/// An allowance of steps. A step is about one look-up in a table.
pub(crate) struct Budget<'a> {
    pub(super) limits: &'a Limits,
    pub(super) until: u64,
    spent: u64,
    next_poll: u64,
}

impl<'a> Budget<'a> {
    pub fn new(steps: u64, limits: &'a Limits) -> Self {
        Self { limits, until: steps, spent: 0, next_poll: 0 }
    }

    pub fn unlimited(limits: &'a Limits) -> Self {
        Self::new(u64::MAX, limits)
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Counts steps where the operation cannot pause.
    #[inline]
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.spent += steps as u64;
        if self.spent >= self.next_poll {
            self.next_poll = self.spent + POLL_STEPS;
            self.limits.check()?;
        }
        Ok(())
    }

    /// Pauses if nothing is left.
    #[inline]
    pub(super) fn proceed(&self) -> Result<(), Halt> {
        if self.spent >= self.until { Err(Halt::Paused) } else { Ok(()) }
    }

    /// Runs `work` with no more than `steps` of what is left.
    pub(super) fn slice<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let until = self.until;
        self.until = until.min(self.spent.saturating_add(steps));
        let result = work(self);
        self.until = until;
        result
    }
}

/// Runs `work` on a stack that is deep enough for a recursion through `levels` levels.
pub(super) fn with_stack<T: Send, E: Send + From<Stop>>(
    levels: usize,
    work: impl FnOnce() -> Result<T, E> + Send,
) -> Result<T, E> {
    if levels <= SHALLOW {
        return work();
    }
    let thread = std::thread::Builder::new().stack_size(STACK_PER_LEVEL * (levels + SHALLOW));
    std::thread::scope(|scope| {
        let thread = thread.spawn_scoped(scope, work).map_err(|_| Stop::Memory)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
