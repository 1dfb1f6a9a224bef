//! What makes a scan, and which part of that a diagram varies.

use graphgas_energies::{Formula, Temperature};
use graphgas_graph_core::{Edge, Graph, Size, Space};
use graphgas_mc_engine::{Scan, Settings};
use serde::{Deserialize, Serialize};

use crate::commands::sample::seed_at;
use crate::error::{Failure, Outcome, refuse};

/// What differs from one scan of a diagram to the next.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum Parameter {
    MeanDegree,
    Temperature,
    LogFugacity,
    Constant(String),
}

/// What a scan holds fixed.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Held {
    Edges(u32),
    /// The scan goes along ν.
    Temperature(Temperature),
    LogFugacity(f64),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Recipe {
    pub nodes: u32,
    pub held: Held,
    pub degrees: Option<Vec<u32>>,
    pub connected: bool,
    pub seed: u64,
    #[serde(default)]
    pub measures: Vec<Formula>,
    /// The space of its graphs, unless they are undirected.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sided: Option<Space>,
    /// The arcs of a graph whose mutual pairs are kept.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mutual: Option<Vec<Edge>>,
}

impl Parameter {
    pub(crate) fn named(name: &str) -> Self {
        match &*name.replace('_', "-") {
            "mean-degree" => Self::MeanDegree,
            "temperature" => Self::Temperature,
            "log-fugacity" => Self::LogFugacity,
            _ => Self::Constant(name.into()),
        }
    }

    /// Its column, its symbol and the label of its axis.
    pub(crate) fn words(&self) -> [&str; 3] {
        match self {
            Self::MeanDegree => ["mean_degree", "⟨k⟩", "mean degree ⟨k⟩"],
            Self::Temperature => ["temperature", "T", "temperature T"],
            Self::LogFugacity => ["log_fugacity", "ν", "log-fugacity ν"],
            Self::Constant(name) => [name; 3].map(String::as_str),
        }
    }
}

impl Recipe {
    pub(crate) fn space(&self) -> Outcome<Space> {
        Ok(self.sided.map_or_else(|| Space::undirected(self.nodes.into()), Ok)?)
    }

    pub(crate) fn scan(&self) -> Outcome<Scan> {
        let space = self.space()?;
        let scan = match self.held {
            Held::Edges(edges) => {
                Scan::over_temperature(Size::within(space, edges.into())?, self.seed)
            }
            Held::Temperature(temperature) => {
                Scan::over_log_fugacity_in(space, temperature, self.seed)?
            }
            Held::LogFugacity(nu) => {
                Scan::over_temperature_at_log_fugacity_in(space, nu, self.seed)?
            }
        };
        let scan = scan.measuring(self.measures.clone())?;
        let Some(arcs) = &self.mutual else {
            return Ok(scan.keeping(self.degrees.clone(), self.connected)?);
        };
        let graph = Graph::from_sites(space, arcs.iter().copied())?;
        Ok(scan.keeping_as(
            &Settings::new(graph.size(), []).keep_mutual(&graph).keep_connected(self.connected),
        )?)
    }

    /// What its scans go along.
    pub(crate) fn scanned(&self) -> Parameter {
        if matches!(self.held, Held::Temperature(_)) {
            Parameter::LogFugacity
        } else {
            Parameter::Temperature
        }
    }

    /// The same at one value of a parameter, with random numbers of its own.
    pub(crate) fn at(&self, parameter: &Parameter, value: f64) -> Outcome<Self> {
        let held = match parameter {
            Parameter::MeanDegree if value < 0.0 => {
                return refuse(format!("the mean degree must be zero or more, and {value} is not"));
            }
            Parameter::MeanDegree => {
                let edges = (value * f64::from(self.nodes) / 2.0).round() as u64;
                Held::Edges(Size::within(self.space()?, edges)?.edges())
            }
            Parameter::Temperature => Held::Temperature(
                Temperature::new(value).map_err(|error| Failure::input(error.to_string()))?,
            ),
            Parameter::LogFugacity => Held::LogFugacity(value),
            Parameter::Constant(_) => self.held,
        };
        Ok(Self { held, seed: seed_at(self.seed, value), ..self.clone() })
    }

    /// The value near this one that a scan can have, with few enough digits to print.
    pub(super) fn nearest(&self, parameter: &Parameter, value: f64) -> f64 {
        let per_edge = 2.0 / f64::from(self.nodes);
        let value = if *parameter == Parameter::MeanDegree {
            (value / per_edge).round() * per_edge
        } else {
            value
        };
        format!("{value:.7e}").parse().unwrap_or(value)
    }
}
