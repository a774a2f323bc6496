//! Reading a net, with the format told from the content.

use std::path::Path;

use super::{pnml, spec};
use crate::error::{Error, Result};
use crate::input::{self, excerpt};
use crate::limits::Limits;
use crate::net::Net;

/// Choices for [`Net::read_with`].
///
/// ```
/// let options = dickson::net::ReadOptions::default().net("second");
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(crate) net: Option<String>,
}

impl ReadOptions {
    /// Picks the net with this id from a PNML file that has several.
    #[must_use]
    pub fn net(mut self, id: impl Into<String>) -> Self {
        self.net = Some(id.into());
        self
    }
}

impl Net {
    /// Reads PNML or mist's `.spec` from a file, which may be gzipped, from a contest folder or
    /// archive, or from standard input for `-`.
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
        let input = input::read_model(path.as_ref(), limits)?;
        let net = Self::parse_with(&input.text, options, limits);
        let mut net = net.map_err(|error| input.blame(error))?;
        net.warnings.extend(input.warning);
        Ok(net)
    }

    /// Reads PNML or `.spec` from a string.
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
        let text = text.trim_start_matches('\u{feff}');
        let parsed = match (text.trim_start().chars().next(), &options.net) {
            (None, _) => return Err(Error::invalid("the input is empty")),
            (Some('<'), wanted) => pnml::parse(text, wanted.as_deref(), limits),
            (Some(_), None) => spec::parse(text, limits),
            (Some(_), Some(id)) => {
                let cause = format!("there is no net '{}': only PNML has net ids", excerpt(id));
                return Err(Error::invalid(cause));
            }
        };
        parsed.map_err(|fault| fault.locate(text))
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::error::ErrorKind;
    use crate::format::outline::outline;
    use crate::input::mutate::{cases, mutate};
    use crate::limits::Stop;
    use crate::random::Rng;

    const SAMPLES: [&str; 3] = [
        include_str!("../../tests/fixtures/nets/quirks.pnml"),
        include_str!("../../tests/fixtures/nets/components.pnml"),
        include_str!("../../tests/fixtures/nets/quirks.spec"),
    ];

    #[test]
    fn a_damaged_file_gives_a_well_formed_net_or_a_short_message() {
        let (options, limits) = (ReadOptions::default(), Limits::new());
        let mut read = [0; SAMPLES.len()];
        for seed in 0..cases(30_000) {
            let sample = seed as usize % SAMPLES.len();
            let bytes = mutate(SAMPLES[sample].as_bytes(), &mut Rng::new(seed));
            match Net::parse_with(&String::from_utf8_lossy(&bytes), &options, &limits) {
                Ok(net) => read[sample] += usize::from(!outline(&net).is_empty()),
                Err(error) => {
                    let message = error.message();
                    assert!(
                        message.len() < 1_000 && !message.contains(char::is_control),
                        "{error}"
                    );
                }
            }
        }
        assert!(read.iter().all(|&count| count > 0));
    }

    #[test]
    fn a_limit_stops_the_reading() {
        let limits = Limits::new().timeout(Duration::ZERO);
        let pnml = format!("<pnml><net>{}</net></pnml>", "<page/>".repeat(10_000));
        let spec = format!("vars rules {} init", "true -> ;".repeat(10_000));
        for text in [pnml, spec] {
            let error = Net::parse_with(&text, &ReadOptions::default(), &limits).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Stopped(Stop::Timeout));
        }
    }
}
