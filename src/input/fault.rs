//! Errors that point into a text. A parser carries only a byte offset, and lines are counted once,
//! when an error reaches the user.

use crate::error::{Error, ErrorKind};
use crate::limits::Stop;

/// The result of a step of parsing.
pub(crate) type Parsed<T> = Result<T, Fault>;

/// An error and the byte at which it lies.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    error: Error,
    offset: Option<usize>,
}

impl Fault {
    pub fn new(kind: ErrorKind, offset: usize, message: impl Into<String>) -> Self {
        Self { error: Error::new(kind, message), offset: Some(offset) }
    }

    pub fn invalid(offset: usize, message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, offset, message)
    }

    pub fn unsupported(offset: usize, message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, offset, message)
    }

    /// Whether a limit, and not the input, is the cause.
    pub fn is_stop(&self) -> bool {
        matches!(self.error.kind(), ErrorKind::Stopped(_))
    }

    /// The error with its line and column in `text`.
    pub fn locate(self, text: &str) -> Error {
        let Some(offset) = self.offset else { return self.error };
        let before = &text[..text.floor_char_boundary(offset)];
        let line = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        self.error.at_line(line).at_column(column)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self { error, offset: None }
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
