//! The number of graphs in an ensemble.
//!
//! No formula counts the simple graphs with given degrees, or those among them that are connected or have given mutual pairs. Each is a share
//! of a larger set that can be counted, and pulls against the defects give that share.

use graphgas_analysis::Estimate;
use graphgas_energies::Formula;
use graphgas_graph_core::{Size, Tracking};
use rand::Rng;

use super::mutual::MutualDefects;
use super::pairings::{self, Pairing};
use super::{LANES, Leg, Path, Pulls, Stages};
use crate::base::control::Control;
use crate::base::error::SamplerError;
use crate::base::random::{Purpose, Stream, stream};
use crate::chain::walker::SavedChain;
use crate::ensemble::Ensemble;
use crate::ensemble::cell::Cell;
use crate::ensemble::kept::Kept;
use crate::ensemble::model::Model;
use crate::settings::Settings;
use crate::targets::confined::Confined;

/// The steps of the pulls one way for one share, which take about a second, and the least sweeps.
const STEPS: u64 = 10_000_000;
const SWEEPS: u64 = 500;
/// The segments of the path, and the stages of each in the first pulls.
const SEGMENTS: usize = 10;
const FIRST_STAGES: u64 = 12;
/// The error that is aimed at, which is well below that of any ln Z that builds on it.
const ERROR: f64 = 0.02;
/// Up to this x, the defects fall evenly. The rest of the path waits for the last of them.
const EVEN: f64 = 0.8;

/// A count that has been cut short by a pause.
pub(crate) struct Paused;

impl Settings {
    /// ln Z at zero energy: the logarithm of the number of graphs in the ensemble, each weighted by
    /// exp(νM) if the edges vary. With degrees or connectedness kept it is an estimate that takes some
    /// seconds, and may fail.
    pub fn ln_graph_count(&self) -> Option<Estimate> {
        self.count_graphs(&Control::default()).ok().flatten()
    }

    /// The same under a control. A count that is paused begins again.
    pub(crate) fn count_graphs(&self, control: &Control) -> Result<Option<Estimate>, Paused> {
        let Ensemble { size, kept, log_fugacity, .. } = &self.ensemble;
        if kept.is_nothing() {
            let of_all = |nu: f64| size.sites() as f64 * nu.exp().ln_1p();
            let count = log_fugacity.map_or_else(|| size.ln_graph_count(), of_all);
            return Ok(Some(Estimate::new(count, Some(0.0))));
        }
        kept.remembered((self.seed, *log_fugacity), || {
            // Each new try goes on for twice as long before it heeds a pause, so that one gets through.
            let grace = Grace { control, stages: kept.next_grace() };
            if self.validate().is_err() { Ok(None) } else { self.count_kept(grace) }
        })
    }

    /// Lets go of connectedness, or else of the mutual pairs, and counts what is left.
    fn count_kept(&self, grace: Grace<'_>) -> Result<Option<Estimate>, Paused> {
        let (kept, pieces) = (&self.ensemble.kept, "components + isolated - 1");
        let pieces = pieces.parse::<Formula>().and_then(|it| it.tabulate(self.largest_size()));
        let Ok(pieces) = &pieces else { return Ok(None) };
        let (loose, defects, name) = match (&kept.degrees, kept.mutual_pairs(self.space())) {
            _ if kept.connected => (kept.with_connected(false), Model::of(pieces), 1),
            (degrees, Some(pairs)) => {
                (Kept::new(degrees.clone(), false), Model::owning(MutualDefects(pairs)), 2)
            }
            (Some(degrees), None) => return count_simple(degrees, self.size(), self.seed, grace),
            (None, None) => return Ok(self.ln_graph_count()),
        };
        let loose =
            Self::of(Ensemble { kept: loose, ..self.ensemble.clone() }).seed(self.seed).plain();
        let all = loose.count_kept(grace)?;
        let sweep = u64::from(self.size().nodes() + self.size().edges());
        let path = Mending { loose, strict: &self.ensemble, defects, sweep };
        let chain = |rng| SavedChain::of_edges(Vec::new(), rng);
        let share = share(&path, streams(self.seed, name).map(chain), sweep, grace)?;
        Ok(all.zip(share).and_then(sum))
    }
}

fn sum((a, b): (Estimate, Estimate)) -> Option<Estimate> {
    Some(Estimate::new(a.value + b.value, Some(a.error?.hypot(b.error?))))
}

fn streams(seed: u64, name: u64) -> [Stream; LANES] {
    std::array::from_fn(|lane| stream(seed, Purpose::Count, [name, lane as u64]))
}

fn count_simple(
    degrees: &[u32],
    size: Size,
    seed: u64,
    grace: Grace<'_>,
) -> Result<Option<Estimate>, Paused> {
    let (space, edges) = (size.space(), u64::from(size.edges()));
    // The vacant sites make a graph too, and a sparser one has fewer defects.
    if let Some(vacancies) =
        size.with_edges(size.sites() - edges).ok().filter(|it| it.edges() < size.edges())
    {
        let sites_at = |end: u32| {
            space.modes().map_or(space.nodes() - 1, |modes| modes[usize::from(end < modes[0])])
        };
        let degrees =
            Vec::from_iter((0..).zip(degrees).map(|(end, degree)| sites_at(end) - degree));
        return count_simple(&degrees, vacancies, seed, grace);
    }
    let simple = Ensemble { kept: Kept::new(Some(degrees.into()), false), ..Ensemble::new(size) };
    let states = streams(seed, 0).map(|rng| (Pairing::new(space, Vec::new()), rng));
    let share = share(&Untangling { degrees, simple }, states, edges, grace)?;
    Ok(share
        .map(|share| (Estimate::new(pairings::ln_count(space, degrees), Some(0.0)), share))
        .and_then(sum))
}

#[derive(Clone, Copy)]
struct Grace<'a> {
    control: &'a Control,
    /// The looks at it that let a pause go by.
    stages: u64,
}

/// The logarithm of the share of a set that has no defect. A stage has `sweep` steps.
fn share<P: Path>(
    path: &P,
    mut states: [P::State; LANES],
    sweep: u64,
    mut grace: Grace<'_>,
) -> Result<Option<Estimate>, Paused> {
    let mut left = (STEPS / sweep).max(SWEEPS);
    let mut pulls = Pulls::new(vec![FIRST_STAGES; SEGMENTS], 1);
    loop {
        left = left.saturating_sub(pulls.stages_left());
        while !pulls.is_idle() {
            if pulls.pending(&mut states).any(|(_, job)| job.run(path, grace.control).is_err()) {
                return Ok(None);
            }
            grace.stages =
                grace.stages.checked_sub(grace.control.is_paused().into()).ok_or(Paused)?;
        }
        let found = pulls.weight(0.0).estimate;
        let mut rounds = [4.0, 2.0].into_iter().map(|growth| pulls.next_round(ERROR, growth));
        match rounds.find(|round| round.stages_left() <= left) {
            Some(round) if found.is_none_or(|found| found.error > Some(ERROR)) => pulls = round,
            _ => return Ok(found),
        }
    }
}

/// The cost of a defect at x. Defects fall as exp(-penalty), and the last outweighs all their places.
fn penalty(x: f64, sweep: u64) -> f64 {
    let even = -2.0 * (1.0 - x.min(EVEN) / (EVEN + 0.01)).ln();
    even + 2.0 * (sweep as f64).ln() * ((x - EVEN).max(0.0) / (1.0 - EVEN)).powi(2)
}

/// Takes a chain with so many `defects` through the stages. `advance` makes a sweep under a penalty, and gives
/// the defects after it.
fn against_defects(
    stages: &mut Stages<'_>,
    (mut defects, sweep): (f64, u64),
    mut advance: impl FnMut(f64) -> f64,
) -> Result<bool, SamplerError> {
    while stages.go_on() {
        stages.take(1, sweep, |places| {
            let [before, during, after] = places.map(|x| penalty(x, sweep));
            let first = (during - before) * std::mem::replace(&mut defects, advance(during));
            Ok(first + (after - during) * defects)
        })?;
    }
    Ok(stages.leg() == Leg::Back || defects == 0.0)
}

/// From all pairings of the ends of the edges to the simple ones.
struct Untangling<'a> {
    degrees: &'a [u32],
    simple: Ensemble,
}

impl Path for Untangling<'_> {
    type State = (Pairing, Stream);

    fn begin(&self, leg: Leg, (pairing, rng): &mut Self::State, length: u64) -> u64 {
        *pairing = match leg {
            Leg::Rest | Leg::Roam => return 0,
            Leg::Out => Pairing::random(self.simple.size.space(), self.degrees, rng),
            Leg::Back => Pairing::of(&self.simple.random_graph(self.simple.size.edges(), rng)),
        };
        length
    }

    fn follow(
        &self,
        state: &mut Self::State,
        stages: &mut Stages<'_>,
    ) -> Result<bool, SamplerError> {
        let (pairing, rng) = state;
        against_defects(stages, (pairing.defects, self.simple.size.edges().into()), |penalty| {
            pairing.sweep(penalty, rng);
            pairing.defects
        })
    }
}

/// From graphs with any number of defects, as of pieces, to those without.
struct Mending<'a> {
    loose: Settings,
    strict: &'a Ensemble,
    defects: Model<'a>,
    sweep: u64,
}

impl Path for Mending<'_> {
    type State = SavedChain;

    fn begin(&self, leg: Leg, chain: &mut SavedChain, length: u64) -> u64 {
        let ensemble = match leg {
            Leg::Rest | Leg::Roam => return 0,
            Leg::Out => &self.loose.ensemble,
            Leg::Back => self.strict,
        };
        let edges = ensemble.hot_graph(self.loose.largest_size().edges(), 0, &mut chain.rng);
        *chain = SavedChain::of_edges(edges, stream(chain.rng.next_u64(), Purpose::Count, [0, 0]));
        length
    }

    fn follow(
        &self,
        saved: &mut SavedChain,
        stages: &mut Stages<'_>,
    ) -> Result<bool, SamplerError> {
        let mut chain = saved.restore(&self.loose, &self.defects, Tracking::NOTHING)?;
        let (mut level, everything) = (chain.energy()?, Cell::default());
        let has_arrived = against_defects(stages, (level, self.sweep), |penalty| {
            let mut target = Confined::new(&self.defects, penalty, &everything, level);
            chain.run(&mut target, self.sweep);
            level = target.level;
            level
        });
        *saved = chain.save();
        has_arrived
    }
}
