//! The closure of a set under rules: Ciardo, Marmorstein and Siminiceanu, "The saturation
//! algorithm for symbolic state-space exploration", 2006. Within a given set, it follows Zhao and
//! Ciardo, "Symbolic CTL model checking of asynchronous systems using constrained saturation", 2009.
//!
//! Invariant: every node that is made is closed under the rules that touch no higher level. A pause
//! unwinds the recursion and leaves each level's frame as it is, so nothing is done twice. Nodes are
//! collected only then, when all that are in use are in the frames.

use super::budget::{Budget, Halt};
use super::cache::Cache;
use super::forest::{EMPTY, Edge, Forest, Node};
use super::frame::Frame;
use super::relation::{Action, Effect, Relation, Rule, Tail};
use crate::limits::Stop;

/// In place of a set to stay within.
pub(super) const ANYWHERE: Node = Node::MAX;
/// The tail that changes nothing, for a set that is not closed yet.
pub(super) const CLOSE: Tail = 0;
/// Steps between two looks at the size of the forest.
const SLICE: u64 = 1 << 21;
/// Dead nodes often come back to life, so they stay until they take this much room.
const FIRST_COLLECTION: usize = 384 << 20;

/// A firing that added vectors to a node.
#[derive(Clone, Copy)]
pub(super) struct Addition {
    pub from: Edge,
    pub action: Action,
    pub tail: Tail,
    pub to: Edge,
    /// Whether it began a rule, on the node's own vectors. Otherwise it went on with the caller's.
    pub begins: bool,
}

pub(super) struct Saturation {
    pub relation: Relation,
    /// The rules whose top is each level.
    tops: Vec<Option<Tail>>,
    /// Keyed by the node, the tail and the set to stay within.
    images: Vec<Cache<3>>,
    frames: Vec<Frame>,
    /// If there are any, finite values are cut down to these, by level.
    pub caps: Vec<u32>,
    pub collect_at: usize,
}

impl Saturation {
    pub fn new<'a>(height: usize, rules: impl IntoIterator<Item = &'a Rule>) -> Self {
        let changes = |rule: &&Rule| rule.iter().any(|entry| entry.1.effect != Effect::Add(0));
        let mut rules: Vec<_> = rules.into_iter().filter(changes).map(Vec::as_slice).collect();
        rules.sort_unstable();
        rules.dedup();
        let (mut relation, mut tops) = (Relation::default(), vec![None; height + 1]);
        relation.add(&[]);
        for group in rules.chunk_by(|a, b| a[0].0 == b[0].0) {
            tops[group[0][0].0] = Some(relation.add(group));
        }
        Self {
            relation,
            tops,
            images: vec![Cache::default(); height + 1],
            frames: vec![Frame::default(); height + 1],
            caps: Vec::new(),
            collect_at: FIRST_COLLECTION,
        }
    }

    /// All that the rules make of `sets[0]` without leaving `sets[1]`, which may be [`ANYWHERE`].
    /// It may collect the forest. Then `sets` are kept and renumbered, and all other nodes are lost.
    pub fn close(
        &mut self,
        forest: &mut Forest,
        sets: &mut [Node],
        budget: &mut Budget,
    ) -> Result<Node, Halt> {
        loop {
            let (height, call) = (forest.height(), [sets[0], CLOSE, sets[1]]);
            match budget.slice(SLICE, |budget| self.image(forest, height, call, budget)) {
                Err(Halt::Paused) => {}
                result => return result,
            }
            if self.bytes(forest) > self.collect_at {
                self.collect(forest, sets)?;
                self.collect_at = self.collect_at.max(2 * self.bytes(forest));
            }
            // A level's tables double when they are full.
            let sizes = forest.levels.iter().zip(&self.images).map(|(a, b)| a.bytes() + b.bytes());
            budget.limits.reserve_if_large(sizes.max().unwrap_or(0))?;
            budget.proceed()?;
        }
    }

    pub fn bytes(&self, forest: &Forest) -> usize {
        forest.bytes() + self.images.iter().map(Cache::bytes).sum::<usize>()
    }

    /// The closure of what the tail makes of the node.
    #[inline]
    fn image(
        &mut self,
        forest: &mut Forest,
        level: usize,
        call: [u32; 3],
        budget: &mut Budget,
    ) -> Result<Node, Halt> {
        let [node, tail, within] = call;
        let has_ended = || self.relation.forks[tail as usize].ended > 0;
        if node == EMPTY || level == 0 || (within == ANYWHERE && has_ended()) {
            return Ok(node);
        }
        match self.images[level].get(call) {
            Some(image) => Ok(image),
            None => self.build(forest, level, call, None, budget),
        }
    }

    /// The firings by which a node comes about, in their order.
    pub fn additions(
        &mut self,
        forest: &mut Forest,
        level: usize,
        call: [u32; 3],
        budget: &mut Budget,
    ) -> Result<Vec<Addition>, Halt> {
        let mut log = Vec::new();
        self.frames[level].start(call);
        self.build(forest, level, call, Some(&mut log), budget)?;
        Ok(log)
    }

    fn build(
        &mut self,
        forest: &mut Forest,
        level: usize,
        call: [u32; 3],
        log: Option<&mut Vec<Addition>>,
        budget: &mut Budget,
    ) -> Result<Node, Halt> {
        let mut frame = std::mem::take(&mut self.frames[level]);
        if frame.call != call {
            frame.start(call);
        }
        let filled = self.fill(forest, level, &mut frame, log, budget);
        self.frames[level] = frame;
        filled?;
        let (frame, here) = (&mut self.frames[level], &mut forest.levels[level]);
        here.begin();
        frame.entries.iter().for_each(|entry| here.push(entry.value, entry.child));
        frame.start([0; 3]);
        let image = here.finish()?;
        self.images[level].put(call, image);
        budget.spend(2)?;
        Ok(image)
    }

    /// Fires the call's tail from each edge of its node, then the level's own rules to a fixed point.
    #[inline]
    fn fill(
        &mut self,
        forest: &mut Forest,
        level: usize,
        frame: &mut Frame,
        mut log: Option<&mut Vec<Addition>>,
        budget: &mut Budget,
    ) -> Result<(), Halt> {
        let [node, tail, within] = frame.call;
        let edges = forest.levels[level].span(node);
        loop {
            let begins = frame.taken == edges.len();
            let Some(tail) = (if begins { self.tops[level] } else { Some(tail) }) else {
                return Ok(());
            };
            let (value, child, done) = match frame.firing.take() {
                Some(firing) => firing,
                None if begins => match frame.next() {
                    Some(entry) => (entry.value, entry.child, 0),
                    None => return Ok(()),
                },
                None => {
                    let edge = forest.levels[level].edge(edges.start + frame.taken);
                    (edge.value, edge.child, 0)
                }
            };
            let fork = &self.relation.forks[tail as usize];
            let skips = fork.level < level;
            let [pointed, others] = if skips { [0..0, 0..1] } else { fork.candidates(value) };
            budget.spend(1 + pointed.len() + others.len() / 2)?;
            for index in pointed.chain(others).filter(|&index| index >= done) {
                let (action, tail) = match skips {
                    true => (Action::KEEP, tail),
                    false => self.relation.forks[tail as usize].branches[index],
                };
                if !action.admits(value) {
                    continue;
                }
                let after = action.apply(value);
                let inner = match within {
                    ANYWHERE => ANYWHERE,
                    _ => after.map_or(EMPTY, |after| forest.child(level, within, after)),
                };
                if inner == EMPTY {
                    continue;
                }
                let image = self.image(forest, level - 1, [child, tail, inner], budget);
                let image = image.inspect_err(|_| frame.firing = Some((value, child, index)))?;
                if image == EMPTY {
                    continue;
                }
                let after = self.capped(level, after.ok_or(Stop::Size)?);
                if frame.add(forest, level, (after, image), budget)?
                    && let Some(log) = &mut log
                {
                    let (from, to) = (Edge { value, child }, Edge { value: after, child: image });
                    log.push(Addition { from, action, tail, to, begins });
                }
            }
            frame.taken += usize::from(!begins);
            budget.proceed()?;
        }
    }

    #[inline]
    fn capped(&self, level: usize, value: u32) -> u32 {
        self.caps
            .get(level)
            .filter(|_| value != super::forest::OMEGA)
            .map_or(value, |&cap| value.min(cap))
    }

    /// Keeps `sets`, the frames' nodes, and the images of the nodes that are kept.
    fn collect(&mut self, forest: &mut Forest, sets: &mut [Node]) -> Result<(), Stop> {
        let is_kept = |marks: &[bool], node: Node| node == ANYWHERE || marks[node as usize];
        let roots: Vec<_> = sets.iter().copied().filter(|&set| set != ANYWHERE).collect();
        let marks = forest.marks(&roots, |level, marks| {
            if let Some(above) = self.frames.get_mut(level + 1) {
                above.children().for_each(|child| marks[*child as usize] = true);
            }
            let [node, _, within] = self.frames[level].call;
            [node, within]
                .iter()
                .filter(|&&n| n != ANYWHERE)
                .for_each(|&n| marks[n as usize] = true);
            let live = self.images[level]
                .entries()
                .filter(|(call, _)| is_kept(marks, call[0]) && is_kept(marks, call[2]));
            let images: Vec<_> = live.map(|entry| entry.1).collect();
            images.into_iter().for_each(|image| marks[image as usize] = true);
        });
        let numbers;
        (*forest, numbers) = forest.collected(&marks)?;
        let new = |level: usize, node: Node| {
            numbers[level].get(node as usize).copied().unwrap_or(ANYWHERE)
        };
        for (level, marks) in marks.iter().enumerate().skip(1) {
            let renumbered =
                |[node, tail, within]: [u32; 3]| [new(level, node), tail, new(level, within)];
            let mut kept: Vec<_> = std::mem::take(&mut self.images[level])
                .entries()
                .filter(|(call, image)| {
                    [call[0], call[2], *image].iter().all(|&n| n == EMPTY || is_kept(marks, n))
                })
                .collect();
            // In the order of their slots they would all crowd into the start of a smaller table.
            kept.sort_unstable();
            kept.into_iter().for_each(|(call, image)| {
                self.images[level].put(renumbered(call), new(level, image))
            });
            let frame = &mut self.frames[level];
            frame.call = renumbered(frame.call);
            frame.children().for_each(|child| *child = new(level - 1, *child));
        }
        sets.iter_mut().for_each(|set| *set = new(forest.height(), *set));
        Ok(())
    }

    /// The sets that a paused saturation has found, as `(level, node)`.
    pub fn found(&self) -> impl Iterator<Item = (usize, Node)> {
        let frames = self.frames.iter().enumerate();
        frames.flat_map(|(level, frame)| {
            frame.entries.iter().map(move |entry| (level - 1, entry.child))
        })
    }
}
