//! How late, and how far over its memory, each command stops: `cargo bench --bench limits`.
//!
//! It runs every question under each kind of limit, on generated wide, dense and deep nets. With
//! `-- FOLDER [N]` it takes the N largest files of a folder instead, 30 by default. It fails if a
//! run ends over a second late, over a tenth past its memory, or without a report. It needs Linux.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

const SECONDS: f64 = 2.0;
const MEBIBYTES: u64 = 400;

/// A name, a line of shell before the command, and the command's flags.
const LIMITS: [(&str, &str, &str); 4] = [
    ("flags", "", "--timeout 2 --max-memory 400"),
    ("ulimit -v", "ulimit -v 409600;", "--timeout 2"),
    ("ulimit -d", "ulimit -d 409600;", "--timeout 2"),
    ("Ctrl-C", "", "--max-memory 400"),
];

const EXAMINATIONS: &str = "UpperBounds OneSafe QuasiLiveness StableMarking StateSpace \
    ReachabilityCardinality ReachabilityFireability ReachabilityDeadlock Liveness";

fn questions(input: &Path) -> Vec<String> {
    let files = "--report-bounds --html page.html --certificate proof.json";
    if input.extension().is_some_and(|ending| ending == "ica") {
        return vec!["ica-reach".into(), format!("ica-reach {files} --sequence sequence.jsonl")];
    }
    let mut questions = vec!["km-tree".into(), format!("km-tree {files} --branches tree.jsonl")];
    questions.extend(["pruned", "graph", "symbolic"].map(|kind| format!("km-tree --tree {kind}")));
    questions.extend(["--reach deadlock", "--properties"].map(|flag| format!("km-check {flag}")));
    let is_generated = input.extension().is_some_and(|ending| ending == "spec");
    questions.extend(is_generated.then(|| "km-check --certificate proof.json".into()));
    let suits = |name: &&str| !is_generated || !name.ends_with("ity");
    let examinations = EXAMINATIONS.split(' ').filter(suits);
    questions.extend(examinations.map(|name| format!("km-check --examination {name}")));
    questions
}

/// A net in which each rule moves one token from each of some places to each of some others.
fn spec(tokens: &[u64], rules: impl Iterator<Item = (Vec<usize>, Vec<usize>)>) -> String {
    let list = |places: &[usize], item: &dyn Fn(usize) -> String| {
        Vec::from_iter(places.iter().map(|&p| item(p))).join(", ")
    };
    let rule = |(from, to): (Vec<_>, Vec<_>)| {
        let guards = list(&from, &|p| format!("p{p} >= 1"));
        let take = list(&from, &|p| format!("p{p}' = p{p} - 1"));
        format!("{guards} -> {take}, {};\n", list(&to, &|p| format!("p{p}' = p{p} + 1")))
    };
    let all = Vec::from_iter(0..tokens.len());
    let vars = list(&all, &|p| format!("p{p}")).replace(',', "");
    let (rules, init) =
        (String::from_iter(rules.map(rule)), list(&all, &|p| format!("p{p} = {}", tokens[p])));
    format!("vars {vars}\nrules\n{rules}init {init}\ntarget p1 >= {}\n", tokens[0].max(40))
}

fn generate(folder: &Path) -> Vec<PathBuf> {
    let wide = spec(&[1, 0].repeat(30_000), (0..60_000).map(|p| (vec![p], vec![p ^ 1])));
    // 281 is prime, so that each stride visits 30 different places.
    let arcs = |t: usize, range: std::ops::Range<usize>| {
        Vec::from_iter(range.map(|i| (t + i * (1 + t / 281)) % 281))
    };
    let tokens = Vec::from_iter((0..281).map(|p| u64::from(p % 8 > 0)));
    let dense = spec(&tokens, (0..35_000).map(|t| (arcs(t, 0..15), arcs(t, 15..30))));
    let deep = spec(&[1_000_000_000, 0], [(vec![0], vec![1])].into_iter());
    let machine = "counters a b c d\ninit q a=100000\nq -> q : dec a, inc b\nq -> q : dec a, inc c\nq -> q : dec a, inc d\n";
    let files = [
        ("wide.spec", &*wide),
        ("dense.spec", &dense),
        ("deep.spec", &deep),
        ("split.ica", machine),
    ];
    files
        .map(|(name, text)| fs::write(folder.join(name), text).map(|()| folder.join(name)).unwrap())
        .into()
}

fn largest(folder: &str, count: usize) -> Vec<PathBuf> {
    let files =
        fs::read_dir(fs::canonicalize(folder).unwrap()).unwrap().map(|entry| entry.unwrap().path());
    let mut files = Vec::from_iter(files);
    files.sort_by_cached_key(|file| std::cmp::Reverse(file.metadata().unwrap().len()));
    files.truncate(count);
    files
}

fn peak_mib(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? >> 10)
}

/// Prints the run's row, and says whether it kept to its limits.
fn holds(
    folder: &Path,
    input: &Path,
    question: &str,
    (limit, before, flags): (&str, &str, &str),
) -> bool {
    let mut command = Command::new("/bin/sh");
    command
        .args(["-c", &format!("{before} exec {question} \"$0\" --json {flags} > out")])
        .arg(input);
    command.env("PATH", Path::new(env!("CARGO_BIN_EXE_km-tree")).with_file_name(""));
    let start = Instant::now();
    let mut child = command.current_dir(folder).stderr(Stdio::null()).spawn().unwrap();
    let (mut peak, mut must_interrupt) = (0, limit == "Ctrl-C");
    let status = loop {
        peak = peak_mib(child.id()).unwrap_or(peak);
        if let Some(status) = child.try_wait().unwrap() {
            break status;
        }
        if must_interrupt && start.elapsed().as_secs_f64() >= SECONDS {
            Command::new("sh")
                .args(["-c", &format!("kill -s INT {}", child.id())])
                .status()
                .unwrap();
            must_interrupt = false;
        }
        sleep(Duration::from_millis(2));
    };
    let seconds = start.elapsed().as_secs_f64();
    let object =
        serde_json::from_slice::<serde_json::Value>(&fs::read(folder.join("out")).unwrap());
    let end = object.as_ref().ok().and_then(|o| o["limit"].as_str().or(o["status"].as_str()));
    let has_report = end.is_some() && matches!(status.code(), Some(0 | 3));
    let holds = has_report && seconds <= SECONDS + 1.0 && peak <= MEBIBYTES + MEBIBYTES / 10;
    let (mark, end) = (if holds { "ok" } else { "FAILED" }, end.unwrap_or("no JSON"));
    let name = input.file_name().unwrap().display();
    println!(
        "{mark:6} {seconds:5.2} s {peak:4} MiB  {end:10}  {status}  {limit:9}  {name}  {question}"
    );
    holds
}

fn main() -> ExitCode {
    let words = Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--bench"));
    let folder = tempfile::tempdir().unwrap();
    let count = words.get(1).map_or(30, |count| count.parse().unwrap());
    let inputs =
        words.first().map_or_else(|| generate(folder.path()), |suite| largest(suite, count));
    let mut failed = 0;
    for input in &inputs {
        for question in questions(input) {
            failed += LIMITS
                .iter()
                .filter(|&&limit| !holds(folder.path(), input, &question, limit))
                .count();
        }
    }
    println!("{failed} runs failed");
    ExitCode::from(u8::from(failed > 0))
}
