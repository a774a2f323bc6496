//! The page of `km-tree`.

use std::path::Path;

use super::page::{Page, file_name};
use super::table::sortable;
use super::vectors::Vectors;
use super::{bounds, figures};
use crate::karp_miller::Tree;
use crate::net::Net;
use crate::order::Count;
use crate::report::km_tree::Report;
use crate::report::markup::shorten;
use crate::report::picture::excerpt::{NAME_LENGTH, Room};
use crate::report::picture::{net, tree};
use crate::report::text::{counted, grouped, listed};
use crate::sequence::Assessment;

const MOST_LISTED: usize = 12;
const MOST_PLACES: usize = 1_000;

/// There is no assessment where acceleration is unsound.
pub(crate) fn page(path: &Path, report: &Report, assessment: Option<&Assessment>) -> String {
    let Report { net, tree, .. } = *report;
    let file = &file_name(path);
    let sizes = [counted(net.places.len(), "place"), counted(net.transitions.len(), "transition")];
    let title = shorten(if net.name.is_empty() { file } else { &net.name }, 200);
    let mut page = Page::new(&title, &format!("km-tree on {file}: {}", sizes.join(", ")));
    add_answer(&mut page, report);
    add_net(&mut page, net, tree);
    add_tree(&mut page, net, tree);
    add_covering_set(&mut page, net, tree);
    add_place_bounds(&mut page, net, tree);
    if let Some(assessment) = assessment {
        let length = tree.height();
        bounds::norms(
            &mut page,
            assessment,
            "the longest branch",
            length,
            &sampled_norms(tree, length),
        );
        bounds::ladder(&mut page, assessment);
    }
    page.finish()
}

/// The norms at [`bounds::sample`] of the longest branch, which has `length` nodes.
fn sampled_norms(tree: &Tree, length: usize) -> Vec<u64> {
    let norm = |node| tree.label(node).iter().filter_map(|entry| entry.1.finite()).max();
    let mut wanted: Vec<usize> = bounds::sample(length).collect();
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

fn add_net(page: &mut Page, net: &Net, tree: &Tree) {
    let (diagram, cut) = net::diagram(net, tree);
    page.section("The net");
    let legend = net::legend(&diagram);
    if !legend.is_empty() {
        page.paragraph(&legend);
    }
    cut.iter().for_each(|cut| page.note(cut));
    page.raw(&figures::zooming(&diagram));
}

fn add_tree(page: &mut Page, net: &Net, tree: &Tree) {
    let excerpt = tree::excerpt(net, tree, Room::HTML);
    page.section("The tree");
    page.paragraph(
        "Each line is a firing and the marking that it leads to, without its zeros. A marking larger \
         than an ancestor can be pumped, which gives an ω: point at the line to light up that \
         ancestor. Bold markings form the covering set.",
    );
    if tree.graph().is_some() {
        page.paragraph(
            "This is the graph's spanning tree. --svg and --dot draw its other edges too.",
        );
    }
    excerpt.cuts.iter().for_each(|cut| page.note(cut));
    page.raw(&figures::folding(&excerpt.rows, "In the minimal covering set"));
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
