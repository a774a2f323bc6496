//! The net on a page: its picture, and the data with which the page's script plays it.
//!
//! Counts are decimal strings, since they reach 64 bits and JavaScript's numbers do not.

use serde_json::{Value, json};

use super::figures;
use super::page::Page;
use crate::net::{Net, Transition};
use crate::report::markup::shorten;
use crate::report::picture::excerpt::{NAME_LENGTH, Row};
use crate::report::picture::net::{self, Proved};
use crate::report::picture::svg::TOKENS;

const FIRING: &str = include_str!("firing.js");
const PLAYER: &str = include_str!("player.js");
const CONTROLS: &str = include_str!("player.html");
/// A net of this many nodes and arcs takes about 500 KB, and a larger one is only shown.
const MOST_PLAYED: usize = 30_000;

pub(super) struct Player<'a> {
    pub net: &'a Net,
    pub proved: &'a Proved,
    /// The nodes of a tree, whose markings a click shows.
    pub rows: &'a [Row],
}

impl Player<'_> {
    pub fn add_to(&self, page: &mut Page) {
        let (mut diagram, cut) = net::diagram(self.net, self.proved);
        diagram.notes.push(net::legend(&diagram));
        page.section("The net");
        cut.iter().for_each(|cut| page.note(cut));
        let figure = figures::zooming(diagram);
        let arcs = |t: &Transition| {
            let terms = t.updates.iter().map(|update| 1 + update.terms.len());
            1 + t.pre.len() + t.post.len() + t.inhibitors.len() + terms.sum::<usize>()
        };
        if self.net.transitions.iter().map(arcs).sum::<usize>() + self.net.places.len()
            > MOST_PLAYED
        {
            page.note("The net is too large to be played here.");
            return page.raw(&figure);
        }
        // No name can end the script element or open a comment in it.
        let data = self.data().to_string().replace('<', "\\u003c");
        page.raw(&format!(
            "<div id=\"stage\"><div id=\"player\" tabindex=\"0\">\n{figure}{CONTROLS}</div></div>\n\
             <script type=\"application/json\" id=\"net\">{data}</script>\n\
             <script>\n{FIRING}{PLAYER}</script>\n"
        ));
    }

    fn data(&self) -> Value {
        let places = self.net.places.iter().zip(self.net.place_labels()).map(|(place, name)| {
            let capacity = place.capacity.map(|n| n.to_string());
            json!([shorten(name, NAME_LENGTH), place.initial.to_string(), capacity])
        });
        let transitions = self.net.transitions.iter().zip(self.net.transition_labels());
        let transitions = transitions.map(|(t, name)| {
            let updates = t
                .updates
                .iter()
                .map(|u| json!([u.place, counts(&u.terms), u.constant.to_string()]));
            let [pre, post, inhibitors] = [&t.pre, &t.post, &t.inhibitors].map(|arcs| counts(arcs));
            json!([shorten(name, NAME_LENGTH), pre, post, inhibitors, Value::from_iter(updates)])
        });
        let nodes = self.rows.iter().map(|row| {
            let above = row.above.map(|(above, _)| self.rows[above].node);
            (row.node.to_string(), json!([above, counts(&row.changes)]))
        });
        json!({
            "places": Value::from_iter(places),
            "transitions": Value::from_iter(transitions),
            "nodes": Value::from_iter(nodes),
            "runs": [],
            "tokens": TOKENS,
        })
    }
}

fn counts(entries: &[(usize, impl ToString)]) -> Value {
    entries.iter().map(|(place, count)| json!([place, count.to_string()])).collect()
}
