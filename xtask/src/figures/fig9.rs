//! Fig. 9: the three phases of E = -Σ k ln k, and the degrees on the way between the first two.

use anyhow::{Context, Result};
use graphgas_analysis::{Estimate, Histogram};
use graphgas_report::{Axis, Curve, Drawing, Figure, Plot, format_estimate};
use graphgas_study::question::Origin;

use super::Effort;
use super::model::{Model, against_temperature, bare, bisect, evenly, final_graphs, points};

pub(super) fn make(effort: Effort) -> Result<Figure> {
    let nodes = effort.pick(10_224, 544);
    let model = Model::new("-sum(k*ln(k))", nodes, nodes / 4)?;
    let mut grid = effort.pick(
        [evenly(0.3, 1.2, 19), vec![0.82, 0.84, 0.86, 0.87, 0.88]].concat(),
        vec![0.4, 0.8, 1.0],
    );
    grid.sort_by(f64::total_cmp);
    let mut order = Plot::new(Axis::linear("temperature T"), Axis::log("k_{max}"))
        .title(format!("(a) N = {nodes}, M = {}", nodes / 4));
    let mut drawings = Vec::new();
    let starts = [
        ("from random", Origin::Random, &[1.0, 0.8][..]),
        ("from a clique", Origin::Clique, &[0.4]),
        ("from a star", Origin::Star, &[]),
    ];
    for (label, start, drawn) in starts {
        let answer = model.simulate(&grid, start, effort.pick([5000, 20_000], [500, 2000]), 1)?;
        let k_max = bare(against_temperature(points(&answer)?, |point| {
            Some(point.phi_k?.scaled(f64::from(nodes / 4)))
        }));
        println!(
            "  {label}: {}",
            k_max
                .iter()
                .map(|(at, k)| format!("{at}: {:.0}", k.value))
                .collect::<Vec<_>>()
                .join(", ")
        );
        order = order.with(Curve::markers(label, k_max).joined().hollow());
        for &temperature in drawn {
            let row =
                grid.iter().position(|&at| at == temperature).context("no such temperature")?;
            let graph = final_graphs(&answer)?.swap_remove(row);
            drawings.push(Drawing::of(&graph).title(format!(
                "(b) T = {temperature}, {label}: k_{{max}} = {}",
                graph.max_degree()
            )));
        }
    }
    let [cumulative, exponents] = quench(&model, effort)?;
    Ok(drawings
        .into_iter()
        .fold(Figure::new(3).with(order).with(cumulative).with(exponents), Figure::with))
}

/// The maximum-likelihood γ of P(k) ∝ k^-γ over the degrees from `lowest` on.
fn exponent(degrees: &[u32], lowest: u32) -> Option<f64> {
    let logs: Vec<f64> = degrees
        .iter()
        .filter(|&&degree| degree >= lowest)
        .map(|&degree| f64::from(degree).ln())
        .collect();
    let observed = Estimate::of_independent(&logs)?.value;
    // The likelihood peaks where the model's mean of ln k is the observed one, and that falls with γ.
    let model = |gamma: f64| {
        let weights =
            || (lowest..20_000).map(f64::from).map(|degree| (degree.ln(), degree.powf(-gamma)));
        weights().map(|(ln, weight)| ln * weight).sum::<f64>()
            / weights().map(|(_, weight)| weight).sum::<f64>()
    };
    Some(bisect(1.0, 9.0, |gamma| model(gamma) > observed))
}

/// The degrees 600N steps after a quench to T = 0.84, and the exponent fitted to their tail.
fn quench(model: &Model, effort: Effort) -> Result<[Plot; 2]> {
    let (nodes, runs) = (model.energy.size().nodes(), effort.pick(40, 4));
    let graphs = final_graphs(&model.simulate(&[0.84], Origin::Random, [599, 600], runs)?)?;
    let across = |of: &dyn Fn(&[u32]) -> Option<f64>| {
        Estimate::of_independent(
            &graphs.iter().filter_map(|graph| of(graph.degrees())).collect::<Vec<_>>(),
        )
    };
    let at_least = |lowest: u32| {
        across(&|degrees| {
            Some(
                degrees.iter().filter(|&&degree| degree >= lowest).count() as f64
                    / f64::from(nodes),
            )
        })
    };

    let mut seen = Histogram::default();
    graphs.iter().for_each(|graph| seen.add_all(graph.degrees(), graph.max_degree()));
    let shares: Vec<_> = seen
        .counts()
        .skip(1)
        .filter_map(|(degree, _)| Some((f64::from(degree), at_least(degree)?)))
        .collect();
    let fits: Vec<_> = (1..=14)
        .filter_map(|lowest| {
            Some((f64::from(lowest), across(&|degrees| exponent(degrees, lowest))?))
        })
        .collect();
    fits.iter()
        .for_each(|(lowest, fit)| println!("  γ from k = {lowest} on: {}", format_estimate(*fit)));
    // The tail begins where raising the cut no longer moves the fit by over two standard errors.
    let agrees = |fit: Estimate, later: Estimate| {
        (fit.value - later.value).abs() <= 2.0 * later.error.unwrap_or(f64::INFINITY)
    };
    let is_settled = |&&(cut, fit): &&(f64, Estimate)| {
        fits.iter().all(|later| later.0 <= cut || agrees(fit, later.1))
    };
    let &(cut, fit) = fits.iter().find(is_settled).context("no tail")?;
    let anchor = at_least(cut as u32).context("no tail")?.value;
    // Summed from k on, k^-γ is close to (k - 1/2)^(1 - γ).
    let law = |gamma: f64| {
        let tail = shares.iter().map(|share| share.0).filter(|&degree| degree >= cut);
        tail.map(move |degree| (degree, anchor * ((degree - 0.5) / (cut - 0.5)).powf(1.0 - gamma)))
    };
    let cumulative =
        Plot::new(Axis::log("degree k"), Axis::log("share of vertices with degree ≥ k"))
            .title("(c) T = 0.84, t = 600N")
            .with(Curve::markers(format!("{runs} runs"), shares.clone()))
            .with(Curve::line(
                format!("fit from k = {cut}: γ = {}", format_estimate(fit)),
                law(fit.value),
            ))
            .with(Curve::dashed("paper: γ = 3", law(3.0)).black());
    let exponents = Plot::new(Axis::linear("lowest degree of the fit"), Axis::linear("exponent γ"))
        .title("(c) how the fit depends on its range")
        .with(Curve::markers("maximum likelihood", fits))
        .with(Curve::dashed("paper", [(1.0, 3.0), (14.0, 3.0)]).black());
    Ok([cumulative, exponents])
}
