//! Diagrams in a constant of the energy and in ν, against the exact sum at every value.

use anyhow::{Context, Result};
use graphgas_analysis::ln_sum_exp;
use graphgas_study::Table;
use graphgas_study::question::Phases;
use rand::RngExt;

use super::families::{number, size, whole_numbers};
use super::landmarks::{Landmark, Line};
use super::law::{self, Law, ln_choose, pairs};
use super::{Row, TIME_LIMIT, score_rows};
use crate::trial::{Outcome, Stream};

/// The barrier at which the manual has a line end.
const HIGH_BARRIER: f64 = 1.5;
const HALVINGS: usize = 22;

/// An energy of the number of edges and of a constant `c`, whose diagram has one point among the `values` of that.
struct Family {
    formula: String,
    energy: Box<dyn Fn(f64, f64) -> f64>,
    nodes: f64,
    values: [f64; 2],
    /// For a triple point, the numbers of edges that divide its phases.
    divides: Option<[f64; 2]>,
}

impl Family {
    /// A power of the density, on both sides of its critical point.
    fn with_critical_point(rng: &mut Stream) -> Self {
        let (nodes, (power, critical)) =
            (size(rng, 20.0, 40.0), [(2, 2.0), (3, 1.125)][rng.random_range(0..2)]);
        let sites = pairs(nodes);
        Self {
            formula: format!("-c*{sites}*(edges/{sites})^{power}"),
            energy: Box::new(move |c, edges| -c * sites * (edges / sites).powi(power)),
            nodes,
            values: [number(rng, 0.9, 1.0), number(rng, 1.5, 2.5)].map(|factor| critical * factor),
            divides: None,
        }
    }

    /// A well between the two phases of a magnet, on both sides of the depth at which it is a third.
    fn with_triple_point(rng: &mut Stream) -> Self {
        let (nodes, coupling) = (size(rng, 20.0, 40.0), number(rng, 3.5, 5.0));
        let sites = pairs(nodes);
        let (centre, width) = ((number(rng, 0.38, 0.62) * sites).round(), (0.1 * sites).round());
        let mut family = Self {
            formula: format!("-c*exp(-((edges-{centre})/{width})^2)-{coupling}*edges^2/{sites}"),
            energy: Box::new(move |c, edges| {
                -c * (-((edges - centre) / width).powi(2)).exp() - coupling * edges * edges / sites
            }),
            nodes,
            values: [0.0, sites],
            divides: Some([centre - 2.0 * width, centre + 2.0 * width]),
        };
        let [depth, _] = family.point();
        family.values =
            [number(rng, 0.4, 0.9), number(rng, 1.3, 1.8)].map(|factor| (factor * depth).round());
        family
    }

    fn law(&self, c: f64) -> Law {
        let sites = pairs(self.nodes);
        law::of_slices(
            whole_numbers(sites)
                .map(|edges| vec![[ln_choose(sites, edges), (self.energy)(c, edges)]]),
        )
    }

    fn landmarks(&self, c: f64) -> Vec<Landmark> {
        Line { law: &self.law(c), sites: Some(pairs(self.nodes)) }.landmarks()
    }

    /// A ν, and whether the point lies below this `c`: by the barrier there, or by whether the middle phase outweighs
    /// the other two where those weigh the same.
    fn side(&self, c: f64) -> (f64, bool) {
        let Some([low, high]) = self.divides else {
            let highest =
                self.landmarks(c).into_iter().max_by(|a, b| a.barrier.total_cmp(&b.barrier));
            return highest.map_or((0.0, false), |it| {
                (it.balance.unwrap_or(it.place), it.barrier > HIGH_BARRIER)
            });
        };
        let law = self.law(c);
        let weights = |nu: f64| {
            let profile = law(1.0, nu).profile;
            [-1.0..low, low..high, high..f64::INFINITY].map(|range| {
                ln_sum_exp(profile.iter().filter(|it| range.contains(&it.0)).map(|it| it.1))
            })
        };
        let nu = bisect([-16.0, 12.0], |nu| weights(nu)[2] > weights(nu)[0]);
        (nu, weights(nu)[1] > weights(nu)[0])
    }

    fn point(&self) -> [f64; 2] {
        let c = bisect(self.values, |c| self.side(c).1);
        [c, self.side(c).0]
    }
}

fn bisect([mut low, mut high]: [f64; 2], is_past: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..HALVINGS {
        let middle = low.midpoint(high);
        *(if is_past(middle) { &mut high } else { &mut low }) = middle;
    }
    low.midpoint(high)
}

fn text<'a>(table: &'a Table, row: usize, column: &str) -> Option<&'a str> {
    table.cell(row, column)?.as_text()
}

fn is_converged(table: &Table, row: usize) -> bool {
    table.cell(row, "converged").and_then(|cell| cell.as_flag()) == Some(true)
}

/// `phases --across --points`. The rows of the listed values are judged, and the point.
pub(crate) fn judge(seed: u64, rng: &mut Stream) -> Result<Outcome> {
    let family = if rng.random_bool(0.5) {
        Family::with_critical_point(rng)
    } else {
        Family::with_triple_point(rng)
    };
    let ([first, last], count) = (family.values, rng.random_range(4..9));
    let values = Vec::from_iter((0..count).map(|step| {
        super::rounded(first + (last - first) * f64::from(step) / f64::from(count - 1))
    }));
    let list = Vec::from_iter(values.iter().map(f64::to_string)).join(",");
    let flags = format!(
        "-N {} --scan log-fugacity -T 1 --across c={list} --points --seed {seed}",
        family.nodes
    );
    let (answer, mut outcome) =
        Outcome::of::<Phases>("phases", &family.formula, &flags, TIME_LIMIT)?;
    let Some(answer) = answer else { return Ok(outcome) };

    let (points, truth) = (answer.table(), family.point());
    let kind = if family.divides.is_some() { "triple" } else { "critical" };
    let (own, others): (Vec<_>, Vec<_>) = (0..points.rows().len())
        .filter(|&row| is_converged(points, row))
        .partition(|&row| text(points, row, "kind") == Some(kind));
    match own[..] {
        [row] if others.is_empty() => {
            for (column, exact) in ["c", "log_fugacity"].into_iter().zip(truth) {
                let found = points.estimate(row, column).context("a point has no place")?;
                outcome.scores.push((
                    "the point",
                    exact,
                    (found.value - exact) / found.error.unwrap_or(0.0),
                ));
            }
        }
        [] if others.is_empty() && outcome.refusal.is_some() => {}
        [] if others.is_empty() => outcome.fail("a missed point", truth[0]),
        _ => outcome.fail("a point too many", truth[0]),
    }
    let (_, lines) = answer
        .tables()
        .into_iter()
        .find(|table| table.0 == "results")
        .context("there are no lines")?;
    for value in values {
        let row = |row: usize| {
            let (is_first, converged) =
                (text(&lines, row, "order") == Some("first"), is_converged(&lines, row));
            Some(Row { at: lines.estimate(row, "log_fugacity")?, is_first, converged })
        };
        let own = (0..lines.rows().len()).filter(|&row| lines.number(row, "c") == Some(value));
        score_rows(
            &mut outcome,
            &Vec::from_iter(own.filter_map(row)),
            &family.landmarks(value),
            true,
        );
    }
    Ok(outcome)
}
