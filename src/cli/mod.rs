//! The five commands: arguments in, an exit status out. This is not part of the library's API.

mod certificates;

mod coloured;

mod common;

mod km_check;
pub use km_check::km_check;

mod dickson;
pub use dickson::dickson;

mod km_bench;
pub use km_bench::km_bench;

mod km_tree;
pub use km_tree::km_tree;

mod outputs;

mod pictures;

mod stdout;

mod supervisor;

mod terminal;

mod ica_reach;
pub use ica_reach::ica_reach;

pub use crate::sys::heap::CountingAllocator;
