//! The final markings of ProM and pm4py: a `<finalmarkings>` list, or a `<finalMarking>` in places.

use std::collections::BTreeMap;

use super::draft::Id;
use super::label::{self, Counts};
use crate::input::Parsed;
use crate::input::xml::{Element, Xml};

/// The ids of places with their counts as written, which is `None` for what is no count.
pub(super) type DraftMarking<'a> = Vec<(Id<'a>, Option<u64>)>;

pub(super) fn read<'a>(xml: &mut Xml<'a>, list: &Element<'a>) -> Parsed<Vec<DraftMarking<'a>>> {
    let mut markings = Vec::new();
    while let Some(marking) = xml.child(list)? {
        let mut entries = Vec::new();
        while let Some(place) = xml.child(&marking)? {
            let [id] = place.pick(["idref"])?;
            entries.push((id.unwrap_or_default(), count(xml, &place)?));
        }
        markings.push(entries);
    }
    Ok(markings)
}

pub(super) fn count<'a>(xml: &mut Xml<'a>, label: &Element<'a>) -> Parsed<Option<u64>> {
    let text = label::text(xml, label)?;
    Ok(Counts::default().read(&text, "final marking", label.offset).ok().flatten())
}

/// The marking, sorted and without zeros, unless it is malformed.
pub(super) fn link(
    marking: &DraftMarking,
    find: impl Fn(&str) -> Option<usize>,
) -> Option<Vec<(usize, u64)>> {
    let mut counts = BTreeMap::new();
    for (id, count) in marking.iter().filter(|entry| entry.1 != Some(0)) {
        if counts.insert(find(id)?, (*count)?).is_some() {
            return None;
        }
    }
    Some(counts.into_iter().collect())
}
