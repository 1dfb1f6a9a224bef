//! The table, the notes and the report of `lifetime`.

use graphgas_analysis::Estimate;
use graphgas_dynamics::{Doubt, Lifetime, Passage};
use graphgas_graph_core::{Edge, Graph};
use graphgas_report::{Axis, Curve, Drawing, Page, Plot, Table, Tone, format_estimate};

use super::charts::{label, rough, spread};
use super::page::sentence;
use super::tables::{Row, table_of};
use crate::measures::undefined;

/// The rows whose interfaces and graphs are drawn.
const SHOWN: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Passages<'a> {
    pub lifetime: &'a Lifetime,
    pub found: &'a [Passage],
    pub labels: &'a [String],
}

fn advice(doubt: Doubt, passage: &Passage) -> Option<String> {
    Some(match doubt {
        Doubt::Partial => return None,
        Doubt::Impossible => "no graph of this size meets the condition".into(),
        Doubt::AtOnce => "the start meets the condition already, so the time is 0".into(),
        Doubt::NoOtherPhase => format!(
            "no phase was found but that of the start, \"{}\". Try another temperature or --start, or say what ends the time with --until",
            passage.phases.as_ref().map_or("", |it| &it.0)
        ),
        Doubt::OutOfReach => "no path got there along any coordinate. The condition may be one that no graph meets, or a \
                              single move on the way may be too rare to be seen: try a higher temperature, or a nearer condition"
            .into(),
        Doubt::SlowCoordinate => "the interfaces miss a slow coordinate, so the time may be far off. Write --until in the \
                                  quantity that changes slowly, which `graphgas evolve` can show, or raise --max-steps"
            .into(),
        Doubt::HiddenTrap => "paths can fall into a state that they are far slower to leave, and even a few of them may carry the mean, \
                              which is then longer. Let --until end the time there too, as in (…)+(edges>50), or write it in \
                              a quantity that shows that state"
            .into(),
Doubt::Ageing => "the graph was still changing in its metastable state, which so has no single rate of escape. \
                          Raise --max-steps, or follow it with `graphgas evolve`"
            .into(),
        _ => "the steps were too few: raise --max-steps".into(),
    })
}

impl Passages<'_> {
    fn has_several_fugacities(self) -> bool {
        self.lifetime.log_fugacities() > 1
    }

    fn name(self, passage: &Passage) -> String {
        let nu = passage.log_fugacity.filter(|_| self.has_several_fugacities());
        label(passage.temperature)
            + &nu.map(|nu| format!(", ν = {}", rough(nu))).unwrap_or_default()
    }

    pub(super) fn table(self) -> Table {
        let is_partial = |passage: &Passage| passage.doubt == Some(Doubt::Partial);
        let row = |passage: Option<&Passage>| {
            let method =
                |it: &Passage| if it.interfaces.is_empty() { "direct" } else { "forward-flux" };
            let row = Row::default()
                .with_if(
                    self.has_several_fugacities(),
                    "log_fugacity",
                    passage.and_then(|it| it.log_fugacity),
                )
                .with("temperature", passage.map(|it| it.temperature.value()))
                .with_error("ln_time", passage.and_then(|it| it.ln_time))
                .with("method", passage.filter(|it| it.ln_time.is_some()).map(method))
                .with("converged", passage.map(Passage::converged));
            let each = self.labels.iter().enumerate();
            let row = each.fold(row, |row, (index, label)| {
                row.with_error(label, passage.and_then(|it| it.measures[index]))
            });
            row.with_if(self.found.iter().any(is_partial), "partial", passage.map(is_partial))
        };
        table_of(row(None), self.found.iter().map(Some).map(row))
    }

    pub(super) fn remarks(self) -> Vec<String> {
        let mut notes = Vec::new();
        for passage in self.found {
            if let Some((home, exits)) = passage.phases.as_ref().filter(|it| !it.1.is_empty()) {
                let exits = Vec::from_iter(
                    exits.iter().map(|(phase, condition)| format!("\"{phase}\" ({condition})")),
                );
                notes.push(format!(
                    "at {} this is the time from \"{home}\" to {}",
                    self.name(passage),
                    exits.join(" or ")
                ));
            }
        }
        let is_undefined = |index: usize| {
            self.found.iter().any(|it| it.ln_time.is_some() && it.measures[index].is_none())
        };
        let labels = self.labels.iter().enumerate().filter(|it| is_undefined(it.0));
        notes.extend(labels.map(|(_, label)| undefined(label, "some graphs that have arrived")));
        notes
    }

    pub(super) fn warnings(self) -> Vec<String> {
        let warning = |it: &Passage| {
            Some(format!("not converged at {}: {}", self.name(it), advice(it.doubt?, it)?))
        };
        self.found.iter().filter_map(warning).collect()
    }

    pub(super) fn fill(self, page: &mut Page) {
        let at =
            |it: &Passage| Some(format!("{} at {}", format_estimate(it.ln_time?), self.name(it)));
        let failed = self.found.iter().filter(|it| !it.converged()).count();
        let (tone, summary) =
            match (failed, self.found.first().and_then(at), self.found.last().and_then(at)) {
                _ if !self.lifetime.is_finished() => {
                    (Tone::Warning, "These results are partial: the run was stopped.".into())
                }
                (0, Some(first), Some(last)) if first != last => (
                    Tone::Good,
                    format!("The logarithm of the mean time goes from {first} to {last}."),
                ),
                (0, Some(only), _) => {
                    (Tone::Good, format!("The logarithm of the mean time is {only}."))
                }
                _ => (
                    Tone::Warning,
                    format!(
                        "{failed} of {} rows have not converged. Do not use the numbers there.",
                        self.found.len()
                    ),
                ),
            };
        let details = self.warnings().into_iter().chain(self.remarks());
        page.verdict(tone, &summary, &Vec::from_iter(details.map(|it| sentence(&it))));
        page.heading("The mean time")
            .paragraph("Error bars are one standard error, from independent repeats.");
        page.panels(self.plots()).table(&self.table());

        let shown = || spread(self.found, SHOWN);
        if shown().any(|it| !it.interfaces.is_empty()) {
            page.heading("Interfaces").paragraph("Each curve leads away from the start or from a metastable state. It levels off past the top of a barrier.");
            page.panels(shown().map(|it| self.interfaces(it)));
        }
        let drawing = |edges: &[Edge], title: String| {
            Some(
                Drawing::of(
                    &Graph::from_sites(self.lifetime.size().space(), edges.iter().copied()).ok()?,
                )
                .title(title),
            )
        };
        let start = self.found.first().and_then(|it| drawing(&it.start, "a start".into()));
        let arrivals = shown().filter_map(|it| {
            drawing(it.arrival.as_ref()?, format!("on arrival, at {}", self.name(it)))
        });
        page.heading("Graphs").panels(start.into_iter().chain(arrivals));
    }

    fn plots(self) -> Vec<Plot> {
        let plot = |axis: &str,
                    place: &dyn Fn(&Passage) -> f64,
                    series: &dyn Fn(&Passage) -> String| {
            let mut names = Vec::from_iter(self.found.iter().map(series));
            names.sort();
            names.dedup();
            let points = |is_in: &dyn Fn(&Passage) -> bool| {
                let own = self.found.iter().filter(|it| is_in(it));
                let mut points =
                    Vec::from_iter(own.filter_map(|it| Some((place(it), it.ln_time?))));
                points.sort_by(|a, b| a.0.total_cmp(&b.0));
                points
            };
            let curves = spread(&names, 6).map(|name| {
                Curve::markers(name, points(&|it| it.converged() && series(it) == *name)).joined()
            });
            let doubted =
                Curve::markers("not converged", points(&|it| !it.converged())).hollow().black();
            Plot::new(Axis::linear(axis), Axis::linear("ln τ")).with_all(curves).with(doubted)
        };
        let nu = |it: &Passage| {
            it.log_fugacity.map(|nu| format!("ν = {}", rough(nu))).unwrap_or_default()
        };
        let mut plots = vec![plot("inverse temperature 1/T", &|it| it.temperature.beta(), &nu)];
        if self.has_several_fugacities() {
            plots.push(plot("log-fugacity ν", &|it| it.log_fugacity.unwrap_or(0.0), &|it| {
                label(it.temperature)
            }));
        }
        plots
    }

    fn interfaces(self, passage: &Passage) -> Plot {
        let axis = match passage.coordinate {
            Some("the condition") | None => "one side of the condition less the other",
            Some(name) => name,
        };
        let curve = |ladder: &Vec<(f64, f64)>| {
            Curve::markers("", ladder.iter().map(|&(x, y)| (x, Estimate::new(y, None)))).joined()
        };
        let plot = Plot::new(Axis::linear(axis), Axis::linear("ln of the chance to get there"));
        plot.title(self.name(passage)).with_all(passage.interfaces.iter().map(curve))
    }
}
