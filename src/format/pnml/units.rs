//! The contest's NUPN section. It is only a hint, so one that makes no sense is dropped.

use foldhash::HashMap;

use super::draft::Id;
use super::label;
use crate::input::Parsed;
use crate::input::xml::{Element, Xml};
use crate::net::folding::Unit;

/// A `<unit>`, whose lists are ids with spaces between them.
#[derive(Default)]
pub(super) struct DraftUnit<'a> {
    id: Id<'a>,
    places: Id<'a>,
    subunits: Id<'a>,
}

pub(super) fn read<'a>(xml: &mut Xml<'a>, data: &Element<'a>) -> Parsed<Vec<DraftUnit<'a>>> {
    let mut units: Vec<DraftUnit> = Vec::new();
    while let Some(element) = xml.descendant(data)? {
        match (element.name, units.last_mut()) {
            ("unit", _) => {
                let [id] = element.pick(["id"])?;
                units.push(DraftUnit { id: id.unwrap_or_default(), ..DraftUnit::default() });
            }
            ("places", Some(unit)) => unit.places = label::text(xml, &element)?,
            ("subunits", Some(unit)) => unit.subunits = label::text(xml, &element)?,
            _ => {}
        }
    }
    Ok(units)
}

/// The units in preorder, if they form a forest over distinct places of the net.
pub(super) fn link(
    drafts: &[DraftUnit],
    places: usize,
    find: impl Fn(&str) -> Option<usize>,
) -> Option<Vec<Unit>> {
    let index: HashMap<&str, usize> = drafts.iter().map(|unit| &*unit.id).zip(0..).collect();
    let mut nested = vec![false; drafts.len()];
    for id in drafts.iter().flat_map(|unit| unit.subunits.split_whitespace()) {
        if std::mem::replace(&mut nested[*index.get(id)?], true) {
            return None;
        }
    }
    let roots = (0..drafts.len()).rev().filter(|&unit| !nested[unit]);
    let mut open: Vec<_> = roots.map(|root| (root, None)).collect();
    let (mut units, mut taken) = (Vec::new(), vec![false; places]);
    while let Some((unit, parent)) = open.pop() {
        let claim = |id| find(id).filter(|&p| !std::mem::replace(&mut taken[p], true));
        let places = drafts[unit].places.split_whitespace().map(claim).collect::<Option<_>>()?;
        let children = drafts[unit].subunits.split_whitespace().rev();
        open.extend(children.map(|id| (index[id], Some(units.len()))));
        units.push(Unit { places, parent });
    }
    (units.len() == drafts.len()).then_some(units)
}
