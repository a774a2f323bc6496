//! `km-bench` as a user runs it. The peers here are lines of shell.
#![cfg(unix)]

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use common::Run;
use serde_json::Value;

/// A token goes back and forth, and `c` counts the rounds.
const RULES: &str = "vars a b c
rules
  a >= 1 -> a' = a - 1, b' = b + 1;
  b >= 1 -> b' = b - 1, a' = a + 1, c' = c + 1;
init a = 1, b = 0, c = 0";

const FORMULAS: &str = "<property-set>
<property><id>Ring-00</id><formula><place-bound><place>a</place></place-bound></formula></property>
<property><id>Ring-01</id><formula><place-bound><place>c</place></place-bound></formula></property>
<property><id>Ring-02</id><formula><place-bound><place>b</place></place-bound></formula></property>
</property-set>";

/// A folder in which `km-bench` is run, with the suite `nets` of three queries.
struct Bench(PathBuf);

impl Bench {
    fn new(test: &str) -> Self {
        let bench = Self(common::scratch(test));
        for (name, target) in [("far", "c >= 9"), ("near", "b >= 1"), ("never", "a >= 1, b >= 1")] {
            bench.write(&format!("nets/{name}.spec"), &format!("{RULES}\ntarget {target}\n"));
        }
        let oracle = "file\tverdict\tcovering_size\nfar.spec\tcoverable\t2\n\
            near.spec\t?\t-\nnever.spec\tuncoverable\t2\n";
        bench.write("nets/expected.tsv", oracle);
        bench
    }

    /// Adds the suite `mcc`, in the layout of the contest.
    fn with_contest(self) -> Self {
        let net = self.run("nets/far.spec --convert pnml", &[]).stdout;
        self.write("mcc/INPUTS/Ring/model.pnml", &net);
        self.write("mcc/INPUTS/Ring/UpperBounds.xml", FORMULAS);
        let bounds = "Ring UpperBounds\nFORMULA Ring-00 1 TECHNIQUES X\n\
            FORMULA Ring-01 inf TECHNIQUES X\nFORMULA Ring-02 ? TECHNIQUES X\n";
        self.write("mcc/oracle/Ring-UB.out", bounds);
        self.write("mcc/oracle/Ring-OS.out", "Ring OneSafe\nFORMULA OneSafe FALSE TECHNIQUES X\n");
        self
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.join(name)).unwrap()
    }

    /// `words` are split at spaces, and `more` are not. A killed run has the status -1.
    fn run(&self, words: &str, more: &[&str]) -> Run {
        let mut command = common::command("km-bench");
        command.current_dir(&self.0).env("TMPDIR", &self.0).args(words.split_whitespace());
        let output = command.args(more).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let status = output.status.code().unwrap_or(-1);
        Run { status, stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// The one run of `peer` on one net.
    fn peer_run(&self, flags: &str, peer: &str) -> Value {
        let run = self.run(&format!("nets/far.spec --json {flags} --peer"), &[peer]);
        assert_eq!(run.status, 0, "{run:?}");
        run.json()["results"][1].clone()
    }
}

/// Correct, wrong, undecided and new.
fn counts(run: &Run) -> [u64; 4] {
    let json = run.json();
    ["correct", "wrong", "undecided", "new"].map(|key| json[key].as_u64().unwrap())
}

fn column(run: &Run, key: &str) -> Vec<String> {
    let results = run.json()["results"].as_array().unwrap().clone();
    results.iter().map(|row| row[key].as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_bundled_models_run_outside_the_checkout() {
    let bench = Bench::new("bundled");
    let run = bench.run("--json --certify", &[]);
    let runs = run.json()["runs"].as_u64().unwrap();
    assert_eq!((run.status, counts(&run)), (0, [runs, 0, 0, 0]), "{run:?}");
    let names = column(&run, "instance");
    assert!(names.iter().any(|name| name.ends_with(".ica")) && names.len() > 5);
    let models = Path::new(env!("CARGO_MANIFEST_DIR")).join("models");
    assert!(names.iter().all(|name| models.join(name).exists()));
}

#[test]
fn answers_are_judged_by_the_suites_own_oracle() {
    let bench = Bench::new("judged");
    let run = bench.run("nets --json --certify", &[]);
    assert_eq!((run.status, counts(&run)), (0, [2, 0, 0, 1]));
    let json = run.json();
    assert_eq!((&json["schema"], &json["certified"]), (&1.into(), &3.into()));
    assert!(
        ["wall_seconds", "peak_mib"].iter().all(|key| json["results"][0][key].as_f64() > Some(0.0))
    );
    assert_eq!(counts(&bench.run("nets --json --job tree", &[])), [2, 0, 0, 1]);
    let text = bench.run("nets", &[]).stdout;
    assert!(
        text.ends_with("3 of 3 runs solved. Answers: 2 correct, 0 wrong, 0 undecided, 1 new.\n")
    );
}

#[test]
fn a_wrong_answer_is_named_and_exits_with_4() {
    let bench = Bench::new("wrong");
    bench.write("other.tsv", "file\tverdict\nfar.spec\tuncoverable\n");
    let run = bench.run("nets --oracle other.tsv", &[]);
    assert_eq!(run.status, 4);
    assert!(run.stdout.contains("far.spec (cover): verdict = coverable, expected uncoverable"));
}

#[test]
fn contest_instances_are_judged_formula_by_formula() {
    let bench = Bench::new("contest").with_contest();
    assert_eq!(counts(&bench.run("mcc --json", &[])), [2, 0, 0, 1]);
    let run =
        bench.run("mcc/INPUTS --oracle mcc/oracle --examination OneSafe,StateSpace --json", &[]);
    assert_eq!(counts(&run), [1, 0, 0, 4]);
    assert_eq!(run.json()["results"][1]["answers"]["STATES"], "+inf");
    fs::remove_dir_all(bench.0.join("mcc/oracle")).unwrap();
    assert_eq!(counts(&bench.run("mcc --json --timeout 0", &[])), [0, 0, 3, 0]);
}

#[test]
fn a_machine_is_run_for_each_target_of_the_oracle() {
    let bench = Bench::new("machine");
    bench.write("m/up.ica", "counters x\ninit a\na -> b : inc x 2\n");
    let oracle = "file\trounds\tbasis_size\ttarget\tverdict\n\
        up.ica\t1\t1\tb x<=2\treachable\nup.ica\t1\t1\tb x<=1\tunreachable\n";
    bench.write("m/expected.tsv", oracle);
    assert_eq!(counts(&bench.run("m --json --certify", &[])), [2, 0, 0, 0]);
    let run = bench.run("m --json --job basis --report-bounds", &[]);
    assert_eq!(counts(&run), [1, 0, 0, 0]);
    assert_eq!(run.json()["results"][0]["lengths"]["observed"], 1);
}

#[test]
fn a_bad_file_costs_one_row() {
    let bench = Bench::new("bad");
    bench.write("nets/broken.spec", "vars a\nrules b >= 1 -> ;");
    let run = bench.run("nets --json", &[]);
    assert_eq!((run.status, counts(&run)), (0, [2, 0, 1, 1]));
    assert_eq!(column(&run, "outcome"), ["refused", "finished", "finished", "finished"]);
    assert!(run.json()["results"][0]["note"].as_str().unwrap().starts_with("line 2"));
}

#[test]
fn names_choose_a_subset() {
    let bench = Bench::new("subset");
    bench.write("list.tsv", "instance\tsize\nfar\t1\nnever.spec\t2\nabsent\t3\n");
    let run = bench.run("nets --json --list list.tsv", &[]);
    assert_eq!(column(&run, "instance"), ["far.spec", "never.spec"]);
    assert!(run.stderr.contains("not in the suite: absent"));
    let run = bench.run("nets --json --filter ne*r --exclude never", &[]);
    assert_eq!(column(&run, "instance"), ["near.spec"]);
}

#[test]
fn a_killed_or_interrupted_campaign_resumes_with_nothing_lost_or_doubled() {
    for (signal, status) in [("KILL", -1), ("INT", 3)] {
        let bench = Bench::new(signal);
        // The peer ends the campaign when it first meets the second net.
        let peer = format!(
            "echo {{name}} >> calls; if [ {{name}} = near.spec ] && mkdir met; \
             then kill -s {signal} $PPID; exec sleep 5; fi"
        );
        let campaign = || bench.run("nets --json --out runs.jsonl --peer", &[&peer]);
        assert_eq!(campaign().status, status);
        let before = bench.read("runs.jsonl");
        assert_eq!(before.lines().count(), 4);
        bench.write("runs.jsonl", &format!("{before}{{\"instance\":\"ne"));

        let resumed = campaign();
        assert_eq!((counts(&resumed), &resumed.json()["resumed"]), ([2, 0, 0, 1], &3.into()));
        let after = bench.read("runs.jsonl");
        assert!(after.starts_with(&before) && after.lines().count() == 7);
        assert_eq!((campaign().status, bench.read("runs.jsonl")), (0, after));
        assert_eq!(bench.read("calls"), "far.spec\nnear.spec\nnear.spec\nnever.spec\n");
    }
}

#[test]
fn runs_under_other_settings_are_not_mixed_in() {
    let bench = Bench::new("settings");
    bench.run("nets --out a.jsonl --timeout 30 --peer", &["true {file}"]);
    bench.run("nets --out b.jsonl --timeout 40", &[]);
    let refusals = [
        (bench.run("nets --out a.jsonl --timeout 40", &[]), 2, "--timeout 30"),
        (bench.run("nets --out a.jsonl --timeout 30 --peer", &["true {spec}"]), 2, "true {file}"),
        (bench.run("--merge a.jsonl b.jsonl", &[]), 1, "--timeout 40"),
    ];
    for (run, status, cause) in refusals {
        assert!(run.status == status && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn shards_part_the_suite_and_merge_into_the_whole() {
    let bench = Bench::new("shards");
    let shard = |i| bench.run(&format!("nets --json --shard {i}/4 --out {i}.jsonl"), &[]);
    let sizes = [1, 2, 3, 4].map(|i| column(&shard(i), "instance").len());
    assert_eq!(sizes, [1, 1, 1, 0]);
    let merged =
        bench.run("--json --out all.jsonl --merge 3.jsonl 1.jsonl 2.jsonl 1.jsonl 4.jsonl", &[]);
    assert_eq!(column(&merged, "instance"), ["far.spec", "near.spec", "never.spec"]);
    assert_eq!(counts(&merged), [2, 0, 0, 1]);
    assert_eq!(bench.run("nets --json --out all.jsonl", &[]).json()["resumed"], 3);
}

#[test]
fn the_job_array_script_runs_the_shard_of_its_task() {
    let bench = Bench::new("array");
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("contrib/km-bench.sbatch");
    let mut task = std::process::Command::new("sh");
    task.arg(script).args(["results", "nets"]).current_dir(&bench.0);
    task.envs([("SLURM_ARRAY_TASK_ID", "2"), ("SLURM_ARRAY_TASK_COUNT", "3")]);
    assert!(
        task.env("KM_BENCH", env!("CARGO_BIN_EXE_km-bench")).output().unwrap().status.success()
    );
    let merged = bench.run("--json --merge results/2-of-3.jsonl", &[]);
    assert_eq!(column(&merged, "instance"), ["near.spec"]);
}

#[test]
fn a_peer_gets_its_formats_and_is_judged_apart() {
    let bench = Bench::new("peer");
    let peer =
        "grep -q ^PLACE {lola} && grep -q '<pnml' {pnml} && grep -q ^vars {spec} && cat {formula}";
    let flags = ["--peer", peer, "--peer-answer", "EF=coverable", "--peer-name", "hopeful"];
    let run = bench.run("nets --json", &flags);
    assert_eq!((run.status, counts(&run)), (0, [2, 0, 0, 1]));
    let json = run.json();
    assert_eq!(
        (&json["groups"][1]["tool"], &json["groups"][1]["wrong"]),
        (&"hopeful".into(), &1.into())
    );
    assert_eq!(json["comparisons"][0]["both_solved"], 2);
}

#[test]
fn a_peer_may_follow_the_contests_conventions() {
    let bench = Bench::new("entrant").with_contest();
    let peer = "cd {folder} && test -s model.pnml && test -s $BK_EXAMINATION.xml \
        && echo FORMULA $BK_INPUT-00 1 TECHNIQUES X";
    let group = bench.run("mcc --json --peer", &[peer]).json()["groups"][1].clone();
    assert_eq!(
        (&group["correct"], &group["undecided"], &group["solved"]),
        (&1.into(), &2.into(), &0.into())
    );
}

#[test]
fn a_run_that_crashes_or_overruns_is_one_row() {
    let bench = Bench::new("overrun");
    assert_eq!(bench.peer_run("", ": {file}; kill -s ABRT $$")["outcome"], "crashed");
    assert_eq!(bench.peer_run("--timeout 0.2", "sleep 600; : {file}")["outcome"], "timeout");
}

#[cfg(target_os = "linux")]
#[test]
fn memory_is_limited_for_all_of_a_peers_processes() {
    let hoarder = "head -c 200000000 /dev/zero | tail | sleep 600; : {file}";
    let row = Bench::new("memory").peer_run("--max-memory 64", hoarder);
    assert!(row["outcome"] == "memory" && row["peak_mib"].as_f64() > Some(64.0), "{row}");
}

#[test]
fn reports_keep_names_as_text_and_have_their_three_plots() {
    let bench = Bench::new("reports");
    bench.write("nets/=<b>\"x\"&,.spec", &bench.read("nets/far.spec"));
    let flags = "nets --job tree --report-bounds --csv runs.csv --html runs.html --peer";
    assert_eq!(bench.run(flags, &["test -s {file}"]).status, 0);
    let csv = bench.read("runs.csv");
    assert_eq!(csv.lines().count(), 9);
    assert!(csv.contains("\n\"'=<b>\"\"x\"\"&,.spec\",tree,,test,finished,true,"), "{csv}");
    let html = bench.read("runs.html");
    assert!(html.contains("=&lt;b&gt;&quot;x&quot;&amp;,.spec") && !html.contains("<b>\"x\""));
    assert!(csv.contains(",length,bound,") && html.contains("covering set of 2, length "));
    assert_eq!(html.matches("<svg class=\"plot\"").count(), 3);
}

#[test]
fn mistakes_are_named_before_anything_runs() {
    let bench = Bench::new("mistakes");
    bench.write("empty/notes.txt", "my notes\n");
    let mistakes = [
        ("absent", 1, "absent"),
        ("empty", 1, "no instance"),
        ("nets --oracle empty", 1, "no oracle"),
        ("nets --out empty/notes.txt", 1, "no results file"),
        ("nets --html absent/page.html", 1, "absent/page.html"),
        ("-", 2, "cannot come from standard input"),
        ("nets --out a --csv a", 2, "named twice"),
        ("nets --filter zzz", 2, "leave no instance"),
        ("nets --job basis", 2, "need machines"),
        ("nets --shard 0/2", 2, "from 1 to N"),
        ("nets --peer true", 2, "does not mention the instance"),
    ];
    for (words, status, cause) in mistakes {
        let run = bench.run(words, &[]);
        assert!(run.status == status && run.stderr.contains(cause), "{words}: {run:?}");
        assert_eq!(run.stdout, "");
    }
    let run = bench.run("nets --out runs.jsonl -- --no-such-flag", &[]);
    assert_eq!((run.status, bench.read("runs.jsonl").lines().count()), (2, 1));
    assert_eq!(bench.read("empty/notes.txt"), "my notes\n");
}

fn fixture(words: &str) -> Run {
    let words = format!("--json {}", words.replace('@', "tests/fixtures/bench/"));
    common::run("km-bench", &Vec::from_iter(words.split(' ')))
}

#[test]
fn an_oracle_is_read_as_its_authors_meant_it() {
    assert_eq!(
        counts(&fixture("@Big.pnml --examination UpperBounds --oracle @rounded.out")),
        [1, 0, 0, 0]
    );
    let models = "models --job tree --filter .pnml --oracle";
    assert_eq!(counts(&fixture(&format!("{models} @oracle-header.tsv")))[..2], [0, 1]);
    assert_eq!(counts(&fixture(&format!("{models} @oracle-values.tsv")))[..2], [2, 0]);
}

#[test]
fn a_campaign_says_what_it_did_not_compare() {
    let run = fixture("@space-id.pnml --examination UpperBounds");
    assert_eq!(run.json()["results"][0]["answers"]["in stock"], "3");
    assert!(run.stderr.contains("no answer was compared") && run.json()["compared"] == 0);
    let bench = Bench::new("columns");
    bench.write("other.csv", "File,Verdict,Covering set\nfar.spec,coverable,7\n");
    let run = bench.run("nets --oracle other.csv", &[]);
    assert!(
        run.stderr.contains("not compared: 'Covering set'") && !run.stderr.contains("no answer")
    );
}

#[test]
fn a_tree_is_judged_by_the_contests_oracle_and_comes_with_report_bounds() {
    let bench = Bench::new("contest-tree").with_contest();
    let oracle = "Ring StateSpace\nSTATE_SPACE MAX_TOKEN_IN_PLACE +inf\nRing QuasiLiveness\nFORMULA Q FALSE\n";
    bench.write("mcc/oracle/Ring-SS.out", oracle);
    let row = bench.run("mcc --json --report-bounds", &[]).json()["results"][0].clone();
    assert_eq!(row["wrong_keys"], serde_json::json!(["quasi_live"]));
    assert!(
        row["lengths"]["observed"].as_u64() > Some(1)
            && row["memory_in_force_mib"].as_u64() > Some(0)
    );
}

#[test]
fn an_entrant_gets_the_instance_as_it_was_published() {
    let bench = Bench::new("published").with_contest();
    let net = bench.read("mcc/INPUTS/Ring/model.pnml") + "<!-- units -->";
    bench.write("mcc/INPUTS/Ring/model.pnml", &net);
    bench.write("mcc/INPUTS/Ring/equiv_col", "FALSE");
    bench.write(
        "tool/BenchKit_head.sh",
        "grep -q units model.pnml && test -f equiv_col && cat ${BK_BIN_PATH}$BK_TOOL",
    );
    bench.write("tool/bin/ours", "FORMULA Ring-00 1 TECHNIQUES X\n");
    let mut archive = tar::Builder::new(Vec::new());
    archive.append_dir_all("Ring", bench.0.join("mcc/INPUTS/Ring")).unwrap();
    fs::write(bench.0.join("Ring.tar"), archive.into_inner().unwrap()).unwrap();
    let peer = format!("cd {{folder}} && sh '{}/tool/BenchKit_head.sh'", bench.0.display());
    for suite in ["mcc", "Ring.tar --oracle mcc/oracle"] {
        let run = bench.run(&format!("{suite} --json --peer-name ours --peer"), &[&peer]);
        assert_eq!(run.json()["groups"][1]["correct"], 1, "{run:?}");
    }
    assert_eq!(bench.peer_run("", "echo DO_NOT_COMPETE {name}; exit 1")["outcome"], "gave-up");
}

#[cfg(target_os = "linux")]
#[test]
fn a_peer_cannot_leave_its_limits_by_leaving_its_group() {
    let bench = Bench::new("escape");
    let peer =
        "setsid sh -c 'echo $$ > id; exec sleep 60' & until test -s id; do :; done; : {name}";
    assert_eq!(bench.peer_run("", peer)["outcome"], "finished");
    assert!(!Path::new("/proc").join(bench.read("id").trim()).exists());
    let hoarder = "timeout 60 sh -c 'head -c 200000000 /dev/zero | tail | sleep 60'; : {name}";
    assert_eq!(bench.peer_run("--max-memory 64", hoarder)["outcome"], "memory");
}

#[test]
fn formulas_of_several_years_meet_the_oracles_numbers_even_if_some_are_unanswered() {
    let bench = Bench::new("years").with_contest();
    let formulas = FORMULAS.replace("Ring-00", "Ring-2025-00").replace("Ring-01", "Ring-2025-01");
    bench.write("mcc/INPUTS/Ring/UpperBounds.xml", &formulas.replace("Ring-02", "Ring-2024-02"));
    let oracle = "Ring UpperBounds\nFORMULA Ring-00 1\nFORMULA Ring-01 1\nFORMULA Ring-02 inf\n";
    bench.write("mcc/oracle/Ring-UB.out", oracle);
    let run = bench.run("mcc --json --peer", &["echo FORMULA {name}-2025-01 inf"]);
    assert_eq!((counts(&run), &run.json()["groups"][1]["correct"]), ([3, 0, 0, 0], &1.into()));
    fs::rename(bench.0.join("mcc/oracle"), bench.0.join("later")).unwrap();
    bench.run("mcc --out runs.jsonl", &[]);
    assert_eq!(counts(&bench.run("--json --merge runs.jsonl --oracle later", &[])), [3, 0, 0, 0]);
}
