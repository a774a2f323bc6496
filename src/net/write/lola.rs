//! LoLA 2's net and formula languages. Place i is `p<i>` and transition i is `t<i>`, since many
//! short names are operators in a formula.

use super::{joined, refusal, with_one_marking};
use crate::error::{Error, Result};
use crate::net::model::{Class, Net, Place};

const FORMAT: &str = "a LoLA net";

/// The net in LoLA's language.
pub(crate) fn lola(net: &Net) -> Result<String> {
    let mut net = with_one_marking(net, FORMAT)?;
    if net.class() != Class::Plain {
        return Err(refusal(FORMAT, "inhibitor arcs and zero tests"));
    }
    if net.places.is_empty() || net.transitions.is_empty() {
        return Err(refusal(FORMAT, "a net without places or without transitions"));
    }
    // LoLA's searches pass over a transition that consumes nothing.
    let idle = (net.places.len(), 1);
    if net.transitions.iter().any(|transition| transition.pre.is_empty()) {
        net.places.push(Place::new("idle", 1));
    }
    for transition in net.transitions.iter_mut().filter(|transition| transition.pre.is_empty()) {
        transition.pre.push(idle);
        transition.post.push(idle);
    }
    let places = joined((0..net.places.len()).map(|p| format!("p{p}")), ", ");
    let marking = net.places.iter().map(|place| place.initial_least).enumerate();
    let marking: Vec<_> = marking.filter(|&(_, tokens)| tokens > 0).collect();
    let mut text = format!("PLACE {places};\n\nMARKING {};\n", counts(&marking)?);
    for (t, transition) in net.transitions.iter().enumerate() {
        let (pre, post) = (counts(&transition.pre)?, counts(&transition.post)?);
        text += &format!("\nTRANSITION t{t}\n  CONSUME {pre};\n  PRODUCE {post};\n");
    }
    Ok(text)
}

/// The net's own target as a reachability formula over the places of [`lola`].
pub(crate) fn lola_formula(net: &Net) -> Result<String> {
    if net.target.is_empty() {
        let reason = net.target_refusal.as_deref().unwrap_or("the net has no target");
        return Err(Error::unsupported(reason));
    }
    net.target.iter().try_for_each(|bounds| counts(bounds).map(drop))?;
    let alternative = |bounds: &Vec<(usize, u64)>| match &bounds[..] {
        [] => "TRUE".to_owned(),
        _ => format!("({})", joined(bounds.iter().map(|(p, n)| format!("p{p} >= {n}")), " AND ")),
    };
    Ok(format!("EF ({})\n", joined(net.target.iter().map(alternative), " OR ")))
}

fn counts(counts: &[(usize, u64)]) -> Result<String> {
    if counts.iter().any(|&(_, n)| i32::try_from(n).is_err()) {
        return Err(refusal(FORMAT, "a count of 2^31 or more"));
    }
    Ok(joined(counts.iter().map(|(p, n)| format!("p{p}: {n}")), ", "))
}
