//! Finds marked traps that a solution of the state equation leaves empty.
//!
//! This is the refinement of Esparza and Melzer, "Verification of safety properties using integer
//! programming: beyond the state equation", 2000.

use crate::net::Net;

/// The arcs of a net, without weights, over the places that a trap may hold.
#[derive(Clone)]
pub(super) struct TrapFinder {
    /// A place that starts at ω or has an affine update is in no trap.
    eligible: Vec<bool>,
    marked: Vec<bool>,
    outputs: Vec<Vec<usize>>,
    /// The inputs of each transition. It has none once it is known never to fire.
    inputs: Vec<Vec<usize>>,
    producers: Vec<Vec<usize>>,
    consumers: Vec<Vec<usize>>,
    /// The work of one search.
    pub size: u64,
}

impl TrapFinder {
    pub fn new(net: &Net) -> Self {
        let mut eligible: Vec<_> = net.places.iter().map(|p| !p.initial.is_omega()).collect();
        net.transitions.iter().flat_map(|t| &t.updates).for_each(|u| eligible[u.place] = false);
        let places = |arcs: &[(usize, u64)]| arcs.iter().map(|arc| arc.0).collect::<Vec<_>>();
        let inputs: Vec<_> = net.transitions.iter().map(|t| places(&t.pre)).collect();
        let outputs: Vec<_> = net.transitions.iter().map(|t| places(&t.post)).collect();
        let by_place = |lists: &[Vec<usize>]| {
            let mut transitions = vec![Vec::new(); net.places.len()];
            for (t, list) in lists.iter().enumerate() {
                list.iter().for_each(|&place| transitions[place].push(t));
            }
            transitions
        };
        Self {
            eligible,
            marked: net.places.iter().map(|place| place.initial_least > 0).collect(),
            producers: by_place(&outputs),
            consumers: by_place(&inputs),
            size: inputs.iter().chain(&outputs).map(|list| 1 + list.len() as u64).sum(),
            inputs,
            outputs,
        }
    }

    pub fn remove(&mut self, transition: usize) {
        self.inputs[transition].clear();
    }

    /// Up to `most` small marked traps among the places that are `empty`, each sorted.
    pub fn among(&self, empty: impl Fn(usize) -> bool, most: usize) -> Vec<Vec<usize>> {
        let places = 0..self.eligible.len();
        let mut allowed: Vec<_> = places.clone().map(|p| self.eligible[p] && empty(p)).collect();
        if !places.clone().any(|p| allowed[p] && self.marked[p]) {
            return Vec::new();
        }
        self.shrink_to_trap(&mut allowed);
        let mut traps: Vec<Vec<usize>> = Vec::new();
        for seed in places.filter(|&p| allowed[p] && self.marked[p]) {
            if traps.len() < most && traps.iter().all(|trap| trap.binary_search(&seed).is_err()) {
                traps.push(self.grow(seed, &allowed));
            }
        }
        traps
    }

    /// Leaves the largest trap within `inside`.
    fn shrink_to_trap(&self, inside: &mut [bool]) {
        let count = |outputs: &Vec<usize>| outputs.iter().filter(|&&p| inside[p]).count();
        let mut outputs_inside: Vec<usize> = self.outputs.iter().map(count).collect();
        let mut leaks: Vec<_> =
            (0..self.inputs.len()).filter(|&t| outputs_inside[t] == 0).collect();
        while let Some(leak) = leaks.pop() {
            for &place in &self.inputs[leak] {
                if std::mem::take(&mut inside[place]) {
                    for &t in &self.producers[place] {
                        outputs_inside[t] -= 1;
                        leaks.extend((outputs_inside[t] == 0).then_some(t));
                    }
                }
            }
        }
    }

    /// A trap around `seed` within the trap `allowed`. Places that are forced go in before any
    /// choice is made, since they often settle it.
    fn grow(&self, seed: usize, allowed: &[bool]) -> Vec<usize> {
        let mut refills = vec![false; self.inputs.len()];
        let (mut trap, mut forced, mut open) = (Vec::new(), Vec::new(), Vec::new());
        let choices = |t: usize| self.outputs[t].iter().copied().filter(|&p| allowed[p]);
        let mut next = Some(seed);
        while let Some(place) = next {
            trap.push(place);
            self.producers[place].iter().for_each(|&t| refills[t] = true);
            for &t in self.consumers[place].iter().filter(|&&t| !self.inputs[t].is_empty()) {
                if choices(t).nth(1).is_none() { forced.push(t) } else { open.push(t) }
            }
            let leak =
                std::iter::from_fn(|| forced.pop().or_else(|| open.pop())).find(|&t| !refills[t]);
            let gain = |&p: &usize| self.producers[p].len() as i64 - self.consumers[p].len() as i64;
            next = leak.and_then(|t| choices(t).max_by_key(gain));
        }
        trap.sort_unstable();
        trap
    }
}
