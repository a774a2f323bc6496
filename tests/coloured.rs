//! The commands on coloured nets: small ones, large ones, and those that cannot be unfolded.

mod common;

use common::{Run, run, run_with_input};
use serde_json::json;

/// `size` tokens of different colours in `idle`. `enter` takes one and the lock, and gives it a
/// ticket of any colour up to `tickets`. `leave` undoes that.
fn mutex(size: u64, tickets: u64) -> String {
    let label =
        |name: &str, inner: &str| format!("<{name}><structure>{inner}</structure></{name}>");
    let range = |end| format!("<finiteintrange start='1' end='{end}'/>");
    let (process, ticket) = (range(size), range(tickets));
    let x = "<variable refvariable='x'/>";
    let pair = format!("<tuple>{x}<variable refvariable='y'/></tuple>");
    let arc = |from: &str, to: &str, term: &str| {
        format!("<arc source='{from}' target='{to}'>{}</arc>", label("hlinscription", term))
    };
    let variables = format!(
        "<declarations><variabledecl id='x'>{process}</variabledecl>\
         <variabledecl id='y'>{ticket}</variabledecl></declarations>"
    );
    let all = label("hlinitialMarking", &format!("<all>{process}</all>"));
    let parts = [
        format!("<place id='idle'>{}{all}</place>", label("type", &process)),
        format!(
            "<place id='busy'>{}</place>",
            label("type", &format!("<productsort>{process}{ticket}</productsort>"))
        ),
        "<place id='lock' initialMarking='1'/><transition id='enter'/><transition id='leave'/>"
            .into(),
        "<arc source='lock' target='enter'/><arc source='leave' target='lock'/>".into(),
        arc("idle", "enter", x) + &arc("enter", "busy", &pair),
        arc("busy", "leave", &pair) + &arc("leave", "idle", x),
        label("declaration", &variables),
    ];
    format!("<pnml><net id='mutex'>{}</net></pnml>", parts.concat())
}

/// Its unfolding is past the memory limit of [`check`], and past the limit on size.
fn huge() -> String {
    mutex(3, 4_000_000_000)
}

fn check(net: &str, question: &[&str]) -> Run {
    run_with_input("km-check", &[&["-", "--json", "--max-memory", "64"], question].concat(), net)
}

fn values(net: &str, examination: &str) -> serde_json::Value {
    let answer = check(net, &["--examination", examination]).json();
    answer["formulas"].as_array().unwrap().iter().map(|formula| formula["value"].clone()).collect()
}

#[test]
fn a_coloured_net_is_unfolded() {
    let tree = run("km-tree", &["tests/fixtures/input/two-colours.pnml", "--json"]).json();
    assert_eq!((&tree["markings"], &tree["place_bounds"]["q(red)"]), (&json!(4), &json!(1)));
    assert_eq!(values(&mutex(3, 2), "StateSpace"), json!([7, 12, 1, 4]));
    let reached = check(&mutex(3, 2), &["--reach", "busy(2,1) = 1 and idle = 2"]).json();
    assert_eq!(reached["run"]["steps"], json!(["enter(x=2,y=1)"]));
}

#[test]
fn the_examinations_speak_of_the_coloured_nodes_at_every_size() {
    for net in [mutex(3, 2), mutex(3, 20_000), huge()] {
        assert_eq!(values(&net, "UpperBounds"), json!([3, 1, 1]));
        assert_eq!(values(&net, "OneSafe"), json!([false]));
        assert_eq!(values(&net, "QuasiLiveness"), json!([true]));
        assert_eq!(values(&net, "StableMarking"), json!([false]));
        assert_eq!(values(&net, "ReachabilityDeadlock"), json!([false]));
    }
}

#[test]
fn a_net_that_cannot_be_unfolded_has_its_skeleton_and_its_walks() {
    let net = huge();
    assert_eq!(check(&net, &["--cover", "busy>=2"]).json()["verdict"], "uncoverable");
    assert_eq!(check(&net, &["--always", "idle + busy = 3"]).json()["verdict"], "holds");
    let reached = check(&net, &["--reach", "fireable(leave)"]).json();
    assert_eq!(reached["verdict"], "reachable");
    assert!(reached["run"]["steps"][0].as_str().unwrap().starts_with("enter(x="));
    assert_eq!(values(&net, "StateSpace"), json!([null, null, null, 4]));

    let tree = run_with_input("km-tree", &["-", "--json", "--max-memory", "64"], &net);
    assert_eq!((tree.status, &tree.json()["limit"]), (3, &json!("size")));
    assert_eq!(tree.json()["place_bounds"], json!({"idle": 3, "busy": 1, "lock": 1}));
    assert_eq!(tree.json()["dead_transitions"], json!([]));
    assert_eq!(check(&net, &["--sound"]).status, 3);
}
