//! The formulas of the text reports as HTML, with real subscripts and superscripts.

use crate::report::markup::escape;

/// Escapes a sentence, and sets `F_5^6(63)`, `2^2^10` and `6x{5}` in it as a book would.
pub(super) fn typeset(text: &str) -> String {
    let text = text.replace("x{", "×{").replace('*', "·");
    let (mut html, mut rest) = (String::new(), text.as_str());
    while !rest.is_empty() {
        html += &term(&mut rest);
    }
    html
}

/// An atom with its scripts. A function, which has a subscript, takes its argument along.
fn term(rest: &mut &str) -> String {
    let is_tower = rest.starts_with("exp2");
    let base = atom(rest);
    let below = eat(rest, '_').then(|| script(rest, atom));
    let is_function = below.is_some() || is_tower;
    let above = eat(rest, '^').then(|| script(rest, if is_function { atom } else { term }));
    let scripts = match (below, above) {
        (Some(below), Some(above)) => {
            format!("<span class=\"scripts\"><sup>{above}</sup><sub>{below}</sub></span>")
        }
        (Some(below), None) => format!("<sub>{below}</sub>"),
        (None, Some(above)) => format!("<sup>{above}</sup>"),
        (None, None) => String::new(),
    };
    let argument = if is_function && rest.starts_with('(') { atom(rest) } else { String::new() };
    base + &scripts + &argument
}

/// A script needs no parentheses around the whole of it.
fn script(rest: &mut &str, read: fn(&mut &str) -> String) -> String {
    match group(rest).filter(|(_, after)| !after.starts_with('^')) {
        Some((inside, after)) => {
            *rest = after;
            typeset(inside)
        }
        None => read(rest),
    }
}

/// A word, a number, a group in parentheses, or any one character.
fn atom(rest: &mut &str) -> String {
    if let Some((inside, after)) = group(rest) {
        *rest = after;
        return format!("({})", typeset(inside));
    }
    let word = rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len());
    let (atom, after) = rest.split_at(word.max(rest.chars().next().map_or(0, char::len_utf8)));
    *rest = after;
    escape(atom)
}

/// What is inside the parentheses that open `text`, and what follows them.
fn group(text: &str) -> Option<(&str, &str)> {
    let (inside, mut depth) = (text.strip_prefix('(')?, 1);
    let end = inside.find(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    })?;
    Some((&inside[..end], &inside[end + 1..]))
}

fn eat(rest: &mut &str, sign: char) -> bool {
    rest.strip_prefix(sign).map(|after| *rest = after).is_some()
}

#[cfg(test)]
mod tests {
    use super::typeset;

    #[test]
    fn scripts_nest_as_the_formula_does() {
        assert_eq!(typeset("2^2^10-1 < 6x{5}"), "2<sup>2<sup>10</sup></sup>-1 &lt; 6×{5}");
        assert_eq!(
            typeset("4^(F_3(2)-1), in 𝔉_3."),
            "4<sup>F<sub>3</sub>(2)-1</sup>, in 𝔉<sub>3</sub>."
        );
        assert_eq!(
            typeset("3^F_5^(2^9)(63)"),
            "3<sup>F<span class=\"scripts\"><sup>2<sup>9</sup></sup><sub>5</sub></span>(63)</sup>"
        );
        assert_eq!(typeset("exp2^7(9) (open^"), "exp2<sup>7</sup>(9) (open<sup></sup>");
    }
}
