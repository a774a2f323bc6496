//! BFC's `.tts`, a thread transition system (Kaiser, Kroening and Wahl, 2012), and its `.prop`.
//!
//! Shared state `i` becomes the place `si`, which has a token while the system is in it. Local
//! state `j` becomes `lj`, which counts its threads. The system starts in `s0`, with one or more
//! threads in `l0`. The lines become the transitions `t0`, `t1`, …

use std::collections::BTreeMap;

use crate::input::Parsed;
use crate::input::lexer::{Kind, Lexer, Syntax};
use crate::limits::Limits;
use crate::net::{Net, Place, Transition, Update};
use crate::order::Count;

static SYNTAX: Syntax = Syntax {
    comments: &[("#", "\n")],
    word: |_| 0,
    signs: &["->", "+>", "~>"],
    end: "the end of the line",
};

/// A file may declare one state for each of its bytes and this many more, so that a short header
/// cannot take all the memory.
const FREE_STATES: usize = 1 << 18;

/// How many shared and local states there are. The places of the shared ones come first.
#[derive(Clone, Copy)]
struct States {
    shared: usize,
    local: usize,
}

pub(super) fn parse(text: &str, limits: &Limits) -> Parsed<Net> {
    let mut lines = Lexer::lines(text, &SYNTAX).filter(|line| !line.at_end());
    let mut header = lines.next().unwrap_or_else(|| Lexer::new(text, &SYNTAX));
    let most = text.len() + FREE_STATES;
    let states = States { shared: size(&mut header, most)?, local: size(&mut header, most)? };
    header.expect_kind(Kind::End, "the end of the line")?;
    limits.reserve_if_large((states.shared + states.local) * size_of::<Place>())?;
    let shared = (0..states.shared).map(|s| Place::new(format!("s{s}"), u64::from(s == 0)));
    let local = (0..states.local).map(|l| Place::new(format!("l{l}"), u64::from(l == 0)));
    let mut net = Net { places: shared.chain(local).collect(), ..Net::default() };
    net.places[states.shared].initial = Count::Omega;
    for (number, mut line) in lines.enumerate() {
        if number % 1024 == 1023 {
            limits.check()?;
        }
        net.transitions.push(states.transition(&mut line, format!("t{number}"))?);
    }
    Ok(net)
}

fn size(header: &mut Lexer, most: usize) -> Parsed<usize> {
    let token = header.expect_kind(Kind::Number, "the numbers of shared and local states")?;
    match token.value()? {
        0 => Err(token.fault("a system needs a shared state and a local state")),
        size if size > most as u64 => {
            Err(token.fault(format!("this is past the limit of {most} states for such a file")))
        }
        size => Ok(size as usize),
    }
}

/// Reads a `.prop` for a net from [`parse`]: `s|l,l,…`, a shared state and a list of threads.
/// Each further line is an alternative.
pub(super) fn target(text: &str, net: &Net) -> Parsed<Vec<Vec<(usize, u64)>>> {
    let shared = net.places.partition_point(|place| place.id.starts_with('s'));
    let states = States { shared, local: net.places.len() - shared };
    let alternative = |mut line: Lexer| {
        let mut needed = BTreeMap::from([(states.shared(&mut line)?, 1)]);
        line.expect("|")?;
        while !line.at_end() {
            *needed.entry(states.local(&mut line)?).or_default() += 1;
            if !line.at_end() {
                line.expect(",")?;
            }
        }
        Ok(needed.into_iter().collect())
    };
    Lexer::lines(text, &SYNTAX).filter(|line| !line.at_end()).map(alternative).collect()
}

impl States {
    fn shared(self, line: &mut Lexer) -> Parsed<usize> {
        state(line, "shared", self.shared)
    }

    fn local(self, line: &mut Lexer) -> Parsed<usize> {
        Ok(self.shared + state(line, "local", self.local)?)
    }

    /// `s l -> s' l'` moves a thread, and `a ~> b` after it moves all the others in `a` to `b`.
    /// `s l +> s' l'` lets a thread in `l` start one in `l'`. `s l ~> s' l'` moves all in `l`.
    fn transition(self, line: &mut Lexer, id: String) -> Parsed<Transition> {
        let (shared, from) = (self.shared(line)?, self.local(line)?);
        let arrow = line.peek().text;
        if !line.eat_any(SYNTAX.signs) {
            return Err(line.expected("'->', '+>' or '~>'"));
        }
        let (next, to) = (self.shared(line)?, self.local(line)?);
        let (mut pre, mut post) = (vec![(shared, 1)], BTreeMap::from([(next, 1)]));
        let mut moves = BTreeMap::new();
        if arrow == "~>" {
            moves.insert(from, to);
        } else {
            pre.push((from, 1));
            post.insert(to, 1);
        }
        if arrow == "+>" {
            *post.entry(from).or_default() += 1;
        }
        while arrow == "->" && !line.at_end() {
            let (at, source) = (line.peek(), self.local(line)?);
            line.expect("~>")?;
            let target = self.local(line)?;
            if moves.insert(source, target).is_some_and(|other| other != target) {
                let cause = "a transfer that lets each thread choose its state is not supported";
                return Err(at.unsupported(cause));
            }
        }
        line.expect_kind(Kind::End, "the end of the line")?;
        let updates = transfers(moves, (arrow == "->").then_some(from), &mut post);
        Ok(Transition {
            id,
            pre,
            post: post.into_iter().collect(),
            updates,
            ..Transition::default()
        })
    }
}

/// The updates that move every thread but the `active` one. They take over their places' `post`.
fn transfers(
    mut moves: BTreeMap<usize, usize>,
    active: Option<usize>,
    post: &mut BTreeMap<usize, u64>,
) -> Vec<Update> {
    moves.retain(|source, target| source != target);
    let mut sources: BTreeMap<usize, Vec<usize>> = moves.keys().map(|&l| (l, Vec::new())).collect();
    for (&source, &target) in &moves {
        sources.entry(target).or_insert_with(|| vec![target]).push(source);
    }
    let update = |(place, mut sources): (usize, Vec<usize>)| {
        sources.sort_unstable();
        let left = active.is_some_and(|active| sources.contains(&active));
        let constant = i128::from(post.remove(&place).unwrap_or(0)) - i128::from(left);
        Update { place, terms: sources.into_iter().map(|source| (source, 1)).collect(), constant }
    };
    sources.into_iter().map(update).collect()
}

fn state(line: &mut Lexer, noun: &str, count: usize) -> Parsed<usize> {
    let Some(token) = line.take_if(Kind::Number) else {
        return Err(line.expected(&format!("a {noun} state")));
    };
    let state = usize::try_from(token.value()?).ok().filter(|&state| state < count);
    state.ok_or_else(|| token.fault(format!("the {noun} states are 0 to {}", count - 1)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::testing::{reads, refuses};

    #[track_caller]
    fn becomes(line: &str, expected: &str) {
        let places = "s0=1; s1=0; l0=1..ω; l1=0; l2=0";
        reads(&format!("# a\n2 3\n\n{line} # b"), &format!("{places}; t0: {expected}"));
    }

    #[test]
    fn threads_move_and_spawn() {
        becomes("0 0 -> 1 2", "1s0 1l0 -> 1s1 1l2");
        becomes("1 1 +> 1 0", "1s1 1l1 -> 1s1 1l0 1l1");
        becomes("1 1 +> 0 1", "1s1 1l1 -> 1s0 2l1");
    }

    #[test]
    fn a_transfer_moves_all_threads_but_the_active_one() {
        becomes("0 1 ~> 1 2", "1s0 -> 1s1 l1:=0 l2:=1l1+1l2+0");
        becomes("0 1 ~> 1 1", "1s0 -> 1s1");
        becomes("0 0 -> 0 1 0 ~> 2", "1s0 1l0 -> 1s0 1l1 l0:=0 l2:=1l0+1l2+-1");
        becomes("0 0 -> 0 1 1 ~> 0", "1s0 1l0 -> 1s0 l0:=1l0+1l1+-1 l1:=1");
        becomes("0 0 -> 0 0 1 ~> 2 2 ~> 1", "1s0 1l0 -> 1s0 1l0 l1:=1l2+0 l2:=1l1+0");
    }

    #[test]
    fn a_target_counts_its_threads() {
        let net = Net::parse("2 3").unwrap();
        let expected = [vec![(1, 1), (2, 1), (4, 2)], vec![(0, 1)]];
        assert_eq!(target("1|2,0,2\n\n0|", &net).unwrap(), expected);
        assert!(target("1|3", &net).is_err() && target("1/2", &net).is_err());
    }

    #[test]
    fn errors_name_their_cause() {
        refuses("2 3\n2 0 -> 0 0", "the shared states are 0 to 1");
        refuses("2 3\n0 0 -> 0", "expected a local state");
        refuses("2 3\n0 0 +> 0 1 1 ~> 2", "the end of the line");
        refuses("2 3\n0 0 -> 0 1 1 ~> 2 1 ~> 0", "each thread choose");
        refuses("2 0", "needs");
        refuses("2 99999999999", "past the limit");
    }
}
