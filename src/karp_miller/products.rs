//! Tests on trees that are large enough for batches, reviews and groups. No literal construction
//! gets so far, but the answers for nets side by side follow from those for each.

use std::collections::BTreeSet;

use super::reference::{self, Label};
use super::tests::{assert_edges_are_justified, dense, on_one_and_two_threads};
use super::*;
use crate::net::{Place, Transition, generate};
use crate::order::Count;
use crate::random::Rng;

/// Independent nets as one, with the covering set of each.
#[derive(Default)]
struct Product {
    net: Net,
    coverings: Vec<BTreeSet<Label>>,
    dead: Vec<usize>,
}

impl Product {
    /// Adds a net, of which `labels` cover all markings.
    fn add(&mut self, factor: &Net, labels: &[Label]) {
        let (places, transitions) = (self.net.places.len(), self.net.transitions.len());
        let moved = |arcs: &[(usize, u64)]| arcs.iter().map(|&(p, n)| (places + p, n)).collect();
        for (p, place) in factor.places.iter().enumerate() {
            self.net.places.push(Place { id: format!("p{}", places + p), ..place.clone() });
        }
        for (t, Transition { pre, post, .. }) in factor.transitions.iter().enumerate() {
            let (id, pre, post) = (format!("t{}", transitions + t), moved(pre), moved(post));
            self.net.transitions.push(Transition { id, pre, post, ..Transition::default() });
            let is_dead = labels.iter().all(|label| factor.fire(t, label).unwrap().is_none());
            self.dead.extend(is_dead.then_some(transitions + t));
        }
        self.coverings.push(reference::maximal(labels));
    }

    fn add_spec(&mut self, text: &str) {
        let factor = Net::parse(text).unwrap();
        let labels = reference::reachable(&factor, 2_000).map(|all| all.0);
        self.add(&factor, &labels.or_else(|| reference::full_tree(&factor, 300)).unwrap());
    }

    /// Adds random bounded nets up to about this many markings.
    fn fill(&mut self, rng: &mut Rng, mut markings: usize) {
        while markings > 2 {
            let factor = generate::plain_net(rng, 5);
            if let Some((all, _)) = reference::reachable(&factor, markings.min(40) + 1)
                && reference::maximal(&all).len() > 1
            {
                self.add(&factor, &all);
                markings /= all.len();
            }
        }
    }

    /// Checks the tree on one and two threads, and gives its size.
    fn check(&self) -> (usize, usize) {
        let shapes = std::sync::Mutex::new(Vec::new());
        on_one_and_two_threads(|limits| {
            let tree = build(&self.net, &Options::default(), limits).unwrap();
            let covering: BTreeSet<_> = tree.covering().unwrap().collect();
            assert_eq!(covering.len(), self.coverings.iter().map(BTreeSet::len).product::<usize>());
            assert_eq!(tree.covering_size(), Some(covering.len()));
            for marking in &covering {
                let mut rest = &dense(marking, self.net.places.len())[..];
                for factor in &self.coverings {
                    assert!(
                        factor.contains(rest.split_off(..factor.first().unwrap().len()).unwrap())
                    );
                }
            }
            assert_eq!(tree.dead_transitions().as_ref(), Some(&self.dead));
            if limits.thread_count() == 2 {
                assert_edges_are_justified(&self.net, &tree);
            }
            let parents = Vec::from_iter((0..tree.node_count()).map(|node| tree.parent(node)));
            shapes.lock().unwrap().push((parents, covering.len()));
        });
        let shapes = shapes.into_inner().unwrap();
        assert!(shapes[0] == shapes[1], "the tree depends on the threads");
        (shapes[0].0.len(), shapes[0].1)
    }
}

#[test]
fn bounded_products_have_the_product_of_the_covering_sets() {
    let (mut reviewed, mut with_covered) = (0, 0);
    for seed in 0..24 {
        let mut product = Product::default();
        product.fill(&mut Rng::new(seed), if seed % 3 == 0 { 1_000_000 } else { 50_000 });
        let (nodes, maximal) = product.check();
        reviewed += usize::from(nodes > 1 << 16);
        with_covered += usize::from(nodes > 2_048 && maximal < nodes);
    }
    assert!(reviewed >= 2 && with_covered >= 5, "{reviewed} {with_covered}");
}

#[test]
fn unbounded_products_do_too() {
    let mut grouped = 0;
    for seed in 0..12 {
        let mut product = Product::default();
        product.fill(&mut Rng::new(seed), 100_000);
        product.add_spec(
            "vars a b c rules a >= 1 -> a' = a - 1, b' = b + 1; b >= 2 -> c' = c + 1;
             init a = 2, b = 0, c = 0",
        );
        grouped += usize::from(product.check().0 > 2_048);
    }
    assert!(grouped >= 5, "{grouped}");
}

/// Half of the tree lacks the token of `c`, and few of its nodes are leaves.
#[test]
fn a_covered_leaf_leads_to_its_covered_ancestors() {
    let mut product = Product::default();
    product.add_spec(
        "vars s a b c rules s >= 1 -> s' = s - 1, a' = a + 60; s >= 1 -> s' = s - 1, a' = a + 60, c' = c + 1;
         a >= 1 -> a' = a - 1, b' = b + 1; init s = 1, a = 0, b = 0, c = 0",
    );
    product.add_spec("vars a b rules a >= 1 -> a' = a - 1, b' = b + 1; init a = 99, b = 0");
    assert_eq!(product.check(), (123 * 100, 62 * 100));
}

#[test]
fn token_sums_past_32_bits_hide_no_covered_marking() {
    let mut product = Product::default();
    product.add_spec(
        "vars s a b rules s >= 1 -> s' = s - 1, a' = a + 5000000000;
         a >= 5000000000 -> a' = a - 4999999999; a >= 5000000000 -> a' = a - 4999999999, b' = b + 1;
         s >= 1 -> s' = s - 1, a' = a + 1; init s = 1, a = 0, b = 0",
    );
    assert_eq!(product.check(), (4, 3));
}

#[test]
fn long_rows_widen_late_and_a_hub_has_too_many_ties() {
    let mut product = Product::default();
    // All transitions take the one token of `steps`, so all are tied. Some add to a full field.
    let mut hub =
        Net { places: vec![Place::new("hub", 1), Place::new("steps", 1)], ..Net::default() };
    for p in 2..1_100 {
        hub.places.push(Place::new("", u64::from(p % 100 == 0)));
        let (pre, post) = (vec![(0, 1), (1, 1)], vec![(0, 1), (p, 1)]);
        hub.transitions.push(Transition { pre, post, ..Transition::default() });
    }
    product.add(&hub, &reference::reachable(&hub, 2_000).unwrap().0);
    product.add_spec("vars a b rules a >= 1 -> a' = a - 1, b' = b + 1; init a = 5, b = 0");
    assert_eq!(product.check(), (1_099 * 6, 1_099 * 6));
    let tree = build(&product.net, &Options::default(), &Limits::new()).unwrap();
    assert_eq!(tree.place_bounds()[100], Some(Count::Finite(2)));
}
