//! The answers that follow from what is on the board.

use std::collections::BTreeSet;

use super::answer::{Answer, Census, Examination, Technique, Value};
use super::board::{ABOVE, BELOW, Board, Fate, Sum};
use crate::net::{Class, Net};
use crate::order::Count;

/// One answer for each formula, decided or not.
pub(super) fn answers(board: &Board) -> Vec<Answer> {
    let place = |p: usize| board.net.places[p].id.clone();
    let never = |fates: &[Fate]| fates.iter().position(|&fate| fate == Fate::Never);
    let always = |fates: &[Fate]| fates.iter().all(|&fate| fate == Fate::Happens);
    let search = match board.examination {
        Examination::UpperBounds => return board.sums.iter().map(bound).collect(),
        Examination::StateSpace => return state_space(board),
        Examination::OneSafe => Existence {
            example: board.sums.iter().position(|sum| sum.lower > Count::Finite(1)).map(place),
            has_none: !board.sums.iter().any(Sum::is_open),
            answer_if_any: false,
            side: BELOW,
        },
        Examination::QuasiLiveness => Existence {
            example: never(&board.firing).map(|t| board.net.transitions[t].id.clone()),
            has_none: always(&board.firing),
            answer_if_any: false,
            side: ABOVE,
        },
        Examination::StableMarking => Existence {
            example: never(&board.change).map(place),
            has_none: always(&board.change),
            answer_if_any: true,
            side: ABOVE,
        },
    };
    vec![search.answer(board)]
}

/// A question that one example decides: an unsafe place, a dead transition or a stable place.
struct Existence {
    example: Option<String>,
    has_none: bool,
    answer_if_any: bool,
    /// The side from which an example is proved. Its absence is proved from the other.
    side: usize,
}

impl Existence {
    fn answer(self, board: &Board) -> Answer {
        let (open, any) = (Answer::undecided(board.examination.name()), self.example.is_some());
        if !any && !self.has_none {
            return open;
        }
        let side = if any { self.side } else { 1 - self.side };
        let deciding = board.sums.iter().filter(|sum| !any || sum.lower > Count::Finite(1));
        let mut techniques = board.techniques[side].clone();
        techniques.extend(deciding.filter_map(|sum| sum.techniques[side]));
        if techniques.is_empty() {
            techniques.insert(Technique::Topological);
        }
        let value = Some(Value::Truth(any == self.answer_if_any));
        Answer { value, example: self.example, techniques: Vec::from_iter(techniques), ..open }
    }
}

fn bound(sum: &Sum) -> Answer {
    let techniques: BTreeSet<_> = sum.techniques.into_iter().flatten().collect();
    Answer {
        value: (sum.lower == sum.upper).then(|| sum.lower.into()),
        interval: Some((sum.lower, sum.upper)),
        techniques: techniques.into_iter().collect(),
        ..Answer::undecided(&sum.formula.id)
    }
}

/// The board's one sum is that of all places.
fn state_space(board: &Board) -> Vec<Answer> {
    let pump = board.sums.iter().find(|sum| sum.lower.is_omega());
    let answer = |(id, index): (&str, usize)| {
        let (value, technique) = match (pump, &board.census) {
            (Some(sum), _) if id == "TRANSITIONS" => {
                (firings_of_infinite(board.net), sum.techniques[BELOW])
            }
            (Some(sum), _) => (Some(Value::Infinite), sum.techniques[BELOW]),
            (None, Some((census, by))) => (Some(Value::Number(census.0[index].clone())), Some(*by)),
            (None, None) => (None, None),
        };
        Answer { value, techniques: Vec::from_iter(technique), ..Answer::undecided(id) }
    };
    Census::IDS.into_iter().zip(0..).map(answer).collect()
}

/// Infinitely many markings have infinitely many firings, unless all of them are initial and dead.
fn firings_of_infinite(net: &Net) -> Option<Value> {
    let largest = net.initial_marking();
    let fires = |t| !matches!(net.fire(t, &largest), Ok(None));
    if !largest.contains(&Count::Omega) || (0..net.transitions.len()).any(fires) {
        return Some(Value::Infinite);
    }
    (net.class() <= Class::Monotone).then(|| Count::ZERO.into())
}
