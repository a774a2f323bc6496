//! PNML: the place/transition nets of ISO/IEC 15909-2, and the dialects that editors save.
//!
//! One streaming pass turns each `<net>` into a draft. The chosen drafts are then linked into a
//! [`Net`]. Both steps take time linear in the file, and neither recurses.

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
mod tools;
mod units;

#[cfg(test)]
mod tests;

use super::ReadOptions;
use crate::error::Error;
use crate::input::xml::Xml;
use crate::input::{Fault, Parsed, excerpt};
use crate::limits::Limits;
use crate::net::Net;
use document::{Document, Entry, Shared};
use ignored::Ignored;
use link::Linker;

/// How many nets a message lists.
const MOST_LISTED: usize = 20;

/// Reads the net that `options` ask for, or else the file's only model.
pub(super) fn parse(text: &str, options: &ReadOptions, limits: &Limits) -> Parsed<Net> {
    let Document { mut nets, shared, mut ignored, .. } =
        Document::read(&mut Xml::new(text, limits))?;
    let are_components = !shared.is_empty() || nets.iter().all(|net| net.active.is_some());
    if let Some(wanted) = &options.net {
        nets = vec![choose(nets, wanted)?];
    } else if nets.len() > 1 && are_components {
        ignored.inactive_components = nets.iter().any(|net| net.active == Some(false));
        nets.retain(|net| net.active != Some(false));
        if nets.is_empty() {
            return Err(Error::invalid("no component of this model is active").into());
        }
    } else if nets.len() > 1 {
        return Err(demand_choice(nets, &shared, options, limits));
    }
    join(nets, &shared, ignored, options, limits)
}

fn join(
    nets: Vec<Entry>,
    shared: &Shared,
    mut ignored: Ignored,
    options: &ReadOptions,
    limits: &Limits,
) -> Parsed<Net> {
    let several = nets.len() > 1;
    let mut linker = Linker::new(shared, limits);
    let mut name = String::new();
    for Entry { id, has_id, draft, .. } in nets {
        let draft = draft?;
        linker.add(&draft, &if several { format!("{id}.") } else { String::new() })?;
        ignored.subprocesses |= !draft.subprocesses.is_empty();
        ignored.absorb(draft.ignored);
        if !several {
            // WoPeD calls every net `noID`.
            let mut names = draft.name.into_iter().chain(has_id.then(|| id.into_owned()));
            name = names.find(|name| name != "noID").unwrap_or_default();
        }
    }
    let mut net = Net { name, ..linker.finish()? };
    net.warnings.splice(..0, ignored.verdict(&options.ignored_labels)?);
    if (several || !shared.is_empty())
        && let Some(id) = link::repeated_id(&net)
    {
        let cause = format!("two nodes of the joined components have the id '{}'", excerpt(id));
        return Err(Error::invalid(cause).into());
    }
    Ok(net)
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
fn demand_choice(
    nets: Vec<Entry>,
    shared: &Shared,
    options: &ReadOptions,
    limits: &Limits,
) -> Fault {
    let cause = format!("the file has {} nets; choose one with --net: {}", nets.len(), list(&nets));
    let demand = Fault::from(Error::invalid(cause));
    let mut first = None;
    for net in nets {
        match join(vec![net], shared, Ignored::default(), options, limits) {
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
