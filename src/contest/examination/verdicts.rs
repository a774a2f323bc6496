//! The answers that follow from the facts.

use std::collections::BTreeSet;

use super::answer::{Answer, Examination, STATE_SPACE, Value};
use super::goals::{Change, Sitting};
use crate::format::formula::Asks;
use crate::net::{Class, Net};
use crate::order::Count;
use crate::solve::{Facts, Fate, Finding, Sum, Technique};

/// Whether one node is an example, if that is known, and by what.
type Case = (Option<bool>, Option<Technique>);

impl Sitting<'_> {
    /// One answer for each formula, decided or not.
    pub fn answers(&self, facts: &Facts) -> Vec<Answer> {
        let name = self.request.examination.name();
        let never =
            |finding: &Finding| (finding.fate.happens().map(|happens| !happens), finding.by);
        vec![match self.request.examination {
            Examination::StateSpace => return self.state_space(facts),
            Examination::OneSafe => self.existence(facts.sums.iter().map(unsafety), false),
            Examination::QuasiLiveness => {
                self.existence(facts.groups.iter().map(|g| never(&g.1)), false)
            }
            Examination::StableMarking => self
                .existence(self.changes.iter().map(|&change| never(change.finding(facts))), true),
            Examination::ReachabilityDeadlock => truth(name, &facts.targets[0].1, true),
            Examination::Liveness => {
                let example = facts.dying_group.map(|group| self.nodes[group].id.into());
                Answer { example, ..truth(name, &facts.losses[0].1, false) }
            }
            _ => {
                let properties = self.request.properties.iter().enumerate();
                let answers = properties.map(|(at, property)| match property.asks {
                    Asks::Bound(_) => bound(&property.id, &facts.sums[at]),
                    Asks::Reach { is_wanted, .. } => {
                        truth(&property.id, &facts.targets[at].1, is_wanted)
                    }
                });
                return answers.collect();
            }
        }]
    }

    /// A question that one example decides: an unsafe place, a dead transition or a stable place.
    fn existence(&self, cases: impl Iterator<Item = Case> + Clone, if_any: bool) -> Answer {
        let open = Answer::undecided(self.request.examination.name());
        let example = cases.clone().enumerate().find(|case| case.1.0 == Some(true));
        let mut techniques: BTreeSet<_> = match example {
            Some((_, (_, by))) => by.into_iter().collect(),
            None if cases.clone().any(|case| case.0.is_none()) => return open,
            None => cases.filter_map(|case| case.1).collect(),
        };
        techniques.extend(techniques.is_empty().then_some(Technique::Topological));
        Answer {
            value: Some(Value::Truth(example.is_some() == if_any)),
            example: example.map(|example| self.nodes[example.0].id.into()),
            techniques: Vec::from_iter(techniques),
            ..open
        }
    }

    /// The first sum is that of all places, and the others are each place.
    fn state_space(&self, facts: &Facts) -> Vec<Answer> {
        let answer = |at: usize, value: Option<Value>, by: &[Option<Technique>]| {
            let techniques =
                BTreeSet::from_iter(by.iter().flatten().copied().filter(|_| value.is_some()));
            Answer {
                value,
                techniques: Vec::from_iter(techniques),
                ..Answer::undecided(STATE_SPACE[at])
            }
        };
        if let Some(pumped) = facts.sums.iter().find(|sum| sum.lower.is_omega()) {
            let value =
                |at| if at == 1 { firings_of_infinite(self.net) } else { Some(Value::Infinite) };
            return (0..4).map(|at| answer(at, value(at), &[Some(pumped.lower_by)])).collect();
        }
        let (census, by) = facts.census.clone().unzip();
        let (all, places) = (&facts.sums[0], &facts.sums[1..]);
        let best = places.iter().max_by_key(|sum| sum.lower);
        let peak = best.map_or(Count::ZERO, |sum| sum.lower);
        let in_place = places.iter().all(|sum| sum.upper <= peak).then(|| peak.into());
        let by_place = best
            .map_or([Some(Technique::Topological); 2], |sum| [Some(sum.lower_by), sum.upper_by]);
        vec![
            answer(0, census.as_ref().map(|census| Value::Number(census.markings.clone())), &[by]),
            answer(1, census.map(|census| Value::Number(census.firings)), &[by]),
            answer(2, in_place, &by_place),
            answer(3, value_of(all), &[Some(all.lower_by), all.upper_by]),
        ]
    }
}

impl Change {
    pub fn finding(self, facts: &Facts) -> &Finding {
        match self {
            Self::Group(group) => &facts.groups[group].1,
            Self::Target(target) => &facts.targets[target].1,
        }
    }
}

fn unsafety(sum: &Sum) -> Case {
    match () {
        () if sum.lower > Count::Finite(1) => (Some(true), Some(sum.lower_by)),
        () => ((sum.upper <= Count::Finite(1)).then_some(false), sum.upper_by),
    }
}

/// The answer is true if the finding happens and is `wanted`, or neither.
fn truth(id: &str, finding: &Finding, wanted: bool) -> Answer {
    let value = (finding.fate != Fate::Open)
        .then(|| Value::Truth((finding.fate == Fate::Happens) == wanted));
    Answer { value, techniques: Vec::from_iter(finding.by), ..Answer::undecided(id) }
}

fn value_of(sum: &Sum) -> Option<Value> {
    sum.past_64_bits.clone().map(Value::Number).or(sum.value().map(Value::from))
}

fn bound(id: &str, sum: &Sum) -> Answer {
    let techniques = BTreeSet::from_iter([sum.lower_by].into_iter().chain(sum.upper_by));
    let interval = Some((sum.lower, sum.upper));
    Answer {
        value: value_of(sum),
        interval,
        techniques: Vec::from_iter(techniques),
        ..Answer::undecided(id)
    }
}

/// Infinitely many markings have infinitely many firings, unless all of them are initial and dead.
fn firings_of_infinite(net: &Net) -> Option<Value> {
    let largest = net.initial_marking();
    let fires = |t| !matches!(net.fire(t, &largest), Ok(None));
    if !largest.contains(&Count::Omega) || (0..net.transitions.len()).any(fires) {
        return Some(Value::Infinite);
    }
    (net.class() <= Class::Monotone).then(|| Count::ZERO.into())
}
