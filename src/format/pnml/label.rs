//! Labels: the names and numbers that hang on nodes and arcs, however an editor wraps them.

use std::borrow::Cow;

use super::black;
use super::ignored::may_count;
use crate::format::number;
use crate::input::xml::{Content, Element, Xml};
use crate::input::{Fault, Parsed, excerpt};

/// Reads a label whose value matters. The value is bare, or in `<text>`, `<value>`,
/// `<token><value>` or a `value` attribute. Any other shape is refused, as it might hide one.
pub(super) fn value<'a>(xml: &mut Xml<'a>, label: &Element<'a>) -> Parsed<Cow<'a, str>> {
    read(xml, label, true)
}

/// Reads a label that is only shown or warned of.
pub(super) fn text<'a>(xml: &mut Xml<'a>, label: &Element<'a>) -> Parsed<Cow<'a, str>> {
    read(xml, label, false)
}

fn read<'a>(xml: &mut Xml<'a>, label: &Element<'a>, strict: bool) -> Parsed<Cow<'a, str>> {
    let [attribute] =
        label.pick_with(["value"], |key, value| check_attribute(strict, label, key, &value))?;
    let mut value = attribute.filter(|text| !is_blank(text)).unwrap_or_default();
    // Whether text goes on with the value so far, as it does after a comment or an entity.
    let mut continues = false;
    let (mut has_token, mut value_depth) = (false, None);
    while let Some(content) = xml.content(label)? {
        let element = match content {
            Content::Element(element) => element,
            Content::EndTag => {
                continues = false;
                continue;
            }
            Content::Text(piece) => {
                if continues {
                    value.to_mut().push_str(&piece);
                } else if is_blank(&piece) {
                } else if value.is_empty() {
                    (value, continues) = (piece, true);
                } else if strict {
                    let cause = format!("<{}> has several values", excerpt(label.name));
                    return Err(Fault::invalid(label.offset, cause));
                }
                continue;
            }
        };
        continues = false;
        match element.name {
            // SNAKES has `<value><token/></value>`, and VipTool `<token><value>2</value></token>`.
            "token" if strict && value_depth == Some(element.depth - 1) && value.is_empty() => {
                value = "1".into();
            }
            "multiset" | "multiarc" if strict && value.is_empty() => {
                value = black::in_snakes(xml, &element)?.to_string().into();
            }
            "text" | "value" | "token"
                if element.name != "token" || value.is_empty() || !strict =>
            {
                element
                    .pick_with([], |key, value| check_attribute(strict, &element, key, &value))?;
                has_token |= element.name == "token";
                value_depth = (element.name == "value").then_some(element.depth);
            }
            "structure" if strict => return Err(coloured(element.offset, "<structure>")),
            "graphics" | "toolspecific" => xml.skip(&element)?,
            other if strict => {
                let (other, label) = (excerpt(other), excerpt(label.name));
                let cause = format!("<{other}> inside <{label}> is not supported");
                return Err(Fault::unsupported(element.offset, cause));
            }
            _ => xml.skip(&element)?,
        }
    }
    if strict && has_token && value.is_empty() {
        return Err(Fault::unsupported(label.offset, "<token> without a value is not supported"));
    }
    Ok(value)
}

fn check_attribute(strict: bool, element: &Element, key: &str, value: &str) -> Parsed<()> {
    if strict && may_count(key, value) {
        let (key, name) = (excerpt(key), excerpt(element.name));
        let cause = format!("the attribute '{key}' of <{name}> is not supported");
        return Err(Fault::unsupported(element.offset, cause));
    }
    Ok(())
}

fn is_blank(text: &str) -> bool {
    text.trim_start().is_empty()
}

/// A name on one line, or `None` if it is blank.
pub(super) fn tidy_name(name: &str) -> Option<String> {
    let is_gap = |c: char| c.is_whitespace() || c.is_control();
    let mut words = name.split(is_gap).filter(|word| !word.is_empty());
    let first = words.next()?.to_owned();
    Some(words.fold(first, |name, word| name + " " + word))
}

pub(super) fn coloured(offset: usize, sign: &str) -> Fault {
    let cause = format!("colours are read only from symmetric nets, and not in this form ({sign})");
    Fault::unsupported(offset, cause)
}

/// Reads the counts of one net. PIPE writes `colour,count` pairs, which are a plain count as long
/// as the whole net uses one colour.
#[derive(Default)]
pub(super) struct Counts {
    colour: Option<String>,
    /// In a reference net of Renew, `3` is one token whose value is 3.
    pub are_values: bool,
}

impl Counts {
    /// The count in `text`, or `None` if it is blank. `what` names it in messages.
    pub fn read(&mut self, text: &str, what: &str, offset: usize) -> Parsed<Option<u64>> {
        let text = text.trim();
        if self.are_values && !text.is_empty() {
            let cause = format!("tokens with data ({}) are not supported", excerpt(text));
            return Err(Fault::unsupported(offset, cause));
        }
        if !(text.starts_with(char::is_alphabetic) && text.contains(',')) {
            return natural(text, what, offset);
        }
        let mut total = None;
        let mut fields = text.split(',').map(str::trim);
        while let Some(colour) = fields.next() {
            let count = fields.next().ok_or_else(|| no_natural(text, what, offset))?;
            let Some(count) = natural(count, what, offset)? else { continue };
            if count > 0 {
                let first = self.colour.get_or_insert_with(|| colour.to_owned());
                if first != colour {
                    let sign = format!("tokens '{}' and '{}'", excerpt(first), excerpt(colour));
                    return Err(coloured(offset, &sign));
                }
                if total > Some(0) {
                    return Err(no_natural(text, what, offset));
                }
            }
            total = total.max(Some(count));
        }
        Ok(total)
    }
}

/// `3`, `+3` or `3.0`. `3.000` is refused, since it may mean three thousand.
pub(super) fn natural(text: &str, what: &str, offset: usize) -> Parsed<Option<u64>> {
    if text.is_empty() {
        return Ok(None);
    }
    let digits = text.strip_prefix('+').unwrap_or(text);
    let digits = digits.strip_suffix(".0").unwrap_or(digits);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(no_natural(text, what, offset));
    }
    number::from_digits(digits, offset).map(Some)
}

fn no_natural(text: &str, what: &str, offset: usize) -> Fault {
    let shown = excerpt(text);
    if text.contains("#(") || text.contains("cap(") {
        let cause = format!("marking-dependent weights ('{shown}') are not supported");
        return Fault::unsupported(offset, cause);
    }
    if text.contains('`') || text.contains('\'') {
        return coloured(offset, &format!("the {what} {shown}"));
    }
    let negative = text.strip_prefix('-').is_some_and(|rest| rest.parse::<f64>().is_ok());
    let fault = if negative { "is negative" } else { "is not a whole number" };
    Fault::invalid(offset, format!("the {what} '{shown}' {fault}"))
}
