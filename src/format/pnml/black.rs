//! Black tokens, as the editors of high-level nets write them.

use super::label;
use crate::format::number::too_large;
use crate::input::xml::{Content, Element, Xml};
use crate::input::{Fault, Parsed, excerpt};

/// Renew's `[]`, or several with semicolons between them.
pub(super) fn in_renew(text: &str) -> Option<u64> {
    let is_black = |token: &str| token.trim() == "[]";
    text.split(';').all(is_black).then(|| text.split(';').count() as u64)
}

/// The size of a `<multiset>` or `<multiarc>` of SNAKES, whose values must all be `<token/>`.
pub(super) fn in_snakes<'a>(xml: &mut Xml<'a>, multiset: &Element<'a>) -> Parsed<u64> {
    let data = |offset, what: &str| {
        Fault::unsupported(
            offset,
            format!("tokens with data ({}) are not supported", excerpt(what)),
        )
    };
    // `last` is how often the latest token counts.
    let (mut total, mut last) = (0u128, 0);
    while let Some(content) = xml.content(multiset)? {
        match content {
            Content::Element(element) => match element.name {
                "item" | "value" => {}
                "token" => (total, last) = (total + u128::from(last), 1),
                "multiplicity" if last == 1 => {
                    let text = label::text(xml, &element)?;
                    last =
                        label::natural(text.trim(), "multiplicity", element.offset)?.unwrap_or(1);
                }
                other => return Err(data(element.offset, &format!("<{other}>"))),
            },
            Content::Text(text) if !text.trim().is_empty() => {
                return Err(data(multiset.offset, text.trim()));
            }
            Content::Text(_) | Content::EndTag => {}
        }
    }
    u64::try_from(total + u128::from(last)).map_err(|_| too_large(multiset.offset, "this multiset"))
}
