//! What only a fit can make sense of: offsets, and constants that it is to estimate.

use super::Parser;
use crate::language::call::{Argument, Call, Value};
use crate::language::error::Fault;
use crate::language::expression::Kind;
use crate::language::statistic::{Free, FreeConstant, Statistic};
use crate::language::syntax::Leaf;

/// The decay that ergm starts from. Past the highest, a weight equals its count in all but the largest hubs.
const FIRST_DECAY: f64 = 0.5;
const HIGHEST_DECAY: f64 = 10.0;

const NO_VALUE: &str = "an offset takes its coefficient after the term, as in offset(edges, -3) or offset(nodematch('sex'), -inf)";

impl Parser<'_> {
    /// The rest of `offset(TERM, VALUE)`, which is the term with a mark on its statistics.
    pub(super) fn offset(&mut self, start: usize) -> Result<Kind<Leaf>, Fault> {
        self.expect("(")?;
        let is_model = std::mem::take(&mut self.is_model);
        let term = self.formula()?;
        let values = if self.take(",") { self.argument()?.value.reals() } else { None };
        self.expect(")")?;
        self.is_model = is_model;
        let (span, each) = (self.span(start..self.at), self.statistics(&term, false));
        let values = values.ok_or_else(|| Fault::new(&span, NO_VALUE))?;
        if ![1, each.len()].contains(&values.len()) || each.iter().any(|it| it.offset.is_some()) {
            return Err(Fault::new(
                &span,
                format!(
                    "this offset takes one coefficient, or one for each of its {} statistics",
                    each.len()
                ),
            ));
        }
        let marked = |(statistic, &value)| Statistic {
            offset: Some(value),
            summand: None,
            by_vertex: None,
            ..statistic
        };
        self.listed.insert(
            (span.start, span.end),
            each.into_iter().zip(values.iter().cycle()).map(marked).collect(),
        );
        self.unfixed.get_or_insert((span, "an offset is a whole term of a fit, between its + signs. Elsewhere, multiply the term by its coefficient"));
        Ok(term.kind)
    }

    /// `free(NAME=VALUE)`, which is that value until a fit has found a better one.
    pub(super) fn free_constant(&mut self, call: &Call<'_>) -> Result<Kind<Leaf>, Fault> {
        let (name, value) = match &call.arguments[..] {
            [Argument { key: Some(name), value, .. }] if let Some(value) = value.number() => {
                (name.clone(), value)
            }
            _ => {
                return Err(
                    call.fault("a free constant has a name and a first value, as in free(a=1.5)")
                );
            }
        };
        if self.free.iter().any(|it| it.constant.name == name && it.constant.value != value) {
            return Err(call.fault(format!("`{name}` has two first values")));
        }
        let scale = if value == 0.0 { 1.0 } else { value.abs() };
        let constant = FreeConstant {
            name,
            value,
            limits: [f64::NEG_INFINITY, f64::INFINITY],
            scale,
            is_of_term: false,
        };
        self.free.push(Free {
            constant,
            span: call.span.clone(),
            around: ["(".into(), ")".into()],
        });
        self.unfixed.get_or_insert((call.span.clone(), "only a fit estimates a constant"));
        Ok(Kind::Number(value))
    }

    /// If a call asks for its decay to be estimated, this takes note, and gives the same call at the first value.
    pub(super) fn free_decay(&mut self, call: &Call<'_>) -> Result<Option<String>, Fault> {
        let Some(key) = call.shape_key() else { return Ok(None) };
        let named = |key: &str| call.arguments.iter().position(|it| it.key.as_deref() == Some(key));
        let mut places =
            (0..call.arguments.len()).filter(|&place| call.arguments[place].key.is_none());
        let [shape, fixed] = [key, "fixed"].map(|key| named(key).or_else(|| places.next()));
        let value_at = |place: Option<usize>| Some(&call.arguments[place?].value);
        match (value_at(shape), value_at(fixed)) {
            (_, Some(Value::Flag(false))) | (None, None) => {}
            _ => return Ok(None),
        }
        let limits = if key == "decay" { [0.0, HIGHEST_DECAY] } else { [1.0, HIGHEST_DECAY.exp()] };
        let value = value_at(shape).map_or(
            Some(if key == "decay" { FIRST_DECAY } else { FIRST_DECAY.exp() }),
            Value::number,
        );
        let value = value.filter(|value| (limits[0]..limits[1]).contains(value));
        let value = value.ok_or_else(|| {
            call.fault(format!(
                "a free {key} starts from a number from {} to below {:.0}",
                limits[0], limits[1]
            ))
        })?;
        if named("attr").is_some()
            || self.free.last().is_some_and(|it| it.span.start > call.span.start)
        {
            return Err(call.fault(format!(
                "to estimate this {key}, make it a free constant, and leave out fixed=FALSE"
            )));
        }
        let others =
            call.arguments.iter().enumerate().filter(|it| ![shape, fixed].contains(&Some(it.0)));
        let rest: String = others.map(|(_, argument)| format!(", {}", argument.text)).collect();
        let name = format!("{}.{key}", call.name);
        let twins = self.free.iter().filter(|it| it.constant.name.starts_with(&name)).count();
        let name = if twins == 0 { name } else { format!("{name}.{}", twins + 1) };
        let constant =
            FreeConstant { name, value, limits, scale: value.max(1.0), is_of_term: true };
        let free = Free {
            constant,
            span: call.span.clone(),
            around: [format!("{}(", call.name), format!(", fixed=TRUE{rest})")],
        };
        let text = free.at(value);
        self.free.push(free);
        self.unfixed.get_or_insert((
            call.span.clone(),
            "only a fit estimates a decay: give one, and leave out fixed=FALSE",
        ));
        Ok(Some(text))
    }
}
