//! Flat histograms along any formula, to both of its tails.
//!
//! Windows go outwards from its typical value at T = ∞, one after the other, until no move leads further. Where the energy has
//! a say, [bands](bands) then take each value down through its energies.

pub(crate) mod bands;
pub(crate) mod grid;
pub(crate) mod growth;
pub(crate) mod masses;
pub(crate) mod quantity;
pub(crate) mod walk;

use graphgas_analysis::Bins;
use graphgas_energies::{Census, Formula, Temperature};
use graphgas_graph_core::{Graph, Tracking};

use self::grid::{Grid, Strip};
use self::growth::{Goal, Growth};
use self::walk::Terrain;
use super::pilot::{hot_graph, scouting};
use super::production::{CAPACITY, Plan};
use super::{CAP, Window};
use crate::base::control::Control;
use crate::base::error::SamplerError;
use crate::base::random::{Purpose, Stream, stream};
use crate::base::runs::advance_all;
use crate::chain::walker::SavedChain;
use crate::ensemble::model::Model;
use crate::phases::search::starts::Starts;
use crate::phases::system::System;
use crate::settings::Settings;

/// The values that show a lattice come from so many steps away from each of three graphs.
const FIRST_STEPS: usize = 100;
/// At most so many ordered graphs are looked at.
const MOST_KNOWN: usize = 200;
/// Bands of about so many cells at most go to the lowest energies, whatever the temperatures.
const FEW_CELLS: f64 = 4000.0;
/// A run takes about so many steps, but no more than it needs to get to every cell so many times.
const STEPS: u64 = 4_000_000;
const MOST_STAGES: u64 = 300;
/// It gets there at least so often, in a window and in a band. The trips of a window show that it has, and the stages of its
/// learning may have been spent waiting.
const FEWEST_STAGES: [u64; 2] = [2, 16];
/// It goes on until it has made so many round trips. The errors of the windows add up along a tail, and hold only if each
/// batch has several trips.
const TRIPS: [u64; 2] = [48, 24];
/// It gives up after so many times its steps, or the square of that in stages.
const PATIENCE: u64 = 16;
/// It keeps so many samples for each value of a window, and for each cell of a band.
const SAMPLES: [u64; 2] = [200, 80];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    Fresh,
    Outwards,
    /// Bands go as deep as the temperatures need, or to the bottom.
    Bands,
    DeepBands,
    Learnt,
}

/// All the walks along one formula.
#[derive(Debug, Clone)]
pub(crate) struct Traverse {
    pub formula: Formula,
    /// The values to cover, if not all.
    pub range: Option<[f64; 2]>,
    /// Whether each is to get its weight at finite temperatures too.
    pub is_thermal: bool,
    pub stage: Stage,
    /// Some values that occur, in rising order.
    pub known: Vec<f64>,
    pub windows: Vec<Window<Growth>>,
    /// The first of those that are learning side by side.
    pub round: usize,
    /// Whether a walk has ended with graphs in sight that lie further out.
    pub is_cut_short: bool,
}

/// The ordered graphs that scouts would consider under an energy.
fn ordered_graphs(settings: &Settings, energy: &Model<'_>) -> Result<Vec<Graph>, SamplerError> {
    let (settings, control) = (
        scouting(settings, Temperature::new(1.0).unwrap_or(Temperature::INFINITE))?.settings,
        Control::default(),
    );
    let system = System::new(&settings, energy, &control, None);
    let starts = Starts::new(&system);
    let stride = starts.count().div_ceil(MOST_KNOWN).max(1);
    Ok((0..starts.count()).step_by(stride).map(|index| starts.build(index)).collect())
}

impl Traverse {
    pub(crate) fn new(formula: Formula, range: Option<[f64; 2]>, is_thermal: bool) -> Self {
        let (known, windows) = (Vec::new(), Vec::new());
        Self {
            formula,
            range,
            is_thermal,
            stage: Stage::Fresh,
            known,
            windows,
            round: 0,
            is_cut_short: false,
        }
    }

    fn outward(&self) -> impl Iterator<Item = &Growth> {
        self.windows.iter().map(|it| &it.learning).filter(|it| !it.grid.is_band)
    }

    /// Those of its profile, which has these values too.
    pub(crate) fn bins(&self, sampled: impl IntoIterator<Item = f64>) -> Bins {
        let seen = self.outward().flat_map(|it| it.values).filter(|it| it.is_finite());
        let all = Vec::from_iter(self.known.iter().copied().chain(seen).chain(sampled));
        Bins::of_part(&all, self.range.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]))
    }

    fn lattice(&self, terrain: Terrain<'_>) -> Option<Bins> {
        if terrain.quantity.is_maximum() {
            Some(Bins::WHOLE)
        } else {
            Bins::of_lattice(&self.known)
        }
    }

    fn goal(&self, terrain: Terrain<'_>, beta: f64) -> Goal {
        let learning = (self.windows.len() - self.round).max(1) as u64;
        Goal {
            places: terrain.quantity.places(self.range),
            lattice: self.lattice(terrain),
            beta: if self.stage == Stage::DeepBands { f64::INFINITY } else { beta },
            keeps_graphs: self.is_thermal && beta > 0.0,
            cap: terrain.settings.max_steps.unwrap_or(CAP / learning),
        }
    }

    /// Learns all weights for temperatures down to `beta`, and tells whether that is done. `name` tells its streams from those of
    /// other traverses.
    pub(crate) fn advance(
        &mut self,
        (terrain, beta): (Terrain<'_>, f64),
        name: u64,
        control: &Control,
    ) -> Result<bool, SamplerError> {
        let streams = |part: u64| {
            move |index: usize| {
                stream(terrain.settings.seed, Purpose::Pilot, [4 + name, part << 32 | index as u64])
            }
        };
        while self.stage != Stage::Learnt {
            let goal = self.goal(terrain, beta);
            let pending = self.windows[self.round..].iter_mut().map(|it| &mut it.learning);
            let pending =
                Vec::from_iter(pending.filter(|it| it.outcome.is_none()).map(|it| (it.clock, it)));
            control.plan([(pending.iter().map(|it| it.0).sum(), 0)]);
            advance_all(pending, control, |growth| growth.advance(terrain, goal, control))?;
            if self.windows.iter().any(|it| it.learning.outcome.is_none()) {
                return Ok(false);
            }
            let next = match self.stage {
                Stage::Fresh => self.begin(terrain, streams(0))?,
                Stage::Outwards => {
                    self.go_on(terrain, goal, streams(1 + self.windows.len() as u64))
                }
                _ => {
                    self.settle((terrain, beta), streams(u32::MAX.into()))?;
                    continue;
                }
            };
            self.round = self.windows.len();
            self.windows.extend(next.into_iter().map(|it| Window::new(it, terrain.settings)));
        }
        Ok(true)
    }

    /// Gathers some values, and gives the first window of each side.
    fn begin(
        &mut self,
        terrain: Terrain<'_>,
        stream: impl Fn(usize) -> Stream,
    ) -> Result<Vec<Growth>, SamplerError> {
        let Terrain { settings, energy, quantity } = terrain;
        let value = |graph: &Graph| quantity.read(&Census::new(graph))[1];
        if let Ok(own) = self.formula.tabulate(settings.largest_size()) {
            let ordered = ordered_graphs(settings, &Model::of(&own).within(&settings.ensemble))?;
            self.known.extend(ordered.iter().map(value));
        }
        let (plain, mut start) = (settings.bare().plain(), None);
        let (hot, rng) = (hot_graph(settings, &mut stream(0)), |run: usize| stream(1 + run));
        for saved in [
            SavedChain::new(&hot, rng(0)),
            plain.first_state(1, rng(1)),
            plain.first_state(2, rng(2)),
        ] {
            let mut chain = saved.restore(&plain, energy, Tracking::NOTHING)?;
            for _ in 0..FIRST_STEPS {
                self.known.push(value(chain.graph()));
                if start.is_none() && !value(chain.graph()).is_nan() {
                    start = Some(chain.graph().edges().to_vec());
                }
                chain.advance(Temperature::INFINITE, 1);
            }
        }
        self.known.retain(|it| !it.is_nan());
        self.known.sort_by(f64::total_cmp);
        self.known.dedup();
        self.stage = Stage::Outwards;
        let side = |(number, sign): (usize, f64)| {
            let (bounds, strips) = (vec![f64::NEG_INFINITY, f64::INFINITY], vec![Strip::unknown()]);
            let chain = SavedChain::of_edges(start.clone()?, rng(number));
            Some(Growth::new(Grid { sign, bounds, strips, is_band: false }, chain, terrain))
        };
        Ok([(3, -1.0), (4, 1.0)].into_iter().filter_map(side).collect())
    }

    /// The next window of each side, or else the bands.
    fn go_on(
        &mut self,
        terrain: Terrain<'_>,
        goal: Goal,
        stream: impl Fn(usize) -> Stream,
    ) -> Vec<Growth> {
        let mut next = Vec::new();
        for Window { learning, .. } in &mut self.windows[self.round..] {
            match learning.successor(goal) {
                Some((grid, edges)) => next.push(Growth::new(
                    grid,
                    SavedChain::of_edges(edges, stream(next.len())),
                    terrain,
                )),
                None => self.is_cut_short |= learning.is_cut_short(goal),
            }
        }
        if !next.is_empty() {
            return next;
        }
        let windows = Vec::from_iter(self.outward().filter(|it| it.outcome == Some(true)));
        if windows.iter().flat_map(|it| it.sightings.iter().flatten()).any(|it| it.has_others) {
            let seen = || windows.iter().flat_map(|it| it.places);
            let places = [
                seen().fold(f64::INFINITY, f64::min).max(goal.places[0]),
                seen().fold(f64::NEG_INFINITY, f64::max).min(goal.places[1]),
            ];
            let own = self.bins([]);
            let bins = goal
                .lattice
                .filter(|_| own == Bins::WHOLE || terrain.quantity.is_maximum())
                .unwrap_or(own);
            next = bands::lay(&windows, (bins, places), terrain, stream);
        }
        self.windows.iter_mut().for_each(|it| it.learning.sightings = Vec::new());
        self.join_last_ties(terrain);
        // The entropy falls by about two from cell to cell, and on average a value has half of all there is.
        let largest = terrain.settings.largest_size();
        let widest = largest
            .with_edges((largest.sites() / 2).min(largest.edges().into()))
            .unwrap_or(largest);
        let cells = next.iter().map(|it| it.grid.strips.len()).sum::<usize>() as f64
            * widest.ln_graph_count()
            / 4.0;
        self.stage = if cells <= FEW_CELLS { Stage::DeepBands } else { Stage::Bands };
        next
    }

    /// The ties of the last value of a side lead to no other, so the runs need not go through them.
    fn join_last_ties(&mut self, terrain: Terrain<'_>) {
        for sign in [-1.0, 1.0] {
            let side = self.outward().filter(|it| it.grid.sign == sign && it.outcome == Some(true));
            let last = side.map(|it| sign * it.places[usize::from(sign > 0.0)]).reduce(f64::max);
            if let Some(place) = last.and_then(|last| terrain.quantity.before_value(last)) {
                let grids = self.windows.iter_mut().map(|it| &mut it.learning.grid);
                grids.filter(|it| it.sign == sign).for_each(|grid| grid.join_beyond(place));
            }
        }
    }

    /// Ends the bands, unless an ordered graph shows that they have to go deeper.
    fn settle(
        &mut self,
        (terrain, beta): (Terrain<'_>, f64),
        stream: impl Fn(usize) -> Stream,
    ) -> Result<(), SamplerError> {
        let bands = self.windows[self.round..].iter_mut().map(|it| &mut it.learning);
        let (mut bands, mut holds) =
            (Vec::from_iter(bands.filter(|it| it.outcome == Some(true))), true);
        let known = if bands.is_empty() {
            Vec::new()
        } else {
            ordered_graphs(terrain.settings, terrain.energy)?
        };
        for band in &mut bands {
            holds &= band.settle(&known, (terrain, beta), &stream)?;
        }
        self.stage =
            if holds || self.stage == Stage::DeepBands { Stage::Learnt } else { Stage::DeepBands };
        for band in bands.into_iter().filter(|_| !holds) {
            if self.stage == Stage::Learnt { band.distrust() } else { band.reopen(terrain) }
        }
        Ok(())
    }

    /// That of the runs of one of its windows, unless it needs none.
    pub(crate) fn plan(growth: &Growth, width: f64, settings: &Settings) -> Option<Plan> {
        let Grid { bounds, strips, is_band, .. } = &growth.grid;
        let (cells, stage) =
            (growth.grid.cells().filter(|it| it.is_born()).count(), growth.stage_length());
        let values = (bounds[strips.len() - 1] - bounds[1]) / width;
        let rows = if *is_band { cells as u64 } else { (cells as u64).max(values as u64) };
        let kind = usize::from(*is_band);
        let samples = rows.saturating_mul(SAMPLES[kind]).clamp(2048, CAPACITY);
        // A sample takes as long as a sweep of steps does.
        let wanted = STEPS
            .clamp(FEWEST_STAGES[kind] * stage, MOST_STAGES * stage)
            .max(samples * settings.interval(None) / 8);
        let cap = settings.max_steps.unwrap_or(CAP);
        let wanted = wanted.max(settings.every.unwrap_or(1) * 2048).min(cap);
        let steps = settings.steps.unwrap_or(wanted);
        let plan = Plan {
            burn_in: settings.burn_in.unwrap_or((3 * stage).min(steps / 4)),
            steps,
            every: settings.every.unwrap_or(steps.div_ceil(samples)),
            trips: TRIPS[kind],
            most_steps: settings.steps.unwrap_or(cap.min(PATIENCE * steps.max(PATIENCE * stage))),
        };
        (growth.outcome == Some(true) && cells > 1).then_some(plan)
    }
}
