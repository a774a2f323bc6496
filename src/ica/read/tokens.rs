//! The tokens of one line, and errors that point at them.

use crate::error::{Error, Result};

/// How many characters of a line an error shows on each side of its token.
const CONTEXT: usize = 50;
/// The longest name or number, in bytes.
const LONGEST_TOKEN: usize = 1_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A name, a keyword or a number.
    Word,
    Arrow,
    /// Anything in square brackets.
    Letter,
    Colon,
    Comma,
    Equals,
    AtMost,
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// In bytes from the start of the line.
    start: usize,
}

/// A line that is being read, without its comment.
#[derive(Clone)]
pub(super) struct Line<'a> {
    text: &'a str,
    /// Counted from 1. A target on the command line has none.
    pub number: Option<usize>,
    position: usize,
}

impl<'a> Line<'a> {
    pub fn new(text: &'a str, number: Option<usize>) -> Self {
        Self { text: text.split('#').next().unwrap_or(text), number, position: 0 }
    }

    pub fn peek(&self) -> Token<'a> {
        let rest = self.text[self.position..].trim_start_matches(is_blank);
        let (kind, length) = classify(rest);
        Token { kind, text: &rest[..length], start: self.text.len() - rest.len() }
    }

    pub fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position = token.start + token.text.len();
        token
    }

    pub fn take_if(&mut self, kind: Kind) -> Option<Token<'a>> {
        (self.peek().kind == kind).then(|| self.take())
    }

    /// Whether a list goes on. Commas between its items are optional.
    pub fn has_item(&mut self) -> bool {
        self.take_if(Kind::Comma);
        self.peek().kind != Kind::End
    }

    /// The next token, which must be of this kind; `what` describes it in an error.
    pub fn expect(&mut self, kind: Kind, what: &str) -> Result<Token<'a>> {
        let token = self.take_if(kind).ok_or_else(|| self.unexpected(self.peek(), what))?;
        if token.text.len() > LONGEST_TOKEN {
            return Err(self.error(token, format!("{what} may be {LONGEST_TOKEN} bytes at most")));
        }
        Ok(token)
    }

    pub fn natural(&mut self) -> Result<u64> {
        let what = "a natural number";
        let token = self.expect(Kind::Word, what)?;
        if !token.text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.unexpected(token, what));
        }
        token.text.parse().map_err(|_| self.error(token, "this number does not fit in 64 bits"))
    }

    pub fn unexpected(&self, token: Token, what: &str) -> Error {
        let found = match token.kind {
            Kind::End => "the end of the line".into(),
            _ => format!("'{}'", printable(token.text.chars().take(CONTEXT))),
        };
        self.error(token, format!("expected {what}, found {found}"))
    }

    /// An error that quotes the line and underlines the token.
    pub fn error(&self, token: Token, cause: impl AsRef<str>) -> Error {
        let (before, after) = self.text.split_at(token.start);
        let column = before.chars().count();
        let before = printable(before.chars().skip(column.saturating_sub(CONTEXT)));
        let after = printable(after.trim_end().chars().take(CONTEXT));
        let indent = " ".repeat(column.min(CONTEXT));
        let marks = "^".repeat(token.text.chars().count().clamp(1, CONTEXT));
        let message = format!("{}\n    {before}{after}\n    {indent}{marks}", cause.as_ref());
        match self.number {
            Some(number) => Error::invalid(message).at_line(number).at_column(column + 1),
            None => Error::usage(format!("in the target: {message}")),
        }
    }
}

/// The kind and the length in bytes of the token that `text` starts with.
fn classify(text: &str) -> (Kind, usize) {
    let Some(first) = text.chars().next() else { return (Kind::End, 0) };
    let kind = match first {
        '-' if text.starts_with("->") => return (Kind::Arrow, 2),
        '<' if text.starts_with("<=") => return (Kind::AtMost, 2),
        '>' | '=' | '!' if text[1..].starts_with('=') => return (Kind::Stray, 2),
        '[' => return text.find(']').map_or((Kind::Stray, 1), |end| (Kind::Letter, end + 1)),
        '→' => Kind::Arrow,
        '≤' => Kind::AtMost,
        ':' => Kind::Colon,
        ',' => Kind::Comma,
        '=' => Kind::Equals,
        _ if is_in_name(first) => {
            let ends = |&(at, c): &(usize, char)| match c {
                '-' => !text[at + 1..].starts_with(is_in_name),
                _ => !is_in_name(c),
            };
            return (Kind::Word, text.char_indices().find(ends).map_or(text.len(), |end| end.0));
        }
        _ => Kind::Stray,
    };
    (kind, first.len_utf8())
}

fn is_in_name(c: char) -> bool {
    let combining_accent = ('\u{300}'..='\u{36f}').contains(&c);
    c.is_alphanumeric() || combining_accent || matches!(c, '_' | '.' | '\'')
}

/// Byte-order marks turn up inside files that were joined, and DOS ends a file with Ctrl-Z.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// One visible character for each of these, so that the underline stays aligned.
fn printable(characters: impl Iterator<Item = char>) -> String {
    let show = |c: char| match c {
        _ if is_blank(c) => ' ',
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    characters.map(show).collect()
}
