//! gzip and tar, in memory. No member is ever written to disk, and no link is followed.

use std::io::{self, Cursor, Read};
use std::ops::Range;

use flate2::bufread::MultiGzDecoder;

use super::bytes::{CHUNK, make_room};
use super::{MODEL, excerpt};
use crate::error::{Error, Result};
use crate::limits::Limits;

/// Past its first `FREE_BYTES`, gzip data may expand at most `MAX_EXPANSION` times.
const MAX_EXPANSION: usize = 300;
const FREE_BYTES: usize = 32 << 20;
const MAX_MEMBERS: usize = 100_000;

pub(super) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b])
}

/// A tar header has NUL bytes after the name and an octal checksum, which no text has.
pub(super) fn is_tar(bytes: &[u8]) -> bool {
    let Some(header) = bytes.get(..512) else { return false };
    let blanked = |(i, &byte)| u32::from(if (148..156).contains(&i) { b' ' } else { byte });
    let sum: u32 = header.iter().enumerate().map(blanked).sum();
    header.contains(&0) && tar::Header::from_byte_slice(header).cksum().is_ok_and(|c| c == sum)
}

/// Takes off one layer of gzip, if there is one.
pub(super) fn gunzip(packed: Vec<u8>, limits: &Limits) -> Result<Vec<u8>> {
    if !is_gzip(&packed) {
        return Ok(packed);
    }
    let mut decoder = MultiGzDecoder::new(&packed[..]);
    let mut bytes = Vec::new();
    loop {
        let step = bytes.len().clamp(1 << 16, CHUNK);
        make_room(&mut bytes, step, limits)?;
        let read = decoder.by_ref().take(step as u64).read_to_end(&mut bytes);
        if read.map_err(|cause| damaged("gzip data", &cause))? < step {
            return Ok(bytes);
        }
        limits.check()?;
        let used = packed.len() - decoder.get_ref().len();
        if bytes.len().saturating_sub(FREE_BYTES) / MAX_EXPANSION > used {
            return Err(Error::invalid(format!(
                "the gzip data is past the expansion limit of {MAX_EXPANSION} times its size"
            )));
        }
    }
}

/// A tar archive that holds one net.
pub(super) struct Archive {
    bytes: Vec<u8>,
    files: Vec<Member>,
    model: usize,
}

struct Member {
    path: String,
    content: Range<usize>,
}

impl Member {
    /// The folder, and the name within it.
    fn split(&self) -> (&str, &str) {
        self.path.rsplit_once('/').unwrap_or(("", &self.path))
    }
}

impl Archive {
    pub fn open(bytes: Vec<u8>, limits: &Limits) -> Result<Self> {
        let files = list_files(&bytes, limits)?;
        let model = find_model(&files)?;
        Ok(Self { bytes, files, model })
    }

    pub fn beside_model(&self, name: &str) -> Option<&[u8]> {
        let wanted = (self.files[self.model].split().0, name);
        let file = self.files.iter().rfind(|file| file.split() == wanted)?;
        Some(&self.bytes[file.content.clone()])
    }

    /// The net's file name and content.
    pub fn into_model(mut self) -> (String, Vec<u8>) {
        let model = &self.files[self.model];
        self.bytes.truncate(model.content.end);
        self.bytes.drain(..model.content.start);
        (excerpt(model.split().1), self.bytes)
    }
}

fn list_files(bytes: &[u8], limits: &Limits) -> Result<Vec<Member>> {
    let damaged = |cause| damaged("tar archive", &cause);
    let mut archive = tar::Archive::new(Cursor::new(bytes));
    let mut files = Vec::new();
    for (count, entry) in archive.entries_with_seek().map_err(damaged)?.enumerate() {
        limits.check()?;
        if count == MAX_MEMBERS {
            let cause = format!("the archive is past the limit of {MAX_MEMBERS} members");
            return Err(Error::invalid(cause));
        }
        let entry = entry.map_err(damaged)?;
        let start = entry.raw_file_position();
        let end = start.checked_add(entry.size()).filter(|&end| end <= bytes.len() as u64);
        if entry.header().entry_type().is_file() {
            let end = end.ok_or_else(|| damaged(io::ErrorKind::UnexpectedEof.into()))?;
            let path = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            files.push(Member { path, content: start as usize..end as usize });
        }
    }
    Ok(files)
}

/// The only `model.pnml`, or else the only file that is named like a net.
fn find_model(files: &[Member]) -> Result<usize> {
    let named = |test: fn(&str) -> bool| -> Vec<usize> {
        (0..files.len()).filter(|&i| test(files[i].split().1)).collect()
    };
    let mut nets = named(|name| name == MODEL);
    if nets.is_empty() {
        // macOS adds a `._` file of attributes for each real one.
        nets = named(|n| !n.starts_with("._") && (n.ends_with(".pnml") || n.ends_with(".spec")));
    }
    match nets[..] {
        [only] => Ok(only),
        [] => Err(Error::invalid(format!("the archive has no {MODEL} or other net"))),
        [first, second, ..] => Err(Error::invalid(format!(
            "the archive has {} nets, such as {} and {}; unpack it and name one",
            nets.len(),
            excerpt(&files[first].path),
            excerpt(&files[second].path),
        ))),
    }
}

fn damaged(what: &str, cause: &io::Error) -> Error {
    Error::invalid(format!("the {what} is damaged or cut short: {}", excerpt(&cause.to_string())))
}
