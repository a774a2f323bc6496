//! Seeded random nets, on which the diagrams must agree with a literal exploration.

use std::collections::{BTreeMap, BTreeSet};

use super::*;
use crate::limits::Limits;
use crate::net::folding::Unit;
use crate::net::generate::{arcs, plain_net};
use crate::net::{Net, Place, Predicate, Transition};
use crate::order::Count;
use crate::random::Rng;

type Marking = Vec<Count>;
/// Each marking's firings, as `(transition, successor)`.
type Graph = BTreeMap<Marking, Vec<(usize, Marking)>>;

/// Calls `advance` with a few steps at a time, so that every operation pauses and resumes.
fn finish<T>(mut advance: impl FnMut(&mut Budget) -> Result<T, Halt>) -> T {
    let limits = Limits::new();
    for steps in 1.. {
        match advance(&mut Budget::new(steps, &limits)) {
            Ok(result) => return result,
            Err(halt) => assert_eq!(halt, Halt::Paused),
        }
    }
    unreachable!()
}

fn at_most(a: &Marking, b: &Marking) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

fn maximal<'a>(all: impl Iterator<Item = &'a Marking> + Clone) -> BTreeSet<Marking> {
    all.clone().filter(|a| !all.clone().any(|b| *a != b && at_most(a, b))).cloned().collect()
}

fn graph(net: &Net) -> Option<Graph> {
    let (mut graph, mut open) = (Graph::new(), vec![net.initial_marking()]);
    while let Some(marking) = open.pop() {
        if let std::collections::btree_map::Entry::Vacant(entry) = graph.entry(marking) {
            let fire = |t| Some((t, net.fire(t, entry.key()).unwrap()?));
            let firings: Vec<_> = (0..net.transitions.len()).filter_map(fire).collect();
            open.extend(firings.iter().map(|firing| firing.1.clone()));
            entry.insert(firings);
        }
        (graph.len() <= 300).then_some(())?;
    }
    Some(graph)
}

/// State machines that synchronise, and that take from and give to a few counters.
fn processes(rng: &mut Rng) -> Net {
    let (machines, states, counters) = (1 + rng.below(3), 2 + rng.below(3), 1 + rng.below(2));
    let tokens =
        |p: usize| if p < counters { 2 } else { u64::from((p - counters).is_multiple_of(states)) };
    let places = (0..counters + machines * states).map(|p| Place::new(format!("p{p}"), tokens(p)));
    let mut net = Net { places: places.collect(), ..Net::default() };
    for t in 0..3 + rng.below(4 * machines * states) {
        let (mut pre, mut post) = Default::default();
        if rng.below(4) == 0 {
            (pre, post) = (arcs(rng, counters), arcs(rng, counters));
        }
        let mover = rng.below(machines);
        for machine in (0..machines).filter(|&machine| machine == mover || (t + machine) % 5 == 0) {
            Vec::push(&mut pre, (counters + machine * states + rng.below(states), 1));
            Vec::push(&mut post, (counters + machine * states + rng.below(states), 1));
        }
        net.transitions.push(Transition { id: format!("t{t}"), pre, post, ..Default::default() });
    }
    net
}

/// A plain net, whose units may be wrong.
fn any_plain_net(rng: &mut Rng) -> Net {
    let mut net = if rng.below(2) == 0 { processes(rng) } else { plain_net(rng, 6) };
    let places = (0..net.places.len()).filter(|_| rng.below(2) == 0).collect();
    net.units.push(Unit { places, parent: None });
    net
}

/// Bounded nets, some with an inhibitor arc or a capacity, each with its graph and its diagram.
fn bounded_nets(mut check: impl FnMut(&mut Rng, &Net, &Graph, &Markings, &mut Exploration)) {
    let mut with_units = 0;
    for seed in 0..600 {
        let rng = &mut Rng::new(seed);
        let mut net = any_plain_net(rng);
        let place = rng.below(net.places.len());
        match rng.below(4) {
            0 => net.transitions[0].inhibitors.push((place, 1 + rng.below(3) as u64)),
            1 => {
                net.places[place].capacity =
                    Some(net.places[place].initial_least + rng.below(3) as u64)
            }
            _ => {}
        }
        let Some(graph) = graph(&net) else { continue };
        let race = Race::default();
        let (markings, mut exploration) = finish(|budget| race.advance(&net, budget));
        with_units += usize::from(markings.encoding.levels.iter().any(|places| places.len() > 1));
        check(rng, &net, &graph, &markings, &mut exploration);
    }
    assert!(with_units > 100, "{with_units}");
}

fn paths(layers: &[markings::Layer], node: usize, marking: &mut Marking, found: &mut Vec<Marking>) {
    let Some(((place, nodes), below)) = layers.split_first() else {
        return found.push(marking.clone());
    };
    assert!(nodes[node].is_sorted_by(|a, b| a.0 < b.0));
    for &(count, next) in &nodes[node] {
        marking[*place] = count;
        paths(below, next, marking, found);
    }
}

#[test]
fn the_markings_and_their_figures_are_the_literal_ones() {
    let limits = &Limits::new();
    bounded_nets(|rng, net, graph, markings, _| {
        let (mut listed, mut in_layers) = (markings.iter().collect::<Vec<_>>(), Vec::new());
        paths(
            &markings.layers(limits).unwrap(),
            0,
            &mut vec![Count::Omega; net.places.len()],
            &mut in_layers,
        );
        listed.sort();
        in_layers.sort();
        assert!(listed.iter().eq(graph.keys()) && listed == in_layers, "{net:?}");
        assert_eq!(markings.count(&[], limits), Ok(graph.len().into()));
        assert_eq!(markings.firings(net, &[], limits), Ok(graph.values().flatten().count().into()));
        let parts: Vec<_> = (0..net.places.len()).map(|_| 1 + rng.below(3) as u64).collect();
        let ways = |m: &Marking, taken: &[(usize, u64)]| -> u64 {
            let left = |p: usize| {
                m[p].finite().unwrap() - taken.iter().find(|arc| arc.0 == p).map_or(0, |arc| arc.1)
            };
            let level = |p: &usize| markings.encoding.position[*p].0 > 0;
            (0..m.len())
                .filter(level)
                .map(|p| [1, left(p) + 1, (left(p) + 1) * (left(p) + 2) / 2][parts[p] as usize - 1])
                .product()
        };
        assert_eq!(
            markings.count(&parts, limits),
            Ok(graph.keys().map(|m| ways(m, &[])).sum::<u64>().into())
        );
        let firings = graph
            .iter()
            .flat_map(|(m, firings)| firings.iter().map(|f| ways(m, &net.transitions[f.0].pre)));
        assert_eq!(markings.firings(net, &parts, limits), Ok(firings.sum::<u64>().into()));
        let fires = |t| graph.values().flatten().any(|firing| firing.0 == t);
        assert_eq!(
            markings.enabled(net, limits),
            Ok((0..net.transitions.len()).map(fires).collect())
        );
        let bound = |p| graph.keys().map(|marking| marking[p]).max().unwrap();
        assert_eq!(markings.bounds(), (0..net.places.len()).map(bound).collect::<Marking>());
        let weights = arcs(rng, net.places.len());
        let sum = |m: &Marking| {
            weights.iter().map(|&(p, n)| u128::from(n * m[p].finite().unwrap())).sum()
        };
        assert_eq!(markings.maximum(&weights, limits), Ok(graph.keys().map(sum).max()));
        let mut search = Maximal::new(markings, net.places.len(), limits).unwrap();
        assert_eq!(
            finish(|budget| search.advance(budget)).iter().collect::<BTreeSet<_>>(),
            maximal(graph.keys())
        );
    });
}

fn predicate(rng: &mut Rng, net: &Net, depth: usize) -> Predicate {
    match rng.below(if depth == 0 { 2 } else { 5 }) {
        0 => {
            let terms = arcs(rng, net.places.len())
                .into_iter()
                .map(|(p, n)| (p, i128::from(n) * [1, -1][p % 2]));
            Predicate::at_least(terms, rng.below(7) as i128 - 3)
        }
        1 => net.enabling(rng.below(net.transitions.len())),
        2 => predicate(rng, net, depth - 1).negated(),
        3 => Predicate::any((0..2).map(|_| predicate(rng, net, depth - 1))),
        _ => Predicate::all((0..3).map(|_| predicate(rng, net, depth - 1))),
    }
}

#[test]
fn a_predicate_selects_a_marking_if_it_has_one_and_a_run_leads_there() {
    bounded_nets(|rng, net, graph, markings, exploration| {
        for predicate in (0..6).map(|_| predicate(rng, net, 3)).chain([net.deadlocks()]) {
            let holds = |marking: &Marking| predicate.holds(&|place| marking[place]);
            let mut selection = Selection::new(markings, &predicate).unwrap();
            let found = finish(|budget| selection.advance(budget));
            assert_eq!(found.is_some(), graph.keys().any(holds), "{net:?} {predicate:?}");
            let Some(marking) = found else { continue };
            let run = finish(|budget| exploration.run_to(&marking, budget));
            let end =
                run.iter().try_fold(net.initial_marking(), |at, &t| net.fire(t, &at).unwrap());
            assert!(holds(&marking) && end == Some(marking), "{net:?} {predicate:?}");
        }
    });
}

/// A marking that cannot return to the initial one, and one that starves a transition.
fn losses(net: &Net, markings: &Markings) -> (Option<Marking>, Option<(Marking, usize)>) {
    let home = Recurring::home(net, Selection::new(markings, &net.starts()).unwrap());
    let live =
        Recurring::live(net, markings, (0..net.transitions.len()).map(|t| vec![t]).collect());
    let [stray, starved] =
        [home, live].map(|mut search| finish(|budget| search.advance(net, budget)));
    (stray.map(|loss| loss.0), starved.map(|loss| (loss.0, loss.1.unwrap())))
}

#[test]
fn reversibility_and_liveness_are_the_literal_ones() {
    let mut verdicts = BTreeSet::new();
    bounded_nets(|_, net, graph, markings, _| {
        let future = |from: &Marking| {
            let (mut seen, mut open) = (BTreeSet::new(), vec![from.clone()]);
            while let Some(marking) = open.pop() {
                if seen.insert(marking.clone()) {
                    open.extend(graph[&marking].iter().map(|firing| firing.1.clone()));
                }
            }
            seen
        };
        let returns = |from: &Marking| future(from).contains(&net.initial_marking());
        let fired = |from: &Marking| {
            future(from)
                .iter()
                .flat_map(|m| &graph[m])
                .map(|firing| firing.0)
                .collect::<BTreeSet<_>>()
        };
        let (stray, starved) = losses(net, markings);
        verdicts.insert((stray.is_none(), starved.is_none()));
        assert!(
            stray.map_or_else(|| graph.keys().all(returns), |marking| !returns(&marking)),
            "{net:?}"
        );
        let is_live = || graph.keys().all(|marking| fired(marking).len() == net.transitions.len());
        assert!(
            starved.map_or_else(is_live, |(marking, t)| !fired(&marking).contains(&t)),
            "{net:?}"
        );
    });
    assert!(verdicts.len() >= 3, "{verdicts:?}");
}

#[test]
fn a_live_net_need_not_be_reversible() {
    let rules = "a >= 1 -> a' = a - 1, b' = b + 1; b >= 2 -> a' = a + 1, b' = b - 1;";
    let net = Net::parse(&format!("vars a b rules {rules} init a = 2, b = 0")).unwrap();
    let race = Race::default();
    let markings = finish(|budget| race.advance(&net, budget)).0;
    assert!(matches!(losses(&net, &markings), (Some(_), None)));
}

#[test]
fn collection_at_every_pause_changes_nothing() {
    bounded_nets(|_, net, graph, markings, _| {
        let mut exploration =
            Exploration::new(net, markings.encoding.levels[1..].to_vec()).unwrap();
        let again = finish(|budget| {
            exploration.saturation.collect_at = 0;
            exploration.advance(budget)
        });
        assert!(again.iter().eq(markings.iter()));
        let (last, _) = graph.last_key_value().unwrap();
        let run = finish(|budget| exploration.run_to(last, budget));
        let end = run.iter().try_fold(net.initial_marking(), |at, &t| net.fire(t, &at).unwrap());
        assert_eq!(end.as_ref(), Some(last));
    });
}

/// The labels of a Karp–Miller tree that does not expand a label twice, if it is small.
fn karp_miller(net: &Net) -> Option<BTreeSet<Marking>> {
    let (mut labels, mut branches) = (BTreeSet::new(), vec![vec![net.initial_marking()]]);
    while let Some(branch) = branches.pop() {
        let label = branch.last()?;
        if labels.insert(label.clone()) {
            for fired in (0..net.transitions.len()).filter_map(|t| net.fire(t, label).unwrap()) {
                let grew = |p: usize| branch.iter().any(|a| at_most(a, &fired) && a[p] < fired[p]);
                let child = (0..fired.len()).map(|p| if grew(p) { Count::Omega } else { fired[p] });
                branches.push([&branch[..], &[child.collect()]].concat());
            }
        }
        (labels.len() <= 200).then_some(())?;
    }
    Some(labels)
}

#[test]
fn the_covering_set_is_that_of_the_literal_tree() {
    let mut nested = 0;
    for seed in 0..700 {
        let rng = &mut Rng::new(seed);
        let mut net = any_plain_net(rng);
        if rng.below(5) == 0 {
            net.places[0].initial = Count::Omega;
        }
        let Some(labels) = karp_miller(&net) else { continue };
        let mut covering = Covering::new(&net);
        let covered = finish(|budget| covering.advance(&net, budget)).0;
        let shown = net.places.len() - usize::from(seed % 3 == 0);
        let labels: BTreeSet<_> = labels.iter().map(|label| label[..shown].to_vec()).collect();
        let mut search = Maximal::new(&covered, shown, &Limits::new()).unwrap();
        let elements: BTreeSet<_> =
            finish(|budget| search.advance(budget)).iter().map(|m| m[..shown].to_vec()).collect();
        assert_eq!(elements, maximal(labels.iter()), "{net:?}");
        nested += usize::from(covering.pumps().len() > 1);
    }
    assert!(nested > 30, "{nested}");
}
