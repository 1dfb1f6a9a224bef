//! Which phases matter, and which of them to pull on next.

use graphgas_analysis::ln_sum_exp;

use super::basin::Basin;
use crate::ensemble::cell::{EDGES, ENERGY};
use crate::phases::cloud::jump;
use crate::phases::system::System;
use crate::pull::LARGEST_ERROR;
use crate::settings::Start;

/// A phase matters if it may change a variance by this share.
const NEGLIGIBLE: f64 = 1e-3;
/// When the time is up, a phase may keep a rough weight if it changes a variance by this share at
/// most, or if the error of its ln weight is no more than the second.
const TOLERABLE: f64 = 0.02;
const ROUGH: f64 = 0.9;
/// The error of the weights may move a mean by this many standard deviations from each side, which
/// is as much as the error of 1000 samples.
const OF_MEAN: f64 = 0.022;
/// A light phase that rules a variance gets its weight to this relative error.
const OF_VARIANCE: f64 = 0.1;
/// The error of a light phase's ln weight that is asked for, and its share of the distance to the
/// heaviest: for a table of phases, and for a warning.
const LISTED: [f64; 2] = [0.1, 0.002];
const WARNED: [f64; 2] = [1.0, 0.01];

/// The same in a scan, with the error that it makes in ln T or in ν.
const GUESSED: [f64; 2] = [1.0, 0.01];
pub(crate) const LOCATED: [f64; 2] = [0.1, 0.0015];
/// A phase that takes over within this distance in ln T or in ν is the rival that was expected.
pub(crate) const NEARBY: f64 = 0.04;

/// A transition whose place is less sure than this, in ln T or in ν, has not converged.
pub(crate) const ROUGH_PLACE: f64 = 0.015;

/// The phase that is heaviest by the estimates, among those that matter.
pub(crate) fn heaviest(phases: &[Basin]) -> usize {
    let candidates = (0..phases.len()).filter(|&index| phases[index].matters);
    candidates
        .rev()
        .max_by(|&a, &b| phases[a].ln_weight().value.total_cmp(&phases[b].ln_weight().value))
        .unwrap_or(0)
}

/// The share of each phase in the equilibrium.
pub(crate) fn shares(ln_weights: impl Iterator<Item = Option<f64>> + Clone) -> Vec<f64> {
    let total = ln_sum_exp(ln_weights.clone().flatten());
    ln_weights
        .map(|ln_weight| ln_weight.map_or(0.0, |ln_weight| (ln_weight - total).exp()))
        .collect()
}

/// 1 + D², for the distance D of a phase from the `main` one in the latter's standard deviations.
fn leverage(phase: &Basin, main: &Basin, temperature: f64) -> f64 {
    let of_feature = |feature: usize| {
        let width = main.cloud.spread(feature).max(jump(feature, temperature) / 20.0);
        phase.cloud.distance(&main.cloud, feature) / width
    };
    1.0 + (0..phase.cloud.mean.len()).map(of_feature).fold(0.0, f64::max).powi(2)
}

/// How fast the ratio of two phases changes along a scan.
fn steepness(system: &System<'_>, a: &Basin, b: &Basin) -> f64 {
    match system.query.is_some_and(|query| query.is_along_edges) {
        true => a.cloud.distance(&b.cloud, EDGES),
        false => system.beta() * a.cloud.distance(&b.cloud, ENERGY),
    }
}

/// Marks the phases whose upper bounds do not rule them out.
pub(crate) fn sift(system: &System<'_>, phases: &mut [Basin]) {
    let Some(surest) = phases.iter().max_by(|a, b| a.weight.low.total_cmp(&b.weight.low)) else {
        return;
    };
    let matters = |phase: &Basin| {
        let margin = match system.query {
            Some(query) if query.is_precise => 5.0 + NEARBY * steepness(system, phase, surest),
            Some(_) => 0.0,
            None => (leverage(phase, surest, system.temperature.value()) / NEGLIGIBLE).ln(),
        };
        phase.weight.high + margin >= surest.weight.low
    };
    // What was ruled out before it got a cell stays so, though the bound that did it may be gone.
    let is_in_the_running = |phase: &Basin| phase.matters || phase.cell.is_some();
    let verdicts: Vec<bool> =
        phases.iter().map(|phase| is_in_the_running(phase) && matters(phase)).collect();
    phases.iter_mut().zip(verdicts).for_each(|(phase, matters)| phase.matters = matters);
}

/// Whether the weights are good enough to mix the phases with. Rough ones will do, as long as
/// their errors hold.
pub(crate) fn is_decided(phases: &[Basin], temperature: f64) -> bool {
    let Some(main) = phases.get(heaviest(phases)) else { return false };
    let will_do = |phase: &Basin| {
        let effect = (phase.ln_weight().value - main.ln_weight().value
            + 1.5 * phase.error().hypot(main.error()))
        .exp()
            * leverage(phase, main, temperature);
        (phase.weight.is_precise && main.weight.is_precise)
            || (phase.weight.estimate.is_some() && effect < TOLERABLE)
            || phase.error().hypot(main.error()) <= ROUGH
    };
    phases.iter().filter(|phase| phase.matters && !std::ptr::eq(*phase, main)).all(will_do)
}

/// Whether a precise probe still has a rival whose crossing would be too rough for a row.
pub(crate) fn is_roughly_placed(system: &System<'_>, phases: &[Basin]) -> bool {
    let main = &phases[heaviest(phases)];
    let is_rough = |phase: &Basin| {
        let error = phase.error().hypot(main.error());
        phase.matters
            && !std::ptr::eq(phase, main)
            && error > (0.7 * ROUGH_PLACE * steepness(system, phase, main)).max(0.35)
    };
    system.query.is_some_and(|query| query.is_precise) && phases.iter().any(is_rough)
}

/// The error that each ln weight should have. An infinite one needs no work.
pub(crate) fn wanted_errors(system: &System<'_>, phases: &[Basin]) -> Vec<f64> {
    let main = heaviest(phases);
    let shares = shares(phases.iter().map(|phase| phase.matters.then(|| phase.ln_weight().value)));
    let is_outweighed = system.settings.start != Start::Mixed && !phases[main].is_given;
    let wanted = |(index, (phase, share)): (usize, (&Basin, f64))| {
        let behind = phases[main].ln_weight().value - phase.ln_weight().value;
        let within = |[least, of_distance]: [f64; 2], is_asked: bool| {
            if is_asked { least.max(of_distance * behind) } else { f64::INFINITY }
        };
        let effect = share * leverage(phase, &phases[main], system.temperature.value());
        let for_mixing = match phase.matters && index != main {
            true if system.query.is_some() => {
                let is_precise = system.query.is_some_and(|query| query.is_precise);
                let [least, along] = if is_precise { LOCATED } else { GUESSED };
                least.max(along * steepness(system, phase, &phases[main]))
            }
            true => (OF_MEAN / (share * (1.0 - share)).sqrt())
                .min(OF_VARIANCE.max(0.003 / effect))
                .min(LARGEST_ERROR),
            false => f64::INFINITY,
        };
        for_mixing
            .min(within(LISTED, system.settings.by_phase && phase.lasts && index != main))
            .min(within(WARNED, is_outweighed && phase.is_given))
    };
    let mut errors: Vec<f64> = phases.iter().zip(shares).enumerate().map(wanted).collect();
    errors[main] = errors.iter().copied().fold(f64::INFINITY, f64::min);
    if system.settings.by_phase || system.wants_total {
        errors[main] = errors[main].min(LISTED[0]);
    }
    errors
}

/// Begins the next round on the phases that are least sure, and gives its cost in seconds. It begins
/// nothing and gives `None` if all are sure enough, or if the round would cost more than `seconds`.
pub(crate) fn begin_round(system: &System<'_>, phases: &mut [Basin], seconds: f64) -> Option<f64> {
    let wanted = wanted_errors(system, phases);
    let is_contested = phases.iter().filter(|phase| phase.matters).count() > 1;
    let lag = |phase: &Basin, wanted: f64| {
        let doubt = phase.error();
        (doubt > wanted && !phase.routes.is_empty())
            .then_some((is_contested && phase.matters, doubt))
    };
    let lags: Vec<_> =
        phases.iter().zip(&wanted).map(|(phase, &wanted)| lag(phase, wanted)).collect();
    let (is_urgent, worst) =
        lags.iter().flatten().copied().reduce(|a, b| if b > a { b } else { a })?;
    let (mut rounds, mut cost) = (Vec::new(), 0.0);
    for (index, phase) in phases.iter().enumerate() {
        // A rough weight may be ruled out at any moment, so only the widest bounds are worth narrowing.
        if lags[index].is_none_or(|lag| lag.0 != is_urgent || 2.5 * lag.1 < worst) {
            continue;
        }
        let route = phase.next_route(system)?;
        let affordable = [4.0, 2.0, 1.3].into_iter().find_map(|most_growth| {
            let round = phase.routes[route].next_round(wanted[index], most_growth);
            let more = phase.routes[route].seconds(system, round.stages_left());
            // Slower pulls throw away those before them, which only much slower ones are worth.
            (cost + more <= seconds && (most_growth >= 2.0 || !round.is_fresh()))
                .then_some((round, more))
        });
        if let Some((round, more)) = affordable {
            cost += more;
            rounds.push((index, route, round));
        }
    }
    let has_work = !rounds.is_empty();
    rounds.into_iter().for_each(|(index, route, round)| phases[index].routes[route].begin(round));
    has_work.then_some(cost)
}
