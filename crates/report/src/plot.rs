//! Curves on a pair of axes.

use graphgas_analysis::Estimate;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use serde_json::json;

use crate::axis::Scale;
use crate::figure::{HEIGHT, WIDTH};
use crate::markup::{FONT, PALETTE, printable, width_of};
use crate::{Axis, Drawing};

/// plotters draws on whole pixels, so it draws this many times too large and the SVG scales it down.
const ZOOM: i32 = 4;
/// The size of tick labels. plotters divides the sizes that it is given by 1.24.
const TEXT: f64 = 13.0 * ZOOM as f64;

type Outcome = Result<(), DrawingAreaErrorKind<std::io::Error>>;
type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Style {
    Line,
    Dashed,
    Dotted,
    Band,
    Ribbon,
    Markers,
    Joined,
    Area,
}

/// One series of a plot. An empty label keeps it out of the legend.
#[derive(Debug, Clone, PartialEq)]
pub struct Curve {
    pub(crate) label: String,
    pub(crate) points: Vec<(f64, Estimate)>,
    style: Style,
    colour: Option<usize>,
    hollow: bool,
    pub(crate) is_aside: bool,
}

impl Curve {
    /// A solid line.
    pub fn line(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points = points.into_iter().map(|(x, y)| (x, Estimate::new(y, None)));
        Self { style: Style::Line, ..Self::markers(label, points) }
    }

    /// A dashed line.
    pub fn dashed(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { style: Style::Dashed, ..Self::line(label, points) }
    }

    /// A thin dotted line.
    pub fn dotted(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { style: Style::Dotted, ..Self::line(label, points) }
    }

    /// The shaded band within one error of some values.
    pub fn band(
        label: impl Into<String>,
        points: impl IntoIterator<Item = (f64, Estimate)>,
    ) -> Self {
        Self { style: Style::Band, ..Self::markers(label, points) }
    }

    /// A line within such a band.
    pub fn ribbon(
        label: impl Into<String>,
        points: impl IntoIterator<Item = (f64, Estimate)>,
    ) -> Self {
        Self { style: Style::Ribbon, ..Self::markers(label, points) }
    }

    /// A line with the area below it shaded.
    pub fn area(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { style: Style::Area, ..Self::line(label, points) }
    }

    /// Markers with error bars. Their shape goes with their colour, so the plot also reads in grey.
    pub fn markers(
        label: impl Into<String>,
        points: impl IntoIterator<Item = (f64, Estimate)>,
    ) -> Self {
        Self {
            label: label.into(),
            points: points.into_iter().collect(),
            style: Style::Markers,
            colour: None,
            hollow: false,
            is_aside: false,
        }
    }

    /// Joins the markers by a thin line.
    pub fn joined(self) -> Self {
        Self { style: Style::Joined, ..self }
    }

    /// Leaves the markers open.
    pub fn hollow(self) -> Self {
        Self { hollow: true, ..self }
    }

    /// Marks it as not converged, which gives it no say in the axes, unless the plot has nothing else. What lies outside them is not drawn.
    pub fn aside(self) -> Self {
        Self { is_aside: true, ..self }
    }

    /// Takes this of the seven colours, in place of the next one.
    pub fn colour(self, index: usize) -> Self {
        Self { colour: Some(index), ..self }
    }

    /// Draws it in black.
    pub fn black(self) -> Self {
        self.colour(PALETTE.len() - 1)
    }

    /// Draws `pixels`, each with the two ends of its error bar. `None` breaks the line.
    fn draw(
        &self,
        canvas: &Canvas<'_>,
        index: usize,
        pixels: &[Option<[(i32, i32); 3]>],
        floor: i32,
    ) -> Outcome {
        let index = self.colour.unwrap_or(index);
        let (red, green, blue) = PALETTE[index % PALETTE.len()];
        let colour = RGBColor(red, green, blue);
        let (thin, thick) = (colour.stroke_width(4), colour.stroke_width(6));
        for stretch in pixels.split(Option::is_none).filter(|stretch| stretch.len() > 1) {
            let path: Vec<_> = stretch.iter().flatten().map(|pixel| pixel[0]).collect();
            match self.style {
                Style::Markers => {}
                Style::Line => canvas.draw(&PathElement::new(path, thick))?,
                Style::Joined => canvas.draw(&PathElement::new(path, thin))?,
                Style::Dashed => {
                    canvas.draw(&plotters::element::DashedPathElement::new(path, 22, 14, thick))?
                }
                Style::Dotted => {
                    canvas.draw(&plotters::element::DashedPathElement::new(path, 5, 9, thin))?
                }
                Style::Band | Style::Ribbon => {
                    let side = |end: usize| stretch.iter().flatten().map(move |pixel| pixel[end]);
                    canvas.draw(&Polygon::new(
                        Vec::from_iter(side(1).chain(side(2).rev())),
                        colour.mix(0.25),
                    ))?;
                    if self.style == Style::Ribbon {
                        canvas.draw(&PathElement::new(path, thin))?;
                    }
                }
                Style::Area => {
                    let base = [(path[path.len() - 1].0, floor), (path[0].0, floor)];
                    canvas.draw(&Polygon::new([&path[..], &base].concat(), colour.mix(0.15)))?;
                    canvas.draw(&PathElement::new(path, thick))?;
                }
            }
        }
        let marked = pixels
            .iter()
            .flatten()
            .filter(|_| matches!(self.style, Style::Markers | Style::Joined));
        let radius = if pixels.len() > 60 { 7 } else { 11 };
        for &[(x, y), below, above] in marked {
            if below != above {
                canvas.draw(&PathElement::new([below, above], thin))?;
            }
            let (fill, r) = (if self.hollow { WHITE } else { colour }, radius + 2);
            let corners = match index % 4 {
                1 => vec![(x, y - r), (x + r, y + r - 3), (x - r, y + r - 3)],
                2 => [(-1, -1), (1, -1), (1, 1), (-1, 1)]
                    .map(|(a, b)| (x + a * (r - 3), y + b * (r - 3)))
                    .to_vec(),
                3 => vec![(x, y - r), (x + r, y), (x, y + r), (x - r, y)],
                _ => {
                    canvas.draw(&Circle::new((x, y), radius, fill.filled()))?;
                    canvas.draw(&Circle::new((x, y), radius, thin))?;
                    continue;
                }
            };
            canvas.draw(&Polygon::new(corners.clone(), fill))?;
            canvas.draw(&PathElement::new([&corners[..], &corners[..2]].concat(), thin))?;
        }
        Ok(())
    }
}

/// Curves on a pair of axes, with the legend above them, where it hides no data.
#[derive(Debug, Clone, PartialEq)]
pub struct Plot {
    pub(crate) title: String,
    pub(crate) curves: Vec<Curve>,
    insets: Vec<([f64; 2], Drawing)>,
    x: Axis,
    y: Axis,
}

impl Plot {
    /// Empty axes.
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { title: String::new(), curves: Vec::new(), insets: Vec::new(), x, y }
    }

    /// Sets the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Adds a curve, unless it has no points.
    pub fn with(self, curve: Curve) -> Self {
        self.with_all([curve])
    }

    /// Adds curves, but for those without points.
    pub fn with_all(mut self, curves: impl IntoIterator<Item = Curve>) -> Self {
        self.curves.extend(curves.into_iter().filter(|curve| !curve.points.is_empty()));
        self
    }

    /// Adds a small drawing with its title, as near to a place as the frame allows.
    pub fn inset(mut self, place: [f64; 2], drawing: Drawing) -> Self {
        self.insets.push((place, drawing));
        self
    }

    /// A name for its files, in lower-case letters, digits and hyphens: that of what it shows, against what.
    pub(crate) fn name(&self) -> String {
        /// Without a definition, or the symbol after a word.
        fn short(label: &str) -> &str {
            let is_word = |it: &str| it.len() > 2 && it.chars().all(|it| it.is_ascii_lowercase());
            let label = label.split(" = ").next().unwrap_or(label);
            let words = label.split(' ').take_while(|it| is_word(it)).map(|it| it.len() + 1);
            words.sum::<usize>().checked_sub(1).map_or(label, |end| &label[..end])
        }
        let text = format!("{} by {}", short(&self.y.label), short(&self.x.label))
            .replace('Φ', "phi")
            .replace('ν', "nu")
            .to_lowercase();
        let words = text
            .split(|letter: char| !letter.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty());
        Vec::from_iter(words).join("-").chars().take(60).collect()
    }

    /// Its axes and curves, for another library to draw. A number that is not finite is `null`.
    #[doc(hidden)]
    pub fn to_json(&self) -> String {
        let curve = |(index, curve): (usize, &Curve)| {
            let (red, green, blue) = PALETTE[curve.colour.unwrap_or(index) % PALETTE.len()];
            json!({
                "label": curve.label,
                "style": format!("{:?}", curve.style).to_lowercase(),
                "colour": format!("#{red:02x}{green:02x}{blue:02x}"),
                "is_hollow": curve.hollow,
                "is_aside": curve.is_aside,
                "points": Vec::from_iter(curve.points.iter().map(|(x, y)| (x, y.value, y.error))),
            })
        };
        let curves = Vec::from_iter(self.curves.iter().enumerate().map(curve));
        json!({ "title": self.title, "x": self.x.to_json(), "y": self.y.to_json(), "curves": curves }).to_string()
    }

    /// Whether there is nothing to show.
    pub fn is_empty(&self) -> bool {
        self.curves.is_empty()
    }

    /// The SVG elements of the plot, below the title, in the size of a panel.
    pub(crate) fn elements(&self) -> String {
        let mut svg = String::new();
        let canvas =
            SVGBackend::with_string(&mut svg, ((WIDTH * ZOOM) as u32, (HEIGHT * ZOOM) as u32))
                .into_drawing_area();
        let insets = self
            .draw(&canvas)
            .and_then(|insets| canvas.present().map(|()| insets))
            .expect("drawing into a string cannot fail");
        drop(canvas);
        let inside =
            svg.split_once('>').map_or("", |(_, rest)| rest.trim_end().trim_end_matches("</svg>"));
        let compact =
            inside.replace(r#" opacity="1""#, "").replace(r#" font-family="sans-serif""#, "");
        format!(
            r#"<g transform="scale({})" font-family="{FONT}" stroke-linejoin="round">{compact}</g>{insets}"#,
            1.0 / f64::from(ZOOM)
        )
    }

    /// Draws the legend in rows, and returns where it ends.
    fn draw_legend(
        &self,
        canvas: &Canvas<'_>,
        left: i32,
    ) -> Result<i32, DrawingAreaErrorKind<std::io::Error>> {
        let font = TextStyle::from(("sans-serif", 1.24 * 0.9 * TEXT))
            .pos(Pos::new(HPos::Left, VPos::Center));
        let (mut x, mut y) = (left, if self.title.is_empty() { 40 } else { 135 });
        let mut end = y - 10;
        for (index, curve) in
            self.curves.iter().enumerate().filter(|(_, curve)| !curve.label.is_empty())
        {
            let width = 160 + (0.9 * TEXT * width_of(&curve.label)) as i32;
            if x > left && x + width > WIDTH * ZOOM {
                (x, y) = (left, y + 62);
            }
            let has_markers = matches!(curve.style, Style::Markers | Style::Joined);
            let places = if has_markers { &[x + 40][..] } else { &[x, x + 80] };
            curve.draw(
                canvas,
                index,
                &places.iter().map(|&x| Some([(x, y); 3])).collect::<Vec<_>>(),
                y + 20,
            )?;
            canvas.draw(&Text::new(
                printable(&curve.label),
                (x + if has_markers { 72 } else { 96 }, y),
                &font,
            ))?;
            (x, end) = (x + width, y + 48);
        }
        Ok(end)
    }

    /// Gives the SVG elements of the insets, which go on top.
    fn draw(&self, canvas: &Canvas<'_>) -> Result<String, DrawingAreaErrorKind<std::io::Error>> {
        let has_others = self.curves.iter().any(|curve| !curve.is_aside);
        let fitted = || self.curves.iter().filter(|curve| !(curve.is_aside && has_others));
        let points = || fitted().flat_map(|curve| &curve.points);
        let x_scale = self.x.fitted(points().map(|point| point.0));
        let shown = points().filter(|point| x_scale.holds(self.x.place(point.0)));
        let y_scale =
            self.y.fitted(shown.flat_map(|(_, y)| [y.value, y.value + y.error.unwrap_or(0.0)]));
        let widest = y_scale
            .ticks()
            .into_iter()
            .map(|tick| width_of(&y_scale.label(tick)))
            .fold(2.0, f64::max);
        let left = 110 + (TEXT * widest) as i32;
        let top = self.draw_legend(canvas, left)?;

        let mut builder = ChartBuilder::on(canvas);
        builder.margin_top(top).margin_right(90).margin_left(10).margin_bottom(14);
        let mut chart = builder
            .y_label_area_size(left)
            .x_label_area_size(160)
            .build_cartesian_2d(x_scale, y_scale)?;
        (chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(RGBColor(232, 232, 232).stroke_width(3)))
        .axis_style(BLACK.stroke_width(4))
        .set_all_tick_mark_size(14)
        .label_style(("sans-serif", 1.24 * TEXT))
        .axis_desc_style(("sans-serif", 1.24 * 1.1 * TEXT))
        .x_desc(printable(&self.x.label))
        .y_desc(printable(&self.y.label))
        .draw()?;
        let floor = chart.backend_coord(&(x_scale.low, y_scale.low)).1;
        for (index, curve) in self.curves.iter().enumerate() {
            let pixel = |&(x, y): &(f64, Estimate)| {
                let (x, error) = (self.x.place(x), y.error.unwrap_or(0.0));
                let at =
                    |value: f64| chart.backend_coord(&(x, within(y_scale, self.y.place(value))));
                let visible = x_scale.holds(x) && y_scale.holds(self.y.place(y.value));
                visible.then(|| [y.value, y.value - error, y.value + error].map(at))
            };
            curve.draw(
                canvas,
                index,
                &curve.points.iter().map(pixel).collect::<Vec<_>>(),
                floor,
            )?;
        }
        let corners = [(x_scale.low, y_scale.high), (x_scale.high, y_scale.low)]
            .map(|corner| chart.backend_coord(&corner));
        let unzoomed = |(x, y): (i32, i32)| [x, y].map(|pixel| f64::from(pixel) / f64::from(ZOOM));
        let inset = |([x, y], drawing): &([f64; 2], Drawing)| {
            let place = (within(x_scale, self.x.place(*x)), within(y_scale, self.y.place(*y)));
            drawing.small_elements(unzoomed(chart.backend_coord(&place)), corners.map(unzoomed))
        };
        Ok(self.insets.iter().map(inset).collect())
    }
}

/// An error bar ends at the frame, also where it reaches below zero on a logarithmic axis.
fn within(scale: Scale, place: f64) -> f64 {
    place.max(scale.low).min(scale.high)
}
