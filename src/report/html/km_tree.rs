//! The page of `km-tree`.

use std::ops::RangeInclusive;
use std::path::Path;

use super::page::Page;
use super::table::sortable;
use super::vectors::Vectors;
use super::{figures, ladder, norms, player};
use crate::analysis::Analysis;
use crate::karp_miller::Tree;
use crate::net::Net;
use crate::order::Count;
use crate::report::km_tree::{Report, why};
use crate::report::markup::shorten;
use crate::report::picture::excerpt::{Excerpt, NAME_LENGTH, Room};
use crate::report::picture::graph;
use crate::report::picture::net::Proved;
use crate::report::picture::scene::Scene;
use crate::report::picture::tree::Search;
use crate::report::text::{counted, grouped, listed};
use crate::sequence::Assessment;

const MOST_LISTED: usize = 12;
const MOST_PLACES: usize = 1_000;
/// A larger tree is only listed, since its picture would not fit a window.
const MOST_DRAWN: usize = 40;
/// With the net and the tables, this keeps a page under 1 MB.
const MOST_LISTING_BYTES: usize = 350_000;

/// There is no assessment where acceleration is unsound.
pub(crate) fn page(path: &Path, report: &Report, assessment: Option<&Assessment>) -> String {
    let Report { net, tree, analysis, construction, .. } = *report;
    let mut page = Page::on_net("km-tree", path, net);
    add_answer(&mut page, report);
    let search = Search { net, tree, construction };
    let (excerpt, listing) = listing(search);
    player::add_to(&mut page, &scene(net, analysis), &excerpt.rows);
    add_tree(&mut page, search, &excerpt, &listing);
    add_covering_set(&mut page, net, analysis);
    add_place_bounds(&mut page, net, analysis);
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

fn scene<'a>(net: &'a Net, analysis: &Analysis) -> Scene<'a> {
    let mut scene = Scene::of(net);
    analysis.pumps().iter().for_each(|pump| scene.add_pump(pump.places(), &pump.run().0));
    scene.proved =
        Proved { unbounded: unbounded(analysis).collect(), dead: analysis.proved_dead().collect() };
    scene
}

fn unbounded(analysis: &Analysis) -> impl Iterator<Item = usize> {
    let bounds = analysis.place_bounds();
    (0..bounds.len()).filter(|&p| bounds[p] == Some(Count::Omega))
}

fn add_answer(page: &mut Page, report: &Report) {
    let Report { net, tree, analysis, .. } = *report;
    page.answer(&format!("The net {}", report.verdict()), analysis.stop().is_none());
    page.reason(&why::lines(net, analysis));
    page.caveats(analysis.stop(), net);
    if !tree.is_accelerated() {
        page.note(
            "Acceleration is unsound for this net, so its tree was explored without. That is exact \
             if it ends, and Dickson's Lemma gives no bound on it.",
        );
    }
    let list = |names: Vec<&str>, is_whole: bool| {
        let text = listed(names.iter().map(|name| shorten(name, NAME_LENGTH)), MOST_LISTED);
        match (names.is_empty(), is_whole) {
            (true, true) => "none".into(),
            (true, false) => "unknown".into(),
            (false, true) => text,
            (false, false) => text + "; others unknown",
        }
    };
    let (places, transitions) = (net.place_labels(), net.transition_labels());
    let is_open =
        |range: &RangeInclusive<Count>| range.end().is_omega() && !range.start().is_omega();
    let is_whole =
        analysis.is_bounded() == Some(true) || !analysis.place_intervals().iter().any(is_open);
    let dead = analysis.proved_dead().map(|t| transitions[t]).collect();
    let covering = analysis.covering_size().map(|size| counted(size, "maximal marking"));
    let (nodes, height) = (counted(tree.node_count(), "node"), grouped(tree.height()));
    let accelerations = counted(tree.accelerated_nodes(), "acceleration");
    let rest = if tree.stop().is_some() { "; unfinished" } else { "" };
    let mut facts = vec![
        ("Unbounded places", list(unbounded(analysis).map(|p| places[p]).collect(), is_whole)),
        ("Transitions that never fire", list(dead, analysis.dead_transitions().is_some())),
    ];
    facts.extend(analysis.markings().map(|markings| ("Reachable markings", grouped(markings))));
    facts.push(("Covering set", covering.unwrap_or("unknown".into())));
    facts.push(("Tree", format!("{nodes}, {accelerations}, longest branch {height}{rest}")));
    page.facts(&facts);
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

fn add_covering_set(page: &mut Page, net: &Net, analysis: &Analysis) {
    page.section("Covering set");
    let (Some(size), Some(covering)) = (analysis.covering_size(), analysis.covering()) else {
        return page.paragraph(match analysis.covering_size() {
            Some(_) => "It was counted, and not listed. --covering lists it.",
            None => "Unknown.",
        });
    };
    page.paragraph(
        "A marking can be covered just when it is below one of these. Click a heading to sort.",
    );
    let (tree, names) = (analysis.tree(), &net.place_labels());
    let tag_heading = if tree.stop().is_none() { "node" } else { "number" };
    // A finished tree has a node for each, and otherwise they are only numbered.
    let tags = tree.visibly_maximal_nodes().chain(1..).map(|tag| tag.to_string());
    let table = Vectors { size, tag_heading, names, flag: "--covering" };
    table.add_to(page, tags.zip(covering.map(|marking| marking.to_vec())));
}

fn add_place_bounds(page: &mut Page, net: &Net, analysis: &Analysis) {
    let (names, ranges) = (net.place_labels(), analysis.place_intervals());
    let mut places: Vec<usize> = (0..names.len()).collect();
    places.sort_by_key(|&p| std::cmp::Reverse((ranges[p].start(), ranges[p].end())));
    page.section("Place bounds");
    if places.len() > MOST_PLACES {
        let (shown, all) = (grouped(MOST_PLACES), counted(places.len(), "place"));
        page.note(&format!("Cut down to the highest {shown} of {all}. --json lists them all."));
    }
    let mut headings = vec!["place", "initially", "at most"];
    headings.extend(analysis.place_bounds().contains(&None).then_some("known to reach"));
    let row = |&p: &usize| {
        let (least, most) = (ranges[p].start(), ranges[p].end());
        let most = if most.is_omega() && !least.is_omega() { "?".into() } else { most.to_string() };
        let cells =
            [shorten(names[p], 200), net.places[p].initial.to_string(), most, least.to_string()];
        cells[..headings.len()].to_vec()
    };
    page.raw(&sortable(&headings, places.iter().take(MOST_PLACES).map(row)));
}
