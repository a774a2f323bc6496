//! Writes sequences as JSON Lines: a header with the claim, then one element a line.
//!
//! Each element has its index. One whose index is not the next starts a new branch, which shares
//! the elements before that index with the last. So a tree written in preorder takes one line a node.

use std::io::{self, Write};

use serde_json::json;

use super::assessment::Claim;
use crate::order::Count;

pub(super) const FORMAT: &str = "dickson-sequence";
pub(super) const VERSION: u64 = 1;

pub(crate) struct Writer<'a> {
    out: &'a mut dyn Write,
    /// As JSON strings.
    columns: Vec<String>,
}

impl<'a> Writer<'a> {
    /// Writes the header. `columns` are distinct names for the coordinates.
    pub fn new(
        out: &'a mut dyn Write,
        columns: &[impl AsRef<str>],
        claim: &Claim,
    ) -> io::Result<Self> {
        let columns: Vec<&str> = columns.iter().map(AsRef::as_ref).collect();
        let header = json!({
            "format": FORMAT,
            "version": VERSION,
            "type": claim.ty.to_string(),
            "r": claim.r,
            "control": claim.control.to_string(),
            "start": claim.start.to_string(),
            "columns": columns,
        });
        writeln!(out, "{header}")?;
        Ok(Self { out, columns: columns.iter().map(|name| json!(name).to_string()).collect() })
    }

    /// Writes the element at `index` of a sequence, or the node at depth `index` of a tree.
    pub fn element(
        &mut self,
        index: usize,
        tag: Option<&str>,
        label: &[(usize, Count)],
    ) -> io::Result<()> {
        write!(self.out, "{{\"index\":{index},")?;
        if let Some(tag) = tag {
            self.out.write_all(b"\"tag\":")?;
            serde_json::to_writer(&mut *self.out, tag)?;
            self.out.write_all(b",")?;
        }
        self.out.write_all(b"\"value\":{")?;
        for (i, (column, count)) in label.iter().enumerate() {
            write!(self.out, "{}{}:", if i > 0 { "," } else { "" }, self.columns[*column])?;
            serde_json::to_writer(&mut *self.out, count)?;
        }
        self.out.write_all(b"}}\n")
    }
}
