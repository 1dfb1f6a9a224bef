//! The samplers against brute force, the exact methods and closed forms.

mod annealing;
mod canonical;
mod density;
mod phases;
mod reproducible;
mod scans;
mod stationary;

use graphgas_analysis::Estimate;
use graphgas_energies::{Formula, Hamiltonian, Temperature};
use graphgas_enumerate::Exact;
use graphgas_graph_core::Size;
use graphgas_mc_engine::{Method, Point, Results, Sampler, Settings};

fn energy(formula: &str, nodes: u64, edges: u64) -> Hamiltonian {
    formula.parse::<Formula>().unwrap().tabulate(Size::new(nodes, edges).unwrap()).unwrap()
}

fn at(value: f64) -> Temperature {
    Temperature::new(value).unwrap()
}

fn settings(energy: &Hamiltonian, temperatures: &[f64]) -> Settings {
    Settings::new(energy.size(), temperatures.iter().copied().map(at)).seed(1)
}

fn run(energy: &Hamiltonian, settings: Settings, method: Method) -> Results {
    Sampler::new(settings, method).unwrap().finish(energy).unwrap()
}

/// The distance from the exact value in standard errors, rounding apart.
fn sigmas(found: Option<Estimate>, exact: f64) -> f64 {
    let found = found.unwrap();
    (found.value - exact).abs() / (found.error.unwrap() + 1e-10 * exact.abs().max(1.0))
}

/// The point has converged, and every average is within 4 standard errors of the exact one.
#[track_caller]
fn assert_exact(point: &Point, exact: &Exact) {
    let temperature = point.temperature;
    assert_eq!(point.problems, [], "T = {temperature}");
    let exact = exact.at(temperature).unwrap();
    let pairs = [
        ("energy", point.energy, Some(exact.energy)),
        ("heat capacity", point.heat_capacity, Some(exact.heat_capacity)),
        ("phi_s", point.phi_s, exact.phi_s),
        ("phi_k", point.phi_k, exact.phi_k),
        ("ln Z", point.ln_z, point.ln_z.map(|_| exact.ln_z)),
    ];
    for (name, found, exact) in pairs {
        let near = exact.is_none_or(|exact| sigmas(found, exact) < 4.0);
        assert!(near, "{name} at T = {temperature}: {found:?} against {exact:?}");
    }
}
