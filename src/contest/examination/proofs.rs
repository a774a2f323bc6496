//! From the facts to a certificate, and from a checked certificate back to the facts.

use super::answer::{Answer, Examination, Value};
use super::goals::{Change, Sitting};
use crate::certificate::net::{Condition, Fact, Proof};
use crate::order::Count;
use crate::solve::{Facts, Fate, Sum, Technique};

const BY: Technique = Technique::Certificate;

impl Sitting<'_> {
    /// The proofs of the answers that have any, and of both ends of each interval that is still open.
    pub fn proofs(&self, facts: &Facts, answers: &[Answer]) -> Vec<Proof> {
        let ceilings =
            || facts.invariant_proof(facts.sums.iter().filter_map(Sum::upper_fact).collect());
        let highest = || facts.sums.iter().max_by_key(|sum| sum.lower).and_then(Sum::lower_proof);
        let is_never = |group: &&(Vec<usize>, crate::solve::Finding)| group.1.fate == Fate::Never;
        let dead_group = || {
            facts.invariant_proof(Vec::from_iter(
                facts.groups.iter().find(is_never).map(|g| Fact::Dead(g.0.clone())),
            ))
        };
        let reached = || {
            (0..self.targets.len())
                .filter_map(|target| facts.reaching_proof(target, &self.targets[target]))
        };
        let excluded = || {
            let never =
                self.targets.iter().zip(&facts.targets).filter(|pair| pair.1.1.fate == Fate::Never);
            facts.invariant_proof(
                never.map(|pair| Fact::Unreachable(Condition::from(pair.0))).collect(),
            )
        };
        let fired = || facts.firing_proofs().iter().cloned().chain(reached()).collect();
        let is = |truth: bool| {
            answers.first().is_some_and(|first| first.value == Some(Value::Truth(truth)))
        };
        match self.request.examination {
            Examination::UpperBounds => {
                facts.sums.iter().filter_map(Sum::lower_proof).chain(ceilings()).collect()
            }
            Examination::StateSpace if facts.is_unbounded() => Vec::from_iter(highest()),
            Examination::OneSafe if is(false) => Vec::from_iter(highest()),
            Examination::OneSafe if is(true) => Vec::from_iter(ceilings()),
            Examination::QuasiLiveness if is(true) => fired(),
            Examination::QuasiLiveness | Examination::Liveness if is(false) => {
                Vec::from_iter(dead_group().or_else(|| reached().next()))
            }
            Examination::StableMarking if is(false) => fired(),
            Examination::StableMarking if is(true) => {
                let stable = self
                    .changes
                    .iter()
                    .position(|change| change.finding(facts).fate == Fate::Never);
                Vec::from_iter(match stable.map(|at| (self.changes[at], &self.nodes[at].members)) {
                    Some((Change::Group(_), places)) if places.len() == 1 => {
                        facts.invariant_proof(vec![Fact::Stable(places.clone().collect())])
                    }
                    _ => dead_group().or_else(excluded),
                })
            }
            Examination::ReachabilityCardinality
            | Examination::ReachabilityFireability
            | Examination::ReachabilityDeadlock => reached().chain(excluded()).collect(),
            _ => Vec::new(),
        }
    }

    /// Adds a fact that the checker has accepted.
    pub fn accept(&self, facts: &mut Facts, fact: &Fact) {
        let within =
            |few: &[usize], many: &[usize]| few.iter().all(|p| many.binary_search(p).is_ok());
        let reach = |facts: &mut Facts, places: &[usize], value| {
            for sum in 0..facts.sums.len() {
                if within(places, &facts.sums[sum].places) {
                    facts.reach(sum, value, BY, || None);
                }
            }
        };
        let matching = |condition: &Condition| {
            let predicate = condition.predicate().ok();
            (0..self.targets.len())
                .filter(move |&target| Some(&self.targets[target]) == predicate.as_ref())
        };
        let changes = |places: &[usize]| {
            let alone =
                self.nodes.iter().zip(&self.changes).filter(|pair| pair.0.members.len() == 1);
            Vec::from_iter(
                alone.filter(|pair| places.contains(&pair.0.members.start)).map(|pair| *pair.1),
            )
        };
        match fact {
            Fact::Unbounded(places) => reach(facts, places, Count::Omega),
            Fact::AtLeast { places, tokens } => {
                u64::try_from(&tokens.0).into_iter().for_each(|n| reach(facts, places, n.into()));
            }
            Fact::AtMost { places, tokens } => {
                for sum in 0..facts.sums.len() {
                    if let (true, Ok(most)) =
                        (within(&facts.sums[sum].places, places), u64::try_from(&tokens.0))
                    {
                        facts.cap(sum, most, BY);
                    }
                }
            }
            Fact::Fires(transitions) => facts.observe(transitions, BY, || None),
            Fact::Dead(transitions) => transitions.iter().for_each(|&t| facts.rule_out(t, BY)),
            Fact::Reachable(condition) => {
                matching(condition).for_each(|target| facts.hit(target, BY, None))
            }
            Fact::Unreachable(condition) => {
                matching(condition).for_each(|target| facts.exclude(target, BY))
            }
            Fact::Changes(places) => changes(places).into_iter().for_each(|change| match change {
                Change::Target(target) => facts.hit(target, BY, None),
                Change::Group(group) => {
                    (facts.groups[group].1.fate, facts.groups[group].1.by) =
                        (Fate::Happens, Some(BY))
                }
            }),
            Fact::Stable(places) => changes(places).into_iter().for_each(|change| match change {
                Change::Target(target) => facts.exclude(target, BY),
                Change::Group(group) => {
                    facts.groups[group].0.clone().into_iter().for_each(|t| facts.rule_out(t, BY))
                }
            }),
            Fact::Coverable(_) | Fact::Uncoverable(_) => {}
        }
    }
}
