//! The only `unsafe` code: calls to the system and the processor that `std` has no safe form of.
#![allow(unsafe_code)]

pub(crate) mod child;
pub(crate) mod heap;
pub(crate) mod loan;
pub(crate) mod simd;

/// The size of a memory page in bytes.
pub(crate) fn page_size() -> u64 {
    // SAFETY: `sysconf` takes no pointer and has no precondition.
    #[cfg(unix)]
    return u64::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).unwrap_or(4096);
    #[cfg(not(unix))]
    4096
}

/// The most memory that the process has had resident, or 0 where that is not known.
pub(crate) fn peak_resident_bytes() -> u64 {
    #[cfg(unix)]
    {
        // SAFETY: all zeros is a valid `rusage`, and the pointer is to a live one.
        let usage = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            libc::getrusage(libc::RUSAGE_SELF, &mut usage);
            usage
        };
        usage.ru_maxrss as u64 * if cfg!(target_os = "macos") { 1 } else { 1024 }
    }
    #[cfg(not(unix))]
    0
}

/// The limits of `ulimit -v` and `ulimit -d` in bytes, or `u64::MAX`.
pub(crate) fn mapping_limits() -> (u64, u64) {
    #[cfg(target_os = "linux")]
    {
        let of = |resource| {
            let mut limit = libc::rlimit64 { rlim_cur: u64::MAX, rlim_max: u64::MAX };
            // SAFETY: the pointer is to a live `rlimit64`, which a failure leaves as it is.
            unsafe { libc::getrlimit64(resource, &mut limit) };
            limit.rlim_cur
        };
        (of(libc::RLIMIT_AS), of(libc::RLIMIT_DATA))
    }
    #[cfg(not(target_os = "linux"))]
    (u64::MAX, u64::MAX)
}

/// Asks the processor to start loading `value` into its cache.
#[inline(always)]
pub(crate) fn prefetch<T>(value: &T) {
    // SAFETY: a prefetch changes no visible state, and every x86-64 has the instruction.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(value).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}

/// Asks for huge pages under a large vector, which saves page faults and TLB misses.
pub(crate) fn prefer_huge_pages<T>(vector: &Vec<T>) {
    let bytes = vector.capacity() * size_of::<T>();
    if bytes >= 2 << 20 {
        // SAFETY: the advice changes no contents, and the range is the pages of a live allocation.
        #[cfg(target_os = "linux")]
        unsafe {
            let offset = vector.as_ptr().addr() % page_size() as usize;
            let start = vector.as_ptr().wrapping_byte_sub(offset).cast_mut().cast();
            libc::madvise(start, bytes + offset, libc::MADV_HUGEPAGE);
        }
    }
}
