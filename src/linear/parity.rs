//! Finds sets of places whose number of tokens is always odd, so that they are never empty.
//!
//! Such a set serves the state equation like a marked trap, and brings in what integers know and
//! rationals do not. It is a solution of a linear system over GF(2).

use crate::net::Net;

/// A set of places is one word. Parity matters where few places hold many tokens.
const MOST_PLACES: usize = u128::BITS as usize;

/// Equations on a set of places: the places that count, and whether an odd number of them is in it.
type Equation = (u128, bool);

#[derive(Clone)]
pub(super) struct Parities {
    /// The places with one initial count and no affine update.
    eligible: u128,
    /// The initial marking must be odd on the set, and each effect even.
    equations: Vec<Equation>,
}

impl Parities {
    /// It is `None` for a net with too many places, and for one without such a set.
    pub fn new(net: &Net) -> Option<Self> {
        let places = Some(0..net.places.len()).filter(|places| places.end <= MOST_PLACES)?;
        let updated = set_of(net.transitions.iter().flat_map(|t| &t.updates).map(|u| u.place));
        let eligible =
            set_of(places.clone().filter(|&p| net.places[p].has_fixed_start())) & !updated;
        let start = set_of(places.filter(|&p| net.places[p].initial_least % 2 == 1));
        let effects = net.transitions.iter().map(|transition| {
            let odd = transition.effect().into_iter().filter(|entry| entry.1 % 2 != 0);
            (set_of(odd.map(|entry| entry.0)), false)
        });
        Some(Self { eligible, equations: eliminated(effects.chain([(start, true)]), eligible)? })
    }

    /// The work of one search.
    pub fn size(&self) -> u64 {
        (self.equations.len().pow(2) / 2) as u64
    }

    /// A small odd set among the places that are `empty`, sorted.
    pub fn among(&self, empty: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        let allowed = set_of(members(self.eligible).filter(|&place| empty(place)));
        let mut set = 0_u128;
        for (places, is_odd) in
            eliminated(self.equations.iter().copied(), allowed)?.into_iter().rev()
        {
            let lacks_one = ((set & places).count_ones() % 2 == 1) != is_odd;
            set |= u128::from(lacks_one) << places.trailing_zeros();
        }
        Some(members(set).collect())
    }
}

fn set_of(places: impl Iterator<Item = usize>) -> u128 {
    places.fold(0, |set, place| set | 1 << place)
}

fn members(set: u128) -> impl Iterator<Item = usize> {
    (0..MOST_PLACES).filter(move |place| set >> place & 1 == 1)
}

/// The same equations on the `allowed` places, unless they have no solution. The lowest place of
/// each is in no later one.
fn eliminated(equations: impl Iterator<Item = Equation>, allowed: u128) -> Option<Vec<Equation>> {
    let mut rows: Vec<Equation> = Vec::new();
    for (places, is_odd) in equations {
        let reduce = |own: Equation, row: &Equation| match own.0 >> row.0.trailing_zeros() & 1 {
            1 => (own.0 ^ row.0, own.1 ^ row.1),
            _ => own,
        };
        match rows.iter().fold((places & allowed, is_odd), reduce) {
            (0, true) => return None,
            (0, false) => {}
            row => rows.push(row),
        }
    }
    Some(rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::net::generate::plain_net;
    use crate::random::Rng;

    #[test]
    fn a_set_is_found_just_if_one_of_the_subsets_is_odd() {
        let mut found = 0;
        for seed in 0..2_000 {
            let rng = &mut Rng::new(seed);
            let net = plain_net(rng, 6);
            let empty = set_of((0..net.places.len()).filter(|_| rng.below(4) > 0));
            let is_odd = |set: u128| {
                let change = |t: &crate::net::Transition| {
                    t.effect().iter().filter(|e| set >> e.0 & 1 == 1).map(|e| e.1).sum::<i128>()
                };
                members(set).map(|p| net.places[p].initial_least).sum::<u64>() % 2 == 1
                    && net.transitions.iter().all(|t| change(t) % 2 == 0)
            };
            match Parities::new(&net).and_then(|it| it.among(|p| empty >> p & 1 == 1)) {
                Some(places) => {
                    let set = set_of(places.into_iter());
                    assert!(set & !empty == 0 && is_odd(set), "{net:?}");
                    found += 1;
                }
                None => {
                    assert!(!(0..=empty).any(|set| set & !empty == 0 && is_odd(set)), "{net:?}")
                }
            }
        }
        assert!(found > 100, "{found}");
    }
}
