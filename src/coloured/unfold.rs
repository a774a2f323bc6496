//! The place/transition net of a coloured net, without the colours that a place can never hold.
//!
//! Follows the colour approximation of Bilgram, Jensen, Pedersen, Srba and Taankvist, "Improvements
//! in unfolding of colored Petri nets" (2021). Here the sets of colours are exact, not intervals,
//! and the fixpoint is semi-naive: a binding is found once, when the last of its tokens comes up.
//!
//! What is left out is never marked or never enabled, so the reachability graph is that of the
//! full unfolding. Bindings with the same arcs stay apart, as each is an edge of that graph.

use std::ops::ControlFlow::{self, Break, Continue};

use foldhash::HashMap;

use super::model::ColouredNet;
use super::names::{make_distinct, with_suffix};
use super::search::{Pattern, Search, Visitor};
use super::store::Store;
use super::term::{Bag, Binding, MOST_COLOURS, Tokens};
use crate::limits::{Limits, Stop};
use crate::net::folding::{Folded, Folding};
use crate::net::{Net, Place, Transition};

/// The most places and transitions together. With their arcs, that many take about 1.5 GiB.
const MOST_NODES: usize = MOST_COLOURS;
const MOST_ARCS: usize = 40_000_000;
/// How many steps pass between two looks at the limits.
const POLL_STEPS: usize = 1 << 13;

impl ColouredNet {
    /// The unfolding, or [`Stop::Size`] if it is past the built-in limit.
    pub fn unfold(&self, limits: &Limits) -> Result<Net, Stop> {
        self.unfold_within(MOST_NODES, limits)
    }

    /// The same with a lower limit on its places and transitions together.
    pub fn unfold_within(&self, most_nodes: usize, limits: &Limits) -> Result<Net, Stop> {
        let mut unfolder = Unfolder {
            net: self,
            colours: vec![HashMap::default(); self.places.len()],
            fresh: Vec::new(),
            bindings: vec![(0, Vec::new()); self.transitions.len()],
            tokens: Vec::new(),
            nodes: 0,
            most_nodes,
            steps: 0,
            limits,
        };
        unfolder.saturate()?;
        unfolder.build()
    }
}

struct Unfolder<'a> {
    net: &'a ColouredNet,
    /// The colours that each place may hold. At the end, each gets the index of its place.
    colours: Vec<HashMap<u64, usize>>,
    /// The `(place, colour)` pairs whose bindings are still to be found.
    fresh: Vec<(usize, u64)>,
    /// For each transition, how many bindings it has, and their values one after the other.
    bindings: Vec<(usize, Vec<u32>)>,
    tokens: Tokens,
    nodes: usize,
    most_nodes: usize,
    steps: usize,
    limits: &'a Limits,
}

/// Records the bindings of one transition that a new token completes.
struct Recorder<'a, 'b> {
    unfolder: &'a mut Unfolder<'b>,
    transition: usize,
    /// The new token, and the patterns that it was matched with before.
    token: (usize, u64),
    earlier: &'a [Pattern],
}

impl Visitor for Recorder<'_, '_> {
    type End = Stop;

    fn step(&mut self) -> ControlFlow<Stop> {
        self.unfolder.work(1).map_or_else(Break, Continue)
    }

    fn visit(&mut self, binding: &Binding) -> ControlFlow<Stop> {
        let (place, colour) = self.token;
        if self.earlier.iter().any(|p| p.place == place && p.colour(binding) == colour) {
            return Continue(());
        }
        self.unfolder.record(self.transition, binding).map_or_else(Break, Continue)
    }
}

impl Unfolder<'_> {
    fn saturate(&mut self) -> Result<(), Stop> {
        let net = self.net;
        let searches: Vec<_> = (0..net.transitions.len()).map(|t| Search::new(net, t)).collect();
        let mut bindings: Vec<_> = searches.iter().map(Search::empty_binding).collect();
        let mut stores: Vec<_> =
            (0..net.places.len()).map(|p| Store::new(&net.radices(p))).collect();
        let mut watchers = vec![Vec::new(); net.places.len()];
        for (p, place) in net.places.iter().enumerate() {
            self.produce(p, &place.initial, &Binding::default())?;
        }
        for (transition, search) in searches.iter().enumerate() {
            for (at, pattern) in search.patterns.iter().enumerate() {
                watchers[pattern.place].push((transition, at));
            }
            if search.patterns.is_empty() {
                let mut recorder =
                    Recorder { unfolder: self, transition, token: (0, 0), earlier: &[] };
                search
                    .run(&stores, &mut bindings[transition], &mut recorder)
                    .break_value()
                    .map_or(Ok(()), Err)?;
            }
        }
        while let Some(token @ (place, colour)) = self.fresh.pop() {
            stores[place].set(colour, u64::MAX);
            self.work(watchers[place].len())?;
            for &(transition, at) in &watchers[place] {
                let (search, binding) = (&searches[transition], &mut bindings[transition]);
                binding.bound = 0;
                if search.patterns[at].unify(&stores[place], colour, binding) {
                    let earlier = &search.patterns[..at];
                    let mut recorder = Recorder { unfolder: self, transition, token, earlier };
                    search
                        .run(&stores, binding, &mut recorder)
                        .break_value()
                        .map_or(Ok(()), Err)?;
                }
            }
        }
        Ok(())
    }

    fn record(&mut self, transition: usize, binding: &Binding) -> Result<(), Stop> {
        let (count, values) = &mut self.bindings[transition];
        *count += 1;
        values.extend(&binding.values);
        self.grow(1)?;
        let post = &self.net.transitions[transition].post;
        post.iter().try_for_each(|(place, bag)| self.produce(*place, bag, binding))
    }

    fn produce(&mut self, place: usize, bag: &Bag, binding: &Binding) -> Result<(), Stop> {
        bag.tokens_into(binding, &mut self.tokens)?;
        let before = self.fresh.len();
        for &(colour, _) in &self.tokens {
            if self.colours[place].insert(colour, 0).is_none() {
                self.fresh.push((place, colour));
            }
        }
        self.grow(self.fresh.len() - before)?;
        self.work(self.tokens.len())
    }

    fn grow(&mut self, nodes: usize) -> Result<(), Stop> {
        self.nodes += nodes;
        if self.nodes > self.most_nodes { Err(Stop::Size) } else { Ok(()) }
    }

    fn work(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps += steps;
        if self.steps >= POLL_STEPS {
            self.steps = 0;
            self.limits.check()?;
            // The net will need this much, which also leaves the tables room to double.
            self.limits.reserve_if_large(self.nodes * size_of::<Transition>())?;
        }
        Ok(())
    }

    fn build(mut self) -> Result<Net, Stop> {
        self.limits.reserve_if_large(self.nodes * size_of::<Transition>())?;
        let user = &self.net.nodes;
        let (mut places, mut transitions, mut folding) =
            (Vec::new(), Vec::new(), Folding::default());
        places.reserve_exact(self.colours.iter().map(HashMap::len).sum());
        transitions.reserve_exact(self.bindings.iter().map(|bindings| bindings.0).sum());
        for (p, Place { id, name, .. }) in user.places.iter().enumerate() {
            let start = places.len();
            self.add_places(p, &mut places)?;
            folding.places.push(Folded {
                id: id.clone(),
                name: name.clone(),
                members: start..places.len(),
            });
        }
        let mut arcs = 0;
        for (t, Transition { id, name, .. }) in user.transitions.iter().enumerate() {
            let start = transitions.len();
            self.add_transitions(t, &mut transitions, &mut arcs)?;
            let members = start..transitions.len();
            folding.transitions.push(Folded { id: id.clone(), name: name.clone(), members });
        }
        if user.places.iter().any(|place| place.id.contains('(')) {
            make_distinct(places.iter_mut().map(|place| &mut place.id));
        }
        if user.transitions.iter().any(|transition| transition.id.contains('(')) {
            make_distinct(transitions.iter_mut().map(|transition| &mut transition.id));
        }
        Ok(Net { places, transitions, folding: Some(folding), ..user.clone() })
    }

    fn add_places(&mut self, place: usize, places: &mut Vec<Place>) -> Result<(), Stop> {
        let user = &self.net.nodes.places[place];
        let mut colours: Vec<u64> = self.colours[place].keys().copied().collect();
        colours.sort_unstable();
        let mut initial =
            self.net.places[place].initial.tokens(&Binding::default())?.into_iter().peekable();
        let mut suffix = String::new();
        for colour in colours {
            self.work(1)?;
            self.colours[place].insert(colour, places.len());
            self.net.write_colour(place, colour, &mut suffix);
            let (id, name) = with_suffix(&user.id, user.name(), &suffix);
            let tokens = initial.next_if(|token| token.0 == colour).map_or(0, |token| token.1);
            places.push(Place { name, ..Place::new(id, tokens) });
        }
        Ok(())
    }

    fn add_transitions(
        &mut self,
        t: usize,
        transitions: &mut Vec<Transition>,
        arcs: &mut usize,
    ) -> Result<(), Stop> {
        let (user, coloured) = (&self.net.nodes.transitions[t], &self.net.transitions[t]);
        let ((count, values), width) =
            (std::mem::take(&mut self.bindings[t]), coloured.variables.len());
        let mut rows: Vec<&[u32]> = (0..count).map(|row| &values[row * width..][..width]).collect();
        rows.sort_unstable();
        let mut binding = Binding { values: vec![0; width], bound: u128::MAX };
        let (mut suffix, mut list) = (String::new(), Vec::new());
        for row in rows {
            binding.values.copy_from_slice(row);
            let Some(pre) = self.arcs(&coloured.pre, &binding, &mut list)? else { continue };
            let Some(post) = self.arcs(&coloured.post, &binding, &mut list)? else { continue };
            *arcs += pre.len() + post.len();
            if *arcs > MOST_ARCS {
                return Err(Stop::Size);
            }
            self.net.write_binding(t, row, &mut suffix);
            let (id, name) = with_suffix(&user.id, user.name(), &suffix);
            transitions.push(Transition { id, name, pre, post, ..Transition::default() });
        }
        Ok(())
    }

    /// `None` if a colour is never there, as one that no pattern names may be.
    fn arcs(
        &mut self,
        bags: &[(usize, Bag)],
        binding: &Binding,
        list: &mut Vec<(usize, u64)>,
    ) -> Result<Option<Vec<(usize, u64)>>, Stop> {
        list.clear();
        for (place, bag) in bags {
            bag.tokens_into(binding, &mut self.tokens)?;
            self.work(1 + self.tokens.len())?;
            for (colour, count) in &self.tokens {
                let Some(&unfolded) = self.colours[*place].get(colour) else { return Ok(None) };
                list.push((unfolded, *count));
            }
        }
        Ok(Some(list.clone()))
    }
}
