//! How the nodes of a net are grouped: by the coloured nodes that they unfold, and by processes.

use std::ops::Range;

use super::model::Net;

/// The nodes of the coloured net that a net unfolds. The members of the places are consecutive
/// ranges that start at 0, and so are those of the transitions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Folding {
    pub places: Vec<Folded>,
    pub transitions: Vec<Folded>,
}

/// A coloured place or transition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Folded {
    pub id: String,
    pub name: Option<String>,
    pub members: Range<usize>,
}

/// A node as the user drew it. A place holds the tokens of all its members, and a transition is
/// enabled if one of its members is. So without members a place is always empty, and a transition
/// is dead.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Group<'a> {
    pub id: &'a str,
    pub name: Option<&'a str>,
    /// Indices of the net's places, or of its transitions.
    pub members: Range<usize>,
}

/// A unit of a nested-unit Petri net (Garavel, 2015): places that are meant to hold one token
/// between them. It is an unchecked hint. Units form a forest, and no place is in two.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Unit {
    pub places: Vec<usize>,
    /// The index of the unit around this one, which comes earlier in the list.
    pub parent: Option<usize>,
}

impl Folded {
    fn group(&self) -> Group<'_> {
        Group { id: &self.id, name: self.name.as_deref(), members: self.members.clone() }
    }
}

impl Net {
    /// The coloured places of an unfolded net, and otherwise each place alone.
    pub(crate) fn user_places(&self) -> Vec<Group<'_>> {
        match &self.folding {
            Some(folding) => folding.places.iter().map(Folded::group).collect(),
            None => singletons(self.places.iter().map(|place| (place.id(), place.name()))),
        }
    }

    /// The coloured transitions of an unfolded net, and otherwise each transition alone.
    pub(crate) fn user_transitions(&self) -> Vec<Group<'_>> {
        match &self.folding {
            Some(folding) => folding.transitions.iter().map(Folded::group).collect(),
            None => singletons(self.transitions.iter().map(|t| (t.id(), t.name()))),
        }
    }
}

fn singletons<'a>(nodes: impl Iterator<Item = (&'a str, Option<&'a str>)>) -> Vec<Group<'a>> {
    nodes.enumerate().map(|(i, (id, name))| Group { id, name, members: i..i + 1 }).collect()
}
