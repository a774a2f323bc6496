//! Boolean formulas over linear comparisons, `fireable(t)` and `deadlock`.
//!
//! One grammar serves the command line and LoLA's formula files, whose keywords are the same but
//! for their case. A name may hold any character: the longest that the net knows is taken.

use std::cell::LazyCell;

use super::{MOST_DEPTH, fireable};
use crate::input::lexer::{Kind, Lexer, Syntax, Token, is_in_name, span};
use crate::input::suggest::hint;
use crate::input::{Fault, Parsed};
use crate::net::{Names, Net, Predicate};

static SYNTAX: Syntax = Syntax {
    comments: &[("/*", "*/"), ("{", "}")],
    word: |text| match text.chars().next() {
        Some(quote @ ('"' | '\'')) => text[1..].find(quote).map_or(0, |inside| inside + 2),
        Some(first) if !first.is_ascii_digit() => span(text, is_in_name),
        _ => 0,
    },
    signs: &["<->", "->", "=>", "<=", ">=", "==", "!=", "<>", "&&", "||"],
    end: "the end of the formula",
};

/// Weights and constants stay below this, so that no sum of them overflows.
const MOST_BITS: u32 = 80;
/// `xor` and `<->` write their sides twice.
const MOST_ATOMS: usize = 1 << 22;
const RELATIONS: [&str; 11] = ["<", "<=", "≤", ">", ">=", "≥", "=", "==", "!=", "<>", "≠"];

/// The markings in which a formula holds.
pub(crate) fn predicate(net: &Net, text: &str) -> Parsed<Predicate> {
    let mut parser = Parser::new(net, text);
    let predicate = parser.condition()?;
    parser.end("'and', 'or' or the end of the formula").map(|()| predicate)
}

/// One `EF` or `AG` formula in LoLA's syntax: whether it is `AG`, and what that is applied to.
pub(crate) fn lola_question(net: &Net, text: &str) -> Parsed<(bool, Predicate)> {
    let mut parser = Parser::new(net, text);
    parser.lexer.eat("FORMULA");
    let (always, predicate) = parser.quantified()?;
    parser.lexer.eat(";");
    let next = parser.lexer.peek();
    if parser.lexer.eat_any(&["AND", "OR", "XOR", "->", "<->", ":"]) {
        let cause = "only one EF or AG formula is supported; in LoLA, EF binds tighter than AND and OR, \
                     so put all that it applies to in brackets";
        return Err(next.unsupported(cause));
    }
    parser.end("the end of the formula").map(|()| (always, predicate))
}

/// Σ weight·count + constant.
#[derive(Clone, Default)]
struct Linear {
    terms: Vec<(usize, i128)>,
    constant: i128,
}

enum Value {
    Number(Linear),
    Truth(Predicate),
}

type Lazy<'a> = LazyCell<Names<'a>, Box<dyn FnOnce() -> Names<'a> + 'a>>;

struct Parser<'a> {
    net: &'a Net,
    text: &'a str,
    lexer: Lexer<'a>,
    places: Names<'a>,
    transitions: Lazy<'a>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn new(net: &'a Net, text: &'a str) -> Self {
        let transitions: Lazy = LazyCell::new(Box::new(|| Names::of_transitions(net)));
        Self {
            net,
            text,
            lexer: Lexer::new(text, &SYNTAX),
            places: Names::of_places(net),
            transitions,
            depth: 0,
        }
    }

    fn end(&self, expected: &str) -> Parsed<()> {
        if self.lexer.at_end() { Ok(()) } else { Err(self.lexer.expected(expected)) }
    }

    /// Passes a keyword, in any letter case, or one of its signs.
    fn eat(&mut self, spellings: &[&str]) -> bool {
        let next = self.lexer.peek().text;
        spellings.iter().any(|word| word.eq_ignore_ascii_case(next)) && self.lexer.eat(next)
    }

    fn quantified(&mut self) -> Parsed<(bool, Predicate)> {
        let mut brackets = 0;
        let mut is_negated = false;
        loop {
            match () {
                () if self.lexer.eat("(") => brackets += 1,
                () if self.lexer.eat("NOT") => is_negated = !is_negated,
                () => break,
            }
        }
        let first = self.lexer.take();
        let (always, predicate) = match first.text {
            "REACHABLE" => (false, self.condition()?),
            "INVARIANT" => (true, self.condition()?),
            "IMPOSSIBLE" => (true, self.condition()?.negated()),
            "EF" => (false, self.operand()?),
            "AG" => (true, self.operand()?),
            "E" | "EXPATH" if self.lexer.eat_any(&["F", "EVENTUALLY"]) => (false, self.operand()?),
            "A" | "ALLPATH" if self.lexer.eat_any(&["G", "ALWAYS"]) => (true, self.operand()?),
            _ => {
                return Err(first.unsupported(
                    "expected one EF or AG formula; other temporal formulas are not supported",
                ));
            }
        };
        (0..brackets).try_for_each(|_| self.lexer.expect(")"))?;
        Ok(if is_negated { (!always, predicate.negated()) } else { (always, predicate) })
    }

    fn operand(&mut self) -> Parsed<Predicate> {
        let value = self.negation()?;
        self.truth(value)
    }

    fn condition(&mut self) -> Parsed<Predicate> {
        let value = self.implication()?;
        self.truth(value)
    }

    /// A value that has just been read, where a formula is needed.
    fn truth(&self, value: Value) -> Parsed<Predicate> {
        match value {
            Value::Truth(predicate) => Ok(predicate),
            Value::Number(_) => Err(self.lexer.expected("a comparison, such as '>= 1'")),
        }
    }

    /// One level of precedence: operands of `next`, with any of the `signs` between them.
    fn chain(
        &mut self,
        signs: &[&str],
        next: fn(&mut Self) -> Parsed<Value>,
        join: fn(Vec<Predicate>) -> Predicate,
    ) -> Parsed<Value> {
        let first = next(self)?;
        if !signs.iter().any(|sign| sign.eq_ignore_ascii_case(self.lexer.peek().text)) {
            return Ok(first);
        }
        let mut parts = vec![self.truth(first)?];
        while self.eat(signs) {
            let value = next(self)?;
            parts.push(self.truth(value)?);
        }
        Ok(Value::Truth(join(parts)))
    }

    fn implication(&mut self) -> Parsed<Value> {
        self.binary(&["<->"], |parser| parser.binary(&["->", "implies"], Self::disjunction))
    }

    fn disjunction(&mut self) -> Parsed<Value> {
        self.binary(&["or", "||", "|", "∨", "xor"], |parser| {
            parser.chain(&["and", "&&", "&", "∧", ","], Self::negation, Predicate::all)
        })
    }

    /// As [`Parser::chain`], for signs that differ and group to the left.
    fn binary(&mut self, signs: &[&str], next: fn(&mut Self) -> Parsed<Value>) -> Parsed<Value> {
        let first = next(self)?;
        let is_sign = |token: Token| signs.iter().any(|sign| sign.eq_ignore_ascii_case(token.text));
        if !is_sign(self.lexer.peek()) {
            return Ok(first);
        }
        let (mut cases, depth) = (vec![self.truth(first)?], self.depth);
        while is_sign(self.lexer.peek()) {
            let (sign, value) = (self.lexer.take(), next(self)?);
            let right = self.truth(value)?;
            let sign_is = |word: &str| sign.text.eq_ignore_ascii_case(word);
            if !["<->", "xor", "->", "implies"].into_iter().any(sign_is) {
                cases.push(right);
                continue;
            }
            let left = Predicate::any(std::mem::take(&mut cases));
            self.descend(sign)?;
            if left.atoms().count() + right.atoms().count() > MOST_ATOMS {
                return Err(sign.fault("the formula is too large"));
            }
            let right = if sign_is("xor") { right.negated() } else { right };
            cases = match sign_is("xor") || sign_is("<->") {
                true => vec![
                    Predicate::all([left.negated(), right.negated()]),
                    Predicate::all([left, right]),
                ],
                false => vec![left.negated(), right],
            };
        }
        self.depth = depth;
        Ok(Value::Truth(Predicate::any(cases)))
    }

    fn descend(&mut self, at: Token) -> Parsed<()> {
        self.depth += 1;
        match self.depth > MOST_DEPTH / 2 {
            true => Err(at.fault(format!("the formula nests more than {} deep", MOST_DEPTH / 2))),
            false => Ok(()),
        }
    }

    fn negation(&mut self) -> Parsed<Value> {
        let mut count = 0;
        while !self.starts_place() && self.eat(&["not", "!", "¬"]) {
            count += 1;
        }
        match self.comparison()? {
            value if count == 0 => Ok(value),
            value if count % 2 == 0 => self.truth(value).map(Value::Truth),
            value => Ok(Value::Truth(self.truth(value)?.negated())),
        }
    }

    /// Whether a place comes next, even if it is spelt like a keyword or starts with one.
    fn starts_place(&self) -> bool {
        let next = self.lexer.peek();
        let Some(length) = self.places.longest_prefix(&self.text[next.offset..]) else {
            return false;
        };
        let mut ahead = self.lexer.clone();
        ahead.skip_to(next.offset + length);
        let follows = ahead.peek().text;
        length > next.text.len()
            || RELATIONS.contains(&follows)
            || ["+", "-", "*"].contains(&follows)
    }

    fn comparison(&mut self) -> Parsed<Value> {
        let mut left = match self.sum()? {
            Value::Number(_) if self.lexer.peek().text == "=>" => {
                return Err(self.lexer.expected("'>='"));
            }
            Value::Number(left) if RELATIONS.contains(&self.lexer.peek().text) => left,
            other => return Ok(other),
        };
        let mut all = Vec::new();
        while RELATIONS.contains(&self.lexer.peek().text) {
            let (relation, right) = (self.lexer.take(), self.number(Self::sum)?);
            let terms = left.terms.iter().copied().chain(right.terms.iter().map(|&(p, n)| (p, -n)));
            let bound = right.constant - left.constant;
            let above = |more: i128| Predicate::at_least(terms.clone(), bound + more);
            let below = |less: i128| Predicate::at_most(terms.clone(), bound - less);
            all.push(match relation.text {
                "<" => below(1),
                "<=" | "≤" => below(0),
                ">" => above(1),
                ">=" | "≥" => above(0),
                "=" | "==" => Predicate::all([above(0), below(0)]),
                _ => Predicate::any([above(1), below(1)]),
            });
            left = right;
        }
        Ok(Value::Truth(Predicate::all(all)))
    }

    fn number(&mut self, read: fn(&mut Self) -> Parsed<Value>) -> Parsed<Linear> {
        let first = self.lexer.peek();
        match read(self)? {
            Value::Number(number) => Ok(number),
            Value::Truth(_) => Err(first.fault("expected a number or a place, found a formula")),
        }
    }

    fn sum(&mut self) -> Parsed<Value> {
        let mut sum = match self.lexer.peek().text {
            "-" => Linear::default(),
            _ => match self.product()? {
                Value::Number(first) => first,
                truth @ Value::Truth(_) => return Ok(truth),
            },
        };
        while let sign @ Token { text: "+" | "-", .. } = self.lexer.peek() {
            self.lexer.take();
            let term =
                scaled(self.number(Self::product)?, if sign.text == "-" { -1 } else { 1 }, sign)?;
            sum.terms.extend(term.terms);
            sum.constant += term.constant;
        }
        Ok(Value::Number(sum))
    }

    fn product(&mut self) -> Parsed<Value> {
        let mut product = match self.primary()? {
            Value::Number(first) => first,
            truth @ Value::Truth(_) => return Ok(truth),
        };
        while let sign @ Token { text: "*" | "·" | "×", .. } = self.lexer.peek() {
            self.lexer.take();
            let factor = self.number(Self::primary)?;
            product = match (product.terms.is_empty(), factor.terms.is_empty()) {
                (true, _) => scaled(factor, product.constant, sign)?,
                (_, true) => scaled(product, factor.constant, sign)?,
                _ => return Err(sign.fault("a product of places is not linear")),
            };
        }
        Ok(Value::Number(product))
    }

    fn primary(&mut self) -> Parsed<Value> {
        let next = self.lexer.peek();
        let length = self.places.longest_prefix(&self.text[next.offset..]).unwrap_or(0);
        if next.kind == Kind::Number && length <= next.text.len() {
            let constant = self.lexer.natural()?.into();
            return Ok(Value::Number(Linear { terms: Vec::new(), constant }));
        }
        if !self.starts_place()
            && let Some(truth) = self.keyword()?
        {
            return Ok(Value::Truth(truth));
        }
        if length == 0 && self.lexer.eat("(") {
            // Brackets that only open at the start of others add no depth to the predicate.
            self.descend(next)?;
            let value = self.implication()?;
            self.depth -= 1;
            return self.lexer.expect(")").map(|()| value);
        }
        let keyword = hint(next.text, ["deadlock", "fireable"]);
        if length == 0 && !keyword.is_empty() {
            return Err(next.fault(format!("the net has no place '{}'{keyword}", next.text)));
        }
        let places = name(&mut self.lexer, self.text, &self.places, "a place, a number or '('")?;
        Ok(Value::Number(Linear { terms: places.map(|p| (p, 1)).collect(), constant: 0 }))
    }

    fn keyword(&mut self) -> Parsed<Option<Predicate>> {
        Ok(Some(match () {
            () if self.eat(&["true"]) => Predicate::TRUE,
            () if self.eat(&["false"]) => Predicate::FALSE,
            () if self.eat(&["deadlock"]) => self.net.deadlocks(),
            () if self.lexer.eat("INITIAL") => self.net.starts(),
            () if self.eat(&["fireable"]) => {
                self.lexer.expect("(")?;
                let mut cases = Vec::new();
                while cases.is_empty() || self.lexer.eat(",") {
                    cases.push(fireable(
                        self.net,
                        name(&mut self.lexer, self.text, &self.transitions, "a transition")?,
                    ));
                }
                self.lexer.expect(")")?;
                Predicate::any(cases)
            }
            () => return Ok(None),
        }))
    }
}

/// Passes the name that comes next, and gives what it stands for.
fn name(
    lexer: &mut Lexer,
    text: &str,
    names: &Names,
    what: &str,
) -> Parsed<std::ops::Range<usize>> {
    let (next, rest) = (lexer.peek(), &text[lexer.peek().offset..]);
    let is_keyword = ["and", "or", "not"].iter().any(|word| word.eq_ignore_ascii_case(next.text));
    let length = match names.longest_prefix(rest) {
        Some(length) => length,
        None if next.kind == Kind::Word && !is_keyword => next.text.len(),
        None => return Err(lexer.expected(what)),
    };
    lexer.skip_to(next.offset + length);
    names.find(&rest[..length]).map_err(|cause| Fault::invalid(next.offset, cause).spanning(length))
}

fn scaled(Linear { terms, constant }: Linear, factor: i128, at: Token) -> Parsed<Linear> {
    let times = |n: i128| {
        let product =
            n.checked_mul(factor).filter(|product| product.unsigned_abs() >> MOST_BITS == 0);
        product.ok_or_else(|| at.fault(format!("a number has more than {MOST_BITS} bits")))
    };
    let terms = terms.into_iter().map(|(p, n)| Ok((p, times(n)?)));
    Ok(Linear { terms: terms.collect::<Parsed<_>>()?, constant: times(constant)? })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::mutate::{cases, mutate};
    use crate::net::Builder;
    use crate::order::Count;
    use crate::random::Rng;

    fn net() -> Net {
        let mut builder = Builder::new("");
        for id in ["a", "b", "a-b", "not", "int[]", "in stock"] {
            builder.place(id, 0);
        }
        let t = builder.transition("take two");
        builder.input(0, t, 2).inhibitor(1, t, 3);
        builder.build().unwrap()
    }

    #[test]
    fn a_formula_means_what_its_literal_reading_does() {
        type Meaning = fn(&[i64]) -> bool;
        let formulas: [(_, Meaning); 11] = [
            ("2*a + b >= 4", |m| 2 * m[0] + m[1] >= 4),
            ("a - b = 1 or a-b > 2", |m| m[0] - m[1] == 1 || m[2] > 2),
            ("not not >= 1 and 'in stock' != int[]", |m| m[3] < 1 && m[5] != m[4]),
            ("3*(a - 1) <= (b + in stock)*2", |m| 3 * (m[0] - 1) <= (m[1] + m[5]) * 2),
            ("a > 0 or b > 0 and not > 0", |m| m[0] > 0 || m[1] > 0 && m[3] > 0),
            ("fireable(take two)", |m| m[0] >= 2 && m[1] < 3),
            ("!(DEADLOCK) || -a < -2", |m| m[0] >= 2 && m[1] < 3 || m[0] > 2),
            ("a = 1 -> b = 1", |m| m[0] != 1 || m[1] == 1),
            ("a = 1 XOR b = 1 <-> not = 0", |m| ((m[0] == 1) != (m[1] == 1)) == (m[3] == 0)),
            ("1 <= a < b", |m| 1 <= m[0] && m[0] < m[1]),
            ("a - a >= 0, 2*a != 3, true", |_| true),
        ];
        let mut rng = Rng::new(1);
        for (text, literal) in formulas {
            let parsed = predicate(&net(), text).unwrap_or_else(|f| panic!("{}", f.locate(text)));
            for _ in 0..300 {
                let marking: Vec<_> = (0..6).map(|_| rng.below(4) as i64).collect();
                let holds = parsed.holds(&|p| Count::Finite(marking[p] as u64));
                assert_eq!(holds, literal(&marking), "{text} in {marking:?}");
            }
        }
    }

    #[test]
    fn each_mistake_has_its_column_and_cause() {
        for (text, column, cause) in [
            ("a >= 1 and", 11, "expected a place, a number or '(', found the end"),
            ("a and b >= 1", 3, "expected a comparison"),
            ("a * b >= 1", 3, "not linear"),
            ("a >= 1 or 'in stok' = 0", 11, "did you mean 'in stock'?"),
            ("fireable(a)", 10, "no transition 'a'"),
            ("(a >= 1", 8, "expected ')'"),
            ("a => 1", 3, "expected '>='"),
            ("a >= deadlock", 6, "found a formula"),
            (&"(".repeat(10_000), MOST_DEPTH / 2 + 1, "nests"),
        ] {
            let error = predicate(&net(), text).unwrap_err().locate(text);
            assert!(error.message().contains(cause) && error.column() == Some(column), "{error}");
        }
    }

    #[test]
    fn lolas_quantifiers_come_to_reachable_or_always() {
        let marked = Predicate::covering(&[(0, 1)]);
        for (text, always, is_negated) in [
            ("EF (a > 0)", false, false),
            ("FORMULA ALLPATH ALWAYS a > 0;", true, false),
            ("{ never } IMPOSSIBLE a > 0 AND TRUE", true, true),
            ("NOT (AG NOT a = 0)", false, true),
        ] {
            let expected = if is_negated { marked.negated() } else { marked.clone() };
            assert_eq!(lola_question(&net(), text).unwrap(), (always, expected), "{text}");
        }
        for text in ["EF a > 0 AND b > 0", "AGEF a > 0", "AG EF a > 0"] {
            assert!(lola_question(&net(), text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_damaged_formula_is_read_or_refused() {
        let (net, sample) =
            (net(), "EF (2*(a + 'in stock') >= 1 AND NOT FIREABLE(take two) -> é = 0)");
        let read = (0..cases(5_000)).filter(|&seed| {
            let text = String::from_utf8_lossy(&mutate(sample.as_bytes(), &mut Rng::new(seed)))
                .into_owned();
            lola_question(&net, &text).map_err(|fault| fault.locate(&text)).is_ok()
        });
        assert!(read.count() < cases(5_000) as usize);
    }
}
