//! Families of ensembles with N + M from 300 to 20000 whose answers are known without sampling.

use anyhow::{Result, ensure};
use graphgas_analysis::ln_sum_exp;
use graphgas_energies::{Formula, Temperature};
use graphgas_enumerate::Exact;
use graphgas_graph_core::{OrderParameter, Size};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::law::{self, Class, Law, State, ln_choose, ln_factorial, pairs};
use crate::trial::Stream;

/// An ensemble with one free parameter: T, or ν at T = 1.
pub(crate) struct Known {
    pub formula: String,
    /// Those that give the size and what is kept.
    pub flags: String,
    /// C(N, 2), if the edges vary.
    pub sites: Option<f64>,
    pub truth: Truth,
}

pub(crate) enum Truth {
    Law(Law),
    /// A law that places the transition, and is too rough for averages.
    Series(Law),
    /// Complements weigh the same at this ν, where there are two phases or one.
    Symmetric {
        nu: f64,
        has_two_phases: bool,
    },
    /// No ν has two phases.
    Smooth,
}

pub(crate) fn draw(rng: &mut Stream) -> Result<Known> {
    match rng.random_range(0..20) {
        0..3 => of_largest_component(rng),
        3..5 => of_component_sizes(rng),
        5..9 => Ok(of_edges(rng)),
        9..12 => groups_with_fixed_edges(rng),
        12 => groups_with_fugacity(rng),
        13 => Ok(two_stars(rng)),
        14 => Ok(triangles(rng)),
        15..17 => Ok(random_clusters(rng)),
        17..19 => Ok(cycles(rng)),
        _ => Ok(sparse_star(rng)),
    }
}

/// Even in its logarithm, and whole.
pub(super) fn size(rng: &mut Stream, least: f64, most: f64) -> f64 {
    rng.random_range(least.ln()..most.ln()).exp().round()
}

/// With two decimals.
pub(super) fn number(rng: &mut Stream, least: f64, most: f64) -> f64 {
    (100.0 * rng.random_range(least..most)).round() / 100.0
}

pub(super) fn whole_numbers(last: f64) -> impl Iterator<Item = f64> + Clone {
    (0..=last as u32).map(f64::from)
}

fn fixed(formula: String, [nodes, edges]: [f64; 2], truth: Truth) -> Known {
    Known { formula, flags: format!("-N {nodes} -M {edges}"), sites: None, truth }
}

fn varying(formula: String, nodes: f64, truth: Truth) -> Known {
    Known { formula, flags: format!("-N {nodes}"), sites: Some(pairs(nodes)), truth }
}

fn counted(formula: String, [nodes, edges]: [f64; 2]) -> Result<Known> {
    let size = Size::new(nodes as u64, edges as u64)?;
    let exact = Exact::new(&formula.parse::<Formula>()?.tabulate(size)?)?;
    let state = move |beta: f64| -> Result<State> {
        let temperature = Temperature::new(beta.recip())?;
        let averages = exact.at(temperature)?;
        let sizes = exact.profile(OrderParameter::LargestComponent, temperature)?;
        let point =
            |at: &graphgas_analysis::ProfilePoint| (at.size.into(), at.ln_probability.value);
        Ok(State {
            energy: Some([averages.energy, averages.heat_capacity / (beta * beta)]),
            edges: [edges, 0.0],
            profile: sizes.points().iter().map(point).collect(),
        })
    };
    let law = Box::new(move |beta, _| state(beta).unwrap_or_default());
    Ok(fixed(formula, [nodes, edges], Truth::Law(law)))
}

fn of_largest_component(rng: &mut Stream) -> Result<Known> {
    let edges = size(rng, 75.0, 700.0);
    let nodes = (edges * size(rng, 30.0, 250.0) / 10.0).round();
    let formula = match rng.random_range(0..5) {
        0 => "-smax".into(),
        1 => "-smax^2/M".into(),
        2 => "-smax*ln(smax)".into(),
        3 => format!("-M*(smax/M)^{}", number(rng, 0.8, 1.6)),
        _ => format!("(smax-{}*M)^2/M", number(rng, 0.3, 0.9)),
    };
    counted(formula, [nodes, edges])
}

fn of_component_sizes(rng: &mut Stream) -> Result<Known> {
    let edges = size(rng, 75.0, 160.0);
    let nodes = (edges * size(rng, 30.0, 120.0) / 10.0).round();
    let formulas = ["-sum(s*ln(s))", "-sum(s^2)/M", "-sum(s^1.5)", "components", "sum(sqrt(s))"];
    counted(formulas[rng.random_range(0..formulas.len())].into(), [nodes, edges])
}

/// A power of the density on either side of its critical point, or wells at any densities.
fn of_edges(rng: &mut Stream) -> Known {
    let nodes = size(rng, 25.0, 199.0);
    let sites = pairs(nodes);
    let (formula, energy): (_, Box<dyn Fn(f64) -> f64>) = if rng.random_bool(0.5) {
        let (power, critical) = [(2, 2.0), (3, 1.125)][rng.random_range(0..2)];
        let factor = match rng.random_range(0..3) {
            0 => number(rng, 0.8, 1.0),
            // A barrier of a few T.
            1 => 1.0 + number(rng, 1.0, 4.0) / sites.sqrt(),
            _ => number(rng, 1.1, 2.5),
        };
        let strength = (critical * factor * sites).round();
        let energy = move |edges: f64| -strength * (edges / sites).powi(power);
        (format!("-{strength}*(edges/{sites})^{power}"), Box::new(energy))
    } else {
        let well = |_| {
            let centre = (sites * size(rng, 3.0, 90.0) / 100.0).round();
            let width = (number(rng, 0.2, 0.8) * centre.min(sites - centre)).round();
            [(number(rng, 0.3, 3.0) * width * width / centre).round().max(1.0), centre, width]
        };
        let wells: Vec<[f64; 3]> = (0..1 + nodes as usize % 2).map(well).collect();
        let text = |[depth, centre, width]: &[f64; 3]| {
            format!("-{depth}*exp(-((edges-{centre})/{width})^2)")
        };
        let formula = wells.iter().map(text).collect();
        let energy = move |edges: f64| {
            wells.iter().map(|well| -well[0] * (-((edges - well[1]) / well[2]).powi(2)).exp()).sum()
        };
        (formula, Box::new(energy))
    };
    let slices = whole_numbers(sites).map(|edges| vec![[ln_choose(sites, edges), energy(edges)]]);
    varying(formula, nodes, Truth::Law(law::of_slices(slices)))
}

const WITHIN: &str = "edge_sum(g[1]==g[2])";

/// The flag for a table of groups of these sizes, which stays so that a case can be repeated.
fn groups(sizes: &[f64]) -> Result<String> {
    let folder = crate::repository().join("target/trial");
    std::fs::create_dir_all(&folder)?;
    let name = sizes.iter().map(f64::to_string).collect::<Vec<_>>().join("-");
    let path = folder.canonicalize()?.join(format!("groups-{name}.csv"));
    let members = sizes.iter().enumerate().flat_map(|(group, &size)| vec![group; size as usize]);
    let rows = members.enumerate().map(|(vertex, group)| format!("v{vertex},{group}\n"));
    std::fs::write(&path, format!("name,g\n{}", rows.collect::<String>()))?;
    Ok(format!(" --attributes {}", path.display()))
}

/// Phases that differ in where their edges are, and in no size.
fn groups_with_fixed_edges(rng: &mut Stream) -> Result<Known> {
    let inside = |group: usize| format!("edge_sum((g[1]=={group})*(g[2]=={group}))");
    let kind = rng.random_range(0..4);
    let edges = size(rng, 130.0, [8000.0, 8000.0, 600.0, 160.0][kind]);
    let each = (edges * number(rng, 0.2, 0.7)).max(90.0).round();
    let sizes = match kind {
        3 => vec![each; 3],
        _ => vec![each, (each * *[1.0, number(rng, 0.6, 1.0)].choose(rng).unwrap_or(&1.0)).round()],
    };
    let nodes: f64 = sizes.iter().sum();
    let sites = Vec::from_iter(sizes.iter().copied().map(pairs));
    let between = pairs(nodes) - sites.iter().sum::<f64>();
    let mut levels = Vec::new();
    let formula = match kind {
        0 | 1 => {
            let (power, offset) = match kind {
                0 => (2, number(rng, 0.2, 0.6)),
                _ => (rng.random_range(3..=6), 0.0),
            };
            levels.extend(whole_numbers(edges).map(|within| {
                let ln_count =
                    ln_choose(pairs(nodes) - between, within) + ln_choose(between, edges - within);
                [ln_count, -edges * (within / edges - offset).powi(power), within]
            }));
            format!("-M*({WITHIN}/M-{offset})^{power}")
        }
        2 => {
            let field = number(rng, 0.0, 0.8);
            for a in whole_numbers(edges) {
                levels.extend(whole_numbers(edges - a).map(|b| {
                    let ln_count = ln_choose(sites[0], a)
                        + ln_choose(sites[1], b)
                        + ln_choose(between, edges - a - b);
                    [ln_count, field * (a + b) - (a - b).powi(2) / edges, (a - b).abs()]
                }));
            }
            format!("{field}*{WITHIN}-({}-{})^2/M", inside(0), inside(1))
        }
        _ => {
            let of_one = Vec::from_iter(whole_numbers(edges).map(|own| ln_choose(sites[0], own)));
            for a in whole_numbers(edges) {
                for b in whole_numbers(edges - a) {
                    levels.extend(whole_numbers(edges - a - b).map(|c| {
                        let ln_count =
                            [a, b, c].map(|own| of_one[own as usize]).iter().sum::<f64>()
                                + ln_choose(between, edges - a - b - c);
                        let energy = -(a * a + b * b + c * c) / edges;
                        [ln_count, energy, (-energy * edges).sqrt().round()]
                    }));
                }
            }
            format!("-({}^2+{}^2+{}^2)/M", inside(0), inside(1), inside(2))
        }
    };
    ensure!(nodes + edges <= 20_000.0, "the graph is too large");
    let mut known = fixed(formula, [nodes, edges], Truth::Law(law::of_levels(levels)));
    known.flags += &groups(&sizes)?;
    Ok(known)
}

fn groups_with_fugacity(rng: &mut Stream) -> Result<Known> {
    let sizes = [size(rng, 13.0, 45.0), size(rng, 13.0, 45.0)];
    let sites = [pairs(sizes[0]) + pairs(sizes[1]), sizes[0] * sizes[1]];
    let [own, other, cross] = [(0.5, 4.0), (0.0, 4.0), (-2.0, 1.0)].map(|(a, b)| number(rng, a, b));
    let energy = |a: f64, b: f64| {
        -own * a * a / sites[0] - other * b * b / sites[1] - cross * a * b / sites[1]
    };
    let ways = sites.map(|all| Vec::from_iter(whole_numbers(all).map(|some| ln_choose(all, some))));
    let slice = |edges: f64| {
        let splits = whole_numbers(edges.min(sites[0])).filter(|a| edges - a <= sites[1]);
        let level =
            |a: f64| [ways[0][a as usize] + ways[1][(edges - a) as usize], energy(a, edges - a)];
        splits.map(level).collect()
    };
    let (across, [inner, outer]) = ("edge_sum(g[1]!=g[2])", sites);
    let formula = format!(
        "-{own}*{WITHIN}^2/{inner}-{other}*{across}^2/{outer}-({cross})*{WITHIN}*{across}/{outer}"
    );
    let law = law::of_slices(whole_numbers(inner + outer).map(slice));
    let mut known = varying(formula, sizes[0] + sizes[1], Truth::Law(law));
    known.flags += &groups(&sizes)?;
    Ok(known)
}

/// The coupling keeps clear of the critical 1, where a finite graph may have one peak or two.
fn two_stars(rng: &mut Stream) -> Known {
    let has_two_phases = rng.random_bool(0.5);
    let coupling = if has_two_phases { number(rng, 1.25, 2.0) } else { number(rng, 0.8, 0.99) };
    let truth = Truth::Symmetric { nu: -2.0 * coupling, has_two_phases };
    varying(format!("-{coupling}*sum(k^2)/(N-1)"), size(rng, 25.0, 199.0), truth)
}

/// Below the critical coupling of 27/8 (Radin and Yin, 2013).
fn triangles(rng: &mut Stream) -> Known {
    let formula = format!("-{}*triangles/N", number(rng, 2.6, 3.3));
    varying(formula, size(rng, 25.0, 100.0), Truth::Smooth)
}

/// A graph weighs as much as its colourings in which every edge joins one colour.
fn random_clusters(rng: &mut Stream) -> Known {
    let (nodes, colours) = (size(rng, 25.0, 120.0), [2, 3, 4, 6, 10, 20][rng.random_range(0..6)]);
    let (count, sites) = (nodes as usize, pairs(nodes) as usize);
    // By the vertices that have a colour so far, and by their pairs of one colour.
    let mut colourings = vec![vec![0.0; sites + 1]; count + 1];
    colourings[0][0] = 1.0;
    for _ in 0..colours {
        for used in (1..=count).rev() {
            let (fewer, own) = colourings.split_at_mut(used);
            for new in 1..=used {
                let ways = ln_choose(used as f64, new as f64).exp();
                let sums = own[0][new * (new - 1) / 2..].iter_mut().zip(&fewer[used - new]);
                sums.for_each(|(sum, before)| *sum += ways * before);
            }
        }
    }
    let ln_factorials = Vec::from_iter(whole_numbers(sites as f64).map(ln_factorial));
    let ln_counts = Vec::from_iter(colourings[count].iter().map(|count: &f64| count.ln()));
    let class = |edges: usize| {
        let ways =
            |alike: usize| ln_counts[alike] + ln_factorials[alike] - ln_factorials[alike - edges];
        let ln_weight = ln_sum_exp((edges..=sites).map(ways)) - ln_factorials[edges];
        let edges = edges as f64;
        Class { ln_weight, energy: f64::NAN, variance: 0.0, edges, order: edges }
    };
    let law = law::of_classes_by_edges((0..=sites).map(class).collect());
    varying(format!("-ln({colours})*(components+isolated)"), nodes, Truth::Law(law))
}

/// 2-regular graphs, by their number of cycles of one length.
fn cycles(rng: &mut Stream) -> Known {
    let (name, length) = [("triangles", 3), ("squares", 4)][rng.random_range(0..2)];
    let nodes = size(rng, 150.0, 1500.0);
    // The graphs without such a cycle, over n!. A cycle of l vertices has l!/2l labellings.
    let mut others = vec![1.0];
    for count in 1..=nodes as usize {
        let first_cycle = (3..=count).filter(|&own| own != length);
        others.push(first_cycle.map(|own| others[count - own]).sum::<f64>() / (2 * count) as f64);
    }
    let power = [1.0, 1.0, 2.0, number(rng, 1.0, 1.5)][rng.random_range(0..4)];
    let level = |count: f64| {
        let rest = others[nodes as usize - length * count as usize];
        let ln_count = rest.ln() - ln_factorial(count) - count * (2.0 * length as f64).ln();
        [ln_count, -nodes * (count / nodes).powf(power), count]
    };
    let law = law::of_levels(whole_numbers((nodes / length as f64).floor()).map(level).collect());
    let formula = if power == 1.0 { format!("-{name}") } else { format!("-N*({name}/N)^{power}") };
    Known { formula, flags: format!("-N {nodes} --regular 2"), sites: None, truth: Truth::Law(law) }
}

/// A hub of each degree, beside a random graph of the other edges, to second order in β.
fn sparse_star(rng: &mut Stream) -> Known {
    let edges = size(rng, 120.0, 4000.0);
    let nodes = (edges * number(rng, 2.5, 4.0)).round();
    let class = move |degree: f64, beta: f64| {
        // Without a hub, no vertex is singled out.
        let others = if degree > 0.0 { nodes - 1.0 } else { nodes };
        let (rest, share) = (edges - degree, degree / others);
        let mean_degree = 2.0 * rest / others;
        let mean = degree * (degree + 1.0) / 2.0
            + rest * (1.0 + 2.0 * (rest - 1.0).max(0.0) / (others + 1.0) + 2.0 * share);
        let variance = rest * mean_degree + 2.0 * rest * share * (1.0 - share);
        let ln_hub = if degree > 0.0 { nodes.ln() + ln_choose(others, degree) } else { 0.0 };
        let ln_weight =
            ln_hub + ln_choose(pairs(others), rest) + beta * mean + beta * beta * variance / 2.0;
        Class { ln_weight, energy: -mean - beta * variance, variance, edges, order: degree }
    };
    let law = move |beta: f64, _| {
        let degrees = whole_numbers(edges).filter(|&k| k == 0.0 || k > edges / 4.0);
        State::of(degrees.map(|degree| class(degree, beta)))
    };
    fixed("-sum(k^2)/2".into(), [nodes, edges], Truth::Series(Box::new(law)))
}
