//! The distribution of any formula and the density of states: their tables, their plots, and what they lack.

use graphgas_analysis::{Bin, Binned, Estimate};
use graphgas_graph_core::{OrderParameter, Size};
use graphgas_mc_engine::{Method, Point, Reach};
use graphgas_report::{Axis, Cell, Curve, Plot};

use super::advice::{either, rounded_up};
use super::charts::{rough, trusted};
use super::tables::{Row, Run, free_energy};
use crate::job::Subject;
use crate::question::word;

/// More temperatures with rows that are not converged get no warning of their own.
const MOST_WARNINGS: usize = 12;
/// A common tangent settles in fewer turns than these.
const TURNS: usize = 20;

fn value(binned: &Binned, bin: Option<&Bin>) -> Cell {
    match (bin, binned.width) {
        (Some(bin), None) if (0.0..1e15).contains(&bin.value) => Cell::integer(bin.value as i64),
        _ => bin.map(|bin| bin.value).into(),
    }
}

/// A row of a profile, after its temperature. Without a bin it has only the columns.
pub(super) fn profile_row(
    start: Row,
    binned: &Binned,
    bin: Option<&Bin>,
    free_energy: Option<f64>,
    converged: bool,
) -> Row {
    start
        .with("value", value(binned, bin))
        .with_error("ln_probability", bin.map(|bin| bin.ln))
        .with("free_energy", free_energy)
        .with("converged", converged && bin.is_some_and(|bin| bin.is_covered))
        .with_if(binned.width.is_some(), "width", binned.width)
}

/// The same for a density of states.
pub(super) fn state_row(start: Row, states: &Binned, bin: Option<&Bin>, converged: bool) -> Row {
    start
        .with("energy", value(states, bin))
        .with_error("ln_count", bin.map(|bin| bin.ln))
        .with("converged", converged && bin.is_some_and(|bin| bin.is_covered))
        .with_if(states.width.is_some(), "width", states.width)
}

/// Its bins as a band, and beside it those that cannot be trusted.
pub(super) fn curves(label: &str, binned: &Binned, converged: bool, colour: usize) -> [Curve; 2] {
    trusted(
        label,
        binned.bins.iter().map(|bin| (bin.value, bin.ln, converged && bin.is_covered)),
        colour,
    )
}

/// The ends of the straight line that touches S(E) on both sides of the energy `between`, whose slope is near `beta`.
fn common_tangent(states: &Binned, between: f64, mut beta: f64) -> Option<[(f64, f64); 2]> {
    let mut ends = None;
    for _ in 0..TURNS {
        let top = |is_above: bool| {
            let side = states
                .bins
                .iter()
                .filter(|bin| bin.is_covered && (bin.value > between) == is_above);
            let height = |bin: &&Bin| bin.ln.value - beta * bin.value;
            side.max_by(|a, b| height(a).total_cmp(&height(b))).map(|bin| (bin.value, bin.ln.value))
        };
        let (low, high) = (top(false)?, top(true)?);
        (ends, beta) = (Some([low, high]), (high.1 - low.1) / (high.0 - low.0));
    }
    ends
}

pub(super) fn entropy_plot() -> Plot {
    Plot::new(Axis::linear("energy E"), Axis::linear("entropy S(E) = ln g(E)"))
}

impl Run<'_> {
    pub(super) fn profiled(self, start: &Row, point: Option<&Point>) -> Vec<Row> {
        let Some(point) = point else {
            let first =
                self.results.points.first().map(|it| it.profiled.clone()).unwrap_or_default();
            return vec![profile_row(start.clone(), &first, None, None, false)];
        };
        let ln_z = point.ln_z.map_or(0.0, |ln_z| ln_z.value);
        let row = |bin: &Bin| {
            let free_energy = free_energy(point.temperature, bin.ln.value + ln_z);
            profile_row(start.clone(), &point.profiled, Some(bin), free_energy, point.converged())
        };
        point.profiled.bins.iter().map(row).collect()
    }

    /// P(E) at each transition, and S(E) with the common tangent of each that has two phases.
    pub(super) fn transition_plots(self) -> Vec<Plot> {
        let (results, mut plots) = (self.results, Vec::new());
        let mut entropy =
            entropy_plot().with_all(curves("", &results.states, !self.is_partial(), 0));
        for ((transition, _), energies) in
            results.transitions.iter().zip(&results.transition_energies)
        {
            let phases = transition.coexistence.as_ref();
            let temperature = phases.map_or(transition.temperature, |it| it.temperature).value;
            let chance = |bin: &Bin| Estimate::new(1.0, bin.ln.error).scaled(bin.ln.value.exp());
            let points = energies.bins.iter().map(|bin| (bin.value, chance(bin), bin.is_covered));
            let what = if phases.is_some() { "equal weights" } else { "the peak" };
            plots.push(
                Plot::new(Axis::linear("energy E"), Axis::linear("P(E)"))
                    .title(format!("{what} at T = {}", rough(temperature)))
                    .with_all(trusted("", points, 0)),
            );
            let mean = energies.bins.iter().map(|bin| bin.value * chance(bin).value).sum();
            if let Some(ends) =
                phases.and_then(|_| common_tangent(&results.states, mean, temperature.recip()))
            {
                entropy = entropy.with(Curve::dashed(
                    format!("common tangent near T = {}", rough(temperature)),
                    ends,
                ));
            }
        }
        plots.into_iter().chain([entropy]).collect()
    }

    /// The remarks and the warnings on what a printed distribution lacks.
    pub(super) fn gaps(self, subject: Option<Subject>) -> [Vec<String>; 2] {
        let results = self.results;
        let covered = |point: &Point| match subject {
            Some(Subject::Profile(phi)) => {
                Vec::from_iter(point.profile(phi.into()).points().iter().map(|it| it.is_covered))
            }
            _ => point.profiled.bins.iter().map(|it| it.is_covered).collect(),
        };
        let rows = match subject {
            _ if !matches!(self.sampler.method(), Method::Density(_)) || self.is_partial() => {
                return Default::default();
            }
            Some(Subject::States) => {
                vec![(String::new(), results.states.bins.iter().map(|it| it.is_covered).collect())]
            }
            Some(Subject::Profile(_) | Subject::Profiled) => {
                let converged = results.points.iter().filter(|point| point.converged());
                converged
                    .map(|point| (format!("at T = {}, ", point.temperature), covered(point)))
                    .collect()
            }
            _ => return Default::default(),
        };
        let reach = results.reach.filter(|_| subject == self.job.profiled.subject);
        let thin = |(place, rows): &(String, Vec<bool>)| {
            let count = Some(rows.iter().filter(|&&is_covered| !is_covered).count())
                .filter(|&count| count > 0)?;
            Some(format!(
                "{place}{count} of {} rows are not converged: few samples carry them, or heavier graphs there may have been missed. Try {}",
                rows.len(),
                self.remedy(subject, reach)
            ))
        };
        let undefined = reach
            .filter(|it| it.has_gaps)
            .map(|_| "the formula is undefined on some graphs, which have no row".into());
        let (remark, warning) = self.extent(subject, reach);
        [
            remark.into_iter().chain(undefined).collect(),
            warning.into_iter().chain(rows.iter().filter_map(thin).take(MOST_WARNINGS)).collect(),
        ]
    }

    fn remedy(self, subject: Option<Subject>, reach: Option<Reach>) -> String {
        let Some(reach) = reach else {
            let flag = if let Some(Subject::Profile(phi)) = subject {
                format!("--profile {}", word(phi))
            } else {
                "--states".into()
            };
            return format!("a new run with {flag}, which walks through all its values");
        };
        let longer = self
            .sampler
            .steps()
            .map(|steps| format!("a run without --steps {}", rounded_up(steps as f64)));
        either([
            (reach.has_failed_to_learn && self.sampler.is_grand_canonical())
                .then(|| "a higher --max-edges if the walks came up against that".into()),
            reach.has_failed_to_learn.then(|| "a higher --max-steps".into()),
            longer
                .or_else(|| Some("a longer run, by `graphgas resume` with --steps".into()))
                .filter(|_| !reach.has_failed_to_learn),
            Some(if self.lacks("range") { "a --range" } else { "a narrower range" }.into()),
            Some("`graphgas exact`".into()),
        ])
    }

    /// Which values were reached: as a remark if no others are known, and else as a warning.
    fn extent(
        self,
        subject: Option<Subject>,
        reach: Option<Reach>,
    ) -> (Option<String>, Option<String>) {
        let (results, settings) = (self.results, self.sampler.settings());
        let is_free = !self.is_constrained()
            && !self.sampler.is_grand_canonical()
            && settings.space().is_undirected();
        let (noun, reached, possible) = match (subject, results.points.first()) {
            (Some(Subject::Profile(phi)), Some(first)) => {
                let sizes = first.profile(phi.into()).points();
                let ends = sizes
                    .first()
                    .zip(sizes.last())
                    .map(|(low, high)| [low.size, high.size].map(f64::from));
                (
                    "sizes",
                    reach.map(|it| it.values).or(ends),
                    is_free.then(|| possible(phi.into(), self.sampler.size())),
                )
            }
            (Some(Subject::States), _) => {
                let ends = results.states.bins.first().zip(results.states.bins.last());
                (
                    "energies",
                    reach.map(|it| it.values).or(ends.map(|(low, high)| [low.value, high.value])),
                    None,
                )
            }
            _ => ("values", reach.map(|it| it.values), None),
        };
        let Some([low, high]) = reached.filter(|[low, high]| low <= high) else {
            return (
                None,
                Some("the formula is undefined on all the graphs that were sampled".into()),
            );
        };
        let range = self
            .job
            .profiled
            .range
            .filter(|_| reach.is_some())
            .unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
        let [first, last] = possible.or(reach.map(|it| it.known)).unwrap_or([low, high]);
        let slack = 1e-9 * (low.abs() + high.abs());
        let misses = low > first.max(range[0]) + slack || high < last.min(range[1]) - slack;
        let is_open = low > range[0] || high < range[1];
        let reached = format!("the {noun} {} to {}", rough(low), rough(high));
        if misses
            || reach.is_some_and(|it| {
                is_open && (it.is_cut_short || it.has_slow_runs) && possible.is_none()
            })
        {
            let others = if misses {
                format!("of {} to {}", rough(first.min(low)), rough(last.max(high)))
            } else {
                "and there may be more".into()
            };
            let remedy = self.remedy(subject, reach);
            return (
                None,
                Some(format!(
                    "the walks reached only {reached}, {others}. The rest is left out. Try {remedy}"
                )),
            );
        }
        let ending = if reach.is_some() {
            "no move that they tried led further"
        } else {
            "did not try to go further"
        };
        (
            (is_open && possible.is_none())
                .then(|| format!("the walks reached {reached}, and {ending}")),
            None,
        )
    }
}

/// The lowest and the highest value of an order parameter among undirected graphs.
fn possible(which: OrderParameter, size: Size) -> [f64; 2] {
    let (nodes, edges) = (size.nodes(), size.edges());
    let fits =
        |&most: &u32| edges / most * fewest_vertices(most) + fewest_vertices(edges % most) <= nodes;
    match which {
        OrderParameter::MaxDegree => [(2 * edges).div_ceil(nodes), size.degree_bound()],
        _ => [(1..edges).find(fits).unwrap_or(edges), edges],
    }
    .map(f64::from)
}

/// Those of a graph with so many edges.
fn fewest_vertices(edges: u32) -> u32 {
    (0..).find(|&vertices: &u32| vertices * vertices.saturating_sub(1) / 2 >= edges).unwrap_or(0)
}
