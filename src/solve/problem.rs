//! A net with goals: the one that was read, or a reduced one whose facts lift to its parent's.

use std::borrow::Cow;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use super::methods::Shared;
use super::query::Query;
use super::worker::lock;
use super::{Facts, Fate, Goal, Goals, Settings, Technique};
use crate::certificate::net::Run;
use crate::limits::{Limits, Stop};
use crate::net::{Adjacency, Class, Net};
use crate::reduce::Reduction;

pub(super) struct Problem<'a> {
    pub net: Cow<'a, Net>,
    pub class: Class,
    pub settings: &'a Settings,
    pub role: Role,
    /// What the methods work out once and all use.
    pub shared: Shared,
    /// How many methods are at work here, and what they have cost.
    pub methods: AtomicUsize,
    pub spent: AtomicU64,
    adjacency: OnceLock<Adjacency>,
    facts: Mutex<Facts>,
    /// That of the facts, to be read without their lock.
    version: AtomicU64,
    /// How many of its children have one goal each.
    focuses: AtomicU64,
    children: AtomicU64,
    is_retired: AtomicBool,
    link: Option<Link<'a>>,
}

/// Why a problem was made, which decides the methods that work on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// It is the one that was asked, or has taken goals over from its parent.
    Whole,
    /// It pursues one goal beside its parent, on a net that may be much `smaller`.
    Focus { smaller: bool },
}

/// How a problem hangs from its parent.
struct Link<'a> {
    parent: Arc<Problem<'a>>,
    reduction: Reduction,
    /// Each goal here, with the parent's that it stands for.
    goals: Vec<(Goal, Goal)>,
    /// Its number among the parent's children.
    number: u64,
    /// One more than the version of the facts that has been lifted.
    lifted: Mutex<u64>,
}

/// The locked facts of a problem.
pub(super) struct Locked<'a>(MutexGuard<'a, Facts>, &'a AtomicU64);

impl<'a> Problem<'a> {
    pub fn root(net: Cow<'a, Net>, goals: Goals, settings: &'a Settings) -> Self {
        Self {
            facts: Mutex::new(Facts::new(&net, goals, settings.evidence)),
            class: net.class(),
            net,
            settings,
            role: Role::Whole,
            shared: Shared::default(),
            methods: AtomicUsize::new(0),
            spent: AtomicU64::new(0),
            adjacency: OnceLock::new(),
            version: AtomicU64::new(0),
            focuses: AtomicU64::new(0),
            children: AtomicU64::new(0),
            is_retired: AtomicBool::new(false),
            link: None,
        }
    }

    /// The problem of a reduced net. `pairs` has each of its goals with the one here.
    pub fn child(
        self: &Arc<Self>,
        mut reduction: Reduction,
        (goals, pairs): (Goals, Vec<(Goal, Goal)>),
        role: Role,
    ) -> Arc<Self> {
        let net = Cow::Owned(std::mem::take(&mut reduction.net));
        let (parent, number) = (self.clone(), self.children.fetch_add(1, Relaxed));
        let link = Link { parent, reduction, goals: pairs, number, lifted: Mutex::new(0) };
        Arc::new(Self { role, link: Some(link), ..Self::root(net, goals, self.settings) })
    }

    pub fn facts(&self) -> Locked<'_> {
        Locked(lock(&self.facts), &self.version)
    }

    pub fn version(&self) -> u64 {
        self.version.load(Relaxed)
    }

    pub fn has_parent(&self) -> bool {
        self.link.is_some()
    }

    /// The most markings to explore one by one. Without acceleration nothing says that they end.
    pub fn most_markings(&self) -> usize {
        /// Past this, an exploration that has not ended hardly ever does.
        const UNACCELERATED: usize = 5_000_000;
        let limit = self.settings.max_nodes.unwrap_or(UNACCELERATED);
        let most = if self.class <= Class::StronglyIncreasing { usize::MAX } else { limit };
        most.min(i32::MAX as usize)
    }

    pub fn adjacency(&self) -> &Adjacency {
        self.adjacency.get_or_init(|| Adjacency::new(&self.net))
    }

    /// Whether the net has one initial marking.
    pub fn has_fixed_start(&self) -> bool {
        self.net.places.iter().all(|place| place.has_fixed_start())
    }

    /// Its one goal, if it was made with just one that a run could meet.
    pub fn only_goal(&self) -> Option<Goal> {
        let facts = self.facts();
        let mut goals = facts.open_goals();
        let first = goals.next().filter(|goal| matches!(goal, Goal::Raise(_) | Goal::Reach(_)));
        first.filter(|_| goals.next().is_none())
    }

    /// How many times less than their shares its methods get. Focuses divide one claim.
    pub fn dilution(&self) -> u64 {
        match (&self.link, self.role) {
            (Some(link), Role::Focus { .. }) => link.parent.focuses.load(Relaxed).max(1),
            _ => 1,
        }
    }

    pub fn set_focuses(&self, count: usize) {
        self.focuses.store(count as u64, Relaxed);
    }

    /// Ends its methods.
    pub fn retire(&self) {
        self.is_retired.store(true, Relaxed);
    }

    /// Whether its methods still have a goal, after hearing what the ancestors have settled.
    pub fn is_wanted(&self) -> bool {
        self.descend();
        !self.is_retired.load(Relaxed) && self.facts().open_goals().next().is_some()
    }

    fn descend(&self) {
        let Some(Link { parent, goals, .. }) = &self.link else { return };
        parent.descend();
        // Locks are always taken from a child up to its parent.
        let (mut own, above) = (self.facts(), parent.facts());
        for &(goal, theirs) in goals {
            if !above.is_unsettled(theirs) {
                own.withdraw(goal);
            } else if let (Goal::Raise(sum), Goal::Raise(theirs)) = (goal, theirs) {
                own.sums[sum].floor = above.sums[theirs].wanted();
            }
        }
        if goals.iter().all(|pair| !above.is_unsettled(pair.1)) {
            self.retire();
        }
    }

    /// Carries the news up to the root.
    pub fn lift(&self, limits: &Limits) -> Result<(), Stop> {
        let Some(link) = &self.link else { return Ok(()) };
        let mut lifted = lock(&link.lifted);
        if std::mem::replace(&mut *lifted, self.version() + 1) > self.version() {
            return Ok(());
        }
        self.lift_notes(link);
        for &(goal, theirs) in &link.goals {
            self.lift_from_above(link, goal, theirs);
            self.lift_from_below(link, goal, theirs, limits)?;
        }
        link.parent.lift(limits)
    }

    fn lift_notes(&self, link: &Link) {
        let (mut own, mut above) = (self.facts(), link.parent.facts());
        above.rejections.append(&mut own.rejections);
        if own.contradiction.is_some() {
            above.contradiction = own.contradiction.clone();
            above.version += 1;
        }
        if self.role == Role::Whole {
            let size = (self.net.places.len(), self.net.transitions.len());
            above.reduced_size = own.reduced_size.or(Some(size));
        }
    }

    fn lift_from_above(&self, link: &Link, goal: Goal, theirs: Goal) {
        let (own, mut above) = (self.facts(), link.parent.facts());
        let never = |finding: &super::Finding| finding.by.filter(|_| finding.fate == Fate::Never);
        let (by, most) = match goal {
            Goal::Raise(sum) => (own.sums[sum].upper_by, own.sums[sum].upper.finite()),
            Goal::Reach(target) => (never(&own.targets[target].1), None),
            Goal::Recur(recurrence) => (never(&own.losses[recurrence].1), None),
            _ => (None, None),
        };
        let is_news = match (theirs, most) {
            (Goal::Raise(sum), Some(most)) => above.would_narrow(sum, most),
            (Goal::Fire(t), _) => above.firing[t] != Fate::Never,
            (Goal::Reach(target), _) => above.targets[target].1.fate != Fate::Never,
            _ => true,
        };
        let Some(by) = by.filter(|_| is_news).map(credit) else { return };
        if above.certifies() && !matches!(goal, Goal::Recur(_)) {
            let parts = link.reduction.lift_invariant(&link.parent.net, own.parts());
            above.justify_by(link.number, parts);
        }
        match (theirs, most) {
            (Goal::Raise(sum), Some(most)) => above.cap(sum, most, by),
            (Goal::Fire(t), _) => above.rule_out(t, by),
            (Goal::Reach(target), _) => above.exclude(target, by),
            (Goal::Recur(recurrence), _) => above.recur(recurrence, by),
            _ => {}
        }
    }

    fn lift_from_below(
        &self,
        Link { parent, reduction, .. }: &Link,
        goal: Goal,
        theirs: Goal,
        limits: &Limits,
    ) -> Result<(), Stop> {
        let lifted = |run: Option<Run>| {
            run.map(|run| reduction.lift_run(&parent.net, run, limits)).transpose()
        };
        let own = self.facts();
        match (goal, theirs) {
            (Goal::Raise(sum), Goal::Raise(theirs)) => {
                let (value, by) = (own.sums[sum].lower, credit(own.sums[sum].lower_by));
                if value > parent.facts().sums[theirs].lower {
                    let run = own.sums[sum].run.clone();
                    drop(own);
                    let run = lifted(run)?;
                    parent.facts().reach(theirs, value, by, || run);
                }
            }
            (Goal::Reach(target), _) if own.targets[target].1.fate == Fate::Happens => {
                let finding = &own.targets[target].1;
                let by = credit(finding.by.unwrap_or(Technique::Topological));
                let Some(query) = Query::unless_met(parent, theirs) else { return Ok(()) };
                let run = finding.run.clone();
                drop(own);
                query.accept(parent, by, || lifted(run), limits)?;
            }
            (Goal::Recur(recurrence), Goal::Recur(theirs)) => {
                let finding = &own.losses[recurrence].1;
                if let (Fate::Happens, Some(by)) = (finding.fate, finding.by) {
                    parent.facts().lose(theirs, None, credit(by), None);
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// What is plain to see in a reduced net is the work of the reductions.
fn credit(by: Technique) -> Technique {
    match by {
        Technique::InitialState | Technique::Topological => Technique::StructuralReduction,
        other => other,
    }
}

impl Deref for Locked<'_> {
    type Target = Facts;

    fn deref(&self) -> &Facts {
        &self.0
    }
}

impl DerefMut for Locked<'_> {
    fn deref_mut(&mut self) -> &mut Facts {
        &mut self.0
    }
}

impl Drop for Locked<'_> {
    fn drop(&mut self) {
        self.1.store(self.0.version, Relaxed);
    }
}
