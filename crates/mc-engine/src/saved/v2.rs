//! Version 2 of a stored sampler. The names here are the format.
//!
//! It grows by fields with `#[serde(default)]`, whose default must mean what older runs did, and by
//! variants. Nothing is renamed or taken away. An older release refuses a field that it does not know.

use graphgas_analysis::{Histogram, Series};
use graphgas_energies::{Temperature, Totals};
use graphgas_graph_core::{Edge, OrderParameter, Size};

use super::convert::{Described, describe, describe_enum};
use super::flat::Flat;
use super::packed::Packed;
use super::route::Route;
use super::settings::Settings;
use crate::base::random::Stream;
use crate::chain::walker;
use crate::ensemble::cell::{Cell, Features};
use crate::ladder;
use crate::measure::record;
use crate::measure::thinned::ThinnedGraphs;
use crate::phases::weigh::{basin, path};
use crate::phases::{cloud, search, system};
use crate::samplers::{annealing, canonical, sampler};
use crate::settings::method::{Coordinate, Swaps};

describe! {
    crate::samplers::sampler::Sampler => Sampler { settings: Settings, method: Method, state: State }
    crate::settings::Shard => Shard { index: u32, count: u32 }
    crate::settings::method::Tempering => Tempering { swaps: Swaps, tune_ladder: bool }
    crate::settings::method::Annealing => Annealing { snapshots: Vec<u64> }
    crate::settings::method::FlatHistogram => FlatHistogram {
        coordinate: Option<Coordinate>,
        lowest_temperature: Option<Temperature>,
    }
    walker::SavedChain => Chain { edges: Vec<Edge>, rng: Stream, #[serde(default)] totals: Totals }
    walker::Observation => Observation { energy: f64, largest_component: u32, max_degree: u32 }
    crate::measure::record::Record => Record {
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
        #[serde(default)] visits: Vec<u64>,
        #[serde(default)] #[serde(rename = "imprint")] fingerprint: Option<Series>,
        #[serde(default)] #[serde(rename = "album")] graphs: ThinnedGraphs,
    }
}

// `simulate` and `temper`.
describe! {
    canonical::Canonical => Canonical {
        groups: Vec<Group>,
        tuning: Option<Tuning>,
        constant_energy: bool,
        #[serde(default)] scouting: Vec<Option<Scouting>>,
    }
    canonical::group::Group => Group { plan: Plan, ladders: Vec<Option<Ladder>>, cap: Option<u64> }
    ladder::Plan => Plan {
        temperatures: Vec<Temperature>,
        swaps: Swaps,
        burn_in: u64,
        steps: u64,
        every: u64,
        #[serde(default = "unscouted")] #[serde(rename = "habitat")] conditions: Conditions,
    }
    ladder::Conditions => Conditions {
        edges: Option<(Size, u32)>,
        walls: Cell,
        #[serde(rename = "stirs")] makes_swaps: bool,
        #[serde(default)] counted: Option<Counted>,
        rungs: Vec<RungPhases>,
        #[serde(default)] log_fugacities: Vec<f64>,
        #[serde(default)] keeps_samples: bool,
    }
    ladder::RungPhases => RungPhases {
        cells: Vec<Option<Cell>>,
        excitations: Option<Excitations>,
        #[serde(default)] far_defects: Option<FarDefects>,
        is_superseded: bool,
        must_visit: bool,
        #[serde(default)] #[serde(rename = "must_melt")] needs_round_trips: bool,
        #[serde(default)] between: f64,
    }
    canonical::scouting::Scouting => Scouting {
        weighings: Vec<Weighing>,
        is_launched: bool,
        branches: Vec<Branch>,
        lifts: Vec<(usize, Group)>,
    }
    canonical::scouting::Branch => Branch { rung: usize, phase: usize, group: Group }
    ladder::Ladder => Ladder {
        run: usize,
        chains: Vec<Chain>,
        legs: Vec<Leg>,
        #[serde(default)] replicas: Vec<usize>,
        rng: Stream,
        rounds: u64,
        clock: u64,
        log: Log,
        ran_away: bool,
    }
    ladder::Log => Log {
        records: Vec<Record>,
        swaps: Vec<(u64, f64)>,
        round_trips: u64,
        #[serde(default)] samples: Packed,
        #[serde(default)] measured: Vec<f64>,
        #[serde(default)] thinnings: u32,
    }
    canonical::tuning::Tuning => Tuning { ladder: Ladder, plan: Plan, rounds_left: i32, longest: u64 }
}

fn unscouted() -> Conditions {
    ladder::Conditions::default().describe()
}

// Scouts and weights.
describe! {
    crate::phases::weighing::Weighing => Weighing {
        settings: Settings,
        #[serde(rename = "survey")] query: Option<Query>,
        search: Option<Search>,
        phases: Vec<Basin>,
        seconds: f64,
        #[serde(rename = "quantum")] energy_scale: f64,
        beyond: Option<f64>,
        is_finished: bool,
        #[serde(default)] may_count: bool,
        #[serde(default)] counted: Option<Counted>,
        #[serde(default)] wants_total: bool,
        #[serde(default)] knows_start: bool,
        #[serde(default)] known_energy: Option<[f64; 2]>,
        #[serde(default)] known_time: u64,
    }
    record::Counted => Counted { energy: f64, heat_capacity: f64, phi_s: f64 }
    system::Query => Query {
        starts: Vec<Vec<Edge>>,
        searches: bool,
        is_precise: bool,
        #[serde(default, alias = "is_patient")] has_neighbours: bool,
        is_along_edges: bool,
        #[serde(default)] carried: Vec<Carried>,
        #[serde(default)] is_thorough: bool,
    }
    cloud::Carried => Carried { cloud: Cloud, ln_z: (f64, Option<f64>) }
    search::Search => Search {
        ratings: Vec<Option<Rating>>,
        scouts: Vec<Scout>,
        pass: u32,
        was_thorough: bool,
        splintered: Vec<f64>,
        #[serde(rename = "quantum")] energy_scale: f64,
        seconds: f64,
    }
    search::starts::Rating => Rating { single: f64, total: f64 }
    search::scout::Scout => Scout {
        origin: Origin,
        chain: Chain,
        pass: u32,
        edges: u32,
        leg: u64,
        clock: u64,
        opening: u64,
        samples: Vec<Features>,
        start: Option<Vec<Edge>>,
        first_weight: Option<f64>,
        is_past: bool,
        is_left: bool,
    }
    basin::Basin => Basin {
        name: String,
        sighted: Cloud,
        cloud: Cloud,
        graphs: Vec<Vec<Edge>>,
        cell: Option<Cell>,
        lasts: bool,
        is_frozen: bool,
        excitations: Option<Excitations>,
        #[serde(default)] far_defects: Option<FarDefects>,
        is_confirmed: bool,
        #[serde(default)] is_blurred: bool,
        is_given: bool,
        matters: bool,
        #[serde(rename = "reading")] weight: Weight,
        #[serde(rename = "scales")] routes: Vec<Route>,
    }
    cloud::Cloud => Cloud { count: f64, mean: Features, squares: Features }
    crate::measure::verdict::FarDefects => FarDefects { weight: f64, energy: f64, variance: f64 }
    crate::measure::verdict::Excitations => Excitations { gap: f64, weight: f64, lifetime: Option<f64> }
    crate::pull::Weight => Weight {
        low: f64,
        high: f64,
        estimate: Option<(f64, Option<f64>)>,
        is_precise: bool,
    }
    path::Tow => Tow { on: Option<OrderParameter>, from: f64, to: f64, #[serde(default)] steps: Option<[f64; 2]> }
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
    crate::targets::lowest::Lowest => Lowest { edges: Vec<Edge>, energy: f64, current: f64, stale: Vec<u32> }
}

describe_enum! {
    crate::settings::method::Method => Method {
        Simulate,
        Temper(options: Tempering),
        Anneal(options: Annealing),
        Density(options: FlatHistogram),
    }
    sampler::State => State { Canonical(state: Canonical), Schedule(state: Schedule), Flat(state: Flat) }
    ladder::Leg => Leg { NotStarted, Cooling, Heating }
    search::scout::Origin => Origin {
        Random,
        Ordered,
        Given,
        Annealed { from: f64, to: f64, holds_edges: bool },
    }
    path::Anchor => Anchor {
        Heat { first_beta: f64, log_fugacity: f64, is_confined: bool, tow: Option<Tow> },
        Graph { edges: Vec<Edge>, grip: f64 },
        Ground { edges: Vec<Edge>, beta: f64 },
    }
}
