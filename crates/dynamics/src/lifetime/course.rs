//! What ends a passage, and the coordinate along which its progress is measured.

use graphgas_energies::{Formula, Gauge, Hamiltonian, Proposed};
use graphgas_graph_core::{Graph, Size, Tracking};
use graphgas_mc_engine::random::{Stream, of_path};
use graphgas_mc_engine::{Exit, Feature};
use serde::{Deserialize, Serialize};

use crate::base::process::Process;
use crate::base::runs::Runs;
use crate::kinetics::{Law, bulk};

/// A path is trapped only after so many offers, and so many for each vertex and edge, without getting further.
const PATIENCE: [u64; 2] = [1 << 16, 200];

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) enum Goal {
    Condition(Formula),
    /// Any phase but the one with this name.
    Phases(String, Vec<Exit>),
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Coordinate {
    /// How near the condition is to being true.
    Progress,
    Feature(Feature),
}

impl Coordinate {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Progress => "the condition",
            Self::Feature(Feature::Edges) => "edges",
            Self::Feature(Feature::MaxDegree) => "kmax",
            Self::Feature(Feature::LargestComponent) => "smax",
            Self::Feature(Feature::Energy) => "the energy",
        }
    }
}

/// One process with its goal.
pub(super) struct Problem<'a> {
    pub process: &'a Process,
    pub energy: &'a Hamiltonian,
    pub goal: &'a Goal,
    pub runs: &'a Runs,
    pub size: Size,
    /// It names the streams.
    pub key: u64,
}

impl Problem<'_> {
    fn formula(&self, feature: Feature) -> Formula {
        match feature {
            Feature::Energy => self.process.energy.clone(),
            _ => Coordinate::Feature(feature).name().parse().expect("it is the name of a term"),
        }
    }

    /// Those along which a passage may go, the likeliest first.
    pub(super) fn coordinates(&self) -> Vec<Coordinate> {
        let (mut all, is_of_edges) = match self.goal {
            Goal::Condition(it) => (
                vec![Coordinate::Progress],
                !it.has_attributes() && Gauge::new(it, self.size).is_of_edges(),
            ),
            Goal::Phases(_, exits) => (
                Vec::from_iter(exits.iter().map(|exit| Coordinate::Feature(exit.feature))),
                exits.iter().all(|exit| exit.feature == Feature::Edges),
            ),
        };
        // The number of edges may be a Markov chain by itself, and then nothing else can be slow.
        if !(is_of_edges
            && self.energy.is_of_degrees_and_edges()
            && self.energy.is_affine_in_degrees())
        {
            let edges = self.process.log_fugacity().map(|_| Feature::Edges);
            let others = [Feature::MaxDegree, Feature::LargestComponent, Feature::Energy];
            all.extend(edges.into_iter().chain(others).map(Coordinate::Feature));
        }
        Vec::from_iter((0..all.len()).filter(|&at| !all[..at].contains(&all[at])).map(|at| all[at]))
    }

    pub(super) fn course(&self, coordinate: Coordinate) -> Course<'_> {
        let (mut formulas, tests, forward) = match self.goal {
            Goal::Condition(condition) => (vec![condition.clone()], vec![Test::IsTrue], 1),
            Goal::Phases(_, exits) => (
                exits.iter().map(|exit| self.formula(exit.feature)).collect(),
                exits
                    .iter()
                    .map(|it| if it.rises { Test::AtLeast(it.at) } else { Test::AtMost(it.at) })
                    .collect(),
                exits
                    .iter()
                    .find(|it| Coordinate::Feature(it.feature) == coordinate)
                    .map_or(1, |it| it.rises.into()),
            ),
        };
        let (reads, gauge) = match coordinate {
            Coordinate::Progress => (0, Gauge::new(&formulas[0], self.size).progress()),
            Coordinate::Feature(feature) => {
                let own = self.formula(feature);
                let known = formulas.iter().position(|it| *it == own);
                formulas.extend(known.is_none().then(|| own.clone()));
                (known.unwrap_or(formulas.len() - 1), Gauge::new(&own, self.size))
            }
        };
        let gauges = Vec::from_iter(formulas.iter().map(|formula| Gauge::new(formula, self.size)));
        let tracking = gauges.iter().fold(Tracking::NOTHING, |all, it| all | it.tracking());
        let is_slow = formulas.iter().any(|formula| !formula.slow_terms().is_empty());
        let law = Law::new(self.process, self.energy).watched(tracking, is_slow);
        Course { problem: self, law, gauges, tests, coordinate: gauge, reads, forward }
    }
}

#[derive(Clone, Copy)]
enum Test {
    IsTrue,
    AtLeast(f64),
    AtMost(f64),
}

/// A problem seen along one coordinate.
pub(super) struct Course<'a> {
    pub problem: &'a Problem<'a>,
    pub law: Law<'a>,
    /// One for each test, and maybe one more for the coordinate.
    gauges: Vec<Gauge>,
    tests: Vec<Test>,
    coordinate: Gauge,
    /// The gauge whose totals the coordinate reads.
    reads: usize,
    /// The side on which the goal is expected: 0 below and 1 above.
    pub forward: usize,
}

impl Course<'_> {
    pub(super) fn stream(&self, name: [u64; 2]) -> Stream {
        of_path(self.problem.runs.seed ^ self.problem.key, name)
    }

    pub(super) fn patience(size: Size) -> u64 {
        PATIENCE[0].max(PATIENCE[1] * bulk(size))
    }

    pub(super) fn totals(&self, graph: &Graph) -> Vec<Vec<f64>> {
        self.gauges.iter().map(|gauge| gauge.totals(graph)).collect()
    }

    /// Takes the totals past a move, and tells whether any has changed.
    #[inline]
    pub(super) fn follow(&self, step: &Proposed<'_>, totals: &mut [Vec<f64>]) -> bool {
        self.gauges
            .iter()
            .zip(totals)
            .fold(false, |any, (gauge, own)| gauge.follow(step, own) | any)
    }

    /// It is `None` where it is undefined. The last bits are rounded off, so that a graph has one level however its
    /// totals have come about.
    #[inline]
    pub(super) fn level(&self, totals: &[Vec<f64>]) -> Option<f64> {
        let level = Some(self.coordinate.value(&totals[self.reads])).filter(|it| it.is_finite())?;
        Some(f64::from_bits((level.to_bits() + (1 << 17)) >> 18 << 18))
    }

    #[inline]
    pub(super) fn has_arrived(&self, totals: &[Vec<f64>]) -> bool {
        self.tests.iter().zip(&self.gauges).zip(totals).any(|((test, gauge), own)| {
            match (*test, gauge.value(own)) {
                (Test::IsTrue, value) => value.abs() > 0.0,
                (Test::AtLeast(least), value) => value >= least,
                (Test::AtMost(most), value) => value <= most,
            }
        })
    }
}
