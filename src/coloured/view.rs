//! Questions about a coloured net that need no unfolding to be asked.
//!
//! They speak of its *view*: a net with a place for the total of each coloured place, and after
//! those a *flag* for each transition, which is 1 while some binding is enabled. Each transition of
//! the view needs just its flag, so the readers of formulas work on it unchanged. It is never fired.

use super::model::ColouredNet;
use super::term::Binding;
use crate::limits::Stop;
use crate::net::folding::{Folded, Folding};
use crate::net::{Comparison, Net, Place, Predicate};
use crate::order::Count;

/// A number whose largest value in a reachable marking is asked for.
#[derive(Clone, Debug)]
pub(crate) enum Question {
    /// The tokens in these coloured places.
    Bound(Vec<usize>),
    /// 1 where this predicate on the view holds, and 0 elsewhere.
    Reach(Predicate),
}

/// A question, and what is proved of its answer.
#[derive(Clone, Debug)]
pub(crate) struct Inquiry {
    pub question: Question,
    pub lower: u64,
    pub upper: Count,
    /// The ids of the unfolded transitions on a run to the target, if runs are kept.
    pub run: Option<Vec<String>>,
}

impl Inquiry {
    pub fn new(question: Question) -> Self {
        let upper =
            if matches!(question, Question::Reach(_)) { Count::Finite(1) } else { Count::Omega };
        Self { question, lower: 0, upper, run: None }
    }

    pub fn is_open(&self) -> bool {
        Count::Finite(self.lower) < self.upper
    }

    /// Whether its target can be reached, if that is known.
    pub fn is_reached(&self) -> Option<bool> {
        (!self.is_open()).then_some(self.lower > 0)
    }
}

impl ColouredNet {
    pub fn view(&self) -> Result<Net, Stop> {
        let mut view = self.counted()?;
        for (t, transition) in view.transitions.iter_mut().enumerate() {
            transition.pre = vec![(self.places.len() + t, 1)];
            // No id in a file has a control character, so no formula can name a flag.
            view.places.push(Place::new(format!("\0 the flag of transition {t}"), 0));
        }
        Ok(view)
    }

    /// The user's nodes, each a group of its own, with the number of tokens in each place.
    pub(super) fn counted(&self) -> Result<Net, Stop> {
        let mut net = self.nodes.clone();
        let mut folding = Folding::default();
        let alone = |at: usize, id: &str, name: &Option<String>| Folded {
            id: id.into(),
            name: name.clone(),
            members: at..at + 1,
        };
        for (p, (place, coloured)) in net.places.iter_mut().zip(&self.places).enumerate() {
            place.initial_least = coloured.initial.cardinality(&Binding::default())?;
            place.initial = Count::Finite(place.initial_least);
            folding.places.push(alone(p, &place.id, &place.name));
        }
        folding.transitions.extend(
            net.transitions.iter().enumerate().map(|(t, own)| alone(t, &own.id, &own.name)),
        );
        Ok(Net { folding: Some(folding), ..net })
    }

    /// The transition whose flag an atom tests, and whether the atom says that it is enabled. A
    /// flag is only ever compared on its own, as `flag ≥ 1` or its negation.
    pub(super) fn flag_of(&self, atom: &Comparison) -> Option<(usize, bool)> {
        let (place, weight) = atom.weights[0];
        Some((place.checked_sub(self.places.len())?, weight > 0))
    }

    /// A predicate on the view as one on the unfolding.
    pub fn unfold_predicate(&self, predicate: &Predicate, unfolding: &Net) -> Predicate {
        self.translate(predicate, unfolding, &|t| enabling(unfolding, t).negated())
    }

    /// A predicate on the view as one on `net`, which is the unfolding or the skeleton. `disabled`
    /// stands for a flag that is down.
    pub(super) fn translate(
        &self,
        predicate: &Predicate,
        net: &Net,
        disabled: &dyn Fn(usize) -> Predicate,
    ) -> Predicate {
        let part = |part| self.translate(part, net, disabled);
        match predicate {
            Predicate::All(parts) => Predicate::all(parts.iter().map(part)),
            Predicate::Any(parts) => Predicate::any(parts.iter().map(part)),
            Predicate::Atom(atom) => match self.flag_of(atom) {
                Some((t, true)) => enabling(net, t),
                Some((t, false)) => disabled(t),
                None => {
                    let members = |&(p, weight): &(usize, i128)| {
                        let places =
                            net.folding.iter().flat_map(move |f| f.places[p].members.clone());
                        places.map(move |member| (member, weight))
                    };
                    Predicate::at_least(atom.weights.iter().flat_map(members), atom.at_least)
                }
            },
        }
    }
}

fn enabling(net: &Net, transition: usize) -> Predicate {
    let members =
        net.folding.iter().flat_map(|folding| folding.transitions[transition].members.clone());
    Predicate::any(members.map(|member| net.enabling(member)))
}
