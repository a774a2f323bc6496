//! JSON Lines: what `sequence::Writer` writes, and the plainer forms that people write.
//!
//! A line is a header, an element, or an object whose `sequence` is an array of elements. An element
//! is an array, an object from column to entry, or either under `value` beside `tag` and `index`.

use foldhash::HashMap;
use serde_json::{Map, Value};

use super::{Builder, Format};
use crate::bounds;
use crate::error::{Error, Result};
use crate::input::excerpt;
use crate::sequence::recording::Header;
use crate::sequence::write::{FORMAT, VERSION};

#[derive(Default)]
pub(super) struct Json {
    columns: HashMap<String, usize>,
    /// Whether a header has listed the columns.
    closed: bool,
}

impl Format for Json {
    fn line(&mut self, line: &str, builder: &mut Builder) -> Result<()> {
        let value: Value = serde_json::from_str(line).map_err(|error| {
            let cause = error.to_string();
            let cause = cause.split(" at line ").next().unwrap_or_default();
            Error::invalid(format!("not JSON, of which each line must be one value: {cause}"))
                .at_column(error.column())
        })?;
        match (&value, value.get("sequence")) {
            (Value::Object(fields), _) if fields.get("format").is_some_and(Value::is_string) => {
                self.header(fields, builder)
            }
            (_, Some(Value::Array(elements))) => {
                builder.declared = true;
                elements.iter().try_for_each(|element| self.element(element, builder))
            }
            _ => self.element(&value, builder),
        }
    }
}

impl Json {
    fn header(&mut self, fields: &Map<String, Value>, builder: &mut Builder) -> Result<()> {
        if fields["format"] != FORMAT {
            let format = excerpt(&fields["format"].to_string());
            return Err(Error::invalid(format!("this is a {format} file, not a \"{FORMAT}\" one")));
        }
        if builder.declared || !builder.recording.rows.is_empty() {
            return Err(Error::invalid("a header may only be the first line"));
        }
        let version = natural(fields, "version")?
            .ok_or_else(|| Error::invalid("the header has no \"version\""))?;
        if version != VERSION {
            let cause = format!(
                "{FORMAT} version {version} is not supported; this program reads version {VERSION}"
            );
            return Err(Error::unsupported(cause));
        }
        builder.declared = true;
        builder.recording.header = Header {
            ty: parsed(fields, "type", str::parse)?,
            r: natural(fields, "r")?,
            control: parsed(fields, "control", str::parse)?,
            start: parsed(fields, "start", bounds::natural)?,
        };
        if builder.recording.header.r == Some(0) {
            return Err(Error::invalid("the header's \"r\" must be at least 1"));
        }
        for name in fields.get("columns").and_then(Value::as_array).into_iter().flatten() {
            let name = text(name);
            if self.columns.contains_key(&name) {
                return Err(Error::invalid(format!(
                    "the column '{}' is listed twice",
                    excerpt(&name)
                )));
            }
            self.column(&name, builder)?;
        }
        self.closed = fields.contains_key("columns");
        Ok(())
    }

    fn element(&mut self, element: &Value, builder: &mut Builder) -> Result<()> {
        let wrapped = element.get("value").filter(|value| value.is_array() || value.is_object());
        let (tag, index) = match (element.as_object(), wrapped) {
            (Some(fields), Some(_)) => (fields.get("tag"), natural(fields, "index")?),
            _ => (element.get("tag"), None),
        };
        let vector = wrapped.unwrap_or(element);
        if !builder.recording.rows.is_empty() && builder.named != vector.is_object() {
            return Err(Error::invalid("elements must be all arrays, or all objects"));
        }
        builder.named = vector.is_object();
        match vector {
            Value::Array(entries) => {
                entries
                    .iter()
                    .enumerate()
                    .try_for_each(|(column, value)| entry(column, value, builder))?;
            }
            Value::Object(entries) => {
                for (name, value) in
                    entries.iter().filter(|(name, _)| wrapped.is_some() || *name != "tag")
                {
                    entry(self.column(name, builder)?, value, builder)?;
                }
            }
            _ => return Err(Error::invalid("an element is an array or an object")),
        }
        builder.element(index, tag.filter(|tag| !tag.is_null()).map(text).as_deref())
    }

    fn column(&mut self, name: &str, builder: &mut Builder) -> Result<usize> {
        if let Some(&column) = self.columns.get(name) {
            return Ok(column);
        }
        if self.closed {
            return Err(Error::invalid(format!("the header lists no column '{}'", excerpt(name))));
        }
        builder.recording.columns.push(name.into());
        self.columns.insert(name.into(), self.columns.len());
        Ok(self.columns.len() - 1)
    }
}

fn entry(column: usize, value: &Value, builder: &mut Builder) -> Result<()> {
    // Past 2^53 a number that is no 64-bit integer has been rounded on the way here.
    if value.is_f64() && value.as_f64().is_some_and(|n| n >= 2f64.powi(53)) {
        return Err(Error::invalid(
            "a number of more than 64 bits must be written as a string of digits",
        ));
    }
    builder.entry(column, &text(value))
}

/// A string's content, or any other value as JSON.
fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

fn natural(fields: &Map<String, Value>, key: &str) -> Result<Option<u64>> {
    let refusal = || Error::invalid(format!("\"{key}\" must be a natural number"));
    fields.get(key).map(|value| value.as_u64().ok_or_else(refusal)).transpose()
}

fn parsed<T>(
    fields: &Map<String, Value>,
    key: &str,
    parse: impl Fn(&str) -> Result<T>,
) -> Result<Option<T>> {
    let in_header =
        |error: Error| Error::invalid(format!("the header's \"{key}\": {}", error.message()));
    fields.get(key).map(|value| parse(&text(value)).map_err(in_header)).transpose()
}
