//! The name that was probably meant.

/// Longer names get no suggestion.
const LONGEST_NAME: usize = 64;
/// The most names of about the right length that are compared.
const MOST_COMPARED: usize = 10_000;

/// "; did you mean 'x'?" for the closest of `names`, or nothing when none is close.
pub(crate) fn hint<'a>(typed: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let folded = |name: &str| name.to_lowercase().chars().collect::<Vec<_>>();
    if typed.len() > LONGEST_NAME {
        return String::new();
    }
    let letters = folded(typed);
    let slips = (letters.len() / 3).clamp(1, 3);
    let alike = |name: &&str| *name != typed && name.len().abs_diff(typed.len()) <= 2 * slips;
    let scored = names
        .into_iter()
        .filter(alike)
        .take(MOST_COMPARED)
        .map(|name| (distance(&letters, &folded(name)), name));
    // Any one letter is a single slip from any other, which says nothing.
    let close = scored.filter(|&(distance, name)| {
        distance <= slips && distance < letters.len().max(name.chars().count())
    });
    close
        .min_by_key(|entry| entry.0)
        .map_or_else(String::new, |(_, name)| format!("; did you mean '{name}'?"))
}

/// How many insertions, deletions, changes and swaps of neighbours turn `a` into `b`.
fn distance(a: &[char], b: &[char]) -> usize {
    let width = b.len() + 1;
    let mut cost = vec![0; (a.len() + 1) * width];
    for (i, j) in (0..=a.len()).flat_map(|i| (0..width).map(move |j| (i, j))) {
        let back = |up: usize, left: usize| cost[(i - up) * width + j - left];
        cost[i * width + j] = if i == 0 || j == 0 {
            i + j
        } else if a[i - 1] == b[j - 1] {
            back(1, 1)
        } else {
            let swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
            1 + back(1, 0).min(back(0, 1)).min(if swapped { back(2, 2) } else { back(1, 1) })
        };
    }
    cost[cost.len() - 1]
}
