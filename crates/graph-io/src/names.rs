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

    /// The first name that comes a second time.
    pub(crate) fn first_repeat<'a>(names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
        let mut seen = Register::default();
        (0..).zip(names).find(|&(index, name)| seen.vertex(name) != index).map(|it| it.1)
    }

    /// Those of these vertices, which are distinct.
    pub(crate) fn picked(&self, vertices: &[u32]) -> Self {
        let mut names = Self::default();
        vertices.iter().for_each(|&vertex| names.push(self.get(vertex)));
        names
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
    /// Each name's key and vertex.
    table: HashTable<(u64, u32)>,
    hasher: DefaultHashBuilder,
}

impl Register {
    /// A name of up to eight bytes is its own key, which saves two cache misses in a large file. It
    /// is padded with 0xFF, which no text holds. A longer one has 0xFF, 0 and then its hash.
    fn key(&self, name: &str) -> u64 {
        if name.len() > 8 {
            return self.hasher.hash_one(name) << 16 | 0xff;
        }
        name.bytes().rev().fold(u64::MAX, |key, byte| key << 8 | u64::from(byte))
    }

    pub(crate) fn find(&self, name: &str) -> Option<u32> {
        let key = self.key(name);
        let same = |&(other, vertex): &(u64, u32)| {
            other == key && (name.len() <= 8 || self.names.get(vertex) == name)
        };
        self.table.find(self.hasher.hash_one(key), same).map(|entry| entry.1)
    }

    pub(crate) fn vertex(&mut self, name: &str) -> u32 {
        self.find(name).unwrap_or_else(|| {
            let entry = (self.key(name), self.names.count());
            let hash = |entry: &(u64, u32)| self.hasher.hash_one(entry.0);
            self.table.insert_unique(hash(&entry), entry, hash);
            self.names.push(name);
            entry.1
        })
    }
}
