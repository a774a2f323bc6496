//! Tina's `.net`: `tr` and `pl` declarations in any order, whose superposition is the net.
//!
//! Intervals, stopwatches and priorities only forbid runs, and are left out with a warning.

use std::borrow::Cow;

use foldhash::HashMap;

use super::number::{from_digits, too_large};
use super::omissions::Omissions;
use super::wiring::{ArcKind, Link, wire};
use crate::input::lexer::{Kind, Lexer, Syntax, is_in_name, span};
use crate::input::{Parsed, excerpt};
use crate::limits::Limits;
use crate::net::{Net, Place, Transition};

static SYNTAX: Syntax = Syntax {
    comments: &[("#", "\n")],
    word,
    signs: &["->", "?-", "!-"],
    end: "the end of the file",
};

pub(super) const KEYWORDS: [&str; 6] = ["net", "tr", "pl", "lb", "pr", "nt"];

/// Letters, digits, primes and underscores, or anything in braces, where `\` escapes.
fn word(text: &str) -> usize {
    let Some(inside) = text.strip_prefix('{') else {
        return span(text, |c| is_in_name(c) || c == '\'');
    };
    let mut escaped = false;
    let closes = |byte| {
        let closes = byte == b'}' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    };
    inside.bytes().position(closes).map_or(0, |length| length + 2)
}

fn unbraced(word: &str) -> Cow<'_, str> {
    let Some(inside) = word.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) else {
        return word.into();
    };
    let mut characters = inside.chars().peekable();
    let next = || {
        let c = characters.next()?;
        Some(characters.next_if(|next| c == '\\' && "{}\\".contains(*next)).unwrap_or(c))
    };
    std::iter::from_fn(next).collect()
}

pub(super) fn parse(text: &str, limits: &Limits) -> Parsed<Net> {
    let mut parser = Parser {
        lexer: Lexer::new(text, &SYNTAX),
        limits,
        places: HashMap::default(),
        transitions: HashMap::default(),
        links: Vec::new(),
        omitted: Omissions::default(),
        net: Net::default(),
    };
    while !parser.lexer.at_end() {
        parser.declaration()?;
    }
    let Parser { mut net, links, omitted, .. } = parser;
    for (transition, mut links) in net.transitions.iter_mut().zip(links) {
        wire(transition, &mut links)?;
    }
    net.warnings.extend(omitted.warning());
    Ok(net)
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    limits: &'a Limits,
    places: HashMap<Cow<'a, str>, usize>,
    transitions: HashMap<Cow<'a, str>, usize>,
    /// The arcs of each transition.
    links: Vec<Vec<Link>>,
    omitted: Omissions,
    net: Net,
}

impl<'a> Parser<'a> {
    fn declaration(&mut self) -> Parsed<()> {
        if !KEYWORDS.contains(&self.lexer.peek().text) {
            return Err(self.lexer.expected("'tr', 'pl', 'net', 'lb', 'pr' or 'nt'"));
        }
        match self.lexer.take().text {
            "net" => self.net.name = self.id("the name of the net")?.into(),
            "tr" => {
                let transition = self.transition()?;
                self.label()?;
                self.interval()?;
                self.arcs(true, |parser| Ok((parser.place()?, transition)))?;
            }
            "pl" => {
                let place = self.place()?;
                self.label()?;
                self.marking(place)?;
                self.arcs(false, |parser| Ok((place, parser.transition()?)))?;
            }
            "pr" => {
                self.omitted.priorities = true;
                self.ranked()?;
                if !self.lexer.eat_any(&["<", ">"]) {
                    return Err(self.lexer.expected("'<' or '>'"));
                }
                self.ranked()?;
            }
            "lb" => (0..2).try_for_each(|_| self.name("a node and its label").map(drop))?,
            _ => (0..3).try_for_each(|_| self.name("a note, 0 or 1, and a text").map(drop))?,
        }
        Ok(())
    }

    fn label(&mut self) -> Parsed<()> {
        if self.lexer.eat(":") { self.name("a label").map(drop) } else { Ok(()) }
    }

    /// `[0,w[`, which is the default, or another such as `]2,3]`.
    fn interval(&mut self) -> Parsed<()> {
        let closed = self.lexer.peek().text == "[";
        if !self.lexer.eat_any(&["[", "]"]) {
            return Ok(());
        }
        let earliest = self.number()?;
        self.lexer.expect(",")?;
        let latest = if self.lexer.eat("w") { None } else { Some(self.number()?) };
        if !self.lexer.eat_any(&["[", "]"]) {
            return Err(self.lexer.expected("']' or '['"));
        }
        self.omitted.time |= !closed || earliest > 0 || latest.is_some();
        Ok(())
    }

    fn marking(&mut self, place: usize) -> Parsed<()> {
        if !self.lexer.eat("(") {
            return Ok(());
        }
        let (at, tokens) = (self.lexer.peek(), self.number()?);
        let place = &mut self.net.places[place];
        if place.initial_least > 0 {
            return Err(at.fault(format!("'{}' has a marking already", excerpt(&place.id))));
        }
        *place = Place::new(std::mem::take(&mut place.id), tokens);
        self.lexer.expect(")")
    }

    /// Nothing, or `inputs -> outputs`. `ends` reads a node, and gives the place and transition.
    fn arcs(
        &mut self,
        of_transition: bool,
        ends: impl Fn(&mut Self) -> Parsed<(usize, usize)>,
    ) -> Parsed<()> {
        if !self.at_name() && self.lexer.peek().text != "->" {
            return Ok(());
        }
        for into_transition in [of_transition, !of_transition] {
            while self.at_name() {
                let offset = self.lexer.peek().offset;
                let (place, transition) = ends(self)?;
                if let Some((kind, weight)) = self.inscription(into_transition)? {
                    let link = Link { place, into_transition, kind, weight, offset };
                    self.links[transition].push(link);
                }
            }
            if into_transition == of_transition {
                self.lexer.expect("->")?;
            }
        }
        Ok(())
    }

    /// `None` for a stopwatch arc, which acts on the clock alone.
    fn inscription(&mut self, into_transition: bool) -> Parsed<Option<(ArcKind, u64)>> {
        let sign = self.lexer.peek();
        let kind = match sign.text {
            "*" => Some(ArcKind::Normal),
            "?" | "?-" | "!" | "!-" if !into_transition => {
                return Err(sign.fault("only an arc into a transition can be of this kind"));
            }
            "?" => Some(ArcKind::Read),
            "?-" => Some(ArcKind::Inhibitor),
            "!" | "!-" => None,
            _ => return Ok(Some((ArcKind::Normal, 1))),
        };
        self.lexer.take();
        let weight = self.number()?;
        self.omitted.time |= kind.is_none();
        self.omitted.weightless_inhibitors |= kind == Some(ArcKind::Inhibitor) && weight == 0;
        Ok(kind.map(|kind| (kind, weight)))
    }

    /// Digits, and perhaps a letter for a power of 1,000.
    fn number(&mut self) -> Parsed<u64> {
        let token = self.lexer.peek();
        let (digits, suffix) = token.text.split_at(span(token.text, |c| c.is_ascii_digit()));
        let power = ["", "K", "M", "G", "T", "P", "E"].iter().position(|known| *known == suffix);
        let power = power.filter(|_| !digits.is_empty());
        let power = power.ok_or_else(|| self.lexer.expected("a natural number"))?;
        self.lexer.take();
        let value = from_digits(digits, token.offset)?.checked_mul(1000u64.pow(power as u32));
        value.ok_or_else(|| too_large(token.offset, "this number"))
    }

    /// One side of a priority. Naming a transition there declares it.
    fn ranked(&mut self) -> Parsed<()> {
        self.transition()?;
        while self.at_name() {
            self.transition()?;
        }
        Ok(())
    }

    fn place(&mut self) -> Parsed<usize> {
        let (id, places) = (self.id("a place")?, &mut self.net.places);
        Ok(*self.places.entry(id).or_insert_with_key(|id| {
            places.push(Place::new(&**id, 0));
            places.len() - 1
        }))
    }

    fn transition(&mut self) -> Parsed<usize> {
        let id = self.id("a transition")?;
        Ok(*self.transitions.entry(id).or_insert_with_key(|id| {
            self.net.transitions.push(Transition { id: id.to_string(), ..Transition::default() });
            self.links.push(Vec::new());
            self.links.len() - 1
        }))
    }

    /// Ids are printed as they are, so they may not hold what a terminal would obey.
    fn id(&mut self, what: &str) -> Parsed<Cow<'a, str>> {
        let token = self.lexer.peek();
        if token.kind == Kind::Word && token.text.contains(char::is_control) {
            return Err(token.fault("this name has a control character, or lacks its '}'"));
        }
        self.name(what)
    }

    fn name(&mut self, what: &str) -> Parsed<Cow<'a, str>> {
        self.lexer.poll(self.limits)?;
        if self.at_name() {
            Ok(unbraced(self.lexer.take().text))
        } else {
            Err(self.lexer.expected(what))
        }
    }

    fn at_name(&self) -> bool {
        let next = self.lexer.peek();
        matches!(next.kind, Kind::Word | Kind::Number) && !KEYWORDS.contains(&next.text)
    }
}

#[cfg(test)]
mod tests {
    use crate::format::testing::{reads, refuses, warns};

    #[test]
    fn declarations_are_superposed() {
        reads(
            "# a\ntr t : go [0,w[ p*2 q?3 r?-4K -> p\npl p (1M)",
            "p=1000000; q=0; r=0; t: 2p 3q r<4000 -> 1p 3q",
        );
        reads(
            "pl p t*2 -> u?1 t\ntr t p ->\nnt n 1 {a\nnote}\nlb t x",
            "p=0; t: 2p -> 2p; u: 1p -> 1p",
        );
        reads(r"tr {a \} #} {tr} -> {1'} 1'", "tr=0; 1'=0; a } #: 1tr -> 21'");
    }

    #[test]
    fn what_only_forbids_runs_is_left_out_with_a_warning() {
        for text in ["tr t [0,1]", "tr t ]0,w[", "tr t [1,w[", "tr t p!1 ->", "tr t p!-1 ->"] {
            warns(text, "time is ignored");
        }
        warns("pr t u > v", "priorities are ignored");
        warns("tr t [1,2] pr t < u", "time and priorities are ignored");
    }

    #[test]
    fn errors_name_their_cause() {
        refuses("tr t p q", "expected '->'");
        refuses("tr t -> p?1", "into a transition");
        refuses("tr t p*x ->", "a natural number");
        refuses("pl p (1) pl p (2)", "has a marking already");
        refuses("pl p (19E)", "overflow");
        refuses("tr {t", "expected a transition");
        refuses("tr {t\ntr {u}", "lacks its '}'");
    }
}
