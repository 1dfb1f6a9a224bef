//! The names of vertices.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use serde::{Deserialize, Serialize};

/// A distinct, non-empty name for each vertex, packed in one string.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Names {
    text: String,
    ends: Vec<usize>,
}

impl Names {
    /// The names `0`, `1`, … for `count` vertices.
    pub fn numbered(count: u32) -> Self {
        Self::counting(0..count)
    }

    pub(crate) fn counting(numbers: impl Iterator<Item = u32>) -> Self {
        let mut names = Self::default();
        numbers.for_each(|number| names.push(&number.to_string()));
        names
    }

    /// These names, or `None` if one is empty or repeated.
    pub fn new<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> Option<Self> {
        let mut register = Register::default();
        let is_new = |(index, name): (u32, S)| {
            !name.as_ref().is_empty() && register.vertex(name.as_ref()) == index
        };
        (0..).zip(names).all(is_new).then_some(register.names)
    }

    fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len());
    }

    /// The number of names.
    pub fn count(&self) -> u32 {
        self.ends.len() as u32
    }

    /// The name of a vertex, or the empty string for one that is not there.
    pub fn get(&self, vertex: u32) -> &str {
        let end_of = |vertex: u32| self.ends.get(vertex as usize).copied();
        let start = vertex.checked_sub(1).map_or(Some(0), end_of);
        start.zip(end_of(vertex)).and_then(|(start, end)| self.text.get(start..end)).unwrap_or("")
    }

    /// All names, by vertex.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.count()).map(|vertex| self.get(vertex))
    }

    /// Adds unused numbers as names until there are `count`.
    pub(crate) fn extended_to(&self, count: u32) -> Self {
        let mut register = Register::default();
        self.iter().for_each(|name| _ = register.vertex(name));
        let mut number = u64::from(self.count());
        while register.names.count() < count {
            register.vertex(&number.to_string());
            number += 1;
        }
        register.names
    }
}

/// Numbers names in the order in which they first appear.
#[derive(Default)]
pub(crate) struct Register {
    pub names: Names,
    /// Each vertex with its name's hash, so that growing the table need not read the names.
    table: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

/// The table takes its buckets from the low bits of a hash and its tags from the high ones.
fn widened(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Register {
    pub(crate) fn find(&self, name: &str) -> Option<u32> {
        let hash = self.hasher.hash_one(name) as u32;
        let same = |&(vertex, other): &(u32, u32)| other == hash && self.names.get(vertex) == name;
        self.table.find(widened(hash), same).map(|entry| entry.0)
    }

    pub(crate) fn vertex(&mut self, name: &str) -> u32 {
        self.find(name).unwrap_or_else(|| {
            let entry = (self.names.count(), self.hasher.hash_one(name) as u32);
            self.table.insert_unique(widened(entry.1), entry, |entry| widened(entry.1));
            self.names.push(name);
            entry.0
        })
    }
}
