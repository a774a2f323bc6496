//! The pages in a real browser: `cargo test --test browser -- --include-ignored`.
//!
//! It needs `chromium` on the path, or a browser of that family named in `CHROMIUM`. Each page gets
//! a script appended that clicks through it, and the browser prints the page as that leaves it.

mod common;

use std::path::Path;
use std::process::Command;

const USE_THE_PAGE: &str = include_str!("fixtures/browser.js");
const COMPARE_FIRINGS: &str = include_str!("fixtures/firings.js");
const REPLAY: &str = include_str!("fixtures/replays.js");
const FLAGS: [&str; 10] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--enable-logging=stderr",
    "--window-size=1200,800",
    "--dump-dom",
];

/// The page's final title, and what it wrote to the console.
fn visit(folder: &Path, html: &str) -> (String, Vec<String>) {
    let page = folder.join("page.html");
    std::fs::write(&page, html).unwrap();
    let output = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()))
        .args(FLAGS)
        .args(is_root(&page).then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", folder.join("profile").display()))
        .arg(&page)
        .output()
        .expect("chromium should be installed");
    let (dom, log) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    let title = dom.split_once("<title>").and_then(|(_, rest)| rest.split_once("</title>"));
    let console = log.lines().filter(|line| line.contains(":CONSOLE")).map(String::from);
    (title.unwrap_or_else(|| panic!("no page: {log}")).0.into(), console.collect())
}

/// Chromium does not start as root unless its sandbox is off.
#[cfg(unix)]
fn is_root(own_file: &Path) -> bool {
    std::os::unix::fs::MetadataExt::uid(&own_file.metadata().unwrap()) == 0
}

#[cfg(not(unix))]
fn is_root(_: &Path) -> bool {
    false
}

#[test]
#[ignore = "needs Chromium"]
fn pages_play_fold_sort_and_zoom_without_console_errors() {
    let folder = common::scratch("pages");
    let cases: [(&str, &[&str]); 4] = [
        ("km-tree", &["models/producer-consumer.pnml"]),
        ("km-tree", &["tests/fixtures/nets/markup.pnml"]),
        ("km-tree", &["models/fast-growing-3.spec", "--max-nodes", "5000"]),
        ("ica-reach", &["models/handshake.ica"]),
    ];
    for (command, args) in cases {
        let html = common::run(command, &[args, &["--html", "-"]].concat()).stdout;
        let visited = visit(&folder, &with_script(&html, USE_THE_PAGE));
        assert_eq!(visited, ("faults: []".into(), vec![]), "{args:?}");
    }
}

fn with_script(html: &str, script: &str) -> String {
    html.replace("</body>", &format!("<script>{script}</script></body>"))
}

/// The library's graph has every marking and every firing. The page must find the same by clicks.
#[test]
#[ignore = "needs Chromium"]
fn the_page_fires_as_the_library_does_with_every_kind_of_arc() {
    let folder = common::scratch("firings");
    for net in ["arcs.pnml", "updates.spec", "omega.spec"] {
        let path = format!("tests/fixtures/play/{net}");
        let draw = |flag| common::run("km-tree", &[&path, "--tree", "graph", flag, "-"]).stdout;
        let dot = serde_json::Value::from(draw("--dot"));
        let script = format!("const DOT = {dot};\n{COMPARE_FIRINGS}");
        let visited = visit(&folder, &with_script(&draw("--html"), &script));
        assert_eq!(visited, ("faults: []".into(), vec![]), "{net}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn each_run_of_an_answer_replays_to_the_marking_that_it_claims() {
    let (folder, philosophers) = (common::scratch("replays"), "models/philosophers.pnml");
    let stuck = "hungry0=1, hungry1=1, hungry2=1, hungry3=1, hungry4=1";
    let cases: [(&str, &[&str], &str); 7] = [
        ("km-tree", &["models/post-office.pnml"], "mailbox=ω"),
        ("km-tree", &["models/mutex.spec"], "waiting=ω"),
        ("km-check", &["models/post-office.pnml", "--reach", "mailbox = 700"], "mailbox=700"),
        ("km-check", &["models/mutex.spec", "--fire", "t0, t1"], "idle=ω, critical=1"),
        ("km-check", &[philosophers, "--always", "not deadlock"], stuck),
        ("km-check", &[philosophers, "--properties"], stuck),
        ("km-check", &[philosophers, "--examination", "ReachabilityDeadlock"], stuck),
    ];
    for (command, args, end) in cases {
        let html = common::run(command, &[args, &["--html", "-"]].concat()).stdout;
        let (ends, console) = visit(&folder, &with_script(&html, REPLAY));
        assert!(ends.contains(end) && !ends.contains("not enabled"), "{args:?}: {ends}");
        assert!(console.is_empty(), "{console:?}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_console_error_is_noticed() {
    let html = "<title>broken</title><script>undefinedFunction()</script>";
    let (_, console) = visit(&common::scratch("broken"), html);
    assert!(console.iter().any(|line| line.contains("undefinedFunction")), "{console:?}");
}
