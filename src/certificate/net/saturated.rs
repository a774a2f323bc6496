//! Checks the size of a covering set that is too large to list, by building the set anew.
//!
//! A pump, repeated for ever, turns a limit of reachable markings into another. So all is coverable
//! that transitions and pumps make of the initial marking, also if finite counts are cut down to
//! caps on the way. If no maximal marking of that set is at a cap, each firing that was cut led below
//! an ω of the set. Then it is closed under firing, and holds every reachable marking.

use std::collections::BTreeMap;

use super::evidence::{Move, Saturated};
use super::ideals::{Ideals, OMEGA, Rule, Touch};
use crate::certificate::failure::{Checked, Failure, require};
use crate::limits::{Limits, Stop};
use crate::net::{Class, Net, Transition};

/// The stack that the recursion may need for each place, in any build profile.
const STACK_PER_PLACE: usize = 4 << 10;

/// The size is that on the first `own` places.
pub(super) fn check(net: &Net, own: usize, proof: &Saturated, limits: &Limits) -> Checked {
    require(net.class() == Class::Plain, || "pumps are unsound for this net".into())?;
    let mut depth_of = vec![None; net.places.len()];
    proof.caps.iter().enumerate().for_each(|(depth, entry)| depth_of[entry.0] = Some(depth));
    let depth_of: Vec<_> = depth_of.into_iter().flatten().collect();
    require(depth_of.len() == net.places.len() && depth_of.len() == proof.caps.len(), || {
        "it needs one cap for each place".into()
    })?;
    let mut rules: Vec<_> =
        net.transitions.iter().map(|transition| rule_of(transition, &depth_of)).collect();
    for (number, moves) in proof.pumps.iter().enumerate() {
        limits.check()?;
        let rule = |step: &Move| match *step {
            Move::Fire(t) => Some(&rules[t]),
            Move::Pump { pump } => rules[net.transitions.len()..].get(pump),
        };
        let steps: Option<Vec<_>> = moves.iter().map(rule).collect();
        let steps = steps.ok_or_else(|| {
            Failure::Rejected(format!("pump {number} uses one that is not earlier"))
        })?;
        rules.push(repeated(&steps));
    }
    let initial =
        |&(place, _): &(usize, u64)| net.places[place].initial.finite().map_or(OMEGA, i128::from);
    let build = || {
        let mut ideals =
            Ideals::new(proof.caps.iter().map(|entry| entry.1.into()).collect(), &rules, limits);
        let root = ideals.closure(&proof.caps.iter().map(initial).collect::<Vec<_>>())?;
        if let Some(depth) = ideals.at_a_cap(root) {
            let id = net.places[proof.caps[depth].0].id();
            return Err(Failure::Rejected(format!(
                "'{id}' reaches its cap, so markings may be missing"
            )));
        }
        let is_shown: Vec<_> = proof.caps.iter().map(|entry| entry.0 < own).collect();
        let size = ideals.count_maximal(root, &is_shown)?;
        require(size == proof.size.0, || format!("the covering set has {size} elements"))
    };
    let thread = std::thread::Builder::new().stack_size(STACK_PER_PLACE * (256 + depth_of.len()));
    std::thread::scope(|scope| {
        let thread = thread.spawn_scoped(scope, build).map_err(|_| Stop::Memory)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn rule_of(transition: &Transition, depth_of: &[usize]) -> Rule {
    let mut rule = Rule::new();
    for &(place, n) in &transition.pre {
        rule.insert(depth_of[place], Touch { needs: n.into(), adds: -i128::from(n) });
    }
    for &(place, n) in &transition.post {
        rule.entry(depth_of[place]).or_default().adds += i128::from(n);
    }
    rule
}

/// What the steps need and do when they are repeated for ever.
fn repeated(steps: &[&Rule]) -> Rule {
    // From the last step back: what the rest of the round needs, and what it adds.
    let mut round: BTreeMap<usize, Touch> = Rule::new();
    for (&depth, step) in steps.iter().rev().copied().flatten() {
        let rest = round.entry(depth).or_default();
        let still_needed = match (step.adds, rest.needs) {
            (OMEGA, _) => 0,
            (_, OMEGA) => OMEGA,
            (adds, needs) => needs - adds,
        };
        let adds =
            if step.adds == OMEGA || rest.adds == OMEGA { OMEGA } else { step.adds + rest.adds };
        *rest = Touch { needs: step.needs.max(still_needed), adds };
    }
    for touch in round.values_mut() {
        *touch = match touch.adds.signum() {
            -1 => Touch { needs: OMEGA, adds: 0 },
            0 => *touch,
            _ => Touch { adds: OMEGA, ..*touch },
        };
    }
    round
}
