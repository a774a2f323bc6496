//! A diagram in Graphviz's DOT language.

use petgraph::dot::{Config, Dot};

use super::diagram::{Diagram, Edge, Node, Shape, Stroke};
use crate::order::Count;
use crate::report::markup::shorten;

/// Graphviz refuses strings of more than 16 KiB.
const MOST_CHARACTERS: usize = 3_000;

impl Diagram {
    pub fn dot(&self) -> String {
        let config = [Config::GraphContentOnly, Config::NodeNoLabel, Config::EdgeNoLabel];
        // petgraph asks for weights that can be displayed, even when it is told not to show them.
        let graph =
            self.graph.map(|_, node| node_attributes(node), |_, edge| edge_attributes(edge));
        let body = Dot::with_attr_getters(
            &graph,
            &config,
            &|_, edge| edge.weight().clone(),
            &|_, (_, node)| node.clone(),
        );
        let (title, caption) = (quoted(&self.title), quoted(&self.notes.join("\n")));
        format!(
            "digraph {title} {{\n    graph [ fontname=Helvetica fontsize=11 label={caption} ]\n    \
             node [ fontname=Helvetica fontsize=11 ]\n    \
             edge [ fontname=Helvetica fontsize=10 ]\n{body}}}\n"
        )
    }
}

fn node_attributes(node: &Node) -> String {
    let text = quoted(&node.lines.join("\n"));
    let shape = match &node.shape {
        Shape::Circle(Count::ZERO) => format!("label=\"\" xlabel={text} shape=circle style=filled"),
        Shape::Circle(tokens) => {
            format!("label=\"{tokens}\" xlabel={text} shape=circle style=filled")
        }
        Shape::Square => format!("label={text} shape=box style=filled"),
        Shape::Rounded => format!("label={text} shape=box style=\"rounded,filled\""),
        Shape::Doubled => format!("label={text} shape=box style=\"rounded,filled\" peripheries=2"),
    };
    let [outline, fill, ink] = node.tone.colours();
    format!("{shape} color=\"{outline}\" fillcolor=\"{fill}\" fontcolor=\"{ink}\" ")
}

fn edge_attributes(edge: &Edge) -> String {
    let style = match edge.stroke {
        Stroke::Arrow | Stroke::Faint => "",
        Stroke::Strong => "penwidth=2 ",
        Stroke::Read => "arrowhead=none ",
        Stroke::Inhibitor => "arrowhead=odot ",
        Stroke::Update => "style=dashed ",
        Stroke::Skip => "style=dotted ",
        Stroke::Pump => "style=dashed constraint=false ",
    };
    format!("label={} color=\"{}\" {style}", quoted(&edge.label), edge.stroke.tone().colours()[0])
}

/// A DOT string that shows `text` as it is. Graphviz would expand `\N` and `&lt;` in one.
fn quoted(text: &str) -> String {
    let text = shorten(text, MOST_CHARACTERS);
    let mut quoted = String::from('"');
    for (i, c) in text.char_indices() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            '\n' => quoted += "\\n",
            '&' if starts_entity(&text[i + 1..]) => quoted += "&amp;",
            _ => quoted.push(if c.is_control() { ' ' } else { c }),
        }
    }
    quoted + "\""
}

fn starts_entity(rest: &str) -> bool {
    rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '#').starts_with(';')
}

#[cfg(test)]
mod tests {
    use super::quoted;

    #[test]
    fn a_name_stays_text() {
        assert_eq!(quoted("<b>\"x\"& \\N &lt;\n"), r#""<b>\"x\"& \\N &amp;lt;\n""#);
    }
}
