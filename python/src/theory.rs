//! Length bounds, recorded sequences and loop programs. Large numbers cross as decimal strings.

use dickson::bounds::{self, Ladder, Type};
use dickson::{BigUint, document};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::search::{Answer, Budget, exception};

fn natural(digits: &str) -> PyResult<BigUint> {
    digits.parse().map_err(|_| PyValueError::new_err(format!("{digits} is no natural number")))
}

#[pyfunction]
pub fn bound(
    py: Python,
    ty: &str,
    control: &str,
    start: &str,
    r: u64,
    exact: bool,
    budget: Budget,
) -> PyResult<Answer> {
    let start = natural(start)?;
    budget.answer(py, |limits| {
        let ladder = Ladder::new(&ty.parse::<Type>()?.times(r), &control.parse()?, start)?;
        document::bound(ladder, exact, limits)
    })
}

/// The digits if there are few enough, and the value in words.
#[pyfunction]
pub fn evaluate(py: Python, expression: &str, control: &str) -> PyResult<(Option<String>, String)> {
    let value = py.detach(|| bounds::evaluate(expression, &control.parse()?)).map_err(exception)?;
    Ok((value.exact().map(BigUint::to_string), value.to_string()))
}

#[pyfunction]
pub fn sequence(
    py: Python,
    text: &str,
    control: &str,
    start: Option<&str>,
    budget: Budget,
) -> PyResult<Answer> {
    let start = start.map(natural).transpose()?;
    budget.answer(py, |limits| document::sequence(text, control.parse()?, start, limits))
}

#[pyfunction]
pub fn program(py: Python, text: &str, input: Vec<String>, budget: Budget) -> PyResult<Answer> {
    budget.answer(py, |limits| document::program(text, &input, limits))
}
