//! Version 2 of a stored sampler. The names here are the format.
//!
//! It grows by fields with `#[serde(default)]`, whose default must mean what older runs did, and by
//! variants. Nothing is renamed or taken away. An older release refuses a field that it does not know.

use graphgas_analysis::{Histogram, Series};
use graphgas_energies::{Formula, Temperature, Totals};
use graphgas_graph_core::{Edge, OrderParameter, Size};

use super::convert::{Described, describe, describe_enum};
use crate::random::Stream;
use crate::{Coordinate, Moves, Start, Swaps, annealing, canonical, chain, flat, sampler};

describe! {
    crate::Sampler => Sampler { settings: Settings, method: Method, state: State }
    crate::Settings => Settings {
        size: Size,
        temperatures: Vec<Temperature>,
        seed: u64,
        runs: u32,
        moves: Moves,
        start: Start,
        steps: Option<u64>,
        burn_in: Option<u64>,
        every: Option<u64>,
        max_steps: Option<u64>,
        log_fugacity: Option<f64>,
        max_edges: Option<u32>,
        shard: Shard,
        #[serde(default)] measures: Vec<Formula>,
    }
    crate::Shard => Shard { index: u32, count: u32 }
    crate::Tempering => Tempering { swaps: Swaps, tune_ladder: bool }
    crate::Annealing => Annealing { snapshots: Vec<u64> }
    crate::FlatHistogram => FlatHistogram {
        coordinate: Option<Coordinate>,
        lowest_temperature: Option<Temperature>,
    }
    chain::SavedChain => Chain { edges: Vec<Edge>, rng: Stream, #[serde(default)] totals: Totals }
    chain::Observation => Observation { energy: f64, largest_component: u32, max_degree: u32 }
    crate::record::Record => Record {
        energy: Option<Series>,
        phi_s: Option<Series>,
        phi_k: Option<Series>,
        edges: Option<Series>,
        largest_component: Histogram,
        max_degree: Histogram,
        degrees: Histogram,
        attempted: u64,
        accepted: u64,
        #[serde(default)] measures: Vec<Option<Series>>,
    }
}

// `simulate` and `temper`.
describe! {
    canonical::Canonical => Canonical {
        groups: Vec<Group>,
        tuning: Option<Tuning>,
        constant_energy: bool,
    }
    canonical::group::Group => Group { plan: Plan, ladders: Vec<Option<Ladder>>, cap: Option<u64> }
    canonical::ladder::Plan => Plan {
        temperatures: Vec<Temperature>,
        swaps: Swaps,
        burn_in: u64,
        steps: u64,
        every: u64,
    }
    canonical::ladder::Ladder => Ladder {
        run: usize,
        chains: Vec<Chain>,
        legs: Vec<Leg>,
        rng: Stream,
        rounds: u64,
        clock: u64,
        log: Log,
        ran_away: bool,
    }
    canonical::ladder::Log => Log { records: Vec<Record>, swaps: Vec<(u64, f64)>, round_trips: u64 }
    canonical::tuning::Tuning => Tuning { ladder: Ladder, plan: Plan, rounds_left: i32, longest: u64 }
}

// `anneal`.
describe! {
    annealing::Schedule => Schedule { timing: Timing, runs: Vec<Option<Run>> }
    annealing::Timing => Timing { burn_in: u64, steps: u64, every: u64, end: u64, snapshots: Vec<u64> }
    annealing::Run => Run {
        state: Option<(Chain, Lowest)>,
        lowest_energy: f64,
        clock: u64,
        records: Vec<Record>,
        snapshots: Vec<Vec<Edge>>,
    }
    crate::optimiser::Lowest => Lowest { edges: Vec<Edge>, energy: f64, current: f64, stale: Vec<u32> }
}

// `density`.
describe! {
    flat::Flat => Flat {
        options: FlatHistogram,
        learning: Option<Learning>,
        plan: Option<FlatPlan>,
        runs: Vec<Option<Production>>,
    }
    flat::learning::Learning => Learning {
        axis: Axis,
        ground: Ground,
        table: Vec<f64>,
        chain: Chain,
        gain: f64,
        trips: Trips,
        clock: u64,
        stage_start: u64,
        averaging: Option<u64>,
    }
    flat::survey::Ground => Ground { energy: f64, is_doubtful: bool }
    flat::walk::Trips => Trips { last_end: Option<bool>, crossings: u64 }
    flat::production::Plan => FlatPlan { burn_in: u64, steps: u64, every: u64 }
    flat::production::Production => Production {
        chain: Option<Chain>,
        clock: u64,
        accepted: u64,
        trips: Trips,
        thinnings: u32,
        samples: Vec<Observation>,
        #[serde(default)] measures: Vec<Vec<f64>>,
    }
}

describe_enum! {
    crate::Method => Method {
        Simulate,
        Temper(options: Tempering),
        Anneal(options: Annealing),
        Density(options: FlatHistogram),
    }
    sampler::State => State { Canonical(state: Canonical), Schedule(state: Schedule), Flat(state: Flat) }
    canonical::ladder::Leg => Leg { NotStarted, Cooling, Heating }
    flat::axis::Axis => Axis {
        Order { which: OrderParameter, first: u32, last: u32 },
        Energy { knots: Vec<f64>, beta: Option<f64> },
    }
}
