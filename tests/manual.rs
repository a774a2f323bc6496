//! The README and the manual show real output, and their links lead somewhere.

mod common;

use std::path::{Path, PathBuf};

const COMMANDS: [&str; 4] = ["km-tree", "km-check", "ica-reach", "dickson"];

fn pages() -> Vec<(PathBuf, String)> {
    let docs = std::fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    let with_text = |path: PathBuf| (path.clone(), std::fs::read_to_string(path).unwrap());
    pages.chain(["README.md".into()]).map(with_text).collect()
}

/// The words of a command line, which may have single quotes.
fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').zip([false, true].into_iter().cycle());
    parts
        .flat_map(
            |(part, quoted)| if quoted { vec![part] } else { part.split_whitespace().collect() },
        )
        .collect()
}

/// Without its times, such as `0.012 s`.
fn timeless(text: &str) -> String {
    let mut parts: Vec<&str> = text.split(" s\n").collect();
    let last = parts.pop().unwrap_or_default();
    let cut =
        parts.iter().map(|part| part.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.'));
    cut.chain([last]).collect::<Vec<_>>().join(" s\n")
}

/// A line `$ command …` is followed by what it prints, and a line `…` stands for any lines.
#[test]
fn the_examples_are_real() {
    let mut tested = Vec::new();
    for (path, page) in pages() {
        for example in page.split("\n$ ").skip(1) {
            let (line, rest) = example.split_once('\n').unwrap_or((example, ""));
            let words = words(line);
            // An example that writes a file, or reads one that another wrote, is left out.
            let names_file = |word: &&str| word.contains(".json") || word.contains(".html");
            if !COMMANDS.contains(&words[0]) || words.iter().any(names_file) {
                continue;
            }
            let shown = timeless(&format!("{}\n", rest.split("```").next().unwrap().trim_end()));
            let printed = timeless(
                &common::run(words[0], &[&words[1..], &["--threads", "1"]].concat()).stdout,
            );
            let mut parts = shown.split("…\n");
            let start = printed.strip_prefix(parts.next().unwrap());
            let end = parts.fold(start, |rest, part| match part {
                "" => rest.and(Some("")),
                _ => Some(rest?.split_once(part)?.1),
            });
            assert_eq!(end, Some(""), "{}: {line}\n{printed}", path.display());
            tested.push(path.clone());
        }
    }
    assert!(tested.len() >= 9 && tested.iter().any(|path| path == Path::new("README.md")));
}

#[test]
fn links_lead_to_files_and_the_readme_lists_every_page() {
    let readme = std::fs::read_to_string("README.md").unwrap();
    for (path, page) in pages() {
        for link in page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            let is_local = !link.is_empty() && !link.contains("://");
            assert!(!is_local || path.with_file_name(link).exists(), "{}: {link}", path.display());
        }
        assert!(
            !path.starts_with("docs") || readme.contains(&format!("({})", path.display())),
            "{path:?}"
        );
    }
}
