//! Every construction against the literal ones, on seeded random nets.

use std::collections::BTreeSet;

use proptest::prop_assume;

use super::reference::{self, Label};
use super::*;
use crate::net::{Update, generate};
use crate::order::{Count, dense_le};
use crate::random::Rng;

const CONSTRUCTIONS: [Construction; 3] =
    [Construction::Pruned, Construction::Full, Construction::Graph];

/// Runs `test` in one pool of each size, which the builds then share.
pub(super) fn on_one_and_two_threads(test: impl Fn(&Limits) + Sync) {
    for limits in [1, 2].map(|threads| Limits::new().threads(threads)) {
        limits.install(|| test(&limits)).unwrap();
    }
}

pub(super) fn dense(sparse: &[(usize, Count)], places: usize) -> Label {
    let mut label = vec![Count::ZERO; places];
    sparse.iter().for_each(|&(p, count)| label[p] = count);
    label
}

fn spec(text: &str) -> Net {
    Net::parse(text).unwrap()
}

/// Checks all that a complete tree says against the labels of a literal construction.
fn assert_agrees(net: &Net, tree: &Tree, labels: &[Label], limits: &Limits) {
    let places = net.places.len();
    let covering: Vec<Label> = tree.covering().unwrap().map(|m| dense(&m, places)).collect();
    assert_eq!(tree.covering_size(), Some(covering.len()));
    assert_eq!(covering.len(), reference::maximal(labels).len(), "{net:?}");
    assert_eq!(BTreeSet::from_iter(covering), reference::maximal(labels), "{net:?}");
    let bounds: Vec<_> = (0..places).map(|p| labels.iter().map(|label| label[p]).max()).collect();
    assert_eq!(tree.place_bounds(), bounds);
    assert_eq!(tree.is_bounded(), Some(!bounds.contains(&Some(Count::Omega))));
    let is_dead = |&t: &usize| labels.iter().all(|label| net.fire(t, label).unwrap().is_none());
    assert_eq!(tree.dead_transitions(), Some((0..net.transitions.len()).filter(is_dead).collect()));
    assert_edges_are_justified(net, tree);
    if tree.is_accelerated() {
        let Audited { audit, facts, .. } = tree.audit(net, limits).unwrap();
        assert_eq!(audit.findings.length as usize, tree.height());
        let parents: BTreeSet<_> =
            (1..tree.node_count()).map(|n| tree.parent(n).unwrap().0).collect();
        assert_eq!(audit.branches as usize, tree.node_count() - parents.len());
        if let Some(crate::sequence::JointValues { values, free: 0, .. }) = &facts.invariants {
            assert!(*values >= BTreeSet::from_iter(labels).len().into());
        }
        assert!(facts.assess("", audit.findings).holds(), "{net:?}");
    }
}

/// Each label is its parent's after a firing and the recorded accelerations.
pub(super) fn assert_edges_are_justified(net: &Net, tree: &Tree) {
    let net = net.without_capacities();
    let label = |node| dense(&tree.label(node), net.places.len());
    for node in 1..tree.node_count() {
        let (parent, transition) = tree.parent(node).unwrap();
        let mut marking = net.fire(transition, &label(parent)).unwrap().unwrap();
        for (ancestor, place) in tree.accelerations(node) {
            assert!(tree.store.lineage(parent as u32).any(|n| n as usize == ancestor));
            assert!(
                dense_le(&label(ancestor), &marking) && label(ancestor)[place] < marking[place]
            );
            marking[place] = Count::Omega;
        }
        assert_eq!(marking, label(node));
    }
}

/// Tests all constructions on the nets whose literal tree is small, and counts those.
fn against_the_full_tree(nets: impl Iterator<Item = Net>, limits: &Limits) -> usize {
    let mut tested = 0;
    for net in nets {
        let Some(labels) = reference::full_tree(&net.without_capacities(), 300) else { continue };
        let labels: Vec<Label> = labels.iter().map(|l| l[..net.places.len()].to_vec()).collect();
        for construction in CONSTRUCTIONS {
            let options = Options::default().construction(construction).max_nodes(20_000);
            let tree = build(&net, &options, limits).unwrap();
            if construction == Construction::Graph && tree.stop() == Some(Stop::Nodes) {
                continue;
            }
            assert_agrees(&net, &tree, &labels, limits);
            if construction == Construction::Full {
                assert_eq!(tree.node_count(), labels.len());
            }
        }
        tested += 1;
    }
    tested
}

fn random_nets(
    seeds: std::ops::Range<u64>,
    change: impl Fn(&mut Net, &mut Rng),
) -> impl Iterator<Item = Net> {
    seeds.map(move |seed| {
        let mut rng = Rng::new(seed);
        let mut net = generate::plain_net(&mut rng, 3 + seed as usize % 4);
        change(&mut net, &mut rng);
        net
    })
}

#[test]
fn plain_nets_give_the_literal_covering_set() {
    on_one_and_two_threads(|limits| {
        assert!(against_the_full_tree(random_nets(0..2_500, |_, _| ()), limits) > 2_000);
        let agrees = |net| {
            prop_assume!(against_the_full_tree(std::iter::once(net), limits) == 1);
            Ok(())
        };
        crate::random::runner(2_500).run(&generate::any_plain_net(6), agrees).unwrap();
    });
}

#[test]
fn omega_at_the_start_and_capacities_are_exact() {
    let nets = random_nets(0..600, |net, rng| {
        for place in &mut net.places {
            match rng.below(5) {
                0 => place.initial = Count::Omega,
                1 => place.capacity = Some(place.initial_least + rng.below(3) as u64),
                _ => {}
            }
        }
    });
    assert!(against_the_full_tree(nets, &Limits::new().threads(1)) > 400);
}

/// Gives some transition an affine update, which keeps the place's own tokens or not.
fn add_update(net: &mut Net, rng: &mut Rng, keeps_own: bool) {
    let (place, source) = (rng.below(net.places.len()), rng.below(net.places.len()));
    let mut terms = vec![(source, 1 + rng.below(2) as u64), (place, 1)];
    terms.truncate(if keeps_own { 2 } else { rng.below(2) });
    terms.sort_unstable();
    terms.dedup_by_key(|term| term.0);
    let t = rng.below(net.transitions.len());
    net.transitions[t].post.retain(|arc| arc.0 != place);
    net.transitions[t].updates = vec![Update { place, terms, constant: rng.below(4) as i128 - 2 }];
}

#[test]
fn strongly_increasing_nets_are_exact_and_controlled() {
    let nets = random_nets(0..600, |net, rng| add_update(net, rng, true));
    assert!(against_the_full_tree(nets, &Limits::new().threads(1)) > 400);
}

#[test]
fn resets_and_inhibitors_are_explored_exactly_or_not_at_all() {
    let limits = Limits::new().threads(1);
    let nets = random_nets(0..600, |net, rng| {
        add_update(net, rng, false);
        let t = rng.below(net.transitions.len());
        net.transitions[t].inhibitors =
            vec![(rng.below(net.places.len()), 1 + rng.below(3) as u64)];
        net.places[0].capacity = (rng.below(2) == 0).then_some(4);
    });
    let mut finite = 0;
    for (net, construction) in nets.zip(CONSTRUCTIONS.into_iter().cycle()) {
        let tree =
            build(&net, &Options::default().construction(construction).max_nodes(60), &limits);
        match reference::reachable(&net, 61) {
            Some((markings, _)) => {
                assert_agrees(&net, &tree.unwrap(), &markings, &limits);
                finite += 1;
            }
            None => match tree {
                Ok(tree) => assert_eq!((tree.stop(), tree.is_bounded()), (Some(Stop::Nodes), None)),
                Err(error) => assert_eq!(error.kind(), crate::ErrorKind::Overflow),
            },
        }
    }
    assert!((200..550).contains(&finite), "{finite} of 600");
}

/// Nets of up to a few thousand markings, which widen late and span several words.
fn larger_nets() -> impl Iterator<Item = Net> {
    (0..120).map(|seed| {
        let mut rng = Rng::new(seed);
        let mut net = generate::plain_net(&mut rng, 14);
        // Idle places in between spread the others over several words.
        let spread = 1 + seed as usize % 3 * 6;
        let places = std::mem::take(&mut net.places);
        for (p, place) in places.into_iter().enumerate() {
            net.places.push(place);
            net.places
                .extend((1..spread).map(|i| crate::net::Place::new(format!("idle{p}.{i}"), 9)));
        }
        for transition in &mut net.transitions {
            transition.pre.iter_mut().chain(&mut transition.post).for_each(|arc| arc.0 *= spread);
        }
        let twin = crate::net::Transition { id: "twin".into(), ..net.transitions[0].clone() };
        net.transitions.push(twin);
        net
    })
}

#[test]
fn counts_match_a_literal_enumeration() {
    let mut large = 0;
    for net in random_nets(0..1_000, |_, _| ()).chain(larger_nets()) {
        let expected =
            match reference::reachable(&net, if net.places.len() > 6 { 4_000 } else { 300 }) {
                None if build(&net, &Options::default(), &Limits::new()).unwrap().is_bounded()
                    == Some(true) =>
                {
                    continue;
                }
                None => None,
                Some((markings, firings)) => {
                    let counts =
                        |m: &Label| m.iter().filter_map(|n| n.finite()).collect::<Vec<_>>();
                    large += usize::from(markings.len() > 1_000);
                    let most_in_place = markings.iter().flat_map(counts).max().map(Count::Finite);
                    let sums = markings.iter().map(|m| counts(m).iter().sum::<u64>().into());
                    Some((markings.len(), firings, most_in_place, sums.max().unwrap()))
                }
            };
        on_one_and_two_threads(|limits| {
            let (rules, places) = (Rules::new(&net), Vec::from_iter(0..net.places.len()));
            let count = || {
                let mut counting = Counting::new(&rules, usize::MAX, limits.thread_count());
                loop {
                    match counting.advance(1_000, limits).unwrap() {
                        StateSpace::Growing(_) => {}
                        StateSpace::Finite => break,
                        StateSpace::Infinite => return None,
                    }
                }
                let all = counting.finish(limits).unwrap();
                let (tree, most) =
                    (all.branches(), all.branches().most_tokens(&places, limits).unwrap());
                Some((tree.len(), all.firings, tree.peaks().into_iter().max(), most))
            };
            assert_eq!(limits.install(count).unwrap(), expected)
        });
    }
    assert!(large >= 3, "{large}");
}

#[test]
fn a_widening_in_one_piece_loses_nothing_in_another() {
    // The second level is wide. Its first node alone marks `goal`, and its last overflows `c`.
    let most = u64::MAX >> 24;
    let spread =
        (1..1_000).map(|n| format!("s >= 1 -> s' = s - 1, x' = x + {n}, y' = y + {};", 1_000 - n));
    let net = spec(&format!(
        "vars s a b c goal x y rules s >= 1 -> s' = s - 1, a' = a + 1; {}
         s >= 1 -> s' = s - 1, b' = b + 1;
         a >= 1 -> a' = a - 1, goal' = goal + 1; b >= 1 -> b' = b - 1, c' = c + {most};
         init s = 1, a = 0, b = 0, c = {most}, goal = 0, x = 0, y = 0",
        String::from_iter(spread)
    ));
    on_one_and_two_threads(|limits| {
        let tree = build(&net, &Options::default(), limits).unwrap();
        assert_eq!((tree.node_count(), tree.place_bounds()[4]), (1_004, Some(Count::Finite(1))));
        assert_eq!(tree.store.layout.words(), 2, "the places filled one word exactly");
    });
}

#[test]
fn larger_trees_agree_and_do_not_depend_on_the_threads() {
    let mut compared = 0;
    for net in larger_nets() {
        let shape = |tree: &Tree| {
            (0..tree.node_count()).map(|n| (tree.parent(n), tree.label(n))).collect::<Vec<_>>()
        };
        let covering = |tree: &Tree| tree.covering().map(BTreeSet::from_iter);
        let with = |net: &Net, options: &Options, threads| {
            build(net, options, &Limits::new().threads(threads)).unwrap()
        };
        // A place that starts at ω keeps the search on the antichain index.
        let mut subsuming = net.clone();
        subsuming
            .places
            .push(crate::net::Place { initial: Count::Omega, ..crate::net::Place::new("", 0) });
        for net in [&net, &subsuming] {
            let graph = with(
                net,
                &Options::default().construction(Construction::Graph).max_nodes(5_000),
                1,
            );
            let options = Options::default().max_nodes(20_000);
            let (one, three) = (with(net, &options, 1), with(net, &options, 3));
            assert_eq!(shape(&one), shape(&three));
            assert_edges_are_justified(net, &one);
            if graph.stop().or(one.stop()).is_none() {
                assert_eq!(covering(&three), covering(&graph));
                assert_eq!(three.dead_transitions(), graph.dead_transitions());
                compared += 1;
            }
        }
    }
    assert!(compared > 150, "{compared} of 240");
}

#[test]
fn a_partial_tree_claims_nothing_unproved_and_still_passes_the_audit() {
    let limits = Limits::new().threads(1);
    for (net, construction) in random_nets(0..600, |_, _| ()).zip(CONSTRUCTIONS.into_iter().cycle())
    {
        let whole = build(&net, &Options::default(), &limits).unwrap();
        let part =
            build(&net, &Options::default().construction(construction).max_nodes(6), &limits)
                .unwrap();
        assert!(part.node_count() <= 6);
        if part.stop().is_some() {
            assert_eq!((part.dead_transitions(), part.covering_size()), (None, None));
            assert_ne!(part.is_bounded(), Some(true));
        }
        for (partial, exact) in part.place_bounds().iter().zip(whole.place_bounds()) {
            assert!(partial.is_none() || partial == exact);
        }
        let Audited { audit, facts, .. } = part.audit(&net, &limits).unwrap();
        assert!(facts.assess("", audit.findings).holds());
    }
}

#[test]
fn acceleration_uses_every_ancestor() {
    let net = spec(
        "vars x y rules y >= 1 -> x' = x + 1, y' = y - 1; true -> x' = x + 2, y' = y + 1; init x = 1, y = 2",
    );
    let tree =
        build(&net, &Options::default().construction(Construction::Full), &Limits::new()).unwrap();
    let labels: BTreeSet<_> = (0..tree.node_count()).map(|n| dense(&tree.label(n), 2)).collect();
    assert!(!labels.contains(&vec![Count::Omega, 1.into()]));
    assert!(labels.contains(&vec![Count::Omega, Count::Omega]));
}

#[test]
fn a_deep_branch_needs_no_deep_stack() {
    let net = spec(
        "vars a b c rules a >= 1 -> a' = a - 1, b' = b + 1; b >= 100000 -> c' = c + 1; init a = 100000, b = 0, c = 0",
    );
    for construction in CONSTRUCTIONS {
        let tree =
            build(&net, &Options::default().construction(construction), &Limits::new()).unwrap();
        assert_eq!((tree.height(), tree.covering_size()), (100_002, Some(100_001)));
        assert_eq!(tree.audit(&net, &Limits::new()).unwrap().audit.findings.longest_chain, 2);
    }
}

#[test]
fn counts_are_exact_to_64_bits_and_an_overflow_is_an_error() {
    let net = |a: u64| {
        spec(&format!("vars a b rules b >= 1 -> b' = b - 1, a' = a + 2; init a = {a}, b = 1"))
    };
    for options in CONSTRUCTIONS.map(|construction| Options::default().construction(construction)) {
        let tree = build(&net(u64::MAX - 2), &options, &Limits::new()).unwrap();
        assert_eq!(tree.place_bounds()[0], Some(Count::Finite(u64::MAX)));
        let error = build(&net(u64::MAX - 1), &options, &Limits::new()).unwrap_err();
        assert_eq!(error.kind(), crate::ErrorKind::Overflow);
    }
}

#[test]
fn broken_branches_fail_the_audit() {
    let net = spec("vars a b rules a >= 1 -> a' = a - 1, b' = b + 1; init a = 20, b = 0");
    let verdicts = |net: &Net, damage: &dyn Fn(&mut Tree)| {
        let mut tree =
            build(net, &Options::default().construction(Construction::Full), &Limits::new())
                .unwrap();
        damage(&mut tree);
        let Audited { audit, facts, .. } = tree.audit(net, &Limits::new()).unwrap();
        let assessment = facts.assess("", audit.findings);
        (assessment.bad(), assessment.controlled())
    };
    let relabel = |tree: &mut Tree, node: usize, a: u64, b: u64| {
        let store::Store { layout, shards, .. } = &mut tree.store;
        layout.pack(
            &[(0, a.into()), (1, b.into())],
            &mut shards[0][node * layout.words()..][..layout.words()],
        );
    };
    assert_eq!(verdicts(&net, &|_| ()), (true, true));
    // Three labels in a chain are allowed in dimension 2, and four are not.
    let chain = |tree: &mut Tree, nodes: &[usize]| {
        nodes.iter().for_each(|&node| relabel(tree, node, 19, 1))
    };
    assert_eq!(verdicts(&net, &|tree| chain(tree, &[7, 13])), (true, true));
    assert_eq!(verdicts(&net, &|tree| chain(tree, &[7, 13, 19])), (false, true));
    // At depth 2 the norm must be below f(2 + 20) = 23.
    assert_eq!(verdicts(&net, &|tree| relabel(tree, 2, 22, 0)), (true, true));
    assert_eq!(verdicts(&net, &|tree| relabel(tree, 2, 23, 0)), (true, false));
}

#[test]
fn a_zero_test_on_an_open_initial_count_is_refused() {
    let net = spec("vars a b rules a = 0 -> b' = b + 1; init b = 0");
    let error = build(&net, &Options::default(), &Limits::new()).unwrap_err();
    assert_eq!(error.kind(), crate::ErrorKind::Unsupported);
}
