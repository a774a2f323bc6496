//! Errors that point into a text. A parser carries only a byte offset, and lines are counted once,
//! when an error reaches the user.

use super::lexer::is_blank;
use crate::error::{Error, ErrorKind};
use crate::limits::Stop;

/// How many characters of a line an error shows on each side of its cause.
const CONTEXT: usize = 50;

/// The result of a step of parsing.
pub(crate) type Parsed<T> = Result<T, Fault>;

/// An error and the byte at which it lies.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    error: Error,
    offset: Option<usize>,
    /// How many bytes to underline.
    length: usize,
}

impl Fault {
    pub fn new(kind: ErrorKind, offset: usize, message: impl Into<String>) -> Self {
        Self { error: Error::new(kind, message), offset: Some(offset), length: 0 }
    }

    pub fn invalid(offset: usize, message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, offset, message)
    }

    pub fn unsupported(offset: usize, message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, offset, message)
    }

    pub fn spanning(self, length: usize) -> Self {
        Self { length, ..self }
    }

    /// Points at `offset`, unless it points somewhere already.
    pub fn or_at(self, offset: usize) -> Self {
        Self { offset: self.offset.or(Some(offset)), ..self }
    }

    /// Whether a limit, and not the input, is the cause.
    pub fn is_stop(&self) -> bool {
        matches!(self.error.kind(), ErrorKind::Stopped(_))
    }

    /// The error with its line and column in `text`. It quotes that line and underlines the cause.
    pub fn locate(self, text: &str) -> Error {
        let Some(offset) = self.offset else { return self.error };
        let (before, after) = text.split_at(text.floor_char_boundary(offset));
        let line = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
        let before = before.rsplit('\n').next().unwrap_or_default();
        let after = after.split('\n').next().unwrap_or_default().trim_end();
        let column = before.chars().count();
        let shown = before.chars().skip(column.saturating_sub(CONTEXT));
        let shown: String = shown.chain(after.chars().take(CONTEXT)).map(printable).collect();
        let cause = after[..after.floor_char_boundary(self.length)].chars().take(CONTEXT);
        let (indent, marks) = (" ".repeat(column.min(CONTEXT)), "^".repeat(cause.count().max(1)));
        let quotation = format!("    {shown}\n    {indent}{marks}");
        self.error.at_line(line).at_column(column + 1).quoting(quotation)
    }

    /// As [`Fault::locate`], for a command's argument: a usage error that starts "in `what`: ".
    pub fn locate_in_argument(self, text: &str, what: &str) -> Error {
        self.locate(text).in_argument(what)
    }
}

/// One visible character for each, so that the underline stays aligned.
fn printable(c: char) -> char {
    match c {
        _ if is_blank(c) => ' ',
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self { error, offset: None, length: 0 }
    }
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        Error::from(stop).into()
    }
}

/// A piece of the input as a message may quote it: short, and on one line.
pub(crate) fn excerpt(text: &str) -> String {
    const MOST: usize = 80;
    let mut chars = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let mut shown: String = chars.by_ref().take(MOST).collect();
    shown.extend(chars.next().map(|_| '…'));
    shown
}
