//! The tables and notes of `phases --across`.

use graphgas_analysis::{Estimate, extrapolate};
use graphgas_report::{Cell, Table, format_estimate};

use super::diagrams::{Diagrams, word};
use super::parts::Parts;
use super::scaling::{Family, Limit, is_supported};
use super::tables::{Row, table_of};
use crate::job::Subject;
use crate::plane::Plane;
use crate::plane::lines::{self, Lines, Mark, Section};
use crate::plane::points::{self, Kind, Point};
use crate::plane::recipe::Parameter;

const DEFINITION: &str = "at one size, a line of first order ends where its barrier is 1.5 T, and three lines meet \
                          where their phases weigh the same";

/// The lines and points of one size, or of the limit.
pub(super) struct Map {
    pub nodes: Option<u32>,
    pub sections: Vec<Section>,
    pub lines: Lines,
    pub points: Vec<Point>,
}

/// A diagram with what has been found in it.
#[derive(Clone, Copy)]
pub(super) struct Atlas<'a> {
    pub plane: &'a Plane,
    /// By cut, and by sheet.
    pub parts: Parts<'a>,
    pub maps: &'a [Map],
}

impl Map {
    pub(super) fn all(plane: &Plane) -> Vec<Self> {
        let of_sheet = |sheet: usize| {
            let sections = plane.sections(sheet);
            let lines = lines::join(&sections);
            let (nodes, points) =
                (Some(plane.sheets[sheet].recipe.nodes), points::find(&sections, &lines));
            Self { nodes, sections, lines, points }
        };
        (0..plane.sheets.len()).map(of_sheet).collect()
    }

    fn line_name(&self, value: f64, mark: usize) -> Option<&str> {
        let section = self.sections.iter().position(|section| section.value == value)?;
        Some(&self.lines.all[self.lines.through(section, mark)?].name)
    }
}

impl<'a> Atlas<'a> {
    pub(super) fn scanned(self) -> Parameter {
        self.plane.sheets[0].recipe.scanned()
    }

    pub(super) fn is_partial(self) -> bool {
        self.each().any(|(_, run)| run.is_partial())
            || self.plane.sheets.iter().any(|sheet| sheet.rounds_left > 0)
    }

    /// The scans of each cut, with its value.
    pub(super) fn each(self) -> impl Iterator<Item = (f64, Diagrams<'a>)> {
        self.parts.all.iter().filter_map(|(value, part)| Some((*value, part.scans()?)))
    }

    fn listed(self) -> impl Iterator<Item = (f64, Diagrams<'a>)> {
        self.each().zip(&self.plane.cuts).filter(|it| it.1.is_listed).map(|it| it.0)
    }

    /// That of the largest size that has one.
    pub(super) fn largest(self) -> Option<&'a Map> {
        self.maps.iter().rfind(|map| !map.sections.is_empty())
    }

    pub(super) fn table(self, subject: Subject) -> Table {
        match subject {
            Subject::Points if self.plane.is_scaled => self.points(self.limit().as_slice()),
            Subject::Points => self.points(self.maps),
            Subject::Scaling => self.limits(),
            _ => self.transitions(),
        }
    }

    /// Those that only a run folder has.
    pub(super) fn own_tables(self) -> Vec<(&'static str, Table)> {
        let mut tables =
            vec![("curves", self.parts.joined(|part| part.scans().map(Diagrams::curves)))];
        if self.plane.is_scaled {
            let exponents = self.parts.joined(|part| {
                let run = part.scans().filter(|run| run.found.len() == self.maps.len())?;
                Some(run.table(Subject::Scaling))
            });
            tables.extend([("points-by-size", self.points(self.maps)), ("exponents", exponents)]);
        }
        tables
    }

    fn begun(self, line: Option<&str>, value: f64) -> Row {
        Row::default().with("line", line).with(self.plane.parameter.words()[0], value)
    }

    fn transitions(self) -> Table {
        let mut rows = Vec::new();
        for (value, run) in self.each() {
            for (scan, diagram) in run.each() {
                let map = self.maps.iter().find(|map| map.nodes == Some(scan.size().nodes()));
                let families = run.families();
                rows.extend((0..diagram.boundaries.len()).map(|index| {
                    let row = run.row(&families, Some((scan, diagram, index)));
                    let begun = self.begun(map.and_then(|map| map.line_name(value, index)), value);
                    begun.then(row).with_if(self.is_partial(), "partial", false)
                }));
            }
        }
        table_of(self.header(), rows)
    }

    fn header(self) -> Row {
        let own = self.each().next().map(|(_, run)| run.row(&[], None)).unwrap_or_default();
        self.begun(None, 0.0).then(own).with_if(self.is_partial(), "partial", true)
    }

    /// The rows of the largest size, with all that depends on the size replaced or left out.
    fn limits(self) -> Table {
        let mut rows = Vec::new();
        for (value, run) in self.listed() {
            let (families, largest) = (run.families(), run.each().rfind(|it| it.0.is_finished()));
            let Some((scan, diagram)) = largest else { continue };
            let map = self.maps.iter().find(|map| map.nodes == Some(scan.size().nodes()));
            for (index, family) in families.iter().enumerate() {
                let row = run.row(&families, Some((scan, diagram, index)));
                let limit = Row::default()
                    .with("nodes", Cell::EMPTY)
                    .with("edges", Cell::EMPTY)
                    .with_error(self.scanned().words()[0], family.place())
                    .with("order", family.order().map(word))
                    .with_error("latent_heat", None)
                    .with_error("edges_jump", None)
                    .with("converged", is_settled(family) && !run.is_partial());
                let begun = self.begun(map.and_then(|map| map.line_name(value, index)), value);
                rows.push(begun.then(row.overruled_by(&limit)).with_if(
                    self.is_partial(),
                    "partial",
                    false,
                ));
            }
        }
        table_of(self.header(), rows)
    }

    /// The lines of the largest size at N → ∞, where they have a limit, and its points.
    pub(super) fn limit(self) -> Option<Map> {
        let largest = self.largest().filter(|_| self.plane.is_scaled)?;
        let section = |own: &Section| {
            let families = self
                .listed()
                .find(|it| it.0 == own.value)
                .map(|it| it.1.families())
                .unwrap_or_default();
            let mark = |(index, mark): (usize, &Mark)| {
                let family = families.get(index);
                Mark {
                    at: family.and_then(Family::place).unwrap_or(Estimate::new(f64::NAN, None)),
                    order: family.and_then(Family::order).unwrap_or(mark.order),
                    converged: family.is_some_and(is_settled),
                    ..mark.clone()
                }
            };
            Section { value: own.value, marks: own.marks.iter().enumerate().map(mark).collect() }
        };
        Some(Map {
            nodes: None,
            sections: largest.sections.iter().map(section).collect(),
            lines: largest.lines.clone(),
            points: largest.points.iter().map(|point| self.limit_of(point)).collect(),
        })
    }

    /// A point of the largest size is followed down to the smaller ones, for as long as they have its like.
    fn limit_of(self, point: &Point) -> Point {
        let sides = |point: &Point| Vec::from_iter(point.lines.iter().map(|line| line.1));
        let (mut members, mut larger) = (Vec::new(), point);
        for map in self.maps.iter().rev().skip_while(|map| map.sections.is_empty()) {
            let distance = |other: &&Point| (other.value.value - larger.value.value).abs();
            let alike = map
                .points
                .iter()
                .filter(|other| other.kind == point.kind && sides(other) == sides(point));
            let Some(nearest) = alike.min_by(|a, b| distance(a).total_cmp(&distance(b))) else {
                break;
            };
            members.insert(0, (f64::from(map.nodes.unwrap_or(0)), nearest));
            larger = nearest;
        }
        members.retain(|member| member.1.converged);
        let limit = |of: fn(&Point) -> Estimate| {
            let series = Vec::from_iter(members.iter().map(|&(nodes, point)| (nodes, of(point))));
            extrapolate(&series)
                .map(|[limit, _]| limit)
                .filter(|&limit| is_supported(&series, limit))
        };
        let found = limit(|point| point.value).zip(limit(|point| point.at));
        let unknown = Estimate::new(f64::NAN, None);
        let (value, at) = found.unwrap_or((unknown, unknown));
        Point { value, at, converged: found.is_some() && point.converged, ..point.clone() }
    }

    fn points(self, maps: &[Map]) -> Table {
        let row = |found: Option<(&Map, &Point)>| {
            let (nodes, point) = (found.and_then(|it| it.0.nodes), found.map(|it| it.1));
            let known = |estimate: Estimate| Some(estimate).filter(|it| !it.value.is_nan());
            Row::default()
                .with("kind", point.map(|point| point.kind.word()))
                .with_error(
                    self.plane.parameter.words()[0],
                    point.and_then(|point| known(point.value)),
                )
                .with_error(self.scanned().words()[0], point.and_then(|point| known(point.at)))
                .with("phases", point.map(|point| point.phases.join(" / ")).as_deref())
                .with("converged", point.is_some_and(|point| point.converged) && !self.is_partial())
                .with("nodes", nodes.map(Cell::integer))
                .with_if(self.is_partial(), "partial", true)
        };
        table_of(
            row(None),
            maps.iter().flat_map(|map| map.points.iter().map(move |point| row(Some((map, point))))),
        )
    }

    /// A sentence for each point, with whether it has converged.
    pub(super) fn sentences(self, maps: &[Map]) -> Vec<(String, bool)> {
        let sentence = |map: &Map, point: &Point| {
            let size = map.nodes.map_or("as N → ∞".into(), |nodes| format!("at N = {nodes}"));
            let names =
                Vec::from_iter(point.phases.iter().map(|name| format!("\"{name}\""))).join(" and ");
            let event = match point.kind {
                Kind::Critical => format!("the first-order line between {names} ends"),
                Kind::Triple => format!("{names} meet"),
            };
            let [value, at] = [point.value, point.at].map(format_estimate);
            let (across, along) = (self.plane.parameter.words()[1], self.scanned());
            let text = match point.value.value.is_nan() {
                true => format!("{size}, these sizes do not tell where {event}"),
                false => {
                    format!("{size}, {event} at {across} = {value}, {} = {at}", along.words()[1])
                }
            };
            (text, point.converged)
        };
        maps.iter().flat_map(|map| map.points.iter().map(|point| sentence(map, point))).collect()
    }

    pub(super) fn remarks(self, subject: Subject) -> Vec<String> {
        let has_none = |of: fn(&Map) -> bool| !self.is_partial() && !self.maps.iter().any(of);
        let remark = match subject {
            _ if has_none(|map| !map.lines.all.is_empty()) => Some("there is no transition at any of these values"),
            Subject::Points if has_none(|map| !map.points.is_empty() || map.sections.iter().flat_map(|it| &it.marks).any(|it| !it.converged)) => {
                Some("no line of first order ends or meets another among these values")
            }
            Subject::Points => Some(DEFINITION).filter(|_| !self.plane.is_scaled),
            _ => Some("a line of first order ends or meets another among these values: --points finds where")
                .filter(|_| self.maps.iter().flat_map(|map| &map.points).any(|point| !point.converged)),
        };
        let of_limits =
            self.listed().filter(|_| subject == Subject::Scaling).flat_map(|(value, run)| {
                let is_unbounded = run
                    .families()
                    .iter()
                    .any(|it| matches!(it.limit(), Some(Limit::Unbounded(..))));
                let notes = run.remarks_on_limits().into_iter().filter(move |_| is_unbounded);
                notes.map(move |note| format!("for {}: {note}", self.parts.label(value)))
            });
        remark.into_iter().map(String::from).chain(of_limits).collect()
    }

    pub(super) fn warnings(self, subject: Subject) -> Vec<String> {
        let mut warnings = Vec::new();
        let has_open_point =
            self.maps.iter().flat_map(|map| &map.points).any(|point| !point.converged);
        for ((value, run), _) in
            self.each().zip(&self.plane.cuts).filter(|it| it.1.is_listed || has_open_point)
        {
            let of_limits =
                run.warnings_of_limits().into_iter().filter(|_| subject == Subject::Scaling);
            let own = run.warnings_of_scans().into_iter().chain(of_limits);
            warnings
                .extend(own.map(|warning| format!("for {}: {warning}", self.parts.label(value))));
        }
        let limit = self.limit();
        let maps = if self.plane.is_scaled { limit.as_slice() } else { self.maps };
        let open = self
            .sentences(maps)
            .into_iter()
            .filter(|it| !it.1 && subject == Subject::Points && !self.is_partial());
        let advice = match self.plane.is_scaled {
            true => "Try larger --sizes, and values that reach further on both sides",
            false => "Too few scans next to it have converged, or lie on one side of it",
        };
        warnings.extend(open.map(|(sentence, _)| format!("not converged: {sentence}. {advice}")));
        warnings
    }
}

fn is_settled(family: &Family<'_>) -> bool {
    family.place().is_some() && family.members.iter().all(|member| member.1.converged)
}
