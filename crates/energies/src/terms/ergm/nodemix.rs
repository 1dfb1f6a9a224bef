//! `nodemix`: the edges in each cell of an attribute's mixing matrix.

use super::attributes::ends;
use super::levels::{Choice, Level, check_count, chosen_among};
use crate::base::sided::Side;
use crate::language::call::{Call, Meaning};
use crate::language::error::Fault;
use crate::language::statistic::{Statistic, quoted};

/// The cells go column by column, as in ergm. An undirected graph has those on and above the diagonal.
pub(crate) fn read(call: &Call<'_>) -> Result<Meaning, Fault> {
    let [attribute, base, first, second, levels, cells] =
        call.by_keys(["attr", "base", "b1levels", "b2levels", "levels", "levels2"])?;
    let (attribute, space) = (call.attribute(attribute)?, call.known.space);
    let of_side = |side: Side| {
        let vertices = space.map_or(0..attribute.vertices(), |space| side.vertices(space));
        let own =
            [first, second][side as usize].filter(|_| space.is_some_and(|it| it.modes().is_some()));
        chosen_among(call, (attribute, vertices), Choice::of(own.or(levels)))
    };
    let (rows, columns) = (of_side(Side::Tail)?, of_side(Side::Head)?);
    let of_column = |(place, column)| {
        rows.iter()
            .take(if space.is_some() { rows.len() } else { place + 1 })
            .map(move |row| [row, column])
    };
    let all: Vec<[&Level; 2]> = columns.iter().enumerate().flat_map(of_column).collect();
    let label = |[row, column]: [&Level; 2]| format!("{}.{}", row.name, column.name);
    let lookup = |name: &str| {
        let mut places = (0..all.len()).filter(|&at| {
            label(all[at]) == name || (space.is_none() && label([all[at][1], all[at][0]]) == name)
        });
        places.next().filter(|_| places.next().is_none()).ok_or_else(|| {
            format!("no single cell is called '{name}'. The first is '{}'", label(all[0]))
        })
    };
    let places = Choice { levels: cells, base, keep: None, skips_first: true }.among(
        all.len(),
        &[],
        &lookup,
    )?;
    check_count(call, places.len())?;
    let statistic = |place: usize| {
        let (cell @ [row, column], [a, b]) = (all[place], ends(attribute));
        let chosen = match lookup(&label(cell)) {
            Ok(_) => format!("levels2={}", quoted(&label(cell), "'")),
            Err(_) => {
                let given =
                    [("b1levels", first), ("b2levels", second), ("levels", levels)].into_iter();
                let given =
                    given.filter_map(|(key, it)| Some(format!("{key}={}, ", it?.value_text())));
                format!("{}levels2={}", String::from_iter(given), place + 1)
            }
        };
        let test =
            |row: &Level, column: &Level| format!("({a}=={})*({b}=={})", row.value, column.value);
        let summand = match space.is_none() && row.name != column.name {
            true => format!("{}+{}", test(row, column), test(column, row)),
            false => test(row, column),
        };
        Statistic::of_pairs(
            format!("nodemix({}, {chosen})", quoted(attribute.name(), "'")),
            summand,
        )
    };
    Ok(Meaning::Several(places.into_iter().map(statistic).collect()))
}
