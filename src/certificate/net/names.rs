//! Turns the ids of a file into indices and back. On the way, every vector is sorted, loses its
//! zeros and is seen to name each place once, which the rest of the checker relies on.

use std::collections::HashMap;

use super::condition::{Cases, Condition, Term};
use super::evidence::{
    Covering, Fact, Inequality, Layer, Move, Node, Part, Proof, Run, Saturated, Step,
};
use crate::certificate::failure::{Checked, Failure, require};
use crate::certificate::number::Int;
use crate::limits::Limits;
use crate::net::Net;
use crate::order::Count;

pub(super) fn with_indices(
    net: &Net,
    proofs: Vec<Proof<String>>,
    limits: &Limits,
) -> Checked<Vec<Proof>> {
    let places: HashMap<_, _> = net.places.iter().map(|p| p.id()).zip(0..).collect();
    let transitions: HashMap<_, _> = net.transitions.iter().map(|t| t.id()).zip(0..).collect();
    let renaming = Renaming {
        net,
        limits: Some(limits),
        place: &|id: &String| places.get(id.as_str()).copied().ok_or_else(|| unknown("place", id)),
        transition: &|id| {
            transitions.get(id.as_str()).copied().ok_or_else(|| unknown("transition", id))
        },
        place_name: &|p| p,
        transition_name: &|t| t,
    };
    proofs.into_iter().map(|proof| renaming.proof(&proof)).collect()
}

/// The proof as a file has it. The net is that of [`Net::without_capacities`].
pub(crate) fn with_ids<'a>(net: &'a Net, proof: &Proof) -> Checked<Proof<&'a str>> {
    from_indices(net, None, proof, &|p| net.places[p].id(), &|t| net.transitions[t].id())
}

pub(super) fn normalised(net: &Net, proof: &Proof, limits: &Limits) -> Checked<Proof> {
    from_indices(net, Some(limits), proof, &|p| p, &|t| t)
}

fn from_indices<B>(
    net: &Net,
    limits: Option<&Limits>,
    proof: &Proof,
    place_name: &dyn Fn(usize) -> B,
    transition_name: &dyn Fn(usize) -> B,
) -> Checked<Proof<B>> {
    let within =
        |kind, i: usize, count| if i < count { Ok(i) } else { Err(unknown(kind, &i.to_string())) };
    let place = &|&p: &usize| within("place", p, net.places.len());
    let transition = &|&t: &usize| within("transition", t, net.transitions.len());
    Renaming { net, limits, place, transition, place_name, transition_name }.proof(proof)
}

fn unknown(kind: &str, id: &str) -> Failure {
    Failure::Rejected(format!("the net has no {kind} '{}'", id.escape_debug()))
}

/// From names `A` to indices, and from those to names `B`.
struct Renaming<'a, A, B> {
    net: &'a Net,
    /// Writing is not limited: a file is whole or absent.
    limits: Option<&'a Limits>,
    place: &'a dyn Fn(&A) -> Checked<usize>,
    transition: &'a dyn Fn(&A) -> Checked<usize>,
    place_name: &'a dyn Fn(usize) -> B,
    transition_name: &'a dyn Fn(usize) -> B,
}

fn each<T, U>(items: &[T], rename: impl FnMut(&T) -> Checked<U>) -> Checked<Vec<U>> {
    items.iter().map(rename).collect()
}

impl<A, B> Renaming<'_, A, B> {
    fn proof(&self, proof: &Proof<A>) -> Checked<Proof<B>> {
        let shows = each(proof.shows(), |fact| self.fact(fact))?;
        Ok(match proof {
            Proof::Run { run, .. } => {
                let (initial, steps) = (self.vector(&run.initial, None)?, self.steps(&run.steps)?);
                Proof::Run { shows, run: Run { initial, steps } }
            }
            Proof::Invariant { parts, .. } => {
                Proof::Invariant { shows, parts: each(parts, |part| self.part(part))? }
            }
            Proof::Saturated(Saturated { size, caps, pumps }) => {
                let step = |step: &Move<A>| match step {
                    Move::Fire(t) => self.transition(t).map(Move::Fire),
                    &Move::Pump { pump } => Ok(Move::Pump { pump }),
                };
                let caps = each(caps, |(p, cap)| Ok(((self.place_name)((self.place)(p)?), *cap)))?;
                let pumps = each(pumps, |moves| each(moves, step))?;
                Proof::Saturated(Saturated { size: size.clone(), caps, pumps })
            }
            Proof::Covering(Covering { elements, tree }) => Proof::Covering(Covering {
                elements: self.vectors(elements, &Count::ZERO)?,
                tree: each(tree, |Node { from, fire, above }| {
                    Ok(Node { from: *from, fire: self.transition(fire)?, above: above.clone() })
                })?,
            }),
        })
    }

    fn fact(&self, fact: &Fact<A>) -> Checked<Fact<B>> {
        Ok(match fact {
            Fact::Coverable(target) => Fact::Coverable(self.vectors(target, &0)?),
            Fact::Uncoverable(target) => Fact::Uncoverable(self.vectors(target, &0)?),
            Fact::AtLeast { places, tokens } => {
                Fact::AtLeast { places: self.places(places)?, tokens: tokens.clone() }
            }
            Fact::AtMost { places, tokens } => {
                Fact::AtMost { places: self.places(places)?, tokens: tokens.clone() }
            }
            Fact::Reachable(condition) => Fact::Reachable(self.condition(condition)?),
            Fact::Unreachable(condition) => Fact::Unreachable(self.condition(condition)?),
            Fact::Unbounded(places) => Fact::Unbounded(self.places(places)?),
            Fact::Changes(places) => Fact::Changes(self.places(places)?),
            Fact::Stable(places) => Fact::Stable(self.places(places)?),
            Fact::Fires(transitions) => Fact::Fires(each(transitions, |t| self.transition(t))?),
            Fact::Dead(transitions) => Fact::Dead(each(transitions, |t| self.transition(t))?),
        })
    }

    fn condition(&self, condition: &Condition<A>) -> Checked<Condition<B>> {
        Ok(match condition {
            Condition::Sum { weights, at_least } => {
                let weights = self.vector(weights, Some(&Int::default()))?;
                Condition::Sum { weights, at_least: at_least.clone() }
            }
            Condition::All(parts) => Condition::All(each(parts, |part| self.condition(part))?),
            Condition::Any(parts) => Condition::Any(each(parts, |part| self.condition(part))?),
        })
    }

    fn term(&self, term: &Term<A>) -> Checked<Term<B>> {
        Ok(match term {
            Term::Sum { weights, at_least } => {
                let weights = self.vector(weights, Some(&Int::default()))?;
                Term::Sum { weights, at_least: at_least.clone() }
            }
            Term::All(literals) => Term::All(literals.clone()),
            Term::Any(literals) => Term::Any(literals.clone()),
        })
    }

    fn steps(&self, steps: &[Step<A>]) -> Checked<Vec<Step<B>>> {
        each(steps, |step| match step {
            Step::Fire(t) => self.transition(t).map(Step::Fire),
            Step::Repeat { repeat, steps } => {
                Ok(Step::Repeat { repeat: repeat.clone(), steps: self.steps(steps)? })
            }
        })
    }

    fn part(&self, part: &Part<A>) -> Checked<Part<B>> {
        Ok(match part {
            Part::Empty(places) => Part::Empty(self.places(places)?),
            Part::Inequality(inequality) => Part::Inequality(Inequality {
                weights: self.vector(&inequality.weights, Some(&Int::default()))?,
                at_most: inequality.at_most.clone(),
                sum_of: inequality.sum_of.clone(),
                divisor: inequality.divisor.clone(),
            }),
            Part::Cases(Cases { terms, nogoods }) => {
                let terms = each(terms, |term| self.term(term))?;
                Part::Cases(Cases { terms, nogoods: nogoods.clone() })
            }
            Part::Avoids(basis) => Part::Avoids(self.vectors(basis, &0)?),
            Part::Below { places, ideals } => Part::Below {
                places: self.places(places)?,
                ideals: self.vectors(ideals, &Count::ZERO)?,
            },
            Part::Diagram(layers) => Part::Diagram(each(layers, |Layer { place, nodes }| {
                Ok(Layer { place: (self.place_name)((self.place)(place)?), nodes: nodes.clone() })
            })?),
            Part::Markings(markings) => Part::Markings(self.vectors(markings, &Count::ZERO)?),
        })
    }

    fn transition(&self, name: &A) -> Checked<B> {
        (self.transition)(name).map(self.transition_name)
    }

    fn places(&self, places: &[A]) -> Checked<Vec<B>> {
        let entries = self.sorted(each(places, |name| Ok(((self.place)(name)?, ())))?)?;
        Ok(entries.into_iter().map(|(p, ())| (self.place_name)(p)).collect())
    }

    fn vectors<V: Clone + PartialEq>(
        &self,
        vectors: &[Vec<(A, V)>],
        zero: &V,
    ) -> Checked<Vec<Vec<(B, V)>>> {
        each(vectors, |vector| {
            self.limits.map_or(Ok(()), Limits::check)?;
            self.vector(vector, Some(zero))
        })
    }

    fn vector<V: Clone + PartialEq>(
        &self,
        vector: &[(A, V)],
        zero: Option<&V>,
    ) -> Checked<Vec<(B, V)>> {
        let entries =
            self.sorted(each(vector, |(name, n)| Ok(((self.place)(name)?, n.clone())))?)?;
        let kept = entries.into_iter().filter(|entry| Some(&entry.1) != zero);
        Ok(kept.map(|(p, n)| ((self.place_name)(p), n)).collect())
    }

    fn sorted<V>(&self, mut entries: Vec<(usize, V)>) -> Checked<Vec<(usize, V)>> {
        entries.sort_unstable_by_key(|entry| entry.0);
        for pair in entries.windows(2) {
            let id = self.net.places[pair[0].0].id();
            require(pair[0].0 != pair[1].0, || format!("'{id}' is named twice in one list"))?;
        }
        Ok(entries)
    }
}
