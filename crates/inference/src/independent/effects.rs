//! The coefficients of single vertices. Those of a class are equal, so a class has one unknown at each of its ends.

use serde::{Deserialize, Serialize};

use super::pairs::{Group, Pairs};

const NONE: u32 = u32::MAX;
/// What each state adds to the degrees at the ends of the first arc of a pair, and of the second.
pub(super) const OF_ARCS: [[f64; 4]; 2] = [[0.0, 1.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]];

/// The estimate for one vertex.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Effect {
    /// It is infinite for a degree at an end of its range.
    pub value: f64,
    pub error: Option<f64>,
}

pub(super) struct Effects {
    /// By end: its unknown.
    of_end: Vec<u32>,
    /// By unknown: one of its ends, their number, and the sum of their degrees.
    pub ends: Vec<u32>,
    sizes: Vec<f64>,
    pub observed: Vec<f64>,
    /// By unknown: an infinity if its degree decides all its pairs, or NaN if other things have.
    pub settled: Vec<Option<f64>>,
}

impl Effects {
    /// For these `ends`. The pairs that a degree at an end of its range decides lose their other states.
    pub(super) fn new(pairs: &mut Pairs, ends: &[u32]) -> Self {
        let (space, mut of_class) = (pairs.space, vec![[NONE; 2]; pairs.members.len()]);
        let of_end = vec![NONE; if ends.is_empty() { 0 } else { space.ends() as usize }];
        let mut effects = Self {
            of_end,
            ends: Vec::new(),
            sizes: Vec::new(),
            observed: Vec::new(),
            settled: Vec::new(),
        };
        for &end in ends {
            let vertex = space.vertex(end);
            let unknown =
                &mut of_class[pairs.classes[vertex as usize] as usize][usize::from(end != vertex)];
            if *unknown == NONE {
                *unknown = effects.ends.len() as u32;
                effects.ends.push(end);
                effects.sizes.push(0.0);
                effects.observed.push(0.0);
                effects.settled.push(None);
            }
            effects.of_end[end as usize] = *unknown;
            effects.sizes[*unknown as usize] += 1.0;
            effects.observed[*unknown as usize] += f64::from(pairs.degrees[end as usize]);
        }
        while effects.settle(pairs) {}
        effects
    }

    pub(super) fn unknown(&self, end: u32) -> Option<usize> {
        self.of_end
            .get(end as usize)
            .filter(|&&unknown| unknown != NONE)
            .map(|&unknown| unknown as usize)
    }

    /// The unknowns of a group, each with what the states add to its degree.
    #[inline]
    pub(super) fn of<'a>(
        &'a self,
        pairs: &Pairs,
        &Group { pair: [a, b], .. }: &Group,
    ) -> impl Iterator<Item = (usize, [f64; 4])> + use<'a> {
        let ends = [a, pairs.space.head(b), b, pairs.space.head(a)]
            .into_iter()
            .take(if pairs.space.is_directed() { 4 } else { 2 });
        ends.enumerate().filter_map(|(place, end)| Some((self.unknown(end)?, OF_ARCS[place / 2])))
    }

    /// Tells whether it has found more degrees that are as low or as high as the open pairs allow.
    fn settle(&mut self, pairs: &mut Pairs) -> bool {
        let mut ranges = vec![[0.0; 2]; self.ends.len()];
        for group in pairs.groups.iter().filter(|_| !self.ends.is_empty()) {
            for (unknown, steps) in self.of(pairs, group) {
                ranges[unknown]
                    .iter_mut()
                    .zip(group.range(steps))
                    .for_each(|(sum, own)| *sum += group.count * own);
            }
        }
        let mut signs = vec![0.0; self.ends.len()];
        for (unknown, range) in ranges.iter().enumerate() {
            let (value, sign) = match range.map(|end| end == self.observed[unknown]) {
                _ if self.settled[unknown].is_some() => continue,
                [true, true] => (f64::NAN, 0.0),
                [true, false] => (f64::NEG_INFINITY, 1.0),
                [false, true] => (f64::INFINITY, -1.0),
                [false, false] => continue,
            };
            (self.settled[unknown], signs[unknown]) = (Some(value), sign);
        }
        let has_news = signs.iter().any(|&sign| sign != 0.0);
        for place in (0..pairs.groups.len()).filter(|_| has_news) {
            let mut group = pairs.groups[place];
            for (unknown, steps) in self.of(pairs, &group).filter(|it| signs[it.0] != 0.0) {
                group.keep_lowest(steps.map(|step| signs[unknown] * step));
            }
            pairs.groups[place] = group;
        }
        has_news
    }

    /// For each unknown, the variance of one vertex's estimate around the mean of its class. It is the inverse of the
    /// covariance of a vertex's degrees, less that with the degrees of another in its class.
    pub(super) fn variances_within(
        &self,
        pairs: &Pairs,
        chances: impl Fn(&Group) -> [f64; 4],
    ) -> Vec<f64> {
        let (space, mut information) = (pairs.space, vec![[0.0; 3]; pairs.members.len()]);
        for group in &pairs.groups[..pairs.blocks] {
            let [none, forth, back, both] = chances(group);
            let (of_forth, of_back, shared) = (
                (forth + both) * (none + back),
                (back + both) * (none + forth),
                both * none - forth * back,
            );
            // Those of what a vertex sends, of what it receives, and between the two.
            let (own, across) = match space.is_directed() {
                true => (
                    [[of_forth, of_back, shared], [of_back, of_forth, shared]],
                    [shared, shared, of_forth],
                ),
                false => ([[of_forth, 0.0, 0.0]; 2], [of_forth, 0.0, 0.0]),
            };
            let classes = group.pair.map(|vertex| pairs.classes[vertex as usize] as usize);
            for (class, own) in classes.into_iter().zip(own) {
                let (partners, twin) = (
                    group.count / pairs.members[class].len() as f64,
                    f64::from(classes[0] == classes[1]) / 2.0,
                );
                (0..3).for_each(|part| {
                    information[class][part] += partners * own[part] - twin * across[part]
                });
            }
        }
        let variance = |(&end, &size): (&u32, &f64)| {
            let (vertex, side) = (space.vertex(end), usize::from(end != space.vertex(end)));
            let parts = information[pairs.classes[vertex as usize] as usize];
            let other = space
                .ends_of(vertex)
                .find(|&other| other != end)
                .and_then(|other| self.unknown(other));
            let explained = other
                .filter(|&it| self.settled[it].is_none())
                .map_or(0.0, |_| parts[2] * parts[2] / parts[1 - side]);
            if size > 1.0 { (1.0 - size.recip()) / (parts[side] - explained) } else { 0.0 }
        };
        self.ends.iter().zip(&self.sizes).map(variance).collect()
    }
}
