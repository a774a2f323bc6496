//! How much memory the machine, the process's cgroups and a Slurm job leave it.

use std::path::Path;

/// The allowance where the system does not say what is available.
const FALLBACK_BYTES: u64 = 4 << 30;

/// The text of a file, or of an environment variable.
type Lookup<'a> = &'a dyn Fn(&str) -> Option<String>;

pub(super) fn bytes() -> u64 {
    least(&|path| std::fs::read_to_string(path).ok(), &|name| std::env::var(name).ok())
}

fn least(file: Lookup, variable: Lookup) -> u64 {
    let machine = file("/proc/meminfo").and_then(|text| number_after(&text, "MemAvailable:"));
    let groups = file("/proc/self/cgroup").unwrap_or_default();
    let groups = groups.lines().filter_map(|line| left_in_cgroup(line, file));
    let known = machine.map(|kib| kib << 10).into_iter().chain(groups).chain(slurm(variable));
    known.min().unwrap_or(FALLBACK_BYTES)
}

fn number_after(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

/// The least that a cgroup or one of its ancestors has left, in version 1 or 2. Cached files do not
/// count as used, since the kernel drops them first.
fn left_in_cgroup(line: &str, file: Lookup) -> Option<u64> {
    let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
    let (root, limits, usage, total): (_, &[&str], _, _) = match controllers {
        "" => ("/sys/fs/cgroup", &["max", "high"], "current", ""),
        _ if controllers.split(',').any(|name| name == "memory") => {
            ("/sys/fs/cgroup/memory", &["limit_in_bytes"], "usage_in_bytes", "total_")
        }
        _ => return None,
    };
    let left = |folder: &Path| {
        let read =
            |name| file(Path::new(root).join(folder).join(format!("memory.{name}")).to_str()?);
        let number = |name| read(name)?.trim().parse::<u64>().ok();
        // Version 1 writes "no limit" as a number near 2^63.
        let limit =
            limits.iter().copied().filter_map(number).min().filter(|&bytes| bytes < 1 << 62)?;
        let stat = read("stat").unwrap_or_default();
        let cached =
            ["active", "inactive"].map(|age| number_after(&stat, &format!("{total}{age}_file ")));
        let used = number(usage).unwrap_or(0).saturating_sub(cached.into_iter().flatten().sum());
        Some(limit.saturating_sub(used))
    };
    Path::new(group.trim_start_matches('/')).ancestors().filter_map(left).min()
}

/// Slurm may enforce a job's memory by polling, with no cgroup. 0 stands for the whole node.
fn slurm(variable: Lookup) -> Option<u64> {
    let number = |name| variable(name)?.parse::<u64>().ok().filter(|&n| n > 0);
    let cpus = number("SLURM_CPUS_PER_TASK").or_else(|| number("SLURM_CPUS_ON_NODE")).unwrap_or(1);
    let by_cpu = || number("SLURM_MEM_PER_CPU")?.checked_mul(cpus);
    number("SLURM_MEM_PER_NODE").or_else(by_cpu)?.checked_mul(1 << 20)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn available(facts: &[(&str, &str)]) -> u64 {
        let facts =
            [facts, &[("/proc/meminfo", "MemFree: 1 kB\nMemAvailable: 8388608 kB\n")]].concat();
        let lookup = |key: &str| facts.iter().find(|fact| fact.0 == key).map(|fact| fact.1.into());
        least(&lookup, &lookup)
    }

    #[test]
    fn a_cgroup_leaves_its_least_limit_less_what_it_cannot_drop() {
        let second = [
            ("/proc/self/cgroup", "0::/job/step\n"),
            ("/sys/fs/cgroup/job/step/memory.max", "max\n"),
            ("/sys/fs/cgroup/job/memory.max", "9000\n"),
            ("/sys/fs/cgroup/job/memory.high", "7000\n"),
            ("/sys/fs/cgroup/job/memory.current", "3000\n"),
            ("/sys/fs/cgroup/job/memory.stat", "inactive_file 400\nactive_file 100\n"),
        ];
        assert_eq!(available(&second), 4500);
        let first = [
            ("/proc/self/cgroup", "3:cpu:/\n4:memory:/job\n"),
            ("/sys/fs/cgroup/memory/job/memory.limit_in_bytes", "9000\n"),
            ("/sys/fs/cgroup/memory/job/memory.usage_in_bytes", "3000\n"),
        ];
        assert_eq!(available(&first), 6000);
    }

    #[test]
    fn slurm_gives_memory_by_node_or_by_processor() {
        assert_eq!(available(&[("SLURM_MEM_PER_NODE", "500")]), 500 << 20);
        assert_eq!(
            available(&[("SLURM_MEM_PER_CPU", "500"), ("SLURM_CPUS_PER_TASK", "2")]),
            1000 << 20
        );
        assert_eq!(available(&[("SLURM_MEM_PER_NODE", "0")]), 8 << 30);
    }
}
