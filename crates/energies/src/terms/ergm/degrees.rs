//! ergm's terms of the degrees: of all vertices, or of one side of a directed or two-mode graph.

use super::attributes::named;
use super::each;
use super::levels::{Choice, check_count, chosen_among};
use crate::base::sided::Side;
use crate::language::call::{Argument, Call, Meaning};
use crate::language::error::Fault;
use crate::language::statistic::Statistic;

const ANY_DEGREE: std::ops::Range<u32> = 0..1_000_000_001;

/// The name of the degree on a side.
fn letter(call: &Call<'_>, side: Option<Side>) -> &'static str {
    side.filter(|_| call.known.space.is_some_and(|space| space.is_directed()))
        .map_or("k", |side| ["kout", "kin"][side as usize])
}

/// The sum of a function of that degree.
fn over(call: &Call<'_>, side: Option<Side>, f: &str) -> String {
    match side.filter(|_| letter(call, side) == "k") {
        Some(side) => format!("sum(({f})*(mode=={}))", side as usize + 1),
        None => format!("sum({f})"),
    }
}

/// The statistics of some functions, each with the arguments that make it. They come once for each level of an attribute
/// that is given by `key`.
fn by_level(
    call: &Call<'_>,
    side: Option<Side>,
    (key, [by, levels]): (&str, [Option<&Argument>; 2]),
    functions: &[(String, String)],
) -> Result<Meaning, Fault> {
    if by.or(levels).is_none() {
        let statistic = |(arguments, f): &(String, String)| {
            Statistic::new(format!("{}({arguments})", call.name), over(call, side, f))
        };
        return Ok(Meaning::Several(functions.iter().map(statistic).collect()));
    }
    let attribute = call.attribute(by)?;
    let vertices = side
        .zip(call.known.space)
        .map_or(0..attribute.vertices(), |(side, space)| side.vertices(space));
    let levels = chosen_among(call, (attribute, vertices), Choice::of(levels))?;
    check_count(call, levels.len() * functions.len())?;
    let statistics = levels.iter().flat_map(|level| {
        functions.iter().map(move |(arguments, f)| {
            let comma = if arguments.is_empty() { "" } else { ", " };
            let name = format!("{}({arguments}{comma}{key}={})", call.name, level.arguments);
            Statistic::new(
                name,
                over(call, side, &format!("({f})*({}=={})", named(attribute), level.value)),
            )
        })
    });
    Ok(Meaning::Several(statistics.collect()))
}

fn refuse_homophily(argument: Option<&Argument>) -> Result<(), Fault> {
    match argument {
        Some(argument) if argument.flag()? => {
            Err(Fault::new(&argument.span, "homophily=TRUE is not offered"))
        }
        _ => Ok(()),
    }
}

pub(crate) fn star(call: &Call<'_>, side: Option<Side>) -> Result<Meaning, Fault> {
    let formula = |arms| over(call, side, &format!("choose({},{arms})", letter(call, side)));
    Ok(each(call, call.whole_numbers("k", 1..1001)?, formula))
}

pub(crate) fn degree(call: &Call<'_>, side: Option<Side>) -> Result<Meaning, Fault> {
    let [degrees, by, homophily, levels] = call.by_keys(["d", "by", "homophily", "levels"])?;
    refuse_homophily(homophily)?;
    let function = |degree: u32| (degree.to_string(), format!("{}=={degree}", letter(call, side)));
    let functions =
        Vec::from_iter(call.whole_numbers_in(degrees, ANY_DEGREE)?.into_iter().map(function));
    by_level(call, side, ("by", [by, levels]), &functions)
}

/// The vertices with a degree from one number to below another.
pub(crate) fn degrange(call: &Call<'_>, side: Option<Side>) -> Result<Meaning, Fault> {
    let [from, to, by, homophily, levels] =
        call.by_keys(["from", "to", "by", "homophily", "levels"])?;
    refuse_homophily(homophily)?;
    let (from, k) = (call.whole_numbers_in(from, ANY_DEGREE)?, letter(call, side));
    let to = to.map_or(Some(vec![f64::INFINITY]), |it| it.value.reals()).unwrap_or_default();
    let count = from.len().max(to.len());
    let ranges = Vec::from_iter(from.iter().cycle().zip(to.iter().cycle()).take(count));
    if [from.len(), to.len()].iter().any(|length| ![1, count].contains(length))
        || ranges.iter().any(|(from, to)| f64::from(**from) >= **to)
    {
        return Err(call.fault("`from` and `to` have one length, or one of them is a single number, and each range rises"));
    }
    let function = |(from, to): (&u32, &f64)| match to.is_finite() {
        true => (format!("{from}, {to}"), format!("({k}>={from})*({k}<{to})")),
        false => (from.to_string(), format!("{k}>={from}")),
    };
    by_level(call, side, ("by", [by, levels]), &Vec::from_iter(ranges.into_iter().map(function)))
}

pub(crate) fn concurrent(call: &Call<'_>, side: Option<Side>) -> Result<Meaning, Fault> {
    by_level(call, side, ("by", call.by_keys(["by", "levels"])?), &[(String::new(), "k>=2".into())])
}

pub(crate) fn gwdegree(call: &Call<'_>, side: Option<Side>) -> Result<Meaning, Fault> {
    let [decay, fixed, attribute, cutoff, levels] =
        call.by_keys(["decay", "fixed", "attr", "cutoff", "levels"])?;
    let decay = call.decay([decay, fixed, cutoff])?;
    let function =
        (format!("{decay}, fixed=TRUE"), format!("geometric({},{decay:e})", letter(call, side)));
    by_level(call, side, ("attr", [attribute, levels]), &[function])
}

/// The stars of 2, 3, … arms, with the weights 1, -1/λ, 1/λ², and so on.
pub(crate) fn altkstar(call: &Call<'_>) -> Result<Meaning, Fault> {
    let [lambda, fixed] = call.by_keys(["lambda", "fixed"])?;
    fixed.map(Argument::flag).transpose()?;
    let lambda = lambda.and_then(|it| it.value.number()).filter(|it| (1.0..=1e5).contains(it));
    let lambda = lambda
        .ok_or_else(|| call.fault("altkstar takes a lambda from 1 to 100000, as in altkstar(2)"))?;
    Ok(Meaning::Formula(format!("sum({lambda:e}*(k-geometric(k,{:e})))", lambda.ln())))
}
