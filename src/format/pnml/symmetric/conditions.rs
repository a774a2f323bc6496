//! The operators that give truth values, numbers and classes.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::collections::BTreeMap;
use std::sync::Arc;

use super::sorts::BOOL;
use super::terms::{Context, Term, Terms, truth, wrong_sort};
use super::tree::Tree;
use crate::coloured::{Bag, Binding, Scalar};
use crate::input::{Parsed, excerpt};

impl<'a> Terms<'a> {
    pub fn guard(&mut self, tree: &'a Tree<'a>, context: Context<'a, '_>) -> Parsed<Scalar> {
        match self.component(tree, context)? {
            (guard, BOOL) => Ok(guard),
            _ => Err(wrong_sort(tree)),
        }
    }

    pub fn condition(&mut self, tree: &'a Tree<'a>, context: Context<'a, '_>) -> Parsed<Term> {
        let context = Context { wanted: &[], ..context };
        match tree.name() {
            "and" | "or" | "not" | "imply" => self.connective(tree, context).map(truth),
            "equality" => self.equality(tree, context).map(truth),
            "inequality" => Ok(truth(Scalar::Not(self.equality(tree, context)?.into()))),
            "lessthan" | "lt" | "ltp" => self.order(tree, &[Less], context),
            "lessthanorequal" | "leq" => self.order(tree, &[Less, Equal], context),
            "greaterthan" | "gt" | "gtp" => self.order(tree, &[Greater], context),
            "greaterthanorequal" | "geq" => self.order(tree, &[Greater, Equal], context),
            "contains" | "cardinality" | "cardinalityof" => self.measure(tree, context),
            "addition" | "subtraction" | "mult" | "div" | "mod" => self.arithmetic(tree, context),
            "partitionelementof" => self.class(tree, context),
            other => {
                let name = excerpt(other);
                Err(tree.unsupported(format!(
                    "<{name}> is not supported: it is no operator of symmetric nets"
                )))
            }
        }
    }

    fn connective(&mut self, tree: &'a Tree<'a>, context: Context<'a, '_>) -> Parsed<Scalar> {
        let mut parts = Vec::new();
        for part in &tree.children {
            parts.push(self.guard(part, context)?);
        }
        Ok(match tree.name() {
            "and" => Scalar::All(parts),
            "or" => Scalar::Any(parts),
            "not" => tree.operands::<1>().map(|_| Scalar::Not(parts.remove(0).into()))?,
            _ => {
                tree.operands::<2>()?;
                Scalar::Any(vec![Scalar::Not(parts.remove(0).into()), parts.remove(0)])
            }
        })
    }

    fn equality(&mut self, tree: &'a Tree<'a>, context: Context<'a, '_>) -> Parsed<Scalar> {
        let [left, right] = tree.operands()?;
        match (self.term(left, context)?, self.term(right, context)?) {
            (Term::Number(a), Term::Number(b)) => Ok(compare(a, &[Equal], b)),
            (Term::Colour(a, sort), Term::Colour(b, same)) if sort == same => Ok(Scalar::All(
                a.into_iter().zip(b).map(|(a, b)| compare(a, &[Equal], b)).collect(),
            )),
            (Term::Bag(a, sort), Term::Bag(b, same)) if sort == same => {
                Ok(Scalar::Same(a.into(), b.into()))
            }
            _ => Err(wrong_sort(right)),
        }
    }

    /// Colours are ordered as they are declared.
    fn order(
        &mut self,
        tree: &'a Tree<'a>,
        ways: &'static [Ordering],
        context: Context<'a, '_>,
    ) -> Parsed<Term> {
        let [left, right] = tree.operands()?;
        match (self.term(left, context)?, self.term(right, context)?) {
            (Term::Number(a), Term::Number(b)) => Ok(truth(compare(a, ways, b))),
            (Term::Colour(mut a, sort), Term::Colour(mut b, same))
                if sort == same && sort.len() == 1 =>
            {
                Ok(truth(compare(a.remove(0), ways, b.remove(0))))
            }
            _ => Err(wrong_sort(right)),
        }
    }

    fn measure(&mut self, tree: &'a Tree<'a>, context: Context<'a, '_>) -> Parsed<Term> {
        if tree.name() == "cardinality" {
            let (bag, _) = self.bag(&tree.operands::<1>()?[0], context)?;
            return Ok(Term::Number(Scalar::Cardinality(bag.into())));
        }
        let [whole, part] = tree.operands()?;
        let (whole, sort) = self.bag(whole, context)?;
        match self.bag_of(part, &sort, context)? {
            inner if tree.name() == "contains" => {
                let missing =
                    Scalar::Cardinality(Bag::Difference(inner.into(), whole.into()).into());
                Ok(truth(compare(missing, &[Equal], Scalar::Constant(0))))
            }
            one @ Bag::Tuple(_) => Ok(Term::Number(Scalar::Multiplicity(whole.into(), one.into()))),
            _ => Err(wrong_sort(part)),
        }
    }

    /// Symmetric nets have no variables over numbers, so these are worked out at once.
    fn arithmetic(&mut self, tree: &'a Tree<'a>, context: Context<'a, '_>) -> Parsed<Term> {
        let [left, right] = tree.operands()?;
        let mut constant =
            |side| self.number(side, context).map(|n| n.value(&Binding::default()).ok());
        let value = constant(left)?.zip(constant(right)?).and_then(|(a, b)| match tree.name() {
            "addition" => a.checked_add(b),
            "subtraction" => a.checked_sub(b),
            "mult" => a.checked_mul(b),
            "div" => a.checked_div(b),
            _ => a.checked_rem(b),
        });
        let cause = "only arithmetic on constants, with a natural result in 64 bits, is supported";
        Ok(Term::Number(Scalar::Constant(value.ok_or_else(|| tree.unsupported(cause))?)))
    }

    fn class(&mut self, tree: &'a Tree<'a>, context: Context<'a, '_>) -> Parsed<Term> {
        let partition = self.sorts.find("sort", tree, "refpartition")?.tree;
        let (colour, basic) = self.component(&tree.operands::<1>()?[0], context)?;
        if partition.name() != "partition" || self.sorts.divided(partition)? != [basic] {
            return Err(wrong_sort(tree));
        }
        let classes = match self.sorts.classes.get(&partition.offset()) {
            Some(known) => known.clone(),
            None => Arc::new(self.classes(partition, basic)?),
        };
        self.sorts.classes.insert(partition.offset(), classes.clone());
        Ok(Term::Colour(vec![Scalar::Class(colour.into(), classes)], self.sorts.sort(partition)?))
    }

    fn classes(&mut self, partition: &'a Tree<'a>, basic: usize) -> Parsed<BTreeMap<u64, u64>> {
        let broken = || partition.invalid("this partition does not put each colour in one class");
        let mut classes = BTreeMap::new();
        for (class, element) in (0..).zip(&partition.children[1..]) {
            for member in &element.children {
                match self.component(member, Context::default())? {
                    (Scalar::Constant(colour), sort)
                        if sort == basic && !classes.contains_key(&colour) =>
                    {
                        classes.insert(colour, class)
                    }
                    _ => return Err(broken()),
                };
            }
        }
        if classes.len() as u64 == self.sorts.basics[basic].size() {
            Ok(classes)
        } else {
            Err(broken())
        }
    }
}

fn compare(left: Scalar, ways: &'static [Ordering], right: Scalar) -> Scalar {
    Scalar::Compare(left.into(), ways, right.into())
}
