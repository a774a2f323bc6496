//! The examinations on a coloured net whose unfolding is large.
//!
//! The skeleton and a few walks go first, as they often answer before the net could be unfolded. The
//! unfolding gets the formulas that are left. If it is too large, the walks go on.

use std::sync::{Mutex, PoisonError};

use super::answer::STATE_SPACE;
use super::{Answer, Examination, Outcome, Request, Value, examine};
use crate::coloured::{ColouredNet, Inquiry, Question};
use crate::error::Result;
use crate::format::formula::{Asks, Property};
use crate::limits::{Limits, Stop};
use crate::net::{Net, Predicate};
use crate::order::Count;
use crate::solve::{Inquirer, Technique};

/// The rounds before the unfolding, about as long as it takes to unfold a million nodes.
const HEAD_START: u32 = 7;

/// As [`examine`], for properties that were read against the net's `view`.
pub(crate) fn examine_coloured(
    net: &ColouredNet,
    view: &Net,
    request: &Request,
    limits: &Limits,
    announce: &(dyn Fn(&[Answer], &[usize]) + Sync),
) -> Result<Outcome> {
    let known = Mutex::new(Vec::new());
    let lock = || known.lock().unwrap_or_else(PoisonError::into_inner);
    let tell = |news: &[Answer]| {
        let mut known = lock();
        let decided = merge(&mut known, news);
        announce(&known, &decided);
        known.iter().all(|answer| answer.value.is_some())
    };
    let mut listen = |inquiries: &[Inquiry]| tell(&answers(view, request, inquiries));
    let mut inquirer = Inquirer::new(net, questions(view, request), false, limits);
    listen(&inquirer.inquiries);
    // The count of markings needs the unfolding, and gives the rest with it.
    let rounds = if request.examination == Examination::StateSpace { 0 } else { HEAD_START };
    let (mut stop, mut reason) = (inquirer.advance(rounds, &mut listen)?, None);
    if !tell(&[]) && stop.is_none_or(|stop| stop == Stop::Size) {
        stop = match net.unfold(limits) {
            Ok(unfolding) => {
                let rest = unfolded(net, &unfolding, request, &lock());
                let outcome = examine(&unfolding, &rest, limits, &|news, _| _ = tell(news))?;
                tell(&outcome.answers);
                // The process ends soon, and millions of nodes take long to free.
                if request.settings.exits_next {
                    std::mem::forget(unfolding);
                }
                reason = outcome.reason;
                outcome.stop
            }
            Err(limit @ (Stop::Size | Stop::Memory)) => {
                inquirer.finish(&mut listen)?.or(Some(limit))
            }
            Err(stop) => Some(stop),
        };
    }
    let is_open = !tell(&[]);
    let answers = std::mem::take(&mut *lock());
    Ok(Outcome {
        answers,
        stop: stop.filter(|_| is_open),
        reason: reason.filter(|_| is_open),
        proofs: Vec::new(),
    })
}

/// Adds news to what is known, by the formulas' ids. Gives the indices of those that it decides.
fn merge(known: &mut Vec<Answer>, news: &[Answer]) -> Vec<usize> {
    if known.is_empty() {
        known.extend(news.iter().map(|answer| Answer::undecided(&answer.id)));
    }
    let (mut news, mut decided) = (news.iter().peekable(), Vec::new());
    for (at, own) in known.iter_mut().enumerate() {
        let Some(new) = news.next_if(|new| new.id == own.id) else { continue };
        if own.value.is_some() {
            continue;
        }
        let mut merged = new.clone();
        if let (None, Some(old), Some((lower, upper))) = (&new.value, own.interval, new.interval) {
            let (lower, upper) = (lower.max(old.0), upper.min(old.1));
            merged.interval = Some((lower, upper));
            merged.value = (lower == upper).then(|| lower.into());
            merged.techniques.extend(&own.techniques);
            merged.techniques.sort_unstable();
            merged.techniques.dedup();
        }
        decided.extend(merged.value.is_some().then_some(at));
        *own = merged;
    }
    decided
}

/// The request for the formulas that are still open.
fn unfolded(net: &ColouredNet, unfolding: &Net, request: &Request, known: &[Answer]) -> Request {
    let places = unfolding.user_places();
    let open = request.properties.iter().zip(known).filter(|pair| pair.1.value.is_none());
    let properties = open.map(|(property, _)| {
        let asks = match &property.asks {
            Asks::Bound(own) => {
                Asks::Bound(own.iter().flat_map(|&p| places[p].members.clone()).collect())
            }
            Asks::Reach { target, is_wanted } => Asks::Reach {
                target: net.unfold_predicate(target, unfolding),
                is_wanted: *is_wanted,
            },
        };
        Property { id: property.id.clone(), asks }
    });
    Request {
        examination: request.examination,
        properties: properties.collect(),
        settings: request.settings.clone(),
    }
}

/// One for each of the user's nodes, where the examination is about each.
fn questions(view: &Net, request: &Request) -> Vec<Question> {
    let (places, transitions) = (0..view.user_places().len(), 0..view.transitions.len());
    let enabled = transitions.map(|t| view.enabling(t));
    let changed = |p: usize| {
        let start = i128::from(view.places[p].initial_least);
        Predicate::any([
            Predicate::at_least([(p, 1)], start + 1),
            Predicate::at_most([(p, 1)], start - 1),
        ])
    };
    let targets: Vec<_> = match request.examination {
        Examination::OneSafe => places.map(|p| Predicate::at_least([(p, 1)], 2)).collect(),
        Examination::QuasiLiveness => enabled.collect(),
        Examination::StableMarking => places.map(changed).collect(),
        Examination::ReachabilityDeadlock => vec![view.deadlocks()],
        // A net without transitions is live, though it starts in a deadlock.
        Examination::Liveness if view.transitions.is_empty() => Vec::new(),
        Examination::Liveness => enabled.chain([view.deadlocks()]).collect(),
        Examination::StateSpace => return vec![Question::Bound(places.collect())],
        _ => {
            let question = |property: &Property| match &property.asks {
                Asks::Bound(places) => Question::Bound(places.clone()),
                Asks::Reach { target, .. } => Question::Reach(target.clone()),
            };
            return request.properties.iter().map(question).collect();
        }
    };
    targets.into_iter().map(Question::Reach).collect()
}

fn answers(view: &Net, request: &Request, inquiries: &[Inquiry]) -> Vec<Answer> {
    let name = request.examination.name();
    let (place, transition) = (|p: usize| view.places[p].id(), |t: usize| view.transitions[t].id());
    let example = |reached: bool, among: &[Inquiry]| {
        among.iter().position(|i| i.is_reached() == Some(reached))
    };
    // One inquiry that comes out as `reached` decides, and so do all if none does.
    let existence = |reached: bool, if_any: bool, id: &dyn Fn(usize) -> String| match example(
        reached, inquiries,
    ) {
        Some(at) => {
            Answer { example: Some(id(at)), ..truth(name, Some(reached), reached == if_any) }
        }
        None if inquiries.iter().any(Inquiry::is_open) => Answer::undecided(name),
        None => truth(name, Some(!reached), reached == if_any),
    };
    vec![match request.examination {
        Examination::OneSafe => existence(true, false, &|p| place(p).into()),
        Examination::QuasiLiveness => existence(false, false, &|t| transition(t).into()),
        Examination::StableMarking => existence(false, true, &|p| place(p).into()),
        Examination::ReachabilityDeadlock => truth(name, inquiries[0].is_reached(), true),
        Examination::Liveness => match inquiries.split_last() {
            Some((_, each)) if let Some(t) = example(false, each) => {
                Answer { example: Some(transition(t).into()), ..truth(name, Some(false), true) }
            }
            Some((deadlock, _)) => truth(name, deadlock.is_reached().filter(|&found| found), false),
            None => Answer::undecided(name),
        },
        Examination::StateSpace => {
            let mut answers = STATE_SPACE.map(Answer::undecided);
            answers[3] = Answer { interval: None, ..bound(STATE_SPACE[3], &inquiries[0]) };
            return answers.into();
        }
        _ => {
            let answer = |(property, inquiry): (&Property, &Inquiry)| match property.asks {
                Asks::Bound(_) => bound(&property.id, inquiry),
                Asks::Reach { is_wanted, .. } => {
                    truth(&property.id, inquiry.is_reached(), is_wanted)
                }
            };
            return request.properties.iter().zip(inquiries).map(answer).collect();
        }
    }]
}

/// The answer is true if the target is reached and `wanted`, or neither.
fn truth(id: &str, reached: Option<bool>, wanted: bool) -> Answer {
    let by =
        reached.map(|reached| if reached { Technique::RandomWalk } else { Technique::Skeleton });
    let value = reached.map(|reached| Value::Truth(reached == wanted));
    Answer { value, techniques: Vec::from_iter(by), ..Answer::undecided(id) }
}

fn bound(id: &str, inquiry: &Inquiry) -> Answer {
    let capped = (!inquiry.upper.is_omega()).then_some(Technique::Skeleton);
    Answer {
        value: (!inquiry.is_open()).then(|| inquiry.upper.into()),
        interval: Some((Count::Finite(inquiry.lower), inquiry.upper)),
        techniques: [Technique::RandomWalk].into_iter().chain(capped).collect(),
        ..Answer::undecided(id)
    }
}

#[cfg(test)]
mod tests {
    use clap::ValueEnum;

    use super::*;
    use crate::coloured::tests::{random_net, some_markings};

    #[test]
    fn what_is_answered_without_unfolding_is_the_answer_of_the_unfolding() {
        let (limits, mut compared) = (Limits::new().threads(1), 0);
        for seed in 0..40 {
            let net = random_net(seed);
            let (view, unfolding) = (net.view().unwrap(), net.unfold(&limits).unwrap());
            if some_markings(&unfolding).len() > 100 {
                continue;
            }
            for &examination in Examination::value_variants() {
                let target = Predicate::all([
                    view.enabling(0).negated(),
                    Predicate::at_least([(0, 1), (1, -1)], 1),
                ]);
                let properties = match examination {
                    Examination::UpperBounds => Property::for_each_place(&view),
                    _ if examination.file().is_none() => Vec::new(),
                    _ => vec![Property {
                        id: "f".into(),
                        asks: Asks::Reach { target, is_wanted: seed % 2 == 0 },
                    }],
                };
                let request = Request { examination, properties, settings: Default::default() };
                let mut inquirer = Inquirer::new(&net, questions(&view, &request), false, &limits);
                let open = answers(&view, &request, &inquirer.inquiries);
                inquirer.advance(1, &mut |_| false).unwrap();
                let whole = examine(
                    &unfolding,
                    &unfolded(&net, &unfolding, &request, &open),
                    &limits,
                    &|_, _| (),
                );
                for (own, right) in
                    answers(&view, &request, &inquirer.inquiries).iter().zip(whole.unwrap().answers)
                {
                    assert!(
                        own.value.is_none() || own.value == right.value,
                        "seed {seed}: {own:?}"
                    );
                    compared += usize::from(own.value.is_some());
                }
            }
        }
        assert!(compared > 100, "{compared}");
    }

    #[test]
    fn intervals_that_meet_decide_a_bound() {
        let between = |id, lower, upper| Answer {
            interval: Some((Count::Finite(lower), Count::Finite(upper))),
            ..Answer::undecided(id)
        };
        let mut known = Vec::new();
        assert_eq!(merge(&mut known, &[between("a", 0, 9), between("b", 1, 4)]), [0; 0]);
        assert_eq!(merge(&mut known, &[between("b", 4, 7)]), [1]);
        assert_eq!((&known[0].value, &known[1].value), (&None, &Some(Count::Finite(4).into())));
    }
}
