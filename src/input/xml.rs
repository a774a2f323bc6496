//! A cursor over quick-xml's event stream that moves by elements, and allocates for none.
//!
//! Namespace prefixes are dropped. Only XML's five entities and character references are expanded,
//! and a document that declares others is refused, so nothing outside the text is ever opened.

use std::borrow::Cow;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::attributes::{Attribute, Attributes};
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{Fault, Parsed, excerpt};
use crate::limits::Limits;

const MAX_DEPTH: usize = 1_000;
const MAX_TAG_BYTES: usize = 1 << 20;
/// How many events pass between two looks at the limits.
const POLL_EVENTS: usize = 1 << 12;

/// A start tag.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    pub name: &'a str,
    pub offset: usize,
    /// 1 for the root.
    pub depth: usize,
    attributes: &'a str,
}

pub(crate) enum Content<'a> {
    Element(Element<'a>),
    Text(Cow<'a, str>),
    EndTag,
}

pub(crate) struct Xml<'a> {
    reader: Reader<&'a [u8]>,
    text: &'a str,
    depth: usize,
    events: usize,
    /// The first fault in the XML itself. Nothing after it can be trusted, so it is final.
    failure: Option<Fault>,
    limits: &'a Limits,
}

impl<'a> Xml<'a> {
    pub fn new(text: &'a str, limits: &'a Limits) -> Self {
        Self { reader: Reader::from_str(text), text, depth: 0, events: 0, failure: None, limits }
    }

    /// The next element at the top of the document.
    pub fn root(&mut self) -> Parsed<Option<Element<'a>>> {
        self.descendant(&Element { name: "", offset: 0, depth: 0, attributes: "" })
    }

    /// The next child of `parent`. What is unread of the child before is skipped.
    pub fn child(&mut self, parent: &Element) -> Parsed<Option<Element<'a>>> {
        while let Some(element) = self.descendant(parent)? {
            if element.depth == parent.depth + 1 {
                return Ok(Some(element));
            }
        }
        Ok(None)
    }

    /// As [`Xml::child`], but text between the children is refused. It might be a count.
    pub fn label(&mut self, parent: &Element) -> Parsed<Option<Element<'a>>> {
        let pick = |content: Content<'a>, depth| match content {
            Content::Element(element) => (element.depth == parent.depth + 1).then_some(Ok(element)),
            Content::Text(text) if depth == parent.depth && !text.trim_start().is_empty() => {
                Some(Err(text))
            }
            Content::Text(_) | Content::EndTag => None,
        };
        self.seek(parent, pick)?.transpose().map_err(|text| {
            let (text, name) = (excerpt(text.trim()), excerpt(parent.name));
            Fault::unsupported(
                parent.offset,
                format!("the text '{text}' in <{name}> is in no label"),
            )
        })
    }

    /// The next element inside `ancestor`, at any depth.
    pub fn descendant(&mut self, ancestor: &Element) -> Parsed<Option<Element<'a>>> {
        self.seek(ancestor, |content, _| match content {
            Content::Element(element) => Some(element),
            Content::Text(_) | Content::EndTag => None,
        })
    }

    /// The next tag or piece of text inside `ancestor`, at any depth.
    pub fn content(&mut self, ancestor: &Element) -> Parsed<Option<Content<'a>>> {
        self.seek(ancestor, |content, _| Some(content))
    }

    /// Moves past the end of `element`, which must be open or have just ended.
    pub fn skip(&mut self, element: &Element) -> Parsed<()> {
        self.seek(element, |_, _| None::<()>).map(drop)
    }

    fn seek<T>(
        &mut self,
        ancestor: &Element,
        pick: impl Fn(Content<'a>, usize) -> Option<T>,
    ) -> Parsed<Option<T>> {
        if let Some(fault) = &self.failure {
            return Err(fault.clone());
        }
        self.scan(ancestor, pick).inspect_err(|fault| self.failure = Some(fault.clone()))
    }

    #[inline]
    fn scan<T>(
        &mut self,
        ancestor: &Element,
        pick: impl Fn(Content<'a>, usize) -> Option<T>,
    ) -> Parsed<Option<T>> {
        while self.depth >= ancestor.depth {
            self.events += 1;
            if self.events.is_multiple_of(POLL_EVENTS) {
                self.limits.check()?;
            }
            let content = match self.reader.read_event() {
                Ok(Event::Text(text)) => Content::Text(text.into_inner()),
                Ok(Event::Start(tag)) => {
                    let element = self.element(&tag)?;
                    self.depth += 1;
                    Content::Element(element)
                }
                Ok(Event::Empty(tag)) => Content::Element(self.element(&tag)?),
                Ok(Event::End(_)) => {
                    self.depth = self.depth.saturating_sub(1);
                    Content::EndTag
                }
                Ok(Event::CData(text)) => Content::Text(text.into_inner()),
                Ok(Event::GeneralRef(reference)) => Content::Text(self.expand(&reference)?),
                Ok(Event::DocType(text)) if text.contains("<!ENTITY") => {
                    return Err(self.refuse("custom XML entities (<!ENTITY>)"));
                }
                Ok(Event::DocType(text)) if text.contains("<!ATTLIST") => {
                    return Err(self.refuse("default attributes (<!ATTLIST>)"));
                }
                Ok(Event::Eof) if self.depth == 0 => break,
                Ok(Event::Eof) => {
                    let cause = format!("the file ends inside <{}>", excerpt(ancestor.name));
                    return Err(Fault::invalid(self.text.trim_end().len(), cause));
                }
                Ok(_) => continue,
                Err(cause) => return Err(malformed(self.reader.error_position() as usize, &cause)),
            };
            if let Some(picked) = pick(content, self.depth) {
                return Ok(Some(picked));
            }
        }
        Ok(None)
    }

    fn element(&self, tag: &BytesStart) -> Parsed<Element<'a>> {
        // The tag is a slice of the text, but quick-xml lends it only for as long as the event.
        let start = tag.as_ptr() as usize - self.text.as_ptr() as usize;
        let (name, attributes) = self.text[start..start + tag.len()].split_at(tag.name().0.len());
        if tag.len() > MAX_TAG_BYTES {
            let cause = format!("this tag is past the length limit of {MAX_TAG_BYTES} bytes");
            return Err(Fault::invalid(start - 1, cause));
        }
        if self.depth == MAX_DEPTH {
            let cause = format!("elements are nested past the limit of {MAX_DEPTH} levels");
            return Err(Fault::invalid(start - 1, cause));
        }
        Ok(Element { name: local(name), offset: start - 1, depth: self.depth + 1, attributes })
    }

    fn expand(&self, reference: &BytesRef) -> Parsed<Cow<'a, str>> {
        let character = reference.resolve_char_ref().map_err(|e| malformed(self.position(), &e))?;
        let character = character.map(|c| Cow::Owned(c.to_string()));
        let text = character.or_else(|| resolve_xml_entity(reference).map(Cow::Borrowed));
        text.ok_or_else(|| self.refuse(&format!("custom XML entities (&{};)", excerpt(reference))))
    }

    fn refuse(&self, features: &str) -> Fault {
        Fault::unsupported(self.position(), format!("{features} are not supported"))
    }

    fn position(&self) -> usize {
        self.reader.buffer_position() as usize
    }
}

impl<'a> Element<'a> {
    /// The names and values of the attributes.
    pub fn attributes(&self) -> impl Iterator<Item = Parsed<(&'a str, Cow<'a, str>)>> + use<'a> {
        let offset = self.offset;
        let mut attributes = Attributes::new(self.attributes, 0);
        attributes.with_checks(false);
        attributes.map(move |attribute| {
            let attribute: Attribute = attribute.map_err(|cause| malformed(offset, &cause))?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            Ok((attribute.key.0, value.map_err(|cause| malformed(offset, &cause))?))
        })
    }

    /// The values of the attributes called `names`. `other` sees the rest.
    pub fn pick_with<const N: usize>(
        &self,
        names: [&str; N],
        mut other: impl FnMut(&'a str, Cow<'a, str>) -> Parsed<()>,
    ) -> Parsed<[Option<Cow<'a, str>>; N]> {
        let mut values = [const { None }; N];
        for attribute in self.attributes() {
            let (key, value) = attribute?;
            match names.iter().position(|&name| name == key) {
                Some(i) if values[i].is_some() => {
                    return Err(malformed(self.offset, &format!("'{key}' is given twice")));
                }
                Some(i) => values[i] = Some(value),
                None => other(key, value)?,
            }
        }
        Ok(values)
    }

    pub fn pick<const N: usize>(&self, names: [&str; N]) -> Parsed<[Option<Cow<'a, str>>; N]> {
        self.pick_with(names, |_, _| Ok(()))
    }

    pub fn require(&self, name: &str, value: Option<Cow<'a, str>>) -> Parsed<Cow<'a, str>> {
        let cause = || format!("<{}> has no '{name}' attribute", excerpt(self.name));
        value.ok_or_else(|| Fault::invalid(self.offset, cause()))
    }
}

fn local(name: &str) -> &str {
    name.bytes().rposition(|byte| byte == b':').map_or(name, |colon| &name[colon + 1..])
}

fn malformed(offset: usize, cause: &impl ToString) -> Fault {
    let cause = cause.to_string();
    let cause =
        cause.trim_start_matches("ill-formed document: ").trim_start_matches("syntax error: ");
    Fault::invalid(offset, format!("malformed XML: {}", excerpt(cause)))
}
