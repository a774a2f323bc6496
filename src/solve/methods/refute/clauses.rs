//! The Boolean side of the case analysis: unit propagation, and learning from conflicts at the
//! first unique implication point (Marques-Silva and Sakallah, "GRASP", 1999).
//!
//! A clause is kept as a *nogood*: literals that never hold together. Two of each are watched.

use crate::certificate::net::Literal;

/// Activities grow by this factor with each conflict, which is MiniSat's decay.
const DECAY: f64 = 1.05;

#[derive(Clone, Copy, Default)]
struct Variable {
    /// The true one of its two literals, or 0.
    holding: Literal,
    level: usize,
    /// The nogood that forced it.
    reason: Option<usize>,
    activity: f64,
}

pub(super) struct Clauses {
    /// From index 1.
    variables: Vec<Variable>,
    nogoods: Vec<Vec<Literal>>,
    /// By literal: the nogoods whose first or second it is.
    watchers: Vec<Vec<usize>>,
    /// The true literals in order, where each decision's begin, and how many are propagated.
    trail: Vec<Literal>,
    levels: Vec<usize>,
    propagated: usize,
    bump: f64,
    pub work: u64,
}

fn variable(literal: Literal) -> usize {
    literal.unsigned_abs() as usize
}

fn slot(literal: Literal) -> usize {
    2 * variable(literal) + usize::from(literal < 0)
}

impl Clauses {
    pub fn new() -> Self {
        Self {
            variables: vec![Variable::default()],
            nogoods: Vec::new(),
            watchers: vec![Vec::new(); 2],
            trail: Vec::new(),
            levels: Vec::new(),
            propagated: 0,
            bump: 1.0,
            work: 0,
        }
    }

    pub fn add_variable(&mut self) -> Literal {
        self.variables.push(Variable::default());
        self.watchers.extend([Vec::new(), Vec::new()]);
        self.variables.len() as Literal - 1
    }

    pub fn value(&self, literal: Literal) -> Option<bool> {
        let holding = self.variables[variable(literal)].holding;
        (holding != 0).then_some(holding == literal)
    }

    pub fn activity(&self, literal: Literal) -> f64 {
        self.variables[variable(literal)].activity
    }

    pub fn trail(&self) -> &[Literal] {
        &self.trail
    }

    /// Adds a nogood of two literals or more, whose first two are the last to become true.
    pub fn add(&mut self, nogood: Vec<Literal>) -> usize {
        nogood
            .iter()
            .take(2)
            .for_each(|&literal| self.watchers[slot(literal)].push(self.nogoods.len()));
        self.nogoods.push(nogood);
        self.nogoods.len() - 1
    }

    pub fn decide(&mut self, literal: Literal) {
        self.levels.push(self.trail.len());
        self.assign(literal, None);
    }

    /// Takes back all decisions but the first `level`.
    pub fn backtrack(&mut self, level: usize) {
        let Some(&length) = self.levels.get(level) else { return };
        self.trail
            .drain(length..)
            .for_each(|literal| self.variables[variable(literal)].holding = 0);
        self.levels.truncate(level);
        self.propagated = length;
    }

    fn assign(&mut self, literal: Literal, reason: Option<usize>) {
        let own = &mut self.variables[variable(literal)];
        (own.holding, own.level, own.reason) = (literal, self.levels.len(), reason);
        self.trail.push(literal);
    }

    /// Draws all consequences, or gives a nogood whose literals all hold.
    pub fn propagate(&mut self) -> Option<Vec<Literal>> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let (mut watching, mut conflict) =
                (std::mem::take(&mut self.watchers[slot(literal)]), None);
            watching.retain(|&number| {
                if conflict.is_some() {
                    return true;
                }
                self.work += 6;
                if self.nogoods[number][0] == literal {
                    self.nogoods[number].swap(0, 1);
                }
                let nogood = &self.nogoods[number];
                let other = nogood[0];
                if self.value(other) == Some(false) {
                    return true;
                }
                if let Some(at) = (2..nogood.len()).find(|&at| self.value(nogood[at]) != Some(true))
                {
                    self.watchers[slot(nogood[at])].push(number);
                    self.nogoods[number].swap(1, at);
                    return false;
                }
                match self.value(other) {
                    None => self.assign(-other, Some(number)),
                    _ => conflict = Some(nogood.clone()),
                }
                true
            });
            self.watchers[slot(literal)] = watching;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Learns a nogood from one whose literals all hold, goes back to where it forces a literal,
    /// and returns it. It is empty if no decision was needed for the conflict.
    pub fn learn(&mut self, conflict: &[Literal]) -> Vec<Literal> {
        let level_of = |this: &Self, literal: Literal| this.variables[variable(literal)].level;
        let level = conflict.iter().map(|&literal| level_of(self, literal)).max().unwrap_or(0);
        if level == 0 {
            return Vec::new();
        }
        let (mut seen, mut learnt) = (foldhash::HashSet::default(), Vec::new());
        let (mut causes, mut open, mut at) = (conflict.to_vec(), 0, self.trail.len());
        let pivot = loop {
            for literal in causes {
                if level_of(self, literal) > 0 && seen.insert(variable(literal)) {
                    self.variables[variable(literal)].activity += self.bump;
                    if level_of(self, literal) == level { open += 1 } else { learnt.push(literal) }
                }
                self.work += 8;
            }
            at = self.trail[..at].iter().rposition(|&l| seen.contains(&variable(l))).unwrap_or(0);
            open -= 1;
            match self.variables[variable(self.trail[at])].reason {
                Some(reason) if open > 0 => causes = self.nogoods[reason].clone(),
                _ => break self.trail[at],
            }
        };
        learnt.sort_by_key(|&literal| std::cmp::Reverse(level_of(self, literal)));
        self.backtrack(learnt.first().map_or(0, |&literal| level_of(self, literal)));
        learnt.insert(0, pivot);
        let reason = (learnt.len() > 1).then(|| self.add(learnt.clone()));
        self.assign(-pivot, reason);
        self.bump *= DECAY;
        if self.bump > 1e100 {
            self.variables.iter_mut().for_each(|variable| variable.activity /= 1e100);
            self.bump /= 1e100;
        }
        learnt
    }
}
