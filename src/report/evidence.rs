//! The facts and the evidence of a certificate about a net, in a few lines for a person.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_traits::{One, Signed};
use serde_json::{Map, Value};

use super::text::{counted, grouped, listed, quoted};
use crate::certificate::Amount;
use crate::certificate::net::{
    self as certificate, Condition, Fact, Inequality, Part, Proof, Run, Step,
};
use crate::cover::Target;
use crate::limits::Limits;
use crate::net::Net;
use crate::solve::end_of;

/// How much of a long list or run is shown.
const MOST_ITEMS: usize = 8;
const MOST_ALTERNATIVES: usize = 4;
const MOST_STEPS: usize = 60;

/// Labelled lines.
pub(crate) type Rows = Vec<(&'static str, String)>;

pub(crate) struct Wording<'a> {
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

    pub fn place(&self, place: usize) -> String {
        quoted(&self.places[place])
    }

    pub fn transition(&self, transition: usize) -> String {
        quoted(&self.transitions[transition])
    }

    pub fn places(&self, places: &[usize]) -> String {
        listed(places.iter().map(|&place| self.place(place)), MOST_ITEMS)
    }

    pub fn transitions(&self, transitions: &[usize]) -> String {
        listed(transitions.iter().map(|&t| self.transition(t)), 3 * MOST_ITEMS)
    }

    /// `p >= 1, q + r >= 2  or  r >= 1`.
    pub fn target(&self, target: &Target) -> String {
        let bound = |(terms, tokens): &(Vec<(usize, u64)>, u64)| {
            format!("{} >= {tokens}", self.of_places(terms.iter().map(|&(p, n)| (p, n.into()))))
        };
        let alternative = |bounds: &Vec<_>| match bounds.len() {
            0 => "any marking".into(),
            _ => listed(bounds.iter().map(bound), 2 * MOST_ITEMS),
        };
        let mut shown: Vec<_> =
            target.alternatives.iter().take(MOST_ALTERNATIVES).map(alternative).collect();
        match target.alternatives.len() {
            0 => shown.push("no marking".into()),
            1..=MOST_ALTERNATIVES => {}
            all => shown.push(counted(all - MOST_ALTERNATIVES, "more alternative")),
        }
        shown.join("  or  ")
    }

    /// A sum of places is a key such as `a + 2*b`.
    pub fn target_json(&self, target: &Target) -> Value {
        let term = |&(p, n): &(usize, u64)| match n {
            1 => self.net.places[p].id.clone(),
            _ => format!("{n}*{}", self.net.places[p].id),
        };
        let bound = |(terms, tokens): &(Vec<_>, u64)| {
            (Vec::from_iter(terms.iter().map(term)).join(" + "), Value::from(*tokens))
        };
        target
            .alternatives
            .iter()
            .map(|bounds| bounds.iter().map(bound).collect::<Map<_, _>>())
            .collect()
    }

    /// A run as a certificate has it.
    pub fn run_with_ids(&self, run: &Run) -> Option<Run<&str>> {
        match certificate::with_ids(&self.net, &Proof::Run { shows: Vec::new(), run: run.clone() })
        {
            Ok(Proof::Run { run, .. }) => Some(run),
            _ => None,
        }
    }

    /// The facts of a proof, as the certificate has them.
    pub fn facts_json(&self, proof: &Proof) -> Vec<Value> {
        let facts = Proof::Invariant { shows: proof.shows().to_vec(), parts: Vec::new() };
        let named = certificate::with_ids(&self.net, &facts);
        named.iter().flat_map(Proof::shows).flat_map(serde_json::to_value).collect()
    }

    pub fn end_of(&self, run: &Run) -> Vec<Amount> {
        end_of(&self.net, run, &Limits::new().max_memory_mib(u64::MAX)).unwrap_or_default()
    }

    fn marked<'m>(
        &self,
        marking: &'m [Amount],
    ) -> impl Iterator<Item = (usize, &'m Amount)> + use<'m> {
        marking.iter().enumerate().take(self.own_places).filter(|entry| *entry.1 != Amount::ZERO)
    }

    /// `a = 1, b = 2`, without zeros.
    pub fn marking(&self, marking: &[Amount]) -> String {
        let counts = listed(
            self.marked(marking).map(|(p, n)| format!("{} = {n}", self.places[p])),
            3 * MOST_ITEMS,
        );
        if counts.is_empty() { "no tokens".into() } else { counts }
    }

    pub fn marking_json(&self, marking: &[Amount]) -> Value {
        self.marked(marking)
            .map(|(p, count)| (self.net.places[p].id.clone(), serde_json::json!(count)))
            .collect()
    }

    pub fn fact(&self, fact: &Fact) -> String {
        let names =
            |all: &[String], chosen: &[usize]| listed(chosen.iter().map(|&i| &all[i]), MOST_ITEMS);
        let sum = |places: &[usize]| self.of_places(places.iter().map(|&p| (p, BigInt::one())));
        let formula = |condition: &Condition| match condition.predicate() {
            Ok(predicate) if predicate.truth().is_none() && predicate == self.net.deadlocks() => {
                "deadlock".into()
            }
            _ => self.condition(condition, 0),
        };
        match fact {
            Fact::Coverable(target) => {
                format!("coverable: {}", self.target(&Target::of_markings(target)))
            }
            Fact::Uncoverable(target) => {
                format!("uncoverable: {}", self.target(&Target::of_markings(target)))
            }
            Fact::Reachable(condition) => format!("reachable: {}", formula(condition)),
            Fact::Unreachable(condition) => format!("unreachable: {}", formula(condition)),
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

    /// What lies deeper than two junctions is left out.
    fn condition(&self, condition: &Condition, depth: usize) -> String {
        let (parts, word) = match condition {
            Condition::Sum { weights, at_least } => {
                return self
                    .comparison(weights.iter().map(|(p, n)| (*p, -&n.0)).collect(), -&at_least.0);
            }
            Condition::All(parts) if parts.is_empty() => return "true".into(),
            Condition::Any(parts) if parts.is_empty() => return "false".into(),
            _ if depth == 2 => return "(…)".into(),
            Condition::All(parts) => (parts, " and "),
            Condition::Any(parts) => (parts, " or "),
        };
        let shown =
            parts.iter().take(MOST_ALTERNATIVES).map(|part| self.condition(part, depth + 1));
        let text =
            Vec::from_iter(shown.chain((parts.len() > MOST_ALTERNATIVES).then(|| "…".into())))
                .join(word);
        if depth > 0 { format!("({text})") } else { text }
    }

    pub fn evidence(&self, proof: &Proof) -> Rows {
        match proof {
            Proof::Run { run, .. } => self.run(run),
            Proof::Invariant { parts, .. } => self.invariant(parts),
            Proof::Saturated(proof) => vec![("diagram", counted(proof.pumps.len(), "pump"))],
            Proof::Covering(covering) => vec![("tree", counted(covering.tree.len() + 1, "node"))],
        }
    }

    pub fn run(&self, run: &Run) -> Rows {
        let start = self.end_of(&Run { initial: run.initial.clone(), steps: Vec::new() });
        // The counts that the run chose come first, since the net does not show them.
        let mut marked: Vec<_> = self.marked(&start).collect();
        marked.sort_by_key(|entry| self.net.places[entry.0].has_fixed_start());
        let counts = listed(
            marked.iter().map(|(p, count)| format!("{} = {count}", self.places[*p])),
            MOST_ITEMS,
        );
        let fired = match firings(&run.steps) {
            _ if run.steps.is_empty() => "nothing".into(),
            Some(total) => format!("{}  ({})", self.steps(&run.steps), counted(total, "firing")),
            None => self.steps(&run.steps),
        };
        vec![("from", if marked.is_empty() { "no tokens".into() } else { counts }), ("fire", fired)]
    }

    /// `a (b c)×3 d×2`, cut short if it is long.
    pub fn steps(&self, steps: &[Step]) -> String {
        let mut text = String::new();
        self.write_steps(steps, &mut text, &mut { MOST_STEPS });
        text
    }

    fn write_steps(&self, steps: &[Step], text: &mut String, room: &mut usize) {
        for (i, step) in steps.iter().enumerate() {
            text.push_str(if i > 0 { " " } else { "" });
            if *room == 0 {
                return text.push('…');
            }
            match step {
                Step::Fire(t) => {
                    *room -= 1;
                    text.push_str(&self.transition(*t));
                }
                Step::Repeat { repeat, steps } => {
                    let (open, close) =
                        if let [Step::Fire(_)] = steps[..] { ("", "") } else { ("(", ")") };
                    text.push_str(open);
                    self.write_steps(steps, text, room);
                    text.push_str(&format!("{close}×{repeat}"));
                }
            }
        }
    }

    fn invariant(&self, parts: &[Part]) -> Rows {
        let inequalities = parts.iter().filter(|part| matches!(part, Part::Inequality(_))).count();
        let (mut lines, mut shown) = (Vec::new(), 0);
        for part in parts {
            lines.push(match part {
                Part::Empty(places) => {
                    format!("no token in {}", listed(places.iter().map(|&p| &self.places[p]), 4))
                }
                Part::Inequality(Inequality { weights, at_most, .. }) => {
                    shown += 1;
                    match shown {
                        _ if inequalities <= 4 || shown <= 3 => self.comparison(
                            weights.iter().map(|(p, n)| (*p, n.0.clone())).collect(),
                            at_most.0.clone(),
                        ),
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
                Part::Cases(cases) => {
                    format!("so each case fails, in {}", counted(cases.nogoods.len(), "step"))
                }
            });
        }
        std::iter::once("invariant").chain(std::iter::repeat("")).zip(lines).collect()
    }

    /// Σ weight·count ≤ `at_most`, turned round if that makes every weight positive.
    pub fn comparison(&self, weights: Vec<(usize, BigInt)>, at_most: BigInt) -> String {
        let lower = !weights.is_empty() && weights.iter().all(|entry| entry.1.is_negative());
        let (sign, relation) = if lower { (-1, ">=") } else { (1, "<=") };
        format!(
            "{} {relation} {}",
            self.of_places(weights.into_iter().map(|(p, n)| (p, n * sign))),
            at_most * sign
        )
    }

    fn of_places(&self, terms: impl Iterator<Item = (usize, BigInt)>) -> String {
        self.sum(terms.map(|(p, weight)| (self.places[p].clone(), weight)))
    }

    /// `a + 2·b − c`, with the positive terms first.
    pub fn sum(&self, terms: impl Iterator<Item = (String, BigInt)>) -> String {
        let mut terms: Vec<_> = terms.collect();
        terms.sort_by_key(|term| term.1.is_negative());
        let term = |(at, (name, weight)): (usize, &(String, BigInt))| {
            let sign =
                [["", "−"], [" + ", " − "]][usize::from(at > 0)][usize::from(weight.is_negative())];
            if weight.abs().is_one() {
                format!("{sign}{name}")
            } else {
                format!("{sign}{}·{name}", weight.abs())
            }
        };
        let shown: String = terms.iter().take(MOST_ITEMS).enumerate().map(term).collect();
        match terms.len() {
            0 => "0".into(),
            1..=MOST_ITEMS => shown,
            count => format!("{shown} + {}", counted(count - MOST_ITEMS, "more term")),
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
