//! The answer of `dickson check`. Elements are named by their index, from 0, and coordinates by
//! their column's name, or else from 1.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::elements::{element_text, integer_json};
use crate::limits::Stop;
use crate::order::Count;
use crate::report::bounds::{self, brief_number, brief_type, row};
use crate::report::text::{counted, grouped, listed};
use crate::sequence::{Examination, Order, Question, Recording, Regions};

/// The text shows this many layers, regions, or elements of a list.
const MOST_SHOWN: usize = 6;
/// Wider elements are shown by their entries that are not 0.
const MOST_DENSE: usize = 8;

pub(crate) struct Answer<'a> {
    pub recording: &'a Recording,
    pub question: &'a Question,
    pub examination: &'a Examination,
}

/// What reading alone has shown.
pub(crate) fn unfinished_json(recording: &Recording) -> Value {
    json!({
        "length": recording.length(),
        "branches": recording.branches(),
        "type": recording.ty().to_string(),
        "longest_chain": null,
        "bad": null,
        "controlled": null,
    })
}

pub(crate) fn write_unfinished(
    out: &mut dyn Write,
    recording: &Recording,
    stop: Stop,
) -> io::Result<()> {
    writeln!(out, "{}\nIncomplete: the check was stopped by {stop}.", size(recording))
}

fn size(recording: &Recording) -> String {
    let (length, ty) = (counted(recording.length(), "element"), brief_type(&recording.ty()));
    match recording.branches() {
        0 | 1 => format!("A sequence of {length} over {ty}"),
        branches => format!("{} of up to {length} over {ty}", counted(branches, "branch")),
    }
}

impl Answer<'_> {
    pub fn json(&self) -> Value {
        let Examination { assessment, first_pair, chain, layers, regions, .. } = self.examination;
        let region = |(&(column, code), members): (&(usize, u64), _)| {
            let value = integer_json(self.recording.numbers.decode(code));
            json!({"coordinate": column + 1, "value": value, "elements": members})
        };
        let mut fields = unfinished_json(self.recording);
        fields["longest_chain"] = json!(assessment.findings.longest_chain);
        fields["least_start"] =
            json!(assessment.control.least_start.as_ref().map(ToString::to_string));
        fields["order"] = json!(self.order());
        fields["first_pair"] = json!(first_pair);
        fields["chain"] = json!(chain);
        fields["layers"] = json!(layers);
        fields["regions"] = regions
            .as_ref()
            .map(|regions| regions.members.iter().map(region).collect::<Value>())
            .into();
        fields["bounds"] = bounds::json(assessment);
        // What is not claimed is chosen so as to hold, which is no check.
        let Question { r, control, .. } = self.question;
        for (key, claimed) in [("bad", r.is_some()), ("controlled", control.is_some())] {
            if !claimed {
                fields["bounds"][key] = Value::Null;
            }
            fields[key] = fields["bounds"][key].clone();
        }
        fields
    }

    fn order(&self) -> &'static str {
        match self.question.order {
            Order::Product => "product",
            Order::Lexicographic => "lexicographic",
        }
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let Examination { assessment, branch, first_pair, chain, layers, regions } =
            self.examination;
        let verdict = match assessment.findings.longest_chain {
            0 | 1 => "bad".into(),
            r => format!("not bad, but {}-bad", grouped(r)),
        };
        writeln!(out, "{}, under the {} order: {verdict}", size(self.recording), self.order())?;
        if self.recording.branches() > 1 {
            row(
                out,
                "shown",
                format_args!(
                    "a branch of {} that holds a longest chain",
                    counted(branch.len(), "element")
                ),
            )?;
        }
        match *first_pair {
            None => row(out, "first pair", "none: no element is below a later one")?,
            Some((i, j)) => {
                row(
                    out,
                    "first pair",
                    format_args!("x{i} = {} ≤ x{j} = {}", self.element(i), self.element(j)),
                )?;
                row(
                    out,
                    "chain",
                    format_args!("{}: {}", counted(chain.len(), "element"), indices(chain)),
                )?;
                let layers = layers.iter().enumerate().rev();
                write_groups(
                    out,
                    "layers",
                    layers.map(|(p, layer)| format!("goodness {p}: {}", indices(layer))),
                )?;
            }
        }
        if let Some(regions) = regions.as_ref().filter(|_| branch.len() > 1) {
            self.write_regions(out, regions)?;
        }
        writeln!(out)?;
        bounds::write(out, assessment)?;
        match (&self.question.control, &self.question.start) {
            (None, _) => writeln!(
                out,
                "\nNo control was given, so the bounds use x+1 and its least t. Give one with --control."
            ),
            (Some(_), None) => writeln!(
                out,
                "\nNo start was given, so the bounds use the least t. Give one with --start."
            ),
            _ => Ok(()),
        }
    }

    fn write_regions(&self, out: &mut dyn Write, regions: &Regions) -> io::Result<()> {
        row(
            out,
            "regions",
            format_args!("by the first coordinate that is below x0 = {}", self.element(0)),
        )?;
        let region = |(&(column, code), members): (&(usize, u64), &Vec<usize>)| {
            format!(
                "{} = {}: {}",
                self.column(column),
                self.entry(Count::Finite(code)),
                indices(members)
            )
        };
        write_groups(out, "", regions.members.iter().map(region))?;
        if !regions.above.is_empty() {
            row(
                out,
                "",
                format_args!("in no region, being above x0: {}", indices(&regions.above)),
            )?;
        }
        if regions.elsewhere > 0 {
            row(
                out,
                "",
                format_args!("in other summands: {}", counted(regions.elsewhere, "element")),
            )?;
        }
        Ok(())
    }

    fn column(&self, column: usize) -> String {
        self.recording.columns.get(column).cloned().unwrap_or_else(|| format!("x[{}]", column + 1))
    }

    fn entry(&self, count: Count) -> String {
        match count.finite().map(|code| self.recording.numbers.decode(code)) {
            None => "ω".into(),
            Some(n) if n.bits() <= 64 => n.to_string(),
            Some(n) => brief_number(&n),
        }
    }

    fn element(&self, index: usize) -> String {
        let at = self.examination.branch[index];
        let (label, summand) = (self.recording.label(at), self.recording.summand(at));
        let entries = if summand.dimension <= MOST_DENSE {
            let mut dense = vec!["0".to_owned(); summand.dimension];
            label.iter().for_each(|&(column, count)| dense[column] = self.entry(count));
            dense
        } else {
            let named = label
                .iter()
                .map(|&(column, count)| format!("{}={}", self.column(column), self.entry(count)));
            vec![listed(named, MOST_SHOWN)]
        };
        element_text(summand.tag.as_ref(), &entries).to_string()
    }
}

fn indices(indices: &[usize]) -> String {
    listed(
        indices.iter().map(|index| std::fmt::from_fn(move |f| write!(f, "x{index}"))),
        MOST_SHOWN,
    )
}

fn write_groups(
    out: &mut dyn Write,
    label: &str,
    groups: impl ExactSizeIterator<Item = String>,
) -> io::Result<()> {
    let more = groups.len().saturating_sub(MOST_SHOWN);
    for (line, group) in groups.take(MOST_SHOWN).enumerate() {
        row(out, if line == 0 { label } else { "" }, group)?;
    }
    if more > 0 {
        row(out, "", format_args!("and {} more, which --json lists", grouped(more)))
    } else {
        Ok(())
    }
}
