//! Where three phases weigh the same: two lines of first order are continued until they cross.
//!
//! Close to that point, each of the two is bent by the third phase and then both show as one. So they are
//! followed only as far as they are clearly apart.

use graphgas_analysis::Estimate;

use super::lines::{CLEAR, Fork, Lines, Section};
use super::points::{Kind, Point, between, polynomial, propagate};

/// Each further value is so many times closer to the point.
const APPROACH: f64 = 4.0;
/// The steps of Newton's method, from a straight line to a parabola that is close to it.
const ITERATIONS: usize = 12;

/// The two branches at one value.
struct Pair {
    section: usize,
    value: f64,
    places: [Estimate; 2],
    /// In e-folds.
    separation: f64,
}

/// Where the polynomials through the first so many pairs cross.
fn crossing(pairs: &[Pair], count: usize) -> Option<[Estimate; 2]> {
    let pairs = pairs.get(..count)?;
    let values = Vec::from_iter(pairs.iter().map(|pair| pair.value));
    let places =
        [0, 1].into_iter().flat_map(|branch| pairs.iter().map(move |pair| pair.places[branch]));
    propagate(&Vec::from_iter(places), |places| {
        let (one, other) = places.split_at(count);
        let gap = |value: f64| polynomial(&values, one, value) - polynomial(&values, other, value);
        let nudge = (values[1] - values[0]) / 100.0;
        let step = |value: f64, _| {
            value - 2.0 * nudge * gap(value) / (gap(value + nudge) - gap(value - nudge))
        };
        let root = (0..ITERATIONS).fold(values[0], step);
        (gap(root).abs() < 1e-6 * gap(values[0]).abs())
            .then(|| [root, polynomial(&values, one, root)])
    })
}

pub(super) fn point(sections: &[Section], lines: &Lines, fork: &Fork) -> Point {
    let [near, far] = fork.sections.map(|section| sections[section].value);
    let marks_in = |section: usize| {
        let [a, b] = fork
            .branches
            .map(|line| Some(&sections[section].marks[lines.all[line].mark_in(section)?]));
        Some([a?, b?])
    };
    let pair = |section: usize| {
        let [a, b] = marks_in(section).filter(|marks| marks.iter().all(|mark| mark.converged))?;
        let separation = a.separation(b)?;
        (separation >= CLEAR).then(|| Pair {
            section,
            value: sections[section].value,
            places: [a.at, b.at],
            separation,
        })
    };
    let mut pairs = Vec::from_iter((0..sections.len()).filter_map(pair));
    pairs.sort_by(|a, b| (a.value - far).abs().total_cmp(&(b.value - far).abs()));

    let (straight, bent) = (crossing(&pairs, 2), crossing(&pairs, 3));
    // The stem may show a little before the point, but the branches never do past it.
    let is_plausible = |[value, _]: &[Estimate; 2]| {
        let [short, past] = [
            (near - value.value) * (far - near).signum(),
            (value.value - far) * (far - near).signum(),
        ];
        let (noise, blur) = (
            3.0 * value.error.unwrap_or(0.0),
            (value.value - pairs[0].value).abs() * CLEAR / pairs[0].separation,
        );
        short <= noise && past <= noise + blur
    };
    let both = bent.filter(is_plausible).zip(straight);
    let widened = |own: Estimate, other: Estimate| {
        Estimate::new(own.value, own.error.map(|error| error.hypot(own.value - other.value)))
    };
    let rough = || {
        let [a, b] = marks_in(fork.sections[0])
            .map_or([f64::NAN; 2], |marks| marks.map(|mark| mark.at.value));
        let stem = lines.all[fork.stem]
            .mark_in(fork.sections[1])
            .map_or(a, |mark| sections[fork.sections[1]].marks[mark].at.value);
        [between(near, far), between(a.min(b).min(stem), a.max(b).max(stem))]
    };
    let [value, at] = both
        .map_or_else(rough, |(bent, straight)| [0, 1].map(|at| widened(bent[at], straight[at])));

    let is_sharp = both.is_some_and(|([bent, _], [straight, _])| {
        bent.error >= Some((bent.value - straight.value).abs())
    });
    let guess = bent.or(straight).filter(is_plausible).map(|[value, _]| value.value);
    let wanted = match (guess, &pairs[..]) {
        (Some(root), [pair, ..]) if !is_sharp && pair.separation > APPROACH * CLEAR => {
            Some(root + (pair.value - root) * (2.0 * CLEAR / pair.separation).max(APPROACH.recip()))
        }
        _ if both.is_some() => None,
        // The branches are as close as they may be, and need a value further out.
        (_, [pair, next, ..]) if pair.separation <= APPROACH * CLEAR => {
            Some(pair.value.midpoint(next.value))
        }
        (_, [pair, ..]) => Some(pair.value.midpoint(
            sections[if near > far { pair.section - 1 } else { pair.section + 1 }].value,
        )),
        _ => None,
    };
    let ([before, middle], [_, after]) =
        (&lines.all[fork.branches[0]].phases, &lines.all[fork.branches[1]].phases);
    Point {
        kind: Kind::Triple,
        value,
        at,
        phases: [before, middle, after].map(String::clone).into(),
        converged: both.is_some(),
        lines: vec![
            (fork.branches[0], near > far),
            (fork.branches[1], near > far),
            (fork.stem, far > near),
        ],
        wanted,
    }
}
