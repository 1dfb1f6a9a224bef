//! Where on its axis a scan begins, and where it may end.

use graphgas_analysis::tolerance;
use graphgas_analysis::transition::{Field, substance};
use graphgas_graph_core::Graph;

use super::axis::Axis;
use super::chart::{Chart, Request};
use crate::base::control::Control;
use crate::base::error::SamplerError;
use crate::base::random::Purpose;
use crate::ensemble::cell::ENERGY;
use crate::ensemble::model::Model;
use crate::phases::search::Search;
use crate::phases::search::starts::{Rating, Starts};
use crate::phases::system::System;

/// The step of the first probes, along ln β and along ν.
const STEPS: [f64; 2] = [0.4, 1.5];
/// A scan ends where no more than this share of its entropy is left to be released, or this many k if that is more.
const LEFT_COLD: [f64; 2] = [0.01, 0.3];
const LEFT_HOT: [f64; 2] = [0.03, 0.2];
/// An ensemble is frozen within so many T of its lowest energy.
pub(super) const FROZEN: f64 = 1e-3;
/// No scan goes on once a typical move costs so many T.
const COLDEST: f64 = 2000.0;
/// A rough margin: an ordered phase is taken to cost at least this in ln weight at zero energy. Hotter probes follow if it does not.
const DISORDERED: f64 = 16.0;
/// Along ν, it ends with so few edges, or vacancies, for each vertex.
const DILUTE: f64 = 0.05;
/// A scan that stays sparse ends past so many edges for each vertex.
const SPARSE: f64 = 3.0;

pub(super) fn step(axis: Axis<'_>) -> f64 {
    STEPS[usize::from(!axis.field.is_thermal())]
}

/// The places that a scan covers at first and at most, and the lowest energy of a start.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Range {
    pub first: f64,
    pub usual_last: f64,
    pub last: f64,
    pub lowest: f64,
}

impl Range {
    /// From the energies and entropies of the starts, unless it is paused.
    pub(crate) fn find(
        axis: Axis<'_>,
        search: &mut Search,
        energy: &Model<'_>,
        control: &Control,
    ) -> Result<Option<Self>, SamplerError> {
        let mut settings = axis.settings_at(0.0);
        // At T = 1 and ν = 0, the ln weight of a graph is minus its energy.
        settings.ensemble = settings.ensemble.at_fugacity(0.0);
        let system = &System::new(&settings, energy, control, None);
        if !search.rate(system, &Starts::new(system))? {
            return Ok(None);
        }
        if axis.stays_sparse() {
            // Where a random graph has a mean degree of 1, unless the complete graph outweighs the empty one before.
            let size = system.settings.size();
            let random = system
                .settings
                .ensemble
                .random_graph(size.edges(), &mut system.stream(Purpose::Start, 0));
            let (empty, sites) = (system.features(&[])?[ENERGY], size.sites() as f64);
            let each = (energy.energy(&random) - empty) / f64::from(size.edges());
            let complete = energy.formula().and_then(|it| it.of_complete());
            let even = complete.map_or(f64::INFINITY, |it| system.beta() * (it - empty) / sites);
            let middle = even.min((f64::from(size.edges()) / sites).ln() + system.beta() * each);
            return Ok(Some(Self {
                first: middle - 4.5,
                usual_last: middle - 0.5,
                last: f64::INFINITY,
                lowest: 0.0,
            }));
        } else if !axis.field.is_thermal() {
            // Where the complete graph weighs as much as the empty one, and where a first edge appears.
            let complete =
                energy.energy(&Graph::clique(system.reach)) - system.features(&[])?[ENERGY];
            let even = system.beta() * complete / system.reach.sites() as f64;
            return Ok(Some(Self {
                first: even.min(0.0).max(even - 12.0) - 3.0,
                usual_last: even + 3.0,
                last: f64::INFINITY,
                lowest: 0.0,
            }));
        }
        let ratings = || search.ratings.iter().flatten();
        let overtakes = |random: &Rating, start: &Rating| {
            let (gain, loss) = (
                start.single - random.single,
                (random.total - random.single) - (start.total - start.single),
            );
            // The entropies are too rough for starts that are nearly random.
            let is_ordered = loss > 0.1 * (random.total - random.single);
            Some(loss / gain).filter(|&beta| {
                is_ordered && !system.edges_vary() && beta > 0.0 && beta.is_finite()
            })
        };
        let betas = || ratings().filter_map(|start| overtakes(ratings().next()?, start));
        let (energy_scale, lowest) = (
            search.energy_scale,
            ratings().map(|start| -start.single).fold(f64::INFINITY, f64::min),
        );
        // Where the edges vary, the ratings lack νM. But no graph gains more than the whole range of energies.
        let highest = ratings().map(|start| -start.single).fold(lowest, f64::max);
        let any = system.edges_vary().then(|| DISORDERED / (highest - lowest));
        let first = betas().chain(any).fold(0.5 / energy_scale, f64::min) / 4.0;
        let usual_last = betas().fold(3.0 / energy_scale, f64::min).max(8.0 * first) * 1.5;
        Ok(Some(Self {
            first: first.ln(),
            usual_last: usual_last.ln(),
            last: (COLDEST / energy_scale).max(usual_last).ln(),
            lowest,
        }))
    }

    /// The places of the first probes.
    pub(super) fn grid(self, axis: Axis<'_>) -> Vec<f64> {
        let places = (0..).map(|index| self.first + step(axis) * f64::from(index));
        places.take_while(|&place| place < self.usual_last + step(axis)).collect()
    }

    /// Places past the ends of the curve, as long as something is left to happen there. The cold end stays where it
    /// is if the scan has been cut short.
    pub(super) fn beyond<'a>(&self, chart: &Chart<'a>, is_cut_short: bool) -> Vec<Request<'a>> {
        let [first, _, .., last] = chart.stops[..] else { return Vec::new() };
        let (hot, cold, step) = (first.station, last.station, step(chart.axis));
        let request =
            |(place, neighbour)| Request { place, is_precise: false, neighbours: vec![neighbour] };
        if let Field::Fugacity { range: [fewest, most] } = chart.axis.field {
            let nodes = f64::from(chart.axis.settings.size().nodes());
            let few = (DILUTE * nodes).max(1.0);
            let further = step.max((cold.place - hot.place) / 8.0);
            let sparser =
                (hot.mean.value - fewest > few).then_some((hot.place - further, first.probe));
            let denser = match chart.axis.stays_sparse() {
                true => (!is_cut_short && cold.mean.value < SPARSE * nodes).then_some(step),
                false => (most - cold.mean.value > few).then_some(further),
            };
            let denser = denser.map(|step| (cold.place + step, last.probe));
            return sparser.into_iter().chain(denser).map(request).collect();
        }
        let whole = substance(chart.axis.field, &chart.curve([].into_iter()));
        let slight = |[share, least]: [f64; 2]| (share * whole).max(least);
        let found = chart
            .stops
            .iter()
            .flat_map(|stop| stop.probe.phases())
            .map(|phase| phase.cloud.mean[ENERGY]);
        // A station shows only the heaviest phase, and a rival that is higher has still to give way.
        let rivals = last.probe.weighing.rivals().map(|phase| phase.cloud.mean[ENERGY]);
        let highest = rivals.fold(-cold.mean.value, f64::max);
        let (beta, excess) = (cold.place.exp(), highest - found.fold(self.lowest, f64::min));
        // What is left above the lowest energy may be many thermal defects. A few would hide levels that are much closer than T,
        // which may hold much of the entropy however little energy lies between them.
        let has_many = excess * excess > cold.variance.value
            && beta * beta * cold.variance.value > LEFT_COLD[1];
        let of_defects = f64::from(has_many) * 3.0 * beta * cold.variance.value
            + tolerance(cold.mean.value, 0.0)
            + FROZEN / beta;
        let is_cold = beta * beta * cold.variance.value < slight(LEFT_COLD) && excess <= of_defects;
        let is_over =
            (is_cold && !last.probe.is_precise()) || is_cut_short || cold.place > self.last;
        let colder = [1.0, 2.0]
            .into_iter()
            .filter(|_| !is_over)
            .map(|steps| (cold.place + steps * step, last.probe));
        // Two steps at the hot end must be hotter than anything that happens.
        let inner = chart
            .stops
            .iter()
            .map(|stop| stop.station)
            .find(|it| it.place > hot.place + 1.5 * step);
        let is_hot = inner
            .is_some_and(|it| (it.mean.value - hot.mean.value) * it.place.exp() < slight(LEFT_HOT));
        colder.chain((!is_hot).then_some((hot.place - step, first.probe))).map(request).collect()
    }
}
