use super::*;
use crate::error::ErrorKind;
use crate::net::generate::{arcs, plain_net};
use crate::net::model::Place;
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
        let mut read = parse_lola(&lola(&net).unwrap());
        assert!(read.transitions.iter().all(|transition| !transition.pre.is_empty()));
        let idle = (net.places.len(), 1);
        for transition in read.transitions.iter_mut().filter(|t| t.pre == [idle]) {
            assert_eq!((transition.pre.pop(), transition.post.pop()), (Some(idle), Some(idle)));
            assert_eq!(read.places[idle.0].initial_least, 1);
        }
        read.places.truncate(idle.0);
        assert_same_behaviour(&net, &read, &mut rng);
    }
}

#[test]
fn inhibitor_arcs_survive_pnml_and_spec() {
    let mut rng = Rng::new(2);
    for _ in 0..300 {
        let mut net = plain_net(&mut rng, 5);
        net.transitions[0].inhibitors = arcs(&mut rng, net.places.len());
        assert_same_behaviour(&net, &Net::parse(&pnml(&net).unwrap()).unwrap(), &mut rng);
        let read = Net::parse(&spec(&net).unwrap()).unwrap();
        let Transition { pre, inhibitors, .. } = &net.transitions[0];
        if pre.iter().any(|a| inhibitors.iter().any(|b| a.0 == b.0 && a.1 >= b.1)) {
            net.transitions.remove(0);
        }
        assert_same_behaviour(&net, &read, &mut rng);
    }
}

#[test]
fn transfers_open_markings_and_targets_survive_spec() {
    let text = "vars a b c rules a >= 1 -> a' = a + b - 1, b' = 0, c' = c + 1;
        init a >= 1, b = 2, c in [1, 3] target c >= 2 a >= 1, b >= 1";
    let net = Net::parse(text).unwrap();
    assert_eq!(Net::parse(&spec(&net).unwrap()).unwrap(), net);
}

#[test]
fn a_lone_reset_becomes_a_transfer() {
    let net = Net::parse("vars a rules true -> a' = 0; init a = 1").unwrap();
    assert!(mist_difference(&net).is_some());
    assert!(spec(&net).unwrap().contains("a' = 0, discarded' = a + discarded;"));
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
    assert_eq!(read.initial_marking(), [1, 0, 1].map(Count::Finite));
    let source = &read.transitions[1];
    assert_eq!((&source.pre[..], &source.post[..]), (&[(2, 1)][..], &[(0, 1), (2, 1)][..]));
    assert_eq!(lola_formula(&net).unwrap(), "EF ((p1 >= 3) OR (p0 >= 1 AND p1 >= 1))\n");
}

#[test]
fn what_a_format_cannot_say_is_refused_by_name() {
    let net = |rule| {
        Net::parse(&format!("vars a b rules {rule}; init a = 1, b = 0 target a >= 2")).unwrap()
    };
    let far = Net::parse("vars a rules init a = 1 target a >= 4294967297").unwrap();
    let refusals = [
        (lola(&net("a = 0 -> a' = a + 1")), "zero tests"),
        (lola(&net("a >= 1 -> a' = a + 4000000000")), "2^31"),
        (pnml(&net("a >= 1 -> a' = a + a")), "affine"),
        (lola_formula(&far), "2^31"),
        (spec(&far), "a number above"),
        (spec(&net("a >= 1 -> a' = a + a")), "coefficient"),
        (spec(&net("true -> a' = a + b")), "not set to 0"),
        (spec(&net("true -> a' = b, b' = 0")), "drops the old value"),
        (spec(&net("b >= 1 -> a' = a + b - 1, b' = 0")), "more than its guard"),
    ];
    for (written, feature) in refusals {
        let error = written.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.message().contains(feature), "{error}");
    }
}
