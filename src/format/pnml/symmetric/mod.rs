//! Symmetric nets, the coloured PNML of ISO/IEC 15909-2.
//!
//! The nodes and arcs are linked like those of any net. Their labels are then sorted and resolved
//! here. A net whose tokens are all black comes out as a place/transition net.

mod conditions;
mod sorts;
mod terms;
mod tree;

#[cfg(test)]
mod tests;

use super::link::Linked;
use crate::coloured::{Bag, Binding, ColouredNet, ColouredPlace, ColouredTransition, Scalar};
use crate::format::Model;
use crate::format::number::too_large;
use crate::format::wiring::{ArcKind, Link};
use crate::input::{Fault, Parsed};
use crate::limits::Limits;
use crate::net::{Net, Place};
use crate::order::Count;
use sorts::{Sort, Sorts};
use terms::{Context, Terms};
use tree::Tree;
pub(super) use tree::{HighLevel, Role};

/// Named operators may expand to one term for each byte of the file, and this many more.
const FREE_TERMS: usize = 1 << 20;

/// `high` has the labels inside the chosen nets, and those beside them. `bytes` is the size of the file.
pub(super) fn resolve(
    mut linked: Linked,
    high: [&HighLevel; 2],
    bytes: usize,
    limits: &Limits,
) -> Parsed<Model> {
    let sorts = Sorts::new(
        high.iter().flat_map(|high| high.declarations.iter().chain(high.labels.values())),
    )?;
    let mut resolver = Resolver { terms: Terms::new(sorts, bytes + FREE_TERMS, limits), high };
    let places = linked.net.places.iter().zip(&linked.place_offsets);
    let places =
        places.map(|(place, &offset)| resolver.place(place, offset)).collect::<Parsed<Vec<_>>>()?;
    let (mut transitions, mut inscriptions) = (Vec::new(), Vec::new());
    for (links, &offset) in linked.links.iter_mut().zip(&linked.transition_offsets) {
        links.sort_unstable_by_key(|link| (link.place, link.offset));
        let bags = links.iter().map(|link| resolver.inscription(link, &places[link.place].sort));
        inscriptions.push(bags.collect::<Parsed<Vec<_>>>()?);
        let guard = resolver
            .label(offset, Role::Term)
            .map(|tree| resolver.terms.guard(tree, Context::default()));
        let (guard, variables) =
            (guard.transpose()?.unwrap_or(Scalar::TRUE), resolver.terms.take_variables());
        transitions.push(ColouredTransition {
            variables,
            guard,
            pre: Vec::new(),
            post: Vec::new(),
        });
    }
    let is_plain = |t: &ColouredTransition| {
        t.variables.is_empty() && t.guard.value(&Binding::default()) == Ok(1)
    };
    if places.iter().all(|place| place.sort.is_empty()) && transitions.iter().all(is_plain) {
        return counted(linked, &places, &inscriptions, limits).map(Model::Plain);
    }
    if let Some(capped) = linked.net.places.iter().position(|place| place.capacity.is_some()) {
        let cause = "a capacity in a coloured net is not supported";
        return Err(Fault::unsupported(linked.place_offsets[capped], cause));
    }
    for ((transition, links), bags) in transitions.iter_mut().zip(&linked.links).zip(inscriptions) {
        links.iter().zip(bags).try_for_each(|(link, bag)| attach(transition, link, bag))?;
    }
    let mut nodes = Net { units: Vec::new(), ..linked.net };
    if !std::mem::take(&mut nodes.final_markings).is_empty() {
        nodes.warnings.push("the final markings of a coloured net are left out".into());
    }
    Ok(Model::Coloured(ColouredNet {
        nodes,
        basics: resolver.terms.sorts.basics,
        places,
        transitions,
    }))
}

struct Resolver<'a> {
    terms: Terms<'a>,
    high: [&'a HighLevel<'a>; 2],
}

impl<'a> Resolver<'a> {
    fn label(&self, offset: usize, role: Role) -> Option<&'a Tree<'a>> {
        self.high.iter().find_map(|high| high.labels.get(&(offset, role)))
    }

    fn place(&mut self, place: &Place, offset: usize) -> Parsed<ColouredPlace> {
        let sort = match self.label(offset, Role::Sort) {
            Some(tree) if tree.name() == "multisetsort" => {
                self.terms.sorts.sort(&tree.operands::<1>()?[0])?
            }
            Some(tree) => self.terms.sorts.sort(tree)?,
            None => Sort::new(),
        };
        let initial = self.tokens(offset, &sort, place.initial_least, 0)?;
        if !self.terms.take_variables().is_empty() {
            return Err(Fault::invalid(offset, "the initial marking of this place has a variable"));
        }
        Ok(ColouredPlace { sort, initial })
    }

    fn inscription(&mut self, link: &Link, sort: &[usize]) -> Parsed<Bag> {
        self.tokens(link.offset, sort, link.weight, 1)
    }

    /// The tokens of a place or an arc. TAPAAL writes their `count` beside the term, or `default`.
    fn tokens(&mut self, offset: usize, sort: &[usize], count: u64, default: u64) -> Parsed<Bag> {
        let Some(tree) = self.label(offset, Role::Term) else {
            return match count {
                0 => Ok(Bag::EMPTY),
                _ if sort.is_empty() => Ok(Bag::black(count)),
                _ => Err(Fault::invalid(offset, "the tokens here need colours, and have none")),
            };
        };
        let bag = self.terms.bag_of(tree, sort, Context::default())?;
        match bag.cardinality(&Binding::default()) {
            Ok(other) if count != default && count != other => Err(tree
                .invalid(format!("the number of tokens is given both as {count} and as {other}"))),
            _ => Ok(bag),
        }
    }
}

/// The place/transition net of a net without colours.
fn counted(
    mut linked: Linked,
    places: &[ColouredPlace],
    inscriptions: &[Vec<Bag>],
    limits: &Limits,
) -> Parsed<Net> {
    let count = |bag: &Bag, offset| {
        bag.cardinality(&Binding::default()).map_err(|_| too_large(offset, "this count"))
    };
    for ((place, coloured), &offset) in
        linked.net.places.iter_mut().zip(places).zip(&linked.place_offsets)
    {
        place.initial_least = count(&coloured.initial, offset)?;
        place.initial = Count::Finite(place.initial_least);
        if place.capacity.is_some_and(|capacity| capacity < place.initial_least) {
            return Err(Fault::invalid(offset, "this place starts above its capacity"));
        }
    }
    for (link, bag) in linked.links.iter_mut().flatten().zip(inscriptions.iter().flatten()) {
        let before = std::mem::replace(&mut link.weight, count(bag, link.offset)?);
        if link.weight == 0
            && before > 0
            && matches!(link.kind, ArcKind::Inhibitor | ArcKind::Reset)
        {
            return Err(Fault::invalid(
                link.offset,
                "this arc needs an inscription that is not empty",
            ));
        }
    }
    linked.wired(limits)
}

/// Adds an arc, after those of earlier places.
fn attach(transition: &mut ColouredTransition, link: &Link, bag: Bag) -> Parsed<()> {
    let add = |arcs: &mut Vec<(usize, Bag)>, bag| match arcs.last_mut() {
        Some((place, Bag::Sum(parts))) if *place == link.place => parts.push(bag),
        Some((place, first)) if *place == link.place => {
            *first = Bag::Sum(vec![std::mem::replace(first, Bag::EMPTY), bag])
        }
        _ => arcs.push((link.place, bag)),
    };
    match link.kind {
        ArcKind::Normal if link.into_transition => add(&mut transition.pre, bag),
        ArcKind::Normal => add(&mut transition.post, bag),
        ArcKind::Both => {
            add(&mut transition.pre, bag.clone());
            add(&mut transition.post, bag);
        }
        ArcKind::Read | ArcKind::Inhibitor | ArcKind::Reset => {
            let cause = "read, inhibitor and reset arcs in a coloured net are not supported";
            return Err(Fault::unsupported(link.offset, cause));
        }
    }
    Ok(())
}
