//! The examinations of the Model Checking Contest: their goals, and the answers that the facts give.

mod answer;
mod coloured;
mod goals;
mod proofs;
mod verdicts;

#[cfg(test)]
mod tests;

use std::sync::Mutex;

pub(crate) use answer::{Answer, Examination, Value};
pub(crate) use coloured::examine_coloured;

use crate::certificate::net::Proof;
use crate::error::Result;
use crate::format::formula::Property;
use crate::limits::{Limits, Stop};
use crate::net::Net;
use crate::solve::{self, Effort, Evidence, Facts, Settings};
use goals::Sitting;

/// What is asked of a net.
pub(crate) struct Request {
    pub examination: Examination,
    /// Of the kind that the examination takes, if it takes any.
    pub properties: Vec<Property>,
    /// With certificates, only the methods that have them are used.
    pub settings: Settings,
}

/// What an examination came to.
pub(crate) struct Outcome {
    pub answers: Vec<Answer>,
    /// The limit that left some formula undecided.
    pub stop: Option<Stop>,
    /// Why some formula is undecided, if it is not for a limit.
    pub reason: Option<&'static str>,
    /// They have yet to be checked.
    pub proofs: Vec<Proof>,
}

/// Decides as many formulas as the limits allow. Whenever there is news, `announce` gets all
/// answers, and the indices of those that have just been decided.
pub(crate) fn examine(
    own: &Net,
    request: &Request,
    limits: &Limits,
    announce: &(dyn Fn(&[Answer], &[usize]) + Sync),
) -> Result<Outcome> {
    let net = &*own.without_capacities();
    let (sitting, goals) = Sitting::new(own, net, request)?;
    let announced = Mutex::new(Vec::new());
    let watch = |facts: &mut Facts| {
        sitting.steer(facts);
        let answers = sitting.answers(facts);
        let mut announced = announced.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        announced.resize(answers.len(), false);
        let is_new = |&at: &usize| {
            answers[at].value.is_some() && !std::mem::replace(&mut announced[at], true)
        };
        announce(&answers, &Vec::from_iter((0..answers.len()).filter(is_new)));
        if announced.contains(&false) { Effort::Unlimited } else { Effort::ENOUGH }
    };
    let solution = solve::solve(net, goals, &request.settings, limits, &watch)?;
    let answers = sitting.answers(&solution.facts);
    let is_complete = answers.iter().all(|answer| answer.value.is_some());
    let stop = solution.stop_unless(is_complete)?;
    let certifies = request.settings.evidence == Evidence::Certificates;
    let reason = (!is_complete && stop.is_none()).then_some(match certifies {
        true => "every method that suits this net and has a certificate has ended",
        false => "every method that suits this net has ended",
    });
    let has_evidence = request.settings.evidence != Evidence::None;
    let proofs = if has_evidence { sitting.proofs(&solution.facts, &answers) } else { Vec::new() };
    Ok(Outcome { answers, stop, reason, proofs })
}

/// The answers that follow from proofs that the checker has accepted.
pub(crate) fn deduce(own: &Net, request: &Request, proofs: Vec<Proof>) -> Result<Outcome> {
    let net = &*own.without_capacities();
    let (sitting, goals) = Sitting::new(own, net, request)?;
    let mut facts = Facts::new(net, goals, Evidence::None);
    proofs.iter().flat_map(Proof::shows).for_each(|fact| sitting.accept(&mut facts, fact));
    let answers = sitting.answers(&facts);
    let reason =
        answers.iter().any(|a| a.value.is_none()).then_some("the certificate proves no more");
    Ok(Outcome { answers, stop: None, reason, proofs })
}
