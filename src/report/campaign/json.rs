//! The object that `km-bench --json` prints.

use serde::Serialize;

use crate::contest::campaign::Settings;
use crate::contest::campaign::record::{Mark, Record};
use crate::contest::campaign::summary::Summary;

#[derive(Serialize)]
pub(crate) struct Report<'a> {
    #[serde(flatten)]
    summary: Summary<'a>,
    resumed: usize,
    settings: &'a Settings,
    results: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct Row<'a> {
    #[serde(flatten)]
    record: &'a Record,
    solved: bool,
    /// The keys with these marks.
    wrong_keys: Vec<&'a str>,
    new_keys: Vec<&'a str>,
}

impl<'a> Report<'a> {
    pub fn new(settings: &'a Settings, records: &'a [Record], resumed: usize) -> Self {
        let row = |record: &'a Record| {
            let judgements = record.judgements();
            let keys = |mark| judgements.iter().filter(|j| j.mark == mark).map(|j| j.key).collect();
            let solved = record.is_solved();
            Row { record, solved, wrong_keys: keys(Mark::Wrong), new_keys: keys(Mark::New) }
        };
        let results = records.iter().map(row).collect();
        Self { summary: Summary::of(records), resumed, settings, results }
    }
}
