//! The parts of a scan on made-up densities, and its ladder on graphs few enough to list.

use graphgas_analysis::transition::{Family, Knot, peaks};
use graphgas_analysis::{Estimate, ln_sum_exp};
use graphgas_energies::{Energy, Formula, Temperature};
use graphgas_graph_core::Size;

use super::Scan;
use super::axis::Axis;
use super::chart::Chart;
use super::diagram::Boundary;
use super::focus::{Focus, Scope, rungs_along};
use super::probe::{Finding, Probe, Station};
use super::runs::{self, Runs};
use crate::base::control::Control;
use crate::base::counting::ln_factorial;
use crate::chain::stationary::graphs;
use crate::ensemble::model::Model;
use crate::ladder::{Conditions, spacing};
use crate::phases::cloud::Cloud;
use crate::phases::system::{Query, System};
use crate::phases::weigh::basin::Basin;
use crate::pull::Weight;

/// A probe that has found X to have this mean and variance, beside a hub of this degree.
fn probe(axis: Axis<'_>, place: f64, [mean, variance, hub]: [f64; 3]) -> Probe {
    let samples =
        [-1.0, 1.0].map(|side| [side * variance.sqrt() - mean, 1000.0, hub + side, 500.0]);
    let [mean, variance] =
        [mean, variance].map(|value| Estimate::new(value, Some(1e-4 * variance.sqrt())));
    let station =
        Station { place, mean, variance, cloud: samples.iter().collect(), phase: 0, mixes: true };
    let finding = Some(Finding { stations: vec![station], ..Finding::default() });
    Probe { finding, ..Probe::new(axis, place, Query::default()).unwrap() }
}

/// Grants every request from a coarse grid on, and gives the places of the probes and those of the peaks.
fn refined(truth: impl Fn(f64) -> [f64; 3]) -> [Vec<f64>; 2] {
    let scan = Scan::over_temperature(Size::new(4000, 1000).unwrap(), 1);
    let axis = Axis::of(&scan.settings);
    let (mut probes, mut wanted) = (Vec::new(), vec![-1.0, -0.5, 0.0, 0.5, 1.0]);
    while !wanted.is_empty() {
        probes.extend(wanted.iter().map(|&place| probe(axis, place, truth(place.exp()))));
        wanted = Chart::new(axis, &probes).requests().iter().map(|request| request.place).collect();
        assert!(probes.len() < 100);
    }
    let peaks = peaks(axis.field, &Chart::new(axis, &probes).curve([].into_iter()), 2.0);
    [
        probes.iter().map(|probe| probe.place).collect(),
        peaks.iter().map(|peak| peak.place).collect(),
    ]
}

/// A background whose heat capacity is 100 at every β.
fn classical(beta: f64) -> [f64; 3] {
    [-100.0 / beta, 100.0 / (beta * beta), 5.0]
}

#[test]
fn a_smooth_curve_needs_no_more_probes_and_has_no_peak() {
    assert_eq!(refined(classical).map(|places| places.len()), [5, 0]);
}

#[test]
fn a_narrow_jump_between_two_probes_is_closed_in_on() {
    let (crossing, jump) = (0.2137_f64, 500.0);
    let [places, peaks] = refined(|beta| {
        let ([mean, variance, hub], share) =
            (classical(beta), 1.0 / (1.0 + (jump * (crossing.exp() - beta)).exp()));
        [mean + jump * share, variance + jump * jump * share * (1.0 - share), hub]
    });
    assert!(matches!(peaks[..], [peak] if (peak - crossing).abs() < 2.0 / jump), "{peaks:?}");
    assert!(places.len() < 25);
}

#[test]
fn an_order_parameter_that_changes_fast_draws_probes_though_the_energy_is_smooth() {
    let [places, _] = refined(|beta| {
        let [mean, variance, hub] = classical(beta);
        [mean, variance, if beta.ln() > 0.3 { 100.0 } else { hub }]
    });
    assert!(
        places.len() > 6 && places[5..].iter().all(|place| (0.0..0.5).contains(place)),
        "{places:?}"
    );
}

/// As under -k ln k, where hubs form at a little over the temperature at which they merge.
#[test]
fn a_peak_on_the_flank_of_a_jump_is_looked_at_wherever_the_probes_fall() {
    let mut scan = Scan::over_temperature(Size::new(4000, 1000).unwrap(), 1);
    let settings = scan.settings.clone();
    let axis = Axis::of(&settings);
    for shift in [0.0, 0.1, 0.2, 0.3] {
        let step = |beta: f64, [at, rate, rise]: [f64; 3]| {
            let share = 1.0 / (1.0 + (rate * (at - beta)).exp());
            [rise * share, rate * rise * share * (1.0 - share)]
        };
        let steps = [[1.3, 14.0, 250.0], [1.5, 2.0, 1400.0], [1.6, 60.0, 60.0]];
        let at = |place: f64| {
            let [mean, variance] =
                [0, 1].map(|it| steps.iter().map(|&own| step(place.exp(), own)[it]).sum());
            probe(axis, place, [mean, variance, 5.0])
        };
        let mut wanted = Vec::from_iter((-4..5).map(|it| shift + 0.4 * f64::from(it)));
        scan.probes.clear();
        while !wanted.is_empty() {
            scan.probes.extend(wanted.into_iter().map(at));
            wanted = Chart::new(axis, &scan.probes).requests().iter().map(|it| it.place).collect();
        }
        let unread = scan.unread_peaks(&Chart::new(axis, &scan.probes));
        assert!(unread.iter().any(|[place, width]| (place - 0.28).abs() < *width), "{unread:?}");
    }
}

#[test]
fn a_probe_that_was_overruled_is_not_asked_for_again() {
    let scan = Scan::over_temperature(Size::new(4000, 1000).unwrap(), 1);
    let axis = Axis::of(&scan.settings);
    let mut probes = Vec::from([(0.0, 0.0), (0.4, 500.0)].map(|(place, jump): (f64, f64)| {
        let [mean, variance, hub] = classical(place.exp());
        probe(axis, place, [mean + jump, variance, hub])
    }));
    for expected in [vec![false], vec![true], vec![]] {
        let requests = Chart::new(axis, &probes).requests();
        let asked = Vec::from_iter(requests.iter().map(|it| it.is_precise));
        assert_eq!(asked, expected);
        for is_precise in asked {
            let probe = Probe::new(axis, 0.2, Query { is_precise, ..Query::default() }).unwrap();
            probes.push(Probe { finding: Some(Finding::default()), ..probe });
        }
    }
}

#[test]
fn a_jump_between_two_probes_of_one_phase_each_is_seen_however_close_they_are() {
    let scan = Scan::over_temperature(Size::new(4000, 1000).unwrap(), 1);
    let axis = Axis::of(&scan.settings);
    let probes = [-0.4, 0.0, 1e-3, 0.4].map(|place: f64| {
        let [mean, variance, hub] = classical(place.exp());
        probe(axis, place, [mean + 500.0 * f64::from(place > 0.0), variance, hub])
    });
    let jumps =
        Vec::from_iter(Chart::new(axis, &probes).jumps().map(|pair| pair.map(|it| it.place)));
    assert_eq!(jumps, [[0.0, 1e-3]]);
}

/// From its place, and the mean and the variance of X with their errors.
fn noisy(axis: Axis<'_>, [place, mean, of_mean, variance, of_variance]: [f64; 5]) -> Probe {
    let mut probe = probe(axis, place, [mean, variance, 5.0]);
    let station = &mut probe.finding.as_mut().unwrap().stations[0];
    (station.mean.error, station.variance.error) = (Some(of_mean), Some(of_variance));
    probe
}

/// The probes of -k ln k, whose hubs form at 0.286 and merge at 0.465.
#[test]
fn a_broad_row_does_not_stand_for_the_next_peak_too() {
    let mut scan = Scan::over_temperature(Size::new(1000, 250).unwrap(), 1);
    let settings = scan.settings.clone();
    let axis = Axis::of(&settings);
    let probes = [
        [-0.9, 224.7, 0.7, 194.0, 12.0],
        [-0.5, 270.3, 0.8, 248.0, 17.0],
        [-0.1, 363.8, 1.0, 392.0, 24.0],
        [0.1, 469.7, 1.3, 776.0, 44.0],
        [0.2, 575.1, 2.0, 1255.0, 88.0],
        [0.3, 770.8, 2.2, 1564.0, 112.0],
        [0.4, 950.5, 2.1, 1081.0, 78.0],
        [0.45, 1057.0, 13.9, 2553.0, 173.0],
        [0.575, 1271.0, 4.1, 775.0, 263.0],
        [0.6, 1294.0, 1.1, 401.0, 29.0],
        [0.7, 1345.0, 0.6, 173.0, 11.0],
        [0.9, 1376.0, 0.2, 22.0, 2.0],
    ];
    scan.probes = probes.map(|it| noisy(axis, it)).into();
    let knots = [[0.16, 530.0, 920.0], [0.28, 730.0, 1640.0], [0.34, 855.0, 1267.0]]
        .map(|[place, mean, variance]| Knot { place, moments: [mean, variance], error: 20.0 });
    let (width, open) = (Estimate::new(0.1, None), Boundary::open(axis, 0.286, 0.003, 1640.0));
    let rows = vec![Boundary { converged: true, width, ..open }];
    let finding = Finding { knots: knots.into(), rows, ..Finding::default() };
    let (scope, aim) = (Scope::Peak, Some(0.25));
    scan.foci.push(Focus { scope, aim, follows: 0, runs: None, moves: 0, seconds: 0.0, finding });
    let unread = scan.unread_peaks(&Chart::new(axis, &scan.probes));
    assert!(unread.iter().any(|[place, width]| (place - 0.465).abs() < *width), "{unread:?}");
}

/// The probes of -smax in a sparse graph, whose errors are large beside the short steps across its peak.
#[test]
fn a_peak_among_noisy_probes_is_looked_at_where_it_is() {
    let mut scan = Scan::over_temperature(Size::new(8000, 580).unwrap(), 1);
    let settings = scan.settings.clone();
    let axis = Axis::of(&settings);

    scan.probes = Vec::from(
        [
            [-2.08, 4.68, 0.26, 0.99, 0.12],
            [-1.68, 4.656, 0.11, 0.97, 0.18],
            [-1.28, 4.75, 0.24, 1.09, 0.17],
            [-0.88, 4.688, 0.1, 1.26, 0.22],
            [-0.48, 5.367, 0.2, 3.1, 0.7],
            [-0.08, 6.555, 0.27, 9.4, 3.4],
            [0.12, 12.09, 0.9, 103.0, 28.0],
            [0.17, 30.45, 4.2, 686.0, 109.0],
            [0.22, 96.95, 2.7, 780.0, 84.0],
            [0.32, 169.1, 2.0, 525.0, 69.0],
            [0.72, 389.5, 1.2, 188.0, 21.0],
            [1.12, 511.5, 0.95, 63.4, 8.4],
            [1.52, 564.0, 0.35, 15.3, 1.9],
            [1.92, 576.5, 0.11, 1.53, 0.21],
        ]
        .map(|it| noisy(axis, it)),
    );
    let chart = Chart::new(axis, &scan.probes);
    let [[place, width]] = scan.unread_peaks(&chart)[..] else { panic!("there is one peak") };
    assert!((place - 0.195).abs() < width, "{place} ± {width}");

    // A focus that has set out for it, and has come to nothing elsewhere, does not make it go away.
    let knots =
        [0.45, 0.6].map(|place| Knot { place, moments: [600.0 * place, 330.0], error: 3.0 });
    let finding = Finding { knots: knots.into(), ..Finding::default() };
    let (scope, aim) = (Scope::Peak, Some(place));
    scan.foci.push(Focus { scope, aim, follows: 0, runs: None, moves: 1, seconds: 0.0, finding });
    assert!(matches!(&scan.boundaries(&chart)[..], [row] if !row.converged));
}

#[test]
fn rungs_are_even_in_the_logarithm_where_the_heat_capacity_is_constant() {
    let scan = Scan::over_temperature(Size::new(4000, 1000).unwrap(), 1);
    let curve = Vec::from_iter(
        (0..=40).map(|step| f64::from(step) / 20.0).map(|place| [place, classical(place.exp())[0]]),
    );
    let rungs = rungs_along(Axis::of(&scan.settings), &curve).unwrap();
    assert!(
        rungs
            .windows(2)
            .all(|pair| (10.0 * (pair[1] - pair[0]) / spacing::STEP - 1.0).abs() < 0.05),
        "{rungs:?}"
    );
}

#[test]
fn each_rung_samples_its_own_ensemble_and_all_join_to_those_between() {
    let along_edges = Scan::over_log_fugacity(6, Temperature::new(1.0).unwrap(), 1).unwrap();
    for scan in [along_edges, Scan::over_temperature(Size::new(6, 7).unwrap(), 1)] {
        let (axis, control) = (Axis::of(&scan.settings), Control::default());
        let formula = "-sum(k^2)/12 - triangles/2".parse::<Formula>().unwrap();
        let energy = formula.tabulate_up_to(scan.size()).unwrap();
        let all = Vec::from_iter(graphs(6, axis.field.is_thermal().then_some(7)));
        let exact = |place: f64| {
            let weighted = all.iter().map(|graph| {
                let (own, edges) = (energy.energy(graph), f64::from(graph.edge_count()));
                let (x, rest) = if axis.field.is_thermal() { (-own, 0.0) } else { (edges, -own) };
                (x, (axis.field.lambda(place) * x + rest).exp())
            });
            weighted.clone().map(|(x, weight)| x * weight).sum::<f64>()
                / weighted.map(|it| it.1).sum::<f64>()
        };
        let (places, model) = (vec![-2.0, -1.3, -0.6, 0.1], Model::of(&energy));
        let start = |_, _| all[all.len() / 2].edges().to_vec();
        let mut runs =
            Runs::new(axis, (places.clone(), 0), [4000, 16], Conditions::default(), start);
        Runs::advance([&mut runs], &System::new(&scan.settings, &model, &control, None)).unwrap();
        let densities = runs::join(axis, &[(&runs, None)]).densities;
        let at_rungs = (0..)
            .zip(places)
            .map(|(rung, place)| (place, runs.diagnose(axis, rung).unwrap()[0].estimate));
        let between = (-1.0, densities.measure(|it| it.moments(axis.field.lambda(-1.0))[0]));
        for (place, found) in at_rungs.chain([between]) {
            assert!(
                (found.value - exact(place)).abs() < 4.0 * found.error.unwrap(),
                "{place}: {found:?}, {}",
                exact(place)
            );
        }
    }
}

#[test]
fn a_stop_whose_runs_sit_in_two_states_explains_no_rise() {
    let scan = Scan::over_temperature(Size::new(4000, 1000).unwrap(), 1);
    let axis = Axis::of(&scan.settings);
    // Runs that are stuck have a wide error, and those that hop have not.
    for (step, error, is_blurred) in [(200.0, 60.0, true), (200.0, 0.1, true), (0.0, 60.0, false)] {
        let mut probes = [-0.2, -0.1, 0.0, 0.1, 0.2].map(|place: f64| {
            let [mean, variance, hub] = classical(place.exp());
            let past = if place == 0.0 { 0.5 } else { f64::from(place > 0.0) };
            probe(
                axis,
                place,
                [mean + step * past, variance + step * step * past * (1.0 - past), hub],
            )
        });
        probes[2].finding.as_mut().unwrap().stations[0].mean.error = Some(error);
        let chart = Chart::new(axis, &probes);
        let places = Vec::from_iter(chart.blurs().iter().flatten().map(|it| it.place));
        assert_eq!(places.contains(&0.1), is_blurred);
        assert!(places.iter().all(|place| place.abs() <= 0.1));
    }
}

#[test]
fn a_probe_that_could_not_tell_its_phases_apart_gives_way_to_one_that_could() {
    let scan = Scan::over_temperature(Size::new(4000, 1000).unwrap(), 1);
    let axis = Axis::of(&scan.settings);
    let weighed = |place: f64, xs: [f64; 2], lead: f64, error: f64| {
        let mut probe = probe(axis, place, [xs[0], 1.0, 5.0]);
        let phase = |(x, weight): (f64, f64)| {
            let cloud: Cloud = [[-x, 1000.0, 5.0, 500.0]].iter().collect();
            Basin {
                name: String::new(),
                sighted: cloud.clone(),
                cloud,
                graphs: Vec::new(),
                cell: None,
                lasts: true,
                is_frozen: false,
                excitations: None,
                far_defects: None,
                is_confirmed: true,
                is_blurred: false,
                is_given: false,
                matters: true,
                weight: Weight::precise(Estimate::new(weight, Some(error))),
                routes: Vec::new(),
            }
        };
        probe.weighing.phases = xs.into_iter().zip([lead, 0.0]).map(phase).collect();
        probe
    };
    // By the second, the phases cross at about -0.1.
    for (error, stops) in [(50.0, 1), (1.0, 2)] {
        let probes =
            [weighed(-0.02, [0.0, 300.0], 12.0, error), weighed(0.0, [300.0, 0.0], 30.0, 1.0)];
        assert_eq!(Chart::new(axis, &probes).stops.len(), stops);
    }
}

#[test]
fn carried_weights_place_a_crossing_within_their_errors() {
    const SITES: u32 = 45;
    let energy_at = |c: f64| {
        let formula = format!("-{c}*edges^3/{SITES}^2").parse::<Formula>().ok()?;
        formula.tabulate_up_to(Size::new(10, SITES.into()).ok()?).ok()
    };
    // The dense phase less the sparse one, which between them have all but a part in 10⁶ of the weight.
    let ln_ratio = |c: f64, nu: f64| {
        let sites = f64::from(SITES);
        let term = |m: f64| {
            nu * m - ln_factorial(m) - ln_factorial(sites - m) + c * m.powi(3) / (sites * sites)
        };
        let [sparse, dense] =
            [0..28, 28..SITES + 1].map(|range| ln_sum_exp(range.map(f64::from).map(term)));
        dense - sparse
    };
    let crossing = |c: f64| (0..20).fold(-c, |nu, _| nu - ln_ratio(c, nu) / f64::from(SITES));
    let squares = (0..6).map(|seed| {
        let fresh = |name: u64| {
            Scan::over_log_fugacity(10, Temperature::new(1.0).unwrap(), 3 * seed + name).unwrap()
        };
        let followed = |name: u64, c: f64, miss: f64| {
            let mut scan = fresh(name);
            scan.follow(&[crossing(c) + miss], &[]).unwrap();
            scan
        };
        let run = |mut scan: Scan, c: f64| {
            scan.run(&energy_at(c).unwrap(), &Control::default()).unwrap();
            scan
        };
        let [low, high] = [(0, 2.8), (1, 4.0)].map(|(name, c)| run(followed(name, c, 0.0), c));
        let mut middle = followed(2, 3.3, 0.4);
        middle.carry_weights(3.3, [(2.8, &low), (4.0, &high)], &energy_at).unwrap();
        let middle = run(middle, 3.3);
        let [probe] = &middle.probes[..] else { panic!("it has aimed again") };
        let carried = &probe.weighing.query.as_ref().unwrap().carried;
        assert!(
            probe
                .phases()
                .iter()
                .take(2)
                .all(|phase| carried.iter().any(|it| Some(it.ln_z) == phase.weight.estimate))
        );
        let found = middle.diagram().boundaries[0].at;
        ((found.value - crossing(3.3)) / found.error.unwrap()).powi(2)
    });
    // χ² with six degrees of freedom is over this once in 10⁴ times.
    assert!(squares.sum::<f64>() < 27.9);
}
