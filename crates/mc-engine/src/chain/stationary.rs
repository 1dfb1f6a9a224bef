//! The moves that only weighing and frozen phases use keep their distributions. Each is put to a χ²
//! test against the list of all labelled graphs.

use std::collections::BTreeMap;

use graphgas_analysis::Estimate;
use graphgas_energies::{Energy, Formula, Hamiltonian};
use graphgas_graph_core::{
    Attribute, Edge, Graph, OrderParameter, Size, Space, TrackedGraph, Tracking,
};

use super::walker::{SavedChain, Walker};
use crate::base::random::{Purpose, stream};
use crate::ensemble::cell::{Cell, ENERGY, MAX_DEGREE};
use crate::ensemble::kept::Kept;
use crate::ensemble::model::Model;
use crate::kernel::metropolis::{State, run_steps};
use crate::moves::focused::Focused;
use crate::moves::groups;
use crate::moves::homophily::{ClassIndex, Homophilous};
use crate::moves::plain::{Exchange, Relocate};
use crate::moves::recruit::core;
use crate::moves::shed::{Landing, Shed};
use crate::moves::swap::{run_closures, run_swaps};
use crate::moves::triads::Closure;
use crate::settings::{Moves, Settings};
use crate::targets::confined::{Confined, Spring};
use crate::targets::pin::Pin;
use crate::targets::reference::Reference;

const SAMPLES: u32 = 20_000;
const FORMULA: &str = "-sum(k^2)/6 - triangles/2 + smax/4";

pub(crate) fn graphs(nodes: u32, edges: Option<u32>) -> impl Iterator<Item = Graph> {
    graphs_in(Space::undirected(nodes.into()).unwrap(), edges, None)
}

pub(super) fn graphs_in(
    space: Space,
    edges: Option<u32>,
    degrees: Option<Vec<u32>>,
) -> impl Iterator<Item = Graph> {
    // The next number with as many bits.
    let next = move |&set: &u32| match edges {
        Some(_) => set
            .checked_add(1 << set.trailing_zeros().min(31))
            .map(|sum| sum | (set ^ sum) >> 2 >> set.trailing_zeros().min(31)),
        None => Some(set + 1),
    };
    let sets = std::iter::successors(Some((1 << edges.unwrap_or(0)) - 1), next)
        .take_while(move |set| set >> space.sites() == 0);
    let all = Vec::from_iter(space.all_sites());
    let at =
        |end: u32| all.iter().rev().fold(0, |mask, site| mask << 1 | u32::from(site.touches(end)));
    let masks = Vec::from_iter(
        (0..).zip(degrees.unwrap_or_default()).map(|(end, degree)| (at(end), degree)),
    );
    let sets = sets
        .filter(move |set| masks.iter().all(|(mask, degree)| (set & mask).count_ones() == *degree));
    sets.map(move |set| {
        let sites = all.iter().enumerate().filter(|it| set >> it.0 & 1 == 1);
        Graph::from_sites(space, sites.map(|it| *it.1)).unwrap()
    })
}

fn energy(nodes: u32) -> Hamiltonian {
    let complete = Size::new(nodes.into(), (nodes * (nodes - 1) / 2).into()).unwrap();
    FORMULA.parse::<Formula>().unwrap().tabulate(complete).unwrap()
}

pub(super) fn chain<'a>(start: &Graph, energy: &'a Hamiltonian, nu: Option<f64>) -> Walker<'a> {
    let saved = SavedChain::new(start, stream(1, Purpose::Chain, [0, 0]));
    let settings = Settings::new(start.size(), []).log_fugacity(nu);
    saved.restore(&settings, &Model::of(energy), Tracking::MAX_DEGREE).unwrap()
}

/// Compares the ln weights of independent samples with those of all states.
fn assert_sampled(states: impl Iterator<Item = f64>, sample: impl FnMut() -> f64) {
    assert_drawn(SAMPLES, states, sample);
}

pub(super) fn assert_drawn(
    samples: u32,
    states: impl Iterator<Item = f64>,
    mut sample: impl FnMut() -> f64,
) {
    let key = |ln_weight: f64| (ln_weight * 1e6).round() as i64;
    let mut classes: BTreeMap<i64, [f64; 2]> = BTreeMap::new();
    states.for_each(|ln_weight| classes.entry(key(ln_weight)).or_default()[0] += ln_weight.exp());
    (0..samples)
        .for_each(|_| classes.get_mut(&key(sample())).expect("a state of the ensemble")[1] += 1.0);
    let scale = f64::from(samples) / classes.values().map(|class| class[0]).sum::<f64>();
    // Rare classes are pooled with the next.
    let (mut chi_squared, mut bins, mut open) = (0.0, 0.0_f64, [0.0; 2]);
    for [weight, seen] in classes.into_values() {
        open = [open[0] + scale * weight, open[1] + seen];
        if open[0] >= 20.0 {
            chi_squared += (open[1] - open[0]).powi(2) / open[0];
            (bins, open) = (bins + 1.0, [0.0; 2]);
        }
    }
    assert!(
        bins > 2.0 && chi_squared < bins + 5.0 * (2.0 * bins).sqrt(),
        "{chi_squared} in {bins} bins"
    );
}

/// With repairs alone, or with ordinary steps and swaps in the matching.
fn assert_pinned(reference: &Graph, nu: Option<f64>, strength: f64, repairs: bool) {
    let (nodes, everything) = (reference.node_count(), Cell::default());
    let (energy, reference) = (energy(nodes), Reference::new(reference.clone()));
    let pinned = |graph: &Graph| Pin::new(&reference, graph, (0..nodes).collect());
    let ln_weight = |graph: &Graph, pin: &Pin<'_>| {
        nu.unwrap_or(0.0) * f64::from(graph.edge_count())
            - energy.energy(graph)
            - strength * pin.potential()
    };
    let (mut chain, mut pin) = (chain(&reference.graph, &energy, nu), pinned(&reference.graph));
    let states = graphs(nodes, nu.is_none().then_some(reference.graph.edge_count()));
    assert_sampled(states.map(|graph| ln_weight(&graph, &pinned(&graph))), || {
        let model = Model::of(&energy);
        let mut target = Confined::new(&model, 1.0, &everything, 0.0);
        target.pinning = Some(pin.at(strength));
        match repairs {
            true => chain.repair(&pin, &mut target, 200),
            false => _ = chain.run(&mut target, 64),
        }
        pin.follow(target.pinning.unwrap().overlap());
        if !repairs {
            chain.rematch(&mut pin, strength, 100);
        }
        ln_weight(chain.graph(), &pin)
    });
}

#[test]
fn repairs_keep_the_pinned_distribution() {
    let sparse = Graph::from_pairs(5, [(0, 1), (0, 2), (0, 3), (3, 4)]).unwrap();
    assert_pinned(&sparse, None, 3.0, true);
    assert_pinned(&sparse, Some(-0.7), 3.0, true);
    assert_pinned(&Graph::clique(Size::new(5, 7).unwrap()), Some(-0.7), 2.0, true);
}

#[test]
fn swaps_in_the_matching_keep_the_pinned_distribution() {
    assert_pinned(&Graph::star(Size::new(6, 4).unwrap()), None, 2.0, false);
    // A path and two bare vertices, which have blocks.
    let path = Graph::from_pairs(7, [(0, 1), (1, 2), (2, 3), (3, 4)]).unwrap();
    assert!(Reference::new(path.clone()).is_crossed_by(Edge::new(0, 6).unwrap()));
    assert_pinned(&path, None, 0.5, false);
}

#[test]
fn walls_and_a_spring_shape_the_distribution_as_they_should() {
    let (energy, start) = (energy(6), Graph::even(Size::new(6, 6).unwrap()));
    let spring = Spring {
        on: Some(OrderParameter::LargestComponent),
        centre: 2.0,
        stiffness: 0.3,
        ruler: None,
    };
    let mut cell = Cell::default();
    cell.fence(ENERGY, -4.51, true);
    cell.fence(MAX_DEGREE, 4.5, false);
    let ln_weight =
        |graph: &Graph| -energy.energy(graph) - spring.at(graph.largest_component().into());
    let mut chain = chain(&start, &energy, None);
    let states =
        graphs(6, Some(6)).filter(|graph| energy.energy(graph) > -4.51 && graph.max_degree() < 5);
    assert_sampled(states.map(|graph| ln_weight(&graph)), || {
        let model = Model::of(&energy);
        let mut target = Confined::new(&model, 1.0, &cell, chain.energy().unwrap());
        target.spring = Some(spring);
        chain.run(&mut target, 192);
        chain.swap(&mut target, 20);
        ln_weight(chain.graph())
    });
}

#[test]
fn vertices_join_and_leave_a_core_with_the_boltzmann_weights() {
    // The graphs of 14 edges on eight vertices whose core is all but the one or two that are bare.
    let (energy, everything) = (energy(8), Cell::default());
    let states = [6_u32, 7].into_iter().flat_map(|members| {
        let is_core =
            move |graph: &Graph| core(graph).is_some_and(|core| core.len() == members as usize);
        let padded = graphs(members, Some(14))
            .map(|graph| Graph::from_edges(8, graph.edges().to_vec()).unwrap());
        padded.filter(is_core).flat_map(move |graph| vec![graph; if members == 6 { 7 } else { 2 }])
    });
    let mut chain = chain(&Graph::clique(Size::new(8, 14).unwrap()), &energy, None);
    assert_sampled(states.map(|graph| -energy.energy(&graph)), || {
        chain.recruit(&mut Confined::new(&Model::of(&energy), 1.0, &everything, 0.0), 22 * 60);
        -energy.energy(chain.graph())
    });
}

/// The move alone does not reach all graphs, so a few relocations go with it.
#[test]
fn vertices_enter_and_leave_edges_with_the_boltzmann_weights() {
    let (energy, everything, states) = (energy(6), Cell::default(), graphs(6, Some(5)));
    let mut chain = chain(&Graph::even(Size::new(6, 5).unwrap()), &energy, None);
    let model = Model::of(&energy);
    assert_sampled(states.map(|graph| -energy.energy(&graph)), || {
        let target = &mut Confined::new(&model, 1.0, &everything, 0.0);
        chain.run(target, 64);
        chain.subdivide(target, 110);
        -energy.energy(chain.graph())
    });
}

#[test]
fn vertices_and_whole_groups_trade_places_with_the_boltzmann_weights() {
    let start = Graph::from_pairs(6, [(0, 1), (0, 2), (0, 3), (1, 2), (3, 4)]).unwrap();
    let wealth = Attribute::numbers("x", [0.0, 0.1, 0.1, 0.8, 0.8, 0.8].map(Some));
    let age = Attribute::numbers("y", [0.0, 1.0, 2.0, 0.0, 0.0, 1.0].map(Some));
    let text = "sum(k*x) - absdiff('x') + sum(k*y)/4";
    let formula = Formula::with_attributes(text, &[wealth, age], |_| String::new()).unwrap();
    let (energy, everything) = (formula.tabulate(start.size()).unwrap(), Cell::default());
    let shape = |graph: &Graph| {
        let mut degrees = graph.degrees().to_vec();
        degrees.sort_unstable();
        (degrees, graph.triangle_count(), graph.largest_component())
    };
    let mut chain = chain(&start, &energy, None);
    let states = || graphs(6, Some(5)).filter(|graph| shape(graph) == shape(&start));
    let (model, rng) = (Model::of(&energy), &mut stream(1, Purpose::Chain, [0, 0]));
    let target = &mut Confined::new(&model, 1.0, &everything, 0.0);
    assert_sampled(states().map(|graph| -energy.energy(&graph)), || {
        (0..8).for_each(|_| chain.relabel(target, 250));
        -energy.energy(chain.graph())
    });
    let state = &mut State::new(TrackedGraph::new(start.clone(), energy.tracking()));
    assert_drawn(SAMPLES / 4, states().map(|graph| -energy.energy(&graph)), || {
        (0..100).for_each(|_| _ = groups::attempt(state, (&model, false), target, rng));
        -energy.energy(state.tracked.graph())
    });
}

/// Under `FORMULA`, and with a pin to the start if it `repairs`.
fn assert_kept(start: &Graph, settings: Settings, repairs: bool) {
    let (nodes, everything) = (start.node_count(), Cell::default());
    let (energy, reference) = (energy(nodes), Reference::new(start.clone()));
    let (model, strength) = (Model::of(&energy), if repairs { 4.0 } else { 0.0 });
    let pinned = |graph: &Graph| Pin::new(&reference, graph, (0..nodes).collect());
    let nu = settings.ensemble.log_fugacity;
    // The share of the first edge tells labelled graphs apart that have one energy.
    let ln_weight = |graph: &Graph| {
        nu.unwrap_or(0.0) * f64::from(graph.edge_count())
            - energy.energy(graph)
            - strength * pinned(graph).potential()
            + 1e-5 * f64::from(graph.contains(start.edges()[0]))
    };
    let saved = SavedChain::new(start, stream(1, Purpose::Chain, [0, 0]));
    let mut chain = saved.restore(&settings, &model, Tracking::NOTHING).unwrap();
    let states = graphs(nodes, nu.is_none().then_some(start.edge_count()));
    assert_sampled(
        states
            .filter(|graph| settings.ensemble.kept.holds_for(graph))
            .map(|graph| ln_weight(&graph)),
        || {
            let (pin, mut target) =
                (pinned(chain.graph()), Confined::new(&model, 1.0, &everything, 0.0));
            target.pinning = repairs.then(|| pin.at(strength));
            match repairs {
                true => chain.repair(&pin, &mut target, 100),
                false => (0..6).for_each(|_| _ = chain.run(&mut target, 20)),
            }
            ln_weight(chain.graph())
        },
    );
}

#[test]
fn the_moves_that_keep_degrees_are_boltzmann_with_and_without_connectedness() {
    let start =
        Graph::from_pairs(7, [(0, 1), (0, 2), (0, 3), (1, 2), (1, 4), (3, 5), (4, 6)]).unwrap();
    for connected in [false, true] {
        let settings = Settings::new(start.size(), [])
            .keep_degrees(start.degrees().to_vec())
            .keep_connected(connected);
        assert_kept(&start, settings.clone().moves(Moves::Swap), false);
        assert_kept(&start, settings.clone(), false);
        assert_kept(&start, settings, true);
    }
}

#[test]
fn relocations_and_closures_are_boltzmann_among_connected_graphs() {
    let start = Graph::even(Size::new(6, 6).unwrap());
    let settings = Settings::new(start.size(), []).keep_connected(true);
    assert_kept(&start, settings.clone(), false);
    assert_kept(&start, settings.log_fugacity(-2.0), false);
}

#[test]
fn the_graphs_of_kept_ensembles_are_counted_as_by_brute_force() {
    let sparse = [3, 3, 2, 2, 2, 1, 1];
    for (degrees, connected) in [
        (Some(sparse), false),
        (Some(sparse), true),
        (Some([5, 4, 4, 4, 3, 3, 3]), false),
        (None, true),
    ] {
        let edges = degrees.map_or(7, |degrees| degrees.iter().sum::<u32>() / 2);
        let mut settings = Settings::new(Size::new(7, edges.into()).unwrap(), []);
        settings.ensemble.kept = Kept::new(degrees.map(Vec::from), connected);
        let exact = (graphs(7, Some(edges))
            .filter(|graph| settings.ensemble.kept.holds_for(graph))
            .count() as f64)
            .ln();
        let Estimate { value, error: Some(error), .. } = settings.ln_graph_count().unwrap() else {
            panic!("no error")
        };
        assert!(
            (value - exact).abs() < 4.0 * error && error < 0.02,
            "{value} ± {error}, not {exact}"
        );
    }
}

#[test]
fn swaps_that_close_and_open_triangles_or_squares_are_boltzmann() {
    let start = Graph::even(Size::new(7, 9).unwrap());
    let (energy, everything) = (energy(7), Cell::default());
    let (model, rng) = (Model::of(&energy), &mut stream(1, Purpose::Chain, [0, 0]));
    let tracked = TrackedGraph::new(start.clone(), energy.tracking());
    let state = &mut State::new(tracked);
    for closure in [Closure::Triangle, Closure::Square] {
        let states = graphs(7, Some(9)).filter(|graph| graph.degrees() == start.degrees());
        assert_sampled(states.map(|graph| -energy.energy(&graph)), || {
            run_closures(
                state,
                &mut Confined::new(&model, 1.0, &everything, 0.0),
                rng,
                (closure, 200),
            );
            -energy.energy(state.tracked.graph())
        });
    }
}

/// The energy has only terms whose change in a swap is known at once. The wall and connectedness each refuse some that pass.
#[test]
fn swaps_that_are_costed_whole_keep_to_walls_and_feel_a_spring() {
    let start =
        Graph::from_pairs(7, [(0, 1), (0, 2), (0, 3), (1, 2), (1, 4), (3, 5), (4, 6), (2, 5)])
            .unwrap();
    let formula = "-(triangles-1)^2/2 - 0.7*squares + edge_sum(k[1]*k[2])/3 - 15";
    let energy = formula.parse::<Formula>().unwrap().tabulate(start.size()).unwrap();
    let (model, rng) = (Model::of(&energy), &mut stream(1, Purpose::Chain, [0, 0]));
    let (first, mut cell) = (energy.energy(&start), Cell::default());
    let spring = Spring { on: None, centre: first + 1.0, stiffness: 0.8, ruler: None };
    cell.fence(ENERGY, first + 0.85, false);
    let ln_weight = |graph: &Graph| -energy.energy(graph) - spring.at(energy.energy(graph));
    let is_inside =
        |graph: &Graph| graph.most_vertices() == 7 && energy.energy(graph) < first + 0.85;
    let states =
        || graphs_in(start.space(), Some(8), Some(start.degrees().to_vec())).filter(is_inside);
    let tracked =
        TrackedGraph::new(start.clone(), energy.tracking() | Tracking::COMPONENT_VERTICES);
    let state = &mut State { stays_connected: true, ..State::new(tracked) };
    assert_sampled(states().map(|graph| ln_weight(&graph)), || {
        let mut target = Confined::new(&model, 1.0, &cell, energy.energy(state.tracked.graph()));
        target.spring = Some(spring);
        run_swaps(state, &mut target, rng, 100);
        run_closures(state, &mut target, rng, (Closure::Triangle, 100));
        ln_weight(state.tracked.graph())
    });
}

#[test]
fn lifted_additions_and_a_spring_on_the_energy_shape_the_distribution_as_they_should() {
    let (energy, everything) = (energy(6), Cell::default());
    let (model, rng) = (Model::of(&energy), &mut stream(1, Purpose::Chain, [0, 0]));
    let tracked = TrackedGraph::new(Graph::from_pairs(6, []).unwrap(), energy.tracking());
    let state = &mut State::new(tracked);
    // The second is nearly complete, where additions often find no vacant site.
    for (nu, stiffness) in [(-1.0, 0.3), (1.5, 0.0)] {
        let spring = Spring { on: None, centre: -2.0, stiffness, ruler: None };
        let ln_weight = |graph: &Graph| {
            let own = energy.energy(graph);
            nu * f64::from(graph.edge_count()) - own / 4.0 - stiffness * (own + 2.0).powi(2) / 2.0
        };
        let mut exchange = Exchange::new(nu, energy.size());
        assert_sampled(graphs(6, None).map(|graph| ln_weight(&graph)), || {
            for _ in 0..6 {
                let mut target =
                    Confined::new(&model, 0.25, &everything, energy.energy(state.tracked.graph()));
                target.spring = Some(spring);
                run_steps(
                    state,
                    exchange.facing(Some(rand::RngExt::random(rng))),
                    &mut target,
                    rng,
                    32,
                );
            }
            ln_weight(state.tracked.graph())
        });
    }
}

/// Alone, as plain additions would mend what they do wrong. They never take the last edge within a class.
#[test]
fn homophilous_additions_are_boltzmann() {
    let (classes, nu) = ([0, 0, 0, 1, 1, 2], -1.5);
    let start = Graph::from_pairs(6, [(0, 1), (2, 3)]).unwrap();
    let inhabited = |graph: &Graph| {
        let ends = graph.edges().iter().map(|edge| edge.ends().map(|end| classes[end as usize]));
        ends.fold(0, |inhabited, [a, b]| inhabited | u32::from(a == b) << a)
    };
    let (energy, everything) = (energy(6), Cell::default());
    let ln_weight = |graph: &Graph| nu * f64::from(graph.edge_count()) - energy.energy(graph);
    let (model, rng) = (Model::of(&energy), &mut stream(1, Purpose::Chain, [0, 0]));
    let tracked = TrackedGraph::new(start.clone(), energy.tracking());
    let state = &mut State::new(tracked);
    let (mut classes, mut exchange) =
        (ClassIndex::new(&classes, start.space()).unwrap(), Exchange::new(nu, energy.size()));
    let states = graphs(6, None).filter(|graph| inhabited(graph) == inhabited(&start));
    assert_sampled(states.map(|graph| ln_weight(&graph)), || {
        for _ in 0..16 {
            let homophilous =
                &mut Homophilous::new(&state.tracked, (&mut classes, &mut exchange), true, rng);
            run_steps(
                state,
                homophilous,
                &mut Confined::new(&model, 1.0, &everything, 0.0),
                rng,
                32,
            );
        }
        ln_weight(state.tracked.graph())
    });
}

/// Chords alone never get from a graph with a triangle to one without, so a few relocations go with them.
#[test]
fn steps_that_favour_the_largest_components_are_boltzmann() {
    let cases = [(Landing::Diffuse, 8, 4), (Landing::Relocate, 8, 4), (Landing::Chord, 7, 6)];
    for (landing, nodes, edges) in cases {
        let start = Graph::even(Size::new(nodes.into(), edges.into()).unwrap());
        let (energy, everything) = (energy(nodes), Cell::default());
        let (model, rng) = (Model::of(&energy), &mut stream(1, Purpose::Chain, [0, 0]));
        let state = &mut State::new(TrackedGraph::new(start, energy.tracking()));
        assert_sampled(graphs(nodes, Some(edges)).map(|graph| -energy.energy(&graph)), || {
            let target = &mut Confined::new(&model, 1.0, &everything, 0.0);
            run_steps(state, &mut Relocate, target, rng, 64 * u64::from(landing == Landing::Chord));
            run_steps(state, &mut Shed::new(landing), target, rng, 64);
            -energy.energy(state.tracked.graph())
        });
    }
}

/// Alone, and so cold that the hub often has all the vertices but one, or all the edges.
#[test]
fn steps_at_one_hub_are_boltzmann_whether_or_not_they_list_what_it_lacks() {
    for [nodes, edges] in [[6, 7], [7, 5]] {
        let start = Graph::even(Size::new(nodes.into(), edges.into()).unwrap());
        let (energy, everything) = (energy(nodes), Cell::default());
        let (model, rng) = (Model::of(&energy), &mut stream(1, Purpose::Chain, [0, 0]));
        let tracked = TrackedGraph::new(start, energy.tracking());
        let state = &mut State::new(tracked);
        let (mut focused, states) = (Focused::default(), graphs(nodes, Some(edges)));
        assert_sampled(states.map(|graph| -2.0 * energy.energy(&graph)), || {
            for _ in 0..12 {
                focused.aim(state.tracked.graph(), rng);
                let target = &mut Confined::new(&model, 2.0, &everything, 0.0);
                run_steps(state, &mut focused, target, rng, 16);
            }
            -2.0 * energy.energy(state.tracked.graph())
        });
    }
}
