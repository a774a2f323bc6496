//! The analysis by decision diagrams alone.

use super::Analysis;
use crate::diagram::{Covering, Race};
use crate::error::{Error, Result};
use crate::karp_miller;
use crate::limits::{Limits, Stop};
use crate::net::{Class, Net};
use crate::solve::{self, Effort, Evidence, Facts, Goal, Goals, Settings, Technique};

/// `net` is `own` without capacities, and `goals` are those of the default analysis.
pub(super) fn analyse(
    own: &Net,
    net: &Net,
    goals: Goals,
    settings: Settings,
    limits: &Limits,
) -> Result<Analysis> {
    if !Covering::suits(net) && !Race::suits(net) {
        return Err(Error::unsupported(
            "a diagram cannot hold this net: it has resets or transfers, inhibitor arcs with several initial markings, a count past 2^30, or too many places or arcs",
        ));
    }
    if settings.evidence == Evidence::Certificates && net.class() != Class::Plain {
        return Err(Error::unsupported(
            "a symbolic covering set has no certificate with inhibitor arcs",
        ));
    }
    let settings = Settings { only: vec![Technique::DecisionDiagrams], ..settings };
    let watch = |facts: &mut Facts| {
        if facts.is_unbounded() {
            facts.withdraw(Goal::Count);
        }
        if net.class() == Class::Plain { Effort::Unlimited } else { Effort::patient(net, limits) }
    };
    let mut solution =
        solve::solve(net, Goals { tree: false, ..goals }, &settings, limits, &watch)?;
    solution.stop = solution.stop.or(Some(Stop::Size));
    let root =
        karp_miller::build(own, &karp_miller::Options::default().max_nodes(1), &limits.lifted())?;
    let mut analysis = Analysis::of_facts(own, root, &mut solution, limits);
    analysis.markings = solution.facts.census.map(|census| census.0.markings);
    analysis.is_symbolic = true;
    Ok(analysis)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::super::{Options, analyse};
    use super::*;
    use crate::certificate::net::{self as certificate, Move, Proof, Saturated};
    use crate::certificate::{Failure, Int};
    use crate::karp_miller::Construction;
    use crate::net::generate::plain_net;
    use crate::order::Count;
    use crate::random::Rng;

    #[test]
    fn it_agrees_with_the_full_tree_and_only_its_own_certificate_holds() {
        let (limits, mut unbounded) = (&Limits::new().threads(1), 0);
        for seed in 0..400 {
            let mut net = plain_net(&mut Rng::new(seed), 5);
            match seed % 4 {
                0 => net.places[0].initial = Count::Omega,
                1 => net.places[0].capacity = Some(4),
                _ => {}
            }
            let full = Options::default().construction(Construction::Full).max_nodes(5_000);
            let full = analyse(&net, &full, limits).unwrap();
            if full.stop().is_some() {
                continue;
            }
            let symbolic =
                analyse(&net, &Options::default().symbolic().certified(), limits).unwrap();
            let answers = |it: &Analysis| {
                let elements: BTreeSet<_> = it.covering().unwrap().map(|m| m.to_vec()).collect();
                (
                    it.stop(),
                    it.place_bounds().to_vec(),
                    it.dead_transitions(),
                    it.covering_size(),
                    elements,
                )
            };
            assert_eq!(answers(&symbolic), answers(&full), "{net:?}");
            let pumped = symbolic.pumps().iter().map(|pump| pump.places().len()).sum::<usize>();
            assert_eq!(
                pumped,
                full.place_bounds().iter().flatten().filter(|n| n.is_omega()).count()
            );

            let text = symbolic.certificate(&net, limits).unwrap().unwrap();
            let proofs = certificate::verify(&net, &text, limits).unwrap();
            // A root that is a whole tree is its own proof.
            let Proof::Saturated(proof) = &proofs[0] else { continue };
            let mut forgeries = vec![
                Saturated { size: Int::new(&proof.size.0 + 1), ..proof.clone() },
                Saturated { caps: proof.caps[1..].to_vec(), ..proof.clone() },
                Saturated { pumps: vec![vec![Move::Pump { pump: 0 }]], ..proof.clone() },
            ];
            if pumped > usize::from(seed % 4 == 0) {
                unbounded += 1;
                forgeries.push(Saturated { pumps: Vec::new(), ..proof.clone() });
            }
            for forgery in forgeries {
                let checked = certificate::check(&net, &[Proof::Saturated(forgery)], limits);
                assert!(matches!(checked, Err(Failure::Rejected(_))), "{net:?}");
            }
        }
        assert!(unbounded > 50, "{unbounded}");
    }

    #[test]
    fn no_sequence_that_is_passed_off_as_a_pump_changes_the_set() {
        let limits = &Limits::new().threads(1);
        for seed in 0..200 {
            let rng = &mut Rng::new(seed);
            let net = plain_net(rng, 5);
            let analysis =
                analyse(&net, &Options::default().symbolic().certified(), limits).unwrap();
            let Some(Proof::Saturated(mut proof)) = analysis.covering.unwrap().proof else {
                panic!()
            };
            for pumps in proof.pumps.len()..proof.pumps.len() + 5 {
                let step = |_| match rng.below(pumps + 2 * net.transitions.len()) {
                    pump if pump < pumps => Move::Pump { pump },
                    other => Move::Fire((other - pumps) / 2),
                };
                proof.pumps.push((0..1 + pumps % 4).map(step).collect());
            }
            certificate::check(&net, &[Proof::Saturated(proof)], limits).unwrap();
        }
    }
}
