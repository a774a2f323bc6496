//! A linear bound that every reachable marking obeys, with its reason.

use crate::net::{Net, Transition};

/// `Σ weights·marking ≤ bound`, in every reachable marking.
///
/// The reason: let y be `weights` plus each trap's weight on each of its places. No transition
/// raises y·marking, each trap always holds a token, and `bound` is y·m₀ less the traps' weights.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Invariant {
    /// Positive, and sorted by place.
    pub weights: Vec<(usize, u64)>,
    pub bound: u64,
    pub traps: Vec<Trap>,
}

/// Places that always have a token among them: they start with one and every transition that takes
/// from them puts one back, or their number of tokens is always odd.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Trap {
    /// Sorted.
    pub places: Vec<usize>,
    pub weight: u64,
}

impl Trap {
    pub fn terms(&self) -> impl Iterator<Item = (usize, i128)> {
        self.places.iter().map(|&place| (place, self.weight.into()))
    }
}

impl Invariant {
    fn weight(&self, place: usize) -> u64 {
        let at = self.weights.binary_search_by_key(&place, |entry| entry.0);
        at.map_or(0, |at| self.weights[at].1)
    }

    /// Whether no reachable marking covers `target`, which names each place at most once.
    pub fn excludes(&self, target: &[(usize, u64)]) -> bool {
        let terms = target.iter().map(|&(p, n)| u128::from(self.weight(p)) * u128::from(n));
        terms.fold(0, u128::saturating_add) > u128::from(self.bound)
    }

    /// The most tokens that each place with a weight can hold.
    pub fn place_bounds(&self) -> impl Iterator<Item = (usize, u64)> {
        self.weights.iter().map(|&(place, weight)| (place, self.bound / weight))
    }

    /// Whether the sum equals the bound in every reachable marking, since no firing changes it.
    pub fn is_exact(&self, net: &Net) -> bool {
        let sum = |counts: &[(usize, u64)]| {
            counts
                .iter()
                .try_fold(0u64, |sum, &(p, n)| sum.checked_add(self.weight(p).checked_mul(n)?))
        };
        let keeps = |t: &Transition| {
            let [pre, post] = [&t.pre, &t.post].map(|arcs| sum(arcs));
            pre.is_some() && pre == post && t.updates.iter().all(|u| self.weight(u.place) == 0)
        };
        let least = sum(&Vec::from_iter(net.places.iter().map(|p| p.initial_least).enumerate()));
        least == Some(self.bound) && net.transitions.iter().all(keeps)
    }

    /// `a + 2·b ≤ 3`, with the first `most` terms, and with `=` if it is exact.
    pub fn written(&self, net: &Net, most: usize) -> String {
        let names = net.place_labels();
        let term = |&(place, weight): &(usize, u64)| {
            let is_word = names[place].chars().all(|c| c.is_alphanumeric() || c == '_');
            let name = names[place].replace(char::is_control, " ");
            let name = if is_word { name } else { format!("'{name}'") };
            if weight == 1 { name } else { format!("{weight}·{name}") }
        };
        let more = self.weights.len().checked_sub(most).filter(|&more| more > 0);
        let terms = self.weights.iter().take(most).map(term);
        let terms: Vec<_> = terms.chain(more.map(|more| format!("… ({more} more)"))).collect();
        format!(
            "{} {} {}",
            terms.join(" + "),
            if self.is_exact(net) { '=' } else { '≤' },
            self.bound
        )
    }

    /// The bound that follows for `Σ sum·marking`, if each place of `sum` has a weight.
    pub fn most(&self, sum: &[(usize, u64)]) -> Option<u64> {
        sum.iter().try_fold(0, |most: u64, &(place, factor)| {
            let all = u128::from(self.bound) * u128::from(factor);
            Some(most.max(all.checked_div(self.weight(place).into())?.try_into().ok()?))
        })
    }
}
