//! The state equation under any linear comparisons, and the cuts that a solution breaks.
//!
//! An index past the places counts the firings of one column. Comparisons over such indices hold
//! of runs and not of markings, so what rests on them has no certificate.

use num_integer::Integer;

use super::{Extra, StateEquation, ZERO};
use crate::limits::{Limits, Stop};
use crate::linear::incidence::summed;
use crate::linear::integers::guesses;
use crate::linear::invariant::Trap;
use crate::linear::simplex::{Simplex, Status};
use crate::net::{Comparison, Net};

/// Whether some comparisons can hold together.
pub(crate) enum Verdict {
    Refuted(Conflict),
    /// The equation seems to have a solution. That proves nothing.
    Feasible,
    OutOfWork,
    /// The exact check failed.
    Unknown,
}

/// Why they cannot: the multiples of some of them and of some marked traps ask for more than
/// Σ weights·marking ≤ `bound` allows, which no firing breaks.
#[derive(Default)]
pub(crate) struct Conflict {
    /// Indices among the comparisons that were asked, each with its multiplier.
    pub comparisons: Vec<(usize, u64)>,
    pub traps: Vec<Trap>,
    pub weights: Vec<(usize, i128)>,
    pub bound: i128,
}

/// Every run that meets `premise` meets `conclusion`, if there is one, and no run meets it
/// otherwise. The last solution does not bear that out.
pub(crate) struct Cut {
    pub premise: Comparison,
    pub conclusion: Option<Comparison>,
}

/// The comparisons that bound a row from below and from above.
type Sides = [Option<usize>; 2];

impl StateEquation {
    /// Solves under the comparisons, with about `work` at most.
    pub fn satisfy(
        &mut self,
        asked: &[&Comparison],
        work: u64,
        limits: &Limits,
    ) -> Result<Verdict, Stop> {
        self.count_firings();
        let rows: Vec<_> = asked.iter().map(|atom| self.row_of(atom)).collect();
        let mut sides: foldhash::HashMap<usize, Sides> = Default::default();
        for (at, (atom, &row)) in asked.iter().zip(&rows).enumerate() {
            let side = &mut sides.entry(row).or_default()[usize::from(atom.weights[0].1 < 0)];
            if side.is_none_or(|other| asked[other].at_least < atom.at_least) {
                *side = Some(at);
            }
        }
        self.work += 30 * asked.len() as u64;
        for row in &rows {
            if let [Some(low), Some(high)] = sides[row]
                && asked[low].at_least + asked[high].at_least > 0
            {
                let comparisons = vec![(low, 1), (high, 1)];
                return Ok(Verdict::Refuted(Conflict { comparisons, ..Conflict::default() }));
            }
        }
        for row in std::mem::replace(&mut self.raised, rows.clone()).into_iter().chain(rows) {
            let [low, high] = sides.get(&row).copied().unwrap_or_default();
            let change = |at: usize| {
                let start = self.incidence.most_at_first(&asked[at].weights);
                start.map_or(f64::NEG_INFINITY, |start| asked[at].at_least as f64 - start as f64)
            };
            let least = low.map_or(self.resting_floor(row), change);
            let bounds = (least, high.map_or(f64::INFINITY, |at| -change(at)));
            if self.program.bounds(self.program.width() + row) != bounds {
                self.program.set_bounds(self.program.width() + row, bounds.0, bounds.1);
            }
        }
        Ok(match self.refine(Simplex::satisfy, work, limits)? {
            Status::Solved => Verdict::Feasible,
            Status::Infeasible => {
                self.conflict(asked, &sides).map_or(Verdict::Unknown, Verdict::Refuted)
            }
            Status::Unbounded => Verdict::Unknown,
            Status::OutOfWork => Verdict::OutOfWork,
        })
    }

    fn row_of(&mut self, atom: &Comparison) -> usize {
        if let [(place, 1 | -1)] = atom.weights[..]
            && place < self.places()
        {
            return place;
        }
        let negated = (atom.weights[0].1 < 0).then(|| atom.negated().weights);
        let form = negated.as_ref().unwrap_or(&atom.weights);
        self.work += 2 * form.len() as u64;
        if let Some(&row) = self.forms.get(form) {
            return row;
        }
        let terms: Vec<_> =
            form.iter().map(|&(index, n)| (self.variable(index), n as f64)).collect();
        let row = self.program.add_row(terms.into_iter(), f64::NEG_INFINITY) - self.program.width();
        self.extra.push(Extra::Form);
        self.forms.insert(form.clone(), row);
        row
    }

    fn variable(&self, index: usize) -> usize {
        index.checked_sub(self.places()).unwrap_or(self.program.width() + index)
    }

    /// The program's multipliers as a conflict, if they pass the exact check.
    fn conflict(
        &mut self,
        asked: &[&Comparison],
        sides: &foldhash::HashMap<usize, Sides>,
    ) -> Option<Conflict> {
        let multipliers = self.program.evidence().clone();
        let sizes: Vec<_> = multipliers.iter().map(|entry| entry.1.abs()).collect();
        guesses(&sizes).find_map(|integers| {
            let (mut conflict, mut terms, mut demand) = (Conflict::default(), Vec::new(), 0_i128);
            for (&(row, value), weight) in
                multipliers.iter().zip(integers).filter(|pair| pair.1 > 0)
            {
                let side = sides.get(&row).and_then(|sides| sides[usize::from(value < 0.0)]);
                match (side, row.checked_sub(self.places()).map(|at| &self.extra[at])) {
                    (Some(at), _) => {
                        for &(index, n) in &asked[at].weights {
                            terms.push((index, n.checked_mul(weight.into())?));
                        }
                        demand =
                            demand.checked_add(asked[at].at_least.checked_mul(weight.into())?)?;
                        conflict.comparisons.push((at, weight));
                    }
                    _ if value < 0.0 => return None,
                    (None, None) => terms.push((row, weight.into())),
                    (None, Some(Extra::Trap(places))) => {
                        let trap = Trap { places: places.clone(), weight };
                        terms.extend(trap.terms());
                        demand = demand.checked_add(weight.into())?;
                        conflict.traps.push(trap);
                    }
                    (None, Some(Extra::Form)) => return None,
                }
            }
            self.work += 16 * terms.len() as u64;
            conflict.weights = summed(terms.into_iter())?;
            conflict.bound = self.incidence.ceiling(&conflict.weights, &mut self.work)?;
            (demand > conflict.bound).then_some(conflict)
        })
    }

    /// The count of a place, or of a column, in the last solution.
    pub fn value(&self, index: usize) -> f64 {
        let start = self.incidence.least.get(index).map_or(0.0, |&n| n as f64);
        (start + self.program.value(self.variable(index))).max(0.0)
    }

    /// That one of these transitions fires, unless one changes nothing and so has no column.
    pub fn some_firing(&self, transitions: &[usize]) -> Option<Comparison> {
        let counter = |&t: &usize| Some((self.places() + self.incidence.column_of(t)?, 1));
        let mut weights: Vec<_> = transitions.iter().map(counter).collect::<Option<_>>()?;
        weights.sort_unstable();
        weights.dedup();
        (!weights.is_empty()).then_some(Comparison { weights, at_least: 1 })
    }

    /// Takes another count as the only initial one of a place, under the same comparisons. The net
    /// has one initial marking, and the equation no traps.
    pub fn start_with(&mut self, place: usize, tokens: u64) {
        let more = tokens as f64 - self.incidence.least[place] as f64;
        (self.incidence.initial[place], self.incidence.least[place]) = (Some(tokens), tokens);
        let weight = |form: &[(usize, i128)]| {
            Some(form[form.binary_search_by_key(&place, |entry| entry.0).ok()?].1)
        };
        let forms = self.forms.iter().filter_map(|(form, &row)| Some((row, weight(form)? as f64)));
        let mut rows = Vec::from_iter(forms.chain([(place, 1.0)]));
        rows.sort_unstable_by_key(|entry| entry.0);
        for (row, weight) in rows {
            let variable = self.program.width() + row;
            let (least, most) = self.program.bounds(variable);
            self.program.set_bounds(variable, least - weight * more, most - weight * more);
        }
    }

    /// Makes the next solutions those that are cheap at these positive costs, by transition.
    pub fn set_costs(&mut self, costs: &[f64]) {
        let columns = self.incidence.columns.iter();
        let costs = columns.map(|column| column.transitions.first().map_or(1.0, |&t| costs[t]));
        self.program.restart();
        self.program.set_objective(costs.enumerate());
    }

    /// Whether the last comparisons still seem to have a solution, unless the work runs out.
    pub fn solve_again(&mut self, work: u64, limits: &Limits) -> Result<Option<bool>, Stop> {
        let status = self.refine(Simplex::satisfy, work, limits)?;
        Ok((status != Status::OutOfWork).then_some(status == Status::Solved))
    }

    /// How many more firings than the last solution has it takes at the least, to fire a plain
    /// transition once more than that does.
    pub fn detour(&self, transition: usize) -> f64 {
        self.incidence
            .column_of(transition)
            .map_or(1.0, |column| self.program.reduced_cost(column).max(0.0))
    }

    /// A cut that takes away a fractional count of a place, or else, if `firings` may be named, of
    /// a column.
    pub fn fractional_cut(&mut self, firings: bool) -> Option<Cut> {
        let columns = if firings { self.program.width() } else { 0 };
        self.work += (self.places() + columns) as u64;
        let is_fractional = |value: f64| value < 1e12 && (value - value.round()).abs() > ZERO;
        let index = (0..self.places() + columns).find(|&index| is_fractional(self.value(index)))?;
        let premise =
            Comparison { weights: vec![(index, 1)], at_least: self.value(index).ceil() as i128 };
        Some(Cut { conclusion: Some(premise.clone()), premise })
    }

    /// A cut that takes away a value of a weighted sum of places which its steps pass over.
    pub fn divisibility_cut(&mut self, weights: &[(usize, i128)]) -> Option<Cut> {
        let negated: Vec<_> = weights.iter().map(|&(p, n)| (p, -n)).collect();
        let start = self.incidence.most_at_first(weights)?;
        let value: f64 = weights.iter().map(|&(p, n)| n as f64 * self.value(p)).sum();
        let is_fixed = self.incidence.most_at_first(&negated)? == -start;
        if !is_fixed || value.abs() > 1e12 || (value - start as f64).abs() < ZERO {
            return None;
        }
        let changes = [weights, &negated].map(|form| self.incidence.changes(form, &mut self.work));
        let [rising, falling] = changes;
        let step = rising?.iter().chain(&falling?).fold(0, |step, change| change.1.gcd(&step));
        let nearest = (value + ZERO).floor() as i128;
        let below = nearest - (nearest - start).checked_rem_euclid(step)?;
        let at_least = |at_least| Comparison { weights: weights.to_vec(), at_least };
        let is_between = step > 1 && value > below as f64 + ZERO;
        is_between
            .then(|| Cut { premise: at_least(below + 1), conclusion: Some(at_least(below + step)) })
    }

    /// A cut that takes away a solution which takes from a siphon that starts empty and that it
    /// never feeds from outside. The net must be plain.
    ///
    /// This is the refinement of Wimmel and Wolf, "Applying CEGAR to the Petri net state equation",
    /// 2011, on empty places alone.
    pub fn siphon_cut(&mut self, net: &Net) -> Option<Cut> {
        let columns = &self.incidence.columns;
        let used: Vec<_> = self
            .program
            .basic_columns()
            .filter(|&column| self.program.value(column) > ZERO)
            .collect();
        let mut is_used = vec![false; net.transitions.len()];
        used.iter()
            .flat_map(|&column| &columns[column].transitions)
            .for_each(|&t| is_used[t] = true);
        let (markable, _) = net.firing_order(|t| is_used[t]);
        self.work += 8 * (net.places.len() + net.transitions.len()) as u64;
        let waits_for = |t: usize, places: &dyn Fn(usize) -> bool| {
            net.transitions[t].pre.iter().map(|arc| arc.0).find(|&p| places(p))
        };
        let is_stuck = |column: usize, places: &dyn Fn(usize) -> bool| {
            columns[column].transitions.iter().all(|&t| waits_for(t, places).is_some())
        };
        // The siphon grows from one stuck column, through the used columns that feed it.
        let mut open = vec![*used.iter().find(|&&column| is_stuck(column, &|p| !markable[p]))?];
        let (mut inside, mut siphon) = (vec![false; markable.len()], Vec::new());
        while let Some(column) = open.pop() {
            for &t in &columns[column].transitions {
                if waits_for(t, &|p| inside[p]).is_none() {
                    let place = waits_for(t, &|p| !markable[p])?;
                    inside[place] = true;
                    siphon.push(place);
                    let feeders = self.incidence.feeders(place).iter();
                    open.extend(feeders.filter(|&&column| self.program.value(column) > ZERO));
                }
            }
        }
        let any_of = |columns: Vec<usize>| {
            let mut weights: Vec<_> = columns.into_iter().map(|c| (self.places() + c, 1)).collect();
            weights.sort_unstable();
            weights.dedup();
            (!weights.is_empty()).then_some(Comparison { weights, at_least: 1 })
        };
        let stuck = |&column: &usize| is_stuck(column, &|p| inside[p]);
        let takers =
            (0..columns.len()).filter(|c| !columns[*c].transitions.is_empty()).filter(stuck);
        let feeders = siphon.iter().flat_map(|&place| self.incidence.feeders(place)).copied();
        let conclusion = any_of(feeders.filter(|column| !stuck(column)).collect());
        Some(Cut { premise: any_of(takers.collect())?, conclusion })
    }
}
