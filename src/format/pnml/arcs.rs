//! Arcs, with their kinds and weights as each editor spells them.

use foldhash::HashMap;

use super::draft::{Arc, ArcKind, Draft, Id};
use super::label;
use super::nodes::Setting;
use crate::input::xml::{Content, Element, Xml};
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

fn kind_of_word(word: &str) -> Option<ArcKind> {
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
    let Draft { ignored, counts, layout, .. } = draft;
    let keys = ["id", "source", "target", "type", "weight", "inscription", "transition"];
    let [_, source, target, word, attribute, inscription, via] =
        arc.pick_with(keys, |key, value| ignored.attribute(arc, key, &value))?;
    if let Some(word) = word {
        set_kind(&mut kind, &word, arc)?;
    }
    let mut weight = Setting::new("arc weight");
    let mut read_weight = |text: &str, element: &Element| {
        let value = match constants.get(text.trim()) {
            Some(&value) => Some(value),
            None => counts.read(text, weight.what, element.offset)?,
        };
        weight.set(value, element)
    };
    // TAPAAL's inscription is an interval of ages, or a 1 that its weight overrides.
    let (interval, inscription) = match inscription {
        Some(text) if text.trim_start().starts_with(['[', '(']) => (Some(text), None),
        other => (None, other),
    };
    ignored.time |= interval.is_some_and(|text| !text.replace(' ', "").starts_with("[0,inf)"));
    if let Some(text) = attribute.or(inscription) {
        read_weight(&text, arc)?;
    }
    while let Some(label) = xml.child(arc)? {
        match label.name {
            "inscription" | "weight" | "multiplicity" => {
                read_weight(&label::value(xml, &label)?, &label)?;
            }
            "graphics" => layout.graphics(xml, &label)?,
            "arcpath" => layout.path(&label),
            "toolspecific" => kind_in_tool_data(xml, &label, &mut kind)?,
            name if names_kind(name) => set_kind(&mut kind, &label::value(xml, &label)?, &label)?,
            name if kind_of_word(name).is_some_and(|kind| kind != ArcKind::Normal) => {
                set_flag(xml, &label, &mut kind)?;
            }
            _ => ignored.label(arc, &label)?,
        }
    }
    let (weight, offset) = (weight.value.unwrap_or(1), arc.offset);
    ignored.weightless_arcs |= weight == 0 && matches!(kind, ArcKind::Inhibitor | ArcKind::Reset);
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

/// Standard PNML has no kinds of arc, so some tools keep the kind among their own data.
fn kind_in_tool_data<'a>(xml: &mut Xml<'a>, data: &Element<'a>, kind: &mut ArcKind) -> Parsed<()> {
    let is_special = |word: &str| {
        matches!(kind_of_word(word), Some(ArcKind::Inhibitor | ArcKind::Reset | ArcKind::Read))
    };
    let mut mention = None;
    let mut next = Some(Content::Element(*data));
    while let Some(content) = next {
        match content {
            Content::Element(element) if is_special(element.name) => set_flag(xml, &element, kind)?,
            Content::Element(element) if element.name.eq_ignore_ascii_case("arctype") => {
                set_kind(kind, &label::value(xml, &element)?, &element)?;
            }
            Content::Element(element) => {
                element.pick_with(["tool", "version"], |key, value| {
                    let word = if value == "true" { key.into() } else { value };
                    mention = mention.take().or(is_special(&word).then_some(word));
                    Ok(())
                })?;
            }
            Content::EndTag => {}
            Content::Text(text) => mention = mention.or(is_special(&text).then_some(text)),
        }
        next = xml.content(data)?;
    }
    match mention.filter(|word| kind_of_word(word) != Some(*kind)) {
        None => Ok(()),
        Some(word) => Err(Fault::unsupported(
            data.offset,
            format!("an arc marked '{}' in <toolspecific> alone is not supported", word.trim()),
        )),
    }
}
