//! The readers of nets. Each turns text into a [`Net`](crate::net::Net), in time and memory
//! proportional to the text, and none drops what could change a verdict without saying so.

mod number;
mod pnml;
mod read;
mod spec;

#[cfg(test)]
mod outline;

pub use read::ReadOptions;
