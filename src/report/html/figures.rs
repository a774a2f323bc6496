//! The two interactive figures: a diagram that zooms, and a tree that folds.

use crate::report::markup::escape;
use crate::report::picture::diagram::Diagram;
use crate::report::picture::excerpt::{Row, children};
use crate::report::text::counted;

/// A tree of more rows starts with only its top unfolded.
const UNFOLDED_ROWS: usize = 150;
/// In a deeper tree, a chain of only children stays in one column, or it would leave the page.
const SHALLOW: usize = 32;
const MOST_INDENT: usize = 200;

/// A diagram in a frame that scrolls. Its notes stand under it as text, which a phone can wrap.
pub(super) fn zooming(mut diagram: Diagram) -> String {
    let notes = escape(&std::mem::take(&mut diagram.notes).join(" "));
    format!(
        "<figure><div class=\"scroll diagram\">{}</div>\n<figcaption><span>{notes}</span>\
         <span class=\"tools\"><button data-zoom=\"1.4\">Zoom in</button>\
         <button data-zoom=\"0.7\">Zoom out</button><button data-zoom=\"0\">Fit</button></span>\
         </figcaption></figure>\n",
        diagram.svg()
    )
}

pub(super) fn folding(rows: &[Row]) -> String {
    let mut below = vec![Vec::new(); rows.len()];
    let mut is_cause = vec![false; rows.len()];
    let mut depths = vec![0; rows.len()];
    for (i, row) in rows.iter().enumerate() {
        if let Some((above, _)) = row.above {
            below[above].push(i);
            depths[i] = depths[above] + 1;
        }
        row.causes.iter().for_each(|&(ancestor, _)| is_cause[ancestor] = true);
    }
    let is_deep = depths.iter().any(|&depth| depth > SHALLOW);
    let unfolded = unfolded(&below);
    let mut html = String::from(
        "<div class=\"tools\"><button data-open=\"true\">Unfold all</button>\
         <button data-open=\"false\">Fold all</button></div>\n<div class=\"scroll tree\">\n",
    );
    let mut stack = vec![(0, 0, true)];
    while let Some((i, indent, visible)) = stack.pop() {
        let depth = depths[i];
        let toggle = match below[i][..] {
            [] => "<span class=\"leaf\"></span>".into(),
            _ => format!(
                "<button aria-expanded=\"{}\" aria-label=\"Children\"></button>",
                unfolded[i]
            ),
        };
        html += &format!(
            "<div class=\"{}\" id=\"node-{}\" data-depth=\"{depth}\" style=\"--indent:{indent}\"{}>\
             {toggle}{}{}</div>\n",
            if rows[i].covered_by.is_some() { "node covered" } else { "node" },
            rows[i].node,
            if visible { "" } else { " hidden" },
            describe(&rows[i]),
            marks(rows, i, is_cause[i]),
        );
        let is_chain =
            rows[i].above.is_some_and(|(above, _)| below[above].len() == 1) && below[i].len() == 1;
        let indent = MOST_INDENT.min(indent + usize::from(!is_deep || !is_chain));
        stack.extend(below[i].iter().rev().map(|&j| (j, indent, visible && unfolded[i])));
    }
    html + "</div>\n"
}

/// Unfolds rows breadth first while there is room.
fn unfolded(below: &[Vec<usize>]) -> Vec<bool> {
    let (mut unfolded, mut visible, mut next) = (vec![false; below.len()], vec![0], 0);
    while let Some(&i) = visible.get(next)
        && (i == 0 || visible.len() + below[i].len() <= UNFOLDED_ROWS)
    {
        unfolded[i] = true;
        visible.extend(&below[i]);
        next += 1;
    }
    unfolded
}

fn describe(row: &Row) -> String {
    let step = match row.above {
        None => String::new(),
        Some((_, 1)) => format!("<span class=\"step\">{} →</span> ", escape(&row.step)),
        Some((_, steps)) => {
            format!("<span class=\"aside\">{} later →</span> ", counted(steps, "step"))
        }
    };
    let label = if row.entries.is_empty() { "∅".into() } else { escape(&row.entries.join(", ")) };
    let label = label.replace("=ω", "=<span class=\"omega\">ω</span>");
    let label = match row.kept {
        true => format!("<span class=\"label kept\">{label}</span>"),
        false => format!("<span class=\"label\">{label}</span>"),
    };
    match row.covered_by {
        Some(_) => step + &label,
        None => format!("<span class=\"serial\">#{}</span> {step}{label}", row.node),
    }
}

fn marks(rows: &[Row], i: usize, is_cause: bool) -> String {
    let mut html = String::new();
    for (ancestor, places) in &rows[i].causes {
        let (node, places) = (rows[*ancestor].node, escape(places));
        html += &format!(
            " <span class=\"pumped\">ω in {places}, from <a href=\"#node-{node}\">#{node}</a></span>"
        );
    }
    if let Some(ancestor) = rows[i].covered_by {
        html += &format!(" <span class=\"aside\">covered by #{}</span>", rows[ancestor].node);
    }
    if is_cause {
        html += " <span class=\"cause\">causes an ω</span>";
    }
    if rows[i].hidden > 0 {
        html += &format!(" <span class=\"aside\">{} not shown</span>", children(rows[i].hidden));
    }
    html
}
