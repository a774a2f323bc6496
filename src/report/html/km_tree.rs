//! The page of `km-tree`.

use std::path::Path;

use super::page::{Page, file_name};
use super::player::Player;
use super::table::sortable;
use super::vectors::Vectors;
use super::{figures, ladder, norms};
use crate::karp_miller::Tree;
use crate::net::Net;
use crate::order::Count;
use crate::report::km_tree::Report;
use crate::report::markup::shorten;
use crate::report::picture::excerpt::{Excerpt, NAME_LENGTH, Room};
use crate::report::picture::graph;
use crate::report::picture::net::Proved;
use crate::report::picture::tree::Search;
use crate::report::text::{counted, grouped, listed};
use crate::sequence::Assessment;

const MOST_LISTED: usize = 12;
const MOST_PLACES: usize = 1_000;
/// A larger tree is only listed, since its picture would not fit a window.
const MOST_DRAWN: usize = 40;
/// With the net and the tables, this keeps a page under 1 MB.
const MOST_LISTING_BYTES: usize = 450_000;

/// There is no assessment where acceleration is unsound.
pub(crate) fn page(path: &Path, report: &Report, assessment: Option<&Assessment>) -> String {
    let Report { net, tree, .. } = *report;
    let file = &file_name(path);
    let sizes = [counted(net.places.len(), "place"), counted(net.transitions.len(), "transition")];
    let title = shorten(if net.name.is_empty() { file } else { &net.name }, 200);
    let mut page = Page::new(&title, &format!("km-tree on {file}: {}", sizes.join(", ")));
    add_answer(&mut page, report);
    let search = Search { net, tree, construction: report.construction };
    let (excerpt, listing) = listing(search);
    let is_unbounded = |&p: &usize| tree.place_bounds()[p] == Some(Count::Omega);
    let proved = Proved {
        unbounded: (0..net.places.len()).filter(is_unbounded).collect(),
        dead: tree.dead_transitions().unwrap_or_default(),
    };
    Player { net, proved: &proved, rows: &excerpt.rows }.add_to(&mut page);
    add_tree(&mut page, search, &excerpt, &listing);
    add_covering_set(&mut page, net, tree);
    add_place_bounds(&mut page, net, tree);
    if let Some(assessment) = assessment {
        ladder::add_to(&mut page, assessment);
        let length = tree.height();
        norms::add_to(
            &mut page,
            assessment,
            "the longest branch",
            length,
            &sampled_norms(tree, length),
        );
    }
    page.finish()
}

/// The norms at [`norms::sample`] of the longest branch, which has `length` nodes.
fn sampled_norms(tree: &Tree, length: usize) -> Vec<u64> {
    let norm = |node| tree.label(node).iter().filter_map(|entry| entry.1.finite()).max();
    let mut wanted: Vec<usize> = norms::sample(length).collect();
    let upward = (0..length).rev().zip(tree.longest_branch());
    let sampled = upward.filter(|(depth, _)| wanted.pop_if(|next| next == depth).is_some());
    let mut norms: Vec<u64> = sampled.map(|(_, node)| norm(node).unwrap_or(0)).collect();
    norms.reverse();
    norms
}

fn add_answer(page: &mut Page, report: &Report) {
    let Report { net, tree, .. } = *report;
    page.answer(&format!("The net {}", report.verdict()), tree.stop().is_none());
    if let Some(stop) = tree.stop() {
        page.note(&format!("Incomplete: stopped by {stop}. Only what is proved is shown."));
    }
    if !tree.is_accelerated() {
        page.note(
            "Acceleration is unsound for this net, so it was explored without. That is exact if it \
             ends, and Dickson's Lemma gives no bound on it.",
        );
    }
    net.warnings().iter().for_each(|warning| page.note(&format!("Warning: {warning}.")));
    let list = |names: Vec<&str>| match names[..] {
        [] => "none".into(),
        _ => listed(names.iter().map(|name| shorten(name, NAME_LENGTH)), MOST_LISTED),
    };
    let (places, transitions) = (net.place_labels(), net.transition_labels());
    let bounds = places.iter().zip(tree.place_bounds());
    let unbounded = list(bounds.filter(|p| *p.1 == Some(Count::Omega)).map(|p| *p.0).collect());
    let dead =
        tree.dead_transitions().map(|dead| list(dead.iter().map(|&t| transitions[t]).collect()));
    let covering = tree.covering_size().map(|size| counted(size, "maximal marking"));
    let (nodes, height) = (counted(tree.node_count(), "node"), grouped(tree.height()));
    let accelerations = counted(tree.accelerated_nodes(), "acceleration");
    let so_far = if tree.stop().is_some() { " so far, and the rest unknown" } else { "" };
    page.facts(&[
        ("Unbounded places", unbounded + so_far),
        ("Dead transitions", dead.unwrap_or("unknown".into())),
        ("Covering set", covering.unwrap_or("unknown".into())),
        ("Tree", format!("{nodes}, {accelerations}, longest branch {height}")),
    ]);
}

/// The part of the tree that is listed, with its markup.
fn listing(search: Search) -> (Excerpt, String) {
    let mut room = Room::HTML;
    loop {
        let excerpt = search.excerpt(room);
        let markup = figures::folding(&excerpt.rows);
        let changes: usize = excerpt.rows.iter().map(|row| row.changes.len()).sum();
        if markup.len() + 10 * changes <= MOST_LISTING_BYTES || room.nodes <= Room::SVG.nodes {
            return (excerpt, markup);
        }
        room = room.halved();
    }
}

fn add_tree(page: &mut Page, search: Search, excerpt: &Excerpt, listing: &str) {
    let is_graph = search.tree.graph().is_some();
    page.section(if is_graph { "The graph" } else { "The tree" });
    page.paragraph(
        "Each node is a marking, written as its marked places. A marking larger than an ancestor can \
         be pumped, which gives an ω: as many tokens as you like. Click a node to see it on the net.",
    );
    if is_graph || excerpt.rows.len() <= MOST_DRAWN {
        page.raw(&figures::zooming(search.diagram(Room::SVG)));
    }
    if let Some(components) = graph::components(search, Room::SVG) {
        page.paragraph("The whole graph, with the markings that can reach each other as one node:");
        page.raw(&figures::zooming(components));
    }
    page.paragraph(&format!(
        "In this list{}, each line is a firing and the marking that it leads to. Bold markings form \
         the covering set. Point at an ω to light up the ancestor that caused it.",
        if is_graph { " of the graph's spanning tree" } else { "" },
    ));
    excerpt.cuts.iter().for_each(|cut| page.note(cut));
    page.raw(listing);
}

fn add_covering_set(page: &mut Page, net: &Net, tree: &Tree) {
    page.section("Covering set");
    let Some(size) = tree.covering_size() else {
        return page.paragraph("Unknown, since the tree is incomplete.");
    };
    page.paragraph(
        "A marking can be covered just when it is below one of these. Click a heading to sort.",
    );
    let table =
        Vectors { size, tag_heading: "node", names: &net.place_labels(), flag: "--covering" };
    let row = |node: usize| (node.to_string(), tree.marking(node).to_vec());
    table.add_to(page, tree.visibly_maximal_nodes().map(row));
}

fn add_place_bounds(page: &mut Page, net: &Net, tree: &Tree) {
    let (names, bounds) = (net.place_labels(), tree.place_bounds());
    let mut places: Vec<usize> = (0..names.len()).collect();
    places.sort_by_key(|&p| std::cmp::Reverse(bounds[p]));
    page.section("Place bounds");
    if places.len() > MOST_PLACES {
        let (shown, all) = (grouped(MOST_PLACES), counted(places.len(), "place"));
        page.note(&format!("Cut down to the highest {shown} of {all}. --json lists them all."));
    }
    let row = |&p: &usize| {
        let bound = bounds[p].map_or("?".into(), |bound| bound.to_string());
        vec![shorten(names[p], 200), net.places[p].initial.to_string(), bound]
    };
    page.raw(&sortable(
        &["place", "initially", "at most"],
        places.iter().take(MOST_PLACES).map(row),
    ));
}
