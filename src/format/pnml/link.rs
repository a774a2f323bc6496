//! From drafts to a net: ids are looked up, references followed, components joined, arcs added up.

use std::collections::hash_map::Entry;

use foldhash::{HashMap, HashMapExt, HashSet};

use super::document::Shared;
use super::draft::{Arc, Draft, Node, NodeKind};
use super::{finals, layout, units};
use crate::format::wiring::{Link, wire};
use crate::input::{Fault, Parsed, excerpt};
use crate::limits::Limits;
use crate::net::{Net, Place, Transition};

/// How many nodes or arcs pass between two looks at the limits.
const POLL_ITEMS: usize = 1 << 12;

/// What a node of a draft stands for in the net.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Place(usize),
    Transition(usize),
}

impl Target {
    /// The place and the transition of an arc from here to `end`, and whether it leaves the place.
    pub fn joined(self, end: Self) -> Option<(usize, usize, bool)> {
        match (self, end) {
            (Self::Place(p), Self::Transition(t)) => Some((p, t, true)),
            (Self::Transition(t), Self::Place(p)) => Some((p, t, false)),
            _ => None,
        }
    }
}

/// A net whose arcs have found their ends, and are not yet added up.
#[derive(Default)]
pub(super) struct Linked {
    pub net: Net,
    /// The arcs of each transition.
    pub links: Vec<Vec<Link>>,
    /// Where each node is declared.
    pub place_offsets: Vec<usize>,
    pub transition_offsets: Vec<usize>,
}

impl Linked {
    pub fn wired(mut self, limits: &Limits) -> Parsed<Net> {
        for (t, mut links) in self.links.into_iter().enumerate() {
            if t % POLL_ITEMS == POLL_ITEMS - 1 {
                limits.check()?;
            }
            wire(&mut self.net.transitions[t], &mut links)?;
        }
        Ok(self.net)
    }
}

pub(super) struct Linker<'a> {
    pub linked: Linked,
    shared: &'a Shared<'a>,
    /// The shared nodes met so far, by whether they are places and by name.
    joined: HashMap<(bool, String), Target>,
    steps: usize,
    limits: &'a Limits,
}

impl<'a> Linker<'a> {
    pub fn new(shared: &'a Shared<'a>, limits: &'a Limits) -> Self {
        Self { linked: Linked::default(), shared, joined: HashMap::new(), steps: 0, limits }
    }

    /// Adds a net. The ids and names of its own nodes get `prefix`.
    pub fn add(&mut self, draft: &Draft, prefix: &str) -> Parsed<()> {
        if draft.nodes.len() + draft.arcs.len() > POLL_ITEMS {
            let per_node = size_of::<Transition>() + size_of::<(&str, usize)>();
            self.limits
                .reserve(draft.nodes.len() * per_node + draft.arcs.len() * size_of::<Link>())?;
        }
        let mut index = HashMap::with_capacity(draft.nodes.len());
        let mut targets = Vec::with_capacity(draft.nodes.len());
        for (i, node) in draft.nodes.iter().enumerate() {
            self.poll()?;
            if index.insert(&*node.id, i).is_some() {
                let cause = format!("two nodes have the id '{}'", excerpt(&node.id));
                return Err(Fault::invalid(node.offset, cause));
            }
            targets.push(self.add_node(node, prefix));
        }
        let targets = self.follow_references(&draft.nodes, &index, targets)?;
        let find = |id: &str| index.get(id).map(|&i| targets[i]);
        for (offset, page) in &draft.subprocesses {
            if !matches!(find(page), Some(Target::Transition(_))) {
                let cause = "a <net> inside a <page> that refines no transition is not supported";
                return Err(Fault::unsupported(*offset, cause));
            }
        }
        draft.arcs.iter().try_for_each(|arc| self.add_arc(arc, find))?;
        if prefix.is_empty() {
            self.add_annotations(draft, find);
        }
        Ok(())
    }

    /// What a file says about its one net, beside the nodes and arcs.
    fn add_annotations(&mut self, draft: &Draft, find: impl Fn(&str) -> Option<Target>) {
        let place = |id: &str| match find(id)? {
            Target::Place(p) => Some(p),
            Target::Transition(_) => None,
        };
        let net = &mut self.linked.net;
        net.drawing = layout::drawing(draft, &find);
        net.units = units::link(&draft.units, net.places.len(), place).unwrap_or_default();
        let finals = draft.final_markings.iter().chain([&draft.final_counts]);
        let finals: Vec<_> = finals.map(|marking| finals::link(marking, place)).collect();
        if finals.contains(&None) {
            net.warnings.push("a final marking is malformed, and is left out".into());
        }
        net.final_markings = finals.into_iter().flatten().filter(|m| !m.is_empty()).collect();
        net.final_markings.sort_unstable();
        net.final_markings.dedup();
    }

    /// Returns `None` for a reference.
    fn add_node(&mut self, node: &Node, prefix: &str) -> Option<Target> {
        let label = node.name.as_deref().unwrap_or(&node.id);
        let is_place = matches!(node.kind, NodeKind::Place { .. });
        let (is_shared, next) = match node.kind {
            NodeKind::Place { .. } => (
                self.shared.places.contains_key(label),
                Target::Place(self.linked.net.places.len()),
            ),
            NodeKind::Transition => (
                self.shared.transitions.contains(label),
                Target::Transition(self.linked.links.len()),
            ),
            NodeKind::Reference { .. } => return None,
        };
        let (id, name) = if is_shared {
            match self.joined.entry((is_place, label.to_owned())) {
                Entry::Occupied(entry) => return Some(*entry.get()),
                Entry::Vacant(entry) => entry.insert(next),
            };
            (label.to_owned(), None)
        } else {
            ([prefix, &node.id].concat(), node.name.as_ref().map(|name| [prefix, name].concat()))
        };
        if let NodeKind::Place { tokens, capacity } = node.kind {
            let declared = self.shared.places.get(label).copied();
            let (tokens, offset) = declared.unwrap_or((tokens, node.offset));
            self.linked.place_offsets.push(offset);
            let capacity = capacity.filter(|_| !is_shared);
            self.linked.net.places.push(Place { name, capacity, ..Place::new(id, tokens) });
        } else {
            self.linked.net.transitions.push(Transition { id, name, ..Transition::default() });
            self.linked.links.push(Vec::new());
            self.linked.transition_offsets.push(node.offset);
        }
        Some(next)
    }

    /// Every reference on a chain gets its target at once, so each is followed only once.
    fn follow_references(
        &mut self,
        nodes: &[Node],
        index: &HashMap<&str, usize>,
        mut targets: Vec<Option<Target>>,
    ) -> Parsed<Vec<Target>> {
        let mut chain = Vec::new();
        for start in 0..nodes.len() {
            let fault = |i: usize, cause: &str| {
                let Node { id, offset, .. } = &nodes[i];
                Fault::invalid(*offset, format!("the reference '{}' {cause}", excerpt(id)))
            };
            let mut at = start;
            while let (None, NodeKind::Reference { to, is_place }) = (targets[at], &nodes[at].kind)
            {
                self.poll()?;
                if chain.len() == nodes.len() {
                    return Err(fault(at, "is part of a cycle of references"));
                }
                chain.push((at, *is_place));
                let missing = || fault(at, &format!("is to '{}', which is no node", excerpt(to)));
                at = *index.get(&**to).ok_or_else(missing)?;
            }
            for (i, is_place) in chain.drain(..) {
                if is_place != matches!(targets[at], Some(Target::Place(_))) {
                    return Err(fault(i, "confuses a place with a transition"));
                }
                targets[i] = targets[at];
            }
        }
        Ok(targets.into_iter().flatten().collect())
    }

    fn add_arc(&mut self, arc: &Arc, find: impl Fn(&str) -> Option<Target>) -> Parsed<()> {
        self.poll()?;
        let Arc { kind, weight, offset, .. } = *arc;
        let end = |role: &str, id: &str| {
            let cause = || format!("this arc's {role} '{}' is no place or transition", excerpt(id));
            find(id).ok_or_else(|| Fault::invalid(offset, cause()))
        };
        let source = end("source", &arc.source)?;
        let Some((place, transition, into_transition)) = source.joined(end("target", &arc.target)?)
        else {
            let both = if let Target::Place(_) = source { "places" } else { "transitions" };
            let (source, target) = (excerpt(&arc.source), excerpt(&arc.target));
            let cause = format!("this arc joins two {both}, '{source}' and '{target}'");
            return Err(Fault::invalid(offset, cause));
        };
        self.linked.links[transition].push(Link { place, into_transition, kind, weight, offset });
        Ok(())
    }

    fn poll(&mut self) -> Parsed<()> {
        self.steps += 1;
        if self.steps.is_multiple_of(POLL_ITEMS) {
            self.limits.check()?;
        }
        Ok(())
    }
}

/// An id that joining components has given to two places or to two transitions.
pub(super) fn repeated_id(net: &Net) -> Option<&str> {
    let (mut places, mut transitions) = (HashSet::default(), HashSet::default());
    let place = net.places.iter().map(Place::id).find(|&id| !places.insert(id));
    place.or_else(|| net.transitions.iter().map(Transition::id).find(|&id| !transitions.insert(id)))
}
