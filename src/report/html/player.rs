//! The net on a page: its picture, and the data with which the page's script plays it.
//!
//! Counts are decimal strings, since they reach 64 bits and JavaScript's numbers do not.

use serde_json::{Value, json};

use super::figures;
use super::page::Page;
use crate::certificate::net::Step;
use crate::net::{Net, Transition};
use crate::report::markup::shorten;
use crate::report::picture::excerpt::{NAME_LENGTH, Row};
use crate::report::picture::scene::{Replay, Scene};
use crate::report::picture::svg::TOKENS;
use crate::report::text::counted;

const FIRING: &str = include_str!("firing.js");
const PLAYER: &str = include_str!("player.js");
const CONTROLS: &str = include_str!("player.html");
/// A net of this many nodes and arcs takes about 500 KB, and a larger one is only shown.
const MOST_PLAYED: usize = 30_000;
/// An examination has 16 formulas, and more buttons than that would not be used.
const MOST_RUNS: usize = 16;
const MOST_RUN_BYTES: usize = 150_000;

/// `rows` are the nodes of a tree, whose markings a click shows.
pub(super) fn add_to(page: &mut Page, scene: &Scene, rows: &[Row]) {
    let (net, figure) = (scene.net, figures::zooming(scene.diagram()));
    page.section("The net");
    let arcs = |t: &Transition| {
        let terms = t.updates.iter().map(|update| 1 + update.terms.len());
        1 + t.pre.len() + t.post.len() + t.inhibitors.len() + terms.sum::<usize>()
    };
    if net.transitions.iter().map(arcs).sum::<usize>() + net.places.len() > MOST_PLAYED {
        page.note("The net is too large to be played here.");
        return page.raw(&figure);
    }
    let (mut runs, mut room) = (Vec::new(), MOST_RUN_BYTES);
    for run in scene.replays.iter().take(MOST_RUNS).map(|replay| run(replay, net)) {
        if let Some(left) = room.checked_sub(run.to_string().len()) {
            runs.push(run);
            room = left;
        }
    }
    if runs.len() < scene.replays.len() {
        let (kept, all) = (runs.len(), counted(scene.replays.len(), "run"));
        page.note(&format!("There is room to replay {kept} of {all}."));
    }
    // No name can end the script element or open a comment in it.
    let data = data(net, rows, runs).to_string().replace('<', "\\u003c");
    page.raw(&format!(
        "<div id=\"stage\"><div id=\"player\" tabindex=\"0\">\n{figure}{CONTROLS}</div></div>\n\
         <script type=\"application/json\" id=\"net\">{data}</script>\n\
         <script>\n{FIRING}{PLAYER}</script>\n"
    ));
}

fn data(net: &Net, rows: &[Row], runs: Vec<Value>) -> Value {
    let places = net.places.iter().zip(net.place_labels()).map(|(place, name)| {
        let capacity = place.capacity.map(|n| n.to_string());
        json!([shorten(name, NAME_LENGTH), place.initial.to_string(), capacity])
    });
    let transitions = net.transitions.iter().zip(net.transition_labels()).map(|(t, name)| {
        let updates =
            t.updates.iter().map(|u| json!([u.place, counts(&u.terms), u.constant.to_string()]));
        let [pre, post, inhibitors] = [&t.pre, &t.post, &t.inhibitors].map(|arcs| counts(arcs));
        json!([shorten(name, NAME_LENGTH), pre, post, inhibitors, Value::from_iter(updates)])
    });
    let nodes = rows.iter().map(|row| {
        let above = row.above.map(|(above, _)| rows[above].node);
        (row.node.to_string(), json!([above, counts(&row.changes)]))
    });
    json!({
        "places": Value::from_iter(places),
        "transitions": Value::from_iter(transitions),
        "nodes": Value::from_iter(nodes),
        "runs": runs,
        "tokens": TOKENS,
    })
}

fn run(Replay { name, run, ending }: &Replay, net: &Net) -> Value {
    // The page starts each place at its largest count, and a run at its least unless it says so.
    let open = net.places.iter().enumerate().filter(|(_, place)| !place.has_fixed_start());
    let least = open.map(|(p, place)| (p, place.initial_least.to_string()));
    let chosen = run.initial.iter().map(|(p, count)| (*p, count.to_string()));
    let initial = counts(&Vec::from_iter(least.chain(chosen)));
    json!({"name": name, "ending": ending, "initial": initial, "steps": steps(&run.steps)})
}

fn steps(list: &[Step]) -> Value {
    let step = |step: &Step| match step {
        Step::Fire(transition) => json!(transition),
        Step::Repeat { repeat, steps: body } => {
            json!({"repeat": repeat.to_string(), "steps": steps(body)})
        }
    };
    list.iter().map(step).collect()
}

fn counts(entries: &[(usize, impl ToString)]) -> Value {
    entries.iter().map(|(place, count)| json!([place, count.to_string()])).collect()
}
