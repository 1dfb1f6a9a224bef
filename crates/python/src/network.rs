//! A network that Python holds.

use graphgas_graph_core::{Attribute, Kind};
use graphgas_graph_io::{Draft, Names};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The values of an attribute by vertex, with gaps.
#[derive(FromPyObject, IntoPyObject)]
pub(crate) enum Values {
    Booleans(Vec<Option<bool>>),
    Integers(Vec<Option<i128>>),
    Numbers(Vec<Option<f64>>),
    Categories(Vec<Option<String>>),
}

impl Values {
    pub(crate) fn of(attribute: &Attribute) -> Self {
        use graphgas_graph_core::AttributeValue::Number;
        let values = attribute.iter();
        match attribute.levels() {
            _ if attribute.is_boolean() => {
                Self::Booleans(values.map(|it| it?.to_string().parse().ok()).collect())
            }
            _ if attribute.is_integer() => {
                Self::Integers((0..attribute.vertices()).map(|it| attribute.integer(it)).collect())
            }
            Some(_) => Self::Categories(values.map(|value| Some(value?.to_string())).collect()),
            None => Self::Numbers(
                values
                    .map(|value| if let Some(Number(number)) = value { Some(number) } else { None })
                    .collect(),
            ),
        }
    }

    fn named(self, name: String) -> Attribute {
        match self {
            Self::Booleans(values) => Attribute::booleans(name, values),
            Self::Integers(values) => Attribute::integers(name, &values),
            Self::Numbers(values) => Attribute::numbers(name, values),
            Self::Categories(values) => Attribute::categories(name, &values),
        }
    }
}

/// The names of some vertices, if they have any, and their attributes.
pub(crate) type Described = (Option<Vec<String>>, Vec<(String, Values)>);

pub(crate) fn described(names: Option<&Names>, attributes: &[Attribute]) -> Described {
    let attributes = attributes.iter().filter(|it| !it.is_table());
    (
        names.map(|names| names.iter().map(String::from).collect()),
        attributes.map(|it| (it.name().into(), Values::of(it))).collect(),
    )
}

/// A simple graph with names and attributes.
#[pyclass(frozen, module = "graphgas._native")]
pub(crate) struct Network(pub graphgas_graph_io::Network);

#[pymethods]
impl Network {
    /// `pairs` holds two 32-bit vertices for each edge, in the machine's byte order. Of the `source` it is known whether it
    /// has arcs, and how many weights. It is `read_as` a kind, with so many vertices of a first mode if those come first.
    #[new]
    fn new(
        py: Python<'_>,
        names: Vec<String>,
        pairs: &[u8],
        attributes: Vec<(String, Values)>,
        source: (Option<bool>, u64),
        read_as: (String, Option<u32>),
    ) -> PyResult<Self> {
        let ((is_directed, weighted), (kind, first_mode)) = (source, read_as);
        py.detach(|| {
            let names = Names::new(names).ok_or_else(|| {
                PyValueError::new_err("the vertices' names must be distinct as text, and not empty")
            })?;
            let kinds = [Kind::Directed, Kind::TwoMode];
            let kind =
                kinds.into_iter().find(|it| it.to_string() == kind).unwrap_or(Kind::Undirected);
            let (count, draft) = (names.count(), Draft::new(names).kind(kind).weighted(weighted));
            let draft = is_directed.into_iter().fold(draft, Draft::directed);
            let draft = first_mode
                .into_iter()
                .fold(draft, |draft, first| draft.modes((0..count).map(|it| it >= first)));
            let draft = attributes
                .into_iter()
                .fold(draft, |draft, (name, values)| draft.attribute(values.named(name)));
            let pair =
                |&[from, to]: &[[u8; 4]; 2]| (u32::from_ne_bytes(from), u32::from_ne_bytes(to));
            let network = draft.with_pairs(pairs.as_chunks().0.as_chunks().0.iter().map(pair));
            network.map(Self).map_err(|error| PyValueError::new_err(error.to_string()))
        })
    }
}
