//! Whether the fitted model is in the phase of the network.

use graphgas_energies::{Formula, Temperature};
use graphgas_graph_core::Graph;
use graphgas_mc_engine::{Control, Phase, Problem, Start, Weighing};
use nalgebra::{DMatrix, DVector};

use super::results::Flaw;
use super::search::Solution;
use super::setting::Setting;
use crate::error::Result;

/// A phase that the chains missed matters if it would change a variance by this share.
const TOLERABLE: f64 = 0.05;
/// An extreme graph wins for certain with this lead in e-folds over all graphs like the network.
const LEAD: f64 = 30.0;
/// A count that moves in steps of three, as the edges in triangles do, stays within so many times its root.
const OF_COUNTS: f64 = 6.0;
/// Weighing gets the time of so many steps for each run, or of so many sweeps.
const PATIENCE: (u64, u64) = (5_000_000, 200);

impl Setting<'_> {
    /// The model as an energy at T = 1 and a log-fugacity, which is the coefficient of `edges`.
    fn energy(&self, coefficients: &[f64], wall: f64) -> (Formula, Option<f64>) {
        let place = self.terms.names.iter().position(|name| name == "edges");
        let all = coefficients
            .iter()
            .copied()
            .chain(self.terms.walls(wall))
            .zip(&self.terms.formulas)
            .enumerate();
        let others = all
            .filter(|it| Some(it.0) != place)
            .map(|(_, (coefficient, formula))| (-coefficient, formula));
        (
            Formula::weighted_sum(others),
            self.edges_vary.then(|| place.map_or(0.0, |at| coefficients[at])),
        )
    }

    /// A `solution` shows that chains have been all over the network's phase. A `completion` stands for a network with gaps.
    pub(super) fn weighing(
        &self,
        coefficients: &[f64],
        solution: Option<&Solution>,
        completion: Option<Graph>,
    ) -> Result<Weighing> {
        let size = self.network.size();
        let steps = PATIENCE.0.max(PATIENCE.1 * u64::from(size.nodes() + size.edges()));
        let settings = self.scouted(coefficients).max_steps((self.effort * steps as f64) as u64);
        let weighing = Weighing::new(
            &settings.clone().start(Start::Graph(
                completion
                    .filter(|it| it.edge_count() < settings.largest_size().edges())
                    .unwrap_or_else(|| self.network.clone()),
            )),
            Temperature::new(1.0).expect("1 is positive"),
        )?;
        let weighing = weighing.knowing_time(solution.map_or(0, |it| it.spacing / 2));
        Ok(match solution.map(|solution| solution.energies) {
            Some(Some(range)) => weighing.knowing_energy(range),
            Some(None) => weighing.knowing_start(),
            None => weighing,
        })
    }

    fn scouted(&self, coefficients: &[f64]) -> graphgas_mc_engine::Settings {
        let settings = self.settings.clone().log_fugacity(self.energy(coefficients, 0.0).1);
        let open = settings.clone().max_edges(None);
        // Scouts go as far as the complete graph if they can.
        if open.reaches_complete_graph() { open } else { settings }
    }

    pub(super) fn weigh(
        &self,
        weighing: &mut Weighing,
        (coefficients, wall): (&[f64], f64),
        control: &Control,
    ) -> Result {
        let (energy, settings) = (self.energy(coefficients, wall).0, self.scouted(coefficients));
        let energy = energy
            .tabulate(settings.scouted_size())
            .or_else(|_| energy.tabulate(settings.largest_size()))?;
        Ok(weighing.run(&energy, control)?)
    }

    fn of_complete(&self) -> Option<DVector<f64>> {
        let values = self.terms.statistics[..self.terms.names.len()]
            .iter()
            .map(|statistic| statistic.of_complete());
        values.collect::<Option<Vec<_>>>().filter(|_| self.edges_vary).map(DVector::from)
    }

    /// The flaw, if one extreme graph alone is far heavier than all graphs like the network.
    pub(super) fn collapse(&self, coefficients: &[f64]) -> Option<Flaw> {
        let size = self.network.size();
        let extremes = match self.edges_vary {
            // It may lie behind a wall.
            _ if !self.terms.walls(0.0).is_empty() => Vec::new(),
            true => vec![("complete graph", self.of_complete()?)],
            false if self.settings.keeps_degrees() || self.settings.keeps_connected() => Vec::new(),
            false => vec![
                ("clique", self.terms.of(&Graph::clique(size))),
                ("star", self.terms.of(&Graph::star(size))),
            ],
        };
        let gain = |values: &DVector<f64>| {
            DVector::from_row_slice(coefficients).dot(&(values - &self.terms.observed))
        };
        let lead = 1.2 * size.ln_graph_count() + LEAD;
        let (phase, values) =
            extremes.iter().find(|(_, values)| size.sites() > 100 && gain(values) > lead)?;
        Some(self.degenerate(phase, coefficients, values))
    }

    /// The term to blame is the one that gains most in the phase, among those that tie pairs together.
    fn degenerate(&self, phase: &str, coefficients: &[f64], values: &DVector<f64>) -> Flaw {
        let gain = |index: usize| {
            (
                !self.terms.statistics[index].is_dyadic(),
                coefficients[index] * (values[index] - self.terms.observed[index]),
            )
        };
        let indices = 0..coefficients.len();
        let worst = indices
            .reduce(|best, next| if gain(next) > gain(best) { next } else { best })
            .unwrap_or(0);
        Flaw::Degenerate { phase: phase.to_owned(), term: self.terms.names[worst].clone() }
    }

    /// What a finished weighing says against these coefficients. Without a `solution`, no chain has shown
    /// how far the network's phase reaches.
    pub(super) fn judge(
        &self,
        weighing: &Weighing,
        coefficients: &[f64],
        solution: Option<&Solution>,
    ) -> Option<Flaw> {
        let doubt = weighing.doubt();
        if let (Some(Problem::OutOfReach { is_heavier: true }), Some(complete)) =
            (doubt, self.of_complete())
        {
            return Some(self.degenerate("complete graph", coefficients, &complete));
        }
        let values =
            |phase: &Phase| {
                Some(self.terms.of(
                    &Graph::from_sites(self.network.space(), phase.typical.iter().copied()).ok()?,
                ))
            };
        let phases = weighing.phases();

        let rivals: Vec<_> = phases
            .iter()
            .filter(|phase| phase.share > 0.0)
            .filter_map(|phase| Some((phase, values(phase)?)))
            .collect();
        // A search for constants fails most often where a statistic is a small count, which spreads by more than half.
        let spreads = if self.terms.curve.constants.is_empty() { 0.0 } else { OF_COUNTS };
        let is_missed = |values: &DVector<f64>| match solution {
            Some(solution) => solution
                .ranges
                .iter()
                .zip(values.iter())
                .any(|([low, high], value)| !(low..=high).contains(&value)),
            None => self.terms.observed.iter().zip(values.iter()).any(|(own, other)| {
                (own - other).abs() > 0.5 * own.abs() + 3.0 + spreads * own.abs().sqrt()
            }),
        };
        let mut missed = rivals.iter().filter(|(_, values)| is_missed(values));
        if let Some((phase, values)) = missed
            .clone()
            .find(|(phase, _)| phase.share > 0.5)
            .filter(|_| doubt != Some(Problem::Undecided))
        {
            return Some(self.degenerate(&phase.name, coefficients, values));
        }
        let (count, all) = (coefficients.len(), coefficients.len() + solution?.values.len());
        let covariance =
            DMatrix::from_row_slice(all, all, &solution?.covariance).resize(count, count, 0.0);
        let matters = |(phase, values): &&(&Phase, DVector<f64>)| {
            let (away, error) =
                (values - &self.terms.observed, phase.ln_weight.and_then(|weight| weight.error));
            error.is_none_or(|error| {
                phase.share * (2.0 * error).exp() * away.dot(&(&covariance * &away)) > TOLERABLE
            })
        };
        match missed.find(matters) {
            Some((phase, _)) => Some(Flaw::Rival(phase.name.clone())),
            None => matches!(doubt, Some(Problem::OutOfReach { .. }))
                .then(|| Flaw::Rival("complete graph".into())),
        }
    }
}
