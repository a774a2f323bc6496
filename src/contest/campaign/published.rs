//! The files of a contest instance, byte for byte as they were published.
//!
//! Archives are streamed, so that the campaign's own process stays small.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;

use super::job::Job;
use super::suite::{Instance, Kind};
use crate::contest::oracle::Known;
use crate::limits::Limits;

/// More than any file of formulas that the contest has.
const LONGEST_TEXT: u64 = 1 << 30;

/// Copies the instance below `root`, and returns the folder that has its net.
pub(super) fn unpack(instance: &Instance, root: &Path, limits: &Limits) -> io::Result<PathBuf> {
    if instance.path.is_dir() {
        for entry in fs::read_dir(&instance.path)? {
            let path = entry?.path();
            let name = if is_zipped(&path) { path.file_stem() } else { path.file_name() };
            if let Some(name) = name.filter(|_| path.is_file()) {
                let mut copy = File::create(root.join(name))?;
                io::copy(&mut open(&path, is_zipped(&path))?, &mut copy)?;
            }
        }
        return Ok(root.to_owned());
    }
    let mut folder = root.to_owned();
    for entry in tar::Archive::new(open(&instance.path, true)?).entries()? {
        limits.check().map_err(|stop| io::Error::other(stop.to_string()))?;
        let mut entry = entry?;
        let (sort, path) = (entry.header().entry_type(), root.join(entry.path()?));
        let is_unpacked = (sort.is_file() || sort.is_hard_link()) && entry.unpack_in(root)?;
        if is_unpacked && path.starts_with(root) && path.ends_with("model.pnml") {
            folder = path.with_file_name("");
        }
    }
    Ok(folder)
}

/// The text of the file `name` beside the instance's net.
fn text(instance: &Instance, name: &str) -> Option<String> {
    let read = |file: &mut dyn Read| io::read_to_string(file.take(LONGEST_TEXT)).ok();
    if instance.kind == Kind::Contest && !instance.path.is_dir() {
        let mut archive = tar::Archive::new(open(&instance.path, true).ok()?);
        let mut entries = archive.entries().ok()?.map_while(Result::ok);
        return read(
            &mut entries.find(|entry| entry.path().is_ok_and(|path| path.ends_with(name)))?,
        );
    }
    let folder = if instance.path.is_dir() { &instance.path } else { instance.path.parent()? };
    let files = [folder.join(name), folder.join(format!("{name}.gz"))];
    read(&mut files.iter().find_map(|file| open(file, true).ok())?)
}

/// The ids in the instance's file of formulas for `job`, as questions with no known answer.
pub(super) fn formulas(instance: &Instance, job: Job) -> Known {
    let text = job.formula_file().and_then(|file| text(instance, &file));
    let ids = text.iter().flat_map(|text| text.split("<id>").skip(1));
    ids.filter_map(|rest| Some((rest.split_once("</id>")?.0.trim().to_owned(), None))).collect()
}

pub(super) fn is_coloured(instance: &Instance) -> bool {
    text(instance, "iscolored").is_some_and(|flag| flag.trim().eq_ignore_ascii_case("true"))
}

fn is_zipped(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending == "gz")
}

/// The content of a file. With `unzip`, gzip is taken off if it is there.
fn open(path: &Path, unzip: bool) -> io::Result<Box<dyn Read>> {
    let mut file = BufReader::new(File::open(path)?);
    let is_gzip = unzip && file.fill_buf()?.starts_with(&[0x1f, 0x8b]);
    Ok(if is_gzip { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) })
}
