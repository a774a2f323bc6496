//! The fast evaluation against known values, literal definitions and exact arithmetic.

mod brackets;
mod definitions;
mod known;

use super::{Control, Ladder, Magnitude, Type};
use crate::random::Rng;

const CONTROLS: [&str; 17] = [
    "x", "x+1", "x+3", "2x", "2x+1", "3x+1", "7x+5", "x^2", "x^2+1", "3x^3+x+2", "x^x", "2^x",
    "2^x+1", "x*3^x+1", "2^x^2", "F_2(x)", "F_3(x)+x",
];

fn ladder(ty: &str, control: &str, start: u64) -> Ladder {
    Ladder::new(&ty.parse().unwrap(), &control.parse().unwrap(), start).unwrap()
}

fn small(magnitude: &Magnitude) -> Option<u64> {
    magnitude.exact().and_then(|n| n.try_into().ok())
}

/// One to three summands of dimension `most` at most.
fn random_type(rng: &mut Rng, most: usize) -> Type {
    Type::sum((0..=rng.below(3)).map(|_| Type::power(rng.below(most + 1) as u32)))
}

/// Every ladder over a grid of small types, controls and starts, corners included.
fn grid() -> impl Iterator<Item = Ladder> {
    let types = [
        "{}",
        "{0}",
        "5x{0}",
        "{1}",
        "2x{1}",
        "3x{1}",
        "9x{1}",
        "90x{1}",
        "{1,0}",
        "{2}",
        "2x{2}",
        "3x{2}",
        "7x{2}",
        "{2,1}",
        "{2,1,0}",
        "{2}+9x{1}",
        "4x{2,0}",
        "{3}",
        "2x{3}",
        "{3,0}",
        "{3..0}",
        "{4}",
        "{9}",
    ];
    types.into_iter().flat_map(|ty| CONTROLS.map(|control| (ty, control))).flat_map(
        |(ty, control)| {
            let (ty, control): (Type, Control) = (ty.parse().unwrap(), control.parse().unwrap());
            let stepwise = control.stepwise(&2u32.into()).ok().map(|control| (control, 0));
            let starts = [0u32, 1, 2, 3, 40].map(|start| (control.clone(), start));
            starts
                .into_iter()
                .chain(stepwise)
                .filter_map(move |(control, t)| Ladder::new(&ty, &control, t).ok())
        },
    )
}
