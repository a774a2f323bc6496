//! The tokens of machines and targets. A letter in square brackets is one word.

use crate::input::Parsed;
use crate::input::lexer::{Kind, Lexer, Syntax, Token, is_in_name};

/// The longest name or letter, in bytes.
const LONGEST_WORD: usize = 1_000;

pub(super) const ARROWS: [&str; 2] = ["->", "→"];

pub(super) static SYNTAX: Syntax = Syntax {
    comments: &[("#", "\n")],
    word,
    signs: &["->", "<=", ">=", "==", "!="],
    end: "the end of the line",
};

/// A hyphen belongs to a name only between two of its characters.
fn word(text: &str) -> usize {
    if text.starts_with('[') {
        return text
            .find([']', '#'])
            .filter(|&end| text[end..].starts_with(']'))
            .map_or(0, |end| end + 1);
    }
    let belongs = |c| is_in_name(c) || matches!(c, '.' | '\'');
    let ends = |&(at, c): &(usize, char)| match c {
        '-' => at == 0 || !text[at + 1..].starts_with(belongs),
        _ => !belongs(c),
    };
    text.char_indices().find(ends).map_or(text.len(), |end| end.0)
}

/// A number may be a name, too.
pub(super) fn is_name(token: Token) -> bool {
    matches!(token.kind, Kind::Word | Kind::Number) && !token.text.starts_with('[')
}

pub(super) fn name<'a>(line: &mut Lexer<'a>, what: &str) -> Parsed<Token<'a>> {
    if is_name(line.peek()) { short(line.take(), what) } else { Err(line.expected(what)) }
}

/// The letter of a rule, if one comes next.
pub(super) fn letter(line: &mut Lexer) -> Parsed<Option<String>> {
    match line.peek().text {
        "[" => return Err(line.peek().fault("this '[' is never closed")),
        text if !text.starts_with('[') => return Ok(None),
        _ => {}
    }
    let token = short(line.take(), "a letter")?;
    let letter = token.text[1..token.text.len() - 1].trim();
    if letter.is_empty() || letter.contains(|c: char| c.is_whitespace() || c.is_control()) {
        return Err(token.fault("a rule reads one letter, written without spaces, or none"));
    }
    Ok(Some(letter.to_owned()))
}

/// Whether a list goes on. Commas between its items are optional.
pub(super) fn has_item(line: &mut Lexer) -> bool {
    line.eat(",");
    !line.at_end()
}

fn short<'a>(token: Token<'a>, what: &str) -> Parsed<Token<'a>> {
    if token.text.len() > LONGEST_WORD {
        return Err(token.fault(format!("{what} may be {LONGEST_WORD} bytes at most")));
    }
    Ok(token)
}
