//! Reads expressions as people type them: `2x+1`, `2*x + 1`, `x²`, `F_3^2(1)`, `F_{omega}(4)`.

use num_bigint::BigUint;

use super::expression::{Expression, Named};
use super::tower::EXACT_DIGITS;
use crate::error::{Error, Result};

/// The most operands in one expression. It also bounds the depth of every walk over one.
const MOST_OPERANDS: usize = 200;

/// A natural number in decimal, of at most [`EXACT_DIGITS`] digits.
pub(crate) fn natural(text: &str) -> Result<BigUint> {
    let mut scanner = Scanner::new(text);
    let number = scanner.number()?.ok_or_else(|| scanner.expected("a natural number"))?;
    scanner.end("a digit")?;
    Ok(number)
}

pub(super) fn expression(text: &str) -> Result<Expression> {
    let mut parser = Parser { scanner: Scanner::new(text), operands: 0 };
    let expression = parser.sum()?;
    parser.scanner.end("+, * or ^")?;
    Ok(expression)
}

/// A position in a short text. Spaces between tokens mean nothing.
pub(super) struct Scanner<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, rest: text.trim_start() }
    }

    /// Takes the first of `spellings` that comes next, if any does.
    pub fn eat(&mut self, spellings: &[&str]) -> bool {
        let after = spellings.iter().find_map(|token| self.rest.strip_prefix(token));
        self.rest = after.map_or(self.rest, str::trim_start);
        after.is_some()
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(&[token]) { Ok(()) } else { Err(self.expected(&format!("'{token}'"))) }
    }

    pub fn number(&mut self) -> Result<Option<BigUint>> {
        let digits = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        if digits > EXACT_DIGITS {
            return Err(Error::usage(format!("a number may have {EXACT_DIGITS} digits at most")));
        }
        let (number, rest) = self.rest.split_at(digits);
        self.rest = rest.trim_start();
        Ok(number.parse().ok())
    }

    /// A dimension or a level.
    pub fn index(&mut self, what: &str) -> Result<u64> {
        let number = self.number()?.ok_or_else(|| self.expected(what))?;
        let too_large = |_| Error::usage(format!("{what} may be {} at most", u32::MAX));
        u32::try_from(number).map(u64::from).map_err(too_large)
    }

    pub fn end(&self, otherwise: &str) -> Result<()> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.expected(otherwise)) }
    }

    pub fn expected(&self, what: &str) -> Error {
        let column = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        Error::usage(match self.rest.chars().next() {
            Some(found) => format!("expected {what} at character {column}, but found {found:?}"),
            None => format!("expected {what} at the end"),
        })
    }
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    operands: usize,
}

impl Parser<'_> {
    fn count_operand(&mut self) -> Result<()> {
        self.operands += 1;
        if self.operands > MOST_OPERANDS {
            return Err(Error::usage(format!(
                "an expression may have {MOST_OPERANDS} operands at most"
            )));
        }
        Ok(())
    }

    fn sum(&mut self) -> Result<Expression> {
        let mut sum = self.product()?;
        loop {
            if self.scanner.eat(&["+"]) {
                sum = sum.plus(self.product()?);
            } else if self.scanner.eat(&["-", "−"]) {
                self.count_operand()?;
                let Expression::Number(number) = self.product()? else {
                    return Err(Error::usage(
                        "only a number can be subtracted: every function here must be monotone",
                    ));
                };
                sum = Expression::Minus(sum.into(), number);
            } else {
                return Ok(sum);
            }
        }
    }

    fn product(&mut self) -> Result<Expression> {
        let mut product = self.power()?;
        while self.scanner.eat(&["*", "·", "×"]) || self.scanner.rest.starts_with(['x', '(', 'F'])
        {
            product = product.times(self.power()?);
        }
        Ok(product)
    }

    fn power(&mut self) -> Result<Expression> {
        let base = self.atom()?;
        Ok(if self.scanner.eat(&["^", "**"]) {
            base.raised_to(self.power()?)
        } else if self.scanner.eat(&["²"]) {
            base.raised_to(Expression::number(2u32))
        } else if self.scanner.eat(&["³"]) {
            base.raised_to(Expression::number(3u32))
        } else {
            base
        })
    }

    fn atom(&mut self) -> Result<Expression> {
        self.count_operand()?;
        if let Some(number) = self.scanner.number()? {
            return Ok(Expression::Number(number));
        }
        if self.scanner.eat(&["x"]) {
            return Ok(Expression::Variable);
        }
        for (open, close) in [("(", ")"), ("{", "}")] {
            if self.scanner.eat(&[open]) {
                let inner = self.sum()?;
                return self.scanner.expect(close).map(|()| inner);
            }
        }
        let function = self.name()?;
        let times = if self.scanner.eat(&["^"]) { self.atom()? } else { Expression::number(1u32) };
        // A bare `F_2` is F_2(x).
        let applied = self.scanner.rest.starts_with('(');
        Ok(function.iterated(times, if applied { self.atom()? } else { Expression::Variable }))
    }

    fn name(&mut self) -> Result<Named> {
        let scanner = &mut self.scanner;
        if scanner.eat(&["exp2"]) {
            return Ok(Named::Exp2);
        }
        let Some(letter) = ["F", "A", "G"].into_iter().find(|letter| scanner.eat(&[letter])) else {
            return Err(scanner.expected("a number, x, '(' or a function such as F_2"));
        };
        scanner.eat(&["_"]);
        let braced = scanner.eat(&["{"]);
        let function = match letter {
            "F" if scanner.eat(&["omega", "\\omega", "ω", "w"]) => Named::FOmega,
            "F" => Named::F(scanner.index("a level")?),
            "G" => Named::G(scanner.index("a level")?),
            _ => match scanner.index("a level")? {
                0 => return Err(Error::usage("the levels of A start at A_1")),
                level => Named::A(level),
            },
        };
        if braced {
            scanner.expect("}")?;
        }
        Ok(function)
    }
}
