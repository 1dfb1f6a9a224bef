//! Summands that use the attributes of vertices.

use std::sync::Arc;

use graphgas_graph_core::{self as core, Attribute, Space};

use super::classes::{COUNTS, Classes, Labelled, MOST, coded, levels};
use super::error::Fault;
use super::expression::Kind;
use super::function::Operator;
use super::syntax::{Leaf, Tree, Variable};

/// The name of the attribute that numbers the vertices, for the terms that tell them all apart.
pub(crate) const NUMBERS: &str = "the number of the vertex";

/// The attributes that formulas may name, and the name of each vertex for messages.
#[derive(Clone, Copy)]
pub(crate) struct Known<'a> {
    pub attributes: &'a [Attribute],
    pub vertex: &'a dyn Fn(u32) -> String,
    /// That of the graphs, unless they are undirected.
    pub space: Option<Space>,
}

impl<'a> Known<'a> {
    /// Vertices are named by their numbers.
    pub(crate) fn numbered(attributes: &'a [Attribute], space: Option<Space>) -> Self {
        Self { attributes, vertex: &|vertex| vertex.to_string(), space }
    }

    pub(crate) fn kind(&self) -> core::Kind {
        self.space.map(Space::kind).unwrap_or_default()
    }
    /// The index of the attribute of this name, or of the only one that differs from it in letter case alone.
    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        let names = || self.attributes.iter().map(Attribute::name);
        let mut alike = names().enumerate().filter(|it| it.1.to_lowercase() == name.to_lowercase());
        names()
            .position(|it| it == name)
            .or_else(|| Some(alike.next().filter(|_| alike.next().is_none())?.0))
    }

    /// Those of the user's attributes.
    pub(crate) fn names(self) -> impl Iterator<Item = &'a str> {
        self.attributes.iter().map(Attribute::name).filter(|&name| name != NUMBERS)
    }

    /// The message for a name that no attribute has.
    pub(crate) fn unknown(self, name: &str) -> String {
        let names: Vec<_> = self.names().take(12).map(|name| format!("`{name}`")).collect();
        match names.is_empty() {
            true => format!("`{name}` is no attribute, as the vertices have none"),
            false => format!("`{name}` is no attribute. The vertices have {}", names.join(", ")),
        }
    }
}

impl Labelled {
    /// From a summand that has attributes. `counts` are its other variables, and `has_ends` tells
    /// whether it is one of edges.
    pub(crate) fn new(
        summand: &Tree,
        counts: &[Variable],
        has_ends: bool,
        known: Known<'_>,
        rule: &str,
    ) -> Result<Self, Fault> {
        let mut used = Vec::new();
        summand.map(&mut |leaf| match leaf {
            Leaf::Variable(Variable::Attribute(index, _)) if !used.contains(index) => {
                used.push(*index)
            }
            _ => {}
        });
        if used.len() > MOST {
            return Err(Fault::new(
                &summand.span,
                format!("a sum can use at most {MOST} attributes"),
            ));
        }
        let is_table = |index: usize| known.attributes[index].is_table();
        let tables = (0..).zip(&used).filter(|it| is_table(*it.1));
        let tables: Arc<[_]> =
            tables.map(|(column, &index)| (column, known.attributes[index].clone())).collect();
        if let Some((_, table)) = tables.first().filter(|_| !has_ends) {
            return Err(Fault::new(
                &summand.span,
                format!(
                    "`{}` is a table of pairs, and has a meaning only in edge_sum",
                    table.name()
                ),
            ));
        }
        let mut variables = counts.to_vec();
        variables.resize(COUNTS, counts[0]);
        for end in if has_ends { vec![Some(0), Some(1)] } else { vec![None] } {
            let of_end = used
                .iter()
                .map(|&index| Variable::Attribute(index, end.filter(|_| !is_table(index))));
            variables.extend(of_end.chain(std::iter::repeat(counts[0])).take(MOST));
        }
        let with = |attributes: &[Attribute]| {
            let levels = levels(used.iter().map(|&index| &attributes[index]));
            let function = with_codes(summand, Known { attributes, ..known }, &levels)?
                .function_of(&variables, rule)?;
            let columns =
                Vec::from_iter(used.iter().map(|&index| coded(&attributes[index], &levels)));
            Ok(Self { function, classes: Classes::new(&columns).into(), tables: tables.clone() })
        };
        // Booleans and very long whole numbers are categories, unless the summand reckons with them.
        with(known.attributes).or_else(|fault: Fault| {
            let as_numbers =
                known.attributes.iter().map(|it| it.to_numbers().unwrap_or_else(|| it.clone()));
            with(&Vec::from_iter(as_numbers)).map_err(|_| fault)
        })
    }
}

/// The attribute that a part of a formula is, if it is one of categories.
fn categorical<'a>(tree: &Tree, known: Known<'a>) -> Option<&'a Attribute> {
    let Kind::Leaf(Leaf::Variable(Variable::Attribute(index, _))) = tree.kind else { return None };
    Some(&known.attributes[index]).filter(|attribute| attribute.levels().is_some())
}

/// The code of a category in quotes that is compared with an attribute.
fn code(text: &Tree, level: &str, attribute: &Attribute, levels: &[&str]) -> Result<Tree, Fault> {
    let own = attribute.levels().unwrap_or_default();
    let Some(level) = attribute.level(level) else {
        let listed: Vec<_> = own.iter().take(8).map(|level| format!("'{level}'")).collect();
        let (name, more) = (attribute.name(), if own.len() > 8 { ", …" } else { "" });
        return Err(Fault::new(
            &text.span,
            format!("no vertex has this `{name}`: its categories are {}{more}", listed.join(", ")),
        ));
    };
    Ok(text.beside(Kind::Number(levels.partition_point(|other| *other < level) as f64)))
}

/// The summand with numbers in place of the categories in quotes. Categories can only be compared.
fn with_codes(tree: &Tree, known: Known<'_>, levels: &[&str]) -> Result<Tree, Fault> {
    let inner = |part: &Tree| with_codes(part, known, levels).map(Box::new);
    Ok(tree.beside(match &tree.kind {
        Kind::Binary(operator, left, right) => {
            let compares = matches!(operator, Operator::Equal | Operator::Unequal);
            let side = |own: &Tree, other: &Tree| match (&own.kind, categorical(own, known), categorical(other, known)) {
                (Kind::Leaf(Leaf::Text(level)), _, Some(attribute)) if compares => code(own, level, attribute, levels).map(Box::new),
                (_, Some(_), counterpart) if compares && (counterpart.is_some() || matches!(other.kind, Kind::Leaf(Leaf::Text(_)))) => {
                    Ok(own.clone().into())
                }
                _ => inner(own),
            };
            Kind::Binary(*operator, side(left, right)?, side(right, left)?)
        }
        Kind::Unary(function, part) => Kind::Unary(*function, inner(part)?),
        Kind::Leaf(Leaf::Text(_)) => return Err(Fault::new(&tree.span, STRAY_TEXT)),
        other => match categorical(tree, known) {
            Some(attribute) => {
                let (name, levels) = (attribute.name(), attribute.levels().unwrap_or_default());
                let word = levels.iter().find(|level| level.parse::<f64>().is_err());
                let level = word.or(levels.first()).map_or("", String::as_str);
                if attribute.is_integer() {
                    let message = format!("`{name}` holds whole numbers that differ only past 16 digits, which arithmetic would lose: compare them with == or !=");
                    return Err(Fault::new(&tree.span, message));
                }
                let message = format!("`{name}` holds categories such as '{level}', and is no number: compare it with == or !=");
                return Err(Fault::new(&tree.span, message));
            }
            None => other.clone(),
        },
    }))
}

pub(crate) const STRAY_TEXT: &str =
    "text in quotes can only be compared with an attribute of categories, as in sum(club=='red')";
