//! What happens to the parts of a file that a place/transition net has no use for.
//!
//! Layout and bookkeeping pass in silence. What can only forbid runs (time, priorities, guards) is
//! ignored with a warning. All else is refused, as it might hold tokens or weights, unless the
//! user vouches for it.

use std::collections::{BTreeMap, BTreeSet};

use super::arcs::{kind_of_element, kind_of_word};
use crate::format::omissions::Omissions;
use crate::format::wiring::ArcKind;
use crate::input::xml::Element;
use crate::input::{Fault, Parsed, excerpt};

/// Labels that say nothing about behaviour, in lower case.
const DECORATION: &str = "graphics name description comment comments note notes documentation \
    orientation arcpath breakpoint exported tagged infiniteserver position x y color fill line \
    dimension offset font angle rotation size shape style spline layout author date version";
/// The same, where they are not on a place or an arc.
const CAPTIONS: &str = "label labels text annotation token tokenclass declaration variables \
    stategroup definition rateparameter finalmarking finalmarkings";
/// Parts of the names of attributes that hold a number or a flag for layout.
const LAYOUT: &str = "pos coord offset width height angle rotat size radius display visible show \
    colo font layer index label name select lock bend curv broken port version";

/// Parts of a name that betray a change to the firing rule.
const SEMANTIC: [&str; 10] = [
    "inhibit",
    "reset",
    "capacit",
    "marking",
    "tokens",
    "inscription",
    "weight",
    "multiplicit",
    "cancel",
    "clear",
];

/// The things that were passed over in a net.
#[derive(Default)]
pub(super) struct Ignored {
    pub omitted: Omissions,
    pub subprocesses: bool,
    pub inactive_components: bool,
    /// Priorities matter only if they differ.
    priorities: BTreeSet<String>,
    /// By name, the first offset of each label and attribute without a rule, and its description.
    unknown: BTreeMap<String, (usize, String)>,
    tool_data: Option<String>,
}

impl Ignored {
    pub fn priority(&mut self, value: &str) {
        if self.priorities.len() < 2 {
            self.priorities.insert(value.trim().to_owned());
        }
    }

    /// Judges a child of `owner` that the reader has no rule for.
    pub fn label(&mut self, owner: &Element, label: &Element) -> Parsed<()> {
        let name = label.name.to_lowercase();
        let among = |list: &str| list.split(' ').any(|harmless| harmless == name);
        match name.as_str() {
            _ if among(DECORATION) || among(CAPTIONS) && !holds_count(owner) => {}
            "colors" | "tokencolors" => {
                return Err(super::label::coloured(label.offset, &format!("<{}>", label.name)));
            }
            "delay" | "time" | "interval" | "duration" | "timing" | "clock" | "colorinvariant"
            | "colorinterval" => {
                self.omitted.time = true;
            }
            "guard" | "condition" | "readvariable" | "writevariable" => self.omitted.guards = true,
            "ports" | "port" | "send" | "receive" | "synchronize" => self.omitted.ports = true,
            _ if is_structure(&name) => return Err(unsupported_label(owner, label)),
            _ => self.unknown(label.name, label.offset, || {
                format!("<{}> inside <{}>", excerpt(label.name), excerpt(owner.name))
            }),
        }
        Ok(())
    }

    /// Judges an attribute that the reader has no rule for. Most of those are layout.
    pub fn attribute(&mut self, owner: &Element, key: &str, value: &str) -> Parsed<()> {
        let name = key.to_lowercase();
        match &*name {
            _ if matches!(value.trim(), "" | "false" | "0") => {}
            "timed" | "urgent" | "delay" | "rate" | "distribution" => self.omitted.time = true,
            "guard" => self.omitted.guards |= value.trim() != "true",
            _ if name.contains("offset") || name.starts_with("xmlns") => {}
            _ if name == "kind"
                || is_semantic(&name)
                || holds_count(owner) && may_count(key, value) =>
            {
                self.unknown(key, owner.offset, || {
                    format!("the attribute '{}' of <{}>", excerpt(key), excerpt(owner.name))
                });
            }
            _ => {}
        }
        Ok(())
    }

    pub fn unknown(&mut self, name: &str, offset: usize, describe: impl FnOnce() -> String) {
        if !self.unknown.contains_key(name) {
            self.unknown.insert(name.to_owned(), (offset, describe()));
        }
    }

    /// Notes data of an unknown tool that looks as if it changed the net.
    pub fn tool_data(&mut self, tool: &str, what: String) {
        self.tool_data.get_or_insert_with(|| {
            format!(
                "the <toolspecific> data of '{}' is ignored, such as {what}: the results hold for \
                 the standard net, which that tool may run differently",
                excerpt(tool)
            )
        });
    }

    pub fn absorb(&mut self, other: Ignored) {
        self.omitted.absorb(other.omitted);
        self.subprocesses |= other.subprocesses;
        self.inactive_components |= other.inactive_components;
        self.tool_data = self.tool_data.take().or(other.tool_data);
        other.priorities.iter().for_each(|value| self.priority(value));
        for (name, first) in other.unknown {
            self.unknown.entry(name).or_insert(first);
        }
    }

    /// The warnings, or the refusal of the first unknown label that is not `harmless`.
    pub fn verdict(self, harmless: &[String]) -> Parsed<Vec<String>> {
        let refused = self.unknown.iter().filter(|(name, _)| !harmless.contains(name));
        if let Some((name, (offset, what))) = refused.min_by_key(|(_, first)| first.0) {
            let cause = format!(
                "{what} is not supported, and might hold tokens or change the firing rule; if it \
                 does neither, pass --ignore-label {}",
                excerpt(name)
            );
            return Err(Fault::unsupported(*offset, cause));
        }
        let names: Vec<String> = self.unknown.into_keys().collect();
        let subprocesses = "each subprocess is read as one transition, so the results hold for \
            the top level alone";
        let warnings = [
            Omissions { priorities: self.priorities.len() > 1, ..self.omitted }.warning(),
            self.subprocesses.then(|| subprocesses.into()),
            self.inactive_components.then(|| "inactive components are left out".into()),
            self.tool_data,
            (!names.is_empty()).then(|| format!("labels ignored on request: {}", names.join(", "))),
        ];
        Ok(warnings.into_iter().flatten().collect())
    }
}

/// Whether this is a place or an arc.
fn holds_count(element: &Element) -> bool {
    matches!(element.name, "place" | "referencePlace" | "shared-place")
        || kind_of_element(element.name).is_some()
}

/// Whether an attribute might give a count or the kind of an arc.
pub(super) fn may_count(key: &str, value: &str) -> bool {
    let (key, value) = (key.to_lowercase(), value.trim());
    let is_layout = matches!(&*key, "x" | "y" | "z" | "cx" | "cy")
        || key.ends_with("id")
        || LAYOUT.split(' ').any(|part| key.contains(part));
    let is_count = value == "true" || value.parse::<f64>().is_ok_and(|number| number != 0.0);
    !is_layout && (is_count || kind_of_word(value).is_some_and(|kind| kind != ArcKind::Normal))
}

pub(super) fn is_semantic(name: &str) -> bool {
    SEMANTIC.iter().any(|part| name.contains(part))
}

/// Whether an element of this name, in lower case, is a node or an arc, or brings some in.
pub(super) fn is_structure(name: &str) -> bool {
    ["place", "transition", "arc"].iter().any(|kind| name.trim_end_matches('s').ends_with(kind))
        || matches!(name, "include" | "instance" | "net" | "page" | "edge")
}

pub(super) fn unsupported_label(owner: &Element, label: &Element) -> Fault {
    let (name, owner) = (excerpt(label.name), excerpt(owner.name));
    Fault::unsupported(label.offset, format!("<{name}> inside <{owner}> is not supported"))
}
