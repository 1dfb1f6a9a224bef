//! The top of a peak as a window has fitted it, and what that asks of the window.

use super::peaks::{Peak, SHOULDER};

/// A fitted peak: its offset from the centre in widths, its height, and the heights at the ends.
#[derive(Clone, Copy)]
pub(super) struct Top {
    pub offset: f64,
    pub height: f64,
    pub ends: [f64; 2],
}

impl Top {
    /// The distance to the shoulder, if the peak is a Gaussian on its steeper side.
    pub(super) fn width(self) -> f64 {
        let side = |end: f64, height: f64| {
            (end - self.offset).abs()
                * (SHOULDER.ln() / (height / self.height).clamp(0.02, 0.995).ln()).sqrt()
        };
        let sides = [(-1.0, self.ends[0]), (1.0, self.ends[1])]
            .into_iter()
            .filter(|side| (side.0 - self.offset).abs() > 0.3);
        sides.map(|(end, height)| side(end, height)).fold(f64::INFINITY, f64::min)
    }

    /// Where the window should go, in its widths, and the factor for its width, unless it fits `peak`.
    pub(super) fn correction(self, peak: &Peak, [of_offset, ..]: [f64; 3]) -> Option<[f64; 2]> {
        // A window that holds only the top would follow the noise.
        let is_flat = of_offset > 0.3 && self.ends.iter().all(|&end| end > 0.8 * self.height);
        if peak.of_variance && is_flat {
            return Some([0.0, 2.0]);
        }
        (self.offset.abs() > 0.6 || !(0.55..1.7).contains(&self.width()))
            .then(|| [1.2 * self.offset, self.width().clamp(0.5, 1.8)])
    }

    /// Whether these errors of the offset, the height and the width will do. Exponents and limits rest on
    /// peaks of the variance, so those must be sharper.
    pub(super) fn is_sharp(self, peak: &Peak, [of_offset, _, of_width]: [f64; 3]) -> bool {
        let (offset, share) = if peak.of_variance { (0.06, 0.1) } else { (0.12, f64::INFINITY) };
        (of_offset < offset || of_offset * peak.width < 0.002) && of_width <= share * self.width()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_on_a_flat_and_noisy_top_widens_where_it_is() {
        let span = [-9.0, 9.0];
        let peak = Peak {
            place: 0.0,
            width: 0.01,
            of_variance: true,
            contrast: 9.0,
            span,
            ambiguity: 0.0,
        };
        let flat = Top { offset: -0.68, height: 1.0, ends: [0.94, 0.85] };
        assert_eq!(flat.correction(&peak, [1.6, 0.03, 2.3]), Some([0.0, 2.0]));
        let fitting = Top { offset: 0.0, height: 1.0, ends: [SHOULDER, 0.9] };
        assert_eq!(fitting.correction(&peak, [0.05, 0.03, 0.3]), None);
        assert!(!fitting.is_sharp(&peak, [0.05, 0.03, 0.3]));
        assert!(fitting.is_sharp(&peak, [0.05, 0.03, 0.05]));
    }
}
