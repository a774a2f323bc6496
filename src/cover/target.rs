//! The question that a user asks: which markings are to be covered.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::error::{Error, Result};
use crate::input::excerpt;
use crate::input::suggest::hint;
use crate::net::Net;

/// A name may itself hold up to this many commas.
const MOST_COMMAS: usize = 32;

/// An upward-closed set of markings of one net: alternatives, each with lower bounds on places.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    /// Each is sorted by place, without zeros.
    pub(crate) alternatives: Vec<Vec<(usize, u64)>>,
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
        Ok(Self { alternatives: net.target.clone() })
    }

    /// Reads alternatives such as `p>=1, q>=2`. A place is given by its id, or by a name that no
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
        let mut names = Names::new(net);
        let alternatives = alternatives.into_iter().map(|text| names.alternative(text.as_ref()));
        Ok((Self { alternatives: alternatives.collect::<Result<_>>()? }, names.warnings))
    }

    /// Whether the two have the same alternatives, in any order.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        BTreeSet::from_iter(&self.alternatives) == BTreeSet::from_iter(&other.alternatives)
    }
}

struct Names<'a> {
    net: &'a Net,
    ids: HashMap<&'a str, usize>,
    /// With their white space made single, since editors break names over lines.
    names: HashMap<String, Vec<usize>>,
    labels: Vec<&'a str>,
    warnings: BTreeSet<String>,
}

fn single_spaced(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl<'a> Names<'a> {
    fn new(net: &'a Net) -> Self {
        let mut names = HashMap::<_, Vec<_>>::new();
        for (p, place) in net.places.iter().enumerate() {
            place
                .name()
                .into_iter()
                .for_each(|name| names.entry(single_spaced(name)).or_default().push(p));
        }
        let ids = net.places.iter().map(|place| place.id()).zip(0..).collect();
        Self { net, ids, names, labels: net.place_labels(), warnings: BTreeSet::new() }
    }

    /// A comma ends a bound unless a longer piece, with that comma in it, names a place.
    fn alternative(&mut self, text: &str) -> Result<Vec<(usize, u64)>> {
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
                self.is_known(&rest[..**end]) || (self.is_known(name) && !number.contains(','))
            };
            let end = *ends[1..].iter().rev().find(names_place).unwrap_or(&ends[0]);
            let (place, tokens) = self.bound(rest[..end].trim())?;
            let bound = least.entry(place).or_insert(0);
            *bound = tokens.max(*bound);
            rest = rest.get(end + 1..).unwrap_or_default();
        }
        Ok(least.into_iter().filter(|entry| entry.1 > 0).collect())
    }

    fn bound(&mut self, text: &str) -> Result<(usize, u64)> {
        let (name, relation, number) = split(text);
        if relation.is_empty() || (!self.is_known(name) && self.is_known(text)) {
            return Ok((self.place(text)?, 1));
        }
        let (place, text) = (self.place(name)?, excerpt(text));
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

    fn candidates(&self, typed: &str) -> &[usize] {
        let exact = |name: &str| {
            let by_id = self.ids.get(name).map(std::slice::from_ref);
            by_id.or_else(|| self.names.get(&single_spaced(name)).map(Vec::as_slice))
        };
        exact(typed.trim()).or_else(|| exact(unquoted(typed.trim()))).unwrap_or_default()
    }

    fn is_known(&self, typed: &str) -> bool {
        !self.candidates(typed).is_empty()
    }

    fn warn_if_mistakable(&mut self, typed: &str, place: usize) {
        let id = self.net.places[place].id();
        let mut namesakes = self.names.get(id).into_iter().flatten();
        let other = namesakes.find(|&&p| p != place && single_spaced(self.labels[p]) == id);
        if let Some(&other) = other.filter(|_| [typed, unquoted(typed)].contains(&id)) {
            let [id, shown, other] =
                [id, self.labels[place], self.net.places[other].id()].map(excerpt);
            self.warnings.insert(format!(
                "'{id}' is taken as the id of the place shown as '{shown}'; the place shown as '{id}' has the id '{other}'"
            ));
        }
    }

    fn place(&mut self, typed: &str) -> Result<usize> {
        let (places, shown) = (&self.net.places, excerpt(unquoted(typed)));
        Err(Error::usage(match *self.candidates(typed) {
            [place] => {
                self.warn_if_mistakable(typed, place);
                return Ok(place);
            }
            [] => {
                let known =
                    places.iter().flat_map(|place| place.name().into_iter().chain([place.id()]));
                format!("the net has no place '{shown}'{}", hint(unquoted(typed), known))
            }
            [first, second, ..] => format!(
                "several places are named '{shown}'; give an id, such as '{}' or '{}'",
                excerpt(&places[first].id),
                excerpt(&places[second].id)
            ),
        }))
    }
}

fn unquoted(name: &str) -> &str {
    ['"', '\'']
        .iter()
        .find_map(|&quote| name.strip_prefix(quote)?.strip_suffix(quote))
        .unwrap_or(name)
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
        Ok(Target::parse(&net, [text])?.alternatives.remove(0))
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
