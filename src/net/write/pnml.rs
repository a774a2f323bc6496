//! ISO place/transition PNML, as the Model Checking Contest writes it. Places keep their ids, so
//! that the contest's formulas still apply.

use std::collections::HashSet;

use quick_xml::escape::escape;

use super::{Ids, with_one_marking};
use crate::error::Result;
use crate::net::model::Net;

/// The net as a PNML document.
pub(crate) fn pnml(net: &Net) -> Result<String> {
    let net = with_one_marking(net, "PNML")?;
    let mut ids = Ids::of(&net);
    let mut text = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <pnml xmlns=\"http://www.pnml.org/version-2009/grammar/pnml\">\n\
         <net id=\"{}\" type=\"http://www.pnml.org/version-2009/grammar/ptnet\">\n\
         {}\n<page id=\"{}\">\n",
        ids.fresh("net".into()),
        label("name", &net.name),
        ids.fresh("page".into()),
    );
    for place in &net.places {
        let name = label("name", place.name().unwrap_or(&place.id));
        let marking = label("initialMarking", &place.initial.to_string());
        text += &format!("<place id=\"{}\">{name}{marking}</place>\n", escape(&place.id));
    }
    // Places and transitions share one space of ids in PNML, but not in every source format.
    let place_ids: HashSet<&str> = net.places.iter().map(|place| place.id()).collect();
    let mut arcs = Vec::new();
    for transition in &net.transitions {
        let clashes = place_ids.contains(transition.id());
        let id = if clashes { ids.fresh(transition.id.clone()) } else { transition.id.clone() };
        let name = label("name", transition.name().unwrap_or(&id));
        text += &format!("<transition id=\"{}\">{name}</transition>\n", escape(&id));
        let mut arc = |source: &str, target: &str, weight: u64, kind: &str| {
            arcs.push(format!(
                "<arc id=\"{}\" source=\"{}\" target=\"{}\"{kind}>{}</arc>\n",
                ids.fresh(format!("arc{}", arcs.len())),
                escape(source),
                escape(target),
                label("inscription", &weight.to_string()),
            ));
        };
        transition.pre.iter().for_each(|&(p, n)| arc(&net.places[p].id, &id, n, ""));
        transition.post.iter().for_each(|&(p, n)| arc(&id, &net.places[p].id, n, ""));
        for &(p, n) in &transition.inhibitors {
            arc(&net.places[p].id, &id, n, " type=\"inhibitor\"");
        }
    }
    text.extend(arcs);
    Ok(text + "</page>\n</net>\n</pnml>\n")
}

fn label(element: &str, text: &str) -> String {
    format!("<{element}><text>{}</text></{element}>", escape(text))
}
