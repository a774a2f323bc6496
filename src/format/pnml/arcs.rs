//! Arcs, with their kinds and weights as each editor spells them.

use foldhash::HashMap;

use super::draft::{Arc, Draft, Id};
use super::nodes::Setting;
use super::{label, tools};
use crate::format::wiring::ArcKind;
use crate::input::xml::{Element, Xml};
use crate::input::{Fault, Parsed, excerpt};

/// TAPAAL's named constants, which may stand for weights.
pub(super) type Constants<'a> = HashMap<Id<'a>, u64>;

/// The kind that an element of this name has unless it says otherwise, if it is an arc.
pub(super) fn kind_of_element(name: &str) -> Option<ArcKind> {
    match name {
        "arc" | "inputArc" | "outputArc" | "transportArc" => Some(ArcKind::Normal),
        "inhibitorArc" => Some(ArcKind::Inhibitor),
        "resetArc" => Some(ArcKind::Reset),
        "readArc" | "testArc" => Some(ArcKind::Read),
        _ => None,
    }
}

pub(super) fn kind_of_word(word: &str) -> Option<ArcKind> {
    match word.trim().to_lowercase().as_str() {
        "" | "normal" | "regular" | "ordinary" | "standard" | "timed" | "transport" => {
            Some(ArcKind::Normal)
        }
        "both" | "biflow" => Some(ArcKind::Both),
        "read" | "test" => Some(ArcKind::Read),
        "inhibitor" | "tapninhibitor" | "inhibit" | "inhibition" => Some(ArcKind::Inhibitor),
        "reset" => Some(ArcKind::Reset),
        _ => None,
    }
}

pub(super) fn arc<'a>(
    xml: &mut Xml<'a>,
    arc: &Element<'a>,
    mut kind: ArcKind,
    constants: &Constants,
    draft: &mut Draft<'a>,
) -> Parsed<()> {
    let Draft { ignored, counts, layout, high, .. } = draft;
    let keys = ["id", "source", "target", "type", "weight", "inscription", "transition"];
    let [_, source, target, word, attribute, inscription, via] =
        arc.pick_with(keys, |key, value| ignored.attribute(arc, key, &value))?;
    if let Some(word) = word {
        set_kind(&mut kind, &word, arc)?;
    }
    let mut weight = Setting::new("arc weight");
    let mut read_weight = |text: &str, element: &Element| match constants.get(text.trim()) {
        Some(&value) => weight.set(Some(value), element),
        None => weight.read(text, counts, element),
    };
    // TAPAAL's inscription is an interval of ages, or a 1 that its weight overrides.
    let (interval, inscription) = match inscription {
        Some(text) if text.trim_start().starts_with(['[', '(']) => (Some(text), None),
        other => (None, other),
    };
    ignored.omitted.time |=
        interval.is_some_and(|text| !text.replace(' ', "").starts_with("[0,inf)"));
    if let Some(text) = attribute.or(inscription) {
        read_weight(&text, arc)?;
    }
    while let Some(label) = xml.label(arc)? {
        match label.name {
            "inscription" | "weight" | "multiplicity" => {
                read_weight(&label::value(xml, &label)?, &label)?;
            }
            "graphics" => layout.graphics(xml, &label)?,
            "hlinscription" => high.term(xml, arc, &label)?,
            "arcpath" => layout.path(&label),
            "toolspecific" => {
                while let Some(inner) = tools::next_label(xml, &label, ignored)? {
                    set_kind(&mut kind, &label::value(xml, &inner)?, &inner)?;
                }
            }
            name if names_kind(name) => set_kind(&mut kind, &label::value(xml, &label)?, &label)?,
            name if kind_of_word(name).is_some_and(|kind| kind != ArcKind::Normal) => {
                set_flag(xml, &label, &mut kind)?;
            }
            _ => ignored.label(arc, &label)?,
        }
    }
    let (weight, offset) = (weight.value.unwrap_or(1), arc.offset);
    ignored.omitted.weightless_inhibitors |= weight == 0 && kind == ArcKind::Inhibitor;
    if weight == 0 && kind == ArcKind::Reset {
        return Err(Fault::invalid(
            offset,
            "a reset arc of weight 0 may or may not empty its place",
        ));
    }
    let (mut source, target) = (arc.require("source", source)?, arc.require("target", target)?);
    layout.end_arc(draft.arcs.len());
    if arc.name == "transportArc" {
        let via = arc.require("transition", via)?;
        draft.arcs.push(Arc { source, target: via.clone(), kind, weight, offset });
        source = via;
    }
    draft.arcs.push(Arc { source, target, kind, weight, offset });
    Ok(())
}

fn names_kind(label: &str) -> bool {
    ["type", "arctype", "kind"].iter().any(|name| label.eq_ignore_ascii_case(name))
}

fn set_kind(kind: &mut ArcKind, word: &str, element: &Element) -> Parsed<()> {
    let shown = || excerpt(word.trim());
    match kind_of_word(word) {
        None => {
            let cause = format!("arcs of the kind '{}' are not supported", shown());
            return Err(Fault::unsupported(element.offset, cause));
        }
        Some(ArcKind::Normal) => {}
        Some(new) if *kind == ArcKind::Normal || *kind == new => *kind = new,
        Some(_) => {
            let cause = format!("this arc is of the kind '{}' and of another", shown());
            return Err(Fault::invalid(element.offset, cause));
        }
    }
    Ok(())
}

/// A label such as `<inhibitor/>` or `<reset>true</reset>`.
fn set_flag<'a>(xml: &mut Xml<'a>, flag: &Element<'a>, kind: &mut ArcKind) -> Parsed<()> {
    match label::value(xml, flag)?.trim() {
        "false" | "0" => Ok(()),
        "" | "true" | "1" => set_kind(kind, flag.name, flag),
        other => {
            let cause = format!("<{}> is '{}', not true or false", flag.name, excerpt(other));
            Err(Fault::invalid(flag.offset, cause))
        }
    }
}
