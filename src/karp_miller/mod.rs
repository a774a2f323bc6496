//! Karp–Miller trees: the minimal covering set of a net, its place bounds and its dead transitions.
//!
//! ```
//! use dickson::{Count, Limits, karp_miller, net::Net};
//!
//! let net = Net::read("models/producer-consumer.pnml")?;
//! let tree = karp_miller::build(&net, &karp_miller::Options::default(), &Limits::new())?;
//! assert_eq!(tree.is_bounded(), Some(false));
//! for (place, bound) in net.places().iter().zip(tree.place_bounds()) {
//!     assert_eq!(*bound == Some(Count::Omega), place.id() == "buffer");
//! }
//! assert_eq!(tree.covering().map(Iterator::count), Some(4));
//! # Ok::<(), dickson::Error>(())
//! ```

mod assess;
mod audit;
mod child;
mod conserved;
mod covered;
mod deep;
mod enumerated;
mod evidence;
mod explore;
mod full;
mod graph;
mod groups;
mod grown;
mod growth;
mod joint;
mod maximal;
mod options;
mod preorder;
mod pruned;
mod rules;
mod search;
mod states;
mod store;
mod tree;

#[cfg(test)]
mod finkel;
#[cfg(test)]
mod products;
#[cfg(test)]
mod reference;
#[cfg(test)]
mod tests;

pub(crate) use assess::{Audited, Proved};
pub(crate) use evidence::Branches;
pub(crate) use graph::components;
pub(crate) use joint::bounding_invariants;
pub use options::{Construction, Options};
pub(crate) use rules::Rules;
pub(crate) use search::{Search, refuse_tests_of_open_places};
pub(crate) use states::{Counting, StateSpace};
pub use tree::{Marking, Tree};

use crate::error::{Error, Result};
use crate::limits::{Limits, Stop};
use crate::net::Net;

/// Builds the tree of a net. A limit gives a partial tree, whose [`Tree::stop`] names it.
///
/// Capacities and strongly increasing affine updates are exact. A net with resets, transfers,
/// inhibitor arcs or zero tests is explored without acceleration, which is exact if it ends.
///
/// # Errors
///
/// If a token count leaves 64 bits, or if a zero test depends on a place that has no single
/// initial count.
pub fn build(net: &Net, options: &Options, limits: &Limits) -> Result<Tree> {
    limits.install(|| search::run(net, options, limits))?
}

/// Why a construction ended early.
#[derive(Clone, Copy, Debug)]
enum Halt {
    Stop(Stop),
    Overflow(usize),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl Halt {
    fn into_error(self, net: &Net) -> Error {
        match self {
            Self::Stop(stop) => stop.into(),
            Self::Overflow(place) => Error::overflow(&net.places[place].id),
        }
    }
}
