//! Orders rows so that neighbours are alike: the leaf order of a k-d tree.
//!
//! Each cell is cut at the median of a field that divides a sample of its rows evenly. Ties are
//! broken at random, so that counters that all vary take turns.

use super::kernel::LANES;
use super::swar;
use crate::random::Rng;

/// The most rows looked at to choose a cut. Counts of them fit in four bits.
const SAMPLE: usize = 15;

/// A permutation of the rows, which lie one after another in `rows`.
pub(super) fn order(rows: &[u64], high: &[u64]) -> Vec<u32> {
    let words = high.len();
    let row = |i: u32| &rows[i as usize * words..][..words];
    let mut order: Vec<u32> = (0..(rows.len() / words) as u32).collect();
    let mut rng = Rng::new(order.len() as u64);
    let (mut sample, mut spill) = (Vec::with_capacity(SAMPLE), vec![0; order.len()]);
    let mut counts = vec![[0; 4]; words];
    let mut cells = vec![&mut order[..]];
    while let Some(cell) = cells.pop() {
        if cell.len() <= LANES {
            continue;
        }
        let size = cell.len().min(SAMPLE);
        sample.clear();
        sample.extend((0..size).map(|i| row(cell[(2 * i + 1) * cell.len() / (2 * size)])));
        let Some(cut) = choose_cut(&sample, high, &mut counts, &mut rng) else {
            // Cuts that peel off one row at a time would take quadratic time.
            cell.sort_unstable_by_key(|&i| row(i));
            continue;
        };
        let (mut low, mut spilled) = (0, 0);
        for at in 0..cell.len() {
            let i = cell[at];
            let is_high = rows[i as usize * words + cut.word] & cut.field >= cut.least_high;
            (cell[low], spill[spilled]) = (i, i);
            low += usize::from(!is_high);
            spilled += usize::from(is_high);
        }
        let (low_half, high_half) = cell.split_at_mut(low);
        high_half.copy_from_slice(&spill[..spilled]);
        cells.extend([low_half, high_half]);
    }
    order
}

struct Cut {
    word: usize,
    field: u64,
    least_high: u64,
}

/// A cut with sample rows on both sides, unless no bit splits off two or more of them.
fn choose_cut(
    sample: &[&[u64]],
    high: &[u64],
    counts: &mut [[u64; 4]],
    rng: &mut Rng,
) -> Option<Cut> {
    counts.fill([0; 4]);
    // Rows are repeated up to a full sample, so that an even split always counts 7 or 8.
    for row in sample.iter().cycle().take(SAMPLE) {
        for (planes, &bits) in counts.iter_mut().zip(*row) {
            let mut carry = bits;
            for plane in planes {
                (*plane, carry) = (*plane ^ carry, *plane & carry);
            }
        }
    }
    let (mut best, mut choice) = (0, (0, 0));
    let first = rng.below(counts.len());
    for word in (first..counts.len()).chain(0..first) {
        // Complementing the counts above 7 gives the size of the smaller side.
        let [ones, twos, fours, eights] = counts[word];
        let (mut smaller_side, mut bits) = (0, u64::MAX);
        for plane in [fours, twos, ones] {
            let better = bits & (plane ^ eights);
            smaller_side = 2 * smaller_side + u32::from(better != 0);
            bits = if better != 0 { better } else { bits };
        }
        if smaller_side > best {
            (best, choice) = (smaller_side, (word, bits));
        }
    }
    if best < 2 {
        return None;
    }
    let (word, bits) = choice;
    let bit = swar::ones(bits).nth(rng.below(bits.count_ones() as usize))?;
    let field = swar::field_around(bit as u32, high[word]);
    let mut values = [0; SAMPLE];
    let values = &mut values[..sample.len()];
    values.iter_mut().zip(sample).for_each(|(value, row)| *value = row[word] & field);
    values.sort_unstable();
    let steps = (1..values.len()).filter(|&i| values[i - 1] < values[i]);
    let middle = steps.min_by_key(|&i| (2 * i).abs_diff(values.len()))?;
    Some(Cut { word, field, least_high: values[middle] })
}
