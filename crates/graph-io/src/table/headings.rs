//! The headings that mark a table as a list of edges.

use super::rows::Row;

/// Names of the two columns, in lower case and without punctuation.
const COLUMN_NAMES: [(&str, &str); 16] = [
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "trg"),
    ("origin", "destination"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("start", "end"),
    ("tail", "head"),
    ("parent", "child"),
    ("ego", "alter"),
    ("node1", "node2"),
    ("id1", "id2"),
];

/// The columns that a header calls the source and the target.
pub(crate) fn named_columns(row: &Row<'_>) -> Option<[usize; 2]> {
    let key = |field: &str| field.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let keys: Vec<String> = row.fields.iter().map(|field| key(field)).collect();
    let column = |name: &str| {
        let suffixes = ["", "id", "node", "nodeid", "name"].into_iter();
        suffixes
            .map(|suffix| format!("{name}{suffix}"))
            .find_map(|wanted| keys.iter().position(|key| *key == wanted))
    };
    COLUMN_NAMES.iter().find_map(|(source, target)| Some([column(source)?, column(target)?]))
}
