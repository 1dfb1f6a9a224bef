//! The phases of E = -Σ k ln k  counted, at M = N/4 unless M is given. Nothing here is sampled.

use graphgas_analysis::ln_sum_exp;

use crate::figures::model::{bisect, ln_choose, ln_factorial};

/// ln of the sum of exp(k ln k / T) x^j / j! over the j ends that a vertex has beside `own` others,
/// with k = j + `own`, and the mean j. The terms grow again for hubs, which are left out.
fn series(ln_x: f64, own: f64, temperature: f64) -> (f64, f64) {
    let term =
        |j: f64| (j + own) * (j + own).max(1.0).ln() / temperature + j * ln_x - ln_factorial(j);
    let mut terms: Vec<f64> = Vec::new();
    for next in (0..150).map(f64::from).map(term) {
        if terms.len() > 4 && (next > terms[terms.len() - 1] || next < terms[0] - 40.0) {
            break;
        }
        terms.push(next);
    }
    let total = ln_sum_exp(terms.iter().copied());
    (total, (0..).zip(terms).map(|(j, term)| f64::from(j) * (term - total).exp()).sum())
}

/// ln Z with one chosen vertex as a hub of this degree. The other edges pair up 2m ends in (2m - 1)!!
/// ways, and a saddle point shares out the ends.
fn with_hub(nodes: f64, hub: f64, temperature: f64) -> f64 {
    let edges = nodes / 4.0 - hub;
    let both = |ln_x: f64| {
        let [free, joined] = [0.0, 1.0].map(|own| series(ln_x, own, temperature));
        ((nodes - hub) * free.0 + hub * joined.0, (nodes - hub) * free.1 + hub * joined.1)
    };
    let ln_x = bisect(-6.0, -1.0, |ln_x| both(ln_x).1 < 2.0 * edges);
    let pairings = ln_factorial(2.0 * edges) - ln_factorial(edges) - edges * 2_f64.ln();
    ln_choose(nodes, hub) + hub * hub.max(1.0).ln() / temperature + pairings + both(ln_x).0
        - 2.0 * edges * ln_x
}

/// ln Z of the hub phase less that of the random graph, and the likeliest Φ_k of the former.
fn hub_phase(nodes: f64, temperature: f64) -> (f64, f64) {
    let at = |phi: f64| with_hub(nodes, phi * nodes / 4.0, temperature);
    let (step, least) = (1e-3, 0.15 * (1.0 - temperature));
    let phi = bisect(least, 0.6, |phi| at(phi + step) > at(phi - step));
    let curvature =
        (2.0 * at(phi) - at(phi + step) - at(phi - step)) / (step * nodes / 4.0).powi(2);
    let width = (std::f64::consts::TAU / curvature).sqrt().max(1.0);
    ((nodes * width).ln() + at(phi) - with_hub(nodes, 0.0, temperature), phi)
}

/// The T at which a hub weighs as much as the random graph, and its Φ_k there.
pub(super) fn hub_transition(nodes: f64) -> (f64, f64) {
    let temperature = bisect(0.78, 0.99, |temperature| hub_phase(nodes, temperature).0 > 0.0);
    (temperature, hub_phase(nodes, temperature).1)
}

/// The T at which the star weighs as much as all the graphs on the best number of vertices. Their
/// degrees are taken as equal, which makes it a lower bound where the star is perfect.
pub(crate) fn clique_transition(nodes: f64, edges: f64) -> f64 {
    let fewest = (0.5 + (0.25 + 2.0 * edges).sqrt()).ceil();
    bisect(0.1, 1.0, |temperature| {
        let core = |members: f64| {
            let graphs =
                ln_choose(nodes, members) + ln_choose(members * (members - 1.0) / 2.0, edges);
            graphs + 2.0 * edges * (2.0 * edges / members).ln() / temperature
        };
        let star = nodes.ln() + ln_choose(nodes - 1.0, edges) + edges * edges.ln() / temperature;
        (0..200).any(|step| core((fewest * (1.0 + f64::from(step) / 1000.0)).round()) > star)
    })
}
