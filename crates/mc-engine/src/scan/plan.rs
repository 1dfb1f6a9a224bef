//! What a scan does next, once all that it has begun is done.

use graphgas_analysis::tolerance;
use graphgas_analysis::transition::{Knot, peaks};
use graphgas_graph_core::Edge;

use super::Scan;
use super::axis::Axis;
use super::chart::{self, Chart, Request, Stop};
use super::focus::{Focus, Scope, is_affordable, rungs_across, rungs_along};
use super::probe::Probe;
use super::runs::RUNS;
use super::summary::SUSPICIOUS;
use crate::base::error::SamplerError;
use crate::base::random::Purpose;
use crate::ensemble::cell::ENERGY;
use crate::ladder::spacing;
use crate::phases::search::splinters::splinters;
use crate::phases::system::{Query, System};
use crate::phases::weigh::balance::NEARBY;

/// A scan that needs more than so many of each leaves the rest as rows that have not converged.
const MOST_PROBES: usize = 240;
const MOST_FOCI: usize = 16;
/// Between stations closer than this, scouts set out only from their phases.
const KNOWN_GROUND: f64 = 0.15;
/// The heaviest phases of a neighbour that scouts set out from, and the graphs of each.
const HANDED_ON: [usize; 2] = [4, 2];
/// With more phases than this, of which the heaviest was found only once, the chains are in a glass.
const MOST_RIVALS: usize = 4;
/// A ladder has lost a phase if a probe's ⟨X⟩ lies so many of its standard deviations beyond its own.
const LOST: f64 = 3.0;

/// The barrier between two lasting phases is some hundredths of the entropy, or of the edges, by which they differ. Past
/// so much of that, it is too high for tempering.
const GULF: f64 = 200.0;

/// The probe for a request.
pub(super) fn probe(axis: Axis<'_>, request: &Request<'_>) -> Result<Probe, SamplerError> {
    let &Request { place, is_precise, ref neighbours } = request;
    let is_known = |probe: &&Probe| (probe.place - place).abs() < KNOWN_GROUND;
    let phases = neighbours.iter().flat_map(|probe| probe.phases().iter().take(HANDED_ON[0]));
    let query = Query {
        starts: phases.flat_map(|phase| phase.graphs.iter().take(HANDED_ON[1]).cloned()).collect(),
        has_neighbours: !neighbours.is_empty(),
        searches: !is_precise && (neighbours.is_empty() || !neighbours.iter().all(is_known)),
        is_precise,
        is_along_edges: !axis.field.is_thermal(),
        ..Query::default()
    };
    Probe::new(axis, place, query)
}

/// A focus whose runs begin with the graphs of the probes. They differ in where those change from one to the next.
fn focus(chart: &Chart<'_>, system: &System<'_>, mut places: Vec<f64>, scope: Scope) -> Focus {
    // Replicas would not get back from beyond a transition that had to be weighed.
    let [low, high] = chart.room(places[places.len() / 2]);
    if scope != Scope::Whole {
        let ends = [places[0].max(low), places[places.len() - 1].min(high)];
        places = spacing::spread(&ends, &[1.0], places.len() - 1);
    }
    let phase = |place: f64| {
        let place = if scope == Scope::Whole { place } else { place.clamp(low, high) };
        chart.nearest(place).map(|Stop { station, probe }| &probe.phases()[station.phase])
    };
    let step = if scope == Scope::Whole { 0.0 } else { places[1] - places[0] };
    let graph = |run: usize, place: f64| {
        let graphs =
            phase(place + (run as f64 - (RUNS - 1) as f64 / 2.0) * step).map(|phase| &phase.graphs);
        graphs.map_or_else(Vec::new, |graphs| graphs[run % graphs.len()].clone())
    };
    let is_frozen = places.iter().filter_map(|&place| phase(place)).any(|phase| phase.is_frozen);
    Focus::new(chart.axis, system, (places, scope), is_frozen, graph)
}

/// Whether a probe has weighed two phases between which no ladder would get its replicas.
fn has_gulf(chart: &Chart<'_>) -> bool {
    let mut crossings = chart
        .stops
        .iter()
        .filter(|stop| !stop.station.mixes)
        .flat_map(|stop| stop.probe.crossings(chart.axis));
    crossings.any(|it| it.jump.abs() * chart.axis.field.rate(it.place.value) > GULF)
}

/// Whether a ladder across the whole range has settled every peak, and has kept the phases of the probes.
fn is_conclusive(chart: &Chart<'_>, whole: &Focus) -> bool {
    let agrees = |Stop { station, probe }: &Stop<'_>| {
        let knots = &whole.finding.knots;
        let Some(&Knot { moments: [mean, variance], .. }) =
            knots.iter().find(|it| it.place >= station.place)
        else {
            return true;
        };
        let spread = variance
            .max(station.variance.value)
            .sqrt()
            .max(chart.axis.field.rate(station.place).recip());
        probe.weighing.rivals().count() > 1 || station.mean.value < mean + LOST * spread
    };
    // Without a row, nothing shows that replicas have got anywhere, so the probes must see nothing either.
    let is_flat = || {
        peaks(chart.axis.field, &chart.curve([].into_iter()), SUSPICIOUS)
            .iter()
            .all(|it| !it.has_substance())
    };
    whole.moves > 0
        && (!whole.finding.rows.is_empty() || (chart.requests().is_empty() && is_flat()))
        && whole.finding.rows.iter().all(|row| row.converged)
        && chart.stops.iter().all(agrees)
}

impl Scan {
    /// Gives up the places where the scouts end in many traps, and all beyond them.
    fn stop_at_glass(&mut self) {
        let is_glassy =
            |probe: &&Probe| probe.phases().len() > MOST_RIVALS && !probe.phases()[0].is_confirmed;
        if let Some(glass) =
            self.probes.iter().filter(is_glassy).map(|probe| probe.place).reduce(f64::min)
        {
            self.probes.retain(|probe| probe.place < glass);
            self.is_cut_short = true;
        }
        let mut coldest = Vec::from_iter(&self.probes);
        coldest.sort_by(|a, b| b.place.total_cmp(&a.place));
        let is_crowded = |probe: &&Probe| probe.weighing.rivals().count() > 2;
        self.is_cut_short |= coldest.len() > 1 && coldest[..2].iter().all(is_crowded);
    }

    /// Takes note of the lowest graph that splinters from the coldest phase. A scout would not keep it where entropy still
    /// outweighs the gain, and yet the scan must not end above it.
    fn seek_lower(&mut self, system: &System<'_>) -> Result<(), SamplerError> {
        let coldest = self.probes.iter().max_by(|a, b| a.place.total_cmp(&b.place));
        let phase = coldest.and_then(|probe| probe.phases().first());
        let phase = phase.filter(|it| !system.edges_vary() && !system.is_dear(it.cloud.edges()));
        let (Some(phase), Some(range)) = (phase, &mut self.range) else { return Ok(()) };
        let rng = &mut system.stream(Purpose::Start, self.probes.len() as u64);
        for edges in phase.graphs.iter().take(HANDED_ON[1]) {
            let graph = system.graph(edges)?;
            let own = system.energy.energy(&graph);
            for lower in splinters(system, &graph, rng) {
                let energy = system.energy.energy(&lower);
                if energy + tolerance(energy, 0.0) < range.lowest.min(own) {
                    (range.lowest, self.low_graph) = (energy, Some(lower.edges().to_vec()));
                }
            }
        }
        Ok(())
    }

    /// The one thorough search of a scan that cannot afford one at each frozen probe. It is made just past the last of them.
    fn thorough_probe(
        &self,
        chart: &Chart<'_>,
        system: &System<'_>,
    ) -> Result<Option<Probe>, SamplerError> {
        let is_owed = |stop: &&Stop<'_>| {
            let phase = &stop.probe.phases()[stop.station.phase];
            phase.is_frozen && system.is_dear(phase.cloud.edges())
        };
        // It looks for lower graphs, and the energy may be known to have none.
        let edges = if self.varies_edges() {
            [0.0, system.reach.sites() as f64]
        } else {
            [system.reach.edges().into(); 2]
        };
        let least = system
            .energy
            .formula()
            .filter(|_| chart.axis.field.is_thermal())
            .map(|it| it.bounds(edges)[0]);
        let is_lowest = |graph: &Vec<Edge>| {
            least
                .zip(system.features(graph).ok())
                .is_some_and(|(least, it)| it[ENERGY] <= least + tolerance(it[ENERGY], 0.0))
        };
        let is_done = self.probes.iter().flat_map(|it| &it.weighing.query).any(|it| it.is_thorough)
            || chart
                .stops
                .last()
                .is_some_and(|it| it.probe.phases()[it.station.phase].graphs.iter().any(is_lowest));
        let Some(last) = chart.stops.iter().rfind(is_owed).filter(|_| !is_done) else {
            return Ok(None);
        };
        let place = last.station.place + KNOWN_GROUND;
        let mut probe =
            probe(chart.axis, &Request { place, is_precise: false, neighbours: vec![last.probe] })?;
        probe.weighing.query.iter_mut().for_each(|it| (it.searches, it.is_thorough) = (true, true));
        Ok(Some(probe))
    }

    /// Begins the first of these that is open, or else finishes: rough probes, a thorough one, a ladder across the whole range,
    /// precise probes at crossings, a focus on each peak, a precise probe where that has failed, and a longer focus
    /// where that has too.
    pub(super) fn plan(&mut self, system: &System<'_>) -> Result<(), SamplerError> {
        if self.settled.is_some() {
            self.is_finished = true;
            return Ok(());
        } else if self.temperature().is_none() && self.foci.is_empty() {
            self.stop_at_glass();
        }
        self.stop_at_dense(system)?;
        self.seek_lower(system)?;
        let axis = Axis::of(&self.settings);
        let chart = Chart::new(axis, &self.probes);
        if let [whole @ Focus { scope: Scope::Whole, .. }] = &self.foci[..]
            && is_conclusive(&chart, whole)
        {
            (self.settled, self.is_finished) = (Some(whole.finding.rows.clone()), true);
            return Ok(());
        }
        let mut requests = chart.requests();
        requests
            .extend(self.range.iter().flat_map(|range| range.beyond(&chart, self.is_cut_short)));
        requests.extend(self.towards_dense(&chart));
        requests.truncate(MOST_PROBES.saturating_sub(self.probes.len()));
        let curve = Vec::from_iter(
            chart.stops.iter().map(|stop| [stop.station.place, stop.station.mean.value]),
        );
        let mut foci = Vec::new();
        let edges =
            chart.stops.iter().map(|stop| f64::from(stop.station.cloud.edges())).sum::<f64>()
                / chart.stops.len() as f64;
        if let Some(places) = rungs_along(axis, &curve).filter(|places| {
            self.foci.is_empty()
                && !has_gulf(&chart)
                && is_affordable(system, places.len(), edges as u32)
        }) {
            requests.retain(|request| !request.is_precise);
            foci.extend(requests.is_empty().then(|| focus(&chart, system, places, Scope::Whole)));
        } else if requests.is_empty() {
            let peaks = self
                .unread_peaks(&chart)
                .into_iter()
                .filter(|&peak| !self.narrow_foci().any(|focus| focus.was_aimed_at(peak)))
                .take(MOST_FOCI.saturating_sub(self.foci.len()));
            foci.extend(peaks.map(|[place, width]| {
                focus(&chart, system, rungs_across([place; 2], width), Scope::Peak)
            }));
            let rows = if foci.is_empty() { self.boundaries(&chart) } else { self.rows(axis) };
            for row in rows.into_iter().filter(|row| !row.converged) {
                let (place, reach) =
                    (axis.place(row.at.value), (2.0 * row.width.value).max(NEARBY));
                let is_there = |focus: &Focus| {
                    focus.scope == Scope::LastResort
                        && chart::range(&focus.finding).is_some_and(|range| {
                            (range.start() - reach..range.end() + reach).contains(&place)
                        })
                };
                if !chart.is_weighed(place, reach) && self.probes.len() < MOST_PROBES {
                    let neighbours = [-reach, reach]
                        .into_iter()
                        .filter_map(|side| Some(chart.nearest(place + side)?.probe));
                    requests.push(Request {
                        place,
                        is_precise: true,
                        neighbours: neighbours.collect(),
                    });
                } else if !self.foci.iter().any(is_there) && self.foci.len() < MOST_FOCI {
                    let width = row.width.value.max(row.error_of_place(axis));
                    foci.push(focus(
                        &chart,
                        system,
                        rungs_across([place; 2], width),
                        Scope::LastResort,
                    ));
                }
            }
        }
        let mut probes =
            requests.iter().map(|request| probe(axis, request)).collect::<Result<Vec<_>, _>>()?;
        if probes.is_empty() && self.foci.is_empty() {
            probes.extend(self.thorough_probe(&chart, system)?);
            if !probes.is_empty() {
                foci.clear();
            }
        }
        let coldest = self.probes.iter().map(|probe| probe.place).fold(f64::NEG_INFINITY, f64::max);
        for query in
            probes.iter_mut().filter(|it| it.place > coldest).flat_map(|it| &mut it.weighing.query)
        {
            query.starts.extend(self.low_graph.clone());
        }
        self.is_finished = probes.is_empty() && foci.is_empty();
        self.probes.extend(probes);
        let follows = self.foci.len();
        self.foci.extend(foci.into_iter().map(|focus| Focus { follows, ..focus }));
        Ok(())
    }
}
