//! M and L by their literal definitions.

use std::collections::HashMap;

use super::{random_type, small};
use crate::bounds::search::longest;
use crate::bounds::{Control, Ladder, Norm, Type};
use crate::limits::Limits;
use crate::random::Rng;

/// Random ladders whose M is at most `most`.
fn small_ladders(seed: u64, most: u64) -> impl Iterator<Item = (Ladder, u64)> {
    let mut rng = Rng::new(seed);
    (0..400).filter_map(move |_| {
        let control: Control =
            ["x", "x+1", "x+2", "2x", "2x+1", "x^2+1", "2^x"][rng.below(7)].parse().unwrap();
        let ladder = Ladder::new(&random_type(&mut rng, 3), &control, rng.below(4)).ok()?;
        let upper = small(ladder.upper()).filter(|&upper| upper <= most)?;
        Some((ladder, upper))
    })
}

fn width(ladder: &Ladder, index: usize) -> u64 {
    ladder.control.at(&(&ladder.start + index)).unwrap().try_into().unwrap()
}

/// The maximum over all choices of a dimension.
fn by_definition(
    ladder: &Ladder,
    ty: &Type,
    index: usize,
    known: &mut HashMap<(String, usize), u64>,
) -> u64 {
    let key = (ty.to_string(), index);
    if let Some(&value) = known.get(&key) {
        return value;
    }
    let width = ladder.control.at(&(&ladder.start + index)).unwrap();
    let after = |(k, _)| 1 + by_definition(ladder, &ty.descend(k, &width), index + 1, known);
    let value = ty.dimensions().map(after).max().unwrap_or(0);
    known.insert(key, value);
    value
}

#[test]
fn m_is_the_same_by_definition_by_strategy_and_by_g() {
    let mut mixed = 0;
    for (ladder, by_g) in small_ladders(1, 130) {
        assert_eq!(ladder.descent().count() as u64, by_g, "{ladder:?}");
        assert_eq!(by_definition(&ladder, &ladder.ty, 0, &mut HashMap::new()), by_g, "{ladder:?}");
        mixed += usize::from(ladder.ty.dimensions().count() > 1);
    }
    assert!(mixed > 20);
}

/// Tries every controlled element after every r-bad prefix. Each entry of the prefix has its
/// summand, its vector and the longest chain that ends at it.
fn brute_force(
    ladder: &Ladder,
    dimensions: &[u32],
    r: u32,
    norm: Norm,
    prefix: &mut Vec<(usize, Vec<u64>, u32)>,
) -> usize {
    let (width, mut best) = (width(ladder, prefix.len()), prefix.len());
    for (tag, &k) in dimensions.iter().enumerate() {
        for code in 0..width.pow(k) {
            let vector: Vec<u64> = (0..k).map(|j| code / width.pow(j) % width).collect();
            let below = prefix
                .iter()
                .filter(|x| x.0 == tag && x.1.iter().zip(&vector).all(|(a, b)| a <= b));
            let chain = 1 + below.map(|x| x.2).max().unwrap_or(0);
            if chain <= r && (norm == Norm::Max || vector.iter().sum::<u64>() < width) {
                prefix.push((tag, vector, chain));
                best = best.max(brute_force(ladder, dimensions, r, norm, prefix));
                prefix.pop();
            }
        }
    }
    best
}

#[test]
fn the_search_matches_brute_force_and_r_bad_is_bad_over_r_copies() {
    let mut rng = Rng::new(2);
    let mut with_several_copies = 0;
    for (single, _) in small_ladders(2, 11) {
        let r = 1 + rng.below(3) as u32;
        let copies =
            Ladder::new(&single.ty.times(r), &single.control, single.start.clone()).unwrap();
        if small(copies.upper()).is_none_or(|upper| upper > 11) {
            continue;
        }
        let each = |(k, n): (u64, &num_bigint::BigUint)| vec![k as u32; n.try_into().unwrap()];
        let dimensions: Vec<u32> = single.ty.dimensions().flat_map(each).collect();
        for norm in [Norm::Max, Norm::Sum] {
            let copies = copies.clone().under(norm);
            let literal = brute_force(&single, &dimensions, r, norm, &mut Vec::new());
            assert!(small(copies.lower()).unwrap() <= literal as u64, "{copies:?}");
            assert_eq!(
                longest(&copies, &Limits::new()).sequence.len(),
                literal,
                "{copies:?} {norm:?}"
            );
        }
        with_several_copies += usize::from(r > 1);
    }
    assert!(with_several_copies > 10);
}

#[test]
fn a_longest_sequence_is_bad_controlled_and_between_the_bounds() {
    let mut strictly_between = 0;
    for (ladder, upper) in small_ladders(3, 70) {
        let found = longest(&ladder, &Limits::new());
        let (lower, length) = (small(ladder.lower()).unwrap(), found.sequence.len() as u64);
        assert!(found.stop.is_none() && lower <= length && length <= upper, "{ladder:?}");
        for (i, (tag, vector)) in found.sequence.iter().enumerate() {
            assert!(vector.iter().all(|&entry| entry < width(&ladder, i)));
            let mut earlier = found.sequence[..i].iter().filter(|earlier| earlier.0 == *tag);
            assert!(earlier.all(|earlier| earlier.1.iter().zip(vector).any(|(a, b)| a > b)));
        }
        strictly_between += usize::from(lower < length && length < upper);
    }
    assert!(strictly_between > 0);
}
