//! The questions, answered on the reachability graph.

use std::collections::{BTreeSet, HashMap};

use crate::certificate::Amount;
use crate::certificate::net::{Run, Step};
use crate::net::Net;
use crate::order::Count;

pub(crate) type Marking = Vec<Count>;

/// The markings in breadth-first order, or the first of them.
pub(crate) struct Space {
    pub markings: Vec<Marking>,
    /// `(transition, marking)`, for the markings that were expanded.
    pub edges: Vec<Vec<(usize, usize)>>,
    parents: Vec<Option<(usize, usize)>>,
}

impl Space {
    /// A start at ω stands for two tokens more than the least.
    pub fn of(net: &Net, most: usize) -> Self {
        let mut markings = vec![Marking::new()];
        for place in &net.places {
            let counts =
                place.initial_least..=place.initial.finite().unwrap_or(place.initial_least + 2);
            let longer = |m: &Marking| {
                counts.clone().map(|n| [m, &[Count::Finite(n)][..]].concat()).collect::<Vec<_>>()
            };
            markings = markings.iter().flat_map(longer).collect();
        }
        let mut index: HashMap<_, _> = markings.iter().cloned().zip(0..).collect();
        let mut space = Self { parents: vec![None; markings.len()], markings, edges: Vec::new() };
        while !space.is_whole() && space.markings.len() < most {
            let (from, mut edges) = (space.edges.len(), Vec::new());
            for t in 0..net.transitions.len() {
                let Ok(next) = net.fire(t, &space.markings[from]) else { return space };
                let Some(next) = next else { continue };
                let to = *index.entry(next.clone()).or_insert_with(|| {
                    space.markings.push(next);
                    space.parents.push(Some((from, t)));
                    space.markings.len() - 1
                });
                edges.push((t, to));
            }
            space.edges.push(edges);
        }
        space
    }

    pub fn is_whole(&self) -> bool {
        self.edges.len() == self.markings.len()
    }

    pub fn deadlocks(&self) -> impl Iterator<Item = usize> {
        (0..self.edges.len()).filter(|&m| self.edges[m].is_empty())
    }

    pub fn is_live(&self, net: &Net) -> bool {
        let mut sources = vec![Vec::new(); self.edges.len()];
        self.edges
            .iter()
            .zip(0..)
            .for_each(|(edges, m)| edges.iter().for_each(|e| sources[e.1].push(m)));
        (0..net.transitions.len()).all(|t| {
            let enables = |&m: &usize| self.edges[m].iter().any(|edge| edge.0 == t);
            let mut pending: Vec<_> = (0..self.edges.len()).filter(enables).collect();
            let mut leads = vec![false; self.edges.len()];
            while let Some(m) = pending.pop() {
                if !std::mem::replace(&mut leads[m], true) {
                    pending.extend(&sources[m]);
                }
            }
            leads.iter().all(|&leads| leads)
        })
    }

    /// How many markings lie below no other.
    pub fn maximal(&self) -> usize {
        self.markings.iter().filter(|marking| self.is_maximal(marking)).count()
    }

    pub fn is_maximal(&self, marking: &Marking) -> bool {
        let above =
            |other: &Marking| other != marking && other.iter().zip(marking).all(|(a, b)| a >= b);
        !self.markings.iter().any(above)
    }

    pub fn projected(&self, places: &[usize]) -> BTreeSet<Marking> {
        self.markings.iter().map(|marking| project(marking, places)).collect()
    }

    pub fn run_to(&self, mut marking: usize) -> Run {
        let mut steps = Vec::new();
        while let Some((parent, t)) = self.parents[marking] {
            steps.insert(0, Step::Fire(t));
            marking = parent;
        }
        Run {
            initial: self.markings[marking].iter().map(|&n| n.into()).enumerate().collect(),
            steps,
        }
    }
}

pub(super) fn project(marking: &[Count], places: &[usize]) -> Marking {
    places.iter().map(|&p| marking[p]).collect()
}

/// The last marking. A pump is fired once, and what it raises becomes ω.
pub(crate) fn replay(net: &Net, run: &Run) -> Marking {
    let mut marking: Marking = net.places.iter().map(|p| Count::Finite(p.initial_least)).collect();
    for (p, count) in &run.initial {
        let count = count.finite().map_or(Count::Omega, |n| Count::Finite(n.try_into().unwrap()));
        assert!(marking[*p] <= count && count <= net.places[*p].initial, "no initial marking");
        marking[*p] = count;
    }
    play(net, &run.steps, &mut marking);
    marking
}

fn play(net: &Net, steps: &[Step], marking: &mut Marking) {
    for step in steps {
        match step {
            Step::Fire(t) => *marking = net.fire(*t, marking).unwrap().expect("a step is disabled"),
            Step::Repeat { repeat: Amount::Finite(times), steps } => {
                (0..u64::try_from(times).unwrap()).for_each(|_| play(net, steps, marking))
            }
            Step::Repeat { repeat: Amount::Omega, steps } => {
                let before = marking.clone();
                play(net, steps, marking);
                for (before, after) in before.into_iter().zip(marking.iter_mut()) {
                    assert!(before <= *after, "a pump drains a place");
                    *after = if before < *after { Count::Omega } else { before };
                }
            }
        }
    }
}
