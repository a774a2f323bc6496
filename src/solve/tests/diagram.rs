//! What the checker makes of a diagram of the reachable markings.

use super::{Kind, random_net, random_predicate};
use crate::certificate::net::{self as certificate, Fact, Part, Proof};
use crate::limits::Limits;
use crate::random::Rng;
use crate::solve::{Effort, Evidence, Fate, Goals, Settings, Technique, solve};

#[test]
fn the_checker_lets_a_diagram_exclude_just_what_is_unreachable() {
    let (limits, mut seen) = (&Limits::new().threads(1), [0; 2]);
    let settings = Settings {
        evidence: Evidence::Certificates,
        only: vec![Technique::DecisionDiagrams],
        ..Settings::default()
    };
    for seed in 0..300 {
        let rng = &mut Rng::new(seed);
        let net = random_net(rng, [Kind::Plain, Kind::Inhibitors][seed as usize % 2]);
        let net = &*net.without_capacities();
        if !crate::diagram::Race::suits(net) {
            continue;
        }
        let targets = Vec::from_iter((0..4).map(|_| random_predicate(rng, net, 2)));
        let goals = Goals { targets: targets.clone(), count: true, ..Goals::default() };
        let facts =
            solve(net, goals, &settings, limits, &|_| Effort::AtMost(300_000)).unwrap().facts;
        let is_whole =
            |part: &Part| matches!(part, Part::Diagram(layers) if layers.len() == net.places.len());
        let Some(part) = facts.parts().into_iter().find(is_whole) else { continue };
        for (target, (_, finding)) in
            targets.iter().zip(&facts.targets).filter(|entry| entry.1.1.fate != Fate::Open)
        {
            let proof = Proof::Invariant {
                shows: vec![Fact::Unreachable(target.into())],
                parts: vec![part.clone()],
            };
            let holds = certificate::check(net, &[proof], limits).is_ok();
            assert_eq!(holds, finding.fate == Fate::Never, "{net:?} {target:?}");
            seen[usize::from(holds)] += 1;
        }
    }
    assert!(seen.iter().all(|&cases| cases > 50), "{seen:?}");
}
