//! A net on one line, for the tests of the readers to compare.

use crate::net::{Net, Place, Transition};
use crate::order::Count;

/// `p=1; q=0..ω; r=0/5; t: 2p q<1 -> 1p r:=2q+0`, where `/5` is a capacity. Panics if the net
/// breaks an invariant of the model.
pub(super) fn outline(net: &Net) -> String {
    assert!(distinct(net.places.iter().map(Place::id)));
    assert!(distinct(net.transitions.iter().map(Transition::id)));
    net.target.iter().for_each(|alternative| check_list(net, alternative));
    let transitions = net.transitions.iter().map(|t| transition(net, t));
    net.places.iter().map(place).chain(transitions).collect::<Vec<_>>().join("; ")
}

fn distinct<'a>(mut ids: impl Iterator<Item = &'a str>) -> bool {
    let mut seen = std::collections::HashSet::new();
    ids.all(|id| seen.insert(id))
}

fn check_list(net: &Net, list: &[(usize, u64)]) {
    assert!(list.is_sorted_by(|a, b| a.0 < b.0));
    assert!(list.iter().all(|&(p, n)| p < net.places.len() && n > 0));
}

fn place(place: &Place) -> String {
    let Place { id, initial, initial_least, capacity, .. } = place;
    assert!(Count::Finite(*initial_least) <= *initial);
    assert!(capacity.is_none_or(|capacity| *initial <= Count::Finite(capacity)));
    let exact = *initial == Count::Finite(*initial_least);
    let least = if exact { String::new() } else { format!("{initial_least}..") };
    format!("{id}={least}{initial}{}", capacity.map(|n| format!("/{n}")).unwrap_or_default())
}

fn transition(net: &Net, transition: &Transition) -> String {
    let Transition { id, pre, post, inhibitors, updates, .. } = transition;
    [pre, post, inhibitors].iter().for_each(|list| check_list(net, list));
    assert!(updates.is_sorted_by(|a, b| a.place < b.place));
    let name = |p: usize| &net.places[p].id;
    let term = |&(p, n): &(usize, u64)| format!("{n}{}", name(p));
    let mut words = vec![format!("{id}:")];
    words.extend(pre.iter().map(term));
    words.extend(inhibitors.iter().map(|&(p, n)| format!("{}<{n}", name(p))));
    words.push("->".into());
    words.extend(post.iter().map(term));
    for update in updates {
        check_list(net, &update.terms);
        assert!(update.terms != [(update.place, 1)] && update.constant.unsigned_abs() >> 64 == 0);
        assert!(post.iter().all(|arc| arc.0 != update.place));
        let terms: String = update.terms.iter().map(|t| term(t) + "+").collect();
        words.push(format!("{}:={terms}{}", name(update.place), update.constant));
    }
    words.join(" ")
}
