//! Child processes that are measured, and that end together with whatever they started.

use std::io;
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

/// What a child and the children that it waited for have used.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    pub cpu: Duration,
    pub peak_bytes: u64,
}

impl Usage {
    /// The larger of each figure.
    pub fn max(self, other: Self) -> Self {
        Self { cpu: self.cpu.max(other.cpu), peak_bytes: self.peak_bytes.max(other.peak_bytes) }
    }
}

#[cfg(unix)]
mod system {
    use std::os::unix::process::{CommandExt, ExitStatusExt};

    use super::*;

    /// Gives the child a process group of its own and no core dumps. Should this process be
    /// killed, the child dies too (on Linux), and its descendants stop after `cpu` at the latest.
    pub(crate) fn confine(command: &mut Command, cpu: Duration) {
        let seconds = libc::rlim_t::from(u32::try_from(cpu.as_secs()).unwrap_or(u32::MAX)) + 1;
        let prepare = move || {
            // SAFETY: the pointers are to live values, and `prctl` takes only numbers here. A
            // refusal leaves a stricter limit in place, so the results are not looked at.
            unsafe {
                libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
                let limit = libc::rlimit { rlim_cur: seconds, rlim_max: seconds };
                libc::setrlimit(libc::RLIMIT_CPU, &limit);
                #[cfg(target_os = "linux")]
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
            }
            Ok(())
        };
        // SAFETY: `prepare` makes only system calls, which are safe between `fork` and `exec`.
        unsafe { command.process_group(0).pre_exec(prepare) };
    }

    /// Blocks until the child has ended. Its id stays taken until [`reap`], so that [`kill_group`]
    /// cannot hit a stranger.
    pub(crate) fn await_end(id: u32) {
        loop {
            // SAFETY: all zeros is a valid `siginfo_t`, and the pointer is to a live one.
            let result = unsafe {
                let mut info: libc::siginfo_t = std::mem::zeroed();
                libc::waitid(libc::P_PID, id, &mut info, libc::WEXITED | libc::WNOWAIT)
            };
            if result == 0 || io::Error::last_os_error().kind() != io::ErrorKind::Interrupted {
                return;
            }
        }
    }

    /// Kills a confined child that is not yet reaped, with all of its process group.
    pub(crate) fn kill_group(child: &mut Child) {
        // SAFETY: `killpg` takes no pointer.
        unsafe { libc::killpg(child.id() as libc::pid_t, libc::SIGKILL) };
        // The child may have left its group.
        let _ = child.kill();
    }

    /// Has the orphans among this process's descendants become its children (on Linux).
    pub(crate) fn adopt_orphans() {
        // SAFETY: `prctl` takes only numbers here.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1 as libc::c_ulong);
        }
    }

    /// Kills a child that is not yet reaped, and says whether it was allowed to.
    pub(crate) fn kill(id: u32) -> bool {
        // SAFETY: `kill` takes no pointer.
        unsafe { libc::kill(id as libc::pid_t, libc::SIGKILL) == 0 }
    }

    /// Waits for a child to end, and collects it.
    pub(crate) fn reap(id: u32) -> io::Result<(ExitStatus, Usage)> {
        let mut status = 0;
        // SAFETY: all zeros is a valid `rusage`, and both pointers are to live values.
        let (result, usage) = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            (libc::wait4(id as libc::pid_t, &mut status, 0, &mut usage), usage)
        };
        if result < 0 {
            return Err(io::Error::last_os_error());
        }
        let time = |t: libc::timeval| Duration::new(t.tv_sec as u64, t.tv_usec as u32 * 1000);
        let peak_bytes = usage.ru_maxrss as u64 * if cfg!(target_os = "macos") { 1 } else { 1024 };
        let cpu = time(usage.ru_utime) + time(usage.ru_stime);
        Ok((ExitStatus::from_raw(status), Usage { cpu, peak_bytes }))
    }
}

/// Without process groups and `wait4` no run could be held to its limits, so none is made.
#[cfg(not(unix))]
mod system {
    use super::*;

    pub(crate) fn confine(_: &mut Command, _: Duration) {}

    pub(crate) fn await_end(_: u32) {}

    pub(crate) fn kill_group(child: &mut Child) {
        let _ = child.kill();
    }

    pub(crate) fn adopt_orphans() {}

    pub(crate) fn kill(_: u32) -> bool {
        false
    }

    pub(crate) fn reap(_: u32) -> io::Result<(ExitStatus, Usage)> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "measuring a run needs a Unix system"))
    }
}

pub(crate) use system::{adopt_orphans, await_end, confine, kill, kill_group, reap};
