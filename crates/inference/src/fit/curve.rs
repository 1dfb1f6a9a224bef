//! How the statistics bend with the free constants: their Taylor series to the second order, from differences.

use graphgas_energies::{Formula, FreeConstant, Hamiltonian};
use nalgebra::DVector;

use super::terms::Source;
use crate::error::{Result, require};

/// The step of the differences, as a share of a constant's scale. They go upwards, as a decay may be 0.
const STEP: f64 = 1e-4;

/// One coefficient of the series of one of the user's statistics.
pub(super) struct Derivative {
    pub given: usize,
    /// The constants whose changes it is multiplied by.
    pub first: usize,
    pub second: Option<usize>,
    /// The nodes that it is a sum of, each with its factor.
    parts: Vec<(f64, usize)>,
}

#[derive(Default)]
pub(super) struct Curve {
    /// With their present values.
    pub constants: Vec<FreeConstant>,
    pub derivatives: Vec<Derivative>,
    /// Statistics at values near those.
    nodes: Vec<(Formula, Hamiltonian)>,
}

impl Curve {
    pub(super) fn new(source: Source<'_>, values: &[f64]) -> Result<Self> {
        let at_value = |(constant, &value): (FreeConstant, _)| FreeConstant {
            value,
            scale: constant.scale.max(value.abs()),
            ..constant
        };
        let constants =
            Vec::from_iter(source.formula.free_constants().into_iter().zip(values).map(at_value));
        let steps = Vec::from_iter(constants.iter().map(|it| STEP * it.scale));
        let mut curve = Self { constants, ..Self::default() };
        if values.is_empty() {
            return Ok(curve);
        }
        let moved = |along: &[usize]| {
            let mut values = values.to_vec();
            along.iter().for_each(|&constant| values[constant] += steps[constant]);
            source.formula.fit_terms(&values, false).map(|terms| terms.single)
        };
        let (here, beside) = (
            moved(&[])?,
            (0..steps.len()).map(|it| moved(&[it])).collect::<std::result::Result<Vec<_>, _>>()?,
        );
        for (given, term) in here.iter().enumerate() {
            let own =
                Vec::from_iter((0..steps.len()).filter(|&it| beside[it][given].text != term.text));
            if own.is_empty() {
                continue;
            }
            require(term.offset.is_none(), "an offset cannot have a free constant")?;
            let centre = curve.node(source, &term.formula)?;
            let near = own
                .iter()
                .map(|&it| curve.node(source, &beside[it][given].formula))
                .collect::<Result<Vec<_>>>()?;
            for (place, &first) in own.iter().enumerate() {
                for (other, &second) in own.iter().enumerate().take(place + 1) {
                    let far = curve.node(source, &moved(&[first, second])?[given].formula)?;
                    let factor =
                        (steps[first] * steps[second] * if first == second { 2.0 } else { 1.0 })
                            .recip();
                    let parts = vec![
                        (factor, far),
                        (-factor, near[place]),
                        (-factor, near[other]),
                        (factor, centre),
                    ];
                    curve.derivatives.push(Derivative {
                        given,
                        first,
                        second: Some(second),
                        parts,
                    });
                    if first == second {
                        let parts = [(-1.5, centre), (2.0, near[place]), (-0.5, far)]
                            .map(|(weight, node)| (weight / steps[first], node));
                        curve.derivatives.push(Derivative {
                            given,
                            first,
                            second: None,
                            parts: parts.into(),
                        });
                    }
                }
            }
        }
        Ok(curve)
    }

    fn node(&mut self, source: Source<'_>, formula: &Formula) -> Result<usize> {
        self.nodes.push((
            formula.clone(),
            formula.tabulate(source.settings.largest_size())?.without_constant(),
        ));
        Ok(self.nodes.len() - 1)
    }

    pub(super) fn values(&self) -> Vec<f64> {
        self.constants.iter().map(|it| it.value).collect()
    }

    /// The derivatives of whatever `of` gives for a statistic: its value, or its change in a move.
    pub(super) fn at(&self, of: impl Fn(&Hamiltonian) -> f64) -> impl Iterator<Item = f64> {
        let nodes = Vec::from_iter(self.nodes.iter().map(|node| of(&node.1)));
        // The factors add up to 0, and so a statistic that does not bend here gives exactly 0.
        self.derivatives.iter().map(move |it| {
            it.parts
                .iter()
                .map(|&(factor, node)| factor * (nodes[node] - nodes[it.parts[0].1]))
                .sum()
        })
    }

    /// The derivative of the ln weight by one constant, for these coefficients of the user's statistics.
    pub(super) fn slope(&self, constant: usize, coefficients: &DVector<f64>) -> Formula {
        let own = self.derivatives.iter().filter(|it| it.first == constant && it.second.is_none());
        Formula::weighted_sum(own.flat_map(|it| {
            it.parts
                .iter()
                .map(|&(factor, node)| (factor * coefficients[it.given], &self.nodes[node].0))
        }))
    }
}

impl Derivative {
    /// Its factor in the series after these changes of the constants, or the derivative of that factor `by` some of them.
    pub(super) fn factor(&self, changes: &[f64], by: &[usize]) -> f64 {
        let is = |own: usize, other: usize| f64::from(own == other);
        match (self.first, self.second, by) {
            (a, None, []) => changes[a],
            (a, None, &[x]) => is(a, x),
            (a, Some(b), []) => changes[a] * changes[b],
            (a, Some(b), &[x]) => is(a, x) * changes[b] + is(b, x) * changes[a],
            (a, Some(b), &[x, y]) => is(a, x) * is(b, y) + is(b, x) * is(a, y),
            _ => 0.0,
        }
    }
}
