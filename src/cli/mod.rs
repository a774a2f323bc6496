//! The five commands: arguments in, an exit status out. This is not part of the library's API.

mod common;

mod km_bench;
pub use km_bench::km_bench;

mod terminal;
