//! From bytes to a string: UTF-8, UTF-16, UTF-32 and Latin-1, with any kind of line end.
//!
//! Bytes that are valid UTF-8 are read as UTF-8 whatever an XML declaration says, since editors
//! re-encode files and leave the declaration, and since Latin-1 text is never valid UTF-8 by chance.

use super::bytes::CHUNK;
use super::excerpt;
use crate::error::{Error, Result};
use crate::limits::Limits;

/// What Windows puts at 0x80..0xA0, where Latin-1 has only control codes.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// Containers that are not opened, by their first bytes.
const CONTAINERS: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a zip archive"),
    (b"\xfd7zXZ\0", "xz data"),
    (b"\x28\xb5\x2f\xfd", "zstd data"),
    (b"BZh91AY", "bzip2 data"),
    (b"7z\xbc\xaf", "a 7z archive"),
    (b"\x1f\x8b", "gzip data inside gzip data"),
];

/// The text, and a warning if its encoding was assumed.
pub(super) fn decode(bytes: Vec<u8>, limits: &Limits) -> Result<(String, Option<String>)> {
    if let Some((_, what)) = CONTAINERS.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(Error::unsupported(format!("this is {what}; unpack it first")));
    }
    let (mut text, warning) = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] => (utf32(&bytes, u32::from_le_bytes, limits)?, None),
        [0, 0, 0xfe, 0xff, ..] => (utf32(&bytes, u32::from_be_bytes, limits)?, None),
        [0xff, 0xfe, ..] | [1..0x80, 0, _, 0, ..] => {
            (utf16(&bytes, u16::from_le_bytes, limits)?, None)
        }
        [0xfe, 0xff, ..] | [0, 1..0x80, 0, _, ..] => {
            (utf16(&bytes, u16::from_be_bytes, limits)?, None)
        }
        _ => narrow(bytes, limits)?,
    };
    if text.contains('\0') {
        return Err(binary());
    }
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    // DOS ends a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    Ok((with_plain_line_ends(text, limits)?, warning))
}

fn narrow(bytes: Vec<u8>, limits: &Limits) -> Result<(String, Option<String>)> {
    let failure = match String::from_utf8(bytes) {
        Ok(text) => return Ok((text, None)),
        Err(failure) => failure,
    };
    let bytes = failure.as_bytes();
    if bytes.contains(&0) {
        return Err(binary());
    }
    let line = line_after(&bytes[..failure.utf8_error().valid_up_to()]);
    if bytes.starts_with("\u{feff}".as_bytes()) {
        let cause = "this is not valid UTF-8, though the file's byte-order mark says so";
        return Err(Error::invalid(cause).at_line(line));
    }
    let declared = declared_encoding(bytes).unwrap_or_default();
    let latin = |&byte: &u8| match byte {
        0x80..0xa0 => Some(WINDOWS_1252[usize::from(byte - 0x80)]),
        _ => Some(char::from(byte)),
    };
    match declared.to_lowercase().replace(['-', '_'], "").as_str() {
        "iso88591" | "latin1" | "windows1252" | "cp1252" => {
            Ok((collect(bytes.iter().map(latin), "Latin-1", limits)?, None))
        }
        // What is valid stays UTF-8, so that one stray byte does not garble every other name.
        "" | "utf8" | "usascii" | "ascii" => {
            let chunks = bytes.utf8_chunks();
            let chars = chunks
                .flat_map(|c| c.valid().chars().map(Some).chain(c.invalid().iter().map(latin)));
            let warning =
                format!("bytes that are not UTF-8, first on line {line}, are read as Latin-1");
            Ok((collect(chars, "Latin-1", limits)?, Some(warning)))
        }
        _ => {
            let cause = format!("the encoding '{}' is not supported", excerpt(&declared));
            Err(Error::unsupported(cause + "; save the file as UTF-8").at_line(line))
        }
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
    let declaration = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?.0;
    Some(declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?.to_owned())
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16, limits: &Limits) -> Result<String> {
    let (units, rest) = bytes.as_chunks();
    let chars = char::decode_utf16(units.iter().map(|&pair| unit(pair))).map(|c| c.ok());
    collect(chars.chain(rest.first().map(|_| None)), "UTF-16", limits)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32, limits: &Limits) -> Result<String> {
    let (units, rest) = bytes.as_chunks();
    let chars = units.iter().map(|&four| char::from_u32(unit(four)));
    collect(chars.chain(rest.first().map(|_| None)), "UTF-32", limits)
}

/// Joins decoded characters. `None` stands for bytes that are no character.
fn collect(
    chars: impl Iterator<Item = Option<char>>,
    encoding: &str,
    limits: &Limits,
) -> Result<String> {
    let mut text = String::new();
    for (count, c) in chars.enumerate() {
        if count.is_multiple_of(CHUNK) {
            limits.check()?;
        }
        let Some(c) = c else {
            let error = Error::invalid(format!("this is not valid {encoding}"));
            return Err(error.at_line(line_after(text.as_bytes())));
        };
        text.push(c);
    }
    Ok(text)
}

fn with_plain_line_ends(text: String, limits: &Limits) -> Result<String> {
    if !text.contains('\r') {
        return Ok(text);
    }
    limits.reserve(text.len())?;
    let mut plain = String::with_capacity(text.len());
    for (count, piece) in text.split('\r').enumerate() {
        if count.is_multiple_of(CHUNK) {
            limits.check()?;
        }
        if count > 0 && !piece.starts_with('\n') {
            plain.push('\n');
        }
        plain.push_str(piece);
    }
    Ok(plain)
}

fn line_after(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == b'\n').count() + 1
}

fn binary() -> Error {
    Error::invalid("this is binary data, not text")
}
