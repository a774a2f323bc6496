//! `<toolspecific>` sections. By the standard they do not change a net, and one word means
//! different things to different tools. So only the data of known tools counts. Where another
//! tool's data looks as if it bears on the firing rule, there is a warning.

use super::ignored::{Ignored, is_semantic};
use super::{arcs, label};
use crate::format::wiring::ArcKind;
use crate::input::xml::{Content, Element, Xml};
use crate::input::{Fault, Parsed, excerpt};

/// The editor that keeps `<capacity>` and an arc's `<kind>` in its own section.
const EXTENDING_EDITOR: &str = "TimedPetriNetEditor";
/// WoPeD saves its AND and XOR operators as ordinary transitions, but not this one.
const WOPED_OR_SPLIT: &str = "103";

/// The next element of a section that stands for the standard's label of that name. The caller
/// reads it, and asks again.
pub(super) fn next_label<'a>(
    xml: &mut Xml<'a>,
    section: &Element<'a>,
    ignored: &mut Ignored,
) -> Parsed<Option<Element<'a>>> {
    let tool = section.pick(["tool"])?[0].take().unwrap_or_default();
    ignored.omitted.time |= tool == "StochasticPetriNet";
    let is_kind = |word: &str| arcs::kind_of_word(word).is_some_and(|kind| kind != ArcKind::Normal);
    let mut next = Some(Content::Element(*section));
    while let Some(content) = next {
        match content {
            Content::Element(element) => match (&*tool, element.name) {
                (EXTENDING_EDITOR, "capacity" | "kind") => return Ok(Some(element)),
                ("WoPeD", "operator")
                    if element.pick(["type"])?[0].as_deref() == Some(WOPED_OR_SPLIT) =>
                {
                    return Err(Fault::unsupported(element.offset, "OR-routing is not supported"));
                }
                (_, "time" | "delay") => {
                    ignored.omitted.time |= !matches!(label::text(xml, &element)?.trim(), "" | "0");
                }
                (_, name) if is_kind(name) || is_semantic(&name.to_lowercase()) => {
                    ignored.tool_data(&tool, format!("<{}>", excerpt(name)));
                }
                _ => {
                    element.pick_with(["tool", "version"], |key, value| {
                        let is_set = !matches!(value.trim(), "" | "0" | "false");
                        if is_kind(&value) || is_set && (is_kind(key) || is_semantic(key)) {
                            let (key, value) = (excerpt(key), excerpt(&value));
                            ignored.tool_data(&tool, format!("{key}='{value}'"));
                        }
                        Ok(())
                    })?;
                }
            },
            Content::Text(text) if is_kind(&text) => {
                ignored.tool_data(&tool, format!("'{}'", text.trim()));
            }
            Content::Text(_) | Content::EndTag => {}
        }
        next = xml.content(section)?;
    }
    Ok(None)
}

/// Reads the section of a node that has no use for any label in it.
pub(super) fn skim<'a>(
    xml: &mut Xml<'a>,
    section: &Element<'a>,
    ignored: &mut Ignored,
) -> Parsed<()> {
    while next_label(xml, section, ignored)?.is_some() {}
    Ok(())
}
