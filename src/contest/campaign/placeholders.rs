//! The placeholders in a peer's command, which reach it as variables of the shell.

/// The variable that holds a placeholder's value.
pub(super) fn variable(placeholder: &str) -> String {
    format!("KM_BENCH_{}", placeholder.to_uppercase().replace('-', "_"))
}

/// Turns each placeholder into a reference to a variable, quoted to suit where it stands. The
/// shell never parses a value, so no file name can become a command.
pub(super) fn fill(template: &str, values: &[(&str, String)]) -> String {
    let (mut script, mut rest, mut quote, mut escaped) = (String::new(), template, None, false);
    while let Some(c) = rest.chars().next() {
        let word = rest.strip_prefix('{').and_then(|rest| rest.split_once('}'));
        let word = word.filter(|(word, _)| values.iter().any(|value| value.0 == *word));
        if let Some((word, after)) = word.filter(|_| !escaped && !script.ends_with('$')) {
            let quote = quote.map(String::from).unwrap_or_default();
            script += &format!("{quote}\"${}\"{quote}", variable(word));
            rest = after;
            continue;
        }
        if matches!(c, '\'' | '"') && !escaped && quote.is_none_or(|open| open == c) {
            quote = quote.xor(Some(c));
        }
        escaped = c == '\\' && !escaped && quote != Some('\'');
        script.push(c);
        rest = &rest[c.len_utf8()..];
    }
    script
}

#[cfg(all(test, unix))]
mod tests {
    use std::process::Command;

    use super::*;

    #[test]
    fn a_placeholder_is_one_word_of_text_however_it_is_quoted() {
        let name = "a b'\"$(echo c)*";
        let template = r#"printf '%s|' {name} "<{name}>" '<{name}>' \'{name} {other}"#;
        let script = fill(template, &[("name", name.into())]);
        let output = Command::new("sh").args(["-c", &script]).env("KM_BENCH_NAME", name).output();
        let expected = format!("{name}|<{name}>|<{name}>|'{name}|{{other}}|");
        assert_eq!(String::from_utf8(output.unwrap().stdout).unwrap(), expected);
    }
}
