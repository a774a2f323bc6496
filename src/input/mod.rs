//! From a path to text: files, standard input, gzip, contest folders and archives, encodings.
//!
//! Everything is told from the content and unpacked in memory. The text that comes out has no
//! byte-order mark, and its lines end in `\n` alone.

mod archive;
mod bytes;
mod encoding;
mod fault;
pub(crate) mod lexer;
pub(crate) mod xml;

#[cfg(test)]
pub(crate) mod mutate;
#[cfg(test)]
mod tests;

pub(crate) mod suggest;

use std::path::{Path, PathBuf};

pub(crate) use fault::{Fault, Parsed, excerpt};

use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use archive::Archive;

/// The net of a contest instance.
const MODEL: &str = "model.pnml";

/// The decoded content of an input.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    /// What messages call the input.
    pub name: String,
    /// The name of its file or archive member, unless it is standard input.
    pub file: Option<String>,
    pub text: String,
    /// Set when the encoding had to be assumed. The user should see it.
    pub warning: Option<String>,
}

impl Text {
    /// Names this input in an error about its content. An assumed encoding may be the true cause.
    pub fn blame(&self, error: Error) -> Error {
        let note = self.warning.as_ref().filter(|_| error.kind() == ErrorKind::Invalid);
        note.into_iter().fold(error, |error, note| error.with_note(note)).in_file(&self.name)
    }

    fn decode(name: String, bytes: Vec<u8>, limits: &Limits) -> Result<Self> {
        let (text, warning) = encoding::decode(bytes, limits).map_err(|e| e.in_file(&name))?;
        Ok(Self { name, file: None, text, warning })
    }
}

/// Reads a file, or standard input for `-`. It may be gzipped.
pub(crate) fn read_text(path: &Path, limits: &Limits) -> Result<Text> {
    Text::decode(name_of(path), unpacked(path, limits)?, limits)
}

/// Like [`read_text`], but takes the net out of a contest folder or archive.
pub(crate) fn read_model(path: &Path, limits: &Limits) -> Result<Text> {
    let name = name_of(path);
    if is_folder(path) {
        let missing = || Error::invalid(format!("this folder has no {MODEL}")).in_file(&name);
        return read_companion(path, MODEL, limits)?.ok_or_else(missing);
    }
    let mut model = model_in(name, unpacked(path, limits)?, limits)?;
    if model.file.is_none() && !bytes::is_standard_input(path) {
        model.file = path.file_name().map(|file| file.to_string_lossy().into_owned());
    }
    Ok(model)
}

fn model_in(name: String, bytes: Vec<u8>, limits: &Limits) -> Result<Text> {
    if !archive::is_tar(&bytes) {
        return Text::decode(name, bytes, limits);
    }
    let archive = Archive::open(bytes, limits).map_err(|e| e.in_file(&name))?;
    let (member, bytes) = archive.into_model().map_err(|e| e.in_file(&name))?;
    let text = Text::decode(format!("{name}/{}", excerpt(&member)), bytes, limits)?;
    Ok(Text { file: Some(member), ..text })
}

/// Reads the file called `file` that lies beside the net at `path`: in the same archive, or else
/// in the same folder.
pub(crate) fn read_companion(path: &Path, file: &str, limits: &Limits) -> Result<Option<Text>> {
    let name = name_of(path);
    let folder = if is_folder(path) {
        path
    } else if let Some(bytes) = bytes::read_again(path, limits).map_err(|e| e.in_file(&name))?
        && let bytes = archive::gunzip(bytes, limits).map_err(|e| e.in_file(&name))?
        && archive::is_tar(&bytes)
    {
        let archive = Archive::open(bytes, limits).map_err(|e| e.in_file(&name))?;
        let decode = |bytes: &[u8]| Text::decode(format!("{name}/{file}"), bytes.to_vec(), limits);
        return archive.beside_model(file).map_err(|e| e.in_file(&name))?.map(decode).transpose();
    } else {
        path.parent().unwrap_or(path)
    };
    let candidates = [folder.join(file), folder.join(format!("{file}.gz"))];
    candidates.iter().find(|path| path.exists()).map(|path| read_text(path, limits)).transpose()
}

/// The canonical names of the files that reading `path` may open, other than companions.
pub(crate) fn files_behind(path: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let files = match () {
        () if bytes::is_standard_input(path) => vec!["/dev/stdin".into()],
        () if is_folder(path) => vec![path.join(MODEL), path.join(format!("{MODEL}.gz"))],
        () => vec![path.to_owned()],
    };
    files.into_iter().filter_map(|file| file.canonicalize().ok())
}

fn unpacked(path: &Path, limits: &Limits) -> Result<Vec<u8>> {
    let bytes = bytes::read(path, limits).and_then(|bytes| archive::gunzip(bytes, limits));
    bytes.map_err(|error| error.in_file(name_of(path)))
}

/// What a net without a name is called: its file without the endings, or the folder of a
/// contest's `model.pnml`.
pub(crate) fn stem(path: &Path) -> String {
    if bytes::is_standard_input(path) {
        return String::new();
    }
    let mut path = path.to_owned();
    if path.extension().is_some_and(|ending| ending == "gz") {
        path.set_extension("");
    }
    let folder = if is_folder(&path) {
        Some(&*path)
    } else {
        path.parent().filter(|_| path.ends_with(MODEL))
    };
    let name = folder.and_then(Path::file_name).or(path.file_stem());
    name.unwrap_or_default().to_string_lossy().into_owned()
}

fn is_folder(path: &Path) -> bool {
    !bytes::is_standard_input(path) && path.is_dir()
}

fn name_of(path: &Path) -> String {
    if bytes::is_standard_input(path) {
        "standard input".into()
    } else {
        path.display().to_string()
    }
}
