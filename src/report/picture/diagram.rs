//! A graph as it is to be drawn, with no trace of the net, tree or machine that it shows.

use petgraph::graph::DiGraph;

/// Nodes are drawn in the order of their indices, so an edge to an earlier node points back.
#[derive(Default)]
pub(crate) struct Diagram {
    pub title: String,
    pub graph: DiGraph<Node, Edge>,
    /// Sentences for under the picture: how to read it, and what was left out.
    pub notes: Vec<String>,
}

pub(crate) struct Node {
    pub shape: Shape,
    pub tone: Tone,
    /// The name, and any lines under it.
    pub lines: Vec<String>,
    /// A tooltip, or nothing.
    pub hint: String,
}

pub(crate) enum Shape {
    /// A place, with its tokens written inside and its name beside it.
    Circle(String),
    /// A transition.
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
    /// Dead or unreachable.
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
}

impl Tone {
    /// The colours of the outline, the fill and the text.
    pub(super) fn colours(self) -> [&'static str; 3] {
        match self {
            Self::Plain => ["#5d6878", "#ffffff", "#1c2430"],
            Self::Strong => ["#1f5fbf", "#e3edfb", "#1c2430"],
            Self::Omega => ["#b8480a", "#fdeadb", "#1c2430"],
            Self::Faint => ["#c2c8d1", "#f4f6f9", "#7d8796"],
        }
    }
}

impl Stroke {
    pub(super) fn colour(self) -> &'static str {
        let tone = match self {
            Self::Strong => Tone::Strong,
            Self::Pump => Tone::Omega,
            _ => Tone::Plain,
        };
        tone.colours()[0]
    }
}

/// Packs `items` into lines of about `width` characters, with commas between them.
pub(super) fn wrap(items: &[String], width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if line.chars().count() + item.chars().count() + 2 <= width => {
                *line += ", ";
                *line += item;
            }
            _ => lines.push(item.clone()),
        }
    }
    lines
}
