//! What every certificate file shares: the format's name and version, and the model it is for.

use std::io::{self, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::ser::Formatter;

use super::failure::{Checked, require};
use crate::error::Error;
use crate::limits::Limits;

const FORMAT: &str = "dickson-certificate";
/// Each version only adds kinds of evidence, and a file has the least that holds its own.
const NEWEST_VERSION: u64 = 2;
/// About how many bytes of memory a byte of the file takes once it is read.
const EXPANSION: usize = 10;

/// The model that a certificate is for: its kind, such as `"net"`, and a hash of its structure.
///
/// The hash is 128-bit FNV-1a. It catches a mix-up of files, and no proof rests on it: evidence is
/// always checked against the model at hand.
#[derive(Clone, Debug)]
pub(crate) struct Fingerprint {
    model: &'static str,
    hash: u128,
}

impl Fingerprint {
    pub fn new(model: &'static str) -> Self {
        Self { model, hash: 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d }
    }

    /// Adds a number, as 16 little-endian bytes.
    pub fn number(&mut self, n: impl Into<i128>) {
        self.bytes(&n.into().to_le_bytes());
    }

    /// Adds a string, as its length and its UTF-8 bytes.
    pub fn text(&mut self, text: &str) {
        self.number(text.len() as u64);
        self.bytes(text.as_bytes());
    }

    fn bytes(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.hash = (self.hash ^ u128::from(byte)).wrapping_mul((1 << 88) + 0x13b);
        }
    }

    fn hex(&self) -> String {
        format!("{:032x}", self.hash)
    }
}

/// Writes a whole certificate file.
pub(crate) fn write(
    out: &mut dyn Write,
    version: u64,
    fingerprint: &Fingerprint,
    evidence: &impl Serialize,
) -> io::Result<()> {
    let (model, hash) = (fingerprint.model, fingerprint.hex());
    writeln!(out, r#"{{"format":"{FORMAT}","version":{version},"#)?;
    writeln!(out, r#" "model":"{model}","fingerprint":"{hash}","#)?;
    write!(out, r#" "evidence":"#)?;
    let layout = ObjectPerLine { depth: 0, starts_item: false };
    evidence.serialize(&mut serde_json::Serializer::with_formatter(&mut *out, layout))?;
    writeln!(out, "}}")
}

/// Reads the evidence of a certificate file. One for another model is rejected; a file that is no
/// certificate, or of a newer version, is an error, to which the caller adds the file's name.
pub(crate) fn read<T: DeserializeOwned>(
    text: &str,
    fingerprint: &Fingerprint,
    limits: &Limits,
) -> Checked<T> {
    #[derive(Deserialize)]
    struct Format {
        format: Option<String>,
        version: Option<u64>,
    }
    #[derive(Deserialize)]
    struct Subject {
        model: String,
        fingerprint: String,
    }
    #[derive(Deserialize)]
    struct Body<T> {
        evidence: T,
    }

    let Format { format, version } = parse(text, limits)?;
    if format.as_deref() != Some(FORMAT) {
        let cause = format!("not a certificate: it lacks \"format\": \"{FORMAT}\"");
        return Err(Error::invalid(cause).into());
    }
    let version = version.ok_or_else(|| Error::invalid("the certificate has no \"version\""))?;
    if !(1..=NEWEST_VERSION).contains(&version) {
        let cause = format!(
            "the certificate has version {version}; this release reads up to {NEWEST_VERSION}"
        );
        return Err(Error::unsupported(cause).into());
    }
    let subject: Subject = parse(text, limits)?;
    let model = fingerprint.model;
    require(subject.model == model, || {
        format!("it is for a {}, not for a {model}", subject.model.escape_debug())
    })?;
    require(subject.fingerprint == fingerprint.hex(), || format!("it is for another {model}"))?;
    limits.reserve(text.len().saturating_mul(EXPANSION))?;
    Ok(parse::<Body<T>>(text, limits)?.evidence)
}

fn parse<T: DeserializeOwned>(text: &str, limits: &Limits) -> Result<T, Error> {
    let source = io::BufReader::with_capacity(1 << 16, Polled(text.as_bytes(), limits));
    serde_json::from_reader(source).map_err(|cause| {
        if let Err(stop) = limits.check() {
            return stop.into();
        }
        let message = cause.to_string();
        let message = message.rsplit_once(" at line ").map_or(&*message, |parts| parts.0);
        let error = Error::invalid(format!("not a valid certificate: {message}"));
        error.at_line(cause.line().max(1)).at_column(cause.column().max(1))
    })
}

/// Bytes that fail to be read once a limit is reached.
struct Polled<'a>(&'a [u8], &'a Limits);

impl io::Read for Polled<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.check().map_err(|stop| io::Error::other(Error::from(stop)))?;
        self.0.read(buffer)
    }
}

/// Compact JSON, except that each object in an array starts a line.
struct ObjectPerLine {
    depth: usize,
    starts_item: bool,
}

impl Formatter for ObjectPerLine {
    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        out.write_all(b"[")
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        out.write_all(b"]")
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.starts_item = true;
        out.write_all(if first { b"" } else { b"," })
    }

    fn end_array_value<W: ?Sized + Write>(&mut self, _: &mut W) -> io::Result<()> {
        self.starts_item = false;
        Ok(())
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        if std::mem::take(&mut self.starts_item) {
            write!(out, "\n{:1$}", "", self.depth + 1)?;
        }
        out.write_all(b"{")
    }
}
