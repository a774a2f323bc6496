//! The grammar, and how rules become arcs.

use crate::error::ErrorKind;
use crate::format::outline::outline;
use crate::net::Net;

fn with_rule(rule: &str) -> String {
    format!("vars x y\nrules\n{rule}\ninit x = 0, y = 0")
}

#[track_caller]
fn becomes(rule: &str, expected: &str) {
    let net = Net::parse(&with_rule(rule)).unwrap();
    assert_eq!(outline(&net), format!("x=0; y=0; t0: {expected}"));
}

#[track_caller]
fn refuses(text: &str, line: usize, cause: &str) {
    let error = Net::parse(text).unwrap_err();
    assert!(error.message().contains(cause) && error.line() == Some(line), "{error}");
}

#[test]
fn shifts_become_arcs() {
    becomes("x >= 3 -> x' = x - 1, y' = y + 2;", "3x -> 2x 2y");
    becomes("x >= 1 -> x' = x - 2;", "2x ->");
    becomes("y >= 1, x >= 0 -> x' = x;", "1y -> 1y");
    becomes("true -> x' = 3 + x - 1 + 0*y", "-> 2x");
    becomes("-> ;", "->");
}

#[test]
fn upper_bounds_become_inhibitors() {
    becomes("x = 0 -> y' = y + 1;", "x<1 -> 1y");
    becomes("x in [2, 4], x <= 3 -> ;", "2x x<4 -> 2x");
    becomes("x > 1, y < 2 -> ;", "2x y<2 -> 2x");
    becomes("x < 0 -> ;", "1x x<1 -> 1x");
}

#[test]
fn other_updates_stay_affine() {
    becomes("x >= 1 -> y' = y + x - 1, x' = 0;", "1x -> x:=0 y:=1x+1y+-1");
    becomes("true -> x' = x + x + 2y + y*3 + 4*y, y' = 7;", "-> x:=2x+9y+0 y:=7");
}

#[test]
fn the_last_of_two_assignments_counts_with_a_warning() {
    let rule = "true -> x' = y, x' = x + 1;";
    becomes(rule, "-> 1x");
    assert!(Net::parse(&with_rule(rule)).unwrap().warnings()[0].contains("t0 assigns 'x' twice"));
}

#[test]
fn init_gives_intervals() {
    let net = Net::parse("vars a b c d rules init a = 1, b >= 2, c in [1, 3], c >= 2").unwrap();
    assert_eq!(outline(&net), "a=1; b=2..ω; c=2..3; d=0..ω");
}

#[test]
fn a_missing_comma_starts_an_alternative() {
    let target = |text| Net::parse(&format!("vars x y rules init target {text}")).unwrap();
    let net = target("y >= 1,\nx >= 2, y >= 3 x >= 5 y >= 0 invariants x = 1");
    assert_eq!(net.target, [vec![(0, 2), (1, 3)], vec![(0, 5)], vec![]]);
    let exact = target("x >= 1 y = 2");
    assert!(exact.target.is_empty() && exact.target_refusal.unwrap().contains("'y'"));
}

#[test]
fn errors_name_their_line_and_cause() {
    refuses(&with_rule("z >= 1 -> ;"), 3, "'z' is not declared");
    refuses(&with_rule("true -> x' = x - y;"), 3, "subtracting a variable");
    refuses(&with_rule("true -> x' = 0 y' = 1;"), 3, "expected ',' or ';', found 'y'");
    refuses(&with_rule("x ≥ 1 -> ;"), 3, "'≥'");
    refuses("vars x\nx", 2, "declared twice");
    refuses("vars x rules\n\n", 1, "found the end of the file");
    refuses("vars x rules init x = 1,\nx = 2", 2, "no initial count");
    refuses("vars x y rules init x = 1\ny = 2", 2, "no alternatives");
}

#[test]
fn overflow_is_an_error() {
    let most = u64::MAX;
    becomes(&format!("true -> x' = x + {most};"), &format!("-> {most}x"));
    for rule in [
        format!("x >= {most}0 -> ;"),
        format!("x >= 1 -> x' = x + {most};"),
        format!("x = {most} -> ;"),
        format!("true -> x' = {most} + 1;"),
        format!("true -> x' = {most}*y + y;"),
    ] {
        assert_eq!(Net::parse(&with_rule(&rule)).unwrap_err().kind(), ErrorKind::Overflow);
    }
}

#[test]
fn what_mist_reads_differently_gets_a_warning() {
    let warned = |rule: &str| {
        let net = Net::parse(&with_rule(&format!("true -> {rule};"))).unwrap();
        net.warnings().iter().any(|warning| warning.contains("mist"))
    };
    for rule in ["x' = x + y", "x' = y, y' = 0", "x' = 0", "x' = x + x", "x' = x + 2147483648"] {
        assert!(warned(rule), "{rule}");
    }
    for rule in ["x' = x + y, y' = 0", "x' = x + 2147483647"] {
        assert!(!warned(rule), "{rule}");
    }
}
