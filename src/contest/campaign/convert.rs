//! An instance in the form that a peer reads.

use std::path::Path;

use crate::error::{Error, Result};
use crate::input::read_companion;
use crate::limits::Limits;
use crate::net::{Net, ReadOptions, write};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Pnml,
    Spec,
    Lola,
    /// The net's target as a LoLA formula.
    Formula,
    /// A contest instance's `UpperBounds.xml`.
    UpperBounds,
}

impl Format {
    pub const ALL: [Self; 5] =
        [Self::Pnml, Self::Spec, Self::Lola, Self::Formula, Self::UpperBounds];

    /// The value of `--convert`, and the placeholder in a peer's command.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pnml => "pnml",
            Self::Spec => "spec",
            Self::Lola => "lola",
            Self::Formula => "formula",
            Self::UpperBounds => "upper-bounds",
        }
    }

    pub(super) fn file_name(self) -> &'static str {
        match self {
            Self::Pnml => "model.pnml",
            Self::Spec => "model.spec",
            Self::Lola => "model.lola",
            Self::Formula => "model.formula",
            Self::UpperBounds => "UpperBounds.xml",
        }
    }

    /// The instance at `path` in this format.
    pub fn render(self, path: &Path, limits: &Limits) -> Result<String> {
        let net = || Net::read_with(path, &ReadOptions::default(), limits);
        let text = match self {
            Self::Pnml => write::pnml(&net()?),
            Self::Spec => write::spec(&net()?),
            Self::Lola => write::lola(&net()?),
            Self::Formula => write::lola_formula(&net()?),
            Self::UpperBounds => read_companion(path, self.file_name(), limits)?
                .map(|file| file.text)
                .ok_or_else(|| Error::invalid("the instance has no UpperBounds.xml")),
        };
        text.map_err(|error| error.in_file(path.display()))
    }
}
