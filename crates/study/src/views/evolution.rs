//! The tables, the notes and the report of `evolve`.

use graphgas_analysis::{Estimate, Tail, TailDoubt};
use graphgas_dynamics::{Evolution, Moment};
use graphgas_graph_core::Graph;
use graphgas_report::{Axis, Cell, Curve, Drawing, Page, Plot, Table, Tone, format_estimate};

use super::charts::{Quantity, rough, spread};
use super::page::sentence;
use super::tables::{Row, table_of};
use crate::job::Subject;
use crate::measures::undefined;

/// The moments that the slider has, and those whose tails get a note.
const FRAMES: usize = 24;
const NOTED: usize = 3;
/// With fewer runs, an error is itself unsure by over a quarter.
const FEW_RUNS: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Course<'a> {
    pub evolution: &'a Evolution,
    pub moments: &'a [Moment],
    pub labels: &'a [String],
}

fn with_tail(row: Row, tail: Option<&Tail>) -> Row {
    let end = |end: usize| tail.and_then(|it| it.range).map(|range| Cell::integer(range[end]));
    row.with_error("exponent", tail.and_then(|it| it.exponent))
        .with("lower_cutoff", end(0))
        .with("upper_cutoff", end(1))
        .with("is_power_law", tail.map(|it| it.doubt.is_none()))
}

fn described(tail: &Tail) -> String {
    let fit = tail.exponent.zip(tail.range).map(|(exponent, [low, high])| {
        format!("the exponent {} from k = {low} to {high}", format_estimate(exponent))
    });
    match (tail.doubt, fit) {
        (None, Some(fit)) => format!("the tail is a power law, with {fit}"),
        (_, Some(fit)) => {
            format!("a power law with {fit} fits, but over less than a decade, which shows nothing")
        }
        (Some(TailDoubt::FewValues), _) => {
            "there are too few different degrees to fit a tail".into()
        }
        (Some(TailDoubt::Light), _) => {
            "the tail is no power law: it cannot be told from an exponential, or is lighter".into()
        }
        _ => "the tail is no power law: none fits from any cut-off on".into(),
    }
}

impl Course<'_> {
    /// Whether some row lacks runs, or is missing.
    fn is_partial(self) -> bool {
        !self.evolution.is_finished()
            || self.moments.iter().all(|it| it.runs < self.evolution.runs())
    }

    fn grows(self) -> bool {
        self.evolution.kernel().is_some()
    }

    fn label(self, nodes: u32, time: f64) -> String {
        if self.grows() { format!("N = {nodes}") } else { format!("t = {}", rough(time)) }
    }

    /// A table with some rows for each moment, which begin with its N.
    fn by_moment(self, rows: impl Fn(Row, Option<&Moment>) -> Vec<Row>) -> Table {
        let of = |moment: Option<&Moment>| {
            let first = Row::default().with("nodes", moment.map(|it| Cell::integer(it.nodes)));
            let is_partial = moment.map(|it| it.runs < self.evolution.runs());
            rows(first, moment)
                .into_iter()
                .map(move |row| row.with_if(self.is_partial(), "partial", is_partial))
        };
        table_of(
            of(None).next().unwrap_or_default(),
            self.moments.iter().flat_map(|it| of(Some(it))),
        )
    }

    pub(super) fn table(self, subject: Subject) -> Table {
        if subject == Subject::Degrees {
            return self.degrees();
        }
        self.by_moment(|row, moment| {
            let edges = moment.map(|it| it.edges);
            let row = (row
                .with("edges", edges.map(|it| it.value))
                .with("edges_err", edges.and_then(|it| it.error)))
            .with("time", moment.map(|it| it.time))
            .with_error("energy", moment.map(|it| it.energy))
            .with_error("phi_s", moment.map(|it| it.phi_s))
            .with_error("phi_k", moment.map(|it| it.phi_k));
            let each = self.labels.iter().enumerate();
            vec![each.fold(row, |row, (index, label)| {
                row.with_error(label, moment.and_then(|it| it.measures[index]))
            })]
        })
    }

    fn degrees(self) -> Table {
        self.by_moment(|row, moment| {
            let of_degree = |found: Option<&(u32, Estimate)>| {
                let row = row
                    .clone()
                    .with("time", moment.map(|it| it.time))
                    .with("degree", found.map(|it| Cell::integer(it.0)));
                with_tail(
                    row.with_error("probability", found.map(|it| it.1)),
                    moment.map(|it| &it.tail),
                )
            };
            moment.map_or_else(
                || vec![of_degree(None)],
                |it| it.degrees.iter().map(Some).map(of_degree).collect(),
            )
        })
    }

    pub(super) fn tails(self) -> Table {
        self.by_moment(|row, moment| {
            let row =
                with_tail(row.with("time", moment.map(|it| it.time)), moment.map(|it| &it.tail));
            vec![row.with("p_value", moment.and_then(|it| it.tail.p_value))]
        })
    }

    pub(super) fn remarks(self, subject: Option<Subject>) -> Vec<String> {
        let is_undefined =
            |index: usize| self.moments.iter().any(|it| it.measures[index].is_none());
        let labels = self.labels.iter().enumerate().filter(|it| is_undefined(it.0));
        let mut notes = Vec::from_iter(labels.map(|(_, label)| undefined(label, "some graphs")));
        match self.evolution.runs() {
            1 => notes.push("errors come from the spread between runs, so one run has none".into()),
            runs if runs < FEW_RUNS => notes.push(format!(
                "errors come from the spread between runs, and that of {runs} is itself rough"
            )),
            _ => {}
        }
        let last = self.moments.iter().skip(self.moments.len().saturating_sub(NOTED));
        let tails = last.filter(|_| subject == Some(Subject::Degrees));
        notes.extend(
            tails.map(|it| format!("at {} {}", self.label(it.nodes, it.time), described(&it.tail))),
        );
        notes
    }

    pub(super) fn fill(self, page: &mut Page) {
        let mut details = Vec::from_iter(self.remarks(None).iter().map(|it| sentence(it)));
        let (tone, summary) = match self.moments.last().filter(|_| !self.is_partial()) {
            None => (
                Tone::Warning,
                "These results are partial: the run was stopped, or is one shard of several."
                    .into(),
            ),
            Some(last) => {
                details.insert(0, sentence(&described(&last.tail)));
                let [hub, giant] = [last.phi_k, last.phi_s].map(|it| {
                    format_estimate(Estimate::new(it.value, it.error.filter(|&error| error > 0.0)))
                });
                let at = self.label(last.nodes, last.time);
                (
                    Tone::Neutral,
                    format!(
                        "At {at}, the share of the edges is {hub} in the largest hub, and {giant} in the largest component."
                    ),
                )
            }
        };
        page.verdict(tone, &summary, &details);
        page.heading(if self.grows() { "Against size" } else { "Against time" });
        page.paragraph(&format!(
            "A band is one standard error of the mean of {} independent runs.",
            self.evolution.runs()
        ));
        page.panels(self.averages()).table(&self.table(Subject::Averages));
        page.heading("Degrees").paragraph("Move the slider by a click or with the arrow keys. A dashed line is a fitted power law.");
        page.slider(self.distributions()).table(&self.tails());
        let drawing = |(nodes, time, edges): (u32, f64, &[_])| {
            let graph =
                Graph::from_sites(self.evolution.space_at(nodes).ok()?, edges.iter().copied())
                    .ok()?;
            Some(Drawing::of(&graph).title(self.label(nodes, time)))
        };
        let drawings = Vec::from_iter(self.evolution.pictures().into_iter().filter_map(drawing));
        if !drawings.is_empty() {
            page.heading("One run").panels(drawings);
        }
    }

    fn averages(self) -> Vec<Plot> {
        let grows = self.grows();
        let place = |moment: &Moment| if grows { moment.nodes.into() } else { moment.time };
        let places = Vec::from_iter(self.moments.iter().map(place));
        let is_wide = matches!(places[..], [first, .., last] if first > 0.0 && last > 30.0 * first && places[places.len() / 2] < 0.3 * last);
        let plot = |quantity: &str, pick: &dyn Fn(&Moment) -> Option<Estimate>| {
            let name = if grows { "vertices N" } else { "time t" };
            let points = Vec::from_iter(
                spread(self.moments, 300).filter_map(|it| Some((place(it), pick(it)?))),
            );
            let line = match points.len() > 30 {
                true => Curve::line("", points.iter().map(|(x, y)| (*x, y.value))),
                false => Curve::markers("", points.clone()).joined(),
            };
            let plot = Plot::new(
                if is_wide { Axis::log(name) } else { Axis::linear(name) },
                Axis::linear(quantity),
            );
            plot.with(Curve::band("", points).colour(0)).with(line.colour(0))
        };
        let varies = self.moments.windows(2).any(|pair| pair[0].edges != pair[1].edges);
        let has_energy = self.moments.iter().any(|it| it.energy.value != 0.0);
        let mut plots = vec![
            plot(Quantity::PhiS.label(), &|it| Some(it.phi_s)),
            plot(Quantity::PhiK.label(), &|it| Some(it.phi_k)),
        ];
        plots.extend(has_energy.then(|| plot(Quantity::Energy.label(), &|it| Some(it.energy))));
        plots.extend(varies.then(|| plot("edges ⟨M⟩", &|it| Some(it.edges))));
        plots.extend(
            self.labels
                .iter()
                .enumerate()
                .map(|(index, label)| plot(label, &|it| it.measures[index])),
        );
        plots
    }

    /// On axes that all share.
    fn distributions(self) -> Vec<(String, Plot)> {
        let frames =
            Vec::from_iter(spread(self.moments, FRAMES).map(|it| (it, binned(&it.degrees))));
        let points = || frames.iter().flat_map(|it| &it.1);
        let highest = points().map(|it| it.0).fold(10.0, f64::max);
        let least = points().map(|it| it.1.value).fold(0.01, f64::min);
        let frame = |(moment, points): &(&Moment, Vec<(f64, Estimate)>)| {
            let plot = Plot::new(
                Axis::log("degree k").range(0.8, 1.3 * highest),
                Axis::log("P(k)").range(0.5 * least, 1.5),
            );
            let fit =
                moment.tail.exponent.zip(moment.tail.range).filter(|_| moment.tail.doubt.is_none());
            let line = fit.and_then(|(exponent, [low, high])| {
                let (k, share) = points.iter().rfind(|it| it.0 <= f64::from(high) / 2.0)?;
                let ends = [low, high].map(|end| {
                    (end.into(), share.value * (f64::from(end) / k).powf(-exponent.value))
                });
                let first = ends[0].1.max(1.0).powf(exponent.value.recip());
                let ends = [(ends[0].0 * first, ends[0].1.min(1.0)), ends[1]];
                Some(Curve::dashed(format!("γ = {}", format_estimate(exponent)), ends).black())
            });
            let label = self.label(moment.nodes, moment.time);
            (
                label.clone(),
                plot.title(label).with(Curve::markers("runs", points.clone())).with_all(line),
            )
        };
        frames.iter().map(frame).collect()
    }
}

/// The mean of P(k) over bins that widen with k, so that the tail shows. Only a bin of one degree has an error.
fn binned(degrees: &[(u32, Estimate)]) -> Vec<(f64, Estimate)> {
    let starts = std::iter::successors(Some(1_u32), |start| start.checked_add(1 + start / 6));
    let bins = starts.map(|start| start..start.saturating_add(1 + start / 6));
    let mean = |bin: std::ops::Range<u32>| {
        let [from, to] = [bin.start, bin.end].map(|end| degrees.partition_point(|it| it.0 < end));
        let (first, total) = (
            degrees[from..to].first()?,
            degrees[from..to].iter().map(|it| it.1.value).sum::<f64>(),
        );
        let share =
            if bin.len() == 1 { first.1 } else { Estimate::new(total / bin.len() as f64, None) };
        Some(((f64::from(bin.start) * f64::from(bin.end - 1)).sqrt(), share))
    };
    bins.take_while(|bin| degrees.last().is_some_and(|last| bin.start <= last.0))
        .filter_map(mean)
        .collect()
}
