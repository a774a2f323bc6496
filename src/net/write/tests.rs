use super::*;
use crate::error::ErrorKind;
use crate::net::generate::{arcs, plain_net};
use crate::net::model::{Place, Update};
use crate::random::Rng;

/// Enough of LoLA's language to read back what [`lola`] writes.
fn parse_lola(text: &str) -> Net {
    let counts = |list: &str| -> Vec<(usize, u64)> {
        let pairs = list.split(',').filter_map(|pair| pair.trim().split_once(": "));
        pairs.map(|(place, n)| (place[1..].parse().unwrap(), n.parse().unwrap())).collect()
    };
    let mut net = Net::default();
    for statement in text.split(';') {
        if let Some((_, list)) = statement.split_once("PLACE") {
            net.places = list.split(',').map(|id| Place::new(id.trim(), 0)).collect();
        } else if let Some((_, list)) = statement.split_once("MARKING") {
            counts(list).into_iter().for_each(|(p, n)| net.places[p] = Place::new("", n));
        } else if let Some((_, list)) = statement.split_once("CONSUME") {
            net.transitions.push(Transition { pre: counts(list), ..Default::default() });
        } else if let Some((_, list)) = statement.split_once("PRODUCE") {
            net.transitions.last_mut().unwrap().post = counts(list);
        }
    }
    net
}

fn assert_same_behaviour(net: &Net, read: &Net, rng: &mut Rng) {
    assert_eq!(net.initial_marking(), read.initial_marking());
    assert_eq!(net.transitions.len(), read.transitions.len());
    for _ in 0..30 {
        let marking: Vec<_> = net.places.iter().map(|_| (rng.below(5) as u64).into()).collect();
        for t in 0..net.transitions.len() {
            assert_eq!(net.fire(t, &marking).unwrap(), read.fire(t, &marking).unwrap(), "{net:?}");
        }
    }
}

#[test]
fn plain_nets_survive_every_format() {
    let mut rng = Rng::new(1);
    for _ in 0..300 {
        let net = plain_net(&mut rng, 6);
        assert_same_behaviour(&net, &Net::parse(&pnml(&net).unwrap()).unwrap(), &mut rng);
        assert_same_behaviour(&net, &Net::parse(&spec(&net).unwrap()).unwrap(), &mut rng);
        assert_same_behaviour(&net, &parse_lola(&lola(&net).unwrap()), &mut rng);
    }
}

#[test]
fn inhibitor_arcs_survive_pnml_and_spec() {
    let mut rng = Rng::new(2);
    for _ in 0..300 {
        let mut net = plain_net(&mut rng, 5);
        net.transitions[0].inhibitors = arcs(&mut rng, net.places.len());
        assert_same_behaviour(&net, &Net::parse(&pnml(&net).unwrap()).unwrap(), &mut rng);
        assert_same_behaviour(&net, &Net::parse(&spec(&net).unwrap()).unwrap(), &mut rng);
    }
}

#[test]
fn affine_updates_open_markings_and_targets_survive_spec() {
    let mut rng = Rng::new(3);
    for _ in 0..300 {
        let mut net = plain_net(&mut rng, 5);
        let terms = arcs(&mut rng, net.places.len());
        let constant = rng.below(3) as i128 - i128::from(!terms.is_empty());
        net.transitions[0].post.retain(|arc| arc.0 != 0);
        net.transitions[0].updates = vec![Update { place: 0, terms, constant }];
        net.places[0].initial = Count::Omega;
        net.target = vec![vec![(0, 2)], vec![(net.places.len() - 1, 1)]];
        let read = Net::parse(&spec(&net).unwrap()).unwrap();
        assert_same_behaviour(&net, &read, &mut rng);
        assert_eq!(read.target, net.target);
        assert_eq!(read.places[0].initial_least, net.places[0].initial_least);
    }
}

#[test]
fn awkward_ids_are_escaped_or_replaced() {
    let mut net = plain_net(&mut Rng::new(4), 4);
    net.places[0].id = "<b>\"x\"& é".into();
    net.transitions[0].id = net.places[0].id.clone();
    let read = Net::parse(&pnml(&net).unwrap()).unwrap();
    assert_eq!(read.places[0].id, net.places[0].id);
    assert_same_behaviour(&net, &read, &mut Rng::new(5));
    assert_eq!(Net::parse(&spec(&net).unwrap()).unwrap().places[0].id, "p0");
}

#[test]
fn an_open_initial_count_becomes_a_source_transition() {
    let net = Net::parse(
        "vars a b rules a >= 2 -> a' = a - 2, b' = b + 1; init a >= 1, b = 0 target b >= 3 a >= 1, b >= 1",
    );
    let net = net.unwrap();
    let read = parse_lola(&lola(&net).unwrap());
    assert_eq!(read.initial_marking(), [Count::Finite(1), Count::ZERO]);
    let source = &read.transitions[1];
    assert_eq!((source.pre.len(), &source.post[..]), (0, &[(0, 1)][..]));
    assert_eq!(lola_formula(&net).unwrap(), "EF ((p1 >= 3) OR (p0 >= 1 AND p1 >= 1))\n");
}

#[test]
fn what_a_format_cannot_say_is_refused_by_name() {
    let net = |rule| Net::parse(&format!("vars a rules {rule}; init a = 1 target a >= 2")).unwrap();
    let refusals = [
        (lola(&net("a = 0 -> a' = a + 1")), "zero tests"),
        (lola(&net("a >= 1 -> a' = a + 4000000000")), "2^31"),
        (pnml(&net("a >= 1 -> a' = a + a")), "affine"),
    ];
    for (written, feature) in refusals {
        let error = written.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.message().contains(feature), "{error}");
    }
}
