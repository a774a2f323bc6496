//! Reading nets of 10 MB and 100 MB. Equal throughput at both sizes means linear time.

use dickson::net::Net;
use divan::Bencher;
use divan::counter::BytesCount;

fn main() {
    divan::main();
}

/// As many numbered items as fill this many megabytes, and their count.
fn fill(megabytes: usize, item: impl Fn(usize) -> String) -> (String, usize) {
    let (mut text, mut count) = (String::new(), 0);
    while text.len() < megabytes * 1_000_000 {
        text += &item(count);
        count += 1;
    }
    (text, count)
}

fn parse(bencher: Bencher, text: &str) {
    bencher.counter(BytesCount::of_str(text)).bench(|| Net::parse(text).unwrap());
}

#[divan::bench(args = [10, 100], sample_count = 5)]
fn pnml(bencher: Bencher, megabytes: usize) {
    let (body, _) = fill(megabytes, |i| {
        format!(
            r#"<place id="p{i}"><name><text>place {i}</text></name>
  <initialMarking><text>1</text></initialMarking></place>
<transition id="t{i}"><name><text>transition {i}</text></name></transition>
<arc id="in{i}" source="p{i}" target="t{i}"/>
<arc id="out{i}" source="t{i}" target="p{half}"><inscription><text>2</text></inscription></arc>
"#,
            half = i / 2
        )
    });
    parse(bencher, &format!(r#"<pnml><net id="n"><page id="g">{body}</page></net></pnml>"#));
}

#[divan::bench(args = [10, 100], sample_count = 5)]
fn spec(bencher: Bencher, megabytes: usize) {
    let (rules, count) = fill(megabytes, |i| {
        format!("x{i} >= 1 -> x{i}' = x{i} - 1, x{next}' = x{next} + 1;\n", next = i + 1)
    });
    let names: Vec<String> = (0..=count).map(|i| format!("x{i}")).collect();
    parse(bencher, &format!("vars {}\nrules\n{rules}init x0 = 1", names.join(" ")));
}
