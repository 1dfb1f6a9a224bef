//! The peaks of the variance and of the heat capacity along a stretch of the axis.

use graphgas_analysis::Estimate;

use super::axis::Axis;

/// A peak must stand above its valleys by this share of its height, and by four errors.
const PROMINENCE: f64 = 0.04;
/// It must release this share of the entropy of the whole scan, or of its edges.
const SUBSTANCE: f64 = 0.04;
/// The variance peaks if it rises to this many times that in the phases.
pub(crate) const CONTRAST: f64 = 3.0;
/// A peak's width reaches to where it has fallen to this share, on its steeper side.
pub(crate) const SHOULDER: f64 = 0.7;
/// The heat capacity's peak marks the transition if it lies this close to the variance's, in ln T.
/// Further off it is only the growth of the cold phase, as the giant component's is under -smax.
pub(crate) const SAME_PEAK: f64 = 0.22;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Peak {
    pub place: f64,
    pub width: f64,
    /// Whether the variance peaks, and not only the heat capacity.
    pub of_variance: bool,
    /// Its height over that of its higher valley.
    pub contrast: f64,
    /// The places of its valleys.
    pub span: [f64; 2],
    /// The distance to the other peak that might have been taken for the transition: that of the heat
    /// capacity for one of the variance, and the other way round. It is 0 if the choice is clear.
    pub ambiguity: f64,
}

/// Var(X) at rising places.
pub(crate) type Curve = [(f64, Estimate)];

/// The entropy that is released along the curve, or the edges that are gained.
pub(crate) fn substance(axis: Axis, curve: &Curve) -> f64 {
    let height = |(place, variance): (f64, Estimate)| variance.value * axis.rate(place).powi(2);
    curve
        .windows(2)
        .map(|pair| (pair[1].0 - pair[0].0) * (height(pair[0]) + height(pair[1])) / 2.0)
        .sum()
}

/// In rising order. `whole` is the substance of the whole scan.
pub(crate) fn find(axis: Axis, curve: &Curve, whole: f64) -> Vec<Peak> {
    let (mut peaks, faint): (Vec<_>, Vec<_>) = of_power(axis, curve, whole, 0)
        .into_iter()
        .partition(|peak| axis == Axis::LogFugacity || peak.contrast >= CONTRAST);
    let mut hotter = f64::NEG_INFINITY;
    for peak in of_power(axis, curve, whole, 2).into_iter().filter(|_| axis == Axis::Temperature) {
        // A peak of the variance makes one of the heat capacity on its cold side.
        let is_cause =
            |other: &Peak| other.of_variance && other.place > hotter && other.place <= peak.place;
        match peaks.iter_mut().rfind(|other| is_cause(other)) {
            Some(cause) => {
                let distance = peak.place - cause.place;
                let is_close_call =
                    cause.contrast < 1.5 * CONTRAST || (0.6..1.5).contains(&(distance / SAME_PEAK));
                cause.ambiguity = if is_close_call { distance } else { 0.0 };
            }
            None => {
                let cause =
                    faint.iter().find(|other| is_cause(other) && other.contrast > CONTRAST / 2.0);
                peaks.push(Peak {
                    ambiguity: cause
                        .map_or(0.0, |cause| peak.place - cause.place + cause.width / 2.0),
                    ..peak
                });
            }
        }
        hotter = peak.place;
    }
    peaks.sort_by(|a, b| a.place.total_cmp(&b.place));
    peaks
}

/// The peaks of the variance times this power of β.
fn of_power(axis: Axis, curve: &Curve, whole: f64, power: i32) -> Vec<Peak> {
    let heights: Vec<Estimate> = curve
        .iter()
        .map(|(place, variance)| variance.scaled(axis.rate(*place).powi(power)))
        .collect();
    let height = |index: usize| heights[index].value;
    let peak = |top: usize| {
        // The point on each side that is lowest beyond doubt, before the curve gets higher than here.
        let floor = |index: usize| height(index).abs() + 2.0 * heights[index].error.unwrap_or(0.0);
        let lower = |a: &usize, b: &usize| floor(*a).total_cmp(&floor(*b));
        let left = (0..top).rev().take_while(|&index| height(index) < height(top)).min_by(lower)?;
        let right = (top + 1..curve.len())
            .take_while(|&index| height(index) <= height(top))
            .min_by(lower)?;
        let valley = if floor(left) > floor(right) { left } else { right };
        let noise = heights[top].error.unwrap_or(0.0).hypot(heights[valley].error.unwrap_or(0.0));
        let is_clear = height(top) - height(valley) > (PROMINENCE * height(top)).max(4.0 * noise);
        // Chains that hop make the top of a sharp peak noisy, but not the area under it.
        let is_clear = is_clear || height(top) > 5.0 * floor(left).max(floor(right));
        let reach = |outwards: &mut dyn Iterator<Item = usize>| {
            let (mut inner, level) = (top, SHOULDER * height(top));
            for outer in outwards {
                if height(outer) < level {
                    let along = (height(inner) - level) / (height(inner) - height(outer));
                    return (curve[inner].0 + along * (curve[outer].0 - curve[inner].0)
                        - curve[top].0)
                        .abs();
                }
                inner = outer;
            }
            (curve[inner].0 - curve[top].0).abs()
        };
        (is_clear && substance(axis, &curve[left..=right]) >= (SUBSTANCE * whole).max(1.0)).then(
            || Peak {
                place: curve[top].0,
                width: reach(&mut (left..top).rev()).min(reach(&mut (top + 1..=right))),
                of_variance: power == 0,
                contrast: height(top) / floor(valley).max(1e-300),
                span: [curve[left].0, curve[right].0],
                ambiguity: 0.0,
            },
        )
    };
    (0..curve.len()).filter_map(peak).collect()
}
