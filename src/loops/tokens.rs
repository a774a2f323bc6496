//! The tokens of one line of a loop program.

use crate::error::{Error, Result};
use crate::input::excerpt;

/// The most tokens on a line. It also bounds the depth of every walk over a term.
const MOST_TOKENS: usize = 500;

/// Longer symbols come before those that they start with.
const SYMBOLS: [&str; 32] = [
    ":=", "<=", ">=", "==", "!=", "<>", "&&", "||", "**", "←", "≤", "≥", "≠", "∧", "∨", "¬", "−",
    "·", "<", ">", "=", "!", "+", "-", "*", "/", "%", "^", "(", ")", ",", ":",
];

pub(super) struct Tokens<'a> {
    /// Each with its column.
    tokens: Vec<(&'a str, usize)>,
    end_column: usize,
    pub position: usize,
}

pub(super) fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

impl<'a> Tokens<'a> {
    /// Leaves out a comment, and a semicolon at the end.
    pub fn of(line: &'a str) -> Result<Self> {
        let code = line.split('#').next().unwrap_or_default();
        let mut rest = code.split("//").next().unwrap_or_default().trim_end().trim_end_matches(';');
        let (mut tokens, mut column) = (Vec::new(), 1);
        while let Some(first) = rest.chars().next() {
            let span = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
            let length = match SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
                Some(symbol) => symbol.len(),
                None if first.is_whitespace() => span(char::is_whitespace),
                None if first.is_ascii_digit() => span(|c| c.is_ascii_digit()),
                // Combining accents belong to the name too.
                None if is_name(rest) => {
                    span(|c| c.is_alphanumeric() || matches!(c, '_' | '\u{300}'..='\u{36f}'))
                }
                None => {
                    return Err(
                        Error::invalid(format!("unexpected character {first:?}")).at_column(column)
                    );
                }
            };
            let (token, after) = rest.split_at(length);
            if !first.is_whitespace() {
                tokens.push((token, column));
            }
            if tokens.len() > MOST_TOKENS {
                return Err(Error::invalid(format!(
                    "a line may have {MOST_TOKENS} tokens at most"
                )));
            }
            (rest, column) = (after, column + token.chars().count());
        }
        Ok(Self { tokens, end_column: column, position: 0 })
    }

    pub fn peek(&self) -> Option<&'a str> {
        self.tokens.get(self.position).map(|token| token.0)
    }

    pub fn eat(&mut self, spellings: &[&str]) -> bool {
        let found = self.peek().is_some_and(|token| spellings.contains(&token));
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, spellings: &[&str]) -> Result<()> {
        if self.eat(spellings) {
            Ok(())
        } else {
            Err(self.expected(&format!("'{}'", spellings[0])))
        }
    }

    /// Whether one of `wanted` comes before the parenthesis that comes next is closed.
    pub fn group_holds(&self, wanted: impl Fn(&str) -> bool) -> bool {
        let mut depth = 0;
        let mut group =
            self.tokens[self.position..].iter().map(|token| token.0).take_while(|&token| {
                depth += i32::from(token == "(") - i32::from(token == ")");
                depth > 0
            });
        group.any(wanted)
    }

    pub fn expected(&self, what: &str) -> Error {
        self.fault(match self.peek() {
            Some(token) => format!("expected {what}, but found '{}'", excerpt(token)),
            None => format!("expected {what} at the end of the line"),
        })
    }

    /// An error that points at the next token.
    pub fn fault(&self, message: impl Into<String>) -> Error {
        Error::invalid(message)
            .at_column(self.tokens.get(self.position).map_or(self.end_column, |token| token.1))
    }
}
