//! The reasons for what is on the board, kept only when a certificate is wanted.

use super::trail::Witness;
use crate::certificate::net::{Fact, Part};

#[derive(Default)]
pub(super) struct Evidence {
    /// One invariant, which shows every upper bound and every dead transition.
    pub parts: Vec<Part>,
    /// The runs that fire a transition or change a place.
    pub runs: Vec<(Vec<Fact>, Witness)>,
}

impl Evidence {
    /// Appends parts whose references to each other count from the first of them.
    pub fn add_parts(&mut self, mut parts: Vec<Part>) {
        for part in &mut parts {
            if let Part::Inequality(inequality) = part {
                inequality.sum_of.iter_mut().for_each(|premise| premise.0 += self.parts.len());
            }
        }
        self.parts.append(&mut parts);
    }

    pub fn add_run(&mut self, fired: Vec<usize>, changed: Vec<usize>, witness: Witness) {
        let fires = (!fired.is_empty()).then_some(Fact::Fires(fired));
        let changes = (!changed.is_empty()).then_some(Fact::Changes(changed));
        self.runs.push((fires.into_iter().chain(changes).collect(), witness));
    }
}
