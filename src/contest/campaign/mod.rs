//! Benchmark campaigns: each job on each instance of a suite, in a process of its own, judged
//! against an oracle and measured beside a peer.
//!
//! A run is in the results file before anything else is done with it, and a run that is in the file
//! is not made again. An interrupted run leaves no record.

mod answers;
mod convert;
mod descendants;
mod job;
mod own;
mod peer;
mod placeholders;
mod plan;
mod process;
mod published;
pub(crate) mod record;
mod results;
mod runner;
mod settings;
pub(crate) mod suite;
pub(crate) mod summary;

use std::collections::BTreeMap;

pub(crate) use convert::Format;
pub(crate) use job::Job;
pub(crate) use peer::Peer;
pub(crate) use plan::{Shard, Task, plan};
use record::{OWN_TOOL, Record};
pub(crate) use results::{Journal, Results};
pub(crate) use runner::ROLE_VARIABLE;
use runner::Runner;
pub(crate) use runner::scratch;
pub(crate) use settings::Settings;

use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Limits, Stop};

pub(crate) struct Campaign<'a> {
    pub tasks: &'a [Task],
    pub settings: &'a Settings,
    pub peer: Option<&'a Peer>,
    pub journal: Option<Journal>,
    /// The runs that the results file already holds.
    pub earlier: Vec<Record>,
}

/// What a campaign has to show: the records of its tasks, by task and then by tool.
#[derive(Default)]
pub(crate) struct Progress {
    pub records: Vec<Record>,
    /// How many of them were taken from the results file.
    pub resumed: usize,
    pub stop: Option<Stop>,
}

/// What a campaign tells its caller as it goes.
pub(crate) enum Event<'a> {
    Running { index: usize, task: &'a Task, tool: &'a str },
    Recorded(&'a Record),
}

impl Campaign<'_> {
    /// Makes the runs that are missing. Ours and the peer's alternate, so that a change in the
    /// machine's load meets both.
    pub fn run(
        mut self,
        limits: &Limits,
        mut watch: impl FnMut(Event) -> Result<()>,
    ) -> Result<Progress> {
        self.check_peer_is_unchanged()?;
        let runner = Runner::new(self.settings, limits)?;
        let mut earlier: BTreeMap<_, Vec<&Record>> = BTreeMap::new();
        for record in &self.earlier {
            earlier.entry(record.subject()).or_default().push(record);
        }
        let mut progress = Progress::default();
        for (index, task) in self.tasks.iter().enumerate() {
            let subject = (task.instance.name.as_str(), task.job, task.target.as_deref());
            let done = earlier.remove(&subject).unwrap_or_default();
            for record in &done {
                let mut record = Record::clone(record);
                record.judge_anew(&task.expected);
                watch(Event::Recorded(&record))?;
                progress.records.push(record);
                progress.resumed += 1;
            }
            for peer in [None].into_iter().chain(self.peer.map(Some)) {
                let tool = peer.map_or(OWN_TOOL, |peer| &peer.name);
                if progress.stop.is_some() || done.iter().any(|record| record.tool == tool) {
                    continue;
                }
                watch(Event::Running { index, task, tool })?;
                let run = peer.map_or_else(|| runner.run_own(task), |p| runner.run_peer(p, task));
                match run.map_err(|error| (error.kind(), error)) {
                    Ok(mut record) => {
                        record.memory_in_force_mib = Some(self.settings.budget().bytes >> 20);
                        // Only the instance says which formulas were left undecided, and so how
                        // the oracle numbers the others.
                        let is_listed = |id| task.expected.contains_key(id);
                        if task.expected.is_empty() || !record.answers.keys().all(is_listed) {
                            record.expected = published::formulas(&task.instance, task.job);
                        }
                        record.judge_anew(&task.expected);
                        self.journal.iter_mut().try_for_each(|file| file.append(&record))?;
                        watch(Event::Recorded(&record))?;
                        progress.records.push(record);
                    }
                    Err((ErrorKind::Stopped(stop), _)) => progress.stop = Some(stop),
                    Err((_, error)) => return Err(error),
                }
            }
        }
        Ok(progress)
    }

    fn check_peer_is_unchanged(&self) -> Result<()> {
        let Some(Peer { name, command, .. }) = self.peer else { return Ok(()) };
        let of_peer = self.earlier.iter().filter(|record| record.tool == *name);
        match of_peer.filter_map(|record| record.command.as_ref()).find(|other| *other != command) {
            Some(other) => Err(Error::usage(format!(
                "the results already have a peer '{name}' that ran `{other}`: choose another \
                 --peer-name or another --out"
            ))),
            None => Ok(()),
        }
    }
}
