//! Runs of another tool, given as a shell command with placeholders.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use super::answers::answers;
use super::convert::Format;
use super::placeholders::{fill, variable};
use super::plan::Task;
use super::process::{self, Ended, read_output};
use super::published;
use super::record::{Answers, OWN_TOOL, Outcome, Record};
use super::runner::{Runner, scratch};
use super::suite::{Kind, formula_beside};
use crate::contest::oracle::normalised;
use crate::error::{Error, Result};
use crate::limits::Stop;

/// The placeholders that stand for the instance, besides the formats.
const INPUTS: [&str; 3] = ["file", "folder", "name"];
/// What the shell exits with when it cannot start a command.
const NOT_STARTED: [Option<i32>; 2] = [Some(126), Some(127)];

#[derive(Clone, Debug)]
pub(crate) struct Peer {
    pub name: String,
    pub command: String,
    /// `(text, answer)`: the first text that the output contains gives the answer.
    phrases: Vec<(String, String)>,
}

impl Peer {
    /// The name defaults to that of the command's program.
    pub fn new(command: &str, name: Option<&str>, phrases: Vec<(String, String)>) -> Result<Self> {
        let program = command.split_whitespace().next().unwrap_or_default();
        let name = name.unwrap_or(program.rsplit('/').next().unwrap_or(program));
        let peer = Self { name: name.into(), command: command.into(), phrases };
        if !Format::ALL.map(Format::name).iter().chain(&INPUTS).any(|word| peer.uses(word)) {
            return Err(Error::usage(
                "the peer's command does not mention the instance: put {pnml}, {spec}, {lola}, \
                 {folder} or {file} in it",
            ));
        }
        if peer.name == OWN_TOOL {
            return Err(Error::usage(format!("'{OWN_TOOL}' is taken: choose another --peer-name")));
        }
        Ok(peer)
    }

    fn uses(&self, placeholder: &str) -> bool {
        self.command.contains(&format!("{{{placeholder}}}"))
    }

    /// Where BenchKit would have the tool's programs: in `bin` beside its script, or else beside it.
    fn programs(&self) -> PathBuf {
        let words = self.command.split(|c: char| c.is_whitespace() || "'\";&|()".contains(c));
        let mut files = words
            .filter(|word| word.contains('/'))
            .filter_map(|word| std::path::absolute(word).ok());
        let is_head = |file: &PathBuf| file.ends_with("BenchKit_head.sh");
        let script = files.clone().find(is_head).or_else(|| files.find(|file| file.is_file()));
        let beside = script.and_then(|script| Some(script.parent()?.to_owned()));
        let beside = beside.or_else(|| env::current_dir().ok()).unwrap_or_default();
        Some(beside.join("bin")).filter(|bin| bin.is_dir()).unwrap_or(beside).join("")
    }

    fn answers(&self, task: &Task, stdout: &str, stderr: &str) -> Answers {
        let is_said = |text: &str| stdout.contains(text) || stderr.contains(text);
        let said = self.phrases.iter().find(|(text, _)| is_said(text));
        match (said.and_then(|(_, answer)| normalised(answer)), &task.job.questions()[..]) {
            (Some(answer), &[question]) => [(question.to_owned(), answer)].into(),
            _ => answers(task.job, stdout),
        }
    }

    fn outcome(&self, ended: &Ended, stdout: &str, answered: bool) -> Outcome {
        let is_said = |text: &str| stdout.contains(text) || ended.stderr.contains(text);
        let declined = ["CANNOT_COMPUTE", "DO_NOT_COMPETE"].iter().any(|no| is_said(no));
        let by_phrase = !self.phrases.is_empty();
        match ended.killed {
            Some(stop) => Outcome::of_limit(stop),
            // Some tools put their verdict in the exit status too.
            None if by_phrase && answered => Outcome::Finished,
            None if declined => Outcome::GaveUp,
            None if !ended.status.success() => Outcome::Crashed,
            None if by_phrase => Outcome::GaveUp,
            None => Outcome::Finished,
        }
    }
}

impl Runner<'_> {
    pub(super) fn run_peer(&self, peer: &Peer, task: &Task) -> Result<Record> {
        let mut record = Record::new(task, &peer.name);
        record.command = Some(peer.command.clone());
        let scratch = scratch()?;
        let folder = match self.prepare(peer, task, &scratch.path().join("instance"))? {
            Ok(folder) => folder,
            Err(reason) => return Ok(Record { note: Some(reason), ..record }),
        };
        let (path, budget) = (scratch.path().join("out"), self.settings.budget());
        let command = self.shell_command(peer, task, &folder);
        let mut ended = process::run(command, &path, budget, self.limits)?;
        // The peak may have come between two readings.
        if ended.usage.peak_bytes > budget.bytes {
            ended.killed.get_or_insert(Stop::Memory);
        }
        if NOT_STARTED.contains(&ended.status.code()) {
            return Err(Error::invalid(format!("the peer did not start: {}", ended.complaint())));
        }
        let stdout = read_output(&path)?;
        record.measure(&ended);
        record.answers = peer.answers(task, &stdout, &ended.stderr);
        record.outcome = peer.outcome(&ended, &stdout, !record.answers.is_empty());
        record.note = (record.outcome == Outcome::Crashed).then(|| ended.complaint());
        Ok(record)
    }

    /// The folder below `root` with the files that the peer asks for, or why it cannot have them.
    fn prepare(
        &self,
        peer: &Peer,
        task: &Task,
        root: &Path,
    ) -> Result<std::result::Result<PathBuf, String>> {
        fs::create_dir(root).map_err(|cause| Error::io(root, &cause))?;
        let mut folder = root.to_owned();
        if task.instance.kind == Kind::Contest
            && ["folder", "pnml", "formulas"].iter().any(|word| peer.uses(word))
        {
            match published::unpack(&task.instance, root, self.limits) {
                Ok(unpacked) => folder = unpacked,
                Err(cause) => {
                    return self
                        .limits
                        .check()
                        .map(|()| Err(cause.to_string()))
                        .map_err(Error::from);
                }
            }
        }
        for format in Format::ALL {
            let path = folder.join(format.file_name());
            let is_needed =
                peer.uses(format.name()) || (format == Format::Pnml && peer.uses("folder"));
            if is_needed
                && !path.exists()
                && let Some(reason) = self.convert(task, format, &path)?
            {
                return Ok(Err(reason));
            }
        }
        let marker = folder.join("iscolored");
        if !marker.exists() {
            fs::write(&marker, "FALSE\n").map_err(|cause| Error::io(&marker, &cause))?;
        }
        Ok(Ok(folder))
    }

    fn shell_command(&self, peer: &Peer, task: &Task, folder: &Path) -> Command {
        let budget = self.settings.budget();
        let seconds = budget.time.as_secs_f64().ceil().to_string();
        let mebibytes = (budget.bytes >> 20).to_string();
        let beside = || formula_beside(&task.instance.path);
        let formulas = task.job.formula_file().map_or_else(beside, |file| folder.join(file));
        let mut values = vec![
            ("formulas", formulas.display().to_string()),
            ("file", task.instance.path.display().to_string()),
            ("folder", folder.display().to_string()),
            ("name", task.instance.name.clone()),
            ("job", task.job.to_string()),
            ("target", task.target.clone().unwrap_or_default()),
            ("timeout", seconds.clone()),
        ];
        let file = |format: Format| folder.join(format.file_name()).display().to_string();
        values.extend(Format::ALL.map(|format| (format.name(), file(format))));
        let mut command = Command::new("sh");
        command.arg("-c").arg(fill(&peer.command, &values));
        command.env("BK_INPUT", &task.instance.name).env("BK_EXAMINATION", task.job.name());
        command.env("BK_TIME_CONFINEMENT", seconds).env("BK_MEMORY_CONFINEMENT", mebibytes);
        for (variable, value) in
            [("BK_TOOL", PathBuf::from(&peer.name)), ("BK_BIN_PATH", peer.programs())]
        {
            command.env(variable, env::var_os(variable).unwrap_or(value.into()));
        }
        command.envs(values.iter().map(|(word, value)| (variable(word), value)));
        command
    }
}
