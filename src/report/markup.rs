//! Names as text in HTML and SVG, whatever they hold.

/// `text`, safe between tags and inside quoted attributes. What XML forbids becomes U+FFFD.
pub(crate) fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            '\'' => safe.push_str("&#39;"),
            '\n' | '\t' => safe.push(c),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => safe.push(char::REPLACEMENT_CHARACTER),
            _ => safe.push(c),
        }
    }
    safe
}

/// `text` in at most `most` characters, with an ellipsis if it was longer.
pub(crate) fn shorten(text: &str, most: usize) -> String {
    match text.chars().nth(most) {
        None => text.to_owned(),
        Some(_) => text.chars().take(most.saturating_sub(1)).chain(['…']).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_in_a_name_stays_text() {
        assert_eq!(escape("<b>\"x\"&'\u{1}"), "&lt;b&gt;&quot;x&quot;&amp;&#39;\u{fffd}");
    }

    #[test]
    fn shortening_counts_characters() {
        assert_eq!(shorten("ωωω", 3), "ωωω");
        assert_eq!(shorten("ωωωω", 3), "ωω…");
    }
}
