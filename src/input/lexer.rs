//! The one lexer of all the text languages. A [`Syntax`] says what a language's words, signs and
//! comments are, and every error points at a token.
//!
//! Lexing never fails: a character that fits nothing is a sign, which no parser expects.

use super::{Fault, Parsed, excerpt};
use crate::error::ErrorKind;
use crate::limits::Limits;

/// How many bytes pass between two looks at the limits.
const POLL_BYTES: usize = 1 << 15;

/// What the tokens of a language look like.
pub(crate) struct Syntax {
    /// What opens and what closes each kind of comment. One that `"\n"` closes may end the text.
    pub comments: &'static [(&'static str, &'static str)],
    /// The length in bytes of the word that a text starts with, or 0. It is asked first. A word
    /// of digits alone is a number, and so are digits that start no word.
    pub word: fn(&str) -> usize,
    /// The signs of several characters, each before those that it starts with.
    pub signs: &'static [&'static str],
    /// What messages call the end of the text, such as "the end of the file".
    pub end: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Word,
    /// ASCII digits, however many.
    Number,
    Sign,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    /// Empty only at the end.
    pub text: &'a str,
    /// In bytes from the start of the whole text.
    pub offset: usize,
}

impl Token<'_> {
    /// The offset just after the token.
    pub fn end(&self) -> usize {
        self.offset + self.text.len()
    }

    /// An error that underlines this token.
    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::invalid(self.offset, cause).spanning(self.text.len())
    }

    /// The same, for what is well formed and refused.
    pub fn unsupported(&self, cause: impl Into<String>) -> Fault {
        Fault::unsupported(self.offset, cause).spanning(self.text.len())
    }

    /// The value of a token of digits.
    pub fn value(&self) -> Parsed<u64> {
        self.text.parse().map_err(|_| {
            let shown = excerpt(self.text);
            let cause = format!("overflow: the number {shown} does not fit in 64 bits");
            Fault::new(ErrorKind::Overflow, self.offset, cause).spanning(self.text.len())
        })
    }
}

/// A stream of tokens, of which the next can be seen. Clone it to look further ahead.
#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    text: &'a str,
    syntax: &'static Syntax,
    next: Token<'a>,
    next_poll: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, syntax: &'static Syntax) -> Self {
        Self::starting_at(text, 0, syntax)
    }

    /// A lexer for each line, whose offsets count from the start of `text`.
    pub fn lines(text: &'a str, syntax: &'static Syntax) -> impl Iterator<Item = Self> {
        let mut start = 0;
        text.split(['\n', '\r']).map(move |line| {
            let lexer = Self::starting_at(&text[..start + line.len()], start, syntax);
            start += line.len() + 1;
            lexer
        })
    }

    fn starting_at(text: &'a str, offset: usize, syntax: &'static Syntax) -> Self {
        let next = Token { kind: Kind::End, text: "", offset };
        let mut lexer = Self { text, syntax, next, next_poll: offset + POLL_BYTES };
        lexer.take();
        lexer
    }

    /// The next token, which stays the next.
    pub fn peek(&self) -> Token<'a> {
        self.next
    }

    pub fn at_end(&self) -> bool {
        self.next.kind == Kind::End
    }

    /// Passes the next token.
    pub fn take(&mut self) -> Token<'a> {
        let taken = self.next;
        let rest = self.skip_blanks(&self.text[taken.end()..]);
        let (kind, length) = self.classify(rest);
        // An error at the end points after the last token, not at the blank lines that follow.
        let offset = if rest.is_empty() { taken.end() } else { self.text.len() - rest.len() };
        self.next = Token { kind, text: &rest[..length], offset };
        taken
    }

    /// Goes on at a later offset, for a name that is longer than a word.
    pub fn skip_to(&mut self, offset: usize) {
        *self = Self::starting_at(self.text, offset, self.syntax);
    }

    /// Passes the next token if it is of this kind.
    pub fn take_if(&mut self, kind: Kind) -> Option<Token<'a>> {
        (self.next.kind == kind).then(|| self.take())
    }

    /// Passes the next token if it is spelt so.
    pub fn eat(&mut self, spelling: &str) -> bool {
        self.eat_any(&[spelling])
    }

    /// Passes the next token if it has one of these spellings.
    pub fn eat_any(&mut self, spellings: &[&str]) -> bool {
        let found = spellings.contains(&self.next.text);
        if found {
            self.take();
        }
        found
    }

    pub fn expect(&mut self, spelling: &str) -> Parsed<()> {
        if self.eat(spelling) { Ok(()) } else { Err(self.expected(&format!("'{spelling}'"))) }
    }

    /// As [`Lexer::expect`], where `what` describes all that could have come.
    pub fn expect_as(&mut self, spelling: &str, what: &str) -> Parsed<()> {
        if self.eat(spelling) { Ok(()) } else { Err(self.expected(what)) }
    }

    /// The next token, which must be of this kind.
    pub fn expect_kind(&mut self, kind: Kind, what: &str) -> Parsed<Token<'a>> {
        self.take_if(kind).ok_or_else(|| self.expected(what))
    }

    pub fn natural(&mut self) -> Parsed<u64> {
        self.expect_kind(Kind::Number, "a natural number")?.value()
    }

    /// "expected `what`, found …", at the next token.
    pub fn expected(&self, what: &str) -> Fault {
        let found = match self.next.kind {
            Kind::End => self.syntax.end.into(),
            _ => format!("'{}'", excerpt(self.next.text)),
        };
        self.next.fault(format!("expected {what}, found {found}"))
    }

    /// Looks at the limits now and then. Every loop over a long text calls it.
    pub fn poll(&mut self, limits: &Limits) -> Parsed<()> {
        if self.next.offset >= self.next_poll {
            self.next_poll = self.next.offset + POLL_BYTES;
            limits.check()?;
        }
        Ok(())
    }

    fn skip_blanks(&self, mut rest: &'a str) -> &'a str {
        loop {
            rest = rest.trim_start_matches(is_blank);
            let after_comment = self.syntax.comments.iter().find_map(|&(open, close)| {
                let inside = starts(rest, open).then(|| &rest[open.len()..])?;
                inside.split_once(close).map(|parts| parts.1).or((close == "\n").then_some(""))
            });
            match after_comment {
                Some(after) => rest = after,
                None => return rest,
            }
        }
    }

    fn classify(&self, rest: &str) -> (Kind, usize) {
        let Some(first) = rest.chars().next() else { return (Kind::End, 0) };
        // A comment that is never closed is one last token, so the search is not repeated.
        if self.syntax.comments.iter().any(|comment| starts(rest, comment.0)) {
            return (Kind::Sign, rest.len());
        }
        let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
        match (self.syntax.word)(rest) {
            length if length > digits => (Kind::Word, length),
            _ if digits > 0 => (Kind::Number, digits),
            _ => {
                let sign = self.syntax.signs.iter().find(|sign| starts(rest, sign));
                (Kind::Sign, sign.map_or(first.len_utf8(), |sign| sign.len()))
            }
        }
    }
}

/// `starts_with`, which spares the call of `memcmp` where the first bytes differ.
fn starts(text: &str, prefix: &str) -> bool {
    text.as_bytes().first() == prefix.as_bytes().first() && text.starts_with(prefix)
}

/// The length in bytes of the longest start of `text` whose characters all pass `test`.
pub(crate) fn span(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|c| !test(c)).unwrap_or(text.len())
}

/// Letters and digits of any script, `_`, and the combining accents with which macOS writes them.
pub(crate) fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\u{300}'..='\u{36f}')
}

/// Byte-order marks turn up inside files that were joined, and DOS ends a file with Ctrl-Z.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

#[cfg(test)]
mod tests {
    use super::*;

    static SYNTAX: Syntax = Syntax {
        comments: &[("#", "\n"), ("/*", "*/")],
        word: |text| if text.starts_with(char::is_alphabetic) { span(text, is_in_name) } else { 0 },
        signs: &["->"],
        end: "the end",
    };

    fn tokens(text: &str) -> Vec<(Kind, &str)> {
        let mut lexer = Lexer::new(text, &SYNTAX);
        let next = || (!lexer.at_end()).then(|| lexer.take());
        std::iter::from_fn(next).map(|token| (token.kind, token.text)).collect()
    }

    #[test]
    fn a_syntax_gives_the_words_signs_and_comments() {
        use Kind::{Number, Sign, Word};
        let expected = [(Number, "2"), (Word, "é1"), (Sign, "->"), (Sign, "-"), (Sign, "≥")];
        assert_eq!(tokens("2é1/* a\n# b */->- # c\n≥ # d"), expected);
        assert_eq!(tokens("a /* b"), [(Word, "a"), (Sign, "/* b")]);
    }

    #[test]
    fn an_error_shows_the_line_and_underlines_the_token() {
        let text = "a\n\té word b\nc";
        let mut lexer = Lexer::new(text, &SYNTAX);
        assert!(lexer.eat("a") && lexer.eat("é"));
        let error = lexer.natural().unwrap_err().locate(text);
        assert_eq!(error.message(), "expected a natural number, found 'word'");
        let shown = format!("line 2, column 4: {}\n     é word b\n       ^^^^", error.message());
        assert_eq!(error.to_string(), shown);
    }
}
