//! Tables that sort by a click on a heading.

use crate::report::markup::escape;

/// The markup of a sortable table of plain text. A column sorts by value if each of its cells
/// starts with a number, which may have commas, or is ω, a dash or empty.
pub(crate) fn sortable(
    headings: &[impl AsRef<str>],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> String {
    let rows: Vec<Vec<String>> = rows.into_iter().collect();
    let is_numeric =
        |column| rows.iter().filter_map(|row| row.get(column)).all(|c: &String| is_number(c));
    let numeric: Vec<bool> = (0..headings.len()).map(is_numeric).collect();
    let mut html = String::from("<div class=\"scroll\"><table class=\"sortable\">\n<thead><tr>");
    for (heading, &numeric) in headings.iter().zip(&numeric) {
        let class = if numeric { " class=\"number\"" } else { "" };
        html += &format!("<th{class}><button>{}</button></th>", escape(heading.as_ref()));
    }
    html += "</tr></thead>\n<tbody>\n";
    for row in &rows {
        html += "<tr>";
        for (cell, &numeric) in row.iter().zip(&numeric) {
            html += match (numeric, cell.as_str()) {
                (false, _) => "<td class=\"text\">",
                (true, "0") => "<td class=\"zero\">",
                (true, "ω") => "<td class=\"omega\">",
                (true, _) => "<td>",
            };
            html += &escape(cell);
            html += "</td>";
        }
        html += "</tr>\n";
    }
    html + "</tbody></table></div>\n"
}

fn is_number(cell: &str) -> bool {
    let first_word = cell.split(' ').next().unwrap_or_default();
    matches!(cell, "" | "ω" | "-" | "–" | "?")
        || (first_word.starts_with(|c: char| c.is_ascii_digit())
            && first_word.chars().all(|c| c.is_ascii_digit() || c == ',' || c == '.'))
}
