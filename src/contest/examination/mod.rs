//! The examinations of the Model Checking Contest that coverability or exploration decides.
//!
//! Engines take turns at a shared board. Those in `below` find runs, those in `above` find
//! invariants, and a formula is decided when the two meet.

mod above;
mod answer;
mod below;
mod board;
mod diagram;
mod evidence;
mod formulas;
mod plain;
mod proofs;
mod schedule;
mod state_space;
mod trail;
mod verdicts;

#[cfg(test)]
mod tests;

pub(crate) use answer::{Answer, Examination, Value};
pub(crate) use formulas::Formula;

use crate::certificate::net::Proof;
use crate::cover::Engine;
use crate::error::{Error, Result};
use crate::limits::{Limits, Stop};
use crate::net::Net;
use board::Board;
use diagram::Diagrams;
use plain::PlainNet;
use schedule::{Entrant, Race};

/// What is asked of a net.
pub(crate) struct Request {
    pub examination: Examination,
    /// Only UpperBounds reads these.
    pub formulas: Vec<Formula>,
    /// Whether to keep proofs, and to use only the methods that have them.
    pub certify: bool,
    /// The most markings to explore of a net that allows no acceleration.
    pub most_nodes: usize,
}

/// What an examination came to.
pub(crate) struct Outcome {
    pub answers: Vec<Answer>,
    /// The limit that left some formula undecided.
    pub stop: Option<Stop>,
    /// Why some formula is undecided, if it is not for a limit.
    pub reason: Option<&'static str>,
    pub proofs: Vec<Proof>,
}

/// Decides as many formulas as the limits allow. Each is announced as soon as it is decided.
pub(crate) fn examine(
    own: &Net,
    request: &Request,
    limits: &Limits,
    announce: &(dyn Fn(&Answer) + Sync),
) -> Result<Outcome> {
    let net = &*own.without_capacities();
    let mut board = empty_board(own, net, request)?;
    board.evidence = request.certify.then(Default::default);
    above::rule_out_starved(&mut board);
    let race = Race::new(board, entrants(net, request), limits, announce);
    if request.examination == Examination::StateSpace {
        state_space::enumerate(own, &race, limits)?;
    }
    race.run(u64::MAX);
    let (mut board, stop) = race.finish();
    let answers = verdicts::answers(&board);
    let mut reason = None;
    if stop.is_none() && answers.iter().any(|answer| answer.value.is_none()) {
        board.failure.take().map_or(Ok(()), Err)?;
        reason = Some(match request.certify {
            true => "every method that suits this net and has a certificate has ended",
            false => "every method that suits this net has ended",
        });
    }
    let proofs = if request.certify { proofs::of(&mut board) } else { Vec::new() };
    Ok(Outcome { answers, stop, reason, proofs })
}

/// The answers that follow from proofs that the checker has accepted.
pub(crate) fn deduce(own: &Net, request: &Request, proofs: Vec<Proof>) -> Result<Outcome> {
    let net = &*own.without_capacities();
    let mut board = empty_board(own, net, request)?;
    proofs.iter().flat_map(Proof::shows).for_each(|fact| proofs::accept(&mut board, fact));
    let answers = verdicts::answers(&board);
    let reason =
        answers.iter().any(|a| a.value.is_none()).then_some("the certificate proves no more");
    Ok(Outcome { answers, stop: None, reason, proofs })
}

fn empty_board<'a>(own: &Net, net: &'a Net, request: &Request) -> Result<Board<'a>> {
    let open = own.places.iter().find(|place| !place.has_fixed_start());
    if let (Examination::StableMarking, Some(place)) = (request.examination, open) {
        let cause = format!(
            "StableMarking needs one initial marking, but '{}' has several counts",
            place.id
        );
        return Err(Error::unsupported(cause));
    }
    Ok(Board::new(own, net, request.examination, &request.formulas))
}

/// The engines that suit the net and the request, with their shares, in the order of their first turns.
fn entrants<'a>(net: &'a Net, request: &Request) -> Vec<Entrant<'a>> {
    let plain = PlainNet::suits(net);
    let diagrams =
        |team, share| Diagrams::suit(net).then(|| Entrant::new(Diagrams::new(team), share));
    let trees = || Entrant::new(above::Trees::new(net, request.most_nodes), 4);
    let entrants = if request.examination == Examination::StateSpace {
        vec![
            plain.then(|| Entrant::new(below::Walk::new(), 1)),
            diagrams(0, 12),
            diagrams(1, 12),
            plain.then(|| Entrant::new(below::Walk::scouting(), 1)),
            request.certify.then(trees),
        ]
    } else {
        vec![
            plain.then(|| Entrant::new(below::Walk::new(), 3)),
            above::Exclusion::suits(net).then(|| Entrant::new(above::Exclusion::new(net), 12)),
            Some(Entrant::new(above::Equation::new(net), 8)),
            plain.then(|| Entrant::new(below::Chase::new(), 4)),
            plain.then(|| Entrant::new(below::Guided::new(), 2)),
            diagrams(0, 4),
            Some(trees()),
            Some(Entrant::new(above::Queries::new(&[Engine::Forward, Engine::Explore]), 2)),
            Some(Entrant::new(above::Queries::new(&[Engine::Backward]), 5)),
            plain.then(|| Entrant::new(below::Walk::scouting(), 3)),
            plain.then(|| Entrant::new(below::Search::default(), 4)),
            diagrams(1, 4),
        ]
    };
    entrants.into_iter().flatten().collect()
}
