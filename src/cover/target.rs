//! The question that a user asks: which markings are to be covered.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::{Error, Result};
use crate::input::excerpt;
use crate::net::{Names, Net, Predicate};

/// A name may itself hold up to this many commas.
const MOST_COMMAS: usize = 32;

/// Σ weight·count ≥ a positive number. The terms are sorted by place.
pub(crate) type Bound = (Vec<(usize, u64)>, u64);

/// An upward-closed set of markings of one net: alternatives, each with lower bounds on places or
/// on their sums.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    /// Each is sorted, and bounds no sum twice.
    pub(crate) alternatives: Vec<Vec<Bound>>,
}

impl Target {
    /// The target that the net's own file states.
    ///
    /// # Errors
    ///
    /// If the file has none, or if it is not upward-closed.
    pub fn of(net: &Net) -> Result<Self> {
        if let Some(refusal) = &net.target_refusal {
            return Err(Error::unsupported(refusal));
        }
        if net.target.is_empty() {
            let example = net.places.first().map_or("p".into(), |place| excerpt(&place.id));
            return Err(Error::usage(format!(
                "the net states no target; give one, as in --cover '{example}>=1'"
            )));
        }
        Ok(Self::of_markings(&net.target))
    }

    /// Reads alternatives such as `p>=1, q+2*r>=2`. A place is given by its id, or by a name that no
    /// other place has, in quotes or not. `>` and `≥` work too, and a bare place means `>=1`.
    ///
    /// # Errors
    ///
    /// If a place is unknown, or a bound is malformed or is not a lower bound.
    pub fn parse(
        net: &Net,
        alternatives: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self> {
        Self::parse_with_warnings(net, alternatives).map(|(target, _)| target)
    }

    /// As [`Target::parse`], with a warning for each id that is also what another place is shown as.
    pub(crate) fn parse_with_warnings(
        net: &Net,
        alternatives: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<(Self, BTreeSet<String>)> {
        let mut names = Parser { names: Names::of_places(net), warnings: BTreeSet::new() };
        let alternatives = alternatives.into_iter().map(|text| names.alternative(text.as_ref()));
        Ok((Self { alternatives: alternatives.collect::<Result<_>>()? }, names.warnings))
    }

    pub(crate) fn of_markings(markings: &[Vec<(usize, u64)>]) -> Self {
        let bounds =
            |least: &Vec<(usize, u64)>| least.iter().map(|&(p, n)| (vec![(p, 1)], n)).collect();
        Self { alternatives: markings.iter().map(bounds).collect() }
    }

    /// The target that a predicate is, if it has that shape.
    pub(crate) fn with_sums(predicate: &Predicate) -> Option<Self> {
        let bound = |part: &Predicate| {
            let Predicate::Atom(atom) = part else { return None };
            let terms = atom.weights.iter().map(|&(p, n)| Some((p, n.try_into().ok()?)));
            Some((terms.collect::<Option<_>>()?, atom.at_least.try_into().ok()?))
        };
        let alternative = |case: &Predicate| case.conjuncts().iter().map(bound).collect();
        Some(Self {
            alternatives: predicate.disjuncts().iter().map(alternative).collect::<Option<_>>()?,
        })
    }

    /// The least marking of each alternative, unless there is a sum.
    pub(crate) fn markings(&self) -> Option<Vec<Vec<(usize, u64)>>> {
        let entry = |(terms, tokens): &Bound| {
            if let [(p, 1)] = terms[..] { Some((p, *tokens)) } else { None }
        };
        self.alternatives.iter().map(|bounds| bounds.iter().map(entry).collect()).collect()
    }

    pub(crate) fn predicate(&self) -> Predicate {
        let atom = |(terms, tokens): &Bound| {
            Predicate::at_least(terms.iter().map(|&(p, n)| (p, n.into())), (*tokens).into())
        };
        Predicate::any(
            self.alternatives.iter().map(|bounds| Predicate::all(bounds.iter().map(atom))),
        )
    }

    /// Whether the two have the same alternatives, in any order.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        self.predicate() == other.predicate()
    }
}

struct Parser<'a> {
    names: Names<'a>,
    warnings: BTreeSet<String>,
}

impl Parser<'_> {
    /// A comma ends a bound unless a longer piece, with that comma in it, names a place.
    fn alternative(&mut self, text: &str) -> Result<Vec<Bound>> {
        let mut least = BTreeMap::new();
        let mut rest = text.trim();
        if rest.is_empty() {
            return Err(Error::usage("the target is empty; write it as in 'p>=1, q>=2'"));
        }
        while !rest.trim().is_empty() {
            let commas = rest.match_indices(',').map(|(at, _)| at);
            let ends: Vec<_> = commas.chain([rest.len()]).take(MOST_COMMAS + 1).collect();
            let names_place = |end: &&usize| {
                let (name, _, number) = split(&rest[..**end]);
                self.names.is_known(&rest[..**end])
                    || (self.names.is_known(name) && !number.contains(','))
            };
            let end = *ends[1..].iter().rev().find(names_place).unwrap_or(&ends[0]);
            let (place, tokens) = self.bound(rest[..end].trim())?;
            let bound = least.entry(place).or_insert(0);
            *bound = tokens.max(*bound);
            rest = rest.get(end + 1..).unwrap_or_default();
        }
        Ok(least.into_iter().filter(|entry| entry.1 > 0).collect())
    }

    fn bound(&mut self, text: &str) -> Result<Bound> {
        let (name, relation, number) = split(text);
        if relation.is_empty() || (!self.names.is_known(name) && self.names.is_known(text)) {
            return Ok((self.sum(text)?, 1));
        }
        let (place, text) = (self.sum(name)?, excerpt(text));
        let surplus = match relation {
            ">=" | "≥" => 0,
            ">" => 1,
            "=" | "==" | "<" | "<=" | "≤" | "!=" => {
                let cause =
                    format!("the target '{text}' is not upward-closed: only >= and > can be asked");
                return Err(Error::usage(cause));
            }
            _ => {
                return Err(Error::usage(format!(
                    "'{text}' has '{}' where >= is expected",
                    excerpt(relation)
                )));
            }
        };
        let tokens = number.parse::<u64>().ok().and_then(|n| n.checked_add(surplus));
        let malformed =
            || Error::usage(format!("'{text}' does not end in a natural number below 2^64"));
        Ok((place, tokens.ok_or_else(malformed)?))
    }

    /// A place, or terms such as `2*p` with `+` between them.
    fn sum(&mut self, typed: &str) -> Result<Vec<(usize, u64)>> {
        let mut weights = BTreeMap::<usize, u64>::new();
        for term in
            if self.names.is_known(typed) { vec![typed] } else { typed.split('+').collect() }
        {
            let weighted = term.split_once('*').filter(|_| !self.names.is_known(term));
            let weighted = weighted
                .and_then(|(weight, name)| Some((weight.trim().parse::<u32>().ok()?, name)));
            let (weight, name) = weighted.unwrap_or((1, term));
            for place in self.names.find(name.trim()).map_err(Error::usage)?.filter(|_| weight > 0)
            {
                *weights.entry(place).or_default() += u64::from(weight);
            }
            self.warnings.extend(self.names.mix_up(name));
        }
        Ok(weights.into_iter().collect())
    }
}

/// Cuts a bound at its last relation, into a name, the relation and a number.
fn split(text: &str) -> (&str, &str, &str) {
    let in_relation = |c| "<>=≥≤".contains(c);
    let with_relation = text.trim_end_matches(|c| !in_relation(c));
    let name = with_relation.trim_end_matches(in_relation);
    let name = if &with_relation[name.len()..] == "=" {
        name.strip_suffix('!').unwrap_or(name)
    } else {
        name
    };
    (name.trim(), &with_relation[name.len()..], text[with_relation.len()..].trim())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::net::Place;

    fn parse(text: &str) -> Result<Vec<(usize, u64)>> {
        let names = ["état prêt", "a, b", "x>=1", "twin", "twin", "two\nlines", "p0"];
        let place = |(p, name): (usize, &str)| Place {
            name: Some(name.into()),
            ..Place::new(format!("p{p}"), 0)
        };
        let net =
            Net { places: names.into_iter().enumerate().map(place).collect(), ..Net::default() };
        Ok(Target::parse(&net, [text])?.markings().unwrap().remove(0))
    }

    #[test]
    fn ids_and_odd_names_are_understood() {
        assert_eq!(parse("p3>=2, p0 > 4,p3≥1, p1>=0,").unwrap(), [(0, 5), (3, 2)]);
        assert_eq!(parse("a, b >= 2, état prêt").unwrap(), [(0, 1), (1, 2)]);
        assert_eq!(parse("\"a, b\">=3, two lines>=1").unwrap(), [(1, 3), (5, 1)]);
        assert_eq!(parse("x>=1>=7").unwrap(), [(2, 7)]);
        assert_eq!(parse("x>=1").unwrap(), [(2, 1)]);
    }

    #[test]
    fn each_mistake_is_named() {
        for (text, cause) in [
            ("etat prêt>=1", "did you mean 'état prêt'?"),
            ("twin>=1", "such as 'p3' or 'p4'"),
            ("p0=1", "not upward-closed"),
            ("p0 != 1", "not upward-closed"),
            ("p0<=1", "not upward-closed"),
            ("p0=>1", "where >= is expected"),
            ("p0>=-1", "natural number"),
            ("p0>18446744073709551615", "below 2^64"),
            (" ", "empty"),
            ("p0,,p1", "no place ''"),
        ] {
            let error = parse(text).unwrap_err();
            assert!(error.message().contains(cause), "{text}: {error}");
        }
    }
}
