//! A coloured net, with every name resolved and every term well sorted.

use super::term::{Bag, Scalar};
use crate::net::Net;

#[derive(Clone, Debug, Default)]
pub(crate) struct ColouredNet {
    /// The ids and names of the nodes, the drawing and the warnings. It has no arcs or tokens.
    pub nodes: Net,
    pub basics: Vec<Basic>,
    pub places: Vec<ColouredPlace>,
    pub transitions: Vec<ColouredTransition>,
}

/// A sort that is no product. It has between 1 and 2³² − 1 colours.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Basic {
    /// What its colours are called. The labels differ, and have none of `(`, `)`, `,` and `=`.
    Enumeration(Vec<String>),
    Range {
        start: i64,
        size: u64,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct ColouredPlace {
    /// Indices of basic sorts, none for black tokens. The product of their sizes fits in 64 bits.
    pub sort: Vec<usize>,
    /// It has no variables.
    pub initial: Bag,
}

#[derive(Clone, Debug)]
pub(crate) struct ColouredTransition {
    /// Those that occur in the guard or on an arc.
    pub variables: Vec<Variable>,
    pub guard: Scalar,
    /// `(place, tokens)`, sorted by place, with a place once.
    pub pre: Vec<(usize, Bag)>,
    pub post: Vec<(usize, Bag)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub basic: usize,
}

impl Basic {
    pub fn size(&self) -> u64 {
        match self {
            Self::Enumeration(labels) => labels.len() as u64,
            Self::Range { size, .. } => *size,
        }
    }
}

impl ColouredNet {
    /// The sizes of the components of a place's colours.
    pub(super) fn radices(&self, place: usize) -> Vec<u64> {
        self.places[place].sort.iter().map(|&basic| self.basics[basic].size()).collect()
    }
}
