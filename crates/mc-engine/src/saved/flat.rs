//! A stored flat-histogram run, which grows by the rules of [`super::v2`].

use graphgas_energies::Formula;
use graphgas_graph_core::{Edge, OrderParameter};
use serde::{Deserialize, Serialize};

use super::convert::{Described, describe, describe_enum};
use super::packed::Packed;
use super::v2::{Chain, FlatHistogram, Observation, Search, Weighing};
use crate::chain::walker;
use crate::samplers::flat::along::{self, grid, growth, masses};
use crate::samplers::flat::{self, profiling};

/// The first window has fields of its own, as a run may have only that one.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Flat {
    options: FlatHistogram,
    learning: Option<Learning>,
    plan: Option<FlatPlan>,
    runs: Vec<Option<Production>>,
    #[serde(default)]
    further: Vec<Window>,
    #[serde(default)]
    #[serde(rename = "survey")]
    pilot: Option<Box<Pilot>>,
    #[serde(default)]
    descent: Option<Box<Descent>>,
    #[serde(default)]
    anchor: Option<Box<Weighing>>,
    /// Empty until the graphs have been counted.
    #[serde(default)]
    ln_count: Vec<Option<(f64, Option<f64>)>>,
    #[serde(default)]
    profiling: Option<Profiling>,
    #[serde(default)]
    traverses: Vec<Traverse>,
}

impl Described for flat::Flat {
    type Saved = Flat;

    fn describe(&self) -> Flat {
        let mut windows = self.windows.iter().map(Described::describe);
        let (learning, plan, runs) =
            windows.next().map_or((None, None, Vec::new()), |first: Window| {
                (Some(first.learning), first.plan, first.runs)
            });
        Flat {
            options: self.options.describe(),
            learning,
            plan,
            runs,
            further: windows.collect(),
            pilot: self.pilot.describe().map(Box::new),
            descent: self.descent.describe().map(Box::new),
            anchor: self.anchor.describe().map(Box::new),
            ln_count: Vec::from_iter(self.ln_count.describe()),
            profiling: Some(self.profiling.describe()),
            traverses: self.traverses.describe(),
        }
    }

    fn rebuild(saved: Flat) -> Self {
        let Flat {
            options,
            learning,
            plan,
            runs,
            further,
            pilot,
            descent,
            anchor,
            mut ln_count,
            profiling,
            traverses,
        } = saved;
        let first = learning.map(|learning| Window { learning, plan, runs });
        Self {
            options: Described::rebuild(options),
            pilot: Described::rebuild(pilot.map(|saved| *saved)),
            descent: Described::rebuild(descent.map(|saved| *saved)),
            windows: first.into_iter().chain(further).map(Described::rebuild).collect(),
            anchor: Described::rebuild(anchor.map(|saved| *saved)),
            ln_count: Described::rebuild(ln_count.pop()),
            profiling: profiling.map(Described::rebuild).unwrap_or_default(),
            traverses: Described::rebuild(traverses),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Production {
    chain: Option<Chain>,
    clock: u64,
    accepted: u64,
    trips: Trips,
    thinnings: u32,
    /// A run has its samples in these two, or `packed`: the energy, s_max, k_max and each measure.
    samples: Vec<Observation>,
    #[serde(default)]
    measures: Vec<Vec<f64>>,
    #[serde(default)]
    packed: Option<Packed>,
    #[serde(default)]
    ran_away: bool,
}

impl Described for flat::production::Production {
    type Saved = Production;

    fn describe(&self) -> Production {
        let &Self { clock, accepted, thinnings, ran_away, .. } = self;
        let entry = |row: usize, column: usize| match column {
            0 => self.samples[row].energy,
            1 => self.samples[row].largest_component.into(),
            2 => self.samples[row].max_degree.into(),
            _ => self.measures[column - 3][row],
        };
        let packed = Some(Packed::of(self.samples.len(), 3 + self.measures.len(), entry));
        let (chain, trips) = (self.chain.describe(), self.trips.describe());
        Production {
            chain,
            clock,
            accepted,
            trips,
            thinnings,
            samples: Vec::new(),
            measures: Vec::new(),
            packed,
            ran_away,
        }
    }

    fn rebuild(saved: Production) -> Self {
        let Production {
            chain,
            clock,
            accepted,
            trips,
            thinnings,
            samples,
            mut measures,
            packed,
            ran_away,
        } = saved;
        let mut samples: Vec<_> = Described::rebuild(samples);
        if let Some(mut columns) = packed.map(|packed| packed.columns(3)) {
            measures = columns.split_off(3);
            samples.extend((0..columns[0].len()).map(|row| walker::Observation {
                energy: columns[0][row],
                largest_component: columns[1][row] as u32,
                max_degree: columns[2][row] as u32,
            }));
        }
        let (chain, trips) = (Described::rebuild(chain), Described::rebuild(trips));
        Self { chain, clock, accepted, trips, thinnings, samples, measures, ran_away }
    }
}

fn no_walls() -> Walls {
    Walls { hot: None, cold: None }
}

describe! {
    flat::Window => Window { learning: Learning, plan: Option<FlatPlan>, runs: Vec<Option<Production>> }
    flat::learning::Learning => Learning {
        #[serde(rename = "axis")] knots: Knots,
        ground: Ground,
        table: Vec<f64>,
        chain: Chain,
        gain: f64,
        trips: Trips,
        clock: u64,
        stage_start: u64,
        averaging: Option<u64>,
        #[serde(default = "no_walls")] walls: Walls,
        #[serde(default)] patience: Option<u64>,
        #[serde(default)] crossed: u64,
        #[serde(default)] seen: Option<[f64; 2]>,
        #[serde(default)] deep: Option<Vec<Edge>>,
    }
    flat::knots::Walls => Walls { hot: Option<f64>, cold: Option<f64> }
    flat::pilot::Pilot => Pilot {
        search: Search,
        #[serde(rename = "quantum")] energy_scale: Option<f64>,
        ground: Option<(Ground, Vec<Edge>)>,
        end: Option<f64>,
        #[serde(rename = "melt")] heating: Option<Heating>,
    }
    flat::heating::Heating => Heating {
        chains: Vec<Chain>,
        energies: Vec<f64>,
        round: u64,
        knots: Vec<f64>,
        spacing: f64,
        jumps: Vec<f64>,
    }
    flat::descent::Descent => Descent {
        #[serde(rename = "axis")] knots: Knots,
        ground: Vec<Edge>,
        stage: Stage,
        learnt: Vec<Learning>,
        base: usize,
        trial: Learning,
        end: usize,
        good: Option<(usize, Learning)>,
        bad: Option<usize>,
        weighing: Option<Weighing>,
    }
    flat::pilot::Ground => Ground { energy: f64, is_doubtful: bool }
    flat::walk::Trips => Trips { last_end: Option<bool>, crossings: u64 }
    flat::production::Plan => FlatPlan {
        burn_in: u64, steps: u64, every: u64, #[serde(default)] trips: u64, #[serde(default)] most_steps: u64,
    }

}

describe_enum! {
    flat::descent::Stage => Stage { Descending, Sounding, Beyond }
    flat::knots::Knots => Knots {
        Order { which: OrderParameter, first: u32, last: u32 },
        Energy { knots: Vec<f64>, beta: Option<f64> },
    }
}

// Walks along a formula.
describe! {
    profiling::Profiling => Profiling {
        of: Option<(Subject, Formula)>,
        over: Option<Formula>,
        range: Option<[f64; 2]>,
        recorded: Vec<Formula>,
    }
    along::Traverse => Traverse {
        formula: Formula,
        range: Option<[f64; 2]>,
        is_thermal: bool,
        stage: TraverseStage,
        known: Vec<f64>,
        windows: Vec<GridWindow>,
        round: usize,
        is_cut_short: bool,
    }
    flat::Window<growth::Growth> => GridWindow { learning: Growth, plan: Option<FlatPlan>, runs: Vec<Option<Production>> }
    growth::Growth => Growth {
        grid: Grid,
        chain: Chain,
        gain: f64,
        tide: f64,
        clock: u64,
        stage_start: u64,
        has_grown: bool,
        averaging: Option<(u64, (u64, u64))>,
        #[serde(default)]
        masses: Option<Masses>,
        splits: u32,
        values: [f64; 2],
        places: [f64; 2],
        sightings: Vec<Option<Sighting>>,
        deep: Option<Vec<Edge>>,
        core: (usize, usize),
        outcome: Option<bool>,
    }
    masses::Masses => Masses { ln: Vec<f64> }
    growth::Sighting => Sighting { place: f64, edges: Vec<Edge>, energy: f64, has_others: bool }
    grid::Grid => Grid { sign: f64, bounds: Vec<f64>, strips: Vec<Strip>, is_band: bool }
    grid::Strip => Strip { cuts: Vec<f64>, cells: Vec<Cell>, spread: Spread, settled: f64 }
    grid::Cell => Cell { ln_density: f64, life: Life, visited: u64, approached: u64, tide: f64, misses: u32 }
    grid::Spread => Spread { steps: f64, moves: f64, mean: f64, squares: f64, extremes: [f64; 2] }
}

describe_enum! {
    profiling::Subject => Subject { Order { which: OrderParameter }, Formula, Energy }
    along::Stage => TraverseStage { Fresh, Outwards, Bands, DeepBands, Learnt }
    grid::Life => Life { Unknown, Unborn, Expected, Alive, Rare }
}
