//! One run: a chain at each temperature of a ladder, swapping with its neighbours. A plain
//! simulation is a ladder of one rung.

pub(crate) mod spacing;

use graphgas_energies::Temperature;
use graphgas_enumerate::Draws;
use graphgas_graph_core::Size;
use rand::RngExt;
use rayon::prelude::*;

use crate::base::control::Control;
use crate::base::error::SamplerError;
use crate::base::random::{Purpose, Stream, stream};
use crate::base::runs::{next_piece, next_sample};
use crate::chain::walker::{SavedChain, Walker};
use crate::ensemble::cell::{Cell, EDGES, ENERGY, Features};
use crate::ensemble::effort::{Effort, PIECE};
use crate::ensemble::model::Model;
use crate::measure::record::{Counted, Record};
use crate::measure::verdict::{Excitations, FarDefects};
use crate::settings::method::Swaps;
use crate::settings::{Moves, Settings};

/// With fewer steps in a piece over all rungs, handing them to other threads costs more than it saves.
const WORTH_SHARING: u64 = 8192;

/// A log that keeps samples drops every other one when a rung has this many.
const MOST_SAMPLES: usize = 2560;

/// The temperatures of a ladder, and how long its chains run. Round trips and walls take the first for the coldest.
#[derive(Debug, Clone)]
pub(crate) struct Plan {
    pub temperatures: Vec<Temperature>,
    pub swaps: Swaps,
    pub burn_in: u64,
    pub steps: u64,
    pub every: u64,
    pub conditions: Conditions,
}

/// What the scouts have found out for the chains of a ladder. Without scouts it is the default.
#[derive(Debug, Clone, Default)]
pub(crate) struct Conditions {
    /// The limit on a variable number of edges, and their usual number.
    pub edges: Option<(Size, u32)>,
    /// They hold the coldest rung.
    pub walls: Cell,
    /// Whether some steps are double edge swaps.
    pub makes_swaps: bool,
    /// The exact averages, if the samples are independent draws and no chain is run.
    pub counted: Option<Counted>,
    pub rungs: Vec<RungPhases>,
    /// By rung, if they differ in ν.
    pub log_fugacities: Vec<f64>,
    /// Whether single samples are logged in place of the records.
    pub keeps_samples: bool,
}

/// The phases at one temperature, as a ladder sees them.
#[derive(Debug, Clone, Default)]
pub(crate) struct RungPhases {
    pub cells: Vec<Option<Cell>>,
    pub excitations: Option<Excitations>,
    pub far_defects: Option<FarDefects>,
    /// Whether the averages come from chains in each phase, and not from the ladder.
    pub is_superseded: bool,
    /// Whether each run has to get to every cell.
    pub must_visit: bool,
    /// Whether each has to make round trips, as the scouts may have missed a part of the phase.
    pub needs_round_trips: bool,
    /// The variance of the energy between the phases, if the chains keep to one and are mixed with the others.
    pub between: f64,
}

impl Plan {
    pub(crate) fn end(&self) -> u64 {
        self.burn_in + self.steps
    }
}

/// How far a replica is on its way from the hot end to the cold end and back.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Leg {
    NotStarted,
    Cooling,
    Heating,
}

/// A graph at one rung, and the replica that it belongs to.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sample(pub Features, pub usize);

/// What a ladder has measured since its burn-in.
#[derive(Debug, Clone)]
pub(crate) struct Log {
    pub records: Vec<Record>,
    /// For each pair of neighbours, the swaps tried and the sum of their chances of acceptance.
    pub swaps: Vec<(u64, f64)>,
    pub round_trips: u64,
    /// Of all the rungs in turn and so on in time, each with its replica.
    pub samples: Vec<Sample>,
    /// The values of the measures for each of those in turn.
    pub measured: Vec<f64>,
    /// How often every other one has been dropped.
    pub thinnings: u32,
}

impl Log {
    pub(crate) fn new(rungs: usize) -> Self {
        Self {
            records: vec![Record::default(); rungs],
            swaps: vec![(0, 0.0); rungs - 1],
            round_trips: 0,
            samples: Vec::new(),
            measured: Vec::new(),
            thinnings: 0,
        }
    }

    /// Is offered the samples of all the rungs after so many `rounds`.
    fn offer(
        &mut self,
        rounds: u64,
        (seen, replicas): (&[Features], &[usize]),
        chains: &[Box<Walker<'_>>],
    ) {
        if rounds.trailing_zeros() >= self.thinnings {
            self.samples
                .extend(seen.iter().zip(replicas).map(|(&seen, &replica)| Sample(seen, replica)));
            self.measured.extend(chains.iter().flat_map(|chain| chain.measure()));
        }
        if self.samples.len() == MOST_SAMPLES * seen.len() {
            self.samples =
                self.samples.chunks(seen.len()).skip(1).step_by(2).flatten().copied().collect();
            let each = (self.measured.len() / MOST_SAMPLES).max(1);
            self.measured =
                self.measured.chunks(each).skip(1).step_by(2).flatten().copied().collect();
            self.thinnings += 1;
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Ladder {
    /// The run's number, which picks its start and its streams.
    pub run: usize,
    /// By rung. Empty until the first step.
    pub chains: Vec<SavedChain>,
    pub legs: Vec<Leg>,
    /// By rung, the rung at which its chain began. It is empty until they are needed.
    pub replicas: Vec<usize>,
    pub rng: Stream,
    pub rounds: u64,
    pub clock: u64,
    pub log: Log,
    pub ran_away: bool,
}

impl Ladder {
    pub(crate) fn new(settings: &Settings, run: usize, rungs: usize) -> Self {
        Self {
            run,
            chains: Vec::new(),
            legs: vec![Leg::NotStarted; rungs],
            replicas: Vec::new(),
            rng: stream(settings.seed, Purpose::Swaps, [run as u64, 0]),
            rounds: 0,
            clock: 0,
            log: Log::new(rungs),
            ran_away: false,
        }
    }

    pub(crate) fn is_done(&self, plan: &Plan) -> bool {
        let is_idle = matches!(&plan.conditions.rungs[..], [only] if only.is_superseded);
        self.clock >= plan.end() || self.ran_away || is_idle
    }

    /// Runs to the end of the plan or to a pause. With `share`, the rungs may use several threads.
    pub(crate) fn advance(
        &mut self,
        (settings, plan): (&Settings, &Plan),
        (energy, draws): (&Model<'_>, Option<&Draws>),
        control: &Control,
        share: bool,
    ) -> Result<(), SamplerError> {
        if self.chains.is_empty() {
            // Named by temperature, so that a row does not depend on the other rows.
            let first = |temperature: &Temperature| {
                let name = [self.run as u64, temperature.value().to_bits()];
                settings.first_state(self.run, stream(settings.seed, Purpose::Chain, name))
            };
            self.chains = plan.temperatures.iter().map(first).collect();
        }
        let Conditions {
            edges,
            walls,
            makes_swaps,
            rungs: rung_phases,
            log_fugacities,
            keeps_samples,
            ..
        } = &plan.conditions;
        let largest = edges.map_or_else(|| settings.largest_size(), |(largest, _)| largest);
        let restore = |saved: &SavedChain| {
            let mut chain = saved.restore_up_to(largest, settings, energy, walls.tracking())?;
            edges.iter().for_each(|&(_, usual)| chain.expect_edges(usual));
            Ok(Box::new(chain))
        };
        let mut chains: Vec<_> =
            self.chains.iter().map(restore).collect::<Result<_, SamplerError>>()?;
        let mut latest = vec![Features::default(); chains.len()];
        self.replicas.extend(self.replicas.len()..chains.len());
        // The collective moves of `Auto` need room.
        let piece =
            if settings.moves == Moves::Auto { plan.every.clamp(PIECE, 64 * PIECE) } else { PIECE };
        let piece = Some(Effort::of(energy, settings.size()).piece())
            .filter(|&short| short < PIECE)
            .unwrap_or(piece);
        let mut meter = control.meter();
        while !self.is_done(plan) {
            let measuring = self.clock >= plan.burn_in;
            let sample =
                next_sample(self.clock, if measuring { plan.burn_in } else { 0 }, plan.every);
            let steps = next_piece(self.clock, piece, [sample, plan.burn_in, plan.end()]);
            let due = self.clock + steps == sample;
            let (swapping, work) = (due && chains.len() > 1, steps * chains.len() as u64);
            let rung = |(index, ((chain, record), found)): Rung<'_, '_>| {
                let walls = if index == 0 { walls } else { &Cell::default() };
                log_fugacities.get(index).inspect(|&&nu| chain.set_log_fugacity(nu));
                let accepted = match draws {
                    Some(_) => steps,
                    None => chain.advance_within(
                        walls,
                        *makes_swaps,
                        plan.temperatures[index],
                        steps,
                    )?,
                };
                if measuring {
                    record.count_moves(steps, accepted);
                }
                if measuring && due && *keeps_samples {
                    *found = chain.features()?;
                } else if measuring && due {
                    draws.iter().for_each(|draws| chain.redraw(draws));
                    let seen = chain.observe()?;
                    record.measure(chain.graph(), seen, &chain.measure());
                    record.remember(chain.graph(), settings);
                    let cells = rung_phases.get(index).map_or(&[][..], |around| &around.cells);
                    *found = seen.features(chain.graph().edge_count());
                    record.visit(cells, *found);
                } else if swapping {
                    *found = [chain.energy()?, chain.graph().edge_count().into(), 0.0, 0.0];
                }
                Ok(())
            };
            let records = &mut self.log.records;
            if share && work >= WORTH_SHARING {
                let rungs = chains.par_iter_mut().zip(records).zip(&mut latest);
                rungs.enumerate().try_for_each(rung)?;
            } else {
                let rungs = chains.iter_mut().zip(records).zip(&mut latest);
                rungs.enumerate().try_for_each(rung)?;
            }
            if measuring && due && *keeps_samples {
                self.log.offer(
                    (sample - plan.burn_in) / plan.every,
                    (&latest, &self.replicas),
                    &chains,
                );
            }
            if swapping {
                let is_barred = !walls.is_everything() && !walls.contains(chains[1].features()?);
                self.swap_round(plan, (&mut chains, &mut latest), is_barred, measuring);
            }
            self.clock += steps;
            self.ran_away = chains.iter().any(|chain| chain.ran_away());
            if meter.pause_after(work) {
                break;
            }
        }
        self.chains.clear();
        self.chains.extend(chains.into_iter().map(|chain| chain.save()));
        Ok(())
    }

    /// `is_barred` says that the second chain lies outside the walls of the first.
    fn swap_round<C>(
        &mut self,
        plan: &Plan,
        (chains, latest): (&mut [C], &mut [Features]),
        is_barred: bool,
        measuring: bool,
    ) {
        let pairs = chains.len() - 1;
        self.rounds += 1;
        for attempt in 0..pairs {
            let cold = match plan.swaps {
                Swaps::EvenOdd if (attempt as u64 + self.rounds).is_multiple_of(2) => continue,
                Swaps::EvenOdd => attempt,
                Swaps::Random => self.rng.random_range(0..pairs),
            };
            let hot = cold + 1;
            let gap = plan.temperatures[cold].beta() - plan.temperatures[hot].beta();
            let excess = |feature: usize| latest[cold][feature] - latest[hot][feature];
            let of_edges =
                plan.conditions.log_fugacities.get(cold..=hot).map_or(0.0, |nus| nus[1] - nus[0]);
            let chance = (gap * excess(ENERGY) + of_edges * excess(EDGES)).min(0.0).exp();
            let chance = if cold == 0 && is_barred { 0.0 } else { chance };
            if measuring {
                self.log.swaps[cold].0 += 1;
                self.log.swaps[cold].1 += chance;
            }
            if self.rng.random::<f64>() < chance {
                chains.swap(cold, hot);
                latest.swap(cold, hot);
                self.replicas.swap(cold, hot);
                self.legs.swap(cold, hot);
            }
        }
        if self.legs[0] == Leg::Cooling {
            self.legs[0] = Leg::Heating;
        }
        let arrived = std::mem::replace(&mut self.legs[pairs], Leg::Cooling) == Leg::Heating;
        self.log.round_trips += u64::from(arrived && measuring);
    }
}

/// A rung's index, chain, record and latest sample.
type Rung<'r, 'e> = (usize, ((&'r mut Box<Walker<'e>>, &'r mut Record), &'r mut Features));
