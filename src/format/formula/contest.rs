//! The property sets of the Model Checking Contest: place bounds, and reachability formulas.

use std::collections::HashSet;

use super::{MOST_DEPTH, fireable};
use crate::error::Result;
use crate::input::xml::{Content, Element, Xml};
use crate::input::{Fault, Parsed, excerpt};
use crate::limits::Limits;
use crate::net::{Names, Net, Predicate};

/// One formula of a property set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Property {
    pub id: String,
    pub asks: Asks,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Asks {
    /// How many tokens these places can hold together. They are sorted and distinct.
    Bound(Vec<usize>),
    /// Whether one of these markings can be reached. The answer is the formula's if `is_wanted`,
    /// and otherwise its opposite.
    Reach { target: Predicate, is_wanted: bool },
}

impl Property {
    /// A bound for each of the user's places, under its id.
    pub fn for_each_place(net: &Net) -> Vec<Self> {
        let places = net.user_places().into_iter();
        places
            .map(|place| Self { id: place.id.into(), asks: Asks::Bound(place.members.collect()) })
            .collect()
    }

    /// Reads a property set, of `bounds` or else of reachability formulas.
    pub fn parse_all(text: &str, net: &Net, bounds: bool, limits: &Limits) -> Result<Vec<Self>> {
        let (xml, places) = (Xml::new(text, limits), Names::of_places(net));
        let mut reader = Reader { xml, net, places, transitions: None, bounds };
        reader.all().map_err(|fault| fault.locate(text))
    }
}

struct Reader<'a> {
    xml: Xml<'a>,
    net: &'a Net,
    places: Names<'a>,
    transitions: Option<Names<'a>>,
    bounds: bool,
}

/// Σ weight·count, and a constant.
type Linear = (Vec<(usize, i128)>, i128);

impl<'a> Reader<'a> {
    fn all(&mut self) -> Parsed<Vec<Property>> {
        let root = self.xml.root()?.filter(|root| root.name == "property-set");
        let root = root.ok_or_else(|| Fault::invalid(0, "expected a <property-set>"))?;
        let (mut properties, mut ids) = (Vec::new(), HashSet::new());
        while let Some(element) = self.xml.child(&root)? {
            if element.name == "property" {
                let property = self.property(&element)?;
                if !ids.insert(property.id.clone()) {
                    let cause = format!("two properties have the id '{}'", excerpt(&property.id));
                    return Err(Fault::invalid(element.offset, cause));
                }
                properties.push(property);
            }
        }
        if properties.is_empty() {
            return Err(Fault::invalid(root.offset, "the <property-set> has no <property>"));
        }
        Ok(properties)
    }

    fn property(&mut self, property: &Element) -> Parsed<Property> {
        let (mut ids, mut formulas) = (Vec::new(), Vec::new());
        while let Some(part) = self.xml.child(property)? {
            match part.name {
                "id" => ids.push(self.text(&part)?),
                "formula" => formulas.push(self.only(&part, Self::formula)?),
                _ => {}
            }
        }
        match (<[_; 1]>::try_from(ids), <[_; 1]>::try_from(formulas)) {
            (Ok([id]), Ok([asks])) if !id.is_empty() => Ok(Property { id, asks }),
            _ => Err(Fault::invalid(
                property.offset,
                "a <property> needs one <id> and one <formula>",
            )),
        }
    }

    fn children<T>(
        &mut self,
        parent: &Element,
        mut read: impl FnMut(&mut Self, &Element) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut all = Vec::new();
        while let Some(child) = self.xml.child(parent)? {
            all.push(read(self, &child)?);
        }
        Ok(all)
    }

    fn only<T>(
        &mut self,
        parent: &Element,
        read: impl FnMut(&mut Self, &Element) -> Parsed<T>,
    ) -> Parsed<T> {
        let only = <[T; 1]>::try_from(self.children(parent, read)?).map(|[only]| only);
        only.map_err(|_| {
            Fault::invalid(parent.offset, format!("<{}> needs one operand", parent.name))
        })
    }

    fn formula(&mut self, operator: &Element) -> Parsed<Asks> {
        if self.bounds {
            expect(operator, "place-bound")?;
            let mut places = self.places(operator)?;
            places.sort_unstable();
            if places.windows(2).any(|pair| pair[0] == pair[1]) {
                return Err(Fault::invalid(operator.offset, "a <place-bound> names a place twice"));
            }
            return Ok(Asks::Bound(places));
        }
        let is_wanted = operator.name != "all-paths";
        expect(operator, if is_wanted { "exists-path" } else { "all-paths" })?;
        let predicate = self.only(operator, |this, inner| {
            expect(inner, if is_wanted { "finally" } else { "globally" })?;
            this.only(inner, |this, state| this.state(state, is_wanted, 0))
        })?;
        Ok(Asks::Reach { target: predicate, is_wanted })
    }

    /// The markings in which a state formula has this `value`.
    fn state(&mut self, operator: &Element, value: bool, depth: usize) -> Parsed<Predicate> {
        if depth > 2 * MOST_DEPTH {
            return Err(Fault::unsupported(operator.offset, "the formula nests too deep"));
        }
        let holds = match operator.name {
            "negation" => {
                return self.only(operator, |this, inner| this.state(inner, !value, depth + 1));
            }
            "conjunction" | "disjunction" => {
                let parts =
                    self.children(operator, |this, inner| this.state(inner, value, depth + 2))?;
                let all = (operator.name == "conjunction") == value;
                return Ok(if all { Predicate::all(parts) } else { Predicate::any(parts) });
            }
            "integer-le" => match <[_; 2]>::try_from(self.children(operator, Self::integer)?) {
                Ok([(less, below), (more, above)]) => Predicate::at_least(
                    less.into_iter().map(|(p, n)| (p, -n)).chain(more),
                    below - above,
                ),
                Err(_) => {
                    return Err(Fault::invalid(operator.offset, "<integer-le> needs two operands"));
                }
            },
            "is-fireable" => Predicate::any(self.children(operator, |this, transition| {
                expect(transition, "transition")?;
                let (id, net) = (this.text(transition)?, this.net);
                let found =
                    this.transitions.get_or_insert_with(|| Names::of_transitions(net)).find(&id);
                Ok(fireable(net, found.map_err(|cause| Fault::invalid(transition.offset, cause))?))
            })?),
            "deadlock" => self.net.deadlocks(),
            "true" => Predicate::TRUE,
            "false" => Predicate::FALSE,
            other => return Err(unsupported(operator, other, "a formula about one marking")),
        };
        Ok(if value { holds } else { holds.negated() })
    }

    fn integer(&mut self, operator: &Element) -> Parsed<Linear> {
        match operator.name {
            "tokens-count" => Ok((self.places(operator)?.into_iter().map(|p| (p, 1)).collect(), 0)),
            "integer-constant" => {
                let constant = self
                    .text(operator)?
                    .parse::<i128>()
                    .ok()
                    .filter(|n| n.unsigned_abs() >> 64 == 0);
                let cause = "an <integer-constant> needs an integer of at most 64 bits";
                Ok((Vec::new(), constant.ok_or_else(|| Fault::invalid(operator.offset, cause))?))
            }
            other => Err(unsupported(operator, other, "<tokens-count> or <integer-constant>")),
        }
    }

    fn places(&mut self, operator: &Element) -> Parsed<Vec<usize>> {
        let places = self.children(operator, |this, place| {
            expect(place, "place")?;
            let id = this.text(place)?;
            this.places.find(&id).map_err(|cause| Fault::invalid(place.offset, cause))
        })?;
        if places.is_empty() {
            let cause = format!("a <{}> needs one place or more", operator.name);
            return Err(Fault::invalid(operator.offset, cause));
        }
        Ok(places.into_iter().flatten().collect())
    }

    fn text(&mut self, element: &Element) -> Parsed<String> {
        let mut text = String::new();
        while let Some(content) = self.xml.content(element)? {
            if let Content::Text(piece) = content {
                text.push_str(&piece);
            }
        }
        Ok(text.trim().into())
    }
}

fn expect(element: &Element, name: &str) -> Parsed<()> {
    if element.name == name {
        Ok(())
    } else {
        Err(unsupported(element, element.name, &format!("<{name}>")))
    }
}

fn unsupported(element: &Element, name: &str, expected: &str) -> Fault {
    Fault::unsupported(
        element.offset,
        format!("<{}> is not supported here: expected {expected}", excerpt(name)),
    )
}
