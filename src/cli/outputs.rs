//! What a command checks of its output files before any work, so that a slip costs neither an
//! input nor a long run.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Result};
use crate::input;
use crate::report::file::is_standard_output;

/// The one thing that goes to standard output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stdout {
    Text,
    Json,
    /// An output file, in place of the report.
    File,
}

/// Refuses an output that cannot be made, or that would replace an input or another output.
pub(super) fn check<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    outputs: impl IntoIterator<Item = &'a Option<PathBuf>>,
    json: bool,
) -> Result<Stdout> {
    let (piped, files): (Vec<_>, Vec<_>) =
        outputs.into_iter().flatten().partition(|path| is_standard_output(path));
    let stdout = match (piped.len(), json) {
        (0, false) => Stdout::Text,
        (0, true) => Stdout::Json,
        (1, false) => Stdout::File,
        _ => {
            super::stdout::withdraw_json();
            return Err(Error::usage("only one of --json and the files can go to standard output"));
        }
    };
    let read: Vec<_> = inputs.into_iter().flat_map(|path| input::files_behind(path)).collect();
    let mut written = Vec::new();
    for path in files {
        let Some(file) = destination(path)? else { continue };
        let refuse = |cause| Err(Error::usage(cause).in_file(path.display()));
        if read.contains(&file) {
            return refuse("this file is an input, so it cannot be an output too");
        }
        if written.contains(&file) {
            return refuse("this file is named twice as an output");
        }
        written.push(file);
    }
    Ok(stdout)
}

/// The canonical name of the file that writing to `path` replaces. A device or a pipe has none.
fn destination(path: &Path) -> Result<Option<PathBuf>> {
    let fail = |cause: &str| Err(Error::new(ErrorKind::Io, cause).in_file(path.display()));
    let canonical = |name| fs::canonicalize(name).map_err(|cause| Error::io(path, &cause));
    if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
        return fail("this is a folder; an output needs the name of a file");
    }
    if path.exists() {
        return path.is_file().then(|| canonical(path)).transpose();
    }
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    match path.file_name() {
        Some(name) if folder.is_dir() => Ok(Some(canonical(folder)?.join(name))),
        _ => fail(&format!("there is no folder '{}'", folder.display())),
    }
}
