//! How much memory the process may use, and how much it uses.

use std::io::Read;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::available;
use crate::sys::{self, heap};

/// Trimming walks the whole heap, so it waits until the allocated bytes have moved by this much.
const TRIM_STEP: u64 = 4 << 20;

/// Bytes of memory, in the three ways in which the system may limit them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Memory {
    pub resident: u64,
    /// Mapped at all, as `ulimit -v` counts.
    pub address_space: u64,
    /// Mapped and writable, as `ulimit -d` counts.
    pub data: u64,
}

impl Memory {
    /// What the process uses now. It allocates nothing, so the allocator may ask.
    pub fn in_use() -> Self {
        let mut text = [0; 160];
        let read =
            std::fs::File::open("/proc/self/statm").and_then(|mut file| file.read(&mut text));
        let text = read.ok().and_then(|length| str::from_utf8(&text[..length]).ok());
        let field = |at| Some(text?.split(' ').nth(at)?.parse::<u64>().ok()? * sys::page_size());
        match [0, 1, 5].map(field) {
            [Some(address_space), Some(resident), Some(data)] => {
                Self { resident, address_space, data }
            }
            _ => {
                let resident = heap::in_use().unwrap_or_else(sys::peak_resident_bytes);
                Self { resident, ..Self::default() }
            }
        }
    }

    /// Four fifths of what is available, and the process's own resource limits.
    pub fn of_machine() -> Self {
        static MACHINE: OnceLock<Memory> = OnceLock::new();
        *MACHINE.get_or_init(|| {
            let (address_space, data) = sys::mapping_limits();
            let resident = Self::in_use().resident + available::bytes() / 5 * 4;
            Self { resident, address_space, data }
        })
    }

    /// With only `quarters` of the mappings that are still free.
    pub fn sparing_mappings(self, quarters: u64) -> Self {
        if self.mappings() == u64::MAX {
            return self;
        }
        let used = Self::in_use();
        let part =
            |limit: u64, used: u64| used.min(limit) + limit.saturating_sub(used) / 4 * quarters;
        let address_space = part(self.address_space, used.address_space);
        Self { address_space, data: part(self.data, used.data), ..self }
    }

    /// The lesser of the two limits past which an allocation fails.
    pub fn mappings(&self) -> u64 {
        self.address_space.min(self.data)
    }

    /// Whether there is room to map and to touch so many more bytes.
    pub fn has_room(&self, mapped: u64, touched: u64) -> bool {
        let used = Self::in_use();
        used.resident.saturating_add(touched) <= self.resident
            && used.address_space.saturating_add(mapped) <= self.address_space
            && used.data.saturating_add(mapped) <= self.data
    }

    /// Whether `more` bytes fit, if need be after freed pages are returned to the system.
    pub(super) fn admits(&self, more: u64) -> bool {
        static TRIMMED_AT: AtomicU64 = AtomicU64::new(0);
        let trim = || {
            let moved = |now: &u64| now.abs_diff(TRIMMED_AT.load(Relaxed)) > TRIM_STEP;
            let now = heap::in_use().filter(moved);
            now.inspect(|&now| TRIMMED_AT.store(now, Relaxed)).map(|_| heap::trim()).is_some()
        };
        self.has_room(more, more) || (trim() && self.has_room(more, more))
    }
}
