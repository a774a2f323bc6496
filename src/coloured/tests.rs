//! On seeded random nets: the unfolder against one that tries every binding, and the skeleton and
//! the walks against the unfolding.

use std::cmp::Ordering::{Equal, Less};
use std::collections::{BTreeMap, BTreeSet};

use super::store::Store;
use super::*;
use crate::limits::{Limits, Stop};
use crate::net::{Net, Place, Predicate, Transition};
use crate::order::Count;
use crate::random::Rng;

const SIZES: [u64; 2] = [2, 3];

struct Generator {
    rng: Rng,
    /// The basic sort of each variable that terms may use.
    variables: Vec<usize>,
}

impl Generator {
    fn scalar(&mut self, basic: usize) -> Scalar {
        let fitting: Vec<_> =
            (0..self.variables.len()).filter(|&v| self.variables[v] == basic).collect();
        match self.rng.below(6) {
            0 => self.scalar(basic).shifted(1 + self.rng.below(2) as u64, SIZES[basic]),
            2.. if !fitting.is_empty() => Scalar::Variable(fitting[self.rng.below(fitting.len())]),
            _ => Scalar::Constant(self.rng.below(SIZES[basic] as usize) as u64),
        }
    }

    fn bag(&mut self, sort: &[usize], depth: usize) -> Bag {
        match self.rng.below(if depth == 0 { 1 } else { 12 }) {
            1 => Bag::All(sort.iter().map(|&basic| SIZES[basic]).product()),
            2 | 3 => Bag::Sum(vec![self.bag(sort, depth - 1), self.bag(sort, depth - 1)]),
            4 => Bag::Difference(self.bag(sort, depth - 1).into(), self.bag(sort, 0).into()),
            5 => Bag::Times(
                Scalar::Constant(self.rng.below(3) as u64),
                self.bag(sort, depth - 1).into(),
            ),
            6 => {
                Bag::Product(sort.iter().map(|&b| (self.bag(&[b], depth - 1), SIZES[b])).collect())
            }
            _ => Bag::Tuple(sort.iter().map(|&basic| (self.scalar(basic), SIZES[basic])).collect()),
        }
    }

    fn guard(&mut self, depth: usize) -> Scalar {
        let basic = self.rng.below(2);
        match self.rng.below(if depth == 0 { 2 } else { 8 }) {
            0 => Scalar::Compare(self.scalar(basic).into(), &[Equal], self.scalar(basic).into()),
            1 => Scalar::Compare(
                self.scalar(basic).into(),
                &[Less, Equal],
                self.scalar(basic).into(),
            ),
            2 => Scalar::Not(self.guard(depth - 1).into()),
            3 => Scalar::All(vec![self.guard(depth - 1), self.guard(depth - 1)]),
            4 => Scalar::Any(vec![self.guard(depth - 1), self.guard(depth - 1)]),
            _ => Scalar::TRUE,
        }
    }

    fn arcs(&mut self, places: &[ColouredPlace]) -> Vec<(usize, Bag)> {
        let chosen: BTreeSet<_> =
            (0..self.rng.below(4)).map(|_| self.rng.below(places.len())).collect();
        chosen.into_iter().map(|p| (p, self.bag(&places[p].sort, 2))).collect()
    }
}

pub(crate) fn random_net(seed: u64) -> ColouredNet {
    let mut generator = Generator { rng: Rng::new(seed), variables: Vec::new() };
    let basics = SIZES.iter().map(|&size| Basic::Range { start: 0, size }).collect();
    let mut net = ColouredNet { basics, ..ColouredNet::default() };
    for p in 0..2 + generator.rng.below(3) {
        let sort: Vec<_> = (0..generator.rng.below(4)).map(|_| generator.rng.below(2)).collect();
        let initial =
            if generator.rng.below(3) == 0 { Bag::EMPTY } else { generator.bag(&sort, 2) };
        net.places.push(ColouredPlace { sort, initial });
        net.nodes.places.push(Place::new(format!("p{p}"), 0));
    }
    for t in 0..1 + generator.rng.below(4) {
        generator.variables = (0..generator.rng.below(4)).map(|_| generator.rng.below(2)).collect();
        let variable = |(v, &basic)| Variable { name: format!("x{v}"), basic };
        let variables = generator.variables.iter().enumerate().map(variable).collect();
        let (pre, post) = (generator.arcs(&net.places), generator.arcs(&net.places));
        net.transitions.push(ColouredTransition {
            variables,
            guard: generator.guard(2),
            pre,
            post,
        });
        net.nodes.transitions.push(Transition { id: format!("t{t}"), ..Transition::default() });
    }
    net
}

/// A marking or the arcs of a transition, by the ids of places.
type Counts = BTreeMap<String, u64>;

/// The definition of a multiset: how often it has one colour, given by its components.
fn occurrences(bag: &Bag, colour: &[u64], binding: &Binding) -> u64 {
    let value = |scalar: &Scalar| scalar.value(binding).unwrap();
    let count = |bag| occurrences(bag, colour, binding);
    match bag {
        Bag::Tuple(fields) => {
            fields.iter().map(|field| value(&field.0)).eq(colour.iter().copied()).into()
        }
        Bag::All(_) => 1,
        Bag::Sum(parts) => parts.iter().map(count).sum(),
        Bag::Difference(whole, part) => count(whole).saturating_sub(count(part)),
        Bag::Times(times, bag) => value(times) * count(bag),
        Bag::Product(parts) => {
            parts.iter().zip(colour).map(|(part, &c)| occurrences(&part.0, &[c], binding)).product()
        }
    }
}

fn tuples(sort: impl Iterator<Item = usize>) -> Vec<Vec<u64>> {
    sort.fold(vec![Vec::new()], |tuples, basic| {
        tuples
            .iter()
            .flat_map(|tuple| (0..SIZES[basic]).map(move |c| [tuple, &[c][..]].concat()))
            .collect()
    })
}

fn id(node: String, parts: impl Iterator<Item = String>) -> String {
    let parts: Vec<_> = parts.collect();
    if parts.is_empty() { node } else { format!("{node}({})", parts.join(",")) }
}

fn counts(net: &ColouredNet, bags: &[(usize, Bag)], binding: &Binding) -> Counts {
    let mut counts = Counts::new();
    for (p, bag) in bags {
        for colour in tuples(net.places[*p].sort.iter().copied()) {
            let count = occurrences(bag, &colour, binding);
            counts.extend(
                (count > 0)
                    .then(|| (id(format!("p{p}"), colour.iter().map(u64::to_string)), count)),
            );
        }
    }
    counts
}

/// Every binding that satisfies its guard, less those that need a place that nothing marks.
fn literal(net: &ColouredNet) -> (Counts, Vec<(String, Counts, Counts)>) {
    let initial: Vec<_> =
        net.places.iter().map(|place| place.initial.clone()).enumerate().collect();
    let initial = counts(net, &initial, &Binding::default());
    let mut all = Vec::new();
    for (t, transition) in net.transitions.iter().enumerate() {
        for values in tuples(transition.variables.iter().map(|variable| variable.basic)) {
            let binding =
                Binding { values: values.iter().map(|&v| v as u32).collect(), bound: u128::MAX };
            if transition.guard.value(&binding) == Ok(1) {
                let id = id(
                    format!("t{t}"),
                    values.iter().enumerate().map(|(v, c)| format!("x{v}={c}")),
                );
                all.push((
                    id,
                    counts(net, &transition.pre, &binding),
                    counts(net, &transition.post, &binding),
                ));
            }
        }
    }
    (initial, all)
}

/// Keeps the transitions whose input places can all get a token.
fn without_dead(
    initial: &Counts,
    mut all: Vec<(String, Counts, Counts)>,
) -> Vec<(String, Counts, Counts)> {
    let mut marked: BTreeSet<String> = initial.keys().cloned().collect();
    loop {
        let live = all.iter().filter(|t| t.1.keys().all(|p| marked.contains(p)));
        let fresh: Vec<_> =
            live.flat_map(|t| t.2.keys()).filter(|p| !marked.contains(*p)).cloned().collect();
        if fresh.is_empty() {
            all.retain(|t| t.1.keys().all(|p| marked.contains(p)));
            return all;
        }
        marked.extend(fresh);
    }
}

fn by_ids(net: &Net) -> (Counts, Vec<(String, Counts, Counts)>) {
    let named = |arcs: &[(usize, u64)]| {
        assert!(arcs.is_sorted_by(|a, b| a.0 < b.0));
        arcs.iter().map(|&(p, n)| (net.places[p].id.clone(), n)).collect()
    };
    let marked = net.places.iter().filter(|place| place.initial_least > 0);
    let transitions = net.transitions.iter().map(|t| (t.id.clone(), named(&t.pre), named(&t.post)));
    (marked.map(|place| (place.id.clone(), place.initial_least)).collect(), transitions.collect())
}

#[test]
fn the_unfolding_has_each_binding_that_may_fire_once() {
    let (limits, mut kept, mut dropped) = (Limits::new(), 0, 0);
    for seed in 0..2_000 {
        let coloured = random_net(seed);
        let net = coloured.unfold(&limits).unwrap();
        let ((initial, found), (expected, all)) = (by_ids(&net), literal(&coloured));
        assert_eq!(initial, expected, "seed {seed}");
        assert!(found.iter().all(|transition| all.contains(transition)), "seed {seed}");
        (kept, dropped) = (kept + found.len(), dropped + all.len() - found.len());
        assert_eq!(without_dead(&initial, found), without_dead(&initial, all), "seed {seed}");
        let places = net.user_places().into_iter().flat_map(|g| g.members.map(move |p| (g.id, p)));
        assert!(
            places
                .map(|(id, p)| net.places[p].id.starts_with(id).then_some(p))
                .eq((0..net.places.len()).map(Some))
        );
        let members =
            net.user_transitions().into_iter().flat_map(|g| g.members.map(move |t| (g.id, t)));
        let members = members.map(|(id, t)| net.transitions[t].id.starts_with(id).then_some(t));
        assert!(members.eq((0..net.transitions.len()).map(Some)));
    }
    assert!(kept > 5_000 && dropped > 5_000, "{kept} {dropped}");
}

/// One place over a huge range, and a transition that moves its token from `x` to `y`.
fn huge(initial: Bag, guard: Scalar) -> ColouredNet {
    let size = u32::MAX.into();
    let token = |v| vec![(0, Bag::Tuple(vec![(Scalar::Variable(v), size)]))];
    let variables = ["x", "y"].map(|name| Variable { name: name.into(), basic: 0 }).into();
    ColouredNet {
        nodes: Net {
            places: vec![Place::new("p", 0)],
            transitions: vec![Transition::default()],
            ..Net::default()
        },
        basics: vec![Basic::Range { start: 0, size }],
        places: vec![ColouredPlace { sort: vec![0], initial }],
        transitions: vec![ColouredTransition { variables, guard, pre: token(0), post: token(1) }],
    }
}

#[test]
fn the_work_follows_the_tokens_and_not_the_sorts() {
    let size = u32::MAX.into();
    let (x, y) = (Scalar::Variable(0), Scalar::Variable(1));
    let next = Scalar::Compare(y.into(), &[Equal], x.clone().shifted(1, size).into());
    let below = Scalar::Compare(x.into(), &[Less], Scalar::Constant(1_000).into());
    let start = Bag::Tuple(vec![(Scalar::Constant(0), size)]);
    let net = huge(start.clone(), Scalar::All(vec![next, below])).unfold(&Limits::new()).unwrap();
    assert_eq!((net.places.len(), net.transitions.len()), (1_001, 1_000));
    assert_eq!(huge(Bag::All(size), Scalar::TRUE).unfold(&Limits::new()), Err(Stop::Size));
    let hurried = Limits::new().timeout(std::time::Duration::ZERO);
    assert_eq!(huge(start, Scalar::TRUE).unfold(&hurried), Err(Stop::Timeout));
}

#[test]
fn a_store_finds_its_colours_by_each_component() {
    let (mut rng, mut store, mut counts) = (Rng::new(1), Store::new(&[3, 4]), [0; 12]);
    for _ in 0..2_000 {
        let colour = rng.below(12);
        counts[colour] = rng.below(3) as u64;
        store.set(colour as u64, counts[colour]);
        let present = |test: &dyn Fn(u64) -> bool| {
            (0..12).filter(|&c| counts[c as usize] > 0 && test(c)).collect::<Vec<_>>()
        };
        let sorted = |colours: &[u64]| {
            let mut colours = colours.to_vec();
            colours.sort_unstable();
            colours
        };
        assert!((0..12).map(|c| store.count(c)).eq(counts));
        assert_eq!(sorted(store.colours()), present(&|_| true));
        assert_eq!(sorted(store.with(0, 1)), present(&|c| c / 4 == 1));
        assert_eq!(sorted(store.with(1, 2)), present(&|c| c % 4 == 2));
    }
}

/// Up to 200 reachable markings of a net.
pub(crate) fn some_markings(net: &Net) -> Vec<Vec<Count>> {
    let (mut markings, mut next) = (vec![net.initial_marking()], 0);
    while next < markings.len() && markings.len() < 200 {
        for t in 0..net.transitions.len() {
            let after = net.fire(t, &markings[next]).unwrap();
            let after = after.filter(|marking| !markings.contains(marking));
            markings.extend(after);
        }
        next += 1;
    }
    markings
}

fn totals(net: &Net, marking: &[Count]) -> Vec<Count> {
    let sum = |members: std::ops::Range<usize>| members.map(|p| marking[p].finite().unwrap()).sum();
    net.user_places().into_iter().map(|group| Count::Finite(sum(group.members))).collect()
}

#[test]
fn the_skeleton_follows_every_firing_and_keeps_every_target() {
    let (limits, mut exact) = (Limits::new(), 0);
    for seed in 0..300 {
        let coloured = random_net(seed);
        let (net, view) = (coloured.unfold(&limits).unwrap(), coloured.view().unwrap());
        let skeleton = coloured.skeleton(&limits).unwrap();
        assert_eq!(skeleton.initial_marking(), totals(&net, &net.initial_marking()));
        let groups = net.user_transitions().into_iter().zip(skeleton.user_transitions());
        let (groups, markings) = (Vec::from_iter(groups), some_markings(&net));
        for (marking, (t, (bindings, cases))) in
            markings.iter().take(30).flat_map(|m| groups.iter().enumerate().map(move |g| (m, g)))
        {
            let before = totals(&net, marking);
            let afters: Vec<_> =
                bindings.members.clone().filter_map(|b| net.fire(b, marking).unwrap()).collect();
            let cases: Vec<_> =
                cases.members.clone().filter_map(|c| skeleton.fire(c, &before).unwrap()).collect();
            assert!(afters.iter().all(|after| cases.contains(&totals(&net, after))), "seed {seed}");
            let truth =
                if afters.is_empty() { view.enabling(t).negated() } else { view.enabling(t) };
            let weakened = |predicate: &_| {
                coloured.weaken_predicate(predicate, &skeleton).holds(&|p| before[p])
            };
            assert!(coloured.unfold_predicate(&truth, &net).holds(&|p| marking[p]), "seed {seed}");
            assert!(weakened(&truth), "seed {seed}");
            exact += usize::from(!afters.is_empty() && !weakened(&truth.negated()));
        }
    }
    assert!(exact > 100);
}

#[test]
fn the_game_enables_what_the_unfolding_does() {
    let (limits, mut fired) = (Limits::new(), 0);
    for seed in 0..500 {
        let coloured = random_net(seed);
        let (net, mut rng) = (coloured.unfold(&limits).unwrap(), Rng::new(seed));
        let (mut game, mut marking) =
            (super::game::Game::new(&coloured, &limits), net.initial_marking());
        game.restart().unwrap();
        let (groups, mut suffix) = (net.user_transitions(), String::new());
        for _ in 0..40 {
            let t = rng.below(groups.len());
            let is_enabled =
                groups[t].members.clone().any(|b| net.fire(b, &marking).unwrap().is_some());
            if rng.below(2) == 0 {
                assert_eq!(game.is_enabled(t), Ok(is_enabled), "seed {seed}");
                continue;
            }
            let binding = game.fire(t).unwrap();
            assert_eq!(binding.is_some(), is_enabled, "seed {seed}");
            let Some(binding) = binding else { continue };
            coloured.write_binding(t, &binding.values, &mut suffix);
            let unfolded = net.transitions.iter().position(|own| own.id == format!("t{t}{suffix}"));
            marking = net.fire(unfolded.unwrap(), &marking).unwrap().unwrap();
            assert!(
                totals(&net, &marking)
                    .into_iter()
                    .eq(game.totals.iter().map(|&n| Count::Finite(n)))
            );
            fired += 1;
        }
    }
    assert!(fired > 2_000);
}

#[test]
fn the_run_of_a_walk_replays_on_the_unfolding() {
    let (limits, mut long) = (Limits::new(), 0);
    for seed in 0..300 {
        let coloured = random_net(seed);
        let (net, view) = (coloured.unfold(&limits).unwrap(), coloured.view().unwrap());
        let more = Predicate::at_least([(0, 1)], i128::from(view.places[0].initial_least) + 2);
        let targets = [view.deadlocks(), more, view.enabling(0)];
        let mut inquiries = targets.clone().map(|target| Inquiry::new(Question::Reach(target)));
        let mut walker = Walker::new(&coloured, true, &limits);
        (1..4).for_each(|round| walker.walk(&mut inquiries, round * 500).unwrap());
        for (target, inquiry) in targets.iter().zip(inquiries).filter(|pair| pair.1.lower == 1) {
            let run = inquiry.run.unwrap();
            let end = run.iter().fold(net.initial_marking(), |marking, id| {
                let t = net.transitions.iter().position(|t| t.id == *id).unwrap();
                net.fire(t, &marking).unwrap().unwrap()
            });
            assert!(coloured.unfold_predicate(target, &net).holds(&|p| end[p]), "seed {seed}");
            long += usize::from(run.len() > 1);
        }
    }
    assert!(long > 30);
}
