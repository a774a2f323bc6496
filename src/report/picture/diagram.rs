//! A graph as it is to be drawn, with no trace of the net, tree or machine that it shows.

use petgraph::graph::DiGraph;

use super::plane::Point;
use crate::order::Count;

/// Nodes are drawn in the order of their indices, so an edge to an earlier node points back.
#[derive(Default)]
pub(crate) struct Diagram {
    pub title: String,
    pub graph: DiGraph<Node, Edge>,
    /// Sentences for under the picture: how to read it, and what was left out.
    pub notes: Vec<String>,
    pub placement: Placement,
}

/// What decides where the nodes go.
#[derive(Default)]
pub(crate) enum Placement {
    /// Layers, from the first node on.
    #[default]
    Layered,
    /// Whichever layout is the clearest. No edge may join a node to itself.
    Clearest,
    /// An author's own centre for each node and bends for each edge, at any scale.
    Drawn { centres: Vec<Point>, bends: Vec<Vec<Point>> },
}

pub(crate) struct Node {
    pub shape: Shape,
    pub tone: Tone,
    /// The name, and any lines under it.
    pub lines: Vec<String>,
    /// A tooltip, or nothing.
    pub hint: String,
    pub key: Key,
}

/// What a node stands for, which the script of a page needs to know.
#[derive(Clone, Copy)]
pub(crate) enum Key {
    None,
    Place(usize),
    Transition(usize),
    /// The marking at this node of a tree.
    Marking(usize),
}

impl Node {
    pub(super) fn text(&self) -> impl Iterator<Item = &str> + Clone {
        self.lines.iter().map(String::as_str)
    }
}

pub(crate) enum Shape {
    /// A place, with its tokens inside and its name beside it.
    Circle(Count),
    /// A transition, with its name beside it.
    Square,
    Rounded,
    /// A final state.
    Doubled,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tone {
    Plain,
    /// Part of the answer.
    Strong,
    /// Where an ω arises.
    Omega,
    /// Dead, unreachable or covered.
    Faint,
}

pub(crate) struct Edge {
    pub label: String,
    pub stroke: Stroke,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stroke {
    Arrow,
    /// Part of a witness.
    Strong,
    /// A line without a head.
    Read,
    Inhibitor,
    /// A reset, a transfer or another affine update.
    Update,
    /// Several steps, of which the nodes are left out.
    Skip,
    /// From an ancestor to the node that it accelerated.
    Pump,
    /// To a covered successor.
    Faint,
}

impl Tone {
    /// The class by which a page gives it colours of its own, light or dark.
    pub(super) fn class(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Strong => "strong",
            Self::Omega => "pumping",
            Self::Faint => "faint",
        }
    }

    /// The colours of the outline, the fill and the text.
    pub(super) fn colours(self) -> [&'static str; 3] {
        match self {
            Self::Plain => ["#4a5566", "#ffffff", "#1c2430"],
            Self::Strong => ["#1f5fbf", "#e3edfb", "#1c2430"],
            Self::Omega => ["#b8480a", "#fdeadb", "#1c2430"],
            Self::Faint => ["#b4bcc8", "#f4f6f9", "#6f7a8a"],
        }
    }
}

impl Stroke {
    pub(super) fn tone(self) -> Tone {
        match self {
            Self::Strong => Tone::Strong,
            Self::Pump => Tone::Omega,
            Self::Faint => Tone::Faint,
            _ => Tone::Plain,
        }
    }
}

/// Packs `items` into lines of about `width` characters, with `gap` between them.
pub(super) fn wrap(items: &[impl AsRef<str>], gap: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items.iter().map(AsRef::as_ref) {
        match lines.last_mut() {
            Some(line) if line.chars().count() + item.chars().count() + gap.len() <= width => {
                *line += gap;
                *line += item;
            }
            _ => lines.push(item.into()),
        }
    }
    lines
}
