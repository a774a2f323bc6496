//! Parallel steps that follow one another within a millisecond.
//!
//! Rayon's threads fall asleep after some microseconds without work, and waking one can take as
//! long as a whole step. So between steps the threads keep looking for work, and the thread that
//! waits for the end of a step does not sleep either.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A thread that has had no work for this long is left to sleep.
const PATIENCE: Duration = Duration::from_millis(5);

/// Runs `work` while the other threads of the pool stand by.
pub(super) fn standing_by<T>(work: impl FnOnce() -> T) -> T {
    let (leader, is_over) = (rayon::current_thread_index(), AtomicBool::new(false));
    rayon::in_place_scope(|scope| {
        let stand_by = || {
            let mut last_job = Instant::now();
            while !is_over.load(Relaxed) && last_job.elapsed() < PATIENCE {
                match rayon::yield_now() {
                    Some(rayon::Yield::Executed) => last_job = Instant::now(),
                    _ => std::thread::yield_now(),
                }
            }
        };
        for _ in 1..rayon::current_num_threads() {
            scope.spawn(move |_| {
                if rayon::current_thread_index() != leader {
                    stand_by();
                }
            });
        }
        let result = work();
        is_over.store(true, Relaxed);
        result
    })
}

/// Runs `step` on every item. The calling thread takes items from the front and the others from
/// the back, so an item tends to stay in one cache from step to step.
pub(super) fn share<T>(
    items: impl DoubleEndedIterator<Item = T> + ExactSizeIterator + Send,
    step: impl Fn(T) + Sync,
) {
    let others = items.len().min(rayon::current_num_threads()).saturating_sub(1);
    let (items, busy) = (Mutex::new(items), AtomicUsize::new(0));
    let take = |from_back: bool| {
        let mut items = items.lock().ok()?;
        if from_back { items.next_back() } else { items.next() }
    };
    rayon::in_place_scope(|scope| {
        for _ in 0..others {
            scope.spawn(|_| {
                busy.fetch_add(1, Relaxed);
                std::iter::from_fn(|| take(true)).for_each(&step);
                busy.fetch_sub(1, Relaxed);
            });
        }
        std::iter::from_fn(|| take(false)).for_each(&step);
        let since = Instant::now();
        while busy.load(Relaxed) > 0 && since.elapsed() < PATIENCE {
            std::thread::yield_now();
        }
    });
}
