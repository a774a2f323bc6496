//! gzip and tar, in memory. No member is ever written to disk, and no link leads outside.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};
use std::ops::Range;

use flate2::bufread::GzDecoder;

use super::bytes::{CHUNK, make_room};
use super::{MODEL, excerpt};
use crate::error::{Error, Result};
use crate::limits::Limits;

/// Past its first `FREE_BYTES`, gzip data may expand at most `MAX_EXPANSION` times.
const MAX_EXPANSION: usize = 300;
const FREE_BYTES: usize = 32 << 20;
const MAX_MEMBERS: usize = 100_000;
/// A longer chain of symbolic links is taken for a cycle.
const MAX_LINKS: usize = 8;
const OTHER_ENDINGS: [&str; 4] = [".tapn", ".lola", ".net", ".tts"];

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
    let mut decoder = GzDecoder::new(&packed[..]);
    let mut bytes = Vec::new();
    loop {
        let step = bytes.len().clamp(1 << 16, CHUNK);
        make_room(&mut bytes, step, limits)?;
        let read = decoder.by_ref().take(step as u64).read_to_end(&mut bytes);
        if read.map_err(|cause| damaged("gzip data", &cause))? < step {
            // Another member may follow, or the zeros with which bsdtar fills its last block.
            let rest = decoder.into_inner();
            if rest.iter().all(|&byte| byte == 0) {
                return Ok(bytes);
            }
            decoder = GzDecoder::new(rest);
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
    /// By path. Of two members with one path the later counts, as it does when tar unpacks them.
    members: BTreeMap<String, Member>,
    model: String,
}

#[derive(Clone)]
enum Member {
    File(Range<usize>),
    /// A symbolic link to this path.
    Link(String),
    /// A sparse file, a device, or a link that leads outside.
    Unreadable,
}

impl Archive {
    pub fn open(bytes: Vec<u8>, limits: &Limits) -> Result<Self> {
        let members = list_members(&bytes, limits)?;
        let model = find_model(&members)?.to_owned();
        Ok(Self { bytes, members, model })
    }

    pub fn beside_model(&self, name: &str) -> Result<Option<&[u8]>> {
        let path = normal(&format!("{}/../{name}", self.model));
        let path = path.filter(|path| self.members.contains_key(path));
        path.map(|path| Ok(&self.bytes[self.content(&path)?])).transpose()
    }

    /// The net's file name and content.
    pub fn into_model(mut self) -> Result<(String, Vec<u8>)> {
        let content = self.content(&self.model)?;
        self.bytes.truncate(content.end);
        self.bytes.drain(..content.start);
        Ok((file_name(&self.model).to_owned(), self.bytes))
    }

    fn content(&self, path: &str) -> Result<Range<usize>> {
        let mut member = self.members.get(path);
        for _ in 0..MAX_LINKS {
            match member {
                Some(Member::File(content)) => return Ok(content.clone()),
                Some(Member::Link(target)) => member = self.members.get(target),
                Some(Member::Unreadable) | None => break,
            }
        }
        let path = excerpt(path);
        Err(Error::invalid(format!("{path} is sparse, or leads to no file of the archive")))
    }
}

fn list_members(bytes: &[u8], limits: &Limits) -> Result<BTreeMap<String, Member>> {
    let damaged = |cause| damaged("tar archive", &cause);
    let mut archive = tar::Archive::new(Cursor::new(bytes));
    let mut members = BTreeMap::new();
    for (count, entry) in archive.entries_with_seek().map_err(damaged)?.enumerate() {
        limits.check()?;
        if count == MAX_MEMBERS {
            let cause = format!("the archive is past the limit of {MAX_MEMBERS} members");
            return Err(Error::invalid(cause));
        }
        let entry = entry.map_err(damaged)?;
        let path = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        let link =
            String::from_utf8_lossy(&entry.link_name_bytes().unwrap_or_default()).into_owned();
        let member = match entry.header().entry_type() {
            tar::EntryType::Directory => continue,
            tar::EntryType::Regular | tar::EntryType::Continuous => {
                let start = entry.raw_file_position();
                let end = start.checked_add(entry.size()).filter(|&end| end <= bytes.len() as u64);
                let end = end.ok_or_else(|| damaged(io::ErrorKind::UnexpectedEof.into()))?;
                Some(Member::File(start as usize..end as usize))
            }
            tar::EntryType::Link => normal(&link).and_then(|link| members.get(&link).cloned()),
            tar::EntryType::Symlink if !link.starts_with('/') => {
                normal(&format!("{path}/../{link}")).map(Member::Link)
            }
            _ => None,
        };
        // tar, too, takes the leading `../` off a member's name.
        if let Some(path) = normal(path.trim_start_matches("../")) {
            members.insert(path, member.unwrap_or(Member::Unreadable));
        }
    }
    Ok(members)
}

/// A path without `.`, `..` and spare slashes, unless it leads outside the archive.
fn normal(path: &str) -> Option<String> {
    let mut parts = Vec::new();
    for part in path.split('/') {
        match part {
            "" | "." => {}
            ".." => _ = parts.pop()?,
            _ => parts.push(part),
        }
    }
    Some(parts.join("/"))
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The only `model.pnml`, or else the only file that is named like a net. Exports in the other
/// formats often lie beside a `.pnml` or `.spec` file, so they come last.
fn find_model(members: &BTreeMap<String, Member>) -> Result<&str> {
    let rank = |path: &str| match file_name(path) {
        MODEL => Some(0),
        // macOS adds a `._` file of attributes for each real one.
        name if name.starts_with("._") => None,
        name if name.ends_with(".pnml") || name.ends_with(".spec") => Some(1),
        name => OTHER_ENDINGS.iter().any(|ending| name.ends_with(ending)).then_some(2),
    };
    let best = members.keys().filter_map(|path| rank(path)).min();
    let nets: Vec<_> = members.keys().filter(|path| best.is_some() && rank(path) == best).collect();
    match nets[..] {
        [only] => Ok(only),
        [] => Err(Error::invalid(format!("the archive has no {MODEL} or other net"))),
        [first, second, ..] => Err(Error::invalid(format!(
            "the archive has {} nets, such as {} and {}; unpack it and name one",
            nets.len(),
            excerpt(first),
            excerpt(second),
        ))),
    }
}

fn damaged(what: &str, cause: &io::Error) -> Error {
    Error::invalid(format!("the {what} is damaged or cut short: {}", excerpt(&cause.to_string())))
}
