//! Places among which a token moves freely become one: Berthomieu's loop agglomeration, and
//! Thierry-Mieg's free SCC.
//!
//! Keeps every question. In a lifted run the tokens wait in one of the places, the hub. A transition
//! fetches what it needs from there, and takes back what it gives.

use petgraph::Direction::{self, Incoming, Outgoing};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::certificate::Amount;
use crate::limits::Stop;
use crate::net::Transition;
use crate::reduce::graph::{Graph, is_plain, size};
use crate::reduce::sequences::Sequence;

/// Places, and the transitions that move one token from one to another.
type Moves = DiGraph<usize, Sequence>;

pub(super) fn apply(graph: &mut Graph) -> Result<(), Stop> {
    fuse_cycles(graph).map(drop)
}

/// Returns each place that went, with its hub.
pub(in crate::reduce) fn fuse_cycles(graph: &mut Graph) -> Result<Vec<(usize, usize)>, Stop> {
    let moves = moves(graph);
    let mut components = kosaraju_scc(&moves);
    components.retain(|component| component.len() > 1);
    if components.is_empty() {
        return Ok(Vec::new());
    }
    let (mut hubs, mut fused) = (Vec::from_iter(0..graph.places.len()), Vec::new());
    for component in &mut components {
        component.sort_by_key(|&node| moves[node]);
        fused.extend(component[1..].iter().map(|&node| (moves[node], moves[component[0]])));
    }
    fused.iter().for_each(|&(p, hub)| hubs[p] = hub);
    let roots: Vec<_> = components.iter().map(|component| component[0]).collect();
    let fetch = paths(graph, &moves, &hubs, &roots, Outgoing);
    let bring = paths(graph, &moves, &hubs, &roots, Incoming);
    for &(p, _) in fused.iter().filter(|&&(p, _)| graph.places[p].least > 0) {
        graph.lifting.prefix.push((bring[p], Amount::new(graph.places[p].least)));
    }
    fuse(graph, &fused, |graph, arcs, own| {
        let before = arcs.pre.iter().map(|&(p, n)| (fetch[p], n));
        let after = arcs.post.iter().map(|&(p, n)| (bring[p], n));
        graph.lifting.sequences.join(before.chain([(own, 1)]).chain(after))
    })?;
    Ok(fused)
}

/// Moves the tokens and the arcs of each place to its hub. All must pass [`can_fuse`].
pub(in crate::reduce) fn fuse(
    graph: &mut Graph,
    fused: &[(usize, usize)],
    sequence: impl Fn(&mut Graph, &Transition, Sequence) -> Sequence,
) -> Result<(), Stop> {
    let (mut hubs, mut touched) = (Vec::from_iter(0..graph.places.len()), Vec::new());
    for &(p, hub) in fused {
        hubs[p] = hub;
        touched.extend(graph.links(p).map(|link| link.transition));
        let tokens = graph.places[hub].least + graph.places[p].least;
        graph.places[hub].start_with(tokens);
    }
    touched.sort_unstable();
    touched.dedup();
    for t in touched {
        let mut arcs = graph.remove_transition(t);
        graph.spend(size(&arcs))?;
        let sequence = sequence(graph, &arcs, graph.transitions[t].sequence);
        for list in [&mut arcs.pre, &mut arcs.post] {
            list.iter_mut().for_each(|arc| arc.0 = hubs[arc.0]);
            list.sort_unstable();
            let sum = |arcs: &[(usize, u64)]| (arcs[0].0, arcs.iter().map(|arc| arc.1).sum());
            *list = list.chunk_by(|a, b| a.0 == b.0).map(sum).collect();
        }
        graph.add_transition(arcs, sequence, graph.transitions[t].rank);
    }
    graph.remove_places(&fused.iter().map(|pair| pair.0).collect::<Vec<_>>());
    Ok(())
}

/// Whether `p` is hidden, with numbers so small that no sum over places overflows.
pub(in crate::reduce) fn can_fuse(graph: &Graph, p: usize) -> bool {
    let most = u64::MAX / graph.places.len() as u64;
    let place = &graph.places[p];
    place.is_hidden() && place.least <= most && graph.links(p).all(|l| l.pre.max(l.post) <= most)
}

/// The two places between which a transition moves one token, if that is all it does.
pub(in crate::reduce) fn moved(arcs: &Transition) -> Option<(usize, usize)> {
    match (&arcs.pre[..], &arcs.post[..]) {
        (&[(from, 1)], &[(to, 1)]) if from != to && is_plain(arcs) => Some((from, to)),
        _ => None,
    }
}

fn moves(graph: &Graph) -> Moves {
    let (mut moves, mut nodes) = (Moves::new(), vec![None; graph.places.len()]);
    for transition in graph.transitions.iter().filter(|transition| transition.alive) {
        let Some((from, to)) = moved(&transition.arcs) else { continue };
        let mut node = |p: usize| {
            *nodes[p].get_or_insert_with(|| can_fuse(graph, p).then(|| moves.add_node(p)))
        };
        if let (Some(from), Some(to)) = (node(from), node(to)) {
            moves.add_edge(from, to, transition.sequence);
        }
    }
    moves
}

/// For each place, a shortest way for a token from its hub, or else to it.
fn paths(
    graph: &mut Graph,
    moves: &Moves,
    hubs: &[usize],
    roots: &[NodeIndex],
    direction: Direction,
) -> Vec<Sequence> {
    let empty = graph.lifting.sequences.empty();
    let mut paths = vec![empty; hubs.len()];
    let mut reached = std::collections::VecDeque::from(roots.to_vec());
    let mut seen = vec![false; hubs.len()];
    roots.iter().for_each(|&root| seen[moves[root]] = true);
    while let Some(node) = reached.pop_front() {
        for edge in moves.edges_directed(node, direction) {
            let next = if direction == Outgoing { edge.target() } else { edge.source() };
            let (near, far) = (moves[node], moves[next]);
            if hubs[near] == hubs[far] && !std::mem::replace(&mut seen[far], true) {
                let (known, last) = ((paths[near], 1), (*edge.weight(), 1));
                let parts = if direction == Outgoing { [known, last] } else { [last, known] };
                paths[far] = graph.lifting.sequences.join(parts);
                reached.push_back(next);
            }
        }
    }
    paths
}
