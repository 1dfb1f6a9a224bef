//! The table, the notes and the report of `null`.

use graphgas_analysis::Estimate;
use graphgas_energies::{Census, Formula, TRIADS};
use graphgas_graph_core::{Graph, Space};
use graphgas_inference::{Comparison, Doubt, NullModel};
use graphgas_report::{Axis, Cell, Curve, Drawing, Page, Plot, Table, Tone, format_estimate};

use super::charts::{rough, spread};
use super::page::sentence;
use super::tables::{Row, table_of};
use crate::measures::{triad, undefined};

/// A p-value below this is called surprising.
const SURPRISING: f64 = 0.005;
const BINS: f64 = 40.0;

#[derive(Clone, Copy)]
pub(super) struct Null<'a> {
    pub model: &'a NullModel,
    pub found: &'a [Comparison],
    pub labels: &'a [String],
}

impl<'a> Null<'a> {
    fn each(self) -> impl Iterator<Item = (&'a str, &'a Comparison)> + Clone {
        self.labels.iter().map(String::as_str).zip(self.found)
    }

    fn is_partial(self) -> bool {
        self.found.iter().any(|found| found.doubt == Some(Doubt::Partial))
    }

    pub(super) fn table(self) -> Table {
        let row = |(label, found): (&str, &Comparison)| {
            let value = |p: Option<Estimate>| p.map(|p| p.value);
            let mut row = (Row::default().with("measure", label).with("observed", found.observed))
                .with_error("mean", found.mean)
                .with("sd", found.sd)
                .with("z", found.z)
                .with("p_high", value(found.p_high))
                .with("p_low", value(found.p_low))
                .with("converged", found.converged());
            if self.model.has_tails() {
                row = row.with_error("ln_p", found.ln_p);
            }
            row.with("is_bound", found.is_bound)
                .with(
                    "p_err",
                    if found.is_high() { found.p_high } else { found.p_low }.and_then(|p| p.error),
                )
                .with("ess", found.ess)
                .with("rhat", found.rhat)
                .with_if(self.is_partial(), "partial", found.doubt == Some(Doubt::Partial))
        };
        table_of(row(("", &Comparison::default())), self.each().map(row))
    }

    /// Every sample of every measure.
    pub(super) fn samples(self) -> Table {
        let mut table = Table::new(["run"].into_iter().chain(self.each().map(|(label, _)| label)));
        for (run, values) in
            self.found.iter().take(1).flat_map(|first| first.samples.iter().enumerate())
        {
            for index in 0..values.len() {
                table.push(
                    [Cell::integer(run)]
                        .into_iter()
                        .chain(self.found.iter().map(|found| found.samples[run][index].into())),
                );
            }
        }
        table
    }

    pub(super) fn remarks(self) -> Vec<String> {
        let mut notes = Vec::new();
        for (label, found) in self.each().filter(|(_, found)| found.doubt == Some(Doubt::Undefined))
        {
            notes.push(undefined(
                label,
                if found.observed.is_none() { "the network" } else { "some of the random graphs" },
            ));
        }
        let bounded = self.each().filter(|(_, found)| found.is_bound && found.converged());
        if !self.model.has_tails() {
            let labels: Vec<_> = bounded.map(|(label, _)| format!("`{label}`")).collect();
            let note = || {
                format!(
                    "no sample was as extreme in {}, so p is an upper bound there: {}",
                    labels.join(", "),
                    if self.model.has_expected_degrees() {
                        "more --samples lower it"
                    } else {
                        "--tail goes out to the observed value"
                    }
                )
            };
            notes.extend((!labels.is_empty()).then(note));
            return notes;
        }
        notes.extend(bounded.map(|(label, found)| {
            let reached = found.reached.map_or("no further than the plain samples".into(), |value| format!("only as far as {}", rough(value)));
            format!("the tail of `{label}` got {reached}, so ln p is an upper bound: a higher --max-steps gives it more time")
        }));
        notes
    }

    pub(super) fn warnings(self) -> Vec<String> {
        let longer = 4.0
            * self.model.spacing()[1].max(self.model.network().edge_count().into()) as f64
            * 1000.0;
        let warning = |(doubt, cause): (Doubt, &str)| {
            let labels: Vec<_> = self
                .each()
                .filter(|(_, found)| found.doubt == Some(doubt))
                .map(|(label, _)| format!("`{label}`"))
                .collect();
            let advice = match self.model.has_expected_degrees() {
                true => "more --samples".into(),
                false => format!(
                    "it without a limit on the steps and samples, or with --steps {longer:.0e}"
                ),
            };
            (!labels.is_empty())
                .then(|| format!("not converged for {}: {cause}. Try {advice}", labels.join(", ")))
        };
        let causes = [
            (Doubt::Remembered, "the chains have not forgotten where they began"),
            (Doubt::Disagreement, "the chains do not agree"),
            (Doubt::FewSamples, "there are too few effective samples"),
        ];
        let rounded = self.each().filter(|(_, found)| found.doubt == Some(Doubt::Rounding)).map(|(label, _)| {
format!("not converged for `{label}`: it varies so little for its size that rounding hides which values are the same. Take away its constant part")
});
        causes.into_iter().filter_map(warning).chain(rounded).collect()
    }

    fn ensemble(self) -> String {
        let settings = self.model.settings();
        let kind = if settings.keeps_connected() { "connected random" } else { "random" };
        format!(
            "{kind} graphs with its {}",
            match settings.keeps_degrees() {
                _ if self.model.has_expected_degrees() => "degrees on average",
                true if settings.keeps_mutual() => "degrees and mutual pairs",
                true if settings.space().is_directed() => "in- and out-degrees",
                true => "degrees",
                false => "number of edges",
            }
        )
    }

    fn headline(self) -> String {
        let finding = |(label, found): (&str, &Comparison)| {
            let ln_p =
                found.ln_p.filter(|ln_p| ln_p.value < SURPRISING.ln() && found.converged())?;
            let p = if ln_p.value < -20.0 {
                format!(
                    "ln p {} {}",
                    if found.is_bound { "<" } else { "=" },
                    format_estimate(Estimate::new(rough(ln_p.value), ln_p.error))
                )
            } else {
                format!("p {} {:.1e}", if found.is_bound { "<" } else { "=" }, ln_p.value.exp())
            };
            Some(format!("{} {label} ({p})", if found.is_high() { "high" } else { "low" }))
        };
        match &self.each().filter_map(finding).collect::<Vec<_>>()[..] {
            [] => format!(
                "among {}, the network is not surprising: no p-value is below {SURPRISING}",
                self.ensemble()
            ),
            some => format!(
                "among {}, the network stands out by its {}",
                self.ensemble(),
                some.join(", ")
            ),
        }
    }

    pub(super) fn fill(self, page: &mut Page) {
        let (warnings, [burn_in, every]) = (self.warnings(), self.model.spacing());
        let (tone, headline, trust) = match (self.is_partial(), warnings.is_empty()) {
            (true, _) => (
                Tone::Warning,
                "these results are partial: the run was stopped, or is one shard of several".into(),
                None,
            ),
            (_, false) => (
                Tone::Warning,
                "the run has not converged, so do not use these numbers".into(),
                None,
            ),
            _ => (
                Tone::Good,
                self.headline(),
                Some(
                    if self.model.has_expected_degrees() { "each graph was drawn anew from the soft configuration model" } else { "the run has converged: chains from the network and from its opposites agree" }.to_owned(),
                ),
            ),
        };
        let details = trust.into_iter().chain(warnings).chain(self.remarks());
        page.verdict(
            tone,
            &sentence(&headline),
            &details.map(|line| sentence(&line)).collect::<Vec<_>>(),
        );
        page.table(&self.table());
        let motifs = Vec::from_iter(self.each().filter_map(|(label, found)| motif(label, found)));
        if !motifs.is_empty() {
            page.heading("Motifs").paragraph("Each triad has its z-score: by how many standard deviations the network has more of it than the random graphs.");
            page.panels(motifs);
        }
        page.heading("Null distributions");
        page.panels(self.each().map(|(label, found)| distribution(label, found)));
        if !self.model.has_expected_degrees() {
            page.heading("Traces").paragraph(&format!(
                "Each chain ran {burn_in} steps before its first sample, and {every} between samples. Run 0 began at the network, \
                 and runs 1 and 2 at its opposites. In equilibrium they cannot be told apart."
            ));
            page.panels(self.each().map(|(label, found)| traces(label, found)));
        }
        page.heading("The network").panels([Drawing::of(self.model.network())]);
    }
}

/// A picture of what a measure counts, if that is one type of triad.
fn motif(label: &str, found: &Comparison) -> Option<Drawing> {
    let name = TRIADS.into_iter().find(|name| triad(name) == label)?;
    let space = Space::directed(3).ok()?;
    let count = Formula::within(space, label).ok()?;
    let graph = |arcs: u32| {
        Graph::from_sites(
            space,
            space.all_sites().zip(0..).filter(|it| arcs >> it.1 & 1 == 1).map(|it| it.0),
        )
        .ok()
    };
    let is_one = |graph: &Graph| count.measure(graph.size()).of(&Census::new(graph)) == Some(1.0);
    let mut drawing = Drawing::default();
    [[0.0, -0.866], [-0.5, 0.0], [0.5, 0.0]]
        .into_iter()
        .for_each(|place| drawing.dot(place, true, ""));
    (0..64)
        .filter_map(graph)
        .find(is_one)?
        .ties()
        .for_each(|[from, to]| drawing.arrow(from as usize, to as usize));
    let score = found.z.map_or("the same in all".into(), |z| format!("z = {z:+.1}"));
    let counts = found
        .observed
        .zip(found.mean)
        .map(|(observed, mean)| format!("{observed} against {}", rough(mean.value)));
    Some(drawing.title(format!("{name}: {score}")).note(counts.unwrap_or_default()))
}

fn distribution(label: &str, found: &Comparison) -> Plot {
    let values = || found.samples.iter().flatten().copied().filter(|value| value.is_finite());
    let (low, high) = values().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        (low.min(value), high.max(value))
    });
    let plot = Plot::new(Axis::linear(label), Axis::linear("share of the samples"));
    if low > high {
        return plot;
    }
    let width = match values().all(|value| value.fract() == 0.0) {
        true => ((high - low) / BINS).ceil().max(1.0),
        false => ((high - low) / BINS).max(graphgas_analysis::tolerance(low, 0.0)).max(1e-300),
    };
    let (mut shares, count) =
        (vec![0.0; ((high - low) / width + 0.5) as usize + 1], values().count() as f64);
    values().for_each(|value| shares[((value - low) / width + 0.499) as usize] += count.recip());
    let bars = (0_u32..).zip(&shares).flat_map(|(bin, &share)| {
        [-0.5, 0.5].map(|side| (low + (f64::from(bin) + side) * width, share))
    });
    let top = 1.1 * shares.iter().copied().fold(0.0, f64::max);
    let mark = found
        .observed
        .map(|observed| Curve::line("observed", [(observed, 0.0), (observed, top)]).colour(1));
    plot.with(Curve::area("random graphs", bars).colour(0)).with_all(mark)
}

fn traces(label: &str, found: &Comparison) -> Plot {
    let line = |(run, values): (usize, &Vec<f64>)| {
        let points = (0_u32..)
            .zip(spread(values, 150))
            .map(|(place, &value)| (f64::from(place) / 149.0, value));
        Curve::line(format!("run {run}"), points.filter(|point| point.1.is_finite()))
    };
    Plot::new(Axis::linear("share of the run"), Axis::linear(label))
        .with_all(found.samples.iter().take(3).enumerate().map(line))
}
