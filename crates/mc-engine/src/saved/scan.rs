//! A stored scan, which grows by the rules of [`super::v2`].

use graphgas_analysis::transition;
use graphgas_graph_core::Edge;
use serde::{Deserialize, Serialize};

use super::convert::{Described, describe, describe_enum};
use super::scan_by_windows as by_windows;
use super::settings::Settings;
use super::v2::{Cloud, Ladder, Plan, Search, Weighing};
use crate::scan::{self, curves, diagram, focus, probe, range, runs};

type Estimate = (f64, Option<f64>);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Scan {
    settings: Settings,
    search: Search,
    range: Option<Range>,
    #[serde(default)]
    findings: Option<Findings>,
    /// The transitions and the curve of exact counts.
    counted: Option<(Vec<Boundary>, Vec<CurvePoint>)>,
    #[serde(default)]
    low_graph: Option<Vec<Edge>>,
    is_cut_short: bool,
    #[serde(default)]
    dense_from: Option<f64>,
    #[serde(default)]
    may_be_metastable: bool,
    is_finished: bool,
    // A scan without `findings` has these.
    #[serde(default)]
    axis: Option<by_windows::Axis>,
    #[serde(default)]
    probes: Vec<by_windows::Probe>,
    #[serde(default)]
    windows: Option<Vec<by_windows::Window>>,
    #[serde(default)]
    ladder: Option<by_windows::Ladder>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Findings {
    probes: Vec<Probe>,
    foci: Vec<Focus>,
    settled: Option<Vec<Boundary>>,
    #[serde(default)]
    leads: Vec<usize>,
}

impl Described for scan::Scan {
    type Saved = Scan;

    fn describe(&self) -> Scan {
        let settled = self.settled.describe().filter(|_| self.counted.is_none());
        Scan {
            settings: self.settings.describe(),
            search: self.search.describe(),
            range: self.range.describe(),
            findings: Some(Findings {
                probes: self.probes.describe(),
                foci: self.foci.describe(),
                settled,
                leads: self.leads.clone(),
            }),
            counted: self.settled.describe().zip(self.counted.describe()),
            low_graph: self.low_graph.clone(),
            is_cut_short: self.is_cut_short,
            dense_from: self.dense_from,
            may_be_metastable: self.may_be_metastable,
            is_finished: self.is_finished,
            axis: None,
            probes: Vec::new(),
            windows: None,
            ladder: None,
        }
    }

    fn rebuild(saved: Scan) -> Self {
        let (settled, counted) = <Option<(Vec<_>, Vec<_>)>>::rebuild(saved.counted).unzip();
        let mut scan = Self {
            search: Described::rebuild(saved.search),
            range: Described::rebuild(saved.range),
            settled,
            counted,
            low_graph: saved.low_graph,
            is_cut_short: saved.is_cut_short,
            dense_from: saved.dense_from,
            may_be_metastable: saved.may_be_metastable,
            is_finished: saved.is_finished,
            ..Self::new(Described::rebuild(saved.settings))
        };
        match saved.findings {
            Some(Findings { probes, foci, settled, leads }) => {
                scan.leads = leads;
                (scan.probes, scan.foci) = (Described::rebuild(probes), Described::rebuild(foci));
                scan.settled = scan.settled.or(Described::rebuild(settled));
            }
            None => by_windows::migrate(&mut scan, saved.probes, saved.windows, saved.ladder),
        }
        scan
    }
}

describe! {
    range::Range => Range { first: f64, usual_last: f64, last: f64, lowest: f64 }
    probe::Probe => Probe { place: f64, weighing: Weighing, runs: Vec<Runs>, finding: Option<Finding> }
    probe::Finding => Finding { stations: Vec<Station>, knots: Vec<Knot>, rows: Vec<Boundary>, #[serde(default)] nodes: Vec<Node> }
    curves::Node => Node { place: f64, means: Vec<Estimate> }
    probe::Station => Station {
        place: f64,
        mean: Estimate,
        variance: Estimate,
        cloud: Cloud,
        phase: usize,
        mixes: bool,
    }
    transition::Knot => Knot { place: f64, moments: [f64; 2], error: f64 }
    runs::Runs => Runs { places: Vec<f64>, plan: Plan, ladders: Vec<Ladder> }
    focus::Focus => Focus {
        scope: Scope,
        #[serde(default)]
        aim: Option<f64>,
        #[serde(default)]
        follows: usize,
        runs: Option<Runs>,
        moves: u32,
        seconds: f64,
        finding: Finding,
    }
    diagram::Boundary => Boundary {
        at: Estimate,
        order: Order,
        latent_heat: Option<Estimate>,
        jump: Option<Estimate>,
        barrier: Option<Estimate>,
        variance_peak: Option<Estimate>,
        variance: Estimate,
        width: Estimate,
        order_parameter: Option<(Estimate, Estimate)>,
        converged: bool,
        #[serde(default)] measures: Vec<[Estimate; 2]>,
        #[serde(default)] distribution: Vec<(f64, Estimate)>,
    }
    diagram::CurvePoint => CurvePoint {
        at: f64,
        energy: f64,
        edges: f64,
        variance: f64,
        phi_s: Option<f64>,
        phi_k: Option<f64>,
    }
}

describe_enum! {
    focus::Scope => Scope { Whole, Peak, LastResort }
    diagram::Order => Order { First, Continuous, Crossover, Unclear }
}
