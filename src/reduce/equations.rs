//! Reductions that keep every marking, as equations between the two nets: Berthomieu, Le Botlan and
//! Dal Zilio, "Counting Petri net markings from reduction equations" (2020).
//!
//! A place of the residual net stands for some *parts*, places of the original that share its tokens
//! in every way. A redundant place is a sum of others, and a constant one is factored out.
//!
//! Invariant: the original's reachable markings are just the solutions of the equations, over the
//! residual net's. Unlike in the paper only dead transitions go, and only a place of one part is
//! redundant. So a transition is enabled in as many markings as there are ways to share out the
//! tokens that it does not need, and each count is a sum of products of binomial coefficients.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::graph::{Graph, is_idle, is_plain};
use super::rules::implicit::{Search, Sum};
use super::rules::{cycles, starved};
use super::{Keep, Question};
use crate::limits::{Limits, Stop};
use crate::net::{Net, Transition};
use crate::order::entry_at;

/// The rules get this many rounds. Each shortens all chains at once, so few nets need more than four.
const MOST_ROUNDS: usize = 12;
/// A sum has to be exact here, and chains are not yet short, so the search for it gets more steps.
const EFFORT: usize = 6;

/// What became of a place.
#[derive(Clone, Debug)]
enum Equation {
    PartOf(usize),
    Equals(Sum),
}

/// Tokens that are shared among some places, and that no firing changes.
#[derive(Clone, Copy, Debug)]
struct Pool {
    tokens: u64,
    parts: u64,
    /// Whether they can also vanish.
    leaks: bool,
}

/// A residual net, and the equations that give the original's markings.
pub(crate) struct Equations {
    /// It has a transition for each of `transitions`.
    pub net: Net,
    /// How many parts each of its places has. One with several is changed by a transition that
    /// waits for no empty siphon.
    pub parts: Vec<u64>,
    /// The original transitions that are not known to be dead.
    pub transitions: Vec<usize>,
    /// For each of them: the pools that it needs tokens from, and how many.
    needs: Vec<Vec<(usize, u64)>>,
    pools: Vec<Pool>,
    /// The original index of each place.
    places: Vec<usize>,
    /// For each place that went: when, and what it became.
    equations: Vec<Option<(usize, Equation)>>,
}

/// The state of the rules. Transitions are known by their rank, which is their original index.
struct Reducer<'a> {
    graph: Graph<'a>,
    parts: Vec<u64>,
    needs: Vec<Vec<(usize, u64)>>,
    pools: Vec<Pool>,
    equations: Vec<Option<(usize, Equation)>>,
    time: usize,
}

impl Equations {
    /// The net has one initial marking.
    pub fn new(net: &Net, limits: &Limits) -> Result<Self, Stop> {
        let keep =
            Keep { question: Question::Reachability, observed: &[], dead: &[], invariants: false };
        let mut reducer = Reducer {
            graph: Graph::new(net, &keep, limits)?,
            parts: vec![1; net.places.len()],
            needs: vec![Vec::new(); net.transitions.len()],
            pools: Vec::new(),
            equations: vec![None; net.places.len()],
            time: 0,
        };
        reducer.run()?;
        let Reducer { mut graph, parts, mut needs, pools, equations, .. } = reducer;
        let (places, mut live) = (graph.live_places(), graph.live_transitions());
        live.sort_by_key(|&t| graph.transitions[t].rank);
        let transitions: Vec<_> = live.iter().map(|&t| graph.transitions[t].rank).collect();
        Ok(Self {
            net: graph.extract(net, &places, &live),
            parts: places.iter().map(|&p| parts[p]).collect(),
            needs: transitions.iter().map(|&t| std::mem::take(&mut needs[t])).collect(),
            transitions,
            pools,
            places,
            equations,
        })
    }

    /// A sum of original places is at most a weighted sum of residual ones plus a constant, and
    /// attains that over every residual marking. `None` if a number overflows.
    pub fn maximand(&self, places: &[usize]) -> Option<(Vec<(usize, u64)>, u64)> {
        let key = |p: usize| (self.equations[p].as_ref().map_or(usize::MAX, |entry| entry.0), p);
        let mut weights: BTreeMap<_, u64> = places.iter().map(|&p| (key(p), 1)).collect();
        let (mut residual, mut constant) = (Vec::new(), 0_u64);
        while let Some(((_, p), own)) = weights.pop_first() {
            match self.equations[p].as_ref().map(|entry| &entry.1) {
                Some(&Equation::PartOf(hub)) => {
                    let weight = weights.entry(key(hub)).or_default();
                    *weight = own.max(*weight);
                }
                Some(Equation::Equals(sum)) => {
                    constant = constant.checked_add(sum.constant.checked_mul(own)?)?;
                    for &(q, n) in &sum.terms {
                        let weight = weights.entry(key(q)).or_default();
                        *weight = weight.checked_add(n.checked_mul(own)?)?;
                    }
                }
                // The siphon that stays empty has no equations.
                None => residual.extend(self.places.binary_search(&p).ok().map(|p| (p, own))),
            }
        }
        Some((residual, constant))
    }

    /// How many places that can change have gone.
    pub fn saved_places(&self) -> usize {
        let is_constant =
            |equation: &Equation| matches!(equation, Equation::Equals(sum) if sum.terms.is_empty());
        self.equations.iter().flatten().filter(|entry| !is_constant(&entry.1)).count()
    }

    /// The markings of the pools, or the maximal ones.
    pub fn pooled(&self, maximal: bool) -> BigUint {
        let ways =
            |pool: &Pool| shares(pool.tokens, pool.parts + u64::from(pool.leaks && !maximal));
        self.pools.iter().map(ways).product()
    }

    /// The residual transitions in classes, each with the number of markings of the pools that let
    /// its members fire.
    pub fn classes(&self) -> Vec<(BigUint, Vec<usize>)> {
        let mut classes = BTreeMap::<_, Vec<usize>>::new();
        for (t, needs) in self.needs.iter().enumerate() {
            let seen = needs.iter().map(|&(pool, n)| (&self.pools[pool], n));
            let seen = seen.map(|(pool, n)| (pool.tokens, pool.parts + u64::from(pool.leaks), n));
            classes.entry(seen.filter(|pool| pool.1 > 1).collect::<Vec<_>>()).or_default().push(t);
        }
        let all = self.pooled(false);
        let narrow = |all: BigUint, &(tokens, parts, n): &(u64, u64, u64)| {
            all / shares(tokens, parts) * shares(tokens - n, parts)
        };
        classes
            .into_iter()
            .map(|(needs, class)| (needs.iter().fold(all.clone(), narrow), class))
            .collect()
    }
}

/// The ways to share out tokens among at least one part.
pub(super) fn shares(tokens: u64, parts: u64) -> BigUint {
    let (few, many) = (tokens.min(parts - 1), u128::from(tokens.max(parts - 1)));
    (1..=few).fold(BigUint::from(1_u8), |ways, i| ways * (many + u128::from(i)) / i)
}

impl Reducer<'_> {
    fn run(&mut self) -> Result<(), Stop> {
        self.remove_unchanging()?;
        for _ in 0..MOST_ROUNDS {
            let edits = self.graph.edits;
            self.remove_redundant()?;
            let fused = self.graph.pass(cycles::fuse_cycles)?;
            self.note_fused(&fused);
            let fused = self.graph.pass(fuse_chains)?;
            self.note_fused(&fused);
            if self.graph.edits == edits {
                break;
            }
            self.remove_unchanging()?;
        }
        Ok(())
    }

    fn remove_unchanging(&mut self) -> Result<(), Stop> {
        loop {
            let edits = self.graph.edits;
            self.graph.pass(starved::apply)?;
            self.remove_constants();
            if self.graph.edits == edits {
                return Ok(());
            }
        }
    }

    fn note(&mut self, p: usize, equation: Equation) {
        self.equations[p] = Some((self.time, equation));
        self.time += 1;
    }

    fn note_fused(&mut self, fused: &[(usize, usize)]) {
        for &(p, hub) in fused {
            self.parts[hub] += self.parts[p];
            self.note(p, Equation::PartOf(hub));
        }
    }

    /// A place is a pool if no firing changes it, or if those that do only drop one of its tokens. In
    /// the second case it must be needed by nothing that changes a marking.
    fn remove_constants(&mut self) {
        let mut constant = Vec::new();
        for p in self.graph.live_places() {
            let leaks = self.graph.links(p).any(|link| link.pre != link.post);
            if !self.graph.places[p].is_hidden() || (leaks && !only_leaks(&self.graph, p)) {
                continue;
            }
            let tokens = self.graph.places[p].least;
            for link in self.graph.links(p).collect::<Vec<_>>() {
                match link.pre <= tokens {
                    true => self.needs[self.graph.transitions[link.transition].rank]
                        .push((self.pools.len(), link.pre)),
                    false => self.graph.remove_dead(link.transition),
                }
            }
            self.pools.push(Pool { tokens, parts: self.parts[p], leaks });
            self.note(p, Equation::Equals(Sum { terms: Vec::new(), constant: tokens }));
            constant.push(p);
        }
        self.graph.remove_places(&constant);
    }

    fn remove_redundant(&mut self) -> Result<(), Stop> {
        let mut search = Search::new(&self.graph, true, EFFORT);
        for p in self.graph.live_places() {
            if self.parts[p] == 1
                && let Some(sum) = search.sum_for(&self.graph, p)?
            {
                self.note(p, Equation::Equals(sum));
                self.graph.remove_places(&[p]);
            }
        }
        Ok(())
    }
}

fn only_leaks(graph: &Graph, p: usize) -> bool {
    let drops = |arcs: &Transition| is_plain(arcs) && arcs.pre == [(p, 1)] && arcs.post.is_empty();
    graph.links(p).map(|link| graph.arcs(link.transition)).all(|arcs| drops(arcs) || is_idle(arcs))
}

/// The paper's chain agglomeration: a place that starts empty and gets tokens only from one other, one
/// at a time, joins that one. Any token can wait in the first until it is needed in the second.
fn fuse_chains(graph: &mut Graph) -> Result<Vec<(usize, usize)>, Stop> {
    let source = |q: usize| {
        let arcs = graph.links(q).map(|link| graph.arcs(link.transition));
        let mut moves = arcs
            .filter(|arcs| entry_at(&arcs.post, q) > 0)
            .filter(|arcs| !is_idle(arcs))
            .map(cycles::moved);
        let first = moves.next()??;
        (graph.places[q].least == 0 && moves.all(|other| other == Some(first))).then_some(first.0)
    };
    let fusable: Vec<_> = (0..graph.places.len()).map(|p| cycles::can_fuse(graph, p)).collect();
    let mut followers = vec![Vec::new(); fusable.len()];
    let mut heads = Vec::new();
    for q in (0..fusable.len()).filter(|&q| fusable[q]) {
        match source(q).filter(|&p| fusable[p]) {
            Some(p) => followers[p].push(q),
            None => heads.push(q),
        }
    }
    let mut fused = Vec::new();
    for head in heads {
        let mut pending = std::mem::take(&mut followers[head]);
        while let Some(q) = pending.pop() {
            fused.push((q, head));
            pending.append(&mut followers[q]);
        }
    }
    cycles::fuse(graph, &fused, |_, _, own| own)?;
    Ok(fused)
}
