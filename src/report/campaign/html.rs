//! A campaign as one offline page: the outcome, the plots, then every run.

use super::cells::{self, GROUP_COLUMNS, RUN_COLUMNS};
use super::plots;
use crate::contest::campaign::Settings;
use crate::contest::campaign::record::{Mark, Record};
use crate::contest::campaign::summary::Summary;
use crate::report::html::page::Page;
use crate::report::html::table::sortable;
use crate::report::markup::escape;
use crate::report::picture::plot::Plot;

pub(crate) fn page(settings: &Settings, records: &[Record], complete: bool) -> String {
    let summary = Summary::of(records);
    let mut page = Page::new("km-bench results", &format!("Each run had {settings}"));
    page.answer(&cells::headline(&summary.totals), complete && summary.totals.wrong == 0);
    if !complete {
        page.note("Incomplete: the campaign was interrupted.");
    }
    page.raw(&sortable(&GROUP_COLUMNS, summary.groups.iter().map(cells::group)));
    marked(&mut page, "Wrong", records, Mark::Wrong);

    page.section("Runs solved");
    let caption =
        "Each tool's solved runs, from the fastest up. Lower and further right is better.";
    figure(&mut page, plots::cactus(records, &summary), caption, "No run was solved.");

    page.section("Beside the peer");
    for (heading, lines) in summary.comparisons.iter().map(cells::comparison) {
        page.paragraph(&format!("{heading}:"));
        list(&mut page, &lines);
    }
    let caption = "Below the diagonal, dickson is faster. An unsolved run sits at the time limit.";
    figure(&mut page, plots::scatter(records, settings), caption, "No peer was run: see --peer.");

    page.section("Lengths and their bounds");
    let caption = "Each longest branch, or count of rounds, against the least upper bound that \
        was evaluated. No point can lie below the dashed curve. A bound too large to write out is \
        drawn above all others.";
    let absence = "No bounds were recorded: run the job tree or basis with --report-bounds.";
    figure(&mut page, plots::lengths(records), caption, absence);

    marked(&mut page, cells::NEWS, records, Mark::New);
    page.section("All runs");
    page.raw(&sortable(&RUN_COLUMNS, records.iter().map(|record| cells::run(record).to_vec())));
    page.finish()
}

fn figure(page: &mut Page, plot: Option<Plot>, caption: &str, absence: &str) {
    match plot {
        Some(plot) => {
            page.paragraph(caption);
            page.raw(&plot.svg());
        }
        None => page.note(absence),
    }
}

fn marked(page: &mut Page, heading: &str, records: &[Record], mark: Mark) {
    let sentences = cells::marked(records, mark);
    if !sentences.is_empty() {
        page.section(heading);
        list(page, &sentences);
    }
}

fn list(page: &mut Page, items: &[String]) {
    let items: String = items.iter().map(|item| format!("<li>{}</li>\n", escape(item))).collect();
    page.raw(&format!("<ul>\n{items}</ul>\n"));
}
