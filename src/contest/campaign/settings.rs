//! The settings that make runs comparable. All runs of one results file share them.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::process::Budget;
use crate::limits::Limits;

/// Our commands stop themselves and report what they have proved. They get this long to do so.
const GRACE: Duration = Duration::from_secs(3);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub timeout_seconds: f64,
    pub max_memory_mib: Option<u64>,
    pub threads: Option<u16>,
    pub report_bounds: bool,
    pub certify: bool,
    /// Passed on to each of our commands.
    pub arguments: Vec<String>,
}

impl Settings {
    /// The limits as flags of our commands.
    pub(super) fn limit_flags(&self) -> Vec<String> {
        let mut flags = vec!["--timeout".into(), self.timeout_seconds.to_string()];
        let optional =
            [("--max-memory", self.max_memory_mib), ("--threads", self.threads.map(u64::from))];
        for (flag, value) in optional {
            flags.extend(value.into_iter().flat_map(|value| [flag.into(), value.to_string()]));
        }
        flags
    }

    /// The limits exactly, for a command that does not watch them itself.
    pub(super) fn budget(&self) -> Budget {
        let available = || Limits::new().memory_bytes();
        Budget {
            time: Duration::try_from_secs_f64(self.timeout_seconds).unwrap_or(Duration::MAX),
            bytes: self.max_memory_mib.map_or_else(available, |mib| mib.saturating_mul(1 << 20)),
        }
    }

    /// The limits with a margin, past which one of our own commands is killed.
    pub(super) fn lenient_budget(&self) -> Budget {
        let Budget { time, bytes } = self.budget();
        Budget { time: time.saturating_add(GRACE), bytes: bytes.saturating_add(bytes / 8) }
    }
}

/// As the flags that ask for these settings.
impl fmt::Display for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut flags = self.limit_flags();
        let switches = [
            ("--report-bounds", self.report_bounds),
            ("--certify", self.certify),
            ("--", !self.arguments.is_empty()),
        ];
        flags.extend(switches.iter().filter(|switch| switch.1).map(|switch| switch.0.into()));
        flags.extend(self.arguments.iter().cloned());
        f.write_str(&flags.join(" "))
    }
}
