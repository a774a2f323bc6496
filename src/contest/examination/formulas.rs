//! The formulas of the UpperBounds examination, as the contest's `UpperBounds.xml` gives them.

use std::collections::{HashMap, HashSet};

use crate::error::Result;
use crate::input::xml::{Content, Element, Xml};
use crate::input::{Fault, Parsed, excerpt};
use crate::limits::Limits;
use crate::net::Net;

/// "How many tokens can these places hold together?"
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Formula {
    pub id: String,
    /// Sorted and distinct.
    pub places: Vec<usize>,
}

impl Formula {
    /// One formula for each place, under the place's id.
    pub fn for_each_place(net: &Net) -> Vec<Self> {
        let places = net.places.iter().enumerate();
        places.map(|(p, place)| Self { id: place.id.clone(), places: vec![p] }).collect()
    }

    /// Reads a property set. A place is given by its id, or else by a name that only it has.
    pub fn parse_all(text: &str, net: &Net, limits: &Limits) -> Result<Vec<Self>> {
        let labels = net.place_labels().into_iter().zip(0..);
        let places = labels.chain(net.places.iter().map(|place| place.id()).zip(0..)).collect();
        Reader { xml: Xml::new(text, limits), places }.all().map_err(|fault| fault.locate(text))
    }
}

struct Reader<'a> {
    xml: Xml<'a>,
    places: HashMap<&'a str, usize>,
}

impl Reader<'_> {
    fn all(&mut self) -> Parsed<Vec<Formula>> {
        let root = self.xml.root()?.filter(|root| root.name == "property-set");
        let root = root.ok_or_else(|| Fault::invalid(0, "expected a <property-set>"))?;
        let (mut formulas, mut ids) = (Vec::new(), HashSet::new());
        while let Some(property) = self.xml.child(&root)? {
            if property.name == "property" {
                let formula = self.property(&property)?;
                if !ids.insert(formula.id.clone()) {
                    let cause = format!("two properties have the id '{}'", excerpt(&formula.id));
                    return Err(Fault::invalid(property.offset, cause));
                }
                formulas.push(formula);
            }
        }
        if formulas.is_empty() {
            return Err(Fault::invalid(root.offset, "the <property-set> has no <property>"));
        }
        Ok(formulas)
    }

    fn property(&mut self, property: &Element) -> Parsed<Formula> {
        let (mut ids, mut bounds) = (Vec::new(), Vec::new());
        while let Some(part) = self.xml.child(property)? {
            match part.name {
                "id" => ids.push(self.text(&part)?),
                "formula" => {
                    while let Some(operator) = self.xml.child(&part)? {
                        bounds.push(self.place_bound(&operator)?);
                    }
                }
                _ => {}
            }
        }
        match (<[_; 1]>::try_from(ids), <[_; 1]>::try_from(bounds)) {
            (Ok([id]), Ok([places])) if !id.is_empty() => Ok(Formula { id, places }),
            _ => {
                let cause = "a <property> needs one <id>, and a <formula> with one <place-bound>";
                Err(Fault::invalid(property.offset, cause))
            }
        }
    }

    fn place_bound(&mut self, operator: &Element) -> Parsed<Vec<usize>> {
        expect(operator, "place-bound")?;
        let mut places = Vec::new();
        while let Some(place) = self.xml.child(operator)? {
            expect(&place, "place")?;
            let id = self.text(&place)?;
            let unknown = || format!("the net has no place '{}'", excerpt(&id));
            places.push(
                *self.places.get(&*id).ok_or_else(|| Fault::invalid(place.offset, unknown()))?,
            );
        }
        places.sort_unstable();
        if places.is_empty() || places.windows(2).any(|pair| pair[0] == pair[1]) {
            let cause = "a <place-bound> needs one place or more, each named once";
            return Err(Fault::invalid(operator.offset, cause));
        }
        Ok(places)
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
        return Ok(());
    }
    let cause = format!("<{}> is not supported here: expected <{name}>", excerpt(element.name));
    Err(Fault::unsupported(element.offset, cause))
}
