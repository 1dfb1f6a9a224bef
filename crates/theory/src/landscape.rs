//! The conditional free energy F(Φ, T) = f(ΦM) - T ln 𝒩(Φ) of one large component or one star.

use graphgas_energies::Temperature;

use crate::counts::{ln_with_component, ln_with_star};
use crate::critical::{bisect, check_subcritical, edge_cost, stiffness};
use crate::{Caveat, TheoryError};

/// The most intervals into which the range of Φ is cut.
const GRID: u32 = 20_000;

/// How the number of graphs 𝒩(Φ) is evaluated.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// The paper's expansion, with Φ continuous.
    Stirling,
    /// The products of binomials that it starts from, at whole sizes.
    Counts,
}

/// A value of the order parameter at some temperature.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct State {
    /// Φ.
    pub phi: f64,
    /// F(Φ, T)/T, up to a constant of the temperature. Unlike F it is finite at T = ∞.
    pub reduced_free_energy: f64,
    /// Why the formula does not hold here, if it does not.
    pub caveat: Option<Caveat>,
}

/// The temperatures at which F(Φ, T) has more than one minimum.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Coexistence {
    /// Below this the dispersed minimum is gone. It is 0 if that minimum never goes.
    pub lower: f64,
    /// Above this the ordered minimum is gone.
    pub upper: f64,
    /// Where the two outermost minima are equally deep, if they ever are.
    pub balance: Option<f64>,
}

/// F(Φ, T) for one energy and size, on a grid of at most 20000 steps in Φ.
#[derive(Debug, Clone)]
pub struct Landscape {
    points: Vec<GridPoint>,
    edges: u32,
    is_of_star: bool,
}

#[derive(Debug, Clone, Copy)]
struct GridPoint {
    phi: f64,
    energy: f64,
    /// -ln 𝒩.
    cost: f64,
    caveat: Option<Caveat>,
}

impl Landscape {
    /// For E = f(s_max), with ⟨k⟩ < 1. In the Stirling form, with c = ⟨k⟩,
    ///
    /// F = f(ΦM) + MT [(c - 1 - ln c) Φ + (c² - 3c + 2) Φ²/4].
    pub fn of_component(
        nodes: u32,
        edges: u32,
        f: impl Fn(f64) -> f64,
        form: Form,
    ) -> Result<Self, TheoryError> {
        let (n, m) = (f64::from(nodes), f64::from(edges));
        let c = 2.0 * m / n;
        check_subcritical(c)?;
        // Without help, components grow to about ln N / (c - 1 - ln c) edges at most.
        let natural = n.ln() / edge_cost(c) / 2.0;
        Self::tabulate(edges, f, form, |size| match (form, size / m) {
            (Form::Stirling, phi) => {
                let cost = m * phi * (edge_cost(c) + stiffness(c) * phi / 4.0);
                (cost, (phi > 0.2).then_some(Caveat::BeyondExpansion))
            }
            (Form::Counts, _) => {
                (-ln_with_component(n, m, size), (size < natural).then_some(Caveat::NotMacroscopic))
            }
        })
    }

    /// For E = f(k_max), with M < N. In the Stirling form, F = f(ΦM) + Φ M T ln N.
    pub fn of_star(
        nodes: u32,
        edges: u32,
        f: impl Fn(f64) -> f64,
        form: Form,
    ) -> Result<Self, TheoryError> {
        if edges == 0 || edges >= nodes {
            return Err(TheoryError::StarDoesNotFit);
        }
        let (n, m) = (f64::from(nodes), f64::from(edges));
        let landscape = Self::tabulate(edges, f, form, |size| {
            let cost =
                if form == Form::Stirling { size * n.ln() } else { -ln_with_star(n, m, size) };
            (cost, (size < n.ln()).then_some(Caveat::NotMacroscopic))
        })?;
        Ok(Self { is_of_star: true, ..landscape })
    }

    /// Marks all of Φ ≤ `up_to` as outside the theory.
    pub(crate) fn with_caveat(mut self, caveat: Caveat, up_to: f64) -> Self {
        self.points
            .iter_mut()
            .filter(|point| point.phi <= up_to)
            .for_each(|point| point.caveat = Some(caveat));
        self
    }

    fn tabulate(
        edges: u32,
        f: impl Fn(f64) -> f64,
        form: Form,
        cost: impl Fn(f64) -> (f64, Option<Caveat>),
    ) -> Result<Self, TheoryError> {
        let (m, steps) = (
            f64::from(edges),
            GRID.min(edges) * if form == Form::Stirling { (GRID / edges).max(1) } else { 1 },
        );
        let mut sizes: Vec<f64> =
            (0..=steps).map(|step| m * f64::from(step) / f64::from(steps)).collect();
        match form {
            // A point just off zero lets the slope there decide whether Φ = 0 is a minimum.
            Form::Stirling => sizes.insert(1, m * 1e-10),
            Form::Counts => sizes.iter_mut().for_each(|size| *size = size.round()),
        }
        let mut points = Vec::new();
        for size in sizes {
            let (energy, (cost, caveat)) = (f(size), cost(size));
            if energy.is_finite() && cost.is_finite() {
                points.push(GridPoint { phi: size / m, energy, cost, caveat });
            } else if size >= 1.0 && !energy.is_finite() {
                return Err(TheoryError::NotFinite(size));
            }
        }
        Ok(Self { points, edges, is_of_star: false })
    }

    /// Whether Φ is k_max/M, and not s_max/M.
    pub fn is_of_star(&self) -> bool {
        self.is_of_star
    }

    /// F/T at each whole size, or at every point of the grid if M is above 20000.
    pub fn at_whole_sizes(&self, temperature: Temperature) -> Vec<State> {
        let mut states = self.curve(temperature);
        let off = |state: &State| {
            let size = state.phi * f64::from(self.edges);
            (size - size.round()).abs() / size.max(1e-300)
        };
        states.retain(|state| off(state) < if self.edges > GRID { 0.9 } else { 1e-12 });
        states
    }

    /// F/T along the whole grid.
    pub fn curve(&self, temperature: Temperature) -> Vec<State> {
        self.states(temperature.beta())
    }

    fn states(&self, beta: f64) -> Vec<State> {
        let state = |point: &GridPoint| State {
            phi: point.phi,
            reduced_free_energy: beta * point.energy + point.cost,
            caveat: point.caveat,
        };
        self.points.iter().map(state).collect()
    }

    /// The local minima by rising Φ, the ends of the range included.
    pub fn minima(&self, temperature: Temperature) -> Vec<State> {
        self.minima_at(temperature.beta())
    }

    pub(crate) fn minima_at(&self, beta: f64) -> Vec<State> {
        minima(&self.states(beta))
    }

    /// The global minimum, whose Φ is Φ*(T).
    pub fn stable(&self, temperature: Temperature) -> State {
        let lowest = self.curve(temperature).into_iter().min_by(by_height);
        lowest.expect("the point Φ = 1 is always there")
    }

    /// The highest point between the outermost minima, if there are two.
    pub fn barrier(&self, temperature: Temperature) -> Option<State> {
        let curve = self.curve(temperature);
        let [first, .., last] = minima(&curve)[..] else { return None };
        curve
            .into_iter()
            .filter(|state| first.phi < state.phi && state.phi < last.phi)
            .max_by(by_height)
    }

    /// The range of temperatures with several minima, which marks a first-order transition.
    pub fn coexistence(&self) -> Option<Coexistence> {
        let span = |of: fn(&GridPoint) -> f64| {
            let values = || self.points.iter().map(of);
            values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
        };
        let scale = Some(span(|point| point.energy) / span(|point| point.cost))
            .filter(|scale| scale.is_normal())?;
        let at = |temperature: f64| self.minima_at(temperature.recip());
        let coexist = |temperature: f64| at(temperature).len() > 1;
        let grid: Vec<f64> = (-500..=250).map(|index| scale * 1.02_f64.powi(index)).collect();
        let first = grid.iter().position(|&temperature| coexist(temperature))?;
        let last = grid.iter().rposition(|&temperature| coexist(temperature))?;
        let lower =
            first.checked_sub(1).map_or(0.0, |before| bisect(grid[first], grid[before], coexist));
        let upper =
            grid.get(last + 1).map_or(f64::INFINITY, |&after| bisect(grid[last], after, coexist));
        let ordered_wins = |temperature: f64| match at(temperature)[..] {
            [dispersed, .., ordered] => ordered.reduced_free_energy < dispersed.reduced_free_energy,
            _ => false,
        };
        let (coldest, hottest) = (lower.max(grid[0]), upper.min(grid[grid.len() - 1]));
        let crosses = ordered_wins(coldest) && !ordered_wins(hottest);
        Some(Coexistence {
            lower,
            upper,
            balance: crosses.then(|| bisect(coldest, hottest, ordered_wins)),
        })
    }
}

fn by_height(a: &State, b: &State) -> std::cmp::Ordering {
    a.reduced_free_energy.total_cmp(&b.reduced_free_energy)
}

fn minima(curve: &[State]) -> Vec<State> {
    let height =
        |index: usize| curve.get(index).map_or(f64::INFINITY, |state| state.reduced_free_energy);
    let is_minimum = |&index: &usize| {
        height(index) < height(index.wrapping_sub(1)) && height(index) <= height(index + 1)
    };
    (0..curve.len()).filter(is_minimum).map(|index| curve[index]).collect()
}
