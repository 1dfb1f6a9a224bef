//! Random ensembles of directed and two-mode graphs: small ones by brute force, and larger ones in closed form.

use anyhow::{Result, ensure};
use graphgas_analysis::{DensityOfStates, Level, ln_sum_exp};
use graphgas_energies::{Energy, Formula};
use graphgas_enumerate::{Exact, Method};
use graphgas_graph_core::{Edge, Graph, Size, Space};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::kept::Kept;
use super::truth::{Ensemble, Slice};
use super::{Stream, formulas};

const OF_ARCS: &[&str] = &[
    "mutual",
    "ttriple/2",
    "ctriple",
    "gwesp(0.5)",
    "gwesp(0.5,type='OSP')",
    "gwdsp(0.5)/2",
    "largest_strong",
    "triadcensus('021C')/2",
    "triadcensus('300')",
    "edge_sum(kout[1]*kin[2])/5",
    "5*transitivity",
    "smax",
];
const OF_DIRECTED_DEGREES: &[&str] = &[
    "sum(kin^2)/2",
    "sum(kout^2)/2",
    "sum(kin*kout)/2",
    "sum(k^2)/4",
    "gwidegree(0.5)",
    "isolated",
    "kmax",
];
const OF_TABLES: &[&str] = &[
    "squares/2",
    "gwb1dsp(0.5)",
    "gwb2dsp(0.5)",
    "nodf/10",
    "c_score",
    "edge_sum(k[1]*k[2])/5",
    "components",
    "pair_sum(t==1,mode=2)",
    "smax",
];
const OF_MARGINS: &[&str] =
    &["b1star(2)", "b2star(2)", "sum(k^2)/2", "gwb1degree(0.5)", "b2degree(1)", "isolated", "kmax"];

type OfDegree = (&'static str, fn(f64) -> f64);
const OF_A_DEGREE: [OfDegree; 6] = [
    ("-@^2/2", |k| -k * k / 2.0),
    ("-@^1.5", |k| -k.powf(1.5)),
    ("-@*ln(@)", |k| -k * k.max(1.0).ln()),
    ("sqrt(@)", f64::sqrt),
    ("(@-2)^2", |k| (k - 2.0).powi(2)),
    ("-@^3/20", |k| -k.powi(3) / 20.0),
];

/// The flags for graphs of a space.
pub(super) fn flags(space: Space) -> String {
    match space.modes() {
        Some([first, second]) => format!("--modes {first},{second}"),
        None if space.is_directed() => format!("--directed -N {}", space.nodes()),
        None => format!("-N {}", space.nodes()),
    }
}

fn ln_choose(all: u64, chosen: u64) -> f64 {
    (0..chosen).map(|at| (all.saturating_sub(at) as f64 / (at + 1) as f64).ln()).sum()
}

/// An energy that is a sum over the degrees of one side, whose vertices choose their neighbours independently.
pub(super) struct Rows {
    rows: u32,
    edges: usize,
    /// For each degree, ln of its ways and its energy.
    choices: Vec<[f64; 2]>,
}

impl Rows {
    /// ln Z, ⟨E⟩ and the heat capacity, from those of one row fewer at each number of edges.
    pub(super) fn at(&self, temperature: f64) -> (f64, f64, f64) {
        let mut sums = vec![[0.0; 3]];
        for _ in 0..self.rows {
            let with = |edges: usize| {
                let parts = self.choices.iter().take(edges + 1).enumerate().filter_map(
                    |(degree, [ln_ways, energy])| {
                        let [ln_z, mean, variance] = sums.get(edges - degree)?;
                        Some([ln_z + ln_ways - energy / temperature, mean + energy, *variance])
                    },
                );
                let ln_z = ln_sum_exp(parts.clone().map(|part| part[0]));
                let mean: f64 = parts.clone().map(|part| (part[0] - ln_z).exp() * part[1]).sum();
                [
                    ln_z,
                    mean,
                    parts
                        .map(|part| (part[0] - ln_z).exp() * (part[2] + (part[1] - mean).powi(2)))
                        .sum(),
                ]
            };
            sums =
                (0..(sums.len() + self.choices.len() - 1).min(self.edges + 1)).map(with).collect();
        }
        let [ln_z, energy, variance] = sums[self.edges];
        (ln_z, energy, variance / temperature.powi(2))
    }
}

fn of_rows(is_directed: bool, rng: &mut Stream) -> Result<Ensemble> {
    let [first, second] = [(); 2].map(|()| rng.random_range(10..=60));
    let space = if is_directed { Space::directed(first) } else { Space::two_mode(first, second) }?;
    let (side, (text, energy)) =
        (rng.random_range(0..2), OF_A_DEGREE[rng.random_range(0..OF_A_DEGREE.len())]);
    let formula = match is_directed {
        true => format!("sum({})", text.replace('@', ["kout", "kin"][side])),
        false => format!("sum(({})*(mode=={}))", text.replace('@', "k"), side + 1),
    };
    let (rows, edges) = (space.sides()[side], rng.random_range(first / 2..=3 * first));
    let length = Size::within(space, edges)?.sites() / u64::from(rows);
    let choices =
        (0..=length).map(|degree| [ln_choose(length, degree), energy(degree as f64)]).collect();
    Ensemble::new(
        formula,
        space,
        vec![(edges, Slice::Rows(Rows { rows, edges: edges as usize, choices }))],
    )
}

/// A function of the mutual pairs alone.
fn of_pairs(rng: &mut Stream) -> Result<Ensemble> {
    let nodes = rng.random_range(10..=150);
    let (pairs, edges, power) =
        (nodes * (nodes - 1) / 2, rng.random_range(nodes..=3 * nodes), rng.random_range(1..=3));
    let level = |mutual: u64| {
        let single = edges - 2 * mutual;
        let ln_count = ln_choose(pairs, mutual)
            + ln_choose(pairs - mutual, single)
            + single as f64 * 2_f64.ln();
        Level::new(ln_count, -(edges as f64) * (2.0 * mutual as f64 / edges as f64).powi(power), 0)
    };
    let slice = Slice::Listed(DensityOfStates::new((0..=edges / 2).map(level)));
    Ensemble::new(
        format!("-{edges}*(2*mutual/{edges})^{power}"),
        Space::directed(nodes)?,
        vec![(edges, slice)],
    )
}

/// Visits each set of sites that uses up the `stubs` of all ends, until `visit` says no.
pub(super) fn wirings(
    sites: &[Edge],
    stubs: &mut [u32],
    taken: &mut Vec<Edge>,
    visit: &mut dyn FnMut(&[Edge]) -> bool,
) -> bool {
    let Some(tail) = stubs.iter().position(|&stubs| stubs > 0) else { return visit(taken) };
    (0..sites.len()).all(|place| {
        let ends = sites[place].ends().map(|end| end as usize);
        let follows = taken.last().is_none_or(|last| last.ends() < sites[place].ends());
        ends[0] != tail || stubs[ends[1]] == 0 || !follows || {
            ends.iter().for_each(|&end| stubs[end] -= 1);
            taken.push(sites[place]);
            let goes_on = wirings(sites, stubs, taken, visit);
            taken.pop();
            ends.iter().for_each(|&end| stubs[end] += 1);
            goes_on
        }
    })
}

/// By brute force over all sets of sites.
fn listed(formula: &Formula, size: Size) -> Result<Slice> {
    let energy = formula.tabulate(size)?;
    let level = |graph: Graph| Level::new(0.0, energy.energy(&graph), 0);
    Ok(Slice::Listed(DensityOfStates::new(super::kept::labelled(size).map(level))))
}

pub(super) fn draw(rng: &mut Stream) -> Result<Ensemble> {
    let (is_directed, kind) = (rng.random_bool(0.5), rng.random_range(0..10));
    let (others, of_degrees) =
        if is_directed { (OF_ARCS, OF_DIRECTED_DEGREES) } else { (OF_TABLES, OF_MARGINS) };
    let space = |sizes: &[[u64; 3]], rng: &mut Stream| {
        let [nodes, first, second] = *sizes.choose(rng).expect("there are sizes");
        if is_directed { Space::directed(nodes) } else { Space::two_mode(first, second) }
    };
    match kind {
        0 if is_directed => of_pairs(rng),
        0..3 => of_rows(is_directed, rng),
        3..6 => {
            let space = space(&[[6, 4, 6], [7, 5, 6], [8, 6, 7]], rng)?;
            let nodes = u64::from(space.nodes());
            let graph =
                Graph::random(Size::within(space, rng.random_range(nodes..=2 * nodes))?, rng);
            let kept = Kept {
                graph,
                degrees: true,
                connected: rng.random_bool(0.2),
                mutual: is_directed && rng.random_bool(0.4),
            };
            ensure!(
                kept.admits(&kept.graph) && !kept.graph.vertex_degrees().contains(&0),
                "it is not connected"
            );
            let text = formulas::draw(&[others], rng);
            let slices = vec![(
                kept.graph.edge_count().into(),
                Slice::Listed(kept.levels(&Formula::within(space, &text)?)?),
            )];
            Ok(Ensemble::new(text, space, slices)?.keeping(kept))
        }
        6 => {
            let (space, text) = (
                space(&[[4, 3, 4], [4, 3, 5], [4, 4, 4]], rng)?,
                formulas::draw(&[others, of_degrees], rng),
            );
            let formula = Formula::within(space, &text)?;
            let slices = (0..=space.sites())
                .map(|edges| Ok((edges, listed(&formula, Size::within(space, edges)?)?)));
            Ok(Ensemble::new(text, space, slices.collect::<Result<_>>()?)?
                .at_log_fugacity(f64::from(rng.random_range(-400..100)) / 100.0))
        }
        _ => {
            let (space, text) = (
                space(&[[5, 4, 5], [6, 5, 5], [7, 4, 8], [9, 7, 7]], rng)?,
                formulas::draw(&[others, of_degrees], rng),
            );
            let (formula, size) =
                (Formula::within(space, &text)?, Size::within(space, rng.random_range(5..=14))?);
            ensure!(
                Method::is_quick_by_labels(&formula, size),
                "there are too many graphs to list"
            );
            let exact = Exact::new(&formula.tabulate(size)?)?;
            Ensemble::new(text, space, vec![(size.edges().into(), Slice::Counted(exact.into()))])
        }
    }
}
