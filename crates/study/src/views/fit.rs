//! The tables and the notes of `fit`.

use graphgas_analysis::Estimate;
use graphgas_graph_core::Kind;
use graphgas_inference::{Check, Coefficient, Feature, Fitted, Flaw, Role};
use graphgas_report::{Cell, Table, format_estimate};

use super::tables::{Row, table_of};
use crate::folder::quoted;
use crate::job::Inference;
use crate::misfit;

/// The most that are told in notes: of what the model misses, and of infinite coefficients.
const MOST_TOLD: usize = 3;
/// The characters that a formula may have.
const LONGEST: usize = 2000;

pub(super) const FEATURES: [(Feature, &str, &str); 12] = [
    (Feature::Unreachable, "unreachable", "pairs"),
    (Feature::Degree, "degree", "vertices"),
    (Feature::InDegree, "in-degree", "vertices"),
    (Feature::OutDegree, "out-degree", "vertices"),
    (Feature::FirstModeDegree, "degree in the first mode", "vertices"),
    (Feature::SecondModeDegree, "degree in the second mode", "vertices"),
    (Feature::PartnersOfPairs, "shared partners of a pair", "pairs"),
    (Feature::Triad, "type of triad", "triads"),
    (Feature::SharedPartners, "shared partners", "edges"),
    (Feature::Distance, "distance", "pairs"),
    (Feature::ComponentSize, "edges of a component", "components"),
    (
        Feature::EdgesByComponent,
        "edges of a component, to a power of two",
        "edges in such components",
    ),
];

#[derive(Clone, Copy)]
pub(super) struct Fit<'a> {
    pub work: &'a Inference<graphgas_inference::Fit>,
    pub found: &'a Fitted,
    /// Those of its checks.
    pub labels: &'a [String],
}

/// What to use in place of a term that has run off.
fn replacement(term: &str) -> &'static str {
    let has = |words: &[&str]| words.iter().any(|word| term.contains(word));
    match () {
        () if term.contains("gw") => {
            "a smaller decay, or terms of attributes that account for some of the structure"
        }
        () if has(&[
            "triangle",
            "cycle(3)",
            "ttriple",
            "ctriple",
            "transitivity",
            "clustering",
        ]) =>
        {
            "gwesp(0.5), in which further triangles on an edge count less and less"
        }
        () if has(&["squares", "cycle(4)"]) => {
            "gwdsp(0.5), in which further shared partners count less and less"
        }
        () if has(&["istar", "ostar", "b1star", "b2star"]) => {
            "a weighted degree of that side, such as gwidegree(0.5) or gwb1degree(0.5)"
        }
        () if has(&["kstar", "kmax", "k_max", "k^", "k*", "k["]) => {
            "gwdegree(0.5), in which further edges of a vertex count less and less"
        }
        () => "a term that grows more slowly, such as its root or its logarithm",
    }
}

impl<'a> Fit<'a> {
    fn is_partial(self) -> bool {
        self.found.flaw == Some(Flaw::Partial)
    }

    fn name(self, vertex: u32) -> Cell {
        self.work.names.as_ref().map_or(Cell::integer(vertex), |names| names.get(vertex).into())
    }

    pub(super) fn table(self) -> Table {
        let vertex = |one: &Coefficient| one.vertex;
        let (has_vertices, aic) =
            (self.found.coefficients.iter().any(|one| vertex(one).is_some()), self.found.aic());
        let row = |one: Option<&Coefficient>| {
            let number = |pick: fn(&Coefficient) -> Option<f64>| one.and_then(pick);
            (Row::default().with("term", one.map(|one| &*one.term)))
                .with("observed", number(|one| Some(one.observed).filter(|it| !it.is_nan())))
                .with("coefficient", number(|one| Some(one.value)))
                .with("std_error", number(|one| one.std_error))
                .with("mc_error", number(|one| one.mc_error))
                .with("z", number(Coefficient::z))
                .with("p", number(Coefficient::p))
                .with_error("log_likelihood", self.found.log_likelihood)
                .with("aic", aic)
                .with("converged", self.found.converged())
                .with("stable", self.found.stable)
                .with_if(
                    has_vertices,
                    "vertex",
                    one.and_then(vertex).map_or(Cell::EMPTY, |it| self.name(it)),
                )
                .with_if(self.is_partial(), "partial", true)
                .with("name", one.map(|one| &*one.name))
                .with("low", number(|one| Some(one.interval()?[0])))
                .with("high", number(|one| Some(one.interval()?[1])))
                .with("aic_err", self.found.aic_error())
                .with("bic", self.found.bic())
        };
        table_of(row(None), self.found.coefficients.iter().map(Some).map(row))
    }

    pub(super) fn covariance(self) -> Table {
        let rows = self.found.coefficients.iter().filter(|one| one.role != Role::Vertex);
        let names = rows.map(|one| one.name.as_str());
        let mut table = Table::new(["name"].into_iter().chain(names.clone()));
        for (name, row) in names.zip(&self.found.covariance) {
            let cells = row.iter().map(|&it| Some(it).filter(|it| !it.is_nan()).into());
            table.push([name.into()].into_iter().chain(cells));
        }
        table
    }

    pub(super) fn goodness(self) -> Table {
        let mut table = Table::new(["feature", "value", "observed", "mean", "low", "high", "p"]);
        for row in &self.found.agreements {
            let name =
                FEATURES.iter().find(|feature| feature.0 == row.feature).map(|feature| feature.1);
            let counts = [row.observed, row.mean, row.low, row.high].map(Cell::from);
            table.push(
                [name.into(), Cell::integer(row.value)]
                    .into_iter()
                    .chain(counts)
                    .chain([row.p.into()]),
            );
        }
        table
    }

    fn each_check(self) -> impl Iterator<Item = (&'a str, &'a Check)> {
        self.labels.iter().map(String::as_str).zip(&self.found.checks)
    }

    pub(super) fn checks(self) -> Table {
        let mut table = Table::new(["measure", "observed", "mean", "sd", "z", "is_missed", "p"]);
        for (label, check) in self.each_check() {
            let numbers = [
                check.observed,
                check.model.map(|it| it[0]),
                check.model.map(|it| it[1]),
                check.z(),
            ];
            table.push(
                [label.into()]
                    .into_iter()
                    .chain(numbers.map(Cell::from))
                    .chain([misfit::fails(check).into(), check.p.into()]),
            );
        }
        table
    }

    pub(super) fn predictions(self) -> Table {
        let mut table = Table::new([
            "source",
            "target",
            "observed",
            "probability",
            "probability_err",
            "std_error",
        ]);
        for one in &self.found.predictions {
            let numbers = [if one.is_observed { Cell::integer(0) } else { Cell::EMPTY }]
                .into_iter()
                .chain(Cell::pair(Some(Estimate::new(one.probability, Some(one.mc_error)))));
            table.push(
                one.pair
                    .map(|it| self.name(it))
                    .into_iter()
                    .chain(numbers)
                    .chain([one.std_error.into()]),
            );
        }
        table
    }

    pub(super) fn misfits(self) -> Vec<String> {
        let terms = self
            .found
            .coefficients
            .iter()
            .filter(|one| one.role == Role::Statistic)
            .map(|one| one.term.clone());
        misfit::sentences(
            self.work.task.network().space().kind(),
            self.each_check(),
            &Vec::from_iter(terms),
        )
    }

    /// The constants that are as low as they can be.
    pub(super) fn limits(self) -> impl Iterator<Item = String> {
        let stopped = self
            .found
            .coefficients
            .iter()
            .filter(|one| one.role == Role::Constant { is_at_limit: true });
        stopped.map(|one| {
            format!(
                "`{}` is at {}, the lowest that it can be, so its interval reaches only upwards",
                one.term, one.value
            )
        })
    }

    /// The command that samples the fitted model, if a plain chain does.
    pub(super) fn command(self) -> Option<String> {
        let is_of_vertex = |one: &Coefficient| one.role == Role::Vertex;
        if !self.work.task.has_plain_energy() || self.found.coefficients.iter().any(is_of_vertex) {
            return None;
        }
        let (task, settings) = (&self.work.task, self.work.task.settings());
        // Large terms that nearly cancel need more digits.
        let digits = |one: &Coefficient| {
            let (value, weight) = (one.finite_value, (one.finite_value * one.observed).abs());
            let places = (weight.log10().ceil() + 1.0).clamp(6.0, 16.0) as usize;
            format!("{value:.places$e}").parse().unwrap_or(value)
        };
        let signed = |value: f64| {
            if (1e-6..1e15).contains(&value.abs()) {
                format!("{value:+}")
            } else {
                format!("{value:+e}")
            }
        };
        let (edges, others): (Vec<_>, Vec<_>) = self
            .found
            .coefficients
            .iter()
            .filter(|one| !matches!(one.role, Role::Constant { .. }))
            .partition(|one| one.formula == "edges");
        let product = |one: &&Coefficient| {
            let name = one.formula.split('(').next().unwrap_or_default();
            let is_whole = name.chars().all(|c| c.is_alphanumeric() || c == '_')
                && one.formula.matches('(').count() <= 1
                && (one.formula.ends_with(')') || name == one.formula);
            match is_whole {
                true => format!("{}*{}", signed(-digits(one)), one.formula),
                false => format!("{}*({})", signed(-digits(one)), one.formula),
            }
        };
        let energy = if others.is_empty() {
            "0".into()
        } else {
            others.iter().map(product).collect::<Vec<_>>().join(" ")
        };
        let mut words = Vec::from(
            ["graphgas", "simulate", "--energy", energy.trim_start_matches('+'), "-T", "1"]
                .map(String::from),
        );
        if !task.keeps_edges() {
            words.extend([
                "--log-fugacity".into(),
                edges.iter().fold(0.0, |sum, one| sum + digits(one)).to_string(),
            ]);
        }
        let kept = [
            ("degrees", settings.keeps_degrees()),
            ("mutual", settings.keeps_mutual()),
            ("connected", settings.keeps_connected()),
        ];
        words.extend(
            kept.into_iter()
                .filter(|kept| kept.1)
                .flat_map(|(what, _)| ["--keep", what].map(String::from)),
        );
        words.extend(["--start".into()].into_iter().chain(self.work.source.iter().cloned()));
        (energy.chars().count() <= LONGEST)
            .then(|| words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" "))
    }

    /// With one term at a fixed number of edges, the energy and the temperature that it stands for.
    pub(super) fn temperature(self) -> Option<String> {
        let [only] = &self.found.coefficients[..] else { return None };
        let error = only
            .std_error
            .filter(|error| self.work.task.keeps_edges() && only.value.abs() > 2.0 * error)?;
        let temperature =
            Estimate::new(1.0, Some(error / only.value.abs())).scaled(only.value.abs().recip());
        let sign = if only.value > 0.0 { "-" } else { "" };
        Some(format!(
            "under the energy {sign}({}), the network has the temperature {}",
            only.term,
            format_estimate(temperature)
        ))
    }

    pub(super) fn remarks(self) -> Vec<String> {
        if !self.found.converged() {
            return Vec::new();
        }
        let exact = self
            .found
            .is_exact
            .then(|| "the pairs of vertices are independent, so the fit is exact".to_owned());
        let command = match self.command() {
            Some(command) => format!("to sample the fitted model: {command}"),
            None if !self.work.task.has_plain_energy() => "for graphs of the fitted model, give --graphs: a plain chain may be trapped by an infinite coefficient".into(),
            None if self.found.agreements.is_empty() => "for graphs of the fitted model and its goodness of fit, give --graphs".into(),
            None => "for graphs of the fitted model, give --graphs".into(),
        };
        let infinite = Vec::from_iter(
            self.found
                .coefficients
                .iter()
                .filter(|one| one.value.is_infinite() && one.role != Role::Offset),
        );
        let more = (infinite.len() > MOST_TOLD).then(|| {
            format!("{} more coefficients are infinite in the same way", infinite.len() - MOST_TOLD)
        });
        let infinite = infinite.into_iter().take(MOST_TOLD).map(|one| {
            let (end, sign) = if one.value > 0.0 { ("top", "+") } else { ("bottom", "-") };
            format!("the observed `{}` is at the {end} of its range, so its coefficient is {sign}∞. The other terms are fitted \
                     among the graphs that share its value", one.term)
        });
        let (gaps, sites) =
            (self.work.task.unobserved().len(), self.work.task.network().size().sites());
        let gaps = (gaps > 0).then(|| format!("{gaps} of the {sites} pairs were not observed, so the likelihood is that of the others"));
        let findings = gaps
            .into_iter()
            .chain(infinite)
            .chain(more)
            .chain(self.limits())
            .chain(exact)
            .chain(self.temperature());
        findings.chain(self.misfits().into_iter().take(MOST_TOLD)).chain([command]).collect()
    }

    pub(super) fn warnings(self) -> Vec<String> {
        let saturating = match self.work.task.network().space().kind() {
            Kind::Directed => "terms that saturate, such as gwesp and gwidegree",
            Kind::TwoMode => "terms that saturate, such as gwb1dsp and gwb1degree",
            _ => "terms that saturate, such as gwesp and gwdegree",
        };
        let is_curved =
            self.found.coefficients.iter().any(|one| matches!(one.role, Role::Constant { .. }));
        let warning = match &self.found.flaw {
            Some(Flaw::Partial) => return Vec::new(),
            None if self.found.log_likelihood.is_some() => return Vec::new(),
            None if self.found.coefficients.iter().all(|one| one.value.is_infinite() || one.role == Role::Offset) => "no term is left to fit, so there is no log-likelihood, and no graphs are drawn".into(),
            None => "the log-likelihood is left empty, as no known ensemble leads smoothly to the fitted one".into(),
            Some(Flaw::Degenerate { phase, .. }) if is_curved => format!(
                "the model is degenerate: where the search has led its free constants, the phase \"{phase}\" is heavier, so they have no \
                 estimate. Try other first values, fix some of them, or use {saturating}"
            ),
            Some(Flaw::Degenerate { phase, term }) => format!(
                "the model is degenerate: at the coefficients that suit the network, the phase \"{phase}\" is heavier. \
                 The term to blame is `{term}`. Try {}",
                replacement(term)
            ),
            Some(Flaw::RunAway | Flaw::Unmixed) if is_curved => "not converged: the free constants have no estimate, as the chains ran off or \
                stopped mixing before the likelihood had a maximum. Give them fixed values, or try other first values or a higher --effort".into(),
            Some(Flaw::Rival(phase)) => format!(
                "not converged: the model lies at a transition to the phase \"{phase}\", which the chains do not visit and \
                 which may change the fit. Try a higher --effort, or {saturating}"
            ),
            Some(Flaw::NoEstimate(name)) => format!(
                "not converged: `{name}` has no estimate, as the likelihood is flat in it or rises without end. Give it a fixed value"
            ),
Some(Flaw::RunAway) => format!("not converged: the chains gain edges without end. Try adding the term `edges`, --keep edges, or {saturating}"),
            Some(Flaw::Infinite(terms)) => format!(
                "not converged: together, the observed values of `{}` lie at the edge of all graphs that were sampled. \
                 They may be at the end of their range, where coefficients are infinite. Leave one out",
                terms.join("` and `")
            ),
            Some(_) => format!("not converged: the chains are too slow, or the model lies near a transition. Try a higher --effort, or {saturating}"),
        };
        vec![warning]
    }
}
