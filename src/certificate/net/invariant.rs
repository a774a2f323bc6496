//! Checks an inductive invariant part by part, and then what it is said to show.
//!
//! Invariant: every reachable marking satisfies all that `Known` holds, except while a set to
//! avoid is being checked, when that set is the induction hypothesis.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::cases::{self, Refuted};
use super::condition::{Cases, Condition};
use super::diagram::Diagram;
use super::evidence::{Fact, Inequality, Layer, Part};
use super::inequality;
use super::predecessors::{Demand, Region};
use super::sets::{self, Marking, Reading};
use crate::certificate::Int;
use crate::certificate::failure::{Checked, Failure, require};
use crate::certificate::index::{Downward, Upward, entry};
use crate::limits::Limits;
use crate::net::{Comparison, Net, Predicate};
use crate::order::Count;

/// The most disjunctions in one conjunction that are multiplied out. Each takes a level of stack.
const MOST_CHOICES: usize = 64;

pub(super) fn check(net: &Net, parts: &[Part], shows: &[Fact], limits: &Limits) -> Checked {
    let mut known = Known::new(net, limits);
    for (i, part) in parts.iter().enumerate() {
        limits.check()?;
        let added = match part {
            Part::Empty(places) => known.add_empty(places),
            Part::Inequality(inequality) => known.add_inequality(inequality, &parts[..i]),
            Part::Avoids(basis) => known.add_avoided(basis),
            Part::Below { places, ideals } => known.add_listed(Some(places), ideals),
            Part::Markings(markings) => known.add_listed(None, markings),
            Part::Diagram(layers) => known.add_diagram(layers),
            Part::Cases(cases) => known.add_cases(cases, &parts[..i]),
        };
        added.map_err(|failure| failure.within(format_args!("part {i} of the invariant")))?;
    }
    shows.iter().try_for_each(|fact| known.shows(fact))
}

struct Known<'a> {
    net: &'a Net,
    limits: &'a Limits,
    effects: Vec<Vec<(usize, i128)>>,
    /// For each place, the transitions that can change it, and whether they can raise it.
    changers: Vec<Vec<(usize, bool)>>,
    /// The transitions that wait for an empty place.
    starved: Vec<bool>,
    ceiling: Vec<Option<u64>>,
    /// For each place, its weight in the inequalities without a negative weight, and their bounds.
    weights: Vec<Vec<(usize, &'a BigInt)>>,
    bounds: Vec<&'a BigInt>,
    avoided: Vec<Upward<'a, u64>>,
    listed: Vec<Listed<'a>>,
    diagrams: Vec<Diagram<'a>>,
    refuted: Vec<Refuted>,
}

/// On the places in `scope`, every reachable marking lies below a member.
struct Listed<'a> {
    scope: Vec<bool>,
    /// Whether that member also agrees with it wherever more tokens can disable a transition.
    exact: bool,
    members: &'a [Marking],
    index: Downward<'a>,
}

impl<'a> Known<'a> {
    fn new(net: &'a Net, limits: &'a Limits) -> Self {
        let effects: Vec<_> =
            net.transitions.iter().map(|transition| transition.effect()).collect();
        let mut changers = vec![Vec::new(); net.places.len()];
        for (t, transition) in net.transitions.iter().enumerate() {
            effects[t].iter().for_each(|&(p, change)| changers[p].push((t, change > 0)));
            transition.updates.iter().for_each(|update| changers[update.place].push((t, true)));
        }
        Self {
            net,
            limits,
            effects,
            changers,
            starved: vec![false; net.transitions.len()],
            ceiling: net.places.iter().map(|place| place.capacity).collect(),
            weights: vec![Vec::new(); net.places.len()],
            bounds: Vec::new(),
            avoided: Vec::new(),
            listed: Vec::new(),
            diagrams: Vec::new(),
            refuted: Vec::new(),
        }
    }

    fn add_empty(&mut self, places: &[usize]) -> Checked {
        places.iter().for_each(|&p| self.ceiling[p] = Some(0));
        for (starved, transition) in self.starved.iter_mut().zip(&self.net.transitions) {
            *starved = transition.pre.iter().any(|&(p, _)| self.ceiling[p] == Some(0));
        }
        places.iter().try_for_each(|&p| self.check_avoided(&[(p, 1)]))
    }

    /// Whether it is a lower bound on a sum of tokens, whose steps leave a remainder that large.
    fn holds_by_remainder(&self, inequality: &Inequality) -> Checked<bool> {
        let term = |(p, weight): &(usize, Int)| {
            let is_fixed = self.net.places[*p].has_fixed_start();
            Some((*p, i128::try_from(-&weight.0).ok().filter(|&n| n > 0 && is_fixed)?))
        };
        let Some(sum) = inequality.weights.iter().map(term).collect::<Option<Vec<_>>>() else {
            return Ok(false);
        };
        let (start, step) = self.lattice(&sum)?;
        Ok(step > BigInt::ZERO && start % step >= -&inequality.at_most.0)
    }

    fn add_inequality(&mut self, inequality: &'a Inequality, earlier: &[Part]) -> Checked {
        if !inequality.sum_of.is_empty() {
            inequality::check_derived(inequality, earlier, &self.ceiling, self.limits)?;
        } else if !self.holds_by_remainder(inequality)? {
            require(inequality::holds_initially(self.net, inequality), || {
                "an initial marking breaks it".into()
            })?;
            let positive = inequality.weights.iter().filter(|entry| entry.1.0.is_positive());
            let positive: Vec<_> = positive.map(|entry| entry.0).collect();
            for t in self.changing(inequality.weights.iter().map(|entry| entry.0), false) {
                let transition = &self.net.transitions[t];
                let kept = inequality::is_kept(
                    inequality,
                    transition,
                    &self.effects[t],
                    &positive,
                    &self.ceiling,
                );
                require(kept || self.never_leads(t, &[])?, || {
                    format!("'{}' can break it", transition.id)
                })?;
            }
        }
        let weights = inequality.weights.iter().filter(|entry| self.ceiling[entry.0] != Some(0));
        if weights.clone().all(|entry| entry.1.0.is_positive()) {
            weights.for_each(|(p, weight)| self.weights[*p].push((self.bounds.len(), &weight.0)));
            self.bounds.push(&inequality.at_most.0);
        }
        Ok(())
    }

    fn add_avoided(&mut self, basis: &'a [Vec<(usize, u64)>]) -> Checked {
        self.avoided.push(Upward::new(basis.iter().map(Vec::as_slice)));
        sets::check_each(basis, self.limits, |element| self.check_avoided(element))
    }

    /// No initial marking covers `element`, and only excluded markings lead to one that does.
    fn check_avoided(&self, element: &[(usize, u64)]) -> Checked {
        let Net { places, transitions, .. } = self.net;
        require(element.iter().any(|&(p, n)| places[p].initial < Count::Finite(n)), || {
            "an initial marking breaks it".into()
        })?;
        self.changing(element.iter().map(|entry| entry.0), true).into_iter().try_for_each(|t| {
            require(self.never_leads(t, element)?, || {
                format!("'{}' can break it", transitions[t].id)
            })
        })
    }

    fn add_listed(&mut self, places: Option<&[usize]>, members: &'a [Marking]) -> Checked {
        let empty = self.ceiling.iter().map(|&most| most == Some(0));
        let mut scope: Vec<_> = empty.map(|empty| empty || places.is_none()).collect();
        places.unwrap_or_default().iter().for_each(|&p| scope[p] = true);
        let reading =
            if places.is_some() { Reading::Ideal { scope: &scope } } else { Reading::Exact };
        // A transition that changes nothing still decides where an exact list has to be exact.
        let relevant = match reading {
            Reading::Exact => (0..self.net.transitions.len()).collect(),
            Reading::Ideal { .. } => self.changing((0..scope.len()).filter(|&p| scope[p]), true),
        };
        let mut live = Vec::new();
        for t in relevant {
            if !self.never_leads(t, &[])? {
                live.push(t);
            }
        }
        let index = Downward::new(members.iter().map(Vec::as_slice), self.limits)?;
        sets::check_closed(self.net, members, &index, reading, live.into_iter(), self.limits)?;
        self.listed.push(Listed { scope, exact: places.is_none(), members, index });
        Ok(())
    }

    fn add_diagram(&mut self, layers: &'a [Layer]) -> Checked {
        let mut diagram = Diagram::new(self.net, layers)?;
        for t in self.changing(0..self.net.places.len(), false) {
            if !self.never_leads(t, &[])? {
                diagram.check_closed(&self.net.transitions[t], self.limits)?;
            }
        }
        self.diagrams.push(diagram);
        Ok(())
    }

    fn add_cases(&mut self, cases: &Cases, earlier: &[Part]) -> Checked {
        let premises = cases::Premises {
            earlier,
            excludes: &|least| self.excludes(least),
            lattice: &|weights| self.lattice(weights),
        };
        let refuted = cases::check(cases, &premises, self.limits)?;
        self.refuted.push(refuted);
        Ok(())
    }

    /// The value that a weighted sum starts with, and a divisor of all that changes it.
    fn lattice(&self, weights: &[(usize, i128)]) -> Checked<(BigInt, BigInt)> {
        let (mut start, mut divisor) = (BigInt::ZERO, BigInt::ZERO);
        for &(p, weight) in weights {
            let place = &self.net.places[p];
            require(place.has_fixed_start(), || format!("'{}' has no fixed start", place.id))?;
            start += BigInt::from(weight) * place.initial_least;
        }
        for t in self.changing(weights.iter().map(|entry| entry.0), false) {
            let transition = &self.net.transitions[t];
            let term = |&(p, n): &(usize, i128)| Some(BigInt::from(*entry(weights, p)?) * n);
            let change = match transition.updates.iter().any(|u| entry(weights, u.place).is_some())
            {
                true => BigInt::from(1),
                false => self.effects[t].iter().filter_map(term).sum(),
            };
            let finer = num_integer::Integer::gcd(&divisor, &change);
            if finer != divisor && !self.never_leads(t, &[])? {
                divisor = finer;
            }
        }
        Ok((start, divisor))
    }

    /// Whether a case analysis has refuted the predicate.
    fn refutes(&self, predicate: impl FnOnce() -> Predicate) -> bool {
        let predicate = std::cell::LazyCell::new(predicate);
        self.refuted.iter().any(|refuted| refuted.includes(&predicate))
    }

    /// Whether some diagram has no path that satisfies the predicate.
    fn no_path_meets(&self, predicate: &Predicate) -> Checked<bool> {
        self.diagrams
            .iter()
            .try_fold(false, |any, diagram| Ok(any || diagram.misses(predicate, self.limits)?))
    }

    fn check_unreachable(&self, condition: &Condition) -> Checked {
        let predicate = condition.predicate()?;
        let misses = |set: &Listed| {
            let holds = |member: &Marking| {
                predicate.holds(&|p| entry(member, p).copied().unwrap_or(Count::ZERO))
            };
            let all = vec![true; self.net.places.len()];
            set.exact
                && sets::check_initial_markings(self.net, &all, &set.index, self.limits).is_ok()
                && !set.members.iter().any(holds)
        };
        let holds = self.refutes(|| predicate.clone())
            || self.listed.iter().any(misses)
            || self.no_path_meets(&predicate)?
            || self.excludes_all(Vec::new(), vec![&predicate.relaxed()])?;
        require(holds, || "the invariant does not exclude the target".into())
    }

    /// Whether no reachable marking meets all of some monotone comparisons and predicates.
    fn excludes_all<'p>(
        &self,
        mut atoms: Vec<&'p Comparison>,
        mut open: Vec<&'p Predicate>,
    ) -> Checked<bool> {
        self.limits.check()?;
        let mut choices = Vec::new();
        while let Some(predicate) = open.pop() {
            match predicate {
                Predicate::Atom(atom) => atoms.push(atom),
                Predicate::All(parts) => open.extend(parts),
                Predicate::Any(parts) => choices.push((predicate, parts)),
            }
        }
        if self.excludes_atoms(&atoms)? {
            return Ok(true);
        }
        let each_case = |parts: &'p [Predicate], rest: &[&'p Predicate]| -> Checked<bool> {
            for part in parts {
                if !self.excludes_all(atoms.clone(), [rest, &[part]].concat())? {
                    return Ok(false);
                }
            }
            Ok(true)
        };
        for (_, parts) in &choices {
            if each_case(parts, &[])? {
                return Ok(true);
            }
        }
        let rest: Vec<_> = choices.iter().skip(1).map(|choice| choice.0).collect();
        require(rest.len() <= MOST_CHOICES, || "the target has too many cases".into())?;
        Ok(!rest.is_empty() && each_case(choices[0].1, &rest)?)
    }

    fn excludes_atoms(&self, atoms: &[&Comparison]) -> Checked<bool> {
        let count = |n: i128| u64::try_from(n).unwrap_or(u64::MAX);
        let (mut least, mut sums) = (BTreeMap::new(), Vec::new());
        for Comparison { weights, at_least } in atoms {
            if let [(p, 1)] = weights[..] {
                least.insert(p, count(*at_least).max(least.get(&p).copied().unwrap_or(0)));
                continue;
            }
            // A weight past 64 bits would be understated, so its sum is left out.
            let terms = weights.iter().map(|&(p, n)| Some((p, u64::try_from(n).ok()?)));
            sums.extend(terms.collect::<Option<Vec<_>>>().map(|terms| (terms, *at_least)));
        }
        let demands = sums.iter().map(|(terms, total)| Demand { terms, total: *total }).collect();
        let region = Region { least: least.into_iter().collect(), demands };
        region.lies_within(|least| self.excludes(least), self.limits)
    }

    /// The transitions that are not starved and can change, or else raise, one of the places.
    fn changing(&self, places: impl Iterator<Item = usize>, raising: bool) -> Vec<usize> {
        let changers = places.flat_map(|p| &self.changers[p]);
        let wanted = changers.filter(|&&(t, raises)| !self.starved[t] && (raises || !raising));
        let mut transitions: Vec<_> = wanted.map(|changer| changer.0).collect();
        transitions.sort_unstable();
        transitions.dedup();
        transitions
    }

    /// Whether no firing of `t` ends above `goal`. With an empty goal: whether it never fires.
    fn never_leads(&self, t: usize, goal: &[(usize, u64)]) -> Checked<bool> {
        self.limits.check()?;
        let transition = &self.net.transitions[t];
        let inhibited = |least: &[(usize, u64)]| {
            transition.inhibitors.iter().any(|&(p, n)| entry(least, p).unwrap_or(&0) >= &n)
        };
        let excluded = |least: &[(usize, u64)]| inhibited(least) || self.excludes(least);
        Ok(Region::before(transition, goal).lies_within(excluded, self.limits)?
            || self.refutes(|| self.net.enabling(t)))
    }

    /// Whether one of the parts shows that no reachable marking covers `least`.
    fn excludes(&self, least: &[(usize, u64)]) -> bool {
        let outside = |set: &Listed| {
            let seen = least.iter().filter(|entry| set.scope[entry.0]);
            !set.index.contains(&seen.map(|&(p, n)| (p, Count::Finite(n))).collect::<Marking>())
        };
        least.iter().any(|&(p, n)| self.ceiling[p].is_some_and(|most| n > most))
            || self.avoided.iter().any(|set| set.contains(least))
            || self.outweighs(least)
            || self.listed.iter().any(outside)
            || self.diagrams.iter().any(|diagram| diagram.excludes(least))
    }

    fn outweighs(&self, least: &[(usize, u64)]) -> bool {
        let mut sums = BTreeMap::<usize, BigInt>::new();
        let mut terms =
            least.iter().flat_map(|&(p, n)| self.weights[p].iter().map(move |w| (w, n)));
        terms.any(|(&(i, weight), n)| {
            let sum = sums.entry(i).or_default();
            *sum += weight * n;
            *sum > *self.bounds[i]
        })
    }

    fn bounds_sum(&self, all: &[usize], tokens: &BigInt) -> Checked<bool> {
        let places: Vec<_> = all.iter().copied().filter(|&p| self.ceiling[p] != Some(0)).collect();
        let by_inequality = |&(i, _): &(usize, &BigInt)| {
            let weights = places.iter().map(|&p| entry(&self.weights[p], i));
            weights.min().flatten().is_some_and(|&least| *self.bounds[i] < least * (tokens + 1))
        };
        let within = |member: &Marking| {
            let counts = member.iter().filter(|entry| places.binary_search(&entry.0).is_ok());
            let sum: Option<u128> = counts.map(|entry| entry.1.finite().map(u128::from)).sum();
            sum.is_some_and(|sum| BigInt::from(sum) <= *tokens)
        };
        let by_list =
            |set: &Listed| places.iter().all(|&p| set.scope[p]) && set.members.iter().all(within);
        let Some(&first) = places.first() else { return Ok(!tokens.is_negative()) };
        let by_diagram = |diagram: &Diagram| {
            diagram.most(&places).is_some_and(|most| BigInt::from(most) <= *tokens)
        };
        if self.weights[first].iter().any(by_inequality)
            || self.listed.iter().any(by_list)
            || self.diagrams.iter().any(by_diagram)
        {
            return Ok(true);
        }
        let Some(most) = tokens.to_u64() else { return Ok(false) };
        if self.refutes(|| Predicate::at_least(all.iter().map(|&p| (p, 1)), i128::from(most) + 1)) {
            return Ok(true);
        }
        let terms: Vec<_> = places.iter().map(|&p| (p, 1)).collect();
        let demands = vec![Demand { terms: &terms, total: i128::from(most) + 1 }];
        Region { least: Vec::new(), demands }.lies_within(|least| self.excludes(least), self.limits)
    }

    /// Whether an exact list of markings has none that enables `t`.
    fn is_never_enabled(&self, t: usize) -> Checked<bool> {
        let Some(set) = self.listed.iter().find(|set| set.exact) else { return Ok(false) };
        for member in set.members {
            self.limits.check()?;
            if sets::successor(self.net, &self.net.transitions[t], member, Reading::Exact)?
                .is_some()
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn check_dead(&self, t: usize) -> Checked {
        require(
            self.never_leads(t, &[])?
                || self.is_never_enabled(t)?
                || self.no_path_meets(&self.net.enabling(t))?,
            || format!("the invariant does not disable '{}'", self.net.transitions[t].id),
        )
    }

    fn shows(&self, fact: &Fact) -> Checked {
        self.limits.check()?;
        match fact {
            Fact::Uncoverable(target) => target.iter().try_for_each(|alternative| {
                self.limits.check()?;
                require(
                    self.excludes(alternative) || self.refutes(|| Predicate::covering(alternative)),
                    || "the invariant does not exclude the target".into(),
                )
            }),
            Fact::AtMost { places, tokens } => require(self.bounds_sum(places, &tokens.0)?, || {
                format!("the invariant does not bound the places by {}", tokens.0)
            }),
            Fact::Unreachable(condition) => self.check_unreachable(condition),
            Fact::Dead(transitions) => transitions.iter().try_for_each(|&t| self.check_dead(t)),
            Fact::Stable(places) => {
                let unsure = places.iter().copied().filter(|&p| !self.excludes(&[(p, 1)]));
                self.changing(unsure, false).into_iter().try_for_each(|t| self.check_dead(t))
            }
            _ => Err(Failure::Rejected("an invariant cannot show that something happens".into())),
        }
    }
}
