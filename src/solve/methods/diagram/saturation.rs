//! The reachable markings by saturation: Ciardo, Marmorstein and Siminiceanu, "The saturation
//! algorithm for symbolic state-space exploration", 2006.
//!
//! Invariant: every node that is made is closed under the transitions that touch no higher level.
//! Transitions are chains of arcs from their top level down, and share their common ends. The
//! recursion is as deep as the diagram. An attempt that runs out of work keeps its memos, so the
//! next one soon gets as far.

use foldhash::HashMap;

use super::forest::{EMPTY, Edge, Forest, Memo, Node, UNIT};
use crate::limits::{Limits, Stop};
use crate::solve::plain::PlainNet;

/// A diagram is no way to hold more counts of one place than this.
pub(super) const MOST_TOKENS: i64 = 1 << 17;
const POLL_WORK: u64 = 1 << 18;
/// The chain with no arcs.
const END: u32 = 0;

/// What a transition needs and changes on one level, and the chain for the levels below.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Arc {
    level: usize,
    needs: i64,
    change: i64,
    next: u32,
}

/// Why an attempt ended early.
pub(super) enum Halt {
    OutOfWork,
    TooManyTokens,
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

/// The buffers of one level. Only one call is ever active on it.
#[derive(Clone, Default)]
struct Scratch {
    edges: Vec<Edge>,
    pending: Vec<u32>,
}

pub(super) struct Saturation {
    pub forest: Forest,
    /// The place of each level, from the lowest up.
    pub places: Vec<usize>,
    pub work: u64,
    initial: Vec<u32>,
    arcs: Vec<Arc>,
    /// The first arcs of the transitions whose top is each level.
    tops: Vec<Vec<Arc>>,
    /// The closure of the initial marking on the levels that are done.
    closed: (usize, Node),
    images: Memo,
    unions: Memo,
    scratch: Vec<Scratch>,
    merged: Vec<Edge>,
    until: u64,
    next_poll: u64,
}

impl Saturation {
    /// `places` holds all that a live transition changes, none of them above [`MOST_TOKENS`].
    pub fn new(rules: &PlainNet, places: Vec<usize>) -> Self {
        let mut level_of = vec![None; rules.initial.len()];
        places.iter().enumerate().for_each(|(level, &place)| level_of[place] = Some(level));
        let (mut arcs, mut tops) = (vec![Arc::default()], vec![Vec::new(); places.len()]);
        let mut known = HashMap::default();
        for &t in &rules.live {
            let blocked = |&(p, n): &(usize, i64)| level_of[p].is_none() && rules.initial[p] < n;
            if rules.effect[t].is_empty() || rules.needs[t].iter().any(blocked) {
                continue;
            }
            let mut own = std::collections::BTreeMap::<usize, (i64, i64)>::new();
            for (&(p, n), is_need) in rules.needs[t]
                .iter()
                .map(|a| (a, true))
                .chain(rules.effect[t].iter().map(|a| (a, false)))
            {
                if let Some(entry) = level_of[p].map(|level| own.entry(level).or_default()) {
                    if is_need { entry.0 = n } else { entry.1 = n }
                }
            }
            let chain = own.into_iter().fold(END, |next, (level, (needs, change))| {
                *known.entry(Arc { level, needs, change, next }).or_insert_with_key(|&arc| {
                    arcs.push(arc);
                    arcs.len() as u32 - 1
                })
            });
            tops[arcs[chain as usize].level].push(arcs[chain as usize]);
        }
        for top in &mut tops {
            top.sort_unstable();
            top.dedup();
        }
        Self {
            forest: Forest::new(),
            work: 30 * rules.size,
            initial: places.iter().map(|&place| rules.initial[place] as u32).collect(),
            scratch: vec![Scratch::default(); places.len()],
            places,
            arcs,
            tops,
            closed: (0, UNIT),
            images: Memo::new(),
            unions: Memo::new(),
            merged: Vec::new(),
            until: 0,
            next_poll: 0,
        }
    }

    /// The set of all reachable markings, if `work` more is enough.
    pub fn attempt(&mut self, work: u64, limits: &Limits) -> Result<Node, Halt> {
        self.until = self.work.saturating_add(work);
        self.next_poll = self.work;
        self.merged.clear();
        while let (level, below) = self.closed
            && level < self.places.len()
        {
            let scratch =
                Scratch { edges: vec![(self.initial[level], below)], pending: Vec::new() };
            self.closed = (level + 1, self.saturate(level, scratch, limits)?);
        }
        Ok(self.closed.1)
    }

    fn spend(&mut self, work: usize, limits: &Limits) -> Result<(), Halt> {
        self.work += work as u64;
        if self.work >= self.next_poll {
            limits.check()?;
            if self.work >= self.until {
                return Err(Halt::OutOfWork);
            }
            self.next_poll = self.until.min(self.work + POLL_WORK);
        }
        Ok(())
    }

    /// Closes the node with the edges of `scratch`, whose children are closed.
    fn saturate(
        &mut self,
        level: usize,
        mut scratch: Scratch,
        limits: &Limits,
    ) -> Result<Node, Halt> {
        let Scratch { edges, pending } = &mut scratch;
        if !self.tops[level].is_empty() {
            pending.extend(edges.iter().map(|edge| edge.0));
        }
        let find = |edges: &[Edge], tokens| edges.binary_search_by_key(&tokens, |edge| edge.0);
        let mut next = 0;
        while let Some(&tokens) = pending.get(next) {
            next += 1;
            self.spend(4 + self.tops[level].len() + (pending.len() - next) / 8, limits)?;
            for index in 0..self.tops[level].len() {
                let arc = self.tops[level][index];
                if arc.needs > tokens.into() {
                    break;
                }
                let from = find(edges, tokens).map_or(EMPTY, |at| edges[at].1);
                let image = self.image(arc.next, level, from, limits)?;
                if image == EMPTY {
                    continue;
                }
                let after = shifted(tokens, arc.change)?;
                match find(edges, after) {
                    Ok(at) => {
                        let union = self.union(edges[at].1, image, limits)?;
                        if std::mem::replace(&mut edges[at].1, union) == union {
                            continue;
                        }
                    }
                    Err(at) => {
                        self.work += (edges.len() - at) as u64 / 8;
                        edges.insert(at, (after, image));
                    }
                }
                if !pending[next..].contains(&after) {
                    pending.push(after);
                }
            }
        }
        let node = self.forest.node(edges, limits)?;
        edges.clear();
        pending.clear();
        self.scratch[level] = scratch;
        Ok(node)
    }

    /// The closure of what the chain makes of `node`, which spans the lowest `height` levels.
    fn image(
        &mut self,
        chain: u32,
        height: usize,
        node: Node,
        limits: &Limits,
    ) -> Result<Node, Halt> {
        if chain == END {
            return Ok(node);
        }
        self.work += 5;
        if let Some(image) = self.images.get(chain, node) {
            return Ok(image);
        }
        let (level, arc) = (height - 1, self.arcs[chain as usize]);
        let arc = if arc.level == level { arc } else { Arc { next: chain, ..Arc::default() } };
        self.spend(20 + self.forest.span(node).len(), limits)?;
        let mut scratch = std::mem::take(&mut self.scratch[level]);
        for index in self.forest.span(node) {
            let (tokens, child) = self.forest.edge(index);
            if i64::from(tokens) >= arc.needs {
                match self.image(arc.next, level, child, limits)? {
                    EMPTY => {}
                    image => scratch.edges.push((shifted(tokens, arc.change)?, image)),
                }
            }
        }
        let image = self.saturate(level, scratch, limits)?;
        self.images.put(chain, node, image, limits)?;
        Ok(image)
    }

    fn union(&mut self, a: Node, b: Node, limits: &Limits) -> Result<Node, Halt> {
        if a == b {
            return Ok(a);
        }
        self.work += 5;
        let (a, b) = (a.min(b), a.max(b));
        if let Some(union) = self.unions.get(a, b) {
            return Ok(union);
        }
        let (mut left, mut right, start) =
            (self.forest.span(a), self.forest.span(b), self.merged.len());
        self.spend(20 + left.len() + right.len(), limits)?;
        while !left.is_empty() && !right.is_empty() {
            let (first, second) = (self.forest.edge(left.start), self.forest.edge(right.start));
            left.start += usize::from(first.0 <= second.0);
            right.start += usize::from(second.0 <= first.0);
            let both = first.0 == second.0;
            let edge = if both {
                (first.0, self.union(first.1, second.1, limits)?)
            } else {
                first.min(second)
            };
            self.merged.push(edge);
        }
        self.merged.extend(left.chain(right).map(|index| self.forest.edge(index)));
        let union = self.forest.node(&self.merged[start..], limits)?;
        self.merged.truncate(start);
        self.unions.put(a, b, union, limits)?;
        Ok(union)
    }
}

fn shifted(tokens: u32, change: i64) -> Result<u32, Halt> {
    let after = i64::from(tokens) + change;
    if after > MOST_TOKENS { Err(Halt::TooManyTokens) } else { Ok(after as u32) }
}
