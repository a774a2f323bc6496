//! Places, transitions and references to them.

use super::draft::{Draft, Id, Node, NodeKind};
use super::ignored::Ignored;
use super::label::{self, Counts, tidy_name};
use super::symmetric::Role;
use super::{black, finals, tools};
use crate::input::xml::{Element, Xml};
use crate::input::{Fault, Parsed, excerpt};

const MAX_ID_BYTES: usize = 1 << 16;
/// Where TAPAAL keeps the position of a node.
const POSITION: [&str; 2] = ["positionX", "positionY"];

pub(super) fn place<'a>(
    xml: &mut Xml<'a>,
    place: &Element<'a>,
    draft: &mut Draft<'a>,
) -> Parsed<()> {
    let Draft { ignored, counts, layout, final_counts, high, .. } = draft;
    layout.point(place, POSITION);
    let keys = ["id", "name", "initialMarking", "capacity", "invariant", "type"];
    let [id, mut name, marking, capacity, invariant, kind] =
        place.pick_with(keys, |key, value| ignored.attribute(place, key, &value))?;
    ignored.omitted.time |= invariant.is_some_and(|invariant| !invariant.contains("inf"));
    let (mut tokens, mut room) = (Setting::new("initial marking"), Setting::new("capacity"));
    tokens.read(&marking.unwrap_or_default(), counts, place)?;
    room.read(limited(&capacity.unwrap_or_default()), counts, place)?;
    check_place_type(&kind.unwrap_or_default(), place, ignored);
    while let Some(label) = xml.label(place)? {
        match label.name {
            "name" => name = Some(label::text(xml, &label)?),
            "initialMarking" | "marking" => {
                tokens.read(&label::value(xml, &label)?, counts, &label)?
            }
            "graphics" => layout.graphics(xml, &label)?,
            "capacity" => room.read(limited(&label::value(xml, &label)?), counts, &label)?,
            "toolspecific" => {
                while let Some(inner) = tools::next_label(xml, &label, ignored)? {
                    room.read(limited(&label::value(xml, &inner)?), counts, &inner)?;
                }
            }
            "finalMarking" => {
                let count = finals::count(xml, &label)?;
                final_counts.push((id.clone().unwrap_or_default(), count));
            }
            "type" => {
                let text = high.label(xml, place, &label, Role::Sort)?;
                check_place_type(&text.unwrap_or_default(), &label, ignored);
            }
            "hlinitialMarking" => high.term(xml, place, &label)?,
            _ => ignored.label(place, &label)?,
        }
    }
    // Editors write a capacity of 0 for none.
    let (tokens, capacity) = (tokens.value.unwrap_or(0), room.value.filter(|&n| n > 0));
    if let Some(capacity) = capacity.filter(|&capacity| capacity < tokens) {
        let cause =
            format!("this place starts with {tokens} tokens, above its capacity {capacity}");
        return Err(Fault::invalid(place.offset, cause));
    }
    push(draft, place, id, name, NodeKind::Place { tokens, capacity })
}

fn check_place_type(kind: &str, element: &Element, ignored: &mut Ignored) {
    let kind = kind.trim();
    if !["", "normal", "channel", "discrete", "place", "dot"]
        .iter()
        .any(|k| kind.eq_ignore_ascii_case(k))
    {
        ignored.unknown("type", element.offset, || format!("the place type '{}'", excerpt(kind)));
    }
}

/// Blanks the ways of writing "no capacity".
fn limited(capacity: &str) -> &str {
    let unlimited = ["-1", "inf", "infinity", "∞"];
    if unlimited.iter().any(|word| capacity.trim().eq_ignore_ascii_case(word)) {
        ""
    } else {
        capacity
    }
}

pub(super) fn transition<'a>(
    xml: &mut Xml<'a>,
    transition: &Element<'a>,
    draft: &mut Draft<'a>,
) -> Parsed<()> {
    draft.layout.point(transition, POSITION);
    let ignored = &mut draft.ignored;
    let [id, mut name, mut priority, routing, _weight] = transition
        .pick_with(["id", "name", "priority", "type", "weight"], |key, value| {
            ignored.attribute(transition, key, &value)
        })?;
    check_routing(&routing.unwrap_or_default(), transition, &mut ignored.omitted.time)?;
    while let Some(label) = xml.child(transition)? {
        match label.name {
            "name" => name = Some(label::text(xml, &label)?),
            "graphics" => draft.layout.graphics(xml, &label)?,
            "condition" => {
                let text = draft.high.label(xml, transition, &label, Role::Term)?;
                ignored.omitted.guards |=
                    text.is_some_and(|text| !matches!(text.trim(), "" | "true"));
            }
            "priority" => priority = Some(label::text(xml, &label)?),
            "timed" => ignored.omitted.time |= label::text(xml, &label)?.trim() == "true",
            // These share out probability among the enabled transitions, which 0 forbids.
            "rate" | "weight" => {
                let rate = label::text(xml, &label)?;
                ignored.omitted.time |= rate.contains('#') || rate.trim().parse() == Ok(0.0);
            }
            "toolspecific" => tools::skim(xml, &label, ignored)?,
            other if ROUTING.iter().any(|routing| other.eq_ignore_ascii_case(routing)) => {
                check_routing(&label::value(xml, &label)?, &label, &mut ignored.omitted.time)?;
            }
            _ => ignored.label(transition, &label)?,
        }
    }
    ignored.priority(&priority.unwrap_or_default());
    push(draft, transition, id, name, NodeKind::Transition)
}

/// Labels that say which of a transition's arcs take part in a firing.
const ROUTING: [&str; 5] = ["type", "jointype", "splittype", "join", "split"];

fn check_routing(kind: &str, label: &Element, timed: &mut bool) -> Parsed<()> {
    let refused = match kind.trim().to_uppercase().as_str() {
        "" | "AND" | "NORMAL" | "IMMEDIATE" | "IMM" => return Ok(()),
        "TIMED" | "EXP" | "EXPONENTIAL" | "DETERMINISTIC" | "STOCHASTIC" => {
            *timed = true;
            return Ok(());
        }
        kind @ ("OR" | "XOR") => format!("{kind}-routing"),
        _ => format!("the transition type '{}'", excerpt(kind.trim())),
    };
    Err(Fault::unsupported(label.offset, format!("{refused} is not supported")))
}

pub(super) fn reference<'a>(
    xml: &mut Xml<'a>,
    reference: &Element<'a>,
    draft: &mut Draft<'a>,
) -> Parsed<()> {
    let [id, to] = reference
        .pick_with(["id", "ref"], |key, value| draft.ignored.attribute(reference, key, &value))?;
    while let Some(label) = xml.label(reference)? {
        if label.name != "toolspecific" {
            draft.ignored.label(reference, &label)?;
        }
    }
    let (to, is_place) = (reference.require("ref", to)?, reference.name == "referencePlace");
    push(draft, reference, id, None, NodeKind::Reference { to, is_place })
}

fn push<'a>(
    draft: &mut Draft<'a>,
    element: &Element<'a>,
    id: Option<Id<'a>>,
    name: Option<Id<'a>>,
    kind: NodeKind<'a>,
) -> Parsed<()> {
    let id = element.require("id", id)?;
    check_id(&id, element)?;
    let name = name.and_then(|name| tidy_name(&name));
    draft.layout.end_node();
    draft.nodes.push(Node { id, name, kind, offset: element.offset });
    Ok(())
}

/// Ids are printed as they are, so they may not hold what a terminal would obey.
pub(super) fn check_id(id: &str, element: &Element) -> Parsed<()> {
    if id.len() > MAX_ID_BYTES {
        let cause = format!("this id is past the length limit of {MAX_ID_BYTES} bytes");
        return Err(Fault::invalid(element.offset, cause));
    }
    if id.contains(char::is_control) {
        let cause = format!("the id '{}' has a control character", excerpt(id));
        return Err(Fault::invalid(element.offset, cause));
    }
    Ok(())
}

/// A number that a file may give in several ways, which must then agree.
pub(super) struct Setting {
    pub what: &'static str,
    pub value: Option<u64>,
    /// Whether the value is a sum of black tokens, each of which may have a label of its own.
    is_sum: bool,
}

impl Setting {
    pub fn new(what: &'static str) -> Self {
        Self { what, value: None, is_sum: false }
    }

    pub fn read(&mut self, text: &str, counts: &mut Counts, element: &Element) -> Parsed<()> {
        match black::in_renew(text) {
            Some(tokens) if self.is_sum || self.value.is_none() => {
                (self.value, self.is_sum) = (Some(self.value.unwrap_or(0) + tokens), true);
                Ok(())
            }
            _ => self.set(counts.read(text, self.what, element.offset)?, element),
        }
    }

    pub fn set(&mut self, value: Option<u64>, element: &Element) -> Parsed<()> {
        if let (Some(old), Some(new)) = (self.value, value)
            && old != new
        {
            let cause = format!("the {} is given both as {old} and as {new}", self.what);
            return Err(Fault::invalid(element.offset, cause));
        }
        self.value = self.value.or(value);
        Ok(())
    }
}
