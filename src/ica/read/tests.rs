use crate::error::ErrorKind;
use crate::ica::machine::{Action, Machine};
use crate::ica::reference::{TINY, random_text};
use crate::input::mutate::{cases, mutate};
use crate::random::Rng;

const CLEAN: &str = "counters x y\ninit idle x=2\nfinal done\n\
                     idle -> busy [req] : dec x, inc y 3\nbusy -> idle\nbusy -> done : zero x\n";

fn shape(text: &str) -> String {
    format!("{:?}", Machine::parse(text).unwrap())
}

fn complaint(text: &str) -> String {
    Machine::parse(text).unwrap_err().to_string()
}

#[test]
fn every_part_of_the_language_is_read() {
    let machine = Machine::parse(CLEAN).unwrap();
    assert_eq!(machine.states, ["idle", "done", "busy"]);
    assert_eq!(machine.initial.values(2), [2, 0]);
    assert_eq!(machine.finals, [1]);
    assert_eq!(machine.rules[0].actions, [(0, Action::Dec(1)), (1, Action::Inc(3))]);
    let rules: Vec<_> = machine.rules.iter().map(|rule| machine.rule_text(rule)).collect();
    assert_eq!(rules, CLEAN.lines().skip(3).collect::<Vec<_>>());
    assert!(machine.warnings.is_empty());
}

#[test]
fn layout_changes_nothing() {
    let variants = [
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', " # -> [ : \n\n"),
        CLEAN.replace(' ', "\t"),
        CLEAN.replace(' ', "\u{a0}"),
        CLEAN.replace(" -> ", "->").replace(" : ", ":").replace(", ", ",").replace('=', " = "),
        CLEAN.replace("->", "→").replace("x y", "x, y"),
        CLEAN.replace("counters x y\n", "") + "counters x\ncounters y",
        format!("\u{feff}{}", CLEAN.trim_end()),
    ];
    variants.iter().for_each(|variant| assert_eq!(shape(variant), shape(CLEAN), "{variant}"));
}

#[test]
fn no_word_is_reserved_and_states_and_counters_are_named_apart() {
    let text =
        "counters inc é-1\ninit init inc=1\ninit -> counters : dec inc\ncounters->inc : inc é-1 2";
    let machine = Machine::parse(text).unwrap();
    assert_eq!(machine.states, ["init", "counters", "inc"]);
    assert_eq!(machine.counters, ["inc", "é-1"]);
    assert_eq!(
        machine.target_text(&machine.target("inc inc = 1, é-1≤2").unwrap()),
        "inc inc=1 é-1<=2"
    );
}

#[test]
fn an_error_underlines_its_token_and_suggests_a_name() {
    assert_eq!(
        complaint("counters total\ninit q\nq -> q : inc totla 2 # more"),
        "line 3, column 14: unknown counter 'totla'; did you mean 'total'?\n    \
         q -> q : inc totla 2 # more\n                 ^^^^^"
    );
}

#[test]
fn each_fault_is_named() {
    for (line, cause) in [
        ("q -> q : inc x, dec x", "names 'x' twice"),
        ("q -> q : inc z", "unknown counter 'z'; the counters are x, y"),
        ("q -> q : inc X", "did you mean 'x'?"),
        ("q -> q : dex x", "did you mean 'dec'?"),
        ("q -> q : inc x dec y", "expected ',' between actions"),
        ("q -> q : zero x 2", "takes no number"),
        ("q -> q : inc x -1", "expected a natural number, found '-'"),
        ("q -> q : inc x 1.5", "expected a natural number, found '1.5'"),
        ("q -> q : inc x 1,000", "'000' is not"),
        ("q -> q : inc x 18446744073709551616", "does not fit in 64 bits"),
        ("q -> q inc x", "expected ':' or a letter"),
        ("q -> q [a : inc x", "never closed"),
        ("q -> q [a b]", "one letter"),
        ("q ->", "expected a state, found the end of the line"),
        ("q => q", "expected '->'"),
        ("fianl q", "did you mean 'final'?"),
        ("init q", "a second 'init'"),
        ("counters x", "declared twice"),
        ("<pnml>", "expected a rule"),
        (&format!("q -> {}", "n".repeat(1001)), "1000 bytes at most"),
    ] {
        let complaint = complaint(&format!("counters x y\ninit q\n{line}"));
        assert!(complaint.starts_with("line 3,") && complaint.contains(cause), "{complaint}");
    }
    assert!(complaint("").contains("no 'init' line"));
    assert!(complaint("counters x\ninit q x=1 x=2").contains("two values"));
}

#[test]
fn a_state_that_is_never_entered_gets_a_warning() {
    let machine = Machine::parse("init idle\nidle -> busy\nbsuy -> bsuy\nfinal away").unwrap();
    let warnings = [
        "line 3: state 'bsuy' is never entered; did you mean 'busy'?",
        "line 4: state 'away' is never entered",
    ];
    assert_eq!(machine.warnings, warnings);
}

#[test]
fn a_faulty_target_is_a_usage_error() {
    let machine = Machine::parse(CLEAN).unwrap();
    for (target, cause) in [
        ("dnoe", "did you mean 'done'?"),
        ("done x>=1", "expected '<=' or '=', found '>='"),
        ("done x<1", "found '<'"),
        ("done x<=1 x=1", "named twice"),
        ("", "expected a state"),
    ] {
        let error = machine.target(target).unwrap_err();
        assert!(error.kind() == ErrorKind::Usage && error.message().contains(cause), "{error}");
    }
}

/// A mutant is refused with a line that exists, or read as a machine whose rules can be read again.
#[test]
fn damaged_files_are_read_or_refused() {
    let (mut rng, mut read, cases) = (Rng::new(7), 0, cases(10_000));
    for _ in 0..cases {
        let bytes = mutate(random_text(&mut rng, TINY).as_bytes(), &mut rng);
        let text = String::from_utf8_lossy(&bytes);
        match Machine::parse(&text) {
            Ok(machine) => {
                let rules =
                    |m: &Machine| m.rules.iter().map(|r| m.rule_text(r) + "\n").collect::<String>();
                let head = format!("counters {}\ninit q\n", machine.counters.join(" "));
                assert_eq!(
                    rules(&Machine::parse(&(head + &rules(&machine))).unwrap()),
                    rules(&machine)
                );
                read += 1;
            }
            Err(error) => {
                assert!(error.line() <= Some(text.split(['\n', '\r']).count()), "{error}")
            }
        }
    }
    assert!((cases / 20..cases - cases / 20).contains(&read), "{read} were read");
}
