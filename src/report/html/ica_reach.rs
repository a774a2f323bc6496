//! The page of `ica-reach`.

use std::path::Path;

use super::page::{Page, file_name};
use super::vectors::{MOST_ROWS, Vectors};
use super::{figures, ladder, norms};
use crate::ica::{Outcome, Verdict};
use crate::report::ica::{self, Report};
use crate::report::markup::{escape, shorten};
use crate::report::picture::excerpt::{NAME_LENGTH, Room};
use crate::report::picture::machine;
use crate::report::picture::plot::{Axis, Mark, Plot, Series};
use crate::report::text::{counted, grouped, listed};
use crate::sequence::Assessment;

const MOST_LISTED: usize = 12;

pub(crate) fn page(report: &Report, assessment: Option<&Assessment>) -> String {
    let (outcome, machine) = (report.outcome, report.outcome.machine);
    let sizes = [
        counted(machine.states.len(), "state"),
        counted(machine.counters.len(), "counter"),
        counted(machine.rules.len(), "rule"),
    ];
    let subtitle = format!("ica-reach: {}; {}", sizes.join(", "), ica::errors(outcome.errors));
    let mut page = Page::new(&file_name(Path::new(report.name)), &subtitle);
    add_answer(&mut page, outcome);
    page.section("The machine");
    page.raw(&figures::zooming(machine::diagram(outcome, Room::SVG)));
    add_tree(&mut page, outcome);
    add_basis(&mut page, outcome);
    if let Some(assessment) = assessment {
        ladder::add_to(&mut page, assessment);
        let norms = &assessment.findings.norms;
        let sampled: Vec<u64> = norms::sample(norms.len()).map(|i| norms[i]).collect();
        norms::add_to(&mut page, assessment, "the witness sequence", norms.len(), &sampled);
    }
    page.finish()
}

fn add_answer(page: &mut Page, outcome: &Outcome) {
    let machine = outcome.machine;
    let rounds = counted(outcome.reached.growth.len(), "round");
    let size = counted(outcome.reached.basis.size(), "minimal configuration");
    let target = outcome.question.as_ref().map(|target| shorten(&machine.target_text(target), 200));
    let answer = match target.zip(outcome.verdict()) {
        Some((target, Verdict::Unknown)) => format!("Whether {target} is reachable is unknown."),
        Some((target, verdict)) => format!("The target {target} is {}.", verdict.name()),
        None if outcome.reached.complete => format!("The basis has {size}."),
        None => "The basis is unknown.".into(),
    };
    page.answer(&answer, outcome.stop.is_none());
    if let Some(stop) = outcome.stop {
        page.note(&format!("Incomplete: stopped by {stop}. Only what is proved is shown."));
    }
    machine.warnings().iter().for_each(|warning| page.note(&format!("Warning: {warning}")));
    let facts = match outcome.unreachable_states() {
        None => [format!("unknown; {size} so far, after {rounds}"), "unknown".into()],
        Some(states) if states.is_empty() => [format!("{size}, after {rounds}"), "none".into()],
        Some(states) => {
            let names = states.iter().map(|state| shorten(state, NAME_LENGTH));
            [format!("{size}, after {rounds}"), listed(names, MOST_LISTED)]
        }
    };
    let [basis, unreachable] = facts;
    page.facts(&[("Basis", basis), ("Unreachable states", unreachable)]);
    let mut evidence = Vec::new();
    if ica::write_evidence(&mut evidence, outcome).is_ok() && !evidence.is_empty() {
        let evidence = escape(String::from_utf8_lossy(&evidence).trim_end());
        page.raw(&format!("<pre class=\"scroll\">{evidence}</pre>\n"));
    }
}

fn add_tree(page: &mut Page, outcome: &Outcome) {
    let excerpt = machine::excerpt(outcome, Room::HTML);
    page.section("The saturation");
    page.paragraph(
        "Each line is a rule and the least configuration that it leads to, without its zeros. \
         Spurious increments reach everything above it. Bold configurations form the basis.",
    );
    excerpt.cuts.iter().for_each(|cut| page.note(cut));
    page.raw(&figures::folding(&excerpt.rows));
}

fn add_basis(page: &mut Page, outcome: &Outcome) {
    let (machine, basis) = (outcome.machine, &outcome.reached.basis);
    page.section("Basis");
    if outcome.reached.complete {
        page.paragraph(
            "One step or more reaches a configuration just when it is above one of these. Click a \
             heading to sort.",
        );
        let names: Vec<&str> = machine.counters.iter().map(String::as_str).collect();
        let table = Vectors {
            size: basis.size().into(),
            tag_heading: "state",
            names: &names,
            flag: "--basis",
        };
        // Of a large basis, each state gets its share of the rows.
        let states = machine.states.len();
        let share = if basis.size() > MOST_ROWS { MOST_ROWS.div_ceil(states) } else { MOST_ROWS };
        let elements = (0..states).flat_map(|state| basis.sorted_in(state).take(share));
        table.add_to(page, elements.map(|e| (shorten(&machine.states[e.state], 200), e.counters)));
    } else if outcome.stop.is_some() {
        page.paragraph("Unknown, since the saturation is incomplete.");
    } else {
        page.paragraph("It was not needed for the verdict. --basis computes it.");
    }
    let growth = &outcome.reached.growth;
    if growth.len() > 1 {
        let point = |i: usize| ((i + 1) as f64, f64::from(growth[i]));
        let name = format!("growth over {} rounds", grouped(growth.len()));
        let points = norms::sample(growth.len()).map(point).collect();
        let plot = Plot {
            x: Axis { label: "round".into(), logarithmic: false },
            y: Axis { label: "minimal configurations".into(), logarithmic: false },
            series: vec![Series { name, mark: Mark::Line, points, hints: Vec::new() }],
        };
        page.raw(&plot.svg());
    }
}
