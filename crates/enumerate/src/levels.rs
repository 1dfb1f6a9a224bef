//! Classes of graphs gathered into levels, each with the means of some numbers.

use std::collections::BTreeMap;

use graphgas_analysis::ln_sum_exp;
use graphgas_energies::Census;
use graphgas_graph_core::Size;

use crate::components::Components;
use crate::{Catalogue, ExactError, Method, degrees, labelled};

/// By the bits of what its graphs share.
#[derive(Debug, Clone, Default)]
pub(crate) struct Levels<K>(pub BTreeMap<K, Level>);

#[derive(Debug, Clone)]
pub(crate) struct Level {
    pub ln_count: f64,
    /// NaN for one that is undefined on one of the graphs.
    pub means: Vec<f64>,
}

impl<K: Ord + Default + Send> Levels<K> {
    pub(crate) fn add(&mut self, key: K, new: Level) {
        let Some(level) = self.0.get_mut(&key) else {
            self.0.insert(key, new);
            return;
        };
        let total = ln_sum_exp([level.ln_count, new.ln_count].into_iter());
        // Each share by itself, as one minus the other would lose a rare class.
        let shares = [level.ln_count, new.ln_count].map(|ln_count| (ln_count - total).exp());
        for (mean, &other) in level.means.iter_mut().zip(&new.means).filter(|(a, b)| **a != **b) {
            *mean = shares[0] * *mean + shares[1] * other;
        }
        level.ln_count = total;
    }

    /// Adds the graphs of one size. `class` gives the key and the numbers of those that a method takes for alike.
    pub(crate) fn gather(
        &mut self,
        (method, size, has_attributes): (Method, Size, bool),
        catalogue: Option<&Catalogue>,
        class: impl Fn(&Census<'_>) -> (K, Vec<f64>) + Sync,
    ) -> Result<(), ExactError> {
        let add = |levels: &mut Self, census: &Census<'_>, ln_count: f64| {
            let (key, means) = class(census);
            levels.add(key, Level { ln_count, means });
        };
        let parts = match method {
            Method::Components => Components::new(size).fold_partitions(|levels, counts, ln| {
                add(levels, &Census::of_sizes(counts.to_vec()), ln);
            }),
            Method::Degrees => degrees::fold(size, |levels, sequence| {
                add(levels, &Census::of_degrees(sequence.counts()), sequence.ln_count);
            }),
            Method::Labelled => labelled::fold(size, has_attributes, |levels, graph, copies| {
                add(levels, &Census::new(graph), copies.ln());
            }),
            Method::Topologies => {
                let fold = |catalogue: &Catalogue| {
                    catalogue.fold(size, |levels, graph, count| {
                        add(levels, &Census::padded(graph, size.nodes()), count.ln());
                    })
                };
                catalogue.map_or_else(|| fold(&Catalogue::new(size.edges())?), fold)?
            }
        };
        parts.into_iter().flat_map(|part| part.0).for_each(|(key, level)| self.add(key, level));
        Ok(())
    }
}

/// The mean of some numbers, each given with its ln weight. It is `None` if one is undefined.
pub(crate) fn mean(parts: impl Iterator<Item = (f64, f64)> + Clone) -> Option<f64> {
    let (total, first) = (ln_sum_exp(parts.clone().map(|part| part.0)), parts.clone().next()?.1);
    let is_constant = parts.clone().all(|part| part.1 == first);
    Some(if is_constant {
        first
    } else {
        parts.map(|(ln, value)| (ln - total).exp() * value).sum()
    })
    .filter(|mean| mean.is_finite())
}
