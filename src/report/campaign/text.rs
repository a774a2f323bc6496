//! A campaign on a terminal: one row for each run as it ends, then the totals.

use std::io::{self, Write};

use super::cells::{self, GROUP_COLUMNS, RUN_COLUMNS};
use crate::contest::campaign::record::{Mark, Record};
use crate::contest::campaign::summary::Summary;

/// A longer name pushes its own row to the right, and leaves the others narrow.
const WIDEST_NAME: usize = 56;
const MOST_LISTED: usize = 100;

/// The widths of the columns, which are fixed before the first run.
pub(crate) struct Rows {
    instance: usize,
    job: usize,
    /// 0 when there is no peer, and so no such column.
    tool: usize,
}

impl Rows {
    pub fn fitting<'a>(runs: impl Iterator<Item = [&'a str; 3]> + Clone, with_tool: bool) -> Self {
        let widest = |column: usize, heading: &str| {
            runs.clone().map(|run| run[column].chars().count()).fold(heading.len(), usize::max)
        };
        Self {
            instance: widest(0, "instance").min(WIDEST_NAME),
            job: widest(1, "job"),
            tool: if with_tool { widest(2, "dickson") } else { 0 },
        }
    }

    pub fn heading(&self, out: &mut dyn Write) -> io::Result<()> {
        self.line(out, RUN_COLUMNS.map(String::from))
    }

    pub fn row(&self, out: &mut dyn Write, record: &Record) -> io::Result<()> {
        self.line(out, cells::run(record))
    }

    fn line(&self, out: &mut dyn Write, cells: [String; 8]) -> io::Result<()> {
        let [instance, job, tool, result, wall, cpu, memory, answer] = cells;
        let tool = if self.tool > 0 { format!("{tool:0$}  ", self.tool) } else { String::new() };
        let line = format!(
            "{instance:0$}  {job:1$}  {tool}{result:8} {wall:>8} {cpu:>8} {memory:>10}  {answer}",
            self.instance, self.job
        );
        writeln!(out, "{}", line.trim_end())
    }
}

/// The totals by job and tool, the ratios, the answers worth a look, and last the headline.
pub(crate) fn summary(out: &mut dyn Write, records: &[Record]) -> io::Result<()> {
    let summary = Summary::of(records);
    if summary.groups.len() > 1 {
        let mut rows = vec![GROUP_COLUMNS.map(String::from).to_vec()];
        rows.extend(summary.groups.iter().map(cells::group));
        writeln!(out)?;
        aligned(out, &rows)?;
    }
    for (heading, lines) in summary.comparisons.iter().map(cells::comparison) {
        section(out, &heading, &lines)?;
    }
    section(out, cells::NEWS, &cells::marked(records, Mark::New))?;
    section(out, "Wrong", &cells::marked(records, Mark::Wrong))?;
    writeln!(out, "\n{}", cells::headline(&summary.totals))
}

fn section(out: &mut dyn Write, heading: &str, lines: &[String]) -> io::Result<()> {
    if !lines.is_empty() {
        writeln!(out, "\n{heading}:")?;
    }
    lines.iter().take(MOST_LISTED).try_for_each(|line| writeln!(out, "  {line}"))?;
    if lines.len() > MOST_LISTED {
        writeln!(out, "  and {} more, which --json and --html list", lines.len() - MOST_LISTED)?;
    }
    Ok(())
}

/// Two columns of names, then columns of figures.
fn aligned(out: &mut dyn Write, rows: &[Vec<String>]) -> io::Result<()> {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    for row in rows {
        let padded = row.iter().enumerate().map(|(column, cell)| {
            let width = width(column).unwrap_or(0);
            if column < 2 { format!("{cell:width$}") } else { format!("{cell:>width$}") }
        });
        writeln!(out, "{}", padded.collect::<Vec<_>>().join("  "))?;
    }
    Ok(())
}
