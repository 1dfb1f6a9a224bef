//! Works out an edge list's separator, and where its edges begin, from its first rows.

use super::rows::Row;
use super::spelling::{is_integer, is_missing_value};
use crate::Separator;

/// In the order of how unlikely each is inside a name.
pub(super) const SEPARATORS: [char; 4] = ['\t', ';', ',', '|'];
/// Titles and headers are looked for in this many rows.
const PREAMBLE: usize = 20;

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

/// Whether the text is a number, with a decimal point or comma.
pub(super) fn is_number(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit()) && text.replace(',', ".").parse::<f64>().is_ok()
}

/// Whether `test` holds for all rows, allowing for a few titles among many.
pub(super) fn mostly<'r, 'a: 'r>(
    rows: impl IntoIterator<Item = &'r Row<'a>>,
    test: impl Fn(&Row<'_>) -> bool,
) -> bool {
    let (all, passing) = rows
        .into_iter()
        .fold((0, 0), |(all, passing), row| (all + 1, passing + usize::from(test(row))));
    passing > 0 && 3 * passing >= 2 * all
}

/// `sample` gives the first rows as any separator would cut them.
pub(super) fn separator<'a>(sample: impl Fn(Separator) -> Vec<Row<'a>>) -> Separator {
    let by_spaces = sample(Separator::Whitespace);
    let pairs =
        || by_spaces.iter().filter(|row| row.fields.len() > 1 || row.field(0).contains(SEPARATORS));
    let is_plain =
        |row: &Row<'_>| row.fields.iter().take(2).all(|field| !field.contains(SEPARATORS));
    // Other separators may turn up in later columns: decimal commas, networkx's `{…}`, KONECT's tabs.
    let spaced_numbers =
        mostly(pairs(), |row| is_integer(row.field(0)) && is_integer(row.field(1)));
    let spaced_weights = mostly(pairs(), |row| {
        let weight = row.field(2);
        is_plain(row)
            && (weight.starts_with('{')
                || (is_number(weight) && !is_integer(weight) && row.fields.len() == 3))
    });
    let mut candidates = Vec::new();
    for separator in SEPARATORS {
        let rows = sample(Separator::Character(separator));
        let cut = || rows.iter().filter(|row| row.fields.len() > 1);
        let missed = rows
            .iter()
            .filter(|row| row.bare && row.field(0).contains([' ', '\t', ';', ',', '|']))
            .count();
        let inner_spaces =
            cut().any(|row| row.fields.iter().take(2).any(|field| field.contains(' ')));
        let only_whitespace = match separator {
            '\t' if inner_spaces => {
                spaced_numbers || (spaced_weights && mostly(cut(), |row| is_number(row.field(1))))
            }
            '\t' => rows
                .iter()
                .skip_while(|row| row.bare)
                .any(|row| row.bare && row.field(0).contains(' ')),
            _ => spaced_numbers || spaced_weights,
        };
        if cut().count() >= missed.max(1) && !only_whitespace {
            candidates.push((separator, separator == '\t' || mostly(cut(), is_plain)));
        }
    }
    let best = candidates.iter().find(|(_, plain)| *plain).or(candidates.first());
    best.map_or(Separator::Whitespace, |&(separator, _)| Separator::Character(separator))
}

/// Where the edges begin, and the columns of their two ends.
#[derive(Debug, Clone, Copy)]
pub(super) struct Layout {
    pub skipped: usize,
    pub columns: [usize; 2],
    /// Whether the header offered other columns, and did not say which.
    pub is_guess: bool,
}

/// The columns that a header calls the source and the target.
fn named_columns(row: &Row<'_>) -> Option<[usize; 2]> {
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

/// Whether the first row differs in kind from the `body`, in a way that no edge would.
fn stands_out(first: &Row<'_>, body: &[Row<'_>]) -> bool {
    let edges = || body.iter().filter(|row| row.fields.len() > 1);
    let over_numbers = (0..first.fields.len()).any(|column| {
        let is_text = |field: &str| !field.is_empty() && !is_number(field);
        let numeric = |row: &Row<'_>| is_number(row.field(column));
        is_text(first.field(column))
            && !is_missing_value(first.field(column))
            && mostly(edges(), numeric)
    });
    let spaced_title =
        first.fields.len() == 1 && first.field(0).contains(' ') && edges().next().is_some();
    let wordy_title = first.fields.len() > 2
        && !is_number(first.field(2))
        && edges().count() > 2
        && edges().skip(2).all(|row| row.fields.len() == 2);
    // As in `gene_a, gene_b`, unless the vertices are named like that too.
    let numbered = [('1', '2'), ('a', 'b'), ('A', 'B')].into_iter().any(|(one, two)| {
        let stem = first
            .field(0)
            .strip_suffix(one)
            .filter(|&stem| Some(stem) == first.field(1).strip_suffix(two));
        let is_unique = |stem: &str| edges().all(|row| !row.field(0).starts_with(stem));
        stem.is_some_and(|stem| {
            stem.starts_with(char::is_alphabetic) && edges().next().is_some() && is_unique(stem)
        })
    });
    // pandas numbers unnamed columns, and leaves the heading of its index empty.
    let by_pandas = first.fields.len() > 2
        && first.fields[..3] == ["", "0", "1"]
        && mostly(edges(), |row| !row.field(0).is_empty());
    (over_numbers || spaced_title || wordy_title || numbered || by_pandas)
        && !is_integer(first.field(0))
}

/// With `skip_rows`, only the columns are left to find.
pub(super) fn layout(rows: &[Row<'_>], skip_rows: Option<usize>) -> Layout {
    // A row is no header if one of its first two names comes again as a vertex.
    let comes_again = |index: usize| {
        let later = rows[index + 1..].iter().filter(|row| row.fields != rows[index].fields);
        let mut names = later.flat_map(|row| row.fields.iter().take(2));
        names.any(|name| {
            !name.is_empty()
                && !is_number(name)
                && rows[index].fields.iter().take(2).any(|own| own == name)
        })
    };
    let preamble = rows.len().min(PREAMBLE);
    let skipped = skip_rows.unwrap_or_else(|| {
        let odd =
            |index: &usize| !comes_again(*index) && stands_out(&rows[*index], &rows[index + 1..]);
        let titles = (0..preamble).take_while(odd).count();
        // Any rows may come before a header that is known by its names, but for ones that are edges.
        let mut candidates = (0..preamble)
            .take_while(|&index| !comes_again(index) && !is_integer(rows[index].field(0)));
        candidates
            .find(|&index| named_columns(&rows[index]).is_some())
            .map_or(titles, |header| header + 1)
    });
    let header = skipped.checked_sub(1).and_then(|index| rows.get(index));
    let body = rows.get(skipped..).unwrap_or_default();
    // Sheets may have empty columns on the left, and pandas writes its index under an empty heading.
    let first_filled =
        |row: &Row<'_>| row.fields.iter().position(|field| !field.is_empty()).unwrap_or(0);
    let margin =
        body.iter().map(first_filled).min().unwrap_or(0).max(header.map_or(0, first_filled));
    // R writes row names with no heading at all.
    let unheaded = header.is_some_and(|header| {
        let counts = |(row, number): (&Row<'_>, usize)| {
            row.fields.len() == header.fields.len() + 1 && row.field(0) == number.to_string()
        };
        body.len() > 2 && body.iter().zip(1..).all(counts)
    });
    let named = header.and_then(named_columns);
    let wide = header.filter(|header| header.fields.len() > margin + 2);
    let is_index = |heading: &str| {
        ["id", "index", "unnamed: 0", "t", "time", "timestamp", "date"]
            .contains(&&*heading.to_lowercase())
    };
    let first = margin + usize::from(wide.is_some_and(|header| is_index(header.field(margin))));
    let columns = named.unwrap_or([first, first + 1]).map(|column| column + usize::from(unheaded));
    Layout { skipped, columns, is_guess: named.is_none() && wide.is_some() && !unheaded }
}
