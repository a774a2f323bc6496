//! `--dot`, `--svg` and `--html` of `km-tree`, `km-check` and `ica-reach`.

mod common;

use common::{run, run_with_input, scratch};
use quick_xml::{Reader, events::Event};

/// A net with an unbounded place called `<b>"x"&`.
const HOSTILE: &str = include_str!("fixtures/nets/markup.pnml");

fn picture(command: &str, args: &[&str], flag: &str) -> String {
    let run = run(command, &[args, &[flag, "-"]].concat());
    assert!(matches!(run.status, 0 | 3), "{run:?}");
    run.stdout
}

/// The names of the elements of an XML document, which must be well formed.
fn elements(xml: &str) -> Vec<String> {
    let (mut reader, mut names) = (Reader::from_str(xml), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => names.push(tag.name().0.to_owned()),
            Event::Eof => return names,
            _ => {}
        }
    }
}

#[test]
fn a_small_tree_is_drawn_whole() {
    for construction in ["pruned", "full", "graph"] {
        let args = ["models/producer-consumer.pnml", "--tree", construction];
        let tree = &run("km-tree", &[&args[..], &["--json"]].concat()).json()["tree"];
        let nodes = tree["nodes"].as_u64().unwrap() as usize;
        let dot = picture("km-tree", &args, "--dot");
        let covered = dot.matches("fillcolor=\"#f4f6f9\"").count();
        assert_eq!(covered > 0, construction == "full");
        assert_eq!(dot.matches("shape=box").count(), nodes + covered);
        let firings = dot.lines().filter(|line| line.contains(" -> ") && !line.contains("dashed"));
        assert_eq!(
            firings.count(),
            tree["edges"].as_u64().map_or(nodes + covered - 1, |n| n as usize)
        );
        assert!(dot.contains("ω in buffer") && !dot.contains("Cut down"));
        let svg = elements(&picture("km-tree", &args, "--svg"));
        assert_eq!(svg.iter().filter(|name| *name == "rect").count(), nodes + covered + 1);
        let html = picture("km-tree", &args, "--html");
        assert_eq!(html.matches("<div class=\"node\"").count(), nodes);
        assert_eq!(html.matches("class=\"label kept\"").count(), 4);
    }
}

#[test]
fn the_full_tree_has_a_leaf_for_each_covered_successor() {
    let swap = "vars a b rules a >= 1 -> a' = a - 1, b' = b + 1; b >= 1 -> b' = b - 1, a' = a + 1; \
                b >= 1 -> b' = b - 1; init a = 1, b = 0";
    let html = run_with_input("km-tree", &["-", "--tree", "full", "--html", "-"], swap).stdout;
    assert_eq!(html.matches("<div class=\"node\"").count(), 2);
    assert_eq!(html.matches("<div class=\"node covered\"").count(), 2);
    assert_eq!(html.matches("covered by #").count(), 2);
}

#[test]
fn a_graph_too_large_to_read_shows_its_start_and_its_components() {
    let args = ["models/philosophers.pnml", "--tree", "graph"];
    let svg = picture("km-tree", &args, "--svg");
    assert!(svg.contains("of 82 nodes") && svg.matches("class=\"edge").count() <= 40);
    let html = picture("km-tree", &args, "--html");
    assert!(html.contains(">81 markings<") && html.contains(">that enables nothing<"));
}

/// The centres of the nodes of one kind, in the order of the file.
fn centres(html: &str, kind: &str) -> Vec<(f64, f64)> {
    let centre = |i| {
        let rest = html.split_once(&format!("data-{kind}=\"{i}\" transform=\"translate("))?.1;
        let (x, y) = rest.split_once(')')?.0.split_once(' ')?;
        x.parse().ok().zip(y.parse().ok())
    };
    (0..).map_while(centre).collect()
}

#[test]
fn a_net_is_drawn_as_its_author_drew_it_unless_its_nodes_coincide() {
    let page = |q: (i32, i32)| {
        let at = |(x, y)| format!("<graphics><position x='{x}' y='{y}'/></graphics>");
        let net = format!(
            "<pnml><net id='n'><place id='p'>{}</place><place id='q'>{}</place>\
             <transition id='t'>{}</transition><arc id='a' source='p' target='t'>{}</arc>\
             <arc id='b' source='t' target='q'/></net></pnml>",
            at((300, 100)),
            at(q),
            at((100, 100)),
            at((200, -300)),
        );
        run_with_input("km-tree", &["-", "--html", "-"], net).stdout
    };
    let html = page((100, 200));
    let (&[p, q], &[t]) = (&centres(&html, "place")[..], &centres(&html, "transition")[..]) else {
        panic!("{html}")
    };
    assert!(p.1 == t.1 && q.0 == t.0 && ((p.0 - t.0) / (q.1 - t.1) - 2.0).abs() < 0.01);
    assert!(t.1 > 3.5 * (q.1 - t.1), "the bend stands out at the top");
    let apart = centres(&page((300, 100)), "place");
    assert_ne!(apart[0], apart[1]);
}

#[test]
fn the_page_of_a_net_of_150_nodes_stays_under_a_megabyte() {
    let place = |i: usize| format!("a_place_with_quite_a_long_name_{}", i % 75);
    let rule = |i| format!("{0} >= 1 -> {0}' = {0} - 1, {1}' = {1} + 1;", place(i), place(i + 1));
    let net = format!(
        "vars {} rules {} init {}",
        (0..75).map(place).collect::<Vec<_>>().join(" "),
        (0..75).map(rule).collect::<String>(),
        (0..75)
            .map(|i| format!("{} = {}", place(i), u8::from(i < 2)))
            .collect::<Vec<_>>()
            .join(","),
    );
    let html = run_with_input("km-tree", &["-", "--html", "-"], net).stdout;
    assert_eq!(centres(&html, "place").len() + centres(&html, "transition").len(), 150);
    assert!(html.contains("2,850 nodes") && html.len() < 1_000_000, "{}", html.len());
}

#[test]
fn names_stay_text() {
    let output = |flag| run_with_input("km-tree", &["-", flag, "-"], HOSTILE).stdout;
    assert!(output("--dot").contains(r#"<b>\"x\"&=ω"#));
    for markup in [output("--svg"), output("--html")] {
        assert!(!markup.contains("<b>\\"));
        assert!(markup.contains("&lt;b&gt;&quot;x&quot;&amp;") && !markup.contains("\"x\"&"));
    }
    assert!(!elements(&output("--svg")).contains(&"b".to_owned()));
}

#[test]
fn a_large_result_is_cut_down_and_says_so() {
    let countdown = "vars x y rules x >= 1 -> x' = x - 1, y' = y + 1; init x = 30000, y = 0";
    for flag in ["--dot", "--svg", "--html"] {
        let output = run_with_input("km-tree", &["-", flag, "-"], countdown).stdout;
        assert!(output.contains("of 30,001 nodes") && output.len() < 3 << 20);
        assert!(output.contains("y=30000"), "the end of the longest branch is shown");
    }
}

#[test]
fn a_partial_result_claims_nothing() {
    let html = picture(
        "km-tree",
        &["models/philosophers.pnml", "--tree", "pruned", "--max-nodes", "3"],
        "--html",
    );
    assert!(html.contains("Incomplete") && html.contains("answer open"));
    assert!(!html.contains("is bounded") && !html.contains("class=\"label kept\""));
}

#[test]
fn the_page_has_its_sections_in_order_and_loads_nothing() {
    let html = picture("km-tree", &["models/producer-consumer.pnml"], "--html");
    let sections = [
        "The net is unbounded",
        "Why: repeat produce, put: buffer gains 1 each time",
        "The net<",
        "The tree<",
        "Covering set<",
        "Upper bound M",
        "Norms",
    ];
    let body = html.split_once("<main>").unwrap().1;
    sections.iter().fold(body, |rest, section| rest.split_once(section).expect(section).1);
    assert!(!html.contains("src=") && !html.contains("url(") && !html.contains("href=\"http"));
}

#[test]
fn a_machine_is_drawn_with_its_run_and_basis() {
    let machine = "counters x\ninit a x=1\nfinal b\na -> b [go] : inc x\nc -> b : zero x\n";
    let output = |flag| run_with_input("ica-reach", &["-", flag, "-"], machine).stdout;
    let dot = output("--dot");
    let line = |part| dot.lines().find(|line| line.contains(part)).expect(part);
    assert!(line("b\\n≥ x=2").contains("peripheries=2"));
    assert!(line("[go] inc x").contains("penwidth") && !line("zero x").contains("penwidth"));
    assert_eq!(elements(&output("--svg"))[0], "svg");
    let html = output("--html");
    assert!(html.contains("The target b is reachable.") && html.contains("Upper bound M"));
}

#[test]
fn pictures_leave_the_answer_as_it_is() {
    let page = scratch("answer").join("page.html");
    for (command, model) in [("km-tree", "models/mutex.spec"), ("ica-reach", "models/parity.ica")] {
        let answer = |more: &[&str]| {
            let mut json = run(command, &[&[model, "--json"], more].concat()).json();
            json["seconds"].take();
            json
        };
        assert_eq!(answer(&["--html", page.to_str().unwrap()]), answer(&[]));
        assert!(std::fs::read_to_string(&page).unwrap().contains(command));
        assert_eq!(run(command, &[model, "--json", "--svg", "-"]).status, 2);
        assert_eq!(run(command, &[model, "--dot", "no/such/folder/x.dot"]).status, 1);
    }
}

#[test]
fn every_question_of_km_check_has_a_page_and_a_picture() {
    let questions: [(&[&str], &str, usize); 7] = [
        (&["--cover", "mailbox>=3"], "coverable: ", 1),
        (&["--reach", "awake + letter = 2"], "unreachable: ", 0),
        (&["--always", "mailbox <= 1"], "violated: ", 1),
        (&["--fire", "start, send"], "not enabled: send", 1),
        (&["--sound"], "no workflow net", 0),
        (&["--properties"], "the pump for mailbox", 1),
        (&["--examination", "OneSafe"], "OneSafe: 1 of 1 formula decided", 1),
    ];
    for (question, answer, runs) in questions {
        let args = [&["models/post-office.pnml"], question].concat();
        let html = picture("km-check", &args, "--html");
        assert!(html.contains(answer) && centres(&html, "place").len() == 5, "{question:?}");
        assert_eq!(html.matches("\"ending\":").count().min(1), runs, "{question:?}");
        assert_eq!(elements(&picture("km-check", &args, "--svg"))[0], "svg");
    }
}

#[test]
fn the_picture_in_the_manual_is_current() {
    let svg = picture("km-tree", &["models/producer-consumer.pnml", "--tree", "graph"], "--svg");
    assert!(svg == include_str!("../docs/producer-consumer.svg"), "see docs/pictures.md");
    let svg = picture("km-check", &["models/post-office.pnml", "--properties"], "--svg");
    assert!(svg == include_str!("../docs/post-office.svg"), "see docs/pictures.md");
}
