//! The library's way in: a program, and what its runs from one input come to.

use super::{Analysis, Program, analyse, parse};
use crate::error::Result;
use crate::limits::{Limits, Stop};

/// A loop program with its ranking functions.
#[derive(Clone, Debug)]
pub struct Loop(Program);

/// What is proved about the runs of a [`Loop`] from one input.
#[derive(Debug)]
pub struct Runs(Analysis);

impl Loop {
    /// Reads a program in the format of `dickson loop`.
    ///
    /// # Errors
    ///
    /// If the program is malformed, or has no guard, no choice or no rank.
    pub fn parse(text: &str) -> Result<Self> {
        parse(text).map(Self)
    }

    /// Explores every run from `input`. A variable that it leaves out has the value that the
    /// program's `vars` line gives.
    ///
    /// # Errors
    ///
    /// If a name is unknown or repeated, or a variable gets no value.
    pub fn explore(&self, input: &[(&str, i64)], limits: &Limits) -> Result<Runs> {
        let settings: Vec<_> =
            input.iter().map(|(name, value)| format!("{name}={value}")).collect();
        analyse(&self.0, &self.0.input(&settings)?, limits).map(Runs)
    }
}

impl Runs {
    /// The most iterations of any run, if every run was seen to end.
    pub fn longest_run(&self) -> Option<usize> {
        self.0.longest_run.as_ref().map(Vec::len)
    }

    /// Whether the rank tuples of every run are a bad sequence, unless a limit left that open.
    pub fn is_bad(&self) -> Option<bool> {
        self.0.bad()
    }

    /// The limit that ended the exploration, if one did.
    pub fn stop(&self) -> Option<Stop> {
        self.0.stop
    }
}
