//! One place of a scan: its phases are found and weighed, and chains sample those that matter.

use graphgas_analysis::Estimate;
use graphgas_analysis::transition::{Family, Knot};
use graphgas_graph_core::Edge;

use super::axis::Axis;
use super::curves::Node;
use super::diagram::Boundary;
use super::runs::{self, RUNS, Runs};
use crate::base::control::Control;
use crate::base::error::SamplerError;
use crate::ensemble::model::Model;
use crate::ladder::{Conditions, spacing};
use crate::phases::cloud::Cloud;
use crate::phases::system::{Query, System};
use crate::phases::weigh::balance::ROUGH_PLACE;
use crate::phases::weigh::basin::Basin;
use crate::phases::weighing::Weighing;

/// The samples of each run: the fewest and the most. A precise probe takes the most, and a rough one as many as
/// fit in the seconds.
const SAMPLES: [u64; 2] = [36, 144];
const ROUGH_SECONDS: f64 = 0.1;
/// While the order of its transition is open, it takes three times as many, up to this.
const MOST_SAMPLES: u64 = 9 * SAMPLES[1];
/// The least steps between samples, so that a small graph forgets more than its last move.
const LEAST_STEPS: u64 = 1000;
/// A frozen graph that weighs so many e-folds less than another of its phase is in a trap.
const TRAPPED: f64 = 40.0;
/// Chains mix if one spends over this share of its time outside the cell that it began in.
const AWAY: f64 = 0.25;
/// The samples of a phase are reweighted by up to so many times 1/σ(X), which leaves a quarter of them in play.
const REWEIGHTED: f64 = 1.2;
/// So many e-folds past their crossing, one of two phases no longer shows.
const DECIDED: f64 = 10.0;
/// The curves get so many steps across that.
const NODES: usize = 24;
/// No reading reaches further than this in ln β or ν, as other phases may matter there.
pub(super) const FARTHEST: f64 = 0.5;

#[derive(Debug, Clone)]
pub(crate) struct Probe {
    pub place: f64,
    pub weighing: Weighing,
    /// Those of the heaviest phase, or within the walls of each rival. They are let go once they are read.
    pub runs: Vec<Runs>,
    pub finding: Option<Finding>,
}

/// What has been read from some samples.
#[derive(Debug, Clone, Default)]
pub(crate) struct Finding {
    /// One for the heaviest phase, or one on each side of a crossing.
    pub stations: Vec<Station>,
    /// The curve across a transition, and the transitions on it.
    pub knots: Vec<Knot>,
    pub rows: Vec<Boundary>,
    /// The means where the samples are, or across a crossing.
    pub nodes: Vec<Node>,
}

/// The averages of the stable phase at one place.
#[derive(Debug, Clone)]
pub(crate) struct Station {
    pub place: f64,
    /// Of X.
    pub mean: Estimate,
    pub variance: Estimate,
    pub cloud: Cloud,
    /// Its index among the phases of the probe, and whether its chains got to the others.
    pub phase: usize,
    pub mixes: bool,
}

/// Where another phase takes over from the heaviest, by a straight line in λ.
#[derive(Debug, Clone, Copy)]
pub(super) struct Crossing {
    /// The other's index among the phases of the probe.
    pub phase: usize,
    pub place: Estimate,
    /// How much more X the other has, and the error of the ratio of their weights.
    pub jump: f64,
    pub doubt: f64,
}

impl Crossing {
    /// How far off it may be, as seen from a place. The lines bend, by about a third of the way that they are followed.
    pub(super) fn reach(&self, from: f64) -> f64 {
        self.place.error.unwrap_or(f64::INFINITY) + (self.place.value - from).abs() / 3.0
    }
}

/// The graphs of a phase, less those whose distance from the others would pass for a fluctuation.
fn untrapped(system: &System<'_>, phase: &Basin) -> Result<Vec<Vec<Edge>>, SamplerError> {
    let graphs = phase.weighted(system)?;
    let best = graphs.iter().map(|&(_, weight)| weight).fold(f64::NEG_INFINITY, f64::max);
    let free = graphs.iter().filter(|&&(_, weight)| !phase.is_frozen || weight >= best - TRAPPED);
    Ok(free.map(|(graph, _)| graph.edges().to_vec()).collect())
}

impl Probe {
    pub(super) fn new(axis: Axis<'_>, place: f64, query: Query) -> Result<Self, SamplerError> {
        let weighing = Weighing::new(&axis.settings_at(place), axis.temperature(place))?;
        Ok(Self {
            place,
            weighing: Weighing { query: Some(query), ..weighing },
            runs: Vec::new(),
            finding: None,
        })
    }

    pub(super) fn phases(&self) -> &[Basin] {
        &self.weighing.phases
    }

    pub(super) fn is_precise(&self) -> bool {
        self.weighing.query.as_ref().is_some_and(|query| query.is_precise)
    }

    /// Of each phase that has been weighed against the heaviest, the nearest first.
    pub(super) fn crossings(&self, axis: Axis<'_>) -> Vec<Crossing> {
        let crossing = |(index, phase): (usize, &Basin)| {
            let (main, field) = (&self.phases()[0], axis.field);
            let (ahead, behind) = (main.weight.estimate?, phase.weight.estimate?);
            let jump = axis.conjugate(phase.cloud.mean) - axis.conjugate(main.cloud.mean);
            let place = field.place(field.lambda(self.place) + (ahead.value - behind.value) / jump);
            let doubt = ahead.error?.hypot(behind.error?);
            let error = doubt / jump.abs() / field.rate(place);
            error.is_finite().then_some(Crossing {
                phase: index,
                place: Estimate::new(place, Some(error)),
                jump,
                doubt,
            })
        };
        let mut all = Vec::from_iter(self.phases().iter().enumerate().skip(1).filter_map(crossing));
        all.sort_by(|a, b| {
            (a.place.value - self.place).abs().total_cmp(&(b.place.value - self.place).abs())
        });
        all
    }

    /// The phases that are sampled within their walls, as they may be the heaviest at a crossing nearby.
    pub(crate) fn rivals(&self) -> Vec<usize> {
        let is_rival = |&index: &usize| {
            let phase = &self.phases()[index];
            self.is_precise()
                && phase.matters
                && phase.cell.is_some()
                && phase.weight.estimate.is_some()
        };
        Some(Vec::from_iter((0..self.phases().len()).filter(is_rival)))
            .filter(|all| all.len() > 1 && all[0] == 0)
            .unwrap_or_default()
    }

    /// Whether a graph that is too dense for the scan may be stable here.
    pub(super) fn is_out_of_reach(&self, axis: Axis<'_>) -> bool {
        let is_crowded =
            |phase: &Basin| 2 * phase.cloud.edges() > axis.settings.scouted_size().edges();
        axis.stays_sparse()
            && (self.weighing.rivals().any(is_crowded) || self.weighing.is_outweighed_beyond())
    }

    /// Works until it has its finding, or until a pause.
    pub(super) fn advance(
        &mut self,
        axis: Axis<'_>,
        energy: &Model<'_>,
        control: &Control,
    ) -> Result<(), SamplerError> {
        self.weighing.work(energy, control)?;
        if !self.weighing.is_finished() {
            return Ok(());
        }
        if self.is_out_of_reach(axis) {
            self.finding = Some(Finding::default());
            return Ok(());
        }
        let settings = axis.settings_at(self.place);
        let system = &System::new(&settings, energy, control, None);
        if self.runs.is_empty() {
            let rivals = self.rivals();
            let sampled = if rivals.is_empty() { &[0][..] } else { &rivals };
            let launch = |&index: &usize| self.launch(axis, system, index, !rivals.is_empty());
            self.runs = sampled.iter().map(launch).collect::<Result<_, _>>()?;
        }
        loop {
            Runs::advance(&mut self.runs, system)?;
            if !self.runs.iter().all(Runs::is_idle) {
                return Ok(());
            }
            let (finding, is_open) = self.find(axis);
            if !is_open || self.runs.iter().any(|it| it.plan.steps >= MOST_SAMPLES * it.plan.every)
            {
                (self.finding, self.runs) = (Some(finding), Vec::new());
                return Ok(());
            }
            self.runs.iter_mut().for_each(|runs| runs.plan.steps *= 3);
        }
    }

    fn launch(
        &self,
        axis: Axis<'_>,
        system: &System<'_>,
        index: usize,
        has_walls: bool,
    ) -> Result<Runs, SamplerError> {
        let phase = &self.phases()[index];
        let (graphs, effort) = (untrapped(system, phase)?, system.effort(phase.cloud.edges()));
        let every = system.sweep(phase.cloud.edges()).max(effort.in_the_time_of(LEAST_STEPS));
        let affordable = (ROUGH_SECONDS / effort.seconds(every * RUNS as u64)) as u64;
        let rounds =
            if self.is_precise() { SAMPLES[1] } else { affordable.clamp(SAMPLES[0], SAMPLES[1]) };
        let walls = phase.cell.clone().filter(|_| has_walls).unwrap_or_default();
        let conditions =
            Conditions { walls, makes_swaps: phase.is_frozen, ..Conditions::default() };
        let name = self.place.to_bits().rotate_left(8) ^ index as u64;
        let graph = |run: usize, _| graphs[run % graphs.len()].clone();
        Ok(Runs::new(axis, (vec![self.place], name), [rounds, every], conditions, graph))
    }

    /// Turns the samples into its finding.
    pub(crate) fn read(&mut self, axis: Axis<'_>) {
        (self.finding, self.runs) = (Some(self.find(axis).0), Vec::new());
    }

    /// What the samples show, and whether more of them may change the order of a transition.
    fn find(&self, axis: Axis<'_>) -> (Finding, bool) {
        let (all, rivals) = (&self.runs, self.rivals());
        let station = |(runs, &phase): (&Runs, &usize)| {
            let [mean, variance] = runs.diagnose(axis, 0)?.map(|diagnosis| diagnosis.estimate);
            let cell = self.phases().get(phase)?.cell.clone().unwrap_or_default();
            let mixes = runs.at(0).any(|run| {
                AWAY * (run.len() as f64)
                    < run.filter(|&&sample| !cell.contains(sample)).count() as f64
            });
            Some(Station {
                place: self.place,
                mean,
                variance,
                cloud: runs.at(0).flatten().collect(),
                phase,
                mixes,
            })
        };
        let stations =
            Vec::from_iter(all.iter().zip(rivals.iter().chain(&[0])).filter_map(station));
        let coexistence = (all.len() > 1).then(|| self.coexistence(axis, all, &stations)).flatten();
        let alone = || Finding {
            stations: stations.into_iter().take(1).collect(),
            nodes: all.iter().take(1).flat_map(|runs| runs.nodes(axis)).collect(),
            ..Finding::default()
        };
        coexistence.unwrap_or_else(|| (alone(), false))
    }

    /// The transition at the nearest crossing, if the samples of the phases reach so far.
    fn coexistence(
        &self,
        axis: Axis<'_>,
        all: &[Runs],
        within: &[Station],
    ) -> Option<(Finding, bool)> {
        let (field, Crossing { place, jump, doubt, .. }) =
            (axis.field, *self.crossings(axis).first()?);
        let (rate, jump) = (field.rate(place.value), jump.abs());
        let spread = within.iter().map(|station| station.variance.value.sqrt()).fold(0.0, f64::max);
        // Further off, the curvature of ln Z would be missed by more than the weights are in doubt.
        let distance = (place.value - self.place).abs();
        (distance * rate * spread <= 1.0 + doubt.sqrt() && distance < FARTHEST / 2.0)
            .then_some(())?;
        let around = |of_doubt: f64| {
            let reach = ((DECIDED / jump).min(REWEIGHTED / spread) + of_doubt) / rate;
            [-1.0, 1.0].map(|side| place.value + side * reach.min(FARTHEST))
        };
        // Vague weights may put the crossing far off. The curve goes only as far as the samples, as it takes the place of the probes there.
        let range = around(4.0 * doubt / jump);
        let sampled = around((4.0 * doubt / jump).min(REWEIGHTED / spread));

        let anchored = all
            .iter()
            .zip(within)
            .map(|(runs, it)| (runs, self.phases()[it.phase].weight.estimate));
        let joined = runs::join(axis, &Vec::from_iter(anchored));
        let densities = &joined.densities;
        // A frozen phase may have had one move more in one sample.
        let samples =
            within.iter().map(|station| station.cloud.count).fold(f64::INFINITY, f64::min);
        let widened = |own: Estimate, step: f64| {
            Estimate::new(own.value, own.error.map(|error| error.hypot(step / samples)))
        };
        let energy_step = self.weighing.energy_scale;
        let row = |found| {
            let row = joined.boundary(axis, &found);
            let is_placed = found.place.error < Some(ROUGH_PLACE.max(0.5 / (jump * rate)));
            Boundary {
                latent_heat: row.latent_heat.map(|heat| widened(heat, energy_step)),
                jump: row
                    .jump
                    .map(|jump| widened(jump, if field.is_thermal() { energy_step } else { 1.0 })),
                converged: is_placed
                    && !found.may_be_first
                    && (range[0]..range[1]).contains(&found.place.value),
                ..row
            }
        };
        let side = |place: f64| {
            let [mean, variance] =
                [0, 1].map(|at| densities.measure(|it| it.moments(field.lambda(place))[at]));
            let distance = |station: &Station| (station.mean.value - mean.value).abs();
            let nearest = within.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
            Some(Station { place, mean, variance, ..nearest.clone() })
        };
        let found = densities.transitions(field, range, &[]);
        let is_open = found.iter().any(|found| found.is_order_open());
        let finding = Finding {
            stations: sampled.into_iter().filter_map(side).collect(),
            knots: densities.curve(field, sampled),
            rows: found.into_iter().map(row).collect(),
            nodes: spacing::spread(&sampled, &[1.0], NODES)
                .into_iter()
                .map(|place| joined.node(axis, place))
                .collect(),
        };
        Some((finding, is_open))
    }
}
