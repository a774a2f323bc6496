//! A diagram as SVG, with no need of Graphviz.

use super::diagram::{Diagram, Edge, Node, Shape, Stroke};
use super::geometry::{self, Frame, LINE_HEIGHT, Point, Route, text_size};
use crate::report::markup::escape;

const MARGIN: f64 = 16.0;
const CAPTION_INK: &str = "#5d6878";

impl Diagram {
    /// The picture with its notes under it. It is a whole SVG file, and can also stand in HTML.
    pub fn svg(&self) -> String {
        let geometry = geometry::arrange(self);
        let caption = text_size(self.notes.iter().map(String::as_str));
        let width = (geometry.size.0.max(caption.0 * 0.92) + 2.0 * MARGIN).ceil();
        let caption_top = geometry.size.1 + 2.0 * MARGIN;
        let height = (caption_top + caption.1 + if caption.1 > 0.0 { MARGIN } else { 0.0 }).ceil();
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"Helvetica, Arial, sans-serif\" \
             font-size=\"12\" role=\"img\" aria-label=\"{}\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
             <g transform=\"translate({:.1} {MARGIN})\" text-anchor=\"middle\">\n",
            escape(&self.title),
            (width - geometry.size.0) / 2.0,
        );
        svg.extend(self.graph.edge_weights().zip(&geometry.edges).map(|(e, at)| edge(e, at)));
        svg.extend(self.graph.node_weights().zip(&geometry.nodes).map(|(n, at)| node(n, at)));
        svg += "</g>\n";
        let notes = self.notes.iter().map(String::as_str);
        svg + &text(notes, (MARGIN, caption_top + caption.1 / 2.0), CAPTION_INK) + "</svg>\n"
    }
}

fn node(node: &Node, frame: &Frame) -> String {
    let ((x, y), (width, height)) = (frame.centre, frame.size);
    let [outline, fill, ink] = node.tone.colours();
    let paint = format!("fill=\"{fill}\" stroke=\"{outline}\" stroke-width=\"1.3\"");
    let rectangle = |inset: f64, radius: f64| {
        let (width, height) = (width - 2.0 * inset, height - 2.0 * inset);
        let (x, y) = (x - width / 2.0, y - height / 2.0);
        format!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" \
             rx=\"{radius}\" {paint}/>"
        )
    };
    let shape = match &node.shape {
        Shape::Circle(tokens) => {
            format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{:.1}\" {paint}/>", width / 2.0)
                + &text(tokens.lines(), frame.centre, ink)
        }
        Shape::Square => rectangle(0.0, 0.0),
        Shape::Rounded => rectangle(0.0, 6.0),
        Shape::Doubled => rectangle(0.0, 9.0) + &rectangle(3.5, 6.0),
    };
    let hint = match node.hint.as_str() {
        "" => String::new(),
        hint => format!("<title>{}</title>", escape(hint)),
    };
    let lines = text(node.lines.iter().map(String::as_str), frame.text, ink);
    format!("<g>{hint}{shape}{lines}</g>\n")
}

fn edge(edge: &Edge, route: &Route) -> String {
    let colour = edge.stroke.colour();
    let style = match edge.stroke {
        Stroke::Strong => " stroke-width=\"2.2\"",
        Stroke::Update | Stroke::Pump => " stroke-dasharray=\"5 3\"",
        Stroke::Skip => " stroke-dasharray=\"1.5 3\"",
        Stroke::Arrow | Stroke::Read | Stroke::Inhibitor => "",
    };
    let mut path = String::new();
    for (i, (x, y)) in route.curve.iter().enumerate() {
        path += &format!("{}{x:.1} {y:.1}", ["M", "C", " "][i.min(2)]);
    }
    let ink = if edge.stroke == Stroke::Pump { colour } else { "#1c2430" };
    format!(
        "<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\"{style}/>{}{}\n",
        head(edge.stroke, &route.curve),
        text(edge.label.lines(), route.text, ink),
    )
}

/// Heads are plain shapes, since markers need ids, which would clash between pictures on a page.
fn head(stroke: Stroke, curve: &[Point]) -> String {
    let &[.., a, b, c, (x, y)] = curve else { return String::new() };
    // The head follows the chord of the last third of the curve, not its very last direction.
    let late = |a: f64, b: f64, c: f64, d: f64| (a + 6.0 * b + 12.0 * c + 8.0 * d) / 27.0;
    let angle = (y - late(a.1, b.1, c.1, y)).atan2(x - late(a.0, b.0, c.0, x)).to_degrees();
    let (place, colour) = (format!("translate({x:.1} {y:.1}) rotate({angle:.0})"), stroke.colour());
    match stroke {
        Stroke::Read => String::new(),
        Stroke::Inhibitor => format!(
            "<circle cx=\"-4\" r=\"4\" fill=\"#fff\" stroke=\"{colour}\" transform=\"{place}\"/>"
        ),
        _ => format!("<path d=\"M0 0L-8 3.5V-3.5Z\" fill=\"{colour}\" transform=\"{place}\"/>"),
    }
}

/// Lines of text whose middle is at the height `y`.
fn text<'a>(lines: impl Iterator<Item = &'a str> + Clone, (x, y): Point, ink: &str) -> String {
    let first = y + 4.0 - (lines.clone().count() as f64 - 1.0) * LINE_HEIGHT / 2.0;
    let line = |(i, line): (usize, &str)| {
        let y = first + i as f64 * LINE_HEIGHT;
        format!("<text x=\"{x:.1}\" y=\"{y:.1}\" fill=\"{ink}\">{}</text>", escape(line))
    };
    lines.enumerate().map(line).collect()
}
