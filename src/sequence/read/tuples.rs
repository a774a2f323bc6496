//! Plain tuples, any number to a line: `(1, 2)`, `⟨1,ω⟩`, `[1, "omega"]`, `busy: (0, 3)`.
//! A list in square brackets around them is skipped, so a JSON array of arrays reads too.

use super::{Builder, Format};
use crate::error::{Error, Result};
use crate::input::excerpt;

const OPEN: [char; 4] = ['(', '[', '<', '⟨'];
const CLOSE: [char; 4] = [')', ']', '>', '⟩'];

fn is_filler(c: char) -> bool {
    c.is_whitespace() || ",;.".contains(c)
}

pub(super) fn ends_a_tuple(line: &str) -> bool {
    without_comment(line).trim_end_matches(is_filler).ends_with(CLOSE)
}

fn without_comment(line: &str) -> &str {
    line.split_once(" #").map_or(line, |(before, _)| before)
}

pub(super) struct Tuples;

impl Format for Tuples {
    fn line(&mut self, line: &str, builder: &mut Builder) -> Result<()> {
        let mut rest = without_comment(line);
        loop {
            rest = rest.trim_start_matches(|c| is_filler(c) || c == ']');
            if rest.is_empty() {
                return Ok(());
            }
            let no_tuple = || {
                Error::invalid(format!(
                    "expected a tuple such as (1, 2), but found '{}'",
                    excerpt(rest)
                ))
            };
            let (tag, inside) = rest.split_once(OPEN).ok_or_else(no_tuple)?;
            let outer_list = rest.starts_with('[')
                && (inside.trim_start().is_empty() || inside.trim_start().starts_with(OPEN));
            if outer_list {
                rest = inside;
                continue;
            }
            let (entries, after) = inside.split_once(CLOSE).ok_or_else(no_tuple)?;
            read_entries(entries.trim(), builder)?;
            let tag = tag.trim().trim_end_matches(':').trim_end();
            builder.element(None, Some(tag).filter(|tag| !tag.is_empty()))?;
            rest = after;
        }
    }
}

fn read_entries(entries: &str, builder: &mut Builder) -> Result<()> {
    let mut add = |(column, entry): (usize, &str)| {
        builder.entry(column, entry.trim().trim_matches(['"', '\'']))
    };
    if entries.contains([',', ';']) {
        entries.split_terminator([',', ';']).enumerate().try_for_each(&mut add)
    } else {
        entries.split_whitespace().enumerate().try_for_each(&mut add)
    }
}
