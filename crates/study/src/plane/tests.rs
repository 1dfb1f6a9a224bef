//! Lines and points of made-up diagrams.

use graphgas_analysis::Estimate;
use graphgas_mc_engine::Order;

use super::lines::{self, Mark, Section};
use super::points::{self, Kind, Point};

fn mark(at: f64, barrier: f64, span: [f64; 2], phases: [&str; 2]) -> Mark {
    Mark {
        at: Estimate::new(at, Some(0.0)),
        order: if barrier >= 1.5 { Order::First } else { Order::Crossover },
        converged: true,
        barrier: (0.2..10.0).contains(&barrier).then(|| Estimate::new(barrier, Some(0.0))),
        steepness: Some(500.0),
        span,
        phases: phases.map(String::from),
    }
}

/// Grants every wish for another value, and gives the points and the number of values.
fn refined(values: &[f64], marks: impl Fn(f64) -> Vec<Mark>) -> (Vec<Point>, usize) {
    let mut values = values.to_vec();
    for _ in 0..super::MOST_ROUNDS {
        values.sort_by(f64::total_cmp);
        let sections =
            Vec::from_iter(values.iter().map(|&value| Section { value, marks: marks(value) }));
        let found = points::find(&sections, &lines::join(&sections));
        if found.iter().all(|point| point.wanted.is_none()) {
            return (found, values.len());
        }
        values.extend(found.iter().filter_map(|point| point.wanted));
    }
    panic!("no end of {values:?}")
}

fn assert_at(point: &Point, truth: [f64; 2], largest_error: f64) {
    for (found, exact) in [point.value, point.at].into_iter().zip(truth) {
        let error = found.error.unwrap();
        assert!(
            (found.value - exact).abs() <= 2.0 * error + 1e-9 && error < largest_error,
            "{point:?}"
        );
    }
    assert!(point.converged);
}

#[test]
fn a_line_ends_where_its_barrier_is_no_longer_high_from_either_side() {
    for (end, sign) in [(1.013, 1.0), (1.37, -1.0), (1.59, 1.0)] {
        let (found, values) = refined(&[0.8, 1.2, 1.6, 2.0], |value| {
            let root = (1.5_f64.sqrt() + 30.0 * (sign * (value - end)).exp_m1()).max(0.0);
            vec![mark(-value * value, root * root, [0.2, 0.8], ["gas", "liquid"])]
        });
        let [point] = &found[..] else { panic!("{found:?}") };
        assert_at(point, [end, -end * end], 0.01);
        assert_eq!((point.kind, &point.lines[..]), (Kind::Critical, &[(0, sign > 0.0)][..]));
        assert!(values < 13, "{values}");
    }
}

#[test]
fn noise_around_the_threshold_makes_one_end_and_a_failed_scan_none() {
    let barriers = [0.0, 1.0, 1.55, 1.45, 1.6, 2.0, 50.0, 0.0, 50.0];
    let section = |(index, barrier): (u32, f64)| {
        let marks = vec![Mark {
            converged: index != 7,
            ..mark(1.0, barrier, [0.2, 0.8], ["gas", "liquid"])
        }];
        Section { value: index.into(), marks }
    };
    let sections = Vec::from_iter((0..).zip(barriers).map(section));
    let found = points::find(&sections, &lines::join(&sections));
    assert!(matches!(&found[..], [only] if (2.0..4.0).contains(&only.value.value)), "{found:?}");
}

#[test]
fn two_lines_that_run_into_one_meet_at_a_triple_point() {
    for (meeting, sign) in [(0.537, 1.0), (0.81, -1.0), (0.399, 1.0)] {
        let (found, _) = refined(&[0.0, 0.4, 0.8, 1.2], |value| {
            let past = sign * (value - meeting);
            // Lines that are closer than their widths show as one.
            match past > 0.002 {
                true => vec![
                    mark(3.0 - past.exp_m1(), 50.0, [0.0, 0.3], ["gas", "liquid"]),
                    mark(3.0 + past.sin() / 2.0, 50.0, [0.35, 1.0], ["liquid", "solid"]),
                ],
                false => vec![mark(3.0 + past / 4.0, 50.0, [0.0, 1.0], ["gas", "solid"])],
            }
        });
        let [point] = &found[..] else { panic!("{found:?}") };
        assert_at(point, [meeting, 3.0], 0.002);
        assert_eq!((point.kind, point.phases.join(" ")), (Kind::Triple, "gas liquid solid".into()));
    }
}

#[test]
fn a_line_is_followed_only_between_sections_that_agree() {
    let section = |value: f64, barriers: &[f64]| {
        let mark = |(rank, &barrier): (u32, &f64)| {
            mark(
                value.sqrt() / f64::from(rank),
                barrier,
                [0.4, 0.5].map(|it| it * f64::from(rank)),
                ["a", "b"],
            )
        };
        Section { value, marks: (1..).zip(barriers).map(mark).collect() }
    };
    let sections = [
        section(1.0, &[3.0, 50.0]),
        section(2.0, &[50.0; 2]),
        section(9.0, &[50.0; 2]),
        section(12.0, &[50.0]),
    ];
    let places = super::course::expected(&sections, 4.0, true).unwrap();
    assert!((places[0] - 2.0).abs() < 1e-9 && (places[1] - 1.0).abs() < 1e-9, "{places:?}");
    for value in [0.5, 1.5, 10.0, 13.0] {
        assert_eq!(super::course::expected(&sections, value, true), None, "{value}");
    }
}

#[test]
fn a_transition_keeps_its_line_when_another_appears_beside_it() {
    let cold = |at: f64| mark(at, 50.0, [0.5, 0.95], ["star", "clique"]);
    let hot = mark(1.1, 0.0, [0.05, 0.4], ["gas", "star"]);
    let sections = [vec![cold(1.0)], vec![hot, cold(0.2)], vec![cold(0.1)]];
    let sections = Vec::from_iter(
        (0..).zip(sections).map(|(value, marks)| Section { value: f64::from(value), marks }),
    );
    let lines = lines::join(&sections);
    let found =
        Vec::from_iter(lines.all.iter().map(|line| (&*line.name, line.first, &line.marks[..])));
    assert_eq!(found, [("star / clique", 0, &[0, 1, 0][..]), ("gas / star", 1, &[0])]);
    assert!(points::find(&sections, &lines).is_empty());
}

#[test]
fn a_line_that_rises_from_the_cold_end_meets_no_other() {
    let section = |value: f64| {
        let share = (value - 2.0).max(0.0).powi(2) / 4.0;
        let first = mark(5.0 * value.sqrt() + 3.0, 50.0, [0.0, 1.0 - share], ["gas", "hub"]);
        let second = mark(6.0 * (value - 2.0), 50.0, [1.0 - share, 1.0], ["hub", "2 hubs"]);
        Section {
            value,
            marks: [first].into_iter().chain((value > 2.0).then_some(second)).collect(),
        }
    };
    let lines = lines::join(&[1.5, 2.0, 2.5, 3.0].map(section));
    assert!(lines.forks.is_empty());
    assert_eq!(
        Vec::from_iter(lines.all.iter().map(|line| &*line.name)),
        ["gas / hub", "hub / 2 hubs"]
    );
}
