//! Published values, and the syntax.

use num_bigint::BigUint;

use super::{ladder, small};
use crate::bounds::search::longest;
use crate::bounds::{Control, Ladder, Lexicographic, Shown, Type, evaluate, scale};
use crate::input::mutate::{cases, mutate};
use crate::limits::{Limits, Stop};
use crate::random::Rng;

fn value(text: &str) -> String {
    evaluate(text, &Control::linear(1)).unwrap().to_string()
}

fn lexicographic(ladder: &Ladder) -> Vec<Vec<u64>> {
    let (mut sequence, mut elements) = (Lexicographic::new(ladder), Vec::new());
    while let Some((_, vector)) = sequence.advance().unwrap() {
        elements.push(vector.iter().map(|entry| entry.try_into().unwrap()).collect());
    }
    elements
}

#[test]
fn the_table_of_small_lengths() {
    let table = [
        ("{1}", "x+1", 3, Some(4), Some(4), Some(4)),
        ("3x{1}", "x+1", 1, Some(14), Some(14), Some(14)),
        ("{1,0}", "x+1", 2, Some(5), Some(5), Some(5)),
        ("{2}", "x+1", 1, Some(6), Some(8), Some(10)),
        ("{2}", "x+1", 2, Some(21), None, Some(61)),
        ("{2}", "x+1", 3, Some(60), None, Some(316)),
        ("{2}", "2x", 1, Some(8), Some(14), Some(17)),
        ("{2}", "2x+1", 1, Some(39), None, Some(201)),
        ("2x{2}", "x+1", 0, Some(7), Some(9), Some(11)),
        ("{2,1}", "x+1", 0, Some(7), Some(9), Some(11)),
        ("{2,1,0}", "x+1", 0, None, None, Some(319)),
        ("{3}", "x+1", 1, Some(2046), None, None),
        ("{}", "x+1", 5, Some(0), Some(0), Some(0)),
        ("7x{0}", "2^x", 5, Some(7), Some(7), Some(7)),
    ];
    for (ty, control, start, lower, exact, upper) in table {
        let ladder = ladder(ty, control, start);
        let search = || longest(&ladder, &Limits::new()).sequence.len() as u64;
        assert_eq!(lower.and(small(ladder.lower())), lower, "{ladder:?}");
        assert_eq!(lower.map(|_| lexicographic(&ladder).len() as u64), lower, "{ladder:?}");
        assert_eq!(exact.map(|_| search()), exact, "{ladder:?}");
        assert_eq!(upper.and(small(ladder.upper())), upper, "{ladder:?}");
    }
}

#[test]
fn the_papers_lexicographic_sequences() {
    let sixty = lexicographic(&ladder("{2}", "x+1", 3));
    let samples = [
        (0, [3, 3]),
        (3, [3, 0]),
        (4, [2, 7]),
        (11, [2, 0]),
        (12, [1, 15]),
        (28, [0, 31]),
        (59, [0, 0]),
    ];
    assert_eq!(sixty.len(), 60);
    for (index, vector) in samples {
        assert_eq!(sixty[index], vector);
    }
    let eight = [[1, 1], [1, 0], [0, 5], [0, 4], [0, 3], [0, 2], [0, 1], [0, 0]];
    assert_eq!(lexicographic(&ladder("{2}", "2x", 1)), eight);
}

#[test]
fn values_of_the_hierarchies() {
    for n in [0u32, 1, 2, 9, 1000] {
        let closed_form = (BigUint::from(n + 1) << (n + 1)) - 1u32;
        assert_eq!(value(&format!("F_2({n})")), closed_form.to_string());
        assert_eq!(value(&format!("A_2({n})")), (BigUint::from(1u32) << n).to_string());
    }
    let table = [
        ("F_3(1)", "2047"),
        ("F_0^5(2)", "7"),
        ("F_1^3(1)", "15"),
        ("F_100000(0)", "1"),
        ("F_omega(2)", "23"),
        ("F_ω^2(0)", "3"),
        ("A_3(4)", "65536"),
        ("A_4(3)", "65536"),
        ("A_100000(2)", "4"),
        ("A_9^3(0)", "4"),
        ("G_2(3) - 3", "316"),
        ("0*F_9(9) + F_9(9)^0", "1"),
        ("F_9^0(3)", "3"),
        ("F_5(3)", "F_4^4(3)"),
    ];
    for (text, expected) in table {
        assert_eq!(value(text), expected, "{text}");
    }
    assert_eq!(value("A_3(5)").len(), 19_729);
    assert_eq!(value("10^20000 - 1").len(), 20_000);
    assert_eq!(value("A_3(6)"), "2^2^65536");
}

#[test]
fn classes_follow_the_level_of_the_control() {
    let levels = [
        ("x+1", 1),
        ("2*x + 1", 1),
        ("F_1^3(x)", 1),
        ("F_3(1)x+1", 1),
        ("x²", 2),
        ("2**x+1", 2),
        ("F_4", 4),
    ];
    for (control, level) in levels {
        assert_eq!(ladder("2x{3}+{1}", control, 1).class(), level + 2, "{control}");
    }
    assert_eq!(ladder("9x{0}", "2^x", 1).class(), 0);
    let linear = Control::linear(2);
    assert_eq!(linear.on_bits().unwrap().level(), 2);
    assert_eq!(linear.stepwise(&1u32.into()).unwrap().level(), 2);
    assert_eq!(linear.stepwise(&1u32.into()).unwrap().at(&2u32.into()), Some(15u32.into()));
    assert_eq!(
        Control::linear(1).stepwise(&5u32.into()).unwrap().at(&2u32.into()),
        Some(8u32.into())
    );
}

#[test]
fn a_control_is_inverted_exactly_at_any_size() {
    for control in super::CONTROLS.map(|control| control.parse::<Control>().unwrap()) {
        let large = [19, 40, 41, 300, 19_999].map(|digits| BigUint::from(10u32).pow(digits));
        for norm in (0..40u32).map(BigUint::from).chain(large).flat_map(|n| [&n + 1u32, n]) {
            let above = |x: &BigUint| control.at(x).is_none_or(|value| value > norm);
            let x = control.first_above(&norm).unwrap();
            assert!(above(&x) && (x == BigUint::ZERO || !above(&(&x - 1u32))), "{control}");
        }
    }
}

#[test]
fn a_broken_hypothesis_is_named() {
    let refusal = |control: &str| {
        let ladder =
            control.parse().and_then(|control| Ladder::new(&Type::power(2), &control, 0u32));
        ladder.unwrap_err().to_string()
    };
    assert!(refusal("2x").contains("f(0) > 0"));
    assert!(refusal("0*x+5").contains("f(x) ≥ x"));
    assert!(refusal("0^x").contains("monotone"));
    assert!(refusal("2x-1").contains("f(x) ≥ max(1, x)"));
    assert!(refusal("F_omega(x)").contains("no finite level"));
    assert!(refusal("2y+1").contains("found 'y'"));
}

#[test]
fn the_pointwise_bounds_are_the_appendixs() {
    let pointwise = |ty, control| ladder(ty, control, 2).pointwise();
    assert_eq!(pointwise("4x{3}", "x+1"), Some((Some("F_2^4(2)".into()), "F_3^(4*4^3)(2)".into())));
    assert_eq!(
        pointwise("4x{3}", "3x+1"),
        Some((Some("F_3^4(2)".into()), "F_3^(4*5^3)(2)".into()))
    );
    assert_eq!(pointwise("4x{0}", "x+1"), None);
}

#[test]
fn a_length_is_placed_exactly() {
    let places = [6, 7, 10, 11].map(|n| ladder("{2}", "x+1", 1).place(n));
    assert_eq!(
        places,
        [Shown::WithinLower, Shown::WithinUpper, Shown::WithinUpper, Shown::Exceeded]
    );
    assert_eq!(ladder("100001x{100000}", "x+1", 0).place(u64::MAX), Shown::WithinLower);
    assert_eq!(ladder("{100000}", "x+1", 0).place(2), Shown::Exceeded);
    assert_eq!(
        [2, 3, 4, 7, 8, 2047, 2048].map(|n| scale(n, &BigUint::ZERO)),
        [0, 1, 2, 2, 3, 3, 4]
    );
}

#[test]
fn a_tree_of_degree_one_has_as_many_nodes_as_its_branch() {
    let sizes = [0, 1, 2, 3].map(|degree| small(&ladder("{1}", "x+1", 3).tree_size(degree)));
    assert_eq!(sizes, [1, 4, 15, 40].map(Some));
}

#[test]
fn a_hopeless_search_gives_up_for_its_size() {
    assert_eq!(longest(&ladder("{5}", "x+1", 3), &Limits::new()).stop, Some(Stop::Size));
}

#[test]
fn types_read_and_print() {
    let table = [
        ("{2}", "{2}"),
        (" 3 × { 2 }", "3x{2}"),
        ("{1}+2x{3}", "2x{3}+{1}"),
        ("{0,2,1}", "{2,1,0}"),
        ("{9,...,0}+{4}", "{9..5}+2x{4}+{3,2,1,0}"),
        ("0x{2}", "{}"),
    ];
    for (text, printed) in table {
        assert_eq!(text.parse::<Type>().unwrap().to_string(), printed);
    }
    for text in ["", "2", "{2", "{2,}", "{-1}", "{2}{1}", "{4294967296}"] {
        assert!(text.parse::<Type>().is_err(), "{text}");
    }
}

#[test]
fn mutated_text_never_panics_and_what_prints_reads_back() {
    let seeds =
        ["2x^2+F_2^2(x+1)*3", "2x{3}+{5..1,0}", "F_{omega}(A_3(4))+G_2^2(1)-3", "exp2^9(2)^F_3(2)"];
    let mut rng = Rng::new(1);
    for round in 0..cases(6_000) as usize {
        let bytes = mutate(seeds[round % seeds.len()].as_bytes(), &mut rng);
        let text = String::from_utf8_lossy(&bytes);
        if let Ok(ty) = text.parse::<Type>() {
            assert_eq!(ty.to_string().parse::<Type>().unwrap(), ty);
        }
        if let Ok(control) = text.parse::<Control>() {
            assert_eq!(control.to_string().parse::<Control>().unwrap().formula, control.formula);
            drop(Ladder::new(&Type::staircase(2), &control, round % 2));
        }
        if let Some((least, most)) =
            evaluate(&text, &Control::linear(1)).ok().and_then(|value| value.bracket())
        {
            assert!(evaluate(&least, &Control::linear(1)).is_ok(), "{text}: {least}");
            assert!(evaluate(&most, &Control::linear(1)).is_ok(), "{text}: {most}");
        }
    }
    assert!("(".repeat(100_000).parse::<Control>().is_err());
    assert!("x+".repeat(100_000).parse::<Control>().is_err());
}
