//! From the board to a certificate, and from a checked certificate back to the board.

use super::answer::{Examination, Technique, Value};
use super::board::{Board, Fate, Sum};
use super::evidence::Evidence;
use super::trail::Witness;
use super::verdicts::answers;
use crate::certificate::Int;
use crate::certificate::net::{Fact, Proof};
use crate::order::Count;

/// The proofs of the answers, and of both ends of each interval that is still open.
pub(super) fn of(board: &mut Board) -> Vec<Proof> {
    let Evidence { parts, runs } = board.evidence.take().unwrap_or_default();
    let verdict = answers(board).pop().and_then(|answer| answer.value);
    let run = |shows, witness: &Witness| Some(Proof::Run { shows, run: witness.run(board.net)? });
    let witness = |sum: &Sum| run(vec![at_least(sum)], &sum.witness);
    let invariant =
        |shows: Vec<Fact>| (!shows.is_empty()).then_some(Proof::Invariant { shows, parts });
    let ceilings = || board.sums.iter().filter_map(at_most).collect();
    let first_never = |fates: &[Fate]| Vec::from_iter(fates.iter().position(|&f| f == Fate::Never));
    match (board.examination, verdict) {
        (Examination::UpperBounds, _) => {
            board.sums.iter().filter_map(witness).chain(invariant(ceilings())).collect()
        }
        (_, None) => Vec::new(),
        (Examination::StateSpace, Some(Value::Number(_))) => Vec::new(),
        (Examination::OneSafe, Some(Value::Truth(false))) | (Examination::StateSpace, _) => {
            Vec::from_iter(board.sums.iter().max_by_key(|sum| sum.lower).and_then(witness))
        }
        (Examination::OneSafe, _) => Vec::from_iter(invariant(ceilings())),
        (Examination::QuasiLiveness, Some(Value::Truth(false))) => {
            Vec::from_iter(invariant(vec![Fact::Dead(first_never(&board.firing))]))
        }
        (Examination::StableMarking, Some(Value::Truth(true))) => {
            Vec::from_iter(invariant(vec![Fact::Stable(first_never(&board.change))]))
        }
        _ => runs.into_iter().filter_map(|(shows, witness)| run(shows, &witness)).collect(),
    }
}

fn at_least(sum: &Sum) -> Fact {
    let places = sum.formula.places.clone();
    match sum.lower {
        Count::Finite(tokens) => Fact::AtLeast { places, tokens: Int::new(tokens) },
        Count::Omega => Fact::Unbounded(places),
    }
}

fn at_most(sum: &Sum) -> Option<Fact> {
    Some(Fact::AtMost { places: sum.formula.places.clone(), tokens: Int::new(sum.upper.finite()?) })
}

/// Puts a fact that the checker has accepted on the board.
pub(super) fn accept(board: &mut Board, fact: &Fact) {
    const BY: Technique = Technique::Certificate;
    let within = |few: &[usize], many: &[usize]| few.iter().all(|p| many.binary_search(p).is_ok());
    let sorted = |places: &[usize]| {
        let mut places = places.to_vec();
        places.sort_unstable();
        places
    };
    let reach = |board: &mut Board, places: &[usize], value| {
        for sum in 0..board.sums.len() {
            if within(places, &board.sums[sum].formula.places) {
                board.reach(sum, value, Witness::Absent, BY);
            }
        }
    };
    match fact {
        Fact::Unbounded(places) => reach(board, places, Count::Omega),
        Fact::AtLeast { places, tokens } => {
            u64::try_from(&tokens.0).into_iter().for_each(|n| reach(board, places, n.into()));
        }
        Fact::AtMost { places, tokens } => {
            let (places, Ok(most)) = (sorted(places), u64::try_from(&tokens.0)) else { return };
            for sum in 0..board.sums.len() {
                if within(&board.sums[sum].formula.places, &places) {
                    board.cap(sum, most, BY);
                }
            }
        }
        Fact::Fires(transitions) => board.observe(transitions, &[], || Witness::Absent, BY),
        Fact::Changes(places) => board.observe(&[], places, || Witness::Absent, BY),
        Fact::Dead(transitions) => transitions.iter().for_each(|&t| board.rule_out(t, BY)),
        Fact::Stable(places) => places.iter().for_each(|&place| board.hold_steady(place, BY)),
        Fact::Coverable(_) | Fact::Uncoverable(_) => {}
    }
}
