//! PNML: the place/transition and symmetric nets of ISO/IEC 15909-2, and the dialects that editors save.
//!
//! One streaming pass turns each `<net>` into a draft. The chosen drafts are then linked into one
//! net. Both steps take time linear in the file.

mod arcs;
mod black;
mod document;
mod draft;
mod finals;
mod ignored;
mod label;
mod layout;
mod link;
mod nodes;
mod symmetric;
mod tools;
mod units;

#[cfg(test)]
mod tests;

use super::{Model, ReadOptions};
use crate::error::Error;
use crate::input::xml::Xml;
use crate::input::{Fault, Parsed, excerpt};
use crate::limits::Limits;
use document::{Document, Entry, Shared};
use ignored::Ignored;
use link::Linker;
use symmetric::HighLevel;

/// How many nets a message lists.
const MOST_LISTED: usize = 20;

/// Reads the net that `options` ask for, or else the file's only model.
pub(super) fn parse(text: &str, options: &ReadOptions, limits: &Limits) -> Parsed<Model> {
    let Document { mut nets, shared, mut ignored, high, .. } =
        Document::read(&mut Xml::new(text, limits))?;
    let file = File { shared, high, bytes: text.len(), options, limits };
    let are_components = !file.shared.is_empty() || nets.iter().all(|net| net.active.is_some());
    if let Some(wanted) = &options.net {
        nets = vec![choose(nets, wanted)?];
    } else if nets.len() > 1 && are_components {
        ignored.inactive_components = nets.iter().any(|net| net.active == Some(false));
        nets.retain(|net| net.active != Some(false));
        if nets.is_empty() {
            return Err(Error::invalid("no component of this model is active").into());
        }
    } else if nets.len() > 1 {
        return Err(demand_choice(nets, &file));
    }
    join(nets, ignored, &file)
}

/// What all the nets of a file are read with.
struct File<'a> {
    shared: Shared<'a>,
    high: HighLevel<'a>,
    bytes: usize,
    options: &'a ReadOptions,
    limits: &'a Limits,
}

fn join(nets: Vec<Entry>, mut ignored: Ignored, file: &File) -> Parsed<Model> {
    let several = nets.len() > 1;
    let mut linker = Linker::new(&file.shared, file.limits);
    let (mut name, mut high) = (String::new(), HighLevel::default());
    for Entry { id, has_id, draft, .. } in nets {
        let draft = draft?;
        linker.add(&draft, &if several { format!("{id}.") } else { String::new() })?;
        ignored.subprocesses |= !draft.subprocesses.is_empty();
        ignored.absorb(draft.ignored);
        high.absorb(draft.high);
        if !several {
            // WoPeD calls every net `noID`.
            let mut names = draft.name.into_iter().chain(has_id.then(|| id.into_owned()));
            name = names.find(|name| name != "noID").unwrap_or_default();
        }
    }
    let mut linked = linker.linked;
    linked.net.name = name;
    linked.net.warnings.splice(..0, ignored.verdict(&file.options.ignored_labels)?);
    if (several || !file.shared.is_empty())
        && let Some(id) = link::repeated_id(&linked.net)
    {
        let cause = format!("two nodes of the joined components have the id '{}'", excerpt(id));
        return Err(Error::invalid(cause).into());
    }
    if high.has_labels() || file.high.has_labels() {
        symmetric::resolve(linked, [&high, &file.high], file.bytes, file.limits)
    } else {
        linked.wired(file.limits).map(Model::Plain)
    }
}

fn choose<'a>(mut nets: Vec<Entry<'a>>, wanted: &str) -> Parsed<Entry<'a>> {
    let matching: Vec<usize> = (0..nets.len()).filter(|&i| nets[i].id == wanted).collect();
    let wanted = excerpt(wanted);
    let cause = match matching[..] {
        [only] => return Ok(nets.swap_remove(only)),
        [] => format!("there is no net with the id '{wanted}'; the file has {}", list(&nets)),
        _ => format!("{} nets have the id '{wanted}'", matching.len()),
    };
    Err(Error::invalid(cause).into())
}

/// Asks for `--net`, unless no choice would help.
fn demand_choice(nets: Vec<Entry>, file: &File) -> Fault {
    let cause = format!("the file has {} nets; choose one with --net: {}", nets.len(), list(&nets));
    let demand = Fault::from(Error::invalid(cause));
    let mut first = None;
    for net in nets {
        match join(vec![net], Ignored::default(), file) {
            Ok(_) => return demand,
            Err(fault) if fault.is_stop() => return fault,
            Err(fault) => first = first.or(Some(fault)),
        }
    }
    first.unwrap_or(demand)
}

fn list(nets: &[Entry]) -> String {
    let describe = |net: &Entry| match net.draft.as_ref().ok().and_then(|d| d.name.as_deref()) {
        Some(name) if name != net.id => format!("'{}' ({})", excerpt(&net.id), excerpt(name)),
        _ => format!("'{}'", excerpt(&net.id)),
    };
    let mut listed: Vec<String> = nets.iter().take(MOST_LISTED).map(describe).collect();
    listed.extend((nets.len() > MOST_LISTED).then(|| "…".into()));
    listed.join(", ")
}
