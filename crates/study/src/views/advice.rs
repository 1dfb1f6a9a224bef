//! What to try where a sampled run has not converged. It never names a flag that was given, or a length that cannot be enough.

use graphgas_mc_engine::{Method, Point, Problem};
use serde_json::Value;

use super::tables::Run;

/// A longer run is to have so many times what it lacked, as that was itself estimated from a short one.
const SPARE: f64 = 2.0;

/// Rounded up to one digit.
pub(super) fn rounded_up(steps: f64) -> String {
    let unit = 10_f64.powf(steps.max(1.0).log10().floor());
    format!("{:.0e}", (steps / unit).ceil() * unit)
}

/// Some options as a sentence has them.
pub(super) fn either(options: impl IntoIterator<Item = Option<String>>) -> String {
    match &Vec::from_iter(options.into_iter().flatten())[..] {
        [] => String::new(),
        [only] => only.clone(),
        [first @ .., last] => format!("{}, or {last}", first.join(", ")),
    }
}

impl Run<'_> {
    /// The value of a setting, if it was given.
    fn given(self, name: &str) -> Option<Value> {
        let value = serde_json::from_str::<Value>(&self.job.settings).ok()?.get_mut(name)?.take();
        Some(value).filter(|it| !matches!(it, Value::Null | Value::Bool(false)))
    }

    pub(super) fn lacks(self, name: &str) -> bool {
        self.given(name).is_none()
    }

    /// A run long enough for every problem of a point, if they tell how long that is.
    fn longer(self, point: &Point) -> String {
        let is_density = matches!(self.sampler.method(), Method::Density(_));
        let factor = |problem: &Problem| match *problem {
            Problem::FewSamples(ess) => Some(if is_density { 100.0 } else { 400.0 } / ess),
            Problem::RareExcursions(count) => Some(20.0 / count),
            Problem::RoundTrips(trips) => Some(10.0 / trips as f64),
            // R-hat - 1 falls as one over the length, once chains have forgotten their starts.
            Problem::Disagreement(rhat) => Some((rhat - 1.0) / 0.01).filter(|_| rhat <= 1.1),
            _ => Some(1.0),
        };
        let factors = point.problems.iter().map(factor).collect::<Option<Vec<_>>>();
        let steps =
            factors.map(|all| SPARE * all.into_iter().fold(2.0, f64::max) * point.steps as f64);
        match steps.filter(|&steps| steps <= 1e15) {
            Some(steps) => format!("a longer run, such as --steps {}", rounded_up(steps)),
            None => "a far longer run".into(),
        }
    }

    pub(super) fn advice(self, problem: Problem, point: &Point) -> String {
        let (sampler, longer) = (self.sampler, Some(self.longer(point)));
        let unless = |name: &str, text: &str| self.lacks(name).then(|| text.to_owned());
        let always = |text: &str| Some(text.to_owned());
        let higher_cap = unless("steps", "a higher --max-steps");
        either(match (problem, sampler.method()) {
            (Problem::RunAway(_), _) => {
                vec![
                    always("a lower --log-fugacity"),
                    always("a higher T"),
                    always("a fixed -M"),
                    always("a higher --max-edges"),
                ]
            }
            (Problem::Outweighed | Problem::PhaseMissed, _) => vec![
                always(match sampler.settings().keeps_degrees() {
                    true => "--degrees-of in place of --start for the equilibrium",
                    false => "it without --start for the equilibrium",
                }),
                unless("by_phase", "--by-phase for each phase"),
            ],
            (Problem::Undecided | Problem::Rugged | Problem::Seam, Method::Density(_)) => {
                vec![
                    always("`graphgas phases` for the transitions"),
                    always("`graphgas simulate` at this temperature"),
                ]
            }
            (Problem::Undecided, _) => {
                let steps = rounded_up(
                    (10 * sampler.steps().unwrap_or(point.steps.max(400_000_000))) as f64,
                );
                let flag = if sampler.steps().is_some() { "--steps" } else { "--max-steps" };
                vec![always(&format!(
                    "it again with {flag} {steps}, which also gives the weighing more time"
                ))]
            }
            (Problem::Rugged, _) => vec![
                always("other seeds, to see if they find the same phase"),
                always("a higher T"),
            ],
            (Problem::OutOfReach { .. }, _) => {
                vec![
                    always(&format!(
                        "--max-edges {} to let the chains get there",
                        sampler.size().sites()
                    )),
                    always("a fixed -M"),
                ]
            }
            (Problem::Unscouted, _) => {
                vec![always("it without --steps"), always("with --no-scouts")]
            }
            (Problem::UnsureGround, _) => vec![
                always("other seeds, to see if they find the same energy"),
                always("a higher T"),
            ],
            (Problem::NotCovered, _) if !self.lacks("lowest_temperature") => {
                vec![always("a --lowest-temperature at or below this one")]
            }
            (Problem::NotCovered, _) => vec![
                self.given("over")
                    .filter(|over| over != "energy")
                    .map(|_| "a walk over the energy, which is --over energy".into()),
                unless("over", "--over energy").filter(|_| {
                    self.results.coordinate != Some(graphgas_mc_engine::Coordinate::Energy)
                }),
                always("`graphgas simulate` at this temperature"),
            ],
            (Problem::RoundTrips(_), Method::Density(_)) => {
                vec![
                    higher_cap,
                    unless("lowest_temperature", "a --lowest-temperature above the ground state")
                        .filter(|_| self.lacks("over")),
                    longer,
                ]
            }
            (Problem::Frozen, _) if sampler.is_grand_canonical() => {
                vec![always("a higher T"), always("another --log-fugacity")]
            }
            (_, Method::Density(_)) => vec![longer],
            (Problem::RoundTrips(_), Method::Temper(_)) => vec![
                always("more temperatures"),
                unless("tune_ladder", "--tune-ladder"),
                longer,
                always("across a first-order transition `graphgas density`"),
            ],
            (Problem::RoundTrips(_), _) => {
                vec![higher_cap.or(longer), always("`graphgas density`")]
            }
            (Problem::Frozen, _) | (Problem::RareExcursions(_), Method::Temper(_)) => {
                vec![
                    always("`graphgas density` or `graphgas exact`, which weigh rare states too"),
                    always("a higher T"),
                ]
            }
            (Problem::RareExcursions(_), _) => {
                vec![always("`graphgas density`, which weighs rare states too"), longer]
            }
            (Problem::Disagreement(rhat), Method::Simulate) if rhat > 1.1 => {
                vec![
                    always("`graphgas density` or `graphgas temper`, which cross between phases"),
                    longer,
                ]
            }
            _ => vec![longer],
        })
    }
}
