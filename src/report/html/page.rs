//! The frame of every page: its style, its script and its sections.

use std::path::Path;

use super::math::typeset;
use crate::limits::Stop;
use crate::net::Net;
use crate::report::markup::{escape, shorten};
use crate::report::text::counted;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// The page may load nothing, which also keeps a fault in escaping from reaching the network.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

/// What a page calls its input. Pages get passed around, so they do not tell where it lay.
pub(super) fn file_name(path: &Path) -> String {
    match path.file_name() {
        Some(name) if name == "-" => "standard input".into(),
        name => name.unwrap_or(path.as_os_str()).to_string_lossy().into_owned(),
    }
}

/// A page under construction. Every method takes plain text and escapes it, except [`Page::raw`].
pub(crate) struct Page {
    title: String,
    subtitle: String,
    headings: Vec<String>,
    body: String,
}

impl Page {
    pub fn new(title: &str, subtitle: &str) -> Self {
        let (title, subtitle) = (escape(title), escape(subtitle));
        Self { title, subtitle, headings: Vec::new(), body: String::new() }
    }

    /// The page of a command on the net at `path`.
    pub(super) fn on_net(command: &str, path: &Path, net: &Net) -> Self {
        let file = &file_name(path);
        let sizes =
            [counted(net.places.len(), "place"), counted(net.transitions.len(), "transition")];
        let title = shorten(if net.name.is_empty() { file } else { &net.name }, 200);
        Self::new(&title, &format!("{command} on {file}: {}", sizes.join(", ")))
    }

    /// Notes on a limit that was reached, and on what the reader of the net passed over.
    pub(super) fn caveats(&mut self, stop: Option<Stop>, net: &Net) {
        if let Some(stop) = stop {
            self.note(&format!("Incomplete: stopped by {stop}. Only what is proved is shown."));
        }
        net.warnings().iter().for_each(|warning| self.note(&format!("Warning: {warning}.")));
    }

    /// The lines of a reason, under the answer.
    pub(super) fn reason(&mut self, lines: &[String]) {
        if !lines.is_empty() {
            self.body += &format!("<p class=\"why\">Why: {}</p>\n", escape(&lines.join("\n")));
        }
    }

    /// The result in one sentence. `settled` is false for a partial result or a failed check.
    pub fn answer(&mut self, sentence: &str, settled: bool) {
        let class = if settled { "answer" } else { "answer open" };
        self.body += &format!("<p class=\"{class}\">{}</p>\n", escape(sentence));
    }

    /// A list of names and values.
    pub fn facts(&mut self, facts: &[(&str, String)]) {
        self.body += "<dl>\n";
        for (name, value) in facts {
            self.body += &format!("<dt>{}</dt><dd>{}</dd>\n", escape(name), escape(value));
        }
        self.body += "</dl>\n";
    }

    /// Starts a section, and lists it at the top of the page.
    pub fn section(&mut self, heading: &str) {
        let heading = escape(heading);
        self.body += &format!("<h2 id=\"section-{}\">{heading}</h2>\n", self.headings.len());
        self.headings.push(heading);
    }

    pub fn paragraph(&mut self, text: &str) {
        self.body += &format!("<p>{}</p>\n", escape(text));
    }

    /// A paragraph that has formulas, and no names from a model.
    pub(super) fn formulas(&mut self, text: &str) {
        self.body += &format!("<p>{}</p>\n", typeset(text));
    }

    /// Says what was left out.
    pub fn note(&mut self, text: &str) {
        self.body += &format!("<p class=\"note\">{}</p>\n", escape(text));
    }

    /// Adds markup that is escaped already, such as a table or an SVG picture.
    pub fn raw(&mut self, markup: &str) {
        self.body += markup;
    }

    pub fn finish(self) -> String {
        let Self { title, subtitle, headings, body } = self;
        let link = |(i, heading)| format!("<a href=\"#section-{i}\">{heading}</a>");
        let links = headings.iter().enumerate().map(link).collect::<Vec<_>>().join("\n");
        let version = env!("CARGO_PKG_VERSION");
        format!(
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
<header><h1>{title}</h1><p>{subtitle}</p><nav>{links}</nav></header>
<main>
{body}</main>
<footer>Written by dickson {version}</footer>
<script>
{SCRIPT}</script>
</body>
</html>
"#
        )
    }
}
