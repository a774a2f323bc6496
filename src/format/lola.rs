//! LoLA's `.lola`, after the grammar of LoLA 2: `PLACE`, `MARKING`, then the `TRANSITION`s.
//!
//! `SAFE n` is a promise that helps LoLA to store markings, and fairness speaks of infinite runs.
//! Neither changes which markings are reachable, so both are read and not used.

use foldhash::{HashMap, HashSet};

use super::number::too_large;
use super::wiring::{ArcKind, Link, wire};
use crate::input::lexer::{Kind, Lexer, Syntax, Token, is_blank, span};
use crate::input::{Parsed, excerpt};
use crate::limits::Limits;
use crate::net::{Net, Place, Transition};

pub(super) static SYNTAX: Syntax = Syntax {
    comments: &[("/*", "*/"), ("{", "}")],
    word: |text| {
        let ends = |c| matches!(c, ',' | ';' | ':' | '(' | ')' | '{' | '}') || c.is_control();
        span(text, |c| !ends(c) && !is_blank(c))
    },
    signs: &[],
    end: "the end of the file",
};

const KEYWORDS: [&str; 9] =
    ["CONSUME", "FAIR", "MARKING", "PLACE", "PRODUCE", "SAFE", "STRONG", "TRANSITION", "WEAK"];

pub(super) fn parse(text: &str, limits: &Limits) -> Parsed<Net> {
    let lexer = Lexer::new(text, &SYNTAX);
    let mut parser = Parser { lexer, limits, index: HashMap::default(), net: Net::default() };
    parser.places()?;
    parser.marking()?;
    parser.transitions()?;
    let hidden = |line: &str| line.contains('}') && has_text_between_comments(line);
    if let Some(line) = text.lines().position(hidden) {
        parser.net.warnings.push(format!(
            "line {}: the text between two {{comments}} is read, while LoLA skips it",
            line + 1
        ));
    }
    Ok(parser.net)
}

/// LoLA ends a comment at the last `}` of its line.
fn has_text_between_comments(line: &str) -> bool {
    let mut gaps = line.split('}').skip(1).filter_map(|after| after.split_once('{'));
    gaps.any(|(gap, _)| !gap.trim().is_empty())
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    limits: &'a Limits,
    index: HashMap<&'a str, usize>,
    net: Net,
}

impl<'a> Parser<'a> {
    fn places(&mut self) -> Parsed<()> {
        self.lexer.expect("PLACE")?;
        while !self.lexer.eat("MARKING") {
            if self.lexer.eat("SAFE") {
                self.lexer.take_if(Kind::Number);
                self.lexer.expect(":")?;
            }
            self.list(|parser| {
                let name = parser.name("a place or 'MARKING'")?;
                if parser.index.insert(name.text, parser.net.places.len()).is_some() {
                    return Err(declared_twice("place", name));
                }
                if parser.lexer.peek().text == ":" {
                    return Err(name.unsupported("places with a sort are not supported in .lola"));
                }
                parser.net.places.push(Place::new(name.text, 0));
                Ok(())
            })?;
        }
        Ok(())
    }

    fn marking(&mut self) -> Parsed<()> {
        let mut tokens = vec![0u64; self.net.places.len()];
        self.list(|parser| {
            let Link { place, weight, offset, .. } = parser.arc(false)?;
            let sum = tokens[place].checked_add(weight);
            tokens[place] = sum.ok_or_else(|| too_large(offset, "this place's marking"))?;
            Ok(())
        })?;
        for (place, tokens) in self.net.places.iter_mut().zip(tokens) {
            *place = Place::new(std::mem::take(&mut place.id), tokens);
        }
        Ok(())
    }

    fn transitions(&mut self) -> Parsed<()> {
        let (mut seen, mut links) = (HashSet::default(), Vec::new());
        while !self.lexer.at_end() {
            self.lexer.expect("TRANSITION")?;
            let name = self.name("a transition")?;
            if !seen.insert(name.text) {
                return Err(declared_twice("transition", name));
            }
            if self.lexer.eat_any(&["WEAK", "STRONG"]) {
                self.lexer.expect("FAIR")?;
            }
            for (keyword, into_transition) in [("CONSUME", true), ("PRODUCE", false)] {
                self.lexer.expect(keyword)?;
                self.list(|parser| parser.arc(into_transition).map(|link| links.push(link)))?;
            }
            let mut transition = Transition { id: name.text.into(), ..Transition::default() };
            wire(&mut transition, &mut links)?;
            links.clear();
            self.net.transitions.push(transition);
        }
        Ok(())
    }

    /// Items with commas between them, and a semicolon.
    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        while self.lexer.peek().text != ";" {
            item(self)?;
            if !self.lexer.eat(",") {
                break;
            }
        }
        self.lexer.expect_as(";", "',' or ';'")
    }

    /// `p` or `p: 2`.
    fn arc(&mut self, into_transition: bool) -> Parsed<Link> {
        let name = self.name("a place")?;
        let unknown =
            || name.fault(format!("'{}' is not declared under PLACE", excerpt(name.text)));
        let place = *self.index.get(name.text).ok_or_else(unknown)?;
        let weight = if self.lexer.eat(":") { self.lexer.natural()? } else { 1 };
        Ok(Link { place, into_transition, kind: ArcKind::Normal, weight, offset: name.offset })
    }

    fn name(&mut self, what: &str) -> Parsed<Token<'a>> {
        self.lexer.poll(self.limits)?;
        let next = self.lexer.peek();
        if !matches!(next.kind, Kind::Word | Kind::Number) || KEYWORDS.contains(&next.text) {
            return Err(self.lexer.expected(what));
        }
        Ok(self.lexer.take())
    }
}

fn declared_twice(noun: &str, name: Token) -> crate::input::Fault {
    name.fault(format!("the {noun} '{}' is declared twice", excerpt(name.text)))
}

#[cfg(test)]
mod tests {
    use crate::format::testing::{reads, refuses, warns};

    #[test]
    fn lists_add_up_and_promises_are_no_capacities() {
        let text = "{ a }\n/* { b */ PLACE p; SAFE: 3, */*; SAFE 1: ☃;
            MARKING p: 2, ☃, ☃: 4;
            TRANSITION p WEAK FAIR CONSUME p, 3: 0, p: 2; PRODUCE */*;
            TRANSITION 7 CONSUME; PRODUCE;";
        reads(text, "p=2; 3=0; */*=0; ☃=5; p: 3p -> 1*/*; 7: ->");
    }

    #[test]
    fn what_lola_would_skip_is_pointed_out() {
        warns("PLACE p; MARKING {a} p {b};", "LoLA skips");
        reads("PLACE p; MARKING {a} {b} p;", "p=1");
    }

    #[test]
    fn errors_name_their_cause() {
        refuses("PLACE p, p;", "declared twice");
        refuses("PLACE p; MARKING q;", "'q' is not declared");
        refuses("PLACE p q;", "expected ',' or ';', found 'q'");
        refuses("PLACE p: phil;", "with a sort");
        refuses("PLACE p; MARKING p: 18446744073709551615, p;", "overflow");
        refuses("PLACE p; MARKING; TRANSITION t CONSUME p;", "expected 'PRODUCE'");
        refuses("PLACE p; MARKING; /* TRANSITION", "found '/* TRANSITION'");
        let twice = "TRANSITION t CONSUME; PRODUCE;".repeat(2);
        refuses(&format!("PLACE p; MARKING; {twice}"), "declared twice");
    }
}
