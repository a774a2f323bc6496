//! A predicate as numbered terms, and the choice of the next case to try.

use foldhash::HashMap;

use super::clauses::Clauses;
use crate::certificate::net::{Literal, Term};
use crate::net::{Comparison, Predicate};
use crate::random::Rng;

/// A comparison that a solution misses by less is met.
const TOLERANCE: f64 = 1e-6;

enum Node {
    /// With its negation.
    Atom([Comparison; 2]),
    All(Vec<Literal>),
    Any(Vec<Literal>),
}

/// The terms of a case analysis. A junction implies its parts, which is all that a predicate
/// without negation needs (Plaisted and Greenbaum, 1986).
pub(super) struct Formula {
    pub clauses: Clauses,
    nodes: Vec<Node>,
    atoms: HashMap<Comparison, Literal>,
    junctions: HashMap<(bool, Vec<Literal>), Literal>,
    /// How far the last solution is from each term, where that has been worked out.
    distances: Vec<Option<f64>>,
}

impl Formula {
    pub fn new() -> Self {
        let (atoms, junctions) = Default::default();
        Self { clauses: Clauses::new(), nodes: Vec::new(), atoms, junctions, distances: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The literal of a predicate that is no constant. Junctions must come before any decision.
    pub fn intern(&mut self, predicate: &Predicate) -> Literal {
        let (all, parts) = match predicate {
            Predicate::Atom(atom) => return self.atom(atom),
            Predicate::All(parts) => (true, parts),
            Predicate::Any(parts) => (false, parts),
        };
        let key = (all, parts.iter().map(|part| self.intern(part)).collect::<Vec<_>>());
        if let Some(&known) = self.junctions.get(&key) {
            return known;
        }
        let (own, parts) = (self.clauses.add_variable(), key.1.clone());
        if all {
            parts.iter().for_each(|&part| _ = self.clauses.add(vec![own, -part]));
        } else {
            self.clauses.add([own].into_iter().chain(parts.iter().map(|part| -part)).collect());
        }
        self.nodes.push(if all { Node::All(parts) } else { Node::Any(parts) });
        self.junctions.insert(key, own);
        own
    }

    pub fn atom(&mut self, atom: &Comparison) -> Literal {
        if let Some(&known) = self.atoms.get(atom) {
            return known;
        }
        let own = self.clauses.add_variable();
        self.atoms.extend([(atom.clone(), own), (atom.negated(), -own)]);
        self.nodes.push(Node::Atom([atom.clone(), atom.negated()]));
        own
    }

    fn node(&self, literal: Literal) -> &Node {
        &self.nodes[literal.unsigned_abs() as usize - 1]
    }

    /// The true literals that are comparisons.
    pub fn asserted(&self) -> (Vec<Literal>, Vec<&Comparison>) {
        let comparison = |&literal: &Literal| match self.node(literal) {
            Node::Atom(both) => Some((literal, &both[usize::from(literal < 0)])),
            _ => None,
        };
        self.clauses.trail().iter().filter_map(comparison).unzip()
    }

    /// A case of some disjunction under `root` that the solution with these `counts` misses, or
    /// `None` if it meets `root`. It takes the disjunction that was in the latest conflicts, and of
    /// its cases the nearest, with `noise` for another choice at each attempt.
    pub fn next_case(
        &mut self,
        root: Literal,
        counts: &dyn Fn(usize) -> f64,
        noise: u64,
    ) -> Option<Literal> {
        self.distances.clear();
        self.distances.resize(2 * self.nodes.len(), None);
        let (mut open, mut best) = (vec![root], None::<(f64, Literal)>);
        while let Some(literal) = open.pop() {
            let parts = match self.node(literal) {
                Node::Atom(_) => continue,
                Node::All(parts) => {
                    open.extend(parts);
                    continue;
                }
                Node::Any(parts) => parts.clone(),
            };
            self.clauses.work += 10 + 4 * parts.len() as u64;
            if let Some(&chosen) =
                parts.iter().find(|&&part| self.clauses.value(part) == Some(true))
            {
                open.push(chosen);
                continue;
            }
            let mut nearest = (f64::INFINITY, 0);
            for &part in &parts {
                let jitter = if noise == 0 { 0 } else { Rng::new(noise ^ part as u64).below(16) };
                let distance = self.distance(part, counts) * (1 + jitter) as f64;
                if self.clauses.value(part).is_none() && (distance < nearest.0 || nearest.1 == 0) {
                    nearest = (distance, part);
                }
            }
            let activity =
                parts.iter().map(|&part| self.clauses.activity(part)).fold(0.0, f64::max);
            if nearest.0 > 0.0 && nearest.1 != 0 && best.is_none_or(|best| activity > best.0) {
                best = Some((activity, nearest.1));
            }
        }
        best.map(|best| best.1)
    }

    /// Comparisons that the last solution meets and that imply `root`, after [`Formula::next_case`]
    /// has found none missing.
    pub fn case(&mut self, root: Literal, counts: &dyn Fn(usize) -> f64) -> Vec<Comparison> {
        let (mut open, mut case) = (vec![root], Vec::new());
        while let Some(literal) = open.pop() {
            match self.node(literal) {
                Node::Atom(both) => case.push(both[usize::from(literal < 0)].clone()),
                Node::All(parts) => open.extend(parts),
                Node::Any(parts) => {
                    let distances =
                        parts.clone().into_iter().map(|part| (self.distance(part, counts), part));
                    open.extend(
                        distances.min_by(|a, b| a.0.total_cmp(&b.0)).map(|nearest| nearest.1),
                    );
                }
            }
        }
        case
    }

    fn distance(&mut self, literal: Literal, counts: &dyn Fn(usize) -> f64) -> f64 {
        let at = 2 * (literal.unsigned_abs() as usize - 1) + usize::from(literal < 0);
        if let Some(known) = self.distances[at] {
            return known;
        }
        let distance = match (self.clauses.value(literal), self.node(literal)) {
            (Some(false), _) => f64::INFINITY,
            (Some(true), Node::Atom(_)) => 0.0,
            (None, Node::Atom(both)) => {
                let Comparison { weights, at_least } = &both[usize::from(literal < 0)];
                let sum: f64 = weights.iter().map(|&(p, weight)| weight as f64 * counts(p)).sum();
                let missing = *at_least as f64 - sum;
                self.clauses.work += 4 + 2 * weights.len() as u64;
                if missing > TOLERANCE { missing } else { 0.0 }
            }
            (_, Node::All(parts)) => {
                parts.clone().into_iter().map(|part| self.distance(part, counts)).sum()
            }
            (_, Node::Any(parts)) => parts
                .clone()
                .into_iter()
                .map(|part| self.distance(part, counts))
                .fold(f64::INFINITY, f64::min),
        };
        self.distances[at] = Some(distance);
        distance
    }

    /// The terms as a certificate has them.
    pub fn terms(&self) -> Vec<Term> {
        let term = |node: &Node| match node {
            Node::Atom([atom, _]) => atom.into(),
            Node::All(parts) => Term::All(parts.clone()),
            Node::Any(parts) => Term::Any(parts.clone()),
        };
        self.nodes.iter().map(term).collect()
    }
}
