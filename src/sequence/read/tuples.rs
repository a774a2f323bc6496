//! Plain tuples, any number to a line: `(1, 2)`, `⟨1,ω⟩`, `[1, "omega"]`, `busy: (0, 3)`.
//! A list in square brackets around them is skipped, so a JSON array of arrays reads too.

use super::{Builder, Format};
use crate::error::{Error, Result};
use crate::input::excerpt;
use crate::input::lexer::{Lexer, Syntax, Token, is_blank, span};

const OPEN: [char; 4] = ['(', '[', '<', '⟨'];
const CLOSE: [char; 4] = [')', ']', '>', '⟩'];

/// Tags and entries are free text, so the signs are only the brackets and what fills a gap.
static SYNTAX: Syntax = Syntax {
    comments: &[],
    word: |text| {
        span(text, |c| !(OPEN.contains(&c) || CLOSE.contains(&c) || is_filler(c) || is_blank(c)))
    },
    signs: &[],
    end: "the end of the line",
};

fn is_filler(c: char) -> bool {
    c.is_whitespace() || ",;.".contains(c)
}

pub(super) fn ends_a_tuple(line: &str) -> bool {
    without_comment(line).trim_end_matches(is_filler).ends_with(CLOSE)
}

fn without_comment(line: &str) -> &str {
    line.split_once(" #").map_or(line, |(before, _)| before)
}

pub(super) struct Tuples;

impl Format for Tuples {
    fn line(&mut self, line: &str, builder: &mut Builder) -> Result<()> {
        let line = without_comment(line);
        let mut lexer = Lexer::new(line, &SYNTAX);
        loop {
            while lexer.eat_any(&[",", ";", ".", "]"]) {}
            if lexer.at_end() {
                return Ok(());
            }
            let start = lexer.peek().offset;
            let open = skip_to(&mut lexer, OPEN);
            let is_outer = line[start..].starts_with('[')
                && (lexer.at_end() || lexer.peek().text.starts_with(OPEN));
            if is_outer {
                continue;
            }
            let Some((open, close)) = open.zip(skip_to(&mut lexer, CLOSE)) else {
                let rest = &line[start..];
                let cause = format!("expected a tuple such as (1, 2), found '{}'", excerpt(rest));
                return Err(builder.blame(rest, Error::invalid(cause)));
            };
            read_entries(line[open.end()..close.offset].trim(), builder)?;
            let tag = line[start..open.offset].trim().trim_end_matches(':').trim_end();
            builder.element(None, Some(tag).filter(|tag| !tag.is_empty()))?;
        }
    }
}

/// Passes the next of these brackets.
fn skip_to<'a>(lexer: &mut Lexer<'a>, brackets: [char; 4]) -> Option<Token<'a>> {
    std::iter::from_fn(|| (!lexer.at_end()).then(|| lexer.take()))
        .find(|token| token.text.starts_with(brackets))
}

fn read_entries(entries: &str, builder: &mut Builder) -> Result<()> {
    let mut add = |(column, entry): (usize, &str)| {
        builder.entry(column, entry.trim().trim_matches(['"', '\'']))
    };
    if entries.contains([',', ';']) {
        entries.split_terminator([',', ';']).enumerate().try_for_each(&mut add)
    } else {
        entries.split_whitespace().enumerate().try_for_each(&mut add)
    }
}
