//! From instances to the list of runs. The list depends only on names, so every shard and every
//! resumed campaign sees the same one.

use std::str::FromStr;

use super::job::Job;
use super::suite::{Instance, Kind};
use crate::contest::examination::Examination::UpperBounds;
use crate::contest::oracle::{Known, Oracle};

/// One job on one instance.
#[derive(Clone, Debug)]
pub(crate) struct Task {
    pub instance: Instance,
    pub job: Job,
    /// A machine's target, from the oracle.
    pub target: Option<String>,
    pub expected: Known,
}

impl Task {
    pub fn has_known_answer(&self) -> bool {
        self.job.questions().iter().any(|key| self.expected.get(*key).is_some_and(Option::is_some))
    }
}

/// Each of `jobs` on each instance that it applies to. With no jobs, each instance's natural one.
/// With `lengths`, a contest instance gets a tree too, since no examination has any.
pub(crate) fn plan(
    instances: &[Instance],
    jobs: &[Job],
    lengths: bool,
    oracle: &Oracle,
) -> Vec<Task> {
    let mut tasks = Vec::new();
    for instance in instances {
        let entry = oracle.entry(&instance.name, Some(&instance.path)).cloned().unwrap_or_default();
        let natural = [match instance.kind {
            Kind::Contest => Job::Examination(UpperBounds),
            Kind::Net if entry.facts.contains_key("sound") => Job::Sound,
            Kind::Net => Job::Tree,
            Kind::Spec => Job::Cover,
            Kind::Machine if entry.targets.is_empty() => Job::Basis,
            Kind::Machine | Kind::Query => Job::Reach,
        }];
        let jobs = if jobs.is_empty() { &natural } else { jobs };
        let tree = lengths && instance.kind == Kind::Contest && !jobs.contains(&Job::Tree);
        for &job in tree
            .then_some(&Job::Tree)
            .into_iter()
            .chain(jobs)
            .filter(|job| job.applies_to(instance.kind))
        {
            let mut targets = Vec::new();
            for (target, _) in
                entry.targets.iter().filter(|_| job == Job::Reach && instance.kind == Kind::Machine)
            {
                if !targets.contains(&Some(target.as_str())) {
                    targets.push(Some(target.as_str()));
                }
            }
            if targets.is_empty() {
                targets.push(None);
            }
            tasks.extend(targets.into_iter().map(|target| Task {
                instance: instance.clone(),
                job,
                target: target.map(String::from),
                expected: job.expected(&entry, target),
            }));
        }
    }
    tasks
}

/// Part `index` of `count`, counted from 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// Deals the instances out in turn, which spreads each family's large members.
    pub fn select(self, instances: Vec<Instance>) -> Vec<Instance> {
        instances.into_iter().skip(self.index - 1).step_by(self.count).collect()
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').map(|(index, count)| (index.parse(), count.parse()));
        match numbers {
            Some((Ok(index @ 1..), Ok(count))) if index <= count => Ok(Self { index, count }),
            _ => Err("expected I/N with I from 1 to N, such as 2/8"),
        }
    }
}
