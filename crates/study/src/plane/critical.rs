//! Where a line ceases to be of first order, which at one size is where its barrier has fallen to 1.5 T.
//!
//! Near such an end the barrier grows as the square of the distance, so its root is fitted by a straight line.

use graphgas_analysis::transition::HIGH_BARRIER;
use graphgas_analysis::{Estimate, least_squares};
use graphgas_mc_engine::Order;

use super::lines::{Lines, Mark, Section};
use super::points::{Kind, Point, between, polynomial, propagate};

/// A barrier within this factor of the high one is near the end. Noise may put it on either side.
const NEAR: f64 = 1.7;
/// The root of a barrier strays from the line by the first, as its bins are of whole numbers. That line bends by about
/// the second times its squared distance from the end.
const STRAY: [f64; 2] = [0.03, 0.1];

/// In a graph with few levels the barrier may jump. That is placed to one part in so many of the values' range.
const FINEST: f64 = 1000.0;

/// A line at one value. It has no mark where it has ceased to show at all.
#[derive(Clone, Copy)]
struct Step<'a> {
    value: f64,
    mark: Option<&'a Mark>,
}

impl Step<'_> {
    fn is_first(self) -> bool {
        self.mark.is_some_and(|mark| mark.order == Order::First)
    }

    fn barrier(self) -> Option<Estimate> {
        self.mark?.barrier
    }

    /// A high barrier that is in doubt counts as near too.
    fn is_near(self) -> bool {
        let is_near = |barrier: f64| {
            HIGH_BARRIER / NEAR < barrier && (barrier < HIGH_BARRIER * NEAR || !self.is_first())
        };
        self.barrier().is_some_and(|barrier| is_near(barrier.value))
    }
}

/// The critical ends of one line.
pub(super) fn ends<'a>(sections: &'a [Section], lines: &'a Lines, index: usize) -> Vec<Point> {
    let line = &lines.all[index];
    let beyond = |section: usize| {
        let forks_there = lines.forks.iter().any(|fork| {
            (fork.stem == index && fork.sections[0] == section)
                || (fork.branches.contains(&index) && fork.sections[1] == section)
        });
        let found = sections.get(section).filter(|_| !forks_there)?;
        found
            .marks
            .iter()
            .all(|mark| mark.converged)
            .then_some(Step { value: found.value, mark: None })
    };
    let step = |((section, mark), &index): ((usize, &'a Mark), &usize)| {
        let is_clear = mark.converged && !sections[section].is_crowded(index);
        is_clear.then_some(Step { value: sections[section].value, mark: Some(mark) })
    };
    let own = Vec::from_iter(line.along(sections).zip(&line.marks).map(step));
    // A line that ends in doubt may have run into another.
    let before = own[0].and(line.first.checked_sub(1)).and_then(beyond);
    let after = own[own.len() - 1].and(beyond(line.first + own.len()));
    let steps = Vec::from_iter(before.into_iter().chain(own.into_iter().flatten()).chain(after));
    let resolution = (sections[sections.len() - 1].value - sections[0].value) / FINEST;
    let is_sure = |&at: &usize| at == 0 || at + 1 == steps.len() || !steps[at].is_near();
    let sure = Vec::from_iter((0..steps.len()).filter(is_sure));
    let changes =
        sure.windows(2).filter(|pair| steps[pair[0]].is_first() != steps[pair[1]].is_first());
    let point = |pair: &[usize]| {
        let around = &steps[pair[0]..=pair[1]];
        Point {
            phases: line.phases.to_vec(),
            lines: vec![(index, steps[pair[1]].is_first())],
            ..locate(around, resolution)
        }
    };
    changes.map(point).collect()
}

/// The end among steps of which only the two outer ones may be far from it.
fn locate(steps: &[Step<'_>], resolution: f64) -> Point {
    let [inner, outer] = steps
        .windows(2)
        .map(|pair| [pair[0], pair[1]])
        .find(|[a, b]| a.is_first() != b.is_first())
        .unwrap_or([steps[0]; 2]);
    let (bracket, range) =
        (between(inner.value, outer.value), steps[0].value..steps[steps.len() - 1].value);
    let fitted = fit(steps).filter(|[value, _]| range.contains(&value.value));
    let fitted = fitted.filter(|_| {
        outer.value - inner.value >= resolution || steps.iter().any(|step| step.is_near())
    });
    let places = Vec::from_iter([inner, outer].iter().filter_map(|step| Some(step.mark?.at)));
    let rough = match places[..] {
        [a, b] => Estimate::new(
            a.value.midpoint(b.value),
            a.error.map(|error| error.hypot((a.value - b.value) / 2.0)),
        ),
        _ => Estimate::new(places.first().map_or(f64::NAN, |only| only.value), None),
    };
    let near = steps.iter().filter(|step| step.is_near()).count();
    let is_sudden = outer.value - inner.value < resolution && places.len() == 2;
    // Each further value must shorten the bracket.
    let reach = 0.9 * (outer.value - inner.value) / 2.0;
    let next = fitted.map_or(bracket.value, |[value, _]| {
        value.value.clamp(bracket.value - reach, bracket.value + reach)
    });
    let [value, at] = fitted.unwrap_or([bracket, rough]);
    Point {
        kind: Kind::Critical,
        value,
        at,
        phases: Vec::new(),
        converged: is_sudden || (fitted.is_some() && near > 0),
        lines: Vec::new(),
        wanted: (!is_sudden && (fitted.is_none() || near < 2)).then_some(next),
    }
}

/// The value and the place of the end, if two of the steps have barriers.
fn fit(steps: &[Step<'_>]) -> Option<[Estimate; 2]> {
    let excess = |step: &Step<'_>| {
        let Estimate { value, error, .. } = step.barrier()?;
        let excess = value.sqrt() - HIGH_BARRIER.sqrt();
        let error =
            (error? / (2.0 * value.sqrt())).hypot(STRAY[0]).hypot(STRAY[1] * excess * excess);
        Some((step.value, Estimate::new(excess, Some(error))))
    };
    let (values, mut excesses): (Vec<_>, Vec<_>) = steps.iter().filter_map(excess).unzip();
    let errors = Vec::from_iter(excesses.iter().filter_map(|it| it.error));
    let line = |excesses: &[f64]| {
        let rows = values.iter().zip(excesses).zip(&errors);
        let rows =
            rows.map(|((value, &excess), &error)| (vec![1.0, value - values[0]], excess, error));
        let (line, misfit) = least_squares(&Vec::from_iter(rows))?;
        Some((values[0] - line[0] / line[1], misfit))
    };
    let (root, misfit) = line(&Vec::from_iter(excesses.iter().map(|it| it.value)))?;
    let widening = (misfit / (values.len() as f64 - 2.0).max(1.0)).sqrt().max(1.0);
    excesses.iter_mut().for_each(|it| it.error = it.error.map(|error| widening * error));

    // The place is read between the marks next to the end on each side.
    let marked = Vec::from_iter(steps.iter().filter_map(|step| Some((step.value, step.mark?.at))));
    let next = marked.partition_point(|it| it.0 < root).clamp(1, marked.len() - 1);
    let [(from, a), (to, b)] = [marked[next - 1], marked[next]];
    propagate(&[&[a, b], &excesses[..]].concat(), |inputs| {
        let (root, _) = line(&inputs[2..])?;
        Some([root, polynomial(&[from, to], &inputs[..2], root)])
    })
}
