//! `sociality`, `sender` and `receiver`: the degree of each vertex as a statistic of its own.

use graphgas_graph_core::Attribute;

use super::attributes::{ends, named};
use super::levels::{Choice, check_count};
use crate::base::sided::Side;
use crate::language::call::{Call, Meaning};
use crate::language::error::Fault;
use crate::language::labelled::NUMBERS;
use crate::language::statistic::{ByVertex, Statistic, quoted};

/// The attribute that numbers the vertices from 0.
pub(super) fn numbers<'a>(call: &Call<'a>) -> Result<&'a Attribute, Fault> {
    let found = call.known.attributes.iter().find(|attribute| attribute.name() == NUMBERS);
    found.ok_or_else(|| {
        call.fault(format!(
            "{} tells the vertices apart, so their number must be known and fixed",
            call.name
        ))
    })
}

pub(crate) fn read(call: &Call<'_>, side: Option<Side>) -> Result<Meaning, Fault> {
    let [attribute, base, nodes] = match side {
        None => call.by_keys(["attr", "base", "nodes"])?,
        Some(_) => call.by_keys(["base", "nodes"]).map(|[base, nodes]| [None, base, nodes])?,
    };
    let (numbers, space) = (numbers(call)?, call.known.space);
    let vertices =
        side.zip(space).map_or(0..numbers.vertices(), |(side, space)| side.vertices(space));
    let lookup = |_: &str| {
        Err("vertices are chosen by their places from 1, in the order of the file".into())
    };
    let places = Choice { levels: nodes, base, keep: None, skips_first: true }.among(
        vertices.len(),
        &[],
        &lookup,
    )?;
    let vertex = |place: &usize| vertices.start + *place as u32;
    if attribute.is_some() || places.is_empty() {
        check_count(call, places.len())?;
        let (attribute, [a, b]) = (call.attribute(attribute)?, ends(numbers));
        let statistic = |place: &usize| {
            let name = format!("sociality({}, nodes={})", quoted(attribute.name(), "'"), place + 1);
            Statistic::of_pairs(
                name,
                format!("({})*(({a}=={1})+({b}=={1}))", ends(attribute).join("=="), vertex(place)),
            )
        };
        return Ok(Meaning::Several(places.iter().map(statistic).collect()));
    }
    let mut sorted = Vec::from_iter(places.iter().map(vertex));
    sorted.sort_unstable();
    let number = named(numbers);
    let run = |run: &[u32]| format!("({number}>={})*({number}<={})", run[0], run[run.len() - 1]);
    let test = Vec::from_iter(sorted.chunk_by(|a, b| a + 1 == *b).map(run)).join("+");
    let degree = side
        .filter(|_| space.is_some_and(|it| it.is_directed()))
        .map_or("k", |side| ["kout", "kin"][side as usize]);
    let end = |vertex: u32| side.zip(space).map_or(vertex, |(side, space)| side.end(space, vertex));
    let all = ByVertex {
        name: call.name.clone(),
        ends: places.iter().map(vertex).map(end).collect(),
        first: end(vertices.start),
    };
    Ok(Meaning::Several(vec![Statistic {
        by_vertex: Some(all),
        ..Statistic::new(String::new(), format!("sum({degree}*({test}))"))
    }]))
}
