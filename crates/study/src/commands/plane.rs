//! `phases --across`: the scans of each size in turn, and further ones where its points need them.

use graphgas_energies::Formula;
use graphgas_mc_engine::{Control, SamplerError, Scan, Shard};

use super::phases;
use crate::context::{Cancel, Context};
use crate::error::{Outcome, refuse};

use crate::networks::Vertices;
use crate::plane::recipe::{Parameter, Recipe};
use crate::plane::{Plane, Sheet};
use crate::question::{Across, Phases};

const MOST_VALUES: usize = 200;
/// The columns beside which a constant gets its own.
const TAKEN: &str = "line nodes order latent_heat cold_phase hot_phase method converged partial kind phases energy \
    variance edges_jump phi_s phi_k transition quantity value error";

/// The diagram that a question asks for, with a recipe for each size.
pub(super) fn plan(
    question: &Phases,
    Across { name, values }: &Across,
    recipes: Vec<Recipe>,
    (vertices, context): (&Vertices, &Context<'_>),
) -> Outcome<Plane> {
    let mut values = Vec::from_iter(values.0.iter().map(|value| value + 0.0));
    values.sort_by(f64::total_cmp);
    values.dedup();
    if !(2..=MOST_VALUES).contains(&values.len()) {
        return refuse(format!("--across takes from 2 to {MOST_VALUES} different values"));
    }
    let mut plane = Plane {
        parameter: Parameter::named(name),
        sheets: recipes.into_iter().map(|recipe| Sheet::new(recipe, question.points)).collect(),
        cuts: Vec::new(),
        shard: question.shard.unwrap_or(Shard::WHOLE),
        may_count: question.may_count(),
        is_scaled: question.scaling,
        finds_points: question.points,
        names: vertices.names.clone(),
    };
    let text = context.filled_in(&question.model.energy)?;
    if matches!(plane.parameter, Parameter::Constant(_)) {
        if question.model.constants.set.iter().any(|constant| constant.name == *name) {
            return refuse(format!("--across gives `{name}` its values: leave it out of --set"));
        } else if TAKEN.split_whitespace().any(|column| column == name) || name.ends_with("_err") {
            return refuse(format!(
                "`{name}` is the name of another column: give the constant another"
            ));
        } else if plane.formula_at(&text, values[0]).is_ok_and(|filled| filled == text) {
            return refuse(format!(
                "the energy has no constant `{name}`. --across takes one that it has, or mean-degree, temperature or log-fugacity"
            ));
        }
    }
    vertices.energy(
        &plane.formula_at(&text, values[0])?,
        question.constraints.keeps_connected(),
        context,
    )?;
    for &value in &values {
        (0..plane.sheets.len()).try_for_each(|sheet| plane.add(sheet, value, true).map(drop))?;
    }
    let is_rounded = |sheet: &Sheet| {
        let edges = values.iter().map(|value| value * f64::from(sheet.recipe.nodes) / 2.0);
        edges.into_iter().any(|edges| (edges - edges.round()).abs() > 1e-6)
    };
    if plane.parameter == Parameter::MeanDegree && plane.sheets.iter().any(is_rounded) {
        context.note("some of these mean degrees give no whole number of edges, so M is rounded");
    }
    phases::check_memory(plane.cuts.iter().flat_map(|cut| &cut.work.scans))?;
    for cut in &plane.cuts {
        let formula =
            vertices.formula(&plane.formula_at(&text, cut.value)?, &context.caller.terms)?;
        cut.work.scans.iter().try_for_each(|scan| phases::tabulate(&formula, scan).map(drop))?;
    }
    Ok(plane)
}

/// Works until a pause.
pub(super) fn advance(
    plane: &mut Plane,
    energy_at: impl Fn(&Plane, f64) -> Outcome<Formula>,
    control: &Control,
    cancel: &Cancel,
) -> Outcome {
    let tabulated = |plane: &Plane, value, scan: &Scan| {
        phases::tabulate(&energy_at(plane, value).ok()?, scan).ok()
    };
    for sheet in plane.own_sheets() {
        loop {
            let Some(cut) = plane.prepare_next(sheet, &tabulated)? else {
                if plane.refine(sheet)? {
                    continue;
                }
                break;
            };
            let (formula, may_count) = (energy_at(plane, plane.cuts[cut].value)?, plane.may_count);
            let Some(scan) = plane.scan_mut(sheet, cut) else { break };
            phases::advance_scan(scan, (&formula, may_count), control, cancel)?;
            if !scan.is_finished() || control.is_paused() {
                return Ok(());
            }
        }
    }
    Ok(())
}

/// Joins all the shards of a run.
pub(super) fn merge(mut shards: Vec<Plane>) -> Outcome<Plane> {
    Shard::check_complete(shards.iter().map(|part| part.shard))?;
    shards.sort_by_key(|part| part.shard.index());
    let settings = |part: &Plane| {
        let listed = part.cuts.iter().filter(|cut| cut.is_listed).map(|cut| cut.value);
        let recipes = part.sheets.iter().map(|sheet| sheet.recipe.clone());
        (
            part.parameter.clone(),
            Vec::from_iter(listed),
            Vec::from_iter(recipes),
            [part.may_count, part.is_scaled, part.finds_points],
        )
    };
    if shards.iter().any(|part| settings(part) != settings(&shards[0])) {
        let cause = "the values, the sizes, the seed, what is kept, --scaling or --points";
        return Err(SamplerError::DifferentSettings(cause.into()).into());
    }
    let mut whole = Plane { shard: Shard::WHOLE, ..shards[0].clone() };
    for sheet in 0..whole.sheets.len() {
        let part = &shards[shards[0].owner(sheet)];
        whole.sheets[sheet] = part.sheets[sheet].clone();
        for (cut, scan) in part.scans(sheet) {
            let value = part.cuts[cut].value;
            whole.add(sheet, value, false)?;
            let cut = whole.cuts.partition_point(|cut| cut.value < value);
            whole.scan_mut(sheet, cut).into_iter().for_each(|own| *own = scan.clone());
        }
    }
    Ok(whole)
}
