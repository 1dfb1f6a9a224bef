//! A stored flat-histogram run, which grows by the rules of [`super::v2`].

use graphgas_graph_core::{Edge, OrderParameter};
use serde::{Deserialize, Serialize};

use super::convert::{Described, describe, describe_enum};
use super::v2::{Chain, FlatHistogram, Observation, Search, Weighing};
use crate::flat;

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
    survey: Option<Box<Survey>>,
    #[serde(default)]
    descent: Option<Box<Descent>>,
    #[serde(default)]
    anchor: Option<Box<Weighing>>,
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
            survey: self.survey.describe().map(Box::new),
            descent: self.descent.describe().map(Box::new),
            anchor: self.anchor.describe().map(Box::new),
        }
    }

    fn rebuild(
        Flat { options, learning, plan, runs, further, survey, descent, anchor }: Flat,
    ) -> Self {
        let first = learning.map(|learning| Window { learning, plan, runs });
        Self {
            options: Described::rebuild(options),
            survey: Described::rebuild(survey.map(|saved| *saved)),
            descent: Described::rebuild(descent.map(|saved| *saved)),
            windows: first.into_iter().chain(further).map(Described::rebuild).collect(),
            anchor: Described::rebuild(anchor.map(|saved| *saved)),
        }
    }
}

fn no_walls() -> Walls {
    Walls { hot: None, cold: None }
}

describe! {
    flat::Window => Window { learning: Learning, plan: Option<FlatPlan>, runs: Vec<Option<Production>> }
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
        #[serde(default = "no_walls")] walls: Walls,
        #[serde(default)] patience: Option<u64>,
        #[serde(default)] crossed: u64,
        #[serde(default)] seen: Option<[f64; 2]>,
        #[serde(default)] deep: Option<Vec<Edge>>,
    }
    flat::axis::Walls => Walls { hot: Option<f64>, cold: Option<f64> }
    flat::survey::Survey => Survey {
        search: Search,
        quantum: Option<f64>,
        ground: Option<(Ground, Vec<Edge>)>,
        end: Option<f64>,
        melt: Option<Melt>,
    }
    flat::melt::Melt => Melt {
        chains: Vec<Chain>,
        energies: Vec<f64>,
        round: u64,
        knots: Vec<f64>,
        spacing: f64,
        jumps: Vec<f64>,
    }
    flat::descent::Descent => Descent {
        axis: Axis,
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
    flat::descent::Stage => Stage { Descending, Sounding, Beyond }
    flat::axis::Axis => Axis {
        Order { which: OrderParameter, first: u32, last: u32 },
        Energy { knots: Vec<f64>, beta: Option<f64> },
    }
}
