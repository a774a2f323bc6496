//! The facts and the evidence of a certificate about a net, in a few lines for a person.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_traits::{One, Signed};
use serde_json::{Map, Value};

use super::text::{counted, grouped, listed, quoted};
use crate::certificate::Amount;
use crate::certificate::net::{
    self as certificate, Fact, Inequality, Part, Proof, Run, Step, Target,
};
use crate::net::Net;

/// How much of a long list or run is shown.
const MOST_ITEMS: usize = 8;
const MOST_ALTERNATIVES: usize = 4;
const MOST_STEPS: usize = 60;

/// Labelled lines.
pub(super) type Rows = Vec<(&'static str, String)>;

pub(super) struct Wording<'a> {
    /// With the places that stand for capacities.
    net: Cow<'a, Net>,
    own_places: usize,
    places: Vec<String>,
    transitions: Vec<String>,
}

impl<'a> Wording<'a> {
    pub fn new(net: &'a Net) -> Self {
        let printable =
            |labels: Vec<&str>| labels.iter().map(|l| l.replace(char::is_control, " ")).collect();
        let (own_places, net) = (net.places.len(), net.without_capacities());
        let (places, transitions) =
            (printable(net.place_labels()), printable(net.transition_labels()));
        Self { net, own_places, places, transitions }
    }

    /// `p >= 1, q >= 2  or  r >= 1`.
    pub fn target(&self, target: &Target) -> String {
        let alternative = |bounds: &Vec<(usize, u64)>| match bounds.len() {
            0 => "any marking".into(),
            _ => listed(
                bounds.iter().map(|&(p, n)| format!("{} >= {n}", self.places[p])),
                2 * MOST_ITEMS,
            ),
        };
        let mut shown: Vec<_> = target.iter().take(MOST_ALTERNATIVES).map(alternative).collect();
        match target.len() {
            0 => shown.push("no marking".into()),
            1..=MOST_ALTERNATIVES => {}
            all => shown.push(counted(all - MOST_ALTERNATIVES, "more alternative")),
        }
        shown.join("  or  ")
    }

    pub fn target_json(&self, target: &Target) -> Value {
        let bound = |&(p, n): &(usize, u64)| (self.net.places[p].id.clone(), Value::from(n));
        target.iter().map(|bounds| bounds.iter().map(bound).collect::<Map<_, _>>()).collect()
    }

    /// The run of a proof, as the certificate has it.
    pub fn run_json(&self, proof: &Proof) -> Value {
        match certificate::with_ids(&self.net, proof) {
            Ok(Proof::Run { run, .. }) => serde_json::to_value(run).unwrap_or_default(),
            _ => Value::Null,
        }
    }

    /// The facts of a proof, as the certificate has them.
    pub fn facts_json(&self, proof: &Proof) -> Vec<Value> {
        let facts = Proof::Invariant { shows: proof.shows().to_vec(), parts: Vec::new() };
        let named = certificate::with_ids(&self.net, &facts);
        named.iter().flat_map(Proof::shows).flat_map(serde_json::to_value).collect()
    }

    pub fn fact(&self, fact: &Fact) -> String {
        let names =
            |all: &[String], chosen: &[usize]| listed(chosen.iter().map(|&i| &all[i]), MOST_ITEMS);
        let sum = |places: &[usize]| self.sum(places.iter().map(|&p| (p, BigInt::one())));
        match fact {
            Fact::Coverable(target) => format!("coverable: {}", self.target(target)),
            Fact::Uncoverable(target) => format!("uncoverable: {}", self.target(target)),
            Fact::AtLeast { places, tokens } => {
                format!("reachable: {} >= {}", sum(places), tokens.0)
            }
            Fact::AtMost { places, tokens } => format!("always: {} <= {}", sum(places), tokens.0),
            Fact::Unbounded(places) => format!("unbounded: {}", sum(places)),
            Fact::Fires(transitions) => {
                format!("can fire: {}", names(&self.transitions, transitions))
            }
            Fact::Dead(transitions) => {
                format!("never enabled: {}", names(&self.transitions, transitions))
            }
            Fact::Changes(places) => format!("can change: {}", names(&self.places, places)),
            Fact::Stable(places) => format!("never changes: {}", names(&self.places, places)),
        }
    }

    pub fn evidence(&self, proof: &Proof) -> Rows {
        match proof {
            Proof::Run { run, .. } => self.run(run),
            Proof::Invariant { parts, .. } => self.invariant(parts),
            Proof::Covering(covering) => vec![("tree", counted(covering.tree.len() + 1, "node"))],
        }
    }

    fn run(&self, run: &Run) -> Rows {
        let mut start: Vec<_> =
            self.net.places.iter().map(|p| Amount::new(p.initial_least)).collect();
        run.initial.iter().for_each(|(p, count)| start[*p] = count.clone());
        // The counts that the run chose come first, since the net does not show them.
        let mut marked: Vec<_> =
            (0..self.own_places).filter(|&p| start[p] != Amount::ZERO).collect();
        marked.sort_by_key(|&p| self.net.places[p].has_fixed_start());
        let counts = listed(
            marked.iter().map(|&p| format!("{} = {}", self.places[p], start[p])),
            MOST_ITEMS,
        );
        let (mut steps, mut room) = (String::new(), MOST_STEPS);
        self.steps(&run.steps, &mut steps, &mut room);
        let fired = match firings(&run.steps) {
            _ if run.steps.is_empty() => "nothing".into(),
            Some(total) => format!("{steps}  ({})", counted(total, "firing")),
            None => steps,
        };
        vec![("from", if marked.is_empty() { "no tokens".into() } else { counts }), ("fire", fired)]
    }

    /// `a (b c)×3 d×2`, cut short when there is no `room` for more.
    fn steps(&self, steps: &[Step], text: &mut String, room: &mut usize) {
        for (i, step) in steps.iter().enumerate() {
            text.push_str(if i > 0 { " " } else { "" });
            if *room == 0 {
                return text.push('…');
            }
            match step {
                Step::Fire(t) => {
                    *room -= 1;
                    text.push_str(&quoted(&self.transitions[*t]));
                }
                Step::Repeat { repeat, steps } => {
                    let (open, close) =
                        if let [Step::Fire(_)] = steps[..] { ("", "") } else { ("(", ")") };
                    text.push_str(open);
                    self.steps(steps, text, room);
                    text.push_str(&format!("{close}×{repeat}"));
                }
            }
        }
    }

    fn invariant(&self, parts: &[Part]) -> Rows {
        let is_inequality = |part: &&Part| matches!(part, Part::Inequality(_));
        let inequalities = parts.iter().filter(is_inequality).count();
        let mut lines = Vec::new();
        let mut shown = 0;
        for part in parts {
            lines.push(match part {
                Part::Empty(places) => {
                    format!("no token in {}", listed(places.iter().map(|&p| &self.places[p]), 4))
                }
                Part::Inequality(inequality) => {
                    shown += 1;
                    match shown {
                        _ if inequalities <= 4 || shown <= 3 => self.inequality(inequality),
                        4 => format!("{} more linear inequalities", grouped(inequalities - 3)),
                        _ => continue,
                    }
                }
                Part::Avoids(basis) => match basis.len() {
                    1 => "no reachable marking covers the 1 marking found".into(),
                    n => format!("no reachable marking covers any of {} markings", grouped(n)),
                },
                Part::Below { ideals, .. } => {
                    format!("below one of {}", counted(ideals.len(), "ω-marking"))
                }
                Part::Diagram(layers) => {
                    let nodes: usize = layers.iter().map(|layer| layer.nodes.len()).sum();
                    format!("a path of a decision diagram with {}", counted(nodes, "node"))
                }
                Part::Markings(all) => format!("one of {}", counted(all.len(), "marking")),
            });
        }
        let labels = std::iter::once("invariant").chain(std::iter::repeat(""));
        labels.zip(lines).collect()
    }

    fn inequality(&self, Inequality { weights, at_most, .. }: &Inequality) -> String {
        let lower = !weights.is_empty() && weights.iter().all(|entry| entry.1.0.is_negative());
        let (sign, relation) = if lower { (-1, ">=") } else { (1, "<=") };
        let sum = self.sum(weights.iter().map(|(p, weight)| (*p, &weight.0 * sign)));
        format!("{sum} {relation} {}", &at_most.0 * sign)
    }

    fn sum(&self, terms: impl ExactSizeIterator<Item = (usize, BigInt)>) -> String {
        let term = |(p, weight): (usize, BigInt)| match weight.is_one() {
            true => self.places[p].clone(),
            false => format!("{weight}·{}", self.places[p]),
        };
        let count = terms.len();
        let shown = terms.take(MOST_ITEMS).map(term).collect::<Vec<_>>().join(" + ");
        match count {
            0 => "0".into(),
            1..=MOST_ITEMS => shown,
            _ => format!("{shown} + {}", counted(count - MOST_ITEMS, "more term")),
        }
    }
}

/// How many transitions the steps fire, unless they pump.
fn firings(steps: &[Step]) -> Option<BigInt> {
    let count = |step: &Step| match step {
        Step::Fire(_) => Some(BigInt::one()),
        Step::Repeat { repeat, steps } => Some(repeat.finite()? * firings(steps)?),
    };
    steps.iter().map(count).sum()
}
