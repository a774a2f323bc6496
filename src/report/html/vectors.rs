//! A covering set or a basis as a sortable table.

use num_bigint::BigUint;

use super::page::Page;
use super::table::sortable;
use crate::order::{Count, Sparse};
use crate::report::markup::shorten;
use crate::report::picture::excerpt::{NAME_LENGTH, entries};
use crate::report::text::grouped;

pub(super) const MOST_ROWS: usize = 1_000;
/// Past this many columns, a vector is written in one cell.
const MOST_COLUMNS: usize = 48;
const ENTRIES_IN_A_CELL: usize = 20;
/// This many take about 200 KB.
const MOST_CELLS: usize = 8_000;

/// A set of vectors, each with a tag for the first column.
pub(super) struct Vectors<'a> {
    pub size: BigUint,
    pub tag_heading: &'a str,
    pub names: &'a [&'a str],
    /// The flag that lists the whole set.
    pub flag: &'a str,
}

impl Vectors<'_> {
    pub fn add_to(&self, page: &mut Page, vectors: impl Iterator<Item = (String, Sparse)>) {
        let cells = self.names.len().clamp(1, MOST_COLUMNS);
        let rows: Vec<_> = vectors.take(MOST_ROWS.min(MOST_CELLS / cells)).collect();
        if self.size > rows.len().into() {
            let (shown, size, flag) = (grouped(rows.len()), grouped(&self.size), self.flag);
            page.note(&format!("Cut down to {shown} of {size}. {flag} lists them all."));
        }
        let mut used = vec![self.names.len() <= MOST_COLUMNS; self.names.len()];
        rows.iter().flat_map(|row| &row.1).for_each(|entry| used[entry.0] = true);
        let columns: Vec<usize> = (0..used.len()).filter(|&i| used[i]).collect();
        if columns.len() > MOST_COLUMNS {
            return page.raw(&self.summaries(rows));
        }
        if columns.len() < used.len() {
            page.note("Columns that are 0 in every row shown are left out.");
        }
        let names = columns.iter().map(|&i| shorten(self.names[i], NAME_LENGTH));
        let headings: Vec<String> =
            [self.tag_heading.to_owned()].into_iter().chain(names).collect();
        let cells = |(tag, vector): (String, Sparse)| {
            let count =
                |i| vector.binary_search_by_key(i, |e| e.0).map_or(Count::ZERO, |at| vector[at].1);
            [tag].into_iter().chain(columns.iter().map(|i| count(i).to_string())).collect()
        };
        page.raw(&sortable(&headings, rows.into_iter().map(cells)));
    }

    fn summaries(&self, rows: Vec<(String, Sparse)>) -> String {
        let cells = |(tag, vector): (String, Sparse)| {
            let omegas = vector.iter().filter(|entry| entry.1.is_omega()).count();
            let sum: u128 =
                vector.iter().filter_map(|entry| entry.1.finite()).map(u128::from).sum();
            let text = entries(&vector, self.names, ENTRIES_IN_A_CELL).join(", ");
            vec![tag, grouped(omegas), grouped(sum), text]
        };
        let headings = [self.tag_heading, "ω entries", "finite sum", "entries other than 0"];
        sortable(&headings, rows.into_iter().map(cells))
    }
}
