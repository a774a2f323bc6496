//! Places, transitions and references to them.

use super::draft::{Draft, Id, Node, NodeKind};
use super::finals;
use super::label::{self, coloured, tidy_name};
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
    let Draft { ignored, counts, layout, final_counts, .. } = draft;
    layout.point(place, POSITION);
    let keys = ["id", "name", "initialMarking", "capacity", "invariant"];
    let [id, mut name, marking, capacity, invariant] =
        place.pick_with(keys, |key, value| ignored.attribute(place, key, &value))?;
    ignored.time |= invariant.is_some_and(|invariant| !invariant.contains("inf"));
    let (mut tokens, mut room) = (Setting::new("initial marking"), Setting::new("capacity"));
    tokens.set(counts.read(&marking.unwrap_or_default(), tokens.what, place.offset)?, place)?;
    room.set(counts.read(limited(&capacity.unwrap_or_default()), room.what, place.offset)?, place)?;
    let mut in_tool_data = false;
    let mut next = xml.child(place)?;
    while let Some(label) = next {
        if label.depth == place.depth + 1 {
            in_tool_data = label.name == "toolspecific";
        }
        match label.name {
            "capacity" => {
                let text = label::value(xml, &label)?;
                room.set(counts.read(limited(&text), room.what, label.offset)?, &label)?;
            }
            _ if in_tool_data => {}
            "name" => name = Some(label::text(xml, &label)?),
            "initialMarking" | "marking" => {
                let text = label::value(xml, &label)?;
                tokens.set(counts.read(&text, tokens.what, label.offset)?, &label)?;
            }
            "graphics" => layout.graphics(xml, &label)?,
            "finalMarking" => {
                let count = finals::count(xml, &label)?;
                final_counts.push((id.clone().unwrap_or_default(), count));
            }
            "type" => match label::value(xml, &label)?.trim() {
                "" | "normal" | "channel" => {}
                other => ignored.unknown(format!("the place type '{}'", excerpt(other))),
            },
            "token" => return Err(coloured(label.offset, "<token> inside <place>")),
            _ => ignored.label(place, &label)?,
        }
        next = if in_tool_data { xml.descendant(place)? } else { xml.child(place)? };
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
    check_routing(&routing.unwrap_or_default(), transition, &mut ignored.time)?;
    while let Some(label) = xml.child(transition)? {
        match label.name {
            "name" => name = Some(label::text(xml, &label)?),
            "graphics" => draft.layout.graphics(xml, &label)?,
            "priority" => priority = Some(label::text(xml, &label)?),
            "timed" => ignored.time |= label::text(xml, &label)?.trim() == "true",
            // These only share out probability among the enabled transitions.
            "rate" | "weight" => {}
            "toolspecific" => ignored.time |= has_time(xml, &label)?,
            other if ROUTING.iter().any(|routing| other.eq_ignore_ascii_case(routing)) => {
                check_routing(&label::value(xml, &label)?, &label, &mut ignored.time)?;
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

/// Looks through a transition's tool data for time. WoPeD saves its AND and XOR operators as
/// ordinary transitions, but not its OR-split.
fn has_time<'a>(xml: &mut Xml<'a>, data: &Element<'a>) -> Parsed<bool> {
    const WOPED_OR_SPLIT: &str = "103";
    let [tool] = data.pick(["tool"])?;
    let mut timed = tool.as_deref() == Some("StochasticPetriNet");
    while let Some(element) = xml.descendant(data)? {
        match element.name {
            "time" | "delay" => timed |= !matches!(label::text(xml, &element)?.trim(), "" | "0"),
            "operator" if element.pick(["type"])?[0].as_deref() == Some(WOPED_OR_SPLIT) => {
                check_routing("OR", &element, &mut timed)?;
            }
            _ => {}
        }
    }
    Ok(timed)
}

pub(super) fn reference<'a>(
    xml: &mut Xml<'a>,
    reference: &Element<'a>,
    draft: &mut Draft<'a>,
) -> Parsed<()> {
    let [id, to] = reference.pick(["id", "ref"])?;
    while let Some(label) = xml.child(reference)? {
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
}

impl Setting {
    pub fn new(what: &'static str) -> Self {
        Self { what, value: None }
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
