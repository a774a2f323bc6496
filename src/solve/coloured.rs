//! Questions about a coloured net that is not unfolded: walks on it answer from below, and the
//! solver on its skeleton from above.

use super::{Effort, Fate, Goals, Settings, solve};
use crate::coloured::{ColouredNet, Inquiry, Question, Walker};
use crate::error::{Error, Result};
use crate::limits::{Limits, Stop};
use crate::net::Net;
use crate::order::Count;

/// The steps of the walks in the first round, a few milliseconds. Each round doubles them.
const FIRST_STEPS: u64 = 1 << 17;
/// The solver's work for each step of the walks. Skeletons are small, so what it has not proved
/// after a few rounds it hardly ever proves.
const WORK_PER_STEP: u64 = 16;
const SKELETON_ROUNDS: u32 = 8;
/// Without a time limit the walks end after this many rounds, a few seconds in all.
const PATIENT_ROUNDS: u32 = 11;

/// Sees the inquiries after each walk, and says whether it has seen enough.
pub(crate) type Listener<'a> = &'a mut dyn FnMut(&[Inquiry]) -> bool;

pub(crate) struct Inquirer<'a> {
    pub inquiries: Vec<Inquiry>,
    net: &'a ColouredNet,
    skeleton: Option<Net>,
    walker: Walker<'a>,
    rounds: u32,
    limits: &'a Limits,
}

impl<'a> Inquirer<'a> {
    pub fn new(
        net: &'a ColouredNet,
        questions: Vec<Question>,
        keeps_runs: bool,
        limits: &'a Limits,
    ) -> Self {
        let inquiries = questions.into_iter().map(Inquiry::new).collect();
        let (skeleton, walker) = (net.skeleton(limits).ok(), Walker::new(net, keeps_runs, limits));
        Self { inquiries, net, skeleton, walker, rounds: 0, limits }
    }

    /// Works for as long as the user is willing to wait. Gives the limit that left an answer open.
    pub fn finish(&mut self, listen: Listener) -> Result<Option<Stop>> {
        self.advance(
            if self.limits.remaining().is_some() { u32::MAX } else { PATIENT_ROUNDS },
            listen,
        )
    }

    /// Works until `rounds` have been done in all, which counts as [`Stop::Size`].
    pub fn advance(&mut self, rounds: u32, listen: Listener) -> Result<Option<Stop>> {
        let mut is_over =
            |inquiries: &[Inquiry]| listen(inquiries) || !inquiries.iter().any(Inquiry::is_open);
        while self.rounds < rounds {
            let steps = FIRST_STEPS << self.rounds.min(32);
            self.rounds += 1;
            let until = self.walker.steps() + steps;
            while self.walker.steps() < until {
                let walked = self.walker.walk(&mut self.inquiries, until);
                if is_over(&self.inquiries) {
                    return Ok(None);
                } else if let Err(stop) = walked {
                    return Ok(Some(stop));
                }
            }
            if self.rounds <= SKELETON_ROUNDS && self.rounds % 2 == 1 {
                self.refute(steps * WORK_PER_STEP)?;
                if is_over(&self.inquiries) {
                    return Ok(None);
                }
            }
        }
        Ok(Some(Stop::Size))
    }

    /// Lowers the `upper` ends by what the skeleton cannot do.
    fn refute(&mut self, work: u64) -> Result<()> {
        let Some(skeleton) = &self.skeleton else { return Ok(()) };
        let (mut goals, mut asked) = (Goals::default(), Vec::new());
        for inquiry in self.inquiries.iter_mut().filter(|inquiry| inquiry.is_open()) {
            let at = match &inquiry.question {
                Question::Bound(places) => {
                    goals
                        .sums
                        .push((places.clone(), Count::Finite(inquiry.lower.saturating_add(1))));
                    goals.sums.len() - 1
                }
                Question::Reach(target) => {
                    goals.reach(skeleton, self.net.weaken_predicate(target, skeleton))
                }
            };
            asked.push((inquiry, at));
        }
        let facts =
            solve(skeleton, goals, &Settings::default(), self.limits, &|_| Effort::AtMost(work))?
                .facts;
        for (inquiry, at) in asked {
            inquiry.upper = inquiry.upper.min(match inquiry.question {
                Question::Bound(_) => facts.sums[at].upper,
                Question::Reach(_) => {
                    Count::Finite((facts.targets[at].1.fate != Fate::Never).into())
                }
            });
            if inquiry.upper < Count::Finite(inquiry.lower) {
                return Err(Error::check("a walk on the coloured net contradicts its skeleton"));
            }
        }
        Ok(())
    }
}
