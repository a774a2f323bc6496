//! The bytes of a file or a pipe, within the limits on size, time and memory.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::time::Duration;

use super::archive;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Limits, Stop};

/// The largest input, before and after unpacking.
const MAX_BYTES: u64 = 4 << 30;
/// How much is read between two looks at the limits.
pub(super) const CHUNK: usize = 1 << 20;

/// Standard input can be read only once, so an archive that came that way is kept for its other
/// members.
static PIPED_ARCHIVE: OnceLock<Vec<u8>> = OnceLock::new();

pub(super) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub(super) fn read(path: &Path, limits: &Limits) -> Result<Vec<u8>> {
    if is_standard_input(path) {
        let bytes = read_stream(|| Ok(io::stdin()), limits)?;
        if archive::is_gzip(&bytes) || archive::is_tar(&bytes) {
            limits.reserve(bytes.len())?;
            PIPED_ARCHIVE.get_or_init(|| bytes.clone());
        }
        return Ok(bytes);
    }
    let metadata = fs::metadata(path).map_err(io_error)?;
    if metadata.is_dir() {
        Err(Error::new(ErrorKind::Io, "this is a folder, and a file is needed"))
    } else if metadata.is_file() {
        read_file(File::open(path).map_err(io_error)?, metadata.len(), limits)
    } else {
        let path = path.to_owned();
        read_stream(|| File::open(path), limits)
    }
}

/// The bytes of an input that may have been read before, or `None` for a pipe that is used up.
pub(super) fn read_again(path: &Path, limits: &Limits) -> Result<Option<Vec<u8>>> {
    if is_standard_input(path) {
        return Ok(PIPED_ARCHIVE.get().cloned());
    }
    path.is_file().then(|| read(path, limits)).transpose()
}

fn read_file(mut file: File, size: u64, limits: &Limits) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    make_room(&mut bytes, usize::try_from(size).unwrap_or(usize::MAX), limits)?;
    while file.by_ref().take(CHUNK as u64).read_to_end(&mut bytes).map_err(io_error)? == CHUNK {
        limits.check()?;
        check_size(bytes.len())?;
    }
    Ok(bytes)
}

/// A pipe may stay silent for ever, so another thread waits on it while this one watches the limits.
fn read_stream<R: Read>(
    open: impl FnOnce() -> io::Result<R> + Send + 'static,
    limits: &Limits,
) -> Result<Vec<u8>> {
    let (sender, chunks) = sync_channel(2);
    let pump = move || {
        let mut stream = open()?;
        loop {
            let mut chunk = Vec::new();
            let last = stream.by_ref().take(CHUNK as u64).read_to_end(&mut chunk)? < CHUNK;
            if sender.send(chunk).is_err() || last {
                return Ok(());
            }
        }
    };
    let pump = std::thread::Builder::new().spawn(pump).map_err(|_| Stop::Memory)?;
    let mut bytes = Vec::new();
    loop {
        match chunks.recv_timeout(Duration::from_millis(50)) {
            Ok(chunk) => {
                make_room(&mut bytes, chunk.len(), limits)?;
                bytes.extend_from_slice(&chunk);
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        limits.check()?;
    }
    pump.join().unwrap_or_else(|_| Err(io::Error::other("reading failed"))).map_err(io_error)?;
    Ok(bytes)
}

/// Reserves `more` bytes, unless that passes the limit on size or on memory.
pub(super) fn make_room(bytes: &mut Vec<u8>, more: usize, limits: &Limits) -> Result<()> {
    check_size(bytes.len().saturating_add(more))?;
    if more >= CHUNK {
        limits.reserve(more)?;
    }
    crate::sys::heap::try_reserve(bytes, more).then_some(()).ok_or_else(|| Stop::Memory.into())
}

fn check_size(size: usize) -> Result<()> {
    if size as u64 > MAX_BYTES {
        let most = MAX_BYTES >> 30;
        return Err(Error::invalid(format!("the input is past the size limit of {most} GiB")));
    }
    Ok(())
}

fn io_error(cause: io::Error) -> Error {
    Error::new(ErrorKind::Io, cause.to_string())
}
