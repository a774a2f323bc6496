//! The labels of a high-level net, kept as trees until the declarations are known.

use std::borrow::Cow;

use foldhash::HashMap;

use crate::input::xml::{Content, Element, Xml};
use crate::input::{Fault, Parsed, excerpt};

/// An element and its children, without the `<subterm>` around each.
pub(in crate::format::pnml) struct Tree<'a> {
    element: Element<'a>,
    pub children: Vec<Tree<'a>>,
}

/// What a label says of its node or arc.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::format::pnml) enum Role {
    Sort,
    /// An initial marking, a guard or an inscription.
    Term,
}

#[derive(Default)]
pub(in crate::format::pnml) struct HighLevel<'a> {
    /// Each is a `<declarations>`.
    pub(super) declarations: Vec<Tree<'a>>,
    /// By the offset of their node or arc.
    pub(super) labels: HashMap<(usize, Role), Tree<'a>>,
}

impl<'a> HighLevel<'a> {
    pub fn has_labels(&self) -> bool {
        !self.labels.is_empty()
    }

    pub fn absorb(&mut self, other: Self) {
        self.declarations.extend(other.declarations);
        self.labels.extend(other.labels);
    }

    pub fn declaration(&mut self, xml: &mut Xml<'a>, label: &Element<'a>) -> Parsed<()> {
        self.declarations.extend(structure(xml, label)?.ok());
        Ok(())
    }

    /// Keeps the `<structure>` of a label. Of a label that has none, returns the text.
    pub fn label(
        &mut self,
        xml: &mut Xml<'a>,
        owner: &Element,
        label: &Element<'a>,
        role: Role,
    ) -> Parsed<Option<String>> {
        match structure(xml, label)? {
            Ok(tree) => match self.labels.insert((owner.offset, role), tree) {
                None => Ok(None),
                Some(_) => Err(Fault::invalid(label.offset, format!("a second <{}>", label.name))),
            },
            Err(text) => Ok(Some(text)),
        }
    }

    /// Keeps a marking or an inscription, whose text is only a caption.
    pub fn term(&mut self, xml: &mut Xml<'a>, owner: &Element, label: &Element<'a>) -> Parsed<()> {
        match self.label(xml, owner, label, Role::Term)? {
            Some(text) if !text.trim().is_empty() => {
                let cause = format!("<{}> without a <structure> is not supported", label.name);
                Err(Fault::unsupported(label.offset, cause))
            }
            _ => Ok(()),
        }
    }
}

/// The tree in a label's `<structure>`, or else what the label has in its place.
fn structure<'a>(xml: &mut Xml<'a>, label: &Element<'a>) -> Parsed<Result<Tree<'a>, String>> {
    let (mut trees, mut text) =
        (Vec::new(), label.pick(["value"])?[0].take().unwrap_or_default().into_owned());
    while let Some(content) = xml.content(label)? {
        match content {
            Content::Element(element) => match element.name {
                "structure" => children(xml, &element, &mut trees)?,
                "graphics" | "toolspecific" => xml.skip(&element)?,
                "text" | "value" => {}
                other => text.push_str(other),
            },
            Content::Text(piece) => text.push_str(&piece),
            Content::EndTag => {}
        }
    }
    if let [_, second, ..] = &trees[..] {
        return Err(second.invalid("a <structure> has one element"));
    }
    Ok(trees.pop().ok_or(text))
}

/// It recurses as deep as the XML is nested, which is limited.
fn children<'a>(xml: &mut Xml<'a>, parent: &Element<'a>, trees: &mut Vec<Tree<'a>>) -> Parsed<()> {
    while let Some(element) = xml.child(parent)? {
        if element.name == "subterm" {
            children(xml, &element, trees)?;
        } else if !matches!(element.name, "graphics" | "toolspecific") {
            let mut tree = Tree { element, children: Vec::new() };
            children(xml, &element, &mut tree.children)?;
            trees.push(tree);
        }
    }
    Ok(())
}

impl<'a> Tree<'a> {
    pub(super) fn name(&self) -> &'a str {
        self.element.name
    }

    /// No two trees have the same.
    pub(super) fn offset(&self) -> usize {
        self.element.offset
    }

    pub(super) fn optional(&self, key: &str) -> Parsed<Option<Cow<'a, str>>> {
        Ok(self.element.pick([key])?[0].take())
    }

    pub(super) fn attribute(&self, key: &str) -> Parsed<Cow<'a, str>> {
        self.element.require(key, self.optional(key)?)
    }

    pub(super) fn number<T: std::str::FromStr>(&self, key: &str) -> Parsed<T> {
        let text = self.attribute(key)?;
        let cause = || format!("the {key} '{}' is no whole number within range", excerpt(&text));
        text.trim().parse().map_err(|_| self.invalid(cause()))
    }

    /// Exactly `N` children.
    pub(super) fn operands<const N: usize>(&self) -> Parsed<&[Tree<'a>; N]> {
        let (name, found) = (excerpt(self.name()), self.children.len());
        let cause = || format!("<{name}> has {found} operands, and needs {N}");
        self.children[..].try_into().map_err(|_| self.invalid(cause()))
    }

    pub(super) fn invalid(&self, cause: impl Into<String>) -> Fault {
        Fault::invalid(self.offset(), cause)
    }

    pub(super) fn unsupported(&self, cause: impl Into<String>) -> Fault {
        Fault::unsupported(self.offset(), cause)
    }
}
