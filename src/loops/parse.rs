//! Reads a loop program, a statement a line: `vars`, `while`, the choices, and `rank` lines.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::program::{Choice, Condition, Operator, Program, Term};
use super::syntax::{SYNTAX, check_length, group_holds, is_name, is_over};
use crate::bounds::{self, EXACT_DIGITS};
use crate::error::{Error, Result};
use crate::input::lexer::Lexer;
use crate::input::{Parsed, excerpt};

/// The most variables, choices or ranks.
const MOST_ITEMS: usize = 1_000;
const MOST_EXPONENT: u32 = 64;
const KEYWORDS: [&str; 14] = [
    "vars", "while", "do", "end", "rank", "if", "and", "or", "not", "true", "false", "min", "max",
    "abs",
];
const COMPARISONS: [(&[&str], &[Ordering]); 6] = [
    (&["<"], &[Less]),
    (&["<=", "≤"], &[Less, Equal]),
    (&["=", "=="], &[Equal]),
    (&["!=", "≠", "<>"], &[Less, Greater]),
    (&[">=", "≥"], &[Greater, Equal]),
    (&[">"], &[Greater]),
];

pub(crate) fn parse(text: &str) -> Result<Program> {
    let (mut program, mut in_loop) = (Program::default(), false);
    for tokens in Lexer::lines(text, &SYNTAX) {
        let start = tokens.peek();
        let line = Line { tokens: tokens.clone(), program: &mut program };
        let read = check_length(tokens).and_then(|()| line.statement(&mut in_loop));
        read.map_err(|fault| fault.or_at(start.offset).locate(text))?;
    }
    let missing = match () {
        () if !in_loop => "'while' line",
        () if program.choices.is_empty() => "assignment, such as 'a := a - 1'",
        () if program.ranks.is_empty() => "'rank' line; give one for each ranking function",
        () => return Ok(program),
    };
    Err(Error::invalid(format!("the program has no {missing}")))
}

struct Line<'a> {
    tokens: Lexer<'a>,
    program: &'a mut Program,
}

impl Line<'_> {
    fn statement(mut self, in_loop: &mut bool) -> Parsed<()> {
        // `or` between choices and `end` after them are allowed, and mean nothing.
        if *in_loop {
            self.tokens.eat_any(&["or", "end"]);
        }
        if is_over(&self.tokens) {
            return Ok(());
        }
        if self.tokens.eat("vars") {
            self.declarations()?;
        } else if self.tokens.eat("rank") {
            let rank = self.sum()?;
            self.program.ranks.push(rank);
        } else if self.tokens.eat("while") {
            if std::mem::replace(in_loop, true) {
                return Err(Error::invalid("a program has only one 'while'").into());
            }
            self.program.guard = self.disjunction()?;
            self.tokens.eat_any(&["do", ":"]);
        } else if *in_loop {
            let choice = self.choice()?;
            self.program.choices.push(choice);
        } else {
            return Err(self.tokens.expected("'vars' or 'while'"));
        }
        let Program { variables, choices, ranks, .. } = &*self.program;
        if variables.len().max(choices.len()).max(ranks.len()) > MOST_ITEMS {
            return Err(Error::invalid(format!(
                "a program may have {MOST_ITEMS} variables, choices and ranks at most"
            ))
            .into());
        }
        if is_over(&self.tokens) {
            Ok(())
        } else {
            Err(self.tokens.expected("the end of the line"))
        }
    }

    /// `a b c=1`
    fn declarations(&mut self) -> Parsed<()> {
        while !is_over(&self.tokens) {
            let name = self.tokens.peek().text;
            if !is_name(name) || KEYWORDS.contains(&name) {
                return Err(self.tokens.expected("a name for a variable"));
            }
            if self.program.variables.iter().any(|known| known == name) {
                return Err(self
                    .tokens
                    .peek()
                    .fault(format!("'{}' is declared twice", excerpt(name))));
            }
            self.tokens.take();
            let default = if self.tokens.eat("=") {
                Some(if self.tokens.eat_any(&["-", "−"]) {
                    -self.number()?
                } else {
                    self.number()?
                })
            } else {
                None
            };
            self.program.variables.push(name.into());
            self.program.defaults.push(default);
            self.tokens.eat(",");
        }
        Ok(())
    }

    /// `a, b := a - 1, a if b > 0`
    fn choice(&mut self) -> Parsed<Choice> {
        let mut targets = vec![self.variable()?];
        while self.tokens.eat(",") {
            let target = self.variable()?;
            if targets.contains(&target) {
                return Err(Error::invalid(format!(
                    "'{}' is assigned twice",
                    self.program.variables[target]
                ))
                .into());
            }
            targets.push(target);
        }
        if !self.tokens.eat_any(&[":=", "←", "="]) {
            return Err(self.tokens.expected("':='"));
        }
        let mut terms = vec![self.sum()?];
        while self.tokens.eat(",") {
            terms.push(self.sum()?);
        }
        if terms.len() != targets.len() {
            let (left, right) = (targets.len(), terms.len());
            return Err(self
                .tokens
                .peek()
                .fault(format!("the two sides of ':=' differ in length, {left} against {right}")));
        }
        let guard = if self.tokens.eat("if") { self.disjunction()? } else { Condition::True };
        Ok(Choice { guard, updates: targets.into_iter().zip(terms).collect() })
    }

    fn disjunction(&mut self) -> Parsed<Condition> {
        let mut condition = self.conjunction()?;
        while self.tokens.eat_any(&["or", "||", "∨"]) {
            condition = Condition::Or(condition.into(), self.conjunction()?.into());
        }
        Ok(condition)
    }

    fn conjunction(&mut self) -> Parsed<Condition> {
        let mut condition = self.literal()?;
        while self.tokens.eat_any(&["and", "&&", "∧"]) {
            condition = Condition::And(condition.into(), self.literal()?.into());
        }
        Ok(condition)
    }

    fn literal(&mut self) -> Parsed<Condition> {
        let logical = |token: &str| {
            ["true", "false"].contains(&token)
                || COMPARISONS.iter().any(|(signs, _)| signs.contains(&token))
        };
        if self.tokens.eat_any(&["not", "!", "¬"]) {
            Ok(Condition::Not(self.literal()?.into()))
        } else if self.tokens.eat("true") {
            Ok(Condition::True)
        } else if self.tokens.eat("false") {
            Ok(Condition::Not(Condition::True.into()))
        } else if group_holds(&self.tokens, logical) && self.tokens.eat("(") {
            let inner = self.disjunction()?;
            self.tokens.expect(")").map(|()| inner)
        } else {
            let left = self.sum()?;
            let found = COMPARISONS.iter().find(|(signs, _)| self.tokens.eat_any(signs));
            let (_, ways) =
                found.ok_or_else(|| self.tokens.expected("a comparison such as '>'"))?;
            Ok(Condition::Compare(left, ways, self.sum()?))
        }
    }

    fn sum(&mut self) -> Parsed<Term> {
        let mut sum = self.product()?;
        loop {
            let operator = match () {
                () if self.tokens.eat("+") => Operator::Add,
                () if self.tokens.eat_any(&["-", "−"]) => Operator::Subtract,
                () => return Ok(sum),
            };
            sum = binary(operator, sum, self.product()?)?;
        }
    }

    fn product(&mut self) -> Parsed<Term> {
        let mut product = self.factor()?;
        loop {
            let follows = |token| token == "(" || is_name(token) && !KEYWORDS.contains(&token);
            let adjacent = matches!(product, Term::Constant(_)) && follows(self.tokens.peek().text);
            let operator = match () {
                () if adjacent || self.tokens.eat_any(&["*", "·"]) => Operator::Multiply,
                () if self.tokens.eat("/") => Operator::Divide,
                () if self.tokens.eat("%") => Operator::Modulo,
                () => return Ok(product),
            };
            let refusal = self.tokens.peek().fault("a divisor must be a positive constant");
            let factor = self.factor()?;
            if operator != Operator::Multiply
                && !matches!(&factor, Term::Constant(n) if n.is_positive())
            {
                return Err(refusal);
            }
            product = binary(operator, product, factor)?;
        }
    }

    fn factor(&mut self) -> Parsed<Term> {
        if self.tokens.eat_any(&["-", "−"]) {
            return binary(Operator::Subtract, Term::Constant(BigInt::ZERO), self.factor()?);
        }
        let base = self.atom()?;
        if !self.tokens.eat_any(&["^", "**"]) {
            return Ok(base);
        }
        let refusal =
            self.tokens.peek().fault(format!("an exponent must be a number up to {MOST_EXPONENT}"));
        let exponent = self.number().ok().and_then(|n| n.to_u32()).filter(|&n| n <= MOST_EXPONENT);
        let constant = matches!(base, Term::Constant(_));
        folded(Term::Power(base.into(), exponent.ok_or(refusal)?), constant)
    }

    fn atom(&mut self) -> Parsed<Term> {
        let first = self.tokens.peek().text;
        if first.starts_with(|c: char| c.is_ascii_digit()) {
            return self.number().map(Term::Constant);
        }
        if !self.tokens.eat_any(&["min", "max", "abs"]) && first != "(" {
            return self.variable().map(Term::Variable);
        }
        self.tokens.expect("(")?;
        let mut term = self.sum()?;
        while ["min", "max"].contains(&first) && self.tokens.eat(",") {
            term = binary(
                if first == "min" { Operator::Min } else { Operator::Max },
                term,
                self.sum()?,
            )?;
        }
        self.tokens.expect(")")?;
        Ok(if first == "abs" { Term::Abs(term.into()) } else { term })
    }

    fn number(&mut self) -> Parsed<BigInt> {
        let number = bounds::natural(self.tokens.peek().text);
        let number = number.map_err(|_| {
            self.tokens.expected(&format!("a number of {EXACT_DIGITS} digits at most"))
        })?;
        self.tokens.take();
        Ok(number.into())
    }

    fn variable(&mut self) -> Parsed<usize> {
        let name = Some(self.tokens.peek().text)
            .filter(|token| is_name(token) && !KEYWORDS.contains(token));
        let name = name.ok_or_else(|| self.tokens.expected("a variable"))?;
        let at = self.program.variables.iter().position(|known| known == name);
        let at = at.ok_or_else(|| {
            self.tokens
                .peek()
                .fault(format!("'{}' is not declared in a 'vars' line", excerpt(name)))
        })?;
        self.tokens.take();
        Ok(at)
    }
}

fn binary(operator: Operator, a: Term, b: Term) -> Parsed<Term> {
    let constant = matches!((&a, &b), (Term::Constant(_), Term::Constant(_)));
    folded(Term::Binary(operator, a.into(), b.into()), constant)
}

fn folded(term: Term, constant: bool) -> Parsed<Term> {
    if !constant {
        return Ok(term);
    }
    let value = term.value(&[]).filter(|value| value.bits() <= 4 * EXACT_DIGITS as u64);
    value
        .map(Term::Constant)
        .ok_or_else(|| Error::invalid("a constant on this line is too large").into())
}
