//! The vertices that the rows of a table of attributes can name.

use graphgas_graph_core::Space;
use hashbrown::HashMap;

use super::tidy;
use crate::Names;
use crate::modes::PREFIXES;
use crate::names::Register;
use crate::table::is_integer;

#[derive(Default)]
pub(super) struct Roster {
    pub known: Register,
    /// Whether each vertex is of the second mode, if there are two.
    pub modes: Option<Vec<bool>>,
    /// By mode: the vertices that have a prefix, by their names without it.
    unprefixed: [HashMap<String, u32>; 2],
    are_prefixed: bool,
}

impl Roster {
    pub(super) fn new(names: &Names, space: Space) -> Self {
        let mut roster = Self::default();
        names.iter().for_each(|name| _ = roster.known.vertex(name));
        if space.modes().is_none() {
            return roster;
        }
        let side = |vertex: u32| usize::from(space.is_of_second_mode(vertex));
        let plain = |vertex: u32| names.get(vertex).strip_prefix(PREFIXES[side(vertex)]);
        // Those that pad a network are numbers.
        let vertices = (0..names.count()).filter(|&vertex| !is_integer(names.get(vertex)));
        if vertices.clone().all(|vertex| plain(vertex).is_some()) {
            for (vertex, name) in vertices.filter_map(|it| Some((it, plain(it)?))) {
                roster.unprefixed[side(vertex)]
                    .extend((!name.is_empty()).then(|| (name.into(), vertex)));
            }
        }
        roster.are_prefixed = roster.unprefixed.iter().all(|it| !it.is_empty());
        roster.modes = Some((0..names.count()).map(|vertex| side(vertex) == 1).collect());
        roster
    }

    pub(super) fn mode(&self, vertex: u32) -> bool {
        self.modes.as_ref().is_some_and(|modes| modes[vertex as usize])
    }

    /// The vertex of each mode that goes by a name.
    pub(super) fn find(&self, written: &str) -> [Option<u32>; 2] {
        let find = |name: &str| {
            let mut found = self.unprefixed.each_ref().map(|it| it.get(name).copied());
            if let Some(vertex) = self.known.find(name) {
                found[usize::from(self.mode(vertex))].get_or_insert(vertex);
            }
            found
        };
        Some(find(written)).filter(|it| *it != [None; 2]).unwrap_or_else(|| find(&tidy(written)))
    }

    /// Adds a vertex that is not found in its mode.
    pub(super) fn add(&mut self, written: &str, mode: bool) -> u32 {
        let (plain, side) = (tidy(written), usize::from(mode));
        let mut name = plain.to_string();
        while self.known.find(&name).is_some() || (self.are_prefixed && name == plain) {
            name.insert(0, PREFIXES[side]);
        }
        let vertex = self.known.vertex(&name);
        self.unprefixed[side].extend((name != plain).then(|| (plain.into(), vertex)));
        self.modes.iter_mut().for_each(|modes| modes.push(mode));
        vertex
    }
}
