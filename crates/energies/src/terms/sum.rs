//! `sum(f)`, which runs over vertices or over components as its variables say.

use super::{component_sum, degree_sum, vertex_sum};
use crate::call::{Call, Meaning};
use crate::error::Fault;
use crate::syntax::Variable::{ComponentSize, Degree, Triangles};

const RULE: &str = "sum takes a function of k and t alone, or of s alone";

pub(super) fn read(call: &Call<'_>) -> Result<Meaning, Fault> {
    let [summand] = call.formulas()?;
    if summand.is_constant() {
        let message = "nothing here says what to sum over: k^0 counts vertices and s^0 components";
        return Err(Fault::new(&summand.span, message));
    }
    if summand.has_attributes() {
        return super::attributes::of_vertices(call, summand);
    }
    let [s, k, t] = [ComponentSize, Degree, Triangles].map(|variable| summand.place_of(variable));
    // In a mixture, the first variable decides which of the others is the fault.
    if s.is_some() && s == [s, k, t].into_iter().flatten().min() {
        Ok(component_sum::of(call, summand.function_of(&[ComponentSize], RULE)?))
    } else if t.is_some() {
        Ok(vertex_sum::of(call, summand.function_of(&[Degree, Triangles], RULE)?))
    } else {
        Ok(degree_sum::of(call, summand.function_of(&[Degree], RULE)?))
    }
}
