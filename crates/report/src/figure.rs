//! Plots and drawings side by side in one SVG, and the numbers behind them.

use std::fmt::Write;

use crate::markup::{FONT, escape, with_scripts};
use crate::{Cell, Drawing, Plot, Table};

/// The size of a panel, in pixels.
pub(crate) const WIDTH: i32 = 460;
pub(crate) const HEIGHT: i32 = 360;
/// The side of a panel in a figure that is only a row or grid of many drawings.
const TILE: i32 = 230;

/// One part of a [`Figure`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Panel {
    /// Curves.
    Plot(Plot),
    /// A graph.
    Drawing(Drawing),
}

impl From<Plot> for Panel {
    fn from(plot: Plot) -> Self {
        Self::Plot(plot)
    }
}

impl From<Drawing> for Panel {
    fn from(drawing: Drawing) -> Self {
        Self::Drawing(drawing)
    }
}

impl Panel {
    fn title(&self) -> &str {
        match self {
            Self::Plot(plot) => &plot.title,
            Self::Drawing(drawing) => &drawing.title,
        }
    }
}

/// A grid of panels.
#[derive(Debug, Clone, PartialEq)]
pub struct Figure {
    columns: usize,
    panels: Vec<Panel>,
}

impl Figure {
    /// An empty figure with this many panels to a row.
    pub fn new(columns: usize) -> Self {
        Self { columns: columns.max(1), panels: Vec::new() }
    }

    /// Adds a panel.
    pub fn with(mut self, panel: impl Into<Panel>) -> Self {
        self.panels.push(panel.into());
        self
    }

    /// The figure as an SVG document on a white ground, which is also valid inside HTML.
    pub fn to_svg(&self) -> String {
        let tiled =
            self.columns > 3 && self.panels.iter().all(|panel| matches!(panel, Panel::Drawing(_)));
        let (width, height) = if tiled { (TILE, TILE) } else { (WIDTH, HEIGHT) };
        let (across, down) =
            (width * self.columns as i32, height * self.panels.len().div_ceil(self.columns) as i32);
        let mut svg = format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{across}" height="{down}" viewBox="0 0 {across} {down}" font-family="{FONT}" role="img"><rect width="100%" height="100%" fill="#fff"/>"##
        );
        for (index, panel) in self.panels.iter().enumerate() {
            let (x, y) =
                (width * (index % self.columns) as i32, height * (index / self.columns) as i32);
            let elements = match panel {
                Panel::Plot(plot) => plot.elements(),
                Panel::Drawing(drawing) => drawing.elements(width.into(), height.into()),
            };
            let title = format!(
                r#"<text x="{}" y="19" font-size="14" text-anchor="middle">{}</text>"#,
                width / 2,
                escape(panel.title())
            );
            _ = write!(svg, "\n<g transform=\"translate({x} {y})\">{title}{elements}</g>");
        }
        with_scripts(&svg) + "\n</svg>\n"
    }

    /// The numbers behind the figure. For a drawing, `x` and `y` are the two dots of each line.
    pub fn to_table(&self) -> Table {
        let mut table = Table::new(["panel", "series", "x", "y", "y_err"]);
        let plain = |text: &str| Cell::from(text.replace(['{', '}'], "").as_str());
        for (number, panel) in (1..).zip(&self.panels) {
            match panel {
                Panel::Plot(plot) => {
                    // An unlabelled curve belongs with the last labelled one.
                    let mut series = String::new();
                    for (index, curve) in (1..).zip(&plot.curves) {
                        let name = if curve.label.is_empty() && curve.is_aside {
                            format!("{series}, not converged")
                        } else if curve.label.is_empty() {
                            format!("{series} (curve {index})")
                        } else {
                            curve.label.clone()
                        };
                        for &(x, y) in curve.points.iter().filter(|point| !point.1.value.is_nan()) {
                            table.push([
                                Cell::integer(number),
                                plain(name.trim()),
                                x.into(),
                                y.value.into(),
                                y.error.into(),
                            ]);
                        }
                        series = if curve.label.is_empty() { series } else { name };
                    }
                }
                Panel::Drawing(drawing) => {
                    for &(from, to, solid) in &drawing.lines {
                        let series =
                            format!("{}{}", drawing.title, if solid { "" } else { " (dashed)" });
                        table.push([
                            Cell::integer(number),
                            plain(&series),
                            Cell::integer(from),
                            Cell::integer(to),
                        ]);
                    }
                }
            }
        }
        table
    }
}
