use graphgas_dynamics::{Doubt, Kinetics, Lifetime, Passage, Runs};
use graphgas_energies::Formula;
use graphgas_graph_core::{Attribute, Size};
use graphgas_mc_engine::Start;

use super::*;

fn flips(process: Process, nu: f64, nodes: u64, edges: u64) -> Process {
    process.kinetics(Kinetics::Flip(nu)).start(Size::new(nodes, edges).unwrap(), Start::Random)
}

fn lifetime(process: Process, until: &str, precision: f64) -> Lifetime {
    let until = Some(until).filter(|it| !it.is_empty()).map(|it| it.parse().unwrap());
    let runs = Runs::new(16).seed(1).measures(["edges".parse().unwrap()]);
    Lifetime::new([process], until, runs).unwrap().precision(precision).unwrap()
}

fn passage(mut lifetime: Lifetime) -> Passage {
    lifetime.run(&Control::default()).unwrap();
    lifetime.passages().remove(0)
}

#[track_caller]
fn assert_time(found: &Passage, ln_time: f64) {
    assert_eq!(found.doubt, None, "{:?}", found.ln_time);
    assert_near(found.ln_time.unwrap(), ln_time, "ln τ");
}

/// For flips of pairs in two groups, whose weight depends on the edges in each. States are taken out of the
/// chain one by one, without a subtraction.
fn exact(
    sites: [usize; 2],
    ln_weight: impl Fn([f64; 2]) -> f64,
    start: usize,
    has_arrived: impl Fn([usize; 2]) -> bool,
) -> f64 {
    let states = (0..=sites[0]).flat_map(|a| (0..=sites[1]).map(move |b| [a, b]));
    let mut states = Vec::from_iter(states.filter(|&state| !has_arrived(state)));
    states.sort_by_key(|&state| state != [start, 0]);
    // The time, the rate to the goal, and the rate to each state.
    let rates = |&from: &[usize; 2]| {
        let mut row = vec![0.0; 2 + states.len()];
        row[0] = 1.0;
        for (group, adds) in [(0, true), (0, false), (1, true), (1, false)] {
            let (count, mut to) =
                (if adds { sites[group] - from[group] } else { from[group] }, from);
            to[group] = if adds { to[group] + 1 } else { to[group].saturating_sub(1) };
            let gain = ln_weight(to.map(|it| it as f64)) - ln_weight(from.map(|it| it as f64));
            row[states.iter().position(|&it| it == to).map_or(1, |at| 2 + at)] +=
                count as f64 * gain.min(0.0).exp();
        }
        row
    };
    let mut rows = Vec::from_iter(states.iter().map(rates));
    while let Some(last) = rows.pop() {
        let own = 2 + rows.len();
        let leaving: f64 = last[1..own].iter().sum();
        if rows.is_empty() {
            return (last[0] / leaving).ln();
        }
        for row in rows.iter_mut().filter(|row| row[own] > 0.0) {
            let share = row[own] / leaving;
            row.iter_mut().zip(&last).for_each(|(rate, onward)| *rate += share * onward);
        }
    }
    unreachable!("the start is a state")
}

fn magnet() -> Process {
    flips(process("-5*edges^2/(N*(N-1))", 1.0), -2.4, 10, 0)
}

#[test]
fn a_short_lifetime_is_run_whole() {
    let found = passage(lifetime(magnet(), "edges>=23", 0.02));
    assert_time(&found, 2.8951);
    assert!(found.interfaces.is_empty() && found.measures[0].unwrap().value == 23.0);
    let summed =
        exact([45, 0], |[edges, _]| 5.0 * edges * edges / 90.0 - 2.4 * edges, 0, |it| it[0] >= 23);
    assert!((summed - 2.8951).abs() < 1e-4);
}

#[test]
fn a_long_one_is_reached_by_forward_flux() {
    let found = passage(lifetime(
        flips(process("-6*edges^2/(N*(N-1))", 1.0), -3.0, 20, 0),
        "edges>=95",
        0.2,
    ));
    assert_time(&found, 23.0709);
    assert!(found.interfaces[0].len() > 8 && found.wells == 1);
}

#[test]
fn wells_on_the_way_and_behind_the_start_hold_it_up() {
    let energy = || process("-4.5*edges^2/78 - 22*exp(-((edges-39)/8)^2)", 1.0);
    let ln_weight = |nu: f64| {
        move |[m, _]: [f64; 2]| {
            4.5 * m * m / 78.0 + 22.0 * (-((m - 39.0) / 8.0).powi(2)).exp() + nu * m
        }
    };
    for (nu, start) in [(-4.4, 0), (-4.7, 39), (-4.9, 62)] {
        let found = passage(lifetime(flips(energy(), nu, 13, start as u64), "edges>=70", 0.2));
        assert_time(&found, exact([78, 0], ln_weight(nu), start, |it| it[0] >= 70));
        assert!(found.wells >= 2, "{}", found.wells);
    }
}

/// The pairs within one club fill up first. The condition counts all edges, most of which are noise.
#[test]
fn a_coordinate_that_is_partly_noise_gives_the_right_time() {
    let club = [Attribute::numbers("club", (0..11).map(|vertex| Some(f64::from(vertex < 9))))];
    let energy =
        Formula::with_attributes("-4*edge_sum(club[1]*club[2])^2/36", &club, |it| it.to_string());
    let process = flips(Process::new(energy.unwrap(), Temperature::new(1.0).unwrap()), -3.7, 11, 0);
    let summed = exact([36, 19], |[a, b]| a * a / 9.0 - 3.7 * (a + b), 0, |[a, b]| a + b >= 30);
    assert_time(&passage(lifetime(process, "edges>=30", 0.15)), summed);
}

#[test]
fn without_a_condition_it_waits_for_the_other_phase() {
    let found = passage(lifetime(flips(process("-3*edges^2/66", 1.0), -2.8, 12, 0), "", 0.1));
    let (_, exits) = found.phases.clone().unwrap();
    let least: usize = exits[0].1.strip_prefix("edges >= ").unwrap().parse().unwrap();
    assert!(exits.len() == 1 && least > 55);
    assert_time(
        &found,
        exact([66, 0], |[edges, _]| edges * edges / 22.0 - 2.8 * edges, 0, |it| it[0] >= least),
    );
}

/// One passage in a thousand falls into the dense phase first, and the exact ln τ is 28.29.
#[test]
fn a_rare_trap_off_the_coordinate_is_not_passed_over() {
    let found = passage(
        lifetime(flips(process("-0.3*edges^2", 1.0), -5.0, 7, 0), "sum(k==1)>=4", 0.2)
            .max_steps(100_000_000),
    );
    assert_time(&found, 28.29);
}

#[test]
fn what_has_no_time_says_why() {
    let fixed = |energy: &str| process(energy, 1.0).start(Size::new(8, 4).unwrap(), Start::Star);
    for (process, until, doubt) in [
        (magnet(), "edges>45", Doubt::Impossible),
        (magnet(), "edges<3", Doubt::AtOnce),
        (magnet(), "edges==7.5", Doubt::OutOfReach),
        (fixed("0"), "triangles>=2", Doubt::OutOfReach),
        (flips(process("0", 1.0), -1.0, 12, 18), "", Doubt::NoOtherPhase),
        (
            process("0", 1.0).start(Size::new(10, 5).unwrap(), Start::Random),
            "",
            Doubt::NoOtherPhase,
        ),
    ] {
        let found = passage(lifetime(process, until, 0.1).max_steps(50_000_000));
        assert_eq!((found.doubt, found.ln_time), (Some(doubt), None), "{until}");
    }
}

#[test]
fn pauses_change_nothing() {
    let whole = lifetime(
        flips(process("-3.6*edges^2/36 - triangles/50", 1.0), -3.7, 9, 0),
        "edges>=25",
        0.3,
    );
    let paused = with_pauses(whole.clone(), |it, control| {
        it.run(control).map(|()| it.is_finished()).unwrap()
    });
    let found = passage(whole);
    assert!(!found.interfaces.is_empty());
    assert_eq!(paused.passages(), [found]);
}
