//! Version 2 of a stored sampler. The names here are the format.
//!
//! It grows by fields with `#[serde(default)]`, whose default must mean what older runs did, and by
//! variants. Nothing is renamed or taken away. An older release refuses a field that it does not know.

use graphgas_analysis::{Histogram, Series};
use graphgas_energies::{Formula, Temperature, Totals};
use graphgas_graph_core::{Edge, OrderParameter, Size};

use super::convert::{Described, describe, describe_enum};
use super::flat::Flat;
use crate::album::Album;
use crate::cell::{Cell, Features};
use crate::kept::Kept;
use crate::random::Stream;
use crate::{Coordinate, Moves, Start, Swaps, annealing, canonical, phases, sampler, walker};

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
        #[serde(default)] no_scouts: bool,
        #[serde(default)] by_phase: bool,
        #[serde(default)] kept: Kept,
        #[serde(default)] graphs: u32,
    }
    crate::Shard => Shard { index: u32, count: u32 }
    crate::Tempering => Tempering { swaps: Swaps, tune_ladder: bool }
    crate::Annealing => Annealing { snapshots: Vec<u64> }
    crate::FlatHistogram => FlatHistogram {
        coordinate: Option<Coordinate>,
        lowest_temperature: Option<Temperature>,
    }
    walker::SavedChain => Chain { edges: Vec<Edge>, rng: Stream, #[serde(default)] totals: Totals }
    walker::Observation => Observation { energy: f64, largest_component: u32, max_degree: u32 }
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
        #[serde(default)] visits: Vec<u64>,
        #[serde(default)] imprint: Option<Series>,
        #[serde(default)] album: Album,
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
    canonical::ladder::Plan => Plan {
        temperatures: Vec<Temperature>,
        swaps: Swaps,
        burn_in: u64,
        steps: u64,
        every: u64,
        #[serde(default = "unscouted")] habitat: Habitat,
    }
    canonical::ladder::Habitat => Habitat {
        edges: Option<(Size, u32)>,
        walls: Cell,
        stirs: bool,
        #[serde(default)] counted: Option<Counted>,
        rungs: Vec<Surroundings>,
    }
    canonical::ladder::Surroundings => Surroundings {
        cells: Vec<Option<Cell>>,
        excitations: Option<Excitations>,
        is_superseded: bool,
        must_visit: bool,
        #[serde(default)] must_melt: bool,
        #[serde(default)] between: f64,
    }
    canonical::scouting::Scouting => Scouting {
        weighings: Vec<Weighing>,
        is_launched: bool,
        branches: Vec<Branch>,
        lifts: Vec<(usize, Group)>,
    }
    canonical::scouting::Branch => Branch { rung: usize, phase: usize, group: Group }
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

fn unscouted() -> Habitat {
    canonical::ladder::Habitat::default().describe()
}

// Scouts and weights.
describe! {
    crate::Weighing => Weighing {
        settings: Settings,
        survey: Option<Survey>,
        search: Option<Search>,
        phases: Vec<Found>,
        seconds: f64,
        quantum: f64,
        beyond: Option<f64>,
        is_finished: bool,
        #[serde(default)] may_count: bool,
        #[serde(default)] counted: Option<Counted>,
        #[serde(default)] wants_total: bool,
        #[serde(default)] knows_start: bool,
    }
    phases::counted::Counted => Counted { energy: f64, heat_capacity: f64, phi_s: f64 }
    phases::ensemble::Survey => Survey {
        starts: Vec<Vec<Edge>>,
        searches: bool,
        is_precise: bool,
        #[serde(default)] is_patient: bool,
        is_along_edges: bool,
    }
    phases::search::Search => Search {
        ratings: Vec<Option<Rating>>,
        scouts: Vec<Scout>,
        pass: u32,
        was_thorough: bool,
        splintered: Vec<f64>,
        quantum: f64,
        seconds: f64,
    }
    phases::starts::Rating => Rating { single: f64, total: f64 }
    phases::scout::Scout => Scout {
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
    phases::found::Found => Found {
        name: String,
        sighted: Cloud,
        cloud: Cloud,
        graphs: Vec<Vec<Edge>>,
        cell: Option<Cell>,
        lasts: bool,
        is_frozen: bool,
        excitations: Option<Excitations>,
        is_confirmed: bool,
        #[serde(default)] is_blurred: bool,
        is_given: bool,
        matters: bool,
        reading: Reading,
        scales: Vec<Scale>,
    }
    phases::cloud::Cloud => Cloud { count: f64, mean: Features, squares: Features }
    crate::verdict::Excitations => Excitations { gap: f64, weight: f64, lifetime: Option<f64> }
    phases::scale::Reading => Reading {
        low: f64,
        high: f64,
        estimate: Option<(f64, Option<f64>)>,
        is_precise: bool,
    }
    phases::scale::Scale => Scale { path: Path, lanes: Vec<Lane>, trips: usize }
    phases::pull::Tow => Tow { on: OrderParameter, from: f64, to: f64 }
    phases::pull::Path => Path {
        anchor: Anchor,
        stages: Vec<u64>,
        edges: u32,
        stirs: bool,
        #[serde(default)] origin: Option<(f64, Option<f64>)>,
    }
    phases::pull::Lane => Lane {
        resident: Chain,
        pull: Option<Pull>,
        cloud: Cloud,
        above: Vec<Option<f64>>,
        below: Vec<Option<f64>>,
        work: (Vec<f64>, Vec<f64>),
    }
    phases::pull::Pull => Pull {
        direction: Direction,
        chain: Chain,
        matching: Vec<u32>,
        stage: u64,
        work: Vec<f64>,
    }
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

describe_enum! {
    crate::Method => Method {
        Simulate,
        Temper(options: Tempering),
        Anneal(options: Annealing),
        Density(options: FlatHistogram),
    }
    sampler::State => State { Canonical(state: Canonical), Schedule(state: Schedule), Flat(state: Flat) }
    canonical::ladder::Leg => Leg { NotStarted, Cooling, Heating }
    phases::scout::Origin => Origin {
        Random,
        Ordered,
        Given,
        Annealed { from: f64, to: f64, holds_edges: bool },
    }
    phases::pull::Direction => Direction { Rest, ToAnchor, ToPhase }
    phases::pull::Anchor => Anchor {
        Heat { first_beta: f64, log_fugacity: f64, is_confined: bool, tow: Option<Tow> },
        Graph { edges: Vec<Edge>, grip: f64 },
    }
}
