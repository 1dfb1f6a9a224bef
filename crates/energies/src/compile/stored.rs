//! A formula, its attributes and its own terms as one string, which is its text alone if it has none.
//!
//! After the text, each attribute has its name, its kind, the number of its values and those values. A term
//! of the caller's is a kind without values, and so is a space that is not undirected. A zero byte comes before each.

use std::cell::RefCell;

use graphgas_graph_core::{Attribute, Space};

use crate::language::vocabulary::OwnTerm;

const CATEGORIES: &str = "categories";
const BOOLEANS: &str = "booleans";
const INTEGERS: &str = "integers";
/// Its values are the number of vertices, and then two vertices and a number for each entry.
const TABLE: &str = "table";
const TERM: &str = "term";
const SPACE: &str = "space";
/// In place of a value that one of two modes lacks.
const GAP: &str = "\u{1}";

thread_local! {
    /// serde has no way to hand a context to the values that it reads.
    static KNOWN: RefCell<Vec<OwnTerm>> = const { RefCell::new(Vec::new()) };
}

/// Calls `read`, during which [`unpack`] knows these terms on this thread.
pub(crate) fn knowing<T>(terms: Vec<OwnTerm>, read: impl FnOnce() -> T) -> T {
    struct Outer(Vec<OwnTerm>);
    impl Drop for Outer {
        fn drop(&mut self) {
            KNOWN.set(std::mem::take(&mut self.0));
        }
    }
    let _outer = Outer(KNOWN.replace(terms));
    read()
}

pub(crate) fn pack(
    text: &str,
    attributes: &[Attribute],
    own: &[OwnTerm],
    space: Option<Space>,
) -> String {
    let fields = attributes.iter().flat_map(|attribute| {
        let kind = match attribute.levels() {
            _ if attribute.is_table() => TABLE,
            Some(_) if attribute.is_boolean() => BOOLEANS,
            Some(_) if attribute.is_integer() => INTEGERS,
            Some(_) => CATEGORIES,
            None => "numbers",
        };
        let entries = attribute.entries().flat_map(|([from, to], value)| {
            [from.to_string(), to.to_string(), format!("{value:?}")]
        });
        let values: Vec<_> = match kind {
            TABLE => [attribute.vertices().to_string()].into_iter().chain(entries).collect(),
            _ => attribute
                .iter()
                .map(|value| value.map_or(GAP.into(), |it| it.to_string()))
                .collect(),
        };
        [attribute.name().into(), kind.into(), values.len().to_string()].into_iter().chain(values)
    });
    let terms = own.iter().flat_map(|(name, _)| [name.clone(), TERM.into(), "0".into()]);
    let space = space.map(|space| [u64::from(space).to_string(), SPACE.into(), "0".into()]);
    fields
        .chain(terms)
        .chain(space.into_iter().flatten())
        .fold(text.to_owned(), |all, field| all + "\0" + &field)
}

type Unpacked<'a> = (&'a str, Vec<Attribute>, Vec<OwnTerm>, Option<Space>);

/// The error is the cause.
pub(crate) fn unpack(packed: &str) -> Result<Unpacked<'_>, String> {
    let mut space = None;
    let broken = || String::from("the stored attributes are broken");
    let (mut fields, mut attributes, mut own) = (packed.split('\0'), Vec::new(), Vec::new());
    let text = fields.next().ok_or_else(broken)?;
    while let Some(name) = fields.next() {
        let head = fields.next().zip(fields.next().and_then(|count| count.parse().ok()));
        let (kind, count) = head.ok_or_else(broken)?;
        let values: Vec<_> =
            fields.by_ref().take(count).map(|it| (it != GAP).then_some(it)).collect();
        match kind {
            _ if values.len() < count => return Err(broken()),
            SPACE => {
                let word = name.parse::<u64>().ok().and_then(|word| word.try_into().ok());
                space = Some(word.ok_or_else(broken)?);
            }
            TERM => {
                let known = KNOWN.with_borrow(|all| all.iter().find(|it| it.0 == name).cloned());
                own.push(known.ok_or_else(|| {
                    format!(
                        "`{name}` is a term of the program that stored this formula, and only a \
                         program that knows that term can read it"
                    )
                })?);
            }
            TABLE => {
                let numbers =
                    values.into_iter().map(|it| it?.parse().ok()).collect::<Option<Vec<f64>>>();
                let (vertices, entries) =
                    numbers.as_deref().and_then(<[f64]>::split_first).ok_or_else(broken)?;
                let entries = entries
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&[from, to, value]| ([from as u32, to as u32], value));
                attributes.push(Attribute::table(name, *vertices as u32, entries));
            }
            BOOLEANS => attributes
                .push(Attribute::booleans(name, values.into_iter().map(|it| it?.parse().ok()))),
            INTEGERS => {
                let integers = Vec::from_iter(values.into_iter().map(|it| it?.parse().ok()));
                attributes.push(Attribute::integers(name, &integers));
            }
            CATEGORIES => attributes.push(Attribute::categories(name, &values)),
            _ => attributes.push(Attribute::numbers(
                name,
                values.into_iter().map(|value| value?.parse().ok()),
            )),
        }
    }
    Ok((text, attributes, own, space))
}
