//! The two ways in which a check ends without accepting.

use crate::error::Error;
use crate::limits::Stop;

/// Why a certificate was not accepted.
#[derive(Clone, Debug)]
pub(crate) enum Failure {
    /// The evidence does not show what it claims, for this reason.
    Rejected(String),
    /// The file is no certificate, or a limit ended the check.
    Error(Error),
}

pub(crate) type Checked<T = ()> = Result<T, Failure>;

/// Rejects the certificate unless `holds`.
pub(crate) fn require(holds: bool, reason: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(Failure::Rejected(reason())) }
}

impl Failure {
    /// A rejection as an error, for the library's callers.
    pub fn into_error(self) -> Error {
        match self {
            Self::Rejected(reason) => {
                Error::invalid(format!("the certificate is rejected: {reason}"))
            }
            Self::Error(error) => error,
        }
    }

    /// Says where in the certificate a rejection arose.
    pub fn within(self, part: impl std::fmt::Display) -> Self {
        match self {
            Self::Rejected(reason) => Self::Rejected(format!("{part}: {reason}")),
            error @ Self::Error(_) => error,
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Error(stop.into())
    }
}
