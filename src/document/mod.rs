//! Answers in the forms that the commands give them: JSON, text, a picture and a certificate.
//!
//! This is for bindings and services, which pass answers on. A program that works with an answer
//! gets typed values from the other modules.
//!
//! ```
//! use dickson::document::{self, Parts};
//! use dickson::{Limits, analysis::Options, net::Net};
//!
//! let net = Net::parse("vars x rules true -> x' = x + 1; init x = 0")?;
//! let tree = document::tree(&net, Options::default(), Parts::default(), &Limits::new())?;
//! assert!(tree.json.contains(r#""place_bounds":{"x":"omega"}"#));
//! assert!(tree.picture.unwrap().contains("<svg"));
//! # Ok::<(), dickson::Error>(())
//! ```

mod machine;
mod net;
mod theory;

use std::io::{self, Write};

use serde::Serialize;

pub use machine::{saturation, verify_machine};
pub use net::{cover, examination, fire, picture, properties, reach, soundness, tree, verify};
pub use theory::{bound, program, sequence};

use crate::error::{Error, ErrorKind, Result};
use crate::limits::Stop;
use crate::report::envelope::Envelope;

/// One answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Document {
    /// The object that the command prints with `--json`.
    pub json: String,
    /// What it prints without.
    pub text: String,
    /// The SVG of a tree or a machine.
    pub picture: Option<String>,
    /// The evidence, if there is any. It has passed the checker.
    pub certificate: Option<String>,
}

/// What a document has only on request.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Parts {
    /// The whole covering set or basis.
    pub elements: bool,
    /// The audit of the search against the bounds from Dickson's Lemma.
    pub bounds: bool,
    /// The certificate.
    pub certificate: bool,
}

impl Document {
    fn new(
        stop: Option<Stop>,
        warnings: &[String],
        body: impl Serialize,
        text: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Self> {
        let json =
            written(|out| Ok(serde_json::to_writer(out, &Envelope::new(stop, warnings, body))?))?;
        Ok(Self { json, text: written(text)?, picture: None, certificate: None })
    }
}

fn written(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<String> {
    let mut bytes = Vec::new();
    let text = fill(&mut bytes).and_then(|()| String::from_utf8(bytes).map_err(io::Error::other));
    text.map_err(|cause| Error::new(ErrorKind::Io, cause.to_string()))
}

/// The result of a step that follows an answer. A limit costs only the step, and is noted in `stop`.
fn unless_stopped<T>(step: Result<T>, stop: &mut Option<Stop>) -> Result<Option<T>> {
    match step {
        Err(error) if let ErrorKind::Stopped(limit) = error.kind() => {
            stop.get_or_insert(limit);
            Ok(None)
        }
        step => step.map(Some),
    }
}
