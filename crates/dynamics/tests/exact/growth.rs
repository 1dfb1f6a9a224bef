use std::collections::BTreeMap;

use graphgas_dynamics::{DynamicsError, Evolution, Growth, Kinetics, Moment, Runs};
use graphgas_energies::{Census, Formula, Kernel};
use graphgas_graph_core::{Edge, Graph, Size};
use graphgas_mc_engine::Start;

use super::*;

fn kernel(text: &str) -> Growth {
    Growth::default().kernel(text.parse().unwrap())
}

fn run(
    process: Process,
    growth: Growth,
    sizes: &[u32],
    runs: Runs,
) -> Result<Vec<Moment>, DynamicsError> {
    let mut evolution = Evolution::growing(process, growth, sizes.iter().copied(), runs.seed(1))?;
    evolution.run(&Control::default()).map(|()| evolution.moments())
}

fn grown(growth: Growth, nodes: u32) -> Moment {
    run(process("0", f64::INFINITY), growth, &[nodes], Runs::new(24)).unwrap().remove(0)
}

fn assert_degrees(moment: &Moment, count: usize, law: impl Fn(f64) -> f64) {
    for &(degree, share) in &moment.degrees[..count] {
        assert_near(share, law(degree.into()), &format!("P({degree})"));
    }
}

#[test]
fn linear_attachment_has_the_law_of_krapivsky_and_redner() {
    let moment = grown(kernel("k"), 30_000);
    assert_degrees(&moment, 12, |k| 4.0 / (k * (k + 1.0) * (k + 2.0)));
    assert_eq!(moment.tail.doubt, None);
    assert_near(moment.tail.exponent.unwrap(), 3.0, "the exponent");
}

#[test]
fn a_shift_adds_to_the_exponent_and_a_higher_power_makes_one_hub() {
    for shift in [-0.5, 1.0] {
        let tail = grown(kernel(&format!("k+{shift}")), 50_000).tail;
        assert_near(tail.exponent.unwrap(), 3.0 + shift, "the exponent");
    }
    let moment = grown(kernel("k^2.5"), 20_000);
    assert!(moment.phi_k.value > 0.99 && moment.tail.doubt.is_some());
    assert!(grown(kernel("k^0.7"), 50_000).tail.doubt.is_some());
}

/// A vertex of fitness u has Yule's law with the exponent 1 + C/u, where C solves ∫ u/(C − u) du = 1.
#[test]
fn fitness_gives_the_mixture_of_bianconi_and_barabasi() {
    let (moment, c) = (grown(kernel("k*u"), 50_000), 1.255_001_f64);
    assert!((c * (c / (c - 1.0)).ln() - 2.0).abs() < 1e-5);
    let mixture = |c: f64, k: u32| {
        let yule = |rate: f64| {
            (1..=k).map(f64::from).map(|j| j / (j + rate)).product::<f64>() * rate / f64::from(k)
        };
        (0..1000).map(|step| yule(c * 1000.0 / (f64::from(step) + 0.5))).sum::<f64>() / 1000.0
    };
    // The total weight comes up to C·N only as a low power of N, and is a few hundredths short of it here.
    for &(k, share) in &moment.degrees[..8] {
        let [limit, short] = [c, c - 0.04].map(|c| mixture(c, k));
        assert_near(
            share,
            share.value.clamp(limit.min(short), limit.max(short)),
            &format!("P({k})"),
        );
    }
    // The logarithm adds up to 1/ln k.
    let (exponent, [_, top]) = (moment.tail.exponent.unwrap(), moment.tail.range.unwrap());
    assert!(
        (1.0 + c..1.0 + c + 2.0 / f64::from(top).ln()).contains(&exponent.value),
        "{exponent:?}"
    );
}

/// Below δ = 1/8, a vertex lies in a component of (1 − √(1 − 8δ))/4δ vertices on average, and above it in a giant.
#[test]
fn random_edges_make_a_giant_from_one_eighth_on() {
    let grown = |rate: f64| {
        // Components are trees, and s counts their edges.
        let runs = Runs::new(24).measures(["(sum((s+1)^2)+isolated)/N".parse().unwrap()]);
        run(process("0", 1.0), Growth::default().attach(0.0).new_edges(rate), &[5000, 50_000], runs)
            .unwrap()
    };
    let below = grown(0.06);
    assert_near(
        below[1].measures[0].unwrap(),
        (1.0 - 0.52_f64.sqrt()) / 0.24,
        "the mean component",
    );
    assert_degrees(&below[1], 3, |k| 0.12_f64.powf(k) / 1.12_f64.powf(k + 1.0));
    let shrinking = |moments: &[Moment]| moments[1].phi_s.value / moments[0].phi_s.value;
    assert!(shrinking(&grown(0.12)) < 0.4 && shrinking(&grown(0.3)) > 0.9);
}

#[test]
fn rewiring_follows_the_rate_equation() {
    let exact = [0.013539, 0.081233, 0.297853, 0.190789, 0.125589, 0.084543];
    assert_degrees(&grown(kernel("k").attach(2.0).rewire(1.0), 30_000), 6, |k| exact[k as usize]);
}

type Law = BTreeMap<Vec<Edge>, f64>;

fn with(edges: &[Edge], gone: Option<Edge>, new: Edge) -> Vec<Edge> {
    let mut edges =
        Vec::from_iter(edges.iter().copied().filter(|&edge| Some(edge) != gone).chain([new]));
    edges.sort();
    edges
}

/// The law of the graph after the newcomer has drawn its neighbours one by one.
fn attached(law: &Law, kernel: &Kernel, newcomer: u32, count: usize) -> Law {
    let mut next = Law::new();
    for (edges, &chance) in law {
        let weight = |vertex: u32| {
            let degree = edges.iter().filter(|edge| edge.touches(vertex)).count();
            kernel.at([
                degree as f64,
                (newcomer - vertex.max(1)).into(),
                0.0,
                newcomer.into(),
                edges.len() as f64,
            ])
        };
        let mut partial = vec![(edges.clone(), chance)];
        for _ in 0..count {
            let mut longer = Vec::new();
            for (edges, chance) in partial {
                let free =
                    (0..newcomer).map(|old| (Edge::new(old, newcomer).unwrap(), weight(old)));
                let free = Vec::from_iter(free.filter(|it| !edges.contains(&it.0)));
                let total: f64 = free.iter().map(|it| it.1).sum();
                longer.extend(
                    free.into_iter()
                        .map(|(edge, own)| (with(&edges, None, edge), chance * own / total)),
                );
            }
            partial = longer;
        }
        partial.into_iter().for_each(|(edges, chance)| *next.entry(edges).or_default() += chance);
    }
    next
}

fn value(formula: &Formula, nodes: u32, edges: &[Edge]) -> f64 {
    let graph = Graph::from_edges(nodes, edges.iter().copied()).unwrap();
    formula.measure(graph.size()).of(&Census::new(&graph)).unwrap()
}

/// The same after one attempted relocation at T = 1.
fn rewired(law: &Law, energy: &Formula, nodes: u32) -> Law {
    let (mut next, mut energies) = (law.clone(), Law::new());
    let mut energy = |edges: &Vec<Edge>| {
        *energies.entry(edges.clone()).or_insert_with(|| value(energy, nodes, edges))
    };
    let sites = Vec::from_iter((0..u64::from(nodes * (nodes - 1) / 2)).filter_map(Edge::from_site));
    for (edges, chance) in law {
        for (&gone, &new) in edges.iter().flat_map(|gone| {
            sites.iter().filter(|it| !edges.contains(it)).map(move |new| (gone, new))
        }) {
            let after = with(edges, Some(gone), new);
            let flow = chance * (energy(edges) - energy(&after)).min(0.0).exp()
                / (edges.len() * sites.len()) as f64;
            *next.get_mut(edges).unwrap() -= flow;
            *next.entry(after).or_default() += flow;
        }
    }
    next
}

/// Each way to draw a vertex, and each way to carry an energy along, against the sum over all histories.
#[test]
fn small_graphs_grow_by_the_exact_law() {
    let measures: [Formula; 4] =
        ["sum(k^2)", "kmax", "sum(k==1)", "triangles"].map(|it| it.parse().unwrap());
    for (text, count, nodes, energy) in [
        ("k+2", 1, 7, None),
        ("sqrt(k)", 2, 7, None),
        ("k^3", 2, 7, None),
        ("k*age^-2", 1, 7, None),
        ("exp(age)*(k<4) + 1/N", 2, 7, None),
        ("1+(k*N>2*M)", 1, 7, None),
        ("k^2+0.1", 1, 6, Some("-sum(k^2)/2 - triangles")),
        ("1/age", 1, 6, Some("(sum((k-1)^2)-N)^2/M + (components+isolated)^2/2")),
        ("k+1", 1, 6, Some("sum((k-2*M/N)^2)^2/20 - 6*smax/N")),
    ] {
        let mut law = Law::from([(vec![Edge::new(0, 1).unwrap()], 1.0)]);
        for newcomer in 2..nodes {
            law = attached(&law, &text.parse().unwrap(), newcomer, count);
            for energy in [energy; 3].into_iter().flatten() {
                law = rewired(&law, &energy.parse().unwrap(), newcomer + 1);
            }
        }
        let growth =
            kernel(text).attach(count as f64).rewire(if energy.is_some() { 3.0 } else { 0.0 });
        let process =
            process(energy.unwrap_or("0"), 1.0).start(Size::new(2, 1).unwrap(), Start::Clique);
        let found =
            run(process, growth, &[nodes], Runs::new(6000).measures(measures.clone())).unwrap();
        for (measure, found) in measures.iter().zip(&found[0].measures) {
            let exact =
                law.iter().map(|(edges, chance)| chance * value(measure, nodes, edges)).sum();
            assert_near(found.unwrap(), exact, &format!("{measure} under {text}"));
        }
    }
}

#[test]
fn a_bad_kernel_is_refused_at_the_vertex_that_it_fails() {
    let failure = |growth: Growth| {
        run(process("0", 1.0), growth, &[5000], Runs::new(2)).unwrap_err().to_string()
    };
    assert!(failure(kernel("1000.5-age")).contains("-0.5 for vertex 0, with k = "));
    assert!(failure(kernel("1/abs(age-777)")).contains("age = 777"));
    assert!(failure(kernel("1/k").rewire(1.0)).contains("inf for vertex"));
    assert!(failure(kernel("k*(k<2)").attach(2.0)).starts_with("vertex 3 cannot attach"));
    assert!(failure(kernel("0")).starts_with("vertex 2 cannot attach"));
}

#[test]
fn pauses_change_nothing() {
    let energy = || process("(triangles-N/9)^2 - sum(k^2)/9", 2.0);
    let grow = |growth: Growth| Evolution::growing(energy(), growth, [30, 300], Runs::new(2));
    let start = |process: Process| process.start(Size::new(300, 80).unwrap(), Start::Star);
    let wait =
        |process: Process, time: f64| Evolution::in_time(start(process), [1.0, time], Runs::new(2));
    for evolution in [
        grow(kernel("k").attach(1.5)),
        grow(kernel("(k+1)*u/age").new_edges(0.5).rewire(2.5)),
        wait(energy().kinetics(Kinetics::Diffuse), 300.0),
        wait(process("-sum(k^2)/2", 7.0), 10_000.0),
        wait(process("-triangles", 1.0).kinetics(Kinetics::Flip(-6.0)), 50.0),
    ] {
        let mut whole = evolution.unwrap();
        let paused = with_pauses(whole.clone(), |it, control| {
            it.run(control).map(|()| it.is_finished()).unwrap()
        });
        whole.run(&Control::default()).unwrap();
        assert_eq!(whole.moments(), paused.moments());
    }
}
