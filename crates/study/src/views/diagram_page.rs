//! The report of `phases`.

use graphgas_analysis::Estimate;
use graphgas_graph_core::Graph;
use graphgas_mc_engine::{Boundary, CurvePoint, Diagram, Means, Scan};
use graphgas_report::{Axis, Curve, Drawing, Page, Panel, Plot, Tone};

use super::charts::{Quantity, by_change, rough, spread, trusted};
use super::diagrams::Diagrams;
use super::page::sentence;
use super::scaling::Family;
use crate::job::Subject;

/// Curves are drawn for at most this many sizes.
const SHOWN: usize = 7;
/// A share that changes by less is no order parameter of the model.
const CHANGE: f64 = 0.15;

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

    let distributions =
        largest.iter().flat_map(|(_, diagram)| &diagram.boundaries).map(|it| distribution(run, it));
    let distributions = Vec::from_iter(distributions.filter(|plot| !plot.is_empty()));
    if !distributions.is_empty() {
        page.heading("At the transitions").panels(distributions);
    }
    page.heading("Along the scan").paragraph(
    "These are the averages of the stable phase. Bands are one standard error, and between the places that were sampled also how far the curve may bend.",
);
    page.panels(averages(run));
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

fn ribbon(label: String, diagram: &Diagram, of: impl Fn(&Means) -> Option<Estimate>) -> Curve {
    Curve::ribbon(label, diagram.smooth.iter().filter_map(|point| Some((point.at, of(point)?))))
}

/// Each average at some of the sizes, those that change most first.
fn averages(run: Diagrams<'_>) -> Vec<Plot> {
    let all = Vec::from_iter(run.each());
    let plot = |y: Axis, of: &dyn Fn(&Means, f64) -> Option<Estimate>, is_share: bool| {
        let nodes = |scan: &Scan| f64::from(scan.size().nodes());
        let curves = spread(&all, SHOWN).map(|(scan, diagram)| {
            ribbon(format!("N = {}", nodes(scan)), diagram, |it| of(it, nodes(scan)))
        });
        let last = all.last().into_iter().flat_map(|(scan, diagram)| {
            diagram.smooth.iter().filter_map(|it| Some(of(it, nodes(scan))?.value))
        });
        (Plot::new(abscissa(run), y).with_all(curves), last.collect(), is_share)
    };
    let variance = Axis::log(if run.is_along_edges() { "Var(M)/N" } else { "Var(E)/N" });
    let floored = |it: Estimate| Estimate::new(it.value.max(1e-3), it.error);
    let varies = all.iter().any(|it| it.0.varies_edges());
    let own = [
        plot(
            Axis::linear("edges ⟨M⟩/N"),
            &|it, nodes| Some(it.edges.scaled(nodes.recip())).filter(|_| varies),
            false,
        ),
        plot(
            Axis::linear("energy ⟨E⟩/N"),
            &|it, nodes| Some(it.energy.scaled(nodes.recip())),
            false,
        ),
        plot(variance, &|it, nodes| Some(floored(it.variance).scaled(nodes.recip())), false),
        plot(Axis::linear(Quantity::PhiS.label()), &|it, _| it.phi_s, true),
        plot(Axis::linear(Quantity::PhiK.label()), &|it, _| it.phi_k, true),
    ];
    let measures = run
        .labels
        .iter()
        .enumerate()
        .map(|(at, label)| plot(Axis::linear(label), &|it, _| *it.measures.get(at)?, false));
    by_change(measures.chain(own))
}

fn distribution(run: Diagrams<'_>, boundary: &Boundary) -> Plot {
    let [x, y] = if run.is_along_edges() { ["edges M", "P(M)"] } else { ["energy E", "P(E)"] };
    let points =
        boundary.distribution.iter().map(|&(value, share)| (value, share, boundary.converged));
    Plot::new(Axis::linear(x), Axis::linear(y))
        .title(format!("{} = {}", run.symbol(), rough(boundary.at.value)))
        .with_all(trusted("", points, 0))
}

/// The shares that change along the scan, and the energy as a share of its range if none does.
fn order_parameters(run: Diagrams<'_>, scan: &Scan, diagram: &Diagram) -> Plot {
    type Pick<'a> = Box<dyn Fn(&Means) -> Option<Estimate> + 'a>;
    type Share<'a> = (String, Pick<'a>);
    let range = |of: &dyn Fn(&Means) -> Option<Estimate>| {
        [f64::min, f64::max].map(|pick| {
            diagram.smooth.iter().filter_map(|it| Some(of(it)?.value)).reduce(pick).unwrap_or(0.0)
        })
    };
    let rescaled = |label: &str, of: Pick<'static>| -> Share<'_> {
        let [low, high] = range(&of);
        let share = move |it: &Means| {
            of(it).map(|it| Estimate::new(it.value - low, it.error).scaled((high - low).recip()))
        };
        (format!("{label}, rescaled"), Box::new(share))
    };
    let mut shares: Vec<Share<'_>> = match run.is_along_edges() {
        true => vec![(
            "density".into(),
            Box::new(|it| Some(it.edges.scaled((scan.size().sites() as f64).recip()))),
        )],
        false => vec![
            ("Φ_{s}".into(), Box::new(|it| it.phi_s)),
            ("Φ_{k}".into(), Box::new(|it| it.phi_k)),
        ],
    };
    let changes = |share: &Share<'_>| matches!(range(&share.1), [low, high] if high - low > CHANGE);
    shares.retain(changes);
    let measures = run
        .labels
        .iter()
        .enumerate()
        .map(|(at, label)| rescaled(label, Box::new(move |it| *it.measures.get(at)?)));
    shares.extend(measures.filter(changes));
    shares.extend(
        shares.is_empty().then(|| rescaled("−E", Box::new(|it| Some(it.energy.scaled(-1.0))))),
    );
    let curves = shares.into_iter().map(|(label, of)| ribbon(label, diagram, of));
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
