//! The outline of a PNML file: its nets, their pages, and what TAPAAL declares beside them.

use std::collections::btree_map::Entry::Vacant;

use foldhash::{HashMap, HashSet};

use super::arcs::{self, Constants};
use super::draft::{Draft, Id};
use super::ignored::{Ignored, is_structure, unsupported_label};
use super::label::{self, Counts, tidy_name};
use super::symmetric::{HighLevel, Role};
use super::{finals, nodes, tools, units};
use crate::format::detect::foreign_root;
use crate::input::xml::{Element, Xml};
use crate::input::{Fault, Parsed, excerpt};

#[derive(Default)]
pub(super) struct Document<'a> {
    pub nets: Vec<Entry<'a>>,
    pub shared: Shared<'a>,
    pub ignored: Ignored,
    pub high: HighLevel<'a>,
    constants: Constants<'a>,
}

/// A net of the file. Its faults count only if it is chosen.
pub(super) struct Entry<'a> {
    /// The net's position in the file, unless `has_id`.
    pub id: Id<'a>,
    pub has_id: bool,
    /// Only TAPAAL's components have this.
    pub active: Option<bool>,
    pub draft: Parsed<Draft<'a>>,
}

/// The nodes that TAPAAL's components have in common, by name.
#[derive(Default)]
pub(super) struct Shared<'a> {
    /// With their initial markings and offsets.
    pub places: HashMap<Id<'a>, (u64, usize)>,
    pub transitions: HashSet<Id<'a>>,
}

impl Shared<'_> {
    pub fn is_empty(&self) -> bool {
        self.places.is_empty() && self.transitions.is_empty()
    }
}

impl<'a> Document<'a> {
    pub fn read(xml: &mut Xml<'a>) -> Parsed<Self> {
        let mut document = Self::default();
        let root = xml.root()?.ok_or_else(|| Fault::invalid(0, "this XML has no elements"))?;
        match root.name {
            "pnml" => document.top_level(xml, &root)?,
            "net" => document.net(xml, &root)?,
            other => return Err(foreign_root(other, root.offset)),
        }
        if let Some(second) = xml.root()? {
            return Err(Fault::invalid(second.offset, "malformed XML: a second root element"));
        }
        if document.nets.is_empty() {
            return Err(Fault::invalid(root.offset, "this PNML file has no <net>"));
        }
        Ok(document)
    }

    fn top_level(&mut self, xml: &mut Xml<'a>, root: &Element<'a>) -> Parsed<()> {
        while let Some(element) = xml.descendant(root)? {
            match element.name {
                "module" => continue,
                "net" => self.net(xml, &element)?,
                "shared-place" => self.shared_place(xml, &element)?,
                "shared-transition" => {
                    let [name, urgent] = element.pick(["name", "urgent"])?;
                    self.ignored.omitted.time |= urgent.as_deref() == Some("true");
                    self.shared.transitions.insert(element.require("name", name)?);
                }
                "constant" => {
                    if let [Some(name), Some(value)] = element.pick(["name", "value"])?
                        && name.starts_with(|c: char| !c.is_ascii_digit())
                        && let Ok(value) = value.trim().parse()
                    {
                        self.constants.insert(name, value);
                    }
                }
                "declaration" => self.high.declaration(xml, &element)?,
                "feature" | "query" | "k-bound" | "toolspecific" => {}
                "finalmarkings" => {
                    if let Some(Entry { draft: Ok(draft), .. }) = self.nets.last_mut() {
                        draft.final_markings.extend(finals::read(xml, &element)?);
                    }
                }
                "ports" => self.ignored.omitted.ports |= has_messages(xml, &element)?,
                _ => self.ignored.label(root, &element)?,
            }
            xml.skip(&element)?;
        }
        Ok(())
    }

    fn shared_place(&mut self, xml: &mut Xml<'a>, place: &Element<'a>) -> Parsed<()> {
        let [name, marking, invariant] = place
            .pick_with(["name", "initialMarking", "invariant"], |key, value| {
                self.ignored.attribute(place, key, &value)
            })?;
        self.ignored.omitted.time |= invariant.is_some_and(|invariant| !invariant.contains("inf"));
        let marking = marking.unwrap_or_default();
        let tokens = Counts::default().read(&marking, "initial marking", place.offset)?;
        while let Some(label) = xml.label(place)? {
            match label.name {
                "type" => _ = self.high.label(xml, place, &label, Role::Sort)?,
                "hlinitialMarking" => self.high.term(xml, place, &label)?,
                _ => self.ignored.label(place, &label)?,
            }
        }
        if self
            .shared
            .places
            .insert(place.require("name", name)?, (tokens.unwrap_or(0), place.offset))
            .is_some()
        {
            return Err(Fault::invalid(place.offset, "this shared place is declared twice"));
        }
        Ok(())
    }

    fn net(&mut self, xml: &mut Xml<'a>, net: &Element<'a>) -> Parsed<()> {
        let [id, grammar, active] = net.pick(["id", "type", "active"])?;
        let has_id = id.is_some();
        let id = id.unwrap_or_else(|| (self.nets.len() + 1).to_string().into());
        nodes::check_id(&id, net)?;
        let draft =
            check_grammar(&grammar.unwrap_or_default(), net).and_then(|()| self.pages(xml, net));
        if let Err(fault) = &draft
            && xml.skip(net).is_err()
        {
            return Err(fault.clone());
        }
        self.nets.push(Entry { id, has_id, active: active.map(|active| active != "false"), draft });
        Ok(())
    }

    /// Pages only group nodes for display, so a net is read as one flat list.
    fn pages(&self, xml: &mut Xml<'a>, net: &Element<'a>) -> Parsed<Draft<'a>> {
        let mut draft = Draft::default();
        draft.counts.are_values = net.pick(["type"])?[0].as_deref() == Some("RefNet");
        let mut open = vec![*net];
        while let Some(element) = xml.descendant(net)? {
            open.truncate(element.depth - net.depth);
            let owner = open.last().unwrap_or(net);
            if matches!(element.name, "place" | "transition") {
                draft.layout.on_page(owner);
            }
            match element.name {
                "page" => {
                    open.push(element);
                    continue;
                }
                "place" => nodes::place(xml, &element, &mut draft)?,
                "transition" => nodes::transition(xml, &element, &mut draft)?,
                name if let Some(kind) = arcs::kind_of_element(name) => {
                    arcs::arc(xml, &element, kind, &self.constants, &mut draft)?;
                }
                "referencePlace" | "referenceTransition" => {
                    nodes::reference(xml, &element, &mut draft)?;
                }
                "name" if open.len() == 1 => draft.name = tidy_name(&label::text(xml, &element)?),
                "net" if open.len() > 1 => {
                    if let Vacant(entry) = draft.subprocesses.entry(owner.offset) {
                        let [page] = owner.pick(["id"])?;
                        entry.insert(page.unwrap_or_default());
                    }
                }
                "toolspecific" if element.pick(["tool"])?[0].as_deref() == Some("nupn") => {
                    draft.units = units::read(xml, &element)?;
                }
                "finalmarkings" => draft.final_markings.extend(finals::read(xml, &element)?),
                "toolspecific" => tools::skim(xml, &element, &mut draft.ignored)?,
                "declaration" => draft.high.declaration(xml, &element)?,
                _ => {
                    draft.ignored.label(owner, &element)?;
                    refuse_hidden_nodes(xml, &element)?;
                }
            }
            xml.skip(&element)?;
        }
        Ok(draft)
    }
}

/// Net types are too often wrong to be trusted, unless they own up to another firing rule.
fn check_grammar(grammar: &str, net: &Element) -> Parsed<()> {
    let name = grammar.trim_end_matches('/').rsplit('/').next().unwrap_or_default();
    if ["continuous", "hybrid", "cpnet"].iter().any(|part| name.to_lowercase().contains(part)) {
        let cause = format!("nets of the type '{}' are not supported", excerpt(name));
        return Err(Fault::unsupported(net.offset, cause));
    }
    Ok(())
}

/// A node or an arc inside an element that we skip would be dropped in silence.
fn refuse_hidden_nodes<'a>(xml: &mut Xml<'a>, wrapper: &Element<'a>) -> Parsed<()> {
    while let Some(element) = xml.descendant(wrapper)? {
        if is_structure(&element.name.to_lowercase())
            && element.pick(["id", "source"])?.iter().any(Option::is_some)
        {
            return Err(unsupported_label(wrapper, &element));
        }
    }
    Ok(())
}

fn has_messages<'a>(xml: &mut Xml<'a>, ports: &Element<'a>) -> Parsed<bool> {
    while let Some(element) = xml.descendant(ports)? {
        if matches!(element.name, "input" | "output" | "synchronous") {
            return Ok(true);
        }
    }
    Ok(false)
}
