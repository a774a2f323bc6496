//! Incrementing counter automata.

use std::path::PathBuf;

use dickson::document;
use dickson::ica::{self, Errors, Options};
use pyo3::prelude::*;

use crate::search::{Answer, Budget, Wanted, exception};

#[pyclass(frozen)]
pub struct Machine(ica::Machine);

#[pymethods]
impl Machine {
    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        py.detach(|| ica::Machine::read(path)).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn parse(py: Python, text: &str) -> PyResult<Self> {
        py.detach(|| ica::Machine::parse(text)).map(Self).map_err(exception)
    }

    fn counters(&self) -> Vec<String> {
        self.0.counters().to_vec()
    }

    fn states(&self) -> Vec<String> {
        self.0.states().to_vec()
    }

    fn reach(
        &self,
        py: Python,
        target: Option<&str>,
        around: bool,
        wanted: Wanted,
        budget: Budget,
    ) -> PyResult<Answer> {
        let options =
            Options::default().errors(if around { Errors::Around } else { Errors::After });
        let target = target.map(|text| self.0.target(text)).transpose().map_err(exception)?;
        let options = target.into_iter().fold(options, Options::target);
        budget.answer(py, |limits| document::saturation(&self.0, options, wanted.into(), limits))
    }

    fn verify(&self, py: Python, certificate: &str, budget: Budget) -> PyResult<Answer> {
        budget.answer(py, |limits| document::verify_machine(&self.0, certificate, limits))
    }
}
