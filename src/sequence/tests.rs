//! The paper's worked examples, the quadratic definitions, broken sequences, and the file formats.

use num_bigint::BigUint;

use super::*;
use crate::bounds::{Control, Norm};
use crate::input::mutate::{cases, mutate};
use crate::limits::Limits;
use crate::order::{Count, Sparse, sparse};
use crate::random::Rng;

fn ask(order: Order) -> Question {
    Question { order, norm: Norm::Max, r: None, control: None, start: None }
}

fn examined(text: &str, question: &Question) -> Examination {
    examine(&read(text, &Limits::new()).unwrap(), question, &Limits::new()).unwrap()
}

fn refusal(text: &str) -> String {
    read(text, &Limits::new()).unwrap_err().to_string()
}

/// Each row's index, summand and label.
fn content(text: &str) -> Vec<(u32, u32, Sparse)> {
    let recording = read(text, &Limits::new()).unwrap_or_else(|error| panic!("{text}: {error}"));
    let rows = recording.rows.iter().enumerate();
    rows.map(|(at, row)| (row.index, row.summand, recording.label(at).to_vec())).collect()
}

#[test]
fn the_papers_regions() {
    let found =
        examined("⟨2,2⟩, ⟨1,5⟩, ⟨4,0⟩, ⟨1,1⟩, ⟨0,100⟩, ⟨0,99⟩, ⟨3,0⟩.", &ask(Order::Product));
    let regions = Vec::from_iter(found.regions.unwrap().members);
    assert_eq!(regions, [((0, 0), vec![4, 5]), ((0, 1), vec![1, 3]), ((1, 0), vec![2, 6])]);
    assert_eq!((found.first_pair, found.assessment.findings.longest_chain), (None, 1));
}

#[test]
fn the_papers_goodness_layers() {
    let found = examined("(3,1) (5,0) (3,5) (2,4) (2,6) (3,1) (4,5) (2,8)", &ask(Order::Product));
    assert_eq!(found.layers, [vec![1, 6, 7], vec![2, 4, 5], vec![0, 3]]);
    assert_eq!((found.first_pair, found.chain), (Some((0, 2)), vec![0, 5, 6]));
}

#[test]
fn the_papers_sequence_that_beats_the_lexicographic_one() {
    let tail: String = (0..10).rev().map(|n| format!("({n},0)")).collect();
    let text = format!("(1,1) (0,3) (0,2) (0,1) {tail}");
    let claim = |order| Question {
        r: Some(1),
        control: "2x".parse().ok(),
        start: Some(1u32.into()),
        ..ask(order)
    };
    let product = examined(&text, &claim(Order::Product)).assessment;
    assert!(product.holds() && product.findings.length == 14);
    assert_eq!(product.shown(&product.ladder), Some(crate::bounds::Shown::WithinUpper));
    assert!(!examined(&text, &claim(Order::Lexicographic)).assessment.bad());
}

#[test]
fn the_papers_uncontrolled_jump_needs_a_start_that_grows_with_it() {
    let tail: String = (1..=50).rev().map(|n| format!("({n},0)")).collect();
    let found = examined(&format!("(0,1) {tail}"), &ask(Order::Product)).assessment;
    assert_eq!((found.findings.length, found.findings.longest_chain), (51, 1));
    assert_eq!(found.control.least_start, Some(49u32.into()));
}

#[test]
fn chains_and_layers_match_their_definitions_under_both_orders() {
    let mut rng = Rng::new(1);
    let spellings = [
        "0",
        "1",
        "2",
        "18446744073709551615",
        "18446744073709551616",
        "99999999999999999999999",
        "ω",
    ];
    for round in 0..600 {
        let order = [Order::Product, Order::Lexicographic][round % 2];
        let mut element = || (rng.below(2), [(); 3].map(|()| rng.below(spellings.len())));
        let elements: Vec<_> = (0..1 + round % 30).map(|_| element()).collect();
        let line = |(tag, x): &(usize, [usize; 3])| {
            format!("{tag}: ({})\n", x.map(|n| spellings[n]).join(","))
        };
        let found = examined(&elements.iter().map(line).collect::<String>(), &ask(order));
        let below = |i: usize, j: usize| {
            let ((p, a), (q, b)) = (elements[i], elements[j]);
            p == q && if order == Order::Product { (0..3).all(|k| a[k] <= b[k]) } else { a <= b }
        };
        let mut goodness = vec![0; elements.len()];
        for i in (0..elements.len()).rev() {
            let later = (i + 1..elements.len()).filter(|&j| below(i, j));
            goodness[i] = later.map(|j| goodness[j] + 1).max().unwrap_or(0);
            assert!(found.layers[goodness[i]].contains(&i));
        }
        let mut pairs = (0..elements.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
        assert_eq!(found.first_pair, pairs.find(|&(i, j)| below(i, j)));
        assert_eq!(Some(found.chain.len() - 1), goodness.into_iter().max());
        assert_eq!(found.chain.len() as u64, found.assessment.findings.longest_chain);
        assert!(found.chain.windows(2).all(|pair| pair[0] < pair[1] && below(pair[0], pair[1])));
    }
}

#[test]
fn an_omega_gets_a_summand_of_its_own() {
    let found = examined("(ω) (1) (0)", &ask(Order::Product)).assessment;
    assert_eq!((found.claim.ty.to_string().as_str(), found.holds()), ("{1,0}", true));
}

#[test]
fn the_least_start_is_the_least() {
    let mut rng = Rng::new(2);
    for round in 0..500 {
        let control: Control = ["x+1", "3x+2", "x^2", "2^x+1", "x^x"][round % 5].parse().unwrap();
        let norms: Vec<BigUint> = (0..rng.below(9)).map(|_| rng.below(60).into()).collect();
        let fails =
            |t: usize| (0..norms.len()).find(|&i| norms[i] >= control.at(&(i + t).into()).unwrap());
        let start = rng.below(30);
        let found = ControlFindings::of(&control, &start.into(), norms.iter().cloned());
        assert_eq!(found.least_start, (0..).find(|&t| fails(t).is_none()).map(BigUint::from));
        assert_eq!(found.violation.map(|violation| violation.index), fails(start));
    }
}

fn assess_branch(facts: &KarpMillerFacts, branch: &[[Count; 1]]) -> Assessment {
    let mut auditor = Auditor::new(1);
    branch.iter().for_each(|label| _ = auditor.push(0, &sparse(label)));
    facts.assess("", auditor.finish())
}

#[test]
fn each_check_of_a_tree_can_fail() {
    let facts = KarpMillerFacts {
        places: 1,
        transitions: 1,
        initial_norm: 1,
        nodes: 2,
        ..Default::default()
    };
    let (n, omega) = (|n| [Count::Finite(n)], [Count::Omega]);
    assert!(assess_branch(&facts, &[n(1), omega]).holds());
    assert!(!assess_branch(&facts, &[n(1), n(2), omega]).bad());
    assert!(!assess_branch(&facts, &[n(2), omega]).controlled());
    assert!(!assess_branch(&facts, &[n(1), n(3)]).controlled());
    assert!(!assess_branch(&KarpMillerFacts { nodes: 7, ..facts.clone() }, &[n(1)]).within());
    let one = || Some(JointValues { values: 1u32.into(), ..JointValues::default() });
    for one_value in [
        KarpMillerFacts { invariants: one(), ..facts.clone() },
        KarpMillerFacts { place_bounds: one(), ..facts.clone() },
        KarpMillerFacts { markings: Some(1u32.into()), ..facts.clone() },
    ] {
        assert!(!assess_branch(&KarpMillerFacts { nodes: 1, ..one_value }, &[n(1), n(0)]).within());
    }
    for broken in [&[n(1), n(1), n(1)][..], &[n(1), n(3)]] {
        let mut assessment = assess_branch(&facts, &[n(1), omega]);
        assessment.add_deep(3, false, &assess_branch(&facts, broken).findings);
        assert!(assessment.bad() && assessment.controlled() && !assessment.holds());
    }
}

#[test]
fn an_affine_net_has_an_exponential_control_and_one_class_more() {
    let facts = KarpMillerFacts { places: 1, growth: 3, largest_change: 2, ..Default::default() };
    let assessment = assess_branch(&facts, &[0, 2, 8, 26, 80].map(|n| [Count::Finite(n)]));
    assert!(assessment.controlled());
    assert_eq!(
        (assessment.claim.control.to_string().as_str(), assessment.ladder.class()),
        ("3*3^x", 2)
    );
}

#[test]
fn branches_are_written_once_and_audited_apart() {
    let claim = SaturationFacts { states: 1, counters: 2, ..Default::default() }.claim();
    let mut file = Vec::new();
    let mut writer = Writer::new(&mut file, &["p", "\"q\""], &claim).unwrap();
    for (index, column, n) in [(0, 0, 1), (1, 1, 2), (2, 1, 1), (1, 1, 3)] {
        writer.element(index, Some("idle"), &[(column, Count::Finite(n))]).unwrap();
    }
    let recording = read(str::from_utf8(&file).unwrap(), &Limits::new()).unwrap();
    assert_eq!((recording.branches(), recording.length()), (2, 3));
    assert_eq!((&recording.header.control, recording.ty()), (&Some(claim.control), claim.ty));
    let found = examine(&recording, &ask(Order::Product), &Limits::new()).unwrap();
    assert_eq!((found.assessment.findings.longest_chain, found.branch), (1, vec![0, 1, 2]));
    assert_eq!(found.assessment.control.least_start, Some(2u32.into()));
}

const PLAIN: [&str; 12] = [
    "3,0\n1,omega",
    "a;b\n\n3;0\n;\n1;ω\n",
    "Run 7 (März)\n\nv,w\n\"3\", 0 ,\n1.0,w,\n",
    "sep=;\nindex;a;b\n0;3;0\n1;1;inf",
    "```csv\n# note\n3\t0\n1\tω\n```",
    "Results of run 7\n 3  0\n 1  w",
    "(3, 0), (1, ω) # two",
    "[\n [3, 0],\n [1, \"omega\"]\n]",
    "[[3,0],[1,\"omega\"]]",
    "{\"a\":3}\n{\"b\":\"omega\",\"a\":1}",
    "{\"value\":[3,0]}\n[\"1\",\"omega\"]",
    "{\"schema\":1,\"sequence\":[[3,0],[1,\"omega\"]]}",
];
const TAGGED: [&str; 5] = [
    "p,w\nq,1,2\nr\np,3",
    "tag;x;y\n0;ω;\n1;1;2\n2;;\n0;3;",
    "x,state,y\nω,p\n1,q,2\n,,\n",
    "p: (ω) q(1,2)\nr: ()\np: <3>",
    "{\"tag\":0,\"value\":[\"omega\"]}\n{\"tag\":1,\"value\":[1,2]}\n{\"tag\":2,\"value\":[]}\n{\"tag\":0,\"value\":[3]}",
];

#[test]
fn every_spelling_of_a_sequence_reads_the_same() {
    for text in PLAIN {
        assert_eq!(content(text), content("(3,0)\n(1,ω)"), "{text}");
    }
    let tagged = content("p:(ω)\nq:(1,2)\nr:()\np:(3)");
    for (text, length) in TAGGED.into_iter().zip([4, 4, 2, 4, 4]) {
        assert_eq!(content(text), tagged[..length], "{text}");
    }
}

#[test]
fn a_damaged_file_is_refused_with_its_line_and_cause() {
    let header =
        "{\"format\":\"dickson-sequence\",\"version\":1,\"type\":\"{1}\",\"columns\":[\"a\"]}\n";
    let table = [
        ("", "no sequence"),
        ("a,b", "no element"),
        ("-1,2\n3,4", "line 1, column 1: '-1' is negative"),
        ("1,x\n3,4", "line 1, column 3: 'x' is not a natural"),
        ("l,2\n3,4", "line 2: this row starts with a number"),
        ("1,2\n3,4\nTotal,6", "line 3, column 1: 'Total'"),
        ("1;2\n1.000;4", "line 2, column 1: '1.000' is not a whole number"),
        ("1,,2", "empty"),
        ("1,2\n#DIV/0!,2\n3,4", "line 2, column 1: '#DIV/0!'"),
        ("1,2\n\n3", "line 3"),
        ("(1,2)\n(3)", "line 2: this element has dimension 1"),
        ("(1,2\n(3,4)", "line 1, column 1: expected a tuple"),
        ("(1)\np: (3)", "line 2: this element has the tag 'p'"),
        ("{\"value\":[18446744073709551616]}", "as a string"),
        ("{\"index\":1,\"value\":[1]}", "skips an element"),
        ("{\"format\":\"dickson-sequence\",\"version\":2}", "version 2 is not supported"),
        (&format!("{header}{{\"b\":1}}"), "line 2: the header lists no column 'b'"),
        (&format!("{header}[1,2]"), "does not hold the elements"),
        (&"9".repeat(20_001), "more than 20000 digits"),
    ];
    for (text, cause) in table {
        assert!(refusal(text).contains(cause), "{text}: {}", refusal(text));
    }
}

#[test]
fn a_table_that_may_mean_something_else_gets_a_warning() {
    let table = [
        ("idle,1\nIdle.,2", "look alike"),
        ("pr\u{ea}t,1\npre\u{302}t,2", "look alike"),
        ("idle,1\nbusy,2\nTotal,3", "the tag 'Total'"),
        ("a,b\n1,\n2,", "'b' has no values"),
        ("step,a\n0,1", "is ignored"),
    ];
    for (text, doubt) in table {
        let warnings = read(text, &Limits::new()).unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(doubt), "{text}: {warnings:?}");
    }
    assert!(read("q,a\np,1\np',2", &Limits::new()).unwrap().warnings.is_empty());
}

#[test]
fn mutated_files_are_read_or_refused() {
    let stored = include_str!("../../tests/fixtures/sequence-v1.jsonl");
    let seeds: Vec<&str> = PLAIN.into_iter().chain(TAGGED).chain([stored; 5]).collect();
    let (mut rng, mut accepted, limits) = (Rng::new(3), 0, Limits::new());
    for round in 0..cases(20_000) as usize {
        let bytes = mutate(seeds[round % seeds.len()].as_bytes(), &mut rng);
        if let Ok(recording) = read(&String::from_utf8_lossy(&bytes), &limits) {
            let order = [Order::Product, Order::Lexicographic][rng.below(2)];
            let found = examine(&recording, &ask(order), &limits).unwrap();
            assert!(found.assessment.holds());
            accepted += 1;
        }
    }
    assert!(accepted > 1_000);
}
