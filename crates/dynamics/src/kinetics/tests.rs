//! Each way of advancing, alone and all together, against the master equation on all graphs of a small space.

use std::collections::BTreeMap;

use graphgas_analysis::Estimate;
use graphgas_energies::{Formula, Temperature};
use graphgas_mc_engine::Start;
use graphgas_mc_engine::random::of_path;

use super::*;

const TIMES: [f64; 3] = [0.3, 1.5, 6.0];
const RUNS: u64 = 3000;

fn graph_of(space: Space, mask: usize) -> Graph {
    let sites = space.all_sites().enumerate().filter(|it| mask >> it.0 & 1 == 1);
    Graph::from_sites(space, sites.map(|it| it.1)).unwrap()
}

/// The graphs that are offered, with the rate of each offer.
fn offered(space: Space, mask: usize, kinetics: Kinetics) -> Vec<(usize, f64)> {
    let sites = |value: usize| (0..space.sites()).filter(move |site| mask >> site & 1 == value);
    let hops = sites(1).flat_map(|from| sites(0).map(move |to| (from, to)));
    let touch = |&(from, to): &(u64, u64)| {
        space.numbered(from).unwrap().third_side(space.numbered(to).unwrap()).is_some()
    };
    let near = (1..space.sites()).filter(|&to| touch(&(0, to))).count() as f64;
    let hop = |rate: f64| move |(from, to): (u64, u64)| (mask ^ 1 << from ^ 1 << to, rate);
    match kinetics {
        Kinetics::Flip(_) => (0..space.sites()).map(|site| (mask ^ 1 << site, 1.0)).collect(),
        Kinetics::Relocate => hops.map(hop(1.0 / space.sites() as f64)).collect(),
        Kinetics::Diffuse => hops.filter(touch).map(hop(1.0 / near)).collect(),
    }
}

/// The chance of each graph at each time, by uniformisation.
fn solve(process: &Process, energy: &Hamiltonian, space: Space, start: usize) -> [Vec<f64>; 3] {
    let (sites, graph_of) = (space.sites(), |mask| graph_of(space, mask));
    let ln_weight = |mask: usize| {
        let nu = process.log_fugacity().unwrap_or(0.0);
        nu * f64::from(mask.count_ones()) - energy.energy(&graph_of(mask))
    };
    let masks = (0..1_usize << sites)
        .filter(|it| process.log_fugacity().is_some() || it.count_ones() == start.count_ones());
    let ln_weights = BTreeMap::from_iter(masks.map(|mask| (mask, ln_weight(mask))));
    let mut flows = Vec::new();
    for (&from, before) in &ln_weights {
        let each = offered(space, from, process.kinetics).into_iter();
        flows.extend(
            each.map(|(to, rate)| (from, to, rate * (ln_weights[&to] - before).min(0.0).exp())),
        );
    }
    TIMES.map(|time| {
        let (mut now, mut sum) = (vec![0.0; 1 << sites], vec![0.0; 1 << sites]);
        let (top, mut weight) = (sites as f64, (-(sites as f64) * time).exp());
        now[start] = 1.0;
        for jumps in 1..200 {
            sum.iter_mut().zip(&now).for_each(|(sum, chance)| *sum += weight * chance);
            let before = now.clone();
            for &(from, to, rate) in &flows {
                now[from] -= before[from] * rate / top;
                now[to] += before[from] * rate / top;
            }
            weight *= top * time / f64::from(jumps);
        }
        sum
    })
}

fn by_classes(walker: &mut Walker, law: &Law<'_>, horizon: f64) -> Outcome<bool> {
    walker.pace.offers_per_move = f64::INFINITY;
    walker.track(law.tracking | Tracking::COMMON_NEIGHBOURS);
    classes::advance(walker, law, horizon, u64::MAX, &mut |_, _| false)
}

fn check(formula: &str, kinetics: Kinetics) {
    check_in(Space::undirected(5).unwrap(), formula, kinetics);
}

fn check_in(space: Space, formula: &str, kinetics: Kinetics) {
    // Four edges, which are a path if they are undirected.
    let (start, graph_of) = (0b10_0010_0101, |mask| graph_of(space, mask));
    let process =
        Process::new(Formula::within(space, formula).unwrap(), Temperature::new(1.0).unwrap());
    let process =
        process.kinetics(kinetics).start(graph_of(start).size(), Start::Graph(graph_of(start)));
    let energy = process.tabulate().unwrap();
    let (law, exact) = (Law::new(&process, &energy), solve(&process, &energy, space, start));
    // The last two tell the graphs of one shape apart.
    let observe = |graph: &Graph| {
        let counts = [
            graph.edge_count(),
            graph.max_degree(),
            graph.degrees()[0],
            graph.contains(space.numbered(0).unwrap()).into(),
        ];
        [vec![energy.energy(graph)], counts.map(f64::from).into()].concat()
    };
    let truths = exact.map(|chances| {
        let likely = chances.iter().enumerate().filter(|it| *it.1 > 0.0);
        likely.fold([0.0; 5], |sum, (mask, chance)| {
            let own = observe(&graph_of(mask));
            std::array::from_fn(|index| sum[index] + chance * own[index])
        })
    });

    type Way = fn(&mut Walker, &Law<'_>, f64) -> Outcome<bool>;
    let ways: [(&str, Way); 4] = [
        ("offers", |walker, law, horizon| {
            offers::advance(walker, law, horizon, 7, &mut |_, _| false)
        }),
        ("listing", |walker, law, horizon| {
            listing::advance(walker, law, horizon, &mut |_, _| false)
        }),
        ("any", |walker, law, horizon| walker.advance(law, horizon, 30, &mut |_, _| false)),
        ("classes", by_classes),
    ];
    for (name, way) in &ways[..3 + usize::from(classes::can_serve(&law))] {
        let runs = Vec::from_iter((0..RUNS).map(|run| {
            let walk = Walk::new(space, graph_of(start).edges().to_vec(), of_path(1, [run, 0]));
            let mut walker = walk.restore(&law).unwrap();
            TIMES.map(|time| {
                while walker.time < time {
                    way(&mut walker, &law, time).unwrap();
                }
                observe(walker.graph())
            })
        }));
        for (time, index) in (0..3).flat_map(|time| (0..5).map(move |index| (time, index))) {
            let found =
                Estimate::of_independent(&Vec::from_iter(runs.iter().map(|run| run[time][index])))
                    .unwrap();
            let truth = truths[time][index];
            assert!(
                (found.value - truth).abs() <= 4.5 * found.error.unwrap() + 1e-9,
                "{formula}, {kinetics:?}, {name}: observable {index} at {} is {found:?}, not {truth}",
                TIMES[time]
            );
        }
    }
}

#[test]
fn relocations_follow_the_master_equation() {
    for formula in ["-sum(k^2)/2", "sum((k-1)^2)", "-2*triangles - smax"] {
        check(formula, Kinetics::Relocate);
    }
}

#[test]
fn diffusions_follow_the_master_equation() {
    for formula in ["-sum(k*ln(k))", "-kmax^2/3 + triangles"] {
        check(formula, Kinetics::Diffuse);
    }
}

#[test]
fn directed_and_two_mode_graphs_follow_the_master_equation() {
    let cases = [
        (Space::directed(4), "-mutual - ttriple/2 - sum(kin^2)/4"),
        (Space::two_mode(2, 5), "-squares - sum(k^2)/5"),
    ];
    for (space, formula) in cases.map(|it| (it.0.unwrap(), it.1)) {
        for kinetics in [Kinetics::Relocate, Kinetics::Diffuse, Kinetics::Flip(-2.0)] {
            check_in(space, formula, kinetics);
        }
    }
}

#[test]
fn flips_follow_the_master_equation() {
    for formula in [
        "-sum(k^2)/4",
        "-edges^2/6",
        "edges^2/9 - sum(k^2)/3",
        "-1.5*triangles",
        "2*triangles - sum(k^2)/3",
        "-smax",
    ] {
        check(formula, Kinetics::Flip(-2.0));
    }
}
