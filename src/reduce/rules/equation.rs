//! What the state equation rules out, within a budget: that a transition is enabled, or that a place
//! alone blocks one (García-Vallés and Colom, "Implicit places in net systems", 1999).
//!
//! The simplex method only proposes Farkas's multipliers, which are then checked over the integers.
//! Keeps every question and every firing sequence.

use std::iter::{RepeatN, repeat_n};

use crate::limits::Stop;
use crate::linear::LeastSum;
use crate::reduce::graph::{Graph, scattered};

/// The simplex method's work at the start of a pass, for each arc and at most: some 30 ms.
const WORK_PER_ARC: u64 = 200;
const MOST_WORK: u64 = 1_000_000;
/// In most nets it finds nothing. Each node that goes earns a share of that again, up to a point.
const REWARD_SHARE: u64 = 8;
const MOST_REWARDS: usize = 100;
/// The work for each arc that setting up the program and its first solution take.
const SETUP_PER_ARC: u64 = 20;

pub(super) fn dead(graph: &mut Graph) -> Result<(), Stop> {
    let Some(mut program) = Program::new(graph) else { return Ok(()) };
    for t in shuffled(graph.live_transitions()) {
        let unmarked = graph.arcs(t).pre.iter().filter(|&&(p, n)| graph.places[p].least < n);
        // One token in one place is next to never ruled out once the siphons are gone.
        let doubtful = unmarked.count() > 0 && !matches!(graph.arcs(t).pre[..], [(_, 1)]);
        if doubtful && !graph.lifting.not_live && program.refutes(graph, t, None)? {
            graph.remove_dead(t);
            program.reward();
        }
    }
    Ok(())
}

pub(super) fn implicit(graph: &mut Graph) -> Result<(), Stop> {
    let Some(mut program) = Program::new(graph) else { return Ok(()) };
    'places: for p in shuffled(graph.live_places()) {
        let takers = graph.links(p).filter(|link| link.pre > 0).map(|link| link.transition);
        if !graph.places[p].is_hidden() || takers.clone().any(|t| graph.arcs(t).pre.len() == 1) {
            continue;
        }
        for t in takers {
            if !program.refutes(graph, t, Some(p))? {
                continue 'places;
            }
        }
        graph.remove_places(&[p]);
        program.reward();
    }
    Ok(())
}

/// Files list like nodes together, and the first few tried should be a fair sample.
fn shuffled(mut nodes: Vec<usize>) -> Vec<usize> {
    nodes.sort_by_cached_key(|&node| scattered(node));
    nodes
}

/// A place has two rows: its change, and the negation. It keeps them when it goes, since its count
/// in the original net still is never negative.
struct Program {
    simplex: LeastSum,
    /// The first row of each place whose count the equation gives.
    row_of: Vec<Option<usize>>,
    /// For each such place: its initial count, and its change by column.
    rows: Vec<(i128, Vec<(usize, i128)>)>,
    columns: usize,
    work_left: u64,
    rewards: RepeatN<u64>,
}

impl Program {
    fn new(graph: &Graph) -> Option<Self> {
        let work = (WORK_PER_ARC * graph.size as u64).min(MOST_WORK);
        if SETUP_PER_ARC * graph.size as u64 > work {
            return None;
        }
        let live = graph.live_transitions();
        let (mut row_of, mut rows) = (vec![None; graph.places.len()], Vec::new());
        let mut columns = vec![Vec::new(); live.len()];
        for p in graph.live_places() {
            let place = &graph.places[p];
            if place.has_fixed_start() && !place.updated {
                let row = 2 * rows.len();
                let column = |t| live.partition_point(|&other| other < t);
                let changing = graph.links(p).filter(|link| link.pre != link.post);
                let changes: Vec<_> =
                    changing.map(|l| (column(l.transition), l.change())).collect();
                for &(column, n) in &changes {
                    columns[column].extend([(row, n as f64), (row + 1, -n as f64)]);
                }
                row_of[p] = Some(row);
                rows.push((place.least.into(), changes));
            }
        }
        let simplex = LeastSum::new(columns, 2 * rows.len());
        let rewards = repeat_n(work / REWARD_SHARE, MOST_REWARDS);
        Some(Self { simplex, row_of, rows, columns: live.len(), work_left: work, rewards })
    }

    fn reward(&mut self) {
        self.work_left += self.rewards.next().unwrap_or(0);
    }

    /// Whether no solution has the tokens for `t`, or else has all but too few in `short`.
    fn refutes(&mut self, graph: &Graph, t: usize, short: Option<usize>) -> Result<bool, Stop> {
        if self.work_left == 0 {
            return Ok(false);
        }
        let mut floors: Vec<_> = self.rows.iter().flat_map(|row| [Some(-row.0), None]).collect();
        for &(p, n) in &graph.arcs(t).pre {
            let Some(row) = self.row_of[p] else { continue };
            let lacking = i128::from(n) - self.rows[row / 2].0;
            match short == Some(p) {
                true => floors[row + 1] = Some(1 - lacking),
                false => floors[row] = Some(lacking),
            }
        }
        let floats: Vec<_> =
            floors.iter().map(|n| n.map_or(f64::NEG_INFINITY, |n| n as f64)).collect();
        let before = self.simplex.work_done();
        let multipliers = self.simplex.multipliers(&floats, self.work_left, graph.limits)?;
        let work = self.simplex.work_done() - before + (floors.len() + self.columns / 8) as u64;
        self.work_left = self.work_left.saturating_sub(work);
        Ok(multipliers.and_then(|multipliers| self.contradict(&multipliers, &floors)) == Some(true))
    }

    /// Whether this sum of the rows has to be positive, though no column adds to it.
    fn contradict(&self, multipliers: &[u64], floors: &[Option<i128>]) -> Option<bool> {
        let used =
            || multipliers.iter().map(|&n| i128::from(n)).enumerate().filter(|entry| entry.1 > 0);
        let add =
            |sum: i128, (row, n): (usize, i128)| sum.checked_add(floors[row]?.checked_mul(n)?);
        if used().try_fold(0, add)? <= 0 {
            return Some(false);
        }
        let mut sums = vec![0_i128; self.columns];
        for (row, n) in used() {
            let n = if row % 2 == 0 { n } else { -n };
            for &(column, change) in &self.rows[row / 2].1 {
                sums[column] = sums[column].checked_add(change.checked_mul(n)?)?;
            }
        }
        Some(sums.iter().all(|&sum| sum <= 0))
    }
}
