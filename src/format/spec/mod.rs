//! mist's `.spec` format: `vars`, `rules`, `init`, `target` and `invariants`.
//!
//! Rules become the transitions `t0`, `t1`, … in file order. Invariants are unchecked hints, so
//! they are read and not used.

mod rule;

#[cfg(test)]
mod tests;

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::number::too_large;
use crate::input::lexer::{Kind, Lexer, Syntax, is_in_name, span};
use crate::input::{Fault, Parsed, excerpt};
use crate::limits::Limits;
use crate::net::write::mist_difference;
use crate::net::{Net, Place, Update};
use crate::order::Count;
use rule::{Assignment, Constraint, Rule, intersect};

pub(super) static SYNTAX: Syntax = Syntax {
    comments: &[("#", "\n")],
    word,
    signs: &["->", ">=", "<="],
    end: "the end of the file",
};

/// Names that come from Java have `$` in them.
fn word(text: &str) -> usize {
    if text.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return 0;
    }
    span(text, |c| is_in_name(c) || matches!(c, '.' | '$'))
}

pub(super) fn parse(text: &str, limits: &Limits) -> Parsed<Net> {
    let lexer = Lexer::new(text, &SYNTAX);
    let mut parser = Parser { lexer, limits, index: HashMap::default(), net: Net::default() };
    parser.variables()?;
    parser.rules()?;
    parser.initial_marking()?;
    parser.target()?;
    parser.invariants()?;
    parser.lexer.expect_kind(Kind::End, "the end of the file")?;
    if let Some(what) = mist_difference(&parser.net) {
        let warning = format!("mist reads this file differently, or not at all: it has {what}");
        parser.net.warnings.push(warning);
    }
    Ok(parser.net)
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    limits: &'a Limits,
    index: HashMap<&'a str, usize>,
    net: Net,
}

impl Parser<'_> {
    fn at_section_end(&self) -> bool {
        matches!(self.lexer.peek().text, "" | "vars" | "rules" | "init" | "target" | "invariants")
    }

    fn variables(&mut self) -> Parsed<()> {
        self.lexer.expect("vars")?;
        while self.lexer.peek().kind == Kind::Word && !self.at_section_end() {
            self.lexer.poll(self.limits)?;
            let name = self.lexer.peek().text;
            let Entry::Vacant(entry) = self.index.entry(name) else {
                let cause = format!("the variable '{}' is declared twice", excerpt(name));
                return Err(self.lexer.peek().fault(cause));
            };
            entry.insert(self.net.places.len());
            self.net.places.push(Place { initial: Count::Omega, ..Place::new(name, 0) });
            self.lexer.take();
            self.lexer.eat(",");
        }
        self.lexer.expect_as("rules", "a variable or 'rules'")
    }

    fn rules(&mut self) -> Parsed<()> {
        let mut rule = Rule::default();
        let (mut first_override, mut overrides) = (None, 0);
        while !self.at_section_end() {
            self.lexer.poll(self.limits)?;
            let number = self.net.transitions.len();
            rule.offset = self.lexer.peek().offset;
            if self.lexer.peek().text != "->" {
                self.conjunction(&mut rule.guards)?;
            }
            self.lexer.expect_as("->", "',' or '->'")?;
            while self.lexer.peek().text != ";" && !self.at_section_end() {
                rule.assignments.push(self.assignment()?);
                if !self.lexer.eat(",") {
                    break;
                }
            }
            if !self.at_section_end() {
                self.lexer.expect_as(";", "',' or ';'")?;
            }
            if let Some(place) = rule.drop_overridden() {
                first_override.get_or_insert((number, place));
                overrides += 1;
            }
            let transition = rule.take_transition(format!("t{number}"), &self.net.places)?;
            self.net.transitions.push(transition);
        }
        // A net of the standard suite does this, so it cannot be an error.
        if let Some((number, place)) = first_override {
            let others = match overrides - 1 {
                0 => String::new(),
                more => format!(" (likewise in {more} more)"),
            };
            let name = self.name(place);
            let warning =
                format!("rule t{number} assigns '{name}' twice, and the last counts{others}");
            self.net.warnings.push(warning);
        }
        Ok(())
    }

    /// `x' = sum`.
    fn assignment(&mut self) -> Parsed<(usize, Assignment)> {
        let offset = self.lexer.peek().offset;
        let place = self.variable()?;
        self.lexer.expect_as("'", "an update such as x' = x + 1")?;
        self.lexer.expect("=")?;
        let (mut own, mut others, mut constant) = (0, Vec::new(), 0);
        let mut negative = self.lexer.eat("-");
        loop {
            self.lexer.poll(self.limits)?;
            let term_offset = self.lexer.peek().offset;
            // Far fewer than 2^63 terms fit in a file, so these sums stay within 128 bits.
            match self.term()? {
                (n, None) => constant += if negative { -i128::from(n) } else { i128::from(n) },
                (0, Some(_)) => {}
                (_, Some(source)) if negative => {
                    let name = self.name(source);
                    let cause = format!("subtracting a variable ('{name}') is not supported");
                    return Err(Fault::unsupported(term_offset, cause));
                }
                (n, Some(source)) if source == place => own += u128::from(n),
                (n, Some(source)) => others.push((source, u128::from(n))),
            }
            negative = self.lexer.eat("-");
            if !negative && !self.lexer.eat("+") {
                break;
            }
        }
        let fit = |n: u128| u64::try_from(n).map_err(|_| too_large(offset, "a sum in this update"));
        fit(constant.unsigned_abs())?;
        if own == 1 && others.is_empty() {
            return Ok((place, Assignment::Shift(constant)));
        }
        others.extend((own > 0).then_some((place, own)));
        others.sort_unstable();
        let sources = others.chunk_by(|a, b| a.0 == b.0);
        let terms = sources.map(|same| Ok((same[0].0, fit(same.iter().map(|t| t.1).sum())?)));
        let terms = terms.collect::<Parsed<_>>()?;
        Ok((place, Assignment::Affine(Update { place, terms, constant })))
    }

    /// `n`, `x`, `n*x`, `nx` or `x*n`, as a number and perhaps a variable.
    fn term(&mut self) -> Parsed<(u64, Option<usize>)> {
        if let Some(number) = self.lexer.take_if(Kind::Number) {
            let (n, next) = (number.value()?, self.lexer.peek());
            // `2x` is a product, but `0 x' = …` lacks a comma.
            let joined = next.kind == Kind::Word && next.offset == number.end();
            let scaled = joined || self.lexer.eat("*");
            return Ok((n, scaled.then(|| self.variable()).transpose()?));
        }
        let source = self.variable()?;
        Ok((if self.lexer.eat("*") { self.lexer.natural()? } else { 1 }, Some(source)))
    }

    fn initial_marking(&mut self) -> Parsed<()> {
        self.lexer.expect_as("init", "a rule or 'init'")?;
        let mut constraints = Vec::new();
        if !self.at_section_end() {
            self.conjunction(&mut constraints)?;
            self.lexer.eat(";");
        }
        if !self.at_section_end() {
            return Err(self.lexer.expected("',' or 'target' (init has no alternatives)"));
        }
        intersect(&mut constraints);
        for Constraint { place, least, most, offset } in constraints {
            if most.is_some_and(|most| most < least) {
                let cause = format!("no initial count of '{}' satisfies this", self.name(place));
                return Err(Fault::invalid(offset, cause));
            }
            self.net.places[place].initial = most.map_or(Count::Omega, Count::Finite);
            self.net.places[place].initial_least = least;
        }
        Ok(())
    }

    fn target(&mut self) -> Parsed<()> {
        if !self.lexer.eat("target") {
            return Ok(());
        }
        let mut constraints = Vec::new();
        while !self.at_section_end() {
            self.conjunction(&mut constraints)?;
            self.lexer.eat(";");
            intersect(&mut constraints);
            if self.net.target_refusal.is_none()
                && let Some(capped) = constraints.iter().find(|c| c.most.is_some())
            {
                self.net.target_refusal = Some(format!(
                    "the target is not upward-closed: it bounds '{}' from above",
                    self.name(capped.place)
                ));
            }
            let needed = constraints.drain(..).filter(|c| c.least > 0);
            self.net.target.push(needed.map(|c| (c.place, c.least)).collect());
        }
        if self.net.target_refusal.is_some() {
            self.net.target.clear();
        }
        Ok(())
    }

    fn invariants(&mut self) -> Parsed<()> {
        if self.lexer.eat("invariants") {
            while !self.at_section_end() {
                self.lexer.poll(self.limits)?;
                self.lexer.take();
            }
        }
        Ok(())
    }

    /// Constraints with commas between them.
    fn conjunction(&mut self, constraints: &mut Vec<Constraint>) -> Parsed<()> {
        loop {
            self.lexer.poll(self.limits)?;
            if self.lexer.peek().text == "true" && !self.index.contains_key("true") {
                self.lexer.take();
            } else {
                constraints.push(self.constraint()?);
            }
            if !self.lexer.eat(",") || self.at_section_end() {
                return Ok(());
            }
        }
    }

    fn constraint(&mut self) -> Parsed<Constraint> {
        let offset = self.lexer.peek().offset;
        let place = self.variable()?;
        let lexer = &mut self.lexer;
        let (least, most) = if lexer.eat(">=") {
            (lexer.natural()?, None)
        } else if lexer.eat("=") {
            lexer.natural().map(|n| (n, Some(n)))?
        } else if lexer.eat("<=") {
            (0, Some(lexer.natural()?))
        } else if lexer.eat(">") {
            (lexer.natural()?.checked_add(1).ok_or_else(|| too_large(offset, "this bound"))?, None)
        } else if lexer.eat("<") {
            // Nothing is below 0, and nothing is in [1, 0].
            lexer.natural()?.checked_sub(1).map_or((1, Some(0)), |most| (0, Some(most)))
        } else {
            lexer.expect_as("in", "'>=', '=' or 'in'")?;
            lexer.expect("[")?;
            let least = lexer.natural()?;
            lexer.expect(",")?;
            let most = lexer.natural()?;
            lexer.expect("]")?;
            (least, Some(most))
        };
        Ok(Constraint { place, least, most, offset })
    }

    fn variable(&mut self) -> Parsed<usize> {
        self.lexer.poll(self.limits)?;
        let name = self.lexer.expect_kind(Kind::Word, "a variable")?;
        let unknown =
            || name.fault(format!("'{}' is not declared under 'vars'", excerpt(name.text)));
        self.index.get(name.text).copied().ok_or_else(unknown)
    }

    fn name(&self, place: usize) -> String {
        excerpt(&self.net.places[place].id)
    }
}
