//! The bindings of a transition that satisfy its guard and find their tokens, by a join.
//!
//! Variables get their values from the tokens that are there, from the input arc with the fewest
//! candidates first, or from an equation of the guard. Only a variable that neither gives is tried
//! with every colour. The guard is evaluated at each step, on the variables bound so far.
//!
//! Each such binding is visited once. Only the patterns of the input arcs are checked, each on its
//! own, so a binding that is visited may still lack tokens.

use std::cmp::Ordering::Equal;
use std::ops::ControlFlow::{self, Continue};

use super::model::ColouredNet;
use super::store::Store;
use super::term::{Bag, Binding, Scalar, Unknown};
use crate::limits::Stop;

/// Each step looks at every pattern, so an arc that lists thousands of colours gives only a few.
const MOST_PATTERNS: usize = 64;

/// Colours that an input arc always takes, in a form from which its variables can be read off.
pub(super) struct Pattern {
    pub place: usize,
    fields: Vec<Field>,
    variables: u128,
    count: u64,
}

/// `(variable + shift) mod size`, or the constant `shift`.
struct Field {
    variable: Option<usize>,
    shift: u64,
    size: u64,
}

pub(super) trait Visitor {
    /// Why the search ends early.
    type End: From<Stop>;

    /// Called for each partial binding, so that it can count the work.
    fn step(&mut self) -> ControlFlow<Self::End>;

    /// With which of `count` candidates to begin.
    fn first(&mut self, _count: u64) -> u64 {
        0
    }

    fn visit(&mut self, binding: &Binding) -> ControlFlow<Self::End>;
}

pub(super) struct Search<'a> {
    pub patterns: Vec<Pattern>,
    /// Whether the patterns name every token that the transition takes.
    pub is_exhaustive: bool,
    guard: &'a Scalar,
    /// Variables with terms that the guard says they equal.
    equations: Vec<(usize, &'a Scalar)>,
    /// Of the variables' sorts.
    sizes: Vec<u64>,
}

impl<'a> Search<'a> {
    pub fn new(net: &'a ColouredNet, transition: usize) -> Self {
        let transition = &net.transitions[transition];
        let sizes = transition.variables.iter().map(|v| net.basics[v.basic].size()).collect();
        let mut search = Self {
            patterns: Vec::new(),
            is_exhaustive: true,
            guard: &transition.guard,
            equations: Vec::new(),
            sizes,
        };
        transition.pre.iter().for_each(|(place, bag)| search.add_patterns(*place, bag, 1));
        // Those with variables narrow the search, and the constant ones only start it.
        search.patterns.sort_by_key(|pattern| pattern.variables == 0);
        search.is_exhaustive &= search.patterns.len() <= MOST_PATTERNS;
        search.patterns.truncate(MOST_PATTERNS);
        search.add_equations(&transition.guard);
        search
    }

    fn add_patterns(&mut self, place: usize, bag: &Bag, count: u64) {
        match bag {
            Bag::Sum(parts) => parts.iter().for_each(|part| self.add_patterns(place, part, count)),
            Bag::Times(Scalar::Constant(times @ 1..), bag) => {
                self.add_patterns(place, bag, count.saturating_mul(*times));
            }
            Bag::Tuple(fields) => {
                let Some(fields) = fields.iter().map(Field::of).collect::<Option<Vec<_>>>() else {
                    self.is_exhaustive = false;
                    return;
                };
                let variables =
                    fields.iter().filter_map(|f| f.variable).fold(0, |set, v| set | 1 << v);
                self.patterns.push(Pattern { place, fields, variables, count });
            }
            _ => self.is_exhaustive = false,
        }
    }

    fn add_equations(&mut self, guard: &'a Scalar) {
        match guard {
            Scalar::All(parts) => parts.iter().for_each(|part| self.add_equations(part)),
            Scalar::Compare(left, [Equal], right) => {
                for (side, other) in [(left, right), (right, left)] {
                    if let Scalar::Variable(variable) = **side {
                        self.equations.push((variable, other));
                    }
                }
            }
            _ => {}
        }
    }

    pub fn empty_binding(&self) -> Binding {
        Binding { values: vec![0; self.sizes.len()], bound: 0 }
    }

    /// Visits the bindings that extend this one, which it leaves as it was.
    pub fn run<V: Visitor>(
        &self,
        stores: &[Store],
        binding: &mut Binding,
        visitor: &mut V,
    ) -> ControlFlow<V::End> {
        self.extend(stores, binding, None, visitor)
    }

    /// The patterns within the variables `checked` are known to have their tokens.
    fn extend<V: Visitor>(
        &self,
        stores: &[Store],
        binding: &mut Binding,
        checked: Option<u128>,
        visitor: &mut V,
    ) -> ControlFlow<V::End> {
        visitor.step()?;
        match self.guard.value(binding) {
            Ok(0) => return Continue(()),
            Err(Unknown::TooLarge) => return ControlFlow::Break(Stop::Size.into()),
            Ok(_) | Err(Unknown::Unbound) => {}
        }
        let bound = binding.bound;
        let is_due = |p: &&Pattern| {
            p.variables & !bound == 0 && checked.is_none_or(|set| p.variables & !set != 0)
        };
        if self
            .patterns
            .iter()
            .filter(is_due)
            .any(|p| stores[p.place].count(p.colour(binding)) < p.count)
        {
            return Continue(());
        }
        let free = bound.trailing_ones() as usize;
        if free == self.sizes.len() {
            return visitor.visit(binding);
        }
        let descend = |binding: &mut Binding, fits: bool, visitor: &mut V| {
            let flow = if fits {
                self.extend(stores, binding, Some(bound), visitor)
            } else {
                visitor.step()
            };
            binding.bound = bound;
            flow
        };
        let mut open = self.equations.iter().filter(|equation| !binding.has(equation.0));
        if let Some((variable, value)) =
            open.find_map(|(v, term)| Some((*v, term.value(binding).ok()?)))
        {
            binding.set(variable, value);
            return descend(binding, true, visitor);
        }
        let open = self.patterns.iter().filter(|pattern| pattern.variables & !bound != 0);
        let choices =
            open.map(|pattern| (pattern, pattern.candidates(&stores[pattern.place], binding)));
        if let Some((pattern, colours)) = choices.min_by_key(|choice| choice.1.len()) {
            let (before, after) = colours.split_at(visitor.first(colours.len() as u64) as usize);
            return after.iter().chain(before).try_for_each(|&colour| {
                let fits = pattern.unify(&stores[pattern.place], colour, binding);
                descend(binding, fits, visitor)
            });
        }
        let first = visitor.first(self.sizes[free]);
        (first..self.sizes[free]).chain(0..first).try_for_each(|value| {
            binding.set(free, value);
            descend(binding, true, visitor)
        })
    }
}

impl Field {
    fn of((term, size): &(Scalar, u64)) -> Option<Self> {
        let (variable, shift) = match term {
            Scalar::Constant(value) => (None, *value),
            Scalar::Variable(variable) => (Some(*variable), 0),
            Scalar::Shift { of, by, .. } => match **of {
                Scalar::Variable(variable) => (Some(variable), *by),
                _ => return None,
            },
            _ => return None,
        };
        Some(Self { variable, shift, size: *size })
    }

    fn is_known(&self, binding: &Binding) -> bool {
        self.variable.is_none_or(|variable| binding.has(variable))
    }

    fn value(&self, binding: &Binding) -> u64 {
        self.reduced(self.variable.map_or(0, |v| u64::from(binding.values[v])) + self.shift)
    }

    /// `sum mod size` without a division, for a sum below twice the size.
    fn reduced(&self, sum: u64) -> u64 {
        if sum >= self.size { sum - self.size } else { sum }
    }
}

impl Pattern {
    /// Under a binding of all its variables.
    pub fn colour(&self, binding: &Binding) -> u64 {
        self.fields.iter().fold(0, |colour, field| colour * field.size + field.value(binding))
    }

    /// Binds its free variables so that it gives this colour, if that can be done.
    pub fn unify(&self, store: &Store, colour: u64, binding: &mut Binding) -> bool {
        self.fields.iter().enumerate().all(|(column, field)| {
            let value = store.component(colour, column);
            if let Some(variable) = field.variable.filter(|&variable| !binding.has(variable)) {
                binding.set(variable, field.reduced(value + field.size - field.shift));
            }
            field.value(binding) == value
        })
    }

    /// The colours that may match, while it has a free variable.
    fn candidates<'s>(&self, store: &'s Store, binding: &Binding) -> &'s [u64] {
        let known = self.fields.iter().enumerate().filter(|(_, field)| field.is_known(binding));
        let lists = known.map(|(column, field)| store.with(column, field.value(binding)));
        lists.min_by_key(|list| list.len()).unwrap_or(store.colours())
    }
}
