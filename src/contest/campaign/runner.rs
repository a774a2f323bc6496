//! What every run of a campaign needs: the settings, and a way to start our own commands.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use tempfile::TempDir;

use super::convert::Format;
use super::plan::Task;
use super::process::{self, Budget, Ended};
use super::settings::Settings;
use crate::error::{Error, Result};
use crate::limits::Limits;

/// The variable that tells `km-bench` to act as another command.
pub(crate) const ROLE_VARIABLE: &str = "KM_BENCH_ACT_AS";
/// A conversion is no part of any tool's time, so it has a limit of its own.
const CONVERSION_TIME: Duration = Duration::from_secs(600);

/// A private folder for converted nets and captured output, which is removed when dropped.
pub(crate) fn scratch() -> Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix("km-bench-").tempdir().map_err(|cause| Error::io(&env::temp_dir(), &cause))
}

pub(super) struct Runner<'a> {
    executable: PathBuf,
    pub settings: &'a Settings,
    /// The campaign's own limits, which carry Ctrl-C.
    pub limits: &'a Limits,
}

impl<'a> Runner<'a> {
    pub fn new(settings: &'a Settings, limits: &'a Limits) -> Result<Self> {
        // This link still leads to the running version after a rebuild has replaced the file.
        let running = PathBuf::from(format!("/proc/{}/exe", std::process::id()));
        let executable = if running.exists() { Ok(running) } else { env::current_exe() };
        let executable = executable.map_err(|cause| Error::io(Path::new("km-bench"), &cause))?;
        Ok(Self { executable, settings, limits })
    }

    /// Our command `name` on the file `input`.
    pub fn command(&self, name: &str, input: &Path) -> Command {
        let mut command = Command::new(&self.executable);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::arg0(&mut command, name);
        command.env(ROLE_VARIABLE, name).arg(input);
        command
    }

    /// Runs a command that watches the limits itself.
    pub fn supervise(&self, command: Command, stdout: &Path) -> Result<Ended> {
        process::run(command, stdout, self.settings.lenient_budget(), self.limits)
    }

    /// Writes the task's instance to `path`, or returns the reason why it cannot.
    pub fn convert(&self, task: &Task, format: Format, path: &Path) -> Result<Option<String>> {
        let mut command = self.command("km-bench", &task.instance.path);
        command.args(["--convert", format.name()]);
        let budget = Budget { time: CONVERSION_TIME, bytes: u64::MAX };
        let ended = process::run(command, path, budget, self.limits)?;
        Ok((!ended.status.success()).then(|| ended.complaint()))
    }
}
