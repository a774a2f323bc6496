//! The state equation m = m₀ + C·x over the non-negative reals, asked many questions in a row.
//!
//! The program has a column for each distinct effect, a row for each place, and a row for each
//! trap found so far. By Farkas's lemma, the multipliers of the rows that refute a question are an
//! [`Invariant`].

mod comparisons;

use foldhash::HashMap;

pub(crate) use comparisons::{Conflict, Cut, Verdict};

use super::incidence::Incidence;
use super::integers::guesses;
use super::invariant::{Invariant, Trap};
use super::parity::Parities;
use super::simplex::{Simplex, Status};
use super::traps::TrapFinder;
use crate::limits::{Limits, Stop};
use crate::net::Net;

/// Values below this count as zero.
const ZERO: f64 = 1e-4;
/// The most traps that one solution adds, and that the program ever holds.
const TRAPS_AT_ONCE: usize = 8;
const MOST_TRAPS: usize = 2_000;

#[derive(Clone)]
enum Extra {
    Trap(Vec<usize>),
    /// A weighted sum that some comparison was about, with a positive first weight.
    Form,
}

/// Whether the state equation rules a target out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Separation {
    Excluded(Invariant),
    /// The equation seems to have a solution. That proves nothing.
    Feasible,
    /// The work ran out, or the exact check failed.
    Unknown,
}

/// What the state equation says of a weighted sum of places.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Maximum {
    Bounded {
        most: u64,
        proof: Invariant,
    },
    /// The equation seems to allow any value. That proves nothing.
    Unbounded,
    /// The work ran out, or the exact check failed.
    Unknown,
}

/// A net's state equation. Each question starts from the answer to the one before, so a question
/// that ran out of work goes on when it is asked again.
#[derive(Clone)]
pub(crate) struct StateEquation {
    incidence: Incidence,
    program: Simplex,
    finder: Option<TrapFinder>,
    parities: Option<Parities>,
    /// The rows after the places', and those of them that are weighted sums.
    extra: Vec<Extra>,
    forms: HashMap<Vec<(usize, i128)>, usize>,
    traps: usize,
    /// The rows that hold the last question.
    raised: Vec<usize>,
    counts_firings: bool,
    work: u64,
}

impl StateEquation {
    pub fn new(net: &Net) -> Self {
        let incidence = Incidence::new(net);
        let floors: Vec<_> = incidence.initial.iter().map(|&start| floor(start, 0)).collect();
        let program = Simplex::new(incidence.float_columns(), &floors);
        Self {
            incidence,
            program,
            finder: None,
            parities: None,
            extra: Vec::new(),
            forms: HashMap::default(),
            traps: 0,
            raised: Vec::new(),
            counts_firings: false,
            work: 0,
        }
    }

    /// Also uses the fact that a marked trap stays marked, as does a set with an odd number of tokens.
    #[must_use]
    pub fn with_traps(self, net: &Net) -> Self {
        Self { finder: Some(TrapFinder::new(net)), parities: Parities::new(net), ..self }
    }

    /// Takes it as proved that `transition` never fires. Later invariants rest on that.
    pub fn assume_dead(&mut self, transition: usize) {
        for column in self.incidence.remove(transition) {
            self.program.set_bounds(column, 0.0, 0.0);
        }
        if let Some(finder) = &mut self.finder {
            finder.remove(transition);
        }
    }

    /// The work of all questions so far.
    pub fn work_done(&self) -> u64 {
        self.work + self.program.work_done()
    }

    /// Looks for an invariant that no marking above `target` obeys, with about `work` at most.
    pub fn separate(
        &mut self,
        target: &[(usize, u64)],
        work: u64,
        limits: &Limits,
    ) -> Result<Separation, Stop> {
        self.count_firings();
        self.demand(target);
        Ok(match self.refine(Simplex::satisfy, work, limits)? {
            Status::Solved => Separation::Feasible,
            Status::Infeasible => {
                let proof = self.invariant().filter(|proof| proof.excludes(target));
                proof.map_or(Separation::Unknown, Separation::Excluded)
            }
            Status::Unbounded | Status::OutOfWork => Separation::Unknown,
        })
    }

    /// Bounds `Σ sum·marking` from above, with about `work` at most.
    pub fn maximize(
        &mut self,
        sum: &[(usize, u64)],
        work: u64,
        limits: &Limits,
    ) -> Result<Maximum, Stop> {
        if sum.iter().any(|&(place, _)| self.incidence.initial[place].is_none()) {
            return Ok(Maximum::Unbounded);
        }
        if std::mem::take(&mut self.counts_firings) {
            self.program.restart();
        }
        self.demand(&[]);
        let width = self.program.width();
        self.program.set_objective(sum.iter().map(|&(place, n)| (width + place, -(n as f64))));
        Ok(match self.refine(Simplex::minimize, work, limits)? {
            Status::Solved => {
                let bounded =
                    |proof: Invariant| Some(Maximum::Bounded { most: proof.most(sum)?, proof });
                self.invariant().and_then(bounded).unwrap_or(Maximum::Unknown)
            }
            Status::Unbounded => Maximum::Unbounded,
            Status::Infeasible | Status::OutOfWork => Maximum::Unknown,
        })
    }

    /// How often each transition fires in the last solution, sorted by transition. Of several with
    /// the same effect only the first is named.
    pub fn firing_counts(&self) -> Vec<(usize, f64)> {
        let count = |column: usize| {
            let transition = *self.incidence.columns[column].transitions.first()?;
            Some((transition, self.program.value(column))).filter(|entry| entry.1 > ZERO)
        };
        let mut counts: Vec<_> = self.program.basic_columns().filter_map(count).collect();
        counts.sort_by_key(|entry| entry.0);
        counts
    }

    /// After [`Maximum::Unbounded`]: places that no invariant bounds, as the solution showed.
    pub(super) fn growing_places(&self) -> Vec<usize> {
        let place = |&(variable, rate): &(usize, f64)| {
            let row = variable.checked_sub(self.program.width())?;
            (rate > 1e-9 && row < self.places()).then_some(row)
        };
        self.program.evidence().iter().filter_map(place).collect()
    }

    /// Treats `place` as if it started at ω.
    pub(super) fn release(&mut self, place: usize) {
        self.incidence.initial[place] = None;
        self.require(place, 0);
    }

    pub(super) fn incidence(&self) -> &Incidence {
        &self.incidence
    }

    /// Makes the solutions those with few firings.
    fn count_firings(&mut self) {
        if !std::mem::replace(&mut self.counts_firings, true) {
            self.program.restart();
            self.program.set_objective((0..self.program.width()).map(|column| (column, 1.0)));
        }
    }

    fn places(&self) -> usize {
        self.incidence.initial.len()
    }

    /// The least change that a row allows when no question is asked.
    fn resting_floor(&self, row: usize) -> f64 {
        self.incidence.initial.get(row).map_or(f64::NEG_INFINITY, |&start| floor(start, 0))
    }

    fn require(&mut self, place: usize, tokens: u64) {
        let floor = floor(self.incidence.initial[place], tokens);
        self.program.set_bounds(self.program.width() + place, floor, f64::INFINITY);
    }

    fn demand(&mut self, target: &[(usize, u64)]) {
        while let Some(row) = self.raised.pop() {
            self.program.set_bounds(
                self.program.width() + row,
                self.resting_floor(row),
                f64::INFINITY,
            );
        }
        for &(place, tokens) in target {
            self.require(place, tokens);
            self.raised.push(place);
        }
    }

    /// Solves, and again for as long as the solution empties a marked trap.
    fn refine(
        &mut self,
        solve: fn(&mut Simplex, u64, &Limits) -> Result<Status, Stop>,
        work: u64,
        limits: &Limits,
    ) -> Result<Status, Stop> {
        let until = self.work_done().saturating_add(work);
        loop {
            let status = solve(&mut self.program, until.saturating_sub(self.work), limits)?;
            if status != Status::Solved || !self.add_emptied_traps() {
                return Ok(status);
            }
            limits.check()?;
        }
    }

    fn add_emptied_traps(&mut self) -> bool {
        let Some(finder) = self.finder.as_ref().filter(|_| self.traps < MOST_TRAPS) else {
            return false;
        };
        let start =
            |place: usize| self.incidence.initial[place].map_or(f64::INFINITY, |n| n as f64);
        let empty = |place| start(place) + self.program.value(self.program.width() + place) < ZERO;
        let mut found = finder.among(empty, TRAPS_AT_ONCE);
        if let Some(parities) = self.parities.as_ref().filter(|_| found.is_empty()) {
            found.extend(parities.among(empty));
            self.work += parities.size();
        }
        self.work += finder.size;
        let width = self.program.width();
        for trap in &found {
            let floor = 1.0 - trap.iter().map(|&p| start(p)).sum::<f64>();
            self.program.add_row(trap.iter().map(|&p| (width + p, 1.0)), floor);
        }
        self.traps += found.len();
        self.extra.extend(found.iter().cloned().map(Extra::Trap));
        !found.is_empty()
    }

    /// The program's multipliers as an invariant, if they pass the exact check.
    fn invariant(&mut self) -> Option<Invariant> {
        let mut multipliers = self.program.evidence().clone();
        multipliers.sort_unstable_by_key(|entry| entry.0);
        let values: Vec<_> = multipliers.iter().map(|entry| entry.1).collect();
        guesses(&values).find_map(|integers| {
            let (mut weights, mut traps) = (Vec::new(), Vec::new());
            for (&(row, _), weight) in multipliers.iter().zip(integers).filter(|pair| pair.1 > 0) {
                match row.checked_sub(self.places()).map(|at| &self.extra[at]) {
                    None => weights.push((row, weight)),
                    Some(Extra::Trap(places)) => {
                        traps.push(Trap { places: places.clone(), weight })
                    }
                    Some(Extra::Form) => return None,
                }
            }
            self.work += 16 * multipliers.len() as u64;
            self.incidence.checked(weights, traps, &mut self.work)
        })
    }
}

/// The least change that leaves `tokens` in a place.
fn floor(initial: Option<u64>, tokens: u64) -> f64 {
    initial.map_or(f64::NEG_INFINITY, |start| (i128::from(tokens) - i128::from(start)) as f64)
}
