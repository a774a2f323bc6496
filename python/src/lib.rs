//! `dickson._native`: the library's documents, for the package in `python/dickson` to wrap.

mod machine;
mod net;
mod search;
mod theory;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        machine::Machine,
        net::Net,
        theory::{bound, evaluate, program, sequence},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
