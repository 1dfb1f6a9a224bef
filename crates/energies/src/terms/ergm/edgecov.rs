//! `edgecov`: the sum of a table of pairs over the edges.

use super::attributes::named;
use crate::language::call::{Call, Meaning, Value};
use crate::language::error::Fault;
use crate::language::expression::Kind;
use crate::language::syntax::{Leaf, Variable};

/// As in R, the name need not be in quotes.
pub(crate) fn read(call: &Call<'_>) -> Result<Meaning, Fault> {
    let index = call.by_keys(["x"])?[0].and_then(|argument| match &argument.value {
        Value::Formula(tree)
            if let Kind::Leaf(Leaf::Variable(Variable::Attribute(index, None))) = tree.kind =>
        {
            Some(index)
        }
        // `M` and `N` have been read as the constants.
        other => call.known.find(
            &other.texts().map_or_else(|| argument.value_text().to_string(), |it| it.join(",")),
        ),
    });
    let table = index.map(|index| &call.known.attributes[index]).filter(|it| it.is_table());
    let fault = || {
        call.fault("edgecov takes the name of a table of pairs, as edgecov('distance') with --pairs distance=FILE")
    };
    Ok(Meaning::of_pairs(named(table.ok_or_else(fault)?)))
}
