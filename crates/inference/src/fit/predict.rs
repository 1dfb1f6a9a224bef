//! The chance of an edge at the pairs that were not observed, or else at those that have none.

use graphgas_analysis::Estimate;
use graphgas_energies::{Census, Energy, Totals};
use graphgas_graph_core::{Edge, Graph, Move, TrackedGraph, Tracking};
use graphgas_mc_engine::Control;
use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::basis::WALL;
use super::setting::Setting;

/// The completions go in so many batches, whose spread gives the error.
const BATCHES: usize = 16;
/// The pairs between looks at the [`Control`].
const PIECE: usize = 4096;

/// The chance of an edge at one pair: given all that was observed if the pair was not, and else given all other pairs.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Prediction {
    /// The vertices: from and to.
    pub pair: [u32; 2],
    /// Whether the pair was observed, and so had no edge.
    pub is_observed: bool,
    /// At the estimates.
    pub probability: f64,
    /// The error that sampling leaves in it, through the completions and through the estimates.
    pub mc_error: f64,
    /// What the standard errors of the estimates make of it. There is none with coefficients of single vertices.
    pub std_error: Option<f64>,
}

/// A fitted model.
pub(super) struct Predictor<'a> {
    pub setting: &'a Setting<'a>,
    pub coefficients: &'a [f64],
    /// By end, or empty.
    pub effects: Vec<f64>,
    /// That of the estimates, and the greatest share of a standard error that is their Monte Carlo error.
    pub covariance: Option<DMatrix<f64>>,
    pub imprecision: f64,
    /// If so, one graph stands for all completions, and the two arcs of a pair vary together.
    pub is_exact: bool,
}

/// One graph under that model.
struct Scene<'a> {
    model: &'a Predictor<'a>,
    graph: TrackedGraph,
    factors: Vec<f64>,
    totals: Vec<Totals>,
}

/// What may be at a pair: whether it has the edge, the ln weight, and the change of the features if that is wanted.
type State = (bool, f64, Option<DVector<f64>>);

/// Of a pair: its chance in each batch, the mean of the features, and that of their product with its edge.
type Sums = (Vec<f64>, DVector<f64>, DVector<f64>);

impl<'a> Scene<'a> {
    fn new(model: &'a Predictor<'a>, graph: &Graph) -> Self {
        let terms = model.setting.terms;
        let tracking =
            terms.statistics.iter().fold(Tracking::NOTHING, |all, one| all | one.tracking());
        let factors = [model.coefficients, &terms.walls(WALL)].concat();
        Self {
            model,
            graph: TrackedGraph::new(graph.clone(), tracking),
            totals: vec![Totals::default(); factors.len()],
            factors,
        }
    }

    fn flip(&self, site: Edge) -> Move {
        let graph = self.graph.graph();
        graph
            .addition(site)
            .or_else(|| graph.removal(graph.slot_of(site)?))
            .expect("a site is vacant or full")
    }

    /// A state after a flip of a `site` too.
    fn flipped(
        &mut self,
        (has_edge, ln_weight, features): &State,
        site: Edge,
        is_own: bool,
    ) -> State {
        let (step, terms) = (self.flip(site), self.model.setting.terms);
        let each = terms.statistics.iter().zip(&mut self.totals).zip(&self.factors);
        let of_terms: f64 = each
            .map(|((statistic, totals), factor)| {
                factor * statistic.change_along(&self.graph, &step, totals)
            })
            .sum();
        // Infinite effects may have either sign, and are only given to exact models, whose sites are all vacant.
        let of_ends: f64 =
            site.ends().iter().filter_map(|&end| self.model.effects.get(end as usize)).sum();
        let change = features.as_ref().map(|before| {
            before + terms.features(|statistic| statistic.change(&self.graph, &step))
        });
        (
            has_edge ^ is_own,
            ln_weight
                + of_terms
                + if of_ends.is_nan() { -WALL } else { of_ends.clamp(-WALL, WALL) },
            change,
        )
    }

    /// With their chances in place of their ln weights.
    fn states(&mut self, site: Edge, has_features: bool) -> Vec<State> {
        let Setting { terms, unobserved, network, .. } = self.model.setting;
        let now =
            (self.graph.graph().contains(site), 0.0, has_features.then(|| terms.features(|_| 0.0)));
        let (mut states, back) =
            (vec![self.flipped(&now, site, true), now], network.space().reversed(site));
        if self.model.is_exact && back != site && unobserved.binary_search(&back).is_ok() {
            let other = self.flipped(&states[1], back, false);
            self.graph.apply(&self.flip(back));
            states.extend([self.flipped(&other, site, true), other]);
            self.graph.apply(&self.flip(back));
        }
        let total = graphgas_analysis::ln_sum_exp(states.iter().map(|state| state.1));
        states.iter_mut().for_each(|state| state.1 = (state.1 - total).exp());
        states
    }

    fn chance(&mut self, site: Edge) -> f64 {
        self.states(site, false).iter().filter(|state| state.0).map(|state| state.1).sum()
    }
}

/// Puts the likeliest first, and keeps so many.
fn keep_likeliest(ranked: &mut Vec<(f64, Edge)>, count: usize) {
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    ranked.truncate(count);
}

impl Predictor<'_> {
    /// It is `None` after a pause, as are the next two.
    fn ranked(&self, graphs: &[Graph], control: &Control) -> Option<Vec<(f64, Edge)>> {
        let Setting { network, unobserved, options, .. } = self.setting;
        let (count, goes_on) = (options.predictions as usize, |place: usize| {
            (!place.is_multiple_of(PIECE) || !control.is_paused()).then_some(())
        });
        let mut ranked = Vec::from_iter(unobserved.iter().map(|&site| (0.0, site)));
        for graph in graphs {
            let mut scene = Scene::new(self, graph);
            for (place, (sum, site)) in ranked.iter_mut().enumerate() {
                goes_on(place + 1)?;
                *sum += scene.chance(*site);
            }
        }
        let mut scene = Scene::new(self, network);
        for (place, site) in network
            .space()
            .all_sites()
            .take_while(|_| unobserved.is_empty())
            .filter(|&it| network.is_vacant(it))
            .enumerate()
        {
            goes_on(place + 1)?;
            ranked.push((scene.chance(site), site));
            if ranked.len() > 2 * count + PIECE {
                keep_likeliest(&mut ranked, count);
            }
        }
        keep_likeliest(&mut ranked, count);
        Some(ranked)
    }

    /// The likeliest pairs, from some `graphs` that agree with what was observed.
    pub(super) fn predictions(
        &self,
        graphs: &[Graph],
        control: &Control,
    ) -> Option<Vec<Prediction>> {
        let (Setting { terms, network, unobserved, .. }, ranked) =
            (self.setting, self.ranked(graphs, control)?);
        let features = |graph: &Graph| {
            let census = Census::new(graph);
            terms.features(|statistic| statistic.of(&census))
        };
        let (origin, batches, share) =
            (features(network), graphs.len().min(BATCHES), (graphs.len() as f64).recip());

        let mut sums = vec![(vec![0.0; batches], &origin * 0.0, &origin * 0.0); ranked.len()];
        let mut sizes = vec![0.0; batches];
        for (place, graph) in graphs.iter().enumerate() {
            let (mut scene, own, batch) = (
                Scene::new(self, graph),
                features(graph) - &origin,
                place * batches / graphs.len(),
            );
            sizes[batch] += 1.0;
            for (&(_, site), (chances, mean, product)) in ranked.iter().zip(&mut sums) {
                for (has_edge, chance, change) in scene.states(site, true) {
                    let part = (change? + &own) * (chance * share);
                    chances[batch] += chance * f64::from(has_edge);
                    *product += &part * f64::from(has_edge);
                    *mean += part;
                }
            }
            (place + 1 == graphs.len() || !control.is_paused()).then_some(())?;
        }
        let jacobian = terms.jacobian(
            &DVector::from_row_slice(self.coefficients),
            &vec![0.0; terms.curve.constants.len()],
        );
        let prediction = |(&(sum, site), (chances, mean, product)): (&(f64, Edge), &Sums)| {
            let slope = jacobian.tr_mul(&(product - mean * (sum * share)));
            let std_error =
                self.covariance.as_ref().map(|covariance| slope.dot(&(covariance * &slope)).sqrt());
            let of_batches = Estimate::of_independent(&Vec::from_iter(
                chances.iter().zip(&sizes).map(|(sum, size)| sum / size),
            ));
            Prediction {
                pair: network.space().vertices(site),
                is_observed: unobserved.is_empty(),
                probability: sum * share,
                mc_error: of_batches
                    .and_then(|it| it.error)
                    .unwrap_or(0.0)
                    .hypot(self.imprecision * std_error.unwrap_or(0.0)),
                std_error,
            }
        };
        Some(ranked.iter().zip(&sums).map(prediction).collect())
    }
}
