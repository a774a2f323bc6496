//! Checks a case analysis: each nogood follows from the earlier parts, or from the earlier nogoods
//! by unit propagation, as in a RUP proof (Goldberg and Novikov, 2003).
//!
//! Invariant: a literal that is true before any assumption holds in every reachable marking.

use std::collections::{BTreeMap, HashMap, HashSet};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::condition::{Cases, Literal, Nogood, Reason, Term, narrowed};
use super::evidence::Part;
use crate::certificate::failure::{Checked, Failure, require};
use crate::limits::Limits;
use crate::net::{Comparison, Predicate};

/// A weighted sum of places.
type Weights = [(usize, i128)];
/// The least counts of an upward-closed set.
type Least = [(usize, u64)];

/// What the parts before a case analysis have shown.
pub(super) struct Premises<'a> {
    pub earlier: &'a [Part],
    /// Whether no reachable marking covers this one.
    pub excludes: &'a dyn Fn(&Least) -> bool,
    /// The value that a sum starts with, and a divisor of all that changes it.
    pub lattice: &'a dyn Fn(&Weights) -> Checked<(BigInt, BigInt)>,
}

/// The terms of a checked case analysis, and what is known of them.
#[derive(Default)]
pub(super) struct Refuted {
    atoms: HashMap<Comparison, Literal>,
    /// By whether all or any of the sorted literals must hold.
    junctions: HashMap<(bool, Vec<Literal>), Literal>,
    /// The true literals, also in the order in which they became so.
    holding: HashSet<Literal>,
    trail: Vec<Literal>,
    nogoods: Vec<Vec<Literal>>,
    nogoods_with: HashMap<Literal, Vec<usize>>,
}

pub(super) fn check(cases: &Cases, premises: &Premises, limits: &Limits) -> Checked<Refuted> {
    let mut known = Refuted::default();
    let mut comparisons = HashMap::new();
    for (term, number) in cases.terms.iter().zip(1..) {
        match term {
            Term::Sum { weights, at_least } => {
                let atom = narrowed(weights, at_least)?;
                for (atom, literal) in [(atom.negated(), -number), (atom, number)] {
                    known.atoms.insert(atom.clone(), literal);
                    comparisons.insert(literal, atom);
                }
            }
            Term::All(parts) => known.define(number, true, parts)?,
            Term::Any(parts) => known.define(number, false, parts)?,
        }
    }
    for (i, nogood) in cases.nogoods.iter().enumerate() {
        limits.check()?;
        let checked = check_literals(&nogood.never, cases.terms.len() as i64 + 1).and_then(|()| {
            let atoms: Option<Vec<_>> = nogood.never.iter().map(|l| comparisons.get(l)).collect();
            let follows = match (nogood.by, atoms) {
                (Reason::Propagation, _) => known.contradicts(&nogood.never),
                (_, None) => false,
                (Reason::Sum, Some(atoms)) => adds_up(nogood, &atoms, premises.earlier),
                (Reason::Exclusion, Some(atoms)) => {
                    least(&atoms).is_some_and(|m| (premises.excludes)(&m))
                }
                (Reason::Divisibility, Some(atoms)) => is_passed_over(&atoms, premises)?,
            };
            require(follows, || "it does not follow".into())
        });
        checked.map_err(|failure: Failure| failure.within(format_args!("nogood {i}")))?;
        known.add(nogood.never.clone());
    }
    Ok(known)
}

fn check_literals(literals: &[Literal], end: Literal) -> Checked {
    let is_term = |literal: &Literal| (1..end.unsigned_abs()).contains(&literal.unsigned_abs());
    require(literals.iter().all(is_term), || "a literal names no earlier term".into())
}

/// Whether the multiples of the comparisons, less those of the inequalities, ask that a sum
/// without a positive weight be positive.
fn adds_up(nogood: &Nogood, atoms: &[&Comparison], earlier: &[Part]) -> bool {
    let (mut weights, mut at_least) = (BTreeMap::<usize, BigInt>::new(), BigInt::ZERO);
    for (atom, times) in atoms.iter().zip(&nogood.times) {
        atom.weights.iter().for_each(|&(p, n)| *weights.entry(p).or_default() += &times.0 * n);
        at_least += &times.0 * atom.at_least;
    }
    for (part, times) in &nogood.sum_of {
        let Some(Part::Inequality(premise)) = earlier.get(*part) else { return false };
        premise
            .weights
            .iter()
            .for_each(|(p, n)| *weights.entry(*p).or_default() -= &times.0 * &n.0);
        at_least -= &times.0 * &premise.at_most.0;
    }
    let mut multipliers = nogood.times.iter().chain(nogood.sum_of.iter().map(|entry| &entry.1));
    !multipliers.any(|times| times.0.is_negative())
        && !weights.values().any(Signed::is_positive)
        && at_least.is_positive()
}

/// The marking that lower bounds on distinct single places ask for.
fn least(atoms: &[&Comparison]) -> Option<Vec<(usize, u64)>> {
    let bound = |atom: &&Comparison| match atom.weights[..] {
        [(place, 1)] => Some((place, u64::try_from(atom.at_least).ok().filter(|&n| n > 0)?)),
        _ => None,
    };
    let bounds: BTreeMap<_, _> = atoms.iter().map(bound).collect::<Option<_>>()?;
    Some(bounds.into_iter().collect())
}

fn is_passed_over(atoms: &[&Comparison], premises: &Premises) -> Checked<bool> {
    let [from, to] = atoms else { return Ok(false) };
    if to.negated().weights != from.weights {
        return Ok(false);
    }
    let ((start, step), low, high) =
        ((premises.lattice)(&from.weights)?, from.at_least, -to.at_least);
    if step.is_zero() {
        return Ok(start < low.into() || start > high.into());
    }
    Ok((start - low).mod_floor(&step) + low > high.into())
}

impl Refuted {
    /// Whether the predicate is false in every reachable marking.
    pub fn includes(&self, predicate: &Predicate) -> bool {
        self.literal(predicate).is_some_and(|literal| self.holding.contains(&-literal))
            || match predicate {
                Predicate::Atom(_) => false,
                Predicate::All(parts) => parts.iter().any(|part| self.includes(part)),
                Predicate::Any(parts) => parts.iter().all(|part| self.includes(part)),
            }
    }

    fn literal(&self, predicate: &Predicate) -> Option<Literal> {
        let (all, parts) = match predicate {
            Predicate::Atom(atom) => return self.atoms.get(atom).copied(),
            Predicate::All(parts) => (true, parts),
            Predicate::Any(parts) => (false, parts),
        };
        let literals = parts.iter().map(|part| self.literal(part)).collect::<Option<Vec<_>>>()?;
        self.junctions.get(&(all, sorted(literals))).copied()
    }

    fn define(&mut self, term: Literal, all: bool, parts: &[Literal]) -> Checked {
        check_literals(parts, term)?;
        self.junctions.insert((all, sorted(parts.to_vec())), term);
        // A disjunction is the negation of the conjunction of the negations.
        let sign = if all { 1 } else { -1 };
        parts.iter().for_each(|&part| self.add(vec![sign * term, -sign * part]));
        self.add(parts.iter().map(|&part| sign * part).chain([-sign * term]).collect());
        Ok(())
    }

    /// Adds a nogood that holds, and all that follows from it alone.
    fn add(&mut self, nogood: Vec<Literal>) {
        let (number, nogood) = (self.nogoods.len(), sorted(nogood));
        nogood
            .iter()
            .for_each(|&literal| self.nogoods_with.entry(literal).or_default().push(number));
        self.nogoods.push(nogood);
        let from = self.trail.len();
        // True nogoods cannot clash, since some marking is reachable.
        let _ = self.apply(number) && self.propagate(from);
    }

    fn contradicts(&mut self, assumed: &[Literal]) -> bool {
        let from = self.trail.len();
        let is_consistent =
            assumed.iter().all(|&literal| self.assume(literal)) && self.propagate(from);
        self.trail.drain(from..).for_each(|literal| _ = self.holding.remove(&literal));
        !is_consistent
    }

    /// This and the next two return false on a contradiction.
    fn assume(&mut self, literal: Literal) -> bool {
        let is_consistent = !self.holding.contains(&-literal);
        if is_consistent && self.holding.insert(literal) {
            self.trail.push(literal);
        }
        is_consistent
    }

    fn apply(&mut self, nogood: usize) -> bool {
        let mut open =
            self.nogoods[nogood].iter().filter(|literal| !self.holding.contains(literal));
        match (open.next(), open.next()) {
            (None, _) => false,
            (Some(&last), None) => self.assume(-last),
            _ => true,
        }
    }

    fn propagate(&mut self, mut next: usize) -> bool {
        while let Some(literal) = self.trail.get(next) {
            next += 1;
            let touched = self.nogoods_with.get(literal).cloned().unwrap_or_default();
            if !touched.into_iter().all(|nogood| self.apply(nogood)) {
                return false;
            }
        }
        true
    }
}

fn sorted(mut literals: Vec<Literal>) -> Vec<Literal> {
    literals.sort_unstable();
    literals.dedup();
    literals
}
