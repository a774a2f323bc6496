//! Small markings that no sample covers, each with the reasons for its predecessors.

use std::sync::Arc;

use foldhash::HashMap;

use super::samples::Samples;
use crate::limits::Stop;
use crate::solve::methods::backward::{Least, Pruning};
use crate::solve::methods::pairs::predecessor;
use crate::solve::plain::PlainNet;
use crate::solve::worker::Worker;

/// Why a marking should not be coverable, or why it is.
pub(super) enum Support {
    /// An invariant excludes it.
    Known,
    /// It lies above this conjecture.
    Conjecture(usize),
    /// This sample covers it.
    Covered(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    New,
    Expanded,
    Proved,
    Refuted,
}

pub(super) struct Conjecture {
    pub least: Least,
    pub status: Status,
    /// Each transition whose predecessor rests on another conjecture, with that one.
    pub supports: Vec<(usize, usize)>,
    /// The samples that it has been compared with.
    compared: usize,
}

pub(super) struct Conjectures<'w, 'a> {
    worker: &'w Worker<'a>,
    pub all: Vec<Conjecture>,
    /// Those that are not refuted, by their first and last place.
    index: HashMap<(usize, usize), Vec<usize>>,
    pub samples: Samples,
    pub pruning: Pruning<'w, 'a>,
    rules: Arc<PlainNet>,
    certifies: bool,
    pub work: u64,
}

fn is_below(small: &[(usize, u64)], large: &[(usize, u64)]) -> bool {
    let mut large = large.iter();
    small
        .iter()
        .all(|&(p, n)| large.find(|other| other.0 >= p).is_some_and(|o| o.0 == p && o.1 >= n))
}

fn ends(least: &[(usize, u64)]) -> (usize, usize) {
    (least[0].0, least[least.len() - 1].0)
}

impl<'w, 'a> Conjectures<'w, 'a> {
    pub fn new(worker: &'w Worker<'a>) -> Result<Self, Stop> {
        let (rules, certifies) = (worker.layout(), worker.problem.facts().certifies());
        Ok(Self {
            worker,
            all: Vec::new(),
            index: HashMap::default(),
            samples: Samples::new(rules.clone()),
            pruning: Pruning::new(worker)?,
            rules,
            certifies,
            work: 0,
        })
    }

    /// Finds a reason for a marking, and makes a new conjecture if there is none.
    pub fn support(&mut self, least: &[(usize, u64)]) -> Support {
        if self.pruning.excludes(least, &mut self.work) {
            return Support::Known;
        }
        // A certificate has to spell a forbidden pair out, like any other conjecture.
        let pair = self.pruning.forbidden_pair(least, &mut self.work);
        if pair.is_some() && !self.certifies {
            return Support::Known;
        }
        if let Some(below) = self.one_below(pair.as_deref().unwrap_or(least)) {
            return Support::Conjecture(below);
        }
        if let Some(sample) = self.samples.covering(least, 0) {
            return Support::Covered(sample);
        }
        let (least, compared) = (pair.unwrap_or_else(|| self.widened(least)), self.samples.len());
        self.index.entry(ends(&least)).or_default().push(self.all.len());
        self.all.push(Conjecture { least, status: Status::New, supports: Vec::new(), compared });
        self.work += 100;
        Support::Conjecture(self.all.len() - 1)
    }

    /// A conjecture below a marking, and a proved one if there is any.
    fn one_below(&mut self, least: &[(usize, u64)]) -> Option<usize> {
        let mut found = None;
        for (at, first) in least.iter().enumerate() {
            for last in &least[at..] {
                let listed = self.index.get(&(first.0, last.0)).map_or(&[][..], Vec::as_slice);
                self.work += 4 + 6 * listed.len() as u64;
                for &other in listed.iter().filter(|&&o| is_below(&self.all[o].least, &least[at..]))
                {
                    if self.all[other].status == Status::Proved {
                        return Some(other);
                    }
                    found = Some(found.map_or(other, |found: usize| found.min(other)));
                }
            }
        }
        found
    }

    /// A least marking below `least` that no sample covers either. Rare tokens go first: that common
    /// ones were never seen together is less likely to be chance.
    fn widened(&mut self, least: &[(usize, u64)]) -> Least {
        let (mut order, mut least) = (least.to_vec(), least.to_vec());
        order.sort_by_cached_key(|&(place, n)| self.samples.frequency(place, n));
        for (place, n) in order {
            let at = least.partition_point(|entry| entry.0 < place);
            least.remove(at);
            if self.samples.covering(&least, 0).is_none() {
                continue;
            }
            least.insert(at, (place, n));
            let (mut covered, mut uncovered) = (0, n);
            while covered + 1 < uncovered {
                least[at].1 = covered.midpoint(uncovered);
                match self.samples.covering(&least, 0) {
                    Some(_) => covered = least[at].1,
                    None => uncovered = least[at].1,
                }
            }
            least[at].1 = uncovered;
        }
        least
    }

    /// Gives each predecessor of a conjecture a support that is not refuted, or refutes it.
    pub fn examine(&mut self, number: usize) -> Result<Status, Stop> {
        let Conjecture { least, status, compared, .. } = &mut self.all[number];
        let (least, status) = (least.clone(), *status);
        self.work += 30;
        if matches!(status, Status::Proved | Status::Refuted) {
            return Ok(status);
        }
        let from = std::mem::replace(compared, self.samples.len());
        if self.samples.covering(&least, from).is_some() {
            return Ok(self.refute(number));
        }
        let mut supports = std::mem::take(&mut self.all[number].supports);
        self.work += 3 * supports.len() as u64;
        let lost = supports.extract_if(.., |entry| self.all[entry.1].status == Status::Refuted);
        let mut open = Vec::from_iter(lost.map(|entry| entry.0));
        if status == Status::New
            && !self.pruning.refutes(&least, &mut self.work, &self.worker.limits)?
        {
            open.extend(least.iter().flat_map(|entry| &self.rules.around.raisers[entry.0]));
            open.sort_unstable();
            open.dedup();
        }
        for t in open {
            let before = predecessor(&self.worker.net().transitions[t], &least);
            self.work += 20 + 4 * before.len() as u64;
            match if is_below(&least, &before) { Support::Known } else { self.support(&before) } {
                Support::Known => {}
                Support::Conjecture(other) => supports.push((t, other)),
                Support::Covered(sample) => {
                    self.samples.extend(sample, t);
                    return Ok(self.refute(number));
                }
            }
        }
        (self.all[number].supports, self.all[number].status) = (supports, Status::Expanded);
        Ok(Status::Expanded)
    }

    fn refute(&mut self, number: usize) -> Status {
        let conjecture = &mut self.all[number];
        let key = ends(&std::mem::take(&mut conjecture.least));
        self.index.entry(key).or_default().retain(|&other| other != number);
        (conjecture.supports, conjecture.status) = (Vec::new(), Status::Refuted);
        Status::Refuted
    }
}
