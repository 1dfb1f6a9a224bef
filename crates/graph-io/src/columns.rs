//! From the values that a reader finds to typed attributes.

use graphgas_graph_core::Attribute;

use crate::ReadError;
use crate::names::Register;

const MOST_ATTRIBUTES: u32 = 1000;
/// The most vertices times attributes, which a small file can make large by leaving gaps.
const MOST_VALUES: u64 = 100_000_000;

#[derive(Default)]
struct Column {
    /// Whether the file says that it holds text.
    is_text: bool,
    default: Option<String>,
    values: Vec<(u32, String)>,
}

#[derive(Default)]
pub(crate) struct Columns {
    names: Register,
    columns: Vec<Column>,
}

fn is_gap(text: &str) -> bool {
    ["", "NA", "N/A", "#N/A", "NaN", "null"]
        .iter()
        .any(|mark| text.trim().eq_ignore_ascii_case(mark))
}

impl Columns {
    fn column(&mut self, name: &str) -> &mut Column {
        let index = self.names.vertex(name) as usize;
        self.columns.resize_with(self.columns.len().max(index + 1), Column::default);
        &mut self.columns[index]
    }

    /// Takes note of an attribute's type, and of its value where none is given.
    pub(crate) fn declare(&mut self, name: &str, is_text: bool, default: Option<String>) {
        let column = self.column(name);
        (column.is_text, column.default) =
            (column.is_text || is_text, default.or(column.default.take()));
    }

    /// Of two values for one vertex the first counts.
    pub(crate) fn set(&mut self, name: &str, vertex: u32, value: impl Into<String>) {
        self.column(name).values.push((vertex, value.into()));
    }

    pub(crate) fn remove(&mut self, name: &str) {
        *self.column(name) = Column::default();
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.names.find(name).is_some_and(|index| !self.columns[index as usize].values.is_empty())
    }

    /// The values of one, for so many vertices.
    pub(crate) fn peek(&self, name: &str, vertices: u32) -> Vec<Option<String>> {
        let values = self.names.find(name).map(|index| self.columns[index as usize].values.clone());
        values.map_or_else(Vec::new, |values| {
            Column { values, ..Column::default() }.by_vertex(vertices)
        })
    }

    /// An attribute holds numbers if it is not declared as text and all its values are numbers or gaps.
    pub(crate) fn finish(self, vertices: u32) -> Result<Vec<Attribute>, ReadError> {
        let count = self.names.names.count();
        if count > MOST_ATTRIBUTES || u64::from(count) * u64::from(vertices) > MOST_VALUES {
            return Err(ReadError::new(format!(
                "there can be at most {MOST_ATTRIBUTES} vertex attributes, and {MOST_VALUES} values in all"
            )));
        }
        let attribute = |(name, column): (&str, Column)| {
            let is_text = column.is_text;
            let mut values = column.by_vertex(vertices);
            values.iter_mut().for_each(|value| {
                _ = value.take_if(|text| text.is_empty() || (!is_text && is_gap(text)))
            });
            let number = |value: &Option<String>| {
                value.as_ref().map(|text| text.trim().parse::<f64>()).transpose()
            };
            let attribute = match values.iter().map(number).collect::<Result<Vec<_>, _>>() {
                Ok(numbers) if !is_text => Attribute::numbers(name, numbers),
                _ => Attribute::categories(name, &values),
            };
            let has_values = attribute.iter().any(|value| value.is_some());
            (has_values && !name.is_empty()).then_some(attribute)
        };
        Ok(self.names.names.iter().zip(self.columns).filter_map(attribute).collect())
    }
}

impl Column {
    fn by_vertex(self, vertices: u32) -> Vec<Option<String>> {
        let mut all = vec![self.default; vertices as usize];
        for (vertex, value) in self.values.into_iter().rev() {
            all.get_mut(vertex as usize).into_iter().for_each(|place| *place = Some(value.clone()));
        }
        all
    }
}
