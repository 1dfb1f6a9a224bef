//! The transitions of a known law, by a search that shares nothing with the one under trial.

use graphgas_analysis::ln_sum_exp;

use super::law::{Law, State};

/// A peak of Var(X), of the heat capacity, or of Var(M) over that of independent edges.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Landmark {
    /// ln β or ν.
    pub place: f64,
    /// In the same units, one over the standard deviation of X.
    pub width: f64,
    /// In units of T. It is 0 where the order parameter has one peak.
    pub barrier: f64,
    /// Where the two sides of that barrier weigh the same.
    pub balance: Option<f64>,
    /// Whether Var(E) stands out so far that it cannot pass for a crossover.
    pub is_sharp: bool,
}

/// A law along ln β, or along ν if it has `sites`.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    pub law: &'a Law,
    pub sites: Option<f64>,
}

impl Line<'_> {
    pub(crate) fn state(self, place: f64) -> State {
        if self.sites.is_some() { (self.law)(1.0, place) } else { (self.law)(place.exp(), 0.0) }
    }

    /// The mean and the variance of X, which is -E or M.
    fn moments(self, place: f64) -> [f64; 2] {
        let state = self.state(place);
        let energy = state.energy.map_or([f64::NAN; 2], |[mean, variance]| [-mean, variance]);
        if self.sites.is_some() { state.edges } else { energy }
    }

    fn rate(self, place: f64) -> f64 {
        if self.sites.is_some() { 1.0 } else { place.exp() }
    }

    /// Places with their moments, so close that the variances explain the rise of the mean.
    fn grid(self) -> Vec<(f64, [f64; 2])> {
        let (first, last, step) =
            if self.sites.is_some() { (-16.0, 12.0, 0.1) } else { (-9.0, 6.5, 0.15) };
        let places = (0..).map(|index| last - step * f64::from(index));
        let mut ahead = Vec::from_iter(
            places.take_while(|&place| place > first).map(|place| (place, self.moments(place))),
        );
        let mut grid = Vec::from_iter(ahead.pop());
        while let (Some(&(from, here)), Some(&(to, there))) = (grid.last(), ahead.last()) {
            let (middle, rise) = (from.midpoint(to), there[0] - here[0]);
            let step = (to - from) * self.rate(middle);
            let is_smooth = |variance: f64| (0.8..1.25).contains(&(rise / step / variance));
            if rise * step > 0.3 && !(is_smooth(here[1]) && is_smooth(there[1])) {
                ahead.push((middle, self.moments(middle)));
            } else {
                grid.extend(ahead.pop());
            }
        }
        grid
    }

    pub(crate) fn landmarks(self) -> Vec<Landmark> {
        let (grid, mut found) = (self.grid(), Vec::new());
        for is_scaled in [false, true] {
            let height = |place: f64, [mean, variance]: [f64; 2]| match self.sites {
                _ if !is_scaled => variance,
                Some(sites) => variance / (mean * (1.0 - mean / sites)),
                None => variance * (2.0 * place).exp(),
            };
            let heights = Vec::from_iter(grid.iter().map(|&(place, at)| height(place, at)));
            for top in (1..grid.len() - 1).filter(|&top| {
                // A top may lie half way between two places, which are then tied.
                let rises = |from: usize| heights[from + 1] > heights[from] * (1.0 + 1e-6);
                rises(top - 1) && !rises(top)
            }) {
                let (mut low, mut high) = (grid[top - 1].0, grid[top + 1].0);
                for _ in 0..14 {
                    let [a, b] = [0.49, 0.51].map(|along| low + along * (high - low));
                    let rises = height(a, self.moments(a)) < height(b, self.moments(b));
                    (low, high) = if rises { (a, high) } else { (low, b) };
                }
                let valley = |side: &mut dyn Iterator<Item = &f64>| {
                    side.copied().take_while(|&own| own <= heights[top]).fold(f64::MAX, f64::min)
                };
                let floor = valley(&mut heights[..top].iter().rev())
                    .max(valley(&mut heights[top + 1..].iter()));
                let is_sharp = !is_scaled && self.sites.is_none() && heights[top] > 5.0 * floor;
                found.push(self.landmark(low.midpoint(high), is_sharp));
            }
        }
        found.retain(|peak| peak.width < 2.0);
        found
    }

    fn landmark(self, place: f64, is_sharp: bool) -> Landmark {
        let width = (self.moments(place)[1].sqrt() * self.rate(place)).recip();
        let mut found = Landmark { place, width, barrier: 0.0, balance: None, is_sharp };
        for _ in 0..2 {
            let at = found.balance.unwrap_or(place);
            let Some((divide, barrier)) = deepest_dip(&self.state(at).profile) else { break };
            let is_above = |place: f64| {
                let profile = self.state(place).profile;
                let side = |above: bool| {
                    ln_sum_exp(profile.iter().filter(|it| (it.0 > divide) == above).map(|it| it.1))
                };
                side(true) > side(false)
            };
            let (mut low, mut high) = (place - 2.0 * width, place + 2.0 * width);
            let at_first = is_above(low);
            if is_above(high) == at_first {
                break;
            }
            for _ in 0..14 {
                let middle = low.midpoint(high);
                *(if is_above(middle) == at_first { &mut low } else { &mut high }) = middle;
            }
            (found.barrier, found.balance) = (barrier, Some(low.midpoint(high)));
        }
        found
    }
}

/// The value at the bottom of the deepest dip between two heavy parts, and its depth.
fn deepest_dip(profile: &[(f64, f64)]) -> Option<(f64, f64)> {
    let total = ln_sum_exp(profile.iter().map(|it| it.1));
    let mean = |of: &dyn Fn(f64) -> f64| -> f64 {
        profile.iter().map(|&(value, weight)| (weight - total).exp() * of(value)).sum()
    };
    let centre = mean(&|value| value);
    let width = (mean(&|value| (value - centre).powi(2)).sqrt() / 6.0).ceil().max(1.0);
    let count = (profile.iter().map(|it| it.0).reduce(f64::max)? / width) as usize + 1;
    let (mut bins, mut occurs) = (vec![0.0; count], vec![false; count]);
    for &(value, weight) in profile {
        bins[(value / width) as usize] += (weight - total).exp();
        occurs[(value / width) as usize] = true;
    }
    // A single value that no graph has is no barrier, such as one triangle less than a 2-regular graph has room for.
    let is_hole = |&index: &usize| {
        matches!(occurs.get(index.wrapping_sub(1)..index + 2), Some([true, false, true]))
    };
    let dip = |index: usize| {
        let (below, above) = (&bins[..index], &bins[index + 1..]);
        let [left, right] = [below, above].map(|side| side.iter().copied().fold(0.0, f64::max));
        let is_between = below.iter().sum::<f64>() > 0.1 && above.iter().sum::<f64>() > 0.1;
        let depth = (left.min(right) / bins[index].max(1e-300)).ln();
        (is_between && depth > 0.0).then_some(((index as f64 + 0.5) * width - 0.5, depth))
    };
    (0..count).filter(|index| !is_hole(index)).filter_map(dip).max_by(|a, b| a.1.total_cmp(&b.1))
}

#[cfg(test)]
mod tests {
    use super::super::law::{ln_choose, of_slices};
    use super::*;

    #[test]
    fn a_value_that_cannot_occur_is_no_barrier_and_a_rare_one_is() {
        let profile = [(0.0, 0.0), (1.0, -0.5), (2.0, -1.0), (4.0, 0.0)];
        assert_eq!(deepest_dip(&profile).map(|dip| (dip.0, dip.1.round())), Some((2.0, 1.0)));
        let filled = [&profile[..], &[(3.0, -9.0)]].concat();
        assert_eq!(deepest_dip(&filled).map(|dip| (dip.0, dip.1.round())), Some((3.0, 9.0)));
    }

    /// Curie and Weiss's magnet, whose field vanishes at ν = -J and whose critical J is 2.
    #[test]
    fn a_magnet_has_two_phases_only_past_its_critical_point() {
        for (coupling, has_two) in [(1.9, false), (2.4, true)] {
            let slice = |up: f64| vec![[ln_choose(400.0, up), -coupling * up * up / 400.0]];
            let law = of_slices((0..=400).map(f64::from).map(slice));
            let peak = Line { law: &law, sites: Some(400.0) }.landmarks()[0];
            assert!((peak.balance.unwrap_or(peak.place) + coupling).abs() < 1e-4, "{peak:?}");
            assert_eq!(peak.barrier > 3.0, has_two, "{peak:?}");
        }
    }
}
