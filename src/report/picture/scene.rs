//! What an answer shows on its net: the nodes that it has proved something of, and its runs.

use super::diagram::Diagram;
use super::excerpt::NAME_LENGTH;
use super::net::{self, Proved};
use crate::certificate::Amount;
use crate::certificate::net::{Run, Step};
use crate::net::Net;
use crate::report::markup::shorten;
use crate::report::text::listed;

pub(crate) struct Scene<'a> {
    pub net: &'a Net,
    pub proved: Proved,
    pub replays: Vec<Replay>,
}

/// A run that a page can play.
pub(crate) struct Replay {
    /// What follows "Replay": `the pump for buffer`.
    pub name: String,
    pub run: Run,
    /// A sentence on where it ends.
    pub ending: String,
}

impl<'a> Scene<'a> {
    pub fn of(net: &'a Net) -> Self {
        Self { net, proved: Proved::default(), replays: Vec::new() }
    }

    pub fn add_run(&mut self, name: &str, run: &Run, ending: &str) {
        self.replays.push(Replay { name: name.into(), run: run.clone(), ending: ending.into() });
    }

    /// Marks the places as unbounded, and adds the run that shows it.
    pub fn add_pump(&mut self, places: &[usize], run: &Run) {
        let labels = self.net.place_labels();
        let names = listed(places.iter().map(|&p| shorten(labels[p], NAME_LENGTH)), 3);
        let ending = format!("So {names} can hold any number of tokens.");
        self.add_run(&format!("the pump for {names}"), &rolled(run), &ending);
        self.proved.unbounded.extend(places);
        self.proved.unbounded.sort_unstable();
    }

    /// The net, with notes on its marks and on what was left out.
    pub fn diagram(&self) -> Diagram {
        let (mut diagram, cut) = net::diagram(self.net, &self.proved);
        diagram.notes = cut.into_iter().chain(net::legend(&diagram)).collect();
        diagram
    }
}

/// The same firings, with a round that comes just before its own pump taken into that pump.
pub(crate) fn rolled(run: &Run) -> Run {
    let mut rolled = Vec::new();
    for step in &run.steps {
        if let Step::Repeat { repeat: Amount::Omega, steps } = step
            && rolled.ends_with(steps)
        {
            rolled.truncate(rolled.len() - steps.len());
        }
        rolled.push(step.clone());
    }
    Run { initial: run.initial.clone(), steps: rolled }
}
