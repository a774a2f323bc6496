//! Plain transitions compiled for one layout: a test or a change handles a whole word at once.

use std::ops::Range;
use std::sync::OnceLock;

use super::Goal;
use super::commuting::Commuting;
use crate::karp_miller::rules::{Rules, Watcher};
use crate::order::{Layout, swar};
use crate::sys::simd::Isa;

pub(super) struct Code {
    pub goal: Goal,
    /// The first two tests of each transition, which are run without a branch.
    guards: Vec<[Test; 2]>,
    bodies: Vec<Body>,
    tests: Vec<Test>,
    changes: Vec<Change>,
    /// For each transition, the sieves of those tied to it, made when first needed.
    sieves: Vec<OnceLock<Option<Box<[Sieve]>>>>,
    /// For each place, the sieves of the transitions that are listed under it.
    watching: Vec<OnceLock<Box<[Sieve]>>>,
    layout: Layout,
}

/// One test each of up to eight transitions, all on the same word.
pub(super) struct Sieve {
    needs: [u64; 8],
    pub transitions: [u32; 8],
    high: u64,
    word: u32,
    present: u8,
}

impl Sieve {
    /// A bit for each transition that passes.
    #[inline(always)]
    pub fn passing(&self, isa: impl Isa, row: &[u64]) -> u8 {
        let (mut shortfalls, word) = (self.needs, row[self.word as usize]);
        for shortfall in &mut shortfalls {
            *shortfall = swar::excess(*shortfall, word, self.high);
        }
        isa.zero_lanes(shortfalls) & self.present
    }
}

/// The tokens needed in one word. The default passes.
#[derive(Clone, Copy, Default)]
struct Test {
    word: usize,
    need: u64,
    high: u64,
}

#[derive(Clone, Copy)]
struct Change {
    word: usize,
    loss: u64,
    gain: u64,
    high: u64,
}

#[derive(Clone, Default)]
pub(super) struct Body {
    tests: Range<u32>,
    /// Empty if the transition is not worth taking.
    changes: Range<u32>,
    /// What a firing adds to the key of a marking.
    pub key: u64,
}

impl Test {
    #[inline(always)]
    fn shortfall(&self, row: &[u64]) -> u64 {
        swar::excess(self.need, row[self.word], self.high)
    }
}

impl Body {
    #[inline(always)]
    pub fn is_idle(&self) -> bool {
        self.changes.is_empty()
    }
}

impl Code {
    /// The layout must hold the weights of the usable transitions.
    pub fn new(rules: &Rules, layout: &Layout, goal: Goal) -> Self {
        let count = rules.net.transitions.len();
        let (guards, bodies) = (vec![Default::default(); count], vec![Body::default(); count]);
        let sieves = (0..count).map(|_| OnceLock::new()).collect();
        let watching = rules.watchers.iter().map(|_| OnceLock::new()).collect();
        let (tests, changes) = (Vec::new(), Vec::new());
        let mut code =
            Self { goal, guards, bodies, tests, changes, sieves, watching, layout: layout.clone() };
        for &t in rules.usable() {
            let tests = code.add_tests(t as usize, &rules.net.transitions[t as usize].pre, layout);
            let effect = rules.effect(t);
            let taken = goal == Goal::Reachable || effect.iter().any(|change| change.1 > 0);
            let changes = code.add_changes(if taken { effect } else { &[] }, layout);
            code.bodies[t as usize] = Body { tests, changes, key: rules.key_step(t, |_| true) };
        }
        code
    }

    fn add_tests(
        &mut self,
        transition: usize,
        pre: &[(usize, u64)],
        layout: &Layout,
    ) -> Range<u32> {
        let start = self.tests.len() as u32;
        let word_of = |arc: &(usize, u64)| layout.value_field(arc.0).word as usize;
        let mut pre = pre.to_vec();
        pre.sort_unstable_by_key(word_of);
        for (i, arcs) in pre.chunk_by(|a, b| word_of(a) == word_of(b)).enumerate() {
            let word = word_of(&arcs[0]);
            let need = arcs.iter().map(|&(p, n)| n << layout.value_field(p).shift).sum();
            let test = Test { word, need, high: layout.high()[word] };
            match self.guards[transition].get_mut(i) {
                Some(guard) => *guard = test,
                None => self.tests.push(test),
            }
        }
        start..self.tests.len() as u32
    }

    fn add_changes(&mut self, effect: &[(usize, i128)], layout: &Layout) -> Range<u32> {
        let start = self.changes.len() as u32;
        let word_of = |change: &(usize, i128)| layout.value_field(change.0).word as usize;
        let mut effect = effect.to_vec();
        effect.sort_unstable_by_key(word_of);
        for changes in effect.chunk_by(|a, b| word_of(a) == word_of(b)) {
            let word = word_of(&changes[0]);
            let packed = |sign: i128| {
                let fields =
                    changes.iter().map(|&(p, n)| ((n * sign).max(0) as u64, layout.value_field(p)));
                fields.map(|(n, field)| n << field.shift).sum()
            };
            self.changes.push(Change {
                word,
                loss: packed(-1),
                gain: packed(1),
                high: layout.high()[word],
            });
        }
        start..self.changes.len() as u32
    }

    /// Sieves that let pass every enabled transition that is tied to this one, and few others.
    /// `None` if there are too many ties.
    #[inline(always)]
    pub fn sieves(&self, transition: u32, commuting: &Commuting) -> Option<&[Sieve]> {
        self.sieves[transition as usize]
            .get_or_init(|| Some(self.make_sieves(commuting.tied(transition)?)))
            .as_deref()
    }

    /// Sieves that let pass every enabled transition that is listed under a place.
    #[inline(always)]
    pub fn sieves_at(&self, place: usize, rules: &Rules) -> &[Sieve] {
        self.watching[place].get_or_init(|| self.make_sieves(&rules.watchers[place]))
    }

    fn make_sieves(&self, watchers: &[Watcher]) -> Box<[Sieve]> {
        let test_of = |&Watcher { transition, place }: &Watcher| {
            let Body { tests, .. } = &self.bodies[transition as usize];
            let rest = &self.tests[tests.start as usize..tests.end as usize];
            let word = self.layout.value_field(place as usize).word as usize;
            let mut tests = self.guards[transition as usize].iter().chain(rest);
            (word, tests.find(|test| test.word == word).map_or(0, |test| test.need), transition)
        };
        let mut tests: Vec<_> = watchers.iter().map(test_of).collect();
        tests.sort_unstable();
        let sieve = |tests: &[(usize, u64, u32)]| Sieve {
            needs: std::array::from_fn(|lane| tests.get(lane).map_or(0, |test| test.1)),
            transitions: std::array::from_fn(|lane| tests.get(lane).map_or(0, |test| test.2)),
            high: self.layout.high()[tests[0].0],
            word: tests[0].0 as u32,
            present: u8::MAX >> (8 - tests.len()),
        };
        tests.chunk_by(|a, b| a.0 == b.0).flat_map(|word| word.chunks(8)).map(sieve).collect()
    }

    /// False if the transition is disabled, and usually true only if it is enabled.
    #[inline(always)]
    pub fn may_fire(&self, transition: u32, row: &[u64]) -> bool {
        let [first, second] = &self.guards[transition as usize];
        first.shortfall(row) | second.shortfall(row) == 0
    }

    /// The body of a transition that may fire, if it is enabled indeed.
    #[inline(always)]
    pub fn confirm(&self, transition: u32, row: &[u64]) -> Option<&Body> {
        let body = &self.bodies[transition as usize];
        let mut tests = body.tests.clone().map(|i| &self.tests[i as usize]);
        tests.all(|test| test.shortfall(row) == 0).then_some(body)
    }

    /// Fires in place. False means that some field overflowed.
    #[inline(always)]
    pub fn fire(&self, body: &Body, row: &mut [u64]) -> bool {
        let mut carries = 0;
        for change in &self.changes[body.changes.start as usize..body.changes.end as usize] {
            let rest = row[change.word] - change.loss;
            let sum = rest.wrapping_add(change.gain);
            carries |= ((rest & change.gain) | ((rest | change.gain) & !sum)) & change.high;
            row[change.word] = sum;
        }
        carries == 0
    }
}
