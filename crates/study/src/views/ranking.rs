//! Several fits of one network, side by side.

use graphgas_analysis::Estimate;
use graphgas_inference::{Fitted, Role};
use graphgas_report::{Cell, Table};

use super::tables::{Row, table_of};

/// Two criteria that differ by fewer errors may be in either order.
const CLEARLY: f64 = 2.0;

pub(crate) struct Model {
    pub name: String,
    pub terms: String,
    pub found: Fitted,
}

impl Model {
    fn aic(&self) -> Option<Estimate> {
        Some(Estimate::new(
            self.found.aic().filter(|_| self.found.converged())?,
            self.found.aic_error(),
        ))
    }

    /// How far its AIC lies above that of the `best`.
    fn excess(&self, best: &Self) -> Option<Estimate> {
        let (own, lowest) = (self.aic()?, best.aic()?);
        let error = own.error.zip(lowest.error).map(|(a, b)| a.hypot(b));
        Some(Estimate::new(
            own.value - lowest.value,
            if self.name == best.name { Some(0.0) } else { error },
        ))
    }
}

fn best(models: &[Model]) -> Option<&Model> {
    let each = models.iter().filter_map(|it| Some((it.aic()?.value, it)));
    each.min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
}

pub(crate) fn table(models: &[Model]) -> Table {
    let row = |model @ Model { name, terms, found }: &Model| {
        (Row::default().with("model", &**name).with("terms", &**terms))
            .with("parameters", Cell::integer(found.parameters()))
            .with_error("log_likelihood", found.log_likelihood)
            .with_error("aic", model.aic())
            .with_error("delta_aic", best(models).and_then(|best| model.excess(best)))
            .with("bic", found.bic())
            .with("converged", found.converged())
    };
    table_of(models.first().map(row).unwrap_or_default(), models.iter().map(row))
}

/// A row for each statistic of any of them, and for each model a column with its standard errors.
pub(crate) fn coefficients(models: &[Model]) -> Table {
    let mut names = Vec::<&str>::new();
    for one in
        models.iter().flat_map(|it| &it.found.coefficients).filter(|it| it.role != Role::Vertex)
    {
        names.extend((!names.contains(&&*one.name)).then_some(&*one.name));
    }
    let headings = models.iter().flat_map(|it| [it.name.clone(), format!("{}_err", it.name)]);
    let mut table = Table::new(["name".to_owned()].into_iter().chain(headings));
    for name in names {
        let cells = models.iter().flat_map(|Model { found, .. }| {
            let own = found.coefficients.iter().find(|it| it.name == name && found.converged());
            Cell::pair(own.map(|it| Estimate::new(it.value, it.std_error)))
        });
        table.push([name.into()].into_iter().chain(cells));
    }
    table
}

pub(crate) fn warnings(models: &[Model]) -> Vec<String> {
    let warning = |model: &Model| {
        match best(models).and_then(|best| Some((best, model.excess(best)?))) {
        None if model.found.converged() => Some(format!("{} has no log-likelihood, so it is not ranked", model.name)),
        None => Some(format!("{} has not converged, so it is not ranked", model.name)),
        Some((best, excess)) => (excess.value < CLEARLY * excess.error?).then(|| format!(
            "the AIC of {} is within its Monte Carlo error of that of {}: fit both with a higher --effort to tell which is lower",
            model.name, best.name
        )),
    }
    };
    models.iter().filter_map(warning).collect()
}
