//! The settings that make runs comparable. All runs of one results file share them.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::process::Budget;

/// Our commands stop themselves and report what they have proved. They get this long to do so.
const GRACE: Duration = Duration::from_secs(3);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub timeout_seconds: f64,
    pub max_memory_mib: Option<u64>,
    /// The limit of the first run, asked for or not. Each run has its own too, since the default
    /// depends on the machine and the hour.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub memory_in_force_mib: Option<u64>,
    pub threads: Option<u16>,
    pub report_bounds: bool,
    pub certify: bool,
    /// Passed on to each of our commands.
    pub arguments: Vec<String>,
}

impl Settings {
    /// Whether the same was asked for.
    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        Self { memory_in_force_mib: other.memory_in_force_mib, ..self.clone() } == *other
    }

    fn memory_mib(&self) -> Option<u64> {
        self.max_memory_mib.or(self.memory_in_force_mib)
    }

    /// The limits in force as flags of our commands.
    pub(super) fn limit_flags(&self) -> Vec<String> {
        self.flags_with_memory(self.memory_mib())
    }

    fn flags_with_memory(&self, mebibytes: Option<u64>) -> Vec<String> {
        let mut flags = vec!["--timeout".into(), self.timeout_seconds.to_string()];
        let optional = [("--max-memory", mebibytes), ("--threads", self.threads.map(u64::from))];
        for (flag, value) in optional {
            flags.extend(value.into_iter().flat_map(|value| [flag.into(), value.to_string()]));
        }
        flags
    }

    /// The limits exactly, for a command that does not watch them itself.
    pub(super) fn budget(&self) -> Budget {
        Budget {
            time: Duration::try_from_secs_f64(self.timeout_seconds).unwrap_or(Duration::MAX),
            bytes: self.memory_mib().map_or(u64::MAX, |mib| mib.saturating_mul(1 << 20)),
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
        let mut flags = self.flags_with_memory(self.max_memory_mib);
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
