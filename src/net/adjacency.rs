//! From each place to the transitions that touch it.

use super::model::Net;

/// The transitions around each place. A list names a transition once.
#[derive(Clone, Debug)]
pub(crate) struct Adjacency {
    /// Those that need tokens there, with how many, from the lightest arc up.
    pub takers: Vec<Vec<(usize, u64)>>,
    /// Those that can raise its count, and those that can lower it, in order. An affine update
    /// counts as both.
    pub raisers: Vec<Vec<usize>>,
    pub lowerers: Vec<Vec<usize>>,
}

impl Adjacency {
    pub fn new(net: &Net) -> Self {
        Self::among(net, 0..net.transitions.len())
    }

    /// With only these transitions, which come in order.
    pub fn among(net: &Net, transitions: impl IntoIterator<Item = usize>) -> Self {
        let mut takers = vec![Vec::new(); net.places.len()];
        let mut raisers = vec![Vec::new(); net.places.len()];
        let mut lowerers = raisers.clone();
        for t in transitions {
            let transition = &net.transitions[t];
            transition.pre.iter().for_each(|&(p, n)| takers[p].push((t, n)));
            for (p, change) in transition.effect() {
                if change > 0 { raisers[p].push(t) } else { lowerers[p].push(t) }
            }
            for update in &transition.updates {
                raisers[update.place].push(t);
                lowerers[update.place].push(t);
            }
        }
        takers.iter_mut().for_each(|takers| takers.sort_by_key(|arc: &(usize, u64)| arc.1));
        Self { takers, raisers, lowerers }
    }
}
