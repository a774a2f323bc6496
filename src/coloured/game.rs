//! The token game on a coloured net, which looks for a binding only when it is asked for one.
//!
//! Once a transition has been found disabled, each binding that it gains must take a token that has
//! come since. So later searches start from those tokens alone.

use std::ops::ControlFlow::{self, Break, Continue};

use super::model::ColouredNet;
use super::search::{Search, Visitor};
use super::store::Store;
use super::term::{Bag, Binding, Tokens};
use crate::limits::{Limits, Stop};
use crate::random::Rng;

/// With more new tokens than this, a transition is likely enabled, and a plain search is as quick.
const MOST_ARRIVALS: usize = 1 << 10;
/// How many steps of work pass between two looks at the limits.
const POLL_STEPS: u64 = 1 << 13;

pub(super) struct Game<'a> {
    net: &'a ColouredNet,
    searches: Vec<Search<'a>>,
    /// The transitions that take tokens from each place.
    takers: Vec<Vec<usize>>,
    stores: Vec<Store>,
    /// The number of tokens in each place.
    pub totals: Vec<u64>,
    prospects: Vec<Prospect>,
    tokens: Tokens,
    pub effort: Effort<'a>,
}

/// What is known of a transition's bindings.
struct Prospect {
    /// One that satisfies the guard and was enabled, and may still be.
    latest: Option<Binding>,
    /// If known, `(place, colour)` pairs of which each enabled binding takes one.
    arrivals: Option<Vec<(usize, u64)>>,
}

pub(super) struct Effort<'a> {
    pub rng: Rng,
    pub steps: u64,
    next_poll: u64,
    limits: &'a Limits,
}

impl Effort<'_> {
    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps += steps as u64;
        if self.steps >= self.next_poll {
            self.next_poll = self.steps + POLL_STEPS;
            self.limits.check()?;
        }
        Ok(())
    }

    /// Whether all these tokens are there.
    fn affords(
        &mut self,
        pre: &[(usize, Bag)],
        binding: &Binding,
        stores: &[Store],
        tokens: &mut Tokens,
    ) -> Result<bool, Stop> {
        for (place, bag) in pre {
            bag.tokens_into(binding, tokens)?;
            self.spend(tokens.len())?;
            if tokens.iter().any(|&(colour, count)| stores[*place].count(colour) < count) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Ends a search at its first enabled binding.
struct Finder<'a, 'b> {
    pre: &'a [(usize, Bag)],
    stores: &'a [Store],
    tokens: &'a mut Tokens,
    effort: &'a mut Effort<'b>,
}

struct Found(Result<Binding, Stop>);

impl From<Stop> for Found {
    fn from(stop: Stop) -> Self {
        Self(Err(stop))
    }
}

impl Visitor for Finder<'_, '_> {
    type End = Found;

    fn step(&mut self) -> ControlFlow<Found> {
        self.effort.spend(1).map_or_else(|stop| Break(stop.into()), Continue)
    }

    fn first(&mut self, count: u64) -> u64 {
        self.effort.rng.below(count as usize) as u64
    }

    fn visit(&mut self, binding: &Binding) -> ControlFlow<Found> {
        match self.effort.affords(self.pre, binding, self.stores, self.tokens) {
            Ok(false) => Continue(()),
            verdict => Break(Found(verdict.map(|_| binding.clone()))),
        }
    }
}

impl<'a> Game<'a> {
    /// It has no marking before [`Game::restart`].
    pub fn new(net: &'a ColouredNet, limits: &'a Limits) -> Self {
        let mut takers = vec![Vec::new(); net.places.len()];
        for (t, transition) in net.transitions.iter().enumerate() {
            transition.pre.iter().for_each(|arc| takers[arc.0].push(t));
        }
        let searches = (0..net.transitions.len()).map(|t| Search::new(net, t)).collect();
        let effort = Effort { rng: Rng::new(0), steps: 0, next_poll: 0, limits };
        let (stores, totals, prospects, tokens) = Default::default();
        Self { net, searches, takers, stores, totals, prospects, tokens, effort }
    }

    pub fn restart(&mut self) -> Result<(), Stop> {
        let net = self.net;
        self.stores = (0..net.places.len()).map(|p| Store::new(&net.radices(p))).collect();
        self.totals = vec![0; net.places.len()];
        self.prospects =
            net.transitions.iter().map(|_| Prospect { latest: None, arrivals: None }).collect();
        let mut places = net.places.iter().enumerate();
        places.try_for_each(|(p, place)| self.produce(p, &place.initial, &Binding::default()))
    }

    pub fn is_enabled(&mut self, transition: usize) -> Result<bool, Stop> {
        let pre = &self.net.transitions[transition].pre;
        if let Some(binding) = &self.prospects[transition].latest
            && self.effort.affords(pre, binding, &self.stores, &mut self.tokens)?
        {
            return Ok(true);
        }
        self.prospects[transition].latest = self.find(transition)?;
        Ok(self.prospects[transition].latest.is_some())
    }

    /// Fires some binding of the transition, if one is enabled.
    pub fn fire(&mut self, transition: usize) -> Result<Option<Binding>, Stop> {
        let Some(binding) = self.find(transition)? else { return Ok(None) };
        let transition = &self.net.transitions[transition];
        for (place, bag) in &transition.pre {
            bag.tokens_into(&binding, &mut self.tokens)?;
            for &(colour, count) in &self.tokens {
                let left = self.stores[*place].count(colour) - count;
                self.stores[*place].set(colour, left);
                self.totals[*place] -= count;
            }
        }
        transition.post.iter().try_for_each(|(place, bag)| self.produce(*place, bag, &binding))?;
        Ok(Some(binding))
    }

    fn produce(&mut self, place: usize, bag: &Bag, binding: &Binding) -> Result<(), Stop> {
        bag.tokens_into(binding, &mut self.tokens)?;
        for &(colour, count) in &self.tokens {
            self.totals[place] = self.totals[place].checked_add(count).ok_or(Stop::Size)?;
            let held = self.stores[place].count(colour) + count;
            self.stores[place].set(colour, held);
        }
        for &t in &self.takers[place] {
            let arrivals = &mut self.prospects[t].arrivals;
            match arrivals {
                Some(list)
                    if self.searches[t].is_exhaustive
                        && list.len() + self.tokens.len() <= MOST_ARRIVALS =>
                {
                    list.extend(self.tokens.iter().map(|token| (place, token.0)));
                }
                _ => *arrivals = None,
            }
        }
        self.effort.spend(1 + self.tokens.len())
    }

    /// An enabled binding, picked at random.
    fn find(&mut self, transition: usize) -> Result<Option<Binding>, Stop> {
        let (search, arrivals) =
            (&self.searches[transition], &mut self.prospects[transition].arrivals);
        self.effort.spend(1)?;
        if arrivals.as_ref().is_some_and(Vec::is_empty) {
            return Ok(None);
        }
        let (pre, stores) = (&self.net.transitions[transition].pre, &self.stores);
        let mut finder = Finder { pre, stores, tokens: &mut self.tokens, effort: &mut self.effort };
        let mut binding = search.empty_binding();
        let Some(list) = arrivals else {
            let found = search.run(stores, &mut binding, &mut finder).break_value();
            *arrivals = found.is_none().then(Vec::new);
            return found.map(|found| found.0).transpose();
        };
        while !list.is_empty() {
            let at = finder.effort.rng.below(list.len());
            let (place, colour) = list[at];
            for pattern in search.patterns.iter().filter(|pattern| pattern.place == place) {
                binding.bound = 0;
                if pattern.unify(&stores[place], colour, &mut binding)
                    && let Break(Found(found)) = search.run(stores, &mut binding, &mut finder)
                {
                    return found.map(Some);
                }
            }
            list.swap_remove(at);
        }
        Ok(None)
    }
}
