//! The written nets, as mist and LoLA read them: `cargo test --test peers -- --ignored`, with
//! `mist` and `lola` on the path.
#![cfg(unix)]

mod common;

use std::fs;

const NETS: usize = 400;

/// A seeded linear congruential generator.
struct Dice(u64);

impl Dice {
    fn below(&mut self, n: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) % n
    }

    fn rule(&mut self, affine: bool) -> String {
        let mut guards = vec!["a >= 0".to_owned()];
        let mut updates = Vec::new();
        for x in ["a", "b", "c", "d"] {
            guards.extend((self.below(4) == 0).then(|| format!("{x} >= {}", 1 + self.below(2))));
            match self.below(5) {
                0 => updates.push(format!("{x}' = {x} - {}", 1 + self.below(2))),
                1 => updates.push(format!("{x}' = {x} + {}", 1 + self.below(2))),
                _ => {}
            }
        }
        let others = [
            "a' = 0",
            "b' = 0, c' = 0",
            "a' = a + b, b' = 0",
            "c' = a + b + c + 1, a' = 0, b' = 0",
            "d' = d + c - 1, c' = 0",
            "a' = a + b, b' = 0, d' = c + d, c' = 0",
            "b' = b + d, d' = 0, a' = 0",
            "a' = a + b",
            "a' = b, b' = 0",
            "c' = c + c",
        ];
        // Of two assignments to a variable the last counts.
        updates
            .extend((affine && self.below(3) == 0).then(|| others[self.below(10) as usize].into()));
        format!("{} -> {};\n", guards.join(", "), updates.join(", "))
    }

    fn net(&mut self, affine: bool) -> String {
        let rules: String = (0..=self.below(4)).map(|_| self.rule(affine)).collect();
        let mut start =
            |x| format!("{x} {} {}", if self.below(8) == 0 { ">=" } else { "=" }, self.below(3));
        let init = ["a", "b", "c", "d"].map(&mut start).join(", ");
        let [a, b, c, d] = [(); 4].map(|()| 1 + self.below(4));
        format!(
            "vars a b c d\nrules\n{rules}init {init}\ntarget a >= {a}, c >= {c}\nb >= {b}, d >= {d}\n"
        )
    }
}

fn agrees_on_random_nets(name: &str, affine: bool, peer: &[&str]) {
    let (folder, mut dice) = (common::scratch(name), Dice(1));
    for n in 0..NETS {
        fs::write(folder.join(format!("{n}.spec")), dice.net(affine)).unwrap();
    }
    let flags = [folder.to_str().unwrap(), "--json", "--timeout", "2", "--threads", "1"];
    let report = common::run("km-bench", &[&flags, peer].concat()).json();
    let mut verdicts = Vec::new();
    for pair in report["results"].as_array().unwrap().chunks(2) {
        let [ours, theirs] = [0, 1].map(|tool| pair[tool]["answers"]["verdict"].as_str());
        assert_ne!(pair[1]["outcome"], "crashed", "{}", pair[1]);
        if theirs.is_some() {
            assert_eq!(ours, theirs, "{}", pair[1]);
            verdicts.extend(theirs);
        }
    }
    for verdict in ["coverable", "uncoverable"] {
        assert!(verdicts.iter().filter(|&&given| given == verdict).count() > NETS / 8);
    }
}

#[test]
#[ignore = "needs mist"]
fn mist_gives_our_verdicts() {
    let answers =
        ["--peer-answer=concludes safe=uncoverable", "--peer-answer=concludes unsafe=coverable"];
    agrees_on_random_nets("mist", true, &["--peer=mist --backward {spec}", answers[0], answers[1]]);
}

#[test]
#[ignore = "needs LoLA"]
fn lola_gives_our_verdicts() {
    let peer = "--peer=lola --nolog --search=cover --encoder=full --formula={formula} {lola}";
    let answers = ["--peer-answer=result: no=uncoverable", "--peer-answer=result: yes=coverable"];
    agrees_on_random_nets("lola", false, &[peer, answers[0], answers[1]]);
}
