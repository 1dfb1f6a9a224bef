//! Joining the transitions of neighbouring scans into lines.
//!
//! Along a scan X only rises, so each transition covers its own share of the whole rise. Those shares change
//! slowly from one value to the next, and tell which transition is which, whatever the phases are called.

use graphgas_analysis::Estimate;
use graphgas_mc_engine::{Boundary, CurvePoint, Order, Scan};

/// A phase is looked up so many widths from its transition, where the other no longer shows.
const PAST: f64 = 1.5;
/// Transitions whose shares lie further apart than this are not the same.
const APART: f64 = 0.15;
/// A line that has just begun has less than this share.
const SLIGHT: f64 = 0.25;

/// Two transitions are clear of each other if at each, the phase beyond the other is lighter by so many e-folds.
pub(super) const CLEAR: f64 = 6.0;

/// One transition.
#[derive(Debug, Clone)]
pub(crate) struct Mark {
    /// T or ν.
    pub at: Estimate,
    pub order: Order,
    pub converged: bool,
    pub barrier: Option<Estimate>,
    /// How fast the ln ratio of its two phases changes with T or ν.
    pub steepness: Option<f64>,
    /// The shares of the rise of X that lie before its two sides.
    pub span: [f64; 2],
    /// The names of those sides, in the order of the scan.
    pub phases: [String; 2],
}

/// The transitions at one value, in the order of the scan.
#[derive(Debug, Clone)]
pub(crate) struct Section {
    pub value: f64,
    pub marks: Vec<Mark>,
}

/// One transition across consecutive sections.
#[derive(Debug, Clone)]
pub(crate) struct Line {
    /// The section that it begins in, and its mark in each from there on.
    pub first: usize,
    pub marks: Vec<usize>,
    pub phases: [String; 2],
    pub name: String,
}

/// Two lines that run into a third, between their section and its.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fork {
    pub branches: [usize; 2],
    pub stem: usize,
    /// That of the branches, and that of the stem.
    pub sections: [usize; 2],
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Lines {
    pub all: Vec<Line>,
    pub forks: Vec<Fork>,
}

impl Section {
    /// Whether a third phase may have a say in what a mark shows.
    pub(super) fn is_crowded(&self, mark: usize) -> bool {
        let pairs = self
            .marks
            .windows(2)
            .enumerate()
            .filter(|(first, _)| (*first..first + 2).contains(&mark));
        pairs
            .filter_map(|(_, pair)| pair[0].separation(&pair[1]))
            .any(|separation| separation < CLEAR)
    }

    /// For a scan that has finished.
    pub(crate) fn of(value: f64, scan: &Scan) -> Self {
        let (diagram, is_along_edges) = (scan.diagram(), scan.temperature().is_some());
        let place = |at: f64| if is_along_edges { at } else { -at.ln() };
        let conjugate =
            |point: &CurvePoint| if is_along_edges { point.edges } else { -point.energy };
        let curve = &diagram.curve;
        let [low, high] = [curve.first(), curve.last()].map(|end| end.map_or(0.0, conjugate));
        let mark = |(index, boundary): (usize, &Boundary)| {
            let (centre, reach) = (place(boundary.at.value), PAST * boundary.width.value);
            let before =
                curve.iter().rfind(|point| place(point.at) < centre - reach).map_or(low, conjugate);
            let after =
                curve.iter().find(|point| place(point.at) > centre + reach).map_or(high, conjugate);
            let rate = if is_along_edges { 1.0 } else { boundary.at.value.powi(-2) };
            let name =
                |region: usize| diagram.regions.get(region).map_or("", |it| &it.name).to_owned();
            Mark {
                at: boundary.at,
                order: boundary.order,
                converged: boundary.converged,
                barrier: boundary.barrier,
                steepness: boundary.jump.map(|jump| jump.value * rate),
                span: [before, after].map(|x| (x - low) / (high - low)),
                phases: [index, index + 1].map(name),
            }
        };
        Self { value, marks: diagram.boundaries.iter().enumerate().map(mark).collect() }
    }
}

impl Mark {
    /// In e-folds, for two neighbours that both have two phases.
    pub(super) fn separation(&self, other: &Self) -> Option<f64> {
        Some((self.at.value - other.at.value).abs() * self.steepness?.min(other.steepness?))
    }

    fn covers(&self, other: &Self) -> bool {
        (self.span[0]..self.span[1]).contains(&other.span[0].midpoint(other.span[1]))
    }

    /// Above 0 for two that may be the same, and the higher the likelier that is.
    fn likeness(&self, other: &Self) -> f64 {
        let ([a, b], [c, d]) = (self.span, other.span);
        let is_alike = (self.order == Order::First) == (other.order == Order::First);
        match a.max(c) - b.min(d) > APART {
            true => f64::NEG_INFINITY,
            false => 1.0 + f64::from(is_alike) / 2.0 - (a - c).abs().midpoint((b - d).abs()),
        }
    }
}

impl Line {
    /// Its marks, each with the index of its section.
    pub(crate) fn along<'a>(
        &'a self,
        sections: &'a [Section],
    ) -> impl Iterator<Item = (usize, &'a Mark)> + Clone {
        (self.first..)
            .zip(&self.marks)
            .map(|(section, &mark)| (section, &sections[section].marks[mark]))
    }

    /// The index of its mark in a section, if it has one there.
    pub(crate) fn mark_in(&self, section: usize) -> Option<usize> {
        self.marks.get(section.checked_sub(self.first)?).copied()
    }
}

/// The pairs of marks that are most alike in all, of those pairings that keep their order.
fn align(before: &[Mark], after: &[Mark]) -> Vec<[usize; 2]> {
    let mut best = vec![vec![(0.0, Vec::new()); after.len() + 1]; before.len() + 1];
    for (a, b) in (0..before.len()).flat_map(|a| (0..after.len()).map(move |b| (a, b))) {
        let (score, pairs) = &best[a][b];
        let paired = (score + before[a].likeness(&after[b]), [&pairs[..], &[[a, b]]].concat());
        let skipped = [&best[a][b + 1], &best[a + 1][b]].into_iter().cloned();
        best[a + 1][b + 1] =
            skipped.fold(paired, |one, other| if other.0 >= one.0 { other } else { one });
    }
    best.swap_remove(before.len()).swap_remove(after.len()).1
}

/// The first of two marks on a `side` that share out the jump of the other side's mark in a pair.
fn branches(
    marks: [&[Mark]; 2],
    pairs: &[[usize; 2]],
    pair: [usize; 2],
    side: usize,
) -> Option<usize> {
    let (stem, own) = (&marks[1 - side][pair[1 - side]], pair[side]);
    let is_part = |index: usize| {
        marks[side].get(index).is_some_and(|it| it.steepness.is_some() && stem.covers(it))
    };
    let is_free = |&index: &usize| is_part(index) && pairs.iter().all(|other| other[side] != index);
    let other = own.checked_sub(1).into_iter().chain([own + 1]).find(is_free)?;
    (stem.steepness.is_some() && is_part(own)).then_some(own.min(other))
}

/// Whether two neighbouring marks may be about to meet. They are not if one has little of the rise, and they are closer in
/// the section behind them: that one comes from the end of the axis.
fn may_meet(marks: &[Mark], first: usize, behind: Option<&Section>) -> bool {
    let is_slight = marks[first..first + 2].iter().any(|it| it.span[1] - it.span[0] < SLIGHT);
    let Some(behind) = behind.filter(|_| is_slight) else { return true };
    let pairs = align(marks, &behind.marks);
    let partner = |own: usize| Some(&behind.marks[pairs.iter().find(|pair| pair[0] == own)?[1]]);
    let distance = |a: &Mark, b: &Mark| (a.at.value - b.at.value).abs();
    partner(first)
        .zip(partner(first + 1))
        .is_none_or(|(a, b)| distance(a, b) >= distance(&marks[first], &marks[first + 1]))
}

/// The lines through sections in rising value.
pub(crate) fn join(sections: &[Section]) -> Lines {
    let mut lines = Lines::default();
    for (next, section) in sections.iter().enumerate() {
        let last = next.saturating_sub(1);
        let marks = [sections[..next].last().map_or(&[][..], |it| &it.marks), &section.marks];
        let (pairs, mut forks) = (align(marks[0], marks[1]), Vec::new());
        for &pair in &pairs {
            let fork = |side: usize| {
                let behind =
                    [last.checked_sub(1), Some(next + 1)][side].and_then(|at| sections.get(at));
                Some((
                    side,
                    branches(marks, &pairs, pair, side)
                        .filter(|&first| may_meet(marks[side], first, behind))?,
                ))
            };
            match (0..2).find_map(fork) {
                Some((side, branch)) => forks.push((side, branch, pair[1 - side])),
                None => lines
                    .through(last, pair[0])
                    .into_iter()
                    .for_each(|line| lines.all[line].marks.push(pair[1])),
            }
        }
        for mark in 0..section.marks.len() {
            let line = Line {
                first: next,
                marks: vec![mark],
                phases: Default::default(),
                name: String::new(),
            };
            lines.all.extend(lines.through(next, mark).is_none().then_some(line));
        }
        for (side, branch, stem) in forks {
            let sections = if side == 0 { [last, next] } else { [next, last] };
            let found = [(0, branch), (0, branch + 1), (1, stem)]
                .map(|(of, mark)| lines.through(sections[of], mark));
            if let [Some(one), Some(other), Some(stem)] = found {
                lines.forks.push(Fork { branches: [one, other], stem, sections });
            }
        }
    }
    lines.name(sections);
    lines
}

impl Lines {
    /// The index of the line that has a mark of a section.
    pub(crate) fn through(&self, section: usize, mark: usize) -> Option<usize> {
        self.all.iter().position(|line| line.mark_in(section) == Some(mark))
    }

    /// By the names that its two sides most often have, where it is of first order if it ever is.
    fn name(&mut self, sections: &[Section]) {
        for index in 0..self.all.len() {
            let marks = Vec::from_iter(self.all[index].along(sections).map(|it| it.1));
            let say = |mark: &Mark| if mark.order == Order::First { sections.len() } else { 1 };
            let commonest = |side: usize| {
                let votes = |own: &&&Mark| {
                    marks
                        .iter()
                        .copied()
                        .filter(|it| it.phases[side] == own.phases[side])
                        .map(say)
                        .sum::<usize>()
                };
                marks
                    .iter()
                    .max_by_key(votes)
                    .map_or_else(String::new, |mark| mark.phases[side].clone())
            };
            let phases = [0, 1].map(commonest);
            let name = match self.all[..index].iter().filter(|line| line.phases == phases).count() {
                0 => phases.join(" / "),
                alike => format!("{} ({})", phases.join(" / "), alike + 1),
            };
            (self.all[index].phases, self.all[index].name) = (phases, name);
        }
    }
}
