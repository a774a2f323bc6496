//! The successors that the full tree leaves out because an ancestor covers them. Textbooks draw
//! them as leaves.

use std::iter::successors;

use super::excerpt::{NAME_LENGTH, Room, Row, changes, entries, tokens};
use super::tree::Search;
use crate::order::{Count, Sparse, sparse};
use crate::report::markup::shorten;

/// Counts that may be read in search of leaves: a few hundredths of a second.
const MOST_WORK: usize = 20_000_000;

/// Appends a row for each covered successor of `rows`, and says so if some had no room. A `wide`
/// label shows only its changes.
pub(super) fn add_leaves(
    Search { net, tree, .. }: Search,
    rows: &mut Vec<Row>,
    room: Room,
    wide: bool,
) -> Option<String> {
    let (places, transitions) = (net.place_labels(), net.transition_labels());
    let (net, nodes, mut work) = (net.without_capacities(), rows.len(), 0);
    for from in 0..nodes {
        let label = tree.label(rows[from].node);
        let mut marking = vec![Count::ZERO; net.places.len()];
        label.iter().for_each(|&(p, count)| marking[p] = count);
        for (t, name) in transitions.iter().enumerate() {
            if rows.len() - nodes >= room.nodes || work > MOST_WORK {
                return Some("Only the first covered successors are shown.".into());
            }
            work += 1;
            let Ok(Some(fired)) = net.fire(t, &marking) else { continue };
            let mut fired = sparse(&fired);
            let mut branch = successors(Some(from), |&row| Some(rows[row].above?.0));
            let covered_by = branch.find(|&row| {
                work += marking.len();
                covers(&tree.label(rows[row].node), &fired)
            });
            if covered_by.is_some() {
                fired.retain(|entry| entry.0 < places.len());
                let changes = changes(&tree.marking(rows[from].node), &fired);
                rows.push(Row {
                    node: tree.node_count() + rows.len() - nodes,
                    above: Some((from, 1)),
                    step: shorten(name, NAME_LENGTH),
                    entries: match wide {
                        true => entries(&changes, &places, room.entries),
                        false => tokens(&fired, &places, room.entries),
                    },
                    changes,
                    covered_by,
                    ..Row::default()
                });
            }
        }
    }
    None
}

fn covers(large: &Sparse, small: &Sparse) -> bool {
    let at = |p| large.binary_search_by_key(&p, |entry| entry.0);
    small.iter().all(|&(p, count)| at(p).is_ok_and(|at| count <= large[at].1))
}
