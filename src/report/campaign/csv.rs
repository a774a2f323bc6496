//! One row for each run, for a spreadsheet or a script.

use std::io::{self, Write};

use crate::contest::campaign::record::{Mark, Record};

const HEADING: &str = "instance,job,target,tool,outcome,solved,correct,wrong,undecided,new,\
    certified,wall_seconds,cpu_seconds,peak_mib,answers,note,\
    memory_in_force_mib,length,bound,bound_log10,class";

pub(crate) fn write(out: &mut dyn Write, records: &[Record]) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(HEADING.split(','))?;
    records.iter().try_for_each(|record| table.write_record(row(record)))?;
    out.write_all(&table.into_inner().map_err(|failure| failure.into_error())?)
}

fn row(record: &Record) -> Vec<String> {
    fn optional(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }
    let answers = record.answers.iter().map(|(key, value)| format!("{key}={value}"));
    let mut cells = vec![
        text(&record.instance),
        record.job.to_string(),
        text(record.target.as_deref().unwrap_or_default()),
        text(&record.tool),
        record.outcome.name().into(),
        record.is_solved().to_string(),
    ];
    let marks = [Mark::Correct, Mark::Wrong, Mark::Undecided, Mark::New];
    cells.extend(marks.map(|mark| record.count(mark).to_string()));
    cells.push(record.certified.to_string());
    cells.extend([record.wall_seconds, record.cpu_seconds, record.peak_mib].map(|x| x.to_string()));
    let lengths = record.lengths.as_ref();
    cells.extend([
        text(&answers.collect::<Vec<_>>().join(" ")),
        text(record.note.as_deref().unwrap_or_default()),
        optional(record.memory_in_force_mib),
        optional(lengths.map(|lengths| lengths.observed)),
        text(&optional(lengths.and_then(|lengths| lengths.bound.as_ref()))),
        optional(lengths.and_then(|lengths| lengths.bound_log10)),
        optional(lengths.and_then(|lengths| lengths.class)),
    ]);
    cells
}

/// Puts an apostrophe before what a spreadsheet would take for a formula, whichever separator it
/// assumes.
fn text(cell: &str) -> String {
    let guarded = |part: &str| {
        let is_formula = part.trim_start().starts_with(['=', '+', '-', '@']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    cell.split_inclusive([';', '\t']).map(guarded).collect()
}

#[cfg(test)]
mod tests {
    use super::text;

    #[test]
    fn a_name_is_never_a_formula() {
        assert_eq!(text("net-1"), "net-1");
        assert_eq!(text("=1+1"), "'=1+1");
        assert_eq!(text("a;@b"), "a;'@b");
    }
}
