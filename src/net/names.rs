//! Finds a place or a transition by what a user typed: its id, or a name that only it has.

use std::ops::Range;

use foldhash::HashMap;

use super::folding::Group;
use super::model::Net;
use crate::input::excerpt;
use crate::input::lexer::is_in_name;
use crate::input::suggest::hint;

/// The places or the transitions of a net. A coloured node stands for all that it unfolds to.
pub(crate) struct Names<'a> {
    kind: &'static str,
    nodes: Vec<Group<'a>>,
    ids: HashMap<&'a str, usize>,
    /// With their white space made single, since editors break names over lines.
    names: HashMap<String, Vec<usize>>,
    /// The bytes of the longest id or name.
    longest: usize,
}

fn single_spaced(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn unquoted(name: &str) -> &str {
    ['"', '\'']
        .iter()
        .find_map(|&quote| name.strip_prefix(quote)?.strip_suffix(quote))
        .unwrap_or(name)
}

impl<'a> Names<'a> {
    pub fn of_places(net: &'a Net) -> Self {
        let unfolded = net.places.iter().map(|place| place.id()).filter(|_| net.folding.is_some());
        Self::new("place", net.user_places(), unfolded)
    }

    pub fn of_transitions(net: &'a Net) -> Self {
        let unfolded = net.transitions.iter().map(|t| t.id()).filter(|_| net.folding.is_some());
        Self::new("transition", net.user_transitions(), unfolded)
    }

    fn new(
        kind: &'static str,
        mut nodes: Vec<Group<'a>>,
        unfolded: impl Iterator<Item = &'a str>,
    ) -> Self {
        nodes.extend(unfolded.enumerate().map(|(i, id)| Group {
            id,
            name: None,
            members: i..i + 1,
        }));
        let (mut ids, mut names) = (HashMap::default(), HashMap::<_, Vec<_>>::default());
        for (at, node) in nodes.iter().enumerate() {
            ids.entry(node.id).or_insert(at);
            let name = node.name.filter(|&name| name != node.id);
            name.into_iter()
                .for_each(|name| names.entry(single_spaced(name)).or_default().push(at));
        }
        let longest = ids.keys().map(|id| id.len()).chain(names.keys().map(String::len)).max();
        Self { kind, nodes, ids, names, longest: longest.unwrap_or(0) }
    }

    fn candidates(&self, typed: &str) -> &[usize] {
        let exact = |name: &str| {
            let by_id = self.ids.get(name).map(std::slice::from_ref);
            by_id.or_else(|| self.names.get(&single_spaced(name)).map(Vec::as_slice))
        };
        exact(typed.trim()).or_else(|| exact(unquoted(typed.trim()))).unwrap_or_default()
    }

    pub fn is_known(&self, typed: &str) -> bool {
        !self.candidates(typed).is_empty()
    }

    /// The bytes of the longest start of `text` that is known and ends where a word does.
    pub fn longest_prefix(&self, text: &str) -> Option<usize> {
        let mut pairs = text.char_indices().zip(text.chars().skip(1).chain([' ']));
        let within = pairs.by_ref().take_while(|((at, _), _)| *at < self.longest + 2);
        let ends = within
            .filter(|&((_, c), next)| !(c.is_whitespace() || is_in_name(c) && is_in_name(next)));
        ends.map(|((at, c), _)| at + c.len_utf8()).filter(|&end| self.is_known(&text[..end])).last()
    }

    /// The indices that a name stands for, in quotes or not, or else a sentence on why it has none.
    pub fn find(&self, typed: &str) -> Result<Range<usize>, String> {
        let (Self { kind, nodes, .. }, shown) = (self, || excerpt(unquoted(typed)));
        match *self.candidates(typed) {
            [only] => Ok(nodes[only].members.clone()),
            [] => {
                let known = nodes.iter().flat_map(|node| node.name.into_iter().chain([node.id]));
                Err(format!("the net has no {kind} '{}'{}", shown(), hint(unquoted(typed), known)))
            }
            [first, second, ..] => {
                let [first, second] = [first, second].map(|at| excerpt(nodes[at].id));
                Err(format!(
                    "several {kind}s are named '{}'; give an id, such as '{first}' or '{second}'",
                    shown()
                ))
            }
        }
    }

    /// A warning if `typed` is one node's id, while the text output shows another under it.
    pub fn mix_up(&self, typed: &str) -> Option<String> {
        let id = unquoted(typed.trim());
        let (own, other) =
            (&self.nodes[*self.ids.get(id)?], &self.nodes[*self.names.get(id)?.first()?]);
        let mut labels = foldhash::HashSet::default();
        let shows_names = self.nodes.iter().all(|node| labels.insert(node.name.unwrap_or(node.id)));
        let (kind, [id, shown, other]) = (self.kind, [id, own.name?, other.id].map(excerpt));
        shows_names.then(|| {
            format!("'{id}' is taken as the id of the {kind} shown as '{shown}'; the {kind} shown as '{id}' has the id '{other}'")
        })
    }
}
