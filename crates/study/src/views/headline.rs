//! The sentence that a report opens with, for a table that goes by temperature.

use graphgas_analysis::Estimate;
use graphgas_report::{Cell, Table, format_estimate};

/// The energy in the first and the last row, each with the name of its `phase` if that is known.
pub(super) fn of_energies<'a>(
    table: &Table,
    phase: impl Fn(usize) -> Option<&'a str>,
) -> Option<String> {
    let at = |row: usize| {
        let energy = format_estimate(table.estimate(row, "energy")?);
        let phase = phase(row).map_or_else(String::new, |name| format!(" ({name})"));
        Some(format!("{energy} at T = {}{phase}", plain(table.number(row, "temperature")?)))
    };
    match table.rows().len().checked_sub(1)? {
        0 => Some(format!("The mean energy is {}.", at(0)?)),
        last => Some(format!("The mean energy goes from {} to {}.", at(0)?, at(last)?)),
    }
}

/// The first numbers of the first row that is not marked as invalid.
pub(super) fn of_predictions(table: &Table) -> String {
    let is_valid = |row: &usize| table.cell(*row, "valid").and_then(Cell::as_flag) != Some(false);
    let Some(row) = (0..table.rows().len()).find(is_valid) else {
        return "Theory has no prediction that holds here.".into();
    };
    let numbers = table
        .columns()
        .iter()
        .filter_map(|name| Some(format!("{name} = {}", plain(table.number(row, name)?))));
    let numbers: Vec<_> = numbers.take(3).collect();
    let meaning = table.cell(row, "meaning").and_then(Cell::as_text);
    let rest = match (meaning, table.rows().len()) {
        (Some(meaning), _) => format!(": {meaning}"),
        (None, 1) => String::new(),
        (None, rows) => format!(" in one of {rows} rows"),
    };
    format!("Theory gives {}{rest}.", numbers.join(", "))
}

fn plain(number: f64) -> String {
    format_estimate(Estimate::new(number, None))
}
