//! The report of a sampled run.

use graphgas_analysis::Estimate;
use graphgas_energies::{Family, Formula};
use graphgas_graph_core::{Graph, OrderParameter};
use graphgas_mc_engine::{Method, Phase, Point, Results, Sampler, SnapshotKind, Trace};
use graphgas_report::{Axis, Curve, Drawing, Page, Panel, Plot, Tone};
use graphgas_theory::DegreeDistribution;

use super::charts::{Abscissa, Quantity, by_change, label, spread, symbol, trusted};
use super::files::degree_counts;
use super::overlay::Overlay;
use super::tables::Run;
use super::{headline, profiles, remarks};
use crate::job::Subject;
use crate::question::Phi;

/// Distributions are drawn for at most this many temperatures, and traces for this many runs.
const SHOWN: usize = 5;

/// A value of a trace at one of its samples.
type Observable<'a> = Box<dyn Fn(&Trace, usize) -> f64 + 'a>;

struct Report<'a> {
    formula: &'a Formula,
    run: Run<'a>,
    sampler: &'a Sampler,
    results: &'a Results,
    axis: Abscissa,
    overlay: Overlay,
    anneals: bool,
}

pub(super) fn fill(page: &mut Page, formula: &Formula, run: Run<'_>) {
    let Run { sampler, results, .. } = run;
    let axis = Abscissa::new(results.points.iter().map(|point| point.temperature));
    // A stopped run may be short of time.
    let compares = !run.is_partial()
        && !sampler.is_grand_canonical()
        && !run.is_constrained()
        && !results.points.is_empty();
    let overlay =
        if compares { Overlay::best(formula, sampler.size(), axis) } else { Overlay::NONE };
    let report = Report { formula, run, sampler, results, axis, overlay, anneals: run.anneals() };

    report.verdict(page);
    let profiled = report.profiled();
    if let Some(plot) = profiled.filter(|plot| !plot.is_empty()) {
        page.heading("The profile").figure(plot);
    }
    if matches!(sampler.method(), Method::Density(_)) && results.states.bins.len() > 1 {
        page.heading("The density of states").panels(run.transition_plots());
    }
    page.heading("Against temperature").paragraph(
    "Error bars and bands are one standard error. Hollow points have not converged, and are left out where they lie beyond the others.",
);
    page.panels(report.averages()).table(&run.table(Subject::Averages));
    report.phases(page);
    let others = [Phi::PhiS, Phi::PhiK]
        .into_iter()
        .filter(|&phi| run.job.profiled.subject != Some(Subject::Profile(phi)));
    page.heading("Distributions")
        .panels(others.map(|phi| report.profiles(phi.into())).chain([report.degrees()]));
    page.heading("Traces").paragraph(match sampler.method() {
        Method::Density(_) => "Each run should cross the whole range many times.",
        Method::Anneal(_) => "Each colour is one run, through the whole schedule.",
        _ => "Each colour is one run after its burn-in, averaged over blocks. Runs in equilibrium cannot be told apart.",
    });
    page.panels(report.traces()).heading("Graphs").panels(report.graphs());
}

pub(super) fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    letters
        .next()
        .map_or(String::new(), |first| format!("{}{}.", first.to_uppercase(), letters.as_str()))
}

impl Report<'_> {
    fn verdict(&self, page: &mut Page) {
        let Self { run, results, .. } = *self;
        let failed = results.points.iter().filter(|point| !point.converged()).count();
        let (tone, summary) = if run.is_partial() || results.points.is_empty() {
            (
                Tone::Warning,
                "These results are partial: the run was stopped, or is one shard of several."
                    .into(),
            )
        } else if self.anneals {
            (Tone::Neutral, "These are time averages along a schedule, and need not be in equilibrium. Errors are the spread between runs.".into())
        } else if failed == 0 && results.points.iter().all(|point| point.stable == Some(true)) {
            (Tone::Good, "The run has converged at every temperature: no heavier phase was found, and independent chains agree, with enough samples for the error bars to hold.".into())
        } else if failed == 0 {
            (Tone::Good, "The run has converged at every temperature: independent chains agree, with enough samples for the error bars to hold.".into())
        } else {
            (
                Tone::Warning,
                format!(
                    "The run has not converged at {failed} of {} temperatures. Do not use the numbers there.",
                    results.points.len()
                ),
            )
        };
        let heaviest = |row: usize| {
            let phases = results.points.get(row)?.phases.iter().filter(|phase| phase.share > 0.5);
            phases.map(|phase| phase.name.as_str()).next()
        };
        let answer = headline::of_energies(&run.table(Subject::Averages), heaviest);
        let [extent, gaps] = run.gaps(run.job.profiled.subject);
        let details =
            [remarks::warnings(run), gaps, remarks::findings(run), extent].concat().into_iter();
        // Numbers that cannot be trusted are no answer.
        let mut lines = answer.filter(|_| tone != Tone::Warning).into_iter().chain([summary]);
        let first = lines.next().unwrap_or_default();
        page.verdict(
            tone,
            &first,
            &lines.chain(details.map(|detail| sentence(&detail))).collect::<Vec<_>>(),
        );
    }

    /// A typical graph of each kind of phase, at the temperature where it has its largest share.
    fn phases(&self, page: &mut Page) {
        let mut kinds: Vec<(&Point, &Phase)> = Vec::new();
        for point in &self.results.points {
            for phase in &point.phases {
                match kinds.iter_mut().find(|(_, other)| other.name == phase.name) {
                    Some(kind) if kind.1.share < phase.share => *kind = (point, phase),
                    Some(_) => {}
                    None => kinds.push((point, phase)),
                }
            }
        }
        if kinds.is_empty() {
            return;
        }
        kinds.sort_by(|a, b| b.1.share.total_cmp(&a.1.share));
        let drawing = |&(point, phase): &(&Point, &Phase)| {
            let graph =
                Graph::from_sites(self.sampler.size().space(), phase.typical.iter().copied())
                    .ok()?;
            let state = if phase.share > 0.0 { "at" } else { "metastable at" };
            Some(Drawing::of(&graph).title(format!(
                "{}, {state} {}",
                phase.name,
                label(point.temperature)
            )))
        };
        page.heading("Phases").paragraph("A typical graph of each phase that the scouts found. A phase is weighed and sampled only if the answer needs it, or with --by-phase.");
        page.panels(kinds.iter().take(9).filter_map(drawing))
            .table(&self.run.table(Subject::Phases));
    }

    fn averages(&self) -> Vec<Plot> {
        let with = |plot: Plot, pick: &dyn Fn(&Point) -> Option<Estimate>, is_share: bool| {
            let trusted =
                self.results.points.iter().filter(|point| point.converged() || self.anneals);
            (
                plot.with_all(self.curves(pick)),
                trusted.filter_map(|it| Some(pick(it)?.value)).collect(),
                is_share,
            )
        };
        let plot = |quantity: Quantity| {
            let pick = |point: &Point| match quantity {
                Quantity::PhiS => point.phi_s,
                Quantity::PhiK => point.phi_k,
                Quantity::Energy => point.energy,
                Quantity::HeatCapacity => point.heat_capacity,
            };
            let is_measured = self.results.points.iter().any(|point| pick(point).is_some());
            let overlay = is_measured.then(|| self.overlay.curve(quantity));
            let is_share = matches!(quantity, Quantity::PhiS | Quantity::PhiK);
            with(self.axis.plot(quantity.label()).with_all(overlay), &pick, is_share)
        };
        let edges = with(self.axis.plot("edges ⟨M⟩"), &|point| point.edges, false);
        let measures = (self.run.labels.iter().enumerate()).map(|(index, label)| {
            with(self.axis.plot(label), &|point| *point.measures.get(index)?, false)
        });
        by_change(measures.chain([edges]).chain(Quantity::ALL.into_iter().map(plot)))
    }

    /// The points in two series: converged or not, or in annealing before and after the turn.
    fn curves(&self, pick: impl Fn(&Point) -> Option<Estimate>) -> [Curve; 2] {
        let points = &self.results.points;
        let place = |point: &Point| Some((self.axis.of(point.temperature), pick(point)?));
        if !self.anneals {
            let judged = points
                .iter()
                .filter_map(|point| place(point).map(|(x, y)| (x, y, point.converged())));
            return trusted("sampled", judged, 0);
        }
        let cools = |pair: &[Point]| pair[1].temperature < pair[0].temperature;
        let first = points.get(..2).is_none_or(cools);
        let turn = points.windows(2).position(|pair| cools(pair) != first).unwrap_or(points.len());
        let leg = |cooling: bool, leg: &[Point]| {
            Curve::markers(
                if cooling { "cooling" } else { "heating" },
                leg.iter().filter_map(place),
            )
            .joined()
            .colour(usize::from(!cooling))
        };
        [leg(first, &points[..(turn + 1).min(points.len())]), leg(!first, &points[turn..])]
    }

    /// That of what was asked for, at some of the temperatures.
    fn profiled(&self) -> Option<Plot> {
        let asked = &self.run.job.profiled;
        if let Subject::Profile(phi) = asked.subject.filter(|&it| it != Subject::States)? {
            return Some(self.profiles(phi.into()));
        }
        let name = asked.label.as_ref()?;
        let each = spread(&self.results.points, SHOWN).enumerate();
        let curves = each.flat_map(|(colour, it)| {
            profiles::curves(&label(it.temperature), &it.profiled, it.converged(), colour)
        });
        Some(Plot::new(Axis::linear(name), Axis::linear("ln P")).with_all(curves))
    }

    fn profiles(&self, which: OrderParameter) -> Plot {
        let mut plot = Plot::new(
            Axis::linear(symbol(which)),
            Axis::linear(format!("ln P({})", symbol(which))),
        );
        for (colour, point) in spread(&self.results.points, SHOWN).enumerate() {
            let (sampled, edges) = (point.profile(which), self.run.edges_of(point));
            let is_good = point.converged() || self.anneals;
            let points = spread(sampled.points(), 1000).map(|at| {
                (f64::from(at.size) / edges, at.ln_probability, is_good && at.is_covered)
            });
            plot = plot.with_all(trusted(&label(point.temperature), points, colour));
            if let Some(exact) = self
                .overlay
                .exact
                .as_ref()
                .and_then(|exact| exact.profile(which, point.temperature).ok())
            {
                let seen =
                    exact.points().iter().filter(|at| sampled.ln_probability(at.size).is_some());
                let line = seen.map(|at| (f64::from(at.size) / edges, at.ln_probability.value));
                plot = plot
                    .with(Curve::dashed("", line).colour(colour).aside())
                    .title("dashes are exact");
            }
        }
        plot
    }

    fn degrees(&self) -> Plot {
        let points = spread(&self.results.points, SHOWN);
        let highest = points
            .clone()
            .filter_map(|point| point.degrees.last())
            .map(|last| last.0)
            .max()
            .unwrap_or(0);
        let mut plot = degree_plot(highest);
        let size = self.sampler.size();
        let f =
            |degree: f64| self.formula.value(Family::DegreeSum, degree, size.nodes(), size.edges());
        let has_theory = self.formula.families().iter().all(|&family| family == Family::DegreeSum)
            && size.space().is_undirected()
            && !self.run.is_constrained()
            && size.mean_degree().powi(2) < f64::from(size.nodes());
        for (colour, point) in points.enumerate() {
            let markers =
                spread(&point.degrees, 400).map(|&(degree, share)| (degree.into(), share));
            let markers = Curve::markers(label(point.temperature), markers).colour(colour);
            plot = plot.with(if point.converged() || self.anneals {
                markers
            } else {
                markers.hollow().aside()
            });
            let mean_degree = 2.0 * self.run.edges_of(point) / f64::from(size.nodes());
            let theory = (has_theory && !point.degrees.is_empty())
                .then(|| DegreeDistribution::new(f, point.temperature, mean_degree));
            if let Some(Ok(theory)) = theory {
                let line = point.degrees.iter().filter_map(|&(degree, _)| {
                    Some((degree.into(), *theory.probabilities().get(degree as usize)?))
                });
                plot = plot
                    .with(Curve::dashed("", line).colour(colour))
                    .title("dashes are the theory for N → ∞");
            }
        }
        plot
    }

    fn traces(&self) -> Vec<Plot> {
        let Results { points, traces, .. } = self.results;
        // The temperatures that did worst are the ones worth a look.
        let mut worst: Vec<usize> = (0..points.len()).collect();
        worst.sort_by(|&a, &b| {
            points[b].rhat.unwrap_or(0.0).total_cmp(&points[a].rhat.unwrap_or(0.0))
        });
        let whole_runs = self.anneals || traces.iter().any(|trace| trace.point.is_none());
        let subjects: Vec<_> =
            if whole_runs { vec![None] } else { worst.into_iter().take(2).map(Some).collect() };
        let mut picks: Vec<(&str, Observable<'_>)> = vec![
            ("energy E", Box::new(|trace, at| trace.samples[at].energy)),
            ("Φ_{s}", Box::new(|trace, at| trace.samples[at].phi_s)),
            ("Φ_{k}", Box::new(|trace, at| trace.samples[at].phi_k)),
        ];
        for (index, label) in self.run.labels.iter().enumerate() {
            picks.push((label, Box::new(move |trace, at| trace.measures[index][at])));
        }
        let plot = |subject: Option<usize>, (quantity, pick): &(&str, Observable<'_>)| {
            let relevant =
                || traces.iter().filter(move |trace| subject.is_none() || trace.point == subject);
            let mut runs: Vec<usize> = relevant().map(|trace| trace.run).collect();
            runs.sort_unstable();
            runs.dedup();
            let line = |&run: &usize| {
                let samples: Vec<_> = relevant()
                    .filter(|trace| trace.run == run)
                    .flat_map(|trace| (0..trace.samples.len()).map(move |at| (trace, at)))
                    .collect();
                Curve::line(
                    format!("run {run}"),
                    spread(&samples, 250)
                        .map(|&(trace, at)| (trace.samples[at].step as f64, pick(trace, at)))
                        .filter(|point| point.1.is_finite()),
                )
            };
            let title = subject.map(|index| label(points[index].temperature)).unwrap_or_default();
            Plot::new(Axis::linear("step"), Axis::linear(*quantity))
                .title(title)
                .with_all(runs.iter().take(4).map(line))
        };
        let pairs =
            subjects.into_iter().flat_map(|subject| picks.iter().map(move |pick| (subject, pick)));
        pairs.map(|(subject, pick)| plot(subject, pick)).collect()
    }

    fn graphs(&self) -> Vec<Panel> {
        let snapshots = self.sampler.snapshots();
        let first_run = snapshots
            .iter()
            .filter(|snapshot| snapshot.kind != SnapshotKind::Lowest)
            .map(|snapshot| snapshot.run)
            .min();
        let wanted: Vec<_> = snapshots
            .iter()
            .filter(|one| one.kind == SnapshotKind::Lowest || Some(one.run) == first_run)
            .collect();
        let (mut panels, mut curves, mut highest) = (Vec::new(), Vec::new(), 0);
        for snapshot in spread(&wanted, 6) {
            let Ok(graph) =
                Graph::from_sites(self.sampler.size().space(), snapshot.edges.iter().copied())
            else {
                continue;
            };
            let title = match snapshot.kind {
                SnapshotKind::Last(Some(index)) => {
                    format!("final graph at {}", label(self.results.points[index].temperature))
                }
                SnapshotKind::Lowest => "lowest energy met".into(),
                SnapshotKind::Step(step) => {
                    let share = |count: u32| {
                        Estimate::new(f64::from(count) / f64::from(graph.node_count()), None)
                    };
                    let shares = degree_counts(&graph)
                        .into_iter()
                        .map(|(degree, count)| (degree.into(), share(count)));
                    curves.push(Curve::markers(format!("step {step}"), shares));
                    highest = graph.max_degree().max(highest);
                    format!("step {step}")
                }
                _ => "final graph".into(),
            };
            panels.push(Drawing::of(&graph).title(title).into());
        }
        panels.push(degree_plot(highest).title("snapshots").with_all(curves).into());
        panels
    }
}

/// Axes for P(k) up to the degree `highest`.
pub(super) fn degree_plot(highest: u32) -> Plot {
    Plot::new(
        if highest > 40 { Axis::log("degree k") } else { Axis::linear("degree k") },
        Axis::log("P(k)"),
    )
}
