//! The reason for a verdict, in words: a pump, or invariants.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;
use num_traits::Signed;

use crate::analysis::{Analysis, Pump};
use crate::certificate::Amount;
use crate::certificate::net::{Run, Step};
use crate::karp_miller;
use crate::net::Net;
use crate::report::picture::scene::rolled;
use crate::report::text::{grouped, listed, quoted};

/// So many loops, steps in a row, and places in a list are told of. The JSON has them all.
const MOST_LINES: usize = 5;
const MOST_STEPS: usize = 12;
const MOST_PLACES: usize = 4;

/// A line for each pump of an unbounded net, or the invariants of a bounded one if they are short.
pub(in crate::report) fn lines(net: &Net, analysis: &Analysis) -> Vec<String> {
    if analysis.is_bounded() == Some(true) {
        return invariants(net);
    }
    let (words, mut lines) = (Words::new(net), Vec::new());
    let told = |pump: &Pump| words.pump(pump.places(), &rolled(&pump.run().0));
    // A pump that goes on from the one before it is told from there on.
    let mut before = Vec::new();
    for clauses in analysis.pumps().iter().take(4 * MOST_LINES).map(told) {
        let is_sequel = clauses.starts_with(&before);
        lines.extend_from_slice(&clauses[if is_sequel { before.len() } else { 0 }..]);
        before = clauses;
    }
    if lines.len() > MOST_LINES || analysis.pumps().len() > 4 * MOST_LINES {
        lines.truncate(MOST_LINES);
        lines.push("and so on; --json has every pump".into());
    }
    lines
}

/// One pump in a line.
pub(in crate::report) fn pump(net: &Net, places: &[usize], run: &Run) -> String {
    Words::new(net).pump(places, &rolled(run)).join("; ")
}

fn invariants(net: &Net) -> Vec<String> {
    let Some(mut lines) = karp_miller::bounding_invariants(net) else { return Vec::new() };
    let has_capacities = net.places.iter().any(|place| place.capacity.is_some());
    match (&mut lines[..], has_capacities) {
        ([], false) => {}
        ([], true) => lines.push("every place has a capacity".into()),
        ([only], false) => *only += " in every reachable marking",
        (_, false) => lines.insert(0, "every place is in one of these invariants".into()),
        (_, true) => {
            lines.insert(0, "every place has a capacity, or is in one of these invariants".into())
        }
    }
    lines
}

struct Words<'a> {
    net: &'a Net,
    places: Vec<&'a str>,
    transitions: Vec<&'a str>,
}

impl<'a> Words<'a> {
    fn new(net: &'a Net) -> Self {
        Self { net, places: net.place_labels(), transitions: net.transition_labels() }
    }

    /// `after start, repeat write, send: mailbox gains 1 each time`, for each loop of a run that
    /// fills `places`.
    fn pump(&self, places: &[usize], run: &Run) -> Vec<String> {
        let (mut clauses, mut filled) = (Vec::new(), BTreeSet::new());
        filled.extend(
            run.initial.iter().filter(|start| start.1 == Amount::Omega).map(|start| start.0),
        );
        if !filled.is_empty() {
            clauses.push(format!("{} may start with any number of tokens", self.names(&filled)));
        }
        for part in run.steps.split_inclusive(|step| endless(step).is_some()) {
            let Some((last, before)) = part.split_last() else { continue };
            let Some((body, effect)) = endless(last).and_then(|b| Some((b, self.effect(b)?)))
            else {
                break;
            };
            let gains = effect.iter().filter(|(p, n)| n.is_positive() && filled.insert(**p));
            let gains: Vec<_> = gains
                .map(|(&p, n)| format!("{} gains {}", quoted(self.places[p]), grouped(n)))
                .collect();
            let spent: BTreeSet<_> =
                effect.iter().filter(|e| e.1.is_negative()).map(|e| *e.0).collect();
            let mut clause = if clauses.is_empty() { String::new() } else { "then ".into() };
            if !before.is_empty() {
                clause += &format!("after {}, ", self.steps(before));
            }
            clause += &format!("repeat {}", self.steps(body));
            if !gains.is_empty() {
                clause += &format!(": {} each time", listed(gains, MOST_PLACES));
            }
            if !spent.is_empty() {
                clause += &format!(", drawing on {}", self.names(&spent));
            }
            clauses.push(clause);
        }
        let rest: Vec<_> = places.iter().filter(|place| !filled.contains(place)).collect();
        if !rest.is_empty() {
            let (verb, steps) =
                (if rest.len() == 1 { "grows" } else { "grow" }, self.steps(&run.steps));
            clauses.push(format!("{} {verb} without limit along {steps}", self.names(rest)));
        }
        clauses
    }

    /// What some steps add to each place, unless that depends on the marking or has no limit.
    fn effect(&self, steps: &[Step]) -> Option<BTreeMap<usize, BigInt>> {
        let mut sum = BTreeMap::<usize, BigInt>::new();
        for step in steps {
            let changes: Vec<(usize, BigInt)> = match step {
                &Step::Fire(t) => {
                    let transition =
                        Some(&self.net.transitions[t]).filter(|t| t.updates.is_empty())?;
                    transition.effect().into_iter().map(|(p, n)| (p, n.into())).collect()
                }
                Step::Repeat { repeat: Amount::Omega, .. } => return None,
                Step::Repeat { repeat: Amount::Finite(times), steps } => {
                    self.effect(steps)?.into_iter().map(|(p, n)| (p, n * times)).collect()
                }
            };
            changes.into_iter().for_each(|(p, n)| *sum.entry(p).or_default() += n);
        }
        Some(sum)
    }

    fn steps(&self, steps: &[Step]) -> String {
        let step = |step: &Step| match step {
            &Step::Fire(t) => quoted(self.transitions[t]),
            Step::Repeat { repeat: Amount::Omega, steps } => {
                format!("({}) as often as you like", self.steps(steps))
            }
            Step::Repeat { repeat, steps } => format!("({}) {repeat} times", self.steps(steps)),
        };
        listed(steps.iter().map(step), MOST_STEPS)
    }

    fn names<'p>(&self, places: impl IntoIterator<Item = &'p usize>) -> String {
        listed(places.into_iter().map(|&p| quoted(self.places[p])), MOST_PLACES)
    }
}

/// The steps of a repetition without end.
fn endless(step: &Step) -> Option<&[Step]> {
    match step {
        Step::Repeat { repeat: Amount::Omega, steps } => Some(steps),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Limits, analysis};

    fn why(spec: &str) -> String {
        let net = Net::parse(spec).unwrap();
        let options = analysis::Options::default();
        lines(&net, &analysis::analyse(&net, &options, &Limits::new().threads(1)).unwrap())
            .join("\n")
    }

    #[test]
    fn a_pump_is_told_with_its_way_in_and_its_gain() {
        let rules = "a >= 1 -> a' = a - 1, b' = b + 1; b >= 1 -> c' = c + 2;";
        let told = why(&format!("vars a b c rules {rules} init a = 1, b = 0, c = 0"));
        assert_eq!(told, "after t0, repeat t1: c gains 2 each time");
        let told = why("vars a b rules a >= 1 -> a' = a - 1, b' = b + 1; init a >= 1, b = 0");
        let rest = "then repeat t0: b gains 1 each time, drawing on a";
        assert!(
            told.ends_with(&format!("a may start with any number of tokens\n{rest}")),
            "{told}"
        );
    }

    #[test]
    fn a_doubling_has_no_fixed_gain() {
        let told = why("vars a rules a >= 1 -> a' = a + a; init a = 1");
        assert!(
            told.starts_with("a grows without limit along") && !told.contains("gains"),
            "{told}"
        );
    }

    #[test]
    fn only_invariants_that_bound_every_place_explain_a_bounded_net() {
        let told = why("vars a b rules a >= 2 -> a' = a - 2, b' = b + 1; init a = 4, b = 0");
        assert_eq!(told, "a + 2·b = 4 in every reachable marking");
        assert_eq!(why("vars a b rules a >= 2 -> b' = b + 1; init a = 1, b = 0"), "");
    }
}
