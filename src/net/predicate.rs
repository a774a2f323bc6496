//! Sets of markings, given by linear comparisons under "all" and "any".
//!
//! Negation is pushed into the comparisons, and whether a transition is enabled is spelt out, so
//! every method has just three cases. The constructors keep a predicate flat and free of constants.

use num_bigint::BigInt;
use num_integer::Integer;

use super::model::Net;
use crate::order::Count;

/// Σ weight·count ≥ `at_least`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Comparison {
    /// Sorted by place, not empty, without zeros and without a common divisor.
    pub weights: Vec<(usize, i128)>,
    pub at_least: i128,
}

/// A set of markings.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Predicate {
    Atom(Comparison),
    All(Vec<Predicate>),
    Any(Vec<Predicate>),
}

impl Comparison {
    pub fn negated(&self) -> Self {
        let weights = self.weights.iter().map(|&(p, weight)| (p, -weight)).collect();
        Self { weights, at_least: 1 - self.at_least }
    }

    /// Whether it holds once the ω's are large enough, however they compare with each other.
    pub fn holds(&self, count: &impl Fn(usize) -> Count) -> bool {
        let mut omegas = self.weights.iter().filter(|entry| count(entry.0).is_omega()).peekable();
        if omegas.peek().is_some() {
            return omegas.all(|entry| entry.1 > 0);
        }
        let terms = self.weights.iter().filter_map(|&(p, w)| Some((w, count(p).finite()?)));
        let add = |sum: i128, (w, n): (i128, u64)| sum.checked_add(w.checked_mul(n.into())?);
        match terms.clone().try_fold(0, add) {
            Some(sum) => sum >= self.at_least,
            None => terms.map(|(w, n)| BigInt::from(w) * n).sum::<BigInt>() >= self.at_least.into(),
        }
    }

    /// Whether more tokens never make it false.
    pub fn is_monotone(&self) -> bool {
        self.weights.iter().all(|entry| entry.1 > 0)
    }

    /// The ways to share the bound out among the places, unless there are more than `most`.
    fn shares(&self, most: usize) -> Option<Vec<Vec<(usize, u64)>>> {
        let (mut done, mut open) = (Vec::new(), vec![(Vec::new(), 0, self.at_least)]);
        while let Some((marking, next, left)) = open.pop() {
            let (place, weight) = self.weights[next];
            let enough = u64::try_from(Integer::div_ceil(&left, &weight)).ok()?;
            for tokens in if next + 1 == self.weights.len() { enough } else { 0 }..=enough {
                let marking =
                    [&marking[..], &[(place, tokens)][..usize::from(tokens > 0)]].concat();
                match tokens == enough {
                    true => done.push(marking),
                    false => open.push((marking, next + 1, left - weight * i128::from(tokens))),
                }
                if done.len() + open.len() > most {
                    return None;
                }
            }
        }
        Some(done)
    }
}

impl Predicate {
    pub const TRUE: Self = Self::All(Vec::new());
    pub const FALSE: Self = Self::Any(Vec::new());

    /// Σ weight·count ≥ `bound`. A place may come several times. Sums must stay below 2^126.
    pub fn at_least(terms: impl IntoIterator<Item = (usize, i128)>, bound: i128) -> Self {
        let mut weights: Vec<_> = terms.into_iter().collect();
        weights.sort_unstable();
        weights.dedup_by(|later, kept| {
            kept.1 += if later.0 == kept.0 { later.1 } else { 0 };
            later.0 == kept.0
        });
        weights.retain(|entry| entry.1 != 0);
        if bound <= 0 && weights.iter().all(|entry| entry.1 > 0) {
            return Self::TRUE;
        }
        if bound > 0 && weights.iter().all(|entry| entry.1 < 0) {
            return Self::FALSE;
        }
        let divisor = weights.iter().fold(0, |divisor, entry| entry.1.gcd(&divisor));
        weights.iter_mut().for_each(|entry| entry.1 /= divisor);
        Self::Atom(Comparison { weights, at_least: Integer::div_ceil(&bound, &divisor) })
    }

    /// Σ weight·count ≤ `bound`.
    pub fn at_most(terms: impl IntoIterator<Item = (usize, i128)>, bound: i128) -> Self {
        Self::at_least(terms.into_iter().map(|(p, weight)| (p, -weight)), -bound)
    }

    fn between(place: usize, least: u64, most: Count) -> Self {
        let above = most.finite().map(|most| Self::at_most([(place, 1)], most.into()));
        Self::all([Self::at_least([(place, 1)], least.into())].into_iter().chain(above))
    }

    /// The markings above `least`.
    pub fn covering(least: &[(usize, u64)]) -> Self {
        Self::all(least.iter().map(|&(p, n)| Self::at_least([(p, 1)], n.into())))
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, true)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, false)
    }

    fn joined(parts: impl IntoIterator<Item = Self>, all: bool) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match (part, all) {
                (Self::All(inner), true) | (Self::Any(inner), false) => flat.extend(inner),
                (part, _) if part.truth().is_some() => return part,
                (part, _) => flat.push(part),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        match <[_; 1]>::try_from(flat) {
            Ok([only]) => only,
            Err(flat) if all => Self::All(flat),
            Err(flat) => Self::Any(flat),
        }
    }

    /// The parts that must all hold, which may be just itself.
    pub fn conjuncts(&self) -> &[Self] {
        if let Self::All(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// The parts of which one must hold, which may be just itself.
    pub fn disjuncts(&self) -> &[Self] {
        if let Self::Any(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// Its value, if it is one of the two constants.
    pub fn truth(&self) -> Option<bool> {
        match self {
            Self::All(parts) if parts.is_empty() => Some(true),
            Self::Any(parts) if parts.is_empty() => Some(false),
            _ => None,
        }
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Atom(atom) => Self::Atom(atom.negated()),
            Self::All(parts) => Self::any(parts.iter().map(Self::negated)),
            Self::Any(parts) => Self::all(parts.iter().map(Self::negated)),
        }
    }

    /// The predicate with each comparison replaced.
    pub fn map(&self, replace: &mut impl FnMut(&Comparison) -> Self) -> Self {
        match self {
            Self::Atom(atom) => replace(atom),
            Self::All(parts) => Self::all(parts.iter().map(|part| part.map(replace))),
            Self::Any(parts) => Self::any(parts.iter().map(|part| part.map(replace))),
        }
    }

    /// The comparisons, as often as each occurs.
    pub fn atoms(&self) -> impl Iterator<Item = &Comparison> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            loop {
                match stack.pop()? {
                    Self::Atom(atom) => return Some(atom),
                    Self::All(parts) | Self::Any(parts) => stack.extend(parts.iter().rev()),
                }
            }
        })
    }

    /// Whether it holds once the ω's are large enough, however they compare with each other.
    pub fn holds(&self, count: &impl Fn(usize) -> Count) -> bool {
        match self {
            Self::Atom(atom) => atom.holds(count),
            Self::All(parts) => parts.iter().all(|part| part.holds(count)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(count)),
        }
    }

    /// Whether more tokens never make it false.
    pub fn is_monotone(&self) -> bool {
        self.atoms().all(Comparison::is_monotone)
    }

    /// An upward-closed set that holds it.
    pub fn relaxed(&self) -> Self {
        self.map(&mut |atom| {
            Self::at_least(atom.weights.iter().copied().filter(|entry| entry.1 > 0), atom.at_least)
        })
    }

    /// Markings, each sorted by place, whose upward closure is this monotone predicate, unless
    /// that takes more than `most`, or counts past 64 bits.
    pub fn minimal_markings(&self, most: usize) -> Option<Vec<Vec<(usize, u64)>>> {
        let mut all = Vec::new();
        match self {
            Self::Atom(atom) => return atom.shares(most),
            Self::Any(parts) => {
                for part in parts {
                    all.append(&mut part.minimal_markings(most.checked_sub(all.len())?)?);
                }
            }
            Self::All(parts) => {
                all.push(Vec::new());
                for part in parts {
                    match &part.minimal_markings(most / all.len().max(1))?[..] {
                        [only] => all.iter_mut().for_each(|least| least.extend(only)),
                        more => {
                            let pairs = all.iter().flat_map(|a| more.iter().map(move |b| (a, b)));
                            all = pairs.map(|(a, b)| [&a[..], b].concat()).collect();
                        }
                    }
                }
                for least in &mut all {
                    least.sort_unstable_by_key(|&(p, n)| (p, std::cmp::Reverse(n)));
                    least.dedup_by_key(|entry| entry.0);
                }
            }
        }
        (all.len() <= most).then_some(all)
    }
}

impl Net {
    /// The markings that enable a transition.
    pub(crate) fn enabling(&self, transition: usize) -> Predicate {
        let transition = &self.transitions[transition];
        let mut needs = vec![Predicate::covering(&transition.pre)];
        for &(p, n) in &transition.inhibitors {
            needs.push(Predicate::at_most([(p, 1)], i128::from(n) - 1));
        }
        for (p, change) in transition.effect() {
            let room = self.places[p].capacity.map(|capacity| i128::from(capacity) - change);
            needs.extend(room.map(|room| Predicate::at_most([(p, 1)], room)));
        }
        for update in &transition.updates {
            let terms = update.terms.iter().map(|&(p, n)| (p, i128::from(n)));
            needs.push(Predicate::at_least(terms.clone(), -update.constant));
            let capacity = self.places[update.place].capacity.map(i128::from);
            needs.extend(capacity.map(|most| Predicate::at_most(terms, most - update.constant)));
        }
        Predicate::all(needs)
    }

    /// Just this marking, which has no ω.
    pub(crate) fn exactly(&self, marking: &[(usize, Count)]) -> Predicate {
        let mut counts = vec![0; self.places.len()];
        marking.iter().for_each(|&(p, count)| counts[p] = count.finite().unwrap_or(u64::MAX));
        Predicate::all(
            counts.into_iter().enumerate().map(|(p, n)| Predicate::between(p, n, n.into())),
        )
    }

    /// The initial markings.
    pub(crate) fn starts(&self) -> Predicate {
        let places = self.places.iter().enumerate();
        Predicate::all(
            places.map(|(p, place)| Predicate::between(p, place.initial_least, place.initial)),
        )
    }

    pub(crate) fn has_places_of(&self, predicate: &Predicate) -> bool {
        predicate.atoms().flat_map(|atom| &atom.weights).all(|entry| entry.0 < self.places.len())
    }

    /// The markings that enable nothing.
    pub(crate) fn deadlocks(&self) -> Predicate {
        Predicate::all((0..self.transitions.len()).map(|t| self.enabling(t).negated()))
    }
}
