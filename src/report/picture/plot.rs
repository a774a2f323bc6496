//! Line and scatter plots as SVG, on linear or logarithmic axes.

use crate::report::markup::{escape, shorten};

const WIDTH: f64 = 760.0;
/// The edges of the plotting area.
const LEFT: f64 = 72.0;
const RIGHT: f64 = WIDTH - 24.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = 320.0;
/// Colours that stay apart under the common kinds of colour blindness, on white and on black.
const COLOURS: [&str; 6] = ["#2f7ae0", "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#858585"];

pub(crate) struct Plot {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

/// A logarithmic axis leaves out values that are not positive. A linear one includes 0.
pub(crate) struct Axis {
    pub label: String,
    pub logarithmic: bool,
}

pub(crate) struct Series {
    /// What the legend calls it.
    pub name: String,
    pub mark: Mark,
    pub points: Vec<(f64, f64)>,
    /// Tooltips for the first points of a series of dots.
    pub hints: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mark {
    Line,
    Dashed,
    Dots,
}

impl Plot {
    pub fn svg(&self) -> String {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let x = Scale::new(&self.x, points().map(|point| point.0), LEFT, RIGHT);
        let y = Scale::new(&self.y, points().map(|point| point.1), BOTTOM, TOP);
        let height = BOTTOM + 56.0 + 20.0 * self.series.len().div_ceil(2) as f64;
        let (x_label, y_label) = (escape(&self.x.label), escape(&self.y.label));
        let mut svg = format!(
            "<svg class=\"plot\" xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" \
             height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" font-family=\"sans-serif\" \
             font-size=\"12\" role=\"img\" aria-label=\"{y_label} against {x_label}\">\n"
        );
        svg += &grid(&x, &y);
        let (centre, middle, below) = ((LEFT + RIGHT) / 2.0, (TOP + BOTTOM) / 2.0, BOTTOM + 38.0);
        svg += &format!(
            "<text x=\"{centre}\" y=\"{below}\" text-anchor=\"middle\">{x_label}</text>\n<text \
             transform=\"translate(14 {middle}) rotate(-90)\" text-anchor=\"middle\">{y_label}</text>\n"
        );
        for (i, series) in self.series.iter().enumerate() {
            let colour = COLOURS[i % COLOURS.len()];
            let place = |&(a, b): &(f64, f64)| x.position(a).zip(y.position(b));
            svg += &draw(series.mark, series.points.iter().map(place), &series.hints, colour);
            svg += &legend_entry(i, series, colour);
        }
        svg + "</svg>\n"
    }
}

fn grid(x: &Scale, y: &Scale) -> String {
    let mut svg = String::new();
    for (at, label) in x.ticks() {
        svg += &format!(
            "<path class=\"grid\" d=\"M{at:.1} {TOP}V{BOTTOM}\" stroke=\"#e6e9ee\"/>\
             <text x=\"{at:.1}\" y=\"{BOTTOM}\" dy=\"17\" text-anchor=\"middle\">{label}</text>\n"
        );
    }
    for (at, label) in y.ticks() {
        svg += &format!(
            "<path class=\"grid\" d=\"M{LEFT} {at:.1}H{RIGHT}\" stroke=\"#e6e9ee\"/>\
             <text x=\"{LEFT}\" y=\"{at:.1}\" dx=\"-7\" dy=\"4\" text-anchor=\"end\">{label}</text>\n"
        );
    }
    svg + &format!(
        "<path d=\"M{LEFT} {TOP}V{BOTTOM}H{RIGHT}\" fill=\"none\" stroke=\"#5d6878\"/>\n"
    )
}

fn draw(
    mark: Mark,
    points: impl Iterator<Item = Option<(f64, f64)>>,
    hints: &[String],
    colour: &str,
) -> String {
    let points: Vec<_> = points.enumerate().filter_map(|(i, at)| Some((i, at?))).collect();
    if mark == Mark::Dots || points.len() == 1 {
        let dot = |&(i, (x, y)): &(usize, (f64, f64))| {
            let hint = hints.get(i).map(|hint| format!("<title>{}</title>", escape(hint)));
            format!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.5\">{}</circle>",
                hint.unwrap_or_default()
            )
        };
        let dots: String = points.iter().map(dot).collect();
        return format!("<g fill=\"{colour}\" fill-opacity=\".75\">{dots}</g>\n");
    }
    let line: String = points.iter().map(|(_, (x, y))| format!("{x:.1},{y:.1} ")).collect();
    let dashes = if mark == Mark::Dashed { " stroke-dasharray=\"6 4\"" } else { "" };
    format!(
        "<polyline points=\"{line}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\" \
         stroke-linejoin=\"round\"{dashes}/>\n"
    )
}

fn legend_entry(i: usize, series: &Series, colour: &str) -> String {
    let x = LEFT + (i % 2) as f64 * (RIGHT - LEFT) / 2.0;
    let y = BOTTOM + 60.0 + 20.0 * (i / 2) as f64;
    let ends: &[f64] = if series.mark == Mark::Dots { &[12.0] } else { &[0.0, 24.0] };
    let sample = draw(series.mark, ends.iter().map(|dx| Some((x + dx, y))), &[], colour);
    let name = escape(&shorten(&series.name, 48));
    format!("{sample}<text x=\"{x}\" y=\"{y}\" dx=\"30\" dy=\"4\">{name}</text>\n")
}

/// The map from values to pixels along one axis. `low`, `high` and `step` are exponents of ten on
/// a logarithmic one.
struct Scale {
    logarithmic: bool,
    low: f64,
    high: f64,
    step: f64,
    pixels: (f64, f64),
}

impl Scale {
    fn new(axis: &Axis, values: impl Iterator<Item = f64> + Clone, from: f64, to: f64) -> Self {
        let logarithmic = axis.logarithmic;
        let whole = logarithmic || values.clone().all(|value| value.fract() == 0.0);
        let values = values.map(|value| if logarithmic { value.log10() } else { value });
        let values = values.filter(|value| value.is_finite()).chain((!logarithmic).then_some(0.0));
        let low = values.clone().reduce(f64::min).unwrap_or(0.0);
        let high = values.reduce(f64::max).filter(|&high| high > low).unwrap_or(low.floor() + 1.0);
        let rough = ((high - low) / 7.0).max(if whole { 1.0 } else { f64::MIN_POSITIVE });
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].map(|n| n * power).into_iter().find(|&step| step >= rough);
        let step = step.unwrap_or(10.0 * power);
        let (low, high) = ((low / step).floor() * step, (high / step).ceil() * step);
        Self { logarithmic, low, high, step, pixels: (from, to) }
    }

    fn position(&self, value: f64) -> Option<f64> {
        let value = if self.logarithmic { value.log10() } else { value };
        value.is_finite().then(|| self.pixel(value))
    }

    fn pixel(&self, value: f64) -> f64 {
        let (from, to) = self.pixels;
        from + (value - self.low) / (self.high - self.low) * (to - from)
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let count = ((self.high - self.low) / self.step).round().min(20.0) as usize;
        (0..=count).map(|i| {
            let at = self.low + i as f64 * self.step;
            (self.pixel(at), tick_label(if self.logarithmic { 10f64.powf(at) } else { at }))
        })
    }
}

fn tick_label(value: f64) -> String {
    // Rounding to six digits hides the error of summing steps.
    let value: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    let plain = value == 0.0 || (1e-3..1e6).contains(&value.abs());
    if plain { value.to_string() } else { format!("{value:e}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ticks(logarithmic: bool, values: &[f64]) -> Vec<String> {
        let axis = Axis { label: String::new(), logarithmic };
        Scale::new(&axis, values.iter().copied(), 0.0, 1.0).ticks().map(|tick| tick.1).collect()
    }

    #[test]
    fn ticks_are_round_and_span_the_values() {
        assert_eq!(ticks(false, &[1.0, 3.0]), ["0", "1", "2", "3"]);
        assert_eq!(ticks(false, &[0.55]), ["0", "0.1", "0.2", "0.3", "0.4", "0.5", "0.6"]);
        assert_eq!(ticks(true, &[0.0, 0.02, 30.0]), ["0.01", "0.1", "1", "10", "100"]);
    }

    #[test]
    fn an_axis_without_a_range_still_has_two_ends() {
        assert_eq!(ticks(false, &[]), ["0", "1"]);
        assert_eq!(ticks(true, &[10.0]), ["10", "100"]);
        assert_eq!(ticks(true, &[f64::INFINITY]), ["1", "10"]);
    }
}
