//! The machine language and the language of targets. `docs/ica-reach.md` describes both.

mod syntax;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::Path;

use foldhash::HashMap;

use self::syntax::{ARROWS, SYNTAX, has_item, is_name, letter, name};
use super::machine::{Action, Bound, Configuration, Machine, Rule, Target};
use crate::error::{Error, Result};
use crate::input::lexer::{Lexer, Token};
use crate::input::suggest::hint;
use crate::input::{Parsed, read_text};
use crate::limits::Limits;

/// How many states that are never entered get a warning of their own.
const MOST_WARNINGS: usize = 10;

impl Machine {
    /// Reads a machine from a file, which may be gzipped, or from standard input for `-`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::read_within(path.as_ref(), &Limits::new())?.0)
    }

    /// The machine, and what messages call its file.
    pub(crate) fn read_within(path: &Path, limits: &Limits) -> Result<(Self, String)> {
        let source = read_text(path, limits)?;
        let mut machine = parse(&source.text, limits).map_err(|e| e.in_file(&source.name))?;
        for warning in &mut machine.warnings {
            *warning = format!("{}: {warning}", source.name);
        }
        machine.warnings.splice(..0, source.warning);
        Ok((machine, source.name))
    }

    /// Reads a machine from its text.
    pub fn parse(text: &str) -> Result<Self> {
        parse(text, &Limits::new())
    }

    /// Reads a target such as `done x<=2 y=0`: a state, with bounds or values for some counters.
    pub fn target(&self, text: &str) -> Result<Target> {
        let target = self.read_target(Lexer::new(text, &SYNTAX));
        target.map_err(|fault| fault.locate_in_argument(text, "the target"))
    }

    fn read_target(&self, mut line: Lexer) -> Parsed<Target> {
        let state = Names::of("state", &self.states).known(&mut line)?.0;
        let counters = Names::of("counter", &self.counters);
        let mut bounds = BTreeMap::new();
        while has_item(&mut line) {
            let (counter, name) = counters.known(&mut line)?;
            let exact = line.eat("=");
            if !exact && !line.eat_any(&["<=", "≤"]) {
                return Err(line.expected("'<=' or '='"));
            }
            if bounds.insert(counter, Bound { counter, value: line.natural()?, exact }).is_some() {
                return Err(name.fault(format!("'{}' is named twice", name.text)));
            }
        }
        Ok(Target { states: vec![state], bounds: bounds.into_values().collect() })
    }
}

/// Counters are declared in a pass of their own, so the lines may come in any order.
fn parse(text: &str, limits: &Limits) -> Result<Machine> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut reader = Reader::new();
    for pass in [Reader::declare_counters, Reader::statement] {
        for (index, line) in Lexer::lines(&text, &SYNTAX).enumerate() {
            if index % 1024 == 1023 {
                limits.check()?;
            }
            reader.line = index + 1;
            pass(&mut reader, line).map_err(|fault| fault.locate(&text))?;
        }
    }
    reader.finish()
}

/// The states, or the counters, numbered in the order they came.
struct Names<'a> {
    noun: &'static str,
    list: Vec<&'a str>,
    index: HashMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    fn of(noun: &'static str, names: &'a [String]) -> Self {
        let list: Vec<&str> = names.iter().map(String::as_str).collect();
        Self { noun, index: list.iter().copied().zip(0..).collect(), list }
    }

    /// The number of a name, and whether it is new.
    fn intern(&mut self, name: &'a str) -> (usize, bool) {
        let number = *self.index.entry(name).or_insert(self.list.len());
        let new = number == self.list.len();
        if new {
            self.list.push(name);
        }
        (number, new)
    }

    /// Reads one of these names.
    fn known<'t>(&self, line: &mut Lexer<'t>) -> Parsed<(usize, Token<'t>)> {
        let noun = self.noun;
        let name = name(line, &format!("a {noun}"))?;
        if let Some(&number) = self.index.get(name.text) {
            return Ok((number, name));
        }
        let mut advice = hint(name.text, self.list.iter().copied());
        if advice.is_empty() {
            advice = match self.list.len() {
                0 => "; declare it in a 'counters' line".into(),
                1..=12 => format!("; the {noun}s are {}", self.list.join(", ")),
                _ => advice,
            };
        }
        Err(name.fault(format!("unknown {noun} '{}'{advice}", name.text)))
    }

    fn owned(&self) -> Vec<String> {
        self.list.iter().map(|&name| name.to_owned()).collect()
    }
}

struct Reader<'a> {
    counters: Names<'a>,
    states: Names<'a>,
    /// The line that first names each state.
    first_lines: Vec<usize>,
    /// The number of the line that is being read.
    line: usize,
    rules: Vec<Rule>,
    initial: Option<Configuration>,
    finals: Vec<usize>,
}

impl<'a> Reader<'a> {
    fn new() -> Self {
        Self {
            counters: Names::of("counter", &[]),
            states: Names::of("state", &[]),
            first_lines: Vec::new(),
            line: 0,
            rules: Vec::new(),
            initial: None,
            finals: Vec::new(),
        }
    }

    fn declare_counters(&mut self, mut line: Lexer<'a>) -> Parsed<()> {
        if line.take().text != "counters" || ARROWS.contains(&line.peek().text) {
            return Ok(());
        }
        while has_item(&mut line) {
            let name = name(&mut line, "the name of a counter")?;
            if !self.counters.intern(name.text).1 {
                return Err(name.fault(format!("counter '{}' is declared twice", name.text)));
            }
        }
        Ok(())
    }

    /// No word is reserved: a line whose second token is an arrow is a rule.
    fn statement(&mut self, mut line: Lexer<'a>) -> Parsed<()> {
        let whole = line.clone();
        let first = line.take();
        match first.text {
            "" => Ok(()),
            _ if ARROWS.contains(&line.peek().text) => self.rule(whole),
            "counters" => Ok(()),
            "init" if self.initial.is_some() => {
                Err(first.fault("a second 'init' line: there is one initial configuration"))
            }
            "init" => self.init(line),
            "final" => self.finals(line),
            word if is_name(first) => match hint(word, ["counters", "init", "final"]) {
                advice if advice.is_empty() => {
                    Err(line.expected("'->' after the state that starts a rule"))
                }
                advice => Err(first.fault(format!("unknown keyword '{word}'{advice}"))),
            },
            _ => Err(whole.expected("a rule, 'counters', 'init' or 'final'")),
        }
    }

    fn state(&mut self, line: &mut Lexer<'a>) -> Parsed<usize> {
        let (state, new) = self.states.intern(name(line, "a state")?.text);
        if new {
            self.first_lines.push(self.line);
        }
        Ok(state)
    }

    fn init(&mut self, mut line: Lexer<'a>) -> Parsed<()> {
        let state = self.state(&mut line)?;
        let mut values = BTreeMap::new();
        while has_item(&mut line) {
            let (counter, name) = self.counters.known(&mut line)?;
            line.expect("=")?;
            if values.insert(counter, line.natural()?).is_some() {
                return Err(name.fault(format!("'{}' is given two values", name.text)));
            }
        }
        let nonzero = values.into_iter().filter(|&(_, value)| value > 0);
        let counters = nonzero.map(|(counter, value)| (counter, value.into())).collect();
        self.initial = Some(Configuration { state, counters });
        Ok(())
    }

    fn finals(&mut self, mut line: Lexer<'a>) -> Parsed<()> {
        while has_item(&mut line) {
            let state = self.state(&mut line)?;
            self.finals.push(state);
        }
        Ok(())
    }

    fn rule(&mut self, mut line: Lexer<'a>) -> Parsed<()> {
        let from = self.state(&mut line)?;
        line.take();
        let to = self.state(&mut line)?;
        let letter = letter(&mut line)?;
        let mut actions = BTreeMap::new();
        if !line.at_end() {
            let what = if letter.is_some() { "':'" } else { "':' or a letter such as [a]" };
            line.expect_as(":", what)?;
        }
        while !line.at_end() {
            self.action(&mut line, &mut actions)?;
            if !line.at_end() {
                line.expect_as(",", "',' between actions")?;
            }
        }
        self.rules.push(Rule { from, to, letter, actions: actions.into_iter().collect() });
        Ok(())
    }

    fn action(&self, line: &mut Lexer, actions: &mut BTreeMap<usize, Action>) -> Parsed<()> {
        const VERBS: [&str; 3] = ["inc", "dec", "zero"];
        let verb = name(line, "'inc', 'dec' or 'zero'")?;
        if !VERBS.contains(&verb.text) {
            let advice = hint(verb.text, VERBS);
            let cause = format!("'{}' is not 'inc', 'dec' or 'zero'{advice}", verb.text);
            return Err(verb.fault(cause));
        }
        let (counter, name) = self.counters.known(line)?;
        let numbered = line.peek().text.starts_with(|c: char| c.is_ascii_digit() || c == '-');
        let mut amount = || if numbered { line.natural() } else { Ok(1) };
        let action = match verb.text {
            "inc" => Action::Inc(amount()?),
            "dec" => Action::Dec(amount()?),
            _ if numbered => return Err(line.peek().fault("a zero test takes no number")),
            _ => Action::Zero,
        };
        if actions.insert(counter, action).is_some() {
            let cause = format!("this rule names '{}' twice; split it in two rules", name.text);
            return Err(name.fault(cause));
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Machine> {
        let Some(initial) = self.initial.take() else {
            return Err(Error::invalid("no 'init' line names the initial state"));
        };
        self.finals.sort_unstable();
        self.finals.dedup();
        Ok(Machine {
            warnings: self.never_entered(initial.state),
            counters: self.counters.owned(),
            states: self.states.owned(),
            rules: self.rules,
            initial,
            finals: self.finals,
        })
    }

    /// A state that only its own loops enter counts as never entered.
    fn never_entered(&self, initial: usize) -> Vec<String> {
        let names = &self.states.list;
        let mut entered = vec![false; names.len()];
        entered[initial] = true;
        self.rules.iter().filter(|rule| rule.from != rule.to).for_each(|r| entered[r.to] = true);
        let mut orphans = (0..names.len()).filter(|&state| !entered[state]);
        let warn = |state: usize| {
            let others = names.iter().zip(&entered).filter(|other| *other.1).map(|other| *other.0);
            let (line, name) = (self.first_lines[state], names[state]);
            format!("line {line}: state '{name}' is never entered{}", hint(name, others))
        };
        let mut warnings: Vec<String> = orphans.by_ref().take(MOST_WARNINGS).map(warn).collect();
        if let more @ 1.. = orphans.count() {
            warnings.push(format!("states never entered: {more} more"));
        }
        warnings
    }
}
