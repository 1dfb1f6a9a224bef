//! What a scan varies: ln β with X = -E, or ν with X = M.

use graphgas_analysis::Estimate;
use graphgas_analysis::transition::Field;
use graphgas_energies::Temperature;

use crate::ensemble::cell::{EDGES, ENERGY, Features};
use crate::measure::verdict::least_entropy;
use crate::phases::cloud::Cloud;
use crate::settings::Settings;

/// The settings of a scan, which goes along ν if their edges vary and they have a temperature.
#[derive(Clone, Copy)]
pub(crate) struct Axis<'a> {
    pub settings: &'a Settings,
    pub field: Field,
}

impl<'a> Axis<'a> {
    pub(crate) fn of(settings: &'a Settings) -> Self {
        let ensemble = &settings.ensemble;
        let range = [ensemble.size_with(0).edges().into(), ensemble.size.sites() as f64];
        let field = match ensemble.log_fugacity.and(settings.temperatures.first()) {
            Some(_) => Field::Fugacity { range },
            None => Field::Temperature { least_entropy: least_entropy(ensemble.size) },
        };
        Self { settings, field }
    }

    /// As [`super::Scan::stays_sparse`].
    pub(crate) fn stays_sparse(self) -> bool {
        !self.field.is_thermal()
            && u64::from(self.settings.scouted_size().edges()) < self.settings.size().sites()
    }

    /// X.
    pub(crate) fn conjugate(self, features: Features) -> f64 {
        if self.field.is_thermal() { -features[ENERGY] } else { features[EDGES] }
    }

    /// The standard deviation of X.
    pub(crate) fn spread(self, cloud: &Cloud) -> f64 {
        cloud.spread(if self.field.is_thermal() { ENERGY } else { EDGES })
    }

    /// T or ν.
    pub(crate) fn shown(self, place: Estimate) -> Estimate {
        match self.field.is_thermal() {
            true => Estimate::new(1.0, place.error).scaled((-place.value).exp()),
            false => place,
        }
    }

    /// The place of a T or a ν.
    pub(crate) fn place(self, shown: f64) -> f64 {
        if self.field.is_thermal() { -shown.ln() } else { shown }
    }

    pub(crate) fn temperature(self, place: f64) -> Temperature {
        match self.field.is_thermal() {
            true => Temperature::new((-place).exp().max(1e-105)).unwrap_or(Temperature::INFINITE),
            false => self.settings.temperatures[0],
        }
    }

    pub(crate) fn settings_at(self, place: f64) -> Settings {
        let (temperatures, own) = (vec![self.temperature(place)], &self.settings.ensemble);
        let ensemble = if self.field.is_thermal() { own.clone() } else { own.at_fugacity(place) };
        Settings { temperatures, ensemble, ..self.settings.clone() }
    }
}
