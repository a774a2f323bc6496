//! From the tree of a term to a term with its sort, for the operators on colours and multisets.

use super::sorts::{BOOL, Sort, Sorts, is_label};
use super::tree::Tree;
use crate::coloured::{Bag, Basic, MOST_VARIABLES, Scalar, Variable};
use crate::input::{Parsed, excerpt};
use crate::limits::Limits;

/// How deep a term may be. Every walk over a term recurses, and so does a cycle of operators.
const MOST_DEPTH: usize = 500;
/// How many terms pass between two looks at the limits.
const POLL_TERMS: usize = 1 << 12;

pub(super) enum Term {
    Colour(Vec<Scalar>, Sort),
    Bag(Bag, Sort),
    Number(Scalar),
}

/// The arguments of the named operators that are being expanded.
pub(super) struct Call<'a, 'b> {
    pub parameters: &'a [Tree<'a>],
    pub arguments: &'a [Tree<'a>],
    pub caller: Context<'a, 'b>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Context<'a, 'b> {
    pub call: Option<&'b Call<'a, 'b>>,
    /// The basic sorts that are wanted from here on. They tell what an element of a partition
    /// stands for: itself, or all the colours in it.
    pub wanted: &'b [usize],
}

pub(super) struct Terms<'a> {
    pub sorts: Sorts<'a>,
    /// Those met since they were last taken, and the offset of the declaration of each.
    variables: Vec<(usize, Variable)>,
    depth: usize,
    /// How many more terms may be made. Named operators could otherwise fill the memory.
    budget: usize,
    limits: &'a Limits,
}

impl<'a> Terms<'a> {
    pub fn new(sorts: Sorts<'a>, budget: usize, limits: &'a Limits) -> Self {
        Self { sorts, variables: Vec::new(), depth: 0, budget, limits }
    }

    pub fn take_variables(&mut self) -> Vec<Variable> {
        self.variables.drain(..).map(|entry| entry.1).collect()
    }

    /// A multiset over `sort`. A single colour counts as one.
    pub fn bag_of(
        &mut self,
        tree: &'a Tree<'a>,
        sort: &[usize],
        context: Context<'a, '_>,
    ) -> Parsed<Bag> {
        let (bag, found) = self.bag(tree, Context { wanted: sort, ..context })?;
        if found == sort { Ok(bag) } else { Err(wrong_sort(tree)) }
    }

    pub fn bag(&mut self, tree: &'a Tree<'a>, context: Context<'a, '_>) -> Parsed<(Bag, Sort)> {
        let term = self.term(tree, context)?;
        self.as_bag(term, tree)
    }

    pub fn as_bag(&self, term: Term, tree: &Tree) -> Parsed<(Bag, Sort)> {
        match term {
            Term::Bag(bag, sort) => Ok((bag, sort)),
            Term::Colour(fields, sort) => {
                let sizes = sort.iter().map(|&basic| self.sorts.basics[basic].size());
                Ok((Bag::Tuple(fields.into_iter().zip(sizes).collect()), sort))
            }
            Term::Number(_) => Err(tree.invalid("this is a number, where tokens are needed")),
        }
    }

    pub fn term(&mut self, tree: &'a Tree<'a>, context: Context<'a, '_>) -> Parsed<Term> {
        if self.depth == MOST_DEPTH || self.budget == 0 {
            return Err(
                tree.invalid("this term is defined by itself, or expands past the limit on terms")
            );
        }
        if self.budget.is_multiple_of(POLL_TERMS) {
            self.limits.check()?;
        }
        (self.depth, self.budget) = (self.depth + 1, self.budget - 1);
        let term = match tree.name() {
            "variable" => self.variable(tree, context),
            "useroperator" => self.user_operator(tree, context),
            "tuple" => self.tuple(tree, context),
            "add" | "subtract" => self.sum(tree, context),
            "numberof" | "scalarproduct" => self.multiple(tree, context),
            "successor" | "predecessor" => self.neighbour(tree, context),
            "all"
            | "empty"
            | "dotconstant"
            | "booleanconstant"
            | "numberconstant"
            | "finiteintrangeconstant" => self.constant(tree),
            _ => self.condition(tree, context),
        };
        self.depth -= 1;
        term
    }

    fn constant(&mut self, tree: &'a Tree<'a>) -> Parsed<Term> {
        Ok(match tree.name() {
            "dotconstant" => Term::Colour(Vec::new(), Vec::new()),
            "numberconstant" => Term::Number(Scalar::Constant(tree.number("value")?)),
            "booleanconstant" => match tree.attribute("value")?.trim() {
                "true" | "1" => truth(Scalar::TRUE),
                "false" | "0" => truth(Scalar::Constant(0)),
                _ => return Err(tree.invalid("this constant is neither true nor false")),
            },
            name => {
                let sort = self.sorts.sort(&tree.operands::<1>()?[0])?;
                let size = self.sorts.size(&sort, tree)?;
                match (name, sort.first().map(|&basic| &self.sorts.basics[basic])) {
                    ("all", _) => Term::Bag(Bag::All(size), sort),
                    ("empty", _) => Term::Bag(Bag::EMPTY, sort),
                    (_, Some(&Basic::Range { start, .. })) if sort.len() == 1 => {
                        let offset = i128::from(tree.number::<i64>("value")?) - i128::from(start);
                        let colour = u64::try_from(offset).ok().filter(|&colour| colour < size);
                        let colour = colour
                            .ok_or_else(|| tree.invalid("this constant is outside its range"))?;
                        Term::Colour(vec![Scalar::Constant(colour)], sort)
                    }
                    _ => return Err(wrong_sort(tree)),
                }
            }
        })
    }

    /// A variable over a product becomes one variable for each component.
    fn variable(&mut self, tree: &'a Tree<'a>, context: Context<'a, '_>) -> Parsed<Term> {
        if let Some(call) = context.call {
            let id = tree.attribute("refvariable")?;
            let is_named = |parameter: &Tree| parameter.attribute("id").is_ok_and(|own| own == id);
            if let Some(at) = call.parameters.iter().position(is_named) {
                return self
                    .term(&call.arguments[at], Context { wanted: context.wanted, ..call.caller });
            }
        }
        let declaration = self.sorts.find("variable", tree, "refvariable")?.tree;
        let sort = self.sorts.sort(&declaration.operands::<1>()?[0])?;
        let known = self.variables.iter().position(|entry| entry.0 == declaration.offset());
        let first = known.unwrap_or(self.variables.len());
        if known.is_none() {
            let mut labels =
                [declaration.optional("name")?, declaration.optional("id")?].into_iter().flatten();
            let label = labels.find(|label| is_label(label)).unwrap_or("x".into());
            for (at, &basic) in sort.iter().enumerate() {
                let name =
                    if sort.len() > 1 { format!("{label}.{}", at + 1) } else { label.to_string() };
                self.variables.push((declaration.offset(), Variable { name, basic }));
            }
        }
        if self.variables.len() > MOST_VARIABLES {
            return Err(tree
                .unsupported(format!("a transition may have {MOST_VARIABLES} variables at most")));
        }
        Ok(Term::Colour((first..first + sort.len()).map(Scalar::Variable).collect(), sort))
    }

    fn user_operator(&mut self, tree: &'a Tree<'a>, context: Context<'a, '_>) -> Parsed<Term> {
        let declared = match self.sorts.find("operator", tree, "declaration") {
            // TAPAAL writes the black token so.
            Err(_) if tree.attribute("declaration")? == "dot" => {
                return Ok(Term::Colour(Vec::new(), Vec::new()));
            }
            found => found?,
        };
        let colour =
            |position: usize, sort| Term::Colour(vec![Scalar::Constant(position as u64)], sort);
        match (declared.tree.name(), declared.parent.name()) {
            ("feconstant", "cyclicenumeration" | "finiteenumeration") => {
                Ok(colour(declared.position, self.sorts.sort(declared.parent)?))
            }
            ("partitionelement", "partition") => {
                let (divided, own) =
                    (self.sorts.divided(declared.parent)?, self.sorts.sort(declared.parent)?);
                if !context.wanted.starts_with(&divided) {
                    return Ok(colour(declared.position - 1, own));
                }
                let members =
                    declared.tree.children.iter().map(|m| self.bag_of(m, &divided, context));
                Ok(Term::Bag(Bag::Sum(members.collect::<Parsed<_>>()?), divided))
            }
            ("namedoperator", _) => {
                let part = |name| declared.tree.children.iter().find(|child| child.name() == name);
                let parameters = part("parameter").map_or(&[][..], |list| &list.children);
                let body = part("def")
                    .ok_or_else(|| declared.tree.invalid("this operator has no <def>"))?;
                if parameters.len() != tree.children.len() || parameters.len() > MOST_VARIABLES {
                    return Err(tree.invalid("this operator has another number of parameters"));
                }
                let call = Call { parameters, arguments: &tree.children, caller: context };
                self.term(
                    &body.operands::<1>()?[0],
                    Context { call: Some(&call), wanted: context.wanted },
                )
            }
            (name, _) => {
                Err(tree.unsupported(format!("this <{}> has no definition", excerpt(name))))
            }
        }
    }

    /// A tuple with a multiset in it is the product of its components.
    fn tuple(&mut self, tree: &'a Tree<'a>, context: Context<'a, '_>) -> Parsed<Term> {
        let (mut parts, mut whole) = (Vec::new(), Vec::new());
        let mut fields = Some(Vec::new());
        for child in &tree.children {
            let wanted = context.wanted.get(whole.len()..).unwrap_or(&[]);
            let term = self.term(child, Context { wanted, ..context })?;
            if tree.children.len() == 1 {
                return Ok(term);
            }
            match (&term, &mut fields) {
                (Term::Colour(more, _), Some(fields)) => fields.extend_from_slice(more),
                _ => fields = None,
            }
            let (bag, sort) = self.as_bag(term, child)?;
            parts.push((bag, self.sorts.size(&sort, child)?));
            whole.extend(sort);
            self.sorts.size(&whole, tree)?;
        }
        Ok(match fields {
            Some(fields) => Term::Colour(fields, whole),
            None => Term::Bag(Bag::Product(parts), whole),
        })
    }

    fn sum(&mut self, tree: &'a Tree<'a>, context: Context<'a, '_>) -> Parsed<Term> {
        let (first, others, sort) = self.bags(tree, &tree.children, context)?;
        if tree.name() == "subtract" {
            return Ok(Term::Bag(Bag::Difference(first.into(), Bag::Sum(others).into()), sort));
        }
        Ok(Term::Bag(added(first, others), sort))
    }

    /// The count may be left out, and several terms after it are added up.
    fn multiple(&mut self, tree: &'a Tree<'a>, context: Context<'a, '_>) -> Parsed<Term> {
        let (times, terms) = match &tree.children[..] {
            [count, terms @ ..] if !terms.is_empty() => (self.number(count, context)?, terms),
            terms => (Scalar::Constant(1), terms),
        };
        let (first, others, sort) = self.bags(tree, terms, context)?;
        Ok(match times {
            Scalar::Constant(1) => Term::Bag(added(first, others), sort),
            times => Term::Bag(Bag::Times(times, added(first, others).into()), sort),
        })
    }

    /// One multiset or more, over one sort.
    fn bags(
        &mut self,
        tree: &Tree,
        terms: &'a [Tree<'a>],
        context: Context<'a, '_>,
    ) -> Parsed<(Bag, Vec<Bag>, Sort)> {
        let missing = || tree.invalid(format!("<{}> has no operands", tree.name()));
        let (first, rest) = terms.split_first().ok_or_else(missing)?;
        let (first, sort) = self.bag(first, context)?;
        let mut others = Vec::new();
        for term in rest {
            others.push(self.bag_of(term, &sort, context)?);
        }
        Ok((first, others, sort))
    }

    /// The last colour's successor is the first.
    fn neighbour(&mut self, tree: &'a Tree<'a>, context: Context<'a, '_>) -> Parsed<Term> {
        let (colour, basic) = self.component(&tree.operands::<1>()?[0], context)?;
        let size = self.sorts.basics[basic].size();
        let by = if tree.name() == "successor" { 1 } else { size - 1 };
        Ok(Term::Colour(vec![colour.shifted(by, size)], vec![basic]))
    }

    /// A colour of a basic sort.
    pub fn component(
        &mut self,
        tree: &'a Tree<'a>,
        context: Context<'a, '_>,
    ) -> Parsed<(Scalar, usize)> {
        match self.term(tree, Context { wanted: &[], ..context })? {
            Term::Colour(mut fields, sort) if sort.len() == 1 => Ok((fields.remove(0), sort[0])),
            _ => Err(wrong_sort(tree)),
        }
    }

    pub fn number(&mut self, tree: &'a Tree<'a>, context: Context<'a, '_>) -> Parsed<Scalar> {
        match self.term(tree, context)? {
            Term::Number(number) => Ok(number),
            _ => Err(tree.invalid("a number is needed here")),
        }
    }
}

/// Editors nest a long sum two terms at a time, and it comes out flat.
fn added(first: Bag, others: Vec<Bag>) -> Bag {
    match first {
        _ if others.is_empty() => first,
        Bag::Sum(mut parts) => {
            parts.extend(others);
            Bag::Sum(parts)
        }
        _ => Bag::Sum(std::iter::once(first).chain(others).collect()),
    }
}

pub(super) fn truth(value: Scalar) -> Term {
    Term::Colour(vec![value], vec![BOOL])
}

pub(super) fn wrong_sort(tree: &Tree) -> crate::input::Fault {
    tree.invalid(format!("this <{}> is not of the sort that is needed here", excerpt(tree.name())))
}
