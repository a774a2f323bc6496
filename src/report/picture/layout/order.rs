//! The order within each layer: depth first, which suits a tree, then sweeps by barycentre,
//! each followed by swaps of neighbours, as in Gansner, Koutsofios, North and Vo (1993).

use super::Item;

/// Neither more sweeps nor more rounds of swaps find fewer crossings in pictures that can be read.
const SWEEPS: usize = 16;
const SWAP_ROUNDS: usize = 4;

/// The items of each layer, in the order with the fewest crossings that was seen.
pub(super) fn layers(items: &[Item]) -> Vec<Vec<usize>> {
    let mut layers = depth_first(items);
    let mut index = vec![0; items.len()];
    layers.iter().for_each(|layer| number(layer, &mut index));
    let mut best = (crossings(items, &layers, &index), layers.clone());
    for sweep in 0..SWEEPS {
        if best.0 == 0 {
            break;
        }
        let side = sweep % 2;
        for step in 0..layers.len() {
            let at = if side == 0 { step } else { layers.len() - 1 - step };
            sort_by_barycentre(&mut layers[at], |i| &items[i].neighbours[side], &index);
            number(&layers[at], &mut index);
        }
        for _ in 0..SWAP_ROUNDS {
            layers.iter_mut().for_each(|layer| swap_neighbours(items, layer, &mut index));
        }
        let count = crossings(items, &layers, &index);
        if count < best.0 {
            best = (count, layers.clone());
        }
    }
    best.1
}

fn depth_first(items: &[Item]) -> Vec<Vec<usize>> {
    let mut layers = vec![Vec::new(); items.iter().map(|item| item.layer + 1).max().unwrap_or(0)];
    let mut seen = vec![false; items.len()];
    let mut stack: Vec<usize> = (0..items.len()).rev().collect();
    while let Some(i) = stack.pop() {
        if !std::mem::replace(&mut seen[i], true) {
            layers[items[i].layer].push(i);
            stack.extend(items[i].neighbours[1].iter().rev().map(|next| next.0));
        }
    }
    layers
}

fn number(layer: &[usize], index: &mut [usize]) {
    layer.iter().enumerate().for_each(|(at, &i)| index[i] = at);
}

/// Items without neighbours keep their places.
fn sort_by_barycentre<'a>(
    layer: &mut [usize],
    neighbours: impl Fn(usize) -> &'a Vec<(usize, f64)>,
    index: &[usize],
) {
    let barycentre = |i| {
        let sum: usize = neighbours(i).iter().map(|next| index[next.0]).sum();
        sum as f64 / neighbours(i).len() as f64
    };
    let moves = |i: &usize| !neighbours(*i).is_empty();
    let mut moving: Vec<_> =
        layer.iter().copied().filter(moves).map(|i| (barycentre(i), i)).collect();
    moving.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (slot, (_, i)) in layer.iter_mut().filter(|i| moves(i)).zip(moving) {
        *slot = i;
    }
}

/// Swaps items that stand side by side wherever that leaves no more crossings. A swap that gains
/// nothing lets a long edge pass a node one layer at a time.
fn swap_neighbours(items: &[Item], layer: &mut [usize], index: &mut [usize]) {
    for at in 1..layer.len() {
        let (a, b) = (layer[at - 1], layer[at]);
        let (mut now, mut swapped) = (0, 0);
        for (left, right) in items[a].neighbours.iter().zip(&items[b].neighbours) {
            for (l, r) in left.iter().flat_map(|l| right.iter().map(move |r| (l.0, r.0))) {
                now += usize::from(index[l] > index[r]);
                swapped += usize::from(index[l] < index[r]);
            }
        }
        if now > 0 && swapped <= now {
            layer.swap(at - 1, at);
            index.swap(a, b);
        }
    }
}

fn crossings(items: &[Item], layers: &[Vec<usize>], index: &[usize]) -> usize {
    let mut count = 0;
    for layer in layers {
        // The far ends of the edges that leave earlier items, sorted.
        let mut ends: Vec<usize> = Vec::new();
        for &i in layer {
            let own = items[i].neighbours[1].iter().map(|next| index[next.0]);
            count += own
                .clone()
                .map(|end| ends.len() - ends.partition_point(|&e| e <= end))
                .sum::<usize>();
            own.for_each(|end| ends.insert(ends.partition_point(|&e| e <= end), end));
        }
    }
    count
}
