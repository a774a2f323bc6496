//! The bounds report on a page, with each term explained where it stands.

use super::math::typeset;
use super::page::Page;
use crate::bounds::Ladder;
use crate::report::bounds::words::{self, Rung};
use crate::report::bounds::{at_most, brief_number, brief_type, relation};
use crate::report::markup::escape;
use crate::report::text::grouped;
use crate::sequence::Assessment;

const FAST_GROWING: &str = "F_0 adds 1, and each next F applies the last one x+1 times: F_1 doubles, \
    F_2 is exponential, F_3 builds a tower. F_k^r is F_k applied r times.";

pub(super) fn add_to(page: &mut Page, assessment: &Assessment) {
    page.section("Bounds from Dickson's Lemma");
    page.raw(&format!(
        "<p class=\"opening\"><b>{}</b></p>\n",
        typeset(&words::opening(assessment))
    ));
    page.paragraph(
        "Dickson's Lemma says that every endless sequence of vectors of counts has one that covers \
         an earlier one. That is why the search ends. How late it can end depends on two things, \
         badness and control, which are checked here on what was recorded.",
    );
    let checks = words::checks(assessment).into_iter();
    let checks = checks.map(|(name, text)| entry(name, &text, meaning(name)));
    let observed = entry("observed", &assessment.observed, "");
    page.raw(&format!("<dl class=\"checks\">\n{observed}{}</dl>\n", checks.collect::<String>()));
    page.paragraph("The ladder, from what was seen at its foot up to the paper's bound:");
    let seen = format!("<li><b>{}</b> was seen</li>\n", grouped(assessment.longest_seen()));
    let rungs: String = words::rungs(assessment).iter().map(rung).collect();
    page.raw(&format!("<ol class=\"ladder\">\n{seen}{rungs}</ol>\n"));
    add_worst_case(page, assessment);
    assessment.notes.iter().for_each(|note| page.paragraph(note));
    page.paragraph(
        "The paper is Figueira, Figueira, Schmitz and Schnoebelen, \"Ackermannian and \
         Primitive-Recursive Bounds with Dickson's Lemma\", LICS 2011.",
    );
}

fn meaning(check: &str) -> &'static str {
    match check {
        words::BADNESS => {
            "In an increasing chain each vector covers the one before: it is at least as large \
             everywhere. A sequence is r-bad if no such chain in it has more than r, and bad if r is 1."
        }
        words::CONTROL => {
            "Without a limit on how fast counts grow, a bad sequence could be of any length. The \
             function f is that limit, and t says where it starts."
        }
        words::LENGTH => "L is the longest that such a sequence can be, and ℓ ≤ L ≤ M. See below.",
        words::DEEP => {
            "The tree above may be pruned or cut off. These branches of Karp and Miller's own tree \
             were grown only to be long."
        }
        _ => "",
    }
}

fn entry(name: &str, text: &str, meaning: &str) -> String {
    let [name, text, meaning] = [name, text, meaning].map(typeset);
    format!("<dt>{name}</dt><dd>{text}<small>{meaning}</small></dd>\n")
}

fn rung(Rung { ladder, reason, invariants }: &Rung) -> String {
    let code = |line: &String| format!("<code>{}</code>", escape(line));
    format!(
        "<li>at most <b>{}</b>, {}<small>{}</small>{}</li>\n",
        typeset(&at_most(ladder.upper())),
        typeset(reason),
        typeset(&type_in_words(ladder)),
        invariants.iter().map(code).collect::<String>(),
    )
}

fn type_in_words(ladder: &Ladder) -> String {
    let Some((top, copies)) = ladder.ty.highest() else { return String::new() };
    let (ty, one_dimension) = (brief_type(&ladder.ty), *copies == ladder.ty.size());
    let copies = match brief_number(copies) {
        one if one == "1" => "one copy".into(),
        several => format!("{several} copies"),
    };
    let space = match (top, one_dimension) {
        (0, _) => "a single point".into(),
        (_, true) => format!("ℕ^{top}, the vectors of that many counts"),
        (_, false) => format!("ℕ^{top} and of each lower dimension"),
    };
    format!("The longest bad sequence over the type {ty}, which is {copies} of {space}.")
}

fn add_worst_case(page: &mut Page, assessment: &Assessment) {
    let ladder = &assessment.ladder;
    page.formulas(&format!("The top of the ladder, over {}, in detail:", brief_type(&ladder.ty)));
    let class = format!("M is in 𝔉_{}, as a function of t", ladder.class());
    let mut entries = vec![
        entry("Lower bound ℓ", &relation("ℓ", ladder.lower()), "Some such sequence is this long."),
        entry("Worst case L", "ℓ ≤ L ≤ M", "The length of the longest one. It is not computed."),
        entry("Upper bound M", &relation("M", ladder.upper()), "None is longer."),
        entry("Scale", &words::scale(assessment), FAST_GROWING),
        entry("Class", &class, "𝔉_k has the functions built from F_k. It bounds no single value."),
    ];
    if let Some((_, most)) = ladder.pointwise() {
        entries.push(entry("F bound", &format!("M ≤ {most}"), "From the paper's appendix."));
    }
    if let Some(tree) = &assessment.tree {
        let sum = format!("The sum of {}^i for i < M: the most nodes in a tree.", tree.degree);
        entries.push(entry("Tree size S", &relation("S", &tree.most), &sum));
    }
    page.raw(&format!("<dl class=\"checks\">\n{}</dl>\n", entries.concat()));
}
