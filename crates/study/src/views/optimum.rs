//! The tables, the notes and the report of `optimize`.

use graphgas_energies::Census;
use graphgas_graph_core::Edge;
use graphgas_report::{Axis, Cell, Curve, Drawing, Page, Plot, Table, Tone};
use graphgas_search::{Best, Optimum, Proof};

use super::page::sentence;
use super::tables::{Row, table_of};
use crate::job::Searched;
use crate::measures::undefined;

/// The runs whose progress is drawn, and the other graphs that are.
const SHOWN: [usize; 2] = [8, 6];

#[derive(Clone, Copy)]
pub(super) struct Outcome<'a> {
    pub work: &'a Searched,
    pub found: &'a Optimum,
    pub labels: &'a [String],
}

/// With the digits that tell records apart.
fn shown(energy: f64) -> String {
    format!("{energy:.9e}").parse::<f64>().unwrap_or(energy).to_string()
}

impl<'a> Outcome<'a> {
    fn best(self) -> Option<&'a Best> {
        self.found.graphs.first()
    }

    fn measures(self, best: Option<&Best>) -> Vec<Option<f64>> {
        let census = best.map(|best| Census::new(&best.graph));
        let of = |census: &Census<'_>, index: usize| {
            self.work.measures[index].measure(census.graph().size()).of(census)
        };
        (0..self.labels.len()).map(|index| of(census.as_ref()?, index)).collect()
    }

    fn with_measures(self, row: Row, best: Option<&Best>) -> Row {
        self.labels
            .iter()
            .zip(self.measures(best))
            .fold(row, |row, (label, value)| row.with(label, value))
    }

    fn of_graph(row: Row, best: Option<&Best>) -> Row {
        row.with("edges", best.map_or(Cell::EMPTY, |best| Cell::integer(best.graph.edge_count())))
            .with("energy", best.map(|best| best.energy))
    }

    pub(super) fn table(self) -> Table {
        let (found, search) = (self.found, &self.work.task);
        let row = || {
            let row = Self::of_graph(
                Row::default().with("nodes", Cell::integer(search.problem().nodes())),
                self.best(),
            )
            .with("runs", Cell::integer(found.runs))
            .with("runs_at_best", Cell::integer(found.runs_at_best))
            .with("reached_target", found.reached_target)
            .with("is_proved", found.proof.is_some())
            .with("automorphisms", found.automorphisms.as_ref().map_or(Cell::EMPTY, Cell::count));
            self.with_measures(row, self.best()).with_if(!search.is_finished(), "partial", true)
        };
        table_of(row(), [row()])
    }

    /// A row for each graph that is kept.
    pub(super) fn graphs(self) -> Table {
        let row = |rank: u32, best: Option<&Best>| {
            self.with_measures(
                Self::of_graph(Row::default().with("rank", Cell::integer(rank)), best),
                best,
            )
        };
        table_of(
            row(0, None),
            (1..).zip(&self.found.graphs).map(|(rank, best)| row(rank, Some(best))),
        )
    }

    pub(super) fn progress(self) -> Table {
        let mut table = Table::new(["run", "step", "energy"]);
        for (run, points) in self.found.progress.iter().enumerate() {
            points.iter().for_each(|&(step, energy)| {
                table.push([Cell::integer(run), Cell::integer(step), energy.into()])
            });
        }
        table
    }

    pub(super) fn samples(self) -> Vec<(String, &'a [Edge])> {
        let name = |rank: u32| if rank == 1 { "best".into() } else { format!("best-{rank}") };
        (1..).zip(&self.found.graphs).map(|(rank, best)| (name(rank), best.graph.edges())).collect()
    }

    pub(super) fn remarks(self) -> Vec<String> {
        let (Optimum { graphs, graphs_at_best, runs, runs_at_best, .. }, search) =
            (self.found, &self.work.task);
        let Some(best) = self.best() else { return Vec::new() };
        let mut notes = Vec::new();
        if self.found.proof.is_none()
            && search.target().is_none()
            && runs_at_best < runs
            && search.is_finished()
        {
            notes.push(format!(
                "only {runs_at_best} of {runs} runs got this low, so more --effort than these {:.1e} steps may find a lower energy",
                self.found.steps as f64
            ));
        }
        if search.graph_count() > 1 {
            notes.push(format!(
                "{} different graphs are kept, {graphs_at_best} of them at the lowest energy",
                graphs.len()
            ));
        }
        if self.found.automorphisms.is_none() {
            notes.push(
                "the automorphisms would take too long to count, so they are left empty".into(),
            );
        }
        let values = self.labels.iter().zip(self.measures(Some(best)));
        notes
            .extend(values.filter(|it| it.1.is_none()).map(|it| undefined(it.0, "the best graph")));
        notes
    }

    pub(super) fn warnings(self) -> Vec<String> {
        let (search, is_proved) = (&self.work.task, self.found.proof.is_some());
        let more = format!(
            "Try an --effort, or for a stored run `resume --steps`, of more than these {:.1e} steps",
            self.found.steps as f64
        );
        let Some(best) = self.best() else {
            return Vec::from_iter((self.found.runs > 0).then(|| match is_proved {
                true => "no allowed graph exists: the limits make every energy infinite".into(),
                false if !search.is_finished() => {
                    "no allowed graph has been found so far, so none is stored".into()
                }
                false => format!(
                    "no allowed graph was found, so none is stored. There may be none. {more}"
                ),
            }));
        };
        let missed = search
            .target()
            .filter(|_| self.found.reached_target == Some(false) && search.is_finished());
        let missed = missed.map(|target| match is_proved {
            true => format!("no graph reaches the target of {target}"),
            false => format!("the target of {target} was not reached. {more}"),
        });
        let terms = search.problem().formula().slow_terms();
        let of_distances =
            terms.iter().find(|term| ["mean_distance", "diameter"].contains(&term.as_str()));
        let split = of_distances.filter(|_| best.graph.most_vertices() < best.graph.node_count()).map(|term| {
            format!("the best graph is in pieces, and `{term}` counts only the pairs that a path joins. For one piece, give --keep connected")
        });
        missed.into_iter().chain(split).collect()
    }

    fn verdict(self) -> (Tone, String) {
        let Some(Best { graph, energy, .. }) = self.best() else {
            return (Tone::Warning, "There is no graph to show.".into());
        };
        let Optimum { runs, runs_at_best, .. } = self.found;
        let what = format!("{}, with {} edges", shown(*energy), graph.edge_count());
        match self.found.proof {
            Some(Proof::Enumeration) => {
                (Tone::Good, format!("The lowest energy is {what}. All graphs were gone through."))
            }
            Some(_) => (
                Tone::Good,
                format!("The lowest energy is {what}. It meets a bound that no graph passes."),
            ),
            None if !self.work.task.is_finished() => {
                (Tone::Warning, format!("The run was stopped. The lowest energy so far is {what}."))
            }
            None => (
                if self.found.reached_target == Some(true) { Tone::Good } else { Tone::Neutral },
                format!(
                    "The lowest energy found is {what}, by {runs_at_best} of {runs} runs. It is not proved to be the lowest there is."
                ),
            ),
        }
    }

    pub(super) fn fill(self, page: &mut Page) {
        let ((tone, summary), details) =
            (self.verdict(), self.warnings().into_iter().chain(self.remarks()));
        page.verdict(tone, &summary, &Vec::from_iter(details.map(|it| sentence(&it))));
        page.table(&self.table());
        let Some(best) = self.best() else { return };
        page.heading("The best graph");
        let cycles = &self.found.rotation;
        let drawing = Drawing::with_rotation(&best.graph, cycles);
        if let Some(order) = cycles.first().map(Vec::len).filter(|_| drawing.is_some()) {
            let short: usize = cycles.iter().map(Vec::len).filter(|&length| length < order).sum();
            let open = if short > 1 {
                " Open dots are vertices in shorter cycles, which no rotation can show."
            } else {
                ""
            };
            page.paragraph(&format!(
                "One of its automorphisms, of order {order}, is drawn as a rotation.{open}"
            ));
        }
        page.figure(drawing.unwrap_or_else(|| Drawing::of(&best.graph)));
        page.heading("Energy against effort")
            .paragraph("Each curve is the lowest energy that one run has found.");
        page.panels(self.plots(best.energy));
        if self.found.graphs.len() > 1 {
            let drawing = |(rank, other): (u32, &Best)| {
                Drawing::of(&other.graph).title(format!("{rank}: E = {}", shown(other.energy)))
            };
            page.heading("The other graphs")
                .panels((1..).zip(&self.found.graphs).skip(1).take(SHOWN[1]).map(drawing));
            page.table(&self.graphs());
        }
    }

    /// The whole descent, and its end as the distance from the `lowest` energy.
    fn plots(self, lowest: f64) -> [Plot; 2] {
        let plot = |axis: Axis, height: &dyn Fn(f64) -> Option<f64>| {
            let stairs = |(run, points): (usize, &Vec<(f64, f64)>)| {
                // The start is far above all that follows.
                let points = &points[points
                    .partition_point(|point| point.0 == 0.0)
                    .min(points.len().saturating_sub(2))..];
                let corners =
                    points.windows(2).flat_map(|pair| [pair[0], (pair[1].0, pair[0].1), pair[1]]);
                let corners = corners
                    .filter(|corner| corner.0 > 0.0)
                    .filter_map(|(step, it)| Some((step, height(it)?)));
                Curve::line(format!("run {run}"), corners)
            };
            Plot::new(Axis::log("steps"), axis)
                .with_all(self.found.progress.iter().enumerate().take(SHOWN[0]).map(stairs))
        };
        let excess =
            |energy: f64| Some(energy - lowest).filter(|&excess| excess > 1e-9 * lowest.abs());
        [plot(Axis::linear("energy"), &Some), plot(Axis::log("energy above the lowest"), &excess)]
    }
}
