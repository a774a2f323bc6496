//! mist's `.spec`, in the strict layout that line-based readers also take: each list on one line,
//! a guard on every rule and every variable in `init`. What mist would misread is refused.

use std::collections::BTreeMap;

use super::{joined, mist, mist_difference, refusal, uncapped};
use crate::error::{Error, Result};
use crate::net::model::{Net, Transition, Update};
use crate::order::Count;

const FORMAT: &str = ".spec";
const KEYWORDS: [&str; 7] = ["vars", "rules", "init", "target", "invariants", "true", "in"];

/// The net with its target, if it has one.
pub(crate) fn spec(net: &Net) -> Result<String> {
    if let Some(reason) = &net.target_refusal {
        return Err(Error::unsupported(reason));
    }
    let mut net = uncapped(net, FORMAT)?;
    if net.places.is_empty() {
        return Err(refusal(FORMAT, "a net without places"));
    }
    // mist takes one test for each variable, and no test is false.
    net.transitions.retain(|transition| !is_contradictory(transition));
    mist::transfer_resets(&mut net);
    if let Some(difference) = mist_difference(&net) {
        return Err(refusal("a .spec file that mist reads alike", &difference));
    }
    let names = variable_names(&net);
    let mut text = format!("vars\n    {}\n\nrules\n", names.join(" "));
    for transition in &net.transitions {
        let (guards, updates) = (guards(transition, &names), updates(transition, &names));
        text += &format!("    {guards} -> {updates};\n");
    }
    let init = net.places.iter().zip(&names).map(|(place, name)| match place.initial {
        Count::Omega => format!("{name} >= {}", place.initial_least),
        Count::Finite(most) => range(name, place.initial_least, most),
    });
    text += &format!("\ninit\n    {}\n", joined(init, ", "));
    if !net.target.is_empty() {
        text += "\ntarget\n";
    }
    for alternative in &net.target {
        text += &format!("    {}\n", conjunction(at_least(alternative, &names).collect(), &names));
    }
    Ok(text)
}

/// The ids if all are identifiers, otherwise `p0`, `p1` and so on.
fn variable_names(net: &Net) -> Vec<String> {
    let is_identifier = |id: &str| {
        id.starts_with(|c: char| !c.is_ascii_digit())
            && id.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
            && !KEYWORDS.contains(&id)
    };
    if net.places.iter().all(|place| is_identifier(&place.id)) {
        net.places.iter().map(|place| place.id.clone()).collect()
    } else {
        (0..net.places.len()).map(|p| format!("p{p}")).collect()
    }
}

fn range(name: &str, least: u64, most: u64) -> String {
    if least == most { format!("{name} = {most}") } else { format!("{name} in [{least}, {most}]") }
}

fn at_least(bounds: &[(usize, u64)], names: &[String]) -> impl Iterator<Item = String> {
    bounds.iter().map(|&(p, n)| format!("{} >= {n}", names[p]))
}

fn conjunction(tests: Vec<String>, names: &[String]) -> String {
    if tests.is_empty() { format!("{} >= 0", names[0]) } else { tests.join(", ") }
}

fn is_contradictory(transition: &Transition) -> bool {
    let least = |place| transition.pre.iter().find(|arc| arc.0 == place).map_or(0, |arc| arc.1);
    transition.inhibitors.iter().any(|&(place, fewer_than)| least(place) >= fewer_than)
}

fn guards(transition: &Transition, names: &[String]) -> String {
    let mut least: BTreeMap<usize, u64> = transition.pre.iter().copied().collect();
    let mut ranges = Vec::new();
    for &(p, fewer_than) in &transition.inhibitors {
        ranges.push(range(&names[p], least.remove(&p).unwrap_or(0), fewer_than.saturating_sub(1)));
    }
    let least: Vec<_> = least.into_iter().collect();
    conjunction(at_least(&least, names).chain(ranges).collect(), names)
}

fn updates(transition: &Transition, names: &[String]) -> String {
    let shift = |(place, constant)| Update { place, terms: vec![(place, 1)], constant };
    let shifts: Vec<Update> = transition.effect().into_iter().map(shift).collect();
    let mut assignments = Vec::new();
    for Update { place, terms, constant } in shifts.iter().chain(&transition.updates) {
        let sum = joined(terms.iter().map(|term| names[term.0].clone()), " + ");
        let value = match *constant {
            _ if sum.is_empty() => constant.to_string(),
            0 => sum,
            1.. => format!("{sum} + {constant}"),
            _ => format!("{sum} - {}", constant.unsigned_abs()),
        };
        assignments.push(format!("{}' = {value}", names[*place]));
    }
    assignments.join(", ")
}
