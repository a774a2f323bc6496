//! A diagram as SVG, with no need of Graphviz.
//!
//! Colours are attributes, which every viewer understands. A page overrides them by class.

use super::diagram::{Diagram, Edge, Key, Node, Shape, Stroke, Tone, wrap};
use super::geometry::{self, Frame, LINE_HEIGHT, Route, text_size};
use super::plane::Point;
use crate::order::Count;
use crate::report::markup::escape;

const MARGIN: f64 = 16.0;
/// The notes under a narrow picture still get this many characters to a line.
const NOTE_LENGTH: usize = 60;

/// Up to five tokens as on a die: each is a line of no length, with round ends.
pub(crate) const TOKENS: [&str; 6] = [
    "",
    "M0 0h0",
    "M-5 0h0M5 0h0",
    "M0 -6h0M-5.5 4h0M5.5 4h0",
    "M-5 -5h0M5 -5h0M-5 5h0M5 5h0",
    "M0 0h0M-6.5 -6.5h0M6.5 -6.5h0M-6.5 6.5h0M6.5 6.5h0",
];

impl Diagram {
    /// The picture with its notes under it. It is a whole SVG file, and can also stand in HTML.
    pub fn svg(&self) -> String {
        let geometry = geometry::arrange(self);
        let length = NOTE_LENGTH.max(geometry.size.0 as usize / 6);
        let lines = |note: &String| wrap(&note.split(' ').collect::<Vec<_>>(), " ", length);
        let notes: Vec<String> = self.notes.iter().flat_map(lines).collect();
        let caption = text_size(notes.iter().map(String::as_str));
        let width = (geometry.size.0.max(caption.0) + 2.0 * MARGIN).ceil();
        let caption_top = geometry.size.1 + 2.0 * MARGIN;
        let height = (caption_top + caption.1 + if caption.1 > 0.0 { MARGIN } else { 0.0 }).ceil();
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"Helvetica, Arial, sans-serif\" \
             font-size=\"12\" role=\"group\" aria-label=\"{}\">\n\
             <rect class=\"paper\" width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
             <g transform=\"translate({:.1} {MARGIN})\" text-anchor=\"middle\" stroke-width=\"1.3\">\n",
            escape(&self.title),
            (width - geometry.size.0) / 2.0,
        );
        svg.extend(self.graph.edge_weights().zip(&geometry.edges).map(|(e, at)| edge(e, at)));
        svg.extend(self.graph.node_weights().zip(&geometry.nodes).map(|(n, at)| node(n, at)));
        let (middle, ink) = (caption_top + caption.1 / 2.0, Tone::Plain.colours()[0]);
        let caption = text(notes.iter().map(String::as_str), (MARGIN, middle), ink);
        svg + "</g>\n" + &caption + "</svg>\n"
    }
}

fn node(node: &Node, frame: &Frame) -> String {
    let ((x, y), (width, height)) = (frame.centre, frame.size);
    let [outline, fill, ink] = node.tone.colours();
    let paint = format!("fill=\"{fill}\" stroke=\"{outline}\"");
    let rectangle = |inset: f64, radius: f64| {
        let (width, height) = (width - 2.0 * inset, height - 2.0 * inset);
        let (x, y) = (-width / 2.0, -height / 2.0);
        format!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" \
             rx=\"{radius}\" {paint}/>"
        )
    };
    let shape = match node.shape {
        Shape::Circle(count) => {
            format!("<circle r=\"{}\" {paint}/>{}", width / 2.0, tokens(count, ink))
        }
        Shape::Square => rectangle(0.0, 2.0),
        Shape::Rounded => rectangle(0.0, 6.0),
        Shape::Doubled => rectangle(0.0, 9.0) + &rectangle(3.5, 6.0),
    };
    let hint = match node.hint.as_str() {
        "" => String::new(),
        hint => format!("<title>{}</title>", escape(hint)),
    };
    let key = match node.key {
        Key::None => String::new(),
        Key::Place(p) => format!(" data-place=\"{p}\""),
        Key::Transition(t) => format!(" data-transition=\"{t}\""),
        Key::Marking(node) => format!(" data-marking=\"{node}\""),
    };
    let (class, lines) =
        (node.tone.class(), text(node.text(), (frame.text.0 - x, frame.text.1 - y), ink));
    format!(
        "<g class=\"{class}\"{key} transform=\"translate({x:.1} {y:.1})\">{hint}{shape}{lines}</g>\n"
    )
}

/// The dots and the number, of which one is empty. The script of a page sets both anew.
fn tokens(count: Count, ink: &str) -> String {
    let dots = count.finite().and_then(|n| TOKENS.get(usize::try_from(n).ok()?));
    let number = if dots.is_some() { String::new() } else { count.to_string() };
    let size = (52 / number.chars().count().max(1)).clamp(7, 14);
    format!(
        "<path class=\"tokens\" d=\"{}\" stroke=\"{ink}\" stroke-width=\"7.5\" stroke-linecap=\"round\"/>\
         <text class=\"count\" dy=\".35em\" font-size=\"{size}\" fill=\"{ink}\">{number}</text>",
        dots.unwrap_or(&""),
    )
}

fn edge(edge: &Edge, route: &Route) -> String {
    let tone = edge.stroke.tone();
    let [colour, _, ink] = tone.colours();
    let style = match edge.stroke {
        Stroke::Strong => " stroke-width=\"2.2\"",
        Stroke::Update | Stroke::Pump => " stroke-dasharray=\"5 3\"",
        Stroke::Skip => " stroke-dasharray=\"1.5 3\"",
        Stroke::Arrow | Stroke::Read | Stroke::Inhibitor | Stroke::Faint => "",
    };
    let mut path = String::new();
    for (i, (x, y)) in route.curve.iter().enumerate() {
        path += &format!("{}{x:.1} {y:.1}", ["M", "C", " "][i.min(2)]);
    }
    format!(
        "<g class=\"edge {}\"><path d=\"{path}\" fill=\"none\" stroke=\"{colour}\"{style}/>{}{}</g>\n",
        tone.class(),
        head(edge.stroke, &route.curve, colour),
        text(edge.label.lines(), route.text, if tone == Tone::Omega { colour } else { ink }),
    )
}

/// Heads are plain shapes, since markers need ids, which would clash between pictures on a page.
fn head(stroke: Stroke, curve: &[Point], colour: &str) -> String {
    let &[.., a, b, c, (x, y)] = curve else { return String::new() };
    // The head follows the chord of the last third of the curve, not its very last direction.
    let late = |a: f64, b: f64, c: f64, d: f64| (a + 6.0 * b + 12.0 * c + 8.0 * d) / 27.0;
    let angle = (y - late(a.1, b.1, c.1, y)).atan2(x - late(a.0, b.0, c.0, x)).to_degrees();
    let place = format!("transform=\"translate({x:.1} {y:.1}) rotate({angle:.0})\"");
    match stroke {
        Stroke::Read => String::new(),
        Stroke::Inhibitor => {
            format!("<circle cx=\"-5\" r=\"4\" fill=\"#fff\" stroke=\"{colour}\" {place}/>")
        }
        _ => format!("<polygon points=\"0,0 -9,3.6 -9,-3.6\" fill=\"{colour}\" {place}/>"),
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
