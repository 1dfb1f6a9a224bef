//! Attachment in O(1), for a kernel of the degree that lies under a straight line α + βk.
//!
//! A random vertex has the weight α, and the end of a random edge the weight βk. One is drawn from their mixture, and
//! kept with the kernel's share of the line. Nothing has to be stored, or brought up to date.

use graphgas_energies::Kernel;
use graphgas_graph_core::Edge;
use graphgas_mc_engine::random::{Stream, below};
use rand::RngExt;

/// The degrees that are tabulated. Beyond them the kernel is bounded in blocks.
const TABULATED: u32 = 1024;
/// The kernel must reach this share of the line at all usual degrees.
const LEAST_SHARE: f64 = 0.25;

pub(super) struct Envelope {
    height: f64,
    slope: f64,
    /// The kernel's share of the line, by degree. It is empty if they are the same.
    shares: Vec<f64>,
}

fn of_degree(kernel: &Kernel, degree: u32) -> f64 {
    kernel.at([degree.into(), 0.0, 0.0, 0.0, 0.0])
}

impl Envelope {
    /// For degrees from the `lowest` to the `highest`, if the kernel is valid there and some line fits it well.
    pub(super) fn new(
        kernel: &Kernel,
        [lowest, highest]: [u32; 2],
        mean_degree: f64,
    ) -> Option<Self> {
        let at = |degree: u32| of_degree(kernel, degree);
        let [height, slope] = [at(0), at(1) - at(0)];
        let is_rising_line =
            kernel.is_affine() && slope >= 0.0 && at(lowest) >= 0.0 && at(highest) < 1e290;
        let usual = (mean_degree.round() as u32).max(lowest).max(1);
        let (height, slope) = if is_rising_line && height >= 0.0 {
            return Some(Self { height, slope, shares: Vec::new() });
        } else if is_rising_line {
            (0.0, slope)
        } else {
            let blocks = std::iter::successors(Some([lowest; 2]), |&[_, last]| {
                let width = if last < TABULATED { 0 } else { last / 32 };
                (last < highest).then(|| [last + 1, (last + 1 + width).min(highest)])
            });
            let top = |block: [u32; 2]| {
                let bounds = kernel.enclosure([
                    block.map(f64::from),
                    [0.0; 2],
                    [0.0; 2],
                    [0.0; 2],
                    [0.0; 2],
                ]);
                bounds.filter(|it| it[0] >= 0.0).map(|it| (f64::from(block[0]), it[1]))
            };
            let tops: Vec<_> = blocks.map(top).collect::<Option<_>>()?;
            let line = |slope: f64| {
                (tops.iter().fold(0.0, |height: f64, (k, top)| height.max(top - slope * k)), slope)
            };
            let steepest = tops.iter().map(|(k, top)| top / k.max(1.0)).fold(0.0, f64::max);
            let lines = [0.0, (at(usual + 1) - at(usual)).max(0.0), steepest].map(line);
            lines
                .into_iter()
                .min_by(|a, b| (a.0 + a.1 * mean_degree).total_cmp(&(b.0 + b.1 * mean_degree)))?
        };
        let share = |degree: u32| at(degree) / (height + slope * f64::from(degree));
        let fits =
            (lowest.max(1)..=(2 * usual).min(highest)).all(|degree| share(degree) >= LEAST_SHARE);
        (fits && height + slope < 1e280).then(|| Self {
            height,
            slope,
            shares: (0..TABULATED).map(share).collect(),
        })
    }

    /// One try at a vertex.
    #[inline(always)]
    pub(super) fn draw(
        &self,
        kernel: &Kernel,
        degrees: &[u32],
        edges: &[Edge],
        rng: &mut Stream,
    ) -> Option<u32> {
        let [of_vertices, of_ends] =
            [self.height * degrees.len() as f64, self.slope * 2.0 * edges.len() as f64];
        let vertex = if of_ends > 0.0
            && (of_vertices == 0.0 || rng.random::<f64>() * (of_vertices + of_ends) < of_ends)
        {
            let [slot, end] = below(rng, [edges.len() as u32, 2]);
            edges[slot as usize].ends()[end as usize]
        } else if of_vertices > 0.0 {
            below(rng, [degrees.len() as u32])[0]
        } else {
            return None;
        };
        if self.shares.is_empty() {
            return Some(vertex);
        }
        let degree = degrees[vertex as usize];
        let beyond = || of_degree(kernel, degree) / (self.height + self.slope * f64::from(degree));
        let share = self.shares.get(degree as usize).copied().unwrap_or_else(beyond);
        (rng.random::<f64>() < share).then_some(vertex)
    }
}
