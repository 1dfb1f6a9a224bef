//! What is known of the vertices besides their edges.

use serde::{Deserialize, Serialize};

/// One property of the vertices, such as an age or a club, with a value or a gap for each.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Attribute {
    name: String,
    /// The categories in sorted order, or `None` for numbers.
    levels: Option<Vec<String>>,
    /// By vertex: the number, or the index of the category.
    values: Vec<Option<f64>>,
}

/// The value of an [`Attribute`] at one vertex.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum AttributeValue<'a> {
    /// A finite number.
    Number(f64),
    /// A category.
    Category(&'a str),
}

impl std::fmt::Display for AttributeValue<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Number(number)
                if number.abs() < 1e15 && (number.abs() > 1e-5 || *number == 0.0) =>
            {
                number.fmt(formatter)
            }
            Self::Number(number) => write!(formatter, "{number:e}"),
            Self::Category(category) => category.fmt(formatter),
        }
    }
}

impl Attribute {
    /// Numbers by vertex. One that is not finite is a gap.
    pub fn numbers(name: impl Into<String>, values: impl IntoIterator<Item = Option<f64>>) -> Self {
        let values =
            values.into_iter().map(|value| Some(value? + 0.0).filter(|value| value.is_finite()));
        Self { name: name.into(), levels: None, values: values.collect() }
    }

    /// Categories by vertex.
    pub fn categories<S: AsRef<str>>(name: impl Into<String>, values: &[Option<S>]) -> Self {
        let mut levels: Vec<&str> = values.iter().flatten().map(AsRef::as_ref).collect();
        levels.sort_unstable();
        levels.dedup();
        let index =
            |value: &Option<S>| Some(levels.binary_search(&value.as_ref()?.as_ref()).ok()? as f64);
        let values = values.iter().map(index).collect();
        Self {
            name: name.into(),
            levels: Some(levels.into_iter().map(String::from).collect()),
            values,
        }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The categories in sorted order, or `None` if it holds numbers.
    pub fn levels(&self) -> Option<&[String]> {
        self.levels.as_deref()
    }

    /// The number of vertices.
    pub fn vertices(&self) -> u32 {
        self.values.len() as u32
    }

    /// The value at a vertex, unless it has a gap there.
    pub fn get(&self, vertex: u32) -> Option<AttributeValue<'_>> {
        let value = (*self.values.get(vertex as usize)?)?;
        Some(match &self.levels {
            Some(levels) => AttributeValue::Category(levels.get(value as usize)?),
            None => AttributeValue::Number(value),
        })
    }

    /// The values by vertex.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Option<AttributeValue<'_>>> + Clone {
        (0..self.vertices()).map(|vertex| self.get(vertex))
    }

    /// The same with gaps added or values dropped at the end, to make `vertices` in all.
    pub fn resized(mut self, vertices: u32) -> Self {
        self.values.resize(vertices as usize, None);
        self
    }
}
