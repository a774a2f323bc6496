//! `--dot`, `--svg` and `--html` of `km-tree` and `ica-reach`.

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
        assert_eq!(dot.matches("shape=box").count(), nodes);
        let firings = dot.lines().filter(|line| line.contains(" -> ") && !line.contains("dashed"));
        assert_eq!(firings.count(), tree["edges"].as_u64().map_or(nodes - 1, |n| n as usize));
        assert!(dot.contains("ω in buffer") && !dot.contains("Cut down"));
        let svg = elements(&picture("km-tree", &args, "--svg"));
        assert_eq!(svg.iter().filter(|name| *name == "rect").count(), nodes + 1);
        let html = picture("km-tree", &args, "--html");
        assert_eq!(html.matches("<div class=\"node\"").count(), nodes);
        assert_eq!(html.matches("class=\"label kept\"").count(), 4);
    }
}

#[test]
fn names_stay_text() {
    let output = |flag| run_with_input("km-tree", &["-", flag, "-"], HOSTILE).stdout;
    assert!(output("--dot").contains(r#"<b>\"x\"&=ω"#));
    for markup in [output("--svg"), output("--html")] {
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
    let html = picture("km-tree", &["models/philosophers.pnml", "--max-nodes", "3"], "--html");
    assert!(html.contains("Incomplete") && html.contains("answer open"));
    assert!(!html.contains("is bounded") && !html.contains("class=\"label kept\""));
}

#[test]
fn the_page_has_its_sections_in_order_and_loads_nothing() {
    let html = picture("km-tree", &["models/producer-consumer.pnml"], "--html");
    let sections = [
        "The net is unbounded",
        "The net<",
        "The tree<",
        "Covering set<",
        "Norms",
        "Upper bound M",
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
fn the_picture_in_the_manual_is_current() {
    let svg = picture("km-tree", &["models/producer-consumer.pnml", "--tree", "graph"], "--svg");
    assert!(svg == include_str!("../docs/producer-consumer.svg"), "see docs/pictures.md");
}
