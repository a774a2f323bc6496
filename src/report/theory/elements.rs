//! Elements of sequences, written so that `dickson check` reads them.

use std::fmt::{self, Display};

use serde_json::{Value, json};

/// `(3, 0)`, or `1: (3, 0)` with a tag.
pub(crate) fn element_text(tag: Option<impl Display>, entries: &[impl Display]) -> impl Display {
    fmt::from_fn(move |f| {
        tag.iter().try_for_each(|tag| write!(f, "{tag}: "))?;
        f.write_str("(")?;
        for (i, entry) in entries.iter().enumerate() {
            write!(f, "{}{entry}", if i > 0 { ", " } else { "" })?;
        }
        f.write_str(")")
    })
}

/// `[3, 0]`, or `{"tag": 1, "value": [3, 0]}`.
pub(crate) fn element_json(tag: Option<u64>, entries: &[impl Display]) -> Value {
    let entries: Value = entries.iter().map(integer_json).collect();
    match tag {
        Some(tag) => json!({"tag": tag, "value": entries}),
        None => entries,
    }
}

/// A JSON number, or a string of digits for an integer that does not fit in 64 bits.
pub(super) fn integer_json(integer: impl Display) -> Value {
    let digits = integer.to_string();
    digits.parse::<i64>().map_or_else(|_| digits.into(), Value::from)
}
