//! Numbered things sorted into groups, from which one can be drawn.

use std::collections::BTreeMap;

use graphgas_mc_engine::random::{Stream, below};

/// No group is empty. A change takes O(log groups), and a draw too.
pub(super) struct Groups<K> {
    members: BTreeMap<K, Vec<u32>>,
    /// The group of each, and its place there.
    places: Vec<Option<(K, u32)>>,
}

impl<K: Ord + Copy> Groups<K> {
    /// The things 0, 1, … with these keys.
    pub(super) fn new(keys: impl Iterator<Item = K>) -> Self {
        let mut groups = Self { members: BTreeMap::new(), places: Vec::new() };
        keys.enumerate().for_each(|(member, key)| _ = groups.set(member, Some(key)));
        groups
    }

    /// Puts a thing in a group or in none, and tells whether that is a change.
    pub(super) fn set(&mut self, member: usize, key: Option<K>) -> bool {
        if self.places.len() <= member {
            self.places.resize(member + 1, None);
        }
        if self.places[member].map(|place| place.0) == key {
            return false;
        }
        if let Some((old, place)) = self.places[member].take() {
            let group = self.members.get_mut(&old).expect("its group is not empty");
            group.swap_remove(place as usize);
            match group.get(place as usize) {
                Some(&filler) => self.places[filler as usize] = Some((old, place)),
                None if group.is_empty() => _ = self.members.remove(&old),
                None => {}
            }
        }
        if let Some(key) = key {
            let group = self.members.entry(key).or_default();
            self.places[member] = Some((key, group.len() as u32));
            group.push(member as u32);
        }
        true
    }

    pub(super) fn count(&self) -> usize {
        self.members.len()
    }

    /// Each key with the size of its group, in rising order.
    pub(super) fn sizes(&self) -> impl Iterator<Item = (K, f64)> + Clone {
        self.members.iter().map(|(&key, group)| (key, group.len() as f64))
    }

    pub(super) fn size(&self, key: K) -> f64 {
        self.members.get(&key).map_or(0.0, |group| group.len() as f64)
    }

    /// Any member of a group that has one.
    pub(super) fn draw(&self, key: K, rng: &mut Stream) -> u32 {
        let group = &self.members[&key];
        group[below(rng, [group.len() as u32])[0] as usize]
    }
}
