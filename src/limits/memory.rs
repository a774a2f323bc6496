//! How much memory the process may use, and how much it uses.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::OnceLock;

/// The allowance where the system does not say what is available.
const FALLBACK_BYTES: u64 = 4 << 30;

/// Ceilings in bytes.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub resident: u64,
    /// From `ulimit -v`, past which an allocation would abort the process.
    address_space: u64,
}

impl Allowance {
    /// Four fifths of what the machine and the process's cgroups have available.
    pub fn of_machine() -> Self {
        static MACHINE: OnceLock<Allowance> = OnceLock::new();
        *MACHINE.get_or_init(|| {
            let available = number_after("/proc/meminfo", "MemAvailable:").map(|kib| kib << 10);
            let least = available.into_iter().chain(cgroup_limit()).min();
            let address_space = number_after("/proc/self/limits", "Max address space");
            Self {
                resident: least.unwrap_or(FALLBACK_BYTES) / 5 * 4,
                // Half, since a growing vector asks for as much again as it holds.
                address_space: address_space.map_or(u64::MAX, |bytes| bytes / 2),
            }
        })
    }

    pub fn admits(&self, more: u64) -> bool {
        let (mapped, resident) = in_use();
        resident.saturating_add(more) <= self.resident
            && mapped.saturating_add(more) <= self.address_space
    }
}

/// The bytes of data mapped, and the bytes resident.
fn in_use() -> (u64, u64) {
    let statm = read_to_string("/proc/self/statm").unwrap_or_default();
    let pages: Vec<u64> = statm.split_whitespace().filter_map(|n| n.parse().ok()).collect();
    match pages[..] {
        [_, resident, _, _, _, data, ..] => {
            let page = crate::sys::page_size();
            (data * page, resident * page)
        }
        _ => (0, crate::sys::peak_resident_bytes()),
    }
}

fn number_after(file: &str, key: &str) -> Option<u64> {
    let text = read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

/// The least memory limit of the process's cgroup and its ancestors, in version 1 or 2.
fn cgroup_limit() -> Option<u64> {
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => return None,
        };
        let files = Path::new(group.trim_start_matches('/')).ancestors();
        files
            .filter_map(|folder| read_to_string(Path::new(root).join(folder).join(file)).ok())
            .filter_map(|text| text.trim().parse::<u64>().ok())
            .min()
    };
    groups.lines().filter_map(limit_of).min()
}
