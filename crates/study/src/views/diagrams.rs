//! The tables and notes of `phases`.

use graphgas_analysis::Estimate;
use graphgas_mc_engine::{Boundary, Diagram, Means, Order, Region, Scan, Unweighed};
use graphgas_report::{Cell, Table, format_estimate};

use super::scaling::{Family, Limit, families};
use super::tables::{Row, table_of};
use crate::job::{Scans, Subject};

/// The scans of a run, each with what it has found.
#[derive(Clone, Copy)]
pub(super) struct Diagrams<'a> {
    pub work: &'a Scans,
    pub found: &'a [Diagram],
    pub labels: &'a [String],
}

pub(super) fn word(order: Order) -> &'static str {
    match order {
        Order::First => "first",
        Order::Continuous => "continuous",
        Order::Crossover => "crossover",
        _ => "unclear",
    }
}

impl<'a> Diagrams<'a> {
    pub(super) fn each(self) -> impl DoubleEndedIterator<Item = (&'a Scan, &'a Diagram)> + Clone {
        self.work.scans.iter().zip(self.found)
    }

    pub(super) fn is_along_edges(self) -> bool {
        self.work.scans.iter().any(|scan| scan.temperature().is_some())
    }

    pub(super) fn is_partial(self) -> bool {
        !self.work.scans.iter().all(Scan::is_finished)
    }

    /// T or ν.
    pub(super) fn symbol(self) -> &'static str {
        if self.is_along_edges() { "ν" } else { "T" }
    }

    pub(super) fn families(self) -> Vec<Family<'a>> {
        let finished = self.each().filter(|(scan, _)| scan.is_finished());
        let diagrams: Vec<_> =
            finished.map(|(scan, diagram)| (f64::from(scan.size().nodes()), diagram)).collect();
        families(&diagrams, self.is_along_edges())
    }

    /// By all sizes if there are enough, and else by its own.
    fn order(families: &[Family<'_>], boundary: &Boundary) -> Order {
        let family = families
            .iter()
            .find(|family| family.members.iter().any(|member| std::ptr::eq(member.1, boundary)));
        // A small first-order transition has no barrier yet, and looks like a continuous one.
        let own = if boundary.order == Order::Continuous { Order::Unclear } else { boundary.order };
        family.and_then(Family::order).unwrap_or(own)
    }

    pub(super) fn table(self, subject: Subject) -> Table {
        if subject == Subject::Scaling { self.scaling() } else { self.transitions() }
    }

    /// That of a boundary of a scan, by its index. Without one it has only the columns.
    pub(super) fn row(
        self,
        families: &[Family<'_>],
        found: Option<(&Scan, &Diagram, usize)>,
    ) -> Row {
        let along_edges = self.is_along_edges();
        let boundary = found.map(|(_, diagram, index)| &diagram.boundaries[index]);
        let name = |offset: usize| {
            found.and_then(|(_, diagram, index)| Some(&*diagram.regions.get(index + offset)?.name))
        };
        let (size, at) = (found.map(|found| found.0.size()), boundary.map(|boundary| boundary.at));
        let held = found
            .and_then(|found| found.0.temperature())
            .map(|held| Estimate::new(held.value(), Some(0.0)));
        let order = boundary.map(|boundary| Self::order(families, boundary));
        let has_heat = matches!(order, Some(Order::First | Order::Unclear));
        let mut row = Row::default()
            .with("nodes", size.map(|size| Cell::integer(size.nodes())))
            .with(
                "edges",
                size.filter(|_| found.is_some_and(|found| !found.0.varies_edges()))
                    .map(|size| Cell::integer(size.edges())),
            )
            .with_error("temperature", held.or(at))
            .with("order", order.map(word))
            .with_error(
                "latent_heat",
                boundary.and_then(|boundary| boundary.latent_heat).filter(|_| has_heat),
            )
            .with("cold_phase", name(1))
            .with("hot_phase", name(0))
            .with("method", found.map(|found| if found.1.is_counted { "exact" } else { "sampled" }))
            .with(
                "converged",
                boundary
                    .zip(found)
                    .is_some_and(|(boundary, found)| boundary.converged && found.0.is_finished()),
            );
        if along_edges {
            row = row
                .with_error("log_fugacity", at)
                .with_error("edges_jump", boundary.and_then(|boundary| boundary.jump));
        }
        for (index, label) in self.labels.iter().enumerate() {
            let side = |side: usize| {
                Some(boundary?.measures.get(index)?[side]).filter(|it| it.value.is_finite())
            };
            row = row
                .with_error(&format!("cold_{label}"), side(1))
                .with_error(&format!("hot_{label}"), side(0));
        }
        row.with_if(self.is_partial(), "partial", found.is_some_and(|found| !found.0.is_finished()))
    }

    fn transitions(self) -> Table {
        let families = self.families();
        let row = |found| self.row(&families, found);
        let all = self.each().flat_map(|(scan, diagram)| {
            (0..diagram.boundaries.len()).map(move |index| (scan, diagram, index))
        });
        table_of(row(None), all.map(Some).map(row))
    }

    fn scaling(self) -> Table {
        let row = |transition: usize,
                   quantity: &str,
                   estimate: Option<Estimate>,
                   family: Option<&Family<'_>>| {
            let [value, error] = Cell::pair(estimate);
            let is_converged = family.is_some_and(|family| {
                family.members.iter().all(|member| member.1.converged)
                    && !family.has_unclear_limit()
            });
            let row = Row::default()
                .with("transition", Cell::integer(transition + 1))
                .with("quantity", quantity);
            row.with("value", value)
                .with("error", error)
                .with("order", family.and_then(Family::order).map(word))
                .with("converged", is_converged && !self.is_partial())
                .with_if(self.is_partial(), "partial", true)
        };
        let families = self.families();
        let rows = families.iter().enumerate().flat_map(|(index, family)| {
            family
                .quantities()
                .into_iter()
                .map(move |(quantity, estimate)| row(index, quantity, estimate, Some(family)))
        });
        table_of(row(0, "", None, None), rows)
    }

    /// The averages of the stable phase along each scan.
    pub(super) fn curves(self) -> Table {
        let varied = if self.is_along_edges() { "log_fugacity" } else { "temperature" };
        let row = |nodes: u32, point: Option<&Means>| {
            let own = [
                ("energy", point.map(|it| it.energy)),
                ("edges", point.map(|it| it.edges)),
                ("variance", point.map(|it| it.variance)),
                ("phi_s", point.and_then(|it| it.phi_s)),
                ("phi_k", point.and_then(|it| it.phi_k)),
            ];
            let start = Row::default()
                .with("nodes", Cell::integer(nodes))
                .with(varied, point.map(|it| it.at));
            let values =
                own.iter().fold(start, |row, (name, mean)| row.with(name, mean.map(|it| it.value)));
            let measures = self
                .labels
                .iter()
                .enumerate()
                .map(|(at, label)| (&**label, point.and_then(|it| *it.measures.get(at)?)));
            let all = own
                .into_iter()
                .chain(measures)
                .fold(values, |row, (name, mean)| row.with_error(name, mean));
            all.with("interpolated", point.is_some_and(|it| it.is_interpolated))
        };
        let points = self.each().flat_map(|(scan, diagram)| {
            diagram.smooth.iter().map(|it| row(scan.size().nodes(), Some(it)))
        });
        table_of(row(0, None), points)
    }

    /// The transitions of the largest size that has finished, in a sentence each.
    pub(super) fn summary(self) -> Vec<String> {
        let Some((scan, diagram)) = self.each().rfind(|(scan, _)| scan.is_finished()) else {
            return Vec::new();
        };
        let (families, nodes) = (self.families(), scan.size().nodes());
        let sentence = |(boundary, sides): (&Boundary, &[Region])| {
            let kind = match Self::order(&families, boundary) {
                Order::First => "a first-order transition",
                Order::Continuous => "a continuous transition",
                Order::Crossover => "a crossover",
                _ => "a transition of unclear order",
            };
            let place = format!("{} = {}", self.symbol(), format_estimate(boundary.at));
            format!(
                "at N = {nodes} there is {kind} at {place}, from \"{}\" to \"{}\"",
                sides[0].name, sides[1].name
            )
        };
        diagram.boundaries.iter().zip(diagram.regions.windows(2)).map(sentence).collect()
    }

    pub(super) fn remarks(self) -> Vec<String> {
        let (families, mut notes) = (self.families(), Vec::new());
        for (scan, diagram) in self.each().filter(|(scan, _)| scan.is_finished()) {
            let (nodes, mut orders) = (
                scan.size().nodes(),
                diagram.boundaries.iter().map(|it| Self::order(&families, it)),
            );
            if let Some(last) = diagram.curve.last().filter(|_| scan.stays_sparse()) {
                let found =
                    if diagram.boundaries.is_empty() { "finds no transition" } else { "goes" };
                let (symbol, at, edges) = (self.symbol(), last.at, last.edges);
                notes.push(format!("at N = {nodes} the scan keeps to sparse graphs, and {found} up to {symbol} = {at:.2}, where M = {edges:.0}"));
            } else if diagram.boundaries.is_empty() {
                notes.push(format!("at N = {nodes} there is no transition, and not even a peak of the heat capacity"));
            } else if orders.all(|order| order == Order::Crossover)
                && diagram.boundaries.iter().all(|it| it.converged)
            {
                notes.push(format!("at N = {nodes} there is no transition, only a crossover"));
            }
        }
        let is_open = |family: &Family<'_>| {
            family.order().is_none()
                && family
                    .members
                    .iter()
                    .any(|it| matches!(it.1.order, Order::Continuous | Order::Unclear))
        };
        if families.iter().any(is_open) {
            notes.push("only the growth with size settles an order that is not first: give three --sizes or more".into());
        }
        notes.extend(self.remarks_on_limits());
        notes
    }

    pub(super) fn remarks_on_limits(self) -> Vec<String> {
        let (symbol, mut notes) = (self.symbol(), Vec::new());
        for (index, family) in (1..).zip(self.families()) {
            match family.limit() {
                Some(Limit::Finite([limit, _])) => notes.push(format!(
                    "transition {index} tends to {symbol} = {} as N → ∞",
                    format_estimate(limit)
                )),
                Some(Limit::Unbounded(exponent, law)) => {
                    let fate =
                        if exponent.value > 0.0 { "grows without bound" } else { "falls to 0" };
                    let exponent = format_estimate(exponent);
                    notes.push(format!("the energy is not extensive, and transition {index} has no limit: |{symbol}| {fate}, about as {law} (N to the power {exponent} at these sizes)"));
                }
                Some(Limit::Unclear(_)) | None => {}
            }
        }
        notes
    }

    pub(super) fn warnings(self) -> Vec<String> {
        [self.warnings_of_scans(), self.warnings_of_limits()].concat()
    }

    pub(super) fn warnings_of_scans(self) -> Vec<String> {
        let mut warnings = Vec::new();
        for (scan, diagram) in self.each() {
            let nodes = scan.size().nodes();
            let symbol = self.symbol();
            if let Some(last) = diagram.curve.last().filter(|_| diagram.is_cut_short) {
                let at = last.at;
                warnings.push(diagram.dense_from.map_or_else(
                    || format!("at N = {nodes} the chains end in many different traps below T = {at:.3e}, so the scan stops there"),
                    |dense| format!("at N = {nodes} the scan stops between ν = {at:.2} and {dense:.2}, where a dense graph takes over. \
                                     That may be a transition, which a scan locates up to N = 512"),
                ));
            }
            if diagram.may_be_metastable {
                warnings.push(format!("at N = {nodes} a phase with over 32N edges could not be ruled out, so the sparse ones may be metastable. \
                                       A scan of up to 512 vertices would show it"));
            }
            for Unweighed { names: [stable, rival], range: [from, to], .. } in &diagram.unweighed {
                let to = if from == to { String::new() } else { format!(" to {to:.3}") };
                warnings.push(format!("at N = {nodes}, {symbol} = {from:.3}{to}, the phases `{stable}` and `{rival}` could not be weighed well enough to tell \
                                       which is stable, so transitions may be missing there. Try a smaller size, or `graphgas simulate --by-phase` with a high --max-steps"));
            }
            for boundary in diagram.boundaries.iter().filter(|boundary| !boundary.converged) {
                let place = format!("{} = {}", self.symbol(), format_estimate(boundary.at));
                warnings.push(format!("not converged at N = {nodes}, {place}: the chains are too slow there. Try a smaller size, or `graphgas simulate --by-phase` on both sides"));
            }
        }
        warnings
    }

    pub(super) fn warnings_of_limits(self) -> Vec<String> {
        let unclear = (1..).zip(self.families()).filter(|it| it.1.has_unclear_limit());
        unclear.map(|(index, _): (u32, _)| format!("transition {index} still moves with N, and these sizes do not tell whether it has a limit. Try larger --sizes, further apart")).collect()
    }
}
