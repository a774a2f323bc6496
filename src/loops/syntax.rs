//! The tokens of one line of a loop program.

use crate::input::Parsed;
use crate::input::lexer::{Lexer, Syntax, is_in_name, span};

/// The most tokens on a line. It also bounds the depth of every walk over a term.
const MOST_TOKENS: usize = 500;

pub(super) static SYNTAX: Syntax = Syntax {
    comments: &[("#", "\n"), ("//", "\n")],
    word: |text| if is_name(text) { span(text, is_in_name) } else { 0 },
    signs: &[":=", "<=", ">=", "==", "!=", "<>", "&&", "||", "**"],
    end: "the end of the line",
};

pub(super) fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

pub(super) fn check_length(mut line: Lexer) -> Parsed<()> {
    (0..MOST_TOKENS).for_each(|_| _ = line.take());
    if is_over(&line) {
        return Ok(());
    }
    Err(line.peek().fault(format!("a line may have {MOST_TOKENS} tokens at most")))
}

/// Whether nothing but semicolons is left.
pub(super) fn is_over(line: &Lexer) -> bool {
    let mut rest = line.clone();
    while rest.eat(";") {}
    rest.at_end()
}

/// Whether a parenthesis comes next, with one of `wanted` before it is closed.
pub(super) fn group_holds(line: &Lexer, wanted: impl Fn(&str) -> bool) -> bool {
    let (mut rest, mut depth) = (line.clone(), 0);
    let tokens = std::iter::from_fn(|| (!rest.at_end()).then(|| rest.take().text));
    let mut group = tokens.take_while(|&token| {
        depth += i32::from(token == "(") - i32::from(token == ")");
        depth > 0
    });
    group.any(wanted)
}
