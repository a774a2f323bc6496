//! One row for each run, for a spreadsheet or a script.

use std::io::{self, Write};

use crate::contest::campaign::record::{Mark, Record};

const HEADING: &str = "instance,job,target,tool,outcome,solved,correct,wrong,undecided,new,\
    certified,wall_seconds,cpu_seconds,peak_mib,answers,note";

pub(crate) fn write(out: &mut dyn Write, records: &[Record]) -> io::Result<()> {
    writeln!(out, "{HEADING}")?;
    for record in records {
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
        cells.extend(
            [record.wall_seconds, record.cpu_seconds, record.peak_mib].map(|x| x.to_string()),
        );
        cells.push(text(&answers.collect::<Vec<_>>().join(" ")));
        cells.push(text(record.note.as_deref().unwrap_or_default()));
        writeln!(out, "{}", cells.join(","))?;
    }
    Ok(())
}

/// A cell that a spreadsheet would take for a formula gets an apostrophe in front.
fn text(cell: &str) -> String {
    let guard = if cell.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if cell.contains([',', ';', '"', '\t', '\n', '\r']) {
        format!("\"{guard}{}\"", cell.replace('"', "\"\""))
    } else {
        format!("{guard}{cell}")
    }
}

#[cfg(test)]
mod tests {
    use super::text;

    #[test]
    fn a_name_stays_one_cell_of_text() {
        assert_eq!(text("net-1"), "net-1");
        assert_eq!(text("=1+1"), "'=1+1");
        assert_eq!(text("@a,\"b\""), "\"'@a,\"\"b\"\"\"");
    }
}
