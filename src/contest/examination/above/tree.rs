//! Karp–Miller trees of growing size. A finished one decides everything, and a partial one may
//! hold runs that no walk has found.

use crate::certificate::net::Part;
use crate::contest::examination::answer::Technique;
use crate::contest::examination::board::{Board, Fate, Goal, total};
use crate::contest::examination::schedule::{Engine, Shared, Turn};
use crate::contest::examination::trail::{Move, Witness};
use crate::error::ErrorKind;
use crate::karp_miller::{self, Options, Tree};
use crate::limits::{Limits, Stop};
use crate::net::{Class, Net};
use crate::order::{Count, Sparse};

const BY: Technique = Technique::CoverabilityTree;
const FIRST_WORK: u64 = 1 << 20;
/// Each tree may take this many times the work of the one before.
const GROWTH: u64 = 6;
/// The most counts that a certificate lists.
const MOST_LISTED: usize = 10_000_000;

pub(in crate::contest::examination) struct Trees<'a> {
    net: &'a Net,
    work: u64,
    /// For a net that allows no acceleration, whose exploration may never end.
    most_nodes: usize,
}

impl<'a> Trees<'a> {
    pub fn new(net: &'a Net, most_nodes: usize) -> Self {
        let accelerated = net.class() <= Class::StronglyIncreasing;
        Self {
            net,
            work: FIRST_WORK,
            most_nodes: if accelerated { usize::MAX } else { most_nodes },
        }
    }
}

impl Engine for Trees<'_> {
    fn advance(&mut self, board: &Shared, _: u64, limits: &Limits) -> Result<Turn, Stop> {
        let options = Options::default().max_nodes(self.most_nodes).max_work(self.work);
        let tree = match karp_miller::build(self.net, &options, limits) {
            Ok(tree) => tree,
            Err(error) if let ErrorKind::Stopped(stop) = error.kind() => return Err(stop),
            Err(error) => {
                board.lock().failure = Some(error);
                return Ok(Turn::Finished);
            }
        };
        if let Some(stop) = tree.stop().filter(|&stop| stop != Stop::Nodes) {
            return Err(stop);
        }
        let reading = Reading { net: self.net, tree: &tree, board, limits };
        reading.firings()?;
        let peaks = reading.peaks()?;
        reading.changes()?;
        if tree.stop().is_none() {
            reading.close(&peaks)?;
            return Ok(Turn::Finished);
        }
        if tree.node_count() >= self.most_nodes {
            return Err(Stop::Nodes);
        }
        let done = self.work;
        self.work = done.saturating_mul(GROWTH);
        Ok(Turn::Paused(done))
    }
}

struct Reading<'r, 'a> {
    net: &'r Net,
    tree: &'r Tree,
    board: &'r Shared<'a>,
    limits: &'r Limits,
}

impl Reading<'_, '_> {
    /// Visits each node until `visit` returns false.
    fn scan(&self, mut visit: impl FnMut(usize) -> bool) -> Result<(), Stop> {
        for node in 0..self.tree.node_count() {
            if node % 256 == 0 {
                self.limits.check()?;
            }
            if !visit(node) {
                break;
            }
        }
        Ok(())
    }

    /// The branch to a node, with its accelerations.
    fn moves(&self, node: usize) -> Vec<Move> {
        let mut branch: Vec<_> =
            std::iter::successors(Some(node), |&n| Some(self.tree.parent(n)?.0)).collect();
        branch.reverse();
        let (mut moves, mut ends) = (Vec::new(), Vec::new());
        for &node in &branch {
            moves.extend(self.tree.parent(node).map(|(_, transition)| Move::once(transition)));
            let mut ancestors: Vec<_> = self.tree.accelerations(node).map(|leap| leap.0).collect();
            ancestors.dedup();
            for ancestor in ancestors {
                let start: usize = ends[branch.partition_point(|&other| other < ancestor)];
                moves.push(Move::Pump { length: (moves.len() - start) as u32 });
            }
            ends.push(moves.len());
        }
        moves
    }

    fn witness(&self, node: usize) -> Witness {
        Witness::Trail(self.moves(node).into())
    }

    /// Reports the transitions that the tree fires, which need not be among its edges.
    fn firings(&self) -> Result<(), Stop> {
        let (mut open, certify) =
            (vec![false; self.net.transitions.len()], self.board.lock().evidence.is_some());
        for goal in self.board.lock().open_goals() {
            if let Goal::Fire(t) = goal {
                open[t] = true;
            }
        }
        if !open.contains(&true) {
            return Ok(());
        }
        self.scan(|node| {
            if let Some((_, t)) =
                self.tree.parent(node).filter(|link| std::mem::take(&mut open[link.1]))
            {
                self.board.lock().observe(&[t], &[], || self.witness(node), BY);
            }
            true
        })?;
        let Some(dead) = self.tree.dead_transitions() else { return Ok(()) };
        let mut left: Vec<_> =
            (0..open.len()).filter(|t| open[*t] && dead.binary_search(t).is_err()).collect();
        if !certify {
            self.board.lock().observe(&left, &[], || Witness::Absent, BY);
            return Ok(());
        }
        self.scan(|node| {
            let mut marking = vec![Count::ZERO; self.net.places.len()];
            self.tree.label(node).into_iter().for_each(|(place, count)| marking[place] = count);
            for t in left.extract_if(.., |t| matches!(self.net.fire(*t, &marking), Ok(Some(_)))) {
                let witness =
                    || Witness::Trail([self.moves(node), vec![Move::once(t)]].concat().into());
                self.board.lock().observe(&[t], &[], witness, BY);
            }
            !left.is_empty()
        })
    }

    /// Reports and returns the largest value of each open sum. Labels are slow to read, so those of
    /// a partial tree are read only where no walk can go.
    fn peaks(&self) -> Result<Vec<(usize, Count)>, Stop> {
        let board = self.board.lock();
        let open = board.sums.iter().enumerate().filter(|(_, sum)| sum.is_open());
        let (mut peaks, mut unsure) = (Vec::new(), Vec::new());
        for (index, sum) in open {
            let bounds = sum.formula.places.iter().map(|&place| self.tree.place_bounds()[place]);
            let pumped = bounds.clone().any(|bound| bound == Some(Count::Omega));
            match bounds.collect::<Option<Vec<_>>>().map(|bounds| total(bounds.into_iter())) {
                Some(most) if most < sum.wanted() => peaks.push((index, most)),
                None if !pumped && self.net.class() == Class::Plain => {}
                most => unsure.push((
                    index,
                    sum.formula.places.clone(),
                    most.unwrap_or(Count::Omega),
                    (Count::ZERO, 0),
                )),
            }
        }
        drop(board);
        self.scan(|node| {
            let label = self.tree.label(node);
            let count = |place: &usize| {
                label
                    .binary_search_by_key(place, |entry| entry.0)
                    .map_or(Count::ZERO, |at| label[at].1)
            };
            for (_, places, _, peak) in &mut unsure {
                let value = total(places.iter().map(count));
                *peak = if value > peak.0 { (value, node) } else { *peak };
            }
            unsure.iter().any(|(_, _, most, peak)| peak.0 < *most)
        })?;
        for (index, _, _, (value, node)) in unsure {
            self.board.lock().reach(index, value, self.witness(node), BY);
            peaks.push((index, value));
        }
        Ok(peaks)
    }

    /// Reports the places that an affine update is seen to change.
    fn changes(&self) -> Result<(), Stop> {
        let board = self.board.lock();
        let updates =
            self.net.transitions.iter().flat_map(|t| &t.updates).map(|update| update.place);
        let mut open: Vec<_> =
            updates.filter(|&p| board.change.get(p) == Some(&Fate::Open)).collect();
        let certify = board.evidence.is_some();
        drop(board);
        self.scan(|node| {
            let marking = self.tree.marking(node);
            // A certificate shows a change only by a run without pumps.
            if !certify || marking.iter().all(|entry| !entry.1.is_omega()) {
                let differs =
                    |place: &mut usize| marking.count(*place) != self.net.places[*place].initial;
                let changed: Vec<_> = open.extract_if(.., differs).collect();
                self.board.lock().observe(&[], &changed, || self.witness(node), BY);
            }
            !open.is_empty()
        })
    }

    /// Puts the upper bounds of a finished tree on the board.
    fn close(&self, peaks: &[(usize, Count)]) -> Result<(), Stop> {
        let certify = self.board.lock().evidence.is_some();
        let parts =
            if certify { self.invariant()?.map(|part| vec![part]) } else { Some(Vec::new()) };
        let Some(parts) = parts else { return Ok(()) };
        let board: &mut Board = &mut self.board.lock();
        board.is_exhausted = true;
        board.justify(|| parts);
        for &(sum, peak) in peaks {
            // The largest number may stand for a larger sum.
            peak.finite()
                .filter(|&most| most < u64::MAX)
                .into_iter()
                .for_each(|most| board.cap(sum, most, BY));
        }
        self.tree.dead_transitions().into_iter().flatten().for_each(|t| board.rule_out(t, BY));
        // Without acceleration every marking was looked at. No certificate can say so of a place
        // that a live update leaves as it is.
        if !self.tree.is_accelerated() && !certify {
            let steady: Vec<_> =
                (0..board.change.len()).filter(|&p| board.change[p] == Fate::Open).collect();
            steady.into_iter().for_each(|place| board.hold_steady(place, BY));
        }
        Ok(())
    }

    /// The tree as an inductive invariant, unless it is too large to list.
    fn invariant(&self) -> Result<Option<Part>, Stop> {
        let exact = self.net.class() == Class::NonMonotone;
        let nodes: Vec<_> = if exact {
            (0..self.tree.node_count()).collect()
        } else {
            self.tree.covering_nodes().collect()
        };
        let (mut labels, mut listed) = (Vec::<Sparse>::new(), 0);
        for node in nodes {
            self.limits.check()?;
            labels.push(self.tree.label(node));
            listed += labels[labels.len() - 1].len();
            if listed > MOST_LISTED {
                return Ok(None);
            }
        }
        let places = (0..self.net.places.len()).collect();
        Ok(Some(if exact {
            Part::Markings(labels)
        } else {
            Part::Below { places, ideals: labels }
        }))
    }
}
