//! A picture of a graph.

use std::collections::{BTreeMap, VecDeque};
use std::fmt::Write;

use graphgas_graph_core::Graph;

use crate::markup::{escape, width_of};
use crate::{layout, rosette};

/// A larger graph is summarised by a part with about this many vertices and edges.
const MOST_VERTICES: usize = 500;
const MOST_EDGES: usize = 3000;
/// The rays of a larger star would merge into a disc, and the rest of the graph would hide it.
const MOST_ARMS: usize = 48;
const MOST_STARS: usize = 4;
/// The part grows from this many of the highest hubs at a time.
const SEEDS: usize = 8;

/// The side of an inset and the size of its title, in pixels.
const INSET: f64 = 46.0;
const INSET_TEXT: f64 = 10.0;

/// Dots and lines.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Drawing {
    pub(crate) title: String,
    note: String,
    dots: Vec<Dot>,
    /// The two dots, and whether the line is solid.
    pub(crate) lines: Vec<(usize, usize, bool)>,
    /// The two dots of each arrowhead, which lies on a line and points at the second.
    arrows: Vec<(usize, usize)>,
}

#[derive(Debug, Clone, PartialEq)]
struct Dot {
    place: [f64; 2],
    weight: f64,
    filled: bool,
    label: String,
    is_of_second_mode: bool,
}

/// The vertices to show, each with its index among them: all that have an edge, or the surroundings
/// of the highest hubs, which take turns to bring in a neighbour. It also tells whether they are only
/// stars, each with some of its leaves.
fn shown(graph: &Graph) -> (BTreeMap<u32, usize>, bool) {
    let degree = |vertex: u32| graph.degrees()[vertex as usize];
    let mut ends: Vec<[u32; 2]> =
        graph.edges().iter().map(|edge| edge.ends()).flat_map(|[a, b]| [[a, b], [b, a]]).collect();
    ends.sort_unstable();
    let neighbours = |vertex: u32| {
        let first = ends.partition_point(|end| end[0] < vertex);
        ends[first..first + degree(vertex) as usize].iter().map(|end| end[1])
    };
    let mut hubs: Vec<u32> = (0..graph.node_count()).filter(|&vertex| degree(vertex) > 0).collect();
    hubs.sort_by_key(|&vertex| std::cmp::Reverse(degree(vertex)));
    let leaves = |hub: u32| neighbours(hub).filter(|&next| degree(next) == 1);
    if let Some(&top) = hubs.first().filter(|&&top| leaves(top).count() > 2 * MOST_ARMS) {
        let stars = hubs.iter().take(MOST_STARS).filter(|&&hub| 6 * degree(hub) > degree(top));
        let arms = |hub: u32| {
            (MOST_ARMS as f64 * (f64::from(degree(hub)) / f64::from(degree(top))).sqrt()) as usize
        };
        let vertices = stars.flat_map(|&hub| [hub].into_iter().chain(leaves(hub).take(arms(hub))));
        return (vertices.zip(0..).collect(), true);
    }
    let (mut chosen, mut edges) = (BTreeMap::new(), 0);
    for seeds in hubs.chunks(SEEDS) {
        let mut waiting: VecDeque<Box<dyn Iterator<Item = u32>>> = VecDeque::new();
        waiting.extend(seeds.iter().map(|&seed| Box::new([seed].into_iter()) as Box<_>));
        while let Some(mut candidates) = waiting.pop_front() {
            if chosen.len() == MOST_VERTICES || edges >= MOST_EDGES {
                return (chosen, false);
            }
            let Some(vertex) = candidates.find(|vertex| !chosen.contains_key(vertex)) else {
                continue;
            };
            edges += neighbours(vertex).filter(|other| chosen.contains_key(other)).count();
            chosen.insert(vertex, chosen.len());
            waiting.extend([candidates, Box::new(neighbours(vertex))]);
        }
    }
    (chosen, false)
}

impl Drawing {
    /// Lays out a graph, with dots that grow with the degree. Isolated vertices are only counted. Past
    /// 500 vertices or 3000 edges it shows the surroundings of the highest hubs, and says so.
    /// Arcs are arrows, and the vertices of a second mode are squares.
    pub fn of(graph: &Graph) -> Self {
        let (whole, graph) = (graph, &graph.underlying());
        let (chosen, are_stars) = shown(graph);
        let mut neighbours = vec![Vec::new(); chosen.len()];
        let mut drawing = Self::default();
        for [a, b] in graph.edges().iter().map(|edge| edge.ends()) {
            // Stars are laid out apart, even if their hubs are joined.
            let pulls = !are_stars || [a, b].iter().any(|&end| graph.degrees()[end as usize] == 1);
            if let (Some(&a), Some(&b)) = (chosen.get(&a), chosen.get(&b)) {
                neighbours[a].extend(pulls.then_some(b));
                neighbours[b].extend(pulls.then_some(a));
                drawing.lines.push((a, b, true));
            }
        }
        layout::place(&neighbours).into_iter().for_each(|place| drawing.dot(place, true, ""));
        let typical = (drawing.lines.len() as f64 / chosen.len() as f64).max(1.0);
        for (&vertex, &index) in &chosen {
            drawing.dots[index].weight =
                (f64::from(graph.degrees()[vertex as usize]) / typical).powf(0.25).clamp(0.7, 2.8);
        }
        drawing.mark_kind(whole, |vertex| chosen.get(&vertex).copied());
        let isolated = graph.degrees().iter().filter(|&&degree| degree == 0).count();
        let connected = graph.degrees().len() - isolated;
        let part = (chosen.len() < connected)
            .then(|| format!("{} of {connected} linked vertices, around the hubs", chosen.len()));
        let notes = part
            .into_iter()
            .chain((isolated > 0).then(|| format!("{isolated} isolated not drawn")));
        drawing.note(notes.collect::<Vec<_>>().join("; "))
    }

    /// Lays out a graph so that an automorphism with these `cycles` is a rotation. Vertices in cycles that are shorter
    /// than the first are open dots. It is `None` without such a cycle, and past 2000 vertices or 6000 edges.
    pub fn with_rotation(graph: &Graph, cycles: &[Vec<u32>]) -> Option<Self> {
        let (whole, graph) = (graph, &graph.underlying());
        let (nodes, order) = (graph.degrees().len(), cycles.first()?.len());
        let mut vertices = cycles.concat();
        vertices.sort_unstable();
        let fits = nodes <= 4 * MOST_VERTICES && graph.edges().len() <= 2 * MOST_EDGES;
        (fits && order > 1 && vertices.into_iter().eq(0..graph.node_count())).then_some(())?;
        let (mut drawing, mut neighbours) = (Self::default(), vec![Vec::new(); nodes]);
        for [a, b] in graph.edges().iter().map(|edge| edge.ends().map(|end| end as usize)) {
            neighbours[a].push(b);
            neighbours[b].push(a);
            drawing.lines.push((a, b, true));
        }
        rosette::place(&neighbours, cycles)
            .into_iter()
            .for_each(|place| drawing.dot(place, true, ""));
        let is_centre =
            cycles.iter().filter(|cycle| cycle.len() < order).map(Vec::len).sum::<usize>() == 1;
        for cycle in cycles.iter().filter(|cycle| cycle.len() < order && !is_centre) {
            cycle.iter().for_each(|&vertex| drawing.dots[vertex as usize].filled = false);
        }
        drawing.mark_kind(whole, |vertex| Some(vertex as usize));
        Some(drawing)
    }

    /// Adds the directions and the modes of a graph, whose vertices have these dots.
    fn mark_kind(&mut self, graph: &Graph, dot: impl Fn(u32) -> Option<usize>) {
        let space = graph.space();
        if space.is_directed() {
            self.arrows.extend(graph.ties().filter_map(|[from, to]| dot(from).zip(dot(to))));
        }
        for index in
            (0..space.nodes()).filter(|&vertex| space.is_of_second_mode(vertex)).filter_map(&dot)
        {
            self.dots[index].is_of_second_mode = true;
        }
    }

    /// Adds a dot at a place in any units, y pointing down. Dots are numbered from 0.
    pub fn dot(&mut self, place: [f64; 2], filled: bool, label: &str) {
        self.dots.push(Dot {
            place,
            weight: 1.4,
            filled,
            label: label.to_owned(),
            is_of_second_mode: false,
        });
    }

    /// Joins two of the dots by a solid or a dashed line.
    pub fn line(&mut self, from: usize, to: usize, solid: bool) {
        self.lines.extend((from.max(to) < self.dots.len()).then_some((from, to, solid)));
    }

    /// Draws an arrow from one of the dots to another.
    pub fn arrow(&mut self, from: usize, to: usize) {
        self.line(from, to, true);
        self.arrows.extend((from.max(to) < self.dots.len()).then_some((from, to)));
    }

    /// Sets the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Sets the small print under the picture.
    pub fn note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    /// Those of an inset with its title, as near to a `place` as two corners of a frame allow.
    pub(crate) fn small_elements(&self, place: [f64; 2], [near, far]: [[f64; 2]; 2]) -> String {
        let reach = [
            (INSET / 2.0).max(INSET_TEXT * width_of(&self.title) / 2.0 + 4.0),
            INSET / 2.0 + INSET_TEXT,
        ];
        let [x, y] = [0, 1]
            .map(|axis| place[axis].min(far[axis] - reach[axis]).max(near[axis] + reach[axis]));
        // The margins of a panel are cut off.
        let (scale, bare) = (INSET / 150.0, Self { note: String::new(), ..self.clone() });
        format!(
            r##"<g transform="translate({x:.1} {y:.1})"><g transform="scale({scale:.3}) translate(-103 -140)">{}</g><text y="{:.1}" font-size="{INSET_TEXT}" text-anchor="middle" fill="#222">{}</text></g>"##,
            bare.elements(206.0, 246.0),
            INSET / 2.0 + INSET_TEXT / 2.0,
            escape(&self.title)
        )
    }

    /// The SVG elements of the drawing, below the title, in a panel of this size.
    pub(crate) fn elements(&self, width: f64, height: f64) -> String {
        let bounds = |axis: usize| {
            let places = || self.dots.iter().map(|dot| dot.place[axis]);
            (places().fold(f64::MAX, f64::min), places().fold(f64::MIN, f64::max))
        };
        let ((left, right), (top, bottom)) = (bounds(0), bounds(1));
        let scale = ((width - 56.0) / (right - left))
            .min((height - 96.0) / (bottom - top))
            .min(width / 3.5);
        let at = |dot: &Dot| {
            let (x, y) = (dot.place[0] - left.midpoint(right), dot.place[1] - top.midpoint(bottom));
            (width / 2.0 + scale * x, height / 2.0 + 4.0 + scale * y)
        };
        let radius = (scale / 9.0).clamp(1.2, 3.6);
        let crowding = (200.0 / self.lines.len() as f64).clamp(0.12, 1.0);
        let mut svg = format!(
            r##"<g stroke="#555" stroke-width="{:.2}" stroke-opacity="{crowding:.2}">"##,
            0.4 * radius
        );
        for &(from, to, solid) in &self.lines {
            let ((x1, y1), (x2, y2)) = (at(&self.dots[from]), at(&self.dots[to]));
            let dashes = if solid { "" } else { r##" stroke="#aaa" stroke-dasharray="4 4""## };
            _ = write!(svg, r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}"{dashes}/>"#);
        }
        for &(from, to) in &self.arrows {
            let ((x1, y1), (x2, y2)) = (at(&self.dots[from]), at(&self.dots[to]));
            let (angle, gap) =
                ((y2 - y1).atan2(x2 - x1).to_degrees(), radius * self.dots[to].weight + 0.5);
            let length = (radius * 3.0).min((x2 - x1).hypot(y2 - y1) / 4.0);
            _ = write!(
                svg,
                r##"<path transform="translate({x2:.1} {y2:.1}) rotate({angle:.0})" d="M-{gap:.1} 0l-{length:.1} {:.1}v-{:.1}z" fill="#555" fill-opacity="{crowding:.2}" stroke="none"/>"##,
                0.35 * length,
                0.7 * length
            );
        }
        svg += r##"</g><g fill="#0072b2">"##;
        for dot in &self.dots {
            let (x, y) = at(dot);
            let open = if dot.filled {
                ""
            } else {
                r##" fill="#fff" stroke="#0072b2" stroke-width="1.5""##
            };
            let reach = radius * dot.weight;
            _ = match dot.is_of_second_mode {
                true => write!(
                    svg,
                    r#"<rect x="{:.1}" y="{:.1}" width="{side:.1}" height="{side:.1}"{}/>"#,
                    x - 0.9 * reach,
                    y - 0.9 * reach,
                    if dot.filled { r##" fill="#d55e00""## } else { open },
                    side = 1.8 * reach
                ),
                false => write!(svg, r#"<circle cx="{x:.1}" cy="{y:.1}" r="{reach:.1}"{open}/>"#),
            };
            if !dot.label.is_empty() {
                let (dx, dy) = (x - width / 2.0, y - height / 2.0 - 4.0);
                let outwards = 17.0 / dx.hypot(dy).max(1.0);
                let (x, y) = (x + dx * outwards, y + dy * outwards + 4.0);
                _ = write!(
                    svg,
                    r##"<text x="{x:.1}" y="{y:.1}" font-size="12" fill="#000" text-anchor="middle">{}</text>"##,
                    escape(&dot.label)
                );
            }
        }
        let (x, y) = (width / 2.0, height - 10.0);
        svg + &format!(
            r##"</g><text x="{x}" y="{y}" font-size="12" fill="#444" text-anchor="middle">{}</text>"##,
            escape(&self.note)
        )
    }
}
