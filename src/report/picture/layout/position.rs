//! Positions across the flow. Each layer in turn moves as near to its neighbours as its order and
//! gaps allow, which is an isotonic regression, solved by pooling adjacent violators.

use super::{GAP_ACROSS, Item};

const SWEEPS: usize = 80;

/// The centre of each item, and the breadth of the whole.
pub(super) fn across(items: &[Item], layers: &[Vec<usize>]) -> (Vec<f64>, f64) {
    let mut centres = vec![0.0; items.len()];
    for sweep in 0..SWEEPS {
        // The first sweeps look one way only, which carries positions through all layers at once.
        let sides = if sweep < 2 { sweep..=sweep } else { 0..=1 };
        for step in 0..layers.len() {
            let layer = &layers[if sweep % 2 == 0 { step } else { layers.len() - 1 - step }];
            let wish = |&i: &usize| {
                let neighbours = items[i].neighbours[sides.clone()].iter().flatten();
                // A slight pull to where it is gives an item without neighbours a wish too.
                let start = (centres[i] * 1e-3, 1e-3);
                neighbours
                    .fold(start, |(sum, all), &(j, pull)| (sum + centres[j] * pull, all + pull))
            };
            let wishes: Vec<(f64, f64)> = layer.iter().map(wish).collect();
            settle(items, layer, &wishes, &mut centres);
        }
    }
    let edges =
        |side: fn(&Item, f64) -> f64| items.iter().zip(&centres).map(move |(i, &c)| side(i, c));
    let low = edges(|item, centre| centre - item.extent.before).reduce(f64::min).unwrap_or(0.0);
    let high = edges(|item, centre| centre + item.extent.after).reduce(f64::max).unwrap_or(0.0);
    (centres.iter().map(|centre| centre - low).collect(), high - low)
}

/// Each wish is a weighted sum of positions and its weight.
fn settle(items: &[Item], layer: &[usize], wishes: &[(f64, f64)], centres: &mut [f64]) {
    /// Items that touch and move as one.
    struct Block {
        size: usize,
        sum: f64,
        weight: f64,
    }
    let (mut blocks, mut packed, mut end) = (Vec::<Block>::new(), Vec::new(), 0.0);
    for (&i, &(sum, weight)) in layer.iter().zip(wishes) {
        let centre = end + items[i].extent.before;
        end = centre + items[i].extent.after + GAP_ACROSS;
        packed.push(centre);
        let mut block = Block { size: 1, sum: sum - centre * weight, weight };
        while let Some(last) =
            blocks.pop_if(|last| last.sum / last.weight > block.sum / block.weight)
        {
            block.size += last.size;
            block.sum += last.sum;
            block.weight += last.weight;
        }
        blocks.push(block);
    }
    let shifts = blocks.iter().flat_map(|b| std::iter::repeat_n(b.sum / b.weight, b.size));
    for ((&i, centre), shift) in layer.iter().zip(packed).zip(shifts) {
        centres[i] = centre + shift;
    }
}
