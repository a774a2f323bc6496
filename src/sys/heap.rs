//! An allocator that counts what is in use, and asks a [`Gate`] before it takes much more.
//!
//! Only the binaries install it. Each thread keeps a tally of its own and passes it on in batches,
//! so most calls touch nothing that is shared.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

/// How far a thread's tally may be from the count.
const BATCH: isize = 64 << 10;
/// The gate reads the memory in use from the system, which is worth it once in so many bytes.
const STEP: isize = 1 << 20;

static IN_USE: AtomicIsize = AtomicIsize::new(0);
static GATE: OnceLock<&'static dyn Gate> = OnceLock::new();

thread_local! {
    static TALLY: Cell<isize> = const { Cell::new(0) };
    static MAY_FAIL: Cell<bool> = const { Cell::new(false) };
}

/// Decides on allocations. Its methods must neither allocate nor panic.
pub(crate) trait Gate: Sync {
    /// Whether `bytes` more may be taken. Growth of a block tends to stay untouched for a while.
    fn admits(&self, bytes: usize, is_growth: bool) -> bool;
    /// Called when this gate or the system has refused. It returns only to have another try.
    fn refused(&self);
}

pub(crate) fn set_gate(gate: &'static dyn Gate) {
    GATE.get_or_init(|| gate);
}

/// The bytes that are allocated, if they are counted. The count starts with the first batch.
pub(crate) fn in_use() -> Option<u64> {
    let count = IN_USE.load(Relaxed);
    (count != 0).then(|| (count + TALLY.get()).max(0) as u64)
}

/// [`Vec::try_reserve`], which a refusal of the gate fails like one of the system.
pub(crate) fn try_reserve<T>(vector: &mut Vec<T>, more: usize) -> bool {
    MAY_FAIL.set(true);
    let is_reserved = vector.try_reserve(more).is_ok();
    MAY_FAIL.set(false);
    is_reserved
}

/// Returns free pages to the system, where the allocator would keep them.
pub(crate) fn trim() {
    // SAFETY: `malloc_trim` takes no pointer and has no precondition.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Has all threads share one heap, since each further one takes 64 MiB of address space.
pub(crate) fn share_one_arena() {
    // SAFETY: `mallopt` takes no pointer and has no precondition.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// The system's allocator, counted.
pub struct CountingAllocator;

#[inline]
fn count(change: isize) {
    let tally = TALLY.get() + change;
    if tally.abs() < BATCH {
        TALLY.set(tally);
    } else {
        TALLY.set(0);
        IN_USE.fetch_add(tally, Relaxed);
    }
}

#[inline]
fn take(bytes: isize, is_growth: bool, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let tally = TALLY.get().saturating_add(bytes);
    if tally.abs() < BATCH {
        let block = allocate();
        if !block.is_null() {
            TALLY.set(tally);
            return block;
        }
    }
    take_past_gate(bytes, is_growth, &allocate)
}

#[cold]
fn take_past_gate(bytes: isize, is_growth: bool, allocate: &dyn Fn() -> *mut u8) -> *mut u8 {
    let before = IN_USE.load(Relaxed);
    let is_step = before.saturating_add(bytes).saturating_add(TALLY.get()) / STEP > before / STEP;
    let gate = GATE.get();
    loop {
        let admits = |gate: &&dyn Gate| !is_step || gate.admits(bytes.max(0) as usize, is_growth);
        let block = if gate.is_none_or(admits) { allocate() } else { null_mut() };
        if !block.is_null() {
            count(bytes);
            return block;
        }
        match gate {
            Some(gate) if !MAY_FAIL.get() => gate.refused(),
            _ => return block,
        }
    }
}

// SAFETY: every block comes from `System` and goes back to it, with the caller's own arguments. A
// failed `realloc` leaves its block as it was, so it may be tried again. Nothing here unwinds.
unsafe impl GlobalAlloc for CountingAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        take(layout.size() as isize, false, || unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        take(layout.size() as isize, false, || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let more = size as isize - layout.size() as isize;
        take(more, true, || unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { System.dealloc(block, layout) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_is_counted_from_its_allocation_to_its_release() {
        let layout = |size| Layout::from_size_align(size, 8).unwrap();
        // SAFETY: each call gets the block and the layout that the one before left.
        unsafe {
            let block = CountingAllocator.alloc(layout(100));
            assert_eq!(TALLY.get(), 100);
            let block = CountingAllocator.realloc(block, layout(100), 300);
            assert_eq!(TALLY.get(), 300);
            assert!(CountingAllocator.realloc(block, layout(300), 1 << 60).is_null());
            CountingAllocator.dealloc(block, layout(300));
        }
        assert_eq!((TALLY.get(), in_use()), (0, None));
    }
}
