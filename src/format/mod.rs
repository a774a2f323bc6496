//! The readers of nets. Each turns text into a [`Net`](crate::net::Net), in time and memory
//! proportional to the text, and none drops what could change a verdict without saying so.

mod detect;
pub(crate) mod formula;
mod lola;
mod number;
mod omissions;
mod pnml;
mod read;
mod spec;
mod tina;
mod tts;
mod wiring;

#[cfg(test)]
mod outline;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

pub(crate) use read::Model;
pub use read::ReadOptions;
