//! Sparse vectors of big integers, and the kernel of a matrix of them.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::limits::{Limits, Stop};

/// `(index, value)`, sorted by index, without zeros.
pub(crate) type Vector = Vec<(usize, BigInt)>;

pub(super) fn entry(vector: &Vector, index: usize) -> Option<&BigInt> {
    vector.binary_search_by_key(&index, |entry| entry.0).ok().map(|at| &vector[at].1)
}

/// The sum of terms that come in any order.
pub(super) fn collected(mut terms: Vector) -> Vector {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|later, kept| {
        let same = later.0 == kept.0;
        if same {
            kept.1 += &later.1;
        }
        same
    });
    terms.retain(|term| !term.1.is_zero());
    terms
}

fn primitive(mut vector: Vector) -> Vector {
    let mut divisor = BigInt::ZERO;
    for (_, value) in &vector {
        divisor = divisor.gcd(value);
        if divisor.is_one() {
            return vector;
        }
    }
    vector.iter_mut().for_each(|entry| entry.1 /= &divisor);
    vector
}

/// A positive multiple of `vector` plus the multiple of `pivot` that leaves 0 at `index`.
pub(super) fn eliminated(vector: &Vector, pivot: &Vector, index: usize) -> Vector {
    let (Some(own), Some(other)) = (entry(vector, index), entry(pivot, index)) else {
        return vector.clone();
    };
    let factors = [other.abs(), -own * other.signum()];
    let multiples = [vector, pivot].into_iter().zip(&factors);
    let terms =
        multiples.flat_map(|(vector, factor)| vector.iter().map(move |(i, n)| (*i, n * factor)));
    primitive(collected(terms.collect()))
}

/// A basis of the solutions of `equations` = 0. Each vector comes with an unknown at which it alone
/// is not 0, and there it is positive.
pub(super) fn kernel(
    equations: Vec<Vector>,
    unknowns: usize,
    limits: &Limits,
) -> Result<Vec<(usize, Vector)>, Stop> {
    // Each unknown is a numerator over the free ones, and a denominator.
    let mut values: Vec<(Vector, BigInt)> =
        (0..unknowns).map(|i| (vec![(i, 1.into())], 1.into())).collect();
    for (pivot, equation) in triangulated(equations, unknowns, limits)?.into_iter().rev() {
        limits.check()?;
        let (own, others): (Vector, Vector) =
            equation.into_iter().partition(|term| term.0 == pivot);
        let common =
            others.iter().fold(BigInt::one(), |common, term| common.lcm(&values[term.0].1));
        let terms = others.iter().flat_map(|(i, n)| {
            let factor = -n * &common / &values[*i].1 * own[0].1.signum();
            values[*i].0.iter().map(move |(free, n)| (*free, n * &factor))
        });
        let mut fraction = collected(terms.collect());
        fraction.push((unknowns, common * own[0].1.abs()));
        let mut fraction = primitive(fraction);
        let denominator = fraction.pop().map_or(BigInt::one(), |entry| entry.1);
        values[pivot] = (fraction, denominator);
    }
    let mut basis = vec![(Vector::new(), BigInt::one()); unknowns];
    for (i, (numerator, denominator)) in values.iter_mut().enumerate() {
        for (free, n) in std::mem::take(numerator) {
            basis[free].0.push((i, n));
            basis[free].1 = basis[free].1.lcm(denominator);
        }
    }
    let whole = |(free, (vector, common)): (usize, (Vector, BigInt))| {
        let scaled = vector.into_iter().map(|(i, n)| (i, n * &common / &values[i].1));
        (free, primitive(scaled.collect()))
    };
    Ok(basis.into_iter().enumerate().filter(|entry| !entry.1.0.is_empty()).map(whole).collect())
}

/// Independent equations, each with an unknown that no later one has. The shortest equation goes
/// first, with its rarest unknown, which keeps the others sparse.
fn triangulated(
    mut equations: Vec<Vector>,
    unknowns: usize,
    limits: &Limits,
) -> Result<Vec<(usize, Vector)>, Stop> {
    let mut uses = vec![BTreeSet::new(); unknowns];
    for (e, equation) in equations.iter().enumerate() {
        uses_of(equation, e, true, &mut uses);
    }
    let mut waiting: BTreeSet<_> = equations.iter().map(Vec::len).zip(0..).collect();
    let mut done = Vec::new();
    while let Some((_, e)) = waiting.pop_first() {
        let equation = std::mem::take(&mut equations[e]);
        uses_of(&equation, e, false, &mut uses);
        let rarest = equation.iter().min_by_key(|(i, n)| (uses[*i].len(), n.bits()));
        let Some(&(pivot, _)) = rarest else { continue };
        for other in uses[pivot].clone() {
            limits.check()?;
            waiting.remove(&(equations[other].len(), other));
            uses_of(&equation, other, false, &mut uses);
            equations[other] = eliminated(&equations[other], &equation, pivot);
            for (i, _) in equation.iter().filter(|term| entry(&equations[other], term.0).is_some())
            {
                uses[*i].insert(other);
            }
            waiting.insert((equations[other].len(), other));
        }
        done.push((pivot, equation));
    }
    Ok(done)
}

fn uses_of(equation: &Vector, e: usize, used: bool, uses: &mut [BTreeSet<usize>]) {
    for &(i, _) in equation {
        match used {
            true => uses[i].insert(e),
            false => uses[i].remove(&e),
        };
    }
}
