//! Certificates about a net: a list of [`Proof`]s, each with the [`Fact`]s that it shows.
//!
//! Places are those of [`Net::without_capacities`]: the net's own, then one for the room that is
//! left in each place with a capacity. The two nets have the same runs.

mod cases;
mod condition;
mod covering;
mod diagram;
mod evidence;
mod ideals;
mod inequality;
mod invariant;
mod names;
mod predecessors;
mod run;
mod saturated;
mod sets;
mod summary;

use std::io::{self, Write};

pub(crate) use condition::{Cases, Condition, Literal, Nogood, Reason, Term};
pub(crate) use evidence::{
    Covering, Fact, Inequality, Layer, Move, Node, Part, Proof, Run, Saturated, Step, Target,
};
pub(crate) use names::with_ids;

use super::envelope::{self, Fingerprint};
use super::failure::{Checked, Failure, require};
use crate::limits::Limits;
use crate::net::Net;

/// Accepts the proofs only if each shows all that it claims.
pub(crate) fn check(net: &Net, proofs: &[Proof], limits: &Limits) -> Checked {
    let (own, net) = (net.places.len(), &*net.without_capacities());
    require(!proofs.is_empty(), || "it holds no proof".into())?;
    for (i, proof) in proofs.iter().enumerate() {
        let checked = names::normalised(net, proof, limits).and_then(|proof| match &proof {
            Proof::Run { shows, run } => run::check(net, run, shows, limits),
            Proof::Invariant { shows, parts } => invariant::check(net, parts, shows, limits),
            Proof::Covering(covering) => covering::check(net, covering, limits),
            Proof::Saturated(proof) => saturated::check(net, own, proof, limits),
        });
        let locate = |failure: Failure| failure.within(format_args!("proof {i}"));
        if proofs.len() > 1 { checked.map_err(locate) } else { checked }?;
    }
    Ok(())
}

/// Writes the certificate file.
pub(crate) fn write(out: &mut dyn Write, net: &Net, proofs: &[Proof]) -> io::Result<()> {
    let completed = net.without_capacities();
    let named: Checked<Vec<_>> = proofs.iter().map(|p| names::with_ids(&completed, p)).collect();
    let named = named.map_err(|_| io::Error::other("the evidence is not about this net"))?;
    let is_first_version = |proof: &Proof| {
        let is_new = |fact: &Fact| matches!(fact, Fact::Reachable(_) | Fact::Unreachable(_));
        let parts = if let Proof::Invariant { parts, .. } = proof { &parts[..] } else { &[] };
        let inhibits = || net.transitions.iter().any(|t| !t.inhibitors.is_empty());
        let is_new_diagram = |part: &Part| matches!(part, Part::Diagram(layers) if layers.len() < completed.places.len() || inhibits());
        !matches!(proof, Proof::Saturated(_))
            && !parts.iter().any(is_new_diagram)
            && !proof.shows().iter().any(is_new)
            && !parts.iter().any(|p| matches!(p, Part::Cases(_)))
    };
    let version = if proofs.iter().all(is_first_version) { 1 } else { 2 };
    envelope::write(out, version, &fingerprint(net), &named)
}

/// The text of the certificate file, unless there is no proof.
pub(crate) fn text(net: &Net, proofs: &[Proof]) -> Option<String> {
    let mut text = Vec::new();
    write(&mut text, net, Some(proofs).filter(|proofs| !proofs.is_empty())?).ok()?;
    String::from_utf8(text).ok()
}

/// Reads a certificate file and checks it. The proofs that come back hold.
pub(crate) fn verify(net: &Net, text: &str, limits: &Limits) -> Checked<Vec<Proof>> {
    let named: Vec<Proof<String>> = envelope::read(text, &fingerprint(net), limits)?;
    let proofs = names::with_indices(&net.without_capacities(), named, limits)?;
    check(net, &proofs, limits)?;
    Ok(proofs)
}

/// Covers all that decides the runs of a net. Names, layout and the file's target are left out.
fn fingerprint(net: &Net) -> Fingerprint {
    fn arcs(hash: &mut Fingerprint, arcs: &[(usize, u64)]) {
        hash.number(arcs.len() as u64);
        arcs.iter().flat_map(|&(place, n)| [place as u64, n]).for_each(|n| hash.number(n));
    }
    let mut hash = Fingerprint::new("net");
    hash.number(net.places.len() as u64);
    for place in &net.places {
        hash.text(&place.id);
        for count in [Some(place.initial_least), place.initial.finite(), place.capacity] {
            hash.number(count.map_or(-1, i128::from));
        }
    }
    for transition in &net.transitions {
        hash.text(&transition.id);
        for list in [&transition.pre, &transition.post, &transition.inhibitors] {
            arcs(&mut hash, list);
        }
        hash.number(transition.updates.len() as u64);
        for update in &transition.updates {
            hash.number(update.place as u64);
            arcs(&mut hash, &update.terms);
            hash.number(update.constant);
        }
    }
    hash
}
