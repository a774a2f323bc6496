//! Layered drawing, after Sugiyama, Tagawa and Toda (1981): rank, order, position.
//!
//! Lengths run *along* the flow of the picture or *across* it, so one layout serves both
//! directions. Edges are turned to run from a node to a later one, which leaves no cycles. Nodes
//! take the even layers, and an edge has a bend of its own in each layer that it passes, so that
//! its label gets room and it never runs through a node.

mod flow;
mod order;
mod position;

pub(super) use flow::Flow;

/// The least gap across between two items, and along between two layers.
const GAP_ACROSS: f64 = 14.0;
const GAP_ALONG: f64 = 18.0;
/// Layers move apart for an edge that would be flatter, since it would run into the labels.
const SLOPE: f64 = 0.3;

/// The room that an item needs: `along` in all, and `before` and `after` its centre across.
#[derive(Clone, Copy, Default)]
struct Extent {
    pub along: f64,
    pub before: f64,
    pub after: f64,
}

/// An edge with `from < to`.
struct Link {
    pub from: usize,
    pub to: usize,
    pub label: Extent,
    /// How hard it pulls its ends into line.
    pub pull: f64,
}

/// Where an item's centre is, and how thick its layer is.
#[derive(Clone, Copy)]
struct Spot {
    pub along: f64,
    pub across: f64,
    pub thickness: f64,
}

struct Layout {
    pub nodes: Vec<Spot>,
    /// The bends of each link, of which the one at [`label_bend`] has the label after it.
    pub bends: Vec<Vec<Spot>>,
    pub along: f64,
    pub across: f64,
}

/// A node or a bend.
struct Item {
    layer: usize,
    extent: Extent,
    /// The neighbours in the layer before and in the layer after, each with its pull.
    neighbours: [Vec<(usize, f64)>; 2],
}

/// The middle one of an odd number of bends, or the one before if that shares a layer with nodes.
fn label_bend(bends: usize) -> usize {
    bends / 4 * 2
}

fn arrange(nodes: &[Extent], links: &[Link]) -> Layout {
    let ranks = rank(nodes.len(), links);
    let item = |layer, extent| Item { layer, extent, neighbours: Default::default() };
    let mut items: Vec<Item> = nodes.iter().zip(&ranks).map(|(&e, r)| item(2 * r, e)).collect();
    let mut bends = Vec::new();
    for link in links {
        let (first, layers) = (items.len(), 2 * ranks[link.from] + 1..2 * ranks[link.to]);
        items.extend(layers.clone().map(|layer| item(layer, Extent::default())));
        items[first + label_bend(layers.len())].extent = link.label;
        let path: Vec<usize> =
            [link.from].into_iter().chain(first..items.len()).chain([link.to]).collect();
        for pair in path.windows(2) {
            // Bends hold on to each other hardest, which keeps long edges straight.
            let pull = link.pull * if pair[0] >= first && pair[1] >= first { 4.0 } else { 1.0 };
            items[pair[0]].neighbours[1].push((pair[1], pull));
            items[pair[1]].neighbours[0].push((pair[0], pull));
        }
        bends.push(first..items.len());
    }
    let layers = order::layers(&items);
    let (across, breadth) = position::across(&items, &layers);
    let (mut bands, mut length) = (Vec::new(), 0.0);
    let mut gap = 0.0;
    for layer in &layers {
        let thickness = layer.iter().map(|&i| items[i].extent.along).fold(0.0, f64::max);
        bands.push((length + thickness / 2.0, thickness));
        let steps =
            layer.iter().flat_map(|&i| items[i].neighbours[1].iter().map(move |j| (i, j.0)));
        let widest = steps.map(|(i, j)| (across[i] - across[j]).abs()).fold(0.0, f64::max);
        gap = (SLOPE * widest).clamp(GAP_ALONG, 3.0 * GAP_ALONG);
        length += thickness + gap;
    }
    let spot = |i: usize| {
        let (along, thickness) = bands[items[i].layer];
        Spot { along, across: across[i], thickness }
    };
    Layout {
        nodes: (0..nodes.len()).map(spot).collect(),
        bends: bends.into_iter().map(|range| range.map(spot).collect()).collect(),
        along: length - gap,
        across: breadth,
    }
}

/// Puts each node just after its last predecessor, and then moves those with more successors than
/// predecessors up to their first successor, which shortens the edges.
fn rank(nodes: usize, links: &[Link]) -> Vec<usize> {
    let mut pairs: Vec<_> = links.iter().map(|link| (link.from, link.to)).collect();
    pairs.sort_unstable();
    let (mut ranks, mut entering) = (vec![0; nodes], vec![0; nodes]);
    for &(from, to) in &pairs {
        ranks[to] = ranks[to].max(ranks[from] + 1);
        entering[to] += 1;
    }
    for leaving in pairs.chunk_by(|a, b| a.0 == b.0).rev() {
        let node = leaving[0].0;
        if leaving.len() > entering[node] {
            ranks[node] = leaving.iter().map(|&(_, to)| ranks[to] - 1).min().unwrap_or(0);
        }
    }
    ranks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Rng;

    #[test]
    fn nodes_never_overlap_and_stay_in_the_picture() {
        for seed in 0..200 {
            let mut rng = Rng::new(seed);
            let count = 2 + rng.below(15);
            let mut length = || 1.0 + rng.below(60) as f64;
            let extent = |_| Extent { along: length(), before: length(), after: length() };
            let nodes: Vec<Extent> = (0..count).map(extent).collect();
            let link = |_| {
                let to = 1 + rng.below(count - 1);
                Link { from: rng.below(to), to, label: nodes[to], pull: 1.0 }
            };
            let links: Vec<Link> = (0..seed % 30).map(link).collect();
            let layout = arrange(&nodes, &links);
            for (i, (a, at)) in nodes.iter().zip(&layout.nodes).enumerate() {
                assert!(at.across - a.before > -1e-6 && at.across + a.after < layout.across + 1e-6);
                for (b, bt) in nodes.iter().zip(&layout.nodes).take(i) {
                    let apart_along = (at.along - bt.along).abs() > (a.along + b.along) / 2.0;
                    let gap = at.across - bt.across;
                    assert!(apart_along || gap > b.after + a.before || -gap > a.after + b.before);
                }
            }
            assert!(links.iter().all(|l| layout.nodes[l.from].along < layout.nodes[l.to].along));
        }
    }
}
