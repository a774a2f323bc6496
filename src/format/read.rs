//! Reading a net, with the format told from the content.

use std::path::Path;

use super::detect::{Format, detect};
use super::{lola, pnml, spec, tina, tts};
use crate::coloured::ColouredNet;
use crate::error::{Error, Result};
use crate::input::{self, excerpt};
use crate::limits::{Limits, Stop};
use crate::net::Net;

/// Choices for [`Net::read_with`].
///
/// ```
/// let options = dickson::net::ReadOptions::default().net("second");
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(crate) net: Option<String>,
    pub(crate) ignored_labels: Vec<String>,
}

impl ReadOptions {
    /// Picks the net with this id from a PNML file that has several.
    #[must_use]
    pub fn net(mut self, id: impl Into<String>) -> Self {
        self.net = Some(id.into());
        self
    }

    /// Vouches that the PNML label or attribute of this name has no bearing on the net's behaviour.
    /// One that the reader does not know is otherwise refused.
    #[must_use]
    pub fn ignore_label(mut self, name: impl Into<String>) -> Self {
        self.ignored_labels.push(name.into());
        self
    }
}

impl Net {
    /// Reads PNML, mist's `.spec`, LoLA's `.lola`, Tina's `.net` or BFC's `.tts` from a file, which
    /// may be gzipped, from a contest folder or archive, or from standard input for `-`.
    /// A coloured net is unfolded, into nodes such as `place(red)` and `transition(x=red)`.
    ///
    /// # Errors
    ///
    /// If the input cannot be read, is malformed, or uses a feature that is not supported.
    pub fn read(path: impl AsRef<Path>) -> Result<Net> {
        Self::read_with(path, &ReadOptions::default(), &Limits::new())
    }

    /// [`Net::read`], with options and limits.
    ///
    /// # Errors
    ///
    /// As for [`Net::read`], and if a limit is reached.
    pub fn read_with(
        path: impl AsRef<Path>,
        options: &ReadOptions,
        limits: &Limits,
    ) -> Result<Net> {
        Model::read(path.as_ref(), options, limits)?.unfolded(limits)
    }

    /// Reads any format of [`Net::read`] from a string.
    ///
    /// ```
    /// let net = dickson::net::Net::parse("vars x rules true -> x' = x + 1; init x = 0")?;
    /// assert_eq!(net.places()[0].id(), "x");
    /// # Ok::<(), dickson::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text is malformed, or uses a feature that is not supported.
    pub fn parse(text: &str) -> Result<Net> {
        Self::parse_with(text, &ReadOptions::default(), &Limits::new())
    }

    pub(crate) fn parse_with(text: &str, options: &ReadOptions, limits: &Limits) -> Result<Net> {
        Model::parse(text, options, limits)?.unfolded(limits)
    }
}

/// A net as its file has it.
pub(crate) enum Model {
    Plain(Net),
    Coloured(ColouredNet),
}

impl Model {
    pub fn read(path: &Path, options: &ReadOptions, limits: &Limits) -> Result<Self> {
        let input = input::read_model(path, limits)?;
        let mut model = Self::parse(&input.text, options, limits).map_err(|e| input.blame(e))?;
        let net = model.nodes_mut();
        if matches!(detect(&input.text), Ok(Format::Tts))
            && let Some(file) = &input.file
            && let file = input::stem(file.as_ref()) + ".prop"
            && let Some(prop) = input::read_companion(path, &file, limits)?
        {
            let target = tts::target(&prop.text, net);
            net.target = target.map_err(|fault| prop.blame(fault.locate(&prop.text)))?;
        }
        if net.name.is_empty() {
            net.name = excerpt(&input::stem(path));
        }
        net.warnings.extend(input.warning);
        Ok(model)
    }

    pub fn parse(text: &str, options: &ReadOptions, limits: &Limits) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        if text.trim().is_empty() {
            return Err(Error::invalid("the input is empty"));
        }
        let parsed = detect(text).and_then(|format| match (format, &options.net) {
            (Format::Pnml, _) => pnml::parse(text, options, limits),
            (_, Some(id)) => {
                let cause = format!("there is no net '{}': only PNML has net ids", excerpt(id));
                Err(Error::invalid(cause).into())
            }
            (Format::Spec, None) => spec::parse(text, limits).map(Self::Plain),
            (Format::Lola, None) => lola::parse(text, limits).map(Self::Plain),
            (Format::Tina, None) => tina::parse(text, limits).map(Self::Plain),
            (Format::Tts, None) => tts::parse(text, limits).map(Self::Plain),
        });
        let mut model = parsed.map_err(|fault| fault.locate(text))?;
        let net = model.nodes_mut();
        if net.places.is_empty() && net.transitions.is_empty() {
            net.warnings.push("the file has no places and no transitions".into());
        }
        Ok(model)
    }

    pub fn unfolded(self, limits: &Limits) -> Result<Net> {
        match self {
            Self::Plain(net) => Ok(net),
            Self::Coloured(net) => net.unfold(limits).map_err(|stop| match stop {
                Stop::Size => {
                    Error::from(stop).with_note("this coloured net is too large to unfold")
                }
                _ => stop.into(),
            }),
        }
    }

    fn nodes_mut(&mut self) -> &mut Net {
        match self {
            Self::Plain(net) => net,
            Self::Coloured(net) => &mut net.nodes,
        }
    }
}
