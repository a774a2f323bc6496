//! The tokens of a `.spec` file. Line ends mean nothing, except that they end a `#` comment.

use crate::input::{Fault, Parsed, excerpt};
use crate::limits::Limits;
use crate::net::number;

/// How many tokens pass between two looks at the limits.
const POLL_TOKENS: usize = 1 << 13;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Word(&'a str),
    Number(u64),
    /// One character of punctuation.
    Sign(u8),
    Arrow,
    AtLeast,
    AtMost,
    End,
}

/// A stream of tokens, of which the next one can be seen.
pub(super) struct Lexer<'a> {
    pub token: Token<'a>,
    /// Where `token` starts and ends.
    pub offset: usize,
    pub end: usize,
    text: &'a str,
    count: usize,
    limits: &'a Limits,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, limits: &'a Limits) -> Parsed<Self> {
        let mut lexer = Self { token: Token::End, offset: 0, end: 0, text, count: 0, limits };
        lexer.advance()?;
        Ok(lexer)
    }

    pub fn advance(&mut self) -> Parsed<()> {
        self.count += 1;
        if self.count.is_multiple_of(POLL_TOKENS) {
            self.limits.check()?;
        }
        let mut rest = self.text[self.end..].trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
        }
        let offset = self.text.len() - rest.len();
        let prefix =
            |test: fn(char) -> bool| &rest[..rest.find(|c| !test(c)).unwrap_or(rest.len())];
        let (token, length) = match rest.as_bytes() {
            [] => {
                // An error at the end points at the last token, not at the blank lines after it.
                (self.token, self.offset) = (Token::End, self.end);
                return Ok(());
            }
            [b'-', b'>', ..] => (Token::Arrow, 2),
            [b'>', b'=', ..] => (Token::AtLeast, 2),
            [b'<', b'=', ..] => (Token::AtMost, 2),
            [b'0'..=b'9', ..] => {
                let digits = prefix(|c| c.is_ascii_digit());
                (Token::Number(number::from_digits(digits, offset)?), digits.len())
            }
            [sign, ..] if sign.is_ascii_punctuation() && *sign != b'_' => (Token::Sign(*sign), 1),
            _ => match prefix(is_word_character) {
                "" => {
                    let shown = rest.chars().next().unwrap_or_default().escape_debug();
                    return Err(Fault::invalid(offset, format!("unexpected character '{shown}'")));
                }
                word => (Token::Word(word), word.len()),
            },
        };
        (self.token, self.offset, self.end) = (token, offset, offset + length);
        Ok(())
    }

    /// Passes `token` if it comes next.
    pub fn eat(&mut self, token: Token) -> Parsed<bool> {
        let found = self.token == token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn expect(&mut self, token: Token, what: &str) -> Parsed<()> {
        if self.eat(token)? { Ok(()) } else { Err(self.expected(what)) }
    }

    pub fn number(&mut self) -> Parsed<u64> {
        let Token::Number(n) = self.token else { return Err(self.expected("a natural number")) };
        self.advance()?;
        Ok(n)
    }

    pub fn expected(&self, what: &str) -> Fault {
        let found = match self.token {
            Token::End => "the end of the file".into(),
            _ => format!("'{}'", excerpt(&self.text[self.offset..self.end])),
        };
        Fault::invalid(self.offset, format!("expected {what}, found {found}"))
    }
}

/// Letters of any script count, and so do the combining accents with which macOS writes them.
fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '.' | '\u{300}'..='\u{36f}')
}
