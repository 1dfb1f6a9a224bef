//! From an energy alone to its transitions, along the temperature or along ν.

pub(crate) mod axis;
mod carry;
pub(crate) mod chart;
pub(crate) mod counted;
pub(crate) mod curves;
pub(crate) mod diagram;
pub(crate) mod focus;
mod follow;
mod names;
mod plan;
pub(crate) mod probe;
pub(crate) mod range;
pub(crate) mod runs;
mod smooth;
mod sparse;
mod summary;
#[cfg(test)]
mod tests;

use graphgas_analysis::tolerance;
use graphgas_energies::{Energy, Formula, Temperature};
use graphgas_graph_core::{Edge, Graph, Size, Space};

use self::axis::Axis;
use self::chart::{Chart, Request};
use self::counted::Counts;
use self::diagram::{Boundary, CurvePoint};
use self::focus::Focus;
use self::probe::Probe;
use self::range::Range;
use crate::base::control::Control;
use crate::base::error::{SamplerError, require};
use crate::base::runs::advance_all;
use crate::chain::walker::check_domain;
use crate::ensemble::kept::Kept;
use crate::ensemble::model::Model;
use crate::phases::search::Search;
use crate::phases::system::System;
use crate::settings::Settings;

/// The most edges for each vertex, in a scan that stays sparse.
const SPARSE_REACH: u32 = 32;

/// The search for all the transitions of one energy at one size, at any stage of its work.
///
/// Rough [`crate::Weighing`]s along the axis tell which phase is stable. Where that changes, the
/// two are weighed precisely. Where one phase changes fast, long runs locate the peak. Like a
/// [`crate::Sampler`] it can be paused and stored, and runs on the current rayon pool.
///
/// ```
/// use graphgas_energies::Formula;
/// use graphgas_graph_core::Size;
/// use graphgas_mc_engine::{Control, Order, Scan};
///
/// let size = Size::new(500, 125)?;
/// let energy = "-sum(k^2)/2".parse::<Formula>()?.tabulate(size)?;
/// let mut scan = Scan::over_temperature(size, 1);
/// scan.run(&energy, &Control::default())?;
///
/// let diagram = scan.diagram();
/// let [found] = &diagram.boundaries[..] else { panic!("there is one transition") };
/// assert!((found.at.value - 10.973).abs() < 4.0 * found.at.error.unwrap());
/// assert_eq!((found.order, &*diagram.regions[1].name), (Order::First, "star"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Scan {
    pub(crate) settings: Settings,
    /// Only its ratings of the starts are used, which set the range.
    pub(crate) search: Search,
    pub(crate) range: Option<Range>,
    pub(crate) probes: Vec<Probe>,
    pub(crate) foci: Vec<Focus>,
    /// The transitions, if they all come from counts or from one ladder, and the curve of those counts.
    pub(crate) settled: Option<Vec<Boundary>>,
    pub(crate) counted: Option<Vec<CurvePoint>>,
    /// While it [follows](Self::follow) others, the latest probe of each transition.
    pub(crate) leads: Vec<usize>,
    /// A graph that is lower than all the starts. Probes past the cold end set out from it too.
    pub(crate) low_graph: Option<Vec<Edge>>,
    pub(crate) is_cut_short: bool,
    /// As in [`Diagram`].
    pub(crate) dense_from: Option<f64>,
    pub(crate) may_be_metastable: bool,
    pub(crate) is_finished: bool,
}

fn undirected(nodes: u32) -> Result<Space, SamplerError> {
    Space::undirected(nodes.into()).map_err(|error| SamplerError::Setting(error.to_string()))
}

impl Scan {
    /// Along the temperature, at a fixed number of edges.
    pub fn over_temperature(size: Size, seed: u64) -> Self {
        Self::new(Settings::new(size, Temperature::new(1.0)).seed(seed))
    }

    /// Along ν, from the empty graph to the complete one, or with over 512 vertices [as long as the graph is
    /// sparse](Self::stays_sparse). The energy must be defined up to [`Self::size`].
    pub fn over_log_fugacity(
        nodes: u32,
        temperature: Temperature,
        seed: u64,
    ) -> Result<Self, SamplerError> {
        Self::over_log_fugacity_in(undirected(nodes)?, temperature, seed)
    }

    /// The same in a space of any kind.
    pub fn over_log_fugacity_in(
        space: Space,
        temperature: Temperature,
        seed: u64,
    ) -> Result<Self, SamplerError> {
        let size = Size::within(space, (space.nodes() / 2).into())
            .map_err(|error| SamplerError::Setting(error.to_string()))?;
        let settings = Settings::new(size, [temperature]).seed(seed).log_fugacity(-40.0);
        let limit = (!settings.reaches_complete_graph())
            .then(|| SPARSE_REACH.saturating_mul(space.nodes()));
        Ok(Self::new(settings.max_edges(limit)))
    }

    /// Along the temperature, with a number of edges that varies under this ν. N can be at most 512.
    pub fn over_temperature_at_log_fugacity(
        nodes: u32,
        log_fugacity: f64,
        seed: u64,
    ) -> Result<Self, SamplerError> {
        Self::over_temperature_at_log_fugacity_in(undirected(nodes)?, log_fugacity, seed)
    }

    /// The same in a space of any kind.
    pub fn over_temperature_at_log_fugacity_in(
        space: Space,
        log_fugacity: f64,
        seed: u64,
    ) -> Result<Self, SamplerError> {
        let mut settings = Self::over_log_fugacity_in(space, Temperature::INFINITE, seed)?
            .settings
            .log_fugacity(log_fugacity);
        require(
            settings.reaches_complete_graph(),
            "a scan along the temperature with a log-fugacity goes up to the complete graph, and so takes at most N = 512, or as many \
             arcs or pairs of two modes as that has edges",
        )?;
        settings.temperatures.clear();
        settings.validate().map(|()| Self::new(settings))
    }

    /// The same scan, which must not have begun, over the graphs that have what these settings keep.
    pub fn keeping_as(mut self, settings: &Settings) -> Result<Self, SamplerError> {
        let kept = &settings.ensemble.kept;
        self = self.keeping(kept.degrees.clone(), kept.connected)?;
        self.settings.ensemble.kept.mutual.clone_from(&kept.mutual);
        self.settings.validate().map(|()| self)
    }

    /// The same scan, which must not have begun, over the graphs that have these degrees or are connected.
    pub fn keeping(
        mut self,
        degrees: Option<Vec<u32>>,
        connected: bool,
    ) -> Result<Self, SamplerError> {
        require(!self.has_begun(), "a scan that has begun keeps its system")?;
        self.settings.ensemble.kept = Kept::new(degrees, connected);
        if self.varies_edges() {
            self.settings.ensemble.size =
                self.settings.ensemble.size_with(self.settings.size().edges());
        }
        self.settings.validate().map(|()| self)
    }

    /// The same scan, which must not have begun, with formulas to measure. Two peaks in one of them make two phases, as those in k_max do.
    pub fn measuring(
        mut self,
        measures: impl IntoIterator<Item = Formula>,
    ) -> Result<Self, SamplerError> {
        require(!self.has_begun(), "a scan that has begun keeps its measures")?;
        self.settings.measures = measures.into_iter().collect();
        if !self.settings.measures.is_empty() {
            self.settings.validate()?;
        }
        Ok(self)
    }

    /// Tells a scan along the temperature that has not begun of a graph of its ensemble, which may be lower than any that its
    /// scouts would find. It then does not end above the energy of that graph.
    #[doc(hidden)]
    pub fn know_of(&mut self, graph: &Graph) {
        let fits = graph.size() == self.size() && self.settings.ensemble.kept.holds_for(graph);
        if fits && !self.has_begun() && !self.varies_edges() {
            self.low_graph = Some(graph.edges().to_vec());
        }
    }

    /// The settings of its ensemble.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(crate) fn new(settings: Settings) -> Self {
        Self {
            settings,
            search: Search::default(),
            range: None,
            probes: Vec::new(),
            foci: Vec::new(),
            settled: None,
            counted: None,
            leads: Vec::new(),
            low_graph: None,
            is_cut_short: false,
            dense_from: None,
            may_be_metastable: false,
            is_finished: false,
        }
    }

    /// Whether the number of edges varies, along ν or at a given one.
    pub fn varies_edges(&self) -> bool {
        self.settings.ensemble.log_fugacity.is_some()
    }

    /// Whether it goes along ν and cannot get to the complete graph. It then ends past a mean degree of 6, or before the first ν
    /// at which the graph is dense.
    pub fn stays_sparse(&self) -> bool {
        Axis::of(&self.settings).stays_sparse()
    }

    /// N and M, which where it varies is the most that a graph may have.
    pub fn size(&self) -> Size {
        self.settings.scouted_size()
    }

    /// The temperature of a scan along ν.
    pub fn temperature(&self) -> Option<Temperature> {
        self.settings
            .temperatures
            .first()
            .copied()
            .filter(|_| self.settings.ensemble.log_fugacity.is_some())
    }

    /// Whether the work is done.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Whether it has its first probes, or its counts.
    pub fn has_begun(&self) -> bool {
        self.range.is_some()
    }

    /// Takes the transitions of a scan along the temperature that has not begun from exact `counts`.
    /// [`Self::run`] then only looks at the phases between them.
    pub fn count<E: Energy + ?Sized>(
        &mut self,
        energy: &E,
        counts: &dyn Counts,
    ) -> Result<(), SamplerError> {
        let energy = &Model::of(energy).within(&self.settings.ensemble);
        require(
            !self.varies_edges() && !self.has_begun() && self.settings.ensemble.kept.is_nothing(),
            "only a fresh scan at a fixed number of edges can be counted",
        )?;
        let axis = Axis::of(&self.settings);
        let Some(range) = Range::find(axis, &mut self.search, energy, &Control::default())? else {
            return Ok(());
        };
        let (boundaries, curve) = counted::read(axis, counts, range);
        self.probes.clear();
        self.begin(range, names::portraits(axis, &boundaries, range.usual_last))?;
        (self.settled, self.counted) = (Some(boundaries), Some(curve));
        Ok(())
    }

    /// Works until it has finished or `control` is paused. Each call must be given the same energy.
    pub fn run<E: Energy + ?Sized>(
        &mut self,
        energy: &E,
        control: &Control,
    ) -> Result<(), SamplerError> {
        self.work(&Model::of(energy).within(&self.settings.ensemble), control)
    }

    pub(crate) fn work(
        &mut self,
        energy: &Model<'_>,
        control: &Control,
    ) -> Result<(), SamplerError> {
        check_domain(energy, self.size())?;
        control.set_weighing(true);
        if self.range.is_none() {
            let axis = Axis::of(&self.settings);
            let Some(mut range) = Range::find(axis, &mut self.search, energy, control)? else {
                return Ok(());
            };
            let low = self
                .low_graph
                .iter()
                .flat_map(|it| Graph::from_sites(self.size().space(), it.iter().copied()));
            let low = low.map(|graph| energy.energy(&graph)).fold(range.lowest, f64::min);
            self.low_graph.take_if(|_| low >= range.lowest - tolerance(low, 0.0));
            range.lowest = low;
            match self.is_followed() {
                true => self.range = Some(range),
                false => self.begin(range, range.grid(axis))?,
            }
        }
        let settings = self.settings.clone();
        let (axis, system) = (Axis::of(&settings), &System::new(&settings, energy, control, None));
        while !self.is_finished {
            let pending = self.probes.iter_mut().filter(|probe| probe.finding.is_none());
            advance_all(pending.map(|it| (0, it)).collect(), control, |it| {
                it.advance(axis, energy, control)
            })?;
            if self.probes.iter().any(|probe| probe.finding.is_none()) {
                return Ok(());
            }
            // The peaks that are known already keep a new one apart from them, as the probes alone may not.
            let earlier =
                &self.foci[..self.foci.last().map_or(0, |last| last.follows).min(self.foci.len())];
            let known = earlier.iter().rev().filter(|it| !it.is_whole()).map(|it| &it.finding);
            let known =
                known.filter(|it| !it.rows.is_empty() && it.rows.iter().all(|row| row.converged));
            let outside = Chart::new(axis, &self.probes).curve(known);
            let pending = self.foci.iter_mut().filter(|focus| focus.runs.is_some());
            advance_all(pending.map(|it| (0, it)).collect(), control, |it| {
                it.advance(axis, system, &outside)
            })?;
            if self.foci.iter().any(|focus| focus.runs.is_some()) {
                return Ok(());
            }
            match self.range.filter(|_| self.is_followed()) {
                Some(_) if self.follow_on()? => {}
                Some(range) => self.begin(range, range.grid(axis))?,
                None => self.plan(system)?,
            }
        }
        Ok(())
    }

    fn begin(&mut self, range: Range, places: Vec<f64>) -> Result<(), SamplerError> {
        let request = |place: f64| Request { place, is_precise: false, neighbours: Vec::new() };
        let probes =
            places.into_iter().map(|place| plan::probe(Axis::of(&self.settings), &request(place)));
        self.probes.extend(probes.collect::<Result<Vec<_>, _>>()?);
        (self.range, self.leads) = (Some(range), Vec::new());
        Ok(())
    }
}
