//! What is known of the vertices besides their edges.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// One property of the vertices, such as an age or a club, with a value or a gap for each.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Attribute {
    name: String,
    /// The categories in sorted order, or `None` for numbers.
    levels: Option<Vec<String>>,
    /// By vertex: the number, or the index of the category.
    values: Vec<Option<f64>>,
    #[serde(default)]
    kind: Kind,
}

/// What the values were in their source, beyond being numbers or categories.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
enum Kind {
    #[default]
    Plain,
    Booleans,
    Integers,
    /// By vertex: its partners in rising order, each with a value that is not 0.
    Table(Arc<Vec<Vec<(u32, f64)>>>),
}

/// By name and values.
impl PartialEq for Attribute {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.levels, &self.values) == (&other.name, &other.levels, &other.values)
            && (self.kind == other.kind || !(self.is_table() || other.is_table()))
    }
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
        Self { name: name.into(), levels: None, values: values.collect(), kind: Kind::Plain }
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
            kind: Kind::Plain,
        }
    }

    /// Truth values by vertex. They are the categories `false` and `true`.
    pub fn booleans(
        name: impl Into<String>,
        values: impl IntoIterator<Item = Option<bool>>,
    ) -> Self {
        let words = Vec::from_iter(values.into_iter().map(|value| Some(value?.to_string())));
        Self { kind: Kind::Booleans, ..Self::categories(name, &words) }
    }

    /// Whole numbers by vertex. If an `f64` cannot hold each of them, they are categories with all their digits.
    pub fn integers(name: impl Into<String>, values: &[Option<i128>]) -> Self {
        let plain = match values.iter().flatten().all(|value| value.unsigned_abs() <= 1 << 53) {
            true => Self::numbers(name, values.iter().map(|value| value.map(|it| it as f64))),
            false => {
                let digits = values.iter().map(|value| value.map(|it| it.to_string()));
                Self::categories(name, &Vec::from_iter(digits))
            }
        };
        Self { kind: Kind::Integers, ..plain }
    }

    /// A table with a number for each ordered pair of so many vertices, such as a distance. A pair without an entry has 0,
    /// and of several entries the first counts. One that is not finite, or not of two of the vertices, is left out.
    ///
    /// As no two vertices need have the same row, the value of a vertex is its own index.
    ///
    /// ```
    /// use graphgas_graph_core::Attribute;
    ///
    /// let table = Attribute::table("distance", 3, [([0, 2], 4.5), ([2, 0], 4.5)]);
    /// assert_eq!([table.of_pair(2, 0), table.of_pair(0, 1)], [4.5, 0.0]);
    /// ```
    pub fn table(
        name: impl Into<String>,
        vertices: u32,
        entries: impl IntoIterator<Item = ([u32; 2], f64)>,
    ) -> Self {
        let mut rows = vec![Vec::new(); vertices as usize];
        for ([from, to], value) in entries {
            if from != to && from.max(to) < vertices && value.is_finite() && value != 0.0 {
                rows[from as usize].push((to, value));
            }
        }
        for row in &mut rows {
            row.sort_by_key(|entry| entry.0);
            row.dedup_by_key(|entry| entry.0);
        }
        Self {
            kind: Kind::Table(rows.into()),
            ..Self::numbers(name, (0..vertices).map(|it| Some(it.into())))
        }
    }

    /// Whether it is a [`Self::table`].
    pub fn is_table(&self) -> bool {
        matches!(self.kind, Kind::Table(_))
    }

    fn rows(&self) -> &[Vec<(u32, f64)>] {
        if let Kind::Table(rows) = &self.kind { rows } else { &[] }
    }

    /// The value of a [`Self::table`] for an ordered pair.
    #[inline]
    pub fn of_pair(&self, from: u32, to: u32) -> f64 {
        let row = self.rows().get(from as usize).map_or(&[][..], Vec::as_slice);
        match row.get((to - u32::from(to > from)) as usize) {
            // That is its place in a full row.
            Some(&(partner, value)) if partner == to => value,
            _ => row.binary_search_by_key(&to, |entry| entry.0).map_or(0.0, |at| row[at].1),
        }
    }

    /// The pairs of a [`Self::table`] whose values are not 0, in rising order.
    pub fn entries(&self) -> impl Iterator<Item = ([u32; 2], f64)> + Clone {
        (0..)
            .zip(self.rows())
            .flat_map(|(from, row)| row.iter().map(move |&(to, value)| ([from, to], value)))
    }

    /// Whether it was made of [`Self::booleans`].
    pub fn is_boolean(&self) -> bool {
        self.kind == Kind::Booleans
    }

    /// Whether it was made of [`Self::integers`].
    pub fn is_integer(&self) -> bool {
        self.kind == Kind::Integers
    }

    /// The value at a vertex of one that was made of [`Self::integers`].
    pub fn integer(&self, vertex: u32) -> Option<i128> {
        match self.get(vertex).filter(|_| self.is_integer())? {
            AttributeValue::Number(number) => Some(number as i128),
            AttributeValue::Category(digits) => digits.parse().ok(),
        }
    }

    /// The same as numbers, unless it holds text or two of its values would become one. `true` is 1.
    pub fn to_numbers(&self) -> Option<Self> {
        let Some(levels) = &self.levels else { return Some(self.clone()) };
        let number = |level: &String| match self.kind {
            Kind::Booleans => Some(f64::from(level == "true")),
            Kind::Integers => level.parse().ok(),
            Kind::Plain | Kind::Table(_) => None,
        };
        let numbers: Vec<f64> = levels.iter().map(number).collect::<Option<_>>()?;
        let distinct = std::collections::BTreeSet::from_iter(numbers.iter().map(|it| it.to_bits()));
        let values = self.values.iter().map(|&level| numbers.get(level? as usize).copied());
        (distinct.len() == levels.len()).then(|| Self::numbers(self.name.clone(), values))
    }

    /// The category that a text stands for. A boolean may be written in any case, or as 0 or 1.
    pub fn level(&self, text: &str) -> Option<&str> {
        let is_meant = |level: &&String| match (&self.kind, text) {
            (Kind::Booleans, "0" | "1") => (*level == "true") == (text == "1"),
            (Kind::Booleans, _) => level.eq_ignore_ascii_case(text),
            _ => *level == text,
        };
        self.levels.iter().flatten().find(is_meant).map(String::as_str)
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
