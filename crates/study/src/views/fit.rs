//! The table, the notes and the report of `fit`.

use graphgas_analysis::Estimate;
use graphgas_graph_core::Graph;
use graphgas_inference::{Agreement, Coefficient, Feature, Fitted, Flaw};
use graphgas_report::{Axis, Cell, Curve, Drawing, Page, Plot, Table, Tone, format_estimate};

use super::page::sentence;
use super::tables::{Row, table_of};
use crate::folder::quoted;
use crate::job::Inference;

const FEATURES: [(Feature, &str, &str); 10] = [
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
];

#[derive(Clone, Copy)]
pub(super) struct Fit<'a> {
    pub work: &'a Inference<graphgas_inference::Fit>,
    pub found: &'a Fitted,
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

impl Fit<'_> {
    fn is_partial(self) -> bool {
        self.found.flaw == Some(Flaw::Partial)
    }

    pub(super) fn table(self) -> Table {
        let row = |one: Option<&Coefficient>| {
            let number = |pick: fn(&Coefficient) -> Option<f64>| one.and_then(pick);
            (Row::default().with("term", one.map(|one| &*one.term)))
                .with("observed", number(|one| Some(one.observed)))
                .with("coefficient", number(|one| Some(one.value)))
                .with("std_error", number(|one| one.std_error))
                .with("mc_error", number(|one| one.mc_error))
                .with("z", number(Coefficient::z))
                .with("p", number(Coefficient::p))
                .with_error("log_likelihood", self.found.log_likelihood)
                .with("aic", self.found.aic())
                .with("converged", self.found.converged())
                .with("stable", self.found.stable)
                .with_if(self.is_partial(), "partial", true)
        };
        table_of(row(None), self.found.coefficients.iter().map(Some).map(row))
    }

    pub(super) fn goodness(self) -> Table {
        let mut table = Table::new(["feature", "value", "observed", "mean", "low", "high"]);
        for row in &self.found.agreements {
            let name =
                FEATURES.iter().find(|feature| feature.0 == row.feature).map(|feature| feature.1);
            let counts = [row.observed, row.mean, row.low, row.high].map(Cell::from);
            table.push([name.into(), Cell::integer(row.value)].into_iter().chain(counts));
        }
        table
    }

    /// The command that samples the fitted model.
    fn command(self) -> String {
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
        let (edges, others): (Vec<_>, Vec<_>) =
            self.found.coefficients.iter().partition(|one| one.term == "edges");
        let product = |one: &&Coefficient| {
            let name = one.term.split('(').next().unwrap_or_default();
            let is_whole = name.chars().all(|c| c.is_alphanumeric() || c == '_')
                && one.term.matches('(').count() <= 1
                && (one.term.ends_with(')') || name == one.term);
            if is_whole {
                format!("{}*{}", signed(-digits(one)), one.term)
            } else {
                format!("{}*({})", signed(-digits(one)), one.term)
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
                edges.first().map_or(0.0, |one| digits(one)).to_string(),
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
        words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ")
    }

    /// With one term at a fixed number of edges, the energy and the temperature that it stands for.
    fn temperature(self) -> Option<String> {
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
        let command = match self.work.task.has_plain_energy() {
    true => format!("to sample the fitted model: {}", self.command()),
    false => "for graphs of the fitted model, give --graphs: a plain chain may be trapped by an infinite coefficient".into(),
};
        let infinite = self.found.coefficients.iter().filter(|one| one.value.is_infinite()).map(|one| {
    let (end, sign) = if one.value > 0.0 { ("top", "+") } else { ("bottom", "-") };
    format!("the observed `{}` is at the {end} of its range, so its coefficient is {sign}∞. The other terms are fitted \
             among the graphs that share its value", one.term)
});
        infinite.chain(exact).chain(self.temperature()).chain([command]).collect()
    }

    pub(super) fn warnings(self) -> Vec<String> {
        let warning = match &self.found.flaw {
            Some(Flaw::Partial) => return Vec::new(),
            None if self.found.log_likelihood.is_some() => return Vec::new(),
            None if self.found.coefficients.iter().all(|one| one.value.is_infinite()) => "no term is left to fit, so there is no log-likelihood, and no graphs are drawn".into(),
            None => "the log-likelihood is left empty, as no known ensemble leads smoothly to the fitted one".into(),
            Some(Flaw::Degenerate { phase, term }) => format!(
                "the model is degenerate: at the coefficients that suit the network, the phase \"{phase}\" is heavier. \
                 The term to blame is `{term}`. Try {}",
                replacement(term)
            ),
            Some(Flaw::Rival(phase)) => format!(
                "not converged: the model lies at a transition to the phase \"{phase}\", which the chains do not visit and \
                 which may change the fit. Try a higher --effort, or terms that saturate, such as gwesp and gwdegree"
            ),
            Some(Flaw::RunAway) => "not converged: the chains gain edges without end. Try adding the term `edges`, --keep edges, \
                or terms that saturate, such as gwesp and gwdegree".into(),
            Some(Flaw::Infinite(terms)) => format!(
                "not converged: together, the observed values of `{}` lie at the edge of all graphs that were sampled. \
                 They may be at the end of their range, where coefficients are infinite. Leave one out",
                terms.join("` and `")
            ),
            Some(_) => "not converged: the chains are too slow, or the model lies near a transition. Try a higher --effort, or \
                terms that saturate, such as gwesp and gwdegree".into(),
        };
        vec![warning]
    }

    fn headline(self) -> String {
        let clear = |sign: f64, verb: &str| {
            let terms = self
                .found
                .coefficients
                .iter()
                .filter(|one| one.term != "edges" && one.z().is_some_and(|z| sign * z > 2.0));
            let terms: Vec<_> = terms.map(|one| &*one.term).take(8).collect();
            (!terms.is_empty()).then(|| format!("{verb} {}", terms.join(", ")))
        };
        match &[clear(1.0, "favours"), clear(-1.0, "avoids")].into_iter().flatten().collect::<Vec<_>>()[..] {
            [] => "beyond its number of edges, no term of the network differs from chance by two standard errors".into(),
            parts => format!("the network {}", parts.join(", and ")),
        }
    }

    pub(super) fn fill(self, page: &mut Page) {
        let (mut details, network) = (self.warnings(), self.work.task.network());
        let (tone, headline) = match &self.found.flaw {
            Some(Flaw::Partial) => {
                (Tone::Warning, "these results are partial: the run was stopped".into())
            }
            Some(_) => (Tone::Warning, "the fit has failed, so do not use these numbers".into()),
            None => (Tone::Good, self.headline()),
        };
        if self.found.converged() {
            let how = if self.found.is_exact {
                "the fit is exact"
            } else {
                "the fit has converged, and no heavier phase was found"
            };
            details.splice(..0, [how.to_owned()].into_iter().chain(self.temperature()));
        }
        page.verdict(
            tone,
            &sentence(&headline),
            &details.iter().map(|line| sentence(line)).collect::<Vec<_>>(),
        )
        .table(&self.table());
        if !self.found.agreements.is_empty() {
            page.heading("Goodness of fit").paragraph("Nine in ten graphs of the fitted model lie between the dashes. A good model has the network there too.");
            let is_compared =
                |it: &(Feature, _, _)| self.found.agreements.iter().any(|row| row.feature == it.0);
            page.panels(
                FEATURES.into_iter().filter(is_compared).map(|feature| self.agreement(feature)),
            );
            if self.work.task.has_plain_energy() {
                page.heading("The fitted model").code(&self.command());
            }
        }
        let sample = self
            .work
            .task
            .graphs()
            .first()
            .and_then(|edges| Graph::from_sites(network.space(), edges.iter().copied()).ok());
        page.heading("Graphs").panels(
            [Drawing::of(network).title("the network")]
                .into_iter()
                .chain(sample.map(|graph| Drawing::of(&graph).title("a graph of the model"))),
        );
    }

    fn agreement(self, (feature, name, unit): (Feature, &str, &str)) -> Plot {
        let rows: Vec<_> =
            self.found.agreements.iter().filter(|row| row.feature == feature).collect();
        let points = |pick: fn(&Agreement) -> f64| {
            rows.iter().map(move |row| (f64::from(row.value), pick(row)))
        };
        let is_wide =
            feature == Feature::ComponentSize && rows.last().is_some_and(|last| last.value > 60);
        let observed =
            points(|row| row.observed).map(|(value, count)| (value, Estimate::new(count, None)));
        Plot::new(if is_wide { Axis::log(name) } else { Axis::linear(name) }, Axis::linear(unit))
            .with(Curve::line("model", points(|row| row.mean)).colour(0))
            .with_all([
                Curve::dashed("", points(|row| row.low)).colour(0),
                Curve::dashed("", points(|row| row.high)).colour(0),
            ])
            .with(Curve::markers("network", observed).colour(1))
    }
}
