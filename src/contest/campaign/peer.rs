//! Runs of another tool, given as a shell command with placeholders.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::answers::answers;
use super::convert::Format;
use super::job::Job;
use super::plan::Task;
use super::process::{self, Ended, read_output};
use super::record::{Answers, OWN_TOOL, Outcome, Record};
use super::runner::Runner;
use super::scratch::Scratch;
use crate::contest::examination::Examination::UpperBounds;
use crate::contest::oracle::normalised;
use crate::error::{Error, Result};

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

    fn formats(&self, job: Job) -> impl Iterator<Item = Format> {
        let in_folder = move |format| {
            format == Format::Pnml
                || (format == Format::UpperBounds && job == Job::Examination(UpperBounds))
        };
        let is_needed = move |&format: &Format| {
            self.uses(format.name()) || (self.uses("folder") && in_folder(format))
        };
        Format::ALL.into_iter().filter(is_needed)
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
        let declined = ["CANNOT_COMPUTE", "DO_NOT_COMPETE"].iter().any(|no| stdout.contains(no));
        let by_phrase = !self.phrases.is_empty();
        match ended.killed {
            Some(stop) => Outcome::of_limit(stop),
            // Some tools put their verdict in the exit status too.
            None if by_phrase && answered => Outcome::Finished,
            None if !ended.status.success() => Outcome::Crashed,
            None if by_phrase || declined => Outcome::GaveUp,
            None => Outcome::Finished,
        }
    }
}

impl Runner<'_> {
    pub(super) fn run_peer(&self, peer: &Peer, task: &Task) -> Result<Record> {
        let mut record = Record::new(task, &peer.name);
        record.command = Some(peer.command.clone());
        let scratch = Scratch::new()?;
        for format in peer.formats(task.job) {
            record.note = self.convert(task, format, &scratch.path().join(format.file_name()))?;
            if record.note.is_some() {
                return Ok(record);
            }
        }
        let marker = scratch.path().join("iscolored");
        fs::write(&marker, "FALSE\n").map_err(|cause| Error::io(&marker, &cause))?;

        let path = scratch.path().join("out");
        let command = self.shell_command(peer, task, scratch.path());
        let ended = process::run(command, &path, self.settings.budget(), self.limits)?;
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

    fn shell_command(&self, peer: &Peer, task: &Task, folder: &Path) -> Command {
        let budget = self.settings.budget();
        let seconds = budget.time.as_secs_f64().ceil().to_string();
        let mebibytes = (budget.bytes >> 20).to_string();
        let mut values = vec![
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
        command.envs(values.iter().map(|(word, value)| (variable(word), value)));
        command
    }
}

fn variable(placeholder: &str) -> String {
    format!("KM_BENCH_{}", placeholder.to_uppercase().replace('-', "_"))
}

/// Turns each placeholder into a reference to a variable, quoted to suit where it stands. The
/// shell never parses a value, so no file name can become a command.
fn fill(template: &str, values: &[(&str, String)]) -> String {
    let (mut script, mut rest, mut quote, mut escaped) = (String::new(), template, None, false);
    while let Some(c) = rest.chars().next() {
        let word = rest.strip_prefix('{').and_then(|rest| rest.split_once('}'));
        let word = word.filter(|(word, _)| values.iter().any(|value| value.0 == *word));
        if let Some((word, after)) = word.filter(|_| !escaped && !script.ends_with('$')) {
            let quote = quote.map(String::from).unwrap_or_default();
            script += &format!("{quote}\"${}\"{quote}", variable(word));
            rest = after;
            continue;
        }
        if matches!(c, '\'' | '"') && !escaped && quote.is_none_or(|open| open == c) {
            quote = quote.xor(Some(c));
        }
        escaped = c == '\\' && !escaped && quote != Some('\'');
        script.push(c);
        rest = &rest[c.len_utf8()..];
    }
    script
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_placeholder_is_one_word_of_text_however_it_is_quoted() {
        let name = "a b'\"$(echo c)*";
        let template = r#"printf '%s|' {name} "<{name}>" '<{name}>' \'{name} {other}"#;
        let script = fill(template, &[("name", name.into())]);
        let output = Command::new("sh").args(["-c", &script]).env("KM_BENCH_NAME", name).output();
        let expected = format!("{name}|<{name}>|<{name}>|'{name}|{{other}}|");
        assert_eq!(String::from_utf8(output.unwrap().stdout).unwrap(), expected);
    }
}
