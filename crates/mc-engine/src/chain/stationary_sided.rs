//! Each move of directed and two-mode graphs keeps its distribution, by a χ² test against the list of all of them.

use graphgas_analysis::Estimate;
use graphgas_energies::{Energy, Formula, Hamiltonian};
use graphgas_graph_core::{Attribute, Graph, Size, Space, TrackedGraph, Tracking};

use super::stationary::{assert_drawn, chain, graphs_in};
use super::walker::SavedChain;
use crate::base::random::{Purpose, Stream, mix, stream};
use crate::ensemble::cell::Cell;
use crate::ensemble::model::Model;
use crate::kernel::metropolis::{State, run_steps};
use crate::moves::homophily::{ClassIndex, Homophilous};
use crate::moves::plain::{Diffuse, Exchange, Relocate};
use crate::moves::swap::{run_closures, run_swaps, sweep};
use crate::moves::triads::{Closure, Triadic};
use crate::moves::{detour, pairs, trades, transpose};
use crate::settings::{Moves, Settings};
use crate::targets::confined::Confined;
use crate::targets::pin::Pin;
use crate::targets::reference::Reference;

const SAMPLES: u32 = 8000;

/// Those of the ensemble of some settings.
fn graphs(settings: &Settings) -> impl Iterator<Item = Graph> {
    let (kept, is_fixed) = (&settings.ensemble.kept, settings.ensemble.log_fugacity.is_none());
    let all = graphs_in(
        settings.space(),
        is_fixed.then_some(settings.size().edges()),
        kept.degrees.clone(),
    );
    all.filter(|graph| kept.holds_for(graph))
}

fn directed(nodes: u64) -> Space {
    Space::directed(nodes).unwrap()
}

fn two_mode(first: u64, second: u64) -> Space {
    Space::two_mode(first, second).unwrap()
}

fn size(space: Space, edges: u32) -> Size {
    Size::within(space, edges.into()).unwrap()
}

/// From two digits for each tie.
fn graph(space: Space, ties: &str) -> Graph {
    let tie = |text: &str| text.parse::<u32>().map(|both| (both / 10, both % 10)).unwrap();
    Graph::from_ties(space, ties.split(' ').map(tie)).unwrap()
}

fn energy(space: Space, more: &str) -> Hamiltonian {
    let text = match space.is_directed() {
        true => format!("-mutual/2 - ttriple/5 + ctriple/3 - sum(kin^2)/7 + smax/4 {more}"),
        false => format!("-squares/3 - sum(k^2*mode)/11 + smax/4 {more}"),
    };
    let wealth =
        [Attribute::numbers("x", (0..space.nodes()).map(|it| Some(f64::from(it % 3 / 2))))];
    let formula = Formula::within_with(space, &text, &[], &wealth, |_| String::new()).unwrap();
    formula.tabulate(size(space, space.sites() as u32)).unwrap()
}

/// A little that tells labelled graphs apart.
fn label(graph: &Graph) -> f64 {
    1e-5 * (graph.edges().iter().map(|edge| mix(edge.site()) >> 8).sum::<u64>() % 31) as f64
}

/// `steps` lead from one sample to the next, among the graphs of the ensemble of the `settings`.
fn assert_boltzmann(
    start: &Graph,
    settings: &Settings,
    mut steps: impl FnMut(&mut State, &mut Confined<'_>, &mut Stream),
) {
    let (energy, everything, nu) =
        (energy(start.space(), ""), Cell::default(), settings.ensemble.log_fugacity);
    let (model, rng) = (Model::of(&energy), &mut stream(1, Purpose::Chain, [0, 0]));
    let state = &mut State {
        tracked: TrackedGraph::new(
            start.clone(),
            energy.tracking() | settings.ensemble.kept.tracking(),
        ),
        totals: Default::default(),
        stays_connected: settings.keeps_connected(),
        keeps_mutual: settings.keeps_mutual(),
    };
    let ln_weight = |graph: &Graph| {
        nu.unwrap_or(0.0) * f64::from(graph.edge_count()) - energy.energy(graph) + label(graph)
    };
    assert_drawn(SAMPLES, graphs(settings).map(|it| ln_weight(&it)), || {
        steps(state, &mut Confined::new(&model, 1.0, &everything, 0.0), rng);
        ln_weight(state.tracked.graph())
    });
}

fn keeping_degrees(graph: &Graph) -> Settings {
    Settings::new(graph.size(), []).keep_degrees(graph.degrees().into())
}

fn starts() -> [Graph; 2] {
    [Graph::even(size(directed(4), 5)), Graph::even(size(two_mode(3, 4), 6))]
}

#[test]
fn plain_moves_are_boltzmann() {
    for start in starts() {
        let settings = Settings::new(start.size(), []);
        assert_boltzmann(&start, &settings, |state, target, rng| {
            _ = run_steps(state, &mut Relocate, target, rng, 60)
        });
        assert_boltzmann(&start, &settings, |state, target, rng| {
            _ = run_steps(state, &mut Diffuse, target, rng, 150)
        });
        let mut exchange = Exchange::new(-0.8, size(start.space(), 12));
        assert_boltzmann(&start, &settings.log_fugacity(-0.8), |state, target, rng| {
            for adds in
                [None, Some(rand::RngExt::random(rng)), None, Some(rand::RngExt::random(rng))]
            {
                run_steps(state, exchange.facing(adds), target, rng, 40);
            }
        });
    }
}

#[test]
fn closures_are_boltzmann_with_and_without_a_fugacity() {
    let [arcs, table] = starts();
    let directed = [Closure::Triangle, Closure::Mutual, Closure::Reversal].map(|it| (&arcs, it));
    for (start, closure) in directed.into_iter().chain([(&table, Closure::Square)]) {
        for nu in [None, Some(-0.8)] {
            let mut exchange = nu.map(|nu| Exchange::new(nu, size(start.space(), 12)));
            assert_boltzmann(
                start,
                &Settings::new(start.size(), []).log_fugacity(nu),
                |state, target, rng| {
                    for _ in 0..4 {
                        match &mut exchange {
                            Some(exchange) => run_steps(state, exchange, target, rng, 25),
                            None => run_steps(state, &mut Relocate, target, rng, 10),
                        };
                        let triadic = &mut Triadic::new(
                            state.tracked.graph(),
                            closure,
                            exchange.as_mut(),
                            rng,
                        );
                        run_steps(state, triadic, target, rng, 10);
                    }
                },
            );
        }
    }
}

#[test]
fn jumps_of_mutual_pairs_are_boltzmann() {
    let start = graph(directed(4), "01 10 12 21 23");
    assert_boltzmann(&start, &Settings::new(start.size(), []), |state, target, rng| {
        run_steps(state, &mut Relocate, target, rng, 60);
        pairs::run(state, target, rng, 40);
    });
}

#[test]
fn flips_of_listed_sites_are_boltzmann_given_the_rest() {
    for start in starts() {
        let (energy, everything) = (energy(start.space(), ""), Cell::default());
        let mut sites = Vec::from_iter(start.space().all_sites().step_by(2));
        sites.sort_unstable();
        let is_completion = |graph: &Graph| {
            start
                .space()
                .all_sites()
                .all(|it| sites.contains(&it) || graph.contains(it) == start.contains(it))
        };
        let ln_weight = |graph: &Graph| {
            -0.8 * f64::from(graph.edge_count()) - energy.energy(graph) + label(graph)
        };
        let (model, mut chain) = (Model::of(&energy), chain(&start, &energy, Some(-0.8)));
        let states = graphs_in(start.space(), None, None).filter(is_completion);
        assert_drawn(SAMPLES, states.map(|graph| ln_weight(&graph)), || {
            chain.run_among(&sites, &mut Confined::new(&model, 1.0, &everything, 0.0), 80);
            ln_weight(chain.graph())
        });
    }
}

#[test]
fn homophilous_additions_are_boltzmann() {
    for start in starts() {
        let classes = Vec::from_iter((0..start.node_count()).map(|vertex| vertex % 3 / 2));
        let mut classes = ClassIndex::new(&classes, start.space()).unwrap();
        let mut exchange = Exchange::new(-0.8, size(start.space(), 12));
        assert_boltzmann(
            &start,
            &Settings::new(start.size(), []).log_fugacity(-0.8),
            |state, target, rng| {
                for _ in 0..4 {
                    run_steps(state, &mut exchange, target, rng, 25);
                    let homophilous = &mut Homophilous::new(
                        &state.tracked,
                        (&mut classes, &mut exchange),
                        true,
                        rng,
                    );
                    run_steps(state, homophilous, target, rng, 20);
                }
            },
        );
    }
}

#[test]
fn transpositions_are_boltzmann() {
    for space in [directed(4), two_mode(3, 5)] {
        let start = Graph::even(size(space, 3));
        assert_boltzmann(&start, &Settings::new(start.size(), []), |state, target, rng| {
            run_steps(state, &mut Relocate, target, rng, 40);
            transpose::attempt(state, target, rng);
        });
    }
}

#[test]
fn swaps_and_the_closures_among_them_are_boltzmann() {
    let arcs = graph(directed(5), "01 02 10 12 23 34 42");
    let table = graph(two_mode(4, 4), "04 05 06 14 15 25 27 36");
    for (start, closure) in
        [(&arcs, Closure::Triangle), (&arcs, Closure::Mutual), (&table, Closure::Square)]
    {
        assert_boltzmann(start, &keeping_degrees(start), |state, target, rng| {
            run_swaps(state, target, rng, 60);
            run_closures(state, target, rng, (closure, 30));
        });
    }
}

/// Every other arc is at the vertex that all three send to, so no swap moves one of theirs.
#[test]
fn a_triangle_that_no_swap_can_turn_is_reversed() {
    let start = graph(directed(4), "01 12 20 03 13 23");
    for text in ["0", "edge_sum(x[1]*(x[2]+1)^2)/50"] {
        let attributes = [Attribute::numbers("x", [0.0, 1.0, 3.0, 0.0].map(Some))];
        let formula =
            Formula::within_with(start.space(), text, &[], &attributes, |_| String::new());
        let energy = formula.unwrap().tabulate(start.size()).unwrap();
        let saved = SavedChain::new(&start, stream(1, Purpose::Chain, [0, 0]));
        let mut chain = saved
            .restore(&keeping_degrees(&start), &Model::of(&energy), Tracking::NOTHING)
            .unwrap();
        let at_start = |_: &u32| {
            chain.advance(graphgas_energies::Temperature::new(0.1).unwrap(), 200);
            *chain.graph() == start
        };
        let share = (0..4000).filter(at_start).count() as f64 / 4000.0;
        let gap = energy.energy(&start) - energy.energy(&graph(directed(4), "10 21 02 03 13 23"));
        let exact = 1.0 / (1.0 + (gap / 0.1).exp());
        assert!(
            (share - exact).abs() < 5.0 * (exact * (1.0 - exact) / 4000.0).sqrt(),
            "{share}, not {exact}"
        );
    }
}

#[test]
fn detours_reach_every_ring_and_every_graph_with_the_mutual_pairs() {
    let ring = graph(directed(5), "01 12 23 34 40");
    assert_boltzmann(&ring, &keeping_degrees(&ring).keep_connected(true), |state, target, rng| {
        (0..16).for_each(|_| _ = detour::attempt(state, target, rng));
    });
    let start = graph(directed(6), "01 10 23 32 02 14 45 53");
    let settings = Settings::new(start.size(), []).keep_mutual(&start);
    assert_boltzmann(&start, &settings, |state, target, rng| {
        _ = run_swaps(state, target, rng, 900)
    });
    assert_boltzmann(&start, &settings, |state, target, rng| {
        run_swaps(state, target, rng, 600);
        run_closures(state, target, rng, (Closure::Triangle, 30));
    });
}

#[test]
fn trades_and_sweeps_are_uniform() {
    let tables = [
        graph(two_mode(4, 4), "04 05 06 14 15 25 27 36"),
        graph(two_mode(5, 3), "05 06 15 17 26 37 45"),
    ];
    for start in tables.into_iter().chain([graph(directed(5), "01 02 10 12 23 34 42 43")]) {
        for step in [trades::run, sweep] {
            let (mut tracked, rng) = (
                TrackedGraph::new(start.clone(), Tracking::NOTHING),
                &mut stream(1, Purpose::Chain, [0, 0]),
            );
            let states =
                graphs_in(start.space(), Some(start.edge_count()), Some(start.degrees().into()));
            assert_drawn(SAMPLES, states.map(|graph| label(&graph)), || {
                step(&mut tracked, rng, 100);
                assert!(tracked.graph().edges().iter().all(|&edge| tracked.graph().contains(edge)));
                label(tracked.graph())
            });
        }
    }
}

/// With the proposals at hubs, and with vertices that trade places.
#[test]
fn the_whole_mixture_is_boltzmann() {
    for (start, nu) in
        starts().into_iter().flat_map(|start| [(start.clone(), None), (start, Some(-0.8))])
    {
        let energy = energy(start.space(), "- smax/4 + sum(k*x)/2");
        let ln_weight = |graph: &Graph| {
            nu.unwrap_or(0.0) * f64::from(graph.edge_count()) - energy.energy(graph) + label(graph)
        };
        let mut chain = chain(&start, &energy, nu);
        let states = graphs_in(start.space(), nu.is_none().then_some(start.edge_count()), None);
        assert_drawn(SAMPLES, states.map(|graph| ln_weight(&graph)), || {
            let (model, everything) = (Model::of(&energy), Cell::default());
            let target = &mut Confined::new(&model, 1.0, &everything, 0.0);
            (0..8).for_each(|_| _ = chain.run(target, 32));
            chain.relabel(target, 40);
            ln_weight(chain.graph())
        });
    }
}

#[test]
fn vertices_join_and_leave_a_core_with_the_boltzmann_weights() {
    for (space, edges) in [(directed(6), 6), (two_mode(4, 5), 9)] {
        let start = Graph::clique(size(space, edges));
        // So cold that a vertex is often bare.
        let (energy, everything) = (energy(space, "- 1.5*isolated"), Cell::default());
        let (model, mut chain) = (Model::of(&energy), chain(&start, &energy, None));
        let mut moves = 0;
        assert_drawn(
            SAMPLES,
            graphs_in(space, Some(edges), None).map(|graph| -energy.energy(&graph)),
            || {
                let target = &mut Confined::new(&model, 1.0, &everything, 0.0);
                for _ in 0..3 {
                    chain.run(target, 90);
                    let before = chain.graph().clone();
                    chain.recruit(target, 18 * 6);
                    moves += u32::from(*chain.graph() != before);
                }
                -energy.energy(chain.graph())
            },
        );
        assert!(moves > SAMPLES / 20, "{moves} in {space:?}");
    }
}

#[test]
fn repairs_and_swaps_in_the_matching_keep_the_pinned_distribution() {
    let [arcs, table] = [graph(directed(4), "01 02 10 23"), graph(two_mode(2, 5), "02 03 04 14")];
    for (start, nu, repairs) in [&arcs, &table]
        .into_iter()
        .flat_map(|it| [(it, None, true), (it, Some(-0.7), true), (it, None, false)])
    {
        let (energy, reference, everything) =
            (energy(start.space(), ""), Reference::new(start.clone()), Cell::default());
        let pinned = |graph: &Graph| Pin::new(&reference, graph, (0..start.node_count()).collect());
        let ln_weight = |graph: &Graph, pin: &Pin<'_>| {
            nu.unwrap_or(0.0) * f64::from(graph.edge_count())
                - energy.energy(graph)
                - 3.0 * pin.potential()
        };
        let settings = Settings::new(start.size(), []).log_fugacity(nu).moves(Moves::Relocate);
        let model = Model::of(&energy).within(&settings.ensemble);
        let saved = SavedChain::new(start, stream(1, Purpose::Chain, [0, 0]));
        let (mut chain, mut pin) =
            (saved.restore(&settings, &model, Tracking::NOTHING).unwrap(), pinned(start));
        let states = graphs_in(start.space(), nu.is_none().then_some(start.edge_count()), None);
        assert_drawn(SAMPLES, states.map(|graph| ln_weight(&graph, &pinned(&graph))), || {
            let mut target = Confined::new(&model, 1.0, &everything, 0.0);
            target.pinning = Some(pin.at(3.0));
            match repairs {
                true => chain.repair(&pin, &mut target, 200),
                false => _ = chain.run(&mut target, 64),
            }
            pin.follow(target.pinning.unwrap().overlap());
            if !repairs {
                chain.rematch(&mut pin, 3.0, 100);
            }
            ln_weight(chain.graph(), &pin)
        });
    }
}

#[test]
fn the_graphs_of_kept_ensembles_are_counted_as_by_brute_force() {
    let arcs = graph(directed(6), "01 02 10 12 23 34 45 53");
    let dense = graph(two_mode(4, 4), "04 05 06 14 15 17 25 27 36 37");
    let table = graph(two_mode(4, 4), "04 05 14 16 25 27 36");
    for settings in [
        keeping_degrees(&arcs),
        keeping_degrees(&arcs).keep_mutual(&arcs).keep_connected(true),
        keeping_degrees(&dense),
        keeping_degrees(&table).keep_connected(true),
    ] {
        let exact = (graphs(&settings).count() as f64).ln();
        let Some(Estimate { value, error: Some(error), .. }) = settings.ln_graph_count() else {
            panic!("no count")
        };
        assert!(
            (value - exact).abs() < 4.0 * error && error < 0.05,
            "{value} ± {error}, not {exact}"
        );
    }
}
