//! Reads expressions as people type them: `2x+1`, `2*x + 1`, `x²`, `F_3^2(1)`, `F_{omega}(4)`.

use num_bigint::BigUint;

use super::expression::{Expression, Named};
use super::tower::EXACT_DIGITS;
use crate::error::Result;
use crate::input::Parsed;
use crate::input::lexer::{Kind, Lexer, Syntax};

/// The most operands in one expression. It also bounds the depth of every walk over one.
const MOST_OPERANDS: usize = 200;

/// Each letter is a token of its own, so that `2xF_2` needs no spaces.
static SYNTAX: Syntax = Syntax {
    comments: &[],
    word: |_| 0,
    signs: &["**", "exp2", "omega", "\\omega", ",...,", ",…,", "...", ".."],
    end: "the end",
};

/// Reads all of a short text, which errors call `what`. `more` is what might go on with it.
pub(super) fn whole<T>(
    text: &str,
    what: &str,
    more: &str,
    read: impl FnOnce(&mut Lexer) -> Parsed<T>,
) -> Result<T> {
    let mut lexer = Lexer::new(text, &SYNTAX);
    let value =
        read(&mut lexer).and_then(|value| lexer.expect_kind(Kind::End, more).map(|_| value));
    value.map_err(|fault| fault.locate_in_argument(text, what))
}

/// A natural number in decimal, of at most [`EXACT_DIGITS`] digits.
pub(crate) fn natural(text: &str) -> Result<BigUint> {
    let read = |lexer: &mut Lexer| number(lexer)?.ok_or_else(|| lexer.expected("a natural number"));
    whole(text, "the number", "a digit", read)
}

pub(super) fn expression(text: &str) -> Result<Expression> {
    whole(text, "the expression", "+, * or ^", |lexer| Parser { lexer, operands: 0 }.sum())
}

pub(super) fn number(lexer: &mut Lexer) -> Parsed<Option<BigUint>> {
    match lexer.take_if(Kind::Number) {
        Some(token) if token.text.len() > EXACT_DIGITS => {
            Err(token.fault(format!("a number may have {EXACT_DIGITS} digits at most")))
        }
        token => Ok(token.and_then(|token| token.text.parse().ok())),
    }
}

/// A dimension or a level.
pub(super) fn index(lexer: &mut Lexer, what: &str) -> Parsed<u64> {
    let token = lexer.expect_kind(Kind::Number, what)?;
    let too_large = |_| token.fault(format!("{what} may be {} at most", u32::MAX));
    token.text.parse::<u32>().map(u64::from).map_err(too_large)
}

struct Parser<'a, 'b> {
    lexer: &'b mut Lexer<'a>,
    operands: usize,
}

impl Parser<'_, '_> {
    fn count_operand(&mut self) -> Parsed<()> {
        self.operands += 1;
        if self.operands > MOST_OPERANDS {
            return Err(self
                .lexer
                .peek()
                .fault(format!("an expression may have {MOST_OPERANDS} operands at most")));
        }
        Ok(())
    }

    fn sum(&mut self) -> Parsed<Expression> {
        let mut sum = self.product()?;
        loop {
            if self.lexer.eat("+") {
                sum = sum.plus(self.product()?);
            } else if self.lexer.eat_any(&["-", "−"]) {
                self.count_operand()?;
                let subtracted = self.lexer.peek();
                let Expression::Number(number) = self.product()? else {
                    return Err(subtracted.fault(
                        "only a number can be subtracted: every function here must be monotone",
                    ));
                };
                sum = Expression::Minus(sum.into(), number);
            } else {
                return Ok(sum);
            }
        }
    }

    fn product(&mut self) -> Parsed<Expression> {
        let mut product = self.power()?;
        while self.lexer.eat_any(&["*", "·", "×"])
            || matches!(self.lexer.peek().text, "x" | "(" | "F")
        {
            product = product.times(self.power()?);
        }
        Ok(product)
    }

    fn power(&mut self) -> Parsed<Expression> {
        let base = self.atom()?;
        Ok(if self.lexer.eat_any(&["^", "**"]) {
            base.raised_to(self.power()?)
        } else if self.lexer.eat("²") {
            base.raised_to(Expression::number(2u32))
        } else if self.lexer.eat("³") {
            base.raised_to(Expression::number(3u32))
        } else {
            base
        })
    }

    fn atom(&mut self) -> Parsed<Expression> {
        self.count_operand()?;
        if let Some(number) = number(self.lexer)? {
            return Ok(Expression::Number(number));
        }
        if self.lexer.eat("x") {
            return Ok(Expression::Variable);
        }
        for (open, close) in [("(", ")"), ("{", "}")] {
            if self.lexer.eat(open) {
                let inner = self.sum()?;
                return self.lexer.expect(close).map(|()| inner);
            }
        }
        let function = self.name()?;
        let times = if self.lexer.eat("^") { self.atom()? } else { Expression::number(1u32) };
        // A bare `F_2` is F_2(x).
        let applied = self.lexer.peek().text == "(";
        Ok(function.iterated(times, if applied { self.atom()? } else { Expression::Variable }))
    }

    fn name(&mut self) -> Parsed<Named> {
        let lexer = &mut *self.lexer;
        if lexer.eat("exp2") {
            return Ok(Named::Exp2);
        }
        let Some(letter) = ["F", "A", "G"].into_iter().find(|letter| lexer.eat(letter)) else {
            return Err(lexer.expected("a number, x, '(' or a function such as F_2"));
        };
        lexer.eat("_");
        let braced = lexer.eat("{");
        let level = lexer.peek();
        let function = match letter {
            "F" if lexer.eat_any(&["omega", "\\omega", "ω", "w"]) => Named::FOmega,
            "F" => Named::F(index(lexer, "a level")?),
            "G" => Named::G(index(lexer, "a level")?),
            _ => match index(lexer, "a level")? {
                0 => return Err(level.fault("the levels of A start at A_1")),
                level => Named::A(level),
            },
        };
        if braced {
            lexer.expect("}")?;
        }
        Ok(function)
    }
}
