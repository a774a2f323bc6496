//! The name that was probably meant.

/// Longer names get no suggestion.
const LONGEST_NAME: usize = 64;
/// The most names of about the right length that are compared.
const MOST_COMPARED: usize = 10_000;

/// "; did you mean 'x'?" for the closest of `names`, or nothing when none is close.
pub(crate) fn hint<'a>(typed: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    if typed.len() > LONGEST_NAME {
        return String::new();
    }
    let folded = typed.to_lowercase();
    let letters = folded.chars().count();
    let slips = (letters / 3).clamp(1, 3);
    let alike = |name: &&str| *name != typed && name.len().abs_diff(typed.len()) <= 2 * slips;
    let scored = names
        .into_iter()
        .filter(alike)
        .take(MOST_COMPARED)
        .map(|name| (strsim::osa_distance(&folded, &name.to_lowercase()), name));
    // Any one letter is a single slip from any other, which says nothing.
    let close = scored.filter(|&(distance, name)| {
        distance <= slips && distance < letters.max(name.chars().count())
    });
    close
        .min_by_key(|entry| entry.0)
        .map_or_else(String::new, |(_, name)| format!("; did you mean '{name}'?"))
}
