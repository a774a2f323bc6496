//! The page of `km-check`: the answer, and the net on which its runs replay.

use std::path::Path;
use std::time::Duration;

use super::page::Page;
use super::player;
use super::table::sortable;
use crate::contest::examination::{Examination, Outcome, Value};
use crate::net::Net;
use crate::report::km_check::{Report, Staged};
use crate::report::text::{counted, grouped};

const MOST_FORMULAS: usize = 1_000;

pub(crate) fn page(path: &Path, net: &Net, report: &(impl Report + Staged)) -> String {
    let mut page = Page::on_net("km-check", path, net);
    page.answer(&report.headline(net), report.limit().is_none());
    page.caveats(report.limit(), net);
    let mut rows = report.rows(net, Duration::ZERO);
    rows.retain(|row| row.0 != "time");
    page.raw("<div class=\"aligned\">\n");
    page.facts(&rows);
    page.raw("</div>\n");
    player::add_to(&mut page, &report.scene(net), &[]);
    page.finish()
}

pub(crate) fn examination(path: &Path, net: &Net, asked: Examination, outcome: &Outcome) -> String {
    let (mut page, answers) = (Page::on_net("km-check", path, net), &outcome.answers);
    let decided = answers.iter().filter(|answer| answer.value.is_some()).count();
    let (name, all) = (asked.name(), counted(answers.len(), "formula"));
    page.answer(
        &format!("{name}: {} of {all} decided", grouped(decided)),
        decided == answers.len(),
    );
    page.caveats(outcome.stop, net);
    if answers.len() > MOST_FORMULAS {
        page.note(&format!("Cut down to the first {}. --json lists all.", grouped(MOST_FORMULAS)));
    }
    let rows = answers.iter().take(MOST_FORMULAS).map(|answer| {
        let value = match &answer.value {
            None => "?".into(),
            Some(Value::Truth(truth)) => truth.to_string(),
            Some(Value::Number(n)) => grouped(n),
            Some(Value::Infinite) => "ω".into(),
        };
        vec![answer.id.clone(), value]
    });
    page.raw(&sortable(&["formula", "answer"], rows));
    player::add_to(&mut page, &outcome.scene(net), &[]);
    page.finish()
}
