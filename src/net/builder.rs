//! Nets that are built in code, and the arcs of any net.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::model::{Net, Place, Transition, Update};
use crate::error::{Error, Result};
use crate::input::excerpt;

/// Builds a net node by node. Places and transitions are numbered from 0 as they are added.
///
/// ```
/// let mut builder = dickson::net::Builder::new("mail");
/// let (idle, mailbox) = (builder.place("idle", 1), builder.place("mailbox", 0));
/// let send = builder.transition("send");
/// builder.input(idle, send, 1).output(send, idle, 1).output(send, mailbox, 1);
///
/// let net = builder.build()?;
/// assert_eq!(net.transitions()[send].outputs().collect::<Vec<_>>(), [(idle, 1), (mailbox, 1)]);
/// # Ok::<(), dickson::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    net: Net,
    /// Weights add up, and of several inhibitor arcs the strictest counts.
    inputs: BTreeMap<(usize, usize), u128>,
    outputs: BTreeMap<(usize, usize), u128>,
    inhibitors: BTreeMap<(usize, usize), u64>,
    resets: BTreeSet<(usize, usize)>,
    /// The first index that was no node's.
    stray: Option<String>,
}

impl Builder {
    /// A net without nodes.
    pub fn new(name: impl Into<String>) -> Self {
        Self { net: Net { name: name.into(), ..Net::default() }, ..Self::default() }
    }

    /// Adds a place with its initial tokens, and gives its index.
    pub fn place(&mut self, id: impl Into<String>, tokens: u64) -> usize {
        self.net.places.push(Place::new(id, tokens));
        self.net.places.len() - 1
    }

    /// Adds a transition, and gives its index.
    pub fn transition(&mut self, id: impl Into<String>) -> usize {
        self.net.transitions.push(Transition { id: id.into(), ..Transition::default() });
        self.net.transitions.len() - 1
    }

    /// Gives a place a name for text and pictures, beside its id.
    pub fn name_place(&mut self, place: usize, name: impl Into<String>) -> &mut Self {
        if self.has(Some(place), None) {
            self.net.places[place].name = Some(name.into());
        }
        self
    }

    /// Gives a transition a name for text and pictures, beside its id.
    pub fn name_transition(&mut self, transition: usize, name: impl Into<String>) -> &mut Self {
        if self.has(None, Some(transition)) {
            self.net.transitions[transition].name = Some(name.into());
        }
        self
    }

    /// Disables any firing that would leave more than `capacity` tokens in a place.
    pub fn capacity(&mut self, place: usize, capacity: u64) -> &mut Self {
        if self.has(Some(place), None) {
            self.net.places[place].capacity = Some(capacity);
        }
        self
    }

    /// Makes a transition take tokens from a place.
    pub fn input(&mut self, place: usize, transition: usize, weight: u64) -> &mut Self {
        if self.has(Some(place), Some(transition)) && weight > 0 {
            *self.inputs.entry((transition, place)).or_default() += u128::from(weight);
        }
        self
    }

    /// Makes a transition put tokens in a place.
    pub fn output(&mut self, transition: usize, place: usize, weight: u64) -> &mut Self {
        if self.has(Some(place), Some(transition)) && weight > 0 {
            *self.outputs.entry((transition, place)).or_default() += u128::from(weight);
        }
        self
    }

    /// Enables a transition only while a place has fewer than `weight` tokens, which is at least 1.
    pub fn inhibitor(&mut self, place: usize, transition: usize, weight: u64) -> &mut Self {
        if self.has(Some(place), Some(transition)) {
            let least = self.inhibitors.entry((transition, place)).or_insert(weight);
            *least = weight.min(*least);
        }
        self
    }

    /// Makes a transition empty a place, after it has taken its inputs and before it gives its outputs.
    pub fn reset(&mut self, place: usize, transition: usize) -> &mut Self {
        if self.has(Some(place), Some(transition)) {
            self.resets.insert((transition, place));
        }
        self
    }

    /// Adds a marking in which a case of a workflow may end, as pairs of a place and its tokens.
    /// One without tokens is left out.
    pub fn final_marking(&mut self, marking: impl IntoIterator<Item = (usize, u64)>) -> &mut Self {
        let marked: BTreeMap<_, _> = marking.into_iter().filter(|entry| entry.1 > 0).collect();
        if marked.keys().all(|&place| self.has(Some(place), None)) && !marked.is_empty() {
            self.net.final_markings.push(marked.into_iter().collect());
        }
        self
    }

    fn has(&mut self, place: Option<usize>, transition: Option<usize>) -> bool {
        let place = place.filter(|&p| p >= self.net.places.len()).map(|p| format!("place {p}"));
        let transition = transition.filter(|&t| t >= self.net.transitions.len());
        let stray = place.or(transition.map(|t| format!("transition {t}")));
        self.stray = self.stray.take().or(stray.clone());
        stray.is_none()
    }

    /// The net.
    ///
    /// # Errors
    ///
    /// If an index was no node's, two places or two transitions share an id, a place starts above
    /// its capacity, an inhibitor arc has weight 0, or weights add up past 64 bits.
    pub fn build(&self) -> Result<Net> {
        let fail = |cause: String| Err(Error::invalid(cause));
        let mut net = self.net.clone();
        if let Some(stray) = &self.stray {
            return fail(format!("the net has no {stray}"));
        }
        let mut seen = HashSet::new();
        let ids = net
            .places
            .iter()
            .map(|p| ("place", p.id()))
            .chain(net.transitions.iter().map(|t| ("transition", t.id())));
        if let Some((kind, id)) = ids.into_iter().find(|&node| !seen.insert(node)) {
            return fail(format!("two {kind}s have the id '{}'", excerpt(id)));
        }
        if let Some(place) =
            net.places.iter().find(|p| p.capacity.is_some_and(|most| p.initial_least > most))
        {
            return fail(format!(
                "'{}' starts with more tokens than its capacity",
                excerpt(&place.id)
            ));
        }
        let weight = |place: usize, sum: u128| {
            u64::try_from(sum).map_err(|_| Error::overflow(&self.net.places[place].id))
        };
        for (&(t, p), &sum) in &self.inputs {
            net.transitions[t].pre.push((p, weight(p, sum)?));
        }
        for (&(t, p), &sum) in self.outputs.iter().filter(|arc| !self.resets.contains(arc.0)) {
            net.transitions[t].post.push((p, weight(p, sum)?));
        }
        for &(t, place) in &self.resets {
            let constant =
                weight(place, self.outputs.get(&(t, place)).copied().unwrap_or(0))?.into();
            net.transitions[t].updates.push(Update { place, terms: Vec::new(), constant });
        }
        for (&(t, p), &weight) in &self.inhibitors {
            if weight == 0 {
                return fail(format!(
                    "an inhibitor arc of '{}' has weight 0",
                    excerpt(&net.transitions[t].id)
                ));
            }
            net.transitions[t].inhibitors.push((p, weight));
        }
        Ok(net)
    }
}

impl Place {
    /// The most tokens that a firing may leave here, if there is such a limit.
    pub fn capacity(&self) -> Option<u64> {
        self.capacity
    }
}

impl Transition {
    /// The places that it needs tokens in, each with how many. A read arc is an input and an output.
    pub fn inputs(&self) -> impl Iterator<Item = (usize, u64)> {
        self.pre.iter().copied()
    }

    /// The places that it puts tokens in, each with how many.
    pub fn outputs(&self) -> impl Iterator<Item = (usize, u64)> {
        let refills = self.updates.iter().filter(|update| update.terms.is_empty());
        let refills =
            refills.filter_map(|u| Some((u.place, u.constant.try_into().ok().filter(|&n| n > 0)?)));
        self.post.iter().copied().chain(refills)
    }

    /// The places that disable it, each with the count from which it does.
    pub fn inhibitors(&self) -> impl Iterator<Item = (usize, u64)> {
        self.inhibitors.iter().copied()
    }

    /// The places that it empties.
    pub fn resets(&self) -> impl Iterator<Item = usize> {
        self.updates.iter().filter(|update| update.terms.is_empty()).map(|update| update.place)
    }

    /// Whether it also has a transfer or another affine update, which the arcs do not show.
    pub fn has_transfers(&self) -> bool {
        self.updates.iter().any(|update| !update.terms.is_empty() || update.constant < 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_built_net_is_the_one_that_a_file_describes() {
        let mut builder = Builder::new("");
        let (a, b, t) = (builder.place("a", 3), builder.place("b", 0), builder.transition("t0"));
        builder.input(a, t, 1).input(a, t, 1).output(t, b, 4).reset(b, t);
        builder.inhibitor(b, t, 7).inhibitor(b, t, 5);
        let read = Net::parse(
            "vars a b rules a >= 2, b in [0, 4] -> a' = a - 2, b' = 4; init a = 3, b = 0",
        );
        let (built, read) = (builder.build().unwrap(), read.unwrap());
        assert_eq!((&built.places, &built.transitions), (&read.places, &read.transitions));
        assert_eq!(Vec::from_iter(built.transitions[t].outputs()), [(b, 4)]);
    }

    #[test]
    fn each_mistake_is_an_error() {
        let mistakes: [(fn(&mut Builder), _); 5] = [
            (|b| _ = b.input(1, 0, 1), "no place 1"),
            (|b| _ = b.place("p", 0), "two places"),
            (|b| _ = b.capacity(0, 1), "capacity"),
            (|b| _ = b.inhibitor(0, 0, 0), "weight 0"),
            (|b| _ = b.output(0, 0, u64::MAX).output(0, 0, 1), "overflow"),
        ];
        for (mistake, cause) in mistakes {
            let mut builder = Builder::new("");
            builder.place("p", 2);
            builder.transition("p");
            mistake(&mut builder);
            assert!(builder.build().unwrap_err().message().contains(cause), "{cause}");
        }
    }
}
