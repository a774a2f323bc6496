//! What happens to the parts of a file that a place/transition net has no use for.
//!
//! Layout and bookkeeping pass in silence. What can only forbid runs (time, priorities, guards) is
//! ignored with a warning, and so is what we do not know. What changes the firing rule is refused.

use std::collections::BTreeSet;

use super::label::coloured;
use crate::input::xml::Element;
use crate::input::{Fault, Parsed, excerpt};

/// How many unknown labels a warning names.
const MOST_UNKNOWN: usize = 8;

/// Labels and attributes that say nothing about behaviour, in lower case.
const DECORATION: &str = "graphics name label labels description comment comments note notes text \
    annotation documentation orientation arcpath breakpoint exported tagged token tokenclass \
    infiniteserver finalmarking finalmarkings declaration variables stategroup definition \
    rateparameter position x y color fill line";

/// Parts of a name that betray a change to the firing rule.
const SEMANTIC: [&str; 9] = [
    "inhibit",
    "reset",
    "capacit",
    "marking",
    "inscription",
    "weight",
    "multiplicit",
    "cancel",
    "clear",
];

/// The things that were ignored in a net and deserve a warning.
#[derive(Default)]
pub(super) struct Ignored {
    pub time: bool,
    pub guards: bool,
    pub ports: bool,
    pub subprocesses: bool,
    pub inactive_components: bool,
    pub weightless_arcs: bool,
    /// Priorities matter only if they differ.
    priorities: BTreeSet<String>,
    unknown: BTreeSet<String>,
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
        match name.as_str() {
            _ if DECORATION.split(' ').any(|harmless| harmless == name) => {}
            "hlinitialmarking" | "hlinscription" | "hlmarking" | "colors" | "tokencolors" => {
                return Err(coloured(label.offset, &format!("<{}>", label.name)));
            }
            "delay" | "time" | "interval" | "duration" | "timing" | "clock" => self.time = true,
            "guard" | "condition" | "readvariable" | "writevariable" => self.guards = true,
            "ports" | "port" | "send" | "receive" | "synchronize" => self.ports = true,
            _ if is_structure(&name) || SEMANTIC.iter().any(|part| name.contains(part)) => {
                return Err(unsupported_label(owner, label));
            }
            _ => self.unknown(format!("<{}>", excerpt(label.name))),
        }
        Ok(())
    }

    /// Judges an attribute that the reader has no rule for. Most of those are layout.
    pub fn attribute(&mut self, owner: &Element, key: &str, value: &str) -> Parsed<()> {
        let name = key.to_lowercase();
        let unset = matches!(value.trim(), "" | "false" | "0");
        if unset || name.contains("offset") || name.starts_with("xmlns") {
            return Ok(());
        }
        if name == "tokens" || name == "kind" || SEMANTIC.iter().any(|part| name.contains(part)) {
            let (key, owner_name) = (excerpt(key), excerpt(owner.name));
            let cause = format!("the attribute '{key}' of <{owner_name}> is not supported");
            return Err(Fault::unsupported(owner.offset, cause));
        }
        self.time |= matches!(&*name, "timed" | "urgent" | "delay" | "rate" | "distribution");
        self.guards |= name == "guard" && value.trim() != "true";
        Ok(())
    }

    pub fn unknown(&mut self, what: String) {
        if self.unknown.len() < MOST_UNKNOWN {
            self.unknown.insert(what);
        }
    }

    pub fn absorb(&mut self, other: Ignored) {
        self.time |= other.time;
        self.guards |= other.guards;
        self.ports |= other.ports;
        self.subprocesses |= other.subprocesses;
        self.inactive_components |= other.inactive_components;
        self.weightless_arcs |= other.weightless_arcs;
        other.priorities.iter().for_each(|value| self.priority(value));
        other.unknown.into_iter().for_each(|what| self.unknown(what));
    }

    pub fn warnings(&self) -> Vec<String> {
        let widens = |what| format!("{what} ignored, so the results may include extra runs");
        let unknown: Vec<&str> = self.unknown.iter().map(String::as_str).collect();
        let warnings = [
            self.time.then(|| widens("time is")),
            (self.priorities.len() > 1).then(|| widens("priorities are")),
            self.guards.then(|| widens("data guards are")),
            self.ports.then(|| widens("ports and their messages are")),
            self.subprocesses.then(|| "each subprocess is read as one transition".into()),
            self.inactive_components.then(|| "inactive components are left out".into()),
            self.weightless_arcs
                .then(|| "inhibitor and reset arcs of weight 0 are left out".into()),
            (!unknown.is_empty())
                .then(|| format!("unknown labels are ignored: {}", unknown.join(", "))),
        ];
        warnings.into_iter().flatten().collect()
    }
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
