//! Every bracket holds wherever the value can be computed.
//!
//! Rounding starts at 64 bits here, and iterates are asked for even when towers would do, so that
//! both can be compared with exact values, or with the far closer towers of the usual rounding.

use std::cmp::Ordering;

use super::{grid, ladder};
use crate::bounds::evaluate::Evaluator;
use crate::bounds::expression::Expression;
use crate::bounds::hierarchy::Hierarchy;
use crate::bounds::ladder::length;
use crate::bounds::magnitude::written;
use crate::bounds::tower::{Rounding, Tower};
use crate::bounds::{Control, Type, iterates, parse};

const COARSE: [Rounding; 2] =
    [Rounding { up: false, exact_bits: 64 }, Rounding { up: true, exact_bits: 64 }];

fn value(expression: &Expression, round: Rounding) -> Option<Tower> {
    Evaluator { control: &Control::linear(1) }.value(expression, round)
}

/// Asserts that nothing refutes `least` ≤ `most`. `None` is beyond towers, and so beyond any
/// exact value. Returns 1 if both sides had a value.
#[track_caller]
fn assert_ordered(
    least: Option<Tower>,
    most: Option<Tower>,
    context: &dyn std::fmt::Debug,
) -> usize {
    match (least, most) {
        (Some(least), Some(most)) => {
            assert_ne!(least.cmp(&most), Ordering::Greater, "{context:?}");
            1
        }
        (None, Some(most)) => {
            assert!(most.plain().is_none(), "{context:?}");
            0
        }
        (_, None) => 0,
    }
}

/// Checks coarse towers, and the forms in which they print, against fine ones.
fn check_towers(
    compute: impl Fn(Rounding) -> Option<Tower>,
    context: &dyn std::fmt::Debug,
) -> usize {
    let (least, most) = (compute(Rounding::DOWN), compute(Rounding::UP));
    let refine = |round: Rounding, fine: Rounding| {
        compute(round).map(|tower| fine.exp2(tower.height, fine.number(tower.top)))
    };
    let printed = |tower: &Option<Tower>, round| value(&written(tower.clone()?, round), round);
    assert_ordered(least.clone(), most.clone(), context);
    assert_ordered(printed(&least, Rounding::DOWN), most.clone(), context);
    assert_ordered(least.clone(), printed(&most, Rounding::UP), context);
    if let Some(coarse) = refine(COARSE[0], Rounding::DOWN) {
        assert_ordered(Some(coarse), most.clone(), context);
    }
    assert_ordered(least, refine(COARSE[1], Rounding::UP), context);
    let exact = |tower: Option<Tower>| tower.is_some_and(|tower| tower.plain().is_some());
    usize::from(exact(most) && !exact(compute(COARSE[1])))
}

#[test]
fn towers_and_iterates_enclose_both_lengths() {
    let (mut rounded, mut compared) = (0, 0);
    for ladder in grid() {
        let (ty, control, start) = (&ladder.ty, &ladder.control, &ladder.start);
        let context = (ty.to_string(), control.to_string(), start);
        let lower = |round| length(Hierarchy::Lexicographic(&control.formula), ty, start, round);
        let upper = |round| length(Hierarchy::Upper(&control.formula), ty, start, round);
        rounded += check_towers(lower, &context) + check_towers(upper, &context);
        let (lower, upper) = (lower(Rounding::UP), upper(Rounding::DOWN));
        let mut below = vec![iterates::below(ty, control, start).less(start)];
        let mut above = vec![iterates::above(ty, control, start).less(start)];
        if let Some((least, most)) = iterates::pointwise(ty, control, start) {
            below.extend(least);
            above.push(most);
        }
        for bound in &below {
            compared += assert_ordered(
                value(bound, Rounding::DOWN),
                lower.clone(),
                &(&context, bound.to_string()),
            );
        }
        for bound in &above {
            compared += assert_ordered(
                upper.clone(),
                value(bound, Rounding::UP),
                &(&context, bound.to_string()),
            );
        }
    }
    assert!(rounded > 100 && compared > 2_000, "{rounded} {compared}");
}

#[test]
fn towers_and_iterates_enclose_the_named_functions() {
    let control = Control::linear(2);
    let evaluator = Evaluator { control: &control };
    let mut rounded = 0;
    for name in [
        "F_1", "F_2", "F_3", "F_4", "F_omega", "A_1", "A_2", "A_3", "A_4", "A_5", "G_1", "G_2",
        "G_3",
    ] {
        for (times, x) in
            [1, 2, 3, 99].into_iter().flat_map(|p| [0, 1, 2, 3, 4, 5, 9, 70].map(|x| (p, x)))
        {
            let text = format!("3*{name}^{times}({x})^5+7");
            let expression = parse::expression(&text).unwrap();
            let compute = |round| evaluator.value(&expression, round);
            rounded += check_towers(compute, &text);
            let application = parse::expression(&format!("{name}^{times}({x})")).unwrap();
            if x >= 3 || !name.starts_with('A') {
                let side = |round| value(&evaluator.beyond(&application, round), round);
                assert_ordered(
                    side(Rounding::DOWN),
                    evaluator.value(&application, Rounding::UP),
                    &text,
                );
                assert_ordered(
                    evaluator.value(&application, Rounding::DOWN),
                    side(Rounding::UP),
                    &text,
                );
            }
        }
    }
    assert!(rounded > 20);
}

#[test]
fn a_majorant_is_above_its_control() {
    for control in super::CONTROLS {
        let control: Control = control.parse().unwrap();
        for (k, x) in [1u32, 2, 3, 5_000].into_iter().flat_map(|k| [0u32, 1, 2, 5].map(|x| (k, x)))
        {
            let p = control.formula.majorant(k.into());
            let iterate = parse::expression(&format!("F_{}^{p}({x})", control.level())).unwrap();
            let needed = control.at(&x.into()).map(|f| Rounding::UP.number(f * k + x + 2u32));
            assert_ordered(needed, value(&iterate, Rounding::UP), &(control.to_string(), k, x));
        }
    }
}

#[test]
fn huge_parameters_get_two_sided_brackets() {
    let shown = |ty, control, start| ladder(ty, control, start).upper().to_string();
    assert_eq!(shown("{2}", "x+1", 100_000), "between 2^200015 and 2^200017");
    assert_eq!(shown("6x{5}", "x+1", 1), "between F_5^6(1)-1 and F_5^6(63)");
    assert!(
        shown("100001x{100000}", "18446744073709551615x+1", u64::MAX).contains("F_100000^100001(")
    );
    let huge = Type::staircase(100_000).times(num_bigint::BigUint::from(3u32).pow(200_000));
    let ladder = crate::bounds::Ladder::new(&huge, &Control::linear(1), 0u32).unwrap();
    assert_eq!(ladder.upper().bracket().unwrap().0, "F_100000^(2^316992)(2^317009)");
}
