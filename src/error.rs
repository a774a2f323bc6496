//! The one error type: what went wrong, and where in which file.

use std::fmt;
use std::path::Path;

use crate::limits::Stop;

/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io,
    /// The input is malformed, or past a stated limit on its size.
    Invalid,
    /// The input is well formed, but uses a feature that is refused.
    Unsupported,
    /// A token count does not fit in 64 bits.
    Overflow,
    /// The request itself is malformed.
    Usage,
    /// A limit was reached before there was even a partial result.
    Stopped(Stop),
    /// An internal check failed, such as two methods contradicting each other. It is a fault here,
    /// and not in the input.
    Check,
}

/// A failure with its cause and, where known, its file and line.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
    /// The line at fault, and marks under the cause.
    quotation: Option<String>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details {
            kind,
            message,
            file: None,
            line: None,
            column: None,
            quotation: None,
        }))
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    pub(crate) fn check(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Check, message)
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    /// The count of the place or counter `name` has left 64 bits.
    pub(crate) fn overflow(name: &str) -> Self {
        let message = format!("overflow: the count of '{name}' does not fit in 64 bits");
        Self::new(ErrorKind::Overflow, message)
    }

    pub(crate) fn io(path: &Path, cause: &std::io::Error) -> Self {
        Self::new(ErrorKind::Io, cause.to_string()).in_file(path.display())
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Adds a remark in brackets to the cause.
    pub(crate) fn with_note(mut self, note: &str) -> Self {
        self.0.message += &format!(" ({note})");
        self
    }

    /// Names the line, counted from 1, unless one is named already.
    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    /// Names the column, counted from 1, unless one is named already.
    pub(crate) fn at_column(mut self, column: usize) -> Self {
        self.0.column.get_or_insert(column);
        self
    }

    /// Shows the line at fault below the cause.
    pub(crate) fn quoting(mut self, quotation: String) -> Self {
        self.0.quotation = Some(quotation);
        self
    }

    /// The same error about a command's argument, which has no file or line.
    pub(crate) fn in_argument(mut self, what: &str) -> Self {
        if !matches!(self.0.kind, ErrorKind::Stopped(_)) {
            self.0.message = format!("in {what}: {}", self.0.message);
            (self.0.kind, self.0.line) = (ErrorKind::Usage, None);
        }
        self
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without its location.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The line of the input that is at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The column on that line, in characters counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.column
    }

    /// The input that is at fault, as messages call it.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, file, line, column, .. } = &*self.0;
        match (file, line, column) {
            (Some(file), Some(line), Some(column)) => write!(f, "{file}:{line}:{column}: "),
            (Some(file), Some(line), None) => write!(f, "{file}:{line}: "),
            (Some(file), None, _) => write!(f, "{file}: "),
            (None, Some(line), Some(column)) => write!(f, "line {line}, column {column}: "),
            (None, Some(line), None) => write!(f, "line {line}: "),
            (None, None, _) => Ok(()),
        }?;
        f.write_str(message)?;
        self.0.quotation.iter().try_for_each(|quotation| write!(f, "\n{quotation}"))
    }
}

impl std::error::Error for Error {}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Self::new(ErrorKind::Stopped(stop), format!("stopped by {stop}"))
    }
}
