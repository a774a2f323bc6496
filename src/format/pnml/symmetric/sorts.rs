//! Declarations, and the sorts that they name. Each is looked at when it is first used, so they may
//! come in any order, and one that is not used cannot get a net refused.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::tree::Tree;
use crate::coloured::Basic;
use crate::input::{Parsed, excerpt};

/// Indices of basic sorts. Black tokens have none.
pub(super) type Sort = Vec<usize>;

/// The index of the basic sort of truth values.
pub(super) const BOOL: usize = 0;
/// No product of more sorts with two colours fits in 64 bits.
const MOST_COMPONENTS: usize = 64;
/// How deep sorts may be defined by others. A cycle of definitions ends here.
const MOST_DEPTH: usize = 64;

/// Something with an id, as the `position`th child of `parent`.
#[derive(Clone, Copy)]
pub(super) struct Declared<'a> {
    pub tree: &'a Tree<'a>,
    pub parent: &'a Tree<'a>,
    pub position: usize,
}

pub(super) struct Sorts<'a> {
    pub basics: Vec<Basic>,
    /// By id and by what may refer to it, as files give a sort and a variable one id. `None` for
    /// an id that is declared twice.
    declared: HashMap<(&'static str, Cow<'a, str>), Option<Declared<'a>>>,
    /// By the offset of their tree.
    known: HashMap<usize, Sort>,
    ranges: HashMap<(i64, u64), usize>,
    /// By the offset of a partition, the class of each colour.
    pub classes: HashMap<usize, Arc<BTreeMap<u64, u64>>>,
}

impl<'a> Sorts<'a> {
    pub fn new(trees: impl Iterator<Item = &'a Tree<'a>>) -> Parsed<Self> {
        let mut declared = HashMap::default();
        let mut open: Vec<_> = trees.collect();
        while let Some(parent) = open.pop() {
            open.extend(&parent.children);
            for (position, tree) in parent.children.iter().enumerate() {
                let noun = match tree.name() {
                    "namedsort" | "partition" | "arbitrarysort" => "sort",
                    "feconstant" | "partitionelement" | "namedoperator" | "arbitraryoperator" => {
                        "operator"
                    }
                    "variabledecl" => "variable",
                    _ => continue,
                };
                let entry = declared.entry((noun, tree.attribute("id")?));
                entry.and_modify(|twice| *twice = None).or_insert(Some(Declared {
                    tree,
                    parent,
                    position,
                }));
            }
        }
        let basics = vec![Basic::Enumeration(vec!["false".into(), "true".into()])];
        let (known, ranges, classes) = Default::default();
        Ok(Self { basics, declared, known, ranges, classes })
    }

    /// The sort, operator or variable that the attribute `key` of `user` names.
    pub fn find(&self, noun: &'static str, user: &Tree<'a>, key: &str) -> Parsed<Declared<'a>> {
        let key = (noun, user.attribute(key)?);
        let fault = match self.declared.get(&key) {
            Some(Some(declared)) => return Ok(*declared),
            Some(None) => "declared twice",
            None => "not declared",
        };
        Err(user.invalid(format!("the {noun} '{}' is {fault}", excerpt(&key.1))))
    }

    pub fn size(&self, sort: &[usize], user: &Tree) -> Parsed<u64> {
        let size =
            sort.iter().try_fold(1u64, |size, &basic| size.checked_mul(self.basics[basic].size()));
        let size = size.filter(|_| sort.len() <= MOST_COMPONENTS);
        size.ok_or_else(|| {
            user.unsupported("this sort is past the limit of 2^64 colours or 64 components")
        })
    }

    pub fn sort(&mut self, tree: &'a Tree<'a>) -> Parsed<Sort> {
        self.resolve(tree, 0)
    }

    fn resolve(&mut self, tree: &'a Tree<'a>, depth: usize) -> Parsed<Sort> {
        if let Some(sort) = self.known.get(&tree.offset()) {
            return Ok(sort.clone());
        }
        if depth > MOST_DEPTH {
            return Err(tree.invalid("this sort is defined by itself, or nested too deeply"));
        }
        let sort = match tree.name() {
            "dot" => Vec::new(),
            "bool" => vec![BOOL],
            "usersort" => self.resolve(self.find("sort", tree, "declaration")?.tree, depth + 1)?,
            "namedsort" => self.resolve(&tree.operands::<1>()?[0], depth + 1)?,
            "productsort" => {
                let mut sort = Vec::new();
                for component in &tree.children {
                    sort.extend(self.resolve(component, depth + 1)?);
                    self.size(&sort, tree)?;
                }
                sort
            }
            "cyclicenumeration" | "finiteenumeration" => {
                self.enumeration(tree, &tree.children, "feconstant")?
            }
            "partition" => {
                self.enumeration(tree, tree.children.get(1..).unwrap_or(&[]), "partitionelement")?
            }
            "finiteintrange" => vec![self.range(tree)?],
            other => {
                let name = excerpt(other);
                let cause = format!(
                    "the sort <{name}> is not supported: a symmetric net has only finite sorts"
                );
                return Err(tree.unsupported(cause));
            }
        };
        self.known.insert(tree.offset(), sort.clone());
        Ok(sort)
    }

    /// Colours go by their names, or else by their ids, or else by their positions.
    fn enumeration(&mut self, tree: &Tree, constants: &[Tree], kind: &str) -> Parsed<Sort> {
        if constants.is_empty() || constants.iter().any(|constant| constant.name() != kind) {
            return Err(tree.invalid(format!("<{}> needs a list of <{kind}>", tree.name())));
        }
        let labels = |key| {
            let mut seen = HashSet::default();
            let label = |constant: &Tree| {
                let label = constant.optional(key).ok()??.into_owned();
                (is_label(&label) && seen.insert(label.clone())).then_some(label)
            };
            constants.iter().map(label).collect::<Option<_>>()
        };
        let positions = || (1..=constants.len()).map(|position| position.to_string()).collect();
        self.basics.push(Basic::Enumeration(
            labels("name").or_else(|| labels("id")).unwrap_or_else(positions),
        ));
        Ok(vec![self.basics.len() - 1])
    }

    /// Ranges with the same ends are one sort, since a constant spells out its range.
    fn range(&mut self, tree: &Tree) -> Parsed<usize> {
        let (start, end): (i64, i64) = (tree.number("start")?, tree.number("end")?);
        let size =
            u32::try_from(i128::from(end) - i128::from(start) + 1).ok().filter(|&size| size > 0);
        let size =
            size.ok_or_else(|| tree.invalid("a range needs from 1 to 2^32 - 1 numbers"))?.into();
        Ok(*self.ranges.entry((start, size)).or_insert_with(|| {
            self.basics.push(Basic::Range { start, size });
            self.basics.len() - 1
        }))
    }

    /// The sort that a partition divides.
    pub fn divided(&mut self, partition: &'a Tree<'a>) -> Parsed<Sort> {
        self.sort(partition)?;
        self.sort(&partition.children[0])
    }
}

/// Whether this can stand in the id of an unfolded node.
pub(super) fn is_label(label: &str) -> bool {
    !label.is_empty()
        && label.len() <= 256
        && !label.contains(|c: char| c.is_control() || "(),=".contains(c))
}
