//! The exact or theoretical curves that a report lays over its data, where they are cheap.

use graphgas_energies::{Family, Formula, Temperature};
use graphgas_enumerate::{Exact, Method};
use graphgas_graph_core::Size;
use graphgas_report::Curve;
use graphgas_theory::{Form, Landscape};
use rayon::prelude::*;

use super::charts::{Abscissa, Quantity};

pub(super) struct Overlay {
    pub exact: Option<Exact>,
    /// (what, abscissa, value).
    points: Vec<(Quantity, f64, f64)>,
}

/// Whether the exact curve takes about a second at most.
fn is_cheap(method: Method, formula: &Formula, size: Size) -> bool {
    if method == Method::Labelled {
        return Method::is_quick_by_labels(formula, size);
    }
    size.edges()
        <= match method {
            Method::Topologies => 12,
            Method::Degrees => 26,
            _ if formula.families().contains(&Family::Other) => 40,
            _ if formula.families().contains(&Family::ComponentSum) => 125,
            _ => 250,
        }
}

impl Overlay {
    pub(super) const NONE: Self = Self { exact: None, points: Vec::new() };

    pub(super) fn best(formula: &Formula, size: Size, axis: Abscissa) -> Self {
        let method = Method::choose(formula, size, None)
            .ok()
            .filter(|&method| is_cheap(method, formula, size));
        let exact = method.and_then(|method| Exact::by(method, &formula.tabulate(size).ok()?).ok());
        let Some(exact) = exact else { return Self::theory(formula, size, axis) };
        let at = |temperature: Temperature| {
            let found = exact.at(temperature).ok()?;
            let values = [found.phi_s, found.phi_k, Some(found.energy), Some(found.heat_capacity)];
            let known = Quantity::ALL.into_iter().zip(values);
            Some(known.filter_map(move |(quantity, value)| {
                Some((quantity, axis.of(temperature), value?))
            }))
        };
        let count = if formula.families().contains(&Family::ComponentSum) { 31 } else { 121 };
        let points = axis.grid(count).into_par_iter().filter_map(at).flatten_iter().collect();
        Self { exact: Some(exact), points }
    }

    /// The stable order parameter, where the theory holds.
    pub(super) fn theory(formula: &Formula, size: Size, axis: Abscissa) -> Self {
        let landscape = || Landscape::of_formula(formula, size.nodes(), size.edges(), Form::Counts);
        let Some(Ok(landscape)) = size.space().is_undirected().then(landscape) else {
            return Self::NONE;
        };

        let quantity = if landscape.is_of_star() { Quantity::PhiK } else { Quantity::PhiS };
        let at = |temperature: Temperature| {
            let state = landscape.stable(temperature);
            state.caveat.is_none().then(|| (quantity, axis.of(temperature), state.phi))
        };
        Self { exact: None, points: axis.grid(121).into_iter().filter_map(at).collect() }
    }

    /// The curve of a quantity, which may have no points.
    pub(super) fn curve(&self, quantity: Quantity) -> Curve {
        let points =
            self.points.iter().filter(|point| point.0 == quantity).map(|point| (point.1, point.2));
        if self.exact.is_some() {
            Curve::line("exact", points)
        } else {
            Curve::dashed("theory, where valid", points)
        }
        .black()
    }
}
