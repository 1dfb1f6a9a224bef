//! Scouts and weights, against exact sums, counts and symmetries.

use graphgas_analysis::ln_sum_exp;
use graphgas_graph_core::Attribute;
use graphgas_mc_engine::{Control, Problem, Shard, Start, Tempering, Weighing};
use graphgas_store::Format;

use super::*;

fn ln_choose(n: u32, k: u32) -> f64 {
    (0..k).map(|i| (f64::from(n - i) / f64::from(i + 1)).ln()).sum()
}

fn varying(formula: &str, nodes: u64, nu: f64, temperature: f64) -> (Hamiltonian, Settings) {
    let settings = Settings::new(Size::new(nodes, nodes / 2).unwrap(), [at(temperature)])
        .log_fugacity(nu)
        .seed(1);
    (formula.parse::<Formula>().unwrap().tabulate_up_to(settings.scouted_size()).unwrap(), settings)
}

fn point(energy: &Hamiltonian, settings: Settings) -> Point {
    run(energy, settings, Method::Simulate).points.remove(0)
}

#[test]
fn coexisting_phases_are_mixed_to_the_exact_averages_and_weights() {
    let energy = energy("-sum(k^2)/2", 120, 30);
    let (point, exact) =
        (point(&energy, settings(&energy, &[3.45]).by_phase(true)), Exact::new(&energy).unwrap());
    assert_exact(&point, &exact);
    assert_eq!((point.stable, point.phases.len()), (Some(true), 2));
    let weights = point.phases.iter().map(|phase| (phase.share, phase.ln_weight.unwrap()));
    let total = ln_sum_exp(weights.clone().map(|(_, weight)| weight.value));
    let error =
        weights.fold(0.0, |sum, (share, weight)| (share * weight.error.unwrap()).hypot(sum));
    assert!((total - exact.at(at(3.45)).unwrap().ln_z).abs() < 4.0 * error, "{total}");
}

/// Nearly all edges are within one of three groups, and no small move takes them to another. The second attribute has no weight to speak
/// of, but splits the classes.
#[test]
fn an_order_that_any_group_may_hold_is_shared_among_them_and_weighed_in_all() {
    let (members, edges, temperature) = (12, 30, 0.3);
    let attribute = |name, value: &dyn Fn(u32) -> u32| {
        Attribute::numbers(name, (0..3 * members).map(|it| Some(value(it).into())))
    };
    let groups = [attribute("g", &|it| it / members), attribute("x", &|it| it % 3)];
    let formula = |text: &str| Formula::with_attributes(text, &groups, |_| String::new()).unwrap();
    let [a, b, c] = [0, 1, 2].map(|group| format!("edge_sum((g[1]=={group})*(g[2]=={group}))"));
    let size = Size::new((3 * members).into(), edges.into()).unwrap();
    let energy =
        formula(&format!("-({a}^2+{b}^2+{c}^2)/M + 1e-6*nodematch('x')")).tabulate(size).unwrap();
    let splits = (0..=edges).flat_map(|a| {
        (0..=edges - a).flat_map(move |b| (0..=edges - a - b).map(move |c| [a, b, c]))
    });
    let ln_weight = |within: [u32; 3]| {
        let of_group = |own: u32| {
            ln_choose(members * (members - 1) / 2, own)
                + f64::from(own * own) / f64::from(edges) / temperature
        };
        within.map(of_group).iter().sum::<f64>()
            + ln_choose(3 * members * members, edges - within.iter().sum::<u32>())
    };
    let ln_z = ln_sum_exp(splits.clone().map(ln_weight));
    let in_first = splits.map(|it| f64::from(it[0]) * (ln_weight(it) - ln_z).exp()).sum();

    let point =
        point(&energy, settings(&energy, &[temperature]).by_phase(true).measures([formula(&a)]));
    assert_eq!(point.problems, []);
    assert!(sigmas(point.measures[0], in_first) < 4.0, "{:?}, not {in_first}", point.measures);
    assert!(sigmas(point.phases[0].ln_weight, ln_z) < 4.0, "{:?}", point.phases[0].ln_weight);
}

#[test]
fn energies_whose_squares_underflow_make_no_phases() {
    let (energy, settings) = varying("1e-200*exp(-edges)", 30, 0.0, 1.0);
    let point = point(&energy, settings);
    assert_eq!((&point.problems[..], point.phases.len()), (&[][..], 1));
    assert!(sigmas(point.edges, 435.0 / 2.0) < 4.0);
}

#[test]
fn the_complete_graph_is_found_from_a_sparse_start() {
    let (energy, settings) = varying("-triangles", 16, -2.5, 1.5);
    let point = point(&energy, settings);
    assert_eq!((&point.problems[..], &*point.phases[0].name), (&[][..], "complete graph"));
    // Each of the 120 edges is on 14 triangles, and vacancies are too rare to meet.
    let vacancies = 120.0 / (1.0 + (14.0_f64 / 1.5 - 2.5).exp());
    assert!(sigmas(point.edges, 120.0 - vacancies) < 4.0);
}

#[test]
fn complements_weigh_the_same() {
    let (energy, settings) = varying("-1.5*sum(k^2)/(N-1)", 24, -3.0, 1.0);
    let point = point(&energy, settings);
    assert!(point.converged() && point.phases.len() == 2);
    assert!(sigmas(point.edges, 138.0) < 4.0);
}

#[test]
fn a_complete_graph_past_the_limit_on_edges_is_weighed_by_its_formula() {
    let (energy, settings) = varying("-triangles", 60, -4.0, 3.0);
    let point = point(&energy, settings.max_edges(300).steps(200_000));
    assert_eq!(
        (point.problems[0], point.stable),
        (Problem::OutOfReach { is_heavier: true }, Some(false))
    );
}

#[test]
fn chains_from_a_given_start_keep_their_row_and_are_told_of_a_heavier_phase() {
    let energy = energy("-sum(k^2)/2", 160, 40);
    let from =
        |start: Start| point(&energy, settings(&energy, &[3.9]).start(start).steps(1_000_000));
    let (random, star) = (from(Start::Random), from(Start::Star));
    assert_eq!((random.problems[0], random.stable), (Problem::Outweighed, Some(false)));
    assert!(random.phi_k.unwrap().value < 0.2 && random.visited == Some(1));
    assert_eq!((star.stable, &*star.phases[0].name), (Some(true), "star"));
    let unscouted = point(
        &energy,
        settings(&energy, &[3.9]).start(Start::Random).steps(1_000_000).scouts(false),
    );
    assert_eq!((unscouted.stable, unscouted.energy), (None, random.energy));
}

#[test]
fn a_frozen_ground_state_has_converged_and_a_frozen_trap_has_not() {
    let energy = energy("-sum(k^2)/2", 60, 15);
    let settings = settings(&energy, &[0.1]);
    let ground = point(&energy, settings.clone().by_phase(true).max_steps(10_000_000));
    assert_exact(&ground, &Exact::new(&energy).unwrap());
    assert!(sigmas(ground.phases[0].ln_weight, 1200.0 + 60_f64.ln() + ln_choose(59, 15)) < 4.0);
    let trap = point(&energy, settings.start(Start::Clique));
    assert_eq!((trap.converged(), trap.stable), (false, Some(false)));
}

#[test]
fn annealing_finds_a_ground_state_that_no_start_has() {
    // Five paths of two edges beside a triangle, or the like.
    let energy = energy("(triangles-1)^2 + sum(abs(s-2)) + (sum(k==2)-7)^2", 20, 11);
    assert_exact(&point(&energy, settings(&energy, &[0.15])), &Exact::new(&energy).unwrap());
}

#[test]
fn tempering_is_right_across_a_barrier_that_no_replica_crosses() {
    let energy = energy("-sum(k^2)/2", 120, 30);
    let exact = Exact::new(&energy).unwrap();
    let results =
        run(&energy, settings(&energy, &[2.8, 3.42, 4.5]), Method::Temper(Tempering::default()));
    results.points.iter().for_each(|point| assert_exact(point, &exact));
}

#[test]
fn threads_shards_and_pauses_in_the_weighing_do_not_matter() {
    let energy = energy("-sum(k^2)/2", 120, 30);
    let (format, control) = (Format::new(*b"SAMPLER\0", 1).with_names(), Control::default());
    let settings = settings(&energy, &[3.2]).steps(50_000);
    let whole = run(&energy, settings.clone(), Method::Simulate);
    assert_eq!(whole.points[0].phases.iter().filter(|phase| phase.share > 0.0).count(), 2);

    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let shards = [1, 0].map(|index| {
        let mut sampler =
            Sampler::new(settings.clone().shard(Shard::new(index, 2).unwrap()), Method::Simulate)
                .unwrap();
        pool.install(|| sampler.finish(&energy)).unwrap();
        sampler
    });
    assert!(Sampler::merge(shards).unwrap().results() == whole);

    control.pause();
    let mut weighing = Weighing::new(&settings, at(3.2)).unwrap();
    for round in 0.. {
        if weighing.is_finished() {
            break;
        } else if round % 23 == 0 {
            weighing = format.decode(&format.encode(&weighing).unwrap()).unwrap();
        }
        weighing.run(&energy, &control).unwrap();
    }
    let mut unpaused = Weighing::new(&settings, at(3.2)).unwrap();
    unpaused.run(&energy, &Control::default()).unwrap();
    assert!(weighing.phases() == unpaused.phases());
}

#[test]
fn a_staircase_of_phases_is_followed_to_its_foot() {
    // Each lone edge that splits off the dense rest lowers the energy, and needs two bare vertices at once.
    let energy = energy("-smax-3.31*sum(sqrt(s))", 18, 39);
    let mut weighing =
        Weighing::new(&settings(&energy, &[]).steps(1).start(Start::Random), at(0.1)).unwrap();
    weighing.run(&energy, &Control::default()).unwrap();
    let largest = |edges: Vec<_>| {
        graphgas_graph_core::Graph::from_edges(18, edges).unwrap().largest_component()
    };
    assert!(weighing.phases().into_iter().any(|phase| largest(phase.typical) == 35));
}

#[test]
fn a_short_lived_phase_that_chains_seldom_enter_is_weighed() {
    // The random graph has 0.3% of the weight, and a third of the heat capacity.
    let energy = energy("sum(min(k,4))", 38, 7);
    for seed in 0..4 {
        assert_exact(
            &point(&energy, settings(&energy, &[0.1295]).seed(seed)),
            &Exact::new(&energy).unwrap(),
        );
    }
}

#[test]
fn dense_pieces_are_counted_and_drawn_on_any_number_of_shards() {
    // No vertex can move between the pieces, and two ways to share them out matter.
    let energy = energy("sum(s==2)+0.36*sum(s^2)/10", 15, 40);
    let settings = settings(&energy, &[0.4715]).steps(100_000);
    let whole = run(&energy, settings.clone(), Method::Simulate);
    assert_exact(&whole.points[0], &Exact::new(&energy).unwrap());
    assert!(whole.points[0].is_counted && whole.points[0].phi_k.unwrap().error > Some(0.0));
    let shards = [1, 0].map(|index| {
        let settings = settings.clone().shard(Shard::new(index, 2).unwrap());
        let mut sampler = Sampler::new(settings, Method::Simulate).unwrap();
        sampler.finish(&energy).unwrap();
        sampler
    });
    assert!(Sampler::merge(shards).unwrap().results() == whole);
}

#[test]
fn frozen_graphs_that_scouts_hop_between_are_not_taken_for_one() {
    // Two triangles and the complete graph are both ground states. By brute force, ⟨M⟩ is 7.63857.
    let (energy, settings) =
        varying("-sum(t>0)+0.22*abs(kmax-2)-4.75*transitivity", 6, 0.46, 0.1575);
    let point = point(&energy, settings.seed(5485).max_steps(200_000));
    assert!(!point.converged() || sigmas(point.edges, 7.63857) < 4.0, "{:?}", point.edges);
    assert!(point.edges.unwrap().error > Some(0.05));
}

#[test]
fn rare_states_beside_a_frozen_graph_count_in_its_heat_capacity() {
    // A random graph that scouts hop to, and excited states that no single chain gets all of.
    for (formula, nodes, edges, temperature, seed) in
        [("sum(abs(k-3))-0.29*sum(k^2)", 29, 19, 0.9133, 9138), ("-squares/2", 9, 11, 0.2222, 9068)]
    {
        let energy = energy(formula, nodes, edges);
        let exact = Exact::new(&energy).unwrap().at(at(temperature)).unwrap();
        let point = point(&energy, settings(&energy, &[temperature]).seed(seed));
        let gap = sigmas(point.heat_capacity, exact.heat_capacity);
        assert!(point.converged() && gap < 4.0, "{formula}: {:?}", point.heat_capacity);
    }
}

#[test]
fn a_sparse_phase_of_one_energy_is_mixed_with_the_complete_graph() {
    // By brute force, ⟨M⟩ is 3.37718.
    let (energy, settings) = varying("-(triangles-2)^2/2", 6, -1.64, 6.461);
    let point = point(&energy, settings.seed(11392));
    assert!(point.converged() && sigmas(point.edges, 3.37718) < 4.0, "{:?}", point.edges);
}

#[test]
fn a_long_tail_of_hubs_that_hardly_moves_the_averages_is_no_obstacle() {
    let energy = energy("-sum(k^2)/2", 96, 24);
    assert_exact(&point(&energy, settings(&energy, &[3.5])), &Exact::new(&energy).unwrap());
}

#[test]
fn walls_against_negligible_phases_do_not_cut_off_an_excited_state() {
    let energy = energy("kmax^2/4-0.43*nmax-3.04*squares/2", 16, 7);
    let point = point(&energy, settings(&energy, &[0.13]).seed(34204));
    assert_exact(&point, &Exact::new(&energy).unwrap());
}

#[test]
fn a_size_that_varies_at_one_energy_allows_for_unseen_defects_too() {
    // Graphs with a degree of 6 have 0.4% of the weight, and no scout finds them.
    let energy = energy("-gwesp(0.5)", 11, 12);
    let point = point(&energy, settings(&energy, &[0.1982]).seed(35081));
    assert_exact(&point, &Exact::new(&energy).unwrap());
}

/// Some of the scouts cross the barrier during their walk.
#[test]
fn scouts_that_hop_do_not_join_two_phases_into_one() {
    let settings =
        Settings::new(Size::new(83, 41).unwrap(), []).log_fugacity(-2.766).max_steps(1_000_000);
    let energy = "-ln(10)*(components+isolated)".parse::<Formula>().unwrap();
    let energy = energy.tabulate_up_to(settings.scouted_size()).unwrap();
    for seed in 1038..1042 {
        let mut weighing =
            graphgas_mc_engine::Weighing::new(&settings.clone().seed(seed), at(1.0)).unwrap();
        weighing.run(&energy, &graphgas_mc_engine::Control::default()).unwrap();
        let edges = Vec::from_iter(weighing.phases().iter().map(|phase| phase.typical.len()));
        assert!(edges.iter().any(|&it| it < 60) && edges.iter().any(|&it| it > 110), "{edges:?}");
    }
}
