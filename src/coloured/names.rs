//! What unfolded nodes are called: `place(red,2)` and `transition(x=red,y=2)`.

use std::fmt::Write;

use foldhash::HashSet;

use super::model::{Basic, ColouredNet};

impl Basic {
    fn write(&self, colour: u64, text: &mut String) {
        match self {
            Self::Enumeration(labels) => text.push_str(&labels[colour as usize]),
            Self::Range { start, .. } => {
                _ = write!(text, "{}", i128::from(*start) + i128::from(colour))
            }
        }
    }
}

impl ColouredNet {
    /// Replaces `text` by what follows a place's id for this colour.
    pub(super) fn write_colour(&self, place: usize, colour: u64, text: &mut String) {
        let sort = self.places[place].sort.iter().map(|&basic| &self.basics[basic]);
        let mut stride: u64 = sort.clone().map(Basic::size).product();
        write_list(sort, text, |basic, text| {
            stride /= basic.size();
            basic.write(colour / stride % basic.size(), text);
        });
    }

    /// Replaces `text` by what follows a transition's id for this binding.
    pub(super) fn write_binding(&self, transition: usize, values: &[u32], text: &mut String) {
        let variables = self.transitions[transition].variables.iter().zip(values);
        write_list(variables, text, |(variable, &value), text| {
            text.extend([&variable.name, "="]);
            self.basics[variable.basic].write(value.into(), text);
        });
    }
}

fn write_list<T>(
    items: impl Iterator<Item = T>,
    text: &mut String,
    mut write: impl FnMut(T, &mut String),
) {
    text.clear();
    for item in items {
        text.push(if text.is_empty() { '(' } else { ',' });
        write(item, text);
    }
    text.extend((!text.is_empty()).then_some(')'));
}

/// The id and the name of an unfolded node.
pub(super) fn with_suffix(id: &str, name: Option<&str>, suffix: &str) -> (String, Option<String>) {
    ([id, suffix].concat(), name.filter(|&name| name != id).map(|name| [name, suffix].concat()))
}

/// Adds primes to ids that come twice, as they can where the user's own ids have brackets.
pub(super) fn make_distinct<'a>(ids: impl Iterator<Item = &'a mut String>) {
    let mut taken = HashSet::default();
    for id in ids {
        while !taken.insert(id.clone()) {
            id.push('\'');
        }
    }
}
