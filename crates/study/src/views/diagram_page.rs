//! The report of `phases`.

use graphgas_graph_core::Graph;
use graphgas_mc_engine::{CurvePoint, Diagram, Scan};
use graphgas_report::{Axis, Curve, Drawing, Page, Panel, Plot, Tone};

use super::charts::spread;
use super::diagrams::Diagrams;
use super::page::sentence;
use super::scaling::Family;
use crate::job::Subject;

/// Curves are drawn for at most this many sizes.
const SHOWN: usize = 7;

pub(super) fn fill(page: &mut Page, run: Diagrams<'_>) {
    let (warnings, mut lines) = (run.warnings(), run.summary());
    lines.extend(run.remarks());
    let headline = match run.is_partial() || lines.is_empty() {
        true => "these results are partial: the run was stopped, or is one shard of several".into(),
        false => lines.remove(0),
    };
    let tone = if run.is_partial() || !warnings.is_empty() { Tone::Warning } else { Tone::Good };
    lines.splice(..0, (tone == Tone::Good).then(|| "the scan has converged".into()));
    page.verdict(
        tone,
        &sentence(&headline),
        &warnings.iter().chain(&lines).map(|line| sentence(line)).collect::<Vec<_>>(),
    );

    let families = run.families();
    let largest = run.each().rfind(|(scan, _)| scan.is_finished());
    let mut panels: Vec<Panel> = largest
        .iter()
        .map(|&(scan, diagram)| order_parameters(run, scan, diagram).into())
        .collect();
    panels.extend((run.found.len() > 1).then(|| lines_of_transitions(run, &families).into()));
    panels.extend(
        largest
            .into_iter()
            .flat_map(|(scan, diagram)| portraits(run, scan, diagram))
            .map(Panel::from),
    );
    page.heading("Phase diagram").panels(panels).table(&run.table(Subject::Averages));

    let against = |label: &str, scale: fn(String) -> Axis, of: &dyn Fn(&CurvePoint) -> f64| {
        let all: Vec<_> = run.each().collect();
        let curves = spread(&all, SHOWN).map(|(scan, diagram)| {
            let nodes = f64::from(scan.size().nodes());
            Curve::line(
                format!("N = {nodes}"),
                diagram.curve.iter().map(|point| (point.at, of(point) / nodes)),
            )
        });
        Plot::new(abscissa(run), scale(label.into())).with_all(curves)
    };
    let variance = if run.is_along_edges() { "Var(M)/N" } else { "Var(E)/N" };
    page.heading("Along the scan").paragraph("These are the averages of the stable phase. Sampled ones come from short runs, and are rough.");
    page.panels([
        against("energy ⟨E⟩/N", Axis::linear, &|point| point.energy),
        against(variance, Axis::log, &|point| point.variance.max(1e-3)),
    ]);
    if run.found.len() >= 3 {
        page.heading("Scaling")
            .paragraph("If a transition scales, the curves of all sizes fall on one near it.");
        page.panels(
            families
                .iter()
                .enumerate()
                .flat_map(|(index, family)| [collapse(run, index, family), binder(index, family)]),
        );
        page.table(&run.table(Subject::Scaling));
    }
}

fn abscissa(run: Diagrams<'_>) -> Axis {
    if run.is_along_edges() { Axis::linear("log-fugacity ν") } else { Axis::log("temperature T") }
}

fn order_parameters(run: Diagrams<'_>, scan: &Scan, diagram: &Diagram) -> Plot {
    let line = |label: &str, of: &dyn Fn(&CurvePoint) -> Option<f64>| {
        Curve::line(label, diagram.curve.iter().filter_map(|point| Some((point.at, of(point)?))))
    };
    let curves = match run.is_along_edges() {
        true => vec![line("density", &|point| Some(point.edges / scan.size().sites() as f64))],
        false => vec![line("Φ_{s}", &|point| point.phi_s), line("Φ_{k}", &|point| point.phi_k)],
    };
    let marks = diagram
        .boundaries
        .iter()
        .map(|boundary| Curve::dashed("", [0.0, 1.0].map(|y| (boundary.at.value, y))).black());
    let plot = Plot::new(abscissa(run), Axis::linear("order parameter").range(0.0, 1.0));
    plot.title(format!("N = {}: dashes are the transitions", scan.size().nodes()))
        .with_all(curves)
        .with_all(marks)
}

fn lines_of_transitions(run: Diagrams<'_>, families: &[Family<'_>]) -> Plot {
    let line = |(index, family): (usize, &Family<'_>)| {
        Curve::markers(
            format!("transition {}", index + 1),
            family.members.iter().map(|&(nodes, boundary)| (nodes, boundary.at)),
        )
        .joined()
    };
    Plot::new(Axis::log("vertices N"), abscissa(run))
        .with_all(families.iter().enumerate().map(line))
}

/// From cold to hot, as on the axis.
fn portraits(run: Diagrams<'_>, scan: &Scan, diagram: &Diagram) -> Vec<Drawing> {
    let mut regions: Vec<_> = diagram.regions.iter().collect();
    regions.sort_by(|a, b| a.at.total_cmp(&b.at));
    let drawings = regions.into_iter().filter_map(|region| {
        let graph = Graph::from_sites(scan.size().space(), region.typical.iter().copied()).ok()?;
        let at: f64 = format!("{:.2e}", region.at).parse().ok()?;
        Some(Drawing::of(&graph).title(format!("{}, at {} = {at}", region.name, run.symbol())))
    });
    drawings.collect()
}

/// The order parameter against the distance from the transition, each in the units of its size.
fn collapse(run: Diagrams<'_>, index: usize, family: &Family<'_>) -> Plot {
    let exponents = family.width_exponent().zip(family.order_parameter_exponent());
    let (narrowing, falling) = exponents.map_or((0.0, 0.0), |(a, b)| (a.value, b.value));
    let curves = spread(&family.members, SHOWN).filter_map(|&(nodes, boundary)| {
        let (_, diagram) = run.each().find(|(scan, _)| f64::from(scan.size().nodes()) == nodes)?;
        let (centre, own) = (
            boundary.variance_peak.unwrap_or(boundary.at).value,
            boundary.order_parameter?.0.value,
        );
        let distance =
            |at: f64| if run.is_along_edges() { at - centre } else { (at / centre).ln() };
        let sizes = |point: &CurvePoint| {
            [point.phi_s, point.phi_k, Some(1.0)].map(|phi| phi.map(|phi| phi * point.edges))
        };
        // The order parameter is the one of these that is nearest to its mean at the transition.
        let at_centre = sizes(
            diagram
                .curve
                .iter()
                .min_by(|a, b| distance(a.at).abs().total_cmp(&distance(b.at).abs()))?,
        );
        let misfit =
            |which: usize| at_centre[which].map_or(f64::INFINITY, |size| (size / own).ln().abs());
        let which = if run.is_along_edges() { 2 } else { usize::from(misfit(1) < misfit(0)) };
        let near = diagram
            .curve
            .iter()
            .filter(|point| distance(point.at).abs() < 5.0 * boundary.width.value);
        let points = near.filter_map(|point| {
            Some((
                distance(point.at) * nodes.powf(narrowing),
                sizes(point)[which]? * nodes.powf(falling - 1.0),
            ))
        });
        Some(Curve::line(format!("N = {nodes}"), points))
    });
    let distance = if run.is_along_edges() { "(ν − ν_{N})" } else { "ln(T/T_{N})" };
    Plot::new(
        Axis::linear(format!("{distance} N^{{{narrowing:.2}}}")),
        Axis::linear(format!("order parameter · N^{{{:.2}}}", falling - 1.0)),
    )
    .title(format!("transition {}: data collapse", index + 1))
    .with_all(curves)
}

fn binder(index: usize, family: &Family<'_>) -> Plot {
    let points = family
        .members
        .iter()
        .filter_map(|&(nodes, boundary)| Some((nodes, boundary.order_parameter?.1)));
    Plot::new(Axis::log("vertices N"), Axis::linear("Binder cumulant"))
        .title(format!("transition {}", index + 1))
        .with(Curve::markers("", points).joined())
}
