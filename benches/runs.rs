//! Whole runs on nets of a known size, and the random memory access that they compare with.

use dickson::karp_miller::{Options, build};
use dickson::net::Net;
use dickson::{Limits, ica};
use divan::Bencher;
use divan::counter::ItemsCount;

fn main() {
    divan::main();
}

/// Independent rings of ten places with a token each: 10^rings markings, each enabling `rings`
/// transitions. With `leaking`, a turn of the first ring leaves a token in an unbounded place.
fn rings(rings: usize, leaking: bool) -> Net {
    let places = || (0..10 * rings).map(|p| (p, p / 10 * 10 + (p + 1) % 10));
    let names: String = places().map(|(p, _)| format!(" p{p}")).collect();
    let leak = |p| if leaking && p == 9 { ", spill' = spill + 1" } else { "" };
    let rule = |(p, q)| format!("p{p} >= 1 -> p{p}' = p{p} - 1, p{q}' = p{q} + 1{};\n", leak(p));
    let rules: String = places().map(rule).collect();
    let init: String =
        places().map(|(p, _)| format!(", p{p} = {}", u8::from(p % 10 == 0))).collect();
    Net::parse(&format!("vars spill{names}\nrules\n{rules}init spill = 0{init}")).unwrap()
}

fn cover(bencher: Bencher, net: &Net, threads: usize, firings: usize) {
    let limits = Limits::new().threads(threads);
    let run = || build(net, &Options::default(), &limits).unwrap().covering_size().unwrap();
    bencher.counter(ItemsCount::new(firings)).bench(run);
}

/// The items are the firings of the reachability graph.
#[divan::bench(consts = [1, 2], args = [5, 6, 7], sample_count = 5)]
fn bounded<const THREADS: usize>(bencher: Bencher, count: usize) {
    cover(bencher, &rings(count, false), THREADS, count * 10usize.pow(count as u32));
}

#[divan::bench(consts = [1, 2], args = [4, 5, 6], sample_count = 3)]
fn unbounded<const THREADS: usize>(bencher: Bencher, count: usize) {
    cover(bencher, &rings(count, true), THREADS, count * 10usize.pow(count as u32));
}

#[divan::bench(sample_count = 10)]
fn saturation(bencher: Bencher) {
    let machine = ica::Machine::read("models/fast-growing-3.ica").unwrap();
    bencher.bench(|| ica::reach(&machine, &ica::Options::default(), &Limits::new()).unwrap());
}

/// Loads that each wait for the one before, scattered over 256 MiB.
#[divan::bench(sample_count = 5)]
fn random_memory_access(bencher: Bencher) {
    const SLOTS: u64 = 1 << 25;
    const LOADS: usize = 1 << 20;
    // A linear congruence of full period visits every slot once.
    let step = |slot: u64| (slot * 1_664_525 + 1_013_904_223) % SLOTS;
    let next: Vec<u64> = (0..SLOTS).map(step).collect();
    let chase = || (0..LOADS).fold(divan::black_box(0), |slot, _| next[slot as usize]);
    bencher.counter(ItemsCount::new(LOADS)).bench(chase);
}
