//! A place goes if it always holds at least a weighted sum of others, and these block every firing
//! that it would: Berthelot's redundant places.
//!
//! A small depth-first search looks for the sum. While some transition lowers the place by more than
//! it lowers the sum, one of the other places that it lowers has to join.
//!
//! Keeps every question and every firing sequence. Invariants lift.

use crate::limits::Stop;
use crate::order::entry_at;
use crate::reduce::graph::{Arcs, Graph, changes, size};

/// The search for one place may visit this many arcs, and some more for each of its own.
const BASE_STEPS: usize = 120;
const STEPS_PER_ARC: usize = 12;
/// The most places in a sum, which bounds the depth of the recursion.
const MOST_TERMS: usize = 400;
/// With weights below this, no sum here comes near 128 bits.
const LARGEST_WEIGHT: i128 = 1 << 32;

pub(super) fn apply(graph: &mut Graph) -> Result<(), Stop> {
    let mut search = Search::new(graph, false, 1);
    for p in graph.live_places() {
        if search.sum_for(graph, p)?.is_some() {
            graph.remove_places(&[p]);
        }
    }
    Ok(())
}

/// `Σ terms·marking + constant`.
#[derive(Clone, Debug)]
pub(in crate::reduce) struct Sum {
    pub terms: Arcs,
    pub constant: u64,
}

pub(in crate::reduce) struct Search {
    /// Whether the place has to equal the sum.
    exact: bool,
    effort: usize,
    steps_left: usize,
    place: usize,
    terms: Arcs,
    /// For each transition, its effect on the place less its effect on the sum.
    surplus: Vec<i128>,
    /// The transitions where that may be other than 0.
    touched: Vec<usize>,
}

impl Search {
    /// `effort` multiplies the steps for each place.
    pub fn new(graph: &Graph, exact: bool, effort: usize) -> Self {
        let (terms, touched) = (Vec::new(), Vec::new());
        let surplus = vec![0; graph.transitions.len()];
        Self { exact, effort, steps_left: 0, place: 0, terms, surplus, touched }
    }

    /// A sum that makes `p` redundant.
    pub fn sum_for(&mut self, graph: &Graph, p: usize) -> Result<Option<Sum>, Stop> {
        let alone = |t: usize| graph.arcs(t).pre.len() == 1;
        if !graph.places[p].is_hidden()
            || graph.links(p).any(|l| l.pre > l.post && alone(l.transition))
        {
            return Ok(None);
        }
        self.place = p;
        self.shift(graph, p, 1);
        let steps = self.effort * (BASE_STEPS + STEPS_PER_ARC * self.touched.len());
        self.steps_left = steps;
        let constant = self.extend(graph, graph.places[p].least);
        self.touched.drain(..).for_each(|t| self.surplus[t] = 0);
        graph.spend((steps - self.steps_left) / 4)?;
        let terms = std::mem::take(&mut self.terms);
        Ok(constant.map(|constant| Sum { terms, constant }))
    }

    fn shift(&mut self, graph: &Graph, p: usize, factor: i128) {
        for link in graph.links(p) {
            self.surplus[link.transition] += factor * link.change();
            self.touched.push(link.transition);
        }
    }

    /// Completes the sum, and returns its constant. `spare` is what the terms so far leave of the
    /// place's initial tokens.
    fn extend(&mut self, graph: &Graph, spare: u64) -> Option<u64> {
        let known = self.touched.len();
        self.steps_left = self.steps_left.checked_sub(known)?;
        let Some(choices) = self.choices(graph, spare) else { return Some(spare) };
        self.steps_left = self.steps_left.checked_sub(choices.len())?;
        for (q, factor) in choices {
            let place = &graph.places[q];
            let usable = q != self.place && !place.updated && place.has_fixed_start();
            if !usable || factor >= LARGEST_WEIGHT || self.terms.iter().any(|term| term.0 == q) {
                continue;
            }
            let Ok(left) = u64::try_from(i128::from(spare) - factor * i128::from(place.least))
            else {
                continue;
            };
            if graph.degree(q) > self.steps_left || self.terms.len() == MOST_TERMS {
                continue;
            }
            self.shift(graph, q, -factor);
            self.terms.push((q, factor as u64));
            if let found @ Some(_) = self.extend(graph, left) {
                return found;
            }
            self.terms.pop();
            self.steps_left = self.steps_left.saturating_sub(graph.degree(q));
            self.shift(graph, q, factor);
            self.touched.truncate(known);
        }
        None
    }

    /// Places with their weights, one of which has to join the sum. `None` if it is complete.
    fn choices(&self, graph: &Graph, spare: u64) -> Option<Vec<(usize, i128)>> {
        let is_off = |&&t: &&usize| self.surplus[t] < 0 || (self.exact && self.surplus[t] > 0);
        if let Some(&t) = self.touched.iter().filter(is_off).min_by_key(|&&t| size(graph.arcs(t))) {
            let surplus = self.surplus[t];
            let helping =
                changes(graph.arcs(t)).filter(|change| change.1.signum() == surplus.signum());
            return Some(helping.map(|(q, n)| (q, (surplus.abs() - 1) / n.abs() + 1)).collect());
        }
        graph.links(self.place).filter(|link| link.pre > spare).find_map(|link| {
            let pre = &graph.arcs(link.transition).pre;
            let needed =
                self.terms.iter().map(|&(q, n)| i128::from(n) * i128::from(entry_at(pre, q)));
            let lacking = i128::from(link.pre - spare) - needed.sum::<i128>();
            (lacking > 0)
                .then(|| pre.iter().map(|&(q, n)| (q, (lacking - 1) / i128::from(n) + 1)).collect())
        })
    }
}
