//! Tracing a first-order line from one scan to the next, by carrying the weights of its two phases along it.

use graphgas_analysis::Estimate;
use graphgas_energies::{Hamiltonian, Temperature};

use super::Scan;
use super::axis::Axis;
use super::probe::{FARTHEST, Probe};
use crate::base::control::Control;
use crate::base::error::{SamplerError, require};
use crate::ensemble::model::Model;
use crate::phases::cloud::Carried;
use crate::phases::system::{Query, System};
use crate::phases::weigh::balance::LOCATED;
use crate::phases::weigh::carry;
use crate::phases::weighing::Weighing;
use crate::settings::Settings;

/// The seconds for all the walks of one scan, which cannot be paused.
const BUDGET: f64 = 4.0;
/// Nor may they take more than this share of what a neighbour spent on weighing the same phases.
const OF_WEIGHING: f64 = 0.7;
/// The steps of a first walk, and its sweeps in each ensemble.
const FIRST_PACE: [usize; 2] = [1, 8];
/// Neighbours overlap well enough at the first gap. More steps aim at the second.
const GAPS: [f64; 2] = [2.5, 1.5];
/// The times that a crossing is aimed at anew.
const MOST_AIMS: usize = 3;
/// Weights from both sides must agree within so many errors.
const AGREEMENT: f64 = 4.0;

/// The way from a weighed crossing of another scan to a place of this one.
struct Road<'a> {
    axis: Axis<'a>,
    from: &'a Probe,
    /// Those of the other parameter, there and here.
    values: [f64; 2],
    energy_at: &'a dyn Fn(f64) -> Option<Hamiltonian>,
    /// The steps and the sweeps that each of the two phases has needed so far.
    paces: [[usize; 2]; 2],
}

impl Road<'_> {
    /// The seconds that walks from there are worth. If it got its own weights so, then from further away.
    fn worth(&self) -> f64 {
        let Weighing { query, seconds, .. } = &self.from.weighing;
        if query.iter().all(|query| query.carried.is_empty()) {
            OF_WEIGHING * seconds
        } else {
            BUDGET
        }
    }

    /// The ensemble at a share of the way. T changes by equal factors, as it is often a power of the parameter.
    fn ensemble(&self, place: f64, share: f64) -> Option<(Settings, Hamiltonian)> {
        let (from, to) = (&self.from.weighing.settings, self.axis.settings_at(place));
        let between = |a: f64, b: f64| if share == 1.0 { b } else { a + share * (b - a) };
        let [a, b] = [from, &to].map(|it| it.temperatures[0].value());
        let temperature = Temperature::new(a.powf(1.0 - share) * b.powf(share)).ok()?;
        let nu = from
            .ensemble
            .log_fugacity
            .zip(to.ensemble.log_fugacity)
            .map_or(0.0, |(a, b)| between(a, b));
        let settings = Settings {
            temperatures: vec![temperature],
            ensemble: to.ensemble.at_fugacity(nu),
            ..to
        };
        Some((settings, (self.energy_at)(between(self.values[0], self.values[1]))?))
    }

    /// One of the two phases at a place, if it gets there to this `error` within the `seconds` that are left.
    fn carry(
        &mut self,
        side: usize,
        place: f64,
        error: f64,
        seconds: &mut f64,
    ) -> Result<Option<Carried>, SamplerError> {
        let (phase, control) = (&self.from.phases()[self.from.rivals()[side]], Control::default());
        loop {
            let [steps, sweeps] = self.paces[side];
            let ensembles =
                (0..=steps).map(|step| self.ensemble(place, step as f64 / steps as f64));
            let Some(ensembles) = ensembles.collect::<Option<Vec<_>>>() else { return Ok(None) };
            let models = Vec::from_iter(
                ensembles
                    .iter()
                    .map(|(settings, energy)| Model::of(energy).within(&settings.ensemble)),
            );
            let systems = ensembles
                .iter()
                .zip(&models)
                .map(|(it, energy)| System::new(&it.0, energy, &control, None));
            let systems = Vec::from_iter(systems);
            *seconds -= carry::seconds(&systems[0], phase, [steps, sweeps]);
            let walk = if *seconds > 0.0 { carry::walk(&systems, phase, sweeps)? } else { None };
            self.paces[side] = match walk {
                None => return Ok(None),
                // A gap falls with the square of the step.
                Some(walk) if walk.gap > GAPS[0] => {
                    [steps * (walk.gap / GAPS[1]).sqrt().ceil().min(16.0) as usize, sweeps]
                }
                Some(walk) if walk.error > error => [steps, 3 * sweeps],
                Some(walk) => return Ok(Some(walk.carried)),
            };
        }
    }

    /// Both phases at a place, in rising X.
    fn carry_both(
        &mut self,
        place: f64,
        seconds: &mut f64,
    ) -> Result<Option<[Carried; 2]>, SamplerError> {
        let jump = self.from.crossings(self.axis).first().map_or(0.0, |it| it.jump.abs());
        let error = LOCATED[0].max(LOCATED[1] * jump * self.axis.field.rate(self.from.place));
        let Some(one) = self.carry(0, place, error, seconds)? else { return Ok(None) };
        let mut both = self.carry(1, place, error, seconds)?.map(|other| [one, other]);
        let x = |it: &Carried| self.axis.conjugate(it.cloud.mean);
        both.iter_mut().for_each(|both| both.sort_by(|a, b| x(a).total_cmp(&x(b))));
        Ok(both)
    }

    /// Their crossing, by Newton's method from where it is expected. The slope of their ln ratio is the jump.
    fn trace(
        &mut self,
        expected: f64,
        seconds: &mut f64,
    ) -> Result<Option<(f64, [Carried; 2])>, SamplerError> {
        let (axis, mut place) = (self.axis, expected);
        for _ in 0..MOST_AIMS {
            let Some([low, high]) = self.carry_both(place, seconds)? else { break };
            let jump = axis.conjugate(high.cloud.mean) - axis.conjugate(low.cloud.mean);
            let step = (low.ln_z.value - high.ln_z.value) / jump;
            if step.abs() * axis.spread(&low.cloud).max(axis.spread(&high.cloud)) < 0.5 {
                return Ok(Some((place, [low, high])));
            }
            place = axis
                .field
                .place(axis.field.lambda(place) + step)
                .clamp(expected - FARTHEST, expected + FARTHEST);
        }
        Ok(None)
    }
}

/// The weighted mean of two weights of one phase, if they agree. They may have one source, so its error is the mean of theirs.
fn confirmed(a: Carried, b: &Carried) -> Option<Carried> {
    let (errors, step) = ([a.ln_z.error?, b.ln_z.error?], b.ln_z.value - a.ln_z.value);
    let both = errors[0].hypot(errors[1]);
    let share = (errors[0] / both).powi(2);
    let ln_z = Estimate::new(
        a.ln_z.value + share * step,
        Some(errors[0] + share * (errors[1] - errors[0])),
    );
    (step.abs() < AGREEMENT * both).then_some(Carried { ln_z, ..a })
}

impl Scan {
    /// The probe that has weighed just the two phases of one of its transitions.
    fn weighed_at(&self, line: usize) -> Option<&Probe> {
        let row = self.diagram().boundaries.get(line)?.at;
        let has_row =
            |probe: &&Probe| probe.finding.iter().flat_map(|it| &it.rows).any(|own| own.at == row);
        self.probes.iter().find(has_row).filter(|probe| probe.rivals().len() == 2)
    }

    /// Spares a scan that [follows](Self::follow) two others its weighing, where short runs can carry the weights of their
    /// phases over from both sides, and those agree. This takes a few seconds at most.
    ///
    /// The scan and each neighbour come with their values of the parameter in which they differ. `energy_at` gives the
    /// energy at any value between those.
    pub fn carry_weights(
        &mut self,
        value: f64,
        neighbours: [(f64, &Self); 2],
        energy_at: &dyn Fn(f64) -> Option<Hamiltonian>,
    ) -> Result<(), SamplerError> {
        require(
            self.is_followed() && !self.has_begun(),
            "only a fresh scan that follows others takes their weights",
        )?;
        if !neighbours.iter().all(|it| self.is_like(it.1)) {
            return Ok(());
        }
        let (axis, most) = (Axis::of(&self.settings), BUDGET / self.probes.len() as f64);
        for (line, probe) in self.probes.iter_mut().enumerate() {
            let road = |side: usize| {
                let (from, values) =
                    (neighbours[side].1.weighed_at(line)?, [neighbours[side].0, value]);
                Some(Road { axis, from, values, energy_at, paces: [FIRST_PACE; 2] })
            };
            let [Some(mut first), Some(mut second)] = [0, 1].map(road) else { continue };
            let seconds = &mut first.worth().max(second.worth()).min(most);
            let Some((place, own)) = first.trace(probe.place, seconds)? else { continue };
            let Some(others) = second.carry_both(place, seconds)? else { continue };
            let carried =
                own.into_iter().zip(&others).map(|(a, b)| confirmed(a, b)).collect::<Option<_>>();
            let query = probe.weighing.query.clone().unwrap_or_default();
            *probe =
                Probe::new(axis, place, Query { carried: carried.unwrap_or_default(), ..query })?;
        }
        Ok(())
    }
}
