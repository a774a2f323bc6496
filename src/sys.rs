//! The only `unsafe` code: calls to the system and the processor that `std` has no safe form of.
#![allow(unsafe_code)]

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
