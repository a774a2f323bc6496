//! What makes a net a workflow net: where a case starts, and where it ends.

use crate::input::excerpt;
use crate::net::{Net, Predicate};
use crate::order::Count;

pub(super) struct Workflow {
    /// With one token in the source.
    pub net: Net,
    /// The markings in which a case has ended, and the places that they mark.
    pub ends: Predicate,
    pub final_places: Vec<usize>,
}

impl Workflow {
    /// The workflow, or a sentence on why the net is none.
    pub fn of(net: &Net) -> Result<Self, String> {
        let (mut is_fed, mut is_used) =
            (vec![false; net.places.len()], vec![false; net.places.len()]);
        for transition in &net.transitions {
            transition.outputs().for_each(|arc| is_fed[arc.0] = true);
            transition.inputs().for_each(|arc| is_used[arc.0] = true);
            for update in transition.updates.iter().filter(|update| !update.terms.is_empty()) {
                is_fed[update.place] = true;
                update.terms.iter().for_each(|term| is_used[term.0] |= term.0 != update.place);
            }
        }
        let without =
            |marks: &[bool]| Vec::from_iter((0..marks.len()).filter(|&place| !marks[place]));
        let (sources, sinks, labels) = (without(&is_fed), without(&is_used), net.place_labels());
        let source = match sources[..] {
            [source] if net.places[source].capacity == Some(0) => {
                return Err("its source place has capacity 0".into());
            }
            [source] => source,
            [] => return Err("it has no source place: an arc leads into every place".into()),
            [first, second, ..] => {
                let ([first, second], count) =
                    ([first, second].map(|p| excerpt(labels[p])), sources.len());
                return Err(format!(
                    "it has {count} source places, such as '{first}' and '{second}', and needs just one"
                ));
            }
        };
        if sinks.is_empty() && net.final_markings.is_empty() {
            return Err("it has no sink place and no final marking, so a case cannot end".into());
        }
        let mut net = net.clone();
        for (p, place) in net.places.iter_mut().enumerate() {
            place.initial_least = u64::from(p == source);
            place.initial = Count::Finite(place.initial_least);
        }
        if net.final_markings.is_empty() {
            let most =
                (0..is_used.len()).map(|p| Predicate::at_most([(p, 1)], i128::from(!is_used[p])));
            let some = Predicate::at_least(sinks.iter().map(|&p| (p, 1)), 1);
            return Ok(Self { ends: Predicate::all(most.chain([some])), final_places: sinks, net });
        }
        let finite =
            |marking: &[(usize, u64)]| Vec::from_iter(marking.iter().map(|&(p, n)| (p, n.into())));
        let ends =
            Predicate::any(net.final_markings.iter().map(|marking| net.exactly(&finite(marking))));
        Ok(Self {
            ends,
            final_places: net.final_markings.iter().flatten().map(|entry| entry.0).collect(),
            net,
        })
    }
}
