//! The figure and the report of `phases --across`.

use graphgas_analysis::Estimate;
use graphgas_graph_core::Graph;
use graphgas_mc_engine::Order;
use graphgas_report::{Axis, Curve, Drawing, Page, Plot, Tone};
use graphgas_theory::{Form, Prediction};

use super::page::sentence;
use super::plane::{Atlas, Map};
use crate::job::{Job, Subject};
use crate::plane::lines::{Line, Mark};
use crate::plane::points::Kind;
use crate::plane::recipe::{Held, Parameter};

/// The regions get this share of the extent of the lines beyond them on each side.
const MARGIN: f64 = 0.4;
/// A temperature axis is logarithmic if its lines span more than this factor.
const WIDE: f64 = 4.0;
/// A drawing is tried at so many heights in its region. With its name it reaches this share of each axis to each side.
const HEIGHTS: u32 = 12;
const HALF_DRAWING: f64 = 0.13;
/// The values at which the theory is asked.
const THEORY_STEPS: u32 = 24;

/// The axis of the scans.
#[derive(Clone, Copy)]
struct Ordinate {
    is_logarithmic: bool,
    /// As heights.
    range: [f64; 2],
}

impl Ordinate {
    fn of(map: &Map, is_thermal: bool) -> Self {
        let places =
            map.sections.iter().flat_map(|section| &section.marks).map(|mark| mark.at.value);
        let places = places.filter(|at| at.is_finite() && (*at > 0.0 || !is_thermal));
        let [low, high] =
            [f64::min, f64::max].map(|pick| places.clone().reduce(pick).unwrap_or(1.0));
        let axis = Self { is_logarithmic: is_thermal && high > WIDE * low, range: [0.0; 2] };
        let [low, high] = [low, high].map(|at| axis.height(at));
        let margin = MARGIN * (high - low).max(if is_thermal { high.abs() / 4.0 } else { 1.0 });
        let floor = if is_thermal && !axis.is_logarithmic { 0.0 } else { f64::NEG_INFINITY };
        Self { range: [(low - margin).max(floor), high + margin], ..axis }
    }

    fn height(self, at: f64) -> f64 {
        if self.is_logarithmic { at.ln() } else { at }
    }

    fn at(self, height: f64) -> f64 {
        if self.is_logarithmic { height.exp() } else { height }
    }
}

/// One line in stretches: solid where it is of first order, dashed where it is another transition, and not drawn
/// between crossovers.
fn curves(map: &Map, index: usize, line: &Line) -> Vec<Curve> {
    let marks = line.along(&map.sections).filter(|it| it.1.at.value.is_finite());
    let marks = Vec::from_iter(marks.map(|(section, mark)| (map.sections[section].value, mark)));
    let mut path = Vec::from_iter(
        marks
            .iter()
            .filter(|it| it.1.converged)
            .map(|(value, mark)| (*value, mark.at, Some(mark.order))),
    );
    let ends = map
        .points
        .iter()
        .filter(|point| point.converged && point.lines.iter().any(|it| it.0 == index));
    for point in ends {
        // Near a point, a row may be of first order on the wrong side of it, by noise or by the size.
        let is_above = point.lines.contains(&(index, true));
        let at = path.partition_point(|it| it.0 < point.value.value);
        let wrong_side = if is_above { at.checked_sub(1) } else { Some(at) };
        if let Some(next) =
            wrong_side.filter(|&next| point.kind == Kind::Triple && next < path.len())
        {
            path.remove(next);
        }
        path.insert(
            path.partition_point(|it| it.0 < point.value.value),
            (point.value.value, point.at, None),
        );
    }
    let style = |pair: &[(f64, Estimate, Option<Order>)]| {
        let mut orders = pair.iter().filter_map(|it| it.2);
        (
            orders.clone().all(|order| order == Order::First),
            orders.any(|order| order != Order::Crossover),
        )
    };
    let pairs = Vec::from_iter(path.windows(2));
    let mut curves = vec![Curve::band("", path.iter().map(|it| (it.0, it.1)))];
    for stretch in pairs.chunk_by(|a, b| style(a) == style(b)) {
        let points = stretch
            .iter()
            .map(|pair| pair[0])
            .chain([stretch[stretch.len() - 1][1]])
            .map(|it| (it.0, it.1.value));
        curves.extend(match style(stretch[0]) {
            (true, _) => Some(Curve::line("", points)),
            (_, is_transition) => is_transition.then(|| Curve::dashed("", points)),
        });
    }
    let of_kind = |is_solid: bool| {
        let own = marks
            .iter()
            .filter(move |it| (it.1.converged && it.1.order != Order::Crossover) == is_solid);
        Curve::markers("", own.map(|(value, mark)| (*value, mark.at)))
    };
    curves.extend([of_kind(true), of_kind(false).hollow()]);
    // The last colour is kept for the points and the theory.
    curves.into_iter().map(|curve| curve.colour(index % 6)).collect()
}

/// A value and a height, with the number of half drawings that should lie between it and the middle of one.
type Obstacle = ([f64; 2], f64);

/// A phase's name, its index in a scan, and a value and a height within it.
type Spot<'a> = (&'a String, usize, [f64; 2]);

/// Names that differ only in how much the hubs leave to the rest get one drawing.
fn kind(name: &str) -> &str {
    match name.trim_end_matches(" in a random graph") {
        "hub" => "star",
        other => other,
    }
}

/// Points along all the lines.
fn course(map: &Map, axis: Ordinate) -> Vec<Obstacle> {
    let mut points = Vec::new();
    for line in &map.lines.all {
        let marks = line
            .along(&map.sections)
            .map(|(section, mark)| [map.sections[section].value, axis.height(mark.at.value)]);
        let marks = Vec::from_iter(marks.filter(|mark| mark[1].is_finite()));
        for (from, to) in marks.iter().zip(marks.iter().skip(1).chain(marks.last())) {
            let at = |step: u32| {
                [0, 1]
                    .map(|of| from[of] + (to[of] - from[of]) * f64::from(step) / f64::from(HEIGHTS))
            };
            points.extend((0..HEIGHTS).map(|step| (at(step), 1.0)));
        }
    }
    points
}

/// The room around a drawing, which is enough at 1. The frame lies a little beyond the `ranges`.
fn clearance(place: [f64; 2], ranges: [[f64; 2]; 2], obstacles: &[Obstacle]) -> f64 {
    let apart = |of: usize, other: f64| {
        (place[of] - other).abs() / (ranges[of][1] - ranges[of][0]) / HALF_DRAWING
    };
    let frame = [0, 1].into_iter().flat_map(|of| ranges[of].map(|end| 0.3 + apart(of, end)));
    let others =
        obstacles.iter().map(|(other, need)| apart(0, other[0]).max(apart(1, other[1])) / need);
    frame.chain(others).fold(f64::INFINITY, f64::min)
}

/// Each phase next to a line, where it has most room: its place, and a typical graph under its name.
fn regions(atlas: Atlas<'_>, map: &Map, axis: Ordinate) -> Vec<([f64; 2], Drawing)> {
    let (Some(sampled), Some(first), Some(last)) =
        (atlas.largest(), map.sections.first(), map.sections.last())
    else {
        return Vec::new();
    };
    let mut ends = axis.range;
    if atlas.scanned() == Parameter::Temperature {
        ends.reverse();
    }
    let mut candidates = Vec::<Spot<'_>>::new();
    for (line, side) in map.lines.all.iter().flat_map(|line| [(line, 0), (line, 1)]) {
        // A name that counts hubs or cliques changes with their number, and any other only with small things.
        let counts =
            line.along(&map.sections).any(|it| it.1.phases[side].starts_with(char::is_numeric));
        let is_named =
            |it: &(usize, &Mark)| counts || kind(&it.1.phases[side]) == kind(&line.phases[side]);
        let is_crossover = line.along(&map.sections).all(|it| it.1.order == Order::Crossover);
        for (section, mark) in line
            .along(&map.sections)
            .filter(is_named)
            .filter(|_| !is_crossover || map.lines.all.len() == 1)
        {
            let (own, region) = (&map.sections[section], line.mark_in(section).unwrap_or(0) + side);
            let border = |mark: Option<usize>, end: f64| {
                mark.and_then(|it| own.marks.get(it)).map_or(end, |it| axis.height(it.at.value))
            };
            let [from, to] =
                [border(region.checked_sub(1), ends[0]), border(Some(region), ends[1])];
            let heights =
                (1..HEIGHTS).map(|step| from + (to - from) * f64::from(step) / f64::from(HEIGHTS));
            let heights = heights.filter(|height| height.is_finite());
            candidates
                .extend(heights.map(|height| (&mark.phases[side], region, [own.value, height])));
        }
    }
    let ranges = [[first.value, last.value], axis.range];
    let (mut obstacles, mut chosen) = (course(map, axis), Vec::<Spot<'_>>::new());
    candidates.sort_by_key(|it| kind(it.0));
    for alike in candidates.chunk_by(|a, b| kind(a.0) == kind(b.0)) {
        let room = |place: [f64; 2]| clearance(place, ranges, &obstacles);
        let best = alike.iter().max_by(|a, b| room(a.2).total_cmp(&room(b.2)));
        obstacles.extend(best.map(|it| (it.2, 2.0)));
        chosen.extend(best);
    }
    let inset = |(name, region, [value, height]): Spot<'_>| {
        let (_, run) = atlas.each().find(|it| it.0 == value)?;
        let (scan, diagram) = run.each().find(|it| Some(it.0.size().nodes()) == sampled.nodes)?;
        let graph = Graph::from_sites(
            scan.size().space(),
            diagram.regions.get(region)?.typical.iter().copied(),
        );
        Some(([value, axis.at(height)], Drawing::of(&graph.ok()?).title(name)))
    };
    chosen.into_iter().filter_map(inset).collect()
}

/// Where the theory has a critical temperature, or two minima of equal depth, and holds.
fn theory(atlas: Atlas<'_>, job: &Job, map: &Map) -> Option<Curve> {
    let plane = atlas.plane;
    let recipe = &plane
        .sheets
        .last()
        .filter(|it| {
            it.recipe.degrees.is_none() && !it.recipe.connected && it.recipe.sided.is_none()
        })?
        .recipe;
    let (first, last) = (plane.cuts.first()?.value, plane.cuts.last()?.value);
    let at = |step: u32| {
        let value = first + (last - first) * f64::from(step) / f64::from(THEORY_STEPS);
        let Held::Edges(edges) = recipe.at(&plane.parameter, value).ok()?.held else { return None };
        let size = map.nodes.filter(|&nodes| nodes == recipe.nodes).map(|nodes| (nodes, edges));
        let mean_degree = 2.0 * f64::from(edges) / f64::from(recipe.nodes);
        let all = Prediction::all(
            &job.energy_at(plane, value).ok()?,
            size,
            Some(mean_degree),
            Form::Counts,
        )
        .ok()?;
        let found = all
            .into_iter()
            .find(|it| matches!(it.name, "critical" | "equal_depth") && it.caveat.is_none())?;
        Some((value, found.temperature))
    };
    Some(Curve::dotted("theory", (0..=THEORY_STEPS).filter_map(at)).black())
}

fn plot(atlas: Atlas<'_>, job: &Job, map: &Map) -> Plot {
    let scanned = atlas.scanned();
    let ordinate = Ordinate::of(map, scanned == Parameter::Temperature);
    let [low, high] = ordinate.range.map(|height| ordinate.at(height));
    let label = scanned.words()[2];
    let axis = if ordinate.is_logarithmic { Axis::log(label) } else { Axis::linear(label) };
    let values = || atlas.plane.cuts.iter().map(|cut| cut.value);
    let [first, last] = [f64::min, f64::max].map(|pick| values().reduce(pick).unwrap_or(0.0));
    let across = Axis::linear(atlas.plane.parameter.words()[2])
        .range(first - (last - first) / 25.0, last + (last - first) / 25.0);
    let points = [Kind::Critical, Kind::Triple].map(|kind| {
        let own = map.points.iter().filter(|point| point.kind == kind && point.converged);
        let curve = Curve::markers(
            format!("{} point", kind.word()),
            own.map(|point| (point.value.value, point.at)),
        )
        .black();
        if kind == Kind::Critical { curve.hollow() } else { curve }
    });
    let lines = map.lines.all.iter().enumerate().flat_map(|(index, line)| curves(map, index, line));
    let plot = Plot::new(across, axis.range(low, high))
        .title(map.nodes.map_or("N → ∞".into(), |nodes| format!("N = {nodes}")))
        .with_all(theory(atlas, job, map))
        .with_all(lines)
        .with_all(points);
    regions(atlas, map, ordinate)
        .into_iter()
        .fold(plot, |plot, (place, drawing)| plot.inset(place, drawing))
}

/// The limit if it was asked for and has a line, and else the largest size.
pub(super) fn leading(atlas: Atlas<'_>, job: &Job) -> Option<Plot> {
    let is_drawn = |map: &Map| {
        map.sections.iter().flat_map(|section| &section.marks).any(|mark| mark.at.value.is_normal())
    };
    let limit = atlas.limit().filter(is_drawn);
    Some(plot(atlas, job, limit.as_ref().or(atlas.largest())?))
}

pub(super) fn fill(page: &mut Page, atlas: Atlas<'_>, job: &Job) {
    if let Some(plot) = leading(atlas, job) {
        page.figure(plot).paragraph(
            "Solid lines are of first order, and dashed ones are continuous or of unclear order. Their bands are one \
             standard error. Open marks in colour are crossovers, or have not converged.",
        );
    }
    let subject = job.printed.table.unwrap_or(Subject::Averages);
    let (limit, warnings) = (atlas.limit(), atlas.warnings(subject));
    let shown = limit.as_ref().or(atlas.largest()).map(std::slice::from_ref).unwrap_or_default();
    let points = atlas.sentences(shown).into_iter().filter(|it| it.1).map(|it| it.0);
    let (tone, headline) = match () {
        () if atlas.is_partial() => (
            Tone::Warning,
            "these results are partial: the run was stopped, or is one shard of several",
        ),
        () if warnings.is_empty() => (Tone::Good, "the diagram has converged"),
        () => (Tone::Warning, "parts of the diagram have not converged"),
    };
    let details = points.chain(warnings).chain(atlas.remarks(subject));
    page.verdict(tone, &sentence(headline), &Vec::from_iter(details.map(|line| sentence(&line))));
    if shown.iter().any(|map| !map.points.is_empty()) {
        page.heading("Points").table(&atlas.table(Subject::Points));
    }
    if atlas.plane.is_scaled {
        page.heading("In the limit").table(&atlas.table(Subject::Scaling));
    }
    page.heading("Transitions")
        .paragraph("In a run folder, each value has a folder with the report of its scans.");
    let sizes = atlas.maps.iter().filter(|map| atlas.maps.len() > 1 && !map.sections.is_empty());
    page.panels(sizes.map(|map| plot(atlas, job, map))).table(&atlas.table(Subject::Averages));
}
