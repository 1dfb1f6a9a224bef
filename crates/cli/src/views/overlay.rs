//! The exact or theoretical curves that a report lays over its data, where they are cheap.

use graphgas_energies::{Family, Formula, Temperature};
use graphgas_enumerate::{Exact, Method};
use graphgas_graph_core::Size;
use graphgas_report::Curve;
use graphgas_theory::{Form, Landscape};
use rayon::prelude::*;

use super::charts::Abscissa;

/// Φ_s, Φ_k, the energy and the heat capacity.
pub(super) type Values = [Option<f64>; 4];

pub(super) struct Overlay {
    pub exact: Option<Exact>,
    points: Vec<(f64, Values)>,
}

/// Whether the exact curve takes about a second at most.
fn is_cheap(method: Method, formula: &Formula, size: Size) -> bool {
    size.edges()
        <= match method {
            Method::Topologies => 12,
            Method::Degrees => 26,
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
            Some((
                axis.of(temperature),
                [found.phi_s, found.phi_k, Some(found.energy), Some(found.heat_capacity)],
            ))
        };
        let count = if formula.families().contains(&Family::ComponentSum) { 31 } else { 121 };
        let points = axis.grid(count).into_par_iter().filter_map(at).collect();
        Self { exact: Some(exact), points }
    }

    /// The stable order parameter, where the theory holds.
    pub(super) fn theory(formula: &Formula, size: Size, axis: Abscissa) -> Self {
        let Ok(landscape) =
            Landscape::of_formula(formula, size.nodes(), size.edges(), Form::Counts)
        else {
            return Self::NONE;
        };

        let at = |temperature: Temperature| {
            let (state, mut values) = (landscape.stable(temperature), [None; 4]);
            values[usize::from(landscape.is_of_star())] =
                state.caveat.is_none().then_some(state.phi);
            (axis.of(temperature), values)
        };
        Self { exact: None, points: axis.grid(121).into_iter().map(at).collect() }
    }

    /// The curve of one of the [`Values`], which may have no points.
    pub(super) fn curve(&self, quantity: usize) -> Curve {
        let points = self.points.iter().filter_map(|(x, values)| Some((*x, values[quantity]?)));
        if self.exact.is_some() {
            Curve::line("exact", points)
        } else {
            Curve::dashed("theory, where valid", points)
        }
        .black()
    }
}
