//! Short trial runs that find the range of a flat-histogram walk.

use graphgas_analysis::tolerance;
use graphgas_energies::Temperature;
use graphgas_graph_core::{Edge, Graph, OrderParameter};

use super::heating::Heating;
use super::knots::Knots;
use crate::base::control::Control;
use crate::base::error::SamplerError;
use crate::base::random::{Purpose, Stream, stream};
use crate::ensemble::Ensemble;
use crate::ensemble::build::Attachment;
use crate::ensemble::cell::ENERGY;
use crate::ensemble::model::Model;
use crate::phases::search::Search;
use crate::phases::search::starts::{Rating, Starts};
use crate::phases::system::System;
use crate::phases::weighing::Weighing;
use crate::settings::Settings;
use crate::settings::method::{Coordinate, FlatHistogram};

/// The disordered end is the most disordered of this many random graphs. Past it the weights stay
/// level: the last few graphs there, such as matchings, are needles that no weight leads to.
const RANDOM_GRAPHS: usize = 32;
/// The ground state is searched for where a typical move costs this many T, for so many seconds.
const DEPTH: f64 = 1000.0;
const BUDGET: f64 = 2.0;

/// The lowest energy that the survey met.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ground {
    pub energy: f64,
    /// Whether scouts beat all the ordered graphs, in which case more of them might go lower still.
    pub is_doubtful: bool,
}

/// Its findings come in the order of the fields.
#[derive(Debug, Clone, Default)]
pub(crate) struct Pilot {
    pub search: Search,
    pub energy_scale: Option<f64>,
    pub ground: Option<(Ground, Vec<Edge>)>,
    /// The lowest mean energy of a phase at the lowest temperature.
    pub end: Option<f64>,
    pub heating: Option<Heating>,
}

/// The settings of scouts at a temperature, which leave the user's start aside.
pub(super) fn scouting(
    settings: &Settings,
    temperature: Temperature,
) -> Result<Weighing, SamplerError> {
    let plain = settings.bare();
    Ok(Weighing { may_count: false, ..Weighing::new(&plain, temperature)? })
}

/// A typical graph at T = ∞.
pub(super) fn hot_graph(settings: &Settings, rng: &mut Stream) -> Graph {
    let (ensemble, limit) = (&settings.ensemble, settings.largest_size().edges());
    let edges = ensemble.log_fugacity.map(|_| ensemble.hot_graph(limit, 0, rng));
    let drawn = edges.and_then(|it| {
        Graph::from_sites(settings.space(), it.into_iter().take(limit as usize)).ok()
    });
    drawn.unwrap_or_else(|| ensemble.random_graph(settings.size().edges(), rng))
}

impl Pilot {
    /// Gives the knots, the ground state and its edges, or `None` at a pause. Unless it `may_descend` along the energy, the walk over
    /// that stays at T = ∞.
    pub(super) fn advance(
        &mut self,
        (settings, options, may_descend): (&Settings, &FlatHistogram, bool),
        energy: &Model<'_>,
        control: &Control,
    ) -> Result<Option<(Knots, Ground, Vec<Edge>)>, SamplerError> {
        let size = settings.largest_size();
        let at = |value: f64| {
            scouting(settings, Temperature::new(value).unwrap_or(Temperature::INFINITE))
        };
        if self.energy_scale.is_none() {
            let settings = at(1.0)?.settings;
            let system = &System::new(&settings, energy, control, None);
            if !self.search.rate(system, &Starts::new(system))? {
                return Ok(None);
            }
            self.energy_scale = Some(std::mem::take(&mut self.search).energy_scale);
        }
        if let (None, Some(energy_scale)) = (&self.ground, self.energy_scale) {
            let settings = at(energy_scale / DEPTH)?.settings;
            let system = &System::new(&settings, energy, control, None);
            if !self.search.advance(system, BUDGET)? {
                return Ok(None);
            }
            self.ground = Some(ground_state(system, std::mem::take(&mut self.search))?);
        }
        if let (None, Some(lowest)) = (self.end, options.lowest_temperature) {
            let settings = scouting(settings, lowest)?.settings;
            let system = &System::new(&settings, energy, control, None);
            if !self.search.advance(system, BUDGET)? {
                return Ok(None);
            }
            let search = std::mem::take(&mut self.search);
            let lasting = search.sightings(system).into_iter().filter(|sighting| sighting.lasts());
            self.end = lasting.map(|sighting| sighting.cloud.mean[ENERGY]).reduce(f64::min);
        }
        let Some((ground, lowest)) = self.ground.clone() else { return Ok(None) };

        let mut rng = stream(settings.seed, Purpose::Pilot, [0, 0]);
        let (mut highest, mut smallest) = (f64::NEG_INFINITY, [u32::MAX; 2]);
        for graph in (0..RANDOM_GRAPHS).map(|_| hot_graph(settings, &mut rng)) {
            highest = highest.max(energy.energy(&graph));
            smallest =
                [smallest[0].min(graph.largest_component()), smallest[1].min(graph.max_degree())];
        }
        let is_fixed = settings.ensemble.log_fugacity.is_none();
        let favours_order = may_descend
            && is_fixed
            && options.lowest_temperature.is_none()
            && lowest == Graph::star(size).edges();
        let natural = energy.order_parameter().filter(|_| favours_order).map(Coordinate::Order);
        let knots = match options.coordinate.or(natural) {
            Some(Coordinate::Order(which @ OrderParameter::MaxDegree)) => {
                Knots::Order { which, first: smallest[1], last: size.degree_bound() }
            }
            Some(Coordinate::Order(which)) => {
                Knots::Order { which, first: smallest[0], last: size.edges() }
            }
            _ if !may_descend
                || (is_fixed && energy.is_constant())
                || (settings.ensemble.has_one_topology() && energy.vertex_classes().is_none()) =>
            {
                Knots::Energy { knots: vec![highest], beta: None }
            }
            _ => {
                let heating = self
                    .heating
                    .get_or_insert_with(|| Heating::new(settings, &lowest, ground.energy));
                let Some(mut knots) = heating.advance(settings, energy, control, highest)? else {
                    return Ok(None);
                };
                let above = |end: f64| knots.iter().filter(|&&knot| knot >= end).count();
                knots.truncate(self.end.map_or(usize::MAX, |end| above(end) + 1));
                Knots::Energy { knots, beta: options.lowest_temperature.map(Temperature::beta) }
            }
        };
        Ok(Some((knots, ground, lowest)))
    }
}

/// The lowest graph of a finished search. The star wins ties, as it melts smoothly.
fn ground_state(system: &System<'_>, search: Search) -> Result<(Ground, Vec<Edge>), SamplerError> {
    let Ensemble { kept, size, .. } = &system.settings.ensemble;
    let star = kept.extreme(*size, Attachment::Leaves, &mut system.stream(Purpose::Start, 0));
    let (mut energy, mut edges) = (system.energy.energy(&star), star.edges().to_vec());
    let starts = Starts::new(system);
    let of_start = |(index, rating): (usize, &Option<Rating>)| {
        Some((system.nu() * starts.edges(index) as f64 - rating.as_ref()?.single) / system.beta())
    };
    let of_starts = search.ratings.iter().enumerate().take(starts.count()).filter_map(of_start);
    let ordered = of_starts.fold(energy, f64::min);
    for scout in search.scouts {
        let found = system.features(&scout.chain.edges)?[ENERGY];
        if found < energy - tolerance(energy, 0.0) {
            (energy, edges) = (found, scout.chain.edges);
        }
    }
    Ok((Ground { energy, is_doubtful: energy < ordered - tolerance(ordered, 0.0) }, edges))
}
