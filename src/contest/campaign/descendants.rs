//! Every process that a run has started, whatever group or session it has moved to.
//!
//! This process adopts orphans and makes one run at a time. So a run is all that lies below this
//! process, less what was there before. Without Linux's `/proc` nothing is found, and only the
//! run's process group is ended.

use std::fs;
use std::time::Duration;

use crate::sys;
use crate::sys::child::{self, Usage};

pub(super) struct Descendants {
    /// The children that this process already had, as from a shell that it replaced.
    strangers: Vec<u32>,
}

struct Process {
    id: u32,
    parent: u32,
    /// In hundredths of a second, with the children that it has waited for.
    ticks: u64,
    resident_pages: u64,
}

impl Descendants {
    /// To be called just before a run starts.
    pub fn of_next_child() -> Self {
        child::adopt_orphans();
        Self { strangers: Self { strangers: Vec::new() }.children(&processes()) }
    }

    fn children(&self, all: &[Process]) -> Vec<u32> {
        let ids = all.iter().filter(|process| process.parent == std::process::id()).map(|p| p.id);
        ids.filter(|id| !self.strangers.contains(id)).collect()
    }

    /// Their CPU time so far and their memory now.
    pub fn usage(&self) -> Usage {
        let mut others = processes();
        let (mut open, mut usage) = (self.children(&others), Usage::default());
        while let Some(id) = open.pop() {
            for process in others.extract_if(.., |process| process.id == id) {
                usage.cpu += Duration::from_millis(10 * process.ticks);
                usage.peak_bytes += process.resident_pages * sys::page_size();
            }
            open.extend(others.iter().filter(|process| process.parent == id).map(|p| p.id));
        }
        usage
    }

    /// Ends those that are left, and adds what they used to `usage`. It goes a generation at a
    /// time, since only a child's id cannot pass to another process meanwhile.
    pub fn end(mut self, mut usage: Usage) -> Usage {
        loop {
            let children = self.children(&processes());
            if children.is_empty() {
                return usage;
            }
            let (killed, immune): (Vec<_>, Vec<_>) =
                children.iter().partition(|&&id| child::kill(id));
            self.strangers.extend(immune);
            for (_, used) in killed.into_iter().flat_map(child::reap) {
                usage.cpu += used.cpu;
                usage.peak_bytes = usage.peak_bytes.max(used.peak_bytes);
            }
        }
    }
}

fn processes() -> Vec<Process> {
    let process = |entry: fs::DirEntry| {
        let id = entry.file_name().to_str()?.parse().ok()?;
        let stat = fs::read(entry.path().join("stat")).ok()?;
        let stat = String::from_utf8_lossy(&stat);
        let fields: Vec<&str> = stat.rsplit_once(')')?.1.split_whitespace().collect();
        // Numbered as in proc(5).
        let field = |number: usize| fields.get(number - 3)?.parse::<u64>().ok();
        let ticks = (14..=17).map(field).sum::<Option<u64>>()?;
        Some(Process { id, parent: field(4)?.try_into().ok()?, ticks, resident_pages: field(24)? })
    };
    fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(process).collect()
}
