//! One HTML page that needs no other file, no script and no network.

use std::fmt::Write;

use crate::markup::escape;
use crate::{Figure, Panel, Plot, Table};

/// A longer table is cut short on the page.
const MOST_ROWS: usize = 400;

/// The columns that say whether to trust a row.
const VERDICTS: [&str; 3] = ["converged", "stable", "valid"];

/// The colour of a verdict.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tone {
    /// All is well.
    Good,
    /// The numbers are not to be trusted.
    Warning,
    /// Neither.
    Neutral,
}

/// A page, built from top to bottom. All text is escaped.
#[derive(Debug, Clone)]
pub struct Page {
    title: String,
    body: String,
    charts: Vec<(String, Plot)>,
}

impl Page {
    /// A page with this title as its first heading.
    pub fn new(title: &str) -> Self {
        Self { title: escape(title), body: String::new(), charts: Vec::new() }
    }

    /// The plots on it, each with a name for its files that no other has.
    pub fn charts(&self) -> &[(String, Plot)] {
        &self.charts
    }

    /// The SVG of a panel, which it remembers if that is a plot.
    fn image(&mut self, panel: Panel) -> String {
        if let Panel::Plot(plot) = &panel {
            let numbered = (2..).map(|number: u32| format!("{}-{number}", plot.name()));
            let is_new = |name: &String| self.charts.iter().all(|chart| chart.0 != *name);
            let name = [plot.name()].into_iter().chain(numbered).find(is_new);
            self.charts.extend(name.map(|name| (name, plot.clone())));
        }
        Figure::new(1).with(panel).to_svg()
    }

    fn element(&mut self, tag: &str, text: &str) -> &mut Self {
        _ = writeln!(self.body, "<{tag}>{}</{tag}>", escape(text));
        self
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) -> &mut Self {
        self.element("h2", text)
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: &str) -> &mut Self {
        self.element("p", text)
    }

    /// Adds a command or other code.
    pub fn code(&mut self, text: &str) -> &mut Self {
        self.element("pre", text)
    }

    /// Adds a box with a verdict and the details behind it.
    pub fn verdict(&mut self, tone: Tone, summary: &str, details: &[String]) -> &mut Self {
        _ = writeln!(self.body, r#"<div class="verdict {}">"#, format!("{tone:?}").to_lowercase());
        self.element("strong", summary);
        details.iter().for_each(|detail| _ = self.paragraph(detail));
        self.body += "</div>\n";
        self
    }

    /// Adds panels, as many to a row as the window holds. Empty plots are left out.
    pub fn panels(&mut self, panels: impl IntoIterator<Item = impl Into<Panel>>) -> &mut Self {
        let panels = panels
            .into_iter()
            .map(Into::into)
            .filter(|panel| !matches!(panel, Panel::Plot(plot) if plot.is_empty()));
        let images: String = panels.map(|panel| self.image(panel)).collect();
        _ = writeln!(self.body, r#"<div class="panels">{images}</div>"#);
        self
    }

    /// Adds one panel at a large size.
    pub fn figure(&mut self, panel: impl Into<Panel>) -> &mut Self {
        let image = self.image(panel.into());
        _ = writeln!(self.body, r#"<div class="figure">{image}</div>"#);
        self
    }

    /// Adds panels of which a slider shows one, at first the last. Each comes with the name of its place on the slider.
    ///
    /// It is made of radio buttons, so it needs no script.
    pub fn slider(
        &mut self,
        frames: impl IntoIterator<Item = (String, impl Into<Panel>)>,
    ) -> &mut Self {
        let (frames, group) = (Vec::from_iter(frames), self.body.len());
        self.body += "<div class=\"slider\" role=\"radiogroup\">\n";
        for (left, (name, panel)) in (0..frames.len()).rev().zip(frames) {
            let (name, state) = (escape(&name), if left == 0 { " checked" } else { "" });
            let image = self.image(panel.into());
            _ = writeln!(
                self.body,
                r#"<input type="radio" name="slider{group}" title="{name}" aria-label="{name}"{state}><div class="frame">{image}</div>"#,
            );
        }
        self.body += "</div>\n";
        self
    }

    /// Adds a table, rounded for reading, of which at most 400 rows are shown. Each error stands with its
    /// value, and the verdicts come right after the first column.
    pub fn table(&mut self, table: &Table) -> &mut Self {
        let (rows, names) = (table.rounded(), table.columns());
        let place = |name: &str| names.iter().position(|other| other == name);
        let is_error = |index: &usize| names[*index].strip_suffix("_err").and_then(place).is_some();
        let is_verdict = |index: usize| VERDICTS.contains(&names[index].as_str());
        let mut shown: Vec<usize> = (0..names.len()).filter(|index| !is_error(index)).collect();
        shown.sort_by_key(|&index| (index > 0, !is_verdict(index)));
        self.body += "<div class=\"table\" tabindex=\"0\"><table>\n";
        for (number, row) in rows.iter().enumerate().take(MOST_ROWS + 1) {
            let cell = |&index: &usize| {
                let text = escape(&row[index]);
                match place(&format!("{}_err", names[index])).map(|error| &row[error]) {
                    _ if number == 0 => format!("<th>{text}</th>"),
                    _ if is_verdict(index) && text == "false" => {
                        r#"<td class="bad">false</td>"#.into()
                    }
                    Some(error) if error != "-" && error != "0" => {
                        format!("<td>{text} ± {}</td>", escape(error))
                    }
                    _ => format!("<td>{text}</td>"),
                }
            };
            _ = writeln!(self.body, "<tr>{}</tr>", shown.iter().map(cell).collect::<String>());
        }
        self.body += "</table></div>\n";
        if rows.len() > MOST_ROWS + 1 {
            self.paragraph(&format!("These are the first {MOST_ROWS} of {} rows.", rows.len() - 1));
        }
        self
    }

    /// The whole document.
    pub fn to_html(&self) -> String {
        let Self { title, body, .. } = self;
        let style = include_str!("page.css");
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
        )
    }
}
