//! Nets, and the questions about them.

use std::path::PathBuf;

use dickson::cover::Target;
use dickson::karp_miller::Construction;
use dickson::net::{Builder, ReadOptions};
use dickson::reach::Question;
use dickson::{Count, analysis, document};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::search::{Answer, Budget, Wanted, exception};

/// Places by index, each with a weight.
type Arcs = Vec<(usize, u64)>;
/// An id, a name, the initial count or `None` for ω, and a capacity.
type Place = (String, Option<String>, Option<u64>, Option<u64>);
/// An id, a name, inputs, outputs, inhibitors and resets.
type Transition = (String, Option<String>, Arcs, Arcs, Arcs, Vec<usize>);

#[pyclass(frozen)]
pub struct Net(dickson::net::Net);

#[pymethods]
impl Net {
    #[new]
    fn new(
        name: String,
        places: Vec<Place>,
        transitions: Vec<Transition>,
        finals: Vec<Arcs>,
    ) -> PyResult<Self> {
        let mut builder = Builder::new(name);
        for (id, name, tokens, capacity) in places {
            let p = builder.place(id, tokens.unwrap_or(0));
            name.map(|name| builder.name_place(p, name));
            capacity.map(|capacity| builder.capacity(p, capacity));
        }
        for (id, name, inputs, outputs, inhibitors, resets) in transitions {
            let t = builder.transition(id);
            name.map(|name| builder.name_transition(t, name));
            inputs.into_iter().for_each(|(p, n)| _ = builder.input(p, t, n));
            outputs.into_iter().for_each(|(p, n)| _ = builder.output(t, p, n));
            inhibitors.into_iter().for_each(|(p, n)| _ = builder.inhibitor(p, t, n));
            resets.into_iter().for_each(|p| _ = builder.reset(p, t));
        }
        finals.into_iter().for_each(|marking| _ = builder.final_marking(marking));
        builder.build().map(Self).map_err(exception)
    }

    #[staticmethod]
    fn read(
        py: Python,
        path: PathBuf,
        net: Option<String>,
        ignored: Vec<String>,
        budget: Budget,
    ) -> PyResult<Self> {
        let options = net.into_iter().fold(ReadOptions::default(), ReadOptions::net);
        let options = ignored.into_iter().fold(options, ReadOptions::ignore_label);
        budget.run(py, |limits| dickson::net::Net::read_with(path, &options, limits)).map(Self)
    }

    #[staticmethod]
    fn parse(py: Python, text: &str) -> PyResult<Self> {
        py.detach(|| dickson::net::Net::parse(text)).map(Self).map_err(exception)
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    fn places(&self) -> Vec<Place> {
        let place = |p: &dickson::net::Place| {
            (p.id().into(), p.name().map(String::from), p.initial().finite(), p.capacity())
        };
        self.0.places().iter().map(place).collect()
    }

    fn transitions(&self) -> Vec<Transition> {
        let transition = |t: &dickson::net::Transition| {
            let (id, name) = (t.id().into(), t.name().map(String::from));
            let (inputs, outputs) = (t.inputs().collect(), t.outputs().collect());
            (id, name, inputs, outputs, t.inhibitors().collect(), t.resets().collect())
        };
        self.0.transitions().iter().map(transition).collect()
    }

    fn picture(&self, py: Python, marking: Option<Vec<Option<u64>>>) -> String {
        let count = |tokens: Option<u64>| tokens.map_or(Count::Omega, Count::Finite);
        let marking = marking.map(|marking| Vec::from_iter(marking.into_iter().map(count)));
        py.detach(|| document::picture(&self.0, marking.as_deref()))
    }

    fn tree(
        &self,
        py: Python,
        tree: Option<&str>,
        max_nodes: Option<usize>,
        wanted: Wanted,
        budget: Budget,
    ) -> PyResult<Answer> {
        let options = max_nodes.into_iter().fold(Default::default(), analysis::Options::max_nodes);
        let options = match tree {
            None => options,
            Some("pruned") => options.construction(Construction::Pruned),
            Some("full") => options.construction(Construction::Full),
            Some("graph") => options.construction(Construction::Graph),
            Some(other) => {
                return Err(PyValueError::new_err(format!("there is no tree '{other}'")));
            }
        };
        budget.answer(py, |limits| document::tree(&self.0, options, wanted.into(), limits))
    }

    fn cover(&self, py: Python, targets: Vec<String>, budget: Budget) -> PyResult<Answer> {
        let target =
            if targets.is_empty() { Target::of(&self.0) } else { Target::parse(&self.0, targets) };
        budget.answer(py, |limits| document::cover(&self.0, &target?, limits))
    }

    fn reach(
        &self,
        py: Python,
        formula: &str,
        always: bool,
        wanted: Wanted,
        budget: Budget,
    ) -> PyResult<Answer> {
        let question = if always { Question::always } else { Question::reach }(&self.0, formula);
        budget.answer(py, |limits| document::reach(&self.0, &question?, wanted.into(), limits))
    }

    fn soundness(&self, py: Python, budget: Budget) -> PyResult<Answer> {
        budget.answer(py, |limits| document::soundness(&self.0, limits))
    }

    fn properties(&self, py: Python, budget: Budget) -> PyResult<Answer> {
        budget.answer(py, |limits| document::properties(&self.0, limits))
    }

    fn fire(&self, py: Python, transitions: Vec<usize>, budget: Budget) -> PyResult<Answer> {
        budget.answer(py, |limits| document::fire(&self.0, &transitions, limits))
    }

    fn examine(
        &self,
        py: Python,
        name: &str,
        formulas: Option<&str>,
        budget: Budget,
    ) -> PyResult<Answer> {
        budget.answer(py, |limits| document::examination(&self.0, name, formulas, limits))
    }

    fn verify(&self, py: Python, certificate: &str, budget: Budget) -> PyResult<Answer> {
        budget.answer(py, |limits| document::verify(&self.0, certificate, limits))
    }
}
