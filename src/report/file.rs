//! Output files, written whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// The draft that is being filled, and the file that it is for.
static DRAFT: Mutex<Option<(PathBuf, PathBuf)>> = Mutex::new(None);

pub(crate) fn is_standard_output(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

/// Fills a temporary file beside `path` and renames it. A device or a pipe is written directly,
/// and `-` is standard output.
pub(crate) fn write_whole(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let write = |sink: &mut dyn Write| {
        let mut out = BufWriter::with_capacity(1 << 16, sink);
        fill(&mut out)?;
        out.flush()
    };
    let written = if is_standard_output(path) {
        write(&mut io::stdout().lock())
    } else if fs::metadata(path).is_ok_and(|meta| !meta.is_file()) {
        File::create(path).and_then(|mut file| write(&mut file))
    } else {
        // Through a symbolic link, the file is replaced and the link stays.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        draft_beside(&target).and_then(|mut draft| {
            note_draft(Some((draft.path().to_owned(), path.to_owned())));
            let filled = write(draft.as_file_mut());
            let kept =
                filled.and_then(|()| draft.persist(&target).map_err(|failure| failure.error));
            note_draft(None);
            kept.map(drop)
        })
    };
    match written {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Error::io(path, &cause)),
        _ => Ok(()),
    }
}

fn note_draft(draft: Option<(PathBuf, PathBuf)>) -> Option<(PathBuf, PathBuf)> {
    std::mem::replace(&mut DRAFT.lock().unwrap_or_else(PoisonError::into_inner), draft)
}

/// Removes the draft of a process that ends in the middle of it, and names the file that is lost.
pub(crate) fn abandon_draft() -> Option<PathBuf> {
    note_draft(None).and_then(|(draft, path)| fs::remove_file(draft).ok().map(|()| path))
}

/// A new file with the permissions of any other, which is removed when dropped.
fn draft_beside(target: &Path) -> io::Result<NamedTempFile> {
    let folder = target.parent().unwrap_or(Path::new("."));
    tempfile::Builder::new().suffix(".part").make_in(folder, |path| File::create_new(path))
}
